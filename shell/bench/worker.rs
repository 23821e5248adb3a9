//! Times calls of the library. Each line of input is a JSON list of steps, each a verb and its arguments.
//! Each line of output holds the seconds and the answer of every step.

use serde_json::json;
use std::error::Error;
use std::time::Instant;
use uypo_engine::{ImportOptions, Interpreter};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let mut open = None;
    for line in std::io::stdin().lines() {
        let mut replies = Vec::new();
        for step in serde_json::from_str::<Vec<Vec<String>>>(&line?)? {
            let step: Vec<&str> = step.iter().map(String::as_str).collect();
            let start = Instant::now();
            let answer = perform(&mut open, &step).map_err(|error| format!("{step:?}: {error}"))?;
            replies.push(json!([start.elapsed().as_secs_f64(), answer]));
        }
        println!("{}", json!(replies));
    }
    Ok(())
}

fn perform(open: &mut Option<Interpreter>, step: &[&str]) -> Outcome<String> {
    *open = match *step {
        ["open", path] => Some(Interpreter::open(path)?),
        ["open to read", path] => Some(Interpreter::open_read_only(path)?),
        ["close"] => None,
        _ => return request(open.as_mut().ok_or("no database is open")?, step),
    };
    Ok(String::new())
}

fn request(database: &mut Interpreter, step: &[&str]) -> Outcome<String> {
    match *step {
        ["ask", expression] => {
            let answer = database.query(expression)?;
            return Ok(database.text(&answer)?);
        }
        ["diff", from, to] => return Ok(database.diff(from, to)?.len().to_string()),
        ["count parked"] => return Ok(database.pending_count()?.to_string()),
        ["do", statements] => _ = database.evaluate(statements)?,
        ["run", program] => _ = database.run("benchmark", program)?,
        ["branch", name] => _ = database.create_branch(name, None)?,
        ["switch", name] => database.switch_branch(name)?,
        ["discard", name] => _ = database.discard_branch(name)?,
        ["merge", source] => _ = database.merge(source, None)?.commit.ok_or("nothing was merged")?,
        ["import", path, structure] => {
            _ = database.import(path, &ImportOptions::new(structure), |_, _| ())?
        }
        ["index", name] => _ = database.create_index(name)?,
        ["defer flushes"] => database.defer_flushes(true),
        ["flush"] => database.flush()?,
        _ => return Err("there is no such step".into()),
    }
    Ok(String::new())
}
