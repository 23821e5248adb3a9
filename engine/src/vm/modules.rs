//! Other dictionaries: importing one, and reaching into it. Each is stored, so its file is read only once.

use super::program::{self, Unit};
use super::{Cursor, Machine, Outcome, Usage, lookup, ownership, resolve};
use crate::catalog::{self, Update};
use crate::compile::{How, Word};
use crate::error::Error;
use crate::heap::{Change, Heap, Rare, Value};
use crate::records::{DictionaryRecord, Import, Wait};
use crate::stalls::Stall;
use crate::symbol::Symbol;
use crate::syntax::{self, Source};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const KERNEL: [&str; 7] = ["English", "Math", "Logic", "Time", "File", "Text", "List"];

/// `Import.Module`, from the dictionary and the file that say so.
pub fn import(
    machine: &mut Machine,
    importer: Symbol,
    module: &str,
    alias: Option<Symbol>,
    from_file: &str,
) -> Outcome<Value> {
    if let Some(label) = KERNEL.into_iter().find(|label| *label == module) {
        return import_kernel(machine, importer, label, alias);
    }
    let Some(name) = dictionary_name(module, alias) else {
        return Err(Stall::permanent(format!("{module:?} is no Label, so it cannot name a dictionary"))
            .suggest("Give it a name with As")
            .into());
    };
    let session = &machine.session;
    // A program may import the Markdown dictionary that shares its name.
    let is_markdown = Path::new(module).extension().is_some_and(|it| it == "md" || it == "markdown");
    let chain: Vec<&str> = session
        .main_file
        .as_deref()
        .filter(|_| !is_markdown)
        .into_iter()
        .chain(session.loading.iter().map(|loading| loading.as_str()))
        .collect();
    if let Some(start) = chain.iter().rposition(|loading| name == *loading) {
        return Err(Stall::permanent(format!("Circular import: {} -> {name}", chain[start..].join(" -> ")))
            .suggest("Move what they share into a dictionary of its own")
            .into());
    }
    machine.heap.note(|| Wait::Structures);
    if machine.heap.schema().dictionary(name)?.is_none() {
        let (source, earlier_events) = (find(machine, module, from_file)?, machine.events.len());
        load_as(
            machine,
            &source,
            Unit { dictionary: name, update: Update::Refuse, last: Usage::EFFECT, is_nested: true },
        )?;
        // What another dictionary declares is no news to the one that imports it.
        let events = machine.events.split_off(earlier_events).into_iter();
        machine.events.extend(events.filter(|event| !matches!(event, crate::Event::Registered(_))));
    }
    link(&mut machine.heap, importer, Import { dictionary: name, alias })?;
    Ok(Rare::Dictionary(name).into())
}

pub fn is_kernel(module: &str) -> bool {
    KERNEL.contains(&module)
}

/// That of its file, if that is a Label.
pub fn dictionary_name(module: &str, alias: Option<Symbol>) -> Option<Symbol> {
    let stem = Path::new(module).file_stem().map(|stem| stem.to_string_lossy()).unwrap_or_default();
    Some(syntax::label_symbol(&stem)).filter(|name| syntax::is_label(name.as_str())).or(alias)
}

fn import_kernel(
    machine: &mut Machine,
    importer: Symbol,
    label: &'static str,
    alias: Option<Symbol>,
) -> Outcome<Value> {
    if label == "English" && machine.session.is_query {
        machine.session.infers = true;
    } else if label == "English" {
        change_dictionary(&mut machine.heap, importer, |record| record.infers = true)?;
        machine.heap.note_change(Change::Other(crate::inference::on_import()));
    }
    let module = Value::Structure(catalog::built_in(&mut machine.heap, label));
    if let Some(alias) = alias {
        let binding = machine.heap.bindings.get(importer, alias);
        ownership::bind_global(machine, &binding, module.clone(), How::Define)?;
    }
    Ok(module)
}

