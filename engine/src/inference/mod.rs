//! The last step of resolution: when nothing explicit answers and English was imported, weigh what was meant.
//!
//! A [`Question`] is put to the dictionary, then to WordNet, then to a language model and a person. The best
//! [`Guess`] is acted on only if the Modes allow it and its confidence reaches the threshold.

mod dictionary;
mod harmless;
mod knowledge;
mod memory;
mod modes;
mod promote;
mod question;
mod reading;
mod verbs;

pub use memory::Memory;
pub use promote::promoted;
pub use verbs::TABLE;

use crate::catalog::{self, Mode};
use crate::compile::{Role, Word};
use crate::english::WORTH_ASKING;
use crate::heap::Value;
use crate::records::Wait;
use crate::stalls::Stall;
use crate::symbol::{Symbol, symbol};
use crate::vm::{Cursor, Machine, Outcome, StallMode};
use question::Question;
use reading::Guess;

/// What a statement waits on for English to be imported.
pub fn on_import() -> Wait {
    Wait::Label(symbol!("English"))
}

/// What `subject.word` is inferred to give. Otherwise `stall`, with the reason that nothing was inferred.
pub fn instead_of(
    machine: &mut Machine,
    subject: &Value,
    word: &Word,
    cursor: &mut Cursor,
    mut stall: Stall,
) -> Outcome<Value> {
    if subject.is_null()
        || !is_imported(machine, word.binding.name.dictionary)?
        || machine.inferences.is_paused
    {
        return Err(stall.into());
    }
    let start = cursor.at;
    let refusal = match decide(machine, subject, word, cursor)? {
        Ok((question, guess)) => {
            if !machine.effects.is_rehearsing {
                machine.inferences.accept(&question, &guess);
            }
            return if cursor.take("Promote") {
                promote::store(machine, &question, &guess)
            } else {
                guess.reading.perform(machine, &question, cursor)
            };
        }
        Err(refusal) => refusal,
    };
    cursor.at = start;
    stall.reason = format!("{}; {refusal}", stall.reason);
    Err(stall.into())
}

/// Runs `work` with nothing inferred, for a query, where a missing property is missing data.
pub fn paused<T>(machine: &mut Machine, work: impl FnOnce(&mut Machine) -> T) -> T {
    let was_paused = std::mem::replace(&mut machine.inferences.is_paused, true);
    let result = work(machine);
    machine.inferences.is_paused = was_paused;
    result
}

fn is_imported(machine: &mut Machine, dictionary: Symbol) -> Outcome<bool> {
    machine.heap.note(on_import);
    let now = (dictionary, machine.heap.schema_epoch());
    let is_stored = match machine.inferences.imported {
        Some((then, is_stored)) if then == now => is_stored,
        _ => machine.heap.schema().dictionary(dictionary)?.is_some_and(|record| record.infers),
    };
    machine.inferences.imported = Some((now, is_stored));
    Ok(is_stored || machine.session.infers)
}

/// Why nothing was inferred, as the end of a stall's reason.
#[derive(thiserror::Error, Debug)]
enum Refusal {
    #[error("inference blocked by Strict mode")]
    StrictSubject,
    #[error("inference blocked by Strict mode on {0}")]
    StrictArgument(String),
    #[error("Pattern mismatch for Guided inference: {owner} {allows}; the blocked guess was {guess}")]
    Pattern { owner: String, allows: String, guess: Guess },
    #[error("nothing is inferred on the way to {0}")]
    LeadsTo(Symbol),
    #[error("other Instances of {0} have it, so it is missing data, which is never inferred")]
    MissingData(Symbol),
    #[error("inference needs {threshold}, and its best guess was {guess}")]
    Unsure { threshold: f64, guess: Guess },
    #[error("{error}; without it the best guess was {guess}")]
    Model { error: crate::english::ModelError, guess: Guess },
    #[error("inference would overwrite its State, {0}, which names no activity or condition")]
    StateIsData(String),
}

fn decide(
    machine: &mut Machine,
    subject: &Value,
    word: &Word,
    cursor: &mut Cursor,
) -> Outcome<Result<(Question, Guess), Refusal>> {
    let mode = catalog::mode_of(&mut machine.heap, subject)?.0;
    if mode == Mode::Strict {
        return Ok(Err(Refusal::StrictSubject));
    }
    // Asking the host now also tells a Parallel worker that its answer must not be used.
    let model = machine.effects.host.language_model();
    machine.heap.note(|| Wait::Structures);
    let mut question = Question::new(machine, subject, word, mode)?;
    if let Some(verb) = harmless::drastic_step(cursor) {
        return Ok(Err(Refusal::LeadsTo(verb)));
    }
    if let Some(kind) = dictionary::held_by_others(machine, &question)? {
        return Ok(Err(Refusal::MissingData(kind)));
    }
    let threshold = machine.settings.threshold;
    let own = dictionary::best(machine, &question)?;
    let mut guess = match own {
        Some(guess) if guess.reaches(threshold) => guess,
        own => {
            let before_argument = cursor.at;
            let known = knowledge::best(machine, &mut question, cursor, word.role == Role::Place)?;
            match own.filter(|own| own.finding.confidence >= known.finding.confidence) {
                Some(own) => {
                    (cursor.at, question.argument) = (before_argument, None);
                    own
                }
                None => known,
            }
        }
    };
    if let Some(refusal) = modes::check(machine, &question, &guess)? {
        return Ok(Err(refusal));
    }
    let mut failure = None;
    if let Some(model) = model.filter(|_| !guess.reaches(threshold) && guess.is_open_to_advice) {
        failure = knowledge::consult(machine, &model, &question, &mut guess)?.err();
    }
    if let Some(state) = guess.reading.data_in_the_way(machine, subject)? {
        return Ok(Err(Refusal::StateIsData(state)));
    }
    if !guess.reaches(threshold) && !is_confirmed(machine, &question, &mut guess) {
        return Ok(Err(match failure {
            Some(error) => Refusal::Model { error, guess },
            None => Refusal::Unsure { threshold, guess },
        }));
    }
    Ok(Ok((question, guess)))
}

/// Whether a person agrees with a guess that is worth asking about. Each is asked once.
fn is_confirmed(machine: &mut Machine, question: &Question, guess: &mut Guess) -> bool {
    if guess.finding.confidence < WORTH_ASKING {
        return false;
    }
    let asking = format!("Infer {question} as {guess}? [y/N] ");
    let may_ask = machine.settings.stall_mode == StallMode::Interactive && !machine.effects.is_rehearsing;
    if may_ask && !machine.inferences.confirmations.contains_key(&asking) {
        let answer = machine.effects.host.ask(&crate::syntax::printable(&asking)).unwrap_or_default();
        let agrees = matches!(answer.trim().to_lowercase().as_str(), "y" | "yes");
        machine.inferences.confirmations.insert(asking.clone(), agrees);
    }
    let agrees = machine.inferences.confirmations.get(&asking) == Some(&true);
    guess.finding.evidence.extend(agrees.then(|| "confirmed when asked".to_owned()));
    agrees
}
