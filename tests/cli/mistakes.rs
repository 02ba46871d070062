//! Each mistake in a problem file is refused, with a caret under its cause.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tubecert::Problem;

use crate::support::{DECAY, Folder, edited};

const SOUND: &str = r#"
[parameters]
gain = 2
drift = [0.9, 1.1]

[definitions]
flow = "gain*x"

[dynamics]
x = "u - flow + w"
y = "x - drift*y + v*d"

[disturbance]
names = ["w"]
radius = 0.01
bounds.d = [-0.1, 0.1]

[initial]
center = { x = 0, y = 1 }
radius = 0.2

[control]
tau = 0.5
pattern.u = [0, 1]
pattern.v = [3, 4]
inputs.u = { min = 0, max = 1, count = 3 }

[safe]
x = [-5, 5]

[objective]
maximize = "x*y"

[synthesis]
grid = 10
domain.x = [0, 2]
horizon = "first"
average.u = [0, 0.7]
"#;

/// The text over the carets of a diagnostic.
fn marked(shown: &str) -> String {
    let lines: Vec<&str> = shown.lines().collect();
    let carets = lines.iter().rposition(|line| line.trim_start().starts_with("| ") && line.ends_with('^'));
    let carets = carets.unwrap_or_else(|| panic!("no caret in {shown}"));
    lines[carets - 1].chars().zip(lines[carets].chars()).filter(|(_, mark)| *mark == '^').map(|(c, _)| c).collect()
}

/// Each case is the text to replace, its replacement, what the carets mark and part of the message.
#[track_caller]
fn refused(cases: &[(&str, &str, &str, &str)]) {
    Problem::parse(SOUND).unwrap();
    for (old, new, cause, words) in cases {
        let shown = Problem::parse(&edited(SOUND, old, new)).expect_err(new).to_string();
        assert!(shown.contains(words), "`{words}` is not in {shown}");
        assert_eq!(marked(&shown), *cause, "{shown}");
    }
}

#[test]
fn a_mistake_exits_2_with_the_file_the_line_and_a_caret() {
    let folder = Folder::with_decay();
    folder.write(
        "decay.toml",
        edited(DECAY, "k = 1", "κ = 1\nkappa = 1").replace("-k*x", "−κ × kapa*x").replace('\n', "\r\n"),
    );
    let run = folder.check("decay.cert.json --problem decay.toml").exits(2);
    let expected = r#"error: unknown name `kapa`
  --> decay.toml:9:11
  |
9 | x = "−κ × kapa*x + w"
  |           ^^^^
  |
  = help: did you mean `kappa`?
"#;
    assert_eq!((run.out.as_str(), run.err.as_str()), ("", expected));
}

#[test]
fn misspelt_keys_and_names_get_a_suggestion() {
    refused(&[
        ("[dynamics]", "[dynamcis]", "dynamcis", "did you mean `dynamics`?"),
        ("center", "centre", "centre", "did you mean `center`?"),
        ("maximize", "maximise", "maximise", "did you mean `maximize`?"),
        ("count", "cuont", "cuont", "did you mean `count`?"),
        ("u - flow", "u - Flow", "Flow", "did you mean `flow`?"),
        ("gain*x", "gain * sqr(x)", "sqr", "did you mean `sqrt`?"),
        ("gain*x", "clip(x, 0, 1)", "clip", "clamp(x, low, high)"),
        ("x = [-5", "flw = [-5", "flw", "did you mean `flow`?"),
        ("y = 1 }", "Y = 1 }", "Y", "did you mean `y`?"),
        ("domain.x", "domain.X", "X", "did you mean `x`?"),
        ("average.u", "average.U", "U", "did you mean `u`?"),
        ("\"first\"", "\"periodc\"", "\"periodc\"", "did you mean `periodic`?"),
        ("maximize = \"x*y\"", "reach.X = 1", "X", "did you mean `x`?"),
        ("radius = 0.2", "period = 1", "period", "at the top of the file"),
        ("[safe]", "[units]\nflaw = 'm'\n[safe]", "flaw", "did you mean `flow`?"),
    ]);
}

