//! Finds a delimited file's delimiter and its header, from its first rows.

use super::problems::{Caution, Problem, Report, TableError, excerpt};
use super::scanner::{Position, Scanner};
use super::{Delimiter, Format, Options, column};

const SAMPLE_ROWS: usize = 200;
/// Where two fit equally well the later wins, since commas also occur inside numbers and prose.
const DELIMITERS: [u8; 4] = *b"|,;\t";

pub(super) struct Layout {
    pub delimiter: u8,
    /// Where the header is, or the first row if there is no header.
    pub start: Position,
}

struct SampleRow<'a> {
    start: Position,
    after_blank: bool,
    cells: Vec<&'a str>,
    filled: usize,
}

impl SampleRow<'_> {
    fn first_filled(&self) -> &str {
        self.cells.iter().copied().find(|cell| !cell.is_empty()).unwrap_or_default()
    }
}

struct Sample<'a> {
    delimiter: u8,
    rows: Vec<SampleRow<'a>>,
    /// The commonest number of cells, and how many rows have it.
    width: usize,
    agreeing: usize,
    /// How many rows make a block of notes at the top: one or two cells each, then a blank line.
    notes: usize,
}

pub(super) fn find(
    text: &str,
    format: Format,
    options: &Options,
    report: &mut Report,
) -> Result<Layout, TableError> {
    let mut start = Position::START;
    let mut delimiter = options.delimiter;
    // Excel's own way of naming the delimiter.
    if let Some(rest) = text.strip_prefix("sep=").or(text.strip_prefix("\"sep="))
        && let Some(Ok(named)) = rest.get(..1).map(str::parse::<Delimiter>)
        && let Some(next) = start.next_line(text)
    {
        (delimiter, start) = (delimiter.or(Some(named)), next);
    }
    while let Some(line) = options.header_row.filter(|line| start.line < *line) {
        start = start.next_line(text).ok_or_else(|| report.error(line, Problem::NoHeader))?;
    }
    let sample = match delimiter {
        Some(Delimiter(delimiter)) => Sample::take(text, delimiter, start),
        None => Sample::best(text, format, start),
    };
    if options.header_row.is_none()
        && let Some(first) = sample.rows.first()
    {
        let header = sample.header().unwrap_or(first);
        if header.start.line != first.start.line {
            let title = excerpt(first.first_filled());
            report.warn(first.start.line, Caution::SkippedTitle { title, header_line: header.start.line });
        } else if column::looks_like_data(header.first_filled()) {
            report.warn(header.start.line, Caution::HeaderLooksLikeData(excerpt(header.first_filled())));
        }
        start = header.start;
    }
    Ok(Layout { delimiter: sample.delimiter, start })
}

impl<'a> Sample<'a> {
    fn take(text: &'a str, delimiter: u8, start: Position) -> Sample<'a> {
        let mut scanner = Scanner::new(text, delimiter, start);
        let mut rows = Vec::new();
        let mut next_line = start.line;
        // An error ends the sample; the pass over the whole file reports it.
        while let (true, Ok(Some(start))) = (rows.len() < SAMPLE_ROWS, scanner.next_row()) {
            let cells: Vec<&str> = scanner.fields.iter().map(|field| field.trimmed()).collect();
            let filled = cells.iter().filter(|cell| !cell.is_empty()).count();
            rows.push(SampleRow { start, after_blank: start.line > next_line, cells, filled });
            next_line = scanner.position.line;
        }
        let is_below_notes = |at: &usize| {
            let fullest = rows[..*at].iter().map(|row| row.filled).max().unwrap_or(0);
            rows[*at].after_blank && fullest <= 2 && fullest < rows[*at].filled && at + 1 < rows.len()
        };
        let notes = (1..rows.len().min(30)).find(is_below_notes).unwrap_or(0);
        let table = &rows[notes..];
        let count = |width: usize| table.iter().filter(|row| row.cells.len() == width).count();
        let (agreeing, width) =
            table.iter().map(|row| (count(row.cells.len()), row.cells.len())).max().unwrap_or((0, 0));
        Sample { delimiter, rows, width, agreeing, notes }
    }

    fn best(text: &'a str, format: Format, start: Position) -> Sample<'a> {
        let usual = if format == Format::Tsv { b'\t' } else { b',' };
        let fit = |sample: &Sample| {
            let header = sample.header().or(sample.rows.first());
            let splits_header = header.is_some_and(|row| row.cells.len() > 1);
            let splits_first = sample.rows.first().is_some_and(|row| row.cells.len() > 1);
            // A lone column may well hold bars, and commas too if tabs are the delimiter.
            let expected = splits_first
                || sample.delimiter == usual
                || format == Format::Csv && sample.delimiter != b'|';
            (splits_header && expected).then_some(if sample.width > 1 { sample.agreeing } else { 0 })
        };
        DELIMITERS
            .into_iter()
            .map(|delimiter| Sample::take(text, delimiter, start))
            .filter_map(|sample| Some((fit(&sample)?, sample)))
            .max_by_key(|(fit, _)| *fit)
            .map_or_else(|| Sample::take(text, usual, start), |(_, sample)| sample)
    }

    /// The first row below any titles, notes and group names, unless that row reads as data.
    fn header(&self) -> Option<&SampleRow<'a>> {
        let full =
            self.rows.iter().filter(|row| row.cells.len() == self.width).map(|row| row.filled).max()?;
        let is_above_header = |at: usize| {
            let row = &self.rows[at];
            let first = row.cells.first().copied().unwrap_or_default();
            let names_follow = self.rows.get(at + 1).is_some_and(|next| {
                next.filled == full && !next.cells.iter().any(|cell| column::looks_like_data(cell))
            });
            let is_title = row.filled == 1 && !first.is_empty();
            let is_note = first.ends_with(':') && row.filled <= 2
                || first.starts_with('#') && row.cells.len() != self.width;
            let names_groups =
                row.cells.len() == self.width && full > 2 && row.filled * 2 <= full && names_follow;
            row.filled < full && (is_title || is_note || names_groups)
        };
        let at = (self.notes..self.rows.len()).find(|at| !is_above_header(*at))?;
        self.rows.get(at).filter(|row| !column::looks_like_data(row.first_filled()))
    }
}
