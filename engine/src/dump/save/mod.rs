//! Writes a branch, one statement at a time: each imported dictionary, then the database's own.

mod census;
mod values;
mod waiting;

use super::FORMAT;
use super::declarations::{self, Spelling, quoted_list};
use crate::api::SaveSummary;
use crate::heap::Heap;
use crate::records::{Datum, ObjectRecord, Occupant, Records, Referent, StructureRecord, WaitingKind};
use crate::symbol::{Name, Symbol};
use crate::syntax::limits::MAX_SOURCE_BYTES;
use crate::syntax::quote;
use crate::time::Time;
use crate::vm::{Clock, Exit, Machine};
use census::Census;
use std::io::{self, Write};
use uypo_store::StoreError;
use values::{Speller, spelled};

const OPENING: &str = "// A uypo dictionary. `uypo load DB FILE` takes it in, and runs none of its code.\n";
/// How many of the Labels that are left out a warning names.
const LABELS_NAMED: usize = 12;

/// Writing fails apart from reading, so that the caller can name the file.
pub enum Failure {
    Writing(io::Error),
    Other(Exit),
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Writing(error)
    }
}

impl From<Exit> for Failure {
    fn from(exit: Exit) -> Failure {
        Failure::Other(exit)
    }
}

impl From<StoreError> for Failure {
    fn from(error: StoreError) -> Failure {
        Failure::Other(error.into())
    }
}

type Result<T> = std::result::Result<T, Failure>;

pub fn save(machine: &mut Machine, out: &mut dyn Write) -> Result<SaveSummary> {
    let records = machine.heap.fold()?.clone();
    let mut dictionaries = records.dictionaries()?;
    dictionaries.retain(|name| *name != Symbol::MAIN);
    dictionaries.push(Symbol::MAIN);
    let census = Census::take(&records, &dictionaries, &mut machine.clock)?;
    let mut writer = Writer {
        heap: &machine.heap,
        clock: &mut machine.clock,
        records: &records,
        census: &census,
        speller: Speller::new(&records, &census),
        out,
        begins_group: false,
        summary: SaveSummary::default(),
        left_out: Vec::new(),
        kept_branches: 0,
    };
    writer.statement(&format!("{OPENING}Saved Format ({FORMAT})"))?;
    dictionaries.into_iter().try_for_each(|name| writer.dictionary(name))?;
    Ok(writer.finish())
}

struct Writer<'w> {
    heap: &'w Heap,
    clock: &'w mut Clock,
    records: &'w Records,
    census: &'w Census,
    speller: Speller<'w>,
    out: &'w mut dyn Write,
    /// The next statement gets a blank line before it.
    begins_group: bool,
    summary: SaveSummary,
    left_out: Vec<Symbol>,
    /// How many parked statements keep a Branch of the State that they stalled in.
    kept_branches: u64,
}

