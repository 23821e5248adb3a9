//! The two passes over CSV and TSV: one checks the rows and surveys the columns, the other gives the values.

use super::column::{Conventions, Kind, Survey};
use super::problems::{Caution, Problem, Report, TableError, excerpt};
use super::scanner::{Field, Position, Scanner};
use super::{Body, Cell, Format, MAX_COLUMNS, Options, Outline, Row, labels, layout};

const TOTAL_WORDS: [&str; 5] = ["total", "totals", "grand total", "subtotal", "sum"];

#[derive(Debug)]
pub(super) struct Plan {
    delimiter: u8,
    first_row: Position,
    /// For each column, its place in a row and its type. A column with no name and no values is left out.
    columns: Vec<(usize, Kind)>,
}

pub(super) fn check(
    text: &str,
    format: Format,
    options: &Options,
    report: &mut Report,
) -> Result<(Outline, Body), TableError> {
    let layout::Layout { delimiter, start } = layout::find(text, format, options, report)?;
    let mut scanner = Scanner::new(text, delimiter, start);
    let header_line = match (next_row(&mut scanner, report)?, options.header_row) {
        (Some(found), None | Some(0)) => found.line,
        (Some(found), Some(line)) if found.line == line => line,
        (_, None | Some(0)) => return Err(report.error(1, Problem::Empty)),
        (_, Some(line)) => return Err(report.error(line, Problem::NoHeader)),
    };
    let mut headers: Vec<String> =
        scanner.fields.iter().map(|field| field.text(true).trim().into()).collect();
    if headers.len() > MAX_COLUMNS {
        return Err(report.error(header_line, Problem::TooManyColumns));
    }
    if options.header_row == Some(0) {
        headers = (1..=headers.len()).map(|number| format!("Column_{number}")).collect();
        scanner = Scanner::new(text, delimiter, start);
    }
    let first_row = scanner.position;
    let (surveys, row_count) = survey_rows(scanner, &headers, header_line, delimiter, report)?;

    let (columns, cautions) = labels::for_headers(&headers, false);
    let is_kept = |place: &usize| !headers[*place].is_empty() || !surveys[*place].is_empty();
    let places: Vec<usize> = (0..headers.len()).filter(is_kept).collect();
    let outline = Outline {
        headers: places.iter().map(|place| headers[*place].clone()).collect(),
        columns: places.iter().map(|place| columns[*place]).collect(),
        row_count,
    };
    for caution in cautions {
        if !matches!(caution, Caution::UnnamedColumn { label, .. } if !outline.columns.contains(&label)) {
            report.warn(header_line, caution);
        }
    }
    let mut surveys = surveys;
    let as_text = outline.kept_as_text(options).map_err(|problem| report.error(header_line, problem))?;
    places
        .iter()
        .zip(as_text)
        .filter(|(_, kept)| *kept)
        .for_each(|(place, _)| surveys[*place].keep_as_text());
    let conventions = Conventions::new(surveys.iter(), delimiter, options);
    let decide = |place: usize| Ok((place, surveys[place].decide(columns[place], &conventions, report)?));
    let columns = places.into_iter().map(decide).collect::<Result<_, TableError>>()?;
    Ok((outline, Body::Delimited(Plan { delimiter, first_row, columns })))
}

fn next_row(scanner: &mut Scanner, report: &Report) -> Result<Option<Position>, TableError> {
    scanner.next_row().map_err(|problem| report.error(scanner.position.line, problem))
}

/// Checks that each row fits the header, and gives what it saw of each column and the number of rows.
fn survey_rows(
    mut scanner: Scanner,
    headers: &[String],
    header_line: usize,
    delimiter: u8,
    report: &mut Report,
) -> Result<(Vec<Survey>, usize), TableError> {
    let named = headers.iter().rposition(|header| !header.is_empty()).map_or(0, |last| last + 1);
    let mut surveys: Vec<Survey> = headers.iter().map(|_| Survey::default()).collect();
    let (mut row_count, mut last) = (0, (0, ""));
    while let Some(Position { line, .. }) = next_row(&mut scanner, report)? {
        let fields = &scanner.fields;
        if fields.len() < named || fields.iter().skip(headers.len()).any(Field::is_filled) {
            let expected = if fields.len() < named { named } else { headers.len() };
            let delimiter = delimiter.into();
            return Err(report
                .error(line, Problem::CellCount { found: fields.len(), expected, header_line, delimiter }));
        }
        for (survey, field) in surveys.iter_mut().zip(fields) {
            survey.see(line, field.trimmed());
        }
        row_count += 1;
        last = (line, fields.iter().find(|field| field.is_filled()).map_or("", Field::trimmed));
    }
    if row_count > 1 && TOTAL_WORDS.iter().any(|word| last.1.trim_end_matches(':').eq_ignore_ascii_case(word))
    {
        report.warn(last.0, Caution::TotalRow(excerpt(last.1)));
    }
    Ok((surveys, row_count))
}

impl Plan {
    /// Says whether the column had another type.
    pub fn keep_as_text(&mut self, column: usize) -> bool {
        self.columns
            .get_mut(column)
            .is_some_and(|(_, kind)| !matches!(std::mem::replace(kind, Kind::Text), Kind::Text))
    }

    pub fn first_line(&self) -> usize {
        self.first_row.line
    }

    pub fn rows<'a>(&'a self, text: &'a str) -> impl Iterator<Item = Row> + 'a {
        let mut scanner = Scanner::new(text, self.delimiter, self.first_row);
        std::iter::from_fn(move || {
            let start = scanner.next_row().ok()??;
            let cell = |(place, kind): &(usize, Kind)| {
                Some(
                    scanner
                        .fields
                        .get(*place)
                        .map_or(Cell::Null, |field| kind.read(field, scanner.carriage_returns)),
                )
            };
            Some((start.line, self.columns.iter().map(cell).collect()))
        })
    }
}
