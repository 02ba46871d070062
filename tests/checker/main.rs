//! The checker accepts what is proved, and rejects all else for the right reason.

mod corpus;
mod euler;
mod expressions;
mod figures;
mod format;
mod fuzz;
mod inequalities;
mod lemmas;
mod limits;
mod linearization;
#[cfg(feature = "full")]
mod mutation;
mod support;
mod verdict;
