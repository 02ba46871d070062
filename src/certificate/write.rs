//! Lays a certificate out for reading: an item of the problem or the claim, or a step, on each line.

use serde::Serialize;
use serde_json::Value;

use super::{Certificate, version2};

impl Certificate {
    /// The bytes of the file.
    pub fn write(&self) -> Vec<u8> {
        bytes(self)
    }
}

impl version2::Certificate {
    /// The bytes of the file.
    pub fn write(&self) -> Vec<u8> {
        bytes(self)
    }
}

fn bytes(certificate: &impl Serialize) -> Vec<u8> {
    let mut text = String::new();
    // Serialising plain data cannot fail; if it did, `null` would be rejected by the checker.
    lay_out(&serde_json::to_value(certificate).unwrap_or_default(), Some(0), &mut text);
    text.push('\n');
    text.into_bytes()
}

/// Writes `value` over several lines at `indent`, or on one if that is `None`.
fn lay_out(value: &Value, indent: Option<usize>, text: &mut String) {
    let (brackets, items): (_, Vec<(Option<&String>, &Value)>) = match value {
        Value::Object(map) => (['{', '}'], map.iter().map(|(key, item)| (Some(key), item)).collect()),
        Value::Array(list) => (['[', ']'], list.iter().map(|item| (None, item)).collect()),
        Value::Number(number) if number.is_f64() => return write_float(number.as_f64().unwrap_or_default(), text),
        _ => return text.push_str(&value.to_string()),
    };
    let indent = indent.filter(|_| value.is_object() || items.iter().any(|(_, item)| item.is_object()));
    let new_line = |depth: Option<usize>, text: &mut String| {
        if let Some(depth) = depth {
            text.push('\n');
            text.extend(std::iter::repeat_n(' ', depth));
        }
    };
    let inner = indent.map(|depth| depth + 1);
    text.push(brackets[0]);
    for (k, (key, item)) in items.into_iter().enumerate() {
        text.push_str(if k > 0 { "," } else { "" });
        new_line(inner, text);
        if let Some(key) = key {
            text.extend(["\"", key, if indent.is_some() { "\": " } else { "\":" }]);
        }
        // An object with one key only names what it holds, as each argument in a list does.
        let is_wrapper = item.as_object().is_some_and(|map| map.len() == 1);
        lay_out(item, inner.filter(|_| key.is_some() || is_wrapper), text);
    }
    new_line(indent, text);
    text.push(brackets[1]);
}

/// The shortest text that reads back as the same float.
fn write_float(value: f64, text: &mut String) {
    let is_plain = value == 0.0 || (1e-3..1e15).contains(&value.abs());
    text.push_str(&if is_plain { format!("{}", value + 0.0) } else { format!("{value:e}") });
}
