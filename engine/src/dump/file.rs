//! Replaces a file whole or not at all.

use super::Failure;
use crate::error::Error;
use crate::host::{folder_of, is_same_file};
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// As many links as an operating system follows.
const MOST_LINKS: usize = 40;

/// Writes beside `path`, then renames. A link is followed, and a file that is there keeps its permissions.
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
    let old = match fs::metadata(path) {
        Ok(found) if found.is_file() => Some(found),
        Ok(found) => return Err(refusal(if found.is_dir() { "a folder" } else { "no ordinary file" })),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error.into()),
    };
    let target = behind_links(path);
    let mut builder = tempfile::Builder::new();
    // A new file is as open as the umask allows. One that replaces another is private until it has its permissions.
    #[cfg(unix)]
    if old.is_none() {
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    }
    let draft = builder.prefix(".uypo-save-").tempfile_in(folder_of(&target)).map_err(|error| error.kind());
    // The draft's name would only puzzle whoever reads the message.
    let draft = draft.map_err(io::Error::from)?;
    let mut out = BufWriter::with_capacity(1 << 16, draft.as_file());
    let written = write(&mut out)?;
    out.flush()?;
    drop(out);
    if let Some(old) = old {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.as_file().sync_all()?;
    draft.persist(&target).map_err(|failure| failure.error)?;
    // Not every system can sync a folder, and the file is whole either way.
    _ = File::open(folder_of(&target)).and_then(|folder| folder.sync_all());
    Ok(written)
}

fn behind_links(path: &Path) -> PathBuf {
    let step = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), step).take(MOST_LINKS + 1).last().unwrap_or_default()
}
