//! Carries a set through a leg, in faces that move with the linearised flow.
//!
//! No such face leans on another, so each one's speed is explicit: it is the most that the disturbances and the nonlinear
//! rest add, at some points all over the polytope.

use super::choice::Link;
use super::leg::{Anchor, Law, Leg, disturbed};
use crate::arith::Interval;
use crate::certificate::faces::{Controls, FaceStep, FaceTube, Frame};
use crate::check::box_range::width;
use crate::problem::System;
use crate::search::faces::frame::through;
use crate::search::faces::hull::{Hull, Plane};
use crate::search::faces::normals::fan;
use crate::search::faces::section::initial_reach;
use crate::search::rounding::to_quantum;
use crate::simulation::{Matrix, Vector};

/// The instants of a flow at which speeds and ranges are found.
const INSTANTS: [f64; 5] = [0.0, 0.25, 0.5, 0.75, 1.0];
/// A normal or a frame is rounded to this share of a set's width.
const ROUNDING: f64 = 4e-5;
/// The share of a margin that is left between a set and the faces that it is handed to.
const HANDOVER: f64 = 0.1;
/// A point is kept to a face by an objective that is this much steeper across it.
const PENALTY: f64 = 1e4;
/// The most corners of the constants that are tried at each point.
const CORNERS: usize = 4;

/// How far a set reaches from an anchor, against a normal and along it.
pub type Ends = [f64; 2];

/// What the nonlinear rest does at one point, and what each symbol adds to that.
struct Sample {
    rest: Vector,
    by_symbol: Matrix,
}

fn extremes(system: &System, samples: &[Sample], normal: &Vector) -> Ends {
    samples.iter().fold([f64::MIN; 2], |[low, high], Sample { rest, by_symbol }| {
        let (value, pushed) = (rest.dot(normal), disturbed(system, |j| by_symbol.column(j).dot(normal)));
        [low.max(pushed - value), high.max(pushed + value)]
    })
}

fn supports(hull: &Hull, normal: &Vector) -> Ends {
    [-normal, normal.clone()].map(|normal| hull.support(&Plane { normal: normal.data.into(), offset: 0.0 }))
}

/// The points `anchor * (1, symbols) + map * point`, for the points of a polytope, or else the initial set.
pub struct Arrival {
    anchor: Anchor,
    shape: Option<(Hull, Matrix)>,
    /// After a jump, what that adds to its linear part, and the noise that it is allowed.
    jumped: Option<(Vec<Sample>, Vector)>,
}

impl Arrival {
    pub fn initial(system: &System) -> Self {
        Self { anchor: Anchor::initial(system), shape: None, jumped: None }
    }

    /// The anchor alone.
    pub fn at(anchor: &Anchor) -> Self {
        let states = anchor.0.nrows();
        let shape = (Hull::new(&[], &[], vec![Interval::ZERO; states]), Matrix::identity(states, states));
        Self { anchor: anchor.clone(), shape: Some(shape), jumped: None }
    }

    /// The ends that hold it along a normal at an anchor.
    fn ends(&self, system: &System, anchor: &Anchor, normal: &Vector) -> Ends {
        let own = match &self.shape {
            Some((hull, map)) => supports(hull, &map.tr_mul(normal)),
            None => [initial_reach(&system.initial, normal.as_slice()); 2],
        };
        let rest = self.jumped.as_ref().map_or([0.0; 2], |(samples, _)| extremes(system, samples, normal));
        let offsets = (&self.anchor.0 - &anchor.0).tr_mul(normal);
        let leaning: f64 = offsets.iter().skip(1).map(|offset| offset.abs()).sum();
        [own[0] + rest[0] + leaning - offsets[0], own[1] + rest[1] + leaning + offsets[0]]
    }
}

/// The value of a polynomial, and its slope.
fn evaluated(controls: &[f64], s: f64) -> [f64; 2] {
    let [a, b, c] = if let [a, b, c] = *controls { [a, b, c] } else { [controls[0]; 3] };
    let [left, right] = [a + s * (b - a), b + s * (c - b)];
    [left + s * (right - left), 2.0 * (right - left)]
}

/// A leg with its faces, whose ends are still to be found.
pub struct Mould<'a> {
    system: &'a System,
    pub leg: &'a Leg,
    frame: Frame,
    normals: Vec<Vector>,
    pub margins: Vec<f64>,
    /// About how far solutions are from the anchors, in each state.
    widths: Vec<f64>,
    /// The room between the polytope and each state's own faces.
    clearances: Vec<f64>,
    /// The share of the nonlinear rest's spread that a margin grows by.
    rest: f64,
    /// Whether a face's speed is taken on that face alone, which is dearer. If not, it is on the whole polytope.
    is_on_faces: bool,
}

