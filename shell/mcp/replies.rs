//! The text of replies: bounded, and saying what a model can do about a Mode or a Structure.

use crate::failure::Failure;
use uypo_engine::{Description, Difference, Error, Mode, StallReport, StoreError};

/// In bytes.
pub const LONGEST_REPLY: usize = 20_000;

pub fn bounded(mut text: String) -> String {
    if text.len() > LONGEST_REPLY {
        text.truncate(text.floor_char_boundary(LONGEST_REPLY));
        text += "\n[Cut at 20,000 bytes. Ask for less, with Where, Select or Take.]";
    }
    text
}

/// The engine's words, except where they point to a command line that the model does not have.
pub fn failure(failure: &Failure) -> String {
    bounded(match failure {
        Failure::Engine(Error::Stalled(it)) => stall(it),
        Failure::Engine(Error::ReadOnly) => "A query is read-only, and this changes the dictionary. Use propose.".into(),
        Failure::Engine(Error::TimedOut(limit)) => {
            format!("Stopped after {} s, the time allowed. Nothing was changed.", limit.as_secs_f64())
        }
        Failure::Engine(Error::Storage(StoreError::InUse { .. })) => {
            "Another writer, such as an open shell, has the database. Nothing was changed. Reading still works; \
             propose this again once it is closed."
                .into()
        }
        Failure::Engine(Error::Refused(_)) => {
            format!("{failure}\nA Structure is immutable. Propose a new version with Label.Evolve {{ … }}.")
        }
        other => other.to_string(),
    })
}

pub fn stall(stall: &StallReport) -> String {
    let advice = match (stall.reason.strip_prefix("Cannot modify Structure "), &stall.missing) {
        (Some(label), _) => format!("\n{}", how_to_change(label)),
        (None, Some(missing)) if stall.mode == Mode::Strict => format!(
            "\nInference blocked. {} has Mode = Strict. Either add an explicit '{missing}' property or change the Mode.",
            stall.mode_from.as_deref().unwrap_or("The Subject")
        ),
        _ => String::new(),
    };
    format!("{stall}{advice}")
}

fn how_to_change(label: &str) -> String {
    format!(
        "{label} is a Structure, which is immutable. Options:\n  \
         1. Make a new version of it: {label}.Evolve {{ {label} : Key = value }}\n  \
         2. Add to an Instance of it: Name : Key = value"
    )
}

pub fn description(description: &Description) -> String {
    let mut parts = vec![description.to_string().trim_end().to_owned()];
    if description.uses.is_empty() {
        parts.extend(description.instances.map(|_| how_to_change(&description.name)));
        parts.extend(description.mode.map(|mode| match mode {
            Mode::Strict => {
                "Its Mode is Strict: nothing is inferred for it, so only explicit steps resolve.".into()
            }
            Mode::Guided => {
                "Its Mode is Guided: only steps that match its Inference_Pattern are inferred.".into()
            }
            _ => format!("Its Mode is {mode}: after Import.English, unresolved steps may be inferred."),
        }));
    }
    parts.join("\n\n")
}

pub fn difference(it: &Difference) -> String {
    let place =
        it.property.as_ref().map_or(it.object.clone(), |property| format!("{}.{property}", it.object));
    match (&it.was, &it.now) {
        (Some(was), Some(now)) => format!("~ {place}: {was} -> {now}"),
        (None, Some(now)) => format!("+ {place}: {now}"),
        (_, None) => format!("- {place}"),
    }
}
