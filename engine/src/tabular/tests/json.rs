//! Reading JSON and JSON Lines.

use super::*;

#[test]
fn arrays_and_lines_give_the_same_rows() {
    let expected = r#"{"first_name":"Åse","n":1.5} {"n":null,"tags":[1,{"Mode_":"2024-01-01"}]}"#;
    let (first, second) =
        (r#"{"first name": "\u00c5se", "n": 1.50}"#, r#"{"tags": [1, {"Mode": "2024-01-01"}], "n": null}"#);
    for text in [
        format!("[{first},\n\n{second}]"),
        format!("\u{FEFF}{first}\r\n\r\n{second}"),
        format!("{first}\r \r{second}\r"),
    ] {
        for name in ["a.json", "a.jsonl", "a.txt"] {
            let table = read(name, &text);
            assert_eq!(shown(&table), expected);
            assert_eq!(table.rows().map(|row| row.0).collect::<Vec<_>>(), [1, 3]);
            assert_warned(&table, &[":3: warning", "Mode_"]);
        }
    }
    assert_eq!(read("a.json", "[]").row_count() + read("a.jsonl", "").row_count(), 0);
}

#[test]
fn a_column_kept_as_text_keeps_its_spelling() {
    let table =
        read_with("a.json", r#"[{"v": 1.10}, {"v": null}]"#, |options| options.text = vec!["v".into()]);
    assert_eq!(shown(&table), r#"{"v":"1.10"} {"v":null}"#);
}

#[test]
fn bad_json_is_named_by_its_line() {
    assert_refused("a.json", "[\n{\"a\": 1},\n]", &["a.json:3:", "expected an object"]);
    assert_refused("a.json", "[{\"a\":\nNaN}]", &["a.json:2:", "NaN"]);
    assert_refused("a.json", "[{\"a\": 1}", &["the end of the file"]);
    assert_refused("a.json", "[{\"a\": 1}] x", &["nothing after"]);
    assert_refused("a.json", "[1, 2]", &["must be a JSON object"]);
    for (line, cause) in [
        (r#"{"a": 1"#, "a comma or }"),
        (r#"{"a": "open}"#, "closes on its line"),
        (r#"{"a": "\ud800"}"#, "escapes"),
        (r#"{"a": 007}"#, "start with 0"),
        (r#"{"a": 1e999}"#, "1e999"),
        (r#"{"a": 1, "a": 2}"#, "twice"),
        (r#"{"a": {"b": 1, "b": 2}}"#, "twice"),
        (r#"{"a": {"$time": "soon"}}"#, "not a Time"),
    ] {
        assert_refused("a.jsonl", format!("{{}}\n{line}\n{{}}\n"), &["a.jsonl:2:", cause]);
    }
}

#[test]
fn nesting_is_limited_in_both_directions() {
    for opening in ["[", "{\"a\":", "{\"$record\":"] {
        assert_refused("a.json", format!("{{\"a\":{}", opening.repeat(100_000)), &["200 deep"]);
    }
    let deepest = format!("{{\"a\":{}{}}}", "[".repeat(Cell::MAX_DEPTH), "]".repeat(Cell::MAX_DEPTH));
    let table = read("a.json", &deepest);
    assert_eq!(shown(&table), deepest);
    let deeper = Cell::List(cells(&table).into_iter().flatten().flatten().collect());
    assert!(TableWriter::new(Format::Json, table.columns(), Vec::new()).row(&[Some(deeper)]).is_err());
}

#[test]
fn an_object_around_the_rows_is_pointed_out() {
    assert_warned(&read("a.json", r#"{"items": [{"a": 1}]}"#), &["one row", "items"]);
}

#[test]
fn values_that_would_surprise_a_query_are_kept_and_pointed_out() {
    let table = read("a.jsonl", "{\"v\":1}\n{\"v\":\"n/a\"}\n{\"w\":\"e\u{301}\"}");
    assert_eq!(shown(&table), "{\"v\":1} {\"v\":\"n/a\"} {\"w\":\"e\u{301}\"}");
    assert_warned(&table, &["a.jsonl:2: warning: \"v\" is Text", "a.jsonl:3:", "separate accent"]);
}
