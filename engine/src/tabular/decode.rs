//! From a file's bytes to its text: byte-order marks, UTF-16, legacy code pages and Markdown fences.

use super::problems::{Caution, Problem, Report, TableError};
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};

const SIGNATURES: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a workbook or a zip archive"),
    (b"\xD0\xCF\x11\xE0", "an Excel workbook"),
    (b"\x1F\x8B", "a gzip archive"),
    (b"SQLite format 3\0", "an SQLite database"),
    (b"\xFF\xFE\0\0", "UTF-32"),
    (b"\0\0\xFE\xFF", "UTF-32"),
];

pub(super) fn decode(
    mut bytes: Vec<u8>,
    named: Option<&str>,
    report: &mut Report,
) -> Result<String, TableError> {
    if let Some((_, kind)) = SIGNATURES.iter().find(|(signature, _)| bytes.starts_with(signature)) {
        return Err(report.error(1, Problem::NotText(kind)));
    }
    let mut known = named.map(encoding_named).transpose().map_err(|problem| report.error(1, problem))?;
    if let Some((marked, length)) = Encoding::for_bom(&bytes) {
        bytes.drain(..length);
        known = Some(marked);
    }
    let text = match known.or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) if encoding != UTF_8 => decode_as(encoding, &bytes, report)?,
        _ => match String::from_utf8(bytes) {
            Ok(text) => text,
            Err(error) if known.is_some() || is_mostly_utf8(error.as_bytes()) => {
                decode_as(UTF_8, error.as_bytes(), report)?
            }
            Err(error) => guess(error.as_bytes(), report)?,
        },
    };
    Ok(without_fence(text))
}

fn encoding_named(name: &str) -> Result<&'static Encoding, Problem> {
    let label = match name.to_ascii_lowercase().as_str() {
        "latin-1" => "latin1",
        "utf16" => "utf-16",
        "macroman" | "mac-roman" => "macintosh",
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        _ => name,
    };
    Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| Problem::BadChoice {
        given: name.into(),
        choices: "an --encoding such as utf-8, utf-16le, windows-1252, windows-1251, shift_jis or gbk",
    })
}

/// In UTF-16, the separators and line ends of any script put zero bytes on one side of each pair.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(4096)].as_chunks::<2>();
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count();
    [(UTF_16LE, zeros(1), zeros(0)), (UTF_16BE, zeros(0), zeros(1))]
        .into_iter()
        .find(|(_, high, low)| {
            *high >= 2 && high * 8 > pairs.len() && *high > low * 4 && !has_narrow_line_end(pairs)
        })
        .map(|(encoding, ..)| encoding)
}

/// Whether the file opens with a line of UTF-8, whose line feed is not the first half of a UTF-16 one.
fn has_narrow_line_end(pairs: &[[u8; 2]]) -> bool {
    let before_zero = pairs.as_flattened().split(|byte| *byte == 0).next().unwrap_or_default();
    let line_feed = before_zero.as_chunks::<2>().0.as_flattened().iter().position(|byte| *byte == b'\n');
    line_feed.is_some_and(|at| at > 0 && std::str::from_utf8(&before_zero[..at]).is_ok())
}

/// Whether the bad bytes are strays in a UTF-8 file, whose other letters a code page would garble.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut letters, mut strays) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        letters += chunk.valid().bytes().filter(|byte| *byte >= 0xC0).count();
        strays += chunk.invalid().len();
    }
    letters >= strays
}

fn guess(bytes: &[u8], report: &mut Report) -> Result<String, TableError> {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    // The detector is slow, and learns nothing from ASCII.
    for line in
        bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')).filter(|line| !line.is_ascii()).take(2000)
    {
        detector.feed(line, false);
    }
    let encoding = detector.guess(None, Utf8Detection::Deny);
    let text = decode_as(encoding, bytes, report)?;
    let (line, value) = word_at(&text, text.find(|c: char| !c.is_ascii()).unwrap_or(0));
    report.warn(line, Caution::GuessedEncoding { encoding: encoding.name(), value });
    Ok(text)
}

fn decode_as(encoding: &'static Encoding, mut bytes: &[u8], report: &Report) -> Result<String, TableError> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    loop {
        text.reserve(bytes.len() / 2 + 16);
        match decoder.decode_to_string_without_replacement(bytes, &mut text, true) {
            (DecoderResult::InputEmpty, _) => return Ok(text),
            (DecoderResult::OutputFull, read) => bytes = &bytes[read..],
            (DecoderResult::Malformed(..), _) => {
                let (line, value) = word_at(&text, text.len());
                return Err(report.error(
                    line,
                    Problem::BadBytes { value: value + "\u{FFFD}", encoding: encoding.name() },
                ));
            }
        }
    }
}

/// The line of a place in the text, and the cell or the part of it around that place.
fn word_at(text: &str, at: usize) -> (usize, String) {
    let (before, after) = text.split_at(at);
    let inside = |c: &char| !matches!(c, '\n' | '\r' | '\t' | ',' | ';' | '"');
    let start: Vec<char> = before.chars().rev().take_while(inside).take(30).collect();
    let word = start.into_iter().rev().chain(after.chars().take_while(inside).take(30)).collect();
    (super::scanner::line_ends(before) + 1, word)
}

/// Removes a code fence around the whole text, and keeps its line so that line numbers hold.
fn without_fence(mut text: String) -> String {
    if text.starts_with("```")
        && let Some(inner) = text.trim_end().strip_suffix("```")
        && inner.ends_with(['\n', '\r'])
        && let Some(first_line) = inner.find(['\n', '\r'])
    {
        text.truncate(inner.len());
        text.drain(..first_line);
    }
    text
}
