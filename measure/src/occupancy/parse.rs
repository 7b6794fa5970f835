//! Reads an expression, with Verilog's operators and precedence.

use super::expr::{Expr, Node, Operator};
use crate::waveform::{Header, NameError, Probe};

/// Bounds the depth of the tree, and so the stack.
const MAX_TERMS: usize = 256;
/// Each with its precedence. A spelling comes before those that it starts with.
const OPERATORS: [(&str, u8, Operator); 11] = [
    ("||", 1, Operator::Or),
    ("&&", 2, Operator::And),
    ("|", 3, Operator::BitOr),
    ("^", 4, Operator::BitXor),
    ("&", 5, Operator::BitAnd),
    ("==", 6, Operator::Equal),
    ("!=", 6, Operator::Unequal),
    ("<=", 7, Operator::AtMost),
    (">=", 7, Operator::AtLeast),
    ("<", 7, Operator::Less),
    (">", 7, Operator::Greater),
];

/// Why a text is not an expression over a waveform's signals.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExprError {
    /// What was expected, and the text from there on.
    #[error("expected {0} {place}", place = place(.1))]
    Syntax(&'static str, String),
    /// A bad number.
    #[error("`{0}` is not a number that fits: write 10, 0xa, 0b1010 or 4'ha, of up to 64 bits")]
    Number(String),
    /// The expression is over the limit.
    #[error("the expression has more than {MAX_TERMS} terms: shorten it")]
    TooLong,
    /// A bad name.
    #[error(transparent)]
    Name(#[from] NameError),
}

fn place(rest: &str) -> String {
    if rest.is_empty() { "at the end".into() } else { format!("at `{rest}`") }
}

impl Expr {
    /// Reads a text such as `valid && ready`, and finds its signals in `header`.
    pub fn parse(text: &str, header: &Header) -> Result<Self, ExprError> {
        let mut parser = Parser { rest: text, header, terms: 0 };
        let node = parser.binary(0)?;
        match parser.rest {
            "" => Ok(Self(node)),
            _ => Err(parser.expected("an operator, such as &&, || or ==,")),
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
    header: &'a Header,
    terms: usize,
}

impl Parser<'_> {
    /// Terms joined by operators that bind tighter than `above`.
    fn binary(&mut self, above: u8) -> Result<Node<Probe>, ExprError> {
        let mut left = self.term()?;
        loop {
            self.rest = self.rest.trim_start();
            match OPERATORS.iter().find(|(spelling, ..)| self.rest.starts_with(spelling)) {
                Some(&(spelling, precedence, operator)) if precedence > above => {
                    self.eat(spelling);
                    left = left.join(operator, self.binary(precedence)?);
                }
                _ => return Ok(left),
            }
        }
    }

    fn term(&mut self) -> Result<Node<Probe>, ExprError> {
        self.terms += 1;
        if self.terms > MAX_TERMS {
            return Err(ExprError::TooLong);
        }
        self.rest = self.rest.trim_start();
        // Each unary operator is a binary one against zeros or against ones.
        for (spelling, operator, ones) in [
            ("!", Operator::Equal, false),
            ("|", Operator::Unequal, false),
            ("&", Operator::Equal, true),
            ("~", Operator::BitXor, true),
        ] {
            if !self.rest.starts_with("&&") && !self.rest.starts_with("||") && self.eat(spelling) {
                let operand = self.term()?;
                let other = Node::Number(if ones { operand.all_ones() } else { 0 });
                return Ok(operand.join(operator, other));
            }
        }
        if self.eat("(") {
            let inner = self.binary(0)?;
            return if self.eat(")") { Ok(inner) } else { Err(self.expected("`)`")) };
        }
        if self.eat("\"") {
            let (name, rest) =
                self.rest.split_once('"').ok_or_else(|| self.expected("a name and `\"`"))?;
            self.rest = rest;
            return Ok(Node::Signal(self.header.probe(name)?));
        }
        let word;
        (word, self.rest) = self.rest.split_at(word_length(self.rest));
        match word.chars().next() {
            None => Err(self.expected("a signal or a number")),
            Some('0'..='9' | '\'') => {
                number(word).map(Node::Number).ok_or_else(|| ExprError::Number(word.into()))
            }
            Some(_) => Ok(Node::Signal(self.header.probe(word)?)),
        }
    }

    fn eat(&mut self, spelling: &str) -> bool {
        self.rest.strip_prefix(spelling).map(|rest| self.rest = rest).is_some()
    }

    fn expected(&self, what: &'static str) -> ExprError {
        ExprError::Syntax(what, self.rest.into())
    }
}

/// A name or number runs on through dots and through indexes such as `[7:0]` and `(2)`.
fn word_length(text: &str) -> usize {
    let mut rest = text;
    loop {
        rest = rest.trim_start_matches(|c: char| c.is_alphanumeric() || "_.$'\\".contains(c));
        let index = rest.strip_prefix(['[', '(']).and_then(|inside| {
            let after =
                inside.trim_start_matches(|c: char| c.is_ascii_digit() || ":- ".contains(c));
            after.strip_prefix([']', ')'])
        });
        match index {
            Some(after) if rest.len() < text.len() => rest = after,
            _ => return text.len() - rest.len(),
        }
    }
}

fn number(word: &str) -> Option<u64> {
    let word = word.to_ascii_lowercase().replace('_', "");
    let based = |text: &str| {
        let (base, digits) = text.split_at_checked(1)?;
        let bases = [("b", 2), ("o", 8), ("d", 10), ("h", 16), ("x", 16)];
        u64::from_str_radix(digits, bases.iter().find(|(letter, _)| *letter == base)?.1).ok()
    };
    match word.split_once('\'') {
        Some(("", value)) => based(value),
        Some((width, value)) => {
            let width = width.parse().ok()?;
            based(value).filter(|value| value.checked_shr(width).unwrap_or(0) == 0)
        }
        None => word.parse().ok().or_else(|| based(word.strip_prefix('0')?)),
    }
}
