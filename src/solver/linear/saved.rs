//! Named lists of numbers, as a checkpoint holds them.

pub type Entry = (String, Vec<f64>);

pub fn entry(name: &str, values: impl Into<Vec<f64>>) -> Entry {
    (format!("linear.{name}"), values.into())
}

pub fn slice<'a>(saved: &'a [Entry], name: &str, length: usize) -> Result<&'a [f64], String> {
    match saved.iter().find(|(key, _)| key.strip_prefix("linear.") == Some(name)) {
        Some((_, values)) if values.len() == length => Ok(values),
        Some((key, values)) => Err(format!("{key} has {} values, not {length}", values.len())),
        None => Err(format!("linear.{name} is missing")),
    }
}

pub fn array<const N: usize>(saved: &[Entry], name: &str) -> Result<[f64; N], String> {
    slice(saved, name, N).map(|values| std::array::from_fn(|i| values[i]))
}
