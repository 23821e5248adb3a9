//! Lists stalls: for `:stalls`, and in the report that closes a run.

use super::{counted, one_line};
use crate::console::harmless;
use crate::failure::Failure;
use crate::session::Session;
use std::collections::HashMap;
use uypo_engine::{Error, Place, StallReport, Stream, Value, printable};

/// The closing report is cut to this many places, and a place to this many reasons, numbers or waits.
const MOST_PLACES: usize = 50;
const MOST_IN_A_GROUP: usize = 5;

pub fn show_stalls(session: &mut Session) -> Result<(), Failure> {
    let stalls = session.interpreter.pending_stalls()?;
    let mut lines = vec![match stalls.len() {
        0 => "No pending stalls".to_owned(),
        count => format!("Pending stalls: {count}"),
    }];
    for group in by_place(&stalls) {
        let [first, ..] = group.as_slice() else { continue };
        let numbers =
            some_of(group.iter().filter_map(|stall| stall.number).map(|number| format!("#{number}")));
        lines.push(format!("  {numbers} {} ({})", one_line(&first.statement), first.statement_place));
        lines.extend(reasons(&group).map(|reason| format!("    Reason: {reason}")));
        let giver = first.mode_from.as_ref().map(|giver| format!(" (inherited from {giver})"));
        lines.push(format!("    Mode: {}{}", first.mode, giver.unwrap_or_default()));
        let waits = some_of(group.iter().flat_map(|stall| &stall.waits_for).map(|wait| printable(wait)));
        lines.push(format!("    Waits for: {}", if waits.is_empty() { ":retry" } else { &waits }));
    }
    lines.extend(productive_section(session, "", usize::MAX)?);
    Ok(session.console.say(harmless(&lines.join("\n")))?)
}

/// Says nothing of a run that left no stall of either kind.
pub fn show_closing_report(session: &mut Session) -> Result<(), Failure> {
    let stalls = session.interpreter.unresolved()?;
    let productive = productive_section(session, "  ", MOST_PLACES)?;
    if stalls.is_empty() && productive.is_empty() {
        return Ok(());
    }
    let status = if stalls.is_empty() { "Success" } else { "Partial" };
    let mut lines = vec!["Finalization Report:".to_owned(), format!("  Status: {status}")];
    let groups = by_place(&stalls);
    if !stalls.is_empty() {
        lines.push(format!("  Pending: {}", stalls.len()));
    }
    for group in groups.iter().take(MOST_PLACES) {
        let [first, others @ ..] = group.as_slice() else { continue };
        lines.extend(first.to_string().lines().map(|line| format!("    {line}")));
        if first.number.is_none() {
            lines.push("      Not parked: no change could resolve it".to_owned());
        }
        if !others.is_empty() {
            lines.push(format!("      And {} from the same place", counted(others.len(), "more stall")));
            lines.extend(reasons(group).skip(1).map(|reason| format!("        {reason}")));
        }
    }
    if groups.len() > MOST_PLACES {
        lines.push(format!("    … and stalls at {}", counted(groups.len() - MOST_PLACES, "more place")));
    }
    lines.extend(productive);
    let kept = session.interpreter.speculative_branch_count(&stalls)?;
    if kept > 0 {
        lines.push(format!("  Branches: {} saved", counted(kept, "speculative state")));
    }
    Ok(session.console.line(Stream::Error, &harmless(&lines.join("\n")))?)
}

/// In the order of each place's first stall. Every entry typed in a shell is at line 1, so the text counts too.
fn by_place(stalls: &[StallReport]) -> Vec<Vec<&StallReport>> {
    let mut positions: HashMap<(&Place, &str), usize> = HashMap::new();
    let mut groups: Vec<Vec<&StallReport>> = Vec::new();
    for stall in stalls {
        let position = *positions.entry((&stall.statement_place, &stall.statement)).or_insert(groups.len());
        match groups.get_mut(position) {
            Some(group) => group.push(stall),
            None => groups.push(vec![stall]),
        }
    }
    groups
}

fn reasons(group: &[&StallReport]) -> impl Iterator<Item = String> {
    let (first, others) = first_distinct(group.iter().map(|stall| printable(&stall.reason)));
    first.into_iter().chain((others > 0).then(|| format!("… and {others} more")))
}

fn some_of(items: impl Iterator<Item = String>) -> String {
    let (first, others) = first_distinct(items);
    first.join(", ") + &if others > 0 { format!(" and {others} more") } else { String::new() }
}

/// The first few different items, and how many other different ones there are.
fn first_distinct(items: impl Iterator<Item = String>) -> (Vec<String>, usize) {
    let mut seen = std::collections::HashSet::new();
    let mut distinct = items.filter(|item| seen.insert(item.clone()));
    (distinct.by_ref().take(MOST_IN_A_GROUP).collect(), distinct.count())
}

fn productive_section(session: &mut Session, indent: &str, most: usize) -> Result<Vec<String>, Failure> {
    let found = match session.interpreter.query("PRODUCTIVE_STALL.All") {
        Ok(answer) => session.interpreter.value(&answer)?,
        // The dictionary has given that Label a meaning of its own.
        Err(Error::Stalled(_) | Error::Halted(_) | Error::ReadOnly) => Value::Null,
        Err(error) => return Err(error.into()),
    };
    let Value::List(questions) = found else { return Ok(Vec::new()) };
    let mut lines: Vec<String> =
        questions.iter().take(most).filter_map(question).map(|line| format!("{indent}  {line}")).collect();
    if !lines.is_empty() {
        lines.insert(0, format!("{indent}Productive stalls: {}", questions.len()));
    }
    if questions.len() > most {
        lines.push(format!("{indent}  … and {} more", questions.len() - most));
    }
    Ok(lines)
}

fn question(value: &Value) -> Option<String> {
    let Value::Instance(instance) = value else { return None };
    let property = |wanted: &str| {
        instance.properties.iter().find_map(|(name, value)| match value {
            Value::Text(text) | Value::Label(text) if name == wanted => Some(printable(text)),
            _ => None,
        })
    };
    let name = instance.label.clone().or_else(|| Some(format!("@{}", instance.address.as_ref()?)))?;
    let reason = property("Reason").map(|reason| format!(": {reason}")).unwrap_or_default();
    let domain = property("Domain").map(|domain| format!(" (Domain: {domain})")).unwrap_or_default();
    Some(format!("{name}{reason}{domain}"))
}
