//! Splits a chain at the Grammar that takes the rest of it, or governs all that comes before.

use super::statements::Opening;
use super::{Chain, Compiler, Governed, Governor, How, Step, StepKind, Then, TreeKind};
use crate::rules::Question;
use crate::syntax::{self, Span, Statement, StatementKind, Term, TermKind};

/// What is known of a chain from the statement around it.
#[derive(Clone, Copy, Default)]
pub struct Ending<'t> {
    /// A block at its head runs where it stands.
    pub runs_block: bool,
    /// Its last arm is the target of this assignment.
    pub assignment: Option<(How, &'t syntax::Chain, Span)>,
}

fn span_of(terms: &[Term]) -> Span {
    terms.first().zip(terms.last()).map(|(first, last)| first.span.to(last.span)).unwrap_or_default()
}

fn is_block(term: Option<&Term>) -> bool {
    term.is_some_and(|term| matches!(term.kind, TermKind::Block(_) | TermKind::Unwritten))
}

/// Whether the term at `index` governs all that comes before it.
fn governs(terms: &[Term], index: usize) -> bool {
    match terms[index].label().map(|label| label.as_str()) {
        Some("Try" | "Must" | "Yield" | "Resume") => true,
        Some("While") => index + 1 < terms.len(),
        Some("Handle" | "Watch") => is_block(terms.get(index + 1)),
        _ => false,
    }
}

/// Whether a loop among these has the rest of the chain as its operation for sure, as in `3.Times."Hi".Emit`.
fn takes_the_rest(terms: &[Term]) -> bool {
    terms.windows(2).skip(1).any(|pair| {
        let (verb, next) = (&pair[0], &pair[1]);
        let begins_chain = next.label().is_none() || next.is("Item") || next.is("Index");
        !is_block(Some(next)) && (verb.is("While") || (verb.is("Cycle") || verb.is("Times")) && begins_chain)
    })
}

