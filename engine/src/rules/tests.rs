//! Answers are checked against a naive fixpoint, and costs by counting what was read and derived.

use crate::Interpreter;
use std::collections::BTreeSet;

const LEFT: &str = "?X.Reach.?Y <- [?X.Next.?Y]\n?X.Reach.?Z <- [?X.Reach.?Y, ?Y.Next.?Z]\n";
const RIGHT: &str = "?X.Reach.?Y <- [?X.Next.?Y]\n?X.Reach.?Z <- [?X.Next.?Y, ?Y.Reach.?Z]\n";
const DOUBLE: &str = "?X.Reach.?Y <- [?X.Next.?Y]\n?X.Reach.?Z <- [?X.Reach.?Y, ?Y.Reach.?Z]\n";

fn loaded(program: &str) -> Interpreter {
    let mut interpreter = Interpreter::in_memory().unwrap();
    interpreter.run("test", &format!("Structure Node @ 1.1 {{ }}\n{program}")).unwrap();
    assert!(interpreter.unresolved().unwrap().is_empty(), "{:?}", interpreter.unresolved());
    interpreter
}

fn shown(interpreter: &mut Interpreter, expression: &str) -> String {
    let answer = interpreter.query(expression).unwrap();
    interpreter.text(&answer).unwrap()
}

/// With how much work it took.
fn measured(interpreter: &mut Interpreter, expression: &str) -> (String, usize) {
    let mut work = || interpreter.inspecting(|machine| Ok(std::mem::take(&mut machine.rules.work))).unwrap();
    work();
    let answer = shown(interpreter, expression);
    (answer, interpreter.inspecting(|machine| Ok(machine.rules.work)).unwrap())
}

/// Sorted, with any repeats left in.
fn numbers(interpreter: &mut Interpreter, expression: &str) -> Vec<usize> {
    let mut numbers: Vec<usize> =
        shown(interpreter, expression).split(['[', ']', ',', ' ']).filter_map(|it| it.parse().ok()).collect();
    numbers.sort_unstable();
    numbers
}

#[test]
fn random_graphs_give_what_a_naive_fixpoint_does() {
    const NODES: usize = 7;
    for seed in 0..24 {
        let mut random = fastrand::Rng::with_seed(seed);
        let edges: Vec<_> =
            (0..random.usize(3..12)).map(|_| (random.usize(..NODES), random.usize(..NODES))).collect();
        let mut program = [LEFT, RIGHT, DOUBLE, &format!("{LEFT}{RIGHT}")][seed as usize % 4].to_owned();
        program += "?X.Apart.?Y <- [?X.Id.?I, ?Y.Id.?J, Not.[?X.Reach.?Y]]\n?X.Back.?Y <- [?Y.Reach.?X]\n";
        program += "?X.Close.?Y <- [?X.Id.?I, ?Y.Id.?J, Not.[?X.Apart.?Y]]\n";
        program.extend((0..NODES).map(|id| format!("N{id} := Node.New.(Id = {id}, Next = [])\n")));
        program.extend(edges.iter().map(|(from, to)| format!("N{from}.Next.Add.N{to}\n")));
        let mut reach: BTreeSet<_> = edges.iter().copied().collect();
        for _ in 0..NODES {
            let further = |&(from, via): &(usize, usize)| {
                edges.iter().filter(move |it| it.0 == via).map(move |it| (from, it.1))
            };
            reach.extend(reach.iter().flat_map(further).collect::<Vec<_>>());
        }
        let all = || (0..NODES).flat_map(|from| (0..NODES).map(move |to| (from, to)));
        let apart: BTreeSet<_> = all().filter(|pair| !reach.contains(pair)).collect();
        let back: BTreeSet<_> = reach.iter().map(|(from, to)| (*to, *from)).collect();
        let mut interpreter = loaded(&program);
        for (rule, pairs) in [("Reach", &reach), ("Apart", &apart), ("Back", &back), ("Close", &reach)] {
            let (one, other) = (random.usize(..NODES), random.usize(..NODES));
            let mut expect = |question: String, pick: &dyn Fn(usize, usize) -> Option<usize>| {
                let expected: Vec<usize> = pairs.iter().filter_map(|(from, to)| pick(*from, *to)).collect();
                assert_eq!(numbers(&mut interpreter, &question), expected, "{question} with seed {seed}");
            };
            expect(
                format!("Match.[?A.{rule}.?B].Cycle.{{ Item.A.Id.Mul.10.Add.(Item.B.Id) }}"),
                &|from, to| Some(from * 10 + to),
            );
            expect(format!("N{one}.{rule}.Cycle.Id"), &|from, to| (from == one).then_some(to));
            expect(format!("Match.[?A.{rule}.N{one}].Cycle.{{ Item.A.Id }}"), &|from, to| {
                (to == one).then_some(from)
            });
            expect(format!("Match.[?A.{rule}.?A].Cycle.{{ Item.A.Id }}"), &|from, to| {
                (from == to).then_some(to)
            });
            expect(format!("N{one}.{rule}.N{other}.Then.[1].Else.[]"), &|from, to| {
                ((from, to) == (one, other)).then_some(1)
            });
        }
    }
}