impl Writer<'_> {
    /// Writes what has been spelled, then `ending`, as one statement.
    fn statement(&mut self, ending: &str) -> Result<()> {
        self.clock.tick()?;
        let gap = if std::mem::take(&mut self.begins_group) { "\n" } else { "" };
        for piece in [gap, &self.speller.text, ending, "\n"] {
            self.out.write_all(piece.as_bytes())?;
            self.summary.bytes += piece.len() as u64;
        }
        self.speller.text.clear();
        self.speller.line_start = 0;
        Ok(())
    }

    fn dictionary(&mut self, name: Symbol) -> Result<()> {
        self.speller.dictionary = name;
        self.begins_group = true;
        if name != Symbol::MAIN {
            self.statement(&format!("Dictionary {name} {{"))?;
        }
        let groups = [
            Self::links,
            Self::structures,
            Self::indexes,
            Self::instances,
            Self::globals,
            Self::waiting,
            Self::shared,
        ];
        for group in groups {
            self.begins_group = true;
            group(self, name)?;
        }
        if name == Symbol::MAIN { Ok(()) } else { self.statement(&format!("}} // {name}")) }
    }

    fn links(&mut self, dictionary: Symbol) -> Result<()> {
        let record = self.records.dictionary(dictionary)?.unwrap_or_default();
        if record.infers {
            self.statement("Saved Import English ()")?;
        }
        for import in &record.imports {
            let alias = import.alias.map(|alias| format!("As = {}", spelled(alias))).unwrap_or_default();
            self.statement(&format!("Saved Import {} ({alias})", quote(import.dictionary.as_str())))?;
        }
        if let Some(exports) = &record.exports {
            let labels: Vec<_> = exports.iter().map(|label| spelled(*label)).collect();
            self.statement(&format!("Saved Exports ([{}])", labels.join(", ")))?;
        }
        Ok(())
    }

    fn structures(&mut self, dictionary: Symbol) -> Result<()> {
        let mut open_scope: Option<String> = None;
        for record in self.records.structures(dictionary)? {
            self.summary.structures += 1;
            let (scope, text) = match declarations::spelling(self.heap, &record) {
                Some(Spelling::Entry { scope, line }) => (Some(scope), format!("    {line}")),
                Some(Spelling::Statement(text)) => (None, text),
                None => (None, field_by_field(&record)),
            };
            if scope.is_none() || scope != open_scope {
                open_scope.iter().try_for_each(|_| self.statement("}"))?;
                self.begins_group = true;
                scope.iter().try_for_each(|scope| self.statement(&format!("{scope} {{")))?;
            }
            open_scope = scope;
            self.statement(&text)?;
        }
        open_scope.iter().try_for_each(|_| self.statement("}"))
    }

    fn indexes(&mut self, dictionary: Symbol) -> Result<()> {
        for index in self.records.indexes()? {
            let home = index.structure.dictionary;
            if home == dictionary || (home, dictionary) == (Symbol::BUILT_IN, Symbol::MAIN) {
                self.speller.put(format_args!("Saved Index {} (", spelled(index.property)));
                self.speller.structure(&index.structure);
                self.statement(")")?;
            }
        }
        Ok(())
    }

    fn instances(&mut self, dictionary: Symbol) -> Result<()> {
        for entry in self.records.under(dictionary, None) {
            if let Occupant::Instance(record) = entry?.1 {
                self.instance(&record)?;
            }
        }
        Ok(())
    }

    fn instance(&mut self, record: &ObjectRecord) -> Result<()> {
        let (Some(row), Some(prototype)) = (&record.row, &record.layout.prototype) else { return Ok(()) };
        let (speller, bound) = (&mut self.speller, self.census.bound.get(&record.id));
        speller.put("Saved Instance ");
        bound.iter().for_each(|name| speller.put(format_args!("{} ", name.label)));
        speller.put(format_args!("@ {} #{} (", row.address, record.id));
        speller.structure(prototype);
        speller.put(", ");
        speller.fields(record.fields())?;
        speller.put(if record.frozen { ".Freeze" } else { "" });
        if let Some(label) = row.label.filter(|_| bound.is_none()) {
            speller.put(format_args!(", Label = {}", spelled(label)));
        }
        if row.rank != record.id {
            speller.put(format_args!(", Rank = #{}", row.rank));
        }
        let created = Time::utc(row.created_at);
        if created.is_in_range() {
            speller.put(format_args!(", Created = \"{created}\""));
        } else {
            speller.put(format_args!(", Created = {}", row.created_at));
        }
        self.summary.instances += 1;
        self.statement(")")
    }

    fn globals(&mut self, dictionary: Symbol) -> Result<()> {
        for label in self.records.global_labels(dictionary, "") {
            let name = Name { dictionary, label: label? };
            let Some(global) = self.records.global(name)? else { continue };
            match &global.value {
                Datum::State(_) | Datum::Branch(_) => self.left_out.push(name.label),
                Datum::Instance(id) if self.census.bound.get(id) == Some(&name) => {}
                value => {
                    let place = global.address.map(|address| format!(" @ {address}")).unwrap_or_default();
                    self.speller.put(format_args!("Saved Global {}{place} (", spelled(name.label)));
                    self.speller.value(value)?;
                    self.summary.globals += 1;
                    self.statement(")")?;
                }
            }
        }
        Ok(())
    }

    fn waiting(&mut self, dictionary: Symbol) -> Result<()> {
        for record in self.records.all_waiting() {
            let record = record?;
            if record.dictionary == dictionary {
                waiting::spell(&mut self.speller, &record)?;
                self.kept_branches +=
                    u64::from(matches!(&record.kind, WaitingKind::Parked(parked) if parked.branch.is_some()));
                self.summary.waiting += 1;
                self.statement("")?;
            }
        }
        Ok(())
    }

    fn shared(&mut self, _: Symbol) -> Result<()> {
        while let Some(container) = self.speller.awaited.pop_first() {
            let Some(id) = container.container() else { continue };
            let kind = if matches!(container, Referent::List(_)) { "List" } else { "Record" };
            self.speller.put(format_args!("Saved {kind} #{id} ("));
            self.speller.contents(container)?;
            self.statement(")")?;
        }
        Ok(())
    }

    fn finish(mut self) -> SaveSummary {
        let warnings = &mut self.summary.warnings;
        if !self.left_out.is_empty() {
            let named: Vec<_> =
                self.left_out.iter().take(LABELS_NAMED).map(|label| spelled(*label)).collect();
            let more = self.left_out.len() - named.len();
            let more = if more > 0 { format!(" and {more} more") } else { String::new() };
            warnings.push(format!(
                "left out the Labels that hold States and Branches: {}{more}; `uypo backup` keeps every branch and all history",
                named.join(", ")
            ));
        }
        if self.speller.nulled > 0 {
            warnings.push(format!(
                "wrote Null for the States and Branches inside other values ({}); `uypo backup` keeps them",
                self.speller.nulled
            ));
        }
        if self.kept_branches > 0 {
            warnings.push(format!(
                "left out the Branches that parked statements keep ({}); the statements themselves are saved",
                self.kept_branches
            ));
        }
        warnings.extend(size_warning(self.summary.bytes));
        self.summary
    }
}

