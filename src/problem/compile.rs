//! Turns a statement into a system, checking that it makes sense.

use std::collections::HashSet;

use super::parser::{Builder, Meaning};
use super::{
    Bound, Control, Fault, Goal, Initial, InitialSet, Kind, Objective, Op, Ranged, Segment, Statement, System,
    Uncertain, limits,
};
use crate::arith::Interval;

fn require(holds: bool, place: &[&str], message: impl FnOnce() -> String) -> Result<(), Fault> {
    if holds { Ok(()) } else { Err(Fault::new(place, message())) }
}

fn at_most(count: usize, limit: usize, part: &str, what: &str) -> Result<(), Fault> {
    require(count <= limit, &[part], || format!("{count} {what} are over the limit of {limit}"))
}

impl System {
    /// Compiles a statement.
    pub fn compile(statement: &Statement) -> Result<Self, Fault> {
        let mut compiler = Compiler::new(statement)?;
        let builder = &mut compiler.builder;
        // The derivatives come first: their order numbers the nonlinear operations.
        let derivatives =
            statement.dynamics.iter().map(|state| builder.parse(&["dynamics", &state.name], &state.value));
        let derivatives = derivatives.collect::<Result<Vec<_>, _>>()?;
        let dynamics = builder.tape(&["dynamics"], &derivatives)?;
        for parameter in &statement.parameters {
            builder.constant(&["parameters", &parameter.name], &parameter.name)?;
        }
        for definition in &statement.definitions {
            builder.parse(&["definitions", &definition.name], &definition.name)?;
        }
        let segments = compiler.segments()?;
        let constants = statement.uncertain.len();
        Ok(Self {
            states: statement.dynamics.iter().map(|state| state.name.clone()).collect(),
            uncertain: compiler.uncertain()?,
            constants,
            ball: constants..constants + compiler.ball_names().len(),
            dynamics,
            period: segments.iter().map(|segment| segment.length).sum(),
            segments,
            initial: compiler.initial()?,
            safe: compiler.bounds("safe", &statement.safe)?,
            target: compiler.bounds("target", &statement.target)?,
            objective: statement.objective.as_ref().map(|objective| compiler.goal(objective)).transpose()?,
        })
    }
}

/// Encloses constants that may use the statement's parameters. A fault's place is the text's position.
pub fn constants(statement: &Statement, texts: &[String]) -> Result<Vec<Interval>, Fault> {
    let mut compiler = Compiler::new(statement)?;
    texts.iter().enumerate().map(|(k, text)| compiler.builder.constant(&[&k.to_string()], text)).collect()
}

struct Compiler<'a> {
    statement: &'a Statement,
    builder: Builder<'a>,
    /// The operations of the bounds so far. Each bound has a tape of its own, which every step runs.
    bound_operations: usize,
}

impl<'a> Compiler<'a> {
    fn new(statement: &'a Statement) -> Result<Self, Fault> {
        let mut compiler = Self { statement, builder: Builder::default(), bound_operations: 0 };
        compiler.declare().map(|()| compiler)
    }

