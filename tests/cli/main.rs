//! The problem file and the command line, as a user meets them.

mod support;
mod written;

mod claims;
mod examples;
mod faults;
mod gate;
mod mistakes;
mod names;
mod pattern_file;
mod period;
mod released;
mod saved_forms;
mod schedule;
mod stale;
mod truth;
mod untrusted_text;

#[cfg(feature = "full")]
mod certify;
#[cfg(feature = "full")]
mod events;
#[cfg(feature = "full")]
mod export;
#[cfg(feature = "full")]
mod getting_started;
#[cfg(feature = "full")]
mod manual;
#[cfg(feature = "full")]
mod terminal;
