//! `check` as a gate over files and folders.

use serde_json::json;
use sha2::{Digest, Sha256};

use crate::support::{DECAY, Folder, certificate_for, edited};

fn sha256(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// `certs/NAME.cert.json` and `problems/NAME.toml`, for each name.
fn project(names: &[&str]) -> Folder {
    let folder = Folder::new();
    for name in names {
        folder.write(&format!("problems/{name}.toml"), DECAY);
        folder.write(&format!("certs/{name}.cert.json"), certificate_for(DECAY).to_string());
    }
    folder
}

#[test]
fn one_certificate_is_put_into_words() {
    let folder = Folder::new();
    folder.write(
        "a.cert.json",
        certificate_for(&format!("{DECAY}[safe]\nx = [-inf, 0.3]\n[units]\nx = 'm'")).to_string(),
    );
    let run = folder.check("a.cert.json").exits(0).prints("valid: a.cert.json: radius 0.200");
    let run = run.prints("every allowed disturbance").prints("from t = 1 on").prints("x (m)  [-0.264");
    assert_eq!(run.prints("within [-inf, 0.3]").prints("1 valid, 0 rejected").err, "");
}

#[test]
fn json_has_the_derived_figures_and_the_hashes() {
    let folder = Folder::with_decay();
    let verdict = folder.check("decay.cert.json --problem decay.toml --json").exits(0).json();
    assert_eq!(
        (&verdict["status"], &verdict["rule"], &verdict["periods"]),
        (&json!("valid"), &json!("ellipsoid"), &json!(1))
    );
    // The file claims a radius of 1 and a factor of 0.9.
    assert!((0.2..0.201).contains(&verdict["radius"].as_f64().unwrap()));
    assert!((0.401..0.403).contains(&verdict["contraction"].as_f64().unwrap()));
    assert!(verdict["range"]["x"][0].as_f64().unwrap() <= -0.07_f64.sqrt());
    assert!(verdict["cycle_range"]["x"][1].as_f64().unwrap() >= 0.2);
    assert_eq!(verdict["entry_time"], 1.0);
    assert!(verdict.get("reason").is_none());
    assert_eq!(verdict["certificate_sha256"], sha256(&folder.read("decay.cert.json")));
    assert_eq!(verdict["problem_sha256"], sha256(&certificate_for(DECAY)["problem"].to_string()));
    assert_eq!(verdict["problem_file_sha256"], sha256(DECAY));
    folder.check("decay.cert.json").prints(&sha256(&folder.read("decay.cert.json")));
}

#[test]
fn a_folder_gets_a_line_each_in_order_and_fails_for_one() {
    let folder = project(&["b", "a", "deep/c"]);
    folder.write("certs/notes.json", "{}").write("certs/.old/a.cert.json", "");
    folder.check("certs").exits(0).prints("3 valid, 0 rejected");
    let whole = folder.read("certs/b.cert.json");
    folder.write("certs/b.cert.json", &whole[..200]).write("certs/plain.json", &whole);
    folder.check("certs").exits(1).prints("b.cert.json: the file: EOF").prints("3 valid, 1 rejected");
    let verdicts = folder.check("certs --json").exits(1).json_lines();
    let statuses: Vec<_> = verdicts.iter().map(|verdict| verdict["status"].as_str().unwrap()).collect();
    assert_eq!(statuses, ["valid", "rejected", "valid", "valid"]);
    assert!(verdicts[1]["reason"].as_str().unwrap().contains("line 1"));
}

#[test]
fn finding_no_certificate_is_a_failure() {
    let folder = project(&["a"]);
    folder.check("problems").exits(1).prints("no certificate");
    folder.check("certs problems").exits(1).prints("1 valid, 1 rejected");
    folder.check("").exits(2);
}

#[test]
fn an_unreadable_file_exits_2_and_the_rest_are_still_checked() {
    let run = Folder::with_decay().check("absent.cert.json decay.cert.json").exits(2);
    run.warns("cannot read absent.cert.json").prints("valid: decay.cert.json");
}

#[test]
fn folders_pair_by_name_both_ways() {
    let folder = project(&["a", "v1.2", "deep/a"]);
    folder.check("certs --problem problems").exits(0).prints("3 valid");
    folder.write("problems/deep/a.toml", edited(DECAY, "k = 1", "k = 2"));
    folder.check("certs --problem problems").exits(1).prints("a.cert.json: it is stale").prints("2 valid, 1 rejected");

    let folder = project(&["a"]);
    folder.write("problems/new.toml", DECAY).write("certs/old.cert.json", folder.read("certs/a.cert.json"));
    let run = folder.check("certs --problem problems").exits(1).prints("1 valid, 2 rejected");
    run.prints("new.toml: it has no certificate").prints("old.cert.json: it has no problem file");
    folder.check("certs/a.cert.json --problem problems").exits(1).prints("1 valid, 1 rejected");
}

#[test]
fn a_subfolder_of_problems_is_required_once_it_has_certificates() {
    let folder = project(&["a"]);
    folder.write("problems/drafts/b.toml", DECAY).write("problems/drafts/c.toml", DECAY);
    folder.check("certs --problem problems").exits(0).warns("drafts");
    folder.check("certs --problem problems --all-subfolders").exits(1).prints("1 valid, 2 rejected");
    folder.write("certs/drafts/b.cert.json", folder.read("certs/a.cert.json"));
    folder.check("certs --problem problems").exits(1).prints("c.toml: it has no certificate");
}

#[test]
fn other_tools_files_may_lie_among_the_problems() {
    let folder = Folder::with_decay();
    folder.write("Cargo.toml", "[package]\nname = 'plant'").check(". --problem .").exits(0).warns("Cargo.toml");
    for unfinished in ["", "[package", "[Dynamic]\nx = '-x'"] {
        folder.write("new.toml", unfinished).check(". --problem .").exits(1).prints("new.toml: it has no certificate");
    }
}

#[test]
fn a_file_that_is_no_certificate_is_recognised() {
    let folder = Folder::with_decay();
    let cases: [(&[u8], &str); 6] = [
        (b"\n", "it is empty"),
        (DECAY.as_bytes(), "looks like a problem file"),
        (b"\xff\xfe{\0}\0", "UTF-16"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"{\n<<<<<<< HEAD\n", "merge conflict"),
        (br#"{"status":"certified"}"#, "the output of --json"),
    ];
    for (contents, words) in cases {
        folder.write("a.cert.json", contents).check("a.cert.json").exits(1).prints(words);
    }
}

#[test]
fn limits_gate_on_the_figures() {
    let folder = Folder::with_decay();
    let radius = &folder.check("decay.cert.json --json").json()["radius"];
    folder.check(&format!("decay.cert.json --max-radius {radius} --max-contraction 0.5")).exits(0);
    folder.check("decay.cert.json --max-radius 0.19").exits(1).prints("is above --max-radius 0.19");
    let verdict = folder.check("decay.cert.json --max-contraction 0.4 --json").exits(1).json();
    assert_eq!((&verdict["status"], &verdict["radius"]), (&json!("rejected"), radius));
    for limit in ["nan", "-1", "inf", "0,5"] {
        folder.check(&format!("decay.cert.json --max-radius {limit}")).exits(2).warns("give a number");
    }
}

#[test]
fn junit_has_a_case_for_each_verdict() {
    let folder = project(&["good", "stale", "broken"]);
    folder.write("problems/stale.toml", edited(DECAY, "k = 1", "k = 2")).write("problems/broken.toml", "period = ");
    folder.check("certs --problem problems --junit out.xml").exits(2).warns("broken.toml:1");
    let xml = folder.read("out.xml");
    assert!(xml.contains(r#"<testsuite name="tubecert" tests="3" failures="1" errors="1">"#), "{xml}");
    assert_eq!(["<testcase ", "<failure ", "<error "].map(|tag| xml.matches(tag).count()), [3, 1, 1]);
    assert!(xml.contains("parameters.k: was 1, and is now 2"));
    assert!(xml.contains(&sha256(&folder.read("certs/good.cert.json"))));
    assert_eq!(folder.names(), ["certs", "out.xml", "problems"]);
    folder.check("certs --junit certs/good.cert.json").exits(2).warns("overwrite an input");
    folder.check("certs --junit absent/out.xml").exits(2).warns("no folder");
}

#[test]
fn the_small_binary_stands_in_for_the_large() {
    let folder = Folder::with_decay();
    let alone = folder.check("decay.cert.json --problem decay.toml").exits(0);
    assert_eq!(folder.check("check decay.cert.json --problem decay.toml"), alone);
    #[cfg(feature = "full")]
    assert_eq!(folder.tubecert("check decay.cert.json --problem decay.toml"), alone);
}

#[cfg(unix)]
#[test]
fn a_link_back_to_a_folder_is_not_followed() {
    let folder = project(&["a"]);
    std::os::unix::fs::symlink(folder.path("certs"), folder.path("certs/again")).unwrap();
    folder.check("certs").exits(0).prints("1 valid");
}
