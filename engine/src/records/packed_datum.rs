//! One packed value: a kind byte, which also holds a short Text's length or a small whole Number, then its body.

use super::model::Datum;
use super::packing::{Pack, Packer, Unpacker};
use crate::number::Number;
use crate::time::{Duration, Time};
use compact_str::CompactString;
use uypo_store::CommitId;

/// How deep functions may nest in the Locals that other functions captured.
pub const MAX_CAPTURE_DEPTH: usize = 128;

const NULL: u8 = 0;
const FALSE: u8 = 1;
const TRUE: u8 = 2;
const WHOLE: u8 = 3;
const NUMBER: u8 = 4;
const TEXT: u8 = 5;
const ADDRESS: u8 = 6;
const TIME: u8 = 7;
const DURATION: u8 = 8;
const FILE: u8 = 9;
const INSTANCE: u8 = 10;
const RECORD: u8 = 11;
const LIST: u8 = 12;
const STRUCTURE: u8 = 13;
const CONCEPT: u8 = 14;
const LOGIC: u8 = 15;
const STATE: u8 = 16;
const BRANCH: u8 = 17;
const DICTIONARY: u8 = 18;
const SHORT_TEXT: u8 = 64;
const SMALL_WHOLE: u8 = 128;

impl Pack for Datum {
    fn pack(&self, out: &mut Packer) {
        match self {
            Datum::Null => out.byte(NULL),
            Datum::Boolean(value) => out.byte(if *value { TRUE } else { FALSE }),
            Datum::Number(Number::Whole(small @ 0..128)) => out.byte(SMALL_WHOLE + *small as u8),
            Datum::Number(Number::Whole(whole)) => out.byte(WHOLE).write(whole),
            Datum::Number(number) => {
                number.write(&mut out.byte(NUMBER).bytes);
                out
            }
            Datum::Text(text) if text.len() < usize::from(SMALL_WHOLE - SHORT_TEXT) => {
                out.byte(SHORT_TEXT + text.len() as u8).raw(text.as_bytes())
            }
            Datum::Text(text) => out.byte(TEXT).counted(text.as_bytes()),
            Datum::Address(address) => out.byte(ADDRESS).write(address),
            Datum::Time(time) => out.byte(TIME).write(&time.micros).write(&time.zone),
            Datum::Duration(duration) => out.byte(DURATION).write(&duration.micros),
            Datum::File(path) => out.byte(FILE).write(path),
            Datum::Instance(id) => out.byte(INSTANCE).write(id),
            Datum::Record(id) => out.byte(RECORD).write(id),
            Datum::List(id) => out.byte(LIST).write(id),
            Datum::Structure(id) => out.byte(STRUCTURE).write(id),
            Datum::Concept(name) => out.byte(CONCEPT).write(name),
            Datum::Logic(_) if out.depth == MAX_CAPTURE_DEPTH => {
                out.too_deep = true;
                out
            }
            Datum::Logic(logic) => {
                out.depth += 1;
                out.byte(LOGIC).write(&**logic).depth -= 1;
                out
            }
            Datum::State(commit) => out.byte(STATE).write(&commit.number()),
            Datum::Branch(name) => out.byte(BRANCH).write(name),
            Datum::Dictionary(name) => out.byte(DICTIONARY).write(name),
        };
    }

    #[inline]
    fn unpack(input: &mut Unpacker) -> Option<Datum> {
        match input.byte()? {
            small @ SMALL_WHOLE.. => Some(Datum::Number(Number::Whole((small - SMALL_WHOLE).into()))),
            short @ SHORT_TEXT.. => text(input.take((short - SHORT_TEXT).into())?),
            WHOLE => Some(Datum::Number(Number::Whole(input.read()?))),
            NUMBER => Number::read(&mut input.bytes).map(Datum::Number),
            kind => unpack_rare(kind, input),
        }
    }
}

#[inline]
fn text(bytes: &[u8]) -> Option<Datum> {
    CompactString::from_utf8(bytes).ok().map(Datum::Text)
}

fn unpack_rare(kind: u8, input: &mut Unpacker) -> Option<Datum> {
    Some(match kind {
        NULL => Datum::Null,
        FALSE | TRUE => Datum::Boolean(kind == TRUE),
        TEXT => text(input.counted()?)?,
        ADDRESS => Datum::Address(input.read()?),
        TIME => Datum::Time(Time { micros: input.read()?, zone: input.read()? }),
        DURATION => Datum::Duration(Duration { micros: input.read()? }),
        FILE => Datum::File(input.read()?),
        INSTANCE => Datum::Instance(input.read()?),
        RECORD => Datum::Record(input.read()?),
        LIST => Datum::List(input.read()?),
        STRUCTURE => Datum::Structure(input.read()?),
        CONCEPT => Datum::Concept(input.read()?),
        LOGIC if input.depth < MAX_CAPTURE_DEPTH => {
            input.depth += 1;
            let logic = Box::new(input.read()?);
            input.depth -= 1;
            Datum::Logic(logic)
        }
        STATE => Datum::State(CommitId::from_number(input.read()?)),
        BRANCH => Datum::Branch(input.read()?),
        DICTIONARY => Datum::Dictionary(input.read()?),
        _ => return None,
    })
}

/// Steps over one value, building nothing for the common kinds.
#[inline]
pub(super) fn skip(input: &mut Unpacker) -> Option<()> {
    match input.byte()? {
        SMALL_WHOLE.. => Some(()),
        short @ SHORT_TEXT.. => input.take((short - SHORT_TEXT).into()).map(drop),
        WHOLE => input.read::<u64>().map(drop),
        NUMBER => Number::read(&mut input.bytes).map(drop),
        TEXT => input.counted().map(drop),
        kind => unpack_rare(kind, input).map(drop),
    }
}

/// Adds every value in `bytes` to `items`.
pub(super) fn unpack_all(bytes: &[u8], items: &mut Vec<Datum>) -> Option<()> {
    let mut input = Unpacker::new(bytes);
    while !input.bytes.is_empty() {
        items.push(input.read()?);
    }
    Some(())
}
