//! What the dictionary says of each property that a question names.
//!
//! Facts are looked up one Object at a time: forward by reading it, backward through its referrers or an
//! index. Once that has cost about as much as reading every Instance would, `scan` does that instead.

use super::nodes::{Node, Nodes};
use super::program::Program;
use super::{book, kinds, leniently, scan};
use crate::catalog::{self, Entry};
use crate::heap::{Heap, Value};
use crate::records::Datum;
use crate::symbol::Symbol;
use crate::vm::{Machine, Outcome, property};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::ops::Bound::Included;
use std::ops::Range;
use uypo_store::ObjectId;

/// How many rows a scan reads in the time of one look-up and its share of the rest.
const ROWS_FOR_A_LOOK_UP: u64 = 48;
/// Up to this many Instances, a question that goes backward reads them all.
const FEW_ROWS: u64 = 2_000;

pub type Pairs = SmallVec<[(Node, Node); 4]>;

pub struct Facts {
    pub nodes: Nodes,
    pub properties: Vec<Property>,
    /// Every Instance in order of id, once they have been scanned.
    pub scanned: Option<Vec<Node>>,
    pub look_ups: u64,
    population: u64,
    /// What is of each kind, for `Is`.
    pub members: FxHashMap<Node, Vec<Node>>,
}

pub struct Property {
    pub label: Symbol,
    /// By subject, where its values are in `values`; absent until that is known.
    spans: Vec<Option<Range<u32>>>,
    pub values: Vec<Node>,
    whole: Option<Whole>,
    shortcut: Option<Shortcut>,
}

/// Every fact, and the chains of those that share an object.
struct Whole {
    pairs: Vec<(Node, Node)>,
    first: Vec<u32>,
    next: Vec<u32>,
}

/// What a search backward needs beside referrers and index entries.
#[derive(Default)]
struct Shortcut {
    /// By object, the Structures that have it, and the indexed Instances whose value has no key.
    subjects: FxHashMap<Node, Vec<Node>>,
    /// The values that Instances may have by inheritance, and whether they inherit Logic, which may give any.
    inherited: FxHashSet<Node>,
    is_computed: bool,
    /// Absent if there is no index; else whether the Instances whose value has no key have been read.
    has_read_unkeyed: Option<bool>,
}

impl Property {
    /// Makes the values from `start` on those of this subject, each once.
    #[inline]
    pub fn close(&mut self, subject: Node, start: usize) {
        if self.values.len() > start + 1 {
            let (mut seen, mut own) = (FxHashSet::default(), self.values.split_off(start));
            own.retain(|node| seen.insert(*node));
            self.values.append(&mut own);
        }
        if self.spans.len() <= subject.index() {
            self.spans.resize(subject.index() + 1, None);
        }
        self.spans[subject.index()] = Some(start as u32..self.values.len() as u32);
    }

    #[inline]
    fn known(&self, subject: Node) -> Option<Range<usize>> {
        self.spans.get(subject.index())?.as_ref().map(|span| span.start as usize..span.end as usize)
    }

    /// Adds a value, or each item of a List. Null is no value.
    pub fn add(&mut self, heap: &mut Heap, nodes: &mut Nodes, value: Value) -> Outcome<()> {
        let items = match catalog::resolve_concept(heap, value)? {
            Value::List(list) => heap.items(&list)?.to_vec(),
            value => vec![value],
        };
        for item in items.into_iter().filter(|item| !item.is_null()) {
            self.values.push(nodes.of_value(heap, item)?);
        }
        Ok(())
    }
}

impl Facts {
    pub fn new(heap: &mut Heap, program: &Program) -> Outcome<Facts> {
        let property =
            |label| Property { label, spans: Vec::new(), values: Vec::new(), whole: None, shortcut: None };
        // The count only steers the search, so nothing waits on it.
        let reads = heap.reads.take();
        let population = heap.fold().map(drop).and_then(|()| heap.population());
        heap.reads = reads;
        Ok(Facts {
            nodes: Nodes::default(),
            properties: program.predicates.iter().map(|it| property(it.name.label)).collect(),
            scanned: None,
            look_ups: 0,
            population: population?,
            members: FxHashMap::default(),
        })
    }

