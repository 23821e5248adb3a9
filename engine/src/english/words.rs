//! Turns Labels into dictionary words: splitting, inflection, spelling and synonyms.

use super::finding::Finding;
use super::senses::{Noun, Verb, topic};
use super::table::Row;

pub(super) const NOUN: &str = "n:";
pub(super) const VERB: &str = "v:";
const ADJECTIVE: &str = "a:";

const PLURAL_ENDINGS: &[(&str, &str)] = &[("s", ""), ("ies", "y"), ("es", ""), ("men", "man")];
const TENSE_ENDINGS: &[(&str, &str)] = &[("ed", "e"), ("ed", ""), ("ing", "e"), ("ing", "")];

/// `GoldenRetriever` and `Golden_Retriever` both become `golden_retriever`.
pub(super) fn spelled(label: &str) -> String {
    let mut word = String::new();
    let mut previous = '_';
    for letter in label.trim().chars().map(|letter| if matches!(letter, ' ' | '-') { '_' } else { letter }) {
        if letter.is_uppercase() && previous.is_lowercase() {
            word.push('_');
        }
        word.extend(letter.to_lowercase());
        previous = letter;
    }
    word
}

/// A dictionary word as it reads in evidence.
pub(super) fn shown(word: &str) -> String {
    word.replace('_', " ").replace(char::is_control, "")
}

/// A word of the table.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Entry(pub(super) Row);

impl Entry {
    pub(super) fn word(self) -> &'static str {
        self.0.field(0).split_once(':').map_or("", |(_, word)| word)
    }
}

/// The words of one part of speech that a Label is, or is a form of; the Label itself comes first.
pub(super) fn entries(part: &str, label: &str) -> Vec<Entry> {
    let word = spelled(label);
    let mut forms = vec![word.clone(), word.replace('_', "-"), word.replace('_', "")];
    if part != ADJECTIVE {
        forms.extend(Row::find("x:", &word).into_iter().flat_map(|row| row.list(1)).map(String::from));
        let tenses = if part == VERB { TENSE_ENDINGS } else { &[] };
        for &(ending, replacement) in PLURAL_ENDINGS.iter().chain(tenses) {
            let Some(stem) = word.strip_suffix(ending) else { continue };
            let base = format!("{stem}{replacement}");
            if inflects_to(&base, ending, &word) && Row::find(part, &base).is_some() {
                forms.push(base);
                break;
            }
        }
    }
    let mut found = Vec::new();
    for entry in forms.iter().filter_map(|form| Row::find(part, form)).map(Entry) {
        if !found.contains(&entry) {
            found.push(entry);
        }
    }
    found
}

/// Rules out accidents of spelling: `boss` is no plural, `sing` no participle, `cares` not of `car`.
fn inflects_to(base: &str, ending: &str, word: &str) -> bool {
    match ending {
        "s" => base.len() > 1 && !base.ends_with('s'),
        "es" => base.ends_with(['s', 'x', 'z', 'h', 'o']),
        "ing" => participle_of(base) == word,
        "ed" => base.len() > 2 && participle_of(base).strip_suffix("ing") == word.strip_suffix("ed"),
        _ => true,
    }
}

fn participle_of(verb: &str) -> String {
    match Row::find(VERB, verb).map(|row| row.field(8)) {
        Some(irregular) if !irregular.is_empty() && !irregular.contains(['_', '-']) => irregular.to_owned(),
        _ => match verb.strip_suffix('e') {
            Some(stem) if stem.len() > 1 && !stem.ends_with(['e', 'o', 'y']) => format!("{stem}ing"),
            _ => format!("{verb}ing"),
        },
    }
}

/// Whether English has the Label as a verb, in any form.
pub fn is_verb(word: &str) -> bool {
    !entries(VERB, word).is_empty()
}

/// Whether Text says what something is doing or how it is, as `Feeling Joy` and `Awake` do.
pub fn names_condition(text: &str) -> bool {
    let first = text.split(' ').next().unwrap_or_default();
    // Short codes, such as IN and OK, are adjectives by accident.
    first.ends_with("ing") && is_verb(first)
        || text.len() > 2 && (is_verb(text) || !entries(ADJECTIVE, text).is_empty())
}

/// Whether a Label is the likely name of a property, such as `Age` or `Score`, though it may be a verb too.
pub fn names_attribute(label: &str) -> bool {
    let is_data = |(noun, weight): &(Noun, f64)| *weight >= 0.9 && topic::OF_DATA.contains(&noun.topic());
    Verb::find(label).is_some_and(|verb| verb.reads_as_noun()) || Noun::senses(label).iter().any(is_data)
}

/// The state of doing a verb: `Sleep` gives `Sleeping`, and `LieDown` gives `Lying down`.
pub fn present_participle(verb: &str) -> String {
    let word = spelled(verb);
    let (head, rest) = word.split_at(word.find('_').unwrap_or(word.len()));
    let base = entries(VERB, head).first().map_or(head, |entry| entry.word());
    let participle = shown(&(participle_of(base) + rest));
    let mut letters = participle.chars();
    match letters.next() {
        Some(first) if verb.starts_with(char::is_uppercase) => first.to_uppercase().chain(letters).collect(),
        _ => participle,
    }
}

/// Whether `asked` is another form, spelling or synonym of `existing`.
pub fn same_word(asked: &str, existing: &str) -> Finding {
    let (asked_word, existing_word) = (shown(&spelled(asked)), shown(&spelled(existing)));
    if !asked_word.is_empty() && asked_word.replace(' ', "") == existing_word.replace(' ', "") {
        return Finding::new(0.99, format!("both spell \"{existing_word}\""));
    }
    let mut best = Finding::new(0.0, format!("\"{asked_word}\" and \"{existing_word}\" share no meaning"));
    for part in [NOUN, VERB, ADJECTIVE] {
        let others = entries(part, existing);
        for one in entries(part, asked) {
            others.iter().for_each(|&other| best.consider(compare(one, other)));
        }
    }
    best.rounded()
}

fn compare(one: Entry, other: Entry) -> Finding {
    let (first, second) = (shown(one.word()), shown(other.word()));
    if one == other {
        return Finding::new(0.95, format!("both are forms of \"{first}\""));
    }
    let mut best = Finding::new(0.0, "no shared meaning");
    for (sense, weight) in one.0.weighed_senses() {
        for (_, other_weight) in other.0.weighed_senses().filter(|&(shared, _)| shared == sense) {
            let (rarer, commoner) = (weight.min(other_weight), weight.max(other_weight));
            let (confidence, relation) = if rarer >= 0.9 && strsim::osa_distance(&first, &second) <= 1 {
                (0.95, "are spellings of one word")
            } else if rarer >= 0.9 {
                (0.9, "have the same main meaning")
            } else if rarer >= 0.4 && commoner >= 0.9 {
                (0.82, "share a common meaning")
            } else {
                (0.3 + 0.45 * (rarer * commoner).sqrt(), "share only a less common meaning")
            };
            best.consider(Finding::new(confidence, format!("\"{first}\" and \"{second}\" {relation}")));
        }
    }
    best
}
