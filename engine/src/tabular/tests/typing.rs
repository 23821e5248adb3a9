//! How a column's type is decided, and what happens where the file leaves it open.

use super::*;
use crate::tabular::{DateOrder, DecimalMark};

/// The values of a one-column table, as JSON.
fn typed(values: &[&str]) -> String {
    shown(&read("a.tsv", format!("V\n{}\n", values.join("\n")))).replace("{\"V\":", "").replace('}', "")
}

#[test]
fn the_whole_column_decides_and_quotes_do_not() {
    assert_eq!(
        typed(&["\"1\"", "2.50", "\"\"", ".5", "1e3", "98765432109876543210"]),
        "1 2.5 null 0.5 1000e0 98765432109876543210"
    );
    assert_eq!(typed(&["1", "two"]), r#""1" "two""#);
    assert_eq!(typed(&["TRUE", "false"]), "true false");
    assert_eq!(typed(&["12,34,567.5", "1 000"]), "1234567.5 1000");
}

#[test]
fn digits_that_name_something_stay_text() {
    for code in [
        "00420",
        "+4799887766",
        "912 345 678",
        "192.168.100.200",
        "1.2.10",
        "2024.1.2",
        "10-11-12",
        "7e-999",
        "2023-02-30",
    ] {
        assert_eq!(typed(&[code]), format!("{code:?}"));
    }
}

#[test]
fn a_stray_cell_keeps_its_column_as_text_and_is_named() {
    let table = read("a.csv", "Size,Due\n1,2024-01-31\nn/a,2024-02-01\n3,soon\n");
    assert_warned(
        &table,
        &["a.csv:3: warning: column Size", "\"n/a\"", "a.csv:4: warning: column Due", "\"soon\""],
    );
    assert!(shown(&table).starts_with(r#"{"Size":"1","Due":"2024-01-31"}"#));
    assert_warned(&read("a.tsv", "V\n1.5\n2,5\n"), &["a.tsv:3:", "--decimal"]);
    assert_warned(&read("a.tsv", "V\n31/01/2024\n01/31/2024\n"), &["a.tsv:3:", "--dates"]);
}

#[test]
fn an_ambiguous_date_needs_a_flag_or_another_column() {
    let file = "Due\n01/01/2024\n05/06/2024\n";
    assert_refused("a.csv", file, &["a.csv:3:", "05/06/2024", "--dates dmy"]);
    assert_mentions(
        &shown(&read_with("a.csv", file, |options| options.dates = Some(DateOrder::DayFirst))),
        &["2024-06-05"],
    );
    assert_mentions(
        &shown(&read_with("a.csv", file, |options| options.text = vec!["Due".into()])),
        &["\"05/06/2024\""],
    );
    assert_mentions(&shown(&read("a.csv", "Due,Paid\n05/06/2024,05/20/2024\n")), &["2024-05-06"]);
}

#[test]
fn an_ambiguous_number_needs_a_flag_or_another_column() {
    let file = "Item;Mass\na;7\nb;2.125\n";
    assert_refused("a.csv", file, &["a.csv:3:", "2.125", "--decimal"]);
    assert_refused("a.csv", "Item,Mass\na,\"2,125\"\n", &["a.csv:2:", "2,125", "--decimal"]);
    for (mark, mass) in [(DecimalMark::Comma, ":2125}"), (DecimalMark::Point, ":2.125}")] {
        assert_mentions(&shown(&read_with("a.csv", file, |options| options.decimal = Some(mark))), &[mass]);
    }
    assert_eq!(shown(&read("a.csv", "Price;Mass\n0,5;2.125\n")), r#"{"Price":0.5,"Mass":2125}"#);
    let between_commas = read("a.csv", file.replace(';', ","));
    assert_mentions(&shown(&between_commas), &[":2.125}"]);
    assert_warned(&between_commas, &["a.csv:3:", "2.125", "--decimal comma"]);
}

#[test]
fn keeping_an_unknown_column_as_text_lists_the_real_ones() {
    let options = Options { text: vec!["Zpi".into()], ..Options::default() };
    let error = Table::read("a.csv", b"Zip,Town\n1,a\n".into(), &options).unwrap_err();
    assert_mentions(&error.to_string(), &["Zpi", "Zip, Town"]);
}

#[test]
fn a_no_break_space_in_text_is_pointed_out() {
    let table = read("a.csv", "Town,Size\nLe\u{A0}Mans,1\u{A0}000\n");
    assert_warned(&table, &["a.csv:2:", "Le\\u{a0}Mans"]);
    assert_eq!(table.warnings().len(), 1);
}

#[test]
fn days_as_a_spreadsheet_counts_them_earn_a_warning_under_a_date_header() {
    let table = read("a.csv", "Salary,Start date\n45000,45681\n52000,45002\n");
    assert_warned(&table, &["a.csv:2", "45681", "Start_date"]);
    assert_eq!(table.warnings().len(), 1);
}
