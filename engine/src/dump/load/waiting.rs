//! Reads a parked statement or a watcher.

use super::Statement;
use super::fields::{self, Fields, expected, list_of};
use super::values::Reader;
use crate::records::{Datum, Origin, Parked, Target, Wait, WaitingKind, WaitingRecord};
use crate::symbol::Name;
use crate::syntax::{self, Argument, Chain, Source, Term, TermKind};
use crate::vm::Outcome;

const COMMON: [&str; 5] = ["Number", "Source", "Place", "Locals", "Waits"];
const OF_WATCHER: [&str; 2] = ["Block", "Seen"];
const OF_STALL: [&str; 10] = [
    "Expression",
    "At",
    "Reason",
    "Missing",
    "Mode",
    "Suggestion",
    "Target",
    "Lines_Written",
    "Line_Hashes",
    "Inputs",
];

pub fn read(reader: &mut Reader, statement: &Statement) -> Outcome<WaitingRecord> {
    let (source, is_parked) = (reader.source, statement.saved.kind == "Stall");
    let names = [&COMMON[..], if is_parked { &OF_STALL } else { &OF_WATCHER }].concat();
    let fields = Fields::parse(source, statement.saved, 0, &names)?;
    let written = fields.required("Source")?;
    let text = fields::text(source, written)?;
    if let Some(fault) =
        syntax::parse(&Source::new("", text.as_str())).err().and_then(|faults| faults.into_iter().next())
    {
        return Err(fields::mistake(
            source,
            written.span,
            format!("this Source does not parse: {}", fault.message),
            "correct it",
        ));
    }
    let waits =
        fields::items(source, fields.required("Waits")?)?.iter().map(|item| wait(reader, &item.terms, item));
    let mut waits = waits.collect::<Outcome<Vec<_>>>()?;
    waits.sort_unstable();
    waits.dedup();
    let kind = if is_parked {
        WaitingKind::Parked(Box::new(parked(reader, &fields)?))
    } else {
        let block = fields.required("Block")?;
        let Datum::Logic(block) = reader.value(&block.terms)? else {
            return Err(expected(source, block.span, "a block"));
        };
        WaitingKind::Watcher { block, seen: fields.read("Seen", fields::text)? }
    };
    Ok(WaitingRecord {
        id: reader.outline.id(statement.id(source)?),
        number: fields::whole::<u32>(source, fields.required("Number")?)?.into(),
        dictionary: statement.dictionary,
        source: text,
        origin: fields.read("Place", place)?.unwrap_or_else(|| source.origin(statement.span)),
        locals: fields.read("Locals", |_, chain| reader.locals(&chain.terms))?.unwrap_or_default(),
        waits,
        kind,
    })
}

fn parked(reader: &Reader, fields: &Fields) -> Outcome<Parked> {
    let text = |name| fields.read(name, fields::text);
    Ok(Parked {
        expression: text("Expression")?.unwrap_or_default(),
        at: fields.read("At", place)?.unwrap_or_default(),
        reason: text("Reason")?.unwrap_or_default(),
        missing: fields.read("Missing", fields::name)?,
        mode: text("Mode")?.unwrap_or_default(),
        suggestion: text("Suggestion")?,
        target: fields.read("Target", |_, chain| target(reader, chain))?,
        lines_written: fields.read("Lines_Written", fields::whole)?.unwrap_or(0),
        line_hashes: fields.read("Line_Hashes", list_of(fields::whole))?.unwrap_or_default(),
        inputs: fields.read("Inputs", list_of(fields::text))?.unwrap_or_default(),
        branch: None,
    })
}

fn place(source: &Source, chain: &Chain) -> Outcome<Origin> {
    let [file, line, column] = fields::items(source, chain)? else {
        return Err(expected(source, chain.span, "a file, a line and a column"));
    };
    Ok(Origin {
        file: fields::text(source, file)?,
        line: fields::whole(source, line)?,
        column: fields::whole(source, column)?,
    })
}

fn wait(reader: &Reader, terms: &[Term], whole: &Chain) -> Outcome<Wait> {
    Ok(match terms {
        [word] if word.is("Workspace") => Wait::Workspace,
        [word] if word.is("Structures") => Wait::Structures,
        [Term { kind: TermKind::Identity(id), .. }] => Wait::Object(reader.outline.id(*id)),
        [Term { kind: TermKind::Identity(id), .. }, name] => {
            Wait::Property(reader.outline.id(*id), reader.name(name)?)
        }
        [word, name] if word.is("Label") => Wait::Label(reader.name(name)?),
        [word, Term { kind: TermKind::Group(inner), .. }]
            if word.is("All")
                && let [Argument { value: Some(kind), .. }] = inner.as_slice() =>
        {
            Wait::Instances(reader.structure(kind)?)
        }
        _ => return Err(expected(reader.source, whole.span, "something to wait on, such as Label.Price,")),
    })
}

fn target(reader: &Reader, chain: &Chain) -> Outcome<Target> {
    if let Ok([list, index]) = fields::items(reader.source, chain)
        && let Wait::Object(id) = wait(reader, &list.terms, list)?
    {
        return Ok(Target::Item(id, fields::whole(reader.source, index)?));
    }
    let mut terms = chain.terms.as_slice();
    let dictionary = reader.home(&mut terms)?;
    match wait(reader, terms, chain)? {
        Wait::Label(label) => Ok(Target::Global(Name { dictionary, label })),
        Wait::Property(id, name) => Ok(Target::Property(id, name)),
        _ => Err(expected(reader.source, chain.span, "a Label, a property or a List's item")),
    }
}
