//! Any text is refused or runs, with no files and little time, and leaves records that verify.
#![no_main]

use std::time::Duration;
use uypo_engine::{Error, Interpreter, MemoryHost, StoreError};

libfuzzer_sys::fuzz_target!(|text: &str| {
    uypo_engine::highlight(text);
    uypo_engine::is_complete(text);
    let mut dictionary = Interpreter::in_memory().unwrap();
    dictionary.set_host(MemoryHost::new());
    dictionary.set_timeout(Some(Duration::from_millis(100)));
    match dictionary.run("fuzz.upc", text) {
        Ok(report) => {
            report.answer.map(|answer| dictionary.text(&answer));
            let _ = dictionary.save_to(&mut std::io::sink());
            uypo_engine::internals::assert_sound(&mut dictionary);
        }
        Err(error @ Error::Storage(StoreError::Damaged { .. })) => panic!("{error}"),
        Err(error) => assert!(!error.to_string().contains(['\u{1b}', '\u{7}', '\u{9b}'])),
    }
});
