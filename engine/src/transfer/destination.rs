//! The file that an export goes to, which is replaced whole or not at all.

use crate::error::Error;
use crate::host::{folder_of, is_same_file};
use crate::tabular::Format;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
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
    let failed = |error: io::Error| Error::of_file(path, &error);
    let fill = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        let written = write(&mut out).map_err(|error| match error {
            Error::File { message, .. } => Error::File { path: path.display().to_string(), message },
            other => other,
        })?;
        out.flush().map_err(failed).map(|()| written)
    };
    let existing = fs::metadata(path).ok();
    if existing.is_some() {
        // Opening it refuses a folder or a read-only file. A pipe or a device is written, never replaced.
        let file = File::options().write(true).open(path).map_err(failed)?;
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            return fill(&file);
        }
    }
    // A symbolic link stays one.
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let create = |name: &Path| File::create_new(name);
    let draft =
        tempfile::Builder::new().prefix(".uypo").make_in(folder_of(&target), create).map_err(failed)?;
    if let Some(found) = existing {
        draft.as_file().set_permissions(found.permissions()).map_err(failed)?;
    }
    let written = fill(draft.as_file())?;
    draft.as_file().sync_all().map_err(failed)?;
    draft.persist(&target).map_err(|error| failed(error.error))?;
    Ok(written)
}
