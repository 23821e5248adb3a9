//! What the heads of a file's `Saved` statements say, so that any statement can refer to any other.

use super::fields::mistake;
use super::{Mistakes, Statement};
use crate::catalog::Draft;
use crate::records::Referent;
use crate::symbol::{Name, Symbol};
use crate::syntax::Source;
use crate::vm::Outcome;
use rustc_hash::{FxHashMap, FxHashSet};
use uypo_store::{Address, ObjectId};

/// For each kind of statement: whether its head has a Label, an Address and an id. `None` is either way.
const HEADS: [(&str, [Option<bool>; 3], &str); 11] = {
    const MUST: Option<bool> = Some(true);
    const NOT: Option<bool> = Some(false);
    [
        ("Format", [NOT, NOT, NOT], "(1)"),
        ("Import", [MUST, NOT, NOT], "\"Name\" (…)"),
        ("Exports", [NOT, NOT, NOT], "([…])"),
        ("Structure", [MUST, MUST, NOT], "Label @ Address (…)"),
        ("Index", [MUST, NOT, NOT], "Property (Structure)"),
        ("Instance", [None, MUST, MUST], "Label @ Address #id (…)"),
        ("Global", [MUST, None, NOT], "Label @ Address (value)"),
        ("Stall", [NOT, NOT, MUST], "#id (…)"),
        ("Watcher", [NOT, NOT, MUST], "#id (…)"),
        ("List", [NOT, NOT, MUST], "#id ([…])"),
        ("Record", [NOT, NOT, MUST], "#id ((…))"),
    ]
};

/// The Structures of a file, by Label; `None` where several have it.
pub type StructureLabels = FxHashMap<Name, Option<Address>>;

pub struct Outline {
    /// Where the file's own dictionary goes.
    pub target: Symbol,
    /// By the id as written, with the id that it is stored under. A waiting statement is no value.
    ids: FxHashMap<ObjectId, (ObjectId, Option<Referent>)>,
    /// Every Label that the file binds, with its Instance if that is where it is bound.
    pub globals: FxHashMap<Name, Option<ObjectId>>,
    pub structures: StructureLabels,
    pub dictionaries: FxHashSet<Symbol>,
}

impl Outline {
    pub fn new(target: Symbol) -> Outline {
        let (ids, globals, structures, dictionaries) = Default::default();
        Outline { target, ids, globals, structures, dictionaries }
    }

    pub fn add_structures(&mut self, drafts: &[Draft]) {
        for Draft { record, .. } in drafts {
            let name = Name { dictionary: record.id.dictionary, label: record.label };
            let known = self.structures.entry(name).or_insert_with(|| Some(record.id.address.clone()));
            known.take_if(|address| *address != record.id.address);
        }
    }

    pub fn add_heads(&mut self, source: &Source, statements: &[Statement]) -> Outcome<()> {
        let mut mistakes = Mistakes::default();
        statements.iter().try_for_each(|statement| mistakes.note(self.add_head(source, statement)))?;
        mistakes.finish()
    }

    fn add_head(&mut self, source: &Source, statement: &Statement) -> Outcome<()> {
        let (saved, head) = (statement.saved, statement.head());
        let Some((kind, wanted, form)) = HEADS.iter().find(|(kind, ..)| saved.kind == *kind) else {
            let help = format!("the kinds are {}", HEADS.map(|(kind, ..)| kind).join(", "));
            return Err(mistake(source, head, format!("nothing is saved as {}", saved.kind), help));
        };
        let given = [saved.label.is_some(), saved.address.is_some(), saved.id.is_some()];
        if wanted.iter().zip(given).any(|(wanted, given)| *wanted == Some(!given)) {
            let message = format!("a saved {kind} is written `Saved {kind} {form}`");
            return Err(mistake(
                source,
                head,
                message,
                "to add something, write an ordinary statement, such as `Rex := Dog.New`",
            ));
        }
        let mut own = None;
        if let Some(written) = saved.id {
            let id = self.in_dictionary(statement.dictionary, written);
            let referent = match *kind {
                "Instance" => Some(Referent::Instance(*own.insert(id))),
                "List" => Some(Referent::List(id)),
                "Record" => Some(Referent::Record(id)),
                _ => None,
            };
            if self.ids.insert(written, (id, referent)).is_some() {
                let message = format!("the id #{written} is given to something earlier in this file");
                return Err(mistake(
                    source,
                    head,
                    message,
                    "for a copy, write an ordinary statement with `Copy`",
                ));
            }
        }
        if let ("Instance" | "Global", Some(label)) = (*kind, saved.label)
            && self.globals.insert(Name { dictionary: statement.dictionary, label }, own).is_some()
        {
            return Err(mistake(
                source,
                head,
                format!("{label} is saved twice"),
                "rename or remove one of them",
            ));
        }
        Ok(())
    }

    /// A dictionary loaded under a name is a copy beside the original, which may be in the same database.
    /// Its ids follow from the name, so loading it again finds them.
    pub fn in_dictionary(&self, dictionary: Symbol, id: ObjectId) -> ObjectId {
        if self.target == Symbol::MAIN || dictionary != self.target {
            return id;
        }
        ObjectId {
            lineage: id.lineage ^ (xxhash_rust::xxh3::xxh3_64(self.target.as_str().as_bytes()) >> 16),
            ..id
        }
    }

    /// The id under which something is stored.
    pub fn id(&self, written: ObjectId) -> ObjectId {
        self.ids.get(&written).map_or(written, |(id, _)| *id)
    }

    pub fn referent(&self, written: ObjectId) -> Option<Referent> {
        self.ids.get(&written)?.1
    }

    /// The dictionary that a name in the file means. The file's own has the empty name.
    pub fn dictionary(&self, written: Symbol) -> Symbol {
        if written == Symbol::MAIN { self.target } else { written }
    }
}
