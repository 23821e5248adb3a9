//! Whether a thing can do something: what is recorded of it and its classes, weighed against denials.

use super::faculties;
use super::finding::Finding;
use super::senses::{Act, Need, Noun, Source, Verb, VerbSense, frames, topic};
use super::subject::{self, Realm, Thing};
use super::words::shown;

/// Whether the Subject can do `verb`.
pub fn can_do(meanings: &[&str], verb: &str) -> Finding {
    let Some(verb) = Verb::find(verb) else { return unknown_verb(verb) };
    subject::ask(meanings, |thing| ability(thing, &verb)).rounded()
}

pub(super) fn unknown_verb(label: &str) -> Finding {
    Finding::new(0.0, format!("\"{}\" is not a known verb", shown(label)))
}

pub(super) fn ability(thing: &Thing, verb: &Verb) -> Finding {
    if let Some(class) = thing.denied(verb.word()) {
        let fact = format!("{} is defined as unable to {}", class.name(), verb.name());
        return Finding::new(0.05, fact + &thing.by_way_of(class));
    }
    let mut clues = vec![faculties::expected(thing, verb)];
    for &class in &thing.lineage {
        let mut best = Finding::new(0.0, "nothing recorded");
        class
            .acts()
            .filter_map(|act| recorded(thing, class, &act, verb))
            .for_each(|clue| best.consider(clue));
        clues.extend((best.confidence > 0.3).then_some(best));
    }
    clues.extend(equipped(thing, verb));
    let finding = combined(clues);
    match obstacle(thing, verb) {
        Some(reason) => finding.scaled(0.7, reason),
        None => finding,
    }
}

/// The strongest clue, raised a little by each of the next two: clues from one source are not independent.
fn combined(mut clues: Vec<Finding>) -> Finding {
    clues.sort_by(|one, other| other.confidence.total_cmp(&one.confidence));
    let mut clues = clues.into_iter();
    let mut finding = clues.next().unwrap_or_else(|| Finding::new(0.0, "nothing is known"));
    for clue in clues.take(2).filter(|clue| clue.confidence >= 0.5) {
        finding.confidence += (1.0 - finding.confidence) * 0.4 * clue.confidence;
        finding.evidence.extend(clue.evidence);
    }
    finding
}

/// What one recorded act of the thing, or of a class above it, says about `verb`.
fn recorded(thing: &Thing, class: Noun, act: &Act, verb: &Verb) -> Option<Finding> {
    let sense = verb.senses.iter().copied().find(|sense| Some(sense.number) == act.sense);
    let same_word = act.verb == verb.word();
    if !same_word && sense.is_none_or(|sense| sense.weight < 0.9) {
        return None;
    }
    let (owner, done) = (class.name(), shown(act.verb));
    let (mut confidence, fact) = match act.source {
        Source::Typical => (0.93, format!("to {done} is described as typical of {owner}")),
        Source::Agent => (0.93, format!("\"{owner}\" names one who or that which can {done}")),
        Source::Definition => (0.9, format!("{owner} is defined as able to {done}")),
        Source::Example => (0.88, format!("an example has {owner} as the subject of \"{done}\"")),
        Source::Purpose if works_by_itself(thing, verb) => (0.86, format!("{owner} is made to {done}")),
        Source::Purpose => (0.45, format!("{owner} is used in order to {done}")),
        Source::Kinds if class == thing.noun => (0.8, format!("several kinds of {owner} {done}")),
        Source::Kinds => (0.64, format!("several kinds of {owner} {done}")),
    };
    if !same_word {
        confidence *= 0.93;
    }
    if act.source != Source::Typical && sense.is_some_and(|sense| is_figurative(thing, verb, sense)) {
        confidence *= 0.75;
    }
    if verb.reads_as_noun() && !is_call(verb) && (class != thing.noun || thing.realm == Realm::Abstraction) {
        confidence *= 0.8;
    }
    if class != thing.noun {
        confidence *= inheritance(thing, class, act.source, verb);
    }
    Some(Finding::new(confidence, fact + &thing.by_way_of(class)))
}

