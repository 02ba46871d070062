//! Follows trajectories under a pattern.
//!
//! For speed, [`lanes`] evaluates many at once, [`stepper`] takes them through a slot, and [`batch`] through
//! whole patterns. For the figures that are reported, [`reference`] follows one accurately.

pub mod batch;
pub mod lanes;
pub mod reference;
pub mod stepper;
