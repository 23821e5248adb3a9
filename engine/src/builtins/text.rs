//! Text, which counts and indexes by Unicode scalar value.

use super::Action::{Binary, Unary};
use super::Kind::{Any, List, Number, Something, Text};
use super::{Builtin, list, row};
use crate::heap::{MAX_LIST_LENGTH, Value};
use crate::stalls::Stall;
use crate::values::{self, checked_text};
use crate::vm::{Machine, Outcome};
use compact_str::CompactString;
use regex::Regex;
use std::cell::RefCell;
use std::rc::Rc;

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("2.52.1", Text, "Join", Binary(Something, join), "The Text followed by the Argument as Text.", r#""Route ".Join.66"#, "Route 66"),
    row("2.52.2", Text, "Length", Unary(|_, it| Ok(Value::count(text(it).chars().count()))), "The number of characters.", r#""naïve".Length"#, "5"),
    row("2.52.3", Text, "At", Binary(Number, at), "The character at an index, from 0.", r#""naïve".At.2"#, "ï"),
    row("2.52.4", Text, "Slice", Binary(List, slice), "The characters from the first index up to, and without, the second.", r#""keyboard".Slice.[3, 8]"#, "board"),
    row("2.52.5", Text, "Has", Binary(Text, |_, it, part| Ok(Value::truth(text(it).contains(text(&part))))), "Whether the Argument occurs in it.", r#""keyboard".Has."boa""#, "True"),
    row("2.52.6", Text, "Upper", Unary(|_, it| bounded(text(it).to_uppercase())), "In capitals.", r#""straße".Upper"#, "STRASSE"),
    row("2.52.7", Text, "Lower", Unary(|_, it| bounded(text(it).to_lowercase())), "In small letters.", r#""Fjord".Lower"#, "fjord"),
    row("2.52.9", Text, "Split", Binary(Text, split), "The parts between occurrences of the Argument; with empty Text, the characters.", r#""10:45".Split.":""#, r#"["10", "45"]"#),
    row("2.52.15", Text, "Trim", Unary(|_, it| Ok(Value::text(text(it).trim()))), "Without white space at either end.", r#""  tidy \n".Trim"#, "tidy"),
    row("2.52.16", Text, "Starts_With", Binary(Text, |_, it, part| Ok(Value::truth(text(it).starts_with(text(&part))))), "Whether it begins with the Argument.", r#""keyboard".Starts_With."key""#, "True"),
    row("2.52.17", Text, "Ends_With", Binary(Text, |_, it, part| Ok(Value::truth(text(it).ends_with(text(&part))))), "Whether it ends with the Argument.", r#""keyboard".Ends_With."key""#, "False"),
    row("2.52.18", Text, "Replace", Binary(List, replace), "With every occurrence of the first Text replaced by the second.", r#""1-2-3".Replace.("-", "+")"#, "1+2+3"),
    row("2.52.19", Text, "Matches", Binary(Text, |_, it, pattern| Ok(Value::truth(regex(text(&pattern))?.is_match(text(it))))), "Whether a regular expression matches anywhere in it.", r#""AB-12".Matches."^[A-Z]+-[0-9]+$""#, "True"),
    row("2.52.21", Text, "Find_All", Binary(Text, find_all), "Every match of a regular expression, in order.", r#""4 by 16".Find_All."[0-9]+""#, r#"["4", "16"]"#),
    row("3.31", Text, "Format", Binary(Any, format), "Fills each {} with the next value of a List, or the one {} with the Argument.", r#""{} of {}".Format.[2, "six"]"#, "2 of six"),
];

/// The table lets only Text reach here.
#[inline]
pub(super) fn text(value: &Value) -> &str {
    value.as_text().unwrap_or_default()
}

fn bounded(text: String) -> Outcome<Value> {
    checked_text(text.len())?;
    Ok(Value::text(text))
}

fn join(machine: &mut Machine, left: &Value, right: Value) -> Outcome<Value> {
    let (printed, mut digits);
    let right = match &right {
        Value::Text(right) => right.as_str(),
        Value::Whole(whole) => {
            digits = itoa::Buffer::new();
            digits.format(*whole)
        }
        other => {
            printed = values::text(&mut machine.heap, other)?;
            &printed
        }
    };
    checked_text(text(left).len() + right.len())?;
    let mut joined = Rc::new(CompactString::with_capacity(text(left).len() + right.len()));
    let buffer = Rc::make_mut(&mut joined);
    buffer.push_str(text(left));
    buffer.push_str(right);
    Ok(Value::Text(joined))
}

fn at(machine: &mut Machine, subject: &Value, index: Value) -> Outcome<Value> {
    let position = index.as_whole().and_then(|whole| usize::try_from(whole).ok());
    match position.and_then(|position| text(subject).chars().nth(position)) {
        Some(letter) => Ok(Value::text(&*letter.encode_utf8(&mut [0; 4]))),
        None => Err(Stall::out_of_range(
            &values::brief(&mut machine.heap, &index)?,
            text(subject).chars().count(),
        )
        .into()),
    }
}

fn slice(machine: &mut Machine, subject: &Value, bounds: Value) -> Outcome<Value> {
    let range = list::range(machine, &bounds, text(subject).chars().count())?;
    Ok(Value::text(text(subject).chars().skip(range.start).take(range.len()).collect::<CompactString>()))
}

pub(super) fn texts<'t>(machine: &Machine, parts: impl Iterator<Item = &'t str>) -> Outcome<Value> {
    let mut values = Vec::with_capacity(parts.size_hint().0.min(MAX_LIST_LENGTH));
    for part in parts {
        if values.len() == MAX_LIST_LENGTH {
            return Err(Stall::list_too_long().into());
        }
        values.push(Value::text(part));
    }
    Ok(machine.heap.new_list(values))
}

/// As `split`, with the count known beforehand, and quicker where the parts are short.
fn split_at_ascii(whole: &str, separator: u8) -> impl Iterator<Item = &str> {
    let mut rest = whole;
    (0..1 + whole.bytes().filter(|byte| *byte == separator).count()).map(move |_| {
        let (part, after) =
            rest.split_at(rest.bytes().position(|byte| byte == separator).unwrap_or(rest.len()));
        rest = after.get(1..).unwrap_or_default();
        part
    })
}

pub(super) fn split(machine: &mut Machine, subject: &Value, separator: Value) -> Outcome<Value> {
    let (whole, mut letters) = (text(subject), text(&separator).chars());
    match (letters.next(), letters.next()) {
        (None, _) => texts(machine, whole.split_inclusive(|_| true)),
        (Some(letter), None) if letter.is_ascii() => texts(machine, split_at_ascii(whole, letter as u8)),
        _ => texts(machine, whole.split(text(&separator))),
    }
}

fn replace(machine: &mut Machine, subject: &Value, pair: Value) -> Outcome<Value> {
    match list::items(machine, &pair)?.as_slice() {
        [Value::Text(old), Value::Text(new)] if !old.is_empty() => {
            checked_text(
                text(subject).len()
                    + text(subject).matches(old.as_str()).count() * new.len().saturating_sub(old.len()),
            )?;
            Ok(Value::text(text(subject).replace(old.as_str(), new)))
        }
        _ => Err(Stall::new("Replace needs two Texts, the first not empty")
            .suggest(r#"Write Replace.("old", "new")"#)
            .into()),
    }
}

/// A query asks for one pattern again and again, so the last few stay compiled.
fn regex(pattern: &str) -> Outcome<Rc<Regex>> {
    thread_local!(static RECENT: RefCell<Vec<Rc<Regex>>> = const { RefCell::new(Vec::new()) });
    RECENT.with_borrow_mut(|recent| {
        if let Some(known) = recent.iter().find(|known| known.as_str() == pattern) {
            return Ok(known.clone());
        }
        let compiled = Rc::new(Regex::new(pattern).map_err(|error| {
            if let regex::Error::CompiledTooBig(_) = error {
                return Stall::new("This regular expression is too large")
                    .suggest("Use smaller counts in its repetitions");
            }
            let cause =
                error.to_string().lines().last().unwrap_or_default().trim_start_matches("error: ").to_owned();
            Stall::new(format!("This is no regular expression: {cause}"))
                .suggest(r"Write a special character as \\. to match it literally")
        })?);
        recent.truncate(15);
        recent.insert(0, compiled.clone());
        Ok(compiled)
    })
}

fn find_all(machine: &mut Machine, subject: &Value, pattern: Value) -> Outcome<Value> {
    let (regex, mut found) = (regex(text(&pattern))?, Vec::new());
    // Each search may read the rest of the Text.
    for part in regex.find_iter(text(subject)).take(MAX_LIST_LENGTH + 1) {
        machine.clock.tick()?;
        found.push(part.as_str());
    }
    texts(machine, found.into_iter())
}

fn format(machine: &mut Machine, template: &Value, argument: Value) -> Outcome<Value> {
    let holes = text(template).matches("{}").count();
    let mut values = if matches!(argument, Value::List(_)) {
        list::items(machine, &argument)?
    } else {
        vec![argument.clone()]
    };
    if holes == 1 && values.len() != 1 {
        values = vec![argument];
    }
    if values.len() != holes {
        return Err(Stall::new(format!(
            "The template has {holes} places, and Format was given {} values",
            values.len()
        ))
        .suggest("Give one value for each {}")
        .into());
    }
    let mut filled = String::new();
    for (index, part) in text(template).split("{}").enumerate() {
        filled.push_str(part);
        if let Some(value) = values.get(index) {
            values::write_text(&mut machine.heap, value, &mut filled)?;
        }
    }
    bounded(filled)
}
