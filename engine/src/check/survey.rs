//! Every name that any code could bind: the program's, that of its imports, and that in the database.
//! It goes by spelling alone, so it errs toward "could".

use super::calls::{Signature, function_definition};
use crate::builtins;
use crate::records::{Datum, WaitingKind};
use crate::symbol::{Name, Symbol};
use crate::syntax::{
    self, Chain, Declaration, DeclarationForm, Scope, ScopeItem, Source, Span, Statement, StatementKind,
    Term, TermKind,
};
use crate::vm::{Machine, Outcome};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The words after which a block runs then and there.
pub const RUN_THEIR_BLOCK: [&str; 7] = ["Then", "Else", "Cycle", "Times", "While", "With", "Test"];
/// The words that make a stall to their left part of the plan.
pub const GUARDS: [&str; 3] = ["Try", "Handle", "Watch"];

#[derive(Clone, Copy, Default)]
pub struct Uses {
    /// By `:=`, `As` or `Return`, which hide a Structure.
    pub defined: u32,
    /// By `=` or `Into`, which do not.
    pub set: u32,
    pub is_local: bool,
    /// It is given Metadata, or asked for its type.
    pub may_be_more: bool,
}

impl Uses {
    pub fn is_bound(self) -> bool {
        self.defined + self.set > 0 || self.is_local
    }

    pub fn is_assigned_once(self) -> bool {
        self.defined + self.set == 1 && !self.is_local
    }
}

pub struct ImportSite {
    pub module: String,
    pub alias: Option<Symbol>,
    pub span: Span,
    pub is_guarded: bool,
}

#[derive(Default)]
pub struct Survey {
    uses: FxHashMap<Symbol, Uses>,
    pub functions: FxHashMap<Symbol, Rc<Signature>>,
    /// The names that are given to a property of anything.
    pub keys: FxHashSet<Symbol>,
    /// The Structures that are evolved or declared only as the program runs.
    pub unsettled: FxHashSet<Symbol>,
    /// The Labels that code under a guard can come to mention.
    pub guarded: FxHashSet<Symbol>,
    /// Those of the source last added.
    pub imports: Vec<ImportSite>,
    /// An import cannot be read, so any name may exist.
    pub is_incomplete: bool,
    pub imports_english: bool,
    texts: FxHashSet<String>,
    evaluates_text: bool,
    mentions: FxHashMap<Symbol, FxHashSet<Symbol>>,
    in_loose_blocks: FxHashSet<Symbol>,
    /// `Into.A.B` sets A if B turns out to be a verb.
    paths: Vec<(Symbol, Symbol)>,
    declared: FxHashSet<Symbol>,
    is_own: bool,
    guard_depth: u32,
}

fn labels_in(terms: &[Term], found: &mut FxHashSet<Symbol>) {
    syntax::walk_terms(terms, &mut |term| found.extend(term.label()));
}

pub fn is_one_of(term: &Term, words: &[&str]) -> bool {
    term.label().is_some_and(|label| words.contains(&label.as_str()))
}

pub fn is_built_in_verb(label: Symbol) -> bool {
    builtins::named(label).iter().any(|row| row.is_verb())
}

impl Survey {
    pub fn of_stored(machine: &mut Machine) -> Outcome<Survey> {
        let (mut survey, records) = (Survey::default(), machine.heap.fold()?.clone());
        let mut sources = FxHashSet::default();
        for dictionary in records.dictionaries()?.into_iter().chain([Symbol::MAIN]) {
            for record in records.structures(dictionary)? {
                survey.declared.insert(record.label);
                sources
                    .extend(record.properties.into_iter().filter_map(|it| it.value).chain(record.contents));
            }
            for label in records.global_labels(dictionary, "") {
                machine.clock.tick()?;
                let name = Name { dictionary, label: label? };
                if let Some(Datum::Logic(logic)) = records.global(name)?.map(|global| global.value) {
                    survey.declared.insert(name.label);
                    sources.insert(logic.source);
                }
            }
        }
        for record in records.all_waiting() {
            let record = record?;
            if let WaitingKind::Watcher { block, .. } = record.kind {
                sources.insert(block.source);
            }
            sources.insert(record.source);
        }
        for text in sources {
            machine.clock.tick()?;
            syntax::parse(&Source::new("", text)).iter().flatten().for_each(|it| survey.statement(it));
        }
        Ok(survey)
    }

    /// `rest` are those of the statements that run; the others have been registered.
    pub fn add_program(&mut self, statements: &[Statement], rest: &[&Statement], is_own: bool) {
        (self.is_own, self.imports) = (is_own, Vec::new());
        let runs: FxHashSet<u32> = rest.iter().map(|statement| statement.span.start).collect();
        for statement in statements {
            match &statement.kind {
                _ if runs.contains(&statement.span.start) => self.statement(statement),
                StatementKind::Rule { .. } => self.statement(statement),
                StatementKind::Assert { assertion, .. } => self.held(assertion.key, assertion.value.as_ref()),
                _ => self.declarations(statement, false),
            }
        }
    }

