//! What the tests of the laws share.

use serde::de::DeserializeOwned;

/// A law from its parameters.
pub fn law<L: DeserializeOwned>(parameters: serde_json::Value) -> L {
    serde_json::from_value(parameters).unwrap()
}

/// Agreement to 1e-11 of the expected value.
#[track_caller]
pub fn assert_close(actual: f64, expected: f64) {
    assert!((actual - expected).abs() <= 1e-11 * expected.abs(), "{actual} is not {expected}");
}
