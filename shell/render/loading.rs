//! The summary that ends the load of a Markdown dictionary.

use super::counted;
use crate::failure::Failure;
use crate::session::Session;
use std::path::Path;
use uypo_engine::{MarkdownSummary, printable};

pub fn show_markdown_summary(
    session: &Session,
    file: &Path,
    summary: &MarkdownSummary,
    lists_lines: bool,
) -> Result<(), Failure> {
    let name = printable(&file.display().to_string());
    if lists_lines {
        for line in &summary.passed_over {
            let (reason, text) = (printable(&line.reason), printable(line.text.trim()));
            session.console.say(format!("{name}:{}: {reason}: {text}", line.line))?;
        }
    }
    let hint = if lists_lines || summary.passed_over.is_empty() { "" } else { " (--passed-over lists them)" };
    session.announce(format!("Loaded {name}: {summary}{hint}"))?;
    let parked = session.interpreter.pending_count()?;
    if parked > 0 && !session.is_quiet {
        let parked = counted(parked, "parked statement");
        let notice = format!("Loading Markdown wakes nothing; :retry in the shell runs the {parked} again");
        session.console.line(session.report_stream(), &notice)?;
    }
    Ok(())
}
