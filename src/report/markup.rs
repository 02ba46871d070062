//! Puts text into HTML and SVG. Every function here takes plain text, and escapes it.

use super::labels::one_line;

/// The text on one line, fit to stand in an element or in a quoted attribute.
pub fn escaped(text: &str) -> String {
    let mut markup = String::with_capacity(text.len());
    for c in one_line(text).chars() {
        match c {
            '&' => markup.push_str("&amp;"),
            '<' => markup.push_str("&lt;"),
            '>' => markup.push_str("&gt;"),
            '"' => markup.push_str("&quot;"),
            '\'' => markup.push_str("&#39;"),
            _ => markup.push(c),
        }
    }
    markup
}

/// An element that holds text. `tag` may go on to give attributes.
pub fn element(tag: &'static str, text: &str) -> String {
    let name = tag.split(' ').next().unwrap_or(tag);
    format!("<{tag}>{}</{name}>\n", escaped(text))
}

/// A table of the style sheet's class `class`. It is nothing if it has no rows.
pub fn table(class: &'static str, headings: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let row = |cells: Vec<String>| {
        format!("<tr>{}</tr>\n", cells.iter().map(|cell| format!("<td>{}</td>", escaped(cell))).collect::<String>())
    };
    let body: String = rows.into_iter().map(row).collect();
    let head: String = headings.iter().map(|heading| element("th", heading)).collect();
    match (head.is_empty(), body.is_empty()) {
        (_, true) => String::new(),
        (true, _) => format!("<table class=\"{class}\">\n{body}</table>\n"),
        _ => format!("<table class=\"{class}\">\n<thead><tr>\n{head}</tr></thead>\n{body}</table>\n"),
    }
}

/// A heading and the markup under it. It is nothing if that is empty.
pub fn headed(tag: &'static str, heading: &str, markup: &str) -> String {
    if markup.is_empty() { String::new() } else { format!("<section>\n{}{markup}</section>\n", element(tag, heading)) }
}
