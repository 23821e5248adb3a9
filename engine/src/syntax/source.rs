//! A named piece of source text, and the way from a byte offset to a line and column.

use super::Span;
use crate::records::Origin;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

/// Characters are counted in blocks of this many bytes, so a column is cheap to find on a line of any length.
const BLOCK: usize = 256;

#[derive(Debug)]
#[non_exhaustive]
pub struct Source {
    pub name: String,
    pub text: String,
    first_line: u32,
    first_column: u32,
    positions: OnceLock<Positions>,
}

#[derive(Debug)]
struct Positions {
    line_starts: Vec<usize>,
    characters_before_block: Vec<usize>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Arc<Source> {
        Source::starting(name.into(), text.into(), 1, 1)
    }

    /// Text that began at `origin` in some larger source.
    pub fn at(origin: &Origin, text: impl Into<String>) -> Arc<Source> {
        Source::starting(origin.file.clone(), text.into(), origin.line.max(1), origin.column.max(1))
    }

    fn starting(name: String, text: String, first_line: u32, first_column: u32) -> Arc<Source> {
        Arc::new(Source { name, text, first_line, first_column, positions: OnceLock::new() })
    }

    /// Empty for a Span that is not of this source.
    pub fn slice(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    /// Where the Span starts. Lines and columns count from 1, columns in characters.
    pub fn origin(&self, span: Span) -> Origin {
        let offset = (span.start as usize).min(self.text.len());
        let (index, line) = self.line_around(offset);
        let column = self.characters_before(offset) - self.characters_before(line.start);
        let first_column = if index == 0 { self.first_column } else { 1 };
        Origin {
            file: self.name.clone(),
            line: self.first_line.saturating_add(index as u32),
            column: first_column.saturating_add(column as u32),
        }
    }

    /// The index of the line that holds `offset`, and its bytes without the newline.
    pub(crate) fn line_around(&self, offset: usize) -> (usize, Range<usize>) {
        let starts = &self.positions().line_starts;
        let index = starts.partition_point(|&start| start <= offset).saturating_sub(1);
        let start = starts.get(index).copied().unwrap_or(0);
        (index, start..starts.get(index + 1).map_or(self.text.len(), |next| next - 1))
    }

    fn characters_before(&self, offset: usize) -> usize {
        let block = offset / BLOCK;
        let whole = self.positions().characters_before_block.get(block).copied().unwrap_or(0);
        whole + count_characters(self.text.as_bytes().get(block * BLOCK..offset).unwrap_or_default())
    }

    fn positions(&self) -> &Positions {
        self.positions.get_or_init(|| {
            let line_starts = self.text.match_indices('\n').map(|(at, _)| at + 1);
            let running_totals = self.text.as_bytes().chunks(BLOCK).scan(0, |total, block| {
                *total += count_characters(block);
                Some(*total)
            });
            Positions {
                line_starts: std::iter::once(0).chain(line_starts).collect(),
                characters_before_block: std::iter::once(0).chain(running_totals).collect(),
            }
        })
    }
}

fn count_characters(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count()
}

impl Span {
    /// Offsets fit, since a source over the size limit is refused before it is read.
    pub fn of(range: Range<usize>) -> Span {
        Span { start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this Span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { start: self.start, end: last.end }
    }
}
