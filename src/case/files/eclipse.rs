//! The keywords and records of Eclipse text.

use super::Result;
use crate::case::text::{self, Fault, excerpt};

/// A keyword and the words after it, up to the next keyword.
pub struct Keyword<'a> {
    /// In upper case.
    pub name: String,
    pub line: usize,
    /// Each was ended by a slash, but for a last one that the file left open.
    pub records: Vec<Vec<Word<'a>>>,
}

#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub text: &'a str,
    pub line: usize,
}

/// Keywords whose records begin with the name of an array, up to an empty record.
pub const EDITS: [&str; 4] = ["COPY", "MULTIPLY", "ADD", "EQUALS"];

/// Whether `text` is Eclipse text with one of `names`, and not a table with such a heading.
pub fn has_keyword(text: &str, names: &[&str]) -> bool {
    let has_slash = text.lines().any(|line| content(line).1);
    text.lines().any(|line| {
        let mut words = content(line).0.split_whitespace().map(|word| word.trim_matches('\''));
        let Some(first) = words.next() else { return false };
        let named = |name: &&str| first == *name || (has_slash && first.eq_ignore_ascii_case(name));
        names.iter().any(named) && !words.next().is_some_and(is_name)
    })
}

/// A line up to its comment or slash, and whether there was a slash.
fn content(line: &str) -> (&str, bool) {
    let line = line.split("--").next().unwrap_or_default();
    let line = if line.trim_start().starts_with('#') { "" } else { line };
    line.split_once('/').map_or((line, false), |(before, _)| (before, true))
}

fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_alphabetic()) && word.parse::<f64>().is_err()
}

/// Those of the file's keywords that are in `wanted`. Within one of these, a word is data until a
/// slash closes the record, so that a slip among the numbers is not taken for the next keyword.
pub fn keywords<'a>(text: &'a str, wanted: &[&str]) -> Vec<Keyword<'a>> {
    let mut keywords: Vec<Keyword> = Vec::new();
    let (mut inside, mut open) = (false, false);
    for (line, raw) in (1..).zip(text.lines()) {
        let (content, closes) = content(raw);
        let words = content.split_whitespace().map(|word| word.trim_matches(['\'', ',']));
        let mut words = words.filter(|word| !word.is_empty()).peekable();
        let last = keywords.last().filter(|_| inside);
        let editing = last.is_some_and(|keyword| EDITS.contains(&keyword.name.as_str()));
        if let Some(first) = words.peek().filter(|word| is_name(word) && !editing) {
            let name = first.to_ascii_uppercase();
            let is_wanted = wanted.contains(&name.as_str());
            if is_wanted || !open {
                (inside, open) = (is_wanted, false);
                keywords.extend(inside.then(|| Keyword { name, line, records: Vec::new() }));
                words.next();
            }
        }
        let Some(keyword) = keywords.last_mut().filter(|_| inside) else { continue };
        if !open && (closes || words.peek().is_some()) {
            keyword.records.push(Vec::new());
            open = true;
        }
        if let Some(record) = keyword.records.last_mut() {
            record.extend(words.map(|text| Word { text, line }));
            inside = !(editing && closes && record.is_empty());
        }
        open &= !closes;
    }
    keywords
}

impl Word<'_> {
    /// How many values this stands for, and which: `3*0.2` is three, and `3*` three defaults.
    pub fn repeated(&self) -> Result<(usize, Option<f64>)> {
        let parsed = match self.text.split_once('*') {
            None => text::number(self.text).map(|value| (1, Some(value))),
            Some((count, "")) => count.parse().ok().map(|count| (count, None)),
            Some((count, value)) => count.parse().ok().zip(text::number(value).map(Some)),
        };
        parsed.ok_or_else(|| {
            let cure =
                if self.text.contains(',') { "; Eclipse text has decimal points" } else { "" };
            Fault::at(self.line, format!("\"{}\" is not a finite number{cure}", excerpt(self.text)))
        })
    }
}
