//! Text literals: writing them, and reading their escapes.

use std::ops::Range;

/// A Text literal that reads back as `text` and holds no raw control character.
pub fn quote(text: &str) -> String {
    let mut literal = String::with_capacity(text.len() + 2);
    literal.push('"');
    for character in text.chars() {
        if matches!(character, '"' | '\\') {
            literal.push('\\');
        }
        push_printable(&mut literal, character);
    }
    literal.push('"');
    literal
}

/// The text with each control character written as its escape.
pub fn printable(text: &str) -> String {
    let mut result = String::with_capacity(text.len());
    text.chars().for_each(|character| push_printable(&mut result, character));
    result
}

fn push_printable(result: &mut String, character: char) {
    match character {
        '\n' => result.push_str("\\n"),
        '\t' => result.push_str("\\t"),
        '\r' => result.push_str("\\r"),
        _ if is_unprintable(character) => result.extend(character.escape_unicode()),
        _ => result.push(character),
    }
}

/// Control characters, line separators, and the marks that reorder what a terminal shows.
pub(super) fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FEFF}')
}

/// The value of a literal with both its quotes, or the bytes of its first faulty escape.
pub(super) fn unquote(literal: &str) -> Result<String, Range<usize>> {
    let mut rest = literal.get(1..literal.len().saturating_sub(1)).unwrap_or_default();
    let mut value = String::with_capacity(rest.len());
    while let Some((plain, escape)) = rest.split_once('\\') {
        value.push_str(plain);
        let Some((character, after)) = read_escape(escape) else {
            let backslash = literal.len() - escape.len() - 2;
            return Err(backslash..backslash + 1 + escape.chars().next().map_or(0, char::len_utf8));
        };
        value.push(character);
        rest = after;
    }
    value.push_str(rest);
    Ok(value)
}

fn read_escape(text: &str) -> Option<(char, &str)> {
    let (letter, rest) = text.split_at_checked(1)?;
    match letter {
        "\"" => Some(('"', rest)),
        "\\" => Some(('\\', rest)),
        "n" => Some(('\n', rest)),
        "t" => Some(('\t', rest)),
        "r" => Some(('\r', rest)),
        "u" => {
            let (digits, rest) = rest.strip_prefix('{')?.split_once('}')?;
            let code = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
            Some((char::from_u32(code)?, rest))
        }
        _ => None,
    }
}
