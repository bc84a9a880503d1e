//! Splits a condition into tokens, and gives each dialect's operators one spelling.

use flowtwin_model::Value;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Token {
    Symbol(&'static str),
    Name(String),
    Value(Value),
    /// Quoted text in XPath.
    Untyped(String),
}

/// Longer spellings come first.
const SIGNS: [(&str, &str); 17] = [
    ("==", "=="),
    ("!=", "!="),
    ("<>", "!="),
    ("<=", "<="),
    (">=", ">="),
    ("&&", "and"),
    ("||", "or"),
    ("=", "=="),
    ("!", "not"),
    ("<", "<"),
    (">", ">"),
    ("+", "+"),
    ("-", "-"),
    ("*", "*"),
    ("/", "/"),
    ("(", "("),
    (")", ")"),
];

pub(super) fn split(text: &str) -> Option<Vec<Token>> {
    let (mut tokens, mut xpath) = (Vec::new(), false);
    let mut rest = text.trim_start();
    while let Some(first) = rest.chars().next() {
        let operand_next = matches!(tokens.last(), None | Some(Token::Symbol(_)))
            && tokens.last() != Some(&Token::Symbol(")"));
        let (token, tail) = match first {
            '/' if operand_next => {
                xpath = true;
                path(rest)?
            }
            '\'' | '"' | '`' => quoted(rest, first)?,
            '0'..='9' => number(rest)?,
            _ if first.is_alphabetic() || first == '_' => word(rest)?,
            _ => SIGNS
                .iter()
                .find_map(|(sign, symbol)| Some((Token::Symbol(symbol), rest.strip_prefix(sign)?)))?,
        };
        tokens.push(token);
        rest = tail.trim_start();
    }
    let untyped = |token| match token {
        Token::Value(Value::Text(text)) if xpath => Token::Untyped(text),
        other => other,
    };
    Some(tokens.into_iter().map(untyped).collect())
}

fn leading(text: &str, belongs: impl Fn(char) -> bool) -> (&str, &str) {
    text.split_at(text.find(|c| !belongs(c)).unwrap_or(text.len()))
}

/// `/Net/Order/Amount/text()` is the variable `Order.Amount`.
fn path(text: &str) -> Option<(Token, &str)> {
    let (path, rest) = leading(text, |c| c.is_alphanumeric() || "/_.-".contains(c));
    let (path, rest) = path.strip_suffix("/text").zip(rest.strip_prefix("()")).unwrap_or((path, rest));
    let steps: Vec<_> = path.split('/').skip(2).collect();
    let plain = !steps.is_empty() && steps.iter().all(|step| !step.is_empty() && !step.starts_with('.'));
    plain.then(|| (Token::Name(steps.join(".")), rest))
}

fn quoted(text: &str, mark: char) -> Option<(Token, &str)> {
    let mut characters = text.strip_prefix(mark)?.chars();
    let mut content = String::new();
    loop {
        match characters.next()? {
            '\\' => content.push(characters.next()?),
            c if c == mark => break,
            c => content.push(c),
        }
    }
    let token = if mark == '`' { Token::Name(content) } else { Token::Value(Value::Text(content)) };
    Some((token, characters.as_str()))
}

fn number(text: &str) -> Option<(Token, &str)> {
    let (digits, rest) = leading(text, |c| c.is_ascii_digit() || ".eE".contains(c));
    let value = match digits.parse() {
        Ok(integer) => Value::Integer(integer),
        Err(_) => Value::Number(digits.parse().ok().filter(|number: &f64| number.is_finite())?),
    };
    Some((Token::Value(value), rest))
}

fn word(text: &str) -> Option<(Token, &str)> {
    let (word, rest) = leading(text, |c| c.is_alphanumeric() || "_.:".contains(c));
    let symbol = match word {
        "and" | "AND" => "and",
        "or" | "OR" => "or",
        "not" | "NOT" => "not",
        "eq" => "==",
        "ne" => "!=",
        "lt" => "<",
        "le" => "<=",
        "gt" => ">",
        "ge" => ">=",
        "div" => "/",
        "true" | "True" => return Some((Token::Value(Value::Boolean(true)), rest)),
        "false" | "False" => return Some((Token::Value(Value::Boolean(false)), rest)),
        "null" => return None,
        _ => return Some((Token::Name(word.to_owned()), rest)),
    };
    Some((Token::Symbol(symbol), rest))
}
