//! Structures and Scopes.

use super::chains;
use super::checks::{self, Claim};
use super::cursor::{Cursor, Parsed};
use super::mistakes::unexpected;
use super::statements::{self, CLOSE_BRACE, OPEN_BRACE, braced, each_line};
use crate::syntax::lexer::{Bracket, Kind};
use crate::syntax::{Declaration, DeclarationForm, Scope, ScopeItem, Span, label_symbol};

/// What a Structure or Scope hands down to those inside it.
#[derive(Clone, Copy)]
pub struct Enclosing {
    /// Unknown inside an `Evolve` with no Address.
    section: Option<u64>,
    is_published: bool,
}

pub fn at_structure(cursor: &Cursor) -> bool {
    let second = cursor.ahead(1);
    !second.starts_line
        && match cursor.text(cursor.peek()) {
            "Structure" => {
                matches!(second.kind, Kind::Label | Kind::At | Kind::DigitsThenLetters | OPEN_BRACE)
            }
            "Published" => second.kind == Kind::Label,
            _ => false,
        }
}

pub fn at_evolve(cursor: &Cursor) -> bool {
    cursor.peek().kind == Kind::Label
        && cursor.ahead(1).kind == Kind::Dot
        && cursor.text(cursor.ahead(2)) == "Evolve"
        && matches!(cursor.ahead(3).kind, Kind::At | OPEN_BRACE)
        && !cursor.ahead(3).starts_line
}

pub fn at_scope(cursor: &Cursor) -> bool {
    cursor.text(cursor.peek()) == "Scope"
        && matches!(cursor.ahead(1).kind, Kind::Open(Bracket::Round | Bracket::Curly))
}

pub fn structure(cursor: &mut Cursor, enclosing: Option<Enclosing>) -> Parsed<Declaration> {
    let start = cursor.peek().span;
    let mut declaration = if at_evolve(cursor) {
        head(cursor, DeclarationForm::Evolve)?
    } else {
        let is_published = chains::take_label(cursor) == "Published";
        if is_published {
            if cursor.text(cursor.peek()) != "Structure" {
                return Err(unexpected(cursor, "`Structure`"));
            }
            cursor.advance();
        }
        head(cursor, if is_published { DeclarationForm::Published } else { DeclarationForm::Structure })?
    };
    let own_section = declaration.address.as_ref().map(|address| address.section());
    let inside = Enclosing {
        section: own_section.or(enclosing.and_then(|outer| outer.section)),
        is_published: declaration.form == DeclarationForm::Published,
    };
    if cursor.peek().kind != OPEN_BRACE {
        return Err(unexpected(cursor, if own_section.is_some() { "`{`" } else { "`@` and an Address" }));
    }
    if own_section.is_none() && enclosing.is_none() && declaration.form != DeclarationForm::Evolve {
        let label = declaration.label;
        let help =
            format!("write `Structure {label} @ 1.1 {{ … }}`, or put it in a Scope to have it numbered");
        cursor.error(declaration.span, format!("Structure {label} has no Address"), &help);
    }
    if !inside.is_published {
        checks::not_reserved(cursor, declaration.label, declaration.span);
        if inside.section == Some(checks::WORKSPACE_SECTION) {
            let message = "a Structure cannot stand in section 4, which is the Workspace of Instances";
            cursor.error(declaration.span, message, "give it an Address in another section, such as 1.x");
        }
    }
    body(cursor, &mut declaration, inside)?;
    claim(cursor, &declaration, start);
    Ok(declaration)
}

/// The Label, then `@` and the Address if they are there.
fn head(cursor: &mut Cursor, form: DeclarationForm) -> Parsed<Declaration> {
    let start = cursor.peek().span;
    let label = match form {
        DeclarationForm::Structure | DeclarationForm::Published => chains::label(cursor, "a Label")?,
        DeclarationForm::Entry | DeclarationForm::Evolve => chains::take_label(cursor),
    };
    if form == DeclarationForm::Evolve {
        cursor.advance();
        cursor.advance();
    }
    let address = if cursor.eat_in_statement(Kind::At) { Some(chains::address(cursor)?) } else { None };
    let span = cursor.since(start);
    Ok(Declaration { form, label, address, contents: None, assertions: Vec::new(), scopes: Vec::new(), span })
}

fn claim(cursor: &mut Cursor, declaration: &Declaration, start: Span) {
    let is_entry = declaration.form == DeclarationForm::Entry;
    if let Some(address) = &declaration.address {
        let claim =
            Claim { label: declaration.label, at: declaration.span, whole: cursor.since(start), is_entry };
        checks::claim(cursor, address, claim);
    }
}

