//! One self-contained HTML page. Only a [`Verdict`] gets the page of a pass.

use super::figures::Plot;
use super::labels::title;
use super::markup::{element, headed, table};
use super::{assumptions, claim};
use crate::Verdict;
use crate::input::text::{printable, shortened};

/// The file that was checked.
pub struct Source<'a> {
    /// Its name, without any folder.
    pub file: &'a str,
    /// Each hash, with what it is the hash of.
    pub hashes: Vec<(&'static str, String)>,
}

/// The most pairs of names that are pointed out for looking alike.
const TWINS: usize = 20;

const SCOPE: &str = "This is a theorem about the equations and assumptions below. Whether they describe the real system \
    is for the reader to judge. Every proved figure is the checker's own, rounded outwards.";

pub fn valid(verdict: &Verdict, source: &Source, plots: &[Plot]) -> String {
    let statement = verdict.statement();
    let name = title(statement, source.file);
    let twins = statement.twins();
    let warnings: String =
        twins.iter().take(TWINS).map(|twins| element("p class=\"warning\"", &format!("{twins}."))).collect();
    let more = (twins.len() > TWINS).then(|| element("p class=\"warning\"", "So do other names."));
    let description = statement.description.as_ref().filter(|text| !text.trim().is_empty());
    let description = description.map(|text| element("blockquote", &shortened(text, 5000)));
    let figures = plots.iter().filter_map(|plot| {
        let caption = Some(plot.caption.as_ref()?).filter(|text| !text.is_empty());
        let caption = caption.map(|text| element("figcaption", text)).unwrap_or_default();
        Some(format!("<figure>\n{}{caption}</figure>\n", plot.svg))
    });
    let sections = [
        ("Requirements and margins", claim::margins(verdict)),
        ("What is proved", claim::words(verdict) + &claim::ranges(verdict) + &element("p class=\"aside\"", SCOPE)),
        ("Plots", figures.collect()),
        ("The author's description, which is not checked", description.unwrap_or_default()),
        ("Equations", assumptions::equations(statement)),
        ("Assumptions", assumptions::assumptions(verdict)),
    ];
    let sections = sections.iter().map(|(heading, markup)| headed("h2", heading, markup));
    let body: String = [warnings, more.unwrap_or_default()].into_iter().chain(sections).collect();
    let signatures = ["Prepared by", "Reviewed by"].map(|role| [role, "", "", ""].map(String::from).into());
    let signatures = headed("h2", "Sign-off", &table("signatures", &["", "Name", "Date", "Signature"], signatures));
    document("valid", ["Valid", &claim::finding(verdict)], &name, [&body, &signatures], source)
}

/// A page that says why a file was rejected. It shows none of the file's own claims or labels.
pub fn rejected(reason: &str, source: &Source) -> String {
    let finding = "The checker refused this file. Do not rely on anything in it.";
    let body = headed("h2", "The reason", &element("pre", &shortened(reason, 1000)));
    document("rejected", ["Rejected", finding], source.file, [&body, ""], source)
}

fn document(class: &str, [word, finding]: [&str; 2], name: &str, [body, ending]: [&str; 2], source: &Source) -> String {
    let hashes = source.hashes.iter().map(|(subject, hash)| vec![format!("SHA-256 of the {subject}"), hash.clone()]);
    let recheck = [
        element(
            "p",
            "A page can be edited, and is no evidence. This checks the certificate again, and prints its hashes:",
        ),
        element("pre", &format!("tubecert check {}", shell_word(source.file))),
    ];
    let parts = [
        include_str!("head.html").into(),
        element("title", &format!("{word}: {name}")),
        format!("<style>\n{}</style>\n</head>\n<body>\n", include_str!("page.css")),
        format!("<header class=\"{class}\">\n{}{}</header>\n", element("strong", word), element("span", finding)),
        element("h1", name),
        body.into(),
        headed("h2", "Hashes", &table("hashes", &[], hashes)),
        headed("h2", "Check it yourself", &recheck.concat()),
        ending.into(),
        element("footer", concat!("Written by tubecert ", env!("CARGO_PKG_VERSION"), ".")),
        "</body>\n</html>\n".into(),
    ];
    parts.concat()
}

/// A file's name as one word of a POSIX shell command, which cannot be taken for an option.
fn shell_word(file: &str) -> String {
    let file = printable(&if file.starts_with('-') { format!("./{file}") } else { file.into() });
    let is_plain = file.chars().all(|c| c.is_ascii_alphanumeric() || "._-/".contains(c));
    if is_plain { file } else { format!("'{}'", file.replace('\'', r"'\''")) }
}
