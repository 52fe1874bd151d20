//! VTK's compressed binary arrays, in base64 so that the files stay well-formed XML.

use base64::prelude::{BASE64_STANDARD, Engine};
use flate2::{Compress, Compression, FlushCompress};
use std::fmt::Write;
use zerocopy::{Immutable, IntoBytes};

const BLOCK_BYTES: usize = 1 << 15;
/// The digits of a computed field are as good as random, and squeezing them is most of the cost of
/// a file. After a block that keeps more than this share of its size, the next few are just stored.
const POOR_RATIO: f64 = 0.8;
const BLOCKS_STORED: usize = 7;
/// A block smaller than this is stored: starting the compressor would cost more than it saves.
const LEAST_SQUEEZED: usize = 1 << 12;

pub trait Element: IntoBytes + Immutable {
    const TYPE: &str;
}

impl Element for f64 {
    const TYPE: &str = "Float64";
}

impl Element for i32 {
    const TYPE: &str = "Int32";
}

impl Element for u8 {
    const TYPE: &str = "UInt8";
}

pub struct Encoder(Compress);

impl Encoder {
    pub fn new() -> Self {
        Self(Compress::new(Compression::fast(), true))
    }

    /// Appends a `DataArray` element. A scalar has no `components`.
    pub fn array<T: Element>(
        &mut self,
        xml: &mut String,
        name: &str,
        components: &[&str],
        values: &[T],
    ) {
        let _ = write!(xml, r#"<DataArray type="{}" Name="{name}" format="binary""#, T::TYPE);
        if !components.is_empty() {
            let _ = write!(xml, r#" NumberOfComponents="{}""#, components.len());
        }
        for (index, component) in components.iter().enumerate() {
            let _ = write!(xml, r#" ComponentName{index}="{}""#, component.to_uppercase());
        }
        xml.push('>');
        let (header, blocks) = self.compress(values.as_bytes());
        BASE64_STANDARD.encode_string(header.as_bytes(), xml);
        BASE64_STANDARD.encode_string(blocks, xml);
        xml.push_str("</DataArray>\n");
    }

    /// The header (how many blocks, their size, the last one's, and each one's compressed size)
    /// and the blocks.
    fn compress(&mut self, bytes: &[u8]) -> (Vec<u64>, Vec<u8>) {
        let last = bytes.chunks(BLOCK_BYTES).last().map_or(0, <[u8]>::len);
        let mut header = vec![bytes.len().div_ceil(BLOCK_BYTES), BLOCK_BYTES, last];
        let mut blocks = Vec::new();
        let mut to_store = 0_usize;
        for block in bytes.chunks(BLOCK_BYTES) {
            let start = blocks.len();
            if to_store > 0 || block.len() < LEAST_SQUEEZED {
                store(block, &mut blocks);
                to_store = to_store.saturating_sub(1);
            } else {
                self.0.reset();
                blocks.reserve(2 * block.len());
                let squeezed = self.0.compress_vec(block, &mut blocks, FlushCompress::Finish);
                squeezed.expect("a reset stream takes any bytes");
                if (blocks.len() - start) as f64 > POOR_RATIO * block.len() as f64 {
                    to_store = BLOCKS_STORED;
                }
            }
            header.push(blocks.len() - start);
        }
        (header.into_iter().map(|size| size as u64).collect(), blocks)
    }
}

/// Appends a zlib stream (RFC 1950) of one final, stored block (RFC 1951).
fn store(block: &[u8], out: &mut Vec<u8>) {
    let length = block.len() as u16;
    out.extend([0x78, 0x01, 0x01]);
    out.extend([length, !length].map(u16::to_le_bytes).as_flattened());
    out.extend(block);
    out.extend(zlib_rs::adler32::adler32(1, block).to_be_bytes());
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Read;

    #[test]
    fn stored_and_squeezed_blocks_inflate_to_the_input() {
        let noise = (0..40_000).map(|i| f64::from(i).sin());
        let values: Vec<f64> = noise.chain(std::iter::repeat_n(1.0, 100_001)).collect();
        let (header, blocks) = Encoder::new().compress(values.as_bytes());
        assert_eq!(header[0] as usize, header.len() - 3);
        assert_eq!(((header[0] - 1) * header[1] + header[2]) as usize, 8 * values.len());
        assert!(blocks.len() < 4 * values.len(), "the constant part shrinks");

        let (mut rest, mut inflated) = (blocks.as_slice(), Vec::new());
        for &size in &header[3..] {
            let block = rest.split_off(..size as usize).unwrap();
            flate2::read::ZlibDecoder::new(block).read_to_end(&mut inflated).unwrap();
        }
        assert_eq!(inflated, values.as_bytes());
    }
}
