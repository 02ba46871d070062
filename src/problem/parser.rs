//! Parses expressions straight into operations, writing out names and folding constants.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::{Fault, Kind, Node, Op, Tape, Token, is_name, limits, tokens};
use crate::arith::decimal::Decimal;
use crate::arith::{Function, Interval};

/// The built-in functions.
pub const FUNCTIONS: [(&str, Function); 9] = [
    ("sqrt", Function::Sqrt),
    ("exp", Function::Exp),
    ("ln", Function::Ln),
    ("log", Function::Ln),
    ("sin", Function::Sin),
    ("cos", Function::Cos),
    ("tan", Function::Tan),
    ("tanh", Function::Tanh),
    ("atan", Function::Atan),
];

/// What a declared name stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning<'a> {
    Leaf(Op, Kind),
    /// An expression not yet parsed, and the part of the statement that holds it.
    Text(&'a str, &'static str),
    /// An expression being parsed: meeting it again is a cycle.
    Open,
    Node(usize),
}

/// Two operations are the same if their spelling and operands are.
type Key<'a> = (&'a str, usize, usize);

/// The operations of a whole problem.
#[derive(Default)]
pub(super) struct Builder<'a> {
    names: HashMap<&'a str, Meaning<'a>>,
    nodes: Vec<Node>,
    /// The value of each node that is whole.
    wholes: Vec<Option<i64>>,
    known: HashMap<Key<'a>, usize>,
    depth: usize,
}

impl<'a> Builder<'a> {
    pub fn declare(&mut self, part: &str, name: &'a str, meaning: Meaning<'a>) -> Result<(), Fault> {
        if !is_name(name) {
            let rule = "use letters, digits and `_`, and do not start with a digit";
            return Err(Fault::new(&[part, name], format!("`{name}` cannot be a name: {rule}")));
        }
        match self.names.insert(name, meaning) {
            Some(_) => Err(Fault::new(&[part, name], format!("`{name}` is declared twice"))),
            None => Ok(()),
        }
    }

    /// Parses one expression, and gives its node.
    pub fn parse(&mut self, place: &[&str], text: &'a str) -> Result<usize, Fault> {
        if text.len() > limits::EXPRESSION_BYTES {
            return Err(Fault::new(place, format!("the expression is over {} bytes", limits::EXPRESSION_BYTES)));
        }
        let mut parser = Parser { builder: self, place, text: text.into(), tokens: tokens(text), next: 0 };
        let node = parser.sum()?;
        match parser.peek() {
            None => Ok(node),
            Some(_) => Err(parser.unexpected("an operator")),
        }
    }

    pub fn constant(&mut self, place: &[&str], text: &'a str) -> Result<Interval, Fault> {
        let node = self.parse(place, text)?;
        match self.nodes[node].op {
            Op::Constant(value) => Ok(value),
            _ => Err(Fault::new(place, "this must be a constant: numbers, `pi` and parameters with one value")),
        }
    }

    pub fn tape(&self, place: &[&str], outputs: &[usize]) -> Result<Tape, Fault> {
        let tape = Tape::extract(&self.nodes, outputs);
        let (most, most_nonlinear) = (limits::OPERATIONS, limits::NONLINEAR_OPERATIONS);
        if tape.nodes.len() > most || tape.nonlinear.len() > most_nonlinear {
            return Err(Fault::new(place, format!("over {most} operations, or {most_nonlinear} nonlinear ones")));
        }
        Ok(tape)
    }
}

/// Recursive descent through one expression, with a method for each line of the grammar.
struct Parser<'a, 'b> {
    builder: &'b mut Builder<'a>,
    place: &'b [&'b str],
    text: Arc<str>,
    tokens: Vec<(Token<'a>, Range<usize>)>,
    next: usize,
}

