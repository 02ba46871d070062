//! The checker accepts what is proved, and rejects all else for the right reason.

mod adjoint;
mod box_range;
mod corpus;
mod euler;
mod expressions;
mod figures;
mod findings;
mod format;
mod fuzz;
mod inequalities;
mod joins;
mod lemmas;
mod limits;
mod linearization;
#[cfg(feature = "full")]
mod mutation;
mod shipped;
mod support;
mod verdict;
