//! Searches Labels, values and Docs for words.

use crate::catalog;
use crate::error::Error;
use crate::heap::Value;
use crate::records::{Datum, Occupant, Records, StructureRecord};
use crate::symbol::{Name, Symbol};
use crate::syntax::printable;
use crate::values;
use crate::vm::{Machine, Outcome};
use rustc_hash::FxHashSet;
use std::fmt;
use unicode_normalization::UnicodeNormalization;
use uypo_store::Address;

/// What a search found: Structures first, the closest Labels leading, then the Workspace in Address order.
/// It prints as text that is safe for a terminal.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Findings {
    pub found: Vec<Finding>,
    /// Whether the search stopped at its limit with more to find.
    pub has_more: bool,
}

/// An Object that has every word.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    pub address: Address,
    /// Its Label, after its dictionary's name if that is an imported one.
    pub name: String,
    /// Where the first word is: `Label`, `Doc`, `Contents` or a property.
    pub part: String,
    /// The text around it.
    pub excerpt: String,
}

/// The state of the search within one Object.
struct Search {
    words: Vec<String>,
    seen: Vec<bool>,
    first: Option<(String, String)>,
}

fn folded(text: &str) -> String {
    if text.is_ascii() {
        text.to_ascii_lowercase()
    } else {
        text.nfc().flat_map(char::to_lowercase).collect()
    }
}

impl Search {
    fn see(&mut self, part: &str, text: &str) {
        let lower = folded(text);
        for (word, seen) in self.words.iter().zip(&mut self.seen) {
            let Some(at) = lower.find(word.as_str()) else { continue };
            *seen = true;
            self.first.get_or_insert_with(|| (part.to_owned(), excerpt(text, lower[..at].chars().count())));
        }
    }

    /// Looks into Lists and Records, but not into the Instances that a value refers to.
    fn see_datum(&mut self, machine: &mut Machine, part: &str, datum: &Datum) -> Outcome<()> {
        let (mut pending, mut visited) = (vec![datum.clone()], FxHashSet::default());
        while let Some(datum) = pending.pop() {
            machine.clock.tick()?;
            let heap = &mut machine.heap;
            match datum {
                Datum::Text(text) => self.see(part, &text),
                Datum::List(id) if visited.insert(id) => {
                    pending.extend(heap.schema().list(id)?.into_iter().flat_map(|list| list.items).rev())
                }
                Datum::Record(id) if visited.insert(id) => {
                    pending.extend(heap.schema().record(id)?.into_iter().flat_map(|it| it.values).rev())
                }
                Datum::List(_) | Datum::Record(_) | Datum::Instance(_) | Datum::Null => {}
                Datum::Concept(name) => self.see(part, name.label.as_str()),
                other => {
                    let value = heap.value(other);
                    self.see(part, &values::text(heap, &value)?);
                }
            }
        }
        Ok(())
    }

    fn see_structure(&mut self, record: &StructureRecord) {
        [&record.label].into_iter().chain(&record.aliases).for_each(|name| self.see("Label", name.as_str()));
        record.doc.iter().for_each(|doc| self.see("Doc", doc));
        record.contents.iter().for_each(|contents| self.see("Contents", contents));
        for property in &record.properties {
            property.value.iter().for_each(|value| self.see(property.key.as_str(), value));
            self.see("property", property.key.as_str());
        }
    }

    /// Ends one Object, giving the part and excerpt if it had every word.
    fn finish(&mut self) -> Option<(String, String)> {
        let has_all = self.seen.iter().all(|seen| *seen);
        self.seen.fill(false);
        self.first.take().filter(|_| has_all)
    }
}

fn excerpt(text: &str, position: usize) -> String {
    const LENGTH: usize = 60;
    let length = text.chars().count();
    let start = position.saturating_sub(LENGTH / 3).min(length.saturating_sub(LENGTH));
    let shown: String = text.chars().skip(start).take(LENGTH).collect();
    let mark = |is_cut| if is_cut { "…" } else { "" };
    let words: Vec<&str> = shown.split_whitespace().collect();
    format!("{}{}{}", mark(start > 0), words.join(" "), mark(start + LENGTH < length))
}