pub(super) fn size_warning(bytes: u64) -> Option<String> {
    (bytes > MAX_SOURCE_BYTES as u64).then(|| {
        format!(
            "this file cannot be loaded: it has {} MiB, and a source may have {} MiB; copy the database with `uypo backup`",
            bytes.div_ceil(1 << 20),
            MAX_SOURCE_BYTES >> 20
        )
    })
}

/// For a Structure that no declaration gives back exactly, such as one with a property that is called Doc.
fn field_by_field(record: &StructureRecord) -> String {
    let mut fields = Vec::new();
    fields.extend(record.is_entry.then(|| "Entry = True".to_owned()));
    fields.extend(record.contents.as_ref().map(|text| format!("Contents = {}", quote(text))));
    fields.extend(record.predecessor.as_ref().map(|address| format!("Predecessor = @{address}")));
    if !record.aliases.is_empty() {
        fields.push(format!("Also_Named = {}", quoted_list(record.aliases.iter().map(|name| name.as_str()))));
    }
    fields.extend(record.doc.as_ref().map(|doc| format!("Doc = {}", quote(doc))));
    let properties = record.properties.iter().map(|property| {
        let sign = if property.is_constraint { ":" } else { "=" };
        let said = property.value.as_deref().into_iter().flat_map(|value| [sign, value]);
        format!("        {},\n", quoted_list([property.key.as_str()].into_iter().chain(said)))
    });
    if !record.properties.is_empty() {
        fields.push(format!("Properties = [\n{}    ]", properties.collect::<String>()));
    }
    let fields: String = fields.iter().map(|field| format!("    {field},\n")).collect();
    format!("Saved Structure {} @ {} (\n{fields})", spelled(record.label), record.id.address)
}
