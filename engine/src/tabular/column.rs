//! Decides one type for a whole column of a delimited file, and reads its cells as that type.

use super::problems::{Caution, Example, Problem, Report, TableError};
use super::scanner::Field;
use super::{Cell, DateOrder, DecimalMark, dates, guard, numerals};
use crate::symbol::Symbol;

const MARKS: [DecimalMark; 2] = [DecimalMark::Point, DecimalMark::Comma];
const ORDERS: [DateOrder; 2] = [DateOrder::DayFirst, DateOrder::MonthFirst];
/// Once this many cells are plain text and they are most of the column, there is nothing more to learn.
const CLEARLY_TEXT: usize = 100;
/// From 1927 to 2064, in a spreadsheet's count of days.
const SERIAL_DAYS: std::ops::Range<i64> = 10_000..60_000;
const DATE_WORDS: [&str; 12] = [
    "date", "datum", "dato", "fecha", "dob", "born", "birthday", "due", "created", "updated", "joined",
    "expires",
];

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    Text,
    Boolean,
    Number(DecimalMark),
    Time(DateOrder),
}

impl Kind {
    #[inline]
    pub fn read(self, field: &Field, carriage_returns: bool) -> Cell {
        let value = field.trimmed();
        let cell = match self {
            Kind::Text => {
                field.is_filled().then(|| Cell::Text(guard::read_text(&field.text(carriage_returns))))
            }
            Kind::Boolean => boolean(value).map(Cell::Boolean),
            Kind::Number(mark) => match numerals::plain_whole(value) {
                Some(whole) => Some(Cell::Number(whole.into())),
                None => numerals::read(value, mark).map(|numeral| Cell::Number(numeral.number)),
            },
            Kind::Time(order) => dates::read(value).and_then(|date| date.in_order(order)).map(Cell::Time),
        };
        // The survey has shown that only an empty cell fails to read as its column's type.
        cell.unwrap_or(Cell::Null)
    }
}

fn boolean(value: &str) -> Option<bool> {
    [true, false].into_iter().find(|truth| value.eq_ignore_ascii_case(if *truth { "true" } else { "false" }))
}

pub(super) fn looks_like_data(value: &str) -> bool {
    MARKS.iter().any(|mark| numerals::read(value, *mark).is_some()) || dates::read(value).is_some()
}

/// What the cells of one type say about the two ways to read it: the two decimal marks, or the two date orders.
#[derive(Default)]
struct Evidence {
    count: usize,
    /// The first cell that rules out each way.
    against: [Option<Example>; 2],
    /// The first cell that both ways read, differently.
    ambiguous: Option<Example>,
    /// The first cell in a form that is read on an assumption.
    unusual: Option<Example>,
}

fn keep_first(slot: &mut Option<Example>, applies: bool, line: usize, value: &str) {
    if applies && slot.is_none() {
        *slot = Some(Example::new(line, value));
    }
}

impl Evidence {
    #[inline]
    fn note(&mut self, line: usize, value: &str, reads: [bool; 2], differ: bool, unusual: bool) {
        self.count += 1;
        keep_first(&mut self.against[0], !reads[0], line, value);
        keep_first(&mut self.against[1], !reads[1], line, value);
        keep_first(&mut self.ambiguous, reads == [true; 2] && differ, line, value);
        keep_first(&mut self.unusual, unusual, line, value);
    }

    /// The one way that reads every cell.
    fn proven(&self) -> Option<usize> {
        match self.against {
            [None, Some(_)] => Some(0),
            [Some(_), None] => Some(1),
            _ => None,
        }
    }

    /// A cell that the way asked for cannot read, or the later of two that contradict each other.
    fn misfit(&self, asked: Option<usize>) -> Option<&Example> {
        match (asked, &self.against) {
            (Some(way), _) => self.against[way].as_ref(),
            (None, [Some(first), Some(second)]) => {
                Some(if first.line > second.line { first } else { second })
            }
            _ => None,
        }
    }
}

