//! The schema and the manual against the reader.

use super::{BASE, parse, with};
use crate::case::grammar::{CASE, Shape, keys_of};
use crate::case::schema;
use crate::{Case, Registry};
use serde_json::{Value, json};

const MANUAL: &str = include_str!("../../../docs/case-file.md");
const FILES_MANUAL: &str = include_str!("../../../docs/data-files.md");

/// Validates by the keywords of draft 7 that the schema uses, and panics on any other.
fn accepts(root: &Value, schema: &Value, value: &Value) -> bool {
    let Some(keywords) = schema.as_object() else { return schema == true };
    let members = || value.as_object().into_iter().flatten();
    let length = value.as_array().map(|items| items.len() as f64);
    keywords.iter().all(|(keyword, rule)| {
        let rules = rule.as_array().map_or(std::slice::from_ref(rule), Vec::as_slice);
        let matching = || rules.iter().filter(|it| accepts(root, it, value)).count();
        let compare = |found: Option<f64>, holds: fn(&f64, &f64) -> bool| {
            found.is_none_or(|found| holds(&found, &rule.as_f64().unwrap()))
        };
        match keyword.as_str() {
            "$ref" => accepts(root, root.pointer(&rule.as_str().unwrap()[1..]).unwrap(), value),
            "type" => rules.iter().any(|name| has_type(value, name.as_str().unwrap())),
            "const" => rule == value,
            "enum" => rules.contains(value),
            "allOf" => matching() == rules.len(),
            "anyOf" => matching() > 0,
            "oneOf" => matching() == 1,
            "minimum" => compare(value.as_f64(), f64::ge),
            "maximum" => compare(value.as_f64(), f64::le),
            "exclusiveMinimum" => compare(value.as_f64(), f64::gt),
            "exclusiveMaximum" => compare(value.as_f64(), f64::lt),
            "minItems" => compare(length, f64::ge),
            "maxItems" => compare(length, f64::le),
            "items" => value.as_array().into_iter().flatten().all(|it| accepts(root, rule, it)),
            "required" => {
                !value.is_object() || rules.iter().all(|key| members().any(|it| key == it.0))
            }
            "properties" => {
                members().all(|(key, it)| rule.get(key).is_none_or(|own| accepts(root, own, it)))
            }
            "additionalProperties" => members().all(|(key, it)| {
                schema["properties"].get(key).is_some() || accepts(root, rule, it)
            }),
            "$schema" | "title" | "description" | "definitions" | "default" | "format" => true,
            other if other.starts_with("x-") => true,
            other => panic!("the keyword {other} is not known here"),
        }
    })
}

fn has_type(value: &Value, name: &str) -> bool {
    match name {
        "integer" => value.as_f64().is_some_and(|number| number.fract() == 0.0),
        "number" => value.is_number(),
        "string" => value.is_string(),
        "boolean" => value.is_boolean(),
        "array" => value.is_array(),
        "object" => value.is_object(),
        _ => value.is_null(),
    }
}

pub fn manual_example() -> &'static str {
    MANUAL.split("```").nth(1).unwrap().trim_start_matches("json")
}

/// The JSON pointer of every value under `value`.
pub fn pointers(value: &Value, here: &str) -> Vec<String> {
    let members = value.as_object().into_iter().flatten().map(|(key, it)| (key.clone(), it));
    let items =
        value.as_array().into_iter().flatten().enumerate().map(|(k, it)| (k.to_string(), it));
    let below = members.chain(items).flat_map(|(step, it)| pointers(it, &format!("{here}/{step}")));
    below.chain([here.to_owned()]).collect()
}

#[test]
fn the_schema_accepts_the_manuals_example_and_every_shipped_case() {
    let schema = schema(&Registry::default());
    assert_eq!(Case::from_json(manual_example()).unwrap().warnings(), [""; 0]);
    assert!(accepts(&schema, &schema, &parse(manual_example())));
    let cases = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/cases")).unwrap();
    for path in cases.map(|entry| entry.unwrap().path()) {
        if path.extension().is_some_and(|extension| extension == "json") {
            let case = parse(&std::fs::read_to_string(&path).unwrap());
            assert!(accepts(&schema, &schema, &case), "{}", path.display());
        }
    }
}

/// The reader also checks keys against each other, so it may refuse more, but never less.
#[test]
fn what_the_schema_refuses_the_reader_refuses() {
    let schema = schema(&Registry::default());
    let mut refused = 0;
    for original in [parse(BASE), parse(manual_example())] {
        for pointer in pointers(&original, "") {
            for wrong in [
                json!(-1.5),
                json!(0.5),
                json!(true),
                json!([]),
                json!({ "other": 1 }),
                json!("other"),
            ] {
                let mut case = original.clone();
                *case.pointer_mut(&pointer).unwrap() = wrong;
                if !accepts(&schema, &schema, &case) {
                    assert!(
                        with(Case::json(case.to_string()), &[]).is_err(),
                        "{pointer} in {case}"
                    );
                    refused += 1;
                }
            }
        }
    }
    assert!(refused > 500, "{refused}");
}

#[test]
fn the_manual_names_every_key() {
    fn check(shape: &Shape) {
        match shape {
            Shape::Object(groups) => keys_of(groups).for_each(|key| {
                let spellings = [('`', '`'), ('"', '"'), ('.', '`')]
                    .map(|(a, b)| format!("{a}{}{b}", key.name));
                let named = |it: &String| MANUAL.contains(it) || FILES_MANUAL.contains(it);
                assert!(spellings.iter().any(named), "{}", key.name);
                check(&key.shape);
            }),
            Shape::List(item, ..) => check(item),
            Shape::Either(shapes) => shapes.iter().for_each(check),
            _ => {}
        }
    }
    check(&CASE);
}
