//! The names that could come next in half-typed code. It follows what is stored, and runs nothing.

mod queries;

use crate::builtins::{self, Action, Builtin, Kind};
use crate::catalog::relations::nearness;
use crate::catalog::{self, Entry};
use crate::heap::{Rare, Value};
use crate::symbol::Symbol;
use crate::syntax::{self, TokenClass};
use crate::values;
use crate::vm::{Machine, Outcome, control, lookup, property};
use std::cell::Cell;

/// How many stored Labels of each sort are looked at, so that the cost does not grow with the database.
const MOST_GLOBALS: usize = 200;
const MOST_STRUCTURES: usize = 2_000;

/// What is known of the chain to the left of the cursor.
enum Left {
    /// Nothing, or a verb that awaits its argument.
    Start,
    Value(Value),
    /// A value of this type that has yet to be made; for an Instance, with its Structure.
    Future(Kind, Option<Value>),
    /// Only running it would tell.
    Unknown,
}

/// Where the word being typed starts, and the names it could become: an Object's own before the verbs.
pub fn complete(machine: &mut Machine, typed: &str) -> Outcome<(usize, Vec<String>)> {
    let mut tokens = syntax::highlight(typed);
    let is_word = |class| matches!(class, TokenClass::Label | TokenClass::Keyword);
    let start = tokens.pop_if(|(span, class)| span.end == typed.len() && is_word(*class));
    let start = start.map_or(typed.len(), |(span, _)| span.start);
    let text = |span: &std::ops::Range<usize>| typed.get(span.clone()).unwrap_or_default();
    let query = queries::surrounding(typed, &tokens);
    let mut steps = Vec::new();
    let mut at = start;
    while let [.., (step, class), (dot, _)] = tokens.as_slice()
        && text(dot) == "."
        && dot.end == at
    {
        steps.push((text(step), *class));
        at = step.start;
        tokens.truncate(tokens.len() - 2);
    }
    let is_inside_literal = tokens.last().is_some_and(|(span, class)| {
        span.end == typed.len() && !matches!(class, TokenClass::Punctuation | TokenClass::Operator)
    });
    if is_inside_literal {
        return Ok((start, Vec::new()));
    }
    let prefix = text(&(start..typed.len()));
    // A Reference to something deleted, say, leads nowhere.
    let names = control::attempt(machine, |machine| {
        if let Some(structure) = query.key_of
            && let Value::Structure(structure) =
                named(machine, Symbol::MAIN, syntax::label_symbol(structure))?
        {
            return Ok(texts(queries::properties(machine, &structure)?));
        }
        let mut left = Left::Start;
        for (step, class) in steps.iter().rev() {
            left = match (&left, *step, query.item_of) {
                (Left::Start, "Item", Some(structure)) => {
                    match named(machine, Symbol::MAIN, syntax::label_symbol(structure))? {
                        structure @ Value::Structure(_) => Left::Future(Kind::Object, Some(structure)),
                        _ => Left::Unknown,
                    }
                }
                _ => follow(machine, left, step, *class)?,
            };
        }
        if let (Left::Future(_, Some(Value::Structure(structure))), [("Item", _)]) = (&left, steps.as_slice())
        {
            let properties = texts(queries::properties(machine, structure)?);
            return Ok([properties, candidates(machine, &left, prefix)?].concat());
        }
        candidates(machine, &left, prefix)
    })?;
    let mut seen = rustc_hash::FxHashSet::default();
    let mut names = names.unwrap_or_default();
    names.retain(|name| name.starts_with(prefix) && syntax::is_label(name) && seen.insert(name.clone()));
    Ok((start, names))
}