    fn ball_names(&self) -> &'a [String] {
        self.statement.disturbance_ball.as_ref().map_or(&[], |ball| &ball.names)
    }

    fn declare(&mut self) -> Result<(), Fault> {
        let Statement { dynamics, uncertain, disturbance_box, control, safe, target, .. } = self.statement;
        let inputs = control.as_ref().map_or(&[][..], |control| &control.pattern);
        let ball = self.ball_names();
        require(!dynamics.is_empty(), &["dynamics"], || "there is no state".into())?;
        at_most(dynamics.len(), limits::VARIABLES, "dynamics", "states")?;
        at_most(uncertain.len(), limits::VARIABLES, "uncertain", "unknown constants")?;
        at_most(ball.len() + disturbance_box.len(), limits::VARIABLES, "disturbance_box", "disturbances")?;
        at_most(inputs.len(), limits::VARIABLES, "control", "inputs")?;
        at_most(safe.len() + target.len(), limits::BOUNDS, "safe", "bounds")?;

        let variables = (dynamics.iter().map(|state| ("dynamics", &state.name)))
            .chain(uncertain.iter().map(|constant| ("uncertain", &constant.name)))
            .chain(ball.iter().map(|name| ("disturbance_ball", name)))
            .chain(disturbance_box.iter().map(|disturbance| ("disturbance_box", &disturbance.name)));
        for (k, (part, name)) in variables.enumerate() {
            self.builder.declare(part, name, Meaning::Leaf(Op::Variable(k), Kind::Varying))?;
        }
        for (k, input) in inputs.iter().enumerate() {
            self.builder.declare("control", &input.name, Meaning::Leaf(Op::Input(k), Kind::Fixed))?;
        }
        for (part, list) in [("parameters", &self.statement.parameters), ("definitions", &self.statement.definitions)] {
            for named in list {
                self.builder.declare(part, &named.name, Meaning::Text(&named.value, part))?;
            }
        }
        Ok(())
    }

    fn length(&mut self, place: &[&str], text: &'a str) -> Result<Interval, Fault> {
        let length = self.builder.constant(place, text)?;
        require(length.low() > 0.0, place, || "a length of time must be above 0".into())?;
        Ok(length)
    }

    fn radius(&mut self, place: &[&str], text: &'a str) -> Result<Interval, Fault> {
        let radius = self.builder.constant(place, text)?;
        require(radius.high() >= 0.0, place, || "a radius cannot be negative".into())?;
        Ok(radius)
    }

    fn range(&mut self, part: &str, name: &str, [low, high]: &'a [String; 2]) -> Result<Uncertain, Fault> {
        let low = self.builder.constant(&[part, name, "0"], low)?;
        let high = self.builder.constant(&[part, name, "1"], high)?;
        require(low.low() <= high.high(), &[part, name], || "the low end is above the high end".into())?;
        Ok(Uncertain { name: name.to_owned(), middle: (low + high) * 0.5, half: (high - low) * 0.5 })
    }

    fn uncertain(&mut self) -> Result<Vec<Uncertain>, Fault> {
        let mut all = Vec::new();
        for Ranged { name, range } in &self.statement.uncertain {
            all.push(self.range("uncertain", name, range)?);
        }
        if let Some(ball) = &self.statement.disturbance_ball {
            require(!ball.names.is_empty(), &["disturbance_ball", "names"], || "the ball has no names".into())?;
            let half = self.radius(&["disturbance_ball", "radius"], &ball.radius)?;
            all.extend(ball.names.iter().map(|name| Uncertain { name: name.clone(), middle: Interval::ZERO, half }));
        }
        for Ranged { name, range } in &self.statement.disturbance_box {
            all.push(self.range("disturbance_box", name, range)?);
        }
        Ok(all)
    }

    fn initial(&mut self) -> Result<InitialSet, Fault> {
        let names = self.statement.dynamics.iter().map(|state| state.name.as_str());
        let (is_ball, given, axes) = match &self.statement.initial {
            Initial::Box(ranges) => {
                let axes = names.zip(ranges).map(|(name, range)| self.range("initial", name, range));
                (false, ranges.len(), axes.collect::<Result<_, _>>()?)
            }
            Initial::Ball(ball) => {
                let half = self.radius(&["initial", "ball", "radius"], &ball.radius)?;
                let axes = names.zip(&ball.center).map(|(name, center)| {
                    let middle = self.builder.constant(&["initial", name], center)?;
                    Ok(Uncertain { name: name.to_owned(), middle, half })
                });
                (true, ball.center.len(), axes.collect::<Result<_, Fault>>()?)
            }
        };
        let states = self.statement.dynamics.len();
        require(given == states, &["initial"], || format!("{given} entries for {states} states"))?;
        Ok(InitialSet { is_ball, axes })
    }

    fn segments(&mut self) -> Result<Vec<Segment>, Fault> {
        let period = self.statement.period.as_ref().map(|text| self.length(&["period"], text)).transpose()?;
        let Some(Control { durations, pattern }) = &self.statement.control else {
            let length = period.ok_or_else(|| Fault::new(&["period"], "give a `period`, or a control pattern"))?;
            return Ok(vec![Segment { start: Interval::ZERO, length, inputs: Vec::new() }]);
        };
        require(!durations.is_empty(), &["control", "durations"], || "there is no slot".into())?;
        at_most(durations.len(), limits::SLOTS, "control", "slots")?;
        for input in pattern {
            require(input.values.len() == durations.len(), &["control", "pattern", &input.name], || {
                format!("{} values for {} slots", input.values.len(), durations.len())
            })?;
        }
        let mut segments: Vec<Segment> = Vec::new();
        let mut start = Interval::ZERO;
        for (slot, duration) in durations.iter().enumerate() {
            let number = slot.to_string();
            let length = self.length(&["control", "durations", &number], duration)?;
            match segments.last_mut() {
                Some(last) if pattern.iter().all(|input| input.values[slot] == input.values[slot - 1]) => {
                    last.length = last.length + length;
                }
                _ => {
                    let inputs = pattern.iter().map(|input| {
                        self.builder.constant(&["control", "pattern", &input.name, &number], &input.values[slot])
                    });
                    segments.push(Segment { start, length, inputs: inputs.collect::<Result<_, _>>()? });
                }
            }
            start = start + length;
        }
        let agrees = (period.unwrap_or(start) - start).abs().low() == 0.0;
        require(agrees, &["period"], || format!("the period differs from the slots' total, {}", start.middle()))?;
        Ok(segments)
    }

    fn bounds(&mut self, part: &str, bounds: &'a [Ranged]) -> Result<Vec<Bound>, Fault> {
        let Statement { dynamics, definitions, parameters, .. } = self.statement;
        let known: HashSet<&String> = dynamics.iter().chain(definitions).map(|known| &known.name).collect();
        let declares_inf = parameters.iter().chain(definitions).any(|named| named.name == "inf");
        let mut compiled = Vec::new();
        for Ranged { name, range: [low, high] } in bounds {
            if !known.contains(name) {
                let fault = Fault::new(&[part, name], format!("`{name}` is not a state or a definition"));
                return Err(Fault { unknown_name: Some(name.clone()), ..fault });
            }
            require(!declares_inf || (low != "-inf" && high != "inf"), &[part, name], || {
                "`inf` could mean no bound, or the value declared under that name: rename that value".into()
            })?;
            let mut end = |index: &str, text: &'a str, endless: &str| {
                (text != endless).then(|| self.builder.constant(&[part, name, index], text)).transpose()
            };
            let (low, high) = (end("0", low, "-inf")?, end("1", high, "inf")?);
            let is_ordered = low.zip(high).is_none_or(|(low, high)| low.low() <= high.high());
            require(is_ordered, &[part, name], || "the low end is above the high end".into())?;
            let node = self.builder.parse(&[part, name], name)?;
            let value = self.builder.tape(&[part, name], &[node])?;
            self.bound_operations += value.nodes.len();
            at_most(self.bound_operations, limits::OPERATIONS, part, "operations in the bounds")?;
            compiled.push(Bound {
                name: name.clone(),
                value,
                low: low.map_or(f64::NEG_INFINITY, Interval::high),
                high: high.map_or(f64::INFINITY, Interval::low),
            });
        }
        Ok(compiled)
    }

    fn goal(&mut self, objective: &'a Objective) -> Result<Goal, Fault> {
        let (key, text) = match objective {
            Objective::Maximize(text) => ("maximize", text),
            Objective::Minimize(text) => ("minimize", text),
            Objective::Reach(goals) => {
                require(!goals.is_empty(), &["objective", "reach"], || "there is no state to reach".into())?;
                let mut compiled: Vec<(usize, Interval)> = Vec::new();
                for goal in goals {
                    let place = ["objective", "reach", &goal.name];
                    let Some(state) = self.statement.dynamics.iter().position(|state| state.name == goal.name) else {
                        let fault = Fault::new(&place, format!("`{}` is not a state", goal.name));
                        return Err(Fault { unknown_name: Some(goal.name.clone()), ..fault });
                    };
                    require(compiled.iter().all(|(other, _)| *other != state), &place, || "it is given twice".into())?;
                    compiled.push((state, self.builder.constant(&place, &goal.value)?));
                }
                return Ok(Goal::Reach(compiled));
            }
        };
        let node = self.builder.parse(&["objective", key], text)?;
        Ok(Goal::Mean { value: self.builder.tape(&["objective", key], &[node])?, is_maximized: key == "maximize" })
    }
}
