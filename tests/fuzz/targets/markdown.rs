//! Any text loads as a Markdown dictionary or is refused, runs nothing, and leaves records that verify.
#![no_main]

use uypo_engine::{Error, Interpreter, MemoryHost, StoreError, internals};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (mut dictionary, host) = (Interpreter::in_memory().unwrap(), MemoryHost::new());
    dictionary.set_host(host.clone());
    match internals::load_markdown(&mut dictionary, text) {
        Ok(()) => internals::assert_sound(&mut dictionary),
        Err(error) => assert!(!matches!(error, Error::Storage(StoreError::Damaged { .. })), "{error}"),
    }
    assert_eq!(host.take_output(), "");
});
