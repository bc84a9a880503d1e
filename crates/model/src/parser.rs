//! Reads expressions by recursive descent.

use crate::formula::{Operator, Term};
use crate::{Expression, Formula, Name, Value};

const MOST_NESTED: usize = 64;

const COMPARISONS: &[(&str, Operator)] = &[
    ("==", Operator::Equal),
    ("!=", Operator::Unequal),
    ("<=", Operator::AtMost),
    (">=", Operator::AtLeast),
    ("<", Operator::Less),
    (">", Operator::Greater),
    ("=", Operator::Equal),
];
const SUMS: &[(&str, Operator)] = &[("+", Operator::Plus), ("-", Operator::Minus)];
const PRODUCTS: &[(&str, Operator)] = &[("*", Operator::Times), ("/", Operator::Over)];

type Parsed<T> = Result<T, String>;

impl Expression {
    /// Parses the expression. `index` gives each name the number by which [`crate::Facts`] knows it,
    /// or the reason to refuse it.
    pub fn compile(&self, mut index: impl FnMut(Name) -> Result<usize, String>) -> Result<Formula, String> {
        let mut parser = Parser { source: self.source(), rest: self.source(), depth: 0, index: &mut index };
        let term = parser.any()?;
        if parser.rest.trim().is_empty() { Ok(Formula(term)) } else { parser.expected("an operator") }
    }
}

impl Expression {
    /// The expression whose value is already what this one's will be once `activity` has been done again.
    pub(crate) fn with_one_more(&self, activity: &str) -> Self {
        let mut index =
            |name: Name| Ok(usize::from(matches!(name, Name::Activity(named) if named == activity)));
        let mut parser = Parser { source: self.source(), rest: self.source(), depth: 0, index: &mut index };
        let mut shifted = String::new();
        while !parser.rest.is_empty() {
            let before = parser.rest;
            let grows = match parser.quoted(&['"', '\'', '`']) {
                Ok(None) => match parser.word() {
                    "" => {
                        parser.rest =
                            parser.rest.chars().next().map_or("", |next| &parser.rest[next.len_utf8()..]);
                        false
                    }
                    word @ ("done" | "count") if parser.symbol("(") => {
                        matches!(parser.call(word), Ok(Term::Done | Term::Count(1)))
                    }
                    _ => false,
                },
                _ => false,
            };
            let read = &before[..before.len() - parser.rest.len()];
            shifted += &if grows { format!(" ({} + 1)", read.trim()) } else { read.to_owned() };
        }
        Self::new(shifted.trim())
    }
}

struct Parser<'a> {
    source: &'a str,
    rest: &'a str,
    depth: usize,
    index: &'a mut dyn FnMut(Name) -> Parsed<usize>,
}

impl<'a> Parser<'a> {
    fn any(&mut self) -> Parsed<Term> {
        self.list("or", Self::all, Term::Any)
    }

    fn all(&mut self) -> Parsed<Term> {
        self.list("and", Self::negation, Term::All)
    }

    fn list(
        &mut self,
        keyword: &str,
        part: fn(&mut Self) -> Parsed<Term>,
        whole: fn(Vec<Term>) -> Term,
    ) -> Parsed<Term> {
        let mut terms = vec![part(self)?];
        while self.keyword(keyword) {
            terms.push(part(self)?);
        }
        Ok(if terms.len() == 1 { terms.remove(0) } else { whole(terms) })
    }

    fn negation(&mut self) -> Parsed<Term> {
        if self.keyword("not") {
            return Ok(Term::Not(Box::new(self.nested(Self::negation)?)));
        }
        self.chain(COMPARISONS, |parser| parser.chain(SUMS, |parser| parser.chain(PRODUCTS, Self::operand)))
    }

    fn chain(&mut self, operators: &[(&str, Operator)], part: fn(&mut Self) -> Parsed<Term>) -> Parsed<Term> {
        let (first, mut rest) = (part(self)?, Vec::new());
        while let Some(&(_, operator)) = operators.iter().find(|(symbol, _)| self.symbol(symbol)) {
            if operator.compares() && !rest.is_empty() {
                return Err("comparisons cannot be chained; join them with \"and\"".to_owned());
            }
            rest.push((operator, part(self)?));
        }
        Ok(if rest.is_empty() { first } else { Term::Chain(Box::new(first), rest) })
    }

