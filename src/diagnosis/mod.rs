//! Tells a claim that looks false from one that merely was not proved, and says what to try.

mod domain;
mod falsify;
mod text;
mod words;

pub use domain::undefined_at_start;
pub use falsify::falsify;
pub use words::{of_no_orbit, of_setback};
