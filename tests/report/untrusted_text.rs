//! Labels and file names reach pages, plots and tables only as text.

use serde_json::json;

use crate::support::{DECAY, Folder, certificate_for, edited};

const MARKUP: &str = "<i a=\"'>&\u{1b}\u{202e}</title>";

#[track_caller]
fn assert_only_text(document: &str) {
    assert!(document.contains("&lt;i"), "the label is shown");
    assert!(!document.contains("<i ") && !document.contains(['\u{1b}', '\u{202e}']));
    assert_eq!(document.matches("<title>").count(), document.matches("</title>").count());
    let entities = ["amp;", "lt;", "gt;", "quot;", "apos;", "#39;"];
    assert!(document.split('&').skip(1).all(|rest| entities.iter().any(|entity| rest.starts_with(entity))));
}

#[test]
fn labels_in_a_certificate_are_only_text() {
    let mut certificate = certificate_for(DECAY);
    for key in ["name", "description"] {
        certificate["problem"][key] = MARKUP.into();
    }
    certificate["problem"]["units"] = ["x", "t", "k", "w"].map(|name| json!({"name": name, "unit": MARKUP})).into();
    let folder = Folder::new();
    folder.write("a.json", certificate.to_string()).tubecert("report a.json -o a.html --svg .").exits(0);
    ["a.html", "overview.svg", "states.svg", "rates.svg"].iter().for_each(|name| assert_only_text(&folder.read(name)));

    certificate[MARKUP] = 1.into();
    let run = folder.write("a.json", certificate.to_string()).tubecert("report a.json -o a.html").exits(1);
    assert!(!run.out.contains('\u{1b}'));
    assert_only_text(&folder.read("a.html"));
}

#[cfg(unix)]
#[test]
fn a_file_name_is_quoted_in_the_command() {
    let folder = Folder::new();
    folder
        .write("-<i>'$x.json", certificate_for(DECAY).to_string())
        .tubecert("report ./-<i>'$x.json -o a.html")
        .exits(0);
    assert!(folder.read("a.html").contains(r"check &#39;./-&lt;i&gt;&#39;\&#39;&#39;$x.json&#39;</pre>"));
    assert!(!folder.read("a.html").contains("<i>"));
}

#[test]
fn labels_in_a_problem_are_only_text() {
    let label = json!(MARKUP);
    let labels = format!("period = 1\nname = {label}\nunits = {{ x = {label}, t = \"=1+1\" }}");
    let folder = Folder::new();
    let run =
        folder.write("a.toml", edited(DECAY, "period = 1", &labels)).tubecert("simulate a.toml -o a.svg -o a.csv");
    assert!(!run.exits(0).out.contains(['\u{1b}', '\u{202e}']));
    assert_only_text(&folder.read("a.svg"));
    assert!(folder.read("a.csv").chars().all(|c| c.is_ascii_alphanumeric() || ".,-\n".contains(c)));
}