    /// The facts that agree with whichever of the subject and the object are bound.
    #[inline]
    pub fn matching(
        &mut self,
        machine: &mut Machine,
        predicate: usize,
        subject: Node,
        object: Node,
    ) -> Outcome<Pairs> {
        if self.properties[predicate].label == "Is" {
            return kinds::matching(self, machine, subject, object);
        }
        if subject.is_free() {
            return self.backward(machine, predicate, object);
        }
        let mut pairs = Pairs::new();
        for at in self.forward(machine, predicate, subject)? {
            let value = self.properties[predicate].values[at];
            if (object.is_free() || object == value) && self.nodes.exists(&mut machine.heap, value)? {
                pairs.push((subject, value));
            }
        }
        Ok(pairs)
    }

    /// Counts a look-up, and says whether a scan is now the cheaper way.
    fn has_looked_enough(&mut self) -> bool {
        self.look_ups += 1;
        self.look_ups > 32 + self.population / ROWS_FOR_A_LOOK_UP
    }

    #[inline]
    fn forward(&mut self, machine: &mut Machine, predicate: usize, subject: Node) -> Outcome<Range<usize>> {
        match self.properties[predicate].known(subject) {
            Some(span) => Ok(span),
            None => self.read_forward(machine, predicate, subject),
        }
    }

    fn read_forward(
        &mut self,
        machine: &mut Machine,
        predicate: usize,
        subject: Node,
    ) -> Outcome<Range<usize>> {
        if self.scanned.is_none() && self.nodes.is_instance(subject) && self.has_looked_enough() {
            scan::read_instances(self, machine)?;
            return self.forward(machine, predicate, subject);
        }
        let (label, heap) = (self.properties[predicate].label, &mut machine.heap);
        let owner = self.nodes.value(heap, subject);
        let entry = match &owner {
            Value::Structure(structure) => catalog::family(heap, structure)?.property(label).cloned(),
            Value::Object(object) if !heap.is_gone(object)? => {
                property::find(heap, &owner, label, &Default::default())?
            }
            _ => None,
        };
        let value = match entry {
            Some(Entry::Value(Value::Logic(logic)) | Entry::Expression(logic)) => {
                leniently(machine, |machine| property::work_out(machine, &logic, &owner, label))?
            }
            Some(Entry::Value(value)) => value,
            None => Value::Null,
        };
        let property = &mut self.properties[predicate];
        let start = property.values.len();
        property.add(&mut machine.heap, &mut self.nodes, value)?;
        property.close(subject, start);
        Ok(start..property.values.len())
    }

    fn backward(&mut self, machine: &mut Machine, predicate: usize, object: Node) -> Outcome<Pairs> {
        if self.properties[predicate].whole.is_none() {
            // What has been read must cover every fact that could appear, which only a scan does.
            let may_look_up =
                self.scanned.is_none() && self.population > FEW_ROWS && machine.heap.reads.is_none();
            if may_look_up && let Some(pairs) = self.look_up_backward(machine, predicate, object)? {
                return Ok(pairs);
            }
            self.properties[predicate].whole = Some(self.whole(machine, predicate)?);
        }
        let Some(whole) = &self.properties[predicate].whole else { return Ok(Pairs::new()) };
        if object.is_free() {
            return Ok(whole.pairs.as_slice().into());
        }
        let (mut pairs, mut at) =
            (Pairs::new(), whole.first.get(object.index()).copied().unwrap_or(u32::MAX) as usize);
        while let Some(pair) = whole.pairs.get(at) {
            pairs.push(*pair);
            at = whole.next[at] as usize;
        }
        Ok(pairs)
    }

    /// Structures in order of Address, then Instances in order of id.
    pub fn all_subjects(&mut self, machine: &mut Machine) -> Outcome<Vec<Node>> {
        scan::read_instances(self, machine)?;
        let mut subjects = self.structures(machine)?;
        subjects.extend(self.scanned.iter().flatten());
        Ok(subjects)
    }

    fn structures(&mut self, machine: &mut Machine) -> Outcome<Vec<Node>> {
        book::subjects(machine)?.iter().map(|it| self.nodes.of_value(&mut machine.heap, it.clone())).collect()
    }

