//! Conditions on case data in the part that XPath, JUEL, FEEL and flowtwin's own expressions share.

mod tokens;

use std::fmt;

use flowtwin_model::{Expression, Value};

use crate::literal;
use tokens::Token;

/// Bounds every recursion over a formula.
const MAX_TOKENS: usize = 400;

/// Appended to a variable's name for the flag that says whether an XML document has that part.
pub(crate) const EXISTS: &str = " exists";

/// Operators from the loosest to the tightest.
const LEVELS: [&[&str]; 5] = [&["or"], &["and"], &COMPARISONS, &["+", "-"], &["*", "/"]];
const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];
const COMPARISON_LEVEL: usize = 2;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Formula {
    Literal(Value),
    Variable(String),
    Not(Box<Formula>),
    Binary(Box<Formula>, &'static str, Box<Formula>),
}

/// A variable compared with a constant, the variable on the left. A bare flag is `== true`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Test {
    pub variable: String,
    pub operator: &'static str,
    pub value: Value,
}

impl Formula {
    /// `None` if the text uses anything else, or is prose.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim();
        let wrapped =
            text.strip_prefix(['$', '#']).and_then(|rest| rest.strip_prefix('{')?.strip_suffix('}'));
        let mut tokens = tokens::split(wrapped.or(text.strip_prefix('=')).unwrap_or(text))?;
        (tokens.len() <= MAX_TOKENS).then_some(())?;
        tokens.reverse();
        binary(&mut tokens, 0).filter(|_| tokens.is_empty())
    }

    /// Joins formulas with `and` or `or`, in a balanced tree so that many stay shallow.
    pub fn join(operator: &'static str, parts: impl IntoIterator<Item = Self>) -> Option<Self> {
        let mut parts: Vec<_> = parts.into_iter().collect();
        if parts.len() < 2 {
            return parts.pop();
        }
        let right = Self::join(operator, parts.split_off(parts.len().div_ceil(2)))?;
        Some(Self::Binary(Self::join(operator, parts)?.into(), operator, right.into()))
    }

    pub fn expression(&self) -> Expression {
        Expression::new(self.to_string())
    }

    pub fn variables(&self) -> Vec<&str> {
        match self {
            Self::Literal(_) => Vec::new(),
            Self::Variable(name) => vec![name],
            Self::Not(inner) => inner.variables(),
            Self::Binary(left, _, right) => [left.variables(), right.variables()].concat(),
        }
    }

    /// This formula as one test, if it is that simple.
    pub fn test(&self) -> Option<Test> {
        let test = |variable: &String, operator, value| Test { variable: variable.clone(), operator, value };
        match self {
            Self::Variable(name) => Some(test(name, "==", Value::Boolean(true))),
            Self::Binary(left, operator, right) if COMPARISONS.contains(operator) => {
                match (&**left, &**right) {
                    (Self::Variable(name), Self::Literal(value)) => {
                        Some(test(name, *operator, value.clone()))
                    }
                    (Self::Literal(value), Self::Variable(name)) => {
                        Some(test(name, mirrored(operator), value.clone()))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The tests that it joins with `and`, `or` and `not`.
    pub fn tests(&self) -> Vec<Test> {
        match self {
            Self::Not(inner) => inner.tests(),
            Self::Binary(left, "and" | "or", right) => [left.tests(), right.tests()].concat(),
            _ => self.test().into_iter().collect(),
        }
    }

    fn level(&self) -> usize {
        match self {
            Self::Binary(_, operator, _) => {
                LEVELS.iter().position(|level| level.contains(operator)).unwrap_or(0)
            }
            Self::Not(_) => COMPARISON_LEVEL,
            _ => LEVELS.len(),
        }
    }

    fn write_at_level(&self, f: &mut fmt::Formatter<'_>, level: usize) -> fmt::Result {
        if self.level() < level { write!(f, "({self})") } else { write!(f, "{self}") }
    }
}

fn mirrored(operator: &'static str) -> &'static str {
    match operator {
        "<" => ">",
        "<=" => ">=",
        ">" => "<",
        ">=" => "<=",
        symmetric => symmetric,
    }
}

/// In flowtwin's syntax.
impl fmt::Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(Value::Boolean(value)) => write!(f, "{value}"),
            Self::Literal(Value::Integer(value)) => write!(f, "{value}"),
            Self::Literal(Value::Number(value)) => write!(f, "{value}"),
            Self::Literal(Value::Text(text)) => f.write_str(&Expression::text(text)),
            Self::Variable(name) => f.write_str(&Expression::name(name)),
            Self::Not(inner) => {
                f.write_str("not ")?;
                inner.write_at_level(f, LEVELS.len())
            }
            Self::Binary(left, operator, right) => {
                let level = self.level();
                left.write_at_level(f, level + usize::from(level == COMPARISON_LEVEL))?;
                write!(f, " {operator} ")?;
                right.write_at_level(f, level + usize::from(level >= COMPARISON_LEVEL))
            }
        }
    }
}

/// `tokens` is reversed, so that the next one is the last.
fn binary(tokens: &mut Vec<Token>, level: usize) -> Option<Formula> {
    let Some(operators) = LEVELS.get(level) else { return operand(tokens) };
    if level == COMPARISON_LEVEL && take(tokens, "not") {
        return Some(Formula::Not(binary(tokens, level)?.into()));
    }
    let mut left = binary(tokens, level + 1)?;
    while let Some(operator) = operators.iter().find(|operator| take(tokens, operator)) {
        left = Formula::Binary(left.into(), operator, binary(tokens, level + 1)?.into());
    }
    Some(left)
}

fn operand(tokens: &mut Vec<Token>) -> Option<Formula> {
    Some(match tokens.pop()? {
        Token::Symbol("(") => rest_of_brackets(tokens)?,
        Token::Symbol("-") => match operand(tokens)? {
            Formula::Literal(Value::Integer(value)) => Formula::Literal(Value::Integer(value.checked_neg()?)),
            Formula::Literal(Value::Number(value)) => Formula::Literal(Value::Number(-value)),
            other => Formula::Binary(Formula::Literal(Value::Integer(0)).into(), "-", other.into()),
        },
        Token::Symbol(_) => return None,
        // XPath compares a variable's text, so 'true' and '500' there are a flag and a number.
        Token::Untyped(text) => Formula::Literal(literal::value(&text)),
        Token::Value(value) => {
            if matches!(value, Value::Boolean(_)) && take(tokens, "(") {
                take(tokens, ")").then_some(())?;
            }
            Formula::Literal(value)
        }
        Token::Name(function) if take(tokens, "(") => call(&function, rest_of_brackets(tokens)?)?,
        Token::Name(name) => Formula::Variable(name),
    })
}

fn call(function: &str, argument: Formula) -> Option<Formula> {
    let function = function.rsplit(':').next().unwrap_or(function);
    let exists = |name| Formula::Variable(format!("{name}{EXISTS}"));
    match (function, argument) {
        ("number" | "double" | "decimal" | "string" | "boolean" | "data", argument) => Some(argument),
        ("getProperty" | "getDataObject", Formula::Literal(Value::Text(name))) => {
            Some(Formula::Variable(name))
        }
        ("exists", Formula::Variable(name)) => Some(exists(name)),
        ("empty", Formula::Variable(name)) => Some(Formula::Not(exists(name).into())),
        _ => None,
    }
}

fn rest_of_brackets(tokens: &mut Vec<Token>) -> Option<Formula> {
    binary(tokens, 0).filter(|_| take(tokens, ")"))
}

fn take(tokens: &mut Vec<Token>, symbol: &str) -> bool {
    tokens.pop_if(|token| matches!(token, Token::Symbol(next) if *next == symbol)).is_some()
}

#[cfg(test)]
mod tests {
    use super::Formula;

    #[test]
    fn translates_each_dialect() {
        for (source, expected) in [
            ("number(/Net/amount/text()) > 500", "amount > 500"),
            ("/Net/done/text() = 'true'", "done == true"),
            (
                "/Net/Order/Volume>=10000 and /Net/Order/Kind!='a b'",
                "`Order.Volume` >= 10000 and `Order.Kind` != \"a b\"",
            ),
            ("empty(/Net/Note/Id) or false()", "not `Note.Id exists` or false"),
            ("${!(a gt 1.5 || b) && c eq \"x\"}", "not (a > 1.5 or b) and c == \"x\""),
            ("bpsim:getProperty('n') -1 = 0", "n - 1 == 0"),
            ("= (a + 1) * 2 <= b - (c - -3)", "(a + 1) * 2 <= b - (c - -3)"),
            ("`unit price` / 2 > 1e3", "`unit price` / 2 > 1000"),
        ] {
            assert_eq!(Formula::parse(source).unwrap().to_string(), expected);
        }
    }

    #[test]
    fn refuses_prose_and_unknown_functions() {
        let deep = "(".repeat(100_000);
        for source in
            ["the amount is high", "contains(/N/a, 'x')", "/N/a[1] > 2", "a == null", "a >", "", &deep]
        {
            assert_eq!(Formula::parse(source), None);
        }
    }
}
