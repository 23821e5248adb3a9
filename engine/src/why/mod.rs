//! Explains an answer: the derivation of a goal, or which step of resolution took each dot of an expression.
//!
//! The machine keeps no trace. `dots` takes a chain one step at a time instead, and `sources` looks at what
//! each step met, so running code pays nothing for this.

mod dots;
mod sources;

pub use sources::property_source;

use crate::compile;
use crate::error::Error;
use crate::heap::LogicText;
use crate::report::one_line;
use crate::symbol::{Name, Symbol};
use crate::syntax::{self, Source, Term, TermKind, printable};
use crate::vm::{Machine, Outcome, program};
use crate::{rules, stalls, values};
use std::fmt;

/// How a goal or an expression came by its answer. It prints as `:why` shows it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Explanation {
    /// A tree, in order: each step is followed by the deeper ones that it rests on.
    pub steps: Vec<ExplainedStep>,
    /// The value, the stall, or how many answers there are.
    pub outcome: String,
}

/// One step of a chain, and how it resolved.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExplainedStep {
    pub depth: usize,
    /// A fact, or part of the expression with its value.
    pub text: String,
    pub reason: String,
}

impl Explanation {
    pub(crate) fn add(&mut self, depth: usize, text: &str, reason: String) {
        self.steps.push(ExplainedStep { depth, text: one_line(text), reason });
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const DEEPEST_INDENT: usize = 30;
        for ExplainedStep { depth, text, reason } in &self.steps {
            let indent = 2 * (*depth).min(DEEPEST_INDENT);
            writeln!(f, "{:indent$}{}  -- {}", "", printable(text), printable(&reason.replace('\n', " ")))?;
        }
        write!(f, "{}", printable(&self.outcome))
    }
}

/// Whatever it would change or write is rehearsed and thrown away.
pub fn explain(machine: &mut Machine, name: &str, text: &str) -> Outcome<Explanation> {
    let source = Source::new(name, text);
    let goals = match syntax::parse_chain(&source) {
        Ok(chain) => goals_of(machine, &source, &chain)?,
        Err(faults) => {
            let listed = format!("[{text}]");
            syntax::parse_chain(&Source::new(name, listed.as_str())).map_err(|_| Error::Syntax(faults))?;
            Some(listed)
        }
    };
    let mut explanation = Explanation::default();
    stalls::tracking(machine, |machine| {
        let result = match goals {
            Some(goals) => {
                let origin = source.origin(syntax::Span::default());
                rules::derivation(
                    machine,
                    &LogicText::of_expression(Symbol::MAIN, &goals, origin).into_logic(),
                    &mut explanation,
                )
            }
            None => expression(machine, &source, &mut explanation),
        };
        if let Err(exit) = result {
            let stall = exit.astray().into_failure()?;
            let suggestion = stall.suggestion.map(|it| format!(". {it}")).unwrap_or_default();
            explanation.outcome = format!("Stall: {}{suggestion}", stall.reason);
        }
        Ok(())
    })?;
    Ok(explanation)
}

/// The List of goals that the chain stands for, unless it is an expression.
fn goals_of(machine: &mut Machine, source: &Source, chain: &syntax::Chain) -> Outcome<Option<String>> {
    let is_variable = |term: &Term| matches!(term.kind, TermKind::Variable(_));
    let is_goal = match chain.terms.as_slice() {
        [word, goals @ Term { kind: TermKind::List(_), .. }] if word.is("Match") => {
            return Ok(Some(source.slice(goals.span).to_owned()));
        }
        [not, Term { kind: TermKind::List(_), .. }] => not.is("Not"),
        terms if terms.iter().any(is_variable) => true,
        [_, verb, last] if let Some(label) = verb.label() => {
            let is_step = last.label().is_some_and(|last| !crate::builtins::named(last).is_empty());
            !is_step && rules::is_derived(machine, Name { dictionary: Symbol::MAIN, label })?
        }
        _ => false,
    };
    Ok(is_goal.then(|| format!("[{}]", source.slice(chain.span))))
}

fn expression(
    machine: &mut Machine,
    source: &std::sync::Arc<Source>,
    explanation: &mut Explanation,
) -> Outcome<()> {
    let trees = syntax::parse(source).map_err(Error::Syntax)?;
    let (names, locals): (Vec<_>, Vec<_>) = machine.session.locals().unzip();
    let (block, size) = compile::statements(&mut machine.heap.bindings, Symbol::MAIN, source, &trees, &names);
    let pronouns = (machine.context.it.clone(), machine.context.that.clone());
    let value = program::in_frame(machine, locals, size, |machine| {
        block.first().map(|statement| dots::chain(machine, &statement.chain, 0, explanation)).transpose()
    });
    (machine.context.it, machine.context.that) = pronouns;
    explanation.outcome =
        format!("Result: {}", values::brief(&mut machine.heap, &value?.unwrap_or_default())?);
    Ok(())
}
