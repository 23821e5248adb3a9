//! One Object in full: its Doc, its parents, and where each property comes from.

use super::named::{self, Named};
use crate::builtins::{self, Builtin, Kind};
use crate::catalog::{self, Entry, Mode, Structure};
use crate::heap::{Heap, Value};
use crate::report::one_line;
use crate::symbol::Symbol;
use crate::syntax::{label_symbol, printable};
use crate::values;
use crate::vm::{Machine, Outcome, property};
use std::fmt;
use std::rc::Rc;
use unicode_width::UnicodeWidthStr;
use uypo_store::Address;

/// What is known of an Object. It prints as text that is safe for a terminal.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Description {
    pub name: String,
    /// Such as `Structure`, `Instance of Dog`, `Number` or `built-in`.
    pub kind: String,
    pub address: Option<Address>,
    pub mode: Option<Mode>,
    pub doc: Option<String>,
    /// A Structure's Contents as written, the source of Logic, or a value in brief.
    pub contents: Option<String>,
    /// Everything that it `Is`, nearest first.
    pub parents: Vec<String>,
    /// For a Structure, how many Instances it and its kinds have.
    pub instances: Option<u64>,
    pub properties: Vec<DescribedProperty>,
    /// What the built-ins of this name do, each with an example.
    pub uses: Vec<String>,
}

/// One property in a [`Description`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DescribedProperty {
    pub name: String,
    /// In brief. An expression is given as written.
    pub value: String,
    /// The Structure that it is inherited from; absent if it is the Object's own.
    pub inherited_from: Option<String>,
}

pub fn describe(machine: &mut Machine, name: &str) -> Outcome<Description> {
    let rows = builtins::named(label_symbol(name.rsplit('.').next().unwrap_or(name)));
    let found = match named::find(machine, name) {
        Ok(found) => found,
        // A built-in property, such as `Length`, has no Address and so no Structure.
        Err(_) if !rows.is_empty() => {
            let uses = rows.iter().map(|row| use_of(row)).collect();
            return Ok(Description {
                name: name.into(),
                kind: "built-in".into(),
                uses,
                ..Default::default()
            });
        }
        Err(exit) => return Err(exit),
    };
    let heap = &mut machine.heap;
    let address = named::place(heap, &found)?.map(|(_, address)| address);
    let mut description = Description { name: name.into(), address, ..Description::default() };
    match &found.value {
        Value::Structure(structure) => add_structure(heap, structure, &mut description)?,
        _ => add_value(heap, &found, &mut description)?,
    }
    let kind = catalog::kind_of_value(heap, &found.value)?;
    if matches!(found.value, Value::Structure(_)) || found.value.as_instance().is_some() {
        let family = catalog::family(heap, &kind)?;
        let mut members: Vec<_> = family.members.iter().collect();
        members.sort_by_key(|member| member.distance);
        let itself = usize::from(found.value.as_instance().is_none());
        description.parents = members.iter().skip(itself).map(|member| member.label.to_string()).collect();
        description.mode = Some(catalog::mode_of(heap, &found.value)?.0);
        if description.uses.is_empty() {
            description.doc = catalog::definition(heap, &kind)?.record.doc.clone();
        }
    }
    for (key, entry) in property::all(heap, &found.value)? {
        let value = match entry {
            Entry::Value(value) => values::brief(heap, &value)?,
            Entry::Expression(logic) => logic.text.expression().to_owned(),
        };
        let inherited_from = giver(heap, &found.value, &kind, key)?.map(|label| label.to_string());
        description.properties.push(DescribedProperty { name: key.to_string(), value, inherited_from });
    }
    Ok(description)
}

fn add_structure(heap: &mut Heap, structure: &Rc<Structure>, description: &mut Description) -> Outcome<()> {
    let definition = catalog::definition(heap, structure)?;
    description.name = definition.label().to_string();
    description.contents = definition.record.contents.clone();
    if structure.is_built_in() {
        description.kind = "built-in".into();
        description.uses = builtins::named(definition.label()).iter().map(|row| use_of(row)).collect();
    } else if definition.relation.is_some() {
        description.kind = "Relation".into();
    } else {
        description.kind = "Structure".into();
        let mut count = 0;
        for prototype in heap.fold()?.prototypes()? {
            let kind = heap.structure(&prototype);
            if catalog::is_kind_of(heap, &kind, structure)? {
                count += heap.schema().instance_count(&prototype)?;
            }
        }
        description.instances = Some(count);
    }
    Ok(())
}

fn add_value(heap: &mut Heap, found: &Named, description: &mut Description) -> Outcome<()> {
    let kind = catalog::kind_of_value(heap, &found.value)?;
    let kind = catalog::definition(heap, &kind)?.label();
    description.kind = match &found.value {
        Value::List(list) => format!("List of {}", heap.length(list)?),
        Value::Concept(_) => "Concept".into(),
        value if value.as_instance().is_some() => format!("Instance of {kind}"),
        _ => kind.to_string(),
    };
    description.contents = match &found.value {
        Value::Object(_) => None,
        Value::Logic(logic) => Some(logic.text.source.clone()),
        value => Some(values::brief(heap, value)?),
    };
    Ok(())
}

/// The Structure that hands a property down, unless it is the Object's own.
fn giver(heap: &mut Heap, owner: &Value, kind: &Rc<Structure>, key: Symbol) -> Outcome<Option<Symbol>> {
    let is_structure = match owner {
        Value::Object(object) if !heap.own(object, key)?.is_set() => false,
        Value::Structure(_) => true,
        _ => return Ok(None),
    };
    for (position, member) in catalog::family(heap, kind)?.members.iter().enumerate() {
        if let Some(structure) = &member.structure
            && catalog::definition(heap, structure)?.property(key).is_some()
        {
            return Ok(Some(member.label).filter(|_| position > 0 || !is_structure));
        }
    }
    Ok(None)
}

fn use_of(row: &Builtin) -> String {
    let subject = if row.subject == Kind::Nothing { String::new() } else { row.subject.name() + "." };
    let example = row.example.replace('\n', "\n    ");
    format!("{subject}{}: {}\n    {example}\n    gives {}", row.label, row.summary, row.gives)
}

fn indented(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    text.lines().try_for_each(|line| write!(f, "\n{}", format!("  {}", printable(line)).trim_end()))
}

impl fmt::Display for Description {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", printable(&self.name), self.kind)?;
        self.address.iter().try_for_each(|address| write!(f, " at {address}"))?;
        self.mode.iter().try_for_each(|mode| write!(f, " (Mode: {mode})"))?;
        self.doc.iter().chain(&self.uses).try_for_each(|text| indented(f, text))?;
        if let Some(contents) = self.contents.as_ref().filter(|contents| !self.parents.contains(contents)) {
            indented(f, &format!("Contents: {contents}"))?;
        }
        if !self.parents.is_empty() {
            write!(f, "\n  Is: {}", printable(&self.parents.join(", ")))?;
        }
        self.instances.iter().try_for_each(|count| write!(f, "\n  Instances: {count}"))?;
        let lines = self.properties.iter().map(|it| format!("{} = {}", it.name, one_line(&it.value)));
        let lines: Vec<String> = lines.collect();
        let widest = lines.iter().map(|line| line.width()).max().unwrap_or(0).min(48);
        for (line, property) in lines.iter().zip(&self.properties) {
            write!(f, "\n  {line}{}  ", " ".repeat(widest.saturating_sub(line.width())))?;
            match &property.inherited_from {
                Some(giver) => write!(f, "from {giver}")?,
                None => f.write_str("own")?,
            }
        }
        Ok(())
    }
}
