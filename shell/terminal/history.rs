//! Where typed entries are kept between shells.

use crate::console::Console;
use reedline::FileBackedHistory;
use std::io;
use std::path::{Path, PathBuf};
use uypo_engine::printable;

const CAPACITY: usize = 10_000;

/// If the file cannot be used, says so and keeps history for this shell alone.
pub fn open(console: &Console) -> io::Result<FileBackedHistory> {
    if let Some(path) = path() {
        match create(&path)
            .and_then(|()| FileBackedHistory::with_file(CAPACITY, path.clone()).map_err(io::Error::other))
        {
            Ok(history) => return Ok(history),
            Err(cause) => console.note(printable(&format!(
                "warning: history will not be kept in {}: {cause}; set UYPO_HISTORY to another file",
                path.display()
            )))?,
        }
    }
    FileBackedHistory::new(CAPACITY).map_err(io::Error::other)
}

fn path() -> Option<PathBuf> {
    let named = |value: std::ffi::OsString| (!value.is_empty()).then(|| PathBuf::from(value));
    if let Some(chosen) = std::env::var_os("UYPO_HISTORY") {
        return named(chosen);
    }
    let state = std::env::var_os("XDG_STATE_HOME").and_then(named);
    Some(state.or_else(|| Some(std::env::home_dir()?.join(".local/state")))?.join("uypo/history"))
}

/// Entries hold the user's data, so nobody else may read the file.
fn create(path: &Path) -> io::Result<()> {
    path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    let mut options = std::fs::OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.create(true).append(true).open(path).map(drop)
}
