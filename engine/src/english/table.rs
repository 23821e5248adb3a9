//! Finds lines in the built-in table of WordNet facts, where it lies. `english/derive.py` gives its layout.

use std::cmp::Ordering;

static FACTS: &[u8] = include_bytes!("../../english/facts.tsv");

/// Princeton's licence, which must go with every copy of the table.
pub const WORDNET_NOTICE: &str = include_str!("../../english/WORDNET-NOTICE.txt");

/// One line. Field 0 is its key, and empty fields at its end are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Row(&'static str);

impl Row {
    /// Bisects the sorted bytes, widening each probe to the line around it.
    pub(super) fn find(prefix: &str, name: &str) -> Option<Row> {
        let key = prefix.bytes().chain(name.bytes());
        let mut remaining = FACTS;
        while !remaining.is_empty() {
            let (before, after) = remaining.split_at(remaining.len() / 2);
            let start = before.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
            let end = before.len() + after.iter().position(|&byte| byte == b'\n').unwrap_or(after.len());
            let line = remaining.get(start..end)?;
            remaining = match line.iter().copied().take_while(|&byte| byte != b'\t').cmp(key.clone()) {
                Ordering::Equal => return str::from_utf8(line).ok().map(Row),
                Ordering::Less => remaining.get(end + 1..)?,
                Ordering::Greater => remaining.get(..start)?,
            };
        }
        None
    }

    pub(super) fn field(self, index: usize) -> &'static str {
        self.0.split('\t').nth(index).unwrap_or("")
    }

    pub(super) fn list(self, index: usize) -> impl Iterator<Item = &'static str> {
        self.field(index).split_ascii_whitespace()
    }

    pub(super) fn number(self, index: usize) -> u32 {
        self.field(index).parse().unwrap_or(0)
    }

    /// A word's sense numbers, likeliest first, each with its weight against the likeliest.
    pub(super) fn weighed_senses(self) -> impl Iterator<Item = (&'static str, f64)> {
        self.list(1).map(|item| match item.split_once('/') {
            Some((sense, percent)) => (sense, percent.parse().unwrap_or(0.0) / 100.0),
            None => (item, 1.0),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_is_small_sorted_and_searchable_to_both_ends() {
        assert!(FACTS.len() < 5_000_000);
        let lines: Vec<&str> = str::from_utf8(FACTS).unwrap().lines().collect();
        assert!(lines.is_sorted());
        for line in lines.iter().step_by(97).chain(lines.last()) {
            assert_eq!(Row::find("", Row(line).field(0)), Some(Row(line)));
        }
        for absent in ["", "\t", "\n", "n:", "n:dog\t", "~"] {
            assert_eq!(Row::find("", absent), None);
        }
        assert!(WORDNET_NOTICE.contains("Copyright 2006 by Princeton University"));
    }
}
