//! What any person, animal or plant can be expected to do, from a verb's class, frames and company.

use super::finding::{Finding, WORTH_ASKING};
use super::senses::{Need, Verb, VerbSense, frames, topic};
use super::subject::{Realm, Thing};

/// The expectation for a thing of which nothing is recorded.
pub(super) fn expected(thing: &Thing, verb: &Verb) -> Finding {
    let mut best = Finding::new(0.1, format!("nothing shows that {} can {}", thing.noun.name(), verb.name()));
    for (rank, sense) in verb.common_senses().enumerate() {
        let clue = match thing.realm {
            Realm::Person => of_a_person(verb, sense),
            Realm::Animal => of_an_animal(thing, verb, sense),
            Realm::Plant => of_a_plant(verb, sense),
            Realm::OtherLife => None,
            Realm::Artifact | Realm::Matter => of_an_object(thing, sense),
            Realm::Abstraction => None,
        };
        for (confidence, reason) in clue.into_iter().chain(of_all_life(thing, verb, sense)) {
            let factor = if rank == 0 || sense.weight >= 0.8 { 1.0 } else { 0.9 };
            best.consider(Finding::new(confidence * factor, format!("to {} {reason}", verb.name())));
        }
    }
    if verb.reads_as_noun() && best.confidence >= WORTH_ASKING {
        return best.scaled(0.75, format!("\"{}\" is more often a noun", verb.name()));
    }
    best
}

type Clue = Option<(f64, &'static str)>;

fn is_said_of_animals(sense: VerbSense) -> bool {
    sense.performers().any(|noun| Thing::new(noun).realm == Realm::Animal)
}

fn of_a_person(verb: &Verb, sense: VerbSense) -> Clue {
    if !sense.is_done_by_somebody() {
        return None;
    }
    let (animals, plants) = (verb.with_animals(), verb.with_plants());
    let happens_to_things =
        |sense: VerbSense| sense.fits(frames::SOMETHING_ALONE) && !sense.fits(frames::SOMEBODY_ALONE);
    let on_something = sense.fits(frames::SOMEBODY_TO_THING) || sense.fits(frames::SOMEBODY_TO_PERSON);
    Some(if verb.has_argument && on_something {
        (0.9, "is something that people do to things or to each other")
    } else if sense.topic() == topic::WEATHER || sense.needs(Need::Air) && !sense.needs(Need::Feet) {
        (0.4, "is hardly within a person's power")
    } else if is_said_of_animals(sense) && !sense.fits(frames::SOMEBODY_TO_THING) {
        (0.55, "is said mainly of animals")
    } else if verb.share(happens_to_things) > 0.4 && animals.doers < 3 {
        (0.55, "mostly happens to things")
    } else if sense.topic() == topic::CHANGE && verb.share(|sense| sense.fits(frames::SOMETHING_ALONE)) > 0.2
    {
        (0.65, "is a change that things go through")
    } else if verb.share(VerbSense::is_done_by_somebody) < 0.55 && plants.doers + animals.doers < 3 {
        (0.65, "is only sometimes said of people")
    } else {
        (0.9, "is something that people do")
    })
}

fn of_an_animal(thing: &Thing, verb: &Verb, sense: VerbSense) -> Clue {
    let usage = verb.with_animals();
    let reserved =
        sense.performers().any(|noun| noun.topic() != topic::TOP_LEVEL && noun.topic() == topic::ANIMAL);
    if reserved || sense.needs(Need::HandsOrFace) {
        return Some((0.3, "is particular to other creatures"));
    }
    let shared_with_people = sense.is_done_by_somebody();
    let higher = thing.is_a("vertebrate") || thing.noun.topic() == topic::TOP_LEVEL;
    let walks = thing.has_legs() || thing.noun.topic() == topic::TOP_LEVEL;
    // Breathing is the body's own work; dressing, which can also be done to somebody, is not.
    let unaided = sense.fits(frames::SOMEBODY_ALONE) && !sense.fits(frames::SOMEBODY_TO_PERSON);
    let mostly_so = verb.share(|other| other.topic() == sense.topic()) >= 0.6;
    let is_a_function = sense.topic() == topic::CONSUMPTION || unaided && mostly_so && usage.doers > 0;
    Some(match sense.topic() {
        topic::MOTION if sense.needs(Need::Air) && !sense.needs(Need::Feet) => (0.25, "takes wings"),
        topic::MOTION if sense.needs(Need::Water) && thing.is_aquatic() && usage.doers >= 3 => {
            (0.88, "is how animals of the water move")
        }
        topic::MOTION if sense.needs(Need::Feet) && !walks => (0.15, "takes legs"),
        topic::MOTION if sense.needs(Need::Feet) && usage.doers >= 4 => {
            (if higher { 0.84 } else { 0.7 }, "is common among animals with legs")
        }
        topic::MOTION if sense.is_general() && usage.doers >= 10 => (0.88, "is common to animals"),
        topic::CONSUMPTION if sense.needs(Need::Mouth) && !higher => (0.6, "takes jaws"),
        topic::BODILY | topic::CONSUMPTION if shared_with_people && usage.sentences >= 5 && is_a_function => {
            (0.86, "is a bodily act often mentioned with animals")
        }
        topic::PERCEPTION if shared_with_people && !sense.fits(frames::SOMETHING) && usage.sentences >= 3 => {
            (if higher { 0.85 } else { 0.7 }, "is an act of the senses")
        }
        topic::EMOTION if shared_with_people && sense.is_general() && higher => (0.82, "is a basic feeling"),
        topic::CONTACT | topic::CONSUMPTION if sense.needs(Need::Mouth) && usage.doers >= 3 && higher => {
            (0.82, "takes only a mouth, and many animals do it")
        }
        topic::COMMUNICATION => (0.2, "is speech, or the call of another creature"),
        _ if usage.doers >= 3 => (0.6, "is something that some animals do"),
        topic::BODILY | topic::CONSUMPTION | topic::PERCEPTION => (0.55, "is a bodily act"),
        _ => return None,
    })
}

fn of_a_plant(verb: &Verb, sense: VerbSense) -> Clue {
    let (plants, animals) = (verb.with_plants(), verb.with_animals());
    let happens =
        matches!(sense.topic(), topic::CHANGE | topic::BODILY) && sense.fits(frames::SOMETHING_ALONE);
    match plants.doers {
        1.. if happens && plants.doers > animals.doers && plants.sentences * 6 >= verb.sentences() => {
            Some((0.83, "is a change that plants go through"))
        }
        _ if happens && plants.sentences * 4 > verb.sentences() => Some((0.65, "is mentioned with plants")),
        _ => None,
    }
}

fn of_an_object(thing: &Thing, sense: VerbSense) -> Clue {
    if !sense.fits(frames::SOMETHING_ALONE) {
        return None;
    }
    match sense.topic() {
        topic::MOTION if sense.is_general() && thing.is_a("vehicle") => {
            Some((0.86, "is what a vehicle is for"))
        }
        topic::MOTION | topic::CHANGE | topic::WEATHER => Some((0.4, "can be said of some objects")),
        _ => None,
    }
}

fn of_all_life(thing: &Thing, verb: &Verb, sense: VerbSense) -> Clue {
    let (plants, animals) = (verb.with_plants(), verb.with_animals());
    let of_life =
        matches!(sense.topic(), topic::CHANGE | topic::STATIVE) && sense.fits(frames::SOMEBODY_ALONE);
    (thing.is_a("living_thing")
        && of_life
        && animals.doers >= 2
        && animals.sentences >= 5
        && plants.sentences >= 5)
        .then_some((0.86, "is said of people, animals and plants alike"))
}
