//! Recursive descent over a formula's text.
//!
//! ```text
//! sum     = product { ("+" | "-") product }
//! product = signed { ("*" | "/") signed }
//! signed  = ("+" | "-") signed | atom [ "^" signed ]
//! atom    = number | name | name "(" sum { "," sum } ")" | "(" sum ")"
//! ```

use super::expression::{Expression, Function, Operator};
use super::{MAX_LENGTH, MAX_NESTING};
use crate::suggest::hint;
use crate::units::leading_number;

#[derive(Clone, Copy)]
enum Callable {
    OfOne(Function),
    OfSeveral(Operator),
}

const FUNCTIONS: [(&str, Callable); 12] = [
    ("exp", Callable::OfOne(Function::Exp)),
    ("ln", Callable::OfOne(Function::Ln)),
    ("log10", Callable::OfOne(Function::Log10)),
    ("sqrt", Callable::OfOne(Function::Sqrt)),
    ("sin", Callable::OfOne(Function::Sin)),
    ("cos", Callable::OfOne(Function::Cos)),
    ("tan", Callable::OfOne(Function::Tan)),
    ("atan", Callable::OfOne(Function::Atan)),
    ("tanh", Callable::OfOne(Function::Tanh)),
    ("abs", Callable::OfOne(Function::Abs)),
    ("min", Callable::OfSeveral(Operator::Min)),
    ("max", Callable::OfSeveral(Operator::Max)),
];

type Parsed = Result<Expression, String>;

/// The tree of `text`, and the names of the variables in it.
pub(super) fn parse(text: &str, variables: &[&str]) -> Result<(Expression, Vec<String>), String> {
    let length = text.chars().count();
    if length > MAX_LENGTH {
        return Err(format!("the formula has {length} characters; the limit is {MAX_LENGTH}"));
    }
    let text = &text.replace('−', "-");
    let mut parser = Parser { text, rest: text.trim_start(), variables, used: vec![], depth: 0 };
    let expression = parser.sum()?;
    if !parser.rest.is_empty() {
        return Err(parser.unexpected_after_value());
    }
    Ok((expression, parser.used))
}

