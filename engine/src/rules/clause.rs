//! From the syntax of a rule or a `Match` to its goals, refusing those that could never be answered.

use crate::builtins::{self, Kind};
use crate::heap::{LogicText, Value};
use crate::symbol::Symbol;
use crate::syntax::{self, Chain, Diagnostic, Literal, Source, Span, Term, TermKind};
use std::rc::Rc;

/// The solver recurses once for each goal.
const MOST_GOALS: usize = 200;

/// A position among a clause's variables and constants.
pub type Slot = usize;

pub type Refusal = Box<Diagnostic>;

#[derive(Default)]
pub struct Clause {
    pub head: Option<Link>,
    pub goals: Vec<Goal>,
    pub slots: Vec<Operand>,
    /// The variables outside any `Not`, in the order written.
    pub answered: Vec<(Symbol, Slot)>,
}

pub enum Operand {
    Variable(Symbol),
    Value(Value),
    Label(Symbol),
    /// A Label after `Is`, where Structures come first.
    Kind(Symbol),
    Expression(Rc<LogicText>),
}

#[derive(Clone, Copy)]
pub struct Link {
    pub subject: Slot,
    pub label: Symbol,
    pub object: Slot,
}

pub struct Goal {
    pub kind: GoalKind,
    pub text: String,
    /// The variables that must be bound before a guard or a `Not` is tried.
    pub inputs: Vec<Slot>,
}

pub enum GoalKind {
    Link(Link),
    /// It captures the Locals around the clause, and then the goal's inputs.
    Guard(Rc<LogicText>),
    Not(Vec<Goal>),
}

/// `locals` are those in sight of a `Match`.
pub fn read(
    source: &Source,
    dictionary: Symbol,
    locals: &[Symbol],
    head: Option<&Chain>,
    goals: &[Chain],
) -> Result<Clause, Refusal> {
    let mut reader = Reader { source, dictionary, locals, clause: Clause::default(), count: 0 };
    let bound = bound_by(goals);
    reader.clause.answered = bound.iter().map(|name| (*name, reader.variable(*name))).collect();
    reader.clause.head = head.map(|head| reader.head(head, &bound)).transpose()?;
    reader.clause.goals = reader.goals(goals, &[])?;
    Ok(reader.clause)
}

/// `A.Gt.B` needs no braces.
fn is_guard(goal: &Chain) -> bool {
    match goal.terms.as_slice() {
        [only] => matches!(only.kind, TermKind::Block(_)),
        [_, verb, _] => ["Eq", "Gt", "Gte", "Lt", "Lte"].iter().any(|word| verb.is(word)),
        _ => false,
    }
}

fn negated(goal: &Chain) -> Option<&[Chain]> {
    match goal.terms.as_slice() {
        [not, Term { kind: TermKind::List(goals), .. }] if not.is("Not") => Some(goals),
        _ => None,
    }
}

/// Each with where it is first written.
fn variables_in(terms: &[Term]) -> Vec<(Symbol, Span)> {
    let mut found: Vec<(Symbol, Span)> = Vec::new();
    syntax::walk_terms(terms, &mut |term| {
        if let TermKind::Variable(name) = term.kind
            && found.iter().all(|(known, _)| *known != name)
        {
            found.push((name, term.span));
        }
    });
    found
}

fn bound_by(goals: &[Chain]) -> Vec<Symbol> {
    let mut bound = Vec::new();
    for goal in goals.iter().take(MOST_GOALS).filter(|goal| !is_guard(goal) && negated(goal).is_none()) {
        for (name, _) in variables_in(&goal.terms) {
            if !bound.contains(&name) {
                bound.push(name);
            }
        }
    }
    bound
}

struct Reader<'r> {
    source: &'r Source,
    dictionary: Symbol,
    locals: &'r [Symbol],
    clause: Clause,
    count: usize,
}

