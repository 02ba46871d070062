//! Text on its way in from a file, and on its way out to a terminal.

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use sha2::{Digest, Sha256};
use unicode_normalization::UnicodeNormalization;

/// Reads a file of at most `limit` bytes.
pub fn read(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    if path.is_dir() {
        return Err(io::Error::new(io::ErrorKind::IsADirectory, "it is a folder"));
    }
    let mut bytes = Vec::new();
    File::open(path)?.take(limit as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > limit {
        return Err(io::Error::new(
            io::ErrorKind::FileTooLarge,
            format!("it is over the limit of {} MiB", limit >> 20),
        ));
    }
    Ok(bytes)
}

/// The SHA-256 of some bytes, in hexadecimal.
pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Decodes by the byte-order mark. Without one, many zero bytes mean UTF-16, and each run of
/// bytes outside ASCII is otherwise read by itself, since files get pasted together.
pub fn decode(bytes: &[u8]) -> String {
    let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let encoding = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => Some(encoding),
        None if zeros(1) > bytes.len() / 4 => Some(UTF_16LE),
        None if zeros(0) > bytes.len() / 4 => Some(UTF_16BE),
        None => None,
    };
    if let Some(encoding) = encoding.filter(|&encoding| encoding != encoding_rs::UTF_8) {
        return encoding.decode(bytes).0.into_owned();
    }
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    bytes.chunk_by(|a, b| a.is_ascii() == b.is_ascii()).map(decode_run).collect()
}

/// UTF-8 if it can be. If not, a short run is Windows-1252, and a whole word is in some code page
/// that cannot be told, and becomes the replacement character.
fn decode_run(run: &[u8]) -> Cow<'_, str> {
    match str::from_utf8(run) {
        Ok(text) => text.into(),
        Err(_) if run.len() <= 3 => WINDOWS_1252.decode_without_bom_handling(run).0,
        Err(_) => "\u{fffd}".into(),
    }
}

/// Ends every line with `\n`, joins accents to their letters, and drops a byte-order mark and a DOS
/// end-of-file mark.
pub fn normalized(text: &str) -> String {
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
    // Python's csv module ends lines with `\r\r\n` on Windows, unless it is told not to.
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n").nfc().collect()
}

/// Whether `c` can steer a terminal, start a line, reorder what is shown or break an XML file.
pub fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
        || matches!(c, '\u{fffe}' | '\u{ffff}')
}

/// The text on one line, with each unprintable character written as an escape such as `\u{1b}`.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_unprintable(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

/// The text, cut to `most` characters and an ellipsis if it is longer.
pub fn shortened(text: &str, most: usize) -> String {
    text.char_indices().nth(most).map_or_else(|| text.to_owned(), |(end, _)| format!("{}…", &text[..end]))
}
