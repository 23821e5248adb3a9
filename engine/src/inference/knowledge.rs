//! Inference from knowledge of English: WordNet's, and then a language model's.

use super::Question;
use super::question::Wording;
use super::reading::{Guess, Reading};
use crate::builtins::{self, Kind};
use crate::english::{self, Finding, LanguageModel, Link, ModelError, WORTH_ASKING};
use crate::syntax::Span;
use crate::vm::{Cursor, Machine, Outcome};

/// WordNet's best reading. If that is an act on an Argument, the Argument is taken from the cursor.
pub fn best(
    machine: &mut Machine,
    question: &mut Question,
    cursor: &mut Cursor,
    is_place: bool,
) -> Outcome<Guess> {
    if question.subject.is_record() {
        let mut guess =
            Guess::new(Reading::English(Link::Part), Finding { confidence: 0.0, evidence: Vec::new() });
        guess.doubt(0.0, "a Record has no Label to mean anything by".to_owned());
        return Ok(guess);
    }
    let mut guess = weigh(machine, question);
    let is_noun =
        guess.reading != Reading::English(Link::Ability) && guess.reaches(machine.settings.threshold);
    let is_asked_about = cursor.peek_word().is_some_and(|next| {
        next.binding.builtins.iter().any(|row| !row.is_verb() && row.subject == Kind::Any)
    });
    if english::is_verb(question.word.as_str()) && !is_asked_about {
        let start = cursor.at;
        question.take_argument(machine, cursor)?;
        if question.argument.is_some() {
            let act = weigh(machine, question);
            if is_noun && !act.reaches(machine.settings.threshold) {
                (cursor.at, question.argument) = (start, None);
            } else {
                guess = act;
            }
        }
    }
    if guess.reading == Reading::English(Link::Ability)
        && let Some(reason) = reason_not_to_act(question, cursor, is_place)
    {
        guess.doubt(0.0, reason);
    }
    Ok(guess)
}

fn weigh(machine: &mut Machine, question: &Question) -> Guess {
    let (link, finding) =
        machine.inferences.findings.entry(question.wording()).or_insert_with_key(|wording| {
            let Wording { subject, word, argument } = wording;
            match argument {
                Some(argument) => (Link::Ability, english::can_do_to(subject, word.as_str(), argument)),
                None => english::judge(subject, word.as_str()),
            }
        });
    Guess::new(Reading::English(*link), finding.clone())
}

/// Many names of properties are verbs too, and `Ann.Age.Add.1` wants her age, not to set her ageing.
fn reason_not_to_act(question: &Question, cursor: &Cursor, is_place: bool) -> Option<String> {
    let word = question.word;
    let works_on_data = |label| {
        builtins::named(label).iter().any(|row| {
            row.is_verb()
                && matches!(row.subject, Kind::Number | Kind::Text | Kind::List | Kind::State | Kind::Branch)
        })
    };
    if works_on_data(word) {
        return Some(format!("{word} is a built-in verb for other types"));
    }
    let next = cursor.peek_word().map(|next| next.label);
    let is_counted =
        next.is_some_and(|next| builtins::named(next).iter().any(|row| row.subject == Kind::Number));
    let chain_start = cursor.steps.first().map_or(0, |step| step.span.start as usize);
    let is_assigned =
        cursor.source.slice(Span::of(0..chain_start)).trim_end_matches([' ', '(']).ends_with('=');
    let is_kept =
        next.map_or(is_assigned, |next| next == "Into" || next == "Eq" || is_assigned && next != "Promote");
    let is_data = is_kept && question.argument.is_none() && english::names_attribute(word.as_str());
    (question.subject.value.as_instance().is_some() && (is_place || is_counted || is_data))
        .then(|| format!("{word} is used here as a value, not as an act"))
}

/// Lets a language model improve on a guess. It is asked each question once, and never by a rehearsal.
pub fn consult(
    machine: &mut Machine,
    model: &LanguageModel,
    question: &Question,
    guess: &mut Guess,
) -> Outcome<Result<(), ModelError>> {
    let wording = question.wording();
    if !machine.effects.is_rehearsing && !machine.inferences.advice.contains_key(&wording) {
        let advice = model.ask(&wording.subject, wording.word.as_str(), wording.argument.as_deref());
        machine.inferences.advice.insert(wording.clone(), advice);
        machine.clock.check()?;
    }
    match machine.inferences.advice.get(&wording).cloned().transpose() {
        Ok(Some((link, finding))) if finding.confidence > guess.finding.confidence => {
            *guess = Guess::new(Reading::English(link), finding);
        }
        Ok(Some((_, finding))) => {
            if finding.confidence < WORTH_ASKING {
                guess.finding.confidence = finding.confidence;
            }
            guess.finding.evidence.extend(finding.evidence);
        }
        Ok(None) => {}
        Err(error) => return Ok(Err(error)),
    }
    Ok(Ok(()))
}