/// The frame at an instant: its coordinates are `rows * (x - anchor * (1, symbols))`.
struct Instant {
    s: f64,
    anchor: Anchor,
    rows: Matrix,
    inverse: Matrix,
    /// The slopes by `s` of `rows` and of the centre, and of the rows' entries for the symbols.
    drifts: (Matrix, Vector, Matrix),
}

impl<'a> Mould<'a> {
    pub fn new(
        system: &'a System,
        leg: &'a Leg,
        links: &[Link],
        sizes: [Vec<f64>; 2],
        rest: f64,
        is_on_faces: bool,
    ) -> Option<Self> {
        let (states, constants, [widths, clearances]) =
            (system.states.len(), &system.uncertain[..system.constants], sizes);
        let identity = Matrix::identity(states, states);
        let (anchors, inverses) = match leg.jump {
            Some(_) => ([&leg.anchors[0]; 3], [identity.clone(), identity.clone(), identity]),
            None => {
                let [half, whole] = leg.maps.clone().map(Matrix::try_inverse);
                (leg.anchors.each_ref(), [identity, half?, whole?])
            }
        };
        let fitted = |values: [f64; 3], quantum: f64| {
            let round = |value: f64| to_quantum(value, ROUNDING * quantum);
            through(values.map(round), round)
        };
        let leans: [Matrix; 3] = std::array::from_fn(|k| &inverses[k] * &anchors[k].0);
        let row = |i: usize| {
            let own = (0..states).map(|j| fitted(inverses.each_ref().map(|rows| rows[(i, j)]), widths[i] / widths[j]));
            let by_constant = constants.iter().map(|constant| constant.half.middle()).zip(1..).map(|(half, j)| {
                let entries = leans.each_ref().map(|leans| if half > 0.0 { -leans[(i, j)] / half } else { 0.0 });
                fitted(entries, widths[i] / half)
            });
            own.chain(by_constant).collect()
        };
        let center = (0..states).map(|i| fitted(anchors.map(|anchor| anchor.0[(i, 0)]), widths[i]));
        let center = center.chain(constants.iter().map(|constant| vec![constant.middle.middle()])).collect();
        let rounded =
            |link: &Link| link.normal.map_with_location(|j, _, entry| to_quantum(entry, ROUNDING / widths[j]));
        let margin = |link: &Link| leg.noise_along(&link.normal);
        let (normals, margins) = (links.iter().map(rounded).collect(), links.iter().map(margin).collect());
        let frame = Frame { center, rows: (0..states).map(row).collect() };
        Some(Self { system, leg, frame, normals, margins, widths, clearances, rest, is_on_faces })
    }

    /// The faces of a step, as the checker numbers them.
    pub fn faces(&self) -> usize {
        2 * (self.widths.len() + self.normals.len())
    }

    fn at(&self, s: f64) -> Option<Instant> {
        let (states, Frame { center, rows }) = (self.widths.len(), &self.frame);
        let parts = |order: usize| {
            let entry = |i: usize, j: usize| evaluated(&rows[i][j], s)[order];
            let by_symbol = |i: usize, j: usize| entry(i, states + j) * self.system.uncertain[j].half.middle();
            let center = Vector::from_fn(states, |i, _| evaluated(&center[i], s)[order]);
            (Matrix::from_fn(states, states, entry), center, Matrix::from_fn(states, self.system.constants, by_symbol))
        };
        let (rows, center, by_symbol) = parts(0);
        let inverse = rows.clone().try_inverse()?;
        let mut anchor = (-&inverse * by_symbol).insert_column(0, 0.0);
        anchor.set_column(0, &center);
        Some(Instant { s, anchor: Anchor(anchor), rows, inverse, drifts: parts(1) })
    }

    /// The least ends with which the faces can start. `boosts` has a factor on the margin of each face.
    pub fn starts(&self, arrival: &Arrival, boosts: &[f64]) -> Option<Vec<Ends>> {
        let (anchor, first) = (self.at(0.0)?.anchor, 2 * self.widths.len());
        let start = |(k, normal): (usize, &Vector)| {
            let ends = arrival.ends(self.system, &anchor, normal);
            let jumped = arrival.jumped.as_ref().map_or(0.0, |(_, noise)| normal.abs().dot(noise));
            let room = |side: usize| HANDOVER * self.margins[k] + jumped * boosts[first + 2 * k + side];
            [0, 1].map(|side| ends[side] + room(side))
        };
        let starts: Vec<Ends> = self.normals.iter().enumerate().map(start).collect();
        starts.as_flattened().iter().all(|end| end.is_finite()).then_some(starts)
    }