fn follow(machine: &mut Machine, left: Left, step: &str, class: TokenClass) -> Outcome<Left> {
    match (&left, class) {
        (Left::Start, TokenClass::Text) => return Ok(Left::Future(Kind::Text, None)),
        (Left::Start, TokenClass::Number) => return Ok(Left::Future(Kind::Number, None)),
        (Left::Start, _) if step == "]" => return Ok(Left::Future(Kind::List, None)),
        (Left::Value(Value::List(list)), TokenClass::Number) if let Ok(index) = step.parse() => {
            return Ok(machine.heap.item(list, index)?.map_or(Left::Unknown, Left::Value));
        }
        (_, TokenClass::Label | TokenClass::Keyword) => {}
        _ => return Ok(Left::Unknown),
    }
    let label = syntax::label_symbol(step);
    let found = match &left {
        Left::Start => named(machine, Symbol::MAIN, label)?,
        Left::Value(Value::Rare(rare)) if let Rare::Dictionary(dictionary) = **rare => {
            named(machine, dictionary, label)?
        }
        Left::Value(owner) | Left::Future(_, Some(owner)) => {
            match property::find(&mut machine.heap, owner, label, &Cell::default())? {
                Some(Entry::Value(value)) => value,
                Some(Entry::Expression(_)) => return Ok(Left::Unknown),
                None => Value::Unset,
            }
        }
        _ => Value::Unset,
    };
    Ok(match (found, left, step) {
        (Value::Logic(_), ..) => Left::Unknown,
        (Value::Unset, Left::Value(kind @ Value::Structure(_)), "New") => {
            Left::Future(Kind::Object, Some(kind))
        }
        (Value::Unset, Left::Value(Value::Structure(_)), "All") => Left::Future(Kind::List, None),
        (Value::Unset, ..) if awaits_argument(machine, label)? => Left::Start,
        (Value::Unset, ..) => Left::Unknown,
        (value, ..) => Left::Value(catalog::resolve_concept(&mut machine.heap, value)?),
    })
}

fn awaits_argument(machine: &mut Machine, label: Symbol) -> Outcome<bool> {
    let binding = machine.heap.bindings.get(Symbol::MAIN, label);
    Ok(matches!(label.as_str(), "Then" | "Else" | "Into")
        || binding.builtins.iter().any(|row| row.takes_argument())
        || catalog::meaning(&mut machine.heap, &binding)?.relations.iter().any(|it| it.takes_argument))
}

/// What a Label names at the head of a chain; `Unset` if nothing.
fn named(machine: &mut Machine, dictionary: Symbol, label: Symbol) -> Outcome<Value> {
    let local = match label.as_str() {
        "It" => Some(machine.context.it.clone()),
        "That" => Some(machine.context.that.clone()),
        "True" | "False" => Some(Value::truth(label == "True")),
        _ => machine.session.locals().find(|(name, _)| *name == label).map(|(_, value)| value),
    };
    let heap = &mut machine.heap;
    let binding = heap.bindings.get(dictionary, label);
    let (variable, meaning) =
        (local.unwrap_or(lookup::global(heap, &binding)?.1), catalog::meaning(heap, &binding)?);
    Ok(match (meaning.structures.first(), meaning.dictionary) {
        _ if variable.is_set() => variable,
        (None, Some(dictionary)) => Rare::Dictionary(dictionary).into(),
        (structure, _) => {
            structure.or(meaning.built_in.as_ref()).cloned().map_or(Value::Unset, Value::Structure)
        }
    })
}