#[test]
fn a_discontinuity_is_answered_with_the_nearest_thing_that_works() {
    refused(&[
        ("gain*x", "gain*sign(x)", "sign", "friction as a bounded disturbance"),
        ("gain*x", "if(x > 0, 1, 0)", "if", "min, max or clamp"),
        ("gain*x", "1 if x > 0 else 0", "if", "min, max or clamp"),
        ("gain*x", "gain*(x >= 1)", ">", "a relay as a steep ramp"),
        ("gain*x", "floor(x)", "floor", "bounded disturbance"),
        ("gain*x", "|x|", "|", "abs(x)"),
        ("gain*x", "min(x, 1, 2)", "min(x, 1, 2)", "write min(a, b)"),
        ("gain*x", "clamp(x, 1, 0)", "clamp(x, 1, 0)", "the low end is above"),
    ]);
}

#[test]
fn mistakes_in_a_jump_are_refused() {
    let cases = [
        ("at = 1\nset.x = 0", "1", "must be below the period, 1"),
        ("at = [0, 1.5]\nset.x = 0", "1.5", "must be below the period"),
        ("at = -0.5\nset.x = 0", "-0.5", "cannot be negative"),
        ("at = [0.5, '1/2']\nset.x = 0", "[0.5, '1/2']", "given twice"),
        ("every = 0.3\nset.x = 0", "0.3", "must divide the period"),
        ("every = 0.3333333333333333\nset.x = 0", "0.3333333333333333", "must divide the period"),
        ("every = 0\nset.x = 0", "0", "above 0"),
        ("every = 1e-9\nset.x = 0", "1e-9", "over the limit"),
        ("at = 0\nevery = 1\nset.x = 0", "every", "not both"),
        ("set.x = 0", "[[jump]]", "has no `at`"),
        ("at = 0", "[[jump]]", "has no `set`"),
        ("at = 0\nx = 1", "x", "write set.x = 1"),
        ("at = 0\nset.gain = 1", "gain", "`gain` is not a state"),
        ("at = 0\nset.x = 'x + dose'", "dose", "unknown name"),
        ("at = 0\njitter = 0.1\nset.x = 0", "jitter", "a disturbance in its size"),
        ("when = 'x > 1'\nset.x = 0", "when", "fixed times"),
        ("at = '0.5*drift'\nset.x = 0", "'0.5*drift'", "a disturbance in its size"),
        ("at = [[0.4, 0.6]]\nset.x = 0", "[[0.4, 0.6]]", "cannot be a range"),
    ];
    for (jump, cause, words) in cases {
        refused(&[("[safe]", &format!("[[jump]]\n{jump}\n[safe]"), cause, words)]);
    }
}

#[test]
fn claims_that_do_not_go_together_are_refused() {
    let cases = [
        ("horizon = 5\nprove = 'bounds'", "prove", "does not go with `horizon`"),
        ("horizon = 5\nprove = 'convergence'", "prove", "does not go with `horizon`"),
        ("horizon = 5\nsettle_by = 1", "settle_by", "does not go with `horizon`"),
        ("settle_by = 1", "settle_by", "needs a `target`"),
        ("prove = 'bound'", "'bound'", "did you mean `bounds`?"),
        ("horizon = 0", "0", "above 0"),
        ("horizon = 1e9", "1e9", "over the limit"),
    ];
    for (keys, cause, words) in cases {
        refused(&[("[parameters]", &format!("{keys}\n[parameters]"), cause, words)]);
    }
    refused(&[("x = [-5, 5]", "x = [-5, 5]\nsettle_by = 3", "settle_by", "at the top of the file")]);
}

#[test]
fn impossible_values_are_refused() {
    refused(&[
        ("[-5, 5]", "[5, -5]", "[5, -5]", "low end is above"),
        ("[-5, 5]", "[inf, 5]", "[inf, 5]", "low end is above"),
        ("[0.9, 1.1]", "[1.1, 0.9]", "[1.1, 0.9]", "low end is above"),
        ("[-0.1, 0.1]", "[0.1, -0.1]", "[0.1, -0.1]", "low end is above"),
        ("[0, 0.7]", "[0.7, 0]", "[0.7, 0]", "low end is above"),
        ("center = { x = 0, y = 1 }\nradius = 0.2", "box = { x = [0, 1], y = [2, 1] }", "[2, 1]", "low end is above"),
        ("min = 0, max = 1", "min = 1, max = 0", "{ min = 1, max = 0, count = 3 }", "low end is above"),
        ("radius = 0.2", "radius = -0.2", "-0.2", "cannot be negative"),
        ("radius = 0.01", "radius = -0.01", "-0.01", "cannot be negative"),
        ("gain = 2", "gain = nan", "nan", "NaN"),
        ("[-5, 5]", "[nan, 5]", "nan", "NaN"),
        ("[-0.1, 0.1]", "[-inf, 0.1]", "-inf", "must be finite"),
        ("gain = 2", "gain = \"3 + 1/0\"", "1/0", "undefined"),
        ("gain = 2", "gain = 1e-999", "1e-999", "not a number from"),
        ("gain = 2", "gain = true", "true", "takes a number"),
        ("tau = 0.5", "tau = 0", "0", "above 0"),
        ("tau = 0.5", "durations = [1, -2]", "-2", "above 0"),
        ("[3, 4]", "[3, \"x\"]", "\"x\"", "must be a constant"),
        ("y = 1 }", "y = \"t\" }", "\"t\"", "must be a constant"),
        ("count = 3", "count = 2.5", "2.5", "whole number"),
        ("grid = 10", "grid = 1", "1", "whole number from 2"),
        ("[0, 2]", "[2, 2]", "[2, 2]", "no width"),
    ]);
}

