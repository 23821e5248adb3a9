//! The two passes over JSON and JSON Lines, whose rows are objects: in one array, or one after another.

use super::json::Parser;
use super::problems::{Caution, Example, Problem, Report, TableError, excerpt};
use super::{Body, Cell, Format, MAX_COLUMNS, Options, Outline, Row, guard, labels};
use rustc_hash::FxHashMap;

#[derive(Debug)]
pub(super) struct Plan {
    keys: Keys,
    as_text: Vec<bool>,
}

/// The keys of all rows, in the order first seen.
#[derive(Debug, Default)]
struct Keys {
    names: Vec<String>,
    places: FxHashMap<String, usize>,
}

impl Keys {
    /// Rows mostly list their keys in one order, so the likely place is tried before the table.
    #[inline]
    fn place(&self, key: &str, likely: usize) -> Option<usize> {
        if self.names.get(likely).is_some_and(|name| name == key) {
            Some(likely)
        } else {
            self.places.get(key).copied()
        }
    }
}

struct Objects<'a> {
    parser: Parser<'a>,
    in_array: bool,
    count: usize,
}

impl<'a> Objects<'a> {
    fn new(text: &'a str) -> Objects<'a> {
        let mut parser = Parser::new(text);
        Objects { in_array: parser.take(b'['), parser, count: 0 }
    }

    /// Steps inside the next row's opening brace, and gives its line.
    fn open_next(&mut self) -> Result<Option<usize>, Problem> {
        let parser = &mut self.parser;
        let more =
            if self.in_array { parser.has_item(self.count == 0, b']')? } else { parser.peek().is_some() };
        if !more {
            return parser.peek().map_or(Ok(None), |_| Err(parser.expected("nothing after the array")));
        }
        if parser.take(b'{') {
            self.count += 1;
            return Ok(Some(parser.line));
        }
        Err(match (parser.peek(), parser.expected("an object")) {
            (Some(b'[' | b'"' | b'-' | b'0'..=b'9'), Problem::BadJson { found, .. }) => {
                Problem::NotAnObject(found)
            }
            (_, problem) => problem,
        })
    }
}

/// What the first pass has seen under one key.
#[derive(Default)]
struct Seen {
    first_line: usize,
    last_row: usize,
    has_numbers: bool,
    holds_objects: bool,
    text: Option<Example>,
    look_alike: Option<Example>,
}

impl Seen {
    fn note(&mut self, line: usize, value: &Cell) {
        match value {
            Cell::Number(_) => self.has_numbers = true,
            Cell::List(items) => self.holds_objects |= matches!(items.first(), Some(Cell::Record(_))),
            Cell::Text(text) => {
                self.text.get_or_insert_with(|| Example::new(line, text));
                if self.look_alike.is_none() && guard::is_look_alike(text) {
                    self.look_alike = Some(Example::new(line, text));
                }
            }
            _ => {}
        }
    }
}

fn survey_row(parser: &mut Parser, row: usize, keys: &mut Keys, seen: &mut Vec<Seen>) -> Result<(), Problem> {
    let mut likely = 0;
    while parser.has_item(likely == 0, b'}')? {
        let key = parser.key()?;
        let place = keys.place(&key, likely).unwrap_or(seen.len());
        if place == MAX_COLUMNS {
            return Err(Problem::TooManyColumns);
        } else if place == seen.len() {
            keys.names.push(key.to_string());
            keys.places.insert(key.to_string(), place);
            seen.push(Seen { first_line: parser.line, ..Seen::default() });
        }
        if std::mem::replace(&mut seen[place].last_row, row) == row {
            return Err(Problem::RepeatedKey(excerpt(&key)));
        }
        seen[place].note(parser.line, &parser.value(0)?);
        likely = place + 1;
    }
    Ok(())
}

pub(super) fn check(
    text: &str,
    format: Format,
    options: &Options,
    report: &mut Report,
) -> Result<(Outline, Body), TableError> {
    let mut objects = Objects::new(text);
    let (mut keys, mut seen) = (Keys::default(), Vec::new());
    while let Some(line) =
        objects.open_next().map_err(|problem| report.error(objects.parser.line, problem))?
    {
        survey_row(&mut objects.parser, objects.count, &mut keys, &mut seen).map_err(|problem| {
            // A line that was cut short only shows as a fault on the line after it.
            let one_a_line = format == Format::JsonLines && !objects.in_array;
            report.error(if one_a_line { line } else { objects.parser.line }, problem)
        })?;
    }
    let (columns, cautions) = labels::for_headers(&keys.names, false);
    let lines: FxHashMap<_, _> = columns.iter().zip(seen.iter().map(|seen| seen.first_line)).collect();
    for caution in cautions {
        report.warn(caution.renamed().and_then(|label| lines.get(&label).copied()).unwrap_or(1), caution);
    }
    objects.parser.cautions.into_iter().for_each(|(line, caution)| report.warn(line, caution));
    let outline = Outline { headers: keys.names.clone(), columns, row_count: objects.count };
    let as_text = outline.kept_as_text(options).map_err(|problem| report.error(1, problem))?;
    let is_one_object = format == Format::Json && !objects.in_array && objects.count == 1;
    for ((key, seen), kept) in keys.names.iter().zip(seen).zip(&as_text) {
        if is_one_object && seen.holds_objects {
            report.warn(seen.first_line, Caution::WrappedRows(excerpt(key)));
        }
        if let Some(Example { line, value }) = seen.text.filter(|_| seen.has_numbers && !kept) {
            report.warn(line, Caution::MixedKey { key: excerpt(key), value });
        }
        if let Some(Example { line, value }) = seen.look_alike {
            report.warn(line, Caution::LookAlike(value));
        }
    }
    Ok((outline, Body::Json(Plan { keys, as_text })))
}

impl Plan {
    pub fn rows<'a>(&'a self, text: &'a str) -> impl Iterator<Item = Row> + 'a {
        let mut objects = Objects::new(text);
        let next = move || {
            let line = objects.open_next().ok()??;
            let parser = &mut objects.parser;
            let mut cells: Vec<Option<Cell>> = self.as_text.iter().map(|_| None).collect();
            let mut likely = 0;
            while parser.has_item(likely == 0, b'}').ok()? {
                let place = self.keys.place(&parser.key().ok()?, likely)?;
                cells[place] =
                    Some(if self.as_text[place] { parser.value_as_text() } else { parser.value(0) }.ok()?);
                likely = place + 1;
            }
            Some((line, cells))
        };
        std::iter::from_fn(next).fuse()
    }
}
