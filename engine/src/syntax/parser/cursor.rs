//! The parser's place among the tokens, its depth, and the errors so far.

use super::checks::Claims;
use crate::syntax::lexer::{Bracket, Kind, Token, code_tokens};
use crate::syntax::limits::{MAX_DIAGNOSTICS, MAX_NESTING};
use crate::syntax::{Diagnostic, Source, Span};

/// Proof that an error has been recorded.
pub struct Reported(());

pub type Parsed<T> = Result<T, Reported>;

/// One level of nesting needs far less than this, even unoptimised.
const STACK_MARGIN: usize = 128 << 10;
const STACK_SEGMENT: usize = 2 << 20;

pub struct Cursor<'source> {
    pub source: &'source Source,
    pub claims: Claims,
    /// Levels of nesting in the tallest thing finished so far within the current chain.
    pub height: usize,
    tokens: Vec<Token>,
    /// For each bracket, the index of its partner.
    partners: Vec<Option<u32>>,
    position: usize,
    depth: usize,
    /// Directly inside `(` or `[`, where nothing ends a statement.
    runs_on: bool,
    errors: Vec<Diagnostic>,
    has_given_up: bool,
}

impl<'source> Cursor<'source> {
    pub fn new(source: &'source Source) -> Self {
        Cursor {
            source,
            claims: Claims::default(),
            height: 0,
            tokens: Vec::new(),
            partners: Vec::new(),
            position: 0,
            depth: 0,
            runs_on: false,
            errors: Vec::new(),
            has_given_up: false,
        }
    }

