//! The file that an export goes to, which is replaced whole or not at all.

use crate::error::Error;
use crate::host::is_same_file;
use crate::tabular::Format;
use std::io::Write;
use std::path::Path;

pub fn format_for(path: &Path, chosen: Option<Format>) -> Result<Format, Error> {
    chosen.or_else(|| Format::from_path(path)).ok_or_else(|| {
        Error::request(
            format!("the name {} does not say which format to write", path.display()),
            "end it in .csv, .tsv, .json or .jsonl, or give --format",
        )
    })
}

pub fn check(path: &Path, database: Option<&Path>) -> Result<(), Error> {
    if database.is_some_and(|database| is_same_file(path, database)) {
        let message = format!("{} is the database itself", path.display());
        return Err(Error::request(message, "export to another file"));
    }
    Ok(())
}

pub fn replace<T>(path: &Path, write: impl FnOnce(&mut dyn Write) -> Result<T, Error>) -> Result<T, Error> {
    crate::replacement::replace_file(
        path,
        |error| Error::of_file(path, &error),
        |out| {
            write(out).map_err(|error| match error {
                Error::File { message, .. } => Error::File { path: path.display().to_string(), message },
                other => other,
            })
        },
    )
}
