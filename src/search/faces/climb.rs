//! Local maxima of a weighted sum of derivatives on a polytope or on one of its faces, by the Frank-Wolfe method.
//!
//! It is far cheaper than the checker's branch and bound, and also says how the maximum changes as the faces move.

use super::hull::{Hull, Plane, Vertex, dot};
use crate::arith::Interval;
use crate::check::faces::graph::{Graph, Node};
use crate::problem::{Op, System};
use crate::simulation::{function_slope, function_value};

/// A face is kept to by a penalty for leaving it, which is this much steeper than the function.
const PENALTY: f64 = 1e4;
const ITERATIONS: usize = 4;
/// The most local maxima that are followed on one face.
const PEAKS: usize = 3;

/// Where a function is maximised. Each constant takes its worst value at every instant, as a disturbance does.
/// A point holds all the checker's variables.
pub struct Domain<'a> {
    pub system: &'a System,
    pub graph: &'a Graph,
    pub time: f64,
    pub inputs: Vec<f64>,
    pub hull: Hull,
    /// For a tube of gaps, the section of the states.
    pub host: Option<Hull>,
    /// The extent of `hull` in each of its coordinates.
    pub extents: &'a [f64],
}

/// `weights` times the graph's outputs, plus a plane in the tube's coordinates.
pub struct Function<'a> {
    pub weights: &'a [f64],
    pub plane: &'a Plane,
}

/// The face that a point is kept on, and the polytope's width across it. A face that does not touch the polytope
/// stands for the nearest points that do.
#[derive(Clone, Copy)]
pub struct Facet<'a> {
    pub position: usize,
    pub plane: &'a Plane,
    pub width: f64,
}

#[derive(Clone, Default)]
pub struct Peak {
    pub value: f64,
    pub point: Vec<f64>,
    pub gradient: Vec<f64>,
    /// The derivative of `value` by the ends of faces.
    pub slopes: Vec<(usize, f64)>,
}