impl Compiler<'_> {
    pub(super) fn chain(&mut self, terms: &[Term]) -> Chain {
        self.chain_with(terms, Ending::default())
    }

    pub(super) fn chain_with(&mut self, terms: &[Term], ending: Ending) -> Chain {
        crate::deep::descend(|| {
            let then = (1..terms.len()).find(|&index| terms[index].is("Then"));
            let Some(then) = then.filter(|&then| !takes_the_rest(&terms[..then])) else {
                return self.arm(terms, ending);
            };
            let mut steps = self.governed_steps(&terms[..then], ending.runs_block, &terms[then..]);
            let rest = &terms[then + 1..];
            let (taken, otherwise) = match own_else(rest) {
                Some(at) => (&rest[..at], Some(&rest[at + 1..])),
                None => (rest, None),
            };
            let last = Ending { runs_block: true, ..ending };
            let span = span_of(&terms[then..]);
            let kind = if taken.is_empty() || otherwise.is_some_and(<[Term]>::is_empty) {
                self.tree_step(TreeKind::Fault(
                    "Nothing follows this Then or Else".into(),
                    "Write Condition.Then.A.Else.B".into(),
                ))
            } else {
                let taken = self.chain_with(
                    taken,
                    Ending { assignment: last.assignment.filter(|_| otherwise.is_none()), ..last },
                );
                StepKind::Then(Box::new(Then {
                    taken,
                    otherwise: otherwise.map(|terms| self.chain_with(terms, last)),
                }))
            };
            steps.push(Step { kind, span });
            self.chain_of(steps)
        })
    }

    pub(super) fn chain_of(&self, steps: Vec<Step>) -> Chain {
        Chain::new(steps.into(), self.source)
    }

    /// A chain with no `Then` of its own.
    fn arm(&mut self, terms: &[Term], ending: Ending) -> Chain {
        match ending.assignment {
            Some((how, value, span)) => {
                let value = if how == How::Define { self.defined(value) } else { self.chain(&value.terms) };
                self.assignment(terms, how, value, span)
            }
            None => {
                let steps = self.governed_steps(terms, ending.runs_block, &[]);
                self.chain_of(steps)
            }
        }
    }

    fn governed_steps(&mut self, terms: &[Term], runs_block: bool, beyond: &[Term]) -> Vec<Step> {
        let end = (1..terms.len()).find(|&index| terms[index].is("Then")).unwrap_or(terms.len());
        let mut verbs = (1..end).filter(|&index| governs(terms, index));
        // A While whose operation is the rest of the chain takes any later verbs with it.
        let first_open_while =
            verbs.clone().find(|&index| terms[index].is("While") && !is_block(terms.get(index + 1)));
        let Some(at) = first_open_while.or(verbs.next_back()) else {
            return self.plain_steps(terms, runs_block, beyond);
        };
        let (left, mut rest) = (&terms[..at], &terms[at + 1..]);
        let verb = terms[at].label().map_or("", |label| label.as_str());
        let outer = std::mem::replace(&mut self.steering, super::Steering::NONE);
        let slots_outside = self.scopes.next_slot();
        let guards = u32::from(verb != "Yield");
        self.guard_depth += guards;
        let chain = self.chain_with(
            left,
            Ending {
                runs_block: runs_block || matches!(verb, "Try" | "Must" | "While" | "Handle"),
                assignment: None,
            },
        );
        self.guard_depth -= guards;
        let sets_locals = self.steering.lowest_slot_set < slots_outside;
        self.steering = outer.with(self.steering);
        let by = match verb {
            "Try" => Governor::Try { sets_locals },
            "Must" => Governor::Must,
            "While" => {
                let body = match rest.split_first() {
                    Some((Term { kind: TermKind::Block(statements), .. }, after)) => {
                        rest = after;
                        self.scoped(Opening::Nothing, statements)
                    }
                    _ => self.scoped(Opening::Nothing, &[statement_of(std::mem::take(&mut rest))]),
                };
                Governor::While(body)
            }
            "Handle" | "Watch" => {
                let block = self.term(&rest[0]);
                rest = &rest[1..];
                if verb == "Handle" {
                    Governor::Handle(block)
                } else {
                    Governor::Watch(block, self.as_logic(left))
                }
            }
            _ => {
                self.steering.leaves_function = true;
                if verb == "Yield" {
                    Governor::Yield { may_tail_call: self.guard_depth == 0 }
                } else {
                    Governor::Resume
                }
            }
        };
        let span = span_of(&terms[..terms.len() - rest.len()]);
        let mut steps = vec![Step { kind: StepKind::Governed(Box::new(Governed { chain, by })), span }];
        self.add_steps(rest, verb == "Try", beyond, &mut steps);
        steps
    }

    fn plain_steps(&mut self, terms: &[Term], runs_block: bool, beyond: &[Term]) -> Vec<Step> {
        let mut steps = Vec::with_capacity(terms.len());
        let rest = self.special_head(terms, &mut steps);
        self.add_steps(rest, runs_block && rest.len() == terms.len(), beyond, &mut steps);
        steps
    }

    fn question(&mut self, whole: &[Term], goals: &Term) -> Question {
        let mut has_variable = false;
        syntax::walk_terms(whole, &mut |term| has_variable |= matches!(term.kind, TermKind::Variable(_)));
        let otherwise = (!has_variable).then(|| {
            let mut steps = Vec::new();
            self.add_steps(whole, false, &[], &mut steps);
            self.chain_of(steps)
        });
        Question::new(self.as_logic(std::slice::from_ref(goals)), otherwise)
    }

    /// Compiles the forms that only begin a chain, and gives back the terms after them.
    fn special_head<'t>(&mut self, terms: &'t [Term], steps: &mut Vec<Step>) -> &'t [Term] {
        let (kind, taken) = match terms {
            [only] if only.is("Break") || only.is("Skip") => {
                self.steering.leaves_loop = true;
                (if only.is("Break") { StepKind::Break } else { StepKind::Skip }, 1)
            }
            [only] if only.is("Yield") => {
                self.steering.leaves_function = true;
                let chain = self.single(StepKind::Constant(crate::heap::Value::Null), only.span);
                (
                    StepKind::Governed(Box::new(Governed {
                        chain,
                        by: Governor::Yield { may_tail_call: false },
                    })),
                    1,
                )
            }
            [import, module, rest @ ..]
                if import.is("Import")
                    && let Some(name) = module_name(module) =>
            {
                let alias = match rest {
                    [word, alias, ..] if word.is("As") && !alias.is("Local") && !alias.is("Global") => {
                        alias.label()
                    }
                    _ => None,
                };
                (self.tree_step(TreeKind::Import(name, alias)), if alias.is_some() { 4 } else { 2 })
            }
            [Term { kind: TermKind::List(elements), .. }, verb, ..] if verb.is("Parallel") => {
                let elements = elements.iter().map(|element| self.as_logic(&element.terms)).collect();
                (self.tree_step(TreeKind::Parallel(elements)), 2)
            }
            [word, goals @ Term { kind: TermKind::List(_), .. }, ..] if word.is("Match") => {
                let question = self.question(&terms[..2], goals);
                (self.tree_step(TreeKind::Match(question)), 2)
            }
            [names, verb, ..]
                if verb.is("Export")
                    && !names.is("Import")
                    && let Some(labels) = exported(names) =>
            {
                (self.tree_step(TreeKind::Export(labels)), 2)
            }
            _ => match function_definition(terms) {
                Some((verb, end)) => {
                    let function = self.logic(&terms[verb + 1..end], terms[verb - 1].label());
                    let value = self.chain_of(vec![function]);
                    let mut definition =
                        self.assignment(&terms[..verb], How::Define, value, span_of(&terms[..end]));
                    steps.extend(std::mem::take(&mut definition.steps));
                    return &terms[end..];
                }
                None => return terms,
            },
        };
        steps.push(Step { kind, span: span_of(&terms[..taken]) });
        &terms[taken..]
    }
}

