//! The whole engine on a disk that fails, and on files that are damaged. `UYPO_LONG=1` tries many more cases.

mod costs;
mod damage;
mod power_loss;

use crate::{Error, Interpreter, MemoryHost};

fn rounds(quick: u64, long: u64) -> u64 {
    if std::env::var_os("UYPO_LONG").is_some_and(|value| value == "1") { long } else { quick }
}

fn quiet(mut dictionary: Interpreter) -> Interpreter {
    dictionary.set_host(MemoryHost::new());
    dictionary
}

fn answer(dictionary: &mut Interpreter, expression: &str) -> Result<String, Error> {
    let answer = dictionary.query(expression)?;
    dictionary.text(&answer)
}
