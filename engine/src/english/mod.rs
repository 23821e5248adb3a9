//! What English says about Labels: words, kinds, parts and abilities. It knows nothing of the interpreter.
//!
//! `meanings` is always what a Subject means: its Prototype's Label, then its parents', nearest first.

mod abilities;
mod arguments;
mod faculties;
mod finding;
mod kinds;
mod model;
mod parts;
mod senses;
mod subject;
mod table;
#[cfg(test)]
mod tests;
mod words;

pub use abilities::can_do;
pub use arguments::can_do_to;
pub use finding::{ACCEPTED, Finding, Link, WORTH_ASKING};
pub use kinds::is_kind;
pub use model::{LanguageModel, ModelError};
pub use parts::has_part;
pub use table::WORDNET_NOTICE;
pub use words::{is_verb, names_attribute, names_condition, present_participle, same_word};

/// The likeliest reading of `Subject.Word`. In a tie, an ability goes before a part and a part before a kind.
pub fn judge(meanings: &[&str], word: &str) -> (Link, Finding) {
    let (kind, part) = (is_kind(meanings, word), has_part(meanings, word));
    let noun = if kind.confidence > part.confidence { (Link::Kind, kind) } else { (Link::Part, part) };
    let ability = can_do(meanings, word);
    if is_verb(word) && ability.confidence >= noun.1.confidence { (Link::Ability, ability) } else { noun }
}
