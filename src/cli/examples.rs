//! The shipped cases, which the build script embeds.

use crate::Error;
use std::fs;
use std::path::Path;

/// Every file under `cases/`, by its path from there.
const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/cases.rs"));

struct Example {
    /// Under `cases/`: empty, or ending in a slash.
    folder: &'static str,
    name: &'static str,
    text: &'static str,
}

fn examples() -> impl Iterator<Item = Example> {
    FILES.iter().filter_map(|&(path, bytes)| {
        let stem = path.strip_suffix(".json")?;
        let (folder, name) = stem.split_at(stem.rfind('/').map_or(0, |slash| slash + 1));
        Some(Example { folder, name, text: str::from_utf8(bytes).ok()? })
    })
}

impl Example {
    /// The first sentence of its description.
    fn headline(&self) -> String {
        let case: serde_json::Value = serde_json::from_str(self.text).unwrap_or_default();
        let description = case["description"].as_str().unwrap_or_default();
        description.split(". ").next().unwrap_or_default().trim_end_matches('.').to_owned()
    }

    /// The files that it names, and then the case itself.
    fn files(&self) -> Vec<(String, &'static [u8])> {
        let named = FILES.iter().filter_map(|&(path, bytes)| {
            let path = path.strip_prefix(self.folder)?;
            self.text.contains(&format!("\"{path}\"")).then(|| (path.to_owned(), bytes))
        });
        named.chain([(format!("{}.json", self.name), self.text.as_bytes())]).collect()
    }
}

/// A line for each case.
pub fn list() -> String {
    let width = examples().map(|example| example.name.len()).max().unwrap_or(0);
    let lines =
        examples().map(|example| format!("{:width$}  {}", example.name, example.headline()));
    lines.collect::<Vec<_>>().join("\n")
}

/// Writes a case into the current folder, and says what it wrote.
pub fn write(name: &str) -> Result<String, Error> {
    let name = name.strip_suffix(".json").unwrap_or(name);
    let files = find(name)?.files();
    for (path, bytes) in &files {
        if fs::read(path).is_ok_and(|existing| existing != *bytes) {
            return Err(Error::Input(format!(
                "{path} is already here and differs from the example's; move it, or use another folder"
            )));
        }
    }
    let mut message = String::new();
    for (path, bytes) in &files {
        let folder = Path::new(path).parent().unwrap_or(Path::new(""));
        fs::create_dir_all(folder)
            .and_then(|()| fs::write(path, bytes))
            .map_err(|error| Error::Output(format!("cannot write {path}: {error}")))?;
        message += &format!("wrote {path}\n");
    }
    Ok(format!("{message}run it with: porofrac run {name}.json"))
}

fn find(name: &str) -> Result<Example, Error> {
    examples().find(|example| example.name == name).ok_or_else(|| {
        let mut names: Vec<_> = examples().map(|example| example.name).collect();
        names.sort_by_key(|other| strsim::damerau_levenshtein(name, other));
        Error::Input(format!("there is no example \"{name}\"; there are {}", names.join(", ")))
    })
}
