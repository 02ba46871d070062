//! Linearises expressions about a tube's centre, with a bounded remainder for each nonlinear operation.
//!
//! This is section 4 of the specification. Keeping the remainders apart keeps their directions: a
//! reaction rate that is uncertain pushes the state only along the reaction.

use super::Reason;
use super::rejection::well_formed;
use super::section::{Piece, Section};
use crate::arith::{Function, Interval, Model};
use crate::certificate::limits;
use crate::problem::{Kind, Op, System, Tape};

/// `value + sum of coefficient * symbol`. The symbols are numbered: the deviations `e_i` of the states,
/// the system's uncertain quantities, and then the remainders.
#[derive(Clone, Debug)]
pub struct Form {
    pub value: Model,
    /// In the order of the symbols, each at most once.
    pub terms: Vec<(usize, Model)>,
}

impl Form {
    fn plain(value: Model) -> Self {
        Self { value, terms: Vec::new() }
    }

    /// The form of a variable: a state, or one of the system's uncertain quantities.
    pub fn variable(system: &System, section: &Section, index: usize) -> Self {
        let states = system.states.len();
        if let Some(uncertain) = index.checked_sub(states).map(|k| &system.uncertain[k]) {
            return Self { value: uncertain.middle.into(), terms: vec![(index, uncertain.half.into())] };
        }
        let shifts = section.shifts.iter().enumerate().map(|(j, shift)| (states + j, shift[index]));
        Self { value: section.center[index], terms: [(index, 1.0.into())].into_iter().chain(shifts).collect() }
    }

    /// The terms whose symbols are in a range.
    pub fn terms_in(&self, symbols: std::ops::Range<usize>) -> &[(usize, Model)] {
        let position = |limit: usize| self.terms.partition_point(|(symbol, _)| *symbol < limit);
        &self.terms[position(symbols.start)..position(symbols.end)]
    }

    /// `a_e^T Q b_e`.
    pub fn inner(&self, other: &Self, section: &Section) -> Model {
        let states = 0..section.center.len();
        let mut sum = Model::ZERO;
        for (i, a) in self.terms_in(states.clone()) {
            let mut row = Model::ZERO;
            other.terms_in(states.clone()).iter().for_each(|(j, b)| row.add_product(section.shape.get(*i, *j), b));
            sum.add_product(a, &row);
        }
        sum
    }
}

/// The terms of `first(da) + second(db)`, where both act on each coefficient.
fn combine(
    a: &Form,
    first: impl Fn(&Model) -> Model,
    b: &Form,
    second: impl Fn(&Model) -> Model,
) -> Vec<(usize, Model)> {
    let mut terms = Vec::with_capacity(a.terms.len() + b.terms.len() + 1);
    let mut rest = b.terms.iter().peekable();
    for (symbol, coefficient) in &a.terms {
        while let Some((earlier, other)) = rest.next_if(|(other, _)| other < symbol) {
            terms.push((*earlier, second(other)));
        }
        terms.push((*symbol, first(coefficient)));
        if let (Some((_, other)), Some((_, sum))) = (rest.next_if(|(other, _)| other == symbol), terms.last_mut()) {
            *sum += &second(other);
        }
    }
    terms.extend(rest.map(|(symbol, other)| (*symbol, second(other))));
    terms
}

fn times(factor: &Model) -> impl Fn(&Model) -> Model {
    move |coefficient| (factor * coefficient).truncated()
}

/// What a nonlinear operation leaves over.
#[derive(Clone, Copy, Debug)]
pub struct Remainder {
    /// `R_k`: its values.
    pub range: Interval,
    /// `S_k`: a bound on how fast it changes as the state moves at unit speed in the section's norm.
    pub slope: f64,
}

/// Bounds on a form's deviation from its value, over the step.
#[derive(Clone, Copy)]
struct Deviation {
    /// `E`: the part from the ellipsoid.
    ellipsoid: Interval,
    /// `O`: the other parts.
    other: Interval,
    slope: Interval,
}

impl Deviation {
    /// `D`.
    fn all(self) -> Interval {
        self.ellipsoid + self.other
    }
}

/// The outputs of a tape on a piece, and the remainders that they refer to.
#[derive(Clone, Debug)]
pub struct Linearized {
    pub outputs: Vec<Form>,
    pub remainders: Vec<Remainder>,
}

/// Linearises a tape on a piece whose shape is positive definite.
pub fn linearize(system: &System, tape: &Tape, piece: &Piece) -> Result<Linearized, Reason> {
    let mut pass = Pass { system, section: &piece.section, remainders: Vec::with_capacity(tape.nonlinear.len()) };
    let inputs = &system.segments[piece.timing.segment].inputs;
    let mut forms: Vec<Form> = Vec::with_capacity(tape.nodes.len());
    let mut fixed = vec![Interval::UNDEFINED; tape.nodes.len()];
    let mut terms = 0;
    for (k, node) in tape.nodes.iter().enumerate() {
        let varies = |node: usize| tape.nodes[node].kind == Kind::Varying;
        let form = match node.op {
            Op::Time => Form::plain(piece.timing.clock()),
            Op::Variable(index) => Form::variable(system, &piece.section, index),
            Op::Mul(a, b) if node.kind > Kind::Fixed => pass.product(&forms[a], &forms[b], varies(a) && varies(b)),
            Op::Div(a, b) if node.kind > Kind::Fixed => pass.quotient(&forms[a], &forms[b], varies(b)),
            Op::Apply(function, a) if node.kind > Kind::Fixed => pass.apply(function, &forms[a], varies(a)),
            Op::Neg(a) if node.kind > Kind::Fixed => difference(&Form::plain(Model::ZERO), &forms[a]),
            Op::Sub(a, b) if node.kind > Kind::Fixed => difference(&forms[a], &forms[b]),
            Op::Add(a, b) if node.kind > Kind::Fixed => {
                Form { value: forms[a].value + forms[b].value, terms: combine(&forms[a], |x| *x, &forms[b], |x| *x) }
            }
            op => {
                fixed[k] = op.enclose(|node| fixed[node], Interval::UNDEFINED, inputs, &[]);
                Form::plain(fixed[k].into())
            }
        };
        let last = pass.remainders.last();
        if !(form.value.bound().is_finite()
            && last.is_none_or(|last| last.range.is_defined() && last.slope.is_finite()))
        {
            let argument = match node.op {
                Op::Div(_, a) | Op::Apply(_, a) => pass.values(&forms[a], pass.deviation(&forms[a])),
                _ => Interval::UNDEFINED,
            };
            return Err(Reason::Undefined { expression: node.text().to_owned(), argument });
        }
        terms += form.terms.len();
        well_formed(terms <= limits::TERMS, || format!("the linearisation has over {} terms", limits::TERMS))?;
        forms.push(form);
    }
    Ok(Linearized {
        outputs: tape.outputs.iter().map(|&node| forms[node].clone()).collect(),
        remainders: pass.remainders,
    })
}

