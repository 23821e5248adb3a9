//! The tokens of one fence, with brackets paired as their author most likely meant them.

use crate::syntax::Span;
use crate::syntax::lexer::{Bracket, Kind, Token, code_tokens, tokens};
use std::ops::Range;

pub const OPEN_BRACE: Kind = Kind::Open(Bracket::Curly);
pub const OPEN_PAREN: Kind = Kind::Open(Bracket::Round);
pub const CLOSE_PAREN: Kind = Kind::Close(Bracket::Round);

/// Tokens and bytes that are looked at to tell what kind of statement begins somewhere.
const LOOKAHEAD: usize = 40;
const LOOKAHEAD_BYTES: usize = 400;
/// Open brackets that a closing one may pass on the way to its partner.
const LOOKBACK: usize = 32;

#[derive(Clone, Copy)]
pub struct Word {
    pub kind: Kind,
    pub span: Span,
    pub starts_line: bool,
    /// Of the line it is on.
    pub indent: usize,
    /// For an opening bracket, the index of the closing one.
    pub partner: Option<usize>,
    /// How many lines up to and including its own begin a declaration with an Address.
    pub declarations: usize,
}

pub struct Code<'text> {
    pub text: &'text str,
    pub words: Vec<Word>,
    end: usize,
}

impl<'text> Code<'text> {
    pub fn new(text: &'text str, range: Range<usize>) -> Self {
        let mut code = Code { text, words: Vec::new(), end: range.end };
        let mut from = Some(range.start);
        while let Some(start) = from {
            from = code.read_words(start);
        }
        if !code.pair_brackets(false) {
            code.pair_brackets(true);
        }
        code
    }

    /// Stops after a Text of several lines, which the lexer cannot read, and says where to go on.
    fn read_words(&mut self, start: usize) -> Option<usize> {
        for token in tokens(self.text.get(start..self.end)?) {
            let (from, to) = (start + token.span.start as usize, start + token.span.end as usize);
            let is_url = token.kind == Kind::Comment && self.text[..from].ends_with(':');
            let text_end = (token.kind == Kind::UnclosedText).then(|| self.end_of_long_text(to)).flatten();
            match text_end {
                Some(end) => self.push(Kind::Text, from..end),
                None if is_url => self.push(Kind::Stray, from..to),
                None if token.kind == Kind::Comment => {}
                None => self.push(token.kind, from..to),
            }
            if text_end.is_some() {
                return text_end;
            }
        }
        None
    }

    fn push(&mut self, kind: Kind, range: Range<usize>) {
        let last = self.words.last();
        let gap = &self.text[last.map_or(0, |last| last.span.end as usize)..range.start];
        let margin = gap.rsplit_once('\n').map(|(_, margin)| margin);
        let width = |margin: &str| margin.chars().map(|blank| if blank == '\t' { 4 } else { 1 }).sum();
        let declares = margin.is_some() && begins_declaration(&self.text[range.start..self.end]);
        self.words.push(Word {
            kind,
            span: Span::of(range),
            starts_line: margin.is_some(),
            indent: margin.map(width).or(last.map(|last| last.indent)).unwrap_or(0),
            partner: None,
            declarations: last.map_or(0, |last| last.declarations) + usize::from(declares),
        });
    }

    fn end_of_long_text(&self, line_end: usize) -> Option<usize> {
        let mut offset = line_end + 1;
        for line in self.text.get(offset..self.end)?.split('\n') {
            if begins_definition(line) {
                return None;
            } else if let Some((inside, after)) = line.split_once('"') {
                let after = after.trim_start_matches([' ', ')', ']', '}', ',', '.']).trim();
                return (after.is_empty() || after.starts_with("//")).then_some(offset + inside.len() + 1);
            }
            offset += line.len() + 1;
        }
        None
    }

    /// Says whether all found a partner. If not, it is run again `by_indent`, to put the blame on the right one.
    fn pair_brackets(&mut self, by_indent: bool) -> bool {
        let mut open: Vec<usize> = Vec::new();
        let mut is_balanced = true;
        for index in 0..self.words.len() {
            self.words[index].partner = None;
            let word = self.words[index];
            if self.declares_at(index) {
                // Only a Scope holds declarations at its own indentation.
                let is_left_open =
                    |at: &mut usize| self.words[*at].indent >= word.indent && !self.opens_scope(*at);
                while open.pop_if(is_left_open).is_some() {
                    is_balanced = false;
                }
            }
            match word.kind {
                Kind::Open(_) => open.push(index),
                Kind::Close(bracket) => {
                    let candidates =
                        || open.iter().map(|&at| self.words[at]).enumerate().rev().take(LOOKBACK);
                    let fits = |(_, opener): &(usize, Word)| opener.kind == Kind::Open(bracket);
                    let aligned = candidates()
                        .filter(|(_, opener)| by_indent && word.starts_line && opener.indent == word.indent)
                        .find(fits);
                    let nearest =
                        candidates().find(|entry| fits(entry) || entry.1.kind == OPEN_BRACE).filter(fits);
                    let level = aligned.or(nearest).map(|(level, _)| level);
                    is_balanced &= level.is_some_and(|level| level + 1 == open.len());
                    if let Some(opener) = level.and_then(|level| open.drain(level..).next()) {
                        self.words[opener].partner = Some(index);
                    }
                }
                _ => {}
            }
        }
        is_balanced && open.is_empty()
    }

