//! What a statement does to the world outside, kept so that running it again repeats nothing.
//!
//! Lines written and read lie on two tapes. A retry winds them back: input is then replayed, and output is
//! held back for as long as it matches. File writes wait here until the top-level statement completes.

use super::Outcome;
use crate::error::Error;
use crate::host::{Host, Stream};
use crate::records::Parked;
use crate::stalls::Stall;
use std::collections::VecDeque;
use std::io;

/// Hashes are kept for this many first lines and this many latest ones. The others count as matching.
const LINES_KEPT: usize = 1 << 15;

pub struct Effects {
    pub host: Box<dyn Host>,
    output: Output,
    inputs: Vec<String>,
    inputs_used: usize,
    files: Vec<(String, FileChange)>,
    /// A rehearsal writes nothing and reads nothing new.
    pub is_rehearsing: bool,
    pub may_write_files: bool,
    /// All the lines written so far, which tells whether a statement has shown something.
    pub lines_shown: u64,
}

#[derive(Default)]
struct Output {
    position: u64,
    written: u64,
    first: Vec<u64>,
    /// The hashes that end at `written`.
    latest: VecDeque<u64>,
}

impl Output {
    fn hash_at(&self, line: u64) -> Option<u64> {
        let recent = (line + self.latest.len() as u64)
            .checked_sub(self.written)
            .and_then(|index| self.latest.get(index as usize));
        self.first.get(line as usize).or(recent).copied()
    }

    /// Moves past a line, and says whether it is new.
    fn advance(&mut self, hash: u64) -> bool {
        let line = self.position;
        self.position += 1;
        if line < self.written {
            if self.hash_at(line).is_none_or(|known| known == hash) {
                return false;
            }
            self.first.truncate(line as usize);
            self.latest.clear();
        }
        self.written = self.position;
        if self.first.len() as u64 == line && self.first.len() < LINES_KEPT {
            self.first.push(hash);
        } else {
            if self.latest.len() == LINES_KEPT {
                self.latest.pop_front();
            }
            self.latest.push_back(hash);
        }
        true
    }
}

pub enum FileChange {
    Write(String),
    Append(String),
}

#[derive(Clone, Copy)]
pub struct TapeMark {
    output: u64,
    inputs: usize,
    files: usize,
}

impl Effects {
    pub fn new(host: Box<dyn Host>) -> Effects {
        Effects {
            host,
            output: Output::default(),
            inputs: Vec::new(),
            inputs_used: 0,
            files: Vec::new(),
            is_rehearsing: false,
            may_write_files: true,
            lines_shown: 0,
        }
    }

    #[inline]
    pub fn mark(&self) -> TapeMark {
        TapeMark { output: self.output.position, inputs: self.inputs_used, files: self.files.len() }
    }

    pub fn wind_to(&mut self, mark: TapeMark) {
        (self.output.position, self.inputs_used) = (mark.output, mark.inputs);
    }

    pub fn forget_files(&mut self, mark: TapeMark) {
        self.files.truncate(mark.files);
    }

    /// Copies what has been written and read since the mark into a parked statement.
    pub fn record(&self, mark: TapeMark, parked: &mut Parked) {
        parked.lines_written = self.output.written.saturating_sub(mark.output);
        parked.line_hashes = (mark.output..self.output.written)
            .map_while(|line| self.output.hash_at(line))
            .take(LINES_KEPT)
            .collect();
        parked.inputs = self.inputs.get(mark.inputs..).unwrap_or_default().to_vec();
    }

    /// Runs `retry` on a parked statement's tapes in place of the present ones.
    pub fn replaying<T>(
        machine: &mut super::Machine,
        parked: &Parked,
        retry: impl FnOnce(&mut super::Machine) -> T,
    ) -> T {
        let output =
            Output { written: parked.lines_written, first: parked.line_hashes.clone(), ..Output::default() };
        let effects = &mut machine.effects;
        let outer = (
            std::mem::replace(&mut effects.output, output),
            std::mem::replace(&mut effects.inputs, parked.inputs.clone()),
            std::mem::take(&mut effects.inputs_used),
        );
        let result = retry(machine);
        (machine.effects.output, machine.effects.inputs, machine.effects.inputs_used) = outer;
        result
    }

