//! Loading files: Uypocode, which is run, and Markdown dictionaries, which are not.

use super::{Interpreter, Report, value};
use crate::catalog::Update;
use crate::error::Error;
use crate::markdown::Reading;
use crate::records::Import;
use crate::symbol::Symbol;
use crate::syntax::{self, Source};
use crate::vm::program::{self, Unit};
use crate::vm::{Usage, modules};
use std::fmt;
use std::path::Path;

/// How [`Interpreter::load`] takes in a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct LoadOptions {
    /// Load it as an imported dictionary of this name, with an address space of its own.
    pub as_name: Option<String>,
    /// Evolve the Structures whose text has changed, rather than refuse them.
    pub update: bool,
    /// What the commit is to say, if not `load FILE`.
    pub message: Option<String>,
}

/// What a Markdown dictionary held.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct MarkdownSummary {
    pub structures: usize,
    pub properties: usize,
    pub warnings: usize,
    /// Fenced lines that are neither blank nor a comment. Each was loaded or is in `passed_over`.
    pub code_lines: usize,
    pub passed_over: Vec<PassedOverLine>,
}

/// A fenced line of a Markdown dictionary that was not loaded, and why.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PassedOverLine {
    pub line: u32,
    pub text: String,
    pub reason: String,
}

impl MarkdownSummary {
    /// Lists the lines of a rule that was read but could not be stored.
    pub(crate) fn refuse_rule(&mut self, rule: &Source) {
        let lines = rule.text.lines().zip(rule.origin(syntax::Span::default()).line..);
        self.passed_over.extend(lines.map(|(text, line)| PassedOverLine {
            line,
            text: syntax::printable(text.trim()),
            reason: "a rule that was refused".to_owned(),
        }));
        self.passed_over.sort_by_key(|passed| passed.line);
        self.warnings += 1;
    }

    pub(crate) fn of(reading: &Reading) -> MarkdownSummary {
        let lines = reading.passed_over.iter().map(|passed| PassedOverLine {
            line: passed.line,
            text: passed.text.clone(),
            reason: passed.reason.to_string(),
        });
        MarkdownSummary {
            structures: reading.structures.len(),
            properties: reading.properties,
            warnings: reading.warnings.len(),
            code_lines: reading.code_lines,
            passed_over: lines.collect(),
        }
    }
}

impl fmt::Display for MarkdownSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let MarkdownSummary { structures, properties, warnings, code_lines, passed_over } = self;
        write!(
            f,
            "{structures} Structures, {properties} properties, {warnings} warnings, {} of {code_lines} lines of code passed over",
            passed_over.len()
        )
    }
}

pub(crate) fn read_source(path: &Path) -> Result<std::sync::Arc<Source>, Error> {
    let name = path.display().to_string();
    let bytes = crate::host::read_bounded(path).map_err(|error| Error::of_file(path, &error))?;
    Ok(Source::new(&name, syntax::decode(&name, &bytes).map_err(|fault| Error::Syntax(vec![fault]))?))
}

impl Interpreter {
    /// Runs a `.upc` file, or takes in the definitions of a `.md` one, as one transaction.
    pub fn load(&mut self, path: impl AsRef<Path>, options: &LoadOptions) -> Result<Report, Error> {
        let source = read_source(path.as_ref())?;
        let dictionary = options.as_name.as_deref().map(value::label).transpose()?;
        let update = if options.update { Update::Evolve } else { Update::Refuse };
        let unit = Unit {
            dictionary: dictionary.unwrap_or(Symbol::MAIN),
            update,
            last: Usage::EFFECT,
            is_nested: false,
        };
        self.machine.session.main_file = path
            .as_ref()
            .file_stem()
            .map(|stem| stem.to_string_lossy().into_owned())
            .filter(|_| dictionary.is_none());
        let message = options.message.clone().unwrap_or_else(|| format!("load {}", source.name));
        let loaded = self.transaction(&message, |machine| {
            let Some(dictionary) = dictionary else { return Ok(program::load(machine, &source, unit)?.1) };
            let summary = modules::load_as(machine, &source, unit)?;
            let link = |machine: &mut crate::vm::Machine| {
                modules::link(&mut machine.heap, Symbol::MAIN, Import { dictionary, alias: None })
            };
            if summary.is_some() { link(machine) } else { program::completed(machine, link) }
                .map(|()| summary)
        });
        self.machine.session.main_file = None;
        self.machine.session.open_triples.clear();
        loaded.map(|(markdown, events)| Report { events, markdown, ..Report::default() })
    }
}
