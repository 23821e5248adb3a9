//! Follows imports as running would, declaring their Structures and running nothing, and finds the cycles.

use super::survey::{ImportSite, Survey};
use crate::catalog::Update;
use crate::error::Error;
use crate::records::Import;
use crate::symbol::Symbol;
use crate::syntax::{self, Diagnostic, Severity, Source};
use crate::vm::program::{self, Unit};
use crate::vm::{Machine, Outcome, Usage, modules};
use std::path::Path;

struct Trouble {
    severity: Severity,
    message: String,
    help: String,
}

/// Each fault is reported at the import in the program itself that leads to it.
pub fn follow(machine: &mut Machine, source: &Source, survey: &mut Survey) -> Outcome<Vec<Diagnostic>> {
    let own = Path::new(&source.name).file_stem().map(|stem| stem.to_string_lossy().into_owned());
    let mut findings = Vec::new();
    for site in std::mem::take(&mut survey.imports) {
        let trouble =
            import(machine, survey, &site, &source.name, Symbol::MAIN, &mut own.iter().cloned().collect())?;
        findings.extend(trouble.map(|Trouble { severity, message, help }| Diagnostic {
            severity,
            ..Diagnostic::error(source, site.span, message).with_help(help)
        }));
    }
    Ok(findings)
}

/// `way` names the files that are being loaded, outermost first.
fn import(
    machine: &mut Machine,
    survey: &mut Survey,
    site: &ImportSite,
    from_file: &str,
    importer: Symbol,
    way: &mut Vec<String>,
) -> Outcome<Option<Trouble>> {
    machine.clock.tick()?;
    let Some(name) =
        modules::dictionary_name(&site.module, site.alias).filter(|_| !modules::is_kernel(&site.module))
    else {
        return Ok(None);
    };
    let mut trouble = None;
    if let Some(start) = way.iter().rposition(|loading| name == loading.as_str()) {
        trouble = Some(Trouble {
            severity: Severity::Error,
            message: format!("circular import: {} -> {name}", way[start..].join(" -> ")),
            help: "move what they share into a dictionary of its own".into(),
        });
    } else if machine.heap.schema().dictionary(name)?.is_none() {
        way.push(name.to_string());
        let loaded = crate::deep::descend(|| read(machine, survey, site, from_file, name, way));
        way.pop();
        trouble = loaded.or_else(|exit| match Error::from(exit) {
            Error::Stalled(stall) => Ok(Some(Trouble {
                severity: Severity::Warning,
                message: stall.reason,
                help: "the import will wait until the file is there".into(),
            })),
            Error::Syntax(faults) | Error::Refused(faults) => Ok(faults.first().map(|first| Trouble {
                severity: Severity::Error,
                message: format!("{name} cannot be loaded: {}:{}: {}", first.file, first.line, first.message),
                help: format!("see all of its faults with `uypo check {}`", first.file),
            })),
            other => Err(other),
        })?;
    }
    survey.is_incomplete |= trouble.is_some();
    modules::link(&mut machine.heap, importer, Import { dictionary: name, alias: site.alias })?;
    Ok(trouble.filter(|_| !site.is_guarded))
}

fn read(
    machine: &mut Machine,
    survey: &mut Survey,
    site: &ImportSite,
    from_file: &str,
    dictionary: Symbol,
    way: &mut Vec<String>,
) -> Outcome<Option<Trouble>> {
    let source = modules::find(machine, &site.module, from_file)?;
    if program::is_markdown(&source) {
        let unit = Unit { dictionary, update: Update::Refuse, last: Usage::EFFECT, is_nested: true };
        return modules::load_as(machine, &source, unit).map(|_| None);
    }
    modules::change_dictionary(&mut machine.heap, dictionary, |_| {})?;
    let statements = syntax::parse(&source).map_err(Error::Syntax)?;
    let rest = program::register(machine, dictionary, &source, &statements, Update::Refuse)?;
    survey.add_program(&statements, &rest, false);
    let mut worst: Option<Trouble> = None;
    for inner in std::mem::take(&mut survey.imports) {
        let trouble = import(machine, survey, &inner, &source.name, dictionary, way)?;
        worst = worst.into_iter().chain(trouble).min_by_key(|it| it.severity != Severity::Error);
    }
    Ok(worst)
}
