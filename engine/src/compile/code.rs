//! Compiled code, as the virtual machine runs it.

use super::shortcut::{self, Formula, Shortcut};
use crate::catalog::relations::Relation;
use crate::heap::{Binding, LogicText, Value};
use crate::symbol::{Symbol, symbol};
use crate::syntax::{self, Source, Span};
use smallvec::SmallVec;
use std::cell::{Cell, RefCell};
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use uypo_store::{Address, ObjectId};

/// A position in the running function's frame.
pub type Slot = u32;

pub struct Code {
    pub parameters: Vec<Parameter>,
    /// No defaults and no types.
    pub has_plain_parameters: bool,
    /// The slot of each [`Pronoun`] that it mentions.
    pub pronouns: [Option<Slot>; Pronoun::ALL.len()],
    pub frame_size: usize,
    pub body: Body,
    /// The whole body, if it only computes with its parameters.
    pub formula: Option<Formula>,
}

pub enum Body {
    Written(Block),
    Unwritten,
    Unparsed,
}

pub struct Parameter {
    pub name: Symbol,
    pub default: Option<Chain>,
    /// The choices of type, as Concepts.
    pub types: Vec<Value>,
}

/// What a caller can give Logic besides its parameters.
#[derive(Clone, Copy, PartialEq)]
pub enum Pronoun {
    Subject,
    Argument,
    Owner,
    Item,
    Index,
}

impl Pronoun {
    pub const ALL: [Pronoun; 5] =
        [Pronoun::Subject, Pronoun::Argument, Pronoun::Owner, Pronoun::Item, Pronoun::Index];

    pub fn label(self) -> Symbol {
        match self {
            Pronoun::Subject => symbol!("Subject"),
            Pronoun::Argument => symbol!("Argument"),
            Pronoun::Owner => symbol!("Self"),
            Pronoun::Item => symbol!("Item"),
            Pronoun::Index => symbol!("Index"),
        }
    }
}

pub type Block = Box<[Statement]>;

pub struct Statement {
    pub chain: Chain,
    /// It holds `Yield`, `Break` or `Skip`, or sets a Local, so it cannot park alone.
    pub steers: bool,
    /// The next statement asks for `It` or `That`.
    pub is_remembered: bool,
    /// Only `Then`s with no `Else` follow, so its value may be the block's.
    pub may_give_value: bool,
    /// It asks for `It`, `That` or `Stall`, which must be kept if it parks.
    pub uses_context: bool,
    /// The Locals it mentions.
    pub locals: Box<[Capture]>,
    /// It is an assignment, and does not mention its target again.
    pub is_plain_assignment: bool,
    pub dictionary: Symbol,
    pub span: Span,
}

/// A Local that is taken out of its frame: the first of these slots that is set.
pub struct Capture {
    pub name: Symbol,
    pub slots: SmallVec<[Slot; 2]>,
}

pub struct Chain {
    pub steps: Box<[Step]>,
    pub source: Arc<Source>,
    pub shortcut: Option<Box<Shortcut>>,
}

impl Chain {
    pub fn new(steps: Box<[Step]>, source: &Arc<Source>) -> Chain {
        Chain { shortcut: shortcut::of(&steps), steps, source: source.clone() }
    }
}

impl Drop for Chain {
    fn drop(&mut self) {
        crate::deep::descend(|| drop(std::mem::take(&mut self.steps)));
    }
}

pub struct Step {
    pub kind: StepKind,
    pub span: Span,
}

pub enum StepKind {
    Word(Box<Word>),
    Constant(Value),
    /// A Number or an Address as a value; indexes as a step on a List.
    Digits(Value, Box<[usize]>),
    Group(Box<[Argument]>),
    List(Box<[Chain]>),
    /// A block as a value.
    Logic(Rc<LogicText>, Box<[Capture]>),
    /// A block that runs where it stands, in the same frame.
    Inline(Box<Inline>),
    /// The operation of a `Cycle` or `Times`, when it is not a block. It follows that verb.
    Operation(Box<Inline>),
    Cases(Box<[Case]>),
    At(Symbol, Address),
    Identity(ObjectId),
    /// Always the last step.
    Then(Box<Then>),
    /// A chain and the verb that governs it. Always the first step.
    Governed(Box<Governed>),
    Assign(Box<Assign>),
    Break,
    Skip,
    /// Syntax that is acted on as written, once it is reached.
    Tree(Box<Tree>),
}

