//! Explains a TOML syntax error to someone who knows another notation.

use toml_edit::TomlError;

use super::error::Mistake;

/// The error, with advice if its line shows a common slip.
pub(super) fn explain(error: &TomlError, source: &str) -> Mistake {
    let mistake = Mistake::new(error.span(), error.message().trim().replace('\n', ": "));
    let Some((before, after)) = error.span().and_then(|span| source.split_at_checked(span.start)) else {
        return mistake;
    };
    if source.trim_start().starts_with('{') {
        return mistake
            .help("this looks like JSON, and a problem file is TOML; to verify a certificate, use `tubecert check`");
    }
    if error.message().contains("duplicate") {
        return mistake.help("a key or a table can be given only once");
    }
    let line_start = before.rfind('\n').map_or(0, |at| at + 1);
    let line = source[line_start..before.len() + after.find(['\n', '#']).unwrap_or(after.len())].trim_end();
    if let Some(advice) = about_line(line.trim_start()) {
        return mistake.help(advice);
    }
    let (has_key, value) = line.split_once('=').map_or((false, line), |(_, value)| (true, value));
    let comma = (value.as_bytes().windows(3))
        .position(|three| three[0].is_ascii_digit() && three[1] == b',' && three[2].is_ascii_digit());
    if let Some(digit) = comma.filter(|_| has_key && !value.contains(['[', '(', '"', '\''])) {
        let at = line_start + line.len() - value.len() + digit + 1;
        return Mistake::new(Some(at..at + 1), "a number cannot hold a comma")
            .help("write decimals with a point, as in 0.5");
    }
    match about_value(value.trim_start(), has_key) {
        Some(advice) => mistake.help(advice),
        None => mistake,
    }
}

fn about_line(line: &str) -> Option<&'static str> {
    let key = line.split_once('=').map(|(key, _)| key.trim_end());
    let is_derivative = |key: &str| key.ends_with(['\'', '′']) && key.matches('\'').count() < 2 || key.contains("/d");
    Some(if line.starts_with("```") {
        "remove this line, which is Markdown"
    } else if ["<<<<<<<", "=======", ">>>>>>>"].iter().any(|mark| line.starts_with(mark)) {
        "the file has an unresolved merge conflict"
    } else if line.starts_with(['%', ';']) || line.starts_with("//") || line.contains(" //") || line.contains(" % ") {
        "a comment starts with `#`"
    } else if key.is_some_and(is_derivative) {
        "the key is the state's name alone, as in x = \"-x\""
    } else if key.is_none() && line.contains(':') {
        "write each line as key = value"
    } else if line.ends_with(';') {
        "a line ends with no `;`"
    } else if line.contains('\\') {
        "`\\` starts an escape between double quotes; put a Windows path in single quotes"
    } else {
        return None;
    })
}

fn about_value(value: &str, has_key: bool) -> Option<&'static str> {
    let words = || value.split([' ', ',', '[', ']', '{', '}', '-', '+']).filter(|word| !word.is_empty());
    let is_number = |word: &str| word.parse::<f64>().is_ok();
    let has_unit = value.split_once([' ', '%']).is_some_and(|(number, unit)| {
        is_number(number) && unit.trim_start().chars().next().is_none_or(|c| c.is_alphabetic() || "°%\"".contains(c))
    });
    Some(if words().any(|word| is_number(word) && (word.starts_with('.') || word.ends_with('.'))) {
        "write a digit on both sides of the point, as in 0.5 or 2.0"
    } else if words().any(|word| word.eq_ignore_ascii_case("nan")) {
        "give a finite number"
    } else if words().any(|word| ["Inf", "INF", "Infinity", "infinity"].contains(&word)) {
        "write `inf`, in lower case"
    } else if value.starts_with('(') && value.contains(',') {
        "a list or a range goes in square brackets, as in [0, 1]"
    } else if value.starts_with('[') && !value.contains(',') && words().count() > 1 && words().all(is_number) {
        "put commas between the items, as in [0, 1]"
    } else if has_unit {
        "a number takes no unit or `%`; labels go in [units]"
    } else if value.split_once("*10").is_some_and(|(number, _)| is_number(number)) {
        "write a power of ten as in 1e-3, or put the expression in quotes"
    } else if has_key
        && !value.contains(['"', '\''])
        && value.contains(|c: char| c.is_alphabetic() || "*/^(+".contains(c))
    {
        "put an expression or a text in quotes, as in \"2*pi/3\""
    } else {
        return None;
    })
}