    fn nested(&mut self, part: fn(&mut Self) -> Parsed<Term>) -> Parsed<Term> {
        if self.depth == MOST_NESTED {
            return Err(format!("the expression is nested more than {MOST_NESTED} deep"));
        }
        self.depth += 1;
        let term = part(self);
        self.depth -= 1;
        term
    }

    fn operand(&mut self) -> Parsed<Term> {
        if self.symbol("(") {
            let term = self.nested(Self::any)?;
            return self.close(term);
        }
        if self.symbol("-") {
            let zero = Box::new(Term::Literal(Value::Integer(0)));
            return Ok(Term::Chain(zero, vec![(Operator::Minus, self.nested(Self::operand)?)]));
        }
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            return self.number();
        }
        if let Some(text) = self.quoted(&['"', '\''])? {
            return Ok(Term::Literal(Value::Text(text)));
        }
        if let Some(name) = self.quoted(&['`'])? {
            return (self.index)(Name::Attribute(&name)).map(Term::Attribute);
        }
        match self.word() {
            "" => self.expected("a value"),
            word @ ("true" | "false") => Ok(Term::Literal(Value::Boolean(word == "true"))),
            word if self.symbol("(") => self.call(word),
            word => (self.index)(Name::Attribute(word)).map(Term::Attribute),
        }
    }

    fn call(&mut self, function: &str) -> Parsed<Term> {
        let term = match function {
            "done" => Term::Done,
            "age_hours" => Term::AgeHours,
            "count" => match self.quoted(&['"', '\''])? {
                Some(activity) => Term::Count((self.index)(Name::Activity(&activity))?),
                None => return self.expected("an activity's name in quotes"),
            },
            "is_set" => match self.nested(Self::operand)? {
                Term::Attribute(attribute) => Term::IsSet(attribute),
                _ => return Err("is_set takes the name of an attribute".to_owned()),
            },
            _ => return Err(crate::unknown("function", function, ["count", "done", "age_hours", "is_set"])),
        };
        self.close(term)
    }

    fn close(&mut self, term: Term) -> Parsed<Term> {
        if self.symbol(")") { Ok(term) } else { self.expected("\")\"") }
    }

    fn number(&mut self) -> Parsed<Term> {
        let mut previous = ' ';
        let end = self.rest.find(|c: char| {
            let in_exponent = matches!((previous, c), ('e' | 'E', '+' | '-'));
            previous = c;
            !(c.is_ascii_alphanumeric() || c == '.' || in_exponent)
        });
        let (text, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        let Ok(value) = text.parse().map(Value::Integer).or_else(|_| text.parse().map(Value::Number)) else {
            return self.expected("a number");
        };
        self.rest = rest;
        Ok(Term::Literal(value))
    }

    fn quoted(&mut self, marks: &[char]) -> Parsed<Option<String>> {
        self.rest = self.rest.trim_start();
        let mut chars = self.rest.chars();
        let Some(mark) = chars.next().filter(|first| marks.contains(first)) else { return Ok(None) };
        let mut text = String::new();
        while let Some(c) = chars.next() {
            if c == mark {
                self.rest = chars.as_str();
                return Ok(Some(text));
            }
            text.extend(if c == '\\' { chars.next() } else { Some(c) });
        }
        self.rest = "";
        self.expected(&format!("a closing {mark}"))
    }

    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let (word, rest) =
            text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
        self.rest = rest;
        word
    }

    fn keyword(&mut self, keyword: &str) -> bool {
        let before = self.rest;
        let found = self.word() == keyword;
        if !found {
            self.rest = before;
        }
        found
    }

    fn symbol(&mut self, symbol: &str) -> bool {
        self.rest = self.rest.trim_start();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn expected<T>(&self, what: &str) -> Parsed<T> {
        let rest = self.rest.trim_start();
        if rest.is_empty() {
            return Err(format!("expected {what} at the end of the expression"));
        }
        let position = self.source.chars().count() - rest.chars().count() + 1;
        let found: String = rest.chars().take(20).collect();
        Err(format!("expected {what} at character {position} of the expression, before: {found}"))
    }
}
