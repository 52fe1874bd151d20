//! The likely cure for a misspelt name.

/// The candidate that `word` most resembles, if any is close enough to be what was meant.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_WORD: usize = 100;
    if word.len() > LONGEST_WORD {
        return None;
    }
    let word = word.to_lowercase();
    let likeness = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let by_edits = strsim::normalized_damerau_levenshtein(&word, &candidate);
        let is_part = word.len().min(candidate.len()) >= 4
            && (candidate.contains(&word) || word.contains(&candidate));
        if is_part { by_edits.max(0.6) } else { by_edits }
    };
    let close = candidates.into_iter().map(|c| (likeness(c), c)).filter(|(score, _)| *score >= 0.6);
    close.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, name)| name)
}

/// ` (did you mean `x`?)`, or nothing when no candidate is close.
pub fn hint<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    nearest(word, candidates).map_or(String::new(), |name| format!(" (did you mean `{name}`?)"))
}

/// A number as a message shows it: in full, with an exponent if it is large or small.
pub fn readable(value: f64) -> String {
    let is_plain = value == 0.0 || (1e-3..1e6).contains(&value.abs());
    if is_plain { format!("{value}") } else { format!("{value:e}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_only_what_is_close() {
        let names = ["friction", "cohesion", "young_modulus"];
        assert_eq!(nearest("Fricton", names), Some("friction"));
        assert_eq!(nearest("young", names), Some("young_modulus"));
        assert_eq!(nearest("density", names), None);
    }
}