pub struct Word {
    pub label: Symbol,
    pub binding: Rc<Binding>,
    /// The Locals of this name, innermost first. One that is not set yet hides nothing.
    pub slots: SmallVec<[Slot; 2]>,
    /// The Objects of the enclosing `With`s, innermost first.
    pub withs: SmallVec<[Slot; 2]>,
    pub arithmetic: Option<Arithmetic>,
    pub role: Role,
    /// The last shape seen, and where the property is in it.
    pub position: Cell<(u64, u32)>,
    /// The Relation that last answered, with the shape and the schema epoch it answered for.
    pub relation: RefCell<Option<(u64, u64, Rc<Relation>)>>,
}

impl Word {
    /// A Label with no Locals in sight.
    pub fn standing_alone(binding: Rc<Binding>) -> Word {
        Word {
            label: binding.name.label,
            binding,
            slots: SmallVec::new(),
            withs: SmallVec::new(),
            arithmetic: None,
            role: Role::Plain,
            position: Cell::default(),
            relation: RefCell::default(),
        }
    }
}

/// The Number verbs that the machine applies to two whole Numbers without looking anything up.
#[derive(Clone, Copy, PartialEq)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Mod,
    Eq,
    Gt,
    Lt,
    Gte,
    Lte,
}

/// What the terms around a Label say about it.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Plain,
    /// Logic that it names is given as it is, not run.
    Unrun,
    /// If it names nothing, it is a Concept. Logic is not run.
    Concept,
    /// Before `New` or `All`: a Structure comes first.
    Kind,
    /// Before `Address` or `Delete`, which may mean the place it names.
    Place,
    /// Before `Succeeded` or `Failed`.
    Called,
}

pub struct Argument {
    pub name: Option<Symbol>,
    pub is_child: bool,
    pub value: Chain,
}

pub struct Inline {
    pub block: Block,
    /// The slots of the scope it opens, emptied after each turn. A loop's begin with `Item` and `Index`,
    /// and a `With`'s with its Object. Empty if it opens none.
    pub slots: Range<Slot>,
}

pub struct Case {
    /// Absent for `Else`.
    pub pattern: Option<Chain>,
    pub result: Chain,
}

pub struct Then {
    pub taken: Chain,
    pub otherwise: Option<Chain>,
}

pub struct Governed {
    pub chain: Chain,
    pub by: Governor,
}

pub enum Governor {
    Try {
        sets_locals: bool,
    },
    Must,
    While(Inline),
    Handle(Step),
    /// The block, and the chain as Logic.
    Watch(Step, Step),
    Yield {
        may_tail_call: bool,
    },
    Resume,
}

pub struct Assign {
    /// All but the last term of the target; absent if there is only one.
    pub owner: Option<Chain>,
    pub last: Step,
    pub value: Chain,
    pub how: How,
}

#[derive(Clone, Copy, PartialEq)]
pub enum How {
    /// `:=` and `Return`
    Define,
    /// `=`, `Into` and `Capture`
    Set,
    /// `:`
    Assert,
}

pub struct Tree {
    pub dictionary: Symbol,
    pub kind: TreeKind,
}

pub enum TreeKind {
    /// A declaration, a rule or a saved record.
    Statement(syntax::Statement),
    /// `Import.Module`, with the Label after `As`.
    Import(String, Option<Symbol>),
    Export(Vec<Symbol>),
    /// A Label and its value, to be put at an Address in the Workspace or under one.
    Placed {
        label: Symbol,
        address: Address,
        is_exact: bool,
        value: Chain,
    },
    /// `[…].Parallel`: each element as Logic.
    Parallel(Box<[Step]>),
    /// `Match.[goals]`
    Match(crate::rules::Question),
    /// Something that can never run: the reason and the suggestion.
    Fault(String, String),
}

impl Step {
    #[inline]
    pub fn word(&self) -> Option<&Word> {
        match &self.kind {
            StepKind::Word(word) => Some(word),
            _ => None,
        }
    }

    pub fn is(&self, label: &str) -> bool {
        self.word().is_some_and(|word| word.label == label)
    }
}