    /// The polytope with some ends, in the frame's coordinates. The first normals are multiples of the axes.
    fn hull(&self, ends: &[Ends]) -> Hull {
        let plane = |normal: &Vector| Plane { normal: normal.as_slice().to_vec(), offset: 0.0 };
        let planes: Vec<Plane> = self.normals.iter().map(plane).flat_map(|plane| [plane.negated(), plane]).collect();
        let side = |i: usize| Interval::new(-ends[i][0], ends[i][1]) / self.normals[i][i];
        Hull::new(&planes, ends.as_flattened(), (0..self.widths.len()).map(side).collect())
    }

    /// Points of a polytope that are furthest in many directions, and their mean. They may be kept to a face.
    fn cloud(&self, hull: &Hull, face: Option<&Vector>) -> Option<Vec<Vector>> {
        let (mut points, states) = (Vec::<Vector>::new(), self.widths.len());
        let directions = fan(states, 3).into_iter().take(if face.is_some() { states } else { usize::MAX });
        for (direction, sign) in directions.flat_map(|each| [(each.clone(), -1.0), (each, 1.0)]) {
            let entry =
                |i: usize| sign * direction[i] / width(hull.sides[i]) + face.map_or(0.0, |normal| PENALTY * normal[i]);
            let point = Vector::from_vec(hull.vertex(&(0..states).map(entry).collect::<Vec<_>>())?.0);
            if !points.iter().any(|other| (0..states).all(|i| (other[i] - point[i]).abs() < 1e-6 * self.widths[i])) {
                points.push(point);
            }
        }
        if points.len() > 1 {
            points.push(points.iter().sum::<Vector>() / points.len() as f64);
        }
        Some(points)
    }

    /// In a flow, how fast the frame's coordinates change at each point. For a jump, what it adds to its linear part.
    fn samples(&self, instant: &Instant, cloud: &[Vector]) -> Vec<Sample> {
        let (leg, constants) = (self.leg, self.system.constants);
        let (mut law, (by_rows, by_center, by_symbols)) = (Law::new(self.system, leg.span, leg.jump), &instant.drifts);
        let corners = CORNERS.min(1 << constants.min(8));
        let mut sample = |number: usize, point: &Vector| {
            let sign =
                |j: usize| if j > 0 && number.checked_shr(j as u32 - 1).unwrap_or(0) & 1 == 1 { -1.0 } else { 1.0 };
            let place = Vector::from_fn(1 + constants, |j, _| sign(j));
            let (state, symbols) = (&instant.anchor.0 * &place + &instant.inverse * point, place.rows(1, constants));
            let (value, _, by_symbol) = law.at(instant.s, state.as_slice(), symbols.as_slice());
            if leg.jump.is_some() {
                return Sample { rest: value - &leg.anchors[2].0 * &place - &leg.maps[1] * point, by_symbol };
            }
            let moved = by_rows * (state - instant.anchor.0.column(0)) + by_symbols * symbols;
            let rest = moved + &instant.rows * (value * leg.length - by_center);
            Sample { rest, by_symbol: &instant.rows * by_symbol * leg.length }
        };
        (0..cloud.len() * corners).map(|number| sample(number, &cloud[number / corners])).collect()
    }

    /// The control points of each face's end in a flow, with a slope above its speed at every instant.
    fn rises(&self, instants: &[Instant], starts: &[Ends], boosts: &[f64]) -> Option<Vec<[[f64; 3]; 2]>> {
        let foreseen = |(k, start): (usize, &Ends)| {
            let later = instants[INSTANTS.len() - 1].rows.tr_mul(&self.normals[k]);
            start.map(|end| end + self.leg.added(self.system, &later)[0] + 2.0 * self.margins[k])
        };
        let hull = self.hull(&starts.iter().enumerate().map(foreseen).collect::<Vec<_>>());
        let sampled = |face: Option<&Vector>| {
            let cloud = self.cloud(&hull, face)?;
            Some(instants.iter().map(|instant| self.samples(instant, &cloud)).collect::<Vec<_>>())
        };
        let whole = sampled(None)?;
        let of_normal = |(k, normal): (usize, &Vector)| {
            // The checker's excess in a box grows with the nonlinear rest, so a margin that does too bounds its boxes.
            let rests = whole[INSTANTS.len() / 2].iter().map(|sample| sample.rest.dot(normal));
            let spread = rests.clone().fold(f64::MIN, f64::max) - rests.fold(f64::MAX, f64::min);
            let speeds = |samples: &[Vec<Sample>]| -> Vec<Ends> {
                samples.iter().map(|samples| extremes(self.system, samples, normal)).collect()
            };
            let speeds = match self.is_on_faces {
                true => [speeds(&sampled(Some(&-normal))?), speeds(&sampled(Some(normal))?)],
                false => [speeds(&whole), Vec::new()],
            };
            Some([0, 1].map(|side| {
                let speeds = &speeds[side * usize::from(self.is_on_faces)];
                let tilt = speeds[INSTANTS.len() - 1][side] - speeds[0][side];
                let first =
                    speeds.iter().zip(INSTANTS).map(|(speed, s)| speed[side] - tilt * s).fold(f64::MIN, f64::max);
                let first = first + (self.margins[k] + self.rest * spread) * boosts[2 * (self.widths.len() + k) + side];
                [0.0, 0.5 * first, first + 0.5 * tilt].map(|rise| starts[k][side] + rise)
            }))
        };
        self.normals.iter().enumerate().map(of_normal).collect()
    }

