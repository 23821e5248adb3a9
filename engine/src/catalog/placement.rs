//! From declarations in the source to drafts of records, each with its Address.

use super::Draft;
use crate::heap::Heap;
use crate::records::{Property, StructureId, StructureRecord};
use crate::symbol::{Name, Symbol};
use crate::syntax::{
    Assertion, Chain, Declaration, DeclarationForm, Scope, ScopeItem, Source, Span, Statement, StatementKind,
    TermKind,
};
use crate::vm::Outcome;
use rustc_hash::FxHashMap;
use uypo_store::Address;

/// Places the Structures of one file, or of one statement.
pub struct Placement<'p> {
    heap: &'p Heap,
    source: &'p Source,
    dictionary: Symbol,
    pub drafts: Vec<Draft>,
    positions: FxHashMap<Address, usize>,
    /// The Labels given explicit Addresses anywhere in the file, which automatic ones go round.
    reserved: FxHashMap<Address, Symbol>,
    next_counts: FxHashMap<Address, u64>,
    siblings: FxHashMap<(Address, Symbol), Vec<usize>>,
    /// The drafts of triples, by each name that `:` lines may use for them.
    open: FxHashMap<Symbol, usize>,
}

/// Whether a declaration makes Instances, and so is run in its turn rather than registered.
pub fn is_in_workspace(statement: &Statement) -> bool {
    match &statement.kind {
        StatementKind::Triple { address, .. }
        | StatementKind::Scope(Scope { address: Some(address), .. }) => address.section() == 4,
        _ => false,
    }
}

pub fn property_of(source: &Source, assertion: &Assertion) -> Property {
    let value = assertion.value.as_ref().map(|chain| source.slice(chain.span).to_owned());
    Property { key: assertion.key, value, is_constraint: assertion.is_constraint }
}