    fn opens_scope(&self, brace: usize) -> bool {
        let head = brace.saturating_sub(4)..brace;
        self.kind(brace) == OPEN_BRACE && head.into_iter().any(|at| self.word(at) == "Scope")
    }

    /// Whether this word starts a line that declares something at an Address.
    pub fn declares_at(&self, index: usize) -> bool {
        let count = |at: usize| self.words.get(at).map_or(0, |word| word.declarations);
        count(index) > index.checked_sub(1).map_or(0, count)
    }

    pub fn defines_at(&self, index: usize) -> bool {
        begins_definition(self.rest(index))
    }

    /// The text from this word to the end of the fence.
    pub fn rest(&self, index: usize) -> &'text str {
        self.words
            .get(index)
            .and_then(|word| self.text.get(word.span.start as usize..self.end))
            .unwrap_or_default()
    }

    pub fn kind(&self, index: usize) -> Kind {
        self.words.get(index).map_or(Kind::End, |word| word.kind)
    }

    pub fn partner(&self, index: usize) -> Option<usize> {
        self.words.get(index)?.partner
    }

    pub fn word(&self, index: usize) -> &'text str {
        self.slice(index..index + 1)
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        let words = self.words.get(range).unwrap_or_default();
        words.first().zip(words.last()).map(|(first, last)| first.span.to(last.span)).unwrap_or_default()
    }

    pub fn slice(&self, range: Range<usize>) -> &'text str {
        self.text.get(self.span(range).range()).unwrap_or_default()
    }

    /// The words of the range that are inside none of its brackets. A pair is represented by its opener.
    pub fn outermost(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(range.start), |&at| Some(self.partner(at).unwrap_or(at) + 1))
            .take_while(move |&at| at < range.end)
    }

    pub fn find(&self, range: Range<usize>, kinds: &[Kind]) -> Option<usize> {
        self.outermost(range).find(|&at| kinds.contains(&self.kind(at)))
    }
}

/// The first tokens of the first line.
fn opening(text: &str) -> (&str, Vec<Token>) {
    let line = text[..text.floor_char_boundary(LOOKAHEAD_BYTES)].split('\n').next().unwrap_or_default();
    (line, code_tokens(line).take(LOOKAHEAD).collect())
}

/// What follows a leading path such as `A.B`.
fn after_path(tokens: &[Token]) -> &[Token] {
    let is_step =
        |pair: &&[Token; 2]| pair[0].kind == Kind::Dot && matches!(pair[1].kind, Kind::Label | Kind::Digits);
    match tokens.split_first() {
        Some((first, rest)) if first.kind == Kind::Label => {
            &rest[2 * rest.as_chunks::<2>().0.iter().take_while(is_step).count()..]
        }
        _ => &[],
    }
}

/// A triple, or a Structure, Scope, Evolve or entry with its Address.
pub fn begins_declaration(text: &str) -> bool {
    let (line, tokens) = opening(text);
    let kinds: Vec<Kind> = after_path(&tokens).iter().map(|token| token.kind).collect();
    matches!(
        (tokens.first().map(|first| first.text(line)), kinds.as_slice()),
        (Some("Structure"), [Kind::Label, Kind::At, Kind::Digits, ..])
            | (Some("Scope"), [OPEN_PAREN, Kind::Digits, ..])
            | (_, [Kind::At, Kind::Digits, Kind::Define | OPEN_BRACE, ..])
            | (_, [Kind::Define, OPEN_PAREN, Kind::Label, Kind::Comma, Kind::Digits, ..])
    )
}

/// A declaration, `Path := …` or `Path : …`. The space before the colon tells an assertion from prose.
pub fn begins_definition(text: &str) -> bool {
    let (line, tokens) = opening(text);
    match after_path(&tokens).first() {
        Some(token) if token.kind == Kind::Define => true,
        Some(token) if token.kind == Kind::Colon => line[..token.span.start as usize].ends_with([' ', '\t']),
        _ => begins_declaration(line),
    }
}