/// What the first pass has seen of one column.
#[derive(Default)]
pub(super) struct Survey {
    filled: usize,
    booleans: usize,
    numbers: Evidence,
    dates: Evidence,
    others: usize,
    /// The first cell that is no number, and the first that is no date.
    not_number: Option<Example>,
    not_date: Option<Example>,
    look_alike: Option<Example>,
    /// The first Number that may be a day as spreadsheets count them, and how many may be.
    serial_day: Option<Example>,
    serial_days: usize,
    spaced: bool,
    is_text: bool,
}

/// The way to read numbers and dates: as the flags say, and as the file's columns agree.
pub(super) struct Conventions {
    delimiter: u8,
    asked_mark: Option<usize>,
    asked_order: Option<usize>,
    file_mark: Option<usize>,
    file_order: Option<usize>,
}

impl Conventions {
    pub fn new<'a>(
        surveys: impl Iterator<Item = &'a Survey> + Clone,
        delimiter: u8,
        options: &super::Options,
    ) -> Conventions {
        let agreed = |evidence: fn(&Survey) -> &Evidence| {
            let typed =
                surveys.clone().filter(|survey| !survey.is_text && evidence(survey).count == survey.filled);
            let mut ways = typed.filter_map(|survey| evidence(survey).proven());
            ways.next().filter(|first| ways.all(|way| way == *first))
        };
        Conventions {
            delimiter,
            asked_mark: MARKS.iter().position(|mark| Some(*mark) == options.decimal),
            asked_order: ORDERS.iter().position(|order| Some(*order) == options.dates),
            file_mark: agreed(|survey| &survey.numbers),
            file_order: agreed(|survey| &survey.dates),
        }
    }
}

impl Survey {
    pub fn is_empty(&self) -> bool {
        self.filled == 0
    }

    pub fn keep_as_text(&mut self) {
        self.is_text = true;
    }

    #[inline]
    pub fn see(&mut self, line: usize, value: &str) {
        if value.is_empty() {
            return;
        }
        self.filled += 1;
        if self.look_alike.is_none() && !value.is_ascii() && guard::is_look_alike(&guard::read_text(value)) {
            self.look_alike = Some(Example::new(line, value));
        }
        if self.is_text {
            return;
        }
        // No date is also a number, so the order of the two tests is only a matter of speed.
        let (is_number, is_date) = if self.dates.count > 0 && self.see_date(line, value) {
            (false, true)
        } else {
            let is_number = self.see_number(line, value);
            (is_number, !is_number && self.see_date(line, value))
        };
        keep_first(&mut self.not_number, !is_number, line, value);
        keep_first(&mut self.not_date, !is_date, line, value);
        if !is_number && !is_date {
            if boolean(value).is_some() {
                self.booleans += 1;
            } else {
                self.others += 1;
                self.is_text |= self.others >= CLEARLY_TEXT && self.others * 2 > self.filled;
            }
        }
    }

    fn see_number(&mut self, line: usize, value: &str) -> bool {
        if let Some(whole) = numerals::plain_whole(value) {
            self.serial_days += usize::from(SERIAL_DAYS.contains(&whole));
            keep_first(&mut self.serial_day, SERIAL_DAYS.contains(&whole), line, value);
            self.numbers.count += 1;
            return true;
        }
        if numerals::is_code(value) {
            self.is_text = true;
            return false;
        }
        // A mark that is ruled out need only be tried for a cell that the other cannot read.
        let likely = self.numbers.proven().unwrap_or(0);
        let mut readings = [None, None];
        readings[likely] = numerals::read(value, MARKS[likely]);
        if readings[likely].is_none() || self.numbers.proven().is_none() {
            readings[1 - likely] = numerals::read(value, MARKS[1 - likely]);
        }
        let Some(numeral) = readings.iter().flatten().next() else { return false };
        let differ = matches!(&readings, [Some(point), Some(comma)] if point.number != comma.number);
        self.spaced |= numeral.spaced;
        self.numbers.note(line, value, readings.each_ref().map(Option::is_some), differ, numeral.is_doubtful);
        true
    }

    fn see_date(&mut self, line: usize, value: &str) -> bool {
        let Some(dates::Date { readings, short_year }) = dates::read(value) else { return false };
        self.dates.note(
            line,
            value,
            readings.map(|time| time.is_some()),
            readings[0] != readings[1],
            short_year,
        );
        true
    }

