//! However a problem is saved, typed or laid out, it is the same problem.

use serde_json::json;
use tubecert::Problem;
use tubecert::problem::Statement;

use crate::support::{DECAY, Folder, edited};

const CLEAN: &str = r#"# Température, in °C
name = "Réacteur"

[parameters]
a = -1.5
b = 1000.5
"μ" = 16

[dynamics]
x = "a*x + μ*y^2 - u/b + w1"
y = "-y + w2 + sin(2*pi*t)"

[disturbance]
names = ["w1", "w2"]
radius = 0.01

[initial]
center = { x = 0, y = 1 }

[control]
tau = 0.5
pattern.u = [0, 1]

[safe]
x = [-inf, 5]
y = [-3, inf]
"#;

#[track_caller]
fn loaded(bytes: impl AsRef<[u8]>) -> Statement {
    let folder = Folder::new();
    folder.write("p.toml", bytes);
    Problem::load(folder.path("p.toml")).unwrap_or_else(|error| panic!("{error}")).statement().clone()
}

#[test]
fn encodings_and_line_ends_do_not_matter() {
    let marked = format!("\u{feff}{CLEAN}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let windows_1252 = CLEAN.replace('μ', "\u{b5}").chars().map(|c| u8::try_from(c).unwrap()).collect();
    let forms = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        CLEAN.replace('\n', "\r\n").into_bytes(),
        CLEAN.replace('\n', "\r").into_bytes(),
        windows_1252,
        [b"name = 'R\xe9acteur' # 20 \xc2\xb0C", CLEAN.split_once("acteur\"").unwrap().1.as_bytes()].concat(),
        [b"# \x93pasted\x94 \x96 caf\xe9\n", CLEAN.as_bytes()].concat(),
    ];
    for (k, form) in forms.iter().enumerate() {
        assert_eq!(loaded(form), loaded(CLEAN), "form {k}");
    }
}

#[test]
fn spelling_and_layout_do_not_matter() {
    let changes = [
        ("y^2", "y ** 2"),
        ("y^2", "y²"),
        ("a*x", "a × x"),
        ("a*x", "+a·x"),
        ("- u/b", "− u ÷ b"),
        ("-1.5", "−1.5"),
        ("-1.5", "\"- 15e-1\""),
        ("2*pi", "2.0*π"),
        ("\"μ\"", "μ"),
        ("\"μ\"", "\u{b5}"),
        ("μ*y", "\u{b5}*\u{200b}y"),
        ("b = 1000.5", "b\u{a0}=\t+1_000.50  # “a” comment, isn't it"),
        ("= 16", "= 0x10"),
        ("= 16", "= 1.6E+1"),
        ("x = 0,", "x = -0.0,"),
        ("\"-y + w2 + sin(2*pi*t)\"", "“-y + w2 + sin(2*pi*t)”"),
        ("\"-y + w2 + sin(2*pi*t)\"", "'''\n  -y + w2\n  + sin( 2 * pi * t )'''"),
        ("a = -1.5\nb = 1000.5", "b = 1000.5\na = -1.5"),
        ("[\"w1\", \"w2\"]", "['w2', 'w1']"),
        ("center = { x = 0, y = 1 }", "radius = 0\n[initial.center]\ny = 1\nx = 0"),
        ("{ x = 0, y = 1 }", "[0, 1]"),
        ("tau = 0.5", "durations = [0.5, \"0.50\"]"),
        ("x = [-inf, 5]\ny = [-3, inf]", "y = [-3, +inf]\nx = [\"-inf\", 5.0]"),
        ("-inf", "−∞"),
    ];
    for (old, new) in changes {
        assert_eq!(loaded(edited(CLEAN, old, new)), loaded(CLEAN), "{new}");
    }
}

#[test]
fn the_order_of_the_states_matters() {
    let (x, y) = ("x = \"a*x + μ*y^2 - u/b + w1\"\n", "y = \"-y + w2 + sin(2*pi*t)\"\n");
    let swapped = Problem::parse(&edited(CLEAN, &format!("{x}{y}"), &format!("{y}{x}"))).unwrap();
    assert_eq!(swapped.states(), ["y", "x"]);
    assert_eq!(json!(swapped.statement().initial)["ball"]["center"], json!(["1", "0"]));
}

#[test]
fn the_statement_stays_readable() {
    let statement = loaded(edited(CLEAN, "a*x + μ*y^2 - u/b + w1", "a * x+μ*y⁻¹*-2.50-( u/b )+w1"));
    assert_eq!(statement.dynamics[0].value, "a*x + μ*y^-1*-2.5 - (u/b) + w1");
}

#[test]
fn a_number_never_goes_through_a_float() {
    let digits = "0.1000000000000000000000000000001";
    assert_eq!(loaded(edited(DECAY, "k = 1", &format!("k = {digits}"))).parameters[0].value, digits);
    assert_eq!(loaded(edited(DECAY, "k = 1", "k = 9007199254740993")).parameters[0].value, "9.007199254740993e15");
}

#[test]
fn a_derivative_can_be_a_bare_number() {
    assert_eq!(loaded(edited(DECAY, "\"-k*x + w\"", "-2.50")).dynamics[0].value, "-2.5");
}

#[test]
fn a_declared_name_hides_a_built_in() {
    let statement = loaded(edited(&edited(DECAY, "k = 1", "t = 1\nexp = 2"), "-k*x", "-t*exp*x"));
    assert_eq!(statement.dynamics[0].value, "-t*exp*x + w");
}

#[test]
fn labels_are_kept() {
    let statement = loaded(format!("name = 'Tank'\ndescription = 'It drains.'\nunits = {{ x = 'm', t = 's' }}{DECAY}"));
    assert_eq!((statement.name.unwrap(), statement.description.unwrap()), ("Tank".into(), "It drains.".into()));
    assert_eq!(json!(statement.units), json!([{"name": "t", "unit": "s"}, {"name": "x", "unit": "m"}]));
}

#[test]
fn accents_may_be_separate_characters() {
    let composed = CLEAN.replace('μ', "ẋ");
    assert_eq!(loaded(composed.replace('ẋ', "x\u{307}").replace('é', "e\u{301}")), loaded(&composed));
}

#[test]
fn another_code_page_is_refused_outside_comments() {
    let cyrillic = b"\xd0\xe5\xe0\xea\xf2\xee\xf0";
    assert_eq!(loaded([b"# ", &cyrillic[..], b"\n", DECAY.as_bytes()].concat()), loaded(DECAY));
    let folder = Folder::with_decay();
    folder.write("a.toml", [b"name = '", &cyrillic[..], b"'", DECAY.as_bytes()].concat());
    folder.check("decay.cert.json --problem a.toml").exits(2).warns("a.toml:1:9").warns("save the file as UTF-8");
}

#[test]
fn whole_numbers_may_be_written_without_spaces() {
    for (list, slots) in [("[2,5,3,5]", 4), ("[0,1, 0,1]", 4), ("[\n2,5,3,\n2,5,3]", 6)] {
        assert_eq!(loaded(edited(CLEAN, "[0, 1]", list)).control.unwrap().durations.len(), slots);
    }
}
