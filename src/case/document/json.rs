//! JSON as people write it: with comments and trailing commas, and with lines for messages.

use crate::case::limits;
use crate::case::text::{Fault, excerpt};
use serde_json::Value;
use std::collections::HashMap;
use std::fmt::Write;

/// A parsed JSON text.
pub struct Json {
    pub value: Value,
    pub lines: Lines,
}

/// Finds the line of a key's path, on demand.
#[derive(Default)]
pub struct Lines {
    strict: String,
}

impl Json {
    pub fn parse(text: &str) -> Result<Self, Fault> {
        let strict = make_strict(text)?;
        if strict.trim().is_empty() {
            return Err(Fault::whole("is empty"));
        }
        let value = serde_json::from_str(&strict).map_err(|error| syntax_fault(text, &error))?;
        let mut twice = None;
        visit(&strict, |path, line, earlier| {
            if let (None, Some(earlier)) = (&twice, earlier) {
                let message = format!("{path} is given twice, first on line {earlier}; keep one");
                twice = Some(Fault::at(line, message));
            }
        });
        twice.map_or(Ok(Self { value, lines: Lines { strict } }), Err)
    }
}

impl Lines {
    /// The line of `path`, or of its nearest parent that is in the text.
    pub fn of(&self, path: &str) -> Option<usize> {
        let mut found = None;
        visit(&self.strict, |candidate, line, _| {
            if is_within(path, candidate) {
                found = Some(line);
            }
        });
        found
    }
}

/// Whether `path` is `parent` or lies under it.
pub fn is_within(path: &str, parent: &str) -> bool {
    path.strip_prefix(parent).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
}

/// The place after the string that opens at `start`.
fn string_end(bytes: &[u8], start: usize) -> usize {
    let mut at = start + 1;
    while at < bytes.len() && bytes[at] != b'"' && bytes[at] != b'\n' {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    (at + 1).min(bytes.len())
}

/// Blanks what strict JSON forbids, leaving everything else on its line and column.
fn make_strict(text: &str) -> Result<String, Fault> {
    let source = text.as_bytes();
    let line = |at: usize| 1 + source[..at].iter().filter(|&&byte| byte == b'\n').count();
    let mut strict = source.to_vec();
    let (mut at, mut depth) = (0, 0_usize);
    let mut last_tokens = [0, 0];
    while at < source.len() {
        let rest = &source[at..];
        let ignored = match rest {
            [b'/', b'/', ..] | [b'#', ..] => rest.iter().take_while(|&&byte| byte != b'\n').count(),
            [b'/', b'*', body @ ..] => {
                let end = body.windows(2).position(|pair| pair == b"*/");
                4 + end.ok_or_else(|| Fault::at(line(at), "this comment is never closed by */"))?
            }
            // A no-break space, from a web page or a word processor.
            [0xc2, 0xa0, ..] => 2,
            [byte, ..] if byte.is_ascii_whitespace() => 1,
            _ => 0,
        };
        if ignored > 0 {
            let blanked = strict[at..at + ignored].iter_mut().filter(|byte| **byte != b'\n');
            blanked.for_each(|byte| *byte = b' ');
            at += ignored;
            continue;
        }
        match source[at] {
            b'[' | b'{' => depth += 1,
            b']' | b'}' => {
                depth = depth.saturating_sub(1);
                let [before, last] = last_tokens;
                if source[last] == b',' && !b"[{,".contains(&source[before]) {
                    strict[last] = b' ';
                }
            }
            b'd' | b'D' if at > 0 && source[at - 1].is_ascii_digit() => strict[at] = b'e',
            _ => {}
        }
        if depth > limits::NESTING {
            return Err(Fault::at(line(at), too_deep()));
        }
        last_tokens = [last_tokens[1], at];
        at = if source[at] == b'"' { string_end(source, at) } else { at + 1 };
    }
    Ok(String::from_utf8_lossy(&strict).into_owned())
}

pub fn too_deep() -> String {
    format!("lists and objects are nested deeper than the limit of {} levels", limits::NESTING)
}

fn syntax_fault(text: &str, error: &serde_json::Error) -> Fault {
    let message = error.to_string();
    let problem = message.split(" at line ").next().unwrap_or_default();
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
    let start = line.char_indices().map(|(at, _)| at).find(|at| at + 30 >= error.column());
    let near = line[start.unwrap_or(0)..].trim();
    let cure = if error.is_eof() {
        "; a closing bracket or quote is missing"
    } else if problem.contains("escape") {
        "; write paths with / or \\\\"
    } else if near.contains(['\u{201c}', '\u{201d}', '\'']) || problem.contains("key must") {
        "; keys and text go in straight double quotes"
    } else if problem.contains("expected `,`") {
        "; a comma may be missing before it, and a number with a unit goes in quotes"
    } else if problem.contains("number") || problem.contains("expected value") {
        "; numbers are finite and look like 0.5 or 1e-15, and text goes in double quotes"
    } else {
        ""
    };
    let (column, near) = (error.column(), excerpt(near));
    let message = format!("not valid JSON at column {column}: {problem}, near `{near}`{cure}");
    Fault::at(error.line().max(1), message)
}

/// Calls back with the path and line of each key and list item of valid JSON, and with the line
/// where the same key stood before.
fn visit(strict: &str, mut callback: impl FnMut(&str, usize, Option<usize>)) {
    enum Open {
        List(usize),
        Object(HashMap<String, usize>),
    }
    let bytes = strict.as_bytes();
    let mut open: Vec<(usize, Open)> = Vec::new();
    let mut path = String::new();
    let (mut at, mut line, mut starts_member) = (0, 1, false);
    while at < bytes.len() {
        let byte = bytes[at];
        let end = if byte == b'"' { string_end(bytes, at) } else { at + 1 };
        match byte {
            b'\n' => line += 1,
            b' ' => {}
            b',' => starts_member = true,
            b']' | b'}' => {
                open.pop();
                starts_member = false;
            }
            _ => {
                if let (true, Some((parent, container))) = (starts_member, open.last_mut()) {
                    path.truncate(*parent);
                    let earlier = match container {
                        Open::List(index) => {
                            let _ = write!(path, "[{index}]");
                            *index += 1;
                            None
                        }
                        Open::Object(seen) => {
                            let key: String =
                                serde_json::from_str(&strict[at..end]).unwrap_or_default();
                            let _ = write!(path, "{}{key}", if *parent > 0 { "." } else { "" });
                            seen.insert(key, line)
                        }
                    };
                    callback(&path, line, earlier);
                }
                starts_member = byte == b'[' || byte == b'{';
                match byte {
                    b'[' => open.push((path.len(), Open::List(0))),
                    b'{' => open.push((path.len(), Open::Object(HashMap::new()))),
                    _ => {}
                }
            }
        }
        at = end;
    }
}