#[test]
fn parts_that_are_missing_or_disagree_are_refused() {
    refused(&[
        ("x = 0, y = 1", "x = 0", "center", "the state `y` is missing"),
        ("[3, 4]", "[3, 4, 5]", "[3, 4, 5]", "3 values, but `u` has 2"),
        ("[3, 4]", "[]", "[]", "at least one slot"),
        ("grid = 10", "slots = 4", "4", "4 slots, but `u` has 2"),
        ("tau = 0.5", "", "control", "has no `tau`"),
        ("tau = 0.5", "tau = 0.5\ndurations = [1, 1]", "tau", "not both"),
        ("pattern.u = [0, 1]\npattern.v = [3, 4]", "", "tau", "number of slots is not known"),
        ("radius = 0.01", "", "disturbance", "has no `radius`"),
        ("radius = 0.2", "box = { x = [0, 1], y = [0, 1] }", "center", "not both"),
        ("[parameters]", "period = 3\n[parameters]", "3", "differs from the slots' total"),
        ("maximize = \"x*y\"", "maximize = 'x'\nminimize = 'y'", "minimize", "give one of"),
        ("gain = 2", "gain = 2\nx = 1", "x", "declared twice"),
        ("gain = 2", "gain = 2\ngain = 3", "gain", "only once"),
        ("gain = 2", "gain = 2\nμ = 1\n\u{b5} = 2", "\u{b5}", "look alike"),
        ("gain = 2", "gain = 2\nk-on = 1", "k-on", "cannot be a name"),
        ("\"gain*x\"", "\"gain*back\"\nback = \"1 + flow\"", "flow", "in terms of itself"),
    ]);
    assert!(Problem::parse("").unwrap_err().message().contains("has no `dynamics`"));
    let forced = edited(&edited(DECAY, "period = 1", ""), "+ w", "+ sin(t)");
    assert!(Problem::parse(&forced).unwrap_err().message().contains("give a `period`"));
}

#[test]
fn slips_in_notation_are_explained() {
    refused(&[
        ("gain*x", "2x", "x", "write products with `*`"),
        ("gain*x", "2 (x + 1)", "(", "write products with `*`"),
        ("gain*x", "1 000*x", "000", "expected an operator"),
        ("gain*x", "x * * 2", "*", "expected a number"),
        ("gain*x", "x *+* 2", "*", "expected a number"),
        ("gain*x", "gain*(x", "\"", "ends before `)`"),
        ("gain*x", "0,5*x", ",", "with a point"),
        ("gain = 2", "gain = 2,5", ",", "with a point"),
        ("x = 0,", "x = 0,5,", ",", "with a point"),
        ("[-0.1, 0.1]", "[0,1, 0,2]", "[0,1, 0,2]", "with a point"),
        ("[3, 4]", "[3,5, 4,5]", "[3,5, 4,5]", "decimal commas"),
    ]);
    refused(&[
        ("gain*x", "gainx", "gainx", "did you mean `gain*x`?"),
        ("gain*x", "np.sin(x)", "np", "without `np.`"),
        ("gain = 2", "gain = 'NaN'", "NaN", "finite number"),
        ("pattern.u = [0, 1]\npattern.v = [3, 4]", "pattern = [0, 1]", "[0, 1]", "pattern.NAME = "),
        ("bounds.d", "d", "d", "write bounds.d = "),
    ]);
    let lines = [
        ("gain = 1/400", "in quotes"),
        ("gain = -x", "in quotes"),
        ("gain = 1×10⁻³", "1e-3"),
        ("gain = .5", "both sides"),
        ("x' = 2", "name alone"),
        ("gain: 2", "key = value"),
        ("gain = 2 kg", "no unit"),
        ("gain = 2;", "no `;`"),
        ("gain = 2 // high", "starts with `#`"),
        ("% high", "starts with `#`"),
        ("gain = (1, 2)", "square brackets"),
        ("gain = [1 2]", "commas between"),
        ("gain = NaN", "finite number"),
        ("gain = [-Inf, 2]", "lower case"),
        ("gain = \"C:\\Users\"", "single quotes"),
        ("```toml", "remove this line"),
        ("<<<<<<< HEAD", "merge conflict"),
    ];
    for (line, advice) in lines {
        let shown = Problem::parse(&edited(SOUND, "gain = 2", line)).unwrap_err().to_string();
        assert!(shown.contains(advice), "{shown}");
    }
}

