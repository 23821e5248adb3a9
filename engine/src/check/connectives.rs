//! Finds an `Eq` that was meant for the Argument of `And` or `Or`, but is given their Boolean.

use super::survey::{is_built_in_verb, is_one_of};
use crate::syntax::{self, Diagnostic, Literal, Source, Statement, Term, TermKind};

/// It needs nothing but the text, so running code gives these warnings too.
pub fn ungrouped_comparisons(source: &Source, statements: &[Statement]) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for statement in statements {
        syntax::walk_with_rest(statement, &mut |term, rest| warnings.extend(warning(source, term, rest)));
    }
    warnings
}

fn warning(source: &Source, connective: &Term, rest: &[Term]) -> Option<Diagnostic> {
    let verb = connective.label().filter(|_| is_one_of(connective, &["And", "Or"]))?;
    let (first, rest) = rest.split_first()?;
    let at = rest.iter().position(|term| term.label().is_some_and(is_built_in_verb))?;
    let [comparison, literal, ..] = &rest[at..] else { return None };
    let is_literal =
        matches!(literal.kind, TermKind::Text(_) | TermKind::Digits { literal: Literal::Number(_), .. });
    (comparison.is("Eq") && is_literal).then(|| {
        let (wanted, argument) = (source.slice(literal.span), source.slice(first.span.to(literal.span)));
        let message = format!("this Eq compares the result of {verb} with {wanted}, so it is always False");
        Diagnostic::warning(source, comparison.span, message)
            .with_help(format!("a chain runs from left to right; write .{verb}.({argument})"))
    })
}
