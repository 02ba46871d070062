//! The problem file that synthesis writes.

use crate::oracle::synthesized;
use crate::support::Folder;

const HEAD: &str = r#"# A tank.
dynamics.x = "μ - x"   # its level
initial.center.x = 0
objective.maximize = "x"
synthesis.slots = 2
"#;

#[test]
fn only_the_pattern_is_added() {
    let control = "\n[control] # the valve\ntau = 0.50\n# Its settings:\ninputs.\"μ\" = [0, \"1/3\"]\n";
    let rest = "\n# Labels.\n[units]\nx = 'm'\n";
    let found = synthesized(&format!("{HEAD}{control}{rest}"));
    assert_eq!(found.text(), format!("{HEAD}{control}pattern.\"μ\" = [\"1/3\", \"1/3\"]\n{rest}"));
    assert_eq!(synthesized(found.text()).text(), found.text());
}

#[test]
fn every_layout_of_the_control_takes_a_pattern() {
    let layouts = [
        "control = { tau = 1, inputs = { 'μ' = [0, 2.5] } } # kept",
        "control.tau = 1 # kept\ncontrol.inputs.μ = [0, 2.5]",
        "[control]\ntau = 1\n# kept\n[control.inputs]\nμ = [0, 2.5]",
        "[control]\ntau = 1\ninputs.μ = [0, 2.5]\n[control.pattern]\n'\u{b5}' = [0, 0] # kept",
        "[control]\ntau = 1\ninputs.μ = [0, 2.5]\npattern.μ = [\n  0, # kept\n  7,\n]",
    ];
    for layout in layouts {
        let found = synthesized(&format!("{HEAD}{layout}"));
        assert!(found.text().starts_with(HEAD) && found.text().contains("# kept"), "{}", found.text());
        assert_eq!(found.problem().statement().control.as_ref().unwrap().pattern[0].values, ["2.5", "2.5"]);
    }
}

#[test]
fn a_long_pattern_is_wrapped() {
    let head = HEAD.replace("slots = 2", "slots = 90");
    let found = synthesized(&format!("{head}control = {{ tau = 0.1, inputs.μ = [0.125] }}"));
    assert_eq!(found.text().matches("0.125").count(), 91);
    assert!(found.text().lines().all(|line| line.len() <= 100), "{}", found.text());
}

#[test]
fn a_pattern_file_moves_into_the_problem() {
    let folder = Folder::new();
    let control = "[control]\n# Measured.\npattern_file = 'u.csv' # in May\ninputs.μ = [0, 1]";
    folder.write("in/a.toml", format!("{}{control}", HEAD.replace("μ - x", "μ - load*x")));
    folder.write("in/u.csv", "duration,load,μ\n1,2,0\n3,4,0\n");
    folder.tubecert("synthesize in/a.toml -o b.toml").exits(0);
    let text = folder.read("b.toml");
    for part in ["durations = [1, 3]", "pattern.load = [2, 4]", "= [1, 1]", "# Measured.", "# in May"] {
        assert!(text.contains(part), "{part} is not in {text}");
    }
    assert!(tubecert::Problem::load(folder.path("b.toml")).is_ok());
}
