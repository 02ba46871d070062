//! `init`, `--help`, completions and schemas.

use serde_json::Value;
use tubecert::Problem;

use crate::support::{DECAY, Folder, edited, shipped};

#[test]
fn init_keeps_a_file_that_exists() {
    let folder = Folder::with_decay();
    folder.tubecert("init decay.toml").exits(2).warns("--force");
    assert_eq!(folder.read("decay.toml"), DECAY);
    folder.tubecert("init decay.toml --force").exits(0);
    assert_eq!(folder.tubecert("init -").exits(0).out, folder.read("decay.toml"));
    folder.tubecert("init a&b.toml").exits(0).prints("certify 'a&b.toml' -o 'a&b.cert.json'");
}

#[test]
fn every_command_has_help_with_an_example() {
    let folder = Folder::new();
    let help = folder.tubecert("--help").exits(0).prints("Examples:").prints("Exit codes:").out;
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> =
        listed.filter_map(|line| line.split_whitespace().next()).filter(|name| *name != "help").collect();
    assert!(commands.contains(&"certify"));
    let manual = std::fs::read_to_string(shipped("docs/commands.md")).unwrap();
    for command in commands {
        folder
            .tubecert(&format!("{command} --help"))
            .exits(0)
            .prints("Example")
            .prints(&format!("  tubecert {command} "));
        assert!(manual.contains(&format!("tubecert {command}")), "{command} is not in the manual");
    }
    folder.check("--help").exits(0).prints("--max-radius");
    folder.tubecert("certfy").exits(2).warns("'certify'");
}

#[test]
fn completions_know_the_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        Folder::new().tubecert(&format!("completions {shell}")).exits(0).prints("max-contraction");
    }
}

#[test]
fn the_shipped_schemas_are_current() {
    for kind in ["problem", "certificate"] {
        let path = format!("schemas/{kind}.schema.json");
        let kept: Value = serde_json::from_slice(&std::fs::read(shipped(&path)).unwrap()).unwrap();
        let printed = Folder::new().tubecert(&format!("schema {kind}")).exits(0).json();
        assert!(kept == printed, "run: cargo run -- schema {kind} > {path}");
    }
}

#[test]
fn the_problem_schema_has_the_keys_that_the_reader_takes() {
    let schema = Folder::new().tubecert("schema problem").json();
    let cases = [
        (&schema, format!("zzz = 1\n{DECAY}")),
        (&schema["properties"]["disturbance"], edited(DECAY, "[disturbance]", "[disturbance]\nzzz = 1")),
        (&schema["properties"]["initial"], format!("{DECAY}zzz = 1")),
        (&schema["properties"]["control"], format!("{DECAY}[control]\nzzz = 1")),
        (&schema["properties"]["objective"], format!("{DECAY}[objective]\nzzz = 1")),
        (&schema["properties"]["synthesis"], format!("{DECAY}[synthesis]\nzzz = 1")),
    ];
    for (table, text) in cases {
        let keys: Vec<&str> = table["properties"].as_object().unwrap().keys().map(String::as_str).collect();
        let shown = Problem::parse(&text).unwrap_err().to_string();
        assert!(shown.ends_with(&format!("the keys here are {}", keys.join(", "))), "{shown}");
    }
}
