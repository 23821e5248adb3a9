//! What a dictionary holds, as plain data: the decoded form of each kind of record.

use crate::number::Number;
use crate::symbol::{Name, Symbol};
use crate::time::{Duration, Time};
use compact_str::CompactString;
use std::sync::Arc;
use uypo_store::{Address, CommitId, ObjectId};

/// A Structure's place is its identity.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct StructureId {
    pub dictionary: Symbol,
    pub address: Address,
}

/// A stored value. What is shared by reference appears as its id.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum {
    Null,
    Boolean(bool),
    Number(Number),
    Text(CompactString),
    Address(Address),
    Time(Time),
    Duration(Duration),
    /// A path, as `"notes.txt".File` gives.
    File(String),
    Instance(ObjectId),
    Record(ObjectId),
    List(ObjectId),
    Structure(StructureId),
    Concept(Name),
    Logic(Box<LogicDatum>),
    State(CommitId),
    Branch(Symbol),
    Dictionary(Symbol),
}

/// Where a piece of source was written. It serves messages only: comparisons of values ignore it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Origin {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

/// A function or a block, as source text.
#[derive(Clone, Debug, PartialEq)]
pub struct LogicDatum {
    pub dictionary: Symbol,
    /// The Label that `Return` gave it.
    pub name: Option<Symbol>,
    /// `{…}`, `(parameters).{…}` or `Unparsed."…"`, with its comments.
    pub source: String,
    pub origin: Origin,
    /// The Locals of the frames it was written inside. A name need not be a Label.
    pub locals: Vec<(Symbol, Datum)>,
}

/// The prototype and own property names that many Objects share, stored once.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Layout {
    /// Absent for a Record.
    pub prototype: Option<StructureId>,
    pub fields: Vec<Field>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub name: Symbol,
    /// For a child, its count under the owner's Address. Metadata has none.
    pub child: Option<u32>,
}

/// An Instance or a Record. It holds only its own properties; the rest come from its prototype.
#[derive(Clone, Debug, PartialEq)]
pub struct ObjectRecord {
    pub id: ObjectId,
    pub layout: Arc<Layout>,
    /// One for each field of the layout.
    pub values: Vec<Datum>,
    pub frozen: bool,
    /// Absent for a Record.
    pub row: Option<Row>,
}

/// What an Instance has and a Record lacks.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub dictionary: Symbol,
    pub address: Address,
    /// The Label it was first bound to, which is how it prints.
    pub label: Option<Symbol>,
    /// Microseconds since 1970.
    pub created_at: i64,
    /// Its place in the order of creation. This is its id, unless a woken statement made it: such an
    /// id derives from the statement's, so that two branches which both run it make the same Instance.
    pub rank: ObjectId,
}

#[derive(Clone, Debug, PartialEq)]
pub struct GlobalRecord {
    pub value: Datum,
    /// A Global has an Address of its own unless it holds an Instance.
    pub address: Option<Address>,
}

/// The end of a List: its items from `start` on.
#[derive(Clone, Debug, PartialEq)]
pub struct ListRecord {
    /// A multiple of the chunk size; 0 for the whole List.
    pub start: usize,
    pub items: Vec<Datum>,
    pub frozen: bool,
}

/// A Structure. Every value is source text that parses as one chain.
#[derive(Clone, Debug, PartialEq)]
pub struct StructureRecord {
    pub id: StructureId,
    pub label: Symbol,
    /// Other names that reach it: a Label, or a dotted path such as `Mind.Level`.
    pub aliases: Vec<Symbol>,
    pub contents: Option<String>,
    /// In the order asserted.
    pub properties: Vec<Property>,
    pub doc: Option<String>,
    /// The Structure that it evolved from, in the same dictionary.
    pub predecessor: Option<Address>,
    /// A bare Scope entry, which a Structure of the same Label and Address may still complete.
    pub is_entry: bool,
    /// Where its Contents were written, or else its Label.
    pub origin: Origin,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Property {
    pub key: Symbol,
    /// Absent for a bare assertion.
    pub value: Option<String>,
    /// Written `Key : Type`.
    pub is_constraint: bool,
}

/// The Metadata keys that constrain a Structure's Instances, which get no copy of them.
pub const DIRECTIVES: [&str; 4] = ["Must_Hold", "Must_Be_Unique", "Must_Be_Acyclic", "On_Write"];

pub fn is_directive(key: Symbol) -> bool {
    DIRECTIVES.contains(&key.as_str())
}

/// What a dictionary shows to others and takes from them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DictionaryRecord {
    /// Absent if it exports everything.
    pub exports: Option<Vec<Symbol>>,
    pub imports: Vec<Import>,
    /// Whether `Import.English` has run in it.
    pub infers: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Import {
    pub dictionary: Symbol,
    /// The Label that names the dictionary itself, if not its own name.
    pub alias: Option<Symbol>,
}

/// Something that a statement can read and another can change.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Wait {
    /// Whatever has this Label, in any dictionary: a Global, a Structure or a Relation.
    Label(Symbol),
    Property(ObjectId, Symbol),
    /// Any part of an Instance, Record or List.
    Object(ObjectId),
    /// Any Instance of this Structure or of its kinds. As a change, it names the exact prototype.
    Instances(StructureId),
    /// Any Instance at all, or any Global.
    Workspace,
    /// The set of Structures and imports.
    Structures,
}

/// What an assignment sets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Global(Name),
    Property(ObjectId, Symbol),
    /// A List and an index.
    Item(ObjectId, usize),
}

/// A statement that is stored until what it read changes: a parked one, or a watcher.
#[derive(Clone, Debug, PartialEq)]
pub struct WaitingRecord {
    /// Ids order the statements, oldest first.
    pub id: ObjectId,
    /// What people call it by. Two branches may number one statement differently.
    pub number: u64,
    pub dictionary: Symbol,
    /// The statement, or a watcher's chain.
    pub source: String,
    pub origin: Origin,
    /// Its Locals, `It` and `That`. A name need not be a Label.
    pub locals: Vec<(Symbol, Datum)>,
    /// Sorted, with no repeats.
    pub waits: Vec<Wait>,
    pub kind: WaitingKind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum WaitingKind {
    Parked(Box<Parked>),
    /// `seen` is the chain's last value as text, absent while the chain stalls.
    Watcher {
        block: Box<LogicDatum>,
        seen: Option<String>,
    },
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parked {
    /// The part of the statement that stalled, and where that is.
    pub expression: String,
    pub at: Origin,
    pub reason: String,
    pub missing: Option<Symbol>,
    pub mode: String,
    pub suggestion: Option<String>,
    /// Setting this drops the statement.
    pub target: Option<Target>,
    /// How many lines it has written, and hashes of the first of them.
    pub lines_written: u64,
    pub line_hashes: Vec<u64>,
    /// The input it has read, for replay.
    pub inputs: Vec<String>,
    /// The Branch that keeps the State it stalled in.
    pub branch: Option<Symbol>,
}

/// A stored index, as `:index Person.City` names it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct IndexRecord {
    pub structure: StructureId,
    pub property: Symbol,
}
