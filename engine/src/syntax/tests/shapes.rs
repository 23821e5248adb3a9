//! What tree each form of source gives, written as one line.

use crate::syntax::*;

fn joined<T>(items: &[T], show: impl Fn(&T) -> String, separator: &str) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(separator)
}

fn after<T>(prefix: &str, part: &Option<T>, show: impl Fn(&T) -> String) -> String {
    part.as_ref().map(|part| format!("{prefix}{}", show(part))).unwrap_or_default()
}

fn chain(chain: &Chain) -> String {
    joined(&chain.terms, term, " ")
}

fn term(term: &Term) -> String {
    match &term.kind {
        TermKind::Label(label) | TermKind::Variable(label) => label.to_string(),
        TermKind::Digits { literal: Literal::Number(number), indexes } => format!("{number}{indexes:?}"),
        TermKind::Digits { literal: Literal::Address(address), indexes } => format!("a{address}{indexes:?}"),
        TermKind::Text(text) => quote(text),
        TermKind::At(address) => format!("@{address}"),
        TermKind::Reference(inner) => format!("ref<{}>", chain(inner)),
        TermKind::Identity(id) => format!("#{id}"),
        TermKind::Group(arguments) => format!("({})", joined(arguments, argument, ", ")),
        TermKind::List(items) => format!("[{}]", joined(items, chain, ", ")),
        TermKind::Cases(cases) => {
            format!(
                "[{}]",
                joined(cases, |(when, then)| format!("{} => {}", chain(when), statement(then)), ", ")
            )
        }
        TermKind::Block(statements) => format!("{{{}}}", joined(statements, statement, "; ")),
        TermKind::Unwritten => "unwritten".into(),
        TermKind::Choice(options) => format!("one<{}>", joined(options, chain, ", ")),
    }
}

fn argument(argument: &Argument) -> String {
    let sign = argument.name.map_or("", |_| if argument.is_child { ":=" } else { "=" });
    after("", &argument.name, ToString::to_string)
        + &after(":", &argument.constraint, chain)
        + &after(sign, &argument.value, chain)
}

fn assertion(assertion: &Assertion) -> String {
    assertion.key.to_string()
        + &after(if assertion.is_constraint { ":" } else { "=" }, &assertion.value, chain)
}

fn declaration(it: &Declaration) -> String {
    format!("{:?} {}", it.form, it.label)
        + &after("@", &it.address, ToString::to_string)
        + &after(":=", &it.contents, chain)
        + &joined(&it.assertions, |each| format!(" {}", assertion(each)), "")
        + &joined(&it.scopes, |each| format!(" {}", scope(each)), "")
}

fn scope(it: &Scope) -> String {
    let item = |item: &ScopeItem| match item {
        ScopeItem::Declaration(inner) => declaration(inner),
        ScopeItem::Scope(inner) => scope(inner),
    };
    format!("scope{}<{}>", after("@", &it.address, ToString::to_string), joined(&it.items, item, ", "))
}

fn statement(it: &Statement) -> String {
    match &it.kind {
        StatementKind::Chain(inner) => chain(inner),
        StatementKind::Define { target, value } => format!("{} := {}", chain(target), chain(value)),
        StatementKind::Set { target, value } => format!("{} = {}", chain(target), chain(value)),
        StatementKind::Assert { target, assertion: inner } => {
            format!("{} : {}", chain(target), assertion(inner))
        }
        StatementKind::Structure(inner) => declaration(inner),
        StatementKind::Triple { name, label, address, contents } => {
            format!("triple {} {label}@{address} {}", joined(name, ToString::to_string, "."), chain(contents))
        }
        StatementKind::Scope(inner) => scope(inner),
        StatementKind::Rule { head, goals } => format!("{} if {}", chain(head), joined(goals, chain, ", ")),
        StatementKind::Saved(saved) => {
            format!(
                "saved {} {:?} {:?} {}",
                saved.kind,
                saved.label,
                saved.address,
                saved.fields.range().len()
            )
        }
        StatementKind::Dictionary { name, statements } => {
            format!("in {name}<{}>", joined(statements, statement, "; "))
        }
    }
}