struct Parser<'a> {
    text: &'a str,
    /// What is still to read; it never starts with a space.
    rest: &'a str,
    variables: &'a [&'a str],
    used: Vec<String>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn sum(&mut self) -> Parsed {
        self.series(&[("+", Operator::Add), ("-", Operator::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed {
        self.series(&[("*", Operator::Multiply), ("/", Operator::Divide)], Self::signed)
    }

    fn series(&mut self, signs: &[(&str, Operator)], operand: fn(&mut Self) -> Parsed) -> Parsed {
        let first = Box::new(operand(self)?);
        let mut rest = Vec::new();
        while let Some(&(_, operator)) = signs.iter().find(|(sign, _)| self.take(sign)) {
            rest.push((operator, operand(self)?));
        }
        Ok(Expression::Fold(first, rest).simplified())
    }

    fn signed(&mut self) -> Parsed {
        if self.depth > MAX_NESTING {
            return Err(self.error(&format!("the formula nests more than {MAX_NESTING} deep")));
        }
        self.depth += 1;
        let expression = if self.take("-") {
            Expression::Apply(Function::Negate, Box::new(self.signed()?))
        } else if self.take("+") {
            self.signed()?
        } else {
            let base = self.atom()?;
            if self.take("^") || self.take("**") {
                Expression::Fold(Box::new(base), vec![(Operator::Power, self.signed()?)])
            } else {
                base
            }
        };
        self.depth -= 1;
        Ok(expression.simplified())
    }

    fn atom(&mut self) -> Parsed {
        let start = self.rest;
        if self.take("(") {
            let inner = self.sum()?;
            return self.close(start).map(|()| inner);
        }
        if let Some((number, rest)) = leading_number(start) {
            if !number.is_finite() {
                return Err(self.error("this number is too large"));
            }
            self.rest = rest.trim_start();
            return Ok(Expression::Number(number));
        }
        let end = start.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(start.len());
        if end == 0 {
            return Err(self.error("a number, a variable or `(` is needed here"));
        }
        let name = &start[..end];
        self.take(name);
        if let Some(index) = self.variables.iter().position(|&variable| variable == name) {
            self.used.push(name.to_owned());
            Ok(Expression::Variable(index))
        } else if name == "pi" {
            Ok(Expression::Number(std::f64::consts::PI))
        } else if let Some(&(_, callable)) = FUNCTIONS.iter().find(|row| row.0 == name) {
            self.call(name, callable, start)
        } else {
            Err(self.error_at(start, &self.unknown(name)))
        }
    }

    fn call(&mut self, name: &str, callable: Callable, start: &str) -> Parsed {
        let bracket = self.rest;
        if !self.take("(") {
            return Err(self.error(&format!("`{name}` is a function, and needs `(` here")));
        }
        let first = Box::new(self.sum()?);
        let mut others = Vec::new();
        while self.take(",") {
            others.push(self.sum()?);
        }
        self.close(bracket)?;
        let needed = match callable {
            Callable::OfOne(function) if others.is_empty() => {
                return Ok(Expression::Apply(function, first).simplified());
            }
            Callable::OfSeveral(operator) if !others.is_empty() => {
                let steps = others.into_iter().map(|other| (operator, other)).collect();
                return Ok(Expression::Fold(first, steps).simplified());
            }
            Callable::OfOne(_) => "one argument",
            Callable::OfSeveral(_) => "two arguments or more",
        };
        Err(self.error_at(start, &format!("`{name}` takes {needed}")))
    }

    fn close(&mut self, bracket: &str) -> Result<(), String> {
        if self.take(")") {
            Ok(())
        } else if self.rest.is_empty() {
            Err(self.error_at(bracket, "this `(` is never closed"))
        } else {
            Err(self.unexpected_after_value())
        }
    }

    fn take(&mut self, token: &str) -> bool {
        let after = self.rest.strip_prefix(token);
        self.rest = after.map_or(self.rest, str::trim_start);
        after.is_some()
    }

    fn unknown(&self, name: &str) -> String {
        let functions = FUNCTIONS.map(|row| row.0);
        if name == "log" {
            "`log` is ambiguous; write `ln` or `log10`".to_owned()
        } else if self.rest.starts_with('(') {
            let (hint, all) = (hint(name, functions), functions.join(", "));
            format!("unknown function `{name}`{hint}; the functions are {all}")
        } else {
            format!("unknown variable `{name}`{}", hint(name, self.variables.iter().copied()))
        }
    }

    fn unexpected_after_value(&self) -> String {
        self.error(match self.rest.chars().next() {
            Some(')') => "this `)` closes nothing",
            Some(',') => "a comma only separates arguments; decimals take a point",
            Some(letter) if letter.is_alphabetic() => {
                "an operator such as `*` is needed here; a formula is in SI, and takes no units"
            }
            _ => "one of the operators + - * / ^ is needed here",
        })
    }

    fn error(&self, problem: &str) -> String {
        self.error_at(self.rest, problem)
    }

    /// `problem`, over the text around `place` (a tail of the text) with a caret under it.
    fn error_at(&self, place: &str, problem: &str) -> String {
        const CONTEXT: usize = 50;
        let visible = |c: char| if c.is_control() { ' ' } else { c };
        let before = &self.text[..self.text.len() - place.len()];
        let hidden = before.chars().count().saturating_sub(CONTEXT);
        let mut line = String::from(if hidden > 0 { "..." } else { "" });
        line.extend(before.chars().skip(hidden).map(visible));
        let indent = " ".repeat(line.chars().count());
        line.extend(place.chars().take(CONTEXT).map(visible));
        if place.chars().count() > CONTEXT {
            line.push_str("...");
        }
        let offer = match self.variables {
            [] => "there are no variables here".to_owned(),
            [only] => format!("the only variable here is {only}"),
            several => format!("the variables here are {}", several.join(", ")),
        };
        format!("{problem}\n    {line}\n    {indent}^\n  {offer}")
    }
}
