//! Import and export, through the library.

use crate::program::Folder;
use uypo_engine::{Error, FileFormat, ImportOptions, Imported, Interpreter, MemoryHost};

struct Shop {
    folder: Folder,
    interpreter: Interpreter,
}

impl Shop {
    fn new(setup: &str) -> Shop {
        let folder = Folder::new();
        let mut interpreter = Interpreter::open(folder.path("shop.db")).unwrap();
        interpreter.set_host(MemoryHost::new());
        interpreter.run("setup", setup).unwrap();
        Shop { folder, interpreter }
    }

    fn import(&mut self, name: &str, text: &str, key: Option<&str>) -> Result<Imported, Error> {
        self.folder.write(name, text);
        let mut options = ImportOptions::new("Part");
        options.key = key.map(str::to_owned);
        self.interpreter.import(self.folder.path(name), &options, |_, _| {})
    }

    #[track_caller]
    fn refuses(&mut self, text: &str, key: Option<&str>, parts: &[&str]) {
        let before = self.ask("Part.All.Cycle.Metadata.Try");
        let message = self.import("in.csv", text, key).unwrap_err().to_string();
        assert!(parts.iter().all(|part| message.contains(part)), "{message}");
        assert_eq!(self.ask("Part.All.Cycle.Metadata.Try"), before);
    }

    #[track_caller]
    fn ask(&mut self, expression: &str) -> String {
        let answer = self.interpreter.query(expression).unwrap();
        self.interpreter.text(&answer).unwrap()
    }

    fn export(&mut self, expression: &str, name: &str) -> Result<String, Error> {
        self.interpreter.export(expression, self.folder.path(name), None)?;
        Ok(std::fs::read_to_string(self.folder.path(name)).unwrap())
    }
}

#[test]
fn rows_fill_freed_addresses_and_span_batches() {
    let mut shop = Shop::new("A := 1\nB := 2\nC := 3\nB.Delete");
    let rows: String = (0..17_000).map(|number| format!("{number}\n")).collect();
    shop.folder.write("in.csv", format!("N\n{rows}"));
    let mut reports = Vec::new();
    let report = |done, total| reports.push((done, total));
    shop.interpreter.import(shop.folder.path("in.csv"), &ImportOptions::new("Part"), report).unwrap();
    assert!(reports.len() > 2 && reports.is_sorted() && reports.last() == Some(&(17_000, 17_000)));
    assert_eq!(
        shop.ask("[(@4.1.2).N, (@4.1.4).N, Part.All.Length, Part.All.Last.N]"),
        "[0, 1, 17000, 16999]"
    );
}

#[test]
fn an_interrupt_stores_nothing() {
    let mut shop = Shop::new("");
    shop.folder.write("in.csv", "N\n1\n2\n");
    let interrupter = shop.interpreter.interrupter();
    let stop = |_, _| interrupter.interrupt();
    let result = shop.interpreter.import(shop.folder.path("in.csv"), &ImportOptions::new("Part"), stop);
    assert!(matches!(result, Err(Error::Interrupted)));
    assert!(shop.interpreter.structures(None).unwrap().is_empty());
}

