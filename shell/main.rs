//! The `uypo` program.

use clap::{Parser, Subcommand};
use std::io::Read;
use std::path::PathBuf;
use std::process::ExitCode;
use uypo_engine::{Error, Event, Interpreter, LoadOptions};

#[derive(Parser)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Shell {
        db: Option<PathBuf>,
    },
    Run {
        file: PathBuf,
        #[arg(long)]
        db: Option<PathBuf>,
    },
    Query {
        db: PathBuf,
        expression: String,
        #[arg(long)]
        format: Option<String>,
    },
    Load {
        db: PathBuf,
        file: PathBuf,
        #[arg(long = "as")]
        as_name: Option<String>,
    },
}

fn main() -> ExitCode {
    run(Arguments::parse().command).unwrap_or_else(|error| {
        eprintln!("{error}");
        ExitCode::from(if matches!(error, Error::Stalled(_)) { 1 } else { 2 })
    })
}

fn run(command: Command) -> Result<ExitCode, Error> {
    let open = |db: Option<PathBuf>| db.map_or_else(Interpreter::in_memory, Interpreter::open);
    let (db, file, as_name) = match command {
        Command::Query { db, expression, .. } => {
            let mut interpreter = Interpreter::open_read_only(db)?;
            let answer = interpreter.query(&expression)?;
            println!("{}", interpreter.text(&answer)?);
            return Ok(ExitCode::SUCCESS);
        }
        Command::Shell { db } => {
            let mut text = String::new();
            drop(std::io::stdin().read_to_string(&mut text));
            open(db)?.run("<stdin>", &text)?.events.iter().for_each(|event| println!("{event}"));
            return Ok(ExitCode::SUCCESS);
        }
        Command::Run { file, db } => (db, file, None),
        Command::Load { db, file, as_name } => (Some(db), file, as_name),
    };
    let mut interpreter = open(db)?;
    let mut options = LoadOptions::default();
    options.as_name = as_name;
    let report = interpreter.load(file, &options)?;
    report
        .events
        .iter()
        .filter(|event| matches!(event, Event::Warning(_)))
        .for_each(|event| eprintln!("{event}"));
    let stalls = interpreter.unresolved()?;
    stalls.iter().for_each(|stall| eprintln!("{stall}"));
    Ok(ExitCode::from(u8::from(!stalls.is_empty())))
}
