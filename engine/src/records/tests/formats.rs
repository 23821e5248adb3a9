//! Records come back as they were written, and bad bytes are damage.

use super::editor::*;
use crate::number::Number;
use crate::records::*;
use crate::symbol::Symbol;
use crate::time::{Duration, Time};
use uypo_store::{CommitId, Store, StoreError};

fn every_kind(editor: &mut Editor) -> Vec<Datum> {
    let numbers = ["0", "127", "128", "-1", "2.5", "1e300", "123456789012345678901234567890"];
    let mut values = Vec::from(numbers.map(|number| Datum::Number(Number::parse(number).unwrap())));
    values.extend([
        Datum::Null,
        Datum::Boolean(true),
        Datum::Boolean(false),
        whole(i64::MIN),
        whole(i64::MAX),
    ]);
    values.extend([text(""), text("naïve\0"), text(&"x".repeat(63)), text(&"x".repeat(64))]);
    values.extend([
        Datum::Address(at("4.1.02")),
        Datum::Time(Time { micros: -5, zone: Some(Symbol::new("+02:00")) }),
        Datum::Duration(Duration { micros: 90 }),
        Datum::File("tides.txt".into()),
        Datum::Instance(editor.create("Tern", &[])),
        Datum::Record(editor.record(&[("Depth", whole(3))])),
        Datum::List(editor.list((0..70).map(whole))),
        Datum::Structure(boat()),
        Datum::Concept(name("Buoyant")),
        logic("{ Held }", 4, vec![logic("{ 1 }", 2, vec![text("inner")])]),
        Datum::State(CommitId::from_number(9)),
        Datum::Branch(Symbol::new("Refit")),
        Datum::Dictionary(Symbol::new("Charts")),
    ]);
    values
}

/// Stores every kind of record, checking that each reads back.
fn fill(editor: &mut Editor) {
    let values = every_kind(editor);
    let list = editor.list(values.clone());
    editor.bind("All", Datum::List(list));
    assert_eq!(editor.records.list(list).unwrap().unwrap().items, values);

    let mut object =
        editor.unstored(at("4.2"), &values.iter().map(|it| ("Part", it.clone())).collect::<Vec<_>>());
    (object.row.as_mut().unwrap().rank, object.frozen) = (editor.store.new_id(), true);
    editor.put(object.clone());
    assert_eq!(editor.get(object.id), object);

    let yawl = StructureRecord {
        aliases: vec![Symbol::new("Fleet.Yawl")],
        properties: vec![Property {
            key: Symbol::new("Masts"),
            value: Some("2".into()),
            is_constraint: true,
        }],
        doc: Some("Two masts".into()),
        predecessor: Some(at("1.7")),
        ..structure("Yawl", "5.1", "Boat")
    };
    editor.declare(yawl.clone());
    assert_eq!(editor.records.structure(&yawl.id).unwrap(), Some(yawl));

    let id = editor.store.new_id();
    let target = Some(Target::Property(id, Symbol::new("Crew")));
    let statement = WaitingRecord {
        locals: vec![(Symbol::new("It\0"), Datum::List(list))],
        kind: WaitingKind::Parked(Box::new(Parked {
            target,
            line_hashes: vec![u64::MAX],
            ..Parked::default()
        })),
        ..parked(
            id,
            "Crew.Emit",
            vec![Wait::Label(Symbol::new("Crew")), Wait::Instances(boat()), Wait::Workspace],
        )
    };
    editor.wait(id, Some(statement.clone()));
    assert_eq!(editor.records.waiting(id).unwrap(), Some(statement));

    let imports = vec![Import { dictionary: Symbol::new("Charts"), alias: Some(Symbol::new("C")) }];
    let dictionary = DictionaryRecord { exports: Some(vec![Symbol::new("Boat")]), imports, infers: true };
    editor.apply(Batch { dictionaries: vec![(Symbol::MAIN, Some(dictionary.clone()))], ..Batch::default() });
    assert_eq!(editor.records.dictionary(Symbol::MAIN).unwrap(), Some(dictionary));
    editor.index("Part", true);
    editor.assert_sound();
}

#[test]
fn every_record_reads_back_and_no_corruption_of_it_panics() {
    let mut store = Store::in_memory().unwrap();
    let mut editor = Editor::start(&mut store);
    fill(&mut editor);
    let mut random = fastrand::Rng::with_seed(7);
    for entry in editor.records.view().range(&[], &[u8::MAX]) {
        let (key, payload) = entry.unwrap();
        decode_any(&key, &payload).unwrap();
        assert!(matches!(decode_any(&key, &[]), Err(StoreError::Damaged { .. })));
        for _ in 0..300 {
            let mut bytes = payload.to_vec();
            bytes[random.usize(..payload.len())] = random.u8(..);
            bytes.truncate(random.usize(..payload.len() * 4));
            let outcome = decode_any(&key[..random.usize(..key.len() * 4).min(key.len())], &bytes);
            assert!(matches!(outcome, Ok(()) | Err(StoreError::Damaged { .. })));
        }
    }
}

#[test]
fn verify_notices_the_loss_of_any_derived_entry_or_part() {
    let mut store = Store::in_memory().unwrap();
    let mut editor = Editor::start(&mut store);
    fill(&mut editor);
    for entry in editor.records.view().range(&[], &[u8::MAX]) {
        let (key, _) = entry.unwrap();
        let mut view = editor.records.view().clone();
        view.remove(&key);
        let nothing_depends_on_it = key[0] == keys::space::DICTIONARY;
        assert_eq!(
            Records::new(view).verify().unwrap().is_empty(),
            nothing_depends_on_it,
            "{}",
            key.escape_ascii()
        );
    }
}

#[test]
fn functions_nested_past_the_limit_are_refused_and_nothing_is_stored() {
    let mut store = Store::in_memory().unwrap();
    let mut editor = Editor::start(&mut store);
    let deepest = (0..crate::records::packed_datum::MAX_CAPTURE_DEPTH)
        .fold(Datum::Null, |inner, _| logic("{ Held }", 1, vec![inner]));
    editor.bind("Deep", deepest.clone());
    assert_eq!(editor.records.global(name("Deep")).unwrap().unwrap().value, deepest);

    let global = |value| Some(GlobalRecord { value, address: None });
    let globals =
        vec![(name("Fine"), global(whole(1))), (name("Deeper"), global(logic("{}", 1, vec![deepest])))];
    let error = editor.records.apply(Batch { globals, ..Batch::default() }).unwrap_err();
    assert!(error.to_string().contains("nested over 128 deep"), "{error}");
    assert_eq!(editor.records.global(name("Fine")).unwrap(), None);
}

#[test]
fn a_row_of_five_properties_takes_under_100_bytes_with_its_derived_entries() {
    let mut store = Store::in_memory().unwrap();
    let mut editor = Editor::start(&mut store);
    let objects = (1..=2000).map(|count| {
        let properties = [
            ("Name", text(&format!("Vessel {count:06}"))),
            ("Port", text("Bergen")),
            ("Crew", whole(12)),
            ("Tonnes", whole(count * 31)),
            ("Afloat", Datum::Boolean(true)),
        ];
        let object = editor.unstored(at("4.1").child(500_000 + count as u64), &properties);
        (object.id, Some(object))
    });
    let batch = Batch { objects: objects.collect(), ..Batch::default() };
    editor.apply(batch);
    let entries = editor.records.view().range(&[], &[u8::MAX]).map(Result::unwrap);
    let bytes: usize = entries.map(|(key, payload)| key.len() + payload.len()).sum();
    assert!(bytes < 2000 * 100, "{} bytes a row", bytes / 2000);
}
