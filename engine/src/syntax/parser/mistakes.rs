//! Words for a token that is out of place, including the habits of other languages and of word processors.

use super::cursor::{Cursor, Reported};
use crate::syntax::Span;
use crate::syntax::lexer::{Bracket, Kind, Token};

pub fn unclosed(cursor: &mut Cursor, opener: Token, bracket: Bracket) -> Reported {
    let message = format!("this `{}` is never closed: expected `{}`", cursor.text(opener), bracket.closer());
    cursor.error(opener.span, message, "")
}

/// Reports that the next token is not the `expected` one.
pub fn unexpected(cursor: &mut Cursor, expected: &str) -> Reported {
    let (previous, token) = (cursor.previous(), cursor.peek());
    let text = shortened(cursor.text(token));
    let is_first = cursor.position() == 0;
    let left_hanging =
        matches!(previous.kind, Kind::Define | Kind::Equals | Kind::Colon | Kind::At | Kind::Arrow);
    let begins_statement = token.starts_line && cursor.next_in_statement() == Kind::End;
    if token.kind == Kind::End
        || (begins_statement && !is_first && (left_hanging || token.kind == Kind::Label))
    {
        let end = Span { start: previous.span.end, end: previous.span.end };
        let what = if token.kind == Kind::End { "input" } else { "line" };
        return cursor.error(end, format!("expected {expected}, found the end of the {what}"), "");
    }
    let follows_value = !is_first
        && !begins_statement
        && matches!(previous.kind, Kind::Label | Kind::Digits | Kind::Text | Kind::Close(_));
    let found = format!("expected {expected}, found `{text}`");
    let (message, help) = match token.kind {
        Kind::UnclosedText => (
            "this Text is never closed: expected `\"` before the end of the line".into(),
            match cursor.text(token).contains(['“', '”']) {
                true => "a curly quote does not close Text; use a straight quote".into(),
                false => r#"inside Text, write a line break as \n and a quote as \""#.into(),
            },
        ),
        Kind::DigitsThenLetters => (
            format!("`{text}` is neither a Number nor a Label"),
            "a Label cannot begin with a digit, and a step after a Number needs a dot: `5.Days`".into(),
        ),
        Kind::Stray => match cursor.text(token).chars().next().and_then(look_alike) {
            Some((name, help)) => (format!("expected {expected}, found {name} ({text})"), help.into()),
            None if text.is_ascii() => (found, String::new()),
            None => (
                format!("{found} ({})", text.escape_unicode()),
                "put it inside quotes to make it Text".into(),
            ),
        },
        Kind::Operator if follows_value => {
            let help = infix_help(cursor, &text, operand(cursor, cursor.ahead(1), "B"));
            (format!("{found}: there are no infix operators"), help)
        }
        Kind::Digits if follows_value && text.starts_with('-') => {
            (found, infix_help(cursor, "-", text.trim_start_matches('-').into()))
        }
        Kind::Operator if text == "-" => (found, "to negate, write `X.Neg`".into()),
        Kind::Operator if text == "!" => (found, "write `X.Not`".into()),
        Kind::Operator if text == "/" => (found, COMMENT_HELP.into()),
        Kind::Close(_) if !cursor.has_partner(cursor.position()) => {
            (format!("{found}, which closes nothing"), String::new())
        }
        Kind::Dot if cursor.ahead(1).kind == Kind::Digits => {
            (found, "a Number begins with a digit: `0.5`".into())
        }
        Kind::Label | Kind::Text | Kind::Digits | Kind::Open(_) if follows_value && !cursor.runs_on() => {
            (found, "the terms of a chain are joined by dots, and a Label holds no spaces".into())
        }
        _ => (found, String::new()),
    };
    cursor.error(token.span, message, &help)
}

const COMMENT_HELP: &str = "a comment begins with `//`";

/// The start of a long piece of source.
pub fn shortened(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}

fn operand(cursor: &Cursor, token: Token, otherwise: &str) -> String {
    let is_plain = matches!(token.kind, Kind::Label | Kind::Digits | Kind::Text);
    shortened(if is_plain { cursor.text(token) } else { otherwise })
}

fn infix_help(cursor: &Cursor, operator: &str, right: String) -> String {
    let left = operand(cursor, cursor.previous(), "A");
    let (operator, updates) = match operator {
        "+=" | "-=" | "*=" | "/=" => (operator.trim_end_matches('='), true),
        _ => (operator, false),
    };
    let verb = match operator {
        "+" if left.starts_with('"') || right.starts_with('"') => "Join",
        "+" => "Add",
        "-" => "Sub",
        "*" | "×" => "Mul",
        "/" | "÷" => "Div",
        "%" => "Mod",
        "^" | "**" => "Pow",
        "<" => "Lt",
        ">" => "Gt",
        "<=" | "≤" => "Lte",
        ">=" | "≥" => "Gte",
        "==" => "Eq",
        "&" | "&&" => "And",
        "||" => "Or",
        "!=" | "≠" => return format!("write `{left}.Eq.{right}.Not`"),
        _ => return String::new(),
    };
    if updates {
        format!("write `{left} = {left}.{verb}.{right}`")
    } else {
        format!("write `{left}.{verb}.{right}`")
    }
}

/// The name of a character that is typed in place of another, and what to write.
fn look_alike(character: char) -> Option<(&'static str, &'static str)> {
    const STRAIGHT: &str = "Text goes between straight double quotes: \"like this\"";
    Some(match character {
        '“' | '”' | '„' | '‟' | '‘' | '’' | '‚' => ("a curly quote", STRAIGHT),
        '«' | '»' | '‹' | '›' => ("an angle quote", STRAIGHT),
        '″' | '′' => ("a prime", STRAIGHT),
        '\'' => ("a single quote", STRAIGHT),
        '`' => ("a backtick", STRAIGHT),
        '–' => ("an en dash", "use the plain hyphen `-`"),
        '—' => ("an em dash", "use the plain hyphen `-`"),
        '−' | '‐' | '‑' => ("a typographic minus", "use the plain hyphen `-`"),
        '…' => ("an ellipsis", "write three dots: `{...}`"),
        '→' | '⟶' => ("an arrow", "write `->`"),
        '←' | '⟵' => ("an arrow", "write `<-`"),
        '≔' => ("a colon-equals sign", "write `:=`"),
        '\u{200B}'..='\u{200F}' | '\u{2060}' | '\u{AD}' => ("an invisible character", "delete it"),
        '\u{FF01}'..='\u{FF5E}' | '。' | '、' => ("full-width punctuation", "use its ASCII form"),
        ';' => ("a semicolon", "end a statement with a new line, or with a dot and a space"),
        '#' => ("a hash", COMMENT_HELP),
        _ => return None,
    })
}