    /// The ends of the states' own faces, a little outside the polytope at each instant.
    fn enclosure(&self, instants: &[Instant], hulls: &[Hull], boosts: &[f64]) -> Vec<[Controls; 2]> {
        let of_state = |i: usize| {
            let range = |(instant, hull): (&Instant, &Hull)| {
                let ([low, high], anchor) =
                    (supports(hull, &instant.inverse.row(i).transpose()), instant.anchor.0.row(i));
                let leaning: f64 = anchor.iter().skip(1).map(|lean| lean.abs()).sum();
                [low + leaning - anchor[0], high + leaning + anchor[0]]
            };
            let ranges: Vec<Ends> = instants.iter().zip(hulls).map(range).collect();
            [(0, -1.0), (1, 1.0)].map(|(side, sign)| {
                let controls = through([0, ranges.len() / 2, ranges.len() - 1].map(|k| ranges[k][side]), |value| value);
                let deficits =
                    instants.iter().zip(&ranges).map(|(at, range)| range[side] - evaluated(&controls, at.s)[0]);
                let room = deficits.fold(0.0, f64::max) + self.clearances[i] * boosts[2 * i + side];
                controls.iter().map(|control| sign * to_quantum(control + room, 0.05 * self.clearances[i])).collect()
            })
        };
        (0..self.widths.len()).map(of_state).collect()
    }

    /// A tube of one step from these ends, and the set that it ends in.
    pub fn cast(&self, starts: &[Ends], boosts: &[f64]) -> Option<(FaceTube, Arrival)> {
        let (leg, count) = (self.leg, if self.leg.jump.is_some() { 1 } else { INSTANTS.len() });
        let instants: Vec<Instant> = INSTANTS[..count].iter().map(|&s| self.at(s)).collect::<Option<_>>()?;
        let rises = match leg.jump {
            Some(_) => starts.iter().map(|start| start.map(|end| [end; 3])).collect(),
            None => self.rises(&instants, starts, boosts)?,
        };
        let rounded = |(rise, margin): (&[[f64; 3]; 2], &f64)| {
            let kept = if leg.jump.is_some() { 1 } else { 3 };
            rise.map(|controls| controls[..kept].iter().map(|&end| to_quantum(end, HANDOVER * margin)).collect())
        };
        let ends: Vec<[Controls; 2]> = rises.iter().zip(&self.margins).map(rounded).collect();
        let ends_at =
            |s: f64| ends.iter().map(|pair| pair.each_ref().map(|end| evaluated(end, s)[0])).collect::<Vec<_>>();
        let mut hulls: Vec<Hull> = instants.iter().map(|instant| self.hull(&ends_at(instant.s))).collect();
        let own = self.enclosure(&instants, &hulls, boosts);
        let signed = |[low, high]: [Controls; 2]| [low.iter().map(|end| -end).collect(), high];
        let ends: Vec<[Controls; 2]> = own.into_iter().chain(ends.into_iter().map(signed)).collect();
        ends.as_flattened().iter().flatten().all(|end| end.is_finite()).then_some(())?;

        let (hull, last) = (hulls.pop()?, &instants[count - 1]);
        let arrival = match leg.jump {
            None => Arrival { anchor: last.anchor.clone(), shape: Some((hull, last.inverse.clone())), jumped: None },
            Some(_) => {
                let jumped = Some((self.samples(last, &self.cloud(&hull, None)?), leg.noise.clone()));
                Arrival { anchor: leg.anchors[2].clone(), shape: Some((hull, leg.maps[1].clone())), jumped }
            }
        };
        let step = FaceStep { span: leg.span, jump: leg.jump, frame: Some(self.frame.clone()), ends };
        let frame_normals = self.normals.iter().map(|normal| normal.as_slice().to_vec()).collect();
        Some((FaceTube { frame_normals, steps: vec![step], ..FaceTube::default() }, arrival))
    }
}
