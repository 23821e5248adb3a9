//! Whether a thing has a part: its own, an inherited one, or a part of one of those.

use super::finding::Finding;
use super::senses::{Noun, topic};
use super::subject::{self, Realm, Thing};
use super::words::{self, NOUN, shown, spelled};

/// A part, the class that WordNet gives it to, and how many wholes lie between.
struct Part {
    noun: Noun,
    owner: Noun,
    depth: u8,
}

/// Whether the Subject has a `word`.
pub fn has_part(meanings: &[&str], word: &str) -> Finding {
    let senses = Noun::senses(word);
    let names: Vec<_> = words::entries(NOUN, word).into_iter().map(|entry| entry.word()).collect();
    let name = shown(&spelled(word));
    subject::ask(meanings, |thing| part_of(thing, &name, &names, &senses)).rounded()
}

fn part_of(thing: &Thing, name: &str, names: &[&str], senses: &[(Noun, f64)]) -> Finding {
    if let Some(class) = names.iter().find_map(|word| thing.denied(word)) {
        return Finding::new(0.05, format!("{} is defined as having no {name}", class.name()));
    }
    let mut best = Finding::new(0.0, format!("{name} is not a known part of {}", thing.noun.name()));
    let weight_of = |noun: Noun| senses.iter().find(|&&(sense, _)| sense == noun).map(|&(_, weight)| weight);
    for part in parts(thing) {
        let word = part.noun.word();
        let head = word.rsplit('_').next().unwrap_or(word);
        let by_parent = || part.noun.parents().filter_map(weight_of).any(|weight| weight >= 0.5);
        let match_strength = match weight_of(part.noun) {
            Some(weight) if weight >= 0.6 || names.contains(&word) => 1.0,
            Some(_) => 0.75,
            None if names.contains(&head) && part.depth == 0 && by_parent() => 0.95,
            None if names.contains(&head) && part.depth == 0 => 0.88,
            None if part.depth == 0 && by_parent() => 0.85,
            None => continue,
        };
        let confidence = match_strength * (0.95 - 0.04 * f64::from(part.depth));
        let fact = format!("{} is a part of {}", part.noun.name(), part.owner.name());
        best.consider(Finding::new(confidence, fact + &thing.by_way_of(part.owner)));
    }
    for &class in thing.lineage.iter().filter(|class| class.named_parts().any(|word| names.contains(&word))) {
        let confidence = if class == thing.noun || class.breadth() < 100 { 0.86 } else { 0.7 };
        let fact = format!("a definition gives {} a {name}", class.name());
        best.consider(Finding::new(confidence, fact + &thing.by_way_of(class)));
    }
    let is_main_organ = |&(sense, weight): &(Noun, f64)| {
        weight >= 0.1 && sense.breadth() > 0 && sense.parents().any(|class| class.word() == "plant_organ")
    };
    let is_leafy = thing.is_a("vascular_plant") || thing.noun.topic() == topic::TOP_LEVEL;
    if thing.realm == Realm::Plant && is_leafy && senses.iter().any(is_main_organ) {
        best.consider(Finding::new(0.88, format!("{name} is one of the main organs of plants")));
    }
    if thing.realm == Realm::Animal && names.contains(&"leg") && thing.has_legs() {
        best.consider(Finding::new(0.88, format!("{} is of a class that walks", thing.noun.name())));
    }
    best
}

/// Its parts and theirs, without those that its definition or its build rules out.
fn parts(thing: &Thing) -> Vec<Part> {
    let mut owners = thing.lineage.clone();
    // WordNet hangs anatomy on "homo" and "body", which are not above people or animals.
    let anatomy = |word| Noun::senses(word).into_iter().map(|(noun, _)| noun);
    if thing.realm == Realm::Person {
        owners.extend(anatomy("homo").filter(|noun| noun.topic() == topic::ANIMAL));
    }
    if thing.realm == Realm::Person || thing.is_a("vertebrate") {
        owners.extend(anatomy("body").take(1));
    }
    let has_legs = thing.has_legs();
    let possible = |part: Noun| {
        let head = part.word().rsplit('_').next().unwrap_or_default();
        let of_a_limb = matches!(head, "foot" | "digit" | "leg" | "arm");
        thing.denied(head).is_none()
            && (thing.realm != Realm::Animal || !part.is_defined_as_human() && (has_legs || !of_a_limb))
    };
    let mut found: Vec<Part> = Vec::new();
    for owner in owners {
        found.extend(owner.parts().filter(|&noun| possible(noun)).map(|noun| Part { noun, owner, depth: 0 }));
    }
    let mut next = 0;
    while let Some(&Part { noun: whole, owner, depth }) = found.get(next) {
        let deepest = if thing.is_animate() { 2 } else { 1 };
        for noun in whole.parts().filter(|&noun| depth < deepest && possible(noun)) {
            if found.iter().all(|part| part.noun != noun) {
                found.push(Part { noun, owner, depth: depth + 1 });
            }
        }
        next += 1;
    }
    found
}
