//! Cuts time into segments, where the inputs change and where the state jumps. Times are compared exactly.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use super::builder::Builder;
use super::exact::Exact;
use super::{Control, Fault, Jump, Segment, Statement, at_most, limits, require};
use crate::arith::Interval;

/// The widest share of a period that rounding may account for: that of `SLOTS` durations added in floats.
const ROUNDING: f64 = 1e-10;

/// Whether two lengths of time are so close that narrow enclosures cannot tell them apart, as `2*pi` and
/// `6.283185307179586` are.
pub(super) fn is_rounding_of(a: Interval, b: Interval) -> bool {
    let difference = (a - b).abs();
    difference.low() == 0.0 && difference.high() <= b.low() * ROUNDING
}

/// The segments of one period, or of the whole run.
pub(super) struct Schedule {
    pub segments: Vec<Segment>,
    /// The period or the horizon, unless the problem has neither.
    pub length: Option<Exact>,
    /// The period as stated, which may differ from `length` by rounding if there is no jump.
    pub stated: Option<Exact>,
    /// Whether there is no pattern and no jump.
    pub is_free_running: bool,
    /// Each set of values that the inputs take, as nodes.
    pub inputs: BTreeSet<Vec<usize>>,
}

/// A time at which a segment starts.
#[derive(Clone)]
struct Edge {
    time: Exact,
    /// The inputs from then on, if a run of slots starts then.
    inputs: Option<Vec<Interval>>,
    jumps: Vec<usize>,
}

pub(super) fn compile<'a>(builder: &mut Builder<'a>, statement: &'a Statement) -> Result<Schedule, Fault> {
    let mut clock = Clock { builder, inputs: BTreeSet::new() };
    let stated = statement.period.as_ref().map(|text| clock.length(&["period"], text)).transpose()?;
    let horizon = statement.horizon.as_ref().map(|text| clock.length(&["horizon"], text)).transpose()?;
    let (segments, mut edges, period) = match &statement.control {
        Some(control) => {
            let (segments, edges, total) = clock.slots(control)?;
            if let Some(stated) = &stated {
                clock.verify_total(stated, &total, statement)?;
            }
            (segments, edges, Some(total))
        }
        None => {
            let length = horizon.as_ref().or(stated.as_ref()).map_or(Interval::ONE, |length| length.enclosure);
            let only = Segment { start: Interval::ZERO, length, inputs: Vec::new(), jumps: Vec::new() };
            (
                vec![only],
                vec![Edge { time: Exact::whole(0), inputs: Some(Vec::new()), jumps: Vec::new() }],
                stated.clone(),
            )
        }
    };
    let is_free_running = statement.jumps.is_empty() && statement.control.is_none();
    if statement.jumps.is_empty() && (horizon.is_none() || statement.control.is_none()) {
        return Ok(Schedule { segments, length: horizon.or(period), stated, is_free_running, inputs: clock.inputs });
    }
    let Some(end) = horizon.as_ref().or(period.as_ref()) else {
        return Err(Fault::new(&["period"], "a jump needs a `period`, or a `horizon`"));
    };
    for (index, jump) in statement.jumps.iter().enumerate() {
        let times = clock.times(index, jump, period.as_ref(), end)?;
        edges = clock.merge(edges, index, times)?;
        at_most(events(&edges), limits::SLOTS, "jumps", "segments and jumps")?;
    }
    if let Some(horizon) = &horizon {
        edges = clock.unroll(&edges, period.as_ref(), horizon)?;
    }
    let segments = between(edges, end)?;
    Ok(Schedule { segments, length: Some(end.clone()), stated, is_free_running, inputs: clock.inputs })
}

fn events(edges: &[Edge]) -> usize {
    edges.iter().map(|edge| edge.jumps.len().max(1)).sum()
}

