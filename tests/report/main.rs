//! `tubecert report` and `tubecert simulate`, as a user meets them.
#![cfg(feature = "full")]

#[allow(dead_code)]
#[path = "../cli/support.rs"]
mod support;

#[allow(dead_code)]
#[path = "../cli/written.rs"]
mod written;

mod claims;
mod drawing;
mod page;
mod plots;
mod simulate;
mod untrusted_text;
