//! The strategies, in the order in which they are tried: the cheap and likely ones first.

use super::large;
use super::tubes::{Recipe, Shape};
use crate::Rule;
use crate::problem::{Scope, System};
use crate::search::polynomial::Effort;

/// A constant whose range is over this share of its size suits rule `ellipsoid` badly, which follows it to first order.
const WIDE_RANGE: f64 = 0.13;

#[derive(Clone, Copy)]
pub enum Method {
    /// Format version 1.
    Tubes(Recipe),
    Adjoint,
    Polynomials(Effort),
    Logarithms(Effort),
    Focusing(Effort),
    Faces(usize),
    Chains(usize),
    Tightening(Effort),
    /// Looks for a trajectory that makes further effort pointless.
    Hunt,
}

/// Which problems a strategy is for, among those that its method can take.
#[derive(Clone, Copy, PartialEq)]
pub enum When {
    Always,
    /// No constant has a wide range.
    Narrow,
    /// The claim is bounds for all time, which need no cycle, or it is not.
    Bounds,
    NotBounds,
    /// The user has chosen rule `euler`, or has not.
    Euler,
    NotEuler,
    /// The first attempt by polynomials ran out of work, or it did not.
    Dear,
    NotDear,
}

/// How far down the table a search goes.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Persistence {
    /// For a figure in the explanation of a failure.
    Quick,
    /// For one of many scales. Near the true limit, no effort is enough.
    Brief,
    /// The same for one of many patterns. A nonlinear system that suits format version 1 gets no other, whose failures take seconds.
    Candidate,
    Full,
}

#[derive(Clone, Copy)]
pub struct Strategy {
    pub method: Method,
    pub when: When,
    /// The least persistence with which it is tried.
    pub from: Persistence,
}

const fn tubes(shape: Shape, margin: f64, cells: usize) -> Method {
    Method::Tubes(Recipe { shape, margin, cells })
}

pub const FIRST_BALLS: Recipe = Recipe { shape: Shape::Balls { rate_weight: 0.0 }, margin: 0.05, cells: 16 };

/// Two hundred million units of work take about a second.
const FIRST: Effort =
    Effort { tolerance: 1e-2, lenience: 100.0, focus: None, is_strict: true, splits: 0, work: 600_000_000 };
const COARSE: Effort = Effort { tolerance: 4e-2, lenience: 25.0, work: 2_500_000_000, ..FIRST };
const SPLITTING: Effort = Effort { lenience: 25.0, splits: 4, work: 3_000_000_000, ..FIRST };
const HELPING: Effort = Effort { tolerance: 3e-3, lenience: 10.0, is_strict: false, work: 400_000_000, ..FIRST };
const LAST: Effort = Effort { tolerance: 1e-3, lenience: 30.0, splits: 6, work: 50_000_000_000, ..FIRST };
const LAST_COARSE: Effort = Effort { splits: LAST.splits, work: LAST.work, ..COARSE };

#[rustfmt::skip]
pub const STRATEGIES: [Strategy; 26] = {
    use {Method::*, Persistence::*, Shape::*, When::*};
    [
        Strategy { method: tubes(Ellipsoids, 0.012, 16),                   when: Narrow,    from: Quick },
        Strategy { method: Adjoint,                                        when: Always,    from: Quick },
        Strategy { method: tubes(ReaimedEllipsoids, 0.012, 16),            when: Narrow,    from: Quick },
        Strategy { method: Tubes(FIRST_BALLS),                             when: Euler,     from: Quick },
        Strategy { method: Faces(0),                                       when: Bounds,    from: Quick },
        Strategy { method: Polynomials(FIRST),                             when: Always,    from: Quick },
        Strategy { method: Faces(0),                                       when: NotBounds, from: Quick },
        Strategy { method: Tightening(HELPING),                            when: NotDear,   from: Full },
        Strategy { method: Hunt,                                           when: Always,    from: Brief },
        Strategy { method: Logarithms(FIRST),                              when: Always,    from: Brief },
        Strategy { method: tubes(Ellipsoids, 0.012, 200),                  when: Always,    from: Brief },
        Strategy { method: Faces(1),                                       when: Bounds,    from: Full },
        Strategy { method: Polynomials(COARSE),                            when: Dear,      from: Full },
        Strategy { method: Chains(0),                                      when: NotDear,   from: Full },
        Strategy { method: Faces(1),                                       when: NotBounds, from: Full },
        Strategy { method: Polynomials(SPLITTING),                         when: NotDear,   from: Full },
        Strategy { method: Polynomials(HELPING),                           when: NotDear,   from: Full },
        Strategy { method: Focusing(HELPING),                              when: NotDear,   from: Full },
        Strategy { method: Tubes(FIRST_BALLS),                             when: NotEuler,  from: Brief },
        Strategy { method: tubes(Balls { rate_weight: 2.0 }, 0.04, 200),   when: Always,    from: Brief },
        Strategy { method: Chains(1),                                      when: Always,    from: Full },
        Strategy { method: Faces(2),                                       when: Always,    from: Full },
        Strategy { method: tubes(ReaimedEllipsoids, 0.004, 4096),          when: Always,    from: Brief },
        Strategy { method: tubes(Balls { rate_weight: 5.0 }, 0.012, 4096), when: Euler,     from: Brief },
        Strategy { method: Polynomials(LAST),                              when: NotDear,   from: Full },
        Strategy { method: Polynomials(LAST_COARSE),                       when: Dear,      from: Full },
    ]
};

/// What is tried after a proof of version 1 whose ranges pass a wall.
pub const WITH_WALLS: [Method; 2] =
    [Method::Polynomials(Effort { tolerance: 2e-3, work: FIRST.work / 10, ..FIRST }), Method::Faces(0)];

fn has_wide_constant(system: &System) -> bool {
    system.uncertain[..system.constants]
        .iter()
        .any(|each| 2.0 * each.half.middle() > WIDE_RANGE * each.range.magnitude())
}

impl Strategy {
    /// Whether it is worth its time on each pattern that synthesis tries.
    pub fn suits_candidate(self, system: &System) -> bool {
        matches!(self.method, Method::Tubes(_) | Method::Adjoint | Method::Hunt)
            || system.dynamics.nonlinear.is_empty()
            || system.needs_version_2()
            || has_wide_constant(system)
    }

    pub fn suits(self, system: &System, rule: Rule, is_dear: bool) -> bool {
        let is_possible = match self.method {
            Method::Tubes(Recipe { shape, .. }) => {
                let own = if matches!(shape, Shape::Balls { .. }) { Rule::Euler } else { Rule::Ellipsoid };
                !system.needs_version_2() && [own, Rule::Auto].contains(&rule)
            }
            Method::Adjoint => rule == Rule::Auto && large::is_exact(system),
            Method::Polynomials(_) | Method::Logarithms(_) | Method::Focusing(_) => {
                rule == Rule::Auto || (rule == Rule::Ellipsoid && system.needs_version_2())
            }
            Method::Faces(_) | Method::Chains(_) | Method::Tightening(_) => rule == Rule::Auto,
            Method::Hunt => true,
        };
        is_possible
            && match self.when {
                When::Always => true,
                When::Narrow => rule != Rule::Auto || !has_wide_constant(system),
                When::Bounds | When::NotBounds => (system.scope == Scope::Bounds) == (self.when == When::Bounds),
                When::Dear | When::NotDear => is_dear == (self.when == When::Dear),
                When::Euler | When::NotEuler => (rule == Rule::Euler) == (self.when == When::Euler),
            }
    }
}
