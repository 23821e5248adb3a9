//! Decides which senses a Subject's Labels stand for, and what manner of thing each sense is.

use super::finding::{Finding, WORTH_ASKING};
use super::senses::{Noun, topic};
use super::words::{shown, spelled};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Realm {
    Person,
    Animal,
    Plant,
    OtherLife,
    Artifact,
    Matter,
    Abstraction,
}

/// One sense of a Subject.
pub(super) struct Thing {
    pub noun: Noun,
    /// The sense itself, then all that it is a kind of.
    pub lineage: Vec<Noun>,
    pub realm: Realm,
}

impl Thing {
    pub fn new(noun: Noun) -> Thing {
        let lineage = noun.lineage();
        let under =
            |class| lineage.iter().any(|noun| noun.topic() == topic::TOP_LEVEL && noun.word() == class);
        let realms = [
            ("person", Realm::Person),
            ("animal", Realm::Animal),
            ("plant", Realm::Plant),
            ("living_thing", Realm::OtherLife),
            ("artifact", Realm::Artifact),
            ("physical_entity", Realm::Matter),
        ];
        let realm = realms.into_iter().find(|&(class, _)| under(class));
        Thing { noun, realm: realm.map_or(Realm::Abstraction, |(_, realm)| realm), lineage }
    }

    pub fn is_a(&self, class: &str) -> bool {
        self.lineage.iter().any(|noun| noun.word() == class)
    }

    pub fn is_animate(&self) -> bool {
        matches!(self.realm, Realm::Person | Realm::Animal)
    }

    pub fn is_aquatic(&self) -> bool {
        self.lineage.iter().any(|noun| noun.is_aquatic())
    }

    /// The class whose definition denies it this part or act.
    pub fn denied(&self, word: &str) -> Option<Noun> {
        self.lineage.iter().copied().find(|noun| noun.lacks().any(|lacked| lacked == word))
    }

    /// WordNet gives every vertebrate feet, so those that are limbless or live in water are taken out.
    pub fn has_legs(&self) -> bool {
        let swims_only = self.is_a("aquatic_vertebrate") || self.is_a("aquatic_mammal");
        let built = self.realm == Realm::Person || self.is_a("vertebrate") || self.is_a("arthropod");
        built && !swims_only && ["limb", "leg"].iter().all(|part| self.denied(part).is_none())
    }

    /// `" (a dog is a kind of mammal)"` for a fact inherited from `class`, and nothing for its own.
    pub fn by_way_of(&self, class: Noun) -> String {
        if class == self.noun {
            return String::new();
        }
        format!(" ({} is a kind of {})", self.noun.name(), class.name())
    }
}

/// Puts `question` to each sense that the Labels may stand for, and keeps the best answer once
/// unlikely senses are discounted.
pub(super) fn ask(meanings: &[&str], question: impl Fn(&Thing) -> Finding) -> Finding {
    let mut best: Option<Finding> = None;
    for (thing, factor, note) in readings(meanings) {
        let mut finding = question(&thing);
        finding.confidence *= factor;
        finding.evidence.extend(note);
        match &mut best {
            Some(best) if finding.confidence >= WORTH_ASKING => best.consider(finding),
            Some(_) => {}
            None => best = Some(finding),
        }
    }
    let label = shown(meanings.first().copied().unwrap_or_default());
    best.unwrap_or_else(|| Finding::new(0.0, format!("\"{label}\" is not a known noun")))
}

/// The senses of a Label, or of its last word when the whole is unknown (`GuideDog`).
fn senses_of(label: &str) -> (Vec<(Noun, f64)>, bool) {
    let whole = Noun::senses(label);
    match spelled(label).rsplit_once('_') {
        Some((_, head)) if whole.is_empty() => (Noun::senses(head), false),
        _ => (whole, true),
    }
}

fn readings(meanings: &[&str]) -> Vec<(Thing, f64, Option<String>)> {
    let mut known = meanings.iter().enumerate().filter_map(|(at, label)| {
        let (senses, whole) = senses_of(label);
        (!senses.is_empty()).then_some((at, senses, whole))
    });
    let Some((at, senses, whole)) = known.next() else { return Vec::new() };
    let mut things: Vec<_> = senses.into_iter().map(|(noun, weight)| (Thing::new(noun), weight)).collect();
    for (parent_at, parent, _) in known {
        let agrees = narrow(&mut things, &parent);
        let parent_is_solid = parent.first().is_some_and(|&(noun, _)| {
            Thing::new(noun).realm != Realm::Abstraction && noun.breadth() < 20_000
        });
        if !agrees && parent_is_solid {
            // A Dog declared to be a Toy is a toy, whatever dogs do.
            return readings(meanings.get(parent_at..).unwrap_or_default());
        }
        if agrees && things.len() == 1 {
            break;
        }
    }
    let likeliest = things.iter().map(|&(_, weight)| weight).fold(0.01, f64::max);
    let is_creature = things.first().is_some_and(|(thing, _)| thing.realm == Realm::Animal);
    let reading = |(thing, weight): (Thing, f64)| {
        // Much is named after animals, and a Turtle is seldom a sweater.
        let namesake = is_creature && thing.realm != Realm::Animal;
        let (name, weight) = (thing.noun.name(), weight / likeliest * if namesake { 0.45 } else { 1.0 });
        let class = thing.noun.parents().next().map(Noun::name).unwrap_or_default();
        let (factor, note) = match weight {
            0.99.. if at > 0 || !whole => (1.0, Some(format!("the Subject is read as {name}"))),
            0.99.. => (1.0, None),
            0.5.. => (0.96, Some(format!("taking {name} as a kind of {class}"))),
            _ => (0.45 + 0.6 * weight, Some(format!("only in a less common sense, as a kind of {class}"))),
        };
        (thing, factor, note)
    };
    things.into_iter().map(reading).collect()
}

/// Keeps the senses that fall under the parent, or failing that are of its realm; says whether any did.
fn narrow(things: &mut Vec<(Thing, f64)>, parent: &[(Noun, f64)]) -> bool {
    let under =
        |thing: &Thing| parent.iter().any(|(class, weight)| *weight >= 0.05 && thing.lineage.contains(class));
    let realms: Vec<_> =
        parent.iter().filter(|(_, weight)| *weight >= 0.5).map(|&(noun, _)| Thing::new(noun).realm).collect();
    let alike = |thing: &Thing| thing.realm != Realm::Abstraction && realms.contains(&thing.realm);
    // People are animals in many a dictionary, though not in WordNet.
    let human = |thing: &Thing| thing.realm == Realm::Person && realms.contains(&Realm::Animal);
    for test in [&under as &dyn Fn(&Thing) -> bool, &alike, &human] {
        if things.iter().any(|(thing, _)| test(thing)) {
            things.retain(|(thing, _)| test(thing));
            return true;
        }
    }
    false
}
