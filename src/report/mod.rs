//! Pages, plots and tables for people to read. Untrusted: every figure that is called proved is copied
//! from a [`Verdict`](crate::Verdict).

mod assumptions;
mod claim;
pub mod figures;
mod history;
pub mod labels;
mod markup;
pub mod page;
mod plot;
pub mod trajectories;