fn check(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let statements = parse(&Source::new("", *text)).unwrap_or_else(|errors| panic!("{}", errors[0]));
        assert_eq!(joined(&statements, statement, "; "), *expected, "{text}");
    }
}

#[test]
fn terms() {
    check(&[
        ("6.Add.2.75.Neg", "6[6] Add 2.75[2, 75] Neg"),
        ("Rows.0.10.2", "Rows a0.1.2[0, 10, 2]"),
        ("-4.Mul.-1.5", "-4[] Mul -1.5[]"),
        ("@1.4.2.Label. -> 1.2.Doc. -> A.B", "@1.4.2 Label; @1.2 Doc; ref<A B>"),
        ("#12x00ab00ab00ab.Size", "#12x00ab00ab00ab Size"),
        ("Sum(A, B,).Neg", "Sum (A, B) Neg"),
        ("(A : Text | List = B, C := D, E : F)", "(A:one<Text, List>=B, C:=D, E:F)"),
        ("Cafe\u{301}.größe", "Café größe"),
        ("F.Return.{ ... }", "F Return unwritten"),
        ("X.When.[A : Y = B, Else : Z : Odd,]", "X When [A => Y = B, Else => Z : Odd]"),
    ]);
}

#[test]
fn where_statements_end() {
    check(&[
        ("A.1. B.// note\nC.", "A 1[1]; B; C"),
        ("A // note\n  .B\n\n  . C", "A B C"),
        ("A.Then.\nB.Else.\n C\nD", "A Then B Else C; D"),
        ("[A.\n B,\n {C\n D. E.}]", "[A B, {C; D; E}]"),
        ("A\n(B)", "A; (B)"),
        ("#!/usr/bin/env uypo\r\nA\r\n", "A"),
    ]);
}

#[test]
fn statements() {
    check(&[
        ("A.Then.B.C = D", "A Then B C = D"),
        ("A : B. A : B = C | D. A : Subject : Text", "A : B; A : B=one<C, D>; A : Subject:Text"),
        ("?A.Near.?B <- [?B.Near.?A, {?A}]", "?A Near ?B if ?B Near ?A, {?A}"),
        ("A.B := (B, 7.1, C | D)", "triple A.B B@7.1 one<C, D>"),
        ("A := (B, 7.1.1, C). D := (B, 2.5, C)", "triple A B@7.1.1 C; triple D B@2.5 C"),
        ("A := (B, 7.5, C). A := (A, 1, C)", "A := (B, 7.5[7, 5], C); A := (A, 1[1], C)"),
        ("Saved Instance Gull @ 4.1.2 (A = B)", "saved Instance Some(\"Gull\") Some(4.1.2) 7"),
        ("Dictionary Sea {\nA\n}", "in Sea<A>"),
        (
            "Saved.A. Published := Dictionary\nScope.Doc. Structure.Doc",
            "Saved A; Published := Dictionary; Scope Doc; Structure Doc",
        ),
    ]);
}

#[test]
fn declarations() {
    check(&[
        (
            "Structure A @ 1.1\n{ A := B. A : C\n Scope { D, E @ 1.7 := F\n Scope { Self } } }",
            "Structure A@1.1:=B C scope<Entry D, Entry E@1.7:=F, scope<Entry Self>>",
        ),
        ("Scope(2.0) { Structure A { A : B }, }", "scope@2.0<Structure A B>"),
        ("A.Evolve @ 1.2 { A : B }\nA.Evolve {}", "Evolve A@1.2 B; Evolve A"),
        ("Published Structure Self @ 4.1 { Self : Mode = Odd }", "Published Self@4.1 Mode=Odd"),
    ]);
}

#[test]
fn spans_leave_out_the_closing_dot_and_walks_reach_every_term() {
    let source = Source::new("", "  A.(B = [C, {D : E = -> F}]).  // note");
    let statements = parse(&source).unwrap();
    assert_eq!(source.slice(statements[0].span), "A.(B = [C, {D : E = -> F}])");
    let mut labels = String::new();
    walk_statement(&statements[0], &mut |term| labels.extend(term.label().map(|label| label.as_str())));
    assert_eq!(labels, "ACDF");
}
