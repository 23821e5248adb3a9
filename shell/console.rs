//! Standard output and standard error: buffered, in the order written, with colour and width on a terminal.

use crate::spinner::Spinner;
use nu_ansi_term::Style;
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::rc::Rc;
use uypo_engine::{Stream, printable};

const BUFFER_BYTES: usize = 64 << 10;
/// Past this, even held output is written, so that a statement that emits without end cannot fill memory.
const MOST_HELD_BYTES: usize = 32 << 20;

/// Clones share one buffer. As a [`Write`], it is standard output.
#[derive(Clone)]
pub struct Console(Rc<Streams>);

struct Streams {
    out_is_terminal: bool,
    error_is_terminal: bool,
    allows_colour: bool,
    can_move_cursor: bool,
    spinner: Spinner,
    /// Runs of bytes for one stream, oldest first.
    waiting: RefCell<Vec<(Stream, Vec<u8>)>>,
    waiting_bytes: Cell<usize>,
    is_held: Cell<bool>,
}

impl Console {
    pub fn new() -> Console {
        let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
        let (out_is_terminal, error_is_terminal) = (io::stdout().is_terminal(), io::stderr().is_terminal());
        let can_move_cursor = out_is_terminal && error_is_terminal && !is_dumb;
        Console(Rc::new(Streams {
            out_is_terminal,
            error_is_terminal,
            can_move_cursor,
            spinner: Spinner::new(can_move_cursor),
            allows_colour: !is_dumb && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()),
            waiting: RefCell::default(),
            waiting_bytes: Cell::new(0),
            is_held: Cell::new(false),
        }))
    }

    pub fn is_terminal(&self, stream: Stream) -> bool {
        if stream == Stream::Out { self.0.out_is_terminal } else { self.0.error_is_terminal }
    }

    /// Whether both streams go to a terminal that can redraw a line.
    pub fn can_move_cursor(&self) -> bool {
        self.0.can_move_cursor
    }

    pub fn spinner(&self) -> &Spinner {
        &self.0.spinner
    }

    pub fn has_colour(&self, stream: Stream) -> bool {
        self.0.allows_colour && self.is_terminal(stream)
    }

    /// In cells; absent when standard output is no terminal.
    pub fn width(&self) -> Option<usize> {
        let size = self.0.out_is_terminal.then(terminal_size::terminal_size).flatten();
        size.map(|(width, _)| usize::from(width.0))
    }

    /// The text in this style, if the stream has colour.
    pub fn paint(&self, stream: Stream, style: Style, text: &str) -> String {
        if self.has_colour(stream) { style.paint(text).to_string() } else { text.to_owned() }
    }

    /// A line on standard output. Stored text must have been through `printable`.
    pub fn say(&self, line: impl Display) -> io::Result<()> {
        self.line(Stream::Out, &line.to_string())
    }

    /// A line on standard error. Stored text must have been through `printable`.
    pub fn note(&self, line: impl Display) -> io::Result<()> {
        self.line(Stream::Error, &line.to_string())
    }

    /// A line of a program's own: exact in a file or a pipe, harmless on a terminal.
    pub fn emit(&self, stream: Stream, line: &str) -> io::Result<()> {
        if self.is_terminal(stream) { self.line(stream, &harmless(line)) } else { self.line(stream, line) }
    }

    pub fn line(&self, stream: Stream, line: &str) -> io::Result<()> {
        self.append(stream, line.as_bytes());
        self.append(stream, b"\n");
        self.flush_if_due(stream)
    }

    /// While held, output waits for [`Console::flush`], since it may tell of commits that are not yet durable.
    pub fn hold(&self, is_held: bool) {
        self.0.is_held.set(is_held);
    }

    pub fn is_empty(&self) -> bool {
        self.0.waiting_bytes.get() == 0
    }

    pub fn is_full(&self) -> bool {
        self.0.waiting_bytes.get() >= BUFFER_BYTES
    }

    /// Forgets what has not been written.
    pub fn discard(&self) {
        self.0.waiting_bytes.set(0);
        self.0.waiting.take();
    }

    pub fn flush(&self) -> io::Result<()> {
        self.0.waiting_bytes.set(0);
        let write = |(stream, bytes): &(Stream, Vec<u8>)| match stream {
            Stream::Out => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
            _ => io::stderr().write_all(bytes),
        };
        self.0.spinner.aside(|| self.0.waiting.take().iter().try_for_each(write))
    }

    fn append(&self, stream: Stream, bytes: &[u8]) {
        self.0.waiting_bytes.update(|count| count + bytes.len());
        let mut waiting = self.0.waiting.borrow_mut();
        match waiting.last_mut() {
            Some((last, run)) if *last == stream => run.extend_from_slice(bytes),
            _ => waiting.push((stream, bytes.to_vec())),
        }
    }

    fn flush_if_due(&self, stream: Stream) -> io::Result<()> {
        let is_due = if self.0.is_held.get() {
            self.0.waiting_bytes.get() >= MOST_HELD_BYTES
        } else {
            self.is_full() || self.is_terminal(stream)
        };
        if is_due { self.flush() } else { Ok(()) }
    }
}

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.append(Stream::Out, bytes);
        self.flush_if_due(Stream::Out).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        if self.0.is_held.get() { Ok(()) } else { Console::flush(self) }
    }
}

/// As `printable`, but newlines and tabs stay.
pub fn harmless(text: &str) -> Cow<'_, str> {
    const KEPT: [char; 2] = ['\n', '\t'];
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~' | b'\n' | b'\t')) {
        return text.into();
    }
    let part = |part: &str| {
        let (before, kept) = part.split_at(part.trim_end_matches(KEPT).len());
        printable(before) + kept
    };
    text.split_inclusive(KEPT).map(part).collect::<String>().into()
}
