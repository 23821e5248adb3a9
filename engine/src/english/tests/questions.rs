//! Each question, on Labels as people write them.

use crate::english::*;

/// Checks every case before failing. A case is `Labels/of/subject Word [Labels/of/argument]`.
fn check(accepted: bool, cases: &str, question: impl Fn(&[&str], &str, &[&str]) -> Finding) {
    let mistake = |case: &str| {
        let words: Vec<Vec<&str>> = case.split_whitespace().map(|word| word.split('/').collect()).collect();
        let finding = question(&words[0], words[1][0], words.get(2).map_or(&[], Vec::as_slice));
        assert!(!finding.evidence.is_empty());
        ((finding.confidence >= ACCEPTED) != accepted).then(|| format!("{case}: {finding:?}"))
    };
    let mistakes: Vec<_> = cases.split(',').filter_map(mistake).collect();
    assert!(mistakes.is_empty(), "{}", mistakes.join("\n"));
}

#[test]
fn forms_spellings_and_synonyms_are_the_same_word() {
    let same = "Colour Color, Slumber Sleep, Legs Leg, Barks Bark, Feet Foot, Ran Run, FirstName First_Name, \
        Grey Gray, Big Large, Purchase Buy, Centre Center, Hopping Hop, Velocity Speed";
    check(true, same, |asked, existing, _| same_word(asked[0], existing));
}

#[test]
fn related_words_and_rare_senses_are_not() {
    let different = "Cat Dog, Height Weight, Dog Frank, Cares Car, Hoping Hop, Age Name, Animal Dog, Buy Sell, \
        Width Length, Car Machine, Seed See, Run Walk";
    check(false, different, |asked, existing, _| same_word(asked[0], existing));
}

#[test]
fn participles_follow_english_spelling() {
    let verbs = ["Sleep", "Run", "Die", "Bake", "See", "Barks", "LieDown", "swim", "Be", "Blorp", "Sing"];
    let expected = "Sleeping,Running,Dying,Baking,Seeing,Barking,Lying down,swimming,Being,Blorping,Singing";
    assert_eq!(verbs.map(present_participle).join(","), expected);
    assert!(is_verb("Slept") && !is_verb("Giraffe"));
}

#[test]
fn kinds_come_from_wordnet_and_from_parents() {
    let question = |subject: &[&str], word: &str, _: &[&str]| is_kind(subject, word);
    check(
        true,
        "GoldenRetriever Dog, Dog Living_Thing, Zorp/Bird Animal, Dog/Pet Pet, Crane/Bird Animal",
        question,
    );
    check(false, "Animal Dog, Crane/Machine Bird, Dog Sausage, Zorp Animal", question);
}

#[test]
fn parts_are_inherited_unless_denied() {
    let question = |subject: &[&str], word: &str, _: &[&str]| has_part(subject, word);
    check(true, "Car Wheel, Car Wheels, Dog Tail, Dog Legs, Robin Wing, Teacher Hand", question);
    check(false, "Dog Wheel, Frog Tail, Trout Foot, Dog Hand, Wheel Car, Cobra Leg", question);
}

#[test]
fn abilities_depend_on_the_thing() {
    let question = |subject: &[&str], word: &str, _: &[&str]| can_do(subject, word);
    check(
        true,
        "Animal/Living_Thing Sleep, Bird Fly, Zorp/Bird Fly, Poodle Barks, Person/Entity Think",
        question,
    );
    check(false, "Rock Dream, Dog Fly, Emu/Bird Fly, Dog/Toy Eat, Bed Sleep, Joy Run, Dog Zorp", question);
}

#[test]
fn an_argument_must_suit_the_verb() {
    check(true, "Person Feel Joy, Person Experience Joy/Emotion, Person Feel Zorp/Emotion", can_do_to);
    check(false, "Joy Consume Person, Rock Feel Joy, Person Sleep Joy, Person Feel Zorp", can_do_to);
}

#[test]
fn judging_names_the_link() {
    let links = [("Dog", "Mammal"), ("Car", "Wheel"), ("Animal", "Sleep"), ("Dog", "Tail")];
    let expected = [Link::Kind, Link::Part, Link::Ability, Link::Part];
    assert_eq!(links.map(|(subject, word)| judge(&[subject], word).0), expected);
}

#[test]
fn odd_labels_are_explained_and_rejected() {
    let long = "Ab".repeat(5000);
    for label in ["", "_", "s", "ing", "犬", "İß", "a\tb\n\u{1b}", &long] {
        let findings = [
            judge(&[label], "Eat").1,
            judge(&["Dog"], label).1,
            judge(&[], label).1,
            same_word(label, "Dog"),
        ];
        for finding in findings {
            assert!(finding.confidence < ACCEPTED, "{label}: {finding:?}");
            assert!(!finding.evidence.is_empty() && !finding.evidence.concat().contains(char::is_control));
        }
        assert!(present_participle(label).to_lowercase().contains("ing"));
    }
}
