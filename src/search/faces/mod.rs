//! Finds arguments by rule `faces`, as `docs/search-faces.md` describes. Untrusted.
//!
//! A `survey` and the system's `normals` and `walls` give a `template` of faces. A `march` carries a `section` of that
//! through one `task` after another: it turns the `frame`, and solves for each `step` with the speeds that `climb` finds on
//! a `hull`. `laps` closes one such tube and `union` many, and `gaps` adds convergence. `plan` splits the constants, and
//! `stages` orders the attempts, some of them in other `coordinates`. `chains` is a search of its own, for tight bounds.

mod chains;
mod climb;
mod coordinates;
mod frame;
mod gaps;
mod hull;
mod laps;
mod march;
mod normals;
mod plan;
mod section;
mod stages;
mod step;
mod survey;
mod task;
mod template;
mod union;
mod walls;

pub use coordinates::logarithms;
pub use stages::{EFFORTS, by_chains, prove};
pub use walls::{has_walls, walled};

use super::found::Found;
