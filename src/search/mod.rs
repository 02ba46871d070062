//! Finds tubes, in plain floats. Untrusted: only the checker's verdict on the result counts.
//!
//! For format version 1, a [`scene`] holds the system and its simulated cycle. A step rule ([`ellipsoid`], [`euler`]) closes a
//! [`tube`] about that cycle, and [`entry`] leads the initial set into it with the same rule. The result
//! is a proof or a [`setback`]. `docs/search.md` derives what each stage computes.
//!
//! For version 2, each of [`polynomial`], [`faces`] and [`adjoint`] takes a system and gives an argument with its findings,
//! which is a [`found`]. The pipeline joins those.

pub mod adjoint;
pub mod ellipsoid;
pub mod entry;
pub mod euler;
pub mod faces;
pub mod found;
pub mod polynomial;
pub mod rounding;
pub mod scene;
pub mod setback;
pub mod tube;
