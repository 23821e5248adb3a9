//! The version of the file format, and the path from older ones.

use crate::Result;
use crate::catalog::FileState;
use crate::disk::{Disk, Snapshot, Writer};

/// Rewrites the rows of one format as the next. It is one transaction.
pub(crate) type Migration = fn(&Snapshot, &mut Writer) -> Result<()>;

/// The first leads from format 1 to format 2, and so on.
pub(crate) const MIGRATIONS: &[Migration] = &[];

/// The format that this version writes.
pub const FORMAT: u32 = format_after(MIGRATIONS);

pub(crate) const fn format_after(migrations: &[Migration]) -> u32 {
    1 + migrations.len() as u32
}

/// Runs the migrations that the file has not had. One that is interrupted runs again next time.
pub(crate) fn migrate(disk: &Disk, migrations: &[Migration]) -> Result<()> {
    let found = disk.snapshot()?.state.format;
    for (format, migration) in (2..).zip(migrations).filter(|(format, _)| *format > found) {
        disk.upgrade(|before, writer| {
            migration(before, writer)?;
            FileState { format, ..before.state }.write(writer)
        })?;
    }
    Ok(())
}
