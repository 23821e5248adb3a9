//! The fields of one `Saved` statement, and the plain literals in them.

use crate::error::Error;
use crate::symbol::Symbol;
use crate::syntax::{self, Argument, Chain, Diagnostic, Literal, Saved, Source, Span, Term, TermKind};
use crate::vm::{Exit, Outcome};
use std::str::FromStr;
use uypo_store::ObjectId;

/// A fault in the text, which only an edit can have put there.
pub fn mistake(source: &Source, span: Span, message: impl Into<String>, help: impl Into<String>) -> Exit {
    Error::Syntax(vec![Diagnostic::error(source, span, message).with_help(help)]).into()
}

pub fn expected(source: &Source, span: Span, what: &str) -> Exit {
    mistake(
        source,
        span,
        format!("expected {what} here"),
        "write it as `uypo save` does; docs/saving.md has each form",
    )
}

pub struct Fields<'f> {
    source: &'f Source,
    saved: &'f Saved,
    arguments: Vec<Argument>,
}

impl<'f> Fields<'f> {
    /// So many with no name, then any of those named, once each.
    pub fn parse(
        source: &'f Source,
        saved: &'f Saved,
        unnamed: usize,
        names: &[&str],
    ) -> Outcome<Fields<'f>> {
        let arguments = syntax::parse_fields(source, saved.fields).map_err(Error::Syntax)?;
        for (position, argument) in arguments.iter().enumerate() {
            let is_repeated = || arguments[..position].iter().any(|earlier| earlier.name == argument.name);
            let fits = match argument.name {
                None => position < unnamed,
                Some(name) => position >= unnamed && names.contains(&name.as_str()) && !is_repeated(),
            };
            if !fits || argument.constraint.is_some() {
                let values = ["", "one value", "two values"].get(unnamed).copied().filter(|_| unnamed > 0);
                let takes: Vec<&str> = values.into_iter().chain(names.iter().copied()).collect();
                let help = format!("a saved {} takes, at most once each: {}", saved.kind, takes.join(", "));
                return Err(mistake(source, argument.span, "this field does not belong here", help));
            }
        }
        Ok(Fields { source, saved, arguments })
    }

    pub fn unnamed(&self, position: usize) -> Outcome<&Chain> {
        let found = self.arguments.get(position).and_then(|argument| argument.value.as_ref());
        found.ok_or_else(|| self.lacks("a value"))
    }

    pub fn optional(&self, name: &str) -> Option<&Chain> {
        self.arguments.iter().find(|argument| argument.name.is_some_and(|own| own == name))?.value.as_ref()
    }

    pub fn required(&self, name: &str) -> Outcome<&Chain> {
        self.optional(name).ok_or_else(|| self.lacks(name))
    }

    /// A field that may be left out, as `read` takes it.
    pub fn read<T>(
        &self,
        name: &str,
        read: impl FnOnce(&Source, &Chain) -> Outcome<T>,
    ) -> Outcome<Option<T>> {
        self.optional(name).map(|chain| read(self.source, chain)).transpose()
    }

    fn lacks(&self, what: &str) -> Exit {
        let message = format!("this saved {} lacks {what}", self.saved.kind);
        mistake(self.source, self.saved.fields, message, "put it back, or remove the whole statement")
    }
}

pub fn only(chain: &Chain) -> Option<&TermKind> {
    match chain.terms.as_slice() {
        [term] => Some(&term.kind),
        _ => None,
    }
}

/// A name is a Label, or Text if no Label can spell it.
pub fn name_in(term: &Term) -> Option<Symbol> {
    match &term.kind {
        TermKind::Text(text) => Some(Symbol::new(text)),
        _ => term.label(),
    }
}

pub fn name(source: &Source, chain: &Chain) -> Outcome<Symbol> {
    only(chain)
        .and(chain.terms.first())
        .and_then(name_in)
        .ok_or_else(|| expected(source, chain.span, "a Label"))
}

pub fn text(source: &Source, chain: &Chain) -> Outcome<String> {
    match only(chain) {
        Some(TermKind::Text(text)) => Ok(text.clone()),
        _ => Err(expected(source, chain.span, "Text")),
    }
}

pub fn whole_in<T: FromStr>(source: &Source, term: &Term) -> Outcome<T> {
    let is_number = matches!(term.kind, TermKind::Digits { literal: Literal::Number(_), .. });
    let parsed = source.slice(term.span).parse().ok().filter(|_| is_number);
    parsed.ok_or_else(|| expected(source, term.span, "a whole Number within range"))
}

pub fn whole<T: FromStr>(source: &Source, chain: &Chain) -> Outcome<T> {
    match chain.terms.as_slice() {
        [term] => whole_in(source, term),
        _ => Err(expected(source, chain.span, "a whole Number")),
    }
}

pub fn identity(source: &Source, chain: &Chain) -> Outcome<ObjectId> {
    match only(chain) {
        Some(TermKind::Identity(id)) => Ok(*id),
        _ => Err(expected(source, chain.span, "an id")),
    }
}

pub fn items<'c>(source: &Source, chain: &'c Chain) -> Outcome<&'c [Chain]> {
    match only(chain) {
        Some(TermKind::List(items)) => Ok(items),
        _ => Err(expected(source, chain.span, "a List")),
    }
}

/// Reads a List of what `read` reads.
pub fn list_of<T>(read: fn(&Source, &Chain) -> Outcome<T>) -> impl Fn(&Source, &Chain) -> Outcome<Vec<T>> {
    move |source, chain| items(source, chain)?.iter().map(|item| read(source, item)).collect()
}
