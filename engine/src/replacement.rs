//! Replaces a file whole or not at all.

use crate::host::folder_of;
use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

/// As many links as an operating system follows.
const MOST_LINKS: usize = 40;

/// Writes beside `path`, then renames. A link is followed, and a file that is there keeps its permissions.
/// A pipe or a device is written, never replaced, and a database is refused.
/// `failed` makes the caller's error of an I/O error.
pub fn replace_file<T, E>(
    path: &Path,
    failed: impl Fn(io::Error) -> E,
    write: impl FnOnce(&mut dyn Write) -> Result<T, E>,
) -> Result<T, E> {
    let fill = |file: &File| {
        let mut out = BufWriter::with_capacity(1 << 16, file);
        let written = write(&mut out)?;
        out.flush().map_err(&failed).map(|()| written)
    };
    let existing = fs::metadata(path).ok();
    if let Some(found) = &existing {
        // Opening it refuses a folder or a read-only file.
        let file = File::options().write(true).open(path).map_err(&failed)?;
        if !found.is_file() {
            return fill(&file);
        }
        if is_database(path) {
            return Err(failed(io::Error::other(
                "it is a uypo database, and was left as it is; name another file",
            )));
        }
    }
    let target = behind_links(path);
    let draft =
        tempfile::Builder::new().prefix(".uypo").make_in(folder_of(&target), |name| File::create_new(name));
    // The draft's name would only puzzle whoever reads the message.
    let draft = draft.map_err(|error| failed(error.kind().into()))?;
    if let Some(found) = existing {
        draft.as_file().set_permissions(found.permissions()).map_err(&failed)?;
    }
    let written = fill(draft.as_file())?;
    draft.as_file().sync_all().map_err(&failed)?;
    draft.persist(&target).map_err(|error| failed(error.error))?;
    // Not every system can sync a folder, and the file is whole either way.
    _ = File::open(folder_of(&target)).and_then(|folder| folder.sync_all());
    Ok(written)
}

fn is_database(path: &Path) -> bool {
    let mut start = [0; uypo_store::MAGIC.len()];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == *uypo_store::MAGIC
}

fn behind_links(path: &Path) -> PathBuf {
    let step = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), step).take(MOST_LINKS + 1).last().unwrap_or_default()
}
