//! Overrides one key of a case, by its path.

use crate::case::limits;
use crate::case::text::excerpt;
use serde_json::{Map, Value};

enum Step<'a> {
    Key(&'a str),
    Index(usize),
}

/// Sets `path` under `root`, creating missing parents. Null removes the key or list item.
pub fn set(root: &mut Value, path: &str, value: Value) -> Result<(), String> {
    let steps = steps(path).ok_or_else(|| {
        format!("\"{}\" is not a path such as time.end or wells[0].pressure", excerpt(path))
    })?;
    if steps.len() > limits::NESTING {
        return Err(super::json::too_deep());
    }
    if !root.is_object() {
        return Err("the case is not an object".to_owned());
    }
    set_steps(root, "", &steps, value)
}

fn set_steps(place: &mut Value, here: &str, steps: &[Step], value: Value) -> Result<(), String> {
    let Some((step, rest)) = steps.split_first() else {
        *place = value;
        return Ok(());
    };
    if place.is_null() {
        *place = match step {
            _ if value.is_null() => return Ok(()),
            Step::Key(_) => Value::Object(Map::new()),
            Step::Index(_) => Value::Array(Vec::new()),
        };
    }
    let removes = rest.is_empty() && value.is_null();
    match (step, place) {
        (&Step::Key(key), Value::Object(object)) => {
            if removes {
                object.shift_remove(key);
                return Ok(());
            }
            let child = object.entry(key).or_insert(Value::Null);
            set_steps(child, &super::join(here, key), rest, value)
        }
        (&Step::Index(index), Value::Array(list)) => {
            if index == list.len() && !value.is_null() {
                list.push(Value::Null);
            }
            if index >= list.len() {
                return Err(format!("{here} has {} entries, counted from 0", list.len()));
            }
            if removes {
                list.remove(index);
                return Ok(());
            }
            set_steps(&mut list[index], &format!("{here}[{index}]"), rest, value)
        }
        (Step::Key(key), Value::Array(_)) => {
            Err(format!("{here} is a list; index it, as in {here}[0].{key}"))
        }
        (_, other) => Err(format!(
            "{here} is {}, which has no such part; set it as a whole",
            excerpt(&other.to_string())
        )),
    }
}

fn steps(path: &str) -> Option<Vec<Step<'_>>> {
    let mut steps = Vec::new();
    for part in path.split('.') {
        let mut pieces = part.split('[');
        steps.push(Step::Key(pieces.next().filter(|key| !key.is_empty())?));
        for index in pieces {
            steps.push(Step::Index(index.strip_suffix(']')?.parse().ok()?));
        }
    }
    Some(steps)
}
