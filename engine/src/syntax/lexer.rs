//! Splits text into tokens. It never fails: what is no part of the language becomes a token that says so.

use super::Span;
use super::labels::{continues_label, starts_label};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Label,
    Variable,
    /// A whole dotted run, with its sign and exponent.
    Digits,
    Text,
    Identity,
    /// A dot that joins two terms.
    Dot,
    /// A dot before white space, a comment, `}` or the end.
    Stop,
    Ellipsis,
    Comma,
    Colon,
    Define,
    Equals,
    At,
    Arrow,
    RuleArrow,
    Bar,
    Open(Bracket),
    Close(Bracket),
    Comment,
    /// An infix operator of other languages.
    Operator,
    UnclosedText,
    /// Digits run together with letters.
    DigitsThenLetters,
    Stray,
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    Round,
    Square,
    Curly,
}

impl Bracket {
    pub fn closer(self) -> char {
        match self {
            Bracket::Round => ')',
            Bracket::Square => ']',
            Bracket::Curly => '}',
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub span: Span,
    /// No other token comes before it on its line.
    pub starts_line: bool,
}

impl Token {
    pub fn text(self, source: &str) -> &str {
        source.get(self.span.range()).unwrap_or_default()
    }
}

/// Every token, comments included.
pub fn tokens(text: &str) -> impl Iterator<Item = Token> + '_ {
    let mut rest = text;
    std::iter::from_fn(move || {
        let trimmed = rest.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{FEFF}');
        let starts_line = rest.len() == text.len() || rest[..rest.len() - trimmed.len()].contains('\n');
        let start = text.len() - trimmed.len();
        let is_shebang = start == 0 && trimmed.starts_with("#!");
        let (kind, length) = if is_shebang { comment(trimmed) } else { next_token(trimmed)? };
        rest = trimmed.get(length..)?;
        Some(Token { kind, span: Span::of(start..start + length), starts_line })
    })
}

/// Every token but comments.
pub fn code_tokens(text: &str) -> impl Iterator<Item = Token> + '_ {
    tokens(text).filter(|token| token.kind != Kind::Comment)
}

fn next_token(text: &str) -> Option<(Kind, usize)> {
    let first = text.chars().next()?;
    Some(match text.as_bytes() {
        _ if starts_label(first) => (Kind::Label, word_end(text, 0)),
        [b'0'..=b'9', ..] | [b'-', b'0'..=b'9', ..] => digits(text),
        [b'"', ..] => quoted(text),
        [b'/', b'/', ..] => comment(text),
        [b'.', b'.', b'.', ..] => (Kind::Ellipsis, 3),
        [b'.'] | [b'.', b'}', ..] | [b'.', b'/', b'/', ..] => (Kind::Stop, 1),
        [b'.', ..] if text[1..].starts_with(char::is_whitespace) => (Kind::Stop, 1),
        [b'.', ..] => (Kind::Dot, 1),
        [b'?', ..] if text[1..].starts_with(starts_label) => (Kind::Variable, word_end(text, 1)),
        [b'#', b'0'..=b'9', ..] => (Kind::Identity, word_end(text, 1)),
        [b':', b'=', ..] => (Kind::Define, 2),
        [b'-', b'>', ..] => (Kind::Arrow, 2),
        [b'<', b'-', ..] => (Kind::RuleArrow, 2),
        [b'=' | b'!' | b'<' | b'>' | b'+' | b'-' | b'*' | b'/', b'=', ..]
        | [b'&', b'&', ..]
        | [b'|', b'|', ..]
        | [b'*', b'*', ..] => (Kind::Operator, 2),
        _ => (single(first), first.len_utf8()),
    })
}

fn single(character: char) -> Kind {
    match character {
        ',' => Kind::Comma,
        ':' => Kind::Colon,
        '=' => Kind::Equals,
        '@' => Kind::At,
        '|' => Kind::Bar,
        '(' => Kind::Open(Bracket::Round),
        '[' => Kind::Open(Bracket::Square),
        '{' => Kind::Open(Bracket::Curly),
        ')' => Kind::Close(Bracket::Round),
        ']' => Kind::Close(Bracket::Square),
        '}' => Kind::Close(Bracket::Curly),
        '+' | '-' | '*' | '/' | '%' | '^' | '<' | '>' | '!' | '&' | '×' | '÷' | '≤' | '≥' | '≠' => {
            Kind::Operator
        }
        _ => Kind::Stray,
    }
}

fn word_end(text: &str, from: usize) -> usize {
    text[from..].find(|character| !continues_label(character)).map_or(text.len(), |length| from + length)
}

fn comment(text: &str) -> (Kind, usize) {
    (Kind::Comment, text.find('\n').unwrap_or(text.len()))
}

fn digits(text: &str) -> (Kind, usize) {
    let bytes = text.as_bytes();
    let run_end = |from: usize| from + bytes[from..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let mut end = run_end(1);
    while let [b'.', b'0'..=b'9', ..] = bytes[end..] {
        end = run_end(end + 1);
    }
    if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = bytes[end..] {
        end = run_end(end + 2);
    }
    match word_end(text, end) {
        longer if longer > end => (Kind::DigitsThenLetters, longer),
        _ => (Kind::Digits, end),
    }
}

fn quoted(text: &str) -> (Kind, usize) {
    let mut escaped = false;
    for (at, byte) in text.bytes().enumerate().skip(1) {
        match byte {
            b'\n' => return (Kind::UnclosedText, at),
            b'"' if !escaped => return (Kind::Text, at + 1),
            _ => escaped = byte == b'\\' && !escaped,
        }
    }
    (Kind::UnclosedText, text.len())
}