fn candidates(machine: &mut Machine, left: &Left, prefix: &str) -> Outcome<Vec<String>> {
    let (mut names, takes): (_, Box<dyn Fn(Kind) -> bool>) = match left {
        Left::Start => return heads(machine, prefix),
        Left::Value(Value::Rare(rare)) if let Rare::Dictionary(dictionary) = **rare => {
            return Ok(texts(exported(machine, dictionary, prefix)?));
        }
        Left::Value(value) => {
            let acted = values::acting_as(&mut machine.heap, value)?;
            (
                members(machine, value, prefix)?,
                Box::new(move |kind| kind.admits(value) || kind.admits(&acted)),
            )
        }
        Left::Future(own, prototype) => {
            let sample = match own {
                Kind::Object => prototype.clone().unwrap_or_default(),
                Kind::Text => Value::text(""),
                Kind::Number => Value::Whole(0),
                _ => Value::Structure(catalog::built_in(&mut machine.heap, "List")),
            };
            let names = if *own == Kind::List {
                relations(machine, &sample, prefix)?
            } else {
                members(machine, &sample, prefix)?
            };
            (names, Box::new(move |kind| kind == *own || matches!(kind, Kind::Any | Kind::Something)))
        }
        Left::Unknown => (
            relations(machine, &Value::Unset, prefix)?,
            Box::new(|kind| !matches!(kind, Kind::Nothing | Kind::Named(_))),
        ),
    };
    let is_general = |row: &Builtin| matches!(row.subject, Kind::Any | Kind::Something);
    let mut rows: Vec<&Builtin> = builtins::all().filter(|row| takes(row.subject)).collect();
    rows.sort_by_key(|row| (is_general(row), row.label));
    names.extend(rows.iter().map(|row| row.label.to_owned()));
    // Any function can follow a dot, but with no prefix the search for them would only meet Instances.
    if !prefix.is_empty() {
        for label in machine.heap.schema().global_labels(Symbol::MAIN, prefix).take(MOST_GLOBALS) {
            let binding = machine.heap.bindings.get(Symbol::MAIN, label?);
            if let Value::Logic(_) = machine.heap.global(&binding)? {
                names.push(binding.name.label.to_string());
            }
        }
    }
    Ok(names)
}

/// Properties, children, then the Relations that take it as their Subject.
fn members(machine: &mut Machine, value: &Value, prefix: &str) -> Outcome<Vec<String>> {
    let heap = &mut machine.heap;
    let properties = property::all(heap, value)?.into_iter().map(|(name, _)| name);
    let mut labels: Vec<Symbol> = properties.filter(|name| !catalog::is_directive(*name)).collect();
    if let Value::Structure(structure) = value {
        for label in heap.schema().structure_labels(structure.id.dictionary, prefix).take(MOST_STRUCTURES) {
            let label = label?;
            labels.extend(catalog::child(heap, structure, label)?.map(|_| label));
        }
    }
    Ok([texts(labels), relations(machine, value, prefix)?].concat())
}

/// With `Unset`, all of them.
fn relations(machine: &mut Machine, subject: &Value, prefix: &str) -> Outcome<Vec<String>> {
    let (heap, mut names) = (&mut machine.heap, Vec::new());
    let imports = heap.schema().dictionary(Symbol::MAIN)?.unwrap_or_default().imports;
    for dictionary in [Symbol::MAIN].into_iter().chain(imports.iter().map(|import| import.dictionary)) {
        for label in heap.schema().structure_labels(dictionary, prefix).take(MOST_STRUCTURES) {
            let binding = heap.bindings.get(Symbol::MAIN, label?);
            for relation in &catalog::meaning(heap, &binding)?.relations {
                if !subject.is_set() || nearness(heap, subject, &relation.subject)?.is_some() {
                    names.push(relation.label.to_string());
                }
            }
        }
    }
    Ok(names)
}

fn heads(machine: &mut Machine, prefix: &str) -> Outcome<Vec<String>> {
    let mut labels: Vec<Symbol> = machine.session.locals().map(|(name, _)| name).collect();
    labels.extend(stored(machine, Symbol::MAIN, prefix)?);
    for import in machine.heap.schema().dictionary(Symbol::MAIN)?.unwrap_or_default().imports {
        labels.push(import.alias.unwrap_or(import.dictionary));
        labels.extend(exported(machine, import.dictionary, prefix)?);
    }
    let mut names = texts(labels);
    names.sort();
    let starts_a_chain = |row: &&Builtin| row.subject == Kind::Nothing;
    let mut built_in: Vec<&str> = builtins::all().filter(starts_a_chain).map(|row| row.label).collect();
    built_in.extend(builtins::all().filter_map(|row| match (row.subject, row.action) {
        (_, Action::Syntax) => None,
        (Kind::Named(label), _) => Some(label),
        _ => None,
    }));
    built_in.extend("Boolean False It List Null Number Scope Structure Text That True".split(' '));
    built_in.sort_unstable();
    names.extend(built_in.into_iter().map(str::to_owned));
    Ok(names)
}

