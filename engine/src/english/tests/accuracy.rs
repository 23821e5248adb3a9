//! Precision and recall on the model-labelled pairs. Run with `--nocapture` to see the figures.

use crate::english::{ACCEPTED, Finding, can_do_to, judge};

/// A true pair counts as found only under its own link; a false pair accepted under any link is an error.
fn measure(half: &str, pairs: &str, mut on_mistake: impl FnMut(&str, &Finding)) -> (f64, f64) {
    let (mut right, mut wrong, mut true_pairs) = (0, 0, 0);
    for line in pairs.lines().skip(1) {
        let [subject, link, word, argument, truth] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("not five fields: {line}");
        };
        let (found, finding) = match argument {
            "-" => judge(&[subject], word),
            _ => (crate::english::Link::Ability, can_do_to(&[subject], word, &[argument])),
        };
        assert!(!finding.evidence.is_empty() && (0.0..=1.0).contains(&finding.confidence));
        let accepted = finding.confidence >= ACCEPTED;
        let correct = truth == "true" && format!("{found:?}").eq_ignore_ascii_case(link);
        true_pairs += u32::from(truth == "true");
        right += u32::from(accepted && correct);
        wrong += u32::from(accepted && !correct);
        if accepted && !correct || !accepted && truth == "true" {
            on_mistake(line, &finding);
        }
    }
    let (precision, recall) =
        (f64::from(right) / f64::from(right + wrong), f64::from(right) / f64::from(true_pairs));
    println!(
        "{half}: precision {precision:.3}, recall {recall:.3} ({right} right, {wrong} wrong, {true_pairs} true)"
    );
    (precision, recall)
}

#[test]
fn the_tuning_half_meets_the_floor() {
    let pairs = include_str!("../../../english/pairs/tuning.tsv");
    let (precision, recall) = measure("tuning", pairs, |pair, finding| println!("{pair}\t{finding:?}"));
    assert!(precision >= 0.9 && recall >= 0.5);
}

/// Its mistakes are not printed, so that nobody tunes on them.
#[test]
fn the_held_out_half_meets_the_floor() {
    let (precision, recall) =
        measure("held out", include_str!("../../../english/pairs/held_out.tsv"), |_, _| {});
    assert!(precision >= 0.9 && recall >= 0.5);
}