    pub fn emit(&mut self, stream: Stream, line: &str) -> Outcome<()> {
        if !self.is_rehearsing && self.output.advance(xxhash_rust::xxh3::xxh3_64(line.as_bytes())) {
            self.lines_shown += 1;
            self.host.emit(stream, line).map_err(Error::of_output)?;
        }
        Ok(())
    }

    /// An answer from outside, which a retry gets again without asking.
    pub fn replayable(&mut self, ask: impl FnOnce(&mut dyn Host) -> Outcome<String>) -> Outcome<String> {
        self.replayed(|entry| !entry.starts_with('\n'), ask)
    }

    /// As [`Effects::replayable`], for the call that `key` describes. No line of input starts as its entry does.
    pub fn replayable_call(
        &mut self,
        key: &str,
        call: impl FnOnce(&mut dyn Host) -> Outcome<String>,
    ) -> Outcome<String> {
        let heading = format!("\n{key}\n");
        let entry =
            self.replayed(|entry| entry.starts_with(&heading), |host| Ok(heading.clone() + &call(host)?))?;
        Ok(entry.get(heading.len()..).unwrap_or_default().to_owned())
    }

    /// A retry may take another course, so it passes over the entries that answer other questions.
    fn replayed(
        &mut self,
        fits: impl Fn(&str) -> bool,
        ask: impl FnOnce(&mut dyn Host) -> Outcome<String>,
    ) -> Outcome<String> {
        let next = self.inputs_used.min(self.inputs.len());
        match self.inputs[next..].iter().position(|entry| fits(entry)) {
            Some(ahead) => self.inputs[next..=next + ahead].rotate_right(1),
            None if self.is_rehearsing => return Err(Stall::new("There is no more input").into()),
            None => self.inputs.insert(next, ask(self.host.as_mut())?),
        }
        self.inputs_used = next + 1;
        Ok(self.inputs[next].clone())
    }

    pub fn change_file(&mut self, path: &str, change: FileChange) -> Outcome<()> {
        if !self.may_write_files {
            return Err(Stall::permanent("A read-only query cannot write files")
                .suggest("Use uypo run or uypo shell")
                .into());
        }
        self.host.check_writable(path.as_ref()).map_err(|error| Stall::of_file("write", path, &error))?;
        self.files.push((path.to_owned(), change));
        Ok(())
    }

    /// A file as it will be once the waiting writes are made.
    pub fn read_file(&mut self, path: &str) -> Outcome<String> {
        let changes: Vec<&FileChange> =
            self.files.iter().filter(|(known, _)| known == path).map(|(_, change)| change).collect();
        let rewritten = changes.iter().rposition(|change| matches!(change, FileChange::Write(_)));
        let mut text = match rewritten.is_none().then(|| self.host.read_file(path.as_ref())) {
            None => String::new(),
            Some(Ok(bytes)) => crate::syntax::decode(path, &bytes)
                .map_err(|fault| Stall::new(format!("Cannot read {path}: {}", fault.message)))?,
            Some(Err(error)) if error.kind() == io::ErrorKind::NotFound && !changes.is_empty() => {
                String::new()
            }
            Some(Err(error)) => return Err(Stall::of_file("read", path, &error).into()),
        };
        for FileChange::Write(part) | FileChange::Append(part) in &changes[rewritten.unwrap_or(0)..] {
            text.push_str(part);
        }
        Ok(text)
    }

    pub fn pending_files(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(|(path, _)| path.as_str())
    }

    /// Makes the waiting file writes, once a top-level statement has completed.
    pub fn complete(&mut self) -> Outcome<()> {
        let mut changes = std::mem::take(&mut self.files).into_iter().peekable();
        self.reset();
        while let Some((path, change)) = changes.next() {
            let appends = matches!(change, FileChange::Append(_));
            let (FileChange::Write(mut text) | FileChange::Append(mut text)) = change;
            while let Some((_, FileChange::Append(more))) =
                changes.next_if(|(next, change)| *next == path && matches!(change, FileChange::Append(_)))
            {
                text.push_str(&more);
            }
            self.host
                .write_file(path.as_ref(), &text, appends)
                .map_err(|error| Error::of_file(path.as_ref(), &error))?;
        }
        Ok(())
    }

    pub fn reset(&mut self) {
        self.output = Output::default();
        self.inputs.clear();
        self.inputs_used = 0;
        self.files.clear();
        self.is_rehearsing = false;
    }
}
