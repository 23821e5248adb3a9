//! The `uypo` program: starts it, and turns however it ends into a message and an exit code.

mod cli;
mod commands;
mod console;
mod failure;
mod host;
mod input;
#[cfg(test)]
mod manual;
mod mcp;
mod render;
mod session;
mod spinner;
mod terminal;
mod watchdog;

use console::Console;
use failure::Status;
use std::io::Write;
use std::process::ExitCode;
use std::sync::Mutex;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Kept rather than printed, because the store catches the panics that a damaged file causes.
static LAST_PANIC: Mutex<String> = Mutex::new(String::new());

fn main() -> ExitCode {
    std::panic::set_hook(Box::new(|panic| {
        if let Ok(mut last) = LAST_PANIC.lock() {
            let place = panic.location().map(ToString::to_string).unwrap_or_default();
            *last = format!("{} ({place})", panic.payload_as_str().unwrap_or("no message"));
        }
    }));
    let status = std::panic::catch_unwind(run).unwrap_or_else(|_| {
        let cause = LAST_PANIC.lock().map(|last| uypo_engine::printable(&last)).unwrap_or_default();
        let _ = writeln!(
            std::io::stderr(),
            "error: a fault in uypo itself stopped it: {cause}. The database is at its last commit; please report this"
        );
        Status::Failed
    });
    ExitCode::from(status as u8)
}

fn run() -> Status {
    let console = Console::new();
    let result = cli::run(&console).and_then(|status| Ok(console.flush().map(|()| status)?));
    console.spinner().stop();
    result.unwrap_or_else(|failure| {
        // With the streams themselves broken, the exit code is all that is left to tell.
        let _ = console.flush();
        let _ = render::show_failure(&console, &failure).and_then(|()| console.flush());
        failure.status()
    })
}
