//! Expressions over signals, in Verilog's logic: an unknown bit spreads only where it matters.

use crate::waveform::{Probe, Value, mask};

/// A condition on a waveform's signals.
#[derive(Clone, Debug)]
pub struct Expr(pub(super) Node<Probe>);

#[derive(Clone, Debug)]
pub(super) enum Node<Leaf> {
    Signal(Leaf),
    Number(u64),
    Binary(Operator, Box<[Node<Leaf>; 2]>),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Operator {
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Expr {
    /// `self && other`.
    pub fn and(self, other: Self) -> Self {
        Self(self.0.join(Operator::And, other.0))
    }

    /// `self || other`.
    pub fn or(self, other: Self) -> Self {
        Self(self.0.join(Operator::Or, other.0))
    }
}

impl std::ops::Not for Expr {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0.join(Operator::Equal, Node::Number(0)))
    }
}

impl From<Probe> for Expr {
    fn from(probe: Probe) -> Self {
        Self(Node::Signal(probe))
    }
}

impl Node<Probe> {
    pub fn join(self, operator: Operator, right: Self) -> Self {
        Self::Binary(operator, Box::new([self, right]))
    }

    /// As many ones as the value has bits. A number is as wide as it needs to be.
    pub fn all_ones(&self) -> u64 {
        match self {
            Self::Signal(probe) => mask(probe.width()),
            Self::Number(number) => mask(number.checked_ilog2().unwrap_or(0) + 1),
            Self::Binary(Operator::BitOr | Operator::BitXor | Operator::BitAnd, sides) => {
                sides[0].all_ones() | sides[1].all_ones()
            }
            Self::Binary(..) => 1,
        }
    }

    /// The same, with each probe replaced by its place in `probes`, to which new ones are added.
    pub fn bind(&self, probes: &mut Vec<Probe>) -> Node<usize> {
        match self {
            Self::Signal(probe) => {
                Node::Signal(probes.iter().position(|known| known == probe).unwrap_or_else(|| {
                    probes.push(*probe);
                    probes.len() - 1
                }))
            }
            Self::Number(number) => Node::Number(*number),
            Self::Binary(operator, sides) => {
                Node::Binary(*operator, Box::new(sides.each_ref().map(|side| side.bind(probes))))
            }
        }
    }
}

impl Node<usize> {
    pub fn evaluate(&self, values: &[Value]) -> Value {
        match self {
            Self::Signal(index) => values[*index],
            Self::Number(number) => Value { ones: *number, unknown: 0 },
            Self::Binary(operator, sides) => {
                operator.apply(sides[0].evaluate(values), sides[1].evaluate(values))
            }
        }
    }
}

impl Operator {
    fn apply(self, a: Value, b: Value) -> Value {
        let bit = |truth: Option<bool>| Value {
            ones: (truth == Some(true)).into(),
            unknown: truth.is_none().into(),
        };
        let or = |a: Value, b: Value| {
            let ones = a.ones | b.ones;
            Value { ones, unknown: (a.unknown | b.unknown) & !ones }
        };
        let and = |a: Value, b: Value| {
            let ones = a.ones & b.ones;
            Value { ones, unknown: (a.ones | a.unknown) & (b.ones | b.unknown) & !ones }
        };
        let unknown = a.unknown | b.unknown;
        let difference = Value { ones: (a.ones ^ b.ones) & !unknown, unknown };
        let ordered = |holds: bool| bit((unknown == 0).then_some(holds));
        match self {
            Self::Or => or(bit(a.truth()), bit(b.truth())),
            Self::And => and(bit(a.truth()), bit(b.truth())),
            Self::BitOr => or(a, b),
            Self::BitAnd => and(a, b),
            Self::BitXor => difference,
            Self::Equal => bit(difference.truth().map(|differs| !differs)),
            Self::Unequal => bit(difference.truth()),
            Self::Less => ordered(a.ones < b.ones),
            Self::AtMost => ordered(a.ones <= b.ones),
            Self::Greater => ordered(a.ones > b.ones),
            Self::AtLeast => ordered(a.ones >= b.ones),
        }
    }
}
