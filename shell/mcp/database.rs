//! The database as a model may use it. It is opened for one call at a time, so no lock outlasts a call.

use super::replies::LONGEST_REPLY;
use crate::failure::Failure;
use std::cell::RefCell;
use std::io;
use std::path::PathBuf;
use std::rc::Rc;
use std::time::Duration;
use uypo_engine::{Branch, Error, Host, Interpreter, LanguageModel, Stream};

const MAIN: &str = "main";

pub struct Database {
    path: PathBuf,
    /// The model's own. Unless it was given, it is named by the first proposal that is kept.
    branch: Option<String>,
    timeout: Duration,
}

/// The database for the length of one call.
pub struct Visit {
    pub interpreter: Interpreter,
    output: Rc<RefCell<String>>,
}

/// Keeps as much output as a reply can hold. It has no files, no input and no network.
struct Sandbox(Rc<RefCell<String>>);

impl Host for Sandbox {
    fn emit(&mut self, _: Stream, line: &str) -> io::Result<()> {
        let mut output = self.0.borrow_mut();
        if output.len() <= LONGEST_REPLY {
            output.extend([&line[..line.floor_char_boundary(LONGEST_REPLY)], "\n"]);
        }
        Ok(())
    }

    fn language_model(&mut self) -> Option<LanguageModel> {
        None
    }

    fn module_folders(&mut self) -> Vec<PathBuf> {
        Vec::new()
    }
}

impl Visit {
    pub fn take_output(&self) -> String {
        self.output.take()
    }
}

impl Database {
    pub fn new(path: PathBuf, branch: Option<String>, timeout: Duration) -> Result<Database, Failure> {
        if branch.as_deref() == Some(MAIN) {
            return Err(Failure::usage(
                "a model's changes cannot go to main",
                "name another branch, or none",
            ));
        }
        Interpreter::open_read_only(&path)?;
        Ok(Database { path, branch, timeout })
    }

    fn visit(&self, mut interpreter: Interpreter) -> Visit {
        let output = Rc::default();
        interpreter.set_host(Sandbox(Rc::clone(&output)));
        interpreter.set_timeout(Some(self.timeout));
        Visit { interpreter, output }
    }

    fn own_branch(&self, interpreter: &Interpreter) -> Result<Option<Branch>, Error> {
        let Some(name) = &self.branch else { return Ok(None) };
        Ok(interpreter.branches()?.into_iter().find(|branch| branch.name == *name))
    }

    /// Opens beside any writer: on the model's branch while that has unmerged changes, and otherwise on main.
    pub fn read(&self) -> Result<Visit, Error> {
        let mut visit = self.visit(Interpreter::open_read_only(&self.path)?);
        if let Some(branch) = self.own_branch(&visit.interpreter)?.filter(|branch| branch.ahead > 0) {
            visit.interpreter.switch_branch(&branch.name)?;
        }
        visit.interpreter.confine_to_branch();
        Ok(visit)
    }

    /// Opens for writing, confined to the model's branch. Nothing reaches the file, not even a new branch,
    /// unless the visit is given to [`Database::keep`].
    pub fn write(&self) -> Result<Visit, Error> {
        let mut visit = self.visit(Interpreter::open_existing(&self.path)?);
        let interpreter = &mut visit.interpreter;
        interpreter.defer_flushes(true);
        match self.own_branch(interpreter)? {
            Some(branch) => {
                interpreter.switch_branch(&branch.name)?;
                // All of it has been merged, so it starts again from what the model has been reading.
                if branch.ahead == 0 {
                    interpreter.merge(MAIN, None)?;
                }
            }
            None => {
                let name = self.branch.clone().map_or_else(|| unused_name(interpreter), Ok)?;
                interpreter.create_branch(&name, None)?;
                interpreter.switch_branch(&name)?;
            }
        }
        interpreter.confine_to_branch();
        Ok(visit)
    }

    pub fn keep(&mut self, mut visit: Visit) -> Result<(), Error> {
        visit.interpreter.flush()?;
        self.branch = Some(visit.interpreter.branch().to_owned());
        Ok(())
    }
}

fn unused_name(interpreter: &Interpreter) -> Result<String, Error> {
    let mut names = interpreter.branch_names()?;
    names.extend(interpreter.tags()?.into_iter().map(|(name, _)| name));
    let last = names.iter().filter_map(|name| name.strip_prefix("llm-")?.parse::<u32>().ok()).max();
    Ok(format!("llm-{}", u64::from(last.unwrap_or(0)) + 1))
}
