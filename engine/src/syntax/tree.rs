//! The syntax tree. A chain stays a flat row of terms, because only running it shows which are verbs.

use crate::number::Number;
use crate::symbol::Symbol;
use uypo_store::{Address, ObjectId};

/// A range of bytes in a [`Source`](super::Source).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    /// Leaves out the closing dot and any comment after it.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Chain(Chain),
    /// `target := value`
    Define {
        target: Chain,
        value: Chain,
    },
    /// `target = value`
    Set {
        target: Chain,
        value: Chain,
    },
    /// `target : …`
    Assert {
        target: Chain,
        assertion: Assertion,
    },
    /// `Structure Label @ Address { … }` or `Label.Evolve @ Address { … }`
    Structure(Box<Declaration>),
    /// `Name := (Label, Address, Contents)`; the name may be a path of Labels.
    Triple {
        name: Vec<Symbol>,
        label: Symbol,
        address: Address,
        contents: Chain,
    },
    Scope(Scope),
    /// `?X.Name.?Y <- [goals]`
    Rule {
        head: Chain,
        goals: Vec<Chain>,
    },
    /// `Saved Kind [Label] [@ Address] [#id] (fields)`, which `save` writes for what no declaration can say.
    Saved(Box<Saved>),
    /// `Dictionary Name { … }`, which `save` writes for an imported dictionary.
    Dictionary {
        name: Symbol,
        statements: Vec<Statement>,
    },
}

/// `Key`, `Key = value`, or the type constraint `Key : Type`.
#[derive(Clone, Debug)]
pub struct Assertion {
    pub key: Symbol,
    pub value: Option<Chain>,
    pub is_constraint: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub form: DeclarationForm,
    pub label: Symbol,
    /// Absent only inside a Scope, or after `Evolve`.
    pub address: Option<Address>,
    pub contents: Option<Chain>,
    pub assertions: Vec<Assertion>,
    pub scopes: Vec<Scope>,
    /// The Label and Address.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclarationForm {
    Structure,
    /// `Published Structure …` may stand in section 4, take a reserved Label, and hold any Mode.
    Published,
    Evolve,
    /// `Label [@ Address] [:= Contents]` inside a Scope.
    Entry,
}

#[derive(Clone, Debug)]
pub struct Scope {
    pub address: Option<Address>,
    pub items: Vec<ScopeItem>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ScopeItem {
    Declaration(Declaration),
    Scope(Scope),
}

#[derive(Clone, Debug)]
pub struct Saved {
    pub kind: Symbol,
    pub label: Option<Symbol>,
    pub address: Option<Address>,
    pub id: Option<ObjectId>,
    /// With their brackets. They are parsed one statement at a time, since the trees of a whole saved
    /// dictionary would take many times its size.
    pub fields: Span,
}

/// One or more terms joined by dots.
#[derive(Clone, Debug)]
pub struct Chain {
    pub terms: Vec<Term>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TermKind {
    /// Any word, `True`, `Null` and `Then` included.
    Label(Symbol),
    /// `?X`; the Symbol keeps the question mark.
    Variable(Symbol),
    /// A whole run of dotted digits. As a value it is `literal`; as a step on a List it is `indexes`,
    /// which is empty if the run has a sign or an exponent.
    Digits {
        literal: Literal,
        indexes: Vec<usize>,
    },
    Text(String),
    /// `@1.4.1` or `-> 1.4.1`: the Object at that Address.
    At(Address),
    /// `-> A.B`, which takes the rest of the chain.
    Reference(Chain),
    /// `#…`: the Instance, List or Record with that identity.
    Identity(ObjectId),
    /// `( … )`: a grouping, arguments, parameters or a Record.
    Group(Vec<Argument>),
    List(Vec<Chain>),
    /// `[pattern : result, …]`
    Cases(Vec<(Chain, Statement)>),
    Block(Vec<Statement>),
    /// `{...}`: Logic not yet written.
    Unwritten,
    /// `A | B`, always the only term of its chain.
    Choice(Vec<Chain>),
}

#[derive(Clone, Debug)]
pub enum Literal {
    Number(Number),
    /// Three or more segments.
    Address(Address),
}

/// `value`, `Name = value`, `Name := value`, `Name : Type` or `Name : Type = value`.
#[derive(Clone, Debug)]
pub struct Argument {
    pub name: Option<Symbol>,
    pub constraint: Option<Chain>,
    /// Absent only after a constraint.
    pub value: Option<Chain>,
    /// Written with `:=`.
    pub is_child: bool,
    pub span: Span,
}

impl Term {
    pub fn label(&self) -> Option<Symbol> {
        match self.kind {
            TermKind::Label(label) => Some(label),
            _ => None,
        }
    }

    pub fn is(&self, word: &str) -> bool {
        self.label().is_some_and(|label| label == word)
    }
}

impl Chain {
    /// The Label that is the whole of this chain.
    pub fn label(&self) -> Option<Symbol> {
        match self.terms.as_slice() {
            [only] => only.label(),
            _ => None,
        }
    }
}
