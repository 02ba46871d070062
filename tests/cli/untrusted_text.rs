//! Text in a file, or in a file's name, is only ever shown.

use crate::support::{DECAY, Folder, Run, certificate_for, edited};

/// An escape, a one-byte escape, a forged verdict line, a change of direction and markup.
const NASTY: &str = "\u{1b}[2J\u{9b}1m\r\nvalid:\u{202e}<b>&\"'";

#[track_caller]
fn assert_inert(text: &str) {
    assert!(!text.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'), "{text:?}");
    assert!(!text.contains("\nvalid:\\"), "{text:?}");
}

#[track_caller]
fn inert(run: Run) -> Run {
    assert_inert(&run.out);
    assert_inert(&run.err);
    run
}

#[test]
fn text_in_a_certificate_is_inert() {
    let folder = Folder::with_decay();
    let [mut labelled, mut keyed, mut named] = [(); 3].map(|()| certificate_for(DECAY));
    labelled["problem"]["units"] = serde_json::json!([{"name": "x", "unit": NASTY}]);
    keyed[NASTY] = 1.into();
    named["problem"]["dynamics"][0]["name"] = NASTY.into();
    for (certificate, code) in [(labelled, 0), (keyed, 1), (named, 1)] {
        folder.write("a.cert.json", certificate.to_string());
        inert(folder.check("a.cert.json")).exits(code).prints("\\u{1b}[2J");
        inert(folder.check("a.cert.json --problem decay.toml --json")).exits(1).json();
        inert(folder.check("a.cert.json --problem decay.toml --junit out.xml")).exits(1);
        let xml = folder.read("out.xml");
        assert_inert(&xml);
        assert!(xml.contains("&lt;b&gt;&amp;&quot;&apos;") && !xml.contains("<b>"), "{xml}");
    }
}

#[test]
fn text_in_a_problem_is_inert() {
    let folder = Folder::with_decay();
    for (old, new) in [("k = 1", format!("k = 1 {NASTY}")), ("k = 1", r#""\u001b[2J\nvalid:\u009b" = 1"#.into())] {
        inert(folder.write("a.toml", edited(DECAY, old, &new)).check("decay.cert.json --problem a.toml")).exits(2);
    }
}

#[cfg(unix)]
#[test]
fn a_file_name_is_inert() {
    let folder = Folder::new();
    let name = format!("{NASTY}.cert.json");
    folder.write(&name, certificate_for(DECAY).to_string());
    inert(folder.check(". --junit out.xml")).exits(0).prints("\\u{1b}[2J");
    assert_inert(&folder.read("out.xml"));
    assert_eq!(inert(folder.check(". --json")).json()["certificate"], format!("./{name}"));
    inert(folder.check(&format!("absent{name}"))).exits(2);
    inert(folder.check(&format!("--{name}"))).exits(2);
}
