//! Save then load keeps any dictionary: compared record by record, and as text.

mod edits;
mod programs;
mod round_trip;

use crate::records::{Datum, Occupant, Origin, Records, WaitingKind};
use crate::symbol::{Name, Symbol};
use crate::{Interpreter, MemoryHost};
use rustc_hash::FxHashMap;
use uypo_store::ObjectId;

fn after(program: &str) -> Interpreter {
    let mut dictionary = Interpreter::in_memory().unwrap();
    let host = MemoryHost::new();
    host.add_input("first\nsecond\n3");
    dictionary.set_host(host);
    dictionary.run("test", program).unwrap_or_else(|error| panic!("{error}\n{program}"));
    dictionary
}

fn saved(dictionary: &mut Interpreter) -> String {
    let mut bytes = Vec::new();
    dictionary.save_to(&mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn records(dictionary: &mut Interpreter) -> Records {
    dictionary.reading(|machine| Ok(machine.heap.fold()?.clone())).unwrap()
}

fn shown(dictionary: &mut Interpreter, expression: &str) -> String {
    let answer = dictionary.evaluate(expression).unwrap();
    dictionary.text(&answer).unwrap()
}

/// Every record, with Lists and Records numbered in the order met, and with no places of declaration.
struct Listing {
    numbers: FxHashMap<ObjectId, u64>,
    pending: Vec<Datum>,
}

impl Listing {
    fn of(records: &Records) -> Vec<String> {
        let mut listing = Listing { numbers: FxHashMap::default(), pending: Vec::new() };
        let mut lines = vec![format!("{:?}", records.indexes().unwrap())];
        for dictionary in [Symbol::MAIN].into_iter().chain(records.dictionaries().unwrap()) {
            lines.push(format!("{dictionary} {:?}", records.dictionary(dictionary).unwrap()));
            for (address, mut occupant) in records.under(dictionary, None).map(Result::unwrap) {
                match &mut occupant {
                    Occupant::Structure(record) => record.origin = Origin::default(),
                    Occupant::Instance(record) => listing.plain(&mut record.values),
                    Occupant::Global(_) => {}
                }
                lines.push(format!("{address} {occupant:?}"));
            }
            for label in records.global_labels(dictionary, "").map(Result::unwrap) {
                let mut global = records.global(Name { dictionary, label }).unwrap().unwrap();
                listing.plain([&mut global.value]);
                lines.push(format!("{label} {global:?}"));
            }
        }
        for mut record in records.all_waiting().map(Result::unwrap) {
            listing.plain(record.locals.iter_mut().map(|local| &mut local.1));
            if let WaitingKind::Watcher { block, .. } = &mut record.kind {
                block.origin = Origin::default();
                listing.plain(block.locals.iter_mut().map(|local| &mut local.1));
            }
            lines.push(format!("{record:?}"));
        }
        while let Some(container) = listing.pending.pop() {
            let (shape, frozen, mut values) = match container {
                Datum::List(id) => records.list(id).unwrap().map(|list| (None, list.frozen, list.items)),
                Datum::Record(id) => {
                    records.record(id).unwrap().map(|it| (Some(it.layout), it.frozen, it.values))
                }
                _ => None,
            }
            .unwrap();
            listing.plain(&mut values);
            lines.push(format!("{shape:?} {frozen} {values:?}"));
        }
        lines
    }

    fn plain<'v>(&mut self, values: impl IntoIterator<Item = &'v mut Datum>) {
        let mut values: Vec<&mut Datum> = values.into_iter().collect();
        while let Some(value) = values.pop() {
            let original = value.clone();
            match value {
                Datum::List(id) | Datum::Record(id) => {
                    let next = self.numbers.len() as u64;
                    let counter = *self.numbers.entry(*id).or_insert(next);
                    self.pending.extend((counter == next).then_some(original));
                    *id = ObjectId { counter, lineage: 0 };
                }
                Datum::Logic(logic) => {
                    logic.origin = Origin::default();
                    values.extend(logic.locals.iter_mut().map(|local| &mut local.1));
                }
                _ => {}
            }
        }
    }
}

/// Gives the text, and a database that has loaded it.
fn assert_kept(original: &mut Interpreter) -> (String, Interpreter) {
    let text = saved(original);
    let mut copy = after(&text);
    let (wanted, loaded) = (Listing::of(&records(original)), records(&mut copy));
    let found = Listing::of(&loaded);
    wanted.iter().zip(&found).for_each(|(wanted, found)| assert_eq!(wanted, found, "\n{text}"));
    assert_eq!(wanted.len(), found.len(), "\n{text}");
    assert_eq!(loaded.verify().unwrap(), []);
    assert_eq!(saved(&mut copy), text);
    for holder in [&mut copy, original] {
        let before = records(holder).view().base();
        holder.run("again", &text).unwrap();
        assert_eq!(records(holder).view().base(), before, "loading it again made a commit\n{text}");
    }
    (text, copy)
}