/// A rare sense of another class than the main one: time flies, and a tent sleeps six.
fn is_figurative(thing: &Thing, verb: &Verb, sense: VerbSense) -> bool {
    let like_main = verb.senses.first().is_some_and(|main| main.topic() == sense.topic());
    sense.weight < 0.15 && !(like_main && thing.is_animate()) && (sense.weight < 0.05 || !like_main)
}

/// A knife for cutting cuts, but a bed for sleeping does not sleep.
fn works_by_itself(thing: &Thing, verb: &Verb) -> bool {
    thing.realm == Realm::Animal
        || thing.is_a("instrumentality")
            && !thing.is_a("furnishing")
            && verb.common_senses().any(|sense| sense.fits(frames::SOMETHING))
}

fn is_call(verb: &Verb) -> bool {
    verb.common_senses().any(|sense| sense.topic() == topic::COMMUNICATION)
}

/// How far what is said of a class holds for one of its kinds.
fn inheritance(thing: &Thing, class: Noun, source: Source, verb: &Verb) -> f64 {
    match (class.breadth(), source) {
        (5000.., _) => 0.4,
        (_, Source::Definition | Source::Agent) => 0.96,
        (..250, _) => 0.96,
        (_, Source::Kinds) if thing.realm != Realm::Plant => 0.7,
        _ if thing.realm == Realm::Plant && verb.with_plants().sentences * 8 >= verb.sentences() => 0.94,
        _ if thing.realm == Realm::Plant => 0.7,
        (..1000, _) if is_call(verb) => 0.8,
        (..1000, _) => 0.92,
        _ => 0.55,
    }
}

/// An animal with an organ for flying flies.
fn equipped(thing: &Thing, verb: &Verb) -> Option<Finding> {
    if thing.realm != Realm::Animal {
        return None;
    }
    let serves = |act: Act| act.source == Source::Purpose && act.verb == verb.word();
    thing.lineage.iter().filter(|class| class.breadth() < 1000).find_map(|&class| {
        let organ =
            class.parts().find(|part| thing.denied(part.word()).is_none() && part.acts().any(serves))?;
        let fact = format!("{} has a {}, which serves to {}", class.name(), organ.name(), verb.name());
        Some(Finding::new(0.85, fact + &thing.by_way_of(class)))
    })
}

/// Why recorded uses should be read as figures of speech.
fn obstacle(thing: &Thing, verb: &Verb) -> Option<String> {
    let (own, name) = (thing.noun.name(), verb.name());
    let main = *verb.senses.first()?;
    if thing.realm == Realm::Animal
        && thing.noun.topic() != topic::TOP_LEVEL
        && main.topic() == topic::MOTION
        && main.needs(Need::Feet)
    {
        return (!thing.has_legs() && !thing.is_aquatic()).then(|| format!("to {name} takes legs"));
    }
    let of_the_living = |sense: VerbSense| {
        matches!(sense.topic(), topic::BODILY | topic::COGNITION | topic::CONSUMPTION | topic::EMOTION)
            || matches!(sense.topic(), topic::PERCEPTION | topic::COMMUNICATION)
                && !sense.fits(frames::SOMETHING)
    };
    let is_named_for_it = thing.noun.acts().any(|act| act.source == Source::Agent && act.verb == verb.word());
    let lifeless = !thing.is_animate() && !matches!(thing.realm, Realm::Plant | Realm::OtherLife);
    let mindless = lifeless || thing.realm == Realm::Plant && !main.fits(frames::SOMETHING);
    (mindless && !is_named_for_it && of_the_living(main) && verb.share(of_the_living) > 0.6)
        .then(|| format!("to {name} takes a body or a mind, which {own} lacks"))
}
