//! Statement-sized edits to a view, for tests.

use crate::number::Number;
use crate::records::*;
use crate::symbol::{Name, Symbol};
use std::sync::Arc;
use uypo_store::{Address, MAIN, ObjectId, Store};

pub fn whole(number: i64) -> Datum {
    Datum::Number(Number::Whole(number))
}

pub fn text(text: &str) -> Datum {
    Datum::Text(text.into())
}

pub fn name(label: &str) -> Name {
    Name { dictionary: Symbol::MAIN, label: Symbol::new(label) }
}

pub fn at(address: &str) -> Address {
    address.parse().unwrap()
}

pub fn structure_id(address: &str) -> StructureId {
    StructureId { dictionary: Symbol::MAIN, address: at(address) }
}

/// The prototype of every Instance that the editor makes.
pub fn boat() -> StructureId {
    structure_id("1.7")
}

pub fn structure(label: &str, address: &str, contents: &str) -> StructureRecord {
    StructureRecord {
        id: structure_id(address),
        label: Symbol::new(label),
        aliases: Vec::new(),
        contents: Some(contents.to_owned()),
        properties: Vec::new(),
        doc: None,
        predecessor: None,
        is_entry: false,
        origin: Origin::default(),
    }
}

pub fn logic(source: &str, line: u32, locals: Vec<Datum>) -> Datum {
    let locals = locals.into_iter().map(|value| (Symbol::new("Held"), value)).collect();
    let origin = Origin { file: "harbour.upc".into(), line, column: 1 };
    Datum::Logic(Box::new(LogicDatum {
        dictionary: Symbol::MAIN,
        name: None,
        source: source.into(),
        origin,
        locals,
    }))
}

pub fn parked(id: ObjectId, source: &str, waits: Vec<Wait>) -> WaitingRecord {
    let (origin, kind) = (Origin::default(), WaitingKind::Parked(Box::default()));
    WaitingRecord {
        id,
        number: id.counter,
        dictionary: Symbol::MAIN,
        source: source.into(),
        origin,
        locals: Vec::new(),
        waits,
        kind,
    }
}

pub struct Editor<'a> {
    pub store: &'a mut Store,
    pub records: Records,
}