fn exported(names: &Term) -> Option<Vec<crate::symbol::Symbol>> {
    match &names.kind {
        TermKind::List(names) => names.iter().map(syntax::Chain::label).collect(),
        _ => names.label().map(|label| vec![label]),
    }
}

/// The `Else` that pairs with the `Then` just before these terms.
fn own_else(terms: &[Term]) -> Option<usize> {
    let mut open = 0_usize;
    terms.iter().position(|term| {
        open += usize::from(term.is("Then"));
        let is_own = term.is("Else") && open == 0;
        open = open.saturating_sub(usize::from(term.is("Else")));
        is_own
    })
}

/// For `Name.Return.(parameters).{…}`, where `Return` is and where the definition ends.
fn function_definition(terms: &[Term]) -> Option<(usize, usize)> {
    let verb = terms.iter().skip(1).position(|term| term.is("Return"))? + 1;
    let has_parameters = matches!(terms.get(verb + 1)?.kind, TermKind::Group(_));
    let body = verb + 1 + usize::from(has_parameters);
    (is_block(terms.get(body)) && terms[..verb].iter().all(|term| term.label().is_some()))
        .then_some((verb, body + 1))
}

/// `Import.Address` and the like ask about `Import` itself.
pub fn module_name(term: &Term) -> Option<String> {
    match &term.kind {
        TermKind::Text(path) => Some(path.clone()),
        TermKind::Label(label) => {
            let is_about_import = matches!(
                label.as_str(),
                "Address"
                    | "Mode"
                    | "Doc"
                    | "Metadata"
                    | "Label"
                    | "Contents"
                    | "Export"
                    | "Is"
                    | "Emit"
                    | "Prototype"
            );
            (!is_about_import).then(|| label.to_string())
        }
        _ => None,
    }
}

pub(super) fn statement_of(terms: &[Term]) -> Statement {
    let span = span_of(terms);
    Statement { kind: StatementKind::Chain(syntax::Chain { terms: terms.to_vec(), span }), span }
}
