//! Evaluates expressions for many trajectories at once, so that each operation is a vector loop.

use crate::arith::{Function, larger};
use crate::problem::{Op, System, Tape};
use crate::simulation::function_value;

/// The trajectories that are followed together.
pub const LANES: usize = 32;

/// One quantity, in each of those trajectories.
pub type Lanes = [f64; LANES];

/// Sets each lane of `target` from its old value and that lane of `other`.
#[inline]
pub fn update(target: &mut Lanes, other: &Lanes, rule: impl Fn(f64, f64) -> f64) {
    target.iter_mut().zip(other).for_each(|(target, &other)| *target = rule(*target, other));
}

/// Operands are registers.
#[derive(Clone, Copy, PartialEq)]
enum Instruction {
    /// Set from outside, or a constant.
    Given(f64),
    Add(usize, usize),
    Sub(usize, usize),
    Mul(usize, usize),
    Div(usize, usize),
    Min(usize, usize),
    Max(usize, usize),
    Apply(Function, usize),
}

/// Expressions with every uncertain quantity at its middle. Each instruction fills the register at
/// its own position. The first registers are the time, the inputs and the states.
#[derive(Clone)]
pub struct Program {
    instructions: Vec<Instruction>,
    outputs: Vec<usize>,
    first_state: usize,
    first_free: usize,
}

impl Program {
    /// A program with no outputs yet.
    pub fn new(system: &System) -> Self {
        let first_state = 1 + system.segments[0].inputs.len();
        let first_free = first_state + system.states.len();
        Self { instructions: vec![Instruction::Given(0.0); first_free], outputs: Vec::new(), first_state, first_free }
    }

    /// The register of an instruction, which is shared with any recent equal one.
    fn register(&mut self, instruction: Instruction) -> usize {
        let mut recent = (self.first_free..self.instructions.len()).rev().take(1000);
        recent.find(|&k| self.instructions[k] == instruction).unwrap_or_else(|| {
            self.instructions.push(instruction);
            self.instructions.len() - 1
        })
    }

    fn negated(&mut self, register: usize) -> usize {
        let zero = self.register(Instruction::Given(0.0));
        self.register(Instruction::Sub(zero, register))
    }

    /// Adds the tape's outputs.
    pub fn add_tape(&mut self, system: &System, tape: &Tape) {
        let states = system.states.len();
        let mut at: Vec<usize> = Vec::with_capacity(tape.nodes.len());
        for node in &tape.nodes {
            at.push(match node.op {
                Op::Time => 0,
                Op::Input(i) => 1 + i,
                Op::Variable(i) if i < states => self.first_state + i,
                Op::Variable(i) => self.register(Instruction::Given(system.uncertain[i - states].middle.middle())),
                Op::Constant(value) => self.register(Instruction::Given(value.middle())),
                Op::Neg(a) => self.negated(at[a]),
                Op::Abs(a) => {
                    let negated = self.negated(at[a]);
                    self.register(Instruction::Max(at[a], negated))
                }
                Op::Min(a, b) => self.register(Instruction::Min(at[a], at[b])),
                Op::Max(a, b) => self.register(Instruction::Max(at[a], at[b])),
                Op::Add(a, b) => self.register(Instruction::Add(at[a], at[b])),
                Op::Sub(a, b) => self.register(Instruction::Sub(at[a], at[b])),
                Op::Mul(a, b) => self.register(Instruction::Mul(at[a], at[b])),
                Op::Div(a, b) => self.register(Instruction::Div(at[a], at[b])),
                Op::Apply(Function::Whole(2), a) => self.register(Instruction::Mul(at[a], at[a])),
                Op::Apply(function, a) => self.register(Instruction::Apply(function, at[a])),
            });
        }
        self.outputs.extend(tape.outputs.iter().map(|&node| at[node]));
    }

    pub fn add_state(&mut self, state: usize) {
        self.outputs.push(self.first_state + state);
    }

    pub fn add_input(&mut self, input: usize) {
        self.outputs.push(1 + input);
    }

    pub fn add_zero(&mut self) {
        let zero = self.register(Instruction::Given(0.0));
        self.outputs.push(zero);
    }

    pub fn outputs(&self) -> usize {
        self.outputs.len()
    }

    /// The work of one run in one lane, in arithmetic operations.
    pub fn work(&self) -> f64 {
        let weight = |instruction: &Instruction| match instruction {
            Instruction::Given(_) => 0.0,
            Instruction::Apply(..) => 40.0,
            _ => 1.0,
        };
        self.instructions.iter().map(weight).sum()
    }
}

/// A program, and its registers.
pub struct Machine<'a> {
    program: &'a Program,
    registers: Vec<Lanes>,
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program) -> Self {
        let first = |instruction: &Instruction| match *instruction {
            Instruction::Given(value) => [value; LANES],
            _ => [0.0; LANES],
        };
        Self { program, registers: program.instructions.iter().map(first).collect() }
    }

    pub fn time(&mut self) -> &mut Lanes {
        &mut self.registers[0]
    }

    pub fn inputs(&mut self) -> &mut [Lanes] {
        &mut self.registers[1..self.program.first_state]
    }

    pub fn states(&mut self) -> &mut [Lanes] {
        &mut self.registers[self.program.first_state..self.program.first_free]
    }

    pub fn output(&self, output: usize) -> &Lanes {
        &self.registers[self.program.outputs[output]]
    }

    pub fn run(&mut self) {
        #[inline]
        fn combine(target: &mut Lanes, a: &Lanes, b: &Lanes, operation: impl Fn(f64, f64) -> f64) {
            for lane in 0..LANES {
                target[lane] = operation(a[lane], b[lane]);
            }
        }
        for (k, instruction) in self.program.instructions.iter().enumerate().skip(self.program.first_free) {
            let (earlier, later) = self.registers.split_at_mut(k);
            let target = &mut later[0];
            match *instruction {
                Instruction::Given(_) => {}
                Instruction::Add(a, b) => combine(target, &earlier[a], &earlier[b], |a, b| a + b),
                Instruction::Sub(a, b) => combine(target, &earlier[a], &earlier[b], |a, b| a - b),
                Instruction::Mul(a, b) => combine(target, &earlier[a], &earlier[b], |a, b| a * b),
                Instruction::Div(a, b) => combine(target, &earlier[a], &earlier[b], |a, b| a / b),
                Instruction::Min(a, b) => combine(target, &earlier[a], &earlier[b], |a, b| -larger(-a, -b)),
                Instruction::Max(a, b) => combine(target, &earlier[a], &earlier[b], larger),
                Instruction::Apply(function, a) => update(target, &earlier[a], |_, a| function_value(function, a)),
            }
        }
    }
}