    pub fn decide(
        &self,
        column: Symbol,
        file: &Conventions,
        report: &mut Report,
    ) -> Result<Kind, TableError> {
        let kind = self.kind(column, file, report)?;
        if let (Kind::Text, Some(Example { line, value })) = (kind, &self.look_alike) {
            report.warn(*line, Caution::LookAlike(value.clone()));
        }
        let is_date_word = |word: &str| DATE_WORDS.iter().any(|known| word.eq_ignore_ascii_case(known));
        if let (Kind::Number(_), Some(Example { line, value })) = (kind, &self.serial_day)
            && self.serial_days == self.filled
            && column.as_str().split('_').any(is_date_word)
        {
            report.warn(*line, Caution::SerialDate { column, value: value.clone() });
        }
        Ok(kind)
    }

    fn kind(&self, column: Symbol, file: &Conventions, report: &mut Report) -> Result<Kind, TableError> {
        let mut stays_text = |example: Option<&Example>, kind, flag| {
            let Example { line, value } = example?.clone();
            report.warn(line, Caution::MixedColumn { column, value, kind, flag });
            Some(Kind::Text)
        };
        if self.is_text || self.filled == 0 || self.spaced && self.numbers.proven().is_none() {
            Ok(Kind::Text)
        } else if self.booleans == self.filled {
            Ok(Kind::Boolean)
        } else if self.numbers.count * 2 >= self.filled {
            stays_text(self.not_number.as_ref(), "a Number", "")
                .or_else(|| stays_text(self.numbers.misfit(file.asked_mark), "a Number", ", check --decimal"))
                .map_or_else(|| self.number_kind(column, file, report), Ok)
        } else if self.dates.count * 2 >= self.filled {
            stays_text(self.not_date.as_ref(), "a date", "")
                .or_else(|| stays_text(self.dates.misfit(file.asked_order), "a date", ", check --dates"))
                .map_or_else(|| self.date_kind(column, file, report), Ok)
        } else {
            Ok(Kind::Text)
        }
    }

    fn number_kind(
        &self,
        column: Symbol,
        file: &Conventions,
        report: &mut Report,
    ) -> Result<Kind, TableError> {
        let known = file.asked_mark.or(self.numbers.proven()).or(file.file_mark);
        let mark = MARKS[known.unwrap_or(0)];
        let doubtful = match (known, &self.numbers.ambiguous) {
            (None, Some(Example { line, value })) if file.delimiter == b';' || value.contains(',') => {
                return Err(report.error(*line, Problem::AmbiguousNumber { value: value.clone(), column }));
            }
            (None, ambiguous) => ambiguous.as_ref().map(|example| (example, "--decimal comma or ")),
            // Between commas, "1,2" may be a list.
            (Some(1), _) if file.delimiter == b',' && file.asked_mark.is_none() => {
                self.numbers.against[0].as_ref().map(|example| (example, ""))
            }
            _ => None,
        };
        for (Example { line, value }, flag) in
            doubtful.into_iter().chain(self.numbers.unusual.iter().map(|example| (example, "")))
        {
            if let Some(numeral) = numerals::read(value, mark) {
                let reading =
                    format!("the {}Number {}", if flag.is_empty() { "" } else { "decimal " }, numeral.number);
                report.warn(*line, Caution::Assumed { column, value: value.clone(), reading, flag });
            }
        }
        Ok(Kind::Number(mark))
    }

    fn date_kind(&self, column: Symbol, file: &Conventions, report: &mut Report) -> Result<Kind, TableError> {
        let known = file.asked_order.or(self.dates.proven()).or(file.file_order);
        if let (None, Some(Example { line, value })) = (known, &self.dates.ambiguous) {
            return Err(report.error(*line, Problem::AmbiguousDate { value: value.clone(), column }));
        }
        let order = ORDERS[known.unwrap_or(0)];
        if let Some(Example { line, value }) = &self.dates.unusual
            && let Some(time) = dates::read(value).and_then(|date| date.in_order(order))
        {
            let reading = time.format("YYYY-MM-DD");
            report.warn(
                *line,
                Caution::Assumed { column, value: value.clone(), reading, flag: "four-digit years or " },
            );
        }
        Ok(Kind::Time(order))
    }
}
