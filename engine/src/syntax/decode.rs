//! Turns the bytes of a file into text with `\n` line ends, or says why they are no text.

use super::limits::MAX_SOURCE_BYTES;
use super::{Diagnostic, Source, Span};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

const SAVE_AS_UTF_8: &str = "save the file as UTF-8";

pub fn decode(name: &str, bytes: &[u8]) -> Result<String, Diagnostic> {
    check_size(name, bytes.len())?;
    if matches!(bytes, [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..]) {
        return Err(Diagnostic::about_file(name, "this file is in UTF-32").with_help(SAVE_AS_UTF_8));
    }
    let (marked, mark_length) = Encoding::for_bom(bytes).unzip();
    let bytes = bytes.get(mark_length.unwrap_or(0)..).unwrap_or_default();
    let known = marked.or_else(|| unmarked_utf_16(bytes));
    let encoding = known.unwrap_or(UTF_8);
    let text = match encoding.decode_without_bom_handling(bytes) {
        (text, _) if text.contains('\0') => {
            return Err(error_at(name, &text, '\0', "this is not a text file: it holds a zero byte".into())
                .with_help("name a Uypocode or Markdown file; inside Text, write the character as \\u{0}"));
        }
        (text, false) => text,
        (lossy, true) => known.is_none().then(|| plainly_western(bytes)).flatten().ok_or_else(|| {
            let message =
                format!("this line is not valid {}, and its encoding is uncertain", encoding.name());
            error_at(name, &lossy, char::REPLACEMENT_CHARACTER, message).with_help(SAVE_AS_UTF_8)
        })?,
    };
    // Some DOS tools end a file with Ctrl-Z.
    let text = plain_line_ends(text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}'));
    check_size(name, text.len())?;
    Ok(text)
}

pub(crate) fn check_size(name: &str, length: usize) -> Result<(), Diagnostic> {
    if length <= MAX_SOURCE_BYTES {
        return Ok(());
    }
    let message = format!("this source is over the limit of {} MiB", MAX_SOURCE_BYTES >> 20);
    Err(Diagnostic::about_file(name, message).with_help("split it into several files"))
}

fn plain_line_ends(text: &str) -> String {
    if !text.contains('\r') {
        return text.to_owned();
    }
    text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n")
}

/// Source is full of ASCII, whose UTF-16 form has a zero byte on one side of each pair.
fn unmarked_utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.as_chunks::<2>().0.iter().take(4096);
    let little = pairs().filter(|pair| matches!(pair, [1..=127, 0])).count();
    let big = pairs().filter(|pair| matches!(pair, [0, 1..=127])).count();
    let is_clear = little.max(big) * 8 > pairs().count() && little.min(big) * 4 < little.max(big);
    is_clear.then_some(if little > big { UTF_16LE } else { UTF_16BE })
}

/// The text as Windows-1252, if nothing hints at damaged UTF-8 or at another code page.
fn plainly_western(bytes: &[u8]) -> Option<Cow<'_, str>> {
    let holds_utf_8 = bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii());
    let holds_another_script = bytes.windows(4).any(|run| run.iter().all(|byte| *byte >= 0xC0));
    let is_cut_short = std::str::from_utf8(bytes).is_err_and(|error| error.error_len().is_none());
    if holds_utf_8 || holds_another_script || is_cut_short {
        return None;
    }
    let mut detector = chardetng::EncodingDetector::new(chardetng::Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let guess = detector.guess(None, chardetng::Utf8Detection::Deny);
    let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
    let agrees = guess.decode_without_bom_handling(bytes).0 == text;
    (agrees && !text.contains(|character| matches!(character, '\u{80}'..='\u{9F}'))).then_some(text)
}

fn error_at(name: &str, text: &str, culprit: char, message: String) -> Diagnostic {
    let source = Source::new(name, plain_line_ends(text));
    let at = source.text.find(culprit).unwrap_or(0);
    Diagnostic::error(&source, Span::of(at..at + 1), message)
}
