//! Finds what is sure to go wrong in a program, without running it. docs/checking.md lists the faults.
//!
//! The program's Structures are declared in a transaction that the caller abandons, so the checker asks the
//! same catalog and the same table of built-ins as running code does. A type is a sample value of that
//! type, and `Unset` is a type that is not known, about which nothing is said.

mod calls;
mod chains;
mod connectives;
mod imports;
mod names;
mod steps;
mod survey;
mod types;

pub use connectives::ungrouped_comparisons;

use crate::catalog::Update;
use crate::error::Error;
use crate::heap::Value;
use crate::report::Event;
use crate::symbol::Symbol;
use crate::syntax::{self, Diagnostic, Severity, Source, Span, Statement, StatementKind};
use crate::vm::{Machine, Outcome, program};
use rustc_hash::FxHashMap;
use survey::Survey;

struct Checker<'c> {
    machine: &'c mut Machine,
    source: &'c Source,
    survey: Survey,
    /// The type of each Global that is assigned once, at the top level.
    globals: FxHashMap<Symbol, Value>,
    findings: Vec<Diagnostic>,
}

/// What is around the code being looked at.
#[derive(Clone, Copy, Default)]
struct Around {
    /// It may never run, or its stall may be caught.
    is_quiet: bool,
    may_be_in_loop: bool,
    is_conditional: bool,
    /// A Label may be a property of some Object, as it is inside `With`.
    has_implicit_subject: bool,
}

impl Around {
    fn quiet_if(self, is_quiet: bool) -> Around {
        Around { is_quiet: self.is_quiet || is_quiet, ..self }
    }
}

/// The errors and warnings, in the order of the source.
pub fn check(machine: &mut Machine, source: &Source, statements: &[Statement]) -> Outcome<Vec<Diagnostic>> {
    let mut survey = Survey::of_stored(machine)?;
    let register = |machine: &mut Machine, update| {
        machine.atomically(|machine| program::register(machine, Symbol::MAIN, source, statements, update))
    };
    let (rest, mut findings) = match register(machine, Update::Refuse).map_err(Error::from) {
        Ok(rest) => (rest, Vec::new()),
        Err(Error::Refused(refusals)) => match register(machine, Update::Evolve) {
            Ok(rest) => (rest, refusals),
            Err(_) => return Ok(refusals),
        },
        Err(other) => return Err(other.into()),
    };
    findings.extend(machine.events.drain(..).filter_map(Event::into_warning));
    findings.extend(ungrouped_comparisons(source, statements));
    survey.add_program(statements, &rest, true);
    findings.extend(imports::follow(machine, source, &mut survey)?);
    survey.finish();
    let mut checker = Checker { machine, source, survey, globals: FxHashMap::default(), findings };
    rest.iter().try_for_each(|statement| checker.learn(statement))?;
    for statement in statements.iter().filter(|statement| is_declaration(statement)) {
        checker.top_level(statement)?;
    }
    for statement in rest.iter().filter(|statement| !is_declaration(statement)) {
        checker.top_level(statement)?;
    }
    checker.findings.sort_by_key(|finding| (finding.line, finding.column));
    checker.findings.dedup();
    Ok(checker.findings)
}

fn is_declaration(statement: &Statement) -> bool {
    matches!(
        statement.kind,
        StatementKind::Structure(_) | StatementKind::Scope(_) | StatementKind::Triple { .. }
    )
}

/// Looking something up can stall, as on an Instance that is gone. That leaves it unknown.
fn unless_stalled<T: Default>(result: Outcome<T>) -> Outcome<T> {
    result.or_else(|exit| exit.into_stall().map(|_| T::default()))
}

impl Checker<'_> {
    /// A statement above the assignment only waits for it, so the type holds for the whole file.
    fn learn(&mut self, statement: &Statement) -> Outcome<()> {
        if let StatementKind::Define { target, value } | StatementKind::Set { target, value } =
            &statement.kind
            && let Some(label) = target.label().filter(|label| self.survey.uses(*label).is_assigned_once())
        {
            let sample = unless_stalled(self.chain(&value.terms, Around::default().quiet_if(true)))?;
            self.globals.insert(label, sample);
        }
        Ok(())
    }

    fn top_level(&mut self, statement: &Statement) -> Outcome<()> {
        unless_stalled(self.statement(statement, Around::default()))
    }

    fn report(&mut self, around: Around, severity: Severity, span: Span, message: String, help: String) {
        if !around.is_quiet {
            let finding = syntax::Diagnostic::error(self.source, span, message).with_help(help);
            self.findings.push(Diagnostic { severity, ..finding });
        }
    }

    fn error(&mut self, around: Around, span: Span, message: String, help: String) {
        self.report(around, Severity::Error, span, message, help);
    }
}
