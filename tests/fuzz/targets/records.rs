//! Any key and payload decode or are called damaged. An input is the key's length, the key and the payload.
#![no_main]

use std::path::Path;
use uypo_engine::{Interpreter, MemoryHost, internals};
use uypo_store::{Store, StoreError};

thread_local! {
    static EMPTY: Store = Store::in_memory().unwrap();
}

/// Writes the records that the programs among the other seeds make, which have no text form to copy.
fn sow(programs: &Path, corpus: &Path) {
    let mut count = 0;
    for program in std::fs::read_dir(programs).unwrap().flatten() {
        let mut dictionary = Interpreter::in_memory().unwrap();
        dictionary.set_host(MemoryHost::new());
        dictionary.set_timeout(Some(std::time::Duration::from_millis(100)));
        let _ = dictionary.run("seed.upc", &std::fs::read_to_string(program.path()).unwrap_or_default());
        for (key, payload) in internals::entries(&mut dictionary).unwrap().into_iter().take(300) {
            count += 1;
            std::fs::write(corpus.join(format!("seed-{count}")), [&[key.len() as u8], &key[..], &payload].concat())
                .unwrap();
        }
    }
}

libfuzzer_sys::fuzz_target!(
    init: if let Some(corpus) = std::env::var_os("UYPO_SOW") {
        sow(&Path::new(&corpus).join("programs"), &Path::new(&corpus).join("records"));
    },
    |input: &[u8]| {
        let parts = input.split_first().and_then(|(length, rest)| rest.split_at_checked(usize::from(*length)));
        if let Some((key, payload)) = parts {
            let outcome = EMPTY.with(|store| internals::decode_record(store, key, payload));
            assert!(matches!(outcome, Ok(()) | Err(StoreError::Damaged { .. })), "{outcome:?}");
        }
    }
);
