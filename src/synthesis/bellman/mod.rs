//! Dynamic programming.
//!
//! A [`course`] says what is minimised. The [`value`] function is solved backwards on a [`grid`], and guides
//! the [`forward`] pass from one start, or [`all_starts`] from every grid point.

pub mod all_starts;
pub mod course;
pub mod forward;
pub mod grid;
pub mod value;
