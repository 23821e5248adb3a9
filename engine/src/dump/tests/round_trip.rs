//! Dictionaries that are saved and loaded untouched.

use super::programs::Author;
use super::{after, assert_kept, records, saved, shown};
use crate::records::{Batch, IndexRecord, Property, StructureId};
use crate::symbol::Symbol;
use crate::{LoadOptions, MemoryHost};

#[test]
fn any_dictionary_is_kept() {
    let seeds = std::env::var("UYPO_SEEDS").map_or(25, |count| count.parse().unwrap());
    let mut all = String::new();
    for seed in 0..seeds {
        let (mut author, mut dictionary) = (Author(fastrand::Rng::with_seed(seed)), after(Author::prelude()));
        for _ in 0..45 {
            let statement = author.statement();
            // Two declarations may clash, which changes nothing.
            let outcome = dictionary.run("random", &statement);
            assert!(matches!(outcome, Ok(_) | Err(crate::Error::Refused(_))), "{statement}: {outcome:?}");
        }
        all += &assert_kept(&mut dictionary).0;
    }
    let forms = [
        "Saved Stall",
        "Saved Watcher",
        "Saved List",
        "Rank =",
        "Deleted.#",
        ".Capturing.",
        ".Freeze",
        "Line_Hashes",
        "Inputs",
        "Logic.\"",
        "10000-01-01",
        "Scope(",
        ".Evolve",
        "Also_Named = [",
    ];
    forms.iter().for_each(|form| assert!(all.contains(form), "no program left {form} behind"));
}

fn change(dictionary: &mut crate::Interpreter, batch: Batch) {
    let apply = |machine: &mut crate::vm::Machine| {
        let mut records = machine.heap.fold()?.clone();
        records.apply(batch)?;
        machine.heap.switch(machine.heap.branch(), records)
    };
    dictionary.transaction("test", apply).unwrap();
}

#[test]
fn indexes_and_properties_with_the_names_of_directives_are_kept() {
    let mut dictionary =
        after("Structure Boat @ 1.1 { Boat := Craft }\nBoat.Evolve @ 1.2 {}\nBoat.New.(Masts = 2)");
    let id = StructureId { dictionary: Symbol::MAIN, address: "1.2".parse().unwrap() };
    let mut record = records(&mut dictionary).structure(&id).unwrap().unwrap();
    for (key, value) in
        [("Doc", "\"plain\""), ("Also_Named", "[\"Ship\"]"), ("Predecessor", "@1.9"), ("no label", "{\r}")]
    {
        record.properties.push(Property {
            key: Symbol::new(key),
            value: Some(value.into()),
            is_constraint: false,
        });
    }
    let indexes = vec![(IndexRecord { structure: id.clone(), property: Symbol::new("Masts") }, true)];
    change(&mut dictionary, Batch { structures: vec![(id, Some(record))], indexes, ..Batch::default() });
    assert_eq!(shown(&mut assert_kept(&mut dictionary).1, "Boat.Doc"), "plain");
}

#[test]
fn states_and_branches_are_left_out_with_a_warning() {
    let mut dictionary =
        after("Kept := 1\nBefore := Workspace.State.Capture\nPlan := Workspace.Branch.Create");
    dictionary.run("test", "Both := [Before, Kept]").unwrap();
    let warnings = dictionary.save_to(&mut Vec::new()).unwrap().warnings;
    assert!(
        matches!(warnings.as_slice(), [labels, inner] if labels.contains("Before, Plan") && inner.contains("Null"))
    );
    assert_eq!(
        shown(&mut after(&saved(&mut dictionary)), "[Before.Try.\"absent\", Both]"),
        r#"["absent", [Null, 1]]"#
    );
}

#[test]
fn nesting_far_past_the_parsers_limit_is_kept() {
    let mut dictionary = after("Deep := []\n2500.Times.{ Deep = [(Inner = Deep)] }\nNull");
    let logic =
        format!("F.Return.{{ {}{} }}\nHeld := [[[[[[[[-> F]]]]]]]]", "[".repeat(495), "]".repeat(495));
    dictionary.run("test", &logic).unwrap();
    assert!(assert_kept(&mut dictionary).0.len() < 60_000);
}

