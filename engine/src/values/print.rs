//! Values as text.

use super::contents;
use crate::catalog;
use crate::heap::{Heap, Object, Rare, Value};
use crate::stalls::Stall;
use crate::syntax;
use crate::vm::Outcome;
use rustc_hash::FxHashSet;
use std::fmt::Write;
use std::rc::Rc;

pub const MAX_TEXT_BYTES: usize = 128 << 20;

/// Refuses a Text of this many bytes before it is built, if it is too long.
#[inline]
pub fn checked_text(bytes: usize) -> Outcome<()> {
    if bytes <= MAX_TEXT_BYTES {
        return Ok(());
    }
    Err(Stall::permanent(format!("A Text can hold at most {} MiB", MAX_TEXT_BYTES >> 20))
        .suggest("Keep it as a List of shorter Texts, or in a file")
        .into())
}

struct Printer<'p> {
    heap: &'p mut Heap,
    out: &'p mut String,
    /// The Lists and Records being printed, which stand as `[...]` or `{...}` inside themselves.
    within: FxHashSet<usize>,
    /// Stop without complaint past this many bytes.
    enough: usize,
    /// Tell apart Instances that share a Label.
    shows_ids: bool,
}

/// As `Emit` writes it.
pub fn text(heap: &mut Heap, value: &Value) -> Outcome<String> {
    let mut out = String::new();
    write_text(heap, value, &mut out)?;
    Ok(out)
}

#[inline]
pub fn write_text(heap: &mut Heap, value: &Value, out: &mut String) -> Outcome<()> {
    match value {
        Value::Text(text) => {
            checked_text(out.len() + text.len())?;
            out.push_str(text);
            Ok(())
        }
        Value::Object(object) if heap.is_gone(object)? => heap.open(object).map(drop),
        _ => Printer { heap, out, within: FxHashSet::default(), enough: usize::MAX, shows_ids: false }
            .value(value, false),
    }
}

fn inside_list(heap: &mut Heap, value: &Value, enough: usize, shows_ids: bool) -> Outcome<String> {
    let mut out = String::new();
    Printer { heap, out: &mut out, within: FxHashSet::default(), enough, shows_ids }.value(value, true)?;
    Ok(out)
}

/// As it would stand inside a List.
pub fn quoted(heap: &mut Heap, value: &Value) -> Outcome<String> {
    inside_list(heap, value, usize::MAX, false)
}

/// Short text that changes whenever the value does.
pub fn fingerprint(heap: &mut Heap, value: &Value) -> Outcome<String> {
    let whole = inside_list(heap, value, usize::MAX, true)?;
    Ok(if whole.len() <= 200 {
        whole
    } else {
        format!("#{:032x}", xxhash_rust::xxh3::xxh3_128(whole.as_bytes()))
    })
}

/// A few words for a message.
pub fn brief(heap: &mut Heap, value: &Value) -> Outcome<String> {
    quoted_within(heap, value, 60)
}

/// As it prints inside a List, cut short after so many bytes.
pub fn quoted_within(heap: &mut Heap, value: &Value, longest: usize) -> Outcome<String> {
    let mut text = inside_list(heap, value, longest, false)?;
    if text.len() > longest {
        text.truncate(text.floor_char_boundary(longest));
        text.push('…');
    }
    Ok(text)
}

/// A value and its type, for a message: `"five" (Text)`.
pub fn described(heap: &mut Heap, value: &Value) -> Outcome<String> {
    let shown = brief(heap, value)?;
    if matches!(value, Value::Null | Value::Structure(_) | Value::Concept(_)) {
        return Ok(shown);
    }
    let kind = catalog::kind_of_value(heap, value)?;
    Ok(format!("{shown} ({})", catalog::definition(heap, &kind)?.label()))
}

