//! The laws on offer for one slot.

use super::{LawError, parameters};
use residuals::suggest::hint;
use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde_json::Value;

/// A law's name, and what is known of its parameters.
#[derive(Clone)]
pub(super) struct Model {
    pub name: String,
    /// Made on demand: a run needs only those of the few laws that its case names.
    pub schema: fn() -> Value,
}

impl Model {
    pub fn of<L: JsonSchema>(name: &str) -> Self {
        let schema = || {
            let settings = SchemaSettings::draft2020_12().with(|settings| {
                settings.inline_subschemas = true;
                settings.meta_schema = None;
            });
            settings.into_generator().into_root_schema_for::<L>().to_value()
        };
        Self { name: name.to_owned(), schema }
    }
}

/// Builds a law from its key, its model's name and its checked parameters.
type Build<Any> = fn(&str, &str, Value) -> Result<Any, LawError>;

#[derive(Clone)]
pub(super) struct Shelf<Any>(Vec<(Model, Build<Any>)>);

impl<Any> Default for Shelf<Any> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<Any> Shelf<Any> {
    pub fn add(&mut self, model: Model, build: Build<Any>) {
        self.0.retain(|(other, _)| other.name != model.name);
        self.0.push((model, build));
    }

    pub fn models(&self) -> impl Iterator<Item = &Model> {
        self.0.iter().map(|(model, _)| model)
    }

    /// The law that `{"model": NAME, ...}` describes.
    pub fn read(&self, key: &str, law: &Value) -> Result<Any, LawError> {
        let names = || self.models().map(|model| model.name.as_str());
        let offer = || format!("the models are {}", names().collect::<Vec<_>>().join(", "));
        let (Some(given), Some(name)) = (law.as_object(), law["model"].as_str()) else {
            let message = format!(r#"a law is written {{"model": "NAME", ...}}; {}"#, offer());
            return Err(LawError::new(key, message));
        };
        let Some((model, build)) = self.0.iter().find(|(model, _)| model.name == name) else {
            let message = format!("unknown model {name:?}{}; {}", hint(name, names()), offer());
            return Err(LawError::new(format!("{key}.model"), message));
        };
        let mut given = given.clone();
        given.shift_remove("model");
        build(key, name, parameters::check(key, name, &(model.schema)(), given)?)
    }
}
