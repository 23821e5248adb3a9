//! What follows a command's name: as it was typed, or split into words that may be quoted.

use super::Command;
use crate::failure::Failure;
use std::path::PathBuf;

pub struct Arguments<'a> {
    command: &'static Command,
    /// As typed, for a command that takes code.
    pub text: &'a str,
    /// Absent if a quote is never closed.
    words: Option<Vec<String>>,
}

impl<'a> Arguments<'a> {
    pub fn new(command: &'static Command, text: &'a str) -> Arguments<'a> {
        Arguments { command, text, words: split(text) }
    }

    /// To be matched as a slice, with [`Arguments::misuse`] for the last arm.
    pub fn words(&self) -> Result<Vec<&str>, Failure> {
        let unclosed = || Failure::usage("a quote is never closed", self.usage());
        Ok(self.words.as_ref().ok_or_else(unclosed)?.iter().map(String::as_str).collect())
    }

    pub fn expect_none(&self) -> Result<(), Failure> {
        if self.words()?.is_empty() { Ok(()) } else { Err(self.misuse()) }
    }

    pub fn misuse(&self) -> Failure {
        let message = match self.text {
            "" => format!(":{} needs more", self.command.name),
            text => format!(":{} cannot take `{}`", self.command.name, crate::render::one_line(text)),
        };
        Failure::usage(message, self.usage())
    }

    /// A word as a path, in which a leading `~/` is the home folder.
    pub fn path(word: &str) -> PathBuf {
        let in_home = word.strip_prefix("~/").zip(std::env::home_dir());
        in_home.map_or_else(|| word.into(), |(rest, home)| home.join(rest))
    }

    fn usage(&self) -> String {
        format!("write {}", self.command.synopsis())
    }
}

/// A quote counts only at the start of a word. Inside double quotes, `\` takes a `"` or a `\` as it is.
fn split(text: &str) -> Option<Vec<String>> {
    let (mut words, mut characters) = (Vec::new(), text.chars().peekable());
    while let Some(first) = characters.find(|character| !character.is_whitespace()) {
        let mut word = String::new();
        if matches!(first, '"' | '\'') {
            loop {
                match characters.next()? {
                    last if last == first => break,
                    '\\' if first == '"' => {
                        word.push(characters.next_if(|next| matches!(next, '"' | '\\')).unwrap_or('\\'));
                    }
                    other => word.push(other),
                }
            }
        } else {
            word.push(first);
        }
        word.extend(characters.by_ref().take_while(|character| !character.is_whitespace()));
        words.push(word);
    }
    Some(words)
}

#[cfg(test)]
mod tests {
    use super::split;

    #[test]
    fn quotes_group_words_and_must_be_closed() {
        let words = split(r#" plain "two words" 'it "is"' "a\"b\c" o'clock "" "#).unwrap();
        assert_eq!(words, ["plain", "two words", "it \"is\"", "a\"b\\c", "o'clock", ""]);
        assert_eq!(split("\"open"), None);
    }
}
