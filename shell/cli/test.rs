//! `uypo test`.

use super::options::{Access, DatabaseOptions, LimitOptions};
use super::run::require_file;
use crate::console::Console;
use crate::failure::{Failure, Status};
use crate::render;
use std::path::{Path, PathBuf};
use uypo_engine::{Error, TestResult, printable};

const ENDING: &str = ".test.upc";
/// A loop can stall once for each turn.
const FAULTS_SHOWN: usize = 5;

const EXAMPLES: &str = "\
Examples:
  uypo test
  uypo test checks/watering.test.upc --db garden.db

Exit codes: 0 all passed; 1 a test failed; 2 no test was found, or a file does not parse.";

/// Run each "name".Test.{…} in the *.test.upc files, keeping nothing that they do
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Test {
    /// A file of tests, or a folder to search with all those under it
    #[arg(default_value = ".")]
    path: PathBuf,
    /// The database that each test starts from, which is only read
    #[arg(long)]
    db: Option<PathBuf>,
    #[command(flatten)]
    database: DatabaseOptions,
    #[command(flatten)]
    limits: LimitOptions,
}

impl Test {
    pub fn run(self, console: &Console) -> Result<Status, Failure> {
        require_file(&self.path)?;
        let files = if self.path.is_dir() { test_files(&self.path)? } else { vec![self.path.clone()] };
        let mut session = self.database.open(self.db.as_deref(), Access::Read, console)?;
        self.limits.apply(&mut session);
        let (mut passed, mut failed, mut status) = (0, 0, Status::Done);
        for file in &files {
            match session.interpreter.test(file.strip_prefix(".").unwrap_or(file)) {
                Ok(results) => {
                    let failures: Vec<&TestResult> =
                        results.iter().filter(|it| !it.faults.is_empty()).collect();
                    (passed, failed) = (passed + results.len() - failures.len(), failed + failures.len());
                    failures.into_iter().try_for_each(|failure| show(console, failure))?;
                }
                Err(error @ (Error::Syntax(_) | Error::File { .. })) => {
                    render::show_failure(console, &error.into())?;
                    (failed, status) = (failed + 1, Status::Failed);
                }
                Err(error) => return Err(error.into()),
            }
        }
        if passed + failed == 0 {
            let help = format!("write \"name\".Test.{{ … }} in a file whose name ends in {ENDING}");
            return Err(Failure::usage(format!("no test was found in {}", self.path.display()), help));
        }
        console.say(format!("{passed} passed, {failed} failed"))?;
        Ok(if failed > 0 { status.max(Status::Unresolved) } else { status })
    }
}

fn show(console: &Console, failure: &TestResult) -> std::io::Result<()> {
    match &failure.name {
        Some(name) => console.note(format!("FAILED {} ({})", printable(name), failure.place))?,
        None => console.note(format!("FAILED {}, outside its tests", printable(&failure.place.file)))?,
    }
    failure.faults.iter().take(FAULTS_SHOWN).try_for_each(|fault| console.note(format!("  {fault}")))?;
    match failure.faults.len().saturating_sub(FAULTS_SHOWN) {
        0 => Ok(()),
        more => console.note(format!("  … and {more} more")),
    }
}

/// In order. Hidden folders are passed over, and so are links to folders, which could lead round for ever.
fn test_files(root: &Path) -> Result<Vec<PathBuf>, Failure> {
    let (mut files, mut folders) = (Vec::new(), vec![root.to_owned()]);
    while let Some(folder) = folders.pop() {
        let unreadable = |cause| Failure::of_file(&folder, cause);
        for entry in std::fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let name = entry.file_name().to_string_lossy().into_owned();
            if entry.file_type().map_err(unreadable)?.is_dir() {
                folders.extend((!name.starts_with('.')).then(|| entry.path()));
            } else if name.ends_with(ENDING) && entry.path().is_file() {
                files.push(entry.path());
            }
        }
    }
    files.sort();
    Ok(files)
}