#[test]
fn a_period_must_be_one_of_the_equations() {
    refused(&[
        ("gain*x", "gain*x + sin(t)", "control", "1 is not a period of `sin(t)`, in the derivative of `x`"),
        ("x*y", "x*t", "control", "not a period of `x*t`, in the objective"),
    ]);
    let rounded = edited(&edited(DECAY, "+ w", "+ cos(1.2*t)"), "period = 1", "period = 5.23598776");
    assert_eq!(marked(&Problem::parse(&rounded).unwrap_err().to_string()), "5.23598776");
}

#[test]
fn oversized_problems_are_refused() {
    let chain: String = (0..5000).map(|k| format!("d{k} = 'd{}'\n", k + 1)).collect();
    let long = "1+".repeat(5000);
    let cases = [
        (edited(SOUND, "gain*x", &format!("{}x{}", "(".repeat(5000), ")".repeat(5000))), "nest over"),
        (edited(SOUND, "gain*x", &format!("{}x", "-".repeat(5000))), "nest over"),
        (edited(SOUND, "gain*x", &"x+".repeat(50_000)), "bytes"),
        (edited(SOUND, "flow = \"gain*x\"", &format!("flow = 'd0'\n{chain}d5000 = 'x'")), "nest over"),
        (edited(SOUND, "gain = 2", &format!("gain = {}", "[".repeat(100_000))), "recurs"),
        (edited(SOUND, "count = 3", "count = 1_000_000_000_000"), "whole number"),
        (format!("{DECAY}[control]\ntau = '{long}1'\n[synthesis]\nslots = 100000"), "too large"),
        (format!("{DECAY}#{}", "x".repeat(5 << 20)), "limit of 4 MiB"),
    ];
    let folder = Folder::with_decay();
    for (text, words) in cases {
        // In a folder, the problem is read on a worker thread, with its smaller stack.
        let run = folder.write("decay.toml", text).check(". --problem .").exits(2).warns(words);
        assert!(run.err.len() < 2000, "{}", run.err.len());
    }
}

#[test]
fn an_unreadable_problem_exits_2() {
    Folder::with_decay().check("decay.cert.json --problem absent.toml").exits(2).warns("cannot read absent.toml");
}

const FRAGMENTS: [&str; 32] = [
    "\"", "'", "\"\"\"", "\\", "\n", "\r", "#", "[", "]", "{", "}", ",", ".", "=", "−", "μ", "²", "“", "”", "∞",
    "\u{200b}", "\u{1b}", "\u{a0}", "e", "9", "(", ")", "^", "t", " ", "inf", "",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_damaged_problem_is_read_or_refused_with_a_place(
        damage in prop::collection::vec((0..SOUND.len(), 0..3_usize, prop::sample::select(&FRAGMENTS[..])), 1..4)
    ) {
        let mut text: Vec<char> = SOUND.chars().collect();
        for (at, length, fragment) in damage {
            text.splice(at.min(text.len())..(at + length).min(text.len()), fragment.chars());
        }
        let text: String = text.into_iter().collect();
        match Problem::parse(&text) {
            Ok(problem) => prop_assert!(!problem.states().is_empty()),
            Err(error) => {
                let shown = error.to_string();
                prop_assert!(error.line().is_some() || shown.contains("the problem has no"), "{shown}");
                prop_assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
            }
        }
    }
}
