//! A scratch folder to run the commands in, and one small problem with a proof that is written out.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};
use tubecert::Problem;

pub const DECAY: &str = r#"
period = 1

[parameters]
k = 1

[dynamics]
x = "-k*x + w"

[disturbance]
bounds.w = [-0.1, 0.1]

[initial]
center = { x = 0 }
radius = 0.25
"#;

/// A certificate for `DECAY`, or for a problem that adds to it without changing the flow. It needs no
/// search: the squared radius falls from 0.07 to 0.039, and on the cycle from 0.04 to 0.039.
pub fn certificate_for(problem: &str) -> Value {
    let problem = Problem::parse(problem).unwrap_or_else(|error| panic!("{error}"));
    let segments = problem.system().segments.len();
    let tube = |first: f64, rate: Option<Value>| {
        let step = |k: usize| {
            let shape = first + (0.039 - first) * (k + 1) as f64 / segments as f64;
            let mut step = json!({"span": [k, 0, 1], "center": [[0]], "exponents": [0], "shape": [[shape]], "weights": [0.001, 0.5]});
            step.as_object_mut().unwrap().extend(rate.clone().map(|rate| ("rate".to_owned(), rate)));
            step
        };
        json!({"periods": 1, "start": {"center": [0], "shape": [first]}, "steps": (0..segments).map(step).collect::<Value>()})
    };
    let range = json!([{"name": problem.states()[0], "range": [-1, 1]}]);
    json!({
        "format": "tubecert-certificate",
        "version": 1,
        "problem": problem.statement(),
        "claim": {"periods": 1, "entry_time": 1.5, "radius": 1, "contraction": 0.9, "range": range, "cycle_range": range},
        "proof": {"ellipsoid": {
            "entry": {"cell": {"ball_weight": 1, "weights": [0], "tube": tube(0.07, None)}},
            "cycle": tube(0.04, Some(json!({"value": -0.9, "weights": [0.001]}))),
        }},
    })
}

/// `text` with `old`, which must be in it, replaced.
#[track_caller]
pub fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "`{old}` is not in {text}");
    text.replace(old, new)
}

pub fn shipped(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with `decay.toml` and `decay.cert.json`.
    pub fn with_decay() -> Self {
        let folder = Self::new();
        folder.write("decay.toml", DECAY).write("decay.cert.json", certificate_for(DECAY).to_string());
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The names in the folder, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = self.0.path().read_dir().unwrap();
        let mut names: Vec<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// A program to run here, with arguments that single spaces part.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.0).args(arguments.split(' ').filter(|word| !word.is_empty()));
        command.env_remove("CLICOLOR_FORCE");
        command
    }

    /// Runs `tubecert-check`.
    pub fn check(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(env!("CARGO_BIN_EXE_tubecert-check"), arguments))
    }

    #[cfg(feature = "full")]
    pub fn tubecert(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(env!("CARGO_BIN_EXE_tubecert"), arguments))
    }
}

#[derive(Debug, PartialEq)]
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.out, self.err);
        self
    }

    /// Requires the text on standard output.
    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.out.contains(text), "`{text}` is not in:\n{}", self.out);
        self
    }

    /// Requires the text on standard error.
    #[track_caller]
    pub fn warns(self, text: &str) -> Self {
        assert!(self.err.contains(text), "`{text}` is not in:\n{}", self.err);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap()
    }

    #[track_caller]
    pub fn json_lines(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}