fn finding(dictionary: Symbol, address: Address, label: &str, (part, excerpt): (String, String)) -> Finding {
    let name = if dictionary == Symbol::MAIN { label.to_owned() } else { format!("{dictionary}.{label}") };
    Finding { address, name, part, excerpt }
}

pub fn find(machine: &mut Machine, words: &str, limit: usize) -> Outcome<Findings> {
    let words: Vec<String> = words.split_whitespace().map(|word| folded(word.trim_matches('"'))).collect();
    if words.iter().all(String::is_empty) {
        return Err(Error::request("there is nothing to look for", "give one or more words").into());
    }
    let mut search = Search { seen: vec![false; words.len()], words, first: None };
    let records = machine.heap.fold()?.clone();
    let mut dictionaries = vec![Symbol::MAIN];
    dictionaries.extend(records.dictionaries()?.into_iter().filter(|name| *name != Symbol::MAIN));
    let mut found = Vec::new();
    for dictionary in &dictionaries {
        for record in records.structures(*dictionary)? {
            machine.clock.tick()?;
            search.see_structure(&record);
            let hit = search.finish();
            found.extend(hit.map(|hit| finding(*dictionary, record.id.address, record.label.as_str(), hit)));
        }
    }
    found.sort_by_key(|found| if found.part == "Label" { found.excerpt.len() } else { usize::MAX });
    for dictionary in dictionaries {
        for entry in records.under(dictionary, None) {
            if found.len() > limit {
                break;
            }
            let (address, occupant) = entry?;
            let hit = in_workspace(machine, &records, dictionary, occupant, &mut search)?;
            found.extend(hit.map(|(label, hit)| finding(dictionary, address, &label, hit)));
        }
    }
    let has_more = found.len() > limit;
    found.truncate(limit);
    Ok(Findings { found, has_more })
}

fn in_workspace(
    machine: &mut Machine,
    records: &Records,
    dictionary: Symbol,
    occupant: Occupant,
    search: &mut Search,
) -> Outcome<Option<(String, (String, String))>> {
    machine.clock.tick()?;
    match occupant {
        Occupant::Structure(_) => Ok(None),
        Occupant::Global(label) => {
            search.see("Label", label.as_str());
            if let Some(global) = records.global(Name { dictionary, label })? {
                search.see_datum(machine, "Contents", &global.value)?;
            }
            Ok(search.finish().map(|hit| (label.to_string(), hit)))
        }
        Occupant::Instance(record) => {
            let label = record.row.as_ref().and_then(|row| row.label);
            label.iter().for_each(|label| search.see("Label", label.as_str()));
            for (field, datum) in record.fields() {
                search.see_datum(machine, field.name.as_str(), datum)?;
            }
            let Some(hit) = search.finish() else { return Ok(None) };
            let heap = &mut machine.heap;
            let instance = Value::Object(heap.adopt(record));
            let kind = catalog::kind_of_value(heap, &instance)?;
            let kind = catalog::definition(heap, &kind)?.label();
            Ok(Some((label.map_or_else(|| format!("{kind} (Instance)"), |label| label.to_string()), hit)))
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.address, printable(&self.name))?;
        if self.part == "Label" && self.name.ends_with(&self.excerpt) {
            return Ok(());
        }
        write!(f, "  {}: {}", printable(&self.part), printable(&self.excerpt))
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut lines: Vec<String> = self.found.iter().map(Finding::to_string).collect();
        if self.has_more {
            lines.push(format!("… more than {} found; add a word to narrow the search", self.found.len()));
        } else if lines.is_empty() {
            lines.push("Nothing found.".to_owned());
        }
        f.write_str(&lines.join("\n"))
    }
}