/// The segments from each edge to the next. The first edge has inputs.
fn between(edges: Vec<Edge>, end: &Exact) -> Result<Vec<Segment>, Fault> {
    let ends: Vec<Interval> = edges[1..].iter().map(|edge| &edge.time).chain([end]).map(|end| end.enclosure).collect();
    let (mut segments, mut inputs) = (Vec::new(), Vec::new());
    for (edge, end) in edges.into_iter().zip(ends) {
        let start = edge.time.enclosure;
        require((end - start).low() > 0.0, &["period"], || {
            format!("two times near {} differ only by rounding: write them alike", start.middle())
        })?;
        inputs = edge.inputs.unwrap_or(inputs);
        segments.push(Segment { start, length: end - start, inputs: inputs.clone(), jumps: edge.jumps });
    }
    Ok(segments)
}

struct Clock<'a, 'b> {
    builder: &'b mut Builder<'a>,
    inputs: BTreeSet<Vec<usize>>,
}

impl<'a> Clock<'a, '_> {
    fn length(&mut self, place: &[&str], text: &'a str) -> Result<Exact, Fault> {
        let length = self.builder.exact_constant(place, text)?;
        require(length.enclosure.low() > 0.0, place, || "a length of time must be above 0".into())?;
        Ok(length)
    }

    fn order(&self, place: &[&str], a: &Exact, b: &Exact) -> Result<Ordering, Fault> {
        self.builder.algebra.order(a, b).ok_or_else(|| {
            let time = a.enclosure.middle();
            Fault::new(place, format!("two times near {time} cannot be put in order or shown equal: write them alike"))
        })
    }

    /// The segment and the edge of each run of slots with the same inputs, and the slots' total.
    fn slots(
        &mut self,
        Control { durations, pattern }: &'a Control,
    ) -> Result<(Vec<Segment>, Vec<Edge>, Exact), Fault> {
        require(!durations.is_empty(), &["control", "durations"], || "there is no slot".into())?;
        at_most(durations.len(), limits::SLOTS, "control", "slots")?;
        for input in pattern {
            require(input.values.len() == durations.len(), &["control", "pattern", &input.name], || {
                format!("{} values for {} slots", input.values.len(), durations.len())
            })?;
        }
        let (mut segments, mut edges, mut start) = (Vec::<Segment>::new(), Vec::new(), Exact::whole(0));
        for (slot, duration) in durations.iter().enumerate() {
            let number = slot.to_string();
            let length = self.length(&["control", "durations", &number], duration)?;
            match segments.last_mut() {
                Some(last) if pattern.iter().all(|input| input.values[slot] == input.values[slot - 1]) => {
                    last.length = last.length + length.enclosure;
                }
                _ => {
                    let inputs = pattern.iter().map(|input| {
                        self.builder.constant_node(&["control", "pattern", &input.name, &number], &input.values[slot])
                    });
                    let (nodes, inputs): (Vec<usize>, Vec<Interval>) = inputs.collect::<Result<_, _>>()?;
                    self.inputs.insert(nodes);
                    edges.push(Edge { time: start.clone(), inputs: Some(inputs.clone()), jumps: Vec::new() });
                    segments.push(Segment {
                        start: start.enclosure,
                        length: length.enclosure,
                        inputs,
                        jumps: Vec::new(),
                    });
                }
            }
            start = self.builder.algebra.add(&start, &length);
        }
        Ok((segments, edges, start))
    }

    /// Durations that a program has printed add up only to within rounding. That will do unless a jump must be
    /// placed among them.
    fn verify_total(&self, stated: &Exact, total: &Exact, statement: &Statement) -> Result<(), Fault> {
        let difference = (stated.enclosure - total.enclosure).abs();
        let is_rounded = is_rounding_of(stated.enclosure, total.enclosure);
        let is_equal = self.builder.algebra.order(stated, total) == Some(Ordering::Equal);
        require(is_equal || (is_rounded && statement.jumps.is_empty()), &["period"], || {
            let how = if difference.low() > 0.0 { "differs from" } else { "is not shown to equal" };
            format!("the period {how} the slots' total, {}", total.enclosure.middle())
        })
    }

    /// A jump's times in one period, in order. With no period, they go on to the horizon, `end`.
    fn times(
        &mut self,
        index: usize,
        jump: &'a Jump,
        period: Option<&Exact>,
        end: &Exact,
    ) -> Result<Vec<Exact>, Fault> {
        let number = index.to_string();
        match (&jump.at[..], &jump.every) {
            ([_, ..], None) => self.listed_times(&number, &jump.at, period),
            ([], Some(every)) => {
                let place = ["jumps", &number, "every"];
                let every = self.length(&place, every)?;
                let (algebra, end) = (&self.builder.algebra, period.unwrap_or(end));
                require((end.enclosure / every.enclosure).low() <= limits::SLOTS as f64, &place, || {
                    format!("that is over the limit of {} jumps", limits::SLOTS)
                })?;
                require(period.is_none_or(|period| algebra.multiple(period, &every).is_some()), &place, || {
                    format!("the spacing must divide the period, {}, exactly", end.enclosure.middle())
                })?;
                let mut times = Vec::new();
                for time in (0..=limits::SLOTS as i32).map(|count| algebra.mul(&every, &Exact::whole(count))) {
                    if self.order(&place, &time, end)?.is_ge() {
                        break;
                    }
                    times.push(time);
                }
                Ok(times)
            }
            _ => Err(Fault::new(&["jumps", &number], "give a jump's times by one of `at` and `every`")),
        }
    }

    fn listed_times(&mut self, number: &str, texts: &'a [String], period: Option<&Exact>) -> Result<Vec<Exact>, Fault> {
        at_most(texts.len(), limits::SLOTS, "jumps", "times")?;
        let mut times = Vec::new();
        for (position, text) in texts.iter().enumerate() {
            let place = ["jumps", number, "at", &position.to_string()];
            let time = self.builder.exact_constant(&place, text)?;
            require(self.order(&place, &time, &Exact::whole(0))?.is_ge(), &place, || {
                "a time cannot be negative".into()
            })?;
            if let Some(period) = period {
                require(self.order(&place, &time, period)?.is_lt(), &place, || {
                    let period = period.enclosure.middle();
                    format!("a jump's time must be below the period, {period}: the end of one period is 0 in the next")
                })?;
            }
            times.push(time);
        }
        times.sort_by(|a, b| a.enclosure.middle().total_cmp(&b.enclosure.middle()));
        for pair in times.windows(2) {
            let place = ["jumps", number, "at"];
            require(self.order(&place, &pair[0], &pair[1])?.is_lt(), &place, || {
                format!("the time {} is given twice", pair[0].enclosure.middle())
            })?;
        }
        Ok(times)
    }

    /// Adds a jump at some times, after any others at the same time. Both lists are in order.
    fn merge(&self, edges: Vec<Edge>, jump: usize, times: Vec<Exact>) -> Result<Vec<Edge>, Fault> {
        let place = ["jumps", &jump.to_string()];
        let (mut merged, mut edges) = (Vec::new(), edges.into_iter().peekable());
        for time in times {
            let mut edge = loop {
                match edges.peek().map(|edge| self.order(&place, &edge.time, &time)).transpose()? {
                    Some(Ordering::Less) => merged.extend(edges.next()),
                    order => {
                        let same = edges.next_if(|_| order == Some(Ordering::Equal));
                        break same.unwrap_or(Edge { time, inputs: None, jumps: Vec::new() });
                    }
                }
            };
            edge.jumps.push(jump);
            merged.push(edge);
        }
        merged.extend(edges);
        Ok(merged)
    }

    /// The edges before the horizon, in every period.
    fn unroll(&self, edges: &[Edge], period: Option<&Exact>, horizon: &Exact) -> Result<Vec<Edge>, Fault> {
        let algebra = &self.builder.algebra;
        let (mut all, mut count) = (Vec::new(), 0);
        for periods in 0..if period.is_some() { i32::MAX } else { 1 } {
            let start = period.map_or(Exact::whole(0), |period| algebra.mul(period, &Exact::whole(periods)));
            for edge in edges {
                let time = algebra.add(&start, &edge.time);
                if self.order(&["horizon"], &time, horizon)?.is_ge() {
                    return Ok(all);
                }
                count += events(std::slice::from_ref(edge));
                require(count <= limits::SLOTS, &["horizon"], || {
                    format!("the horizon holds over the limit of {} segments and jumps", limits::SLOTS)
                })?;
                all.push(Edge { time, inputs: edge.inputs.clone(), jumps: edge.jumps.clone() });
            }
        }
        Ok(all)
    }
}