impl<'a> Parser<'a, '_> {
    fn peek(&self) -> Option<Token<'a>> {
        self.tokens.get(self.next).map(|(token, _)| *token)
    }

    fn take(&mut self, symbol: char) -> bool {
        let is_next = self.peek() == Some(Token::Symbol(symbol));
        self.next += usize::from(is_next);
        is_next
    }

    /// The bytes from token `first` to the last one taken.
    fn since(&self, first: usize) -> Range<usize> {
        self.tokens[first].1.start..self.tokens[self.next - 1].1.end
    }

    fn fault(&self, span: Range<usize>, message: impl Into<String>) -> Fault {
        Fault { span: Some(span), ..Fault::new(self.place, message) }
    }

    fn unexpected(&self, wanted: &str) -> Fault {
        let Some((token, span)) = self.tokens.get(self.next).cloned() else {
            return self.fault(self.text.len()..self.text.len(), format!("the expression ends before {wanted}"));
        };
        let advice = match token {
            Token::Symbol(',') => ": write decimals with a point, as in 0.5",
            Token::Name(_) | Token::Number(_) | Token::Symbol('(') => ": write products with `*`, as in 2*x",
            Token::Symbol(_) => "",
        };
        self.fault(span.clone(), format!("expected {wanted} but found `{}`{advice}", &self.text[span]))
    }

    /// The node for an operation, new unless `key` has been seen. It began at token `first`.
    fn node(&mut self, first: usize, key: Key<'a>, op: Op, kind: Kind, whole: Option<i64>) -> Result<usize, Fault> {
        if let Some(&node) = self.builder.known.get(&key) {
            return Ok(node);
        }
        let nodes = &self.builder.nodes;
        let value = |node: usize| if let Op::Constant(value) = nodes[node].op { value } else { Interval::UNDEFINED };
        let op = match kind {
            Kind::Constant => Op::Constant(op.enclose(value, Interval::UNDEFINED, &[], &[])),
            _ => op,
        };
        if matches!(op, Op::Constant(value) if !value.is_defined()) {
            return Err(self.fault(self.since(first), "this constant is undefined or too large"));
        }
        let node = nodes.len();
        if node == limits::ALL_OPERATIONS {
            return Err(self.fault(self.since(first), format!("the problem has over {node} operations")));
        }
        self.builder.nodes.push(Node { op, kind, source: (self.text.clone(), self.since(first)) });
        self.builder.wholes.push(whole);
        self.builder.known.insert(key, node);
        Ok(node)
    }

    fn binary(&mut self, first: usize, symbol: &'a str, a: usize, b: usize) -> Result<usize, Fault> {
        let Builder { nodes, wholes, .. } = &self.builder;
        let exactly = |operation: fn(i64, i64) -> Option<i64>| operation(wholes[a]?, wholes[b]?);
        let (op, whole) = match symbol {
            "+" => (Op::Add(a, b), exactly(i64::checked_add)),
            "-" => (Op::Sub(a, b), exactly(i64::checked_sub)),
            "*" => (Op::Mul(a, b), exactly(i64::checked_mul)),
            _ => (Op::Div(a, b), None),
        };
        self.node(first, (symbol, a, b), op, nodes[a].kind.max(nodes[b].kind), whole)
    }

    fn apply(&mut self, first: usize, key: Key<'a>, function: Function) -> Result<usize, Fault> {
        self.node(first, key, Op::Apply(function, key.1), self.builder.nodes[key.1].kind, None)
    }

    fn chain(&mut self, symbols: [&'a str; 2], operand: fn(&mut Self) -> Result<usize, Fault>) -> Result<usize, Fault> {
        let first = self.next;
        let mut left = operand(self)?;
        while let Some(symbol) = symbols.into_iter().find(|symbol| symbol.chars().any(|c| self.take(c))) {
            let right = operand(self)?;
            left = self.binary(first, symbol, left, right)?;
        }
        Ok(left)
    }

    fn sum(&mut self) -> Result<usize, Fault> {
        self.chain(["+", "-"], |parser| parser.chain(["*", "/"], Self::unary))
    }

    fn unary(&mut self) -> Result<usize, Fault> {
        if self.builder.depth == limits::NESTING {
            return Err(Fault::new(self.place, format!("expressions nest over {} deep", limits::NESTING)));
        }
        self.builder.depth += 1;
        let first = self.next;
        let node = if self.take('-') {
            let a = self.unary()?;
            let whole = self.builder.wholes[a].and_then(i64::checked_neg);
            self.node(first, ("-()", a, 0), Op::Neg(a), self.builder.nodes[a].kind, whole)
        } else if self.take('+') {
            self.unary()
        } else {
            self.power()
        };
        self.builder.depth -= 1;
        node
    }

    fn power(&mut self) -> Result<usize, Fault> {
        let first = self.next;
        let base = self.atom()?;
        if !self.take('^') {
            return Ok(base);
        }
        let exponent = self.unary()?;
        let function = match (self.builder.wholes[exponent], self.builder.nodes[exponent].op) {
            (Some(whole), _) if whole.unsigned_abs() > limits::WHOLE_EXPONENT as u64 => {
                return Err(self.fault(self.since(first), format!("the exponent is over {}", limits::WHOLE_EXPONENT)));
            }
            (Some(whole), _) => Function::Whole(whole as i32),
            (None, Op::Constant(value)) => Function::Power(value),
            (None, _) => {
                let log = self.apply(first, ("ln", base, usize::MAX), Function::Ln)?;
                let product = self.binary(first, "*", exponent, log)?;
                return self.apply(first, ("exp", product, usize::MAX), Function::Exp);
            }
        };
        self.apply(first, ("^", base, exponent), function)
    }

    fn atom(&mut self) -> Result<usize, Fault> {
        match self.peek() {
            Some(Token::Number(text)) => self.number(text),
            Some(Token::Name(name)) => self.name(name),
            Some(Token::Symbol('(')) => self.bracketed(),
            _ => Err(self.unexpected("a number, a name or `(`")),
        }
    }

    fn bracketed(&mut self) -> Result<usize, Fault> {
        if !self.take('(') {
            return Err(Fault { message: "a function needs brackets, as in sin(x)".into(), ..self.unexpected("") });
        }
        let node = self.sum()?;
        if self.take(')') { Ok(node) } else { Err(self.unexpected("`)`")) }
    }

    fn number(&mut self, text: &'a str) -> Result<usize, Fault> {
        let first = self.next;
        self.next += 1;
        let Some(value) = Decimal::parse(text).filter(|value| value.order().abs() <= limits::DECIMAL_EXPONENT) else {
            return Err(self.fault(self.since(first), format!("`{text}` is not a number from 1e-300 to 1e300")));
        };
        self.node(first, (text, 0, 0), Op::Constant(value.enclose()), Kind::Constant, value.whole())
    }

    fn name(&mut self, name: &'a str) -> Result<usize, Fault> {
        let first = self.next;
        self.next += 1;
        let (op, kind) = match (self.builder.names.get(name).copied(), name) {
            (Some(Meaning::Node(node)), _) => return Ok(node),
            (Some(Meaning::Open), _) => {
                return Err(self.fault(self.since(first), format!("`{name}` is defined in terms of itself")));
            }
            (Some(Meaning::Text(text, part)), _) => {
                self.builder.names.insert(name, Meaning::Open);
                let node = self.builder.parse(&[part, name], text)?;
                self.builder.names.insert(name, Meaning::Node(node));
                return Ok(node);
            }
            (Some(Meaning::Leaf(op, kind)), _) => (op, kind),
            (None, "pi") => (Op::Constant(Interval::PI), Kind::Constant),
            (None, "t") => (Op::Time, Kind::Timed),
            (None, _) => {
                let Some(&(_, function)) = FUNCTIONS.iter().find(|(known, _)| *known == name) else {
                    let fault = self.fault(self.since(first), format!("unknown name `{name}`"));
                    return Err(Fault { unknown_name: Some(name.to_owned()), ..fault });
                };
                let argument = self.bracketed()?;
                return self.apply(first, (if name == "log" { "ln" } else { name }, argument, usize::MAX), function);
            }
        };
        self.node(first, (name, 0, 0), op, kind, None)
    }
}