#[test]
fn a_key_updates_in_place_whatever_type_each_file_gives_it() {
    let mut shop = Shop::new("");
    shop.import("a.csv", "Code,Stock\n007,1\n12,2\n13,3\n", None).unwrap();
    shop.interpreter.run("hold", "Held := Part.All.1").unwrap();
    let imported = shop.import("b.csv", "Code,Stock\n12,20\n13,3\n14,4\n", Some("Code")).unwrap();
    assert_eq!((imported.created, imported.updated, imported.unchanged), (1, 1, 1));
    assert_eq!(shop.ask("[Held.Stock, Part.All.Cycle.Code]"), r#"[20, ["007", "12", "13", "14"]]"#);
}

#[test]
fn a_column_that_is_stored_as_text_stays_so_until_every_row_is_updated() {
    let mut shop = Shop::new("");
    shop.import("a.csv", "Code,Bin\n1.10,0150\n1.1,5003\nA-7,n/a\n", None).unwrap();
    let imported = shop.import("b.csv", "Code,Bin\n1.10,7\n12E3,8\n", Some("Code")).unwrap();
    assert!(imported.warnings.iter().any(|it| it.contains("b.csv:2") && it.contains("Bin stays Text")));
    shop.import("c.csv", "Code,Bin\n4,9\n", None).unwrap();
    assert_eq!(shop.ask("Part.All.Cycle.Code"), r#"["1.10", "1.1", "A-7", "12E3", "4"]"#);
    assert_eq!(shop.ask("Part.All.Cycle.Bin"), r#"["7", "5003", "n/a", "8", "9"]"#);
    shop.import("d.csv", "Code,Bin\n1.10,1\n1.1,2\nA-7,3\n12E3,4\n4,5\n", Some("Code")).unwrap();
    assert_eq!(shop.ask("Part.All.Cycle.Bin"), "[1, 2, 3, 4, 5]");
}

#[test]
fn a_decimal_that_must_be_rounded_is_warned_of() {
    let mut shop = Shop::new("");
    let warnings = shop.import("a.csv", "Mass\n6.02e23\n12345678901234567.89\n", None).unwrap().warnings;
    assert!(matches!(&warnings[..], [only] if only.contains("a.csv:3")), "{warnings:?}");
}

#[test]
fn a_bad_key_is_named_by_its_line() {
    let mut shop = Shop::new("");
    shop.refuses("Code,N\na,1\nb,2\na,3\n", Some("Code"), &["in.csv:4", "line 2"]);
    shop.refuses("Code,N\na,1\n,2\n", Some("Code"), &["in.csv:3", "empty"]);
    shop.refuses("Code,N\na,1\n", Some("Cod"), &["--key", "Code, N"]);
    shop.import("twice.csv", "Code,N\na,1\na,2\n", None).unwrap();
    shop.refuses("Code,N\nb,1\na,3\n", Some("Code"), &["in.csv:3", "several"]);
}

#[test]
fn frozen_rows_and_the_capacity_are_respected() {
    let mut shop =
        Shop::new("Structure Part @ 1.1 { }\nOld := Part.New.(Code = 1, N = 1)\nOld : Immutable = True");
    assert_eq!(shop.import("same.csv", "Code,N\n1,1\n", Some("Code")).unwrap().unchanged, 1);
    shop.refuses("Code,N\n2,2\n1,5\n", Some("Code"), &["in.csv:3"]);
    shop.interpreter.run("limit", "Workspace.Capacity = 2").unwrap();
    shop.refuses("Code\n2\n3\n", None, &["room for 1", "Workspace.Capacity"]);
    assert_eq!(shop.import("fits.csv", "Code\n1\n2\n", Some("Code")).unwrap().created, 1);
}

#[test]
fn a_broken_constraint_is_named_by_its_line() {
    let mut shop = Shop::new(
        "Structure Stocked @ 1.1 {\nStocked : Must_Hold = { Self.N.Gt.0 }\nStocked : Must_Be_Unique = Tag\n}
        Structure Part @ 1.2 { Part := Stocked }",
    );
    shop.refuses("Code,Tag,N\n1,a,1\n2,b,0\n", None, &["in.csv:3", "Must_Hold"]);
    shop.import("good.csv", "Code,Tag,N\n1,a,1\n2,b,2\n", None).unwrap();
    shop.refuses("Code,Tag,N\n2,a,9\n", Some("Code"), &["in.csv:2", "Must_Be_Unique"]);
}

#[test]
fn rows_get_their_own_defaults_and_pass_through_on_write() {
    let mut shop = Shop::new(
        "Structure Part @ 1.1 {\nPart : Tags = []\nPart : On_Write = (Code = { Item.Upper }, N = { Item.Mul.2 })\n}",
    );
    shop.import("a.csv", "Code,N\na,1\nb,2\n", None).unwrap();
    shop.interpreter.run("tag", "Part.All.0.Tags.Add.1").unwrap();
    let imported = shop.import("b.csv", "Code,N\na,1\nb,5\n", Some("Code")).unwrap();
    assert_eq!((imported.created, imported.updated), (0, 1));
    assert_eq!(
        shop.ask("Part.All.Cycle.{ [Item.Code, Item.N, Item.Tags] }"),
        r#"[["A", 2, [1]], ["B", 10, []]]"#
    );
}

#[test]
fn new_and_updated_rows_wake_what_waits() {
    let mut shop = Shop::new("Structure Part @ 1.1 { }\nBolt := Part.All.0\nDouble := Bolt.Price.Mul.2");
    shop.import("a.csv", "Code,Price\n1,\n", None).unwrap();
    assert_eq!(shop.interpreter.pending_count().unwrap(), 1);
    shop.import("b.csv", "Code,Price\n1,4\n", Some("Code")).unwrap();
    assert_eq!(shop.ask("Double"), "8");
}

#[test]
fn a_column_cannot_hide_a_verb_or_become_a_directive() {
    let mut shop = Shop::new("");
    let imported = shop.import("a.csv", "All,New,Must_Hold,Format,Type,Export\n1,2,3,4,5,6\n", None).unwrap();
    assert_eq!(imported.warnings.len(), 2);
    let read =
        "Part.All.Cycle.{ [Item.All, Item.New, Item.Must_Hold_, Item.Format, Item.Type, Item.Export_] }";
    assert_eq!(shop.ask(read), "[[1, 2, 3, 4, 5, 6]]");
}

#[test]
fn a_json_export_imports_to_the_same_values() {
    let rows = r#"[
{"Id":98765432109876543210,"Exact":0.1,"Float":0.1e0,"Text":"=1\u001b\n","Zip":"01","None":null,"At":{"$time":"2025-01-14T13:30:00+02:00"},"Deep":[1,[true,{"A":[]}],{"$record":{"Address":"x"}}]}
]
"#;
    let mut shop = Shop::new("");
    shop.import("a.json", rows, None).unwrap();
    assert_eq!(shop.ask("Part.All.0.Deep.1.1"), "{A: []}");
    let exported = shop.export("Part.All", "out.json").unwrap();
    assert_eq!(exported, rows);
    assert_eq!(shop.import("b.json", &exported, Some("Id")).unwrap().unchanged, 1);
    shop.import("c.json", r#"{"Id":98765432109876543210,"Deep":[2]}"#, Some("Id")).unwrap();
    assert_eq!(shop.ask("[Part.All.0.Deep, Part.All.0.Zip]"), r#"[[2], "01"]"#);
}

#[test]
fn a_reference_survives_an_export_and_a_keyed_import() {
    let mut shop = Shop::new(
        "Structure Part @ 1.1 { }\nHub := Part.New.(Code = 1)\nRim := Part.New.(Code = 2, On = Hub)",
    );
    let exported = shop.export("Part.All", "out.csv").unwrap();
    assert_eq!(exported, "Code,On\n1,\n2,Hub\n");
    shop.import("back.csv", &exported, Some("Code")).unwrap();
    assert_eq!(shop.ask("Rim.On.Code"), "1");
}

#[test]
fn a_failed_export_leaves_the_file_and_no_draft() {
    let mut shop = Shop::new("Loop := [1]\nLoop.Add.Loop");
    shop.folder.write("out.json", "kept");
    for expression in ["[(A = 1), (A = Loop)]", "Nowhere", "X := 1"] {
        assert!(shop.export(expression, "out.json").is_err(), "{expression}");
    }
    assert_eq!(std::fs::read_to_string(shop.folder.path("out.json")).unwrap(), "kept");
    let names = std::fs::read_dir(shop.folder.path("")).unwrap().map(|entry| entry.unwrap().file_name());
    assert_eq!(names.filter(|name| name.to_string_lossy().starts_with('.')).count(), 0);
}

#[test]
fn an_export_never_replaces_the_database() {
    let mut shop = Shop::new("X := 1");
    std::fs::hard_link(shop.folder.path("shop.db"), shop.folder.path("link.csv")).unwrap();
    for name in ["./shop.db", "link.csv"] {
        let error = shop.interpreter.export("X", shop.folder.path(name), Some(FileFormat::Csv)).unwrap_err();
        assert!(error.to_string().contains("the database itself"), "{error}");
    }
}
