//! Whether a thing can do something to another: the ability, and the fit of the Argument to the verb.

use super::abilities::{ability, unknown_verb};
use super::finding::Finding;
use super::senses::{Noun, Verb, VerbSense, frames, topic};
use super::subject::{self, Realm, Thing};

/// Classes with more kinds than this say too little about what a verb takes.
const BROADEST_USEFUL_CLASS: u32 = 3000;

/// Whether the Subject can do `verb` to the Argument. It is as sure as the weaker of the two halves.
pub fn can_do_to(meanings: &[&str], verb: &str, argument_meanings: &[&str]) -> Finding {
    let Some(mut verb) = Verb::find(verb) else { return unknown_verb(verb) };
    verb.has_argument = true;
    let mut finding = subject::ask(meanings, |thing| {
        let finding = ability(thing, &verb);
        if thing.is_animate() || verb.senses.iter().any(|sense| sense.fits(frames::SOMETHING_WITH_OBJECT)) {
            return finding;
        }
        finding.scaled(0.7, format!("only somebody can {} something", verb.name()))
    });
    let fit = subject::ask(argument_meanings, |argument| fit(&verb, argument));
    finding.confidence = finding.confidence.min(fit.confidence);
    finding.evidence.extend(fit.evidence);
    finding.rounded()
}

fn takes_object(sense: VerbSense) -> bool {
    [frames::SOMEBODY_TO_THING, frames::SOMEBODY_TO_PERSON, frames::SOMETHING_WITH_OBJECT]
        .iter()
        .any(|group| sense.fits(group))
}

fn fit(verb: &Verb, argument: &Thing) -> Finding {
    let (name, own) = (verb.name(), argument.noun.name());
    if verb.share(takes_object) < 0.15 {
        return Finding::new(0.1, format!("\"{name}\" hardly ever takes an object"));
    }
    let mut best = Finding::new(0.3, format!("nothing shows that one can {name} {own}"));
    let covers = |class: &Noun| class.breadth() < BROADEST_USEFUL_CLASS && argument.lineage.contains(class);
    for sense in verb.senses.iter().filter(|sense| sense.weight >= 0.1 && takes_object(**sense)) {
        let common = sense.weight >= 0.4;
        if let Some(class) = sense.objects().find(covers) {
            let fact = format!("to {name} is defined as done to {}", class.name());
            best.consider(Finding::new(if common { 0.9 } else { 0.75 }, fact + &argument.by_way_of(class)));
        }
        let of_people = sense.fits(frames::SOMEBODY_TO_PERSON);
        let clue = match sense.topic() {
            topic::EMOTION
                if argument.noun.topic() == topic::FEELING && sense.fits(frames::SOMEBODY_TO_THING) =>
            {
                Some((0.9, "is a verb of feeling, and this is a feeling"))
            }
            topic::CONSUMPTION => None,
            _ if common && of_people && argument.realm == Realm::Person => Some((0.86, "is done to people")),
            topic::EMOTION | topic::PERCEPTION | topic::CONTACT | topic::MOTION
                if common
                    && of_people
                    && sense.fits(frames::SOMEBODY_TO_THING)
                    && argument.realm != Realm::Abstraction =>
            {
                Some((if argument.is_animate() { 0.82 } else { 0.7 }, "is done to people and things alike"))
            }
            _ => None,
        };
        if let Some((confidence, reason)) = clue {
            best.consider(Finding::new(confidence, format!("to {name} {reason}")));
        }
    }
    best.consider(by_examples(verb, argument));
    best
}

/// The Argument is, or closely resembles, what examples show the verb being done to.
fn by_examples(verb: &Verb, argument: &Thing) -> Finding {
    let name = verb.name();
    let seen: Vec<Vec<Noun>> = verb.objects().map(Noun::lineage).collect();
    let mut best = Finding::new(0.0, "no example");
    for &class in argument.lineage.iter().filter(|class| class.breadth() < BROADEST_USEFUL_CLASS) {
        let (kind, route) = (class.name(), argument.by_way_of(class));
        if seen.iter().any(|lineage| lineage.first() == Some(&class)) {
            let confidence = if class == argument.noun || class.breadth() < 500 { 0.87 } else { 0.75 };
            best.consider(Finding::new(
                confidence,
                format!("an example has {kind} as the object of \"{name}\"{route}"),
            ));
        }
        let alike = seen.iter().filter(|lineage| lineage.contains(&class)).count();
        if alike >= 2 {
            let is_pattern = alike >= 3 && alike * 8 >= seen.len() && class.breadth() < 1500;
            let fact = format!("{alike} examples have a kind of {kind} as the object of \"{name}\"{route}");
            best.consider(Finding::new(if is_pattern { 0.83 } else { 0.6 }, fact));
        }
    }
    best
}
