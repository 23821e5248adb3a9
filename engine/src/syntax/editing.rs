//! What an editor asks about text that need not parse: its colours, whether it is finished, whether it changed.

use super::is_reserved;
use super::lexer::{Bracket, Kind, Token, code_tokens, tokens};
use std::ops::Range;
use unicode_normalization::UnicodeNormalization;

/// What a stretch of source is, for colouring it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenClass {
    /// A reserved Label, or a word of the Grammar that steers a chain.
    Keyword,
    Label,
    Variable,
    Number,
    /// An Address or an identity.
    Address,
    Text,
    Comment,
    Operator,
    Punctuation,
    /// No part of the language.
    Error,
}

const STEERING_WORDS: [&str; 14] = [
    "Then", "Else", "When", "Cycle", "Times", "While", "Break", "Skip", "Return", "Yield", "Try", "Must",
    "With", "Import",
];

/// The byte range and class of each token, in order. Only white space lies between them.
pub fn highlight(text: &str) -> Vec<(Range<usize>, TokenClass)> {
    let mut previous = Kind::End;
    let classify = |token: Token| {
        let word = token.text(text);
        let follows_pointer = matches!(std::mem::replace(&mut previous, token.kind), Kind::At | Kind::Arrow);
        let class = match token.kind {
            Kind::Label if is_reserved(word) || STEERING_WORDS.contains(&word) => TokenClass::Keyword,
            Kind::Label => TokenClass::Label,
            Kind::Variable => TokenClass::Variable,
            Kind::Digits if follows_pointer || word.matches('.').count() > 1 => TokenClass::Address,
            Kind::Digits => TokenClass::Number,
            Kind::Identity => TokenClass::Address,
            Kind::Text | Kind::UnclosedText => TokenClass::Text,
            Kind::Comment => TokenClass::Comment,
            Kind::Colon
            | Kind::Define
            | Kind::Equals
            | Kind::At
            | Kind::Arrow
            | Kind::RuleArrow
            | Kind::Bar => TokenClass::Operator,
            Kind::Dot | Kind::Stop | Kind::Ellipsis | Kind::Comma | Kind::Open(_) | Kind::Close(_) => {
                TokenClass::Punctuation
            }
            Kind::Operator | Kind::DigitsThenLetters | Kind::Stray | Kind::End => TokenClass::Error,
        };
        (token.span.range(), class)
    };
    tokens(text).map(classify).collect()
}

/// False if the text stops where a further line could finish it. A fault counts as complete, so that it is reported.
pub fn is_complete(text: &str) -> bool {
    Completeness::default().is_complete_with(text)
}

/// [`is_complete`] for text that arrives a line at a time, without reading the earlier lines again.
#[derive(Clone, Debug, Default)]
pub struct Completeness {
    open: Vec<Bracket>,
    last_two: [&'static str; 2],
    awaits_body: bool,
}

impl Completeness {
    /// Takes in one or more whole lines, and says whether all the text so far is complete.
    pub fn is_complete_with(&mut self, lines: &str) -> bool {
        const TELLING: [&str; 5] = ["Structure", "Then", "Else", ".", "|"];
        let Completeness { open, last_two, awaits_body } = self;
        let mut open_before_line = open.len();
        for (index, token) in code_tokens(lines).enumerate() {
            let starts_line = token.starts_line || index == 0;
            if starts_line {
                open_before_line = open.len();
                *awaits_body = false;
            }
            match token.kind {
                Kind::Label if last_two[1] == "Structure" && !starts_line => *awaits_body = true,
                Kind::Open(bracket) => {
                    open.push(bracket);
                    *awaits_body = false;
                }
                Kind::Close(bracket) => {
                    // A brace also closes any `(` or `[` that was forgotten inside it.
                    while bracket == Bracket::Curly && open.pop_if(|last| *last != bracket).is_some() {}
                    open.pop_if(|last| *last != Bracket::Curly || bracket == Bracket::Curly);
                }
                // It has swallowed whatever closed the brackets of its own line.
                Kind::UnclosedText => open.truncate(open_before_line),
                _ => {}
            }
            let word = TELLING.into_iter().find(|word| *word == token.text(lines));
            *last_two = [last_two[1], word.unwrap_or_default()];
        }
        open.is_empty() && !*awaits_body && !matches!(last_two, ["Then" | "Else", "."] | [_, "|"])
    }
}

/// Whether two texts have the same tokens, whatever their spacing and comments.
pub fn same_code(a: &str, b: &str) -> bool {
    if a == b {
        return true;
    }
    let (mut left, mut right) = (code_tokens(a), code_tokens(b));
    loop {
        let (x, y) = match (left.next(), right.next()) {
            (Some(x), Some(y)) => (x, y),
            (x, y) => return x.is_none() && y.is_none(),
        };
        let same_label = || x.kind == Kind::Label && x.text(a).nfc().eq(y.text(b).nfc());
        if x.kind != y.kind || (x.text(a) != y.text(b) && !same_label()) {
            return false;
        }
    }
}
