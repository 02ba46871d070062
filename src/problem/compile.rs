//! Turns a statement into a system, checking that it makes sense.

use std::cmp::Ordering;
use std::collections::HashSet;

use super::builder::{Builder, Meaning};
use super::exact::Exact;
use super::{
    Bound, Fault, Goal, Initial, InitialSet, Kind, Named, Objective, Op, Prove, Ranged, Scope, Statement, System, Tape,
    Uncertain, at_most, limits, periodicity, require, schedule,
};
use crate::arith::Interval;

impl System {
    /// Compiles a statement.
    pub fn compile(statement: &Statement) -> Result<Self, Fault> {
        Self::compile_for_any(statement, &[])
    }

    /// Compiles a statement whose equations must repeat whatever values the inputs in `free` take.
    pub fn compile_for_any(statement: &Statement, free: &[usize]) -> Result<Self, Fault> {
        let mut compiler = Compiler::new(statement)?;
        let builder = &mut compiler.builder;
        // The derivatives come first: their order numbers the nonlinear operations.
        let derivatives =
            statement.dynamics.iter().map(|state| builder.parse(&["dynamics", &state.name], &state.value));
        let derivatives = derivatives.collect::<Result<Vec<_>, _>>()?;
        let dynamics = builder.tape(&["dynamics"], &derivatives)?;
        let subjects = statement.dynamics.iter().map(|state| format!("the derivative of `{}`", state.name));
        compiler.expressions.extend(subjects.zip(derivatives));
        for parameter in &statement.parameters {
            builder.constant(&["parameters", &parameter.name], &parameter.name)?;
        }
        for definition in &statement.definitions {
            builder.parse(&["definitions", &definition.name], &definition.name)?;
        }
        let (scope, settle_by) = compiler.scope()?;
        let mut schedule = schedule::compile(&mut compiler.builder, statement)?;
        let constants = statement.uncertain.len();
        let mut system = Self {
            states: statement.dynamics.iter().map(|state| state.name.clone()).collect(),
            uncertain: compiler.uncertain()?,
            constants,
            ball: constants..constants + compiler.ball_names().len(),
            dynamics,
            jumps: compiler.jumps()?,
            scope,
            settle_by,
            period: match &schedule.length {
                Some(length) if scope == Scope::Horizon || !statement.jumps.is_empty() => length.enclosure,
                _ => schedule.segments.iter().map(|segment| segment.length).sum(),
            },
            exact_period: schedule.length.as_ref().unwrap_or(&Exact::whole(1)).as_rational(),
            has_period: schedule.length.is_some(),
            is_autonomous: false,
            segments: std::mem::take(&mut schedule.segments),
            initial: compiler.initial()?,
            safe: compiler.bounds("safe", &statement.safe)?,
            target: compiler.bounds("target", &statement.target)?,
            objective: statement.objective.as_ref().map(|objective| compiler.goal(objective)).transpose()?,
            has_kinks: compiler.builder.has_kinks(),
        };
        let uses_time = system.tapes().any(Tape::uses_time);
        require(system.has_period || !uses_time, &["period"], || {
            "the problem uses `t`, so give a `period`, a control pattern or a `horizon`".into()
        })?;
        system.is_autonomous = !uses_time && schedule.is_free_running && scope != Scope::Horizon;
        if let Some(length) = schedule.length.as_ref().filter(|_| uses_time && scope != Scope::Horizon) {
            let period = periodicity::verify(&mut compiler.builder, &compiler.expressions, &schedule, length, free)?;
            if compiler.builder.algebra.order(&period, length) != Some(Ordering::Equal) {
                system.extend_to(period.enclosure)?;
                system.exact_period = period.as_rational();
            }
        }
        Ok(system)
    }

    /// Widens the enclosures to hold a period that differs by rounding. The last segment takes up the difference.
    fn extend_to(&mut self, period: Interval) -> Result<(), Fault> {
        self.period = self.period.hull(period);
        self.segments.last_mut().map_or(Ok(()), |last| {
            last.length = last.length.hull(period - last.start);
            require(last.length.low() > 0.0, &["period"], || "the last slot is lost in rounding".into())
        })
    }
}

