//! What a problem has that its author could change.

use crate::problem::{System, Uncertain};

/// What to write if only convergence stands in the way.
pub const BOUNDS_ONLY: &str = "write `prove = \"bounds\"` at the top of the file, to claim the ranges and bounds alone";

/// The advice, with the sets in question and the word that `--maximize` has for each.
fn shrink_any(sets: [(bool, &str, &str); 3]) -> Option<String> {
    let present: Vec<_> = sets.iter().filter(|(is_wide, ..)| *is_wide).collect();
    let names: Vec<&str> = present.iter().map(|(_, name, _)| *name).collect();
    let options: Vec<String> = present.iter().map(|(.., option)| format!("--maximize {option}")).collect();
    let (names, options) = (names.join(" or "), options.join(" or "));
    (!present.is_empty()).then(|| format!("shrink {names} ({options} finds how much can be proved)"))
}

/// Advises shrinking each set that has any width, if one has. The initial set is left out where it plays no part.
pub fn shrink(system: &System, initial_set_matters: bool) -> Option<String> {
    let (constants, disturbances) = system.uncertain.split_at(system.constants);
    let is_wide = |parts: &[Uncertain]| parts.iter().any(|part| part.half.low() > 0.0);
    shrink_any([
        (initial_set_matters && is_wide(&system.initial.axes), "the initial set", "initial"),
        (is_wide(constants), "the parameter ranges", "parameters"),
        (is_wide(disturbances), "the disturbance", "disturbance"),
    ])
}

/// The part of the design that is easiest to change.
pub fn redesign(system: &System) -> String {
    let has_pattern = system.segments.iter().any(|segment| !segment.inputs.is_empty());
    if has_pattern { "change the pattern" } else { "change the design" }.to_owned()
}

/// The suggestions that apply, as alternatives.
pub fn either(suggestions: impl IntoIterator<Item = Option<String>>) -> String {
    suggestions.into_iter().flatten().collect::<Vec<_>>().join(", or ")
}
