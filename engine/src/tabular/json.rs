//! Reads JSON values as Cells.
//!
//! serde_json decodes the escapes in strings. The rest is read here, because a row needs its line, and a
//! number its own spelling: that is what keeps wholes exact and tells a decimal from a float.

use super::problems::{Caution, Problem, excerpt};
use super::{Cell, labels};
use crate::number::Number;
use crate::symbol::Symbol;
use crate::time::Time;
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;

/// `{"$time": "2025-01-14T12:30:00Z"}` is a Time.
pub(super) const TIME_KEY: &str = "$time";
/// `{"$record": {…}}` is the Record inside it, whose keys have no special meaning.
pub(super) const RECORD_KEY: &str = "$record";

pub(super) struct Parser<'a> {
    text: &'a str,
    pub offset: usize,
    pub line: usize,
    /// The Labels for each set of keys met so far; a file's Records usually share a few.
    shapes: FxHashMap<(Vec<Cow<'a, str>>, bool), Vec<Symbol>>,
    pub cautions: Vec<(usize, Caution)>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Parser<'a> {
        Parser { text, offset: 0, line: 1, shapes: FxHashMap::default(), cautions: Vec::new() }
    }

    /// The next byte that is not white space.
    #[inline]
    pub fn peek(&mut self) -> Option<u8> {
        let bytes = self.text.as_bytes();
        loop {
            match *bytes.get(self.offset)? {
                b' ' | b'\t' => {}
                b'\n' => self.line += 1,
                b'\r' => self.line += usize::from(bytes.get(self.offset + 1) != Some(&b'\n')),
                byte => return Some(byte),
            }
            self.offset += 1;
        }
    }

    #[inline]
    pub fn take(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.offset += usize::from(found);
        found
    }

    pub fn expected(&self, expected: &'static str) -> Problem {
        Problem::BadJson { expected, found: excerpt(&self.text[self.offset..]) }
    }

    /// Steps to the next item of an open array or object, or else past its closing bracket.
    #[inline]
    pub fn has_item(&mut self, first: bool, close: u8) -> Result<bool, Problem> {
        if self.take(close) {
            Ok(false)
        } else if first || self.take(b',') {
            Ok(true)
        } else {
            Err(self.expected(if close == b']' { "a comma or ]" } else { "a comma or }" }))
        }
    }

    /// A key and its colon.
    #[inline]
    pub fn key(&mut self) -> Result<Cow<'a, str>, Problem> {
        if self.peek() != Some(b'"') {
            return Err(self.expected("a key in double quotes"));
        }
        let key = self.string()?;
        if self.take(b':') { Ok(key) } else { Err(self.expected("a colon")) }
    }

    /// A value that lies inside `depth` Lists and Records of its cell.
    pub fn value(&mut self, depth: usize) -> Result<Cell, Problem> {
        match self.peek() {
            Some(b'"') => Ok(Cell::Text(self.string()?.into())),
            Some(b'[') => self.list(depth),
            Some(b'{') => self.object(depth),
            _ => self.word(),
        }
    }

    /// A value, with a number or a Boolean as the Text that the file has for it.
    pub fn value_as_text(&mut self) -> Result<Cell, Problem> {
        self.peek();
        let start = self.offset;
        Ok(match self.value(0)? {
            Cell::Number(_) | Cell::Boolean(_) => Cell::Text(self.text[start..self.offset].into()),
            other => other,
        })
    }

    fn word(&mut self) -> Result<Cell, Problem> {
        let rest = &self.text[self.offset..];
        let word = &rest[..rest
            .bytes()
            .take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.'))
            .count()];
        let cell = match (word, word.strip_prefix('-').unwrap_or(word).as_bytes()) {
            ("null", _) => Cell::Null,
            ("true" | "false", _) => Cell::Boolean(word == "true"),
            (_, [b'0', b'0'..=b'9', ..]) => {
                return Err(self.expected("quotes around digits that start with 0"));
            }
            (_, [b'0'..=b'9', ..]) => Cell::Number(
                Number::parse(word).map_err(|cause| Problem::BadNumber { value: excerpt(word), cause })?,
            ),
            _ => return Err(self.expected("a value")),
        };
        self.offset += word.len();
        Ok(cell)
    }

    #[inline]
    fn string(&mut self) -> Result<Cow<'a, str>, Problem> {
        let rest = &self.text[self.offset..];
        let (mut end, mut escaped) = (1, false);
        loop {
            match rest.as_bytes().get(end) {
                Some(b'"') => break,
                Some(b'\\') => (end, escaped) = (end + 2, true),
                Some(b' '..) => end += 1,
                _ => {
                    return Err(
                        self.expected("a string that closes on its line, with control characters escaped")
                    );
                }
            }
        }
        let text = if escaped {
            Cow::Owned(
                serde_json::from_str(&rest[..=end])
                    .map_err(|_| self.expected("a string with valid \\ escapes"))?,
            )
        } else {
            Cow::Borrowed(&rest[1..end])
        };
        self.offset += end + 1;
        Ok(text)
    }

    fn list(&mut self, depth: usize) -> Result<Cell, Problem> {
        if depth >= Cell::MAX_DEPTH {
            return Err(Problem::TooDeep);
        }
        self.offset += 1;
        let mut items = Vec::new();
        while self.has_item(items.is_empty(), b']')? {
            items.push(self.value(depth + 1)?);
        }
        Ok(Cell::List(items))
    }

    fn object(&mut self, depth: usize) -> Result<Cell, Problem> {
        let start = (self.offset, self.line);
        self.offset += 1;
        if self.peek() == Some(b'"') && self.text[self.offset..].starts_with("\"$") {
            match (&*self.key()?, self.peek()) {
                (TIME_KEY, Some(b'"')) => {
                    let written = self.string()?;
                    if self.take(b'}') {
                        return Time::parse(&written).map(Cell::Time).map_err(Problem::BadTime);
                    }
                }
                (RECORD_KEY, Some(b'{')) => {
                    let record = self.record(depth, true)?;
                    return if self.take(b'}') {
                        Ok(record)
                    } else {
                        Err(self.expected("} after the value of \"$record\""))
                    };
                }
                _ => {}
            }
        }
        (self.offset, self.line) = start;
        self.record(depth, false)
    }

    fn record(&mut self, depth: usize, keep_reserved_meanings: bool) -> Result<Cell, Problem> {
        if depth >= Cell::MAX_DEPTH {
            return Err(Problem::TooDeep);
        }
        self.offset += 1;
        let (mut keys, mut values) = (Vec::new(), Vec::new());
        while self.has_item(keys.is_empty(), b'}')? {
            keys.push(self.key()?);
            values.push(self.value(depth + 1)?);
        }
        let shape = (keys, keep_reserved_meanings);
        let fields =
            |labels: &[Symbol], values: Vec<Cell>| Cell::Record(labels.iter().copied().zip(values).collect());
        if let Some(labels) = self.shapes.get(&shape) {
            return Ok(fields(labels, values));
        }
        let labels = self.label_keys(&shape.0, keep_reserved_meanings)?;
        let record = fields(&labels, values);
        if self.shapes.len() < 1000 {
            self.shapes.insert(shape, labels);
        }
        Ok(record)
    }

    fn label_keys(
        &mut self,
        keys: &[Cow<str>],
        keep_reserved_meanings: bool,
    ) -> Result<Vec<Symbol>, Problem> {
        let mut seen = FxHashSet::default();
        if let Some(repeated) = keys.iter().find(|key| !seen.insert(*key)) {
            return Err(Problem::RepeatedKey(excerpt(repeated)));
        }
        let (labels, cautions) = labels::for_headers(keys, keep_reserved_meanings);
        for caution in cautions {
            if self.cautions.len() < 20 && self.cautions.iter().all(|(_, known)| *known != caution) {
                self.cautions.push((self.line, caution));
            }
        }
        Ok(labels)
    }
}