impl Domain<'_> {
    /// The function and its gradient at a point.
    fn evaluate(&self, function: &Function, point: Vec<f64>) -> Peak {
        let Graph { nodes, outputs, first, .. } = self.graph;
        let nodes = &nodes[..=outputs.iter().copied().max().unwrap_or(0)];
        let mut scratch = vec![0.0; 2 * nodes.len()];
        let (v, adjoints) = scratch.split_at_mut(nodes.len());
        for (k, node) in nodes.iter().enumerate() {
            v[k] = match *node {
                Node::Plain(Op::Constant(constant)) => constant.middle(),
                Node::Plain(Op::Time) => self.time,
                Node::Plain(Op::Input(i)) => self.inputs[i],
                Node::Plain(Op::Variable(i)) => point[i],
                Node::Plain(Op::Neg(a)) => -v[a],
                Node::Plain(Op::Add(a, b)) => v[a] + v[b],
                Node::Plain(Op::Sub(a, b)) => v[a] - v[b],
                Node::Plain(Op::Mul(a, b)) => v[a] * v[b],
                Node::Plain(Op::Div(a, b)) => v[a] / v[b],
                Node::Plain(Op::Apply(function, a)) => function_value(function, v[a]),
                Node::Plain(Op::Abs(a)) => v[a].abs(),
                Node::Plain(Op::Min(a, b)) => v[a].min(v[b]),
                Node::Plain(Op::Max(a, b)) => v[a].max(v[b]),
                Node::Slope(function, a) => function_slope(function, v[a], function_value(function, v[a])),
                Node::Branch(a, b) => f64::from(v[a] > v[b]),
            };
        }
        let (mut value, mut gradient) = (function.plane.at(&point[*first..]), vec![0.0; point.len()]);
        gradient[*first..].iter_mut().zip(&function.plane.normal).for_each(|(slope, entry)| *slope = *entry);
        for (&node, &weight) in outputs.iter().zip(function.weights).filter(|(_, weight)| **weight != 0.0) {
            (value, adjoints[node]) = (value + weight * v[node], adjoints[node] + weight);
        }
        for (k, node) in nodes.iter().enumerate().rev() {
            let adjoint = adjoints[k];
            let [(a, by_a), (b, by_b)] = match *node {
                _ if adjoint == 0.0 => continue,
                Node::Plain(Op::Constant(_) | Op::Time | Op::Input(_)) | Node::Branch(..) => continue,
                Node::Plain(Op::Variable(i)) => {
                    gradient[i] += adjoint;
                    continue;
                }
                Node::Plain(Op::Neg(a)) => [(a, -1.0), (a, 0.0)],
                Node::Plain(Op::Add(a, b)) => [(a, 1.0), (b, 1.0)],
                Node::Plain(Op::Sub(a, b)) => [(a, 1.0), (b, -1.0)],
                Node::Plain(Op::Mul(a, b)) => [(a, v[b]), (b, v[a])],
                Node::Plain(Op::Div(a, b)) => [(a, 1.0 / v[b]), (b, -v[k] / v[b])],
                Node::Plain(Op::Apply(function, a)) => [(a, function_slope(function, v[a], v[k])), (a, 0.0)],
                Node::Plain(Op::Abs(a)) => [(a, v[a].signum()), (a, 0.0)],
                Node::Plain(Op::Min(a, b) | Op::Max(a, b)) => [(if v[k] == v[a] { a } else { b }, 0.5); 2],
                Node::Slope(function, a) => {
                    let near = v[a] + 1e-6 * v[a].abs().max(1e-3);
                    [
                        (a, (function_slope(function, near, function_value(function, near)) - v[k]) / (near - v[a])),
                        (a, 0.0),
                    ]
                }
            };
            adjoints[a] += adjoint * by_a;
            adjoints[b] += adjoint * by_b;
        }
        gradient.iter_mut().filter(|slope| !slope.is_finite()).for_each(|slope| *slope = 0.0);
        Peak { value, point, gradient, slopes: Vec::new() }
    }

    /// The best point of the tube's own coordinates for a linear function, and its slopes by the faces' ends.
    fn own_vertex(&self, gradient: &[f64], facet: Option<Facet>) -> Option<Vertex> {
        let Some(Facet { position, plane, width }) = facet else { return self.hull.vertex(gradient) };
        let size: f64 = gradient.iter().zip(self.extents).map(|(slope, extent)| slope.abs() * extent).sum();
        let penalty = if size > 0.0 { PENALTY * size / width } else { 1.0 };
        let penalised = |penalty: f64| {
            self.hull.vertex(
                &gradient.iter().zip(&plane.normal).map(|(slope, entry)| slope + penalty * entry).collect::<Vec<_>>(),
            )
        };
        let (point, mut slopes) = penalised(penalty)?;
        match slopes.iter_mut().find(|(face, slope)| *face == position && *slope > 0.5 * penalty) {
            Some((_, own)) => *own -= penalty,
            // The multipliers are linear in the penalty, if the same faces meet at the point.
            None => match penalised(2.0 * penalty)?.1 {
                doubled if doubled.iter().map(|pair| pair.0).eq(slopes.iter().map(|pair| pair.0)) => {
                    slopes.iter_mut().zip(doubled).for_each(|(slope, doubled)| slope.1 = 2.0 * slope.1 - doubled.1);
                }
                _ => slopes.clear(),
            },
        }
        Some((point, slopes))
    }

    /// The best point for a linear function of all the variables.
    fn vertex(&self, gradient: &[f64], facet: Option<Facet>) -> Option<Vertex> {
        let (system, mut point) = (self.system, vec![0.0; gradient.len()]);
        let (states, own) = (system.states.len(), self.graph.first..self.graph.first + self.extents.len());
        let (coordinates, slopes) = self.own_vertex(&gradient[own.clone()], facet)?;
        point[own].copy_from_slice(&coordinates);
        if let Some(host) = &self.host {
            point[..host.sides.len()].copy_from_slice(&host.vertex(&gradient[..host.sides.len()])?.0);
        }
        for group in (0..system.constants).map(|j| j..j + 1).chain(system.disturbance_groups()) {
            let length = group.clone().map(|j| gradient[states + j].powi(2)).sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
            for j in group {
                let axis = &system.uncertain[j];
                let value = axis.middle.middle() + axis.half.middle() * (gradient[states + j] / length);
                point[states + j] = value.max(axis.range.low()).min(axis.range.high());
            }
        }
        Some((point, slopes))
    }

    /// For gaps across a kink, the section of the states. No gradient tells which side of the kink is the worse.
    fn kinked_host(&self) -> Option<&Hull> {
        self.host.as_ref().filter(|_| self.system.has_kinks)
    }

    /// Climbs from the vertex that is best for an earlier gradient, until less than `tolerance` is to be gained.
    fn climb(&self, function: &Function, facet: Option<Facet>, earlier: &Peak, tolerance: f64) -> Option<Peak> {
        let mut peak = self.evaluate(function, self.vertex(&earlier.gradient, facet)?.0);
        if let Some(host) = self.kinked_host() {
            let mut point = peak.point.clone();
            for ((x, old), side) in point.iter_mut().zip(&earlier.point).zip(&host.sides) {
                *x = old.max(side.low()).min(side.high());
            }
            peak = std::cmp::max_by(peak, self.evaluate(function, point), |a, b| a.value.total_cmp(&b.value));
        }
        for iteration in 1..=ITERATIONS {
            let (goal, slopes) = self.vertex(&peak.gradient, facet)?;
            let way: Vec<f64> = goal.iter().zip(&peak.point).map(|(goal, here)| goal - here).collect();
            let gain = dot(&peak.gradient, &way);
            peak.slopes = slopes;
            if gain <= tolerance || iteration == ITERATIONS {
                break;
            }
            let mut next = self.evaluate(function, goal);
            let fall = -dot(&next.gradient, &way);
            if fall > 0.0 {
                let share = gain / (gain + fall);
                next = self
                    .evaluate(function, peak.point.iter().zip(&way).map(|(here, way)| here + share * way).collect());
            }
            if next.value <= peak.value {
                break;
            }
            peak = next;
        }
        peak.value.is_finite().then_some(peak)
    }

    /// Moves the known local maxima to this domain, and sorts them from the highest. If `is_thorough`, it also climbs from
    /// the far side. It fails if the function seems undefined or the polytope empty.
    pub fn follow(
        &self,
        function: &Function,
        facet: Option<Facet>,
        peaks: &mut Vec<Peak>,
        tolerance: f64,
        is_thorough: bool,
    ) -> Option<()> {
        let climb = |earlier: &Peak| self.climb(function, facet, earlier, tolerance);
        let from = |peak: &Peak| match peak.gradient.is_empty() {
            true => climb(&self.evaluate(function, peak.point.clone())),
            false => climb(peak),
        };
        let mut found: Vec<Peak> = peaks.iter().map(from).collect::<Option<_>>()?;
        if found.is_empty() {
            let variables = self.system.states.len() + self.system.uncertain.len() + 1;
            found.push(climb(&Peak {
                gradient: vec![0.0; variables.max(self.graph.first + self.extents.len())],
                ..Peak::default()
            })?);
        }
        if is_thorough {
            let gradient = found[0].gradient.clone();
            found.push(climb(&Peak { gradient: gradient.iter().map(|slope| -slope).collect(), ..Peak::default() })?);
            for (host, place) in self
                .kinked_host()
                .into_iter()
                .flat_map(|host| [Interval::low, Interval::middle, Interval::high].map(|place| (host, place)))
            {
                let point = host.sides.iter().copied().map(place).collect();
                found.push(climb(&Peak { point, gradient: gradient.clone(), ..Peak::default() })?);
            }
        }
        found.sort_by(|a, b| b.value.total_cmp(&a.value));
        found.dedup_by(|lower, higher| {
            let way: Vec<f64> = higher.point.iter().zip(&lower.point).map(|(a, b)| a - b).collect();
            // No valley lies between them.
            dot(&lower.gradient, &way) >= -tolerance
        });
        found.truncate(PEAKS);
        *peaks = found;
        Some(())
    }
}