    pub fn finish(&mut self) {
        for (first, next) in std::mem::take(&mut self.paths) {
            if self.uses(next).is_bound() || self.declared.contains(&next) {
                self.of(first).set += 1;
            }
        }
        if self.evaluates_text {
            let words =
                self.texts.iter().flat_map(|text| syntax::lexer::code_tokens(text).map(|it| it.text(text)));
            for label in words.filter(|word| syntax::is_label(word)).map(Symbol::new).collect::<Vec<_>>() {
                self.bind_unseen(label);
                self.keys.insert(label);
            }
        }
        if self.has_guards() {
            self.guarded.extend(&self.in_loose_blocks);
        }
        let mut pending: Vec<Symbol> = self.guarded.iter().copied().collect();
        while let Some(label) = pending.pop() {
            let reached = self.mentions.remove(&label).unwrap_or_default();
            pending.extend(reached.into_iter().filter(|label| self.guarded.insert(*label)));
        }
    }

    pub fn has_guards(&self) -> bool {
        !self.guarded.is_empty()
    }

    pub fn uses(&self, label: Symbol) -> Uses {
        self.uses.get(&label).copied().unwrap_or_default()
    }

    /// Text can name a property or a Branch.
    pub fn is_in_text(&self, label: Symbol) -> bool {
        self.texts.contains(label.as_str())
    }

    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.uses
            .iter()
            .filter(|(_, uses)| uses.is_bound())
            .map(|(label, _)| *label)
            .chain(self.declared.iter().copied())
    }

    /// Binds a Label to something that cannot be known.
    pub fn bind_unseen(&mut self, label: Symbol) {
        self.of(label).defined += 2;
    }

    fn of(&mut self, label: Symbol) -> &mut Uses {
        self.uses.entry(label).or_default()
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Chain(chain) => self.chain(&chain.terms),
            StatementKind::Define { target, value } | StatementKind::Set { target, value } => {
                let defines = matches!(statement.kind, StatementKind::Define { .. });
                let place = target.terms.rsplit(|term| is_one_of(term, &["Then", "Else"])).next();
                match place.map(|place| (place.len(), place.last().and_then(Term::label))) {
                    Some((1, Some(label))) if defines => self.of(label).defined += 1,
                    Some((1, Some(label))) => self.of(label).set += 1,
                    Some((_, key)) => self.keys.extend(key),
                    None => {}
                }
                self.chain(&target.terms);
                self.chain(&value.terms);
            }
            StatementKind::Assert { target, assertion } => {
                self.keys.insert(assertion.key);
                target
                    .terms
                    .last()
                    .and_then(Term::label)
                    .iter()
                    .for_each(|it| self.of(*it).may_be_more = true);
                std::iter::once(target).chain(&assertion.value).for_each(|chain| self.chain(&chain.terms));
            }
            StatementKind::Rule { head, .. } => {
                head.terms.iter().skip(1).filter_map(Term::label).for_each(|label| self.bind_unseen(label));
            }
            _ => self.declarations(statement, true),
        }
    }

    /// What `runs` is not in the catalog while the program is checked.
    fn declarations(&mut self, statement: &Statement, runs: bool) {
        match &statement.kind {
            StatementKind::Structure(declaration) => self.declaration(declaration, runs),
            StatementKind::Scope(scope) => self.scope(scope, runs),
            StatementKind::Triple { name, label, contents, .. } => {
                name.iter().chain([label]).for_each(|label| self.declare(*label, runs));
                self.held(*label, Some(contents));
            }
            _ => {}
        }
    }

    fn declare(&mut self, label: Symbol, runs: bool) {
        self.declared.insert(label);
        if runs {
            self.unsettled.insert(label);
            self.keys.insert(label);
            self.bind_unseen(label);
        }
    }

    fn declaration(&mut self, declaration: &Declaration, runs: bool) {
        if declaration.form == DeclarationForm::Evolve {
            self.unsettled.insert(declaration.label);
        } else {
            self.declare(declaration.label, runs);
        }
        self.held(declaration.label, declaration.contents.as_ref());
        declaration.assertions.iter().for_each(|it| self.held(it.key, it.value.as_ref()));
        declaration.scopes.iter().for_each(|scope| self.scope(scope, runs));
    }

    fn scope(&mut self, scope: &Scope, runs: bool) {
        for item in &scope.items {
            crate::deep::descend(|| match item {
                ScopeItem::Declaration(declaration) => self.declaration(declaration, runs),
                ScopeItem::Scope(inner) => self.scope(inner, runs),
            });
        }
    }

    /// What a Structure holds under a name.
    fn held(&mut self, name: Symbol, value: Option<&Chain>) {
        let terms = value.map_or(&[][..], |chain| &chain.terms);
        labels_in(terms, self.mentions.entry(name).or_default());
        match terms {
            [Term { kind: TermKind::Block(body), .. }] => body.iter().for_each(|it| self.statement(it)),
            _ => self.chain(terms),
        }
    }

    fn chain(&mut self, terms: &[Term]) {
        let guarded = terms.iter().rposition(|term| is_one_of(term, &GUARDS)).unwrap_or(0);
        if guarded > 0 {
            labels_in(&terms[..=guarded], &mut self.guarded);
        }
        let mut body = None;
        if let Some((path, signature, block)) = function_definition(terms) {
            body = Some(block.span);
            labels_in(std::slice::from_ref(block), self.mentions.entry(signature.name).or_default());
            for parameter in signature.parameters.iter().filter(|_| self.is_own).collect::<Vec<_>>() {
                self.of(parameter.name).is_local = true;
            }
            if path == 1 {
                self.of(signature.name).defined += 1;
                self.functions.insert(signature.name, Rc::new(signature));
            } else {
                self.keys.insert(signature.name);
            }
        }
        for (index, term) in terms.iter().enumerate() {
            self.guard_depth += u32::from(index < guarded);
            let runs = body == Some(term.span) || index > 0 && is_one_of(&terms[index - 1], &RUN_THEIR_BLOCK);
            if matches!(term.kind, TermKind::Block(_)) && !runs {
                labels_in(std::slice::from_ref(term), &mut self.in_loose_blocks);
            }
            crate::deep::descend(|| self.term(term, &terms[index + 1..]));
            self.guard_depth -= u32::from(index < guarded);
        }
    }

    fn term(&mut self, term: &Term, after: &[Term]) {
        match &term.kind {
            TermKind::Label(label) => self.word(*label, term.span, after),
            TermKind::Text(text) => _ = self.texts.insert(text.clone()),
            TermKind::Reference(chain) => self.chain(&chain.terms),
            TermKind::List(items) | TermKind::Choice(items) => {
                items.iter().for_each(|it| self.chain(&it.terms))
            }
            TermKind::Group(arguments) => {
                let are_parameters =
                    after.first().is_some_and(|next| matches!(next.kind, TermKind::Block(_)));
                for argument in arguments {
                    self.keys.extend(argument.name);
                    let name = argument.name.or_else(|| argument.value.as_ref()?.label());
                    if let Some(name) = name.filter(|_| are_parameters && self.is_own) {
                        self.of(name).is_local = true;
                    }
                    argument.value.iter().for_each(|value| self.chain(&value.terms));
                }
            }
            TermKind::Cases(cases) => cases.iter().for_each(|(_, result)| self.statement(result)),
            TermKind::Block(statements) => statements.iter().for_each(|inner| self.statement(inner)),
            _ => {}
        }
    }

    fn word(&mut self, label: Symbol, span: Span, after: &[Term]) {
        if after.first().is_some_and(|next| is_one_of(next, &["Is", "Type", "When"])) {
            self.of(label).may_be_more = true;
        }
        let mut path = after.iter().map_while(Term::label);
        match (label.as_str(), path.next(), path.next()) {
            ("Eval", ..) => self.evaluates_text = true,
            ("Import", ..) => self.import(span, after),
            ("As", Some(scope), Some(name)) if scope == "Local" => self.of(name).is_local |= self.is_own,
            ("As", Some(scope), Some(name)) if scope == "Global" => self.of(name).defined += 1,
            ("As", Some(name), _) => self.of(name).defined += 1,
            ("Into" | "Capture" | "Prompt", first, next) => {
                let reach =
                    after.iter().skip(1).take_while(|term| !term.label().is_some_and(builtins::is_grammar));
                self.keys.extend(reach.filter_map(Term::label).filter(|key| !is_built_in_verb(*key)));
                match (first, next.filter(|next| !is_built_in_verb(*next))) {
                    (Some(first), Some(next)) => self.paths.push((first, next)),
                    (Some(first), None) => self.of(first).set += 1,
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn import(&mut self, span: Span, after: &[Term]) {
        let Some((first, rest)) = after.split_first() else { return };
        let Some(module) = crate::compile::module_name(first) else { return };
        self.imports_english |= module == "English";
        let alias = rest.get(1).and_then(Term::label).filter(|_| rest[0].is("As"));
        self.imports.push(ImportSite {
            module,
            alias,
            span: span.to(first.span),
            is_guarded: self.guard_depth > 0,
        });
    }
}
