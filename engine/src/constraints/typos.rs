//! Warns of a slip that would leave a Structure's Instances unguarded.

use super::registry;
use crate::builtins;
use crate::catalog::{self, Structure};
use crate::records::{DIRECTIVES, is_directive};
use crate::stalls::nearest;
use crate::symbol::Symbol;
use crate::syntax::lexer::{Kind, code_tokens};
use crate::syntax::{Diagnostic, label_symbol};
use crate::vm::{Machine, Outcome, lookup};
use std::rc::Rc;

/// Keys that are nearly a directive, and guarded names that are nearly a declared property.
pub fn likely_typos(machine: &mut Machine, structure: &Rc<Structure>) -> Outcome<Vec<Diagnostic>> {
    let definition = catalog::definition(&mut machine.heap, structure)?;
    let (label, mut warnings) = (definition.label(), Vec::new());
    let mut warn = |message: String, near: &str| {
        let warning = Diagnostic::warning_at(&definition.record.origin, message);
        warnings.push(warning.with_help(format!("did you mean '{near}'?")));
    };
    for key in definition.record.properties.iter().map(|property| property.key) {
        if is_directive(key) {
            // A directive that cannot be read is reported by the check of the statement.
            let slips = misspelt(machine, structure, label, key);
            for (name, near) in slips.or_else(|exit| exit.into_stall().map(|_| Vec::new()))? {
                warn(format!("the {key} of {label} names {name}, which {label} does not declare"), near);
            }
        } else if let Some(near) = nearest(key.as_str(), DIRECTIVES) {
            warn(
                format!("{key} is no directive, so it is a plain property of {label} and guards nothing"),
                near,
            );
        }
    }
    Ok(warnings)
}

fn misspelt(
    machine: &mut Machine,
    structure: &Rc<Structure>,
    label: Symbol,
    key: Symbol,
) -> Outcome<Vec<(Symbol, &'static str)>> {
    let directives = registry::directives(machine, structure)?;
    let family = catalog::family(&mut machine.heap, structure)?;
    let mut names: Vec<Symbol> = match key.as_str() {
        "Must_Hold" => {
            let own = directives.conditions.iter().filter(|condition| condition.declarer == label);
            own.flat_map(|condition| after_self(&condition.logic.text.source)).collect()
        }
        "On_Write" => directives.on_write.iter().map(|(name, _)| *name).collect(),
        _ => {
            let among = if key == "Must_Be_Unique" { &directives.unique } else { &directives.acyclic };
            among.iter().filter(|guarded| guarded.label == label).map(|guarded| guarded.property).collect()
        }
    };
    names.sort_by_key(|name| name.as_str());
    names.dedup();
    let mut slips = Vec::new();
    for name in
        names.into_iter().filter(|it| family.property(*it).is_none() && builtins::named(*it).is_empty())
    {
        let Some(near) = nearest(name.as_str(), family.properties.iter().map(|(it, _)| it.as_str())) else {
            continue;
        };
        // A function, a Relation or a rule may answer after `Self`.
        let binding = machine.heap.bindings.get(structure.id.dictionary, name);
        if key != "Must_Hold" || !lookup::global(&mut machine.heap, &binding)?.1.is_set() {
            slips.push((name, near));
        }
    }
    Ok(slips)
}

fn after_self(text: &str) -> Vec<Symbol> {
    let (mut names, mut before) = (Vec::new(), ["", ""]);
    for token in code_tokens(text) {
        if token.kind == Kind::Label && before == ["Self", "."] {
            names.push(label_symbol(token.text(text)));
        }
        before = [before[1], token.text(text)];
    }
    names
}
