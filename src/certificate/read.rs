//! Reads a certificate from untrusted bytes.

use serde::Deserialize;

use super::{Certificate, FORMAT, VERSION, limits};

/// What every version of the format begins with.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
}

fn check_header(format: &str, version: u64) -> Result<(), String> {
    if format != FORMAT {
        return Err(format!("its format is not `{FORMAT}`"));
    }
    if version != VERSION {
        return Err(format!("it is format version {version}, and this tubecert reads version {VERSION}"));
    }
    Ok(())
}

/// How many objects some valid JSON has, and how many of them are `{"key": null}`. serde would take a list
/// of values for an object, and that form for the word `"key"`. Either changes these counts.
fn objects(json: &[u8]) -> [usize; 2] {
    let (mut counts, mut recent, mut in_string, mut is_escaped) = ([0; 2], 0u64, false, false);
    for &byte in json {
        if in_string {
            (in_string, is_escaped) = (is_escaped || byte != b'"', !is_escaped && byte == b'\\');
        } else if !byte.is_ascii_whitespace() {
            (in_string, recent) = (byte == b'"', recent << 8 | u64::from(byte));
            counts[0] += usize::from(byte == b'{');
            counts[1] += usize::from(recent.to_be_bytes() == *b"{\":null}");
        }
    }
    counts
}

impl Certificate {
    /// Parses the file. JSON has no way to write a number that is not finite, and a literal that
    /// overflows is refused, so every number in the result is finite.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        if bytes.len() > limits::FILE_BYTES {
            return Err(format!("it is over the limit of {} MiB", limits::FILE_BYTES >> 20));
        }
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        match serde_json::from_slice::<Self>(bytes) {
            Ok(certificate) => {
                check_header(&certificate.format, certificate.version)?;
                let canonical = serde_json::to_vec(&certificate).map_err(|error| error.to_string())?;
                match objects(bytes) == objects(&canonical) {
                    true => Ok(certificate),
                    false => Err("a list stands for an object, or an object for a word".into()),
                }
            }
            Err(error) => {
                // Another version may have any layout, so its header explains more than the error.
                if let Ok(header) = serde_json::from_slice::<Header>(bytes) {
                    check_header(&header.format, header.version)?;
                }
                Err(error.to_string())
            }
        }
    }
}