impl Reader<'_> {
    fn refusal(&self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Refusal {
        Box::new(Diagnostic::error(self.source, span, message).with_help(help))
    }

    fn all_bound(&self, chain: &Chain, bound: &[Symbol], part: &str) -> Result<(), Refusal> {
        match variables_in(&chain.terms).into_iter().find(|(name, _)| !bound.contains(name)) {
            None => Ok(()),
            Some((name, span)) => Err(self.refusal(
                span,
                format!("{name} is unbound in {part}: no goal gives it a value"),
                format!("add a goal such as `{name}.Is.Kind`; a guard and a `Not` only test values"),
            )),
        }
    }

    fn head(&mut self, head: &Chain, bound: &[Symbol]) -> Result<Link, Refusal> {
        let link = self.link(head)?;
        let is_taken = builtins::named(link.label)
            .iter()
            .any(|row| row.works_on_null() || row.subject == Kind::Any && !row.is_verb());
        if is_taken || syntax::is_reserved(link.label.as_str()) {
            let message = format!("a rule cannot be named {}, which every value answers already", link.label);
            return Err(self.refusal(head.span, message, "choose another name, as in `?X.Adult <- […]`"));
        }
        self.all_bound(head, bound, "the head of this rule").map(|()| link)
    }

    fn goals(&mut self, goals: &[Chain], outer: &[Symbol]) -> Result<Vec<Goal>, Refusal> {
        let bound = [outer, &bound_by(goals)].concat();
        self.count += goals.len();
        if let Some(last) = goals.last().filter(|_| self.count > MOST_GOALS) {
            return Err(self.refusal(
                last.span,
                format!("there are more than {MOST_GOALS} goals here"),
                "split them among several rules",
            ));
        }
        goals.iter().map(|goal| self.goal(goal, &bound)).collect()
    }

    fn goal(&mut self, goal: &Chain, bound: &[Symbol]) -> Result<Goal, Refusal> {
        let mut names: Vec<Symbol> = variables_in(&goal.terms).into_iter().map(|(name, _)| name).collect();
        names.retain(|name| bound.contains(name));
        let kind = match negated(goal) {
            Some(inner) => GoalKind::Not(self.goals(inner, bound)?),
            None if is_guard(goal) => {
                self.all_bound(goal, bound, "this guard")?;
                GoalKind::Guard(self.logic(goal.span, goal.terms.len() == 1, &names))
            }
            None => GoalKind::Link(self.link(goal)?),
        };
        let inputs = names.into_iter().map(|name| self.variable(name)).collect();
        Ok(Goal { kind, text: self.source.slice(goal.span).to_owned(), inputs })
    }

    fn logic(&self, span: Span, is_block: bool, variables: &[Symbol]) -> Rc<LogicText> {
        let (written, origin) = (self.source.slice(span), self.source.origin(span));
        let text = if is_block {
            LogicText::new(self.dictionary, written.to_owned(), origin)
        } else {
            LogicText::of_expression(self.dictionary, written, origin)
        };
        Rc::new(LogicText { captures: [self.locals, variables].concat(), ..text })
    }

    fn link(&mut self, chain: &Chain) -> Result<Link, Refusal> {
        match chain.terms.as_slice() {
            [subject, verb, rest @ ..] if let (Some(label), 0 | 1) = (verb.label(), rest.len()) => {
                let subject = self.operand(subject, false)?;
                let object = match rest.first() {
                    Some(object) => self.operand(object, label == "Is")?,
                    None => self.add(Operand::Value(Value::True)),
                };
                Ok(Link { subject, label, object })
            }
            _ => Err(self.refusal(
                chain.span,
                "this is not of the form `subject.Property.value`",
                "give each step a goal of its own, put a longer constant in parentheses, or write a guard in `{ }`",
            )),
        }
    }

    fn operand(&mut self, term: &Term, is_kind: bool) -> Result<Slot, Refusal> {
        let operand = match &term.kind {
            TermKind::Variable(name) => return Ok(self.variable(*name)),
            TermKind::Label(label) => match label.as_str() {
                "True" | "False" => Operand::Value(Value::truth(*label == "True")),
                "Null" => {
                    let help = "ask for the lack of a value with `Not.[?X.Property.?Any]`";
                    return Err(self.refusal(term.span, "no goal matches Null", help));
                }
                _ if is_kind => Operand::Kind(*label),
                _ => Operand::Label(*label),
            },
            TermKind::Text(text) => Operand::Value(Value::text(text)),
            TermKind::Digits { literal: Literal::Number(number), .. } => {
                Operand::Value(number.clone().into())
            }
            _ if let Some((name, span)) = variables_in(std::slice::from_ref(term)).first() => {
                let message = format!("{name} is inside a value, where nothing can bind it");
                return Err(self.refusal(
                    *span,
                    message,
                    "bind it by a goal of its own, and compare it in a guard",
                ));
            }
            _ => Operand::Expression(self.logic(term.span, false, &[])),
        };
        Ok(self.add(operand))
    }

    fn variable(&mut self, name: Symbol) -> Slot {
        let known =
            self.clause.slots.iter().position(|slot| matches!(slot, Operand::Variable(it) if *it == name));
        known.unwrap_or_else(|| self.add(Operand::Variable(name)))
    }

    fn add(&mut self, operand: Operand) -> Slot {
        self.clause.slots.push(operand);
        self.clause.slots.len() - 1
    }
}
