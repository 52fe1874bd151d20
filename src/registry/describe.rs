//! The registered laws, for people and for editors.

use super::parameters::{dimension, has_type, is_required, lists_all, properties, range, summary};
use super::shelf::Model;
use super::{Registry, Slot};
use residuals::suggest::readable;
use serde_json::{Map, Value, json};

impl Registry {
    /// Every law with its parameters, as `porofrac models` prints them.
    pub fn describe(&self) -> String {
        let mut lines = Vec::new();
        for &slot in Slot::ALL {
            lines.push(slot.key().to_owned());
            for model in self.models(slot) {
                let schema = (model.schema)();
                lines.push(format!("  {}: {}", model.name, summary(&schema)));
                let width = properties(&schema).map(|(name, _)| name.len()).max().unwrap_or(0);
                for (name, property) in properties(&schema) {
                    let facts = facts(property, is_required(&schema, name));
                    lines.push(format!("      {name:width$}  [{facts}] {}", summary(property)));
                }
            }
            lines.push(String::new());
        }
        lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n")
    }

    /// The JSON Schema of the laws for one slot. It refers to no other schema.
    pub(crate) fn schema(&self, slot: Slot) -> Value {
        json!({ "oneOf": self.models(slot).into_iter().map(model_schema).collect::<Vec<_>>() })
    }
}

/// Such as `Pa, at least 0, default 0`.
fn facts(property: &Value, is_required: bool) -> String {
    let is_list = has_type(property, "array");
    let number = if is_list { &property["items"] } else { property };
    let need = match &property["default"] {
        _ if is_required => "required".to_owned(),
        Value::Null => "optional".to_owned(),
        other => format!("default {}", other.as_f64().map_or_else(|| other.to_string(), readable)),
    };
    let facts =
        [if is_list { "list" } else { "" }, dimension(number).si_unit(), &range(number), &need];
    facts.into_iter().filter(|fact| !fact.is_empty()).collect::<Vec<_>>().join(", ")
}

/// The schema of a law's parameters, with the key that names it.
fn model_schema(model: &Model) -> Value {
    let mut schema = (model.schema)();
    let mut keys = Map::from_iter([("model".to_owned(), json!({ "const": model.name }))]);
    keys.extend(properties(&schema).map(|(name, property)| (name.to_owned(), property.clone())));
    let mut required = vec![json!("model")];
    required.extend(schema["required"].as_array().into_iter().flatten().cloned());
    if lists_all(&schema) {
        schema["additionalProperties"] = false.into();
    }
    schema["title"] = model.name.as_str().into();
    schema["type"] = "object".into();
    schema["properties"] = keys.into();
    schema["required"] = required.into();
    schema
}