    fn whole(&mut self, machine: &mut Machine, predicate: usize) -> Outcome<Whole> {
        let mut pairs = Vec::new();
        for subject in self.all_subjects(machine)? {
            machine.clock.tick()?;
            pairs.extend(self.matching(machine, predicate, subject, Node::FREE)?);
        }
        let mut first = vec![u32::MAX; self.nodes.count()];
        let mut next = vec![u32::MAX; pairs.len()];
        for (at, (_, object)) in pairs.iter().enumerate().rev() {
            next[at] = std::mem::replace(&mut first[object.index()], at as u32);
        }
        Ok(Whole { pairs, first, next })
    }

    /// Absent if only a scan can tell, or would be quicker.
    fn look_up_backward(
        &mut self,
        machine: &mut Machine,
        predicate: usize,
        object: Node,
    ) -> Outcome<Option<Pairs>> {
        let Some(datum) = self.nodes.searchable(object).filter(|_| !self.has_looked_enough()) else {
            return Ok(None);
        };
        let mut shortcut = match self.properties[predicate].shortcut.take() {
            Some(known) => known,
            None => self.shortcut(machine, predicate)?,
        };
        let candidates = match &datum {
            _ if shortcut.is_computed || shortcut.inherited.contains(&object) => None,
            Datum::Instance(id) => Some(scan::holders(&mut machine.heap, *id)?),
            _ if shortcut.has_read_unkeyed.is_some() => {
                Some(self.indexed(machine, predicate, &mut shortcut, &datum)?)
            }
            _ => None,
        };
        let declared = shortcut.subjects.get(&object).cloned().unwrap_or_default();
        self.properties[predicate].shortcut = Some(shortcut);
        let Some(mut candidates) = candidates else { return Ok(None) };
        let mut pairs = Pairs::new();
        for subject in declared {
            match self.nodes.searchable(subject) {
                Some(Datum::Instance(id)) => candidates.push(id),
                _ => pairs.push((subject, object)),
            }
        }
        candidates.sort_unstable();
        candidates.dedup();
        for id in candidates {
            machine.clock.tick()?;
            let subject = self.nodes.instance(id);
            pairs.extend(self.matching(machine, predicate, subject, object)?);
        }
        Ok(Some(pairs))
    }

    fn shortcut(&mut self, machine: &mut Machine, predicate: usize) -> Outcome<Shortcut> {
        let (mut shortcut, label) = (Shortcut::default(), self.properties[predicate].label);
        for subject in self.structures(machine)? {
            self.add_subject(machine, predicate, &mut shortcut, subject)?;
        }
        for id in machine.heap.fold()?.prototypes()? {
            let prototype = machine.heap.structure(&id);
            let family = catalog::family(&mut machine.heap, &prototype)?;
            shortcut.is_computed |=
                matches!(family.property(label), Some(Entry::Value(Value::Logic(_)) | Entry::Expression(_)));
            let subject = self.nodes.of_value(&mut machine.heap, Value::Structure(prototype))?;
            shortcut.inherited.extend(
                self.matching(machine, predicate, subject, Node::FREE)?.iter().map(|(_, value)| value),
            );
        }
        shortcut.has_read_unkeyed =
            machine.heap.schema().indexes()?.iter().any(|it| it.property == label).then_some(false);
        Ok(shortcut)
    }

    fn add_subject(
        &mut self,
        machine: &mut Machine,
        predicate: usize,
        shortcut: &mut Shortcut,
        subject: Node,
    ) -> Outcome<()> {
        machine.clock.tick()?;
        for (_, object) in self.matching(machine, predicate, subject, Node::FREE)? {
            shortcut.subjects.entry(object).or_default().push(subject);
        }
        Ok(())
    }

    fn indexed(
        &mut self,
        machine: &mut Machine,
        predicate: usize,
        shortcut: &mut Shortcut,
        value: &Datum,
    ) -> Outcome<Vec<ObjectId>> {
        let (records, label) = (machine.heap.fold()?.clone(), self.properties[predicate].label);
        let is_first = shortcut.has_read_unkeyed.replace(true) == Some(false);
        let mut found = Vec::new();
        for prototype in records.prototypes()? {
            for id in records.index_scan(&prototype, label, Included(value), Included(value), false) {
                found.push(id?);
            }
            for id in is_first.then(|| records.index_others(&prototype, label)).into_iter().flatten() {
                let subject = self.nodes.instance(id?);
                self.add_subject(machine, predicate, shortcut, subject)?;
            }
        }
        Ok(found)
    }
}
