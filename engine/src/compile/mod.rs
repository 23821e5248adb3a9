//! From the syntax tree to [steps](Step): Labels are bound to slots and cells, and the Grammar that governs
//! a whole chain (`Then`, `Try`, `While`…) is split out. The rest of a chain stays flat, because which of
//! its Labels are verbs, and so how far an argument reaches, depends on the values that meet them.

mod chains;
mod code;
mod scope;
pub mod shortcut;
mod statements;
mod terms;

pub use scope::name_in;

pub use chains::module_name;
pub use code::*;
pub use statements::is_assigning_verb;

use crate::heap::{Bindings, LogicText};
use crate::symbol::Symbol;
use crate::syntax::{self, Source, TermKind};
use scope::Scopes;
use std::sync::Arc;

struct Compiler<'c> {
    bindings: &'c mut Bindings,
    dictionary: Symbol,
    source: &'c Arc<Source>,
    scopes: Scopes,
    /// How the statement being compiled steers the block around it.
    steering: Steering,
    /// Inside something that must see how a call ends, where no call can be a tail call.
    guard_depth: u32,
    /// Inside the reading of a loop's operation that may never be used.
    is_speculating: bool,
}

#[derive(Clone, Copy)]
struct Steering {
    leaves_function: bool,
    leaves_loop: bool,
    /// Inner scopes have higher slots, so this tells whether a Local from outside was set.
    lowest_slot_set: Slot,
}

impl Steering {
    const NONE: Steering =
        Steering { leaves_function: false, leaves_loop: false, lowest_slot_set: Slot::MAX };

    fn with(self, other: Steering) -> Steering {
        Steering {
            leaves_function: self.leaves_function || other.leaves_function,
            leaves_loop: self.leaves_loop || other.leaves_loop,
            lowest_slot_set: self.lowest_slot_set.min(other.lowest_slot_set),
        }
    }
}

impl<'c> Compiler<'c> {
    fn new(bindings: &'c mut Bindings, dictionary: Symbol, source: &'c Arc<Source>) -> Compiler<'c> {
        Compiler {
            bindings,
            dictionary,
            source,
            scopes: Scopes::default(),
            steering: Steering::NONE,
            guard_depth: 0,
            is_speculating: false,
        }
    }
}

/// Statements outside any function, and the size of their frame, which starts with `locals` in that order.
pub fn statements(
    bindings: &mut Bindings,
    dictionary: Symbol,
    source: &Arc<Source>,
    trees: &[syntax::Statement],
    locals: &[Symbol],
) -> (Block, usize) {
    let mut compiler = Compiler::new(bindings, dictionary, source);
    compiler.guard_depth = 1;
    compiler.scopes.receive(locals);
    scope::declared_locals(trees, &mut |label| _ = compiler.scopes.declare(label));
    (compiler.block(trees), compiler.scopes.size())
}

/// As [`statements`], for just one.
pub fn statement(
    bindings: &mut Bindings,
    dictionary: Symbol,
    source: &Arc<Source>,
    tree: &syntax::Statement,
    locals: &[Symbol],
) -> (Statement, usize) {
    let (block, size) = statements(bindings, dictionary, source, std::slice::from_ref(tree), locals);
    (block.into_vec().swap_remove(0), size)
}

/// The Labels that a statement declares with `As.Local` in its own scope.
pub fn locals_declared_by(tree: &syntax::Statement) -> Vec<Symbol> {
    let mut labels = Vec::new();
    scope::declared_locals(std::slice::from_ref(tree), &mut |label| labels.push(label));
    labels
}

/// Logic's code. Its frame holds the parameters, then what it captured, then pronouns and Locals.
pub fn logic(bindings: &mut Bindings, text: &LogicText) -> Code {
    let source = Source::at(&text.origin, text.source.as_str());
    let tree = syntax::parse_chain(&source).ok();
    let terms = tree.as_ref().map_or(&[][..], |chain| &chain.terms);
    let (parameters, body) = match terms {
        [syntax::Term { kind: TermKind::Group(parameters), .. }, body] => {
            (parameters.as_slice(), Some(&body.kind))
        }
        [body] => (&[][..], Some(&body.kind)),
        _ => (&[][..], None),
    };
    let mut compiler = Compiler::new(bindings, text.dictionary, &source);
    let names: Vec<Symbol> = parameters.iter().map(terms::parameter_name).collect();
    compiler.scopes.receive_parameters(&names, &text.captures);
    let mentioned = scope::mentioned(terms);
    let pronouns = Pronoun::ALL.map(|pronoun| {
        let mut label = pronoun.label();
        if pronoun == Pronoun::Subject && text.is_relation && !mentioned.contains(&label) {
            label = crate::symbol::symbol!("N");
        }
        let is_wanted = mentioned.contains(&label)
            || pronoun == Pronoun::Owner && mentioned.contains(&crate::symbol::symbol!("Context"));
        (is_wanted && !names.contains(&label)).then(|| compiler.scopes.declare(label))
    });
    let parameters: Vec<Parameter> =
        parameters.iter().map(|parameter| compiler.parameter(parameter)).collect();
    let body = match body {
        Some(TermKind::Block(statements)) => {
            scope::declared_locals(statements, &mut |label| _ = compiler.scopes.declare(label));
            Body::Written(compiler.block(statements))
        }
        Some(TermKind::Unwritten) => Body::Unwritten,
        _ => Body::Unparsed,
    };
    let has_plain_parameters =
        parameters.iter().all(|parameter| parameter.default.is_none() && parameter.types.is_empty());
    let formula = match &body {
        Body::Written(block)
            if has_plain_parameters
                && compiler.scopes.size() == parameters.len()
                && !parameters.is_empty() =>
        {
            shortcut::of_body(block)
        }
        _ => None,
    };
    Code { formula, parameters, has_plain_parameters, pronouns, frame_size: compiler.scopes.size(), body }
}
