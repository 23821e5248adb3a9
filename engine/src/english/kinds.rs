//! Whether a thing is a kind of something.

use super::finding::Finding;
use super::senses::Noun;
use super::subject;
use super::words::{shown, spelled};

/// Whether the Subject is a `word`, by its declared parents or by WordNet's classes.
pub fn is_kind(meanings: &[&str], word: &str) -> Finding {
    let name = shown(&spelled(word));
    if !name.is_empty() && meanings.iter().any(|label| spelled(label) == spelled(word)) {
        return Finding::new(0.99, format!("it is declared to be a kind of {name}"));
    }
    let classes = Noun::senses(word);
    let finding = subject::ask(meanings, |thing| {
        let own = thing.noun.name();
        let mut best = Finding::new(0.0, format!("{own} is not a kind of {name}"));
        for &(class, weight) in classes.iter().filter(|(class, _)| thing.lineage.contains(class)) {
            let finding = Finding::new(0.95, format!("{own} is a kind of {}", class.name()));
            // A rare sense still counts when it is a well-filled class that bears this very name.
            let established = class.breadth() > 0 && class.name() == name;
            best.consider(match weight {
                0.3.. => finding,
                _ if established => finding.scaled(0.9, format!("in one sense of \"{name}\"")),
                _ => finding.scaled(0.7, format!("only in a less common sense of \"{name}\"")),
            });
        }
        for &class in thing.lineage.iter().filter(|class| class.breadth() > 0) {
            let headed = class.word().rsplit_once('_').is_some_and(|(_, head)| head == name);
            if headed && !class.word().contains("_of_") {
                best.consider(Finding::new(0.82, format!("{own} is a kind of {}", class.name())));
            }
        }
        best
    });
    finding.rounded()
}