fn body(cursor: &mut Cursor, declaration: &mut Declaration, inside: Enclosing) -> Parsed<()> {
    let is_closed = cursor.has_partner(cursor.position());
    if is_closed {
        return braced(cursor, |cursor| {
            each_line(cursor, CLOSE_BRACE, Kind::Stop, |cursor| body_line(cursor, declaration, inside));
        });
    }
    // With its brace missing, the body is taken to end at the first line that is not its own.
    braced(cursor, |cursor| {
        while (at_own_line(cursor, declaration) || at_scope(cursor))
            && body_line(cursor, declaration, inside).is_ok()
        {
            cursor.eat(Kind::Stop);
        }
    })
}

fn at_own_line(cursor: &Cursor, declaration: &Declaration) -> bool {
    cursor.peek().kind == Kind::Label && label_symbol(cursor.text(cursor.peek())) == declaration.label
}

fn body_line(cursor: &mut Cursor, declaration: &mut Declaration, inside: Enclosing) -> Parsed<()> {
    let (label, first) = (declaration.label, cursor.peek());
    if at_scope(cursor) {
        declaration.scopes.push(scope(cursor, Some(inside))?);
        return Ok(());
    } else if first.kind != Kind::Label {
        return Err(unexpected(cursor, &format!("`{label} := …`, `{label} : …` or a Scope")));
    } else if !at_own_line(cursor, declaration) {
        let other = cursor.text(first);
        let (message, help) = if at_structure(cursor) {
            (
                format!("a Structure inside {label} needs a Scope around it"),
                "write `Scope { Structure … }`".into(),
            )
        } else {
            let help = format!("write `{label} : {other} = …` for a property, or move the line outside");
            (format!("this line is about {other}, but it is inside Structure {label}"), help)
        };
        return Err(cursor.error(first.span, message, &help));
    }
    cursor.advance();
    if cursor.eat_in_statement(Kind::Define) {
        if declaration.contents.replace(chains::assigned_value(cursor)?).is_some() {
            let help = format!("keep one; name a further parent with `{label} : Parent`");
            cursor.error(first.span, format!("the Contents of {label} are given twice"), &help);
        }
    } else if cursor.eat_in_statement(Kind::Colon) {
        let assertion = statements::assertion(cursor)?;
        if !inside.is_published {
            checks::mode(cursor, &assertion);
        }
        declaration.assertions.push(assertion);
    } else {
        return Err(unexpected(cursor, "`:=` and the Contents, or `:` and a property"));
    }
    Ok(())
}

pub fn scope(cursor: &mut Cursor, enclosing: Option<Enclosing>) -> Parsed<Scope> {
    let start = cursor.advance().span;
    let mut address = None;
    if cursor.eat(Kind::Open(Bracket::Round)) {
        address = Some(chains::address(cursor)?);
        if !cursor.eat(Kind::Close(Bracket::Round)) {
            return Err(unexpected(cursor, "`)`"));
        }
    } else if enclosing.is_none() {
        let help = "write `Scope(1.1) { … }`; only inside a Structure or another Scope can it be left out";
        cursor.error(start, "this Scope has no Address", help);
    }
    let inside = Enclosing {
        section: address.as_ref().map(|own| own.section()).or(enclosing.and_then(|outer| outer.section)),
        is_published: false,
    };
    let mut items = Vec::new();
    braced(cursor, |cursor| {
        each_line(cursor, CLOSE_BRACE, Kind::Comma, |cursor| {
            item(cursor, inside).map(|item| items.push(item))
        });
    })?;
    Ok(Scope { address, items, span: cursor.since(start) })
}

fn item(cursor: &mut Cursor, inside: Enclosing) -> Parsed<ScopeItem> {
    let first = cursor.peek();
    if at_scope(cursor) {
        return scope(cursor, Some(inside)).map(ScopeItem::Scope);
    } else if at_structure(cursor) && cursor.ahead(1).kind != Kind::At {
        return structure(cursor, Some(inside)).map(ScopeItem::Declaration);
    } else if first.kind != Kind::Label {
        return Err(unexpected(cursor, "a Label, a Structure or a Scope"));
    }
    let mut entry = head(cursor, DeclarationForm::Entry)?;
    if cursor.eat_in_statement(Kind::Define) {
        entry.contents = Some(chains::assigned_value(cursor)?);
    }
    claim(cursor, &entry, first.span);
    Ok(ScopeItem::Declaration(entry))
}