#[test]
fn a_file_over_the_limit_on_source_earns_a_warning() {
    let limit = crate::syntax::limits::MAX_SOURCE_BYTES as u64;
    assert_eq!(crate::dump::save::size_warning(limit), None);
    assert!(crate::dump::save::size_warning(limit + 1).unwrap().contains("cannot be loaded"));
}

#[test]
fn a_parked_statement_keeps_its_tape_and_finishes_once() {
    let mut dictionary = after(
        "Ask.Return.(Base).{ \"asking\".Emit. Capture.Word. Word.Join.Base.Join.Suffix }\nWhole := Ask.(7)",
    );
    let (mut copy, host) = (assert_kept(&mut dictionary).1, MemoryHost::new());
    copy.set_host(host.clone());
    copy.run("test", "Other := Never\nSuffix := \"!\"").unwrap();
    assert_eq!((shown(&mut copy, "Whole"), host.take_output()), ("first7!".to_owned(), String::new()));
    assert!(saved(&mut copy).contains("(Number = 2,"));
}

#[test]
fn imported_and_published_dictionaries_are_kept() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name)
    };
    write(
        "Tools.upc",
        "Structure Saw @ 1.1 { Saw := Tool }\nOwn := Saw.New\nRack := [Own]\nCut.Return.{ Rack }\n[Saw, Rack, Cut].Export\nIdle := Unset_Yet",
    );
    write(
        "Notes.md",
        "# Sky\nWhat is \"above\".\n```\nSelf := (Self, 4.1.1, Thing)\nSelf : Mode = Odd\nUp := (Sky, 1.1, {a + b})\nSky.Cloud := Vapour\nScope(1.1) { Rain }\n```",
    );
    let main = write(
        "main.upc",
        "Import.Tools.As.T\nImport.Notes\nMine := Saw.New.(Rack = Rack, How = -> Cut, From = T)",
    );
    let mut dictionary = after("");
    dictionary.set_host(crate::SystemHost::new());
    dictionary.load(&main, &LoadOptions::default()).unwrap();
    let (text, mut copy) = assert_kept(&mut dictionary);
    assert!(text.contains("Published Structure Self @ 4.1.1") && text.contains("Unparsed."), "{text}");
    assert_eq!(
        shown(&mut copy, "[Mine.How.Identical.(Mine.Rack), Notes.Sky.Doc]"),
        r#"[True, "What is \"above\"."]"#
    );

    let options = LoadOptions { as_name: Some("Twin".into()), ..LoadOptions::default() };
    let file = write("saved.upc", &text);
    copy.load(&file, &options).unwrap();
    let once = saved(&mut copy);
    copy.load(&file, &options).unwrap();
    assert_eq!(saved(&mut copy), once);
    assert_eq!(
        shown(&mut copy, "[Twin.Mine.Identical.Mine, Twin.Mine.Rack.Identical.Rack]"),
        "[False, True]"
    );
    assert_kept(&mut copy);
}

#[test]
fn rules_and_constraints_are_kept_and_what_comes_in_must_meet_them() {
    let declared = "Structure Town @ 1.1 { Town : Must_Be_Unique = [\"Code\"] }\n";
    let mut dictionary = after(&format!(
        "{declared}?A.Reaches.?B <- [?A.Road.?B]\n?A.Reaches.?C <- [?A.Reaches.?B, // onward\n?B.Road.?C]\n\
         Ely := Town.New.(Code = 1)\nRye := Town.New.(Code = 2, Road = Ely)\nWye := Town.New.(Code = 3, Road = Rye)"
    ));
    let (text, mut copy) = assert_kept(&mut dictionary);
    assert_eq!(
        shown(&mut copy, "[Wye.Reaches.Length, Town.New.(Code = 2).Try.\"taken\"]"),
        r#"[2, "taken"]"#
    );
    let mut rival = after(&format!("{declared}Usk := Town.New.(Code = 3)"));
    let before = saved(&mut rival);
    let events = rival.run("towns", &text).unwrap().events;
    assert!(
        matches!(events.as_slice(), [crate::Event::Stalled(it)] if it.reason.contains("Must_Be_Unique")),
        "{events:?}"
    );
    assert_eq!(saved(&mut rival), before);
}
