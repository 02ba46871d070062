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

impl Certificate {
    /// Parses the file. JSON has no way to write a number that is not finite, and a literal that
    /// overflows is refused, so every number in the result is finite.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        if bytes.len() > limits::FILE_BYTES {
            return Err(format!("it is over the limit of {} MiB", limits::FILE_BYTES >> 20));
        }
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        match serde_json::from_slice::<Self>(bytes) {
            Ok(certificate) => check_header(&certificate.format, certificate.version).map(|()| certificate),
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