    /// Reads the tokens. Braces outrank the other brackets, so a forgotten `)` does not spoil the block around it.
    pub fn pair_brackets(&mut self, part: Span) -> Parsed<()> {
        let mut open: Vec<(Bracket, usize)> = Vec::new();
        for (index, token) in tokens_of(self.source, part).enumerate() {
            self.tokens.push(token);
            self.partners.push(None);
            match token.kind {
                Kind::Open(_) if open.len() == MAX_NESTING => return Err(self.too_deep(token.span)),
                Kind::Open(bracket) => open.push((bracket, index)),
                Kind::Close(bracket) => {
                    let level = open.iter().rposition(|(kind, _)| [bracket, Bracket::Curly].contains(kind));
                    if let Some(level) = level.filter(|&level| open[level].0 == bracket) {
                        self.partners[open[level].1] = Some(index as u32);
                        self.partners[index] = Some(open[level].1 as u32);
                        open.truncate(level);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn peek(&self) -> Token {
        self.ahead(0)
    }

    pub fn ahead(&self, distance: usize) -> Token {
        match self.tokens.get(self.position + distance) {
            Some(token) if !self.has_given_up => *token,
            _ => {
                let end = self.tokens.last().map_or(0, |last| last.span.end);
                Token { kind: Kind::End, span: Span { start: end, end }, starts_line: true }
            }
        }
    }

    pub fn previous(&self) -> Token {
        self.position.checked_sub(1).and_then(|index| self.tokens.get(index)).copied().unwrap_or(self.peek())
    }

    pub fn text(&self, token: Token) -> &'source str {
        token.text(&self.source.text)
    }

    pub fn advance(&mut self) -> Token {
        let token = self.peek();
        self.position += usize::from(token.kind != Kind::End);
        token
    }

    pub fn eat(&mut self, kind: Kind) -> bool {
        let found = self.peek().kind == kind;
        if found {
            self.advance();
        }
        found
    }

    /// The kind of the next token, or `End` if a newline ends the statement first.
    pub fn next_in_statement(&self) -> Kind {
        let token = self.peek();
        if token.starts_line && !self.runs_on { Kind::End } else { token.kind }
    }

    pub fn eat_in_statement(&mut self, kind: Kind) -> bool {
        self.next_in_statement() == kind && self.eat(kind)
    }

    pub fn runs_on(&self) -> bool {
        self.runs_on
    }

    pub fn has_partner(&self, index: usize) -> bool {
        self.partner(index).is_some()
    }

    fn partner(&self, index: usize) -> Option<usize> {
        self.partners.get(index).copied().flatten().map(|partner| partner as usize)
    }

    /// From the start of `first` to the end of the last token taken.
    pub fn since(&self, first: Span) -> Span {
        first.to(self.previous().span)
    }

    /// Runs `rule` one level further in.
    pub fn nested<T>(&mut self, runs_on: bool, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(self.too_deep(self.previous().span));
        }
        let outer_runs_on = std::mem::replace(&mut self.runs_on, runs_on);
        let outer_height = std::mem::take(&mut self.height);
        self.depth += 1;
        let result = stacker::maybe_grow(STACK_MARGIN, STACK_SEGMENT, || rule(self));
        self.depth -= 1;
        self.height = outer_height.max(self.height + 1);
        self.runs_on = outer_runs_on;
        result
    }

    pub fn check_height(&mut self, span: Span) -> Parsed<()> {
        if self.depth + self.height > MAX_NESTING { Err(self.too_deep(span)) } else { Ok(()) }
    }

    fn too_deep(&mut self, span: Span) -> Reported {
        let message = format!("this is nested deeper than the limit of {MAX_NESTING} levels");
        let reported = self.error(span, message, "give the inner parts Labels of their own, and use those");
        self.has_given_up = true;
        reported
    }

    /// Records an error. An empty `help` is left out.
    pub fn error(&mut self, span: Span, message: impl Into<String>, help: &str) -> Reported {
        if !self.has_given_up {
            let error = Diagnostic::error(self.source, span, message);
            self.errors.push(if help.is_empty() { error } else { error.with_help(help) });
            self.has_given_up = self.errors.len() == MAX_DIAGNOSTICS;
        }
        Reported(())
    }

    /// Moves past the rest of the faulty statement that began at token `start`, whole brackets at a time.
    pub fn recover(&mut self, start: usize, separator: Kind) {
        let fault = self.position.max(start + 1);
        let mut index = start;
        while let Some(token) = self.tokens.get(index) {
            let begins_another = token.starts_line && token.kind != Kind::Dot;
            if index >= fault && (begins_another || token.kind == separator) {
                break;
            }
            index = match self.partner(index) {
                Some(closer) if closer > index => closer + 1,
                Some(_) if index > start => break,
                _ => index + 1,
            };
        }
        self.position = index;
    }

    pub fn into_errors(mut self) -> Vec<Diagnostic> {
        self.errors.sort_by_key(|error| (error.line, error.column));
        if self.errors.len() == MAX_DIAGNOSTICS {
            let message = format!("stopped after {MAX_DIAGNOSTICS} errors; there may be more");
            self.errors.push(Diagnostic::about_file(&self.source.name, message));
        }
        self.errors
    }
}

/// The tokens of part of a source, leaving out what is between the brackets of each `Saved` statement.
fn tokens_of(source: &Source, part: Span) -> impl Iterator<Item = Token> {
    let text = source.slice(part);
    let (mut follows_saved, mut in_saved_head, mut depth) = (false, false, 0_usize);
    let kept = code_tokens(text).filter(move |token| {
        if depth > 0 {
            depth += usize::from(token.kind == Kind::Open(Bracket::Round));
            depth -= usize::from(token.kind == Kind::Close(Bracket::Round));
            return depth == 0;
        }
        depth = usize::from(in_saved_head && token.kind == Kind::Open(Bracket::Round));
        in_saved_head = !token.starts_line
            && match token.kind {
                Kind::Label => in_saved_head || follows_saved,
                Kind::Text | Kind::At | Kind::Digits | Kind::Identity => in_saved_head,
                _ => false,
            };
        follows_saved = token.kind == Kind::Label && token.text(text) == "Saved";
        true
    });
    kept.map(move |token| Token {
        span: Span { start: part.start + token.span.start, end: part.start + token.span.end },
        ..token
    })
}