impl Statement {
    /// Whether it compiles, and uses something that format version 1 lacks.
    pub fn needs_version_2(&self) -> bool {
        System::compile(self).is_ok_and(|system| system.needs_version_2())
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
    /// Each expression that a proof evaluates: what it is, and its node.
    expressions: Vec<(String, usize)>,
}

impl<'a> Compiler<'a> {
    fn new(statement: &'a Statement) -> Result<Self, Fault> {
        let mut compiler =
            Self { statement, builder: Builder::default(), bound_operations: 0, expressions: Vec::new() };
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
        at_most(dynamics.len(), limits::STATES, "dynamics", "states")?;
        at_most(uncertain.len(), limits::VARIABLES, "uncertain", "unknown constants")?;
        at_most(ball.len() + disturbance_box.len(), limits::VARIABLES, "disturbance_box", "disturbances")?;
        at_most(inputs.len(), limits::VARIABLES, "control", "inputs")?;
        at_most(safe.len() + target.len(), limits::BOUNDS, "safe", "bounds")?;
        at_most(self.statement.jumps.len(), limits::JUMPS, "jumps", "jumps")?;

        let all = self.statement.names().collect();
        let variables = (dynamics.iter().map(|state| ("dynamics", &state.name)))
            .chain(uncertain.iter().map(|constant| ("uncertain", &constant.name)))
            .chain(ball.iter().map(|name| ("disturbance_ball", name)))
            .chain(disturbance_box.iter().map(|disturbance| ("disturbance_box", &disturbance.name)));
        for (k, (part, name)) in variables.enumerate() {
            self.builder.declare(part, name, Meaning::Leaf(Op::Variable(k), Kind::Varying), &all)?;
        }
        for (k, input) in inputs.iter().enumerate() {
            self.builder.declare("control", &input.name, Meaning::Leaf(Op::Input(k), Kind::Fixed), &all)?;
        }
        for (part, list) in [("parameters", &self.statement.parameters), ("definitions", &self.statement.definitions)] {
            for named in list {
                self.builder.declare(part, &named.name, Meaning::Text(&named.value, part), &all)?;
            }
        }
        Ok(())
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
        Ok(Uncertain {
            name: name.to_owned(),
            middle: (low + high) * 0.5,
            half: (high - low) * 0.5,
            range: low.hull(high),
        })
    }

