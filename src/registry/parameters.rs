//! Checks a law's parameters against its schema, so that every law gets the same good errors.

use super::LawError;
use residuals::suggest::{hint, readable};
use residuals::units::{Dimension, UNIT_KEYWORD, read_quantity};
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

/// The parameters, with numbers in SI, if they are known, complete and within their ranges.
pub(super) fn check(
    key: &str,
    model: &str,
    schema: &Value,
    mut given: Map<String, Value>,
) -> Result<Value, LawError> {
    // As elsewhere in a case, null stands for a key that is not given.
    given.retain(|_, value| !value.is_null());
    let names: Vec<&str> = properties(schema).map(|(name, _)| name).collect();
    for (name, value) in &mut given {
        let path = format!("{key}.{name}");
        if lists_all(schema) && !names.contains(&name.as_str()) {
            let hint = hint(name, names.iter().copied());
            let offer = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            let message = format!("unknown parameter{hint}; the model `{model}` takes {offer}");
            return Err(LawError::new(path, message));
        }
        convert(&path, &schema["properties"][name], value)?;
    }
    for (name, property) in properties(schema) {
        if is_required(schema, name) && !given.contains_key(name) {
            let message = format!("the model `{model}` needs `{name}`. {}", summary(property));
            return Err(LawError::new(key, message.trim_end()));
        }
    }
    // A struct with no fields is read from null.
    Ok(if schema["type"] == "null" { Value::Null } else { Value::Object(given) })
}

/// Builds the law's struct, and names the parameter if that fails.
pub(super) fn deserialize<L: DeserializeOwned>(key: &str, given: Value) -> Result<L, LawError> {
    serde_path_to_error::deserialize(given).map_err(|error| {
        let is_whole_law = error.path().iter().next().is_none();
        let key = if is_whole_law { key.to_owned() } else { format!("{key}.{}", error.path()) };
        LawError::new(key, error.inner().to_string())
    })
}

/// Turns a quantity, or each in a list, into a number in SI, and checks its range.
fn convert(path: &str, schema: &Value, value: &mut Value) -> Result<(), LawError> {
    if let (true, Some(items)) = (has_type(schema, "array"), value.as_array_mut()) {
        let mut items = items.iter_mut().enumerate();
        return items
            .try_for_each(|(i, item)| convert(&format!("{path}[{i}]"), &schema["items"], item));
    }
    if !has_type(schema, "number") && !has_type(schema, "integer") {
        return Ok(());
    }
    let dimension = dimension(schema);
    let number = read_quantity(value, dimension).map_err(|why| LawError::new(path, why))?;
    let is_within =
        |limit: &Limit| schema[limit.keyword].as_f64().is_none_or(|at| (limit.admits)(number, at));
    if !LIMITS.iter().all(is_within) {
        let shown = match value.as_str() {
            Some(text) => format!("{text:?}"),
            None => format!("{} {}", readable(number), dimension.si_unit()).trim_end().to_owned(),
        };
        return Err(LawError::new(
            path,
            format!("{shown} is out of range; it must be {}", range(schema)),
        ));
    }
    if has_type(schema, "number") {
        *value = number.into();
    }
    Ok(())
}

struct Limit {
    keyword: &'static str,
    words: &'static str,
    admits: fn(f64, f64) -> bool,
}

const LIMITS: [Limit; 4] = [
    Limit { keyword: "minimum", words: "at least", admits: |x, limit| x >= limit },
    Limit { keyword: "exclusiveMinimum", words: "above", admits: |x, limit| x > limit },
    Limit { keyword: "maximum", words: "at most", admits: |x, limit| x <= limit },
    Limit { keyword: "exclusiveMaximum", words: "below", admits: |x, limit| x < limit },
];

/// Such as `above -1 and below 0.5`; empty if there is no limit.
pub(super) fn range(schema: &Value) -> String {
    let show = |limit: f64| match dimension(schema) {
        Dimension::Angle if limit != 0.0 => format!("\"{} deg\"", limit.to_degrees() as f32),
        _ => readable(limit),
    };
    let phrase =
        |limit: &Limit| Some(format!("{} {}", limit.words, show(schema[limit.keyword].as_f64()?)));
    LIMITS.iter().filter_map(phrase).collect::<Vec<_>>().join(" and ")
}

pub(super) fn dimension(schema: &Value) -> Dimension {
    schema[UNIT_KEYWORD].as_str().and_then(Dimension::of_unit).unwrap_or(Dimension::Dimensionless)
}

pub(super) fn properties(schema: &Value) -> impl Iterator<Item = (&str, &Value)> {
    let properties = schema["properties"].as_object().into_iter().flatten();
    properties.map(|(name, property)| (name.as_str(), property))
}

pub(super) fn is_required(schema: &Value, name: &str) -> bool {
    schema["required"].as_array().is_some_and(|names| names.iter().any(|other| other == name))
}

pub(super) fn has_type(schema: &Value, name: &str) -> bool {
    match &schema["type"] {
        Value::Array(types) => types.iter().any(|other| other == name),
        only => only == name,
    }
}

/// The first paragraph of the doc comment, on one line.
pub(super) fn summary(schema: &Value) -> String {
    let text = schema["description"].as_str().unwrap_or_default();
    text.lines().take_while(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
}

/// Whether `properties` names every parameter. Those of a flattened enum or map are left to serde.
pub(super) fn lists_all(schema: &Value) -> bool {
    ["oneOf", "anyOf", "allOf"].iter().all(|choice| schema[choice].is_null())
        && matches!(schema["additionalProperties"], Value::Null | Value::Bool(false))
}
