//! Named lists of numbers, as a checkpoint holds them.

pub type Entry = (String, Vec<f64>);

pub fn entry(name: &str, values: impl Into<Vec<f64>>) -> Entry {
    (format!("linear.{name}"), values.into())
}

/// `None` unless the list is there and has this length.
pub fn slice<'a>(saved: &'a [Entry], name: &str, length: usize) -> Option<&'a [f64]> {
    let (_, values) = saved.iter().find(|(key, _)| key.strip_prefix("linear.") == Some(name))?;
    (values.len() == length).then_some(values)
}

pub fn array<const N: usize>(saved: &[Entry], name: &str) -> Option<[f64; N]> {
    slice(saved, name, N)?.try_into().ok()
}
