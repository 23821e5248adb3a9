//! Ways in for the project's own fuzzers. Nothing here is part of the supported API.

use crate::records::{Records, decode_any};
use crate::symbol::Symbol;
use crate::syntax::Source;
use crate::vm::program::{self, Unit};
use crate::{Error, Interpreter};
use uypo_store::{CommitId, Store, StoreError};

/// Loads text as the Markdown dictionary that a file would hold.
pub fn load_markdown(interpreter: &mut Interpreter, text: &str) -> Result<(), Error> {
    let unit = Unit {
        dictionary: Symbol::MAIN,
        update: crate::catalog::Update::Evolve,
        last: crate::vm::Usage::EFFECT,
        is_nested: false,
    };
    let source = Source::new("text.md", text);
    interpreter.transaction("load", |machine| program::load(machine, &source, unit)).map(drop)
}

/// Every key and payload of the current branch.
pub fn entries(interpreter: &mut Interpreter) -> Result<Vec<(Vec<u8>, Vec<u8>)>, Error> {
    interpreter.reading(|machine| {
        let entries = machine.heap.fold()?.view().range(&[], &[u8::MAX]);
        Ok(entries.map(|entry| entry.map(|it| (it.0.to_vec(), it.1.to_vec()))).collect::<Result<_, _>>()?)
    })
}

/// Decodes one entry, and if that works, verifies a dictionary that holds nothing else.
pub fn decode_record(store: &Store, key: &[u8], payload: &[u8]) -> Result<(), StoreError> {
    decode_any(key, payload)?;
    let mut view = store.view(CommitId::from_number(0))?;
    view.put(key, payload);
    Records::new(view).verify().map(drop)
}

/// Panics unless the records of the current branch verify.
pub fn assert_sound(interpreter: &mut Interpreter) {
    let problems = interpreter.reading(|machine| Ok(machine.heap.fold()?.verify()?));
    assert!(problems.as_ref().is_ok_and(Vec::is_empty), "{problems:?}");
}
