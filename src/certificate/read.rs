//! Reads a certificate from untrusted bytes.

use std::borrow::Cow;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Certificate, FORMAT, VERSION, Versioned, limits, version2};

/// A number of more bytes than this is not left to serde_json, which rounds a tie wrongly once it has
/// dropped digits. That starts at 768 of them.
const LONG_NUMBER: usize = 100;

/// What every version of the format begins with.
#[derive(Deserialize)]
struct Header {
    format: String,
    version: u64,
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

/// The same JSON, with each long number replaced by the shortest text of its nearest float.
fn with_short_numbers(json: &[u8]) -> Cow<'_, [u8]> {
    let (mut copy, mut start, mut in_string, mut is_escaped) = (Cow::Borrowed(json), 0, false, false);
    for (end, &byte) in json.iter().enumerate() {
        if in_string {
            (in_string, is_escaped) = (is_escaped || byte != b'"', !is_escaped && byte == b'\\');
        } else if matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-') {
            continue;
        } else {
            in_string = byte == b'"';
            let word = &json[start..end];
            if word.len() > LONG_NUMBER && serde_json::from_slice::<f64>(word).is_ok() {
                let nearest = String::from_utf8_lossy(word).parse().unwrap_or(f64::NAN);
                let (short, place) = (format!("{nearest:e}"), &mut copy.to_mut()[start..end]);
                place.fill(b' ');
                place[..short.len()].copy_from_slice(short.as_bytes());
            }
        }
        start = end + 1;
    }
    copy
}

fn parse<T: DeserializeOwned + Serialize>(json: &[u8]) -> Result<Box<T>, String> {
    let certificate = serde_json::from_slice(json).map_err(|error| error.to_string())?;
    let canonical = serde_json::to_vec(&certificate).map_err(|error| error.to_string())?;
    match objects(json) == objects(&canonical) {
        true => Ok(certificate),
        false => Err("a list stands for an object, or an object for a word".into()),
    }
}

impl Versioned {
    /// Parses the file. JSON has no way to write a number that is not finite, and a literal that
    /// overflows is refused, so every number in the result is finite.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        if bytes.len() > limits::FILE_BYTES {
            return Err(format!("it is over the limit of {} MiB", limits::FILE_BYTES >> 20));
        }
        let json = with_short_numbers(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes));
        match serde_json::from_slice::<Header>(&json) {
            Ok(Header { format, .. }) if format != FORMAT => Err(format!("its format is not `{FORMAT}`")),
            Ok(Header { version: VERSION, .. }) => parse(&json).map(Self::One),
            Ok(Header { version: version2::VERSION, .. }) => parse(&json).map(Self::Two),
            Ok(Header { version, .. }) => {
                Err(format!("it is format version {version}, and this tubecert reads versions 1 and 2"))
            }
            // A list for an object is better told as such than as a header with too many entries.
            Err(error) if json.trim_ascii_start().starts_with(b"[") => {
                Err(parse::<Certificate>(&json).err().unwrap_or_else(|| error.to_string()))
            }
            Err(error) => Err(error.to_string()),
        }
    }
}

impl Certificate {
    /// Parses a file of format version 1.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        match Versioned::read(bytes)? {
            Versioned::One(certificate) => Ok(*certificate),
            Versioned::Two(_) => Err("it is format version 2".into()),
        }
    }
}
