//! Delimited files as people save them: encodings, delimiters, titles, headers and broken rows.

use super::*;

const CLEAN: &str =
    "Shop Name,Code,Takings,Opened\nCafé Müller,0042,1250.5,2021-03-04\n\"Crème\nbrûlée\",7,-3,2019-11-25\n";

#[test]
fn every_way_of_saving_gives_the_same_table() {
    let expected = r#"{"Shop_Name":"Café Müller","Code":"0042","Takings":1250.5,"Opened":{"$time":"2021-03-04T00:00:00Z"}} {"Shop_Name":"Crème\nbrûlée","Code":"7","Takings":-3,"Opened":{"$time":"2019-11-25T00:00:00Z"}}"#;
    let semicolons = CLEAN.replace(',', ";");
    let dated = |first, second| CLEAN.replace("2021-03-04", first).replace("2019-11-25", second);
    let texts = [
        CLEAN.into(),
        format!("\u{FEFF}{CLEAN}"),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().into(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "|"),
        CLEAN.replace(',', " , "),
        CLEAN.replace("Opened\n", "Opened,\n").replace("04\n", "04,\n  \n,,,,\n\"\",\"\"\n"),
        CLEAN.replace("1250.5", "\"1,250.50\"").replace("-3", "\u{2212}3"),
        CLEAN.replace("1250.5", "１２５０.５").replace("-3", "(3)"),
        CLEAN.replace('é', "e\u{301}"),
        semicolons.replace("1250.5", "1.250,5"),
        semicolons.replace("1250.5", "1\u{A0}250,5").replace("-3", "3-"),
        format!("sep=;\n{semicolons}"),
        format!("Shops, north\n\n{semicolons}"),
        format!("Shops\n{CLEAN}"),
        format!("Shops,,,\n,,,\n{CLEAN}"),
        format!("Source,Till\nExported,2024-01-02\nBy,Ann\nRows,2\n\n{CLEAN}"),
        format!("Shop,,Trade,\n{CLEAN}"),
        format!("```csv\n{CLEAN}```\n"),
        dated("04.03.2021", "25.11.2019"),
        dated("3/4/2021 12:00 AM", "11/25/19"),
        dated("4 Mar 2021", "\"November 25, 2019\""),
        dated("2021/03/04", "25-Nov-19"),
    ];
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let encoded = [
        utf16(&texts[1], u16::to_le_bytes),
        utf16(&texts[1], u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        utf16(CLEAN, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(CLEAN).0.into(),
    ];
    for bytes in texts.into_iter().map(String::into_bytes).chain(encoded) {
        assert_eq!(shown(&read("shops.CSV", &bytes)), expected, "{}", String::from_utf8_lossy(&bytes));
    }
    assert_eq!(read("shops.csv", CLEAN).warnings(), []);
}

#[test]
fn a_guessed_code_page_is_shown_and_can_be_overridden() {
    let bytes = encoding_rs::WINDOWS_1251.encode("City\nOslo\nНовосибирск\n").0;
    assert_warned(&read("a.csv", &bytes), &["a.csv:3: warning", "windows-1251", "Новосибирск", "--encoding"]);
    let named = read_with("a.csv", b"City\nK\x9aln\n", |options| options.encoding = Some("macintosh".into()));
    assert_eq!((shown(&named).as_str(), named.warnings()), (r#"{"City":"Köln"}"#, &[][..]));
    assert_refused("a.csv", b"City\nK\xC3\xB6ln\nM\xE1laga\n", &["a.csv:3:", "UTF-8", "--encoding"]);
    assert_refused("a.csv", b"PK\x03\x04....", &["workbook"]);
    assert_refused("a.csv", " \n", &["a.csv:1:", "empty"]);
}

#[test]
fn a_bad_row_is_named_by_its_line() {
    assert_refused("a.csv", "X,Y\n\"two\nlines\",1\n2,\"open\n3,4\n", &["a.csv:4:", "never closed"]);
    assert_refused("a.csv", "X,Y\n1,\"open\n2,\"shut\"\n", &["a.csv:2:", "never closed"]);
    assert_refused("a.csv", "X,Y\r\n1,2\r\n\r\n3\r\n", &["a.csv:4:", "has 1 cell ", "has 2"]);
    assert_refused("a.csv", "X,Y\na,b,c\nd,e,f\n", &["a.csv:2:", "has 3 cells"]);
    assert_refused("a.csv", "X;Y\n1\n2\n", &["a.csv:2:", "has 1 cell "]);
    assert_refused("a.csv", "Price\n1,50\n2,75\n", &["a.csv:2:", "--delimiter"]);
    assert_refused("a.csv", "x,".repeat(20_000), &["a.csv:1:", "limit"]);
    let lines: Vec<usize> =
        read("shops.csv", format!("{CLEAN}\nLast,1,1,\n")).rows().map(|row| row.0).collect();
    assert_eq!(lines, [2, 3, 6]);
}

#[test]
fn one_column_may_hold_other_delimiters_and_quotes() {
    assert_eq!(
        shown(&read("a.tsv", "Who\nLee, Ann\n\"Big\" Al\nOz, Bo\n")),
        r#"{"Who":"Lee, Ann"} {"Who":"\"Big\" Al"} {"Who":"Oz, Bo"}"#
    );
    assert_eq!(shown(&read("a.csv", "Tags\na;b\nc\nd\n")), r#"{"Tags":"a;b"} {"Tags":"c"} {"Tags":"d"}"#);
}

#[test]
fn the_header_row_is_reported_and_can_be_chosen() {
    assert_warned(
        &read("a.csv", "Stock\n\nItem,2024\nPens,4\nTotal,4\n"),
        &["a.csv:1:", "Stock", "line 3", "--header-row", "a.csv:5:"],
    );
    assert_warned(&read("a.csv", "1,2\n3,4\n"), &["--header-row 0"]);
    let from_line =
        |line| shown(&read_with("a.csv", "a,b\nc,d\ne,f\n", |options| options.header_row = Some(line)));
    assert_eq!(from_line(2), r#"{"c":"e","d":"f"}"#);
    assert!(from_line(0).starts_with(r#"{"Column_1":"a","Column_2":"b"} "#));
    assert_eq!(read("a.csv", "X,Y\n").row_count(), 0);
}

#[test]
fn headers_become_distinct_labels() {
    let table = read(
        "a.csv",
        "Name,Unit price (€),A b,A_b,Name,Address,Self,Contents,2024,,Count,Ne\u{301}e\nx,,,,,,,,,x,,\n",
    );
    let labels: Vec<&str> = table.columns().iter().map(|label| label.as_str()).collect();
    assert_eq!(
        labels.join(" "),
        "Name Unit_price A_b_2 A_b Name_2 Address_ Self_ Contents_ Column_2024 Column_10 Count Née"
    );
    assert_eq!(table.warnings().len(), 6);
    assert_eq!(
        ["Unit price (€)", "A_b", "Price"].map(|name| table.column_named(name)),
        [Some(1), Some(3), None]
    );
}

#[test]
fn messages_carry_no_control_characters() {
    let table = read("a.csv", "\u{1b}[2JTitle\n\nX,Y\n1,2\n");
    assert_warned(&table, &["\\u{1b}[2JTitle"]);
}
