//! Parses expressions straight into operations, writing out names and folding constants.

use std::ops::Range;
use std::sync::Arc;

use super::builder::{Builder, Key, Meaning, Origin};
use super::{Fault, Kind, Node, Op, Token, limits, tokens};
use crate::arith::decimal::Decimal;
use crate::arith::{Function, Interval};

/// The built-in functions that are smooth.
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

/// The other built-in functions, and how each is called.
pub const KINKS: [(&str, &str); 4] =
    [("abs", "abs(x)"), ("min", "min(a, b)"), ("max", "max(a, b)"), ("clamp", "clamp(x, low, high)")];

pub(super) fn parse<'a>(builder: &mut Builder<'a>, place: &[&str], text: &'a str) -> Result<usize, Fault> {
    let mut parser = Parser { builder, place, text: text.into(), tokens: tokens(text), next: 0 };
    let node = parser.sum()?;
    match parser.peek() {
        None => Ok(node),
        Some(_) => Err(parser.unexpected("an operator")),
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
        let (nodes, origin) = (&self.builder.nodes, Origin { key, op, whole });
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
        self.builder.origins.push(origin);
        self.builder.known.insert(key, node);
        Ok(node)
    }

    fn binary(&mut self, first: usize, symbol: &'a str, a: usize, b: usize) -> Result<usize, Fault> {
        let Builder { nodes, origins, .. } = &self.builder;
        let exactly = |operation: fn(i64, i64) -> Option<i64>| operation(origins[a].whole?, origins[b].whole?);
        let (op, whole) = match symbol {
            "+" => (Op::Add(a, b), exactly(i64::checked_add)),
            "-" => (Op::Sub(a, b), exactly(i64::checked_sub)),
            "*" => (Op::Mul(a, b), exactly(i64::checked_mul)),
            "min()" => (Op::Min(a, b), None),
            "max()" => (Op::Max(a, b), None),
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
            let whole = self.builder.origins[a].whole.and_then(i64::checked_neg);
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
        let function = match (self.builder.origins[exponent].whole, self.builder.nodes[exponent].op) {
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

    /// The arguments of one of `KINKS`, whose name was token `first`.
    fn kink(&mut self, first: usize, name: &str, form: &str) -> Result<usize, Fault> {
        if !self.take('(') {
            return Err(Fault { message: format!("a function needs brackets, as in {form}"), ..self.unexpected("") });
        }
        let mut arguments = vec![self.sum()?];
        while self.take(',') {
            arguments.push(self.sum()?);
        }
        if !self.take(')') {
            return Err(self.unexpected("`)`"));
        }
        match (name, &arguments[..]) {
            ("abs", &[a]) => self.node(first, ("abs()", a, 0), Op::Abs(a), self.builder.nodes[a].kind, None),
            ("min", &[a, b]) => self.binary(first, "min()", a, b),
            ("max", &[a, b]) => self.binary(first, "max()", a, b),
            ("clamp", &[x, low, high]) => {
                let ends = [low, high].map(|end| self.builder.nodes[end].op);
                if matches!(ends, [Op::Constant(low), Op::Constant(high)] if low.low() > high.high()) {
                    return Err(
                        self.fault(self.since(first), format!("the low end is above the high end: write {form}"))
                    );
                }
                let raised = self.binary(first, "max()", x, low)?;
                self.binary(first, "min()", raised, high)
            }
            _ => Err(self.fault(self.since(first), format!("the number of arguments is wrong: write {form}"))),
        }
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
                if let Some(&(_, form)) = KINKS.iter().find(|(known, _)| *known == name) {
                    return self.kink(first, name, form);
                }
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