    fn uncertain(&mut self) -> Result<Vec<Uncertain>, Fault> {
        let mut all = Vec::new();
        for Ranged { name, range } in &self.statement.uncertain {
            all.push(self.range("uncertain", name, range)?);
        }
        if let Some(ball) = &self.statement.disturbance_ball {
            require(!ball.names.is_empty(), &["disturbance_ball", "names"], || "the ball has no names".into())?;
            let half = self.radius(&["disturbance_ball", "radius"], &ball.radius)?;
            all.extend(ball.names.iter().map(|name| Uncertain::about(name, Interval::ZERO, half)));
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
                    Ok(Uncertain::about(name, middle, half))
                });
                (true, ball.center.len(), axes.collect::<Result<_, Fault>>()?)
            }
        };
        let states = self.statement.dynamics.len();
        require(given == states, &["initial"], || format!("{given} entries for {states} states"))?;
        Ok(InitialSet { is_ball, axes })
    }

    fn jumps(&mut self) -> Result<Vec<Tape>, Fault> {
        let Statement { dynamics, jumps, .. } = self.statement;
        let (mut tapes, mut operations) = (Vec::new(), 0);
        for (index, jump) in jumps.iter().enumerate() {
            let number = index.to_string();
            require(!jump.set.is_empty(), &["jumps", &number, "set"], || "the jump sets no state".into())?;
            let mut values: Vec<Option<&'a str>> = vec![None; dynamics.len()];
            for Named { name, value } in &jump.set {
                let place = ["jumps", &number, "set", name];
                let earlier = values[self.state(&place, name)?].replace(value);
                require(earlier.is_none(), &place, || "it is given twice".into())?;
            }
            let outputs = dynamics.iter().zip(values).map(|(Named { name, .. }, value)| {
                self.builder.parse(&["jumps", &number, "set", name], value.unwrap_or(name))
            });
            let outputs = outputs.collect::<Result<Vec<_>, _>>()?;
            let tape = self.builder.tape(&["jumps", &number], &outputs)?;
            self.expressions.extend(outputs.iter().map(|&node| ("a jump".into(), node)));
            operations += tape.nodes.len();
            at_most(operations, limits::OPERATIONS, "jumps", "operations in the jumps")?;
            tapes.push(tape);
        }
        Ok(tapes)
    }

    fn state(&self, place: &[&str], name: &str) -> Result<usize, Fault> {
        self.statement.dynamics.iter().position(|state| state.name == name).ok_or_else(|| Fault {
            unknown_name: Some(name.to_owned()),
            ..Fault::new(place, format!("`{name}` is not a state"))
        })
    }

    fn scope(&mut self) -> Result<(Scope, Option<Interval>), Fault> {
        let Statement { prove, horizon, settle_by, target, .. } = self.statement;
        for (key, is_given) in [("prove", prove.is_some()), ("settle_by", settle_by.is_some())] {
            require(horizon.is_none() || !is_given, &[key], || format!("`{key}` does not go with `horizon`"))?;
        }
        let deadline = settle_by.as_ref().map(|text| self.builder.constant(&["settle_by"], text)).transpose()?;
        if let Some(deadline) = deadline {
            require(deadline.low() >= 0.0, &["settle_by"], || "a time cannot be negative".into())?;
            require(!target.is_empty(), &["settle_by"], || "`settle_by` needs a `target` to settle in".into())?;
        }
        let scope = match (horizon, prove) {
            (Some(_), _) => Scope::Horizon,
            (None, Some(Prove::Bounds)) => Scope::Bounds,
            (None, None) => Scope::Convergence,
        };
        Ok((scope, deadline))
    }

    /// Whether a state is shown, exactly, to start nowhere on the wrong side of a bound's end.
    fn starts_within(&mut self, state: usize, end: &'a str, wrong_side: Ordering) -> Result<bool, Fault> {
        let mut exact = |text: &'a str| self.builder.exact_constant(&["initial"], text);
        let end = exact(end)?;
        let extremes = match &self.statement.initial {
            Initial::Box(ranges) => [exact(&ranges[state][0])?, exact(&ranges[state][1])?],
            Initial::Ball(ball) => {
                let (center, radius) = (exact(&ball.center[state])?, exact(&ball.radius)?);
                [self.builder.algebra.sub(&center, &radius), self.builder.algebra.add(&center, &radius)]
            }
        };
        Ok(extremes.iter().all(|start| self.builder.algebra.order(start, &end).is_some_and(|side| side != wrong_side)))
    }

    fn bounds(&mut self, part: &str, bounds: &'a [Ranged]) -> Result<Vec<Bound>, Fault> {
        let Statement { dynamics, definitions, parameters, .. } = self.statement;
        let known: HashSet<&String> = dynamics.iter().chain(definitions).map(|known| &known.name).collect();
        let declares_inf = parameters.iter().chain(definitions).any(|named| named.name == "inf");
        let mut compiled = Vec::new();
        for Ranged { name, range: texts @ [low, high] } in bounds {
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
            self.expressions.push((format!("`{name}`"), node));
            self.bound_operations += value.nodes.len();
            at_most(self.bound_operations, limits::OPERATIONS, part, "operations in the bounds")?;
            let state = match self.builder.nodes[node].op {
                Op::Variable(state) if state < dynamics.len() => Some(state),
                _ => None,
            };
            let mut holds_at_start = |end: Option<Interval>, text: &'a str, wrong_side: Ordering| match (state, end) {
                (Some(state), Some(_)) => self.starts_within(state, text, wrong_side),
                _ => Ok(state.is_some()),
            };
            compiled.push(Bound {
                state,
                ends: [low, high],
                holds_at_start: [
                    holds_at_start(low, &texts[0], Ordering::Less)?,
                    holds_at_start(high, &texts[1], Ordering::Greater)?,
                ],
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
                    let state = self.state(&place, &goal.name)?;
                    require(compiled.iter().all(|(other, _)| *other != state), &place, || "it is given twice".into())?;
                    compiled.push((state, self.builder.constant(&place, &goal.value)?));
                }
                return Ok(Goal::Reach(compiled));
            }
        };
        let node = self.builder.parse(&["objective", key], text)?;
        self.expressions.push(("the objective".into(), node));
        Ok(Goal::Mean { value: self.builder.tape(&["objective", key], &[node])?, is_maximized: key == "maximize" })
    }
}
