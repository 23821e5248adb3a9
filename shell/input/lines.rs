//! Numbered lines of input, with a look ahead that never waits long.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufRead, IsTerminal, Read};
use std::rc::Rc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::Duration;

const CHUNK_BYTES: usize = 64 << 10;
/// The same as the limit on one source.
pub const LONGEST_ENTRY_BYTES: usize = 256 << 20;
/// A writer that sends this much at once is copying a file, not waiting for an answer.
const BULK_BYTES: usize = 4 << 10;
const PATIENCE_IN_BULK: Duration = Duration::from_secs(1);
const PATIENCE_IN_DIALOGUE: Duration = Duration::from_millis(5);

pub struct Line {
    pub number: u32,
    /// Without the line ending.
    pub bytes: Vec<u8>,
}

/// Clones share one position.
#[derive(Clone)]
pub struct Lines(Rc<RefCell<Reader>>);

#[derive(Default)]
struct Reader {
    /// Started on first need, so that a program that reads nothing leaves standard input alone.
    chunks: Option<Receiver<io::Result<Vec<u8>>>>,
    ready: VecDeque<Line>,
    partial: Vec<u8>,
    count: u32,
    is_in_bulk: bool,
    has_ended: bool,
}

impl Lines {
    pub fn of_standard_input() -> Lines {
        Lines(Rc::default())
    }

    pub fn of_text(text: &str) -> Lines {
        let mut reader = Reader::default();
        reader.take_in(text.as_bytes());
        reader.end();
        Lines(Rc::new(RefCell::new(reader)))
    }

    /// Whether [`Lines::next`] would answer without waiting.
    pub fn is_ready(&self) -> bool {
        let reader = self.0.borrow();
        reader.has_ended || !reader.ready.is_empty()
    }

    pub fn next(&self) -> io::Result<Option<Line>> {
        while !self.is_ready() {
            let mut reader = self.0.borrow_mut();
            if reader.chunks.is_none() && io::stdin().is_terminal() {
                return reader.typed_line();
            }
            reader.receive(Duration::MAX)?;
        }
        Ok(self.0.borrow_mut().ready.pop_front())
    }

    /// Asks something of a line still to come. Gives nothing at the end, or if the writer has paused, since
    /// it may be waiting for an answer to what it has sent.
    pub fn peek<T>(&self, ahead: usize, ask: impl FnOnce(&[u8]) -> T) -> io::Result<Option<T>> {
        let mut reader = self.0.borrow_mut();
        while reader.ready.len() <= ahead && !reader.has_ended && reader.chunks.is_some() {
            let patience = if reader.is_in_bulk { PATIENCE_IN_BULK } else { PATIENCE_IN_DIALOGUE };
            if !reader.receive(patience)? {
                break;
            }
        }
        Ok(reader.ready.get(ahead).map(|line| ask(&line.bytes)))
    }
}

impl Reader {
    /// A terminal is never read ahead, since the line editor needs the keys that follow.
    fn typed_line(&mut self) -> io::Result<Option<Line>> {
        let mut bytes = Vec::new();
        io::stdin().lock().read_until(b'\n', &mut bytes)?;
        self.take_in(&bytes);
        if !self.partial.is_empty() {
            self.end_line();
        }
        Ok(self.ready.pop_front())
    }

    /// Says whether anything came in time.
    fn receive(&mut self, patience: Duration) -> io::Result<bool> {
        match self.chunks.get_or_insert_with(read_in_background).recv_timeout(patience) {
            Ok(chunk) => self.take_in(&chunk?),
            Err(RecvTimeoutError::Disconnected) => self.end(),
            Err(RecvTimeoutError::Timeout) => return Ok(false),
        }
        if self.partial.len() > LONGEST_ENTRY_BYTES {
            let limit = LONGEST_ENTRY_BYTES >> 20;
            return Err(io::Error::other(format!("a line is over the limit of {limit} MiB; split it")));
        }
        Ok(true)
    }

    fn take_in(&mut self, chunk: &[u8]) {
        self.is_in_bulk = chunk.len() >= BULK_BYTES;
        for piece in chunk.split_inclusive(|byte| *byte == b'\n') {
            self.partial.extend_from_slice(piece);
            if self.partial.pop_if(|last| *last == b'\n').is_some() {
                self.end_line();
            }
        }
    }

    fn end_line(&mut self) {
        let mut bytes = std::mem::take(&mut self.partial);
        bytes.pop_if(|last| *last == b'\r');
        if let (0, Some(unmarked)) = (self.count, bytes.strip_prefix("\u{FEFF}".as_bytes())) {
            bytes = unmarked.to_vec();
        }
        self.count = self.count.saturating_add(1);
        self.ready.push_back(Line { number: self.count, bytes });
    }

    fn end(&mut self) {
        self.has_ended = true;
        if !self.partial.is_empty() {
            self.end_line();
        }
    }
}

fn read_in_background() -> Receiver<io::Result<Vec<u8>>> {
    let (sender, receiver) = sync_channel(2);
    std::thread::spawn(move || {
        let mut buffer = vec![0; CHUNK_BYTES];
        loop {
            let chunk = match io::stdin().read(&mut buffer) {
                Ok(0) => return,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                read => read.map(|count| buffer[..count].to_vec()),
            };
            let has_failed = chunk.is_err();
            if sender.send(chunk).is_err() || has_failed {
                return;
            }
        }
    });
    receiver
}
