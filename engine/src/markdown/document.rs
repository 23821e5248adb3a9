//! Finds the fences, and the prose under each heading.
//!
//! A CommonMark parser will not do: after one forgotten fence it swaps prose and code for the rest of the file.

use super::Reason;
use super::ledger::Ledger;
use super::words::{begins_declaration, begins_definition};
use crate::syntax::Span;
use std::ops::Range;

/// Each Structure under a heading holds its own copy of the prose.
const LONGEST_DOC: usize = 16 << 10;

pub struct Document {
    /// The source with the `>` before quoted code blanked out. Offsets are those of the source.
    pub text: String,
    pub fences: Vec<Fence>,
    /// The prose before the first heading, then that under each.
    pub sections: Vec<String>,
}

pub struct Fence {
    pub code: Range<usize>,
    pub section: usize,
}

#[derive(Clone, Copy)]
struct Line<'text> {
    start: usize,
    text: &'text str,
}

impl<'text> Line<'text> {
    fn span(self) -> Span {
        Span::of(self.start..self.start + self.text.len())
    }

    /// Without indentation and quotation marks.
    fn content(self) -> &'text str {
        self.text.trim_start_matches([' ', '\t', '>', '\u{FEFF}']).trim()
    }

    fn is_heading(self) -> bool {
        let title = self.text.trim_start_matches('#');
        (1..=6).contains(&(self.text.len() - title.len())) && title.starts_with(char::is_whitespace)
    }

    fn is_rule(self) -> bool {
        let content = self.content();
        content.len() >= 3 && ['-', '=', '*', '_'].iter().any(|mark| content.trim_matches(*mark).is_empty())
    }

    /// The run of backticks or tildes, and the language after it.
    fn fence(self) -> Option<(&'text str, &'text str)> {
        let content = self.content();
        let bullet =
            content.trim_start_matches(|c: char| c.is_ascii_digit()).strip_prefix(['-', '*', '+', '.', ')']);
        let content = bullet.filter(|rest| rest.starts_with(' ')).map_or(content, str::trim_start);
        let mark = content.chars().next().filter(|mark| matches!(mark, '`' | '~'))?;
        let info = content.trim_start_matches(mark);
        let run = &content[..content.len() - info.len()];
        let language =
            info.split(|c: char| c.is_whitespace() || "{}.,:".contains(c)).find(|word| !word.is_empty());
        (run.len() >= 3 && !info.contains(mark)).then_some((run, language.unwrap_or_default()))
    }
}

pub fn scan(ledger: &mut Ledger) -> Document {
    let text = &ledger.source.text;
    let starts = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1));
    let lines: Vec<Line> = starts.zip(text.split('\n')).map(|(start, text)| Line { start, text }).collect();
    let last_comment_end = text.rfind("-->").unwrap_or(0);
    let mut document = Document { text: text.clone(), fences: Vec::new(), sections: Vec::new() };
    let mut prose: Vec<&str> = Vec::new();
    let mut index = 0;
    while let Some(&line) = lines.get(index) {
        index += 1;
        let is_underlined = lines.get(index).is_some_and(|next| next.is_rule())
            && prose.last().is_none_or(|above| above.is_empty())
            && line.text.starts_with(char::is_alphanumeric)
            && !line.text.trim_end().ends_with('.');
        if let Some((run, language)) = line.fence() {
            // A lead-in such as "**Usage:**" means nothing without its code.
            while prose.pop_if(|last| last.is_empty()).is_some() {}
            prose.pop_if(|last| last.starts_with("**") && last.ends_with(":**"));
            prose.push("");
            index = read_fence(&mut document, ledger, &lines, index, run, language);
        } else if line.is_heading() || is_underlined {
            document.sections.push(join_prose(&std::mem::take(&mut prose)));
        } else if line.content().starts_with("<!--") && line.start < last_comment_end {
            index += lines[index - 1..].iter().take_while(|line| !line.text.contains("-->")).count();
        } else if !line.is_rule() {
            if begins_declaration(line.content()) {
                let help = "put it between two lines of three backticks";
                ledger.warn(line.span(), "this declaration is outside any fence, so it is not loaded", help);
            }
            prose.push(line.text.trim_end());
        }
    }
    document.sections.push(join_prose(&prose));
    document
}

/// Reads the fence whose code starts at line `first`, and gives the line at which prose resumes.
fn read_fence(
    document: &mut Document,
    ledger: &mut Ledger,
    lines: &[Line],
    first: usize,
    run: &str,
    language: &str,
) -> usize {
    let opener = lines[first - 1];
    let (length, is_closed) = extent(&lines[first..], run);
    if !is_closed {
        ledger.warn(
            opener.span(),
            "this fence is never closed",
            format!("end its code with a line of {run}"),
        );
    }
    let body = &lines[first..first + length];
    let is_quoted = opener.text.trim_start().starts_with('>');
    for (line, index) in body.iter().zip(first..) {
        let code = if is_quoted { line.content() } else { line.text.trim() };
        if !code.is_empty() && !code.starts_with("//") {
            ledger.count_as_code(index);
        }
        if is_quoted {
            let marks = line.text.len() - line.text.trim_start_matches([' ', '>']).len();
            document.text.replace_range(line.start..line.start + marks, &" ".repeat(marks));
        }
    }
    if let (Some(top), Some(bottom)) = (body.first(), body.last()) {
        let span = top.span().to(bottom.span());
        if ["", "uypocode", "upc"].iter().any(|name| name.eq_ignore_ascii_case(language)) {
            document.fences.push(Fence { code: span.range(), section: document.sections.len() });
        } else {
            ledger.pass_over(span, Reason::OtherLanguage);
        }
    }
    first + length + usize::from(is_closed)
}

/// How many lines are code, and whether a closing fence follows them.
fn extent(lines: &[Line], run: &str) -> (usize, bool) {
    let mut first_prose = None;
    let mut previous = "";
    for (index, line) in lines.iter().enumerate() {
        if let Some((_, language)) = line.fence().filter(|(other, _)| other.starts_with(run)) {
            let next = lines.get(index + 1).map_or("", |next| next.content());
            let is_introduced = previous.is_empty() || previous.trim_end_matches('*').ends_with(':');
            let opens_another = !language.is_empty()
                || begins_definition(next)
                || (first_prose.is_some() && is_introduced && !next.is_empty());
            return if opens_another { (first_prose.unwrap_or(index), false) } else { (index, true) };
        }
        if previous.is_empty() && (line.is_heading() || line.is_rule() || line.text.starts_with("**")) {
            first_prose.get_or_insert(index);
        }
        previous = line.content();
    }
    (first_prose.unwrap_or(lines.len()), false)
}

fn join_prose(lines: &[&str]) -> String {
    let paragraphs = lines.split(|line| line.is_empty()).filter(|paragraph| !paragraph.is_empty());
    let mut prose = paragraphs.map(|paragraph| paragraph.join("\n")).collect::<Vec<_>>().join("\n\n");
    if prose.len() > LONGEST_DOC {
        prose.truncate(prose.floor_char_boundary(LONGEST_DOC));
        prose.push('…');
    }
    prose
}