impl<'p> Placement<'p> {
    pub fn new(heap: &'p Heap, source: &'p Source, dictionary: Symbol) -> Placement<'p> {
        Placement {
            heap,
            source,
            dictionary,
            drafts: Vec::new(),
            positions: FxHashMap::default(),
            reserved: FxHashMap::default(),
            next_counts: FxHashMap::default(),
            siblings: FxHashMap::default(),
            open: FxHashMap::default(),
        }
    }

    /// Lets `:` lines add to a triple that an earlier statement in the shell declared.
    pub fn reopen(&mut self, record: StructureRecord) {
        let draft = Draft { record, span: Span::default(), is_triple: true, is_reopened: true };
        let position = self.add(draft);
        self.open_to_assertions(position);
    }

    /// Takes in the declarations, and gives back the statements that are left to run.
    pub fn place<'s>(&mut self, statements: &'s [Statement]) -> Outcome<Vec<&'s Statement>> {
        for statement in statements {
            match &statement.kind {
                StatementKind::Structure(declaration) => self.reserve(declaration),
                StatementKind::Scope(scope) => self.reserve_within(scope),
                StatementKind::Triple { label, address, .. } => {
                    _ = self.reserved.insert(address.clone(), *label)
                }
                _ => {}
            }
        }
        let mut rest = Vec::new();
        for statement in statements {
            match &statement.kind {
                _ if is_in_workspace(statement) => rest.push(statement),
                StatementKind::Structure(declaration) if declaration.form != DeclarationForm::Evolve => {
                    self.declaration(declaration, None)?
                }
                StatementKind::Scope(scope) => self.scope(scope, None)?,
                StatementKind::Triple { name, label, address, contents } => {
                    self.triple(name, *label, address, contents, statement.span)
                }
                StatementKind::Assert { target, assertion } if self.assert(target, assertion) => {}
                _ => rest.push(statement),
            }
        }
        Ok(rest)
    }

    fn reserve(&mut self, declaration: &Declaration) {
        if let Some(address) = &declaration.address {
            self.reserved.insert(address.clone(), declaration.label);
        }
        declaration.scopes.iter().for_each(|scope| self.reserve_within(scope));
    }

    fn reserve_within(&mut self, scope: &Scope) {
        for item in &scope.items {
            match item {
                ScopeItem::Declaration(declaration) => self.reserve(declaration),
                ScopeItem::Scope(inner) => self.reserve_within(inner),
            }
        }
    }

    pub fn scope(&mut self, scope: &Scope, enclosing: Option<&Address>) -> Outcome<()> {
        let parent = scope.address.as_ref().or(enclosing);
        scope.items.iter().try_for_each(|item| {
            crate::deep::descend(|| match item {
                ScopeItem::Declaration(declaration) => self.declaration(declaration, parent),
                ScopeItem::Scope(inner) => self.scope(inner, parent),
            })
        })
    }

    /// The record that a declaration spells out, at any Address.
    pub fn record(&self, declaration: &Declaration, address: Address) -> StructureRecord {
        let mut record =
            self.bare(declaration.label, address, declaration.contents.as_ref(), declaration.span);
        record.is_entry = declaration.form == DeclarationForm::Entry;
        for assertion in &declaration.assertions {
            let names = assertion.value.as_ref().and_then(texts).filter(|_| assertion.key == "Also_Named");
            match names {
                Some(names) => record.aliases = names,
                None => self.add_assertion(&mut record, assertion),
            }
        }
        record
    }

    fn bare(&self, label: Symbol, address: Address, contents: Option<&Chain>, span: Span) -> StructureRecord {
        StructureRecord {
            id: StructureId { dictionary: self.dictionary, address },
            label,
            aliases: Vec::new(),
            contents: contents.map(|chain| self.source.slice(chain.span).to_owned()),
            properties: Vec::new(),
            doc: None,
            predecessor: None,
            is_entry: false,
            origin: self.source.origin(contents.map_or(span, |chain| chain.span)),
        }
    }

    fn add_assertion(&self, record: &mut StructureRecord, assertion: &Assertion) {
        if let Some([term]) = assertion.value.as_ref().map(|chain| chain.terms.as_slice())
            && let (TermKind::Text(doc), "Doc") = (&term.kind, assertion.key.as_str())
        {
            record.doc = Some(doc.clone());
            return;
        }
        let property = property_of(self.source, assertion);
        let may_repeat = property.key == "Remove";
        match record.properties.iter_mut().find(|known| known.key == property.key && !may_repeat) {
            Some(known) => *known = property,
            None => record.properties.push(property),
        }
    }

    fn declaration(&mut self, declaration: &Declaration, parent: Option<&Address>) -> Outcome<()> {
        let provisional = declaration.address.as_ref().or(parent).unwrap_or(super::global_area());
        let mut record = self.record(declaration, provisional.clone());
        if declaration.address.is_none() {
            record.id.address = self.automatic(provisional, &record)?;
        }
        let address = record.id.address.clone();
        self.add(Draft { record, span: declaration.span, is_triple: false, is_reopened: false });
        declaration.scopes.iter().try_for_each(|scope| self.scope(scope, Some(&address)))
    }

    /// The Address of a sibling with the same Label and constraints, or else the first free one.
    fn automatic(&mut self, parent: &Address, record: &StructureRecord) -> Outcome<Address> {
        let is_twin = |other: &StructureRecord| {
            other.is_entry || record.is_entry || super::declare::same_constraints(other, record)
        };
        let drafted = self.siblings.get(&(parent.clone(), record.label)).into_iter().flatten();
        if let Some(twin) =
            drafted.map(|&position| &self.drafts[position].record).find(|other| is_twin(other))
        {
            return Ok(twin.id.address.clone());
        }
        let schema = self.heap.schema();
        for address in schema.structures_named(Name { dictionary: self.dictionary, label: record.label })? {
            let id = StructureId { dictionary: self.dictionary, address };
            if id.address.parent().as_ref() == Some(parent)
                && !self.positions.contains_key(&id.address)
                && schema
                    .structure(&id)?
                    .is_some_and(|stored| stored.predecessor.is_none() && is_twin(&stored))
            {
                return Ok(id.address);
            }
        }
        let count = self.next_counts.entry(parent.clone()).or_insert(0);
        loop {
            *count += 1;
            let address = parent.child(*count);
            let is_spoken_for =
                self.reserved.get(&address).is_some_and(|label| *label != record.label || !record.is_entry);
            if !is_spoken_for
                && !self.positions.contains_key(&address)
                && schema.occupant(self.dictionary, &address)?.is_none()
            {
                return Ok(address);
            }
        }
    }

    fn triple(&mut self, name: &[Symbol], label: Symbol, address: &Address, contents: &Chain, span: Span) {
        let mut record = self.bare(label, address.clone(), Some(contents), span);
        if name != [label] {
            record
                .aliases
                .push(Symbol::new(&name.iter().map(|part| part.as_str()).collect::<Vec<_>>().join(".")));
        }
        let position = self.add(Draft { record, span, is_triple: true, is_reopened: false });
        self.open_to_assertions(position);
    }

    fn open_to_assertions(&mut self, position: usize) {
        let record = &self.drafts[position].record;
        self.open.extend(record.aliases.iter().chain([&record.label]).map(|name| (*name, position)));
    }

    /// Says whether the assertion belongs to an open triple.
    fn assert(&mut self, target: &Chain, assertion: &Assertion) -> bool {
        let path: Option<Vec<&str>> =
            target.terms.iter().map(|term| term.label().map(Symbol::as_str)).collect();
        let Some(&position) = path.and_then(|path| self.open.get(&Symbol::new(&path.join(".")))) else {
            return false;
        };
        let mut record = self.drafts[position].record.clone();
        self.add_assertion(&mut record, assertion);
        self.drafts[position].record = record;
        true
    }

    fn add(&mut self, draft: Draft) -> usize {
        let address = draft.record.id.address.clone();
        if let Some(&position) = self.positions.get(&address) {
            let earlier = &mut self.drafts[position];
            if earlier.record.label == draft.record.label && earlier.record.is_entry != draft.record.is_entry
            {
                let (entry, mut full) =
                    if earlier.record.is_entry { (earlier.clone(), draft) } else { (draft, earlier.clone()) };
                full.record.contents = full.record.contents.or(entry.record.contents);
                *earlier = full;
                return position;
            }
        }
        let position = self.drafts.len();
        if let Some(parent) = address.parent() {
            self.siblings.entry((parent, draft.record.label)).or_default().push(position);
        }
        self.positions.entry(address).or_insert(position);
        self.drafts.push(draft);
        position
    }
}

fn texts(chain: &Chain) -> Option<Vec<Symbol>> {
    let TermKind::List(items) = &chain.terms.first()?.kind else { return None };
    let text = |item: &Chain| match &item.terms.first()?.kind {
        TermKind::Text(text) => Some(Symbol::new(text)),
        _ => None,
    };
    items.iter().map(text).collect()
}