pub fn find(machine: &mut Machine, module: &str, from_file: &str) -> Outcome<Arc<Source>> {
    let host = &mut machine.effects.host;
    let beside = Path::new(from_file).parent().map(Path::to_path_buf).unwrap_or_default();
    let folders: Vec<PathBuf> = [beside].into_iter().chain(host.module_folders()).collect();
    let names = if Path::new(module).extension().is_some() {
        vec![module.to_owned()]
    } else {
        vec![format!("{module}.upc"), format!("{module}.md")]
    };
    for path in folders.iter().flat_map(|folder| names.iter().map(|name| folder.join(name))) {
        let shown = path.display().to_string();
        match host.read_file(&path) {
            Ok(bytes) => {
                return Ok(Source::new(
                    &shown,
                    syntax::decode(&shown, &bytes).map_err(|fault| Error::Syntax(vec![fault]))?,
                ));
            }
            Err(error) if error.kind() == io::ErrorKind::NotFound => {}
            Err(error) => return Err(Stall::of_file("read", &shown, &error).into()),
        }
    }
    Err(Stall::new(format!(
        "There is no dictionary {module}: {} is neither beside this file nor on UYPO_PATH",
        names[0]
    ))
    .suggest(format!("Put it there and use :retry, or load one with :load FILE as {module}"))
    .into())
}

/// Loads a file into a dictionary other than the main one, making that if it is new.
pub fn load_as(
    machine: &mut Machine,
    source: &Arc<Source>,
    unit: Unit,
) -> Outcome<Option<crate::api::MarkdownSummary>> {
    change_dictionary(&mut machine.heap, unit.dictionary, |_| {})?;
    machine.session.loading.push(unit.dictionary);
    let result = crate::deep::enter(|| program::load(machine, source, unit));
    machine.session.loading.pop();
    machine.session.open_triples.clear();
    result.map(|(_, summary)| summary)
}

/// Lets one dictionary see what another exports.
pub fn link(heap: &mut Heap, importer: Symbol, import: Import) -> Outcome<()> {
    if heap.schema().dictionary(importer)?.is_some_and(|record| record.imports.contains(&import)) {
        return Ok(());
    }
    change_dictionary(heap, importer, |record| record.imports.push(import))?;
    if heap.schema().has_waiting()? {
        let records = heap.fold()?.clone();
        let labels = records
            .global_labels(import.dictionary, "")
            .chain(records.structure_labels(import.dictionary, ""));
        for label in labels.chain([Ok(import.alias.unwrap_or(import.dictionary))]) {
            heap.note_change(Change::Other(Wait::Label(label?)));
        }
    }
    Ok(())
}

pub fn export(heap: &mut Heap, dictionary: Symbol, labels: &[Symbol]) -> Outcome<()> {
    labels.iter().for_each(|label| heap.note_change(Change::Other(Wait::Label(*label))));
    change_dictionary(heap, dictionary, |record| {
        let exports = record.exports.get_or_insert_default();
        exports.extend(labels);
        exports.sort_unstable();
        exports.dedup();
    })
}

pub fn change_dictionary(
    heap: &mut Heap,
    name: Symbol,
    change: impl FnOnce(&mut DictionaryRecord),
) -> Outcome<()> {
    let old = heap.schema().dictionary(name)?;
    let mut record = old.clone().unwrap_or_default();
    change(&mut record);
    if old.as_ref() == Some(&record) {
        return Ok(());
    }
    heap.write(|_, batch| {
        batch.dictionaries.push((name, Some(record)));
        Ok(())
    })
}

/// The Label as another dictionary means it, if that has it and exports it.
fn exported(machine: &mut Machine, dictionary: Symbol, word: &Word) -> Outcome<Option<Word>> {
    let heap = &mut machine.heap;
    let binding = heap.bindings.get(dictionary, word.label);
    let is_its_own = heap.global(&binding)?.is_set()
        || catalog::meaning(heap, &binding)?.structures.iter().any(|found| found.id.dictionary == dictionary);
    let exports = heap.schema().dictionary(dictionary)?.and_then(|record| record.exports);
    let is_exported = is_its_own && exports.is_none_or(|labels| labels.contains(&word.label));
    Ok(is_exported.then(|| Word { role: word.role, ..Word::standing_alone(binding) }))
}

/// `Zoo.Lion`
pub fn member(
    machine: &mut Machine,
    dictionary: Symbol,
    word: &Word,
    cursor: &mut Cursor,
) -> Outcome<Option<Value>> {
    exported(machine, dictionary, word)?
        .map(|word| lookup::name(machine, &word, Value::Unset, cursor))
        .transpose()
}

/// `5.Geometry.Square`: a verb as another dictionary means it.
pub fn qualified_step(
    machine: &mut Machine,
    subject: &Value,
    dictionary: Symbol,
    cursor: &mut Cursor,
) -> Outcome<Option<Value>> {
    let Some(word) =
        cursor.peek_word().map(|word| exported(machine, dictionary, word)).transpose()?.flatten()
    else {
        return Ok(None);
    };
    cursor.at += 1;
    resolve::step(machine, subject, &word, cursor).map(Some)
}