impl Printer<'_> {
    fn put(&mut self, text: impl std::fmt::Display) {
        // Writing to a String cannot fail.
        let _ = write!(self.out, "{text}");
    }

    fn value(&mut self, value: &Value, is_inside: bool) -> Outcome<()> {
        checked_text(self.out.len())?;
        match value {
            Value::Unset | Value::Null | Value::Captured(_) => self.put("Null"),
            Value::True => self.put("True"),
            Value::False => self.put("False"),
            Value::Whole(whole) => self.put(whole),
            Value::Number(number) => self.put(number),
            Value::Text(text) if is_inside => {
                self.put(syntax::quote(&text[..text.ceil_char_boundary(self.enough.min(text.len()))]))
            }
            Value::Text(text) => self.put(text),
            Value::Logic(logic) => self.put(&logic.text.source),
            Value::Concept(binding) => match catalog::resolve_concept(self.heap, value.clone())? {
                Value::Concept(_) | Value::Logic(_) | Value::Object(_) => self.put(binding.name.label),
                meant => self.value(&meant, is_inside)?,
            },
            Value::Object(object) if self.heap.is_gone(object)? => self.put("(deleted)"),
            Value::List(_) | Value::Object(_) | Value::Structure(_) => {
                crate::deep::descend(|| self.shared(value, is_inside))?
            }
            Value::Rare(rare) => match &**rare {
                Rare::Address(address) => self.put(address),
                Rare::Time(time) => self.put(time),
                Rare::Duration(duration) => self.put(duration),
                Rare::File(path) => self.put(path),
                Rare::State(commit) => self.put(format_args!("State {commit}")),
                Rare::Branch(name) | Rare::Dictionary(name) => self.put(name),
            },
        }
        Ok(())
    }

    fn shared(&mut self, value: &Value, is_inside: bool) -> Outcome<()> {
        let pointer = value.pointer().unwrap_or_default();
        if !self.within.insert(pointer) {
            self.put(if matches!(value, Value::List(_)) { "[...]" } else { "{...}" });
            return Ok(());
        }
        match (value, contents(self.heap, value)?) {
            (_, Some(held)) => self.value(&held, is_inside)?,
            (Value::List(list), _) => {
                let items: Vec<Value> = self.heap.items(list)?.iter().take(self.enough).cloned().collect();
                self.sequence("[", items.iter().map(|item| (None, item)), "]")?;
            }
            (Value::Object(record), _) if record.is_record => {
                let fields = self.heap.fields(record)?;
                self.sequence(
                    "{",
                    fields.iter().map(|(field, value)| (Some(field.name.as_str()), value)),
                    "}",
                )?;
            }
            (Value::Object(instance), _) => self.instance(instance)?,
            (Value::Structure(structure), _) => {
                let label = catalog::definition(self.heap, structure)?.label();
                self.put(label);
            }
            _ => {}
        }
        self.within.remove(&pointer);
        Ok(())
    }

    fn sequence<'v>(
        &mut self,
        open: &str,
        parts: impl Iterator<Item = (Option<&'v str>, &'v Value)>,
        close: &str,
    ) -> Outcome<()> {
        self.put(open);
        for (index, (name, value)) in parts.enumerate() {
            if self.out.len() > self.enough {
                break;
            }
            self.out.push_str(if index > 0 { ", " } else { "" });
            if let Some(name) = name {
                self.put(format_args!("{name}: "));
            }
            self.value(value, true)?;
        }
        self.put(close);
        Ok(())
    }

    /// One with no Label prints as its prototype and Address.
    fn instance(&mut self, instance: &Rc<Object>) -> Outcome<()> {
        let kind = catalog::kind_of_value(self.heap, &Value::Object(instance.clone()))?;
        let kind = catalog::definition(self.heap, &kind)?.label();
        let row = self.heap.open(instance)?.row.clone();
        match row {
            _ if self.shows_ids
                && let Some(id) = instance.id() =>
            {
                self.put(format_args!("#{id}"))
            }
            Some(row) if let Some(label) = row.label => self.put(label),
            Some(row) => self.put(format_args!("{kind}@{}", row.address)),
            None => self.put(format_args!("{kind}@{}", catalog::local_area())),
        }
        Ok(())
    }
}
