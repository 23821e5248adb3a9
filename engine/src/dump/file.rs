//! The file that `save` writes.

use super::Failure;
use crate::error::Error;
use crate::host::is_same_file;
use std::io::Write;
use std::path::Path;

/// Refuses what `save` must not write over, and replaces anything else whole.
pub fn replace_file<T>(
    path: &Path,
    database: Option<&Path>,
    write: impl FnOnce(&mut dyn Write) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let refusal = |what: &str| {
        let message = format!("{} is {what}, so nothing was saved", path.display());
        Failure::Other(Error::request(message, "name a file such as dictionary.upc").into())
    };
    if database.is_some_and(|database| is_same_file(database, path)) {
        return Err(refusal("the database itself"));
    }
    if let Some(found) = std::fs::metadata(path).ok().filter(|found| !found.is_file()) {
        return Err(refusal(if found.is_dir() { "a folder" } else { "no ordinary file" }));
    }
    if let Some(help) = other_way_to_write(path) {
        let message = format!("save writes Uypocode, which the name {} would hide", path.display());
        return Err(Failure::Other(Error::request(message, format!("end it in .upc{help}")).into()));
    }
    crate::replacement::replace_file(path, Failure::from, write)
}

/// Present if the name promises another format.
fn other_way_to_write(path: &Path) -> Option<&'static str> {
    match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
        "csv" | "tsv" | "json" | "jsonl" => Some(", or write rows with export"),
        "md" => Some(", or print a Markdown table with `uypo query --format markdown`"),
        "db" => Some(", or copy the database with `uypo backup`"),
        _ => None,
    }
}
