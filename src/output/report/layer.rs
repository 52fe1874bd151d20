//! Arrays packed small for the page, which unpacks them in `page/data.js`.

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::Compression;
use flate2::write::ZlibEncoder;
use serde::{Deserialize, Serialize};
use std::io::Write;

/// Code 0 stands for a missing value, and the others span the range.
const LEVELS: f64 = (u16::MAX - 1) as f64;

/// A field at one time, to 16 bits of its range.
#[derive(Serialize, Deserialize)]
struct Layer {
    name: String,
    count: usize,
    /// Whether the range and the codes are of the decimal logarithm.
    logarithmic: bool,
    range: [f64; 2],
}

/// Layers, with their codes end to end and compressed.
#[derive(Default, Serialize, Deserialize)]
pub struct Stack {
    layers: Vec<Layer>,
    codes: String,
}

impl Stack {
    /// About what it adds to the page.
    pub fn bytes(&self) -> usize {
        self.codes.len() + 128 * self.layers.len()
    }
}

#[derive(Default)]
pub struct StackBuilder {
    layers: Vec<Layer>,
    codes: Vec<u8>,
}

impl StackBuilder {
    pub fn add(&mut self, name: String, logarithmic: bool, values: impl Iterator<Item = f64>) {
        let values: Vec<f64> =
            values.map(|value| if logarithmic { value.log10() } else { value }).collect();
        let [low, high] =
            crate::mesh::range(values.iter().copied().filter(|value| value.is_finite()));
        let range = if low <= high { [low, high] } else { [0.0; 2] };
        let scale = if high > low { LEVELS / (high - low) } else { 0.0 };
        let (start, count) = (self.codes.len(), values.len());
        self.layers.push(Layer { name, count, logarithmic, range });
        self.codes.resize(start + 2 * count, 0);
        // Second differences of a smooth field are small. With their signs in the lowest bit and
        // the high bytes apart from the low ones, they compress well.
        let (low_bytes, high_bytes) = self.codes[start..].split_at_mut(count);
        let (mut last, mut slope) = (0_u16, 0_u16);
        for (index, value) in values.iter().enumerate() {
            let code = if value.is_finite() { ((value - low) * scale + 1.5) as u16 } else { 0 };
            let bend = code.wrapping_sub(last).wrapping_sub(slope).cast_signed();
            (last, slope) = (code, code.wrapping_sub(last));
            [low_bytes[index], high_bytes[index]] = ((bend << 1) ^ (bend >> 15)).to_le_bytes();
        }
    }

    pub fn finish(self) -> Stack {
        Stack { codes: pack(&self.codes), layers: self.layers }
    }
}

/// Coordinates or indices as little-endian `f32`, which holds an index of up to 2²⁴ exactly.
pub fn pack_numbers(values: impl IntoIterator<Item = f64>) -> String {
    pack(&values.into_iter().flat_map(|value| (value as f32).to_le_bytes()).collect::<Vec<_>>())
}

fn pack(bytes: &[u8]) -> String {
    let mut zlib = ZlibEncoder::new(Vec::new(), Compression::new(2));
    let packed = zlib.write_all(bytes).and_then(|()| zlib.finish());
    BASE64_STANDARD.encode(packed.expect("writing to memory does not fail"))
}
