//! Synthesis, against answers that are worked out here by other means.
#![cfg(feature = "full")]

#[allow(dead_code)]
#[path = "../cli/support.rs"]
mod support;

mod all_starts;
mod bounds;
mod command;
mod events;
mod examples;
mod horizons;
mod optimality;
mod oracle;
mod rewriting;