const LINKS: usize = 2_500;

fn chain(rules: &str) -> Interpreter {
    let links = format!(
        "{LINKS}.Times.{{ Start = Node.New.(Next = Start, Id = Index). Index.Eq.2.Then.{{ Near := Start }} }}"
    );
    loaded(&format!("{rules}End := Node.New\nStart := End\n{links}\n"))
}

#[test]
fn a_closure_is_linear_in_either_direction_however_the_rule_recurs() {
    for rules in [LEFT, RIGHT] {
        let mut interpreter = chain(rules);
        for question in ["Start.Reach.Length", "Match.[?A.Reach.End].Length"] {
            let (answer, work) = measured(&mut interpreter, question);
            assert_eq!(answer, LINKS.to_string());
            assert!(work < 4 * LINKS, "{question} took {work}");
        }
        let explanation = interpreter.why("Start.Reach.End").unwrap();
        assert!(explanation.outcome.contains("cut short"), "{explanation}");
    }
}

#[test]
fn a_question_starts_from_what_is_bound() {
    let mut interpreter = chain(LEFT);
    interpreter.run("test", "Structure Tag @ 1.2 { Tag : Must_Be_Unique = [\"Id\"] }\nBoth := Tag.New.(Id = [2, 3], Next = [Start])").unwrap();
    for (question, expected) in [
        ("Near.Reach.Length", "3"),
        ("Match.[?A.Next.End].Length", "1"),
        ("Match.[?A.Reach.Start]", "[{A: Both}]"),
        ("Match.[?A.Is.Node, ?A.Next.?B, ?B.Id.2].Cycle.{ Item.A.Id }", "[3]"),
        ("Match.[?A.Id.2].Length", "2"),
    ] {
        let (answer, work) = measured(&mut interpreter, question);
        assert_eq!(answer, expected, "{question}");
        assert!(work < 30, "{question} took {work}");
    }
}

#[test]
fn layout_and_comments_make_no_new_rule() {
    let mut interpreter = loaded(LEFT);
    let report =
        interpreter.run("again", "?X.Reach.?Z<-[\n  ?X.Reach.?Y , // so far\n  ?Y.Next.?Z,\n]").unwrap();
    assert!(matches!(report.events.as_slice(), [crate::Event::AlreadyRegistered(_)]), "{:?}", report.events);
}

#[test]
fn a_refused_rule_gives_its_reason_and_stores_nothing() {
    let mut interpreter = loaded("?X.Odd <- [?X.Next.?Y, Not.[?Y.Even]]");
    for (rule, reason) in [
        ("?X.Big <- [?X.Is.Node, {?Size.Gt.1}]", "?Size is unbound in this guard"),
        ("?X.Pair.?Y <- [?X.Is.Node, Not.[?X.Next.?Y]]", "?Y is unbound in the head"),
        ("?X.Even <- [?X.Next.?Y, ?Y.Odd]", "Odd needs Not Even, which needs Odd"),
        ("?X.Is.Big <- [?X.Next.?Y]", "cannot be named Is"),
        ("?X.Far.?Y <- [?X.Next.Next.?Y]", "not of the form"),
        ("?X.Last <- [?X.Next.Null]", "no goal matches Null"),
    ] {
        let error = interpreter.run("test", &format!("?X.Fine <- [?X.Next.?Y]\n{rule}")).unwrap_err();
        assert!(error.to_string().contains(reason), "{error}");
        assert_eq!(shown(&mut interpreter, "Fine.Try"), "Null");
    }
}

#[test]
fn a_long_question_can_be_stopped() {
    let mut interpreter = chain(DOUBLE);
    interpreter.set_timeout(Some(std::time::Duration::from_millis(20)));
    assert!(matches!(interpreter.query("Match.[?A.Reach.?B]"), Err(crate::Error::TimedOut(_))));
}
