//! Names that are not what they appear to be.

use std::collections::BTreeMap;
use std::fmt;

use super::{FUNCTIONS, KINKS, Statement};

/// Letters that are drawn like a Latin one, and those Latin letters: Cyrillic, Greek, and two signs.
const LOOK_ALIKES: [(&str, &str); 4] = [
    ("аеорсухіјѕһԁԛԝӏү", "aeopcyxijshdqwly"),
    ("АВЕКМНОРСТХУІЈЅԚԜҮӀ", "ABEKMHOPCTXYIJSQWYI"),
    ("ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοϲϳ", "ABEZHIKMNOPTYXocj"),
    ("\u{212a}\u{b5}\u{2126}\u{212b}ГПФ", "KμΩÅΓΠΦ"),
];

/// Unicode's default ignorable code points, and its other letters that are blank.
fn is_invisible(c: char) -> bool {
    matches!(u32::from(c),
        0xad | 0x34f | 0x61c | 0x115f | 0x1160 | 0x17b4 | 0x17b5 | 0x180b..=0x180f | 0x200b..=0x200f
        | 0x202a..=0x202e | 0x2060..=0x206f | 0x3164 | 0xfe00..=0xfe0f | 0xfeff | 0xffa0 | 0xfff0..=0xfff8
        | 0x13441 | 0x13442 | 0x1bca0..=0x1bca3 | 0x1d173..=0x1d17a | 0xe0000..=0xe0fff)
}

fn is_raised_digit(c: char) -> bool {
    "⁰¹²³⁴⁵⁶⁷⁸⁹".contains(c)
}

fn is_raised_letter(c: char) -> bool {
    matches!(u32::from(c),
        0x2b0..=0x2b8 | 0x2e0..=0x2e4 | 0x1d2c..=0x1d61 | 0x1d78 | 0x1d9b..=0x1dbf | 0x2071 | 0x207f | 0x2c7d
        | 0xa7f2..=0xa7f4 | 0x10780..=0x107ba)
}

/// Why a name would mislead a reader, if it would. `is_declared` tells the problem's other names.
pub(super) fn disguise(name: &str, is_declared: impl Fn(&str) -> bool) -> Option<String> {
    if let Some(c) = name.chars().find(|&c| is_invisible(c)) {
        return Some(format!("it has the invisible character U+{:04X}", u32::from(c)));
    }
    let base = name.find(is_raised_letter).map(|end| &name[..end]);
    let is_power = base.is_some_and(|base| is_declared(base) || ["e", "t", "pi"].contains(&base));
    (is_power || name.contains(is_raised_digit)).then(|| "its superscript would be read as a power".into())
}

/// Two different names that are drawn alike, such as a Latin and a Cyrillic `x`. One may be built in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Twins(pub [String; 2]);

impl fmt::Display for Twins {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [first, second] = &self.0;
        write!(out, "`{first}` and `{second}` look alike, but are different names")?;
        let described = |c: char| {
            let script = match u32::from(c) {
                0..0x80 => "the Latin ",
                0x370..0x400 => "the Greek ",
                0x400..0x530 => "the Cyrillic ",
                _ => "",
            };
            format!("{script}{c} (U+{:04X})", u32::from(c))
        };
        let difference = first.chars().zip(second.chars()).find(|(a, b)| a != b);
        difference.map_or(Ok(()), |(a, b)| write!(out, ": one has {}, and the other {}", described(a), described(b)))
    }
}

impl Statement {
    /// Every name that it declares.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        let Self { dynamics, parameters, definitions, uncertain, disturbance_box, .. } = self;
        (dynamics.iter().chain(parameters).chain(definitions).map(|named| &named.name))
            .chain(uncertain.iter().chain(disturbance_box).map(|ranged| &ranged.name))
            .chain(self.disturbance_ball.iter().flat_map(|ball| &ball.names))
            .chain(self.control.iter().flat_map(|control| &control.pattern).map(|input| &input.name))
            .map(String::as_str)
    }

    /// Each name that looks like an earlier one, or like a built-in one.
    pub fn twins(&self) -> Vec<Twins> {
        let letters: BTreeMap<char, char> =
            LOOK_ALIKES.iter().flat_map(|(others, plain)| others.chars().zip(plain.chars())).collect();
        let built_in = FUNCTIONS.map(|(name, _)| name).into_iter().chain(KINKS.map(|(name, _)| name));
        let mut first_by_look = BTreeMap::new();
        let twins = built_in.chain(["t", "pi"]).chain(self.names()).filter_map(|name| {
            let look: String = name.chars().map(|c| *letters.get(&c).unwrap_or(&c)).collect();
            let first = *first_by_look.entry(look).or_insert(name);
            (first != name).then(|| Twins([first.into(), name.into()]))
        });
        twins.collect()
    }
}