fn difference(a: &Form, b: &Form) -> Form {
    Form { value: a.value - b.value, terms: combine(a, |x| *x, b, |x| -*x) }
}

struct Pass<'a> {
    system: &'a System,
    section: &'a Section,
    remainders: Vec<Remainder>,
}

impl Pass<'_> {
    fn deviation(&self, form: &Form) -> Deviation {
        let states = self.system.states.len();
        let width = form.inner(form, self.section).range().sqrt_of_square().high();
        let (mut other, mut ball, mut slope) = (Interval::ZERO, Interval::ZERO, Interval::point(width));
        for (symbol, coefficient) in form.terms_in(states..usize::MAX) {
            let (index, range) = (symbol - states, coefficient.range());
            if let Some(remainder) = index.checked_sub(self.system.uncertain.len()).map(|k| self.remainders[k]) {
                other = other + range * remainder.range;
                slope = slope + range.abs() * remainder.slope;
            } else if self.system.ball.contains(&index) {
                ball = ball + range.square();
            } else {
                other = other + Interval::within(range.magnitude());
            }
        }
        Deviation { ellipsoid: Interval::within(width), other: other + Interval::within(ball.sqrt().high()), slope }
    }

    /// `V`: every value, and everything between a value and the nominal one.
    fn values(&self, form: &Form, deviation: Deviation) -> Interval {
        form.value.range() + deviation.all().hull(Interval::ZERO)
    }

    /// `P`: encloses `da * db`. On the unit ball, `(a.z)(b.z)` is within `|a||b|/2` of `a.b/2`
    /// (Coq: `product_range`).
    fn product_range(&self, (a, da): (&Form, Deviation), (b, db): (&Form, Deviation)) -> Interval {
        let on_ellipsoid = (a.inner(b, self.section).range() + da.ellipsoid * db.ellipsoid) * 0.5;
        on_ellipsoid + da.ellipsoid * db.other + da.other * db.ellipsoid + da.other * db.other
    }

    fn add_remainder(&mut self, form: &mut Form, range: Interval, slope: Interval) {
        let symbol = self.system.states.len() + self.system.uncertain.len() + self.remainders.len();
        form.terms.push((symbol, 1.0.into()));
        self.remainders.push(Remainder { range, slope: slope.magnitude() });
    }

    /// `a b = a0 b0 + b0 da + a0 db + da db`.
    fn product(&mut self, a: &Form, b: &Form, is_nonlinear: bool) -> Form {
        let mut form =
            Form { value: times(&a.value)(&b.value), terms: combine(a, times(&b.value), b, times(&a.value)) };
        if is_nonlinear {
            let (da, db) = (self.deviation(a), self.deviation(b));
            let slope = da.all().abs() * db.slope + db.all().abs() * da.slope;
            self.add_remainder(&mut form, self.product_range((a, da), (b, db)), slope);
        }
        form
    }

    /// `a / b = q0 + dl - dl db / b`, where `dl = (da - q0 db) / b0`.
    fn quotient(&mut self, a: &Form, b: &Form, is_nonlinear: bool) -> Form {
        let (reciprocal, _) = b.value.compose(Function::Whole(-1));
        let value = times(&a.value)(&reciprocal);
        let mut form = Form { terms: combine(a, times(&reciprocal), b, times(&-times(&value)(&reciprocal))), value };
        if is_nonlinear {
            let (dl, db) = (self.deviation(&form), self.deviation(b));
            let divisor = self.values(b, db);
            let range = -self.product_range((&form, dl), (b, db)) / divisor;
            // The remainder changes by -(db * change of dl + dq * change of b) / b, with dq = dl + remainder.
            let slope = (db.all().abs() * dl.slope + (dl.all() + range).abs() * db.slope) / divisor;
            self.add_remainder(&mut form, range, slope);
        }
        form
    }

    /// `F(a) = F(a0) + F'(a0) da + F''(ξ) da^2 / 2`.
    fn apply(&mut self, function: Function, a: &Form, is_nonlinear: bool) -> Form {
        let (value, derivative) = a.value.compose(function);
        let mut form = Form { value, terms: combine(a, times(&derivative), &Form::plain(Model::ZERO), |x| *x) };
        if is_nonlinear {
            let da = self.deviation(a);
            let series = function.series(self.values(a, da), 2);
            // This is half of F'', and undefined unless F is smooth on all the values.
            let curvature = series[2].if_defined(series[1]).if_defined(series[0]);
            self.add_remainder(&mut form, curvature * da.all().square(), curvature * da.all() * da.slope * 2.0);
        }
        form
    }
}
