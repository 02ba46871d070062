//! The problem file and the command line, as a user meets them.

mod support;

mod examples;
mod gate;
mod mistakes;
mod names;
mod pattern_file;
mod period;
mod saved_forms;
mod schedule;
mod stale;
mod untrusted_text;

#[cfg(feature = "full")]
mod certify;
#[cfg(feature = "full")]
mod export;
#[cfg(feature = "full")]
mod getting_started;
#[cfg(feature = "full")]
mod manual;
#[cfg(feature = "full")]
mod terminal;