fn exported(machine: &Machine, dictionary: Symbol, prefix: &str) -> Outcome<Vec<Symbol>> {
    match machine.heap.schema().dictionary(dictionary)?.and_then(|record| record.exports) {
        Some(labels) => Ok(labels),
        None => stored(machine, dictionary, prefix),
    }
}

fn stored(machine: &Machine, dictionary: Symbol, prefix: &str) -> Outcome<Vec<Symbol>> {
    let records = machine.heap.schema();
    let structures = records.structure_labels(dictionary, prefix).take(MOST_STRUCTURES);
    Ok(structures
        .chain(records.global_labels(dictionary, prefix).take(MOST_GLOBALS))
        .collect::<Result<_, _>>()?)
}

fn texts(labels: Vec<Symbol>) -> Vec<String> {
    labels.iter().map(Symbol::to_string).collect()
}

#[cfg(test)]
mod tests {
    use crate::{Interpreter, MemoryHost};

    const GARDEN: &str = r#"
        Structure Plant @ 1.1 { Plant := Thing. Plant : Height = 0. Plant : Noisy = { "ran".Emit } }
        Structure Leaf @ 1.1.1 { Leaf := Part }
        Structure Stone @ 1.2 { Stone := Thing }
        Structure Water @ 2.1 { Water := { Subject }. Water : Subject : Plant }
        Fern := Plant.New.(Pot = (Width = 3), Tags = ["a"])
        Pebble := Stone.New"#;

    fn names(interpreter: &mut Interpreter, typed: &str) -> Vec<String> {
        interpreter.completions(typed).unwrap().names
    }

    #[test]
    fn a_dot_offers_what_that_object_has_and_runs_nothing() {
        let (mut garden, host) = (Interpreter::in_memory().unwrap(), MemoryHost::new());
        garden.set_host(host.clone());
        garden.run("garden", GARDEN).unwrap();
        for (typed, offered, withheld) in [
            ("X := Fe", "Fern", "Plant"),
            ("Fern.", "Height", "Width"),
            ("Fern.", "Water", "Leaf"),
            ("Pebble.", "Emit", "Water"),
            ("[Fern.Pot.", "Width", "Height"),
            ("Fern.Height.", "Sqrt", "Upper"),
            ("Fern.Tags.0.", "Upper", "Sqrt"),
            ("Plant.", "Leaf", "Pot"),
            ("Plant.New.He", "Height", "Pot"),
            ("Plant.All.", "Cycle", "Height"),
            ("Plant.All.Where.(", "Pot", "Fern"),
            ("Plant.All.Where.(Height = 2, T", "Tags", "Text"),
            ("Plant.All.Where.(Pot = F", "Fern", "Pot"),
            ("Plant.All.Where.{ Item.Height.Gt.2.And.(Item.", "Pot", "Sqrt"),
            ("Plant.All.Where.(Height = 2).Take.3.Sort_By.", "Height", "Fern"),
            ("Plant.All.Group_By.", "Tags", "Emit"),
            ("Plant.All.Select.[Height, ", "Pot", "Fern"),
            ("X := Plant.All.Mean.H", "Height", "Has"),
            ("Plant.All.Select.[Pot].Sum.", "Fern", "Height"),
            ("Plant.All. [1].Sum.", "Fern", "Height"),
            ("Fern.Is.St", "Stone", "Plant"),
            ("Fern.Noisy.", "Emit", "Height"),
        ] {
            let found = names(&mut garden, typed);
            let has = |name: &str| found.iter().any(|it| it == name);
            assert!(has(offered) && !has(withheld), "{typed}: {found:?}");
        }
        assert!(names(&mut garden, "\"Fe").is_empty() && names(&mut garden, "// Fe").is_empty());
        assert_eq!(host.take_output(), "");
    }

    #[test]
    fn only_so_many_globals_are_read() {
        let mut crowd = Interpreter::in_memory().unwrap();
        crowd.run("crowd", &(0..500).map(|it| format!("Row{it} := 1\n")).collect::<String>()).unwrap();
        assert_eq!(names(&mut crowd, "Row").len(), super::MOST_GLOBALS);
        assert_eq!(names(&mut crowd, "Row499"), ["Row499"]);
    }
}
