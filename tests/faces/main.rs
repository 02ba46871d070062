//! Rule `faces`, with `walled` and `recast`: what its checker accepts and rejects, and what its search finds.
#![cfg(feature = "full")]

mod support;

mod chains;
mod rows;
mod rule;
mod search;
mod wrappers;
