//! Single terms, and what their neighbours say about them.

use super::chains::statement_of;
use super::statements::Opening;
use super::{Argument, Arithmetic, Case, Compiler, Inline, Parameter, Role, Step, StepKind, Word, scope};
use crate::heap::{LogicText, Rare, Value};
use crate::symbol::{Symbol, symbol};
use crate::syntax::{self, Literal, Span, Term, TermKind};
use std::rc::Rc;

pub(super) fn parameter_name(parameter: &syntax::Argument) -> Symbol {
    parameter.name.or_else(|| parameter.value.as_ref()?.label()).unwrap_or(symbol!("_"))
}

/// A step that asks about a function does not run it.
fn role_before(next: &str) -> Role {
    match next {
        "New" | "All" => Role::Kind,
        "Address" | "Delete" => Role::Place,
        "Succeeded" | "Failed" => Role::Called,
        "Metadata" | "Doc" | "Apply" => Role::Unrun,
        _ => Role::Plain,
    }
}

impl Compiler<'_> {
    /// With `runs_block`, a block that comes first runs where it stands. `beyond` is a `Then` that follows, with its arms.
    pub(super) fn add_steps(
        &mut self,
        terms: &[Term],
        runs_block: bool,
        beyond: &[Term],
        steps: &mut Vec<Step>,
    ) {
        let mut index = 0;
        while let Some(term) = terms.get(index) {
            let before = index
                .checked_sub(1)
                .and_then(|before| terms[before].label())
                .filter(|_| steps.len() > 1)
                .map_or("", Symbol::as_str);
            let inline = |inline| Step { kind: StepKind::Inline(Box::new(inline)), span: term.span };
            let mut step = match (&term.kind, before) {
                (TermKind::Block(block), "Cycle" | "Times") => inline(self.scoped(Opening::Loop, block)),
                (TermKind::Block(block), "With") => inline(self.scoped(Opening::With, block)),
                (TermKind::Block(block), _) if index == 0 && runs_block => {
                    inline(Inline { block: self.block(block), slots: 0..0 })
                }
                (_, "Cycle" | "Times") => {
                    // A Label may turn out to be applied to each Item, and then the chain goes on after it.
                    let operation = self.operation(&[&terms[index..], beyond].concat());
                    steps.push(operation);
                    // An index may follow a property called Cycle or Times.
                    let may_be_index = matches!(term.kind, TermKind::Digits { .. })
                        && terms[index + 1..]
                            .iter()
                            .all(|next| next.label().is_some() && !next.is("Cycle") && !next.is("Times"));
                    if !may_be_index && (term.label().is_none() || term.is("Item") || term.is("Index")) {
                        return;
                    }
                    self.term(term)
                }
                _ => self.term(term),
            };
            if let StepKind::Word(word) = &mut step.kind {
                let next = terms.get(index + 1);
                word.role = next.and_then(Term::label).map_or(Role::Plain, |next| role_before(next.as_str()));
                let names_whole_target =
                    next.is_none_or(|next| next.label().is_some_and(crate::builtins::is_grammar));
                let is_local = before == "Local"
                    || matches!(before, "Into" | "As" | "Capture" | "Prompt") && names_whole_target;
                if is_local {
                    self.sets_local(word.label);
                }
            }
            steps.push(step);
            index += 1;
        }
    }

    /// The rest of a chain as a loop's body. Only the first loop in it is compiled both ways, or the work
    /// would double with each.
    fn operation(&mut self, rest: &[Term]) -> Step {
        let span =
            rest.first().zip(rest.last()).map(|(first, last)| first.span.to(last.span)).unwrap_or_default();
        let is_sure = rest
            .first()
            .is_some_and(|first| first.label().is_none() || first.is("Item") || first.is("Index"));
        let body = if self.is_speculating && !is_sure { Vec::new() } else { vec![statement_of(rest)] };
        let was_speculating = self.is_speculating;
        self.is_speculating |= !is_sure;
        let inline = self.scoped(Opening::Loop, &body);
        self.is_speculating = was_speculating;
        Step { kind: StepKind::Operation(Box::new(inline)), span }
    }

    pub(super) fn term(&mut self, term: &Term) -> Step {
        let kind = match &term.kind {
            TermKind::Label(label) => match label.as_str() {
                "True" => StepKind::Constant(Value::True),
                "False" => StepKind::Constant(Value::False),
                "Null" => StepKind::Constant(Value::Null),
                _ => return self.word(*label, term.span),
            },
            TermKind::Variable(name) => return self.word(*name, term.span),
            TermKind::Digits { literal, indexes } => {
                let value = match literal {
                    Literal::Number(number) => number.clone().into(),
                    Literal::Address(address) => Rare::Address(address.clone()).into(),
                };
                StepKind::Digits(value, indexes.as_slice().into())
            }
            TermKind::Text(text) => StepKind::Constant(Value::text(text)),
            TermKind::At(address) => StepKind::At(self.dictionary, address.clone()),
            TermKind::Identity(id) => StepKind::Identity(*id),
            TermKind::Reference(chain) => StepKind::Group(Box::new([Argument {
                name: None,
                is_child: false,
                value: self.unrun(&chain.terms),
            }])),
            TermKind::Group(arguments) => {
                StepKind::Group(arguments.iter().map(|argument| self.argument(argument)).collect())
            }
            TermKind::List(items) | TermKind::Choice(items) => {
                StepKind::List(items.iter().map(|item| self.chain(&item.terms)).collect())
            }
            TermKind::Cases(cases) => {
                StepKind::Cases(cases.iter().map(|(pattern, result)| self.case(pattern, result)).collect())
            }
            TermKind::Block(_) | TermKind::Unwritten => return self.logic(std::slice::from_ref(term), None),
        };
        Step { kind, span: term.span }
    }

    pub(super) fn word(&mut self, label: Symbol, span: Span) -> Step {
        let arithmetic = match label.as_str() {
            "Add" => Some(Arithmetic::Add),
            "Sub" => Some(Arithmetic::Sub),
            "Mul" => Some(Arithmetic::Mul),
            "Div" => Some(Arithmetic::Div),
            "Mod" => Some(Arithmetic::Mod),
            _ if self.bindings.shows_comparisons => None,
            "Eq" => Some(Arithmetic::Eq),
            "Gt" => Some(Arithmetic::Gt),
            "Lt" => Some(Arithmetic::Lt),
            "Gte" => Some(Arithmetic::Gte),
            "Lte" => Some(Arithmetic::Lte),
            _ => None,
        };
        let alone = Word::standing_alone(self.bindings.get(self.dictionary, label));
        let word = Word { slots: self.scopes.slots(label), withs: self.scopes.withs(), arithmetic, ..alone };
        Step { kind: StepKind::Word(Box::new(word)), span }
    }

    fn argument(&mut self, argument: &syntax::Argument) -> Argument {
        let value = match argument.value.as_ref().or(argument.constraint.as_ref()) {
            Some(value) => self.chain(&value.terms),
            None => self.single(StepKind::Constant(Value::Null), argument.span),
        };
        Argument { name: argument.name, is_child: argument.is_child, value }
    }

    fn case(&mut self, pattern: &syntax::Chain, result: &syntax::Statement) -> Case {
        let is_else = pattern.label().is_some_and(|label| label == "Else");
        Case {
            pattern: (!is_else).then(|| self.asserted(pattern)),
            result: self.statement_chain(result, true),
        }
    }

    pub(super) fn parameter(&mut self, parameter: &syntax::Argument) -> Parameter {
        let mut types = Vec::new();
        if let Some(constraint) = &parameter.constraint {
            syntax::walk_terms(&constraint.terms, &mut |term| {
                types.extend(
                    term.label().map(|label| Value::Concept(self.bindings.get(self.dictionary, label))),
                );
            });
        }
        let default = parameter.name.and(parameter.value.as_ref()).map(|value| self.chain(&value.terms));
        Parameter { name: parameter_name(parameter), default, types }
    }

    /// A block, with the parameters before it if it has any, as a value.
    pub(super) fn logic(&mut self, terms: &[Term], name: Option<Symbol>) -> Step {
        let span =
            terms.first().zip(terms.last()).map(|(first, last)| first.span.to(last.span)).unwrap_or_default();
        let text =
            LogicText::new(self.dictionary, self.source.slice(span).to_owned(), self.source.origin(span));
        self.capturing(LogicText { name, ..text }, terms, span)
    }

    /// A chain as Logic that gives its value.
    pub(super) fn as_logic(&mut self, terms: &[Term]) -> Step {
        let span = statement_of(terms).span;
        self.capturing(
            LogicText::of_expression(self.dictionary, self.source.slice(span), self.source.origin(span)),
            terms,
            span,
        )
    }

    fn capturing(&mut self, mut text: LogicText, terms: &[Term], span: Span) -> Step {
        let captures = if self.scopes.is_empty() {
            Box::default()
        } else {
            self.scopes.captures(&scope::mentioned(terms))
        };
        text.captures = captures.iter().map(|capture| capture.name).collect();
        Step { kind: StepKind::Logic(Rc::new(text), captures), span }
    }
}