impl Editor<'_> {
    pub fn on<'a>(store: &'a mut Store, branch: &str) -> Editor<'a> {
        let records = Records::new(store.view(store.head(branch).unwrap().unwrap()).unwrap());
        Editor { store, records }
    }

    /// On main, with the Structure Boat declared.
    pub fn start(store: &mut Store) -> Editor<'_> {
        let mut editor = Editor::on(store, MAIN);
        editor.declare(structure("Boat", "1.7", "Thing"));
        editor
    }

    pub fn apply(&mut self, batch: Batch) {
        let released = self.records.apply(batch).unwrap();
        self.records.sweep(released).unwrap();
    }

    pub fn assert_sound(&self) {
        assert_eq!(self.records.verify().unwrap(), []);
    }

    pub fn declare(&mut self, structure: StructureRecord) {
        self.apply(Batch { structures: vec![(structure.id.clone(), Some(structure))], ..Batch::default() });
    }

    pub fn get(&self, id: ObjectId) -> ObjectRecord {
        self.records.object(id).unwrap().unwrap()
    }

    pub fn put(&mut self, object: ObjectRecord) {
        self.apply(Batch { objects: vec![(object.id, Some(object))], ..Batch::default() });
    }

    pub fn address(&self, id: ObjectId) -> Address {
        self.get(id).row.unwrap().address
    }

    fn free_address(&self) -> Address {
        at("4.1").child(self.records.free_range(Symbol::MAIN, 1).unwrap().start)
    }

    fn object(id: ObjectId, row: Option<Row>, properties: &[(&str, Datum)]) -> ObjectRecord {
        let fields =
            properties.iter().map(|(name, _)| Field { name: Symbol::new(name), child: None }).collect();
        let layout = Arc::new(Layout { prototype: row.as_ref().map(|_| boat()), fields });
        ObjectRecord {
            id,
            layout,
            values: properties.iter().map(|it| it.1.clone()).collect(),
            frozen: false,
            row,
        }
    }

    /// An Instance that is not stored yet.
    pub fn unstored(&mut self, address: Address, properties: &[(&str, Datum)]) -> ObjectRecord {
        let id = self.store.new_id();
        let row =
            Row { dictionary: Symbol::MAIN, address, label: None, created_at: id.counter as i64, rank: id };
        Editor::object(id, Some(row), properties)
    }

    /// Bound to `label`, unless that is empty.
    pub fn create(&mut self, label: &str, properties: &[(&str, Datum)]) -> ObjectId {
        let mut object = self.unstored(self.free_address(), properties);
        let id = object.id;
        object.row.as_mut().unwrap().label = (!label.is_empty()).then(|| Symbol::new(label));
        self.put(object);
        if !label.is_empty() {
            self.bind(label, Datum::Instance(id));
        }
        id
    }

    pub fn record(&mut self, properties: &[(&str, Datum)]) -> ObjectId {
        let id = self.store.new_id();
        self.put(Editor::object(id, None, properties));
        id
    }

    pub fn bind(&mut self, label: &str, value: Datum) {
        let old = self.records.global(name(label)).unwrap().and_then(|global| global.address);
        let address =
            (!matches!(value, Datum::Instance(_))).then(|| old.unwrap_or_else(|| self.free_address()));
        self.apply(Batch {
            globals: vec![(name(label), Some(GlobalRecord { value, address }))],
            ..Batch::default()
        });
    }

    pub fn unbind(&mut self, label: &str) {
        self.apply(Batch { globals: vec![(name(label), None)], ..Batch::default() });
    }

    pub fn set(&mut self, id: ObjectId, property: &str, value: Datum) {
        self.set_field(id, property, value, false);
    }

    /// Gives the child's Address.
    pub fn set_child(&mut self, id: ObjectId, property: &str, value: Datum) -> Address {
        let count = self.set_field(id, property, value, true);
        self.address(id).child(count.into())
    }

    fn set_field(&mut self, id: ObjectId, property: &str, value: Datum, is_child: bool) -> u32 {
        let (mut object, name) = (self.get(id), Symbol::new(property));
        let fields = &mut Arc::make_mut(&mut object.layout).fields;
        let count = (1..).find(|count| fields.iter().all(|field| field.child != Some(*count))).unwrap();
        match fields.iter().position(|field| field.name == name) {
            Some(position) => object.values[position] = value,
            None => {
                fields.push(Field { name, child: is_child.then_some(count) });
                object.values.push(value);
            }
        }
        self.put(object);
        count
    }

    fn drop_fields(&mut self, id: ObjectId, unwanted: impl Fn(Field, &Datum) -> bool) {
        let mut object = self.get(id);
        let kept = object.fields().filter(|(field, value)| !unwanted(*field, value));
        (Arc::make_mut(&mut object.layout).fields, object.values) =
            kept.map(|(field, value)| (field, value.clone())).unzip::<_, _, Vec<_>, Vec<_>>();
        self.put(object);
    }

    pub fn unset(&mut self, id: ObjectId, property: &str) {
        self.drop_fields(id, |field, _| field.name == property);
    }

    fn subtree(&self, id: ObjectId) -> Vec<ObjectRecord> {
        let below = self.records.under(Symbol::MAIN, Some(&self.address(id)));
        let instances = below.filter_map(|entry| match entry.unwrap().1 {
            Occupant::Instance(object) => Some(object),
            _ => None,
        });
        instances.chain([self.get(id)]).collect()
    }

    fn leave_owner(&mut self, id: ObjectId) {
        let above = self.records.occupant(Symbol::MAIN, &self.address(id).parent().unwrap()).unwrap();
        if let Some(Occupant::Instance(owner)) = above {
            self.drop_fields(owner.id, |field, value| field.child.is_some() && *value == Datum::Instance(id));
        }
    }

    /// Moves an Instance and its subtree to a new child of `owner`.
    pub fn adopt(&mut self, owner: ObjectId, property: &str, child: ObjectId) {
        self.leave_owner(child);
        let (from, to) = (self.address(child), self.set_child(owner, property, Datum::Instance(child)));
        let moved = self.subtree(child).into_iter().map(|mut object| {
            let row = object.row.as_mut().unwrap();
            row.address = row.address.rebased(&from, &to);
            (object.id, Some(object))
        });
        self.apply(Batch { objects: moved.collect(), ..Batch::default() });
    }

    /// With its subtree and their Labels.
    pub fn delete(&mut self, id: ObjectId) {
        self.leave_owner(id);
        let mut batch = Batch::default();
        for object in self.subtree(id) {
            batch.objects.push((object.id, None));
            for holder in self.records.referrers(object.id).unwrap() {
                if let Holder::Global(name) = holder {
                    batch.globals.push((name, None));
                }
            }
        }
        self.apply(batch);
    }

    pub fn list(&mut self, items: impl IntoIterator<Item = Datum>) -> ObjectId {
        let id = self.store.new_id();
        self.put_list(id, ListRecord { start: 0, items: items.into_iter().collect(), frozen: false });
        id
    }

    fn put_list(&mut self, id: ObjectId, list: ListRecord) {
        self.apply(Batch { lists: vec![(id, Some(list))], ..Batch::default() });
    }

    pub fn append(&mut self, id: ObjectId, item: Datum) {
        let mut end = self.records.list_end(id).unwrap().unwrap();
        end.items.push(item);
        self.put_list(id, end);
    }

    pub fn change_list(&mut self, id: ObjectId, change: impl FnOnce(&mut Vec<Datum>)) {
        let mut list = self.records.list(id).unwrap().unwrap();
        change(&mut list.items);
        self.put_list(id, list);
    }

    pub fn wait(&mut self, id: ObjectId, statement: Option<WaitingRecord>) {
        self.apply(Batch { waiting: vec![(id, statement)], ..Batch::default() });
    }

    pub fn index(&mut self, property: &str, present: bool) {
        let index = IndexRecord { structure: boat(), property: Symbol::new(property) };
        self.apply(Batch { indexes: vec![(index, present)], ..Batch::default() });
    }
}
