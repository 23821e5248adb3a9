//! What is written reads back, and no file makes reading panic or lose a row.

use super::*;
use crate::number::Number;
use crate::symbol::Symbol;
use crate::tabular::write_json;
use crate::time::Time;
use proptest::collection::vec;
use proptest::prelude::*;

fn written(format: Format, columns: &[&str], rows: &[Vec<Option<Cell>>]) -> String {
    let columns: Vec<Symbol> = columns.iter().map(|name| Symbol::new(name)).collect();
    let mut writer = TableWriter::new(format, &columns, Vec::new());
    rows.iter().for_each(|row| writer.row(row).unwrap());
    String::from_utf8(writer.finish().unwrap()).unwrap()
}

fn text(text: &str) -> Option<Cell> {
    Some(Cell::Text(text.into()))
}

#[test]
fn formulas_are_guarded_and_numbers_are_not() {
    let rows = [
        vec![text("=1+1"), Some(Cell::Number((-5).into()))],
        vec![text("'@x"), None],
        vec![text("'tis;-"), None],
        vec![None, None],
    ];
    assert_eq!(written(Format::Csv, &["+A", "B"], &rows), "'+A,B\n'=1+1,-5\n''@x,\n\"'tis;-\",\n\"\",\n");
}

#[test]
fn an_empty_table_is_still_valid() {
    let formats = [Format::Json, Format::JsonLines, Format::Tsv];
    assert_eq!(formats.map(|format| written(format, &["A", "B"], &[])), ["[]\n", "", "A\tB\n"]);
}

#[test]
fn a_record_that_looks_like_a_time_stays_a_record() {
    let record = |key| Cell::Record(vec![(Symbol::new(key), Cell::Text("2024-01-01".into()))]);
    let json = written(Format::Json, &["A"], &[vec![Some(record("$time"))]]);
    assert_eq!(cells(&read("a.json", json)), [[Some(record("time"))]]);
}

#[test]
fn one_value_is_written_with_its_controls_escaped() {
    let row = Cell::Record(vec![(Symbol::new("Mode"), Cell::Text("\u{1b}\u{9b}é\n".into()))]);
    let mut json = Vec::new();
    write_json(&Cell::List(vec![row]), &mut json).unwrap();
    assert_eq!(String::from_utf8(json).unwrap(), r#"[{"Mode":"\u001b\u009bé\n"}]"#);
}

fn any_cell() -> impl Strategy<Value = Cell> {
    let simple = prop_oneof![
        Just(Cell::Null),
        any::<bool>().prop_map(Cell::Boolean),
        "-?[0-9]{1,25}(\\.[0-9]{1,4})?(e-?[0-9]{1,2})?"
            .prop_map(|text| Cell::Number(Number::parse(&text).unwrap())),
        "(?s).{0,6}|2024-01-31|12|null".prop_map(|text| Cell::Text(text.into())),
        (0..1_i64 << 52, "UTC|Asia/Tokyo|-03:00")
            .prop_map(|(micros, zone)| Cell::Time(Time::utc(micros).in_zone(&zone).unwrap())),
    ];
    simple.prop_recursive(3, 12, 3, |inner| {
        let keys = ["time", "Address", "Größe"].map(Symbol::new);
        prop_oneof![
            vec(inner.clone(), 0..3).prop_map(Cell::List),
            vec(inner, 0..4).prop_map(move |values| Cell::Record(keys.into_iter().zip(values).collect())),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn json_keeps_every_value_and_its_representation(first in any_cell(), second in prop::option::of(any_cell())) {
        let rows = [vec![Some(Cell::Null), Some(first)], vec![second, None]];
        for (format, name) in [(Format::Json, "a.json"), (Format::JsonLines, "a.jsonl")] {
            let json = written(format, &["A", "B"], &rows);
            prop_assert!(serde_json::Deserializer::from_str(&json).into_iter::<serde_json::Value>().all(|value| value.is_ok()));
            prop_assert_eq!(format!("{:?}", cells(&read(name, json))), format!("{rows:?}"));
        }
    }

    #[test]
    fn delimited_text_comes_back_as_it_was(values in vec("[-=@'\",;:#| \t\r\n\0e\u{301}\u{a0}]{0,5}", 1..16), width in 1..4_usize) {
        let cell = |value: &String| if value.is_empty() { Some(Cell::Null) } else { text(value) };
        let rows: Vec<Vec<_>> = values.chunks_exact(width).map(|row| row.iter().map(cell).collect()).collect();
        for (format, name) in [(Format::Csv, "a.csv"), (Format::Tsv, "a.tsv")] {
            prop_assert_eq!(&cells(&read(name, written(format, &["A", "B", "C"][..width], &rows))), &rows);
        }
    }

    #[test]
    fn any_file_is_refused_or_read_whole(
        text in "([\\[\\]{}\",;:\\\\ \t\r\n.é(-]|\"a\":|1|03/04/|2024|sep=|```){0,30}",
        noise in vec(any::<u8>(), 0..3),
    ) {
        for name in ["a.csv", "a.json"] {
            if let Ok(table) = Table::read(name, [text.as_bytes(), &noise].concat(), &Options::default()) {
                prop_assert!(cells(&table).iter().all(|row| row.len() == table.columns().len()));
                prop_assert!(table.columns().iter().all(|label| crate::syntax::is_label(label.as_str())));
            }
        }
    }
}
