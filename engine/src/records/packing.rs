//! The compact byte string that carries values inside an archive: its integers, text and containers.

use super::model::{LogicDatum, Origin, Parked, StructureId, Target, Wait, WaitingKind};
use crate::symbol::{Name, Symbol};
use uypo_store::{Address, ObjectId};

#[derive(Default)]
pub(super) struct Packer {
    pub bytes: Vec<u8>,
    /// How many Logic values enclose what is being written.
    pub depth: usize,
    pub too_deep: bool,
}

pub(super) struct Unpacker<'a> {
    pub bytes: &'a [u8],
    pub depth: usize,
}

impl<'a> Unpacker<'a> {
    pub fn new(bytes: &'a [u8]) -> Unpacker<'a> {
        Unpacker { bytes, depth: 0 }
    }

    #[inline]
    pub fn byte(&mut self) -> Option<u8> {
        self.bytes.split_off_first().copied()
    }

    #[inline]
    pub fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.bytes.split_off(..length)
    }

    #[inline]
    pub fn counted(&mut self) -> Option<&'a [u8]> {
        let length = self.read()?;
        self.take(length)
    }

    #[inline]
    pub fn read<T: Pack>(&mut self) -> Option<T> {
        T::unpack(self)
    }

    pub fn finish(&self) -> Option<()> {
        self.bytes.is_empty().then_some(())
    }
}

impl Packer {
    pub fn byte(&mut self, byte: u8) -> &mut Packer {
        self.bytes.push(byte);
        self
    }

    pub fn raw(&mut self, bytes: &[u8]) -> &mut Packer {
        self.bytes.extend_from_slice(bytes);
        self
    }

    pub fn counted(&mut self, bytes: &[u8]) -> &mut Packer {
        self.write(&bytes.len()).raw(bytes)
    }

    pub fn write(&mut self, value: &impl Pack) -> &mut Packer {
        value.pack(self);
        self
    }

    pub fn write_all<T: Pack>(&mut self, values: &[T]) -> &mut Packer {
        values.iter().fold(self, Packer::write)
    }
}

/// Every packed value takes at least one byte, which bounds any count by the bytes that remain.
pub(super) trait Pack: Sized {
    fn pack(&self, out: &mut Packer);
    fn unpack(input: &mut Unpacker) -> Option<Self>;
}

impl Pack for u64 {
    #[inline]
    fn pack(&self, out: &mut Packer) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.byte(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.byte(rest as u8);
    }

    #[inline]
    fn unpack(input: &mut Unpacker) -> Option<u64> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let byte = input.byte()?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(value);
            }
        }
        None
    }
}

/// Packs a type as another that it converts to.
macro_rules! pack_as {
    ($type:ty, |$value:ident| $to:expr, |$stored:ident: $as:ty| $from:expr) => {
        impl Pack for $type {
            #[inline]
            fn pack(&self, out: &mut Packer) {
                let $value = *self;
                out.write(&$to);
            }

            #[inline]
            fn unpack(input: &mut Unpacker) -> Option<$type> {
                let $stored: $as = input.read()?;
                $from
            }
        }
    };
}

pack_as!(usize, |value| (value as u64), |stored: u64| stored.try_into().ok());
pack_as!(u32, |value| u64::from(value), |stored: u64| stored.try_into().ok());
pack_as!(bool, |value| u64::from(value), |stored: u64| (stored < 2).then_some(stored == 1));
pack_as!(i64, |value| ((value << 1 ^ value >> 63) as u64), |stored: u64| Some(
    (stored >> 1) as i64 ^ -((stored & 1) as i64)
));

/// Packs a type as a counted run of bytes.
macro_rules! pack_counted {
    ($type:ty, |$value:ident| $to:expr, |$bytes:ident| $from:expr) => {
        impl Pack for $type {
            fn pack(&self, out: &mut Packer) {
                let $value = self;
                out.counted($to);
            }

            fn unpack(input: &mut Unpacker) -> Option<$type> {
                let $bytes = input.counted()?;
                $from
            }
        }
    };
}

pack_counted!(String, |text| text.as_bytes(), |bytes| str::from_utf8(bytes).ok().map(String::from));
pack_counted!(Symbol, |name| name.as_str().as_bytes(), |bytes| str::from_utf8(bytes).ok().map(Symbol::new));
pack_counted!(Address, |address| address.key(), |bytes| Address::from_key(bytes));

/// Packs the fields in the order given, which is part of the file format.
macro_rules! pack_fields {
    ($type:ident: $($field:ident),+) => {
        impl Pack for $type {
            fn pack(&self, out: &mut Packer) {
                $(out.write(&self.$field);)+
            }

            fn unpack(input: &mut Unpacker) -> Option<$type> {
                Some($type { $($field: input.read()?),+ })
            }
        }
    };
}

pack_fields!(Name: dictionary, label);
pack_fields!(StructureId: dictionary, address);
pack_fields!(Origin: file, line, column);
pack_fields!(LogicDatum: dictionary, name, source, origin, locals);
pack_fields!(Parked: expression, at, reason, missing, mode, suggestion, target, lines_written, line_hashes, inputs, branch);

pub(super) fn lineage_bytes(lineage: u64) -> [u8; 6] {
    let [a, b, c, d, e, f, _, _] = lineage.to_le_bytes();
    [a, b, c, d, e, f]
}

#[inline]
pub(super) fn lineage_from([a, b, c, d, e, f]: [u8; 6]) -> u64 {
    u64::from_le_bytes([a, b, c, d, e, f, 0, 0])
}

impl Pack for ObjectId {
    fn pack(&self, out: &mut Packer) {
        out.write(&self.counter).raw(&lineage_bytes(self.lineage));
    }

    fn unpack(input: &mut Unpacker) -> Option<ObjectId> {
        Some(ObjectId { counter: input.read()?, lineage: lineage_from(input.take(6)?.try_into().ok()?) })
    }
}

impl<T: Pack> Pack for Option<T> {
    fn pack(&self, out: &mut Packer) {
        out.write(&self.is_some()).write_all(self.as_slice());
    }

    fn unpack(input: &mut Unpacker) -> Option<Option<T>> {
        if input.read()? { input.read().map(Some) } else { Some(None) }
    }
}

impl<T: Pack> Pack for Vec<T> {
    fn pack(&self, out: &mut Packer) {
        out.write(&self.len()).write_all(self);
    }

    fn unpack(input: &mut Unpacker) -> Option<Vec<T>> {
        let mut items = Vec::new();
        for _ in 0..input.read::<usize>()? {
            items.push(input.read()?);
        }
        Some(items)
    }
}

impl<A: Pack, B: Pack> Pack for (A, B) {
    fn pack(&self, out: &mut Packer) {
        out.write(&self.0).write(&self.1);
    }

    fn unpack(input: &mut Unpacker) -> Option<(A, B)> {
        Some((input.read()?, input.read()?))
    }
}

impl Pack for Wait {
    fn pack(&self, out: &mut Packer) {
        match self {
            Wait::Label(label) => out.byte(0).write(label),
            Wait::Property(id, name) => out.byte(1).write(id).write(name),
            Wait::Object(id) => out.byte(2).write(id),
            Wait::Instances(prototype) => out.byte(3).write(prototype),
            Wait::Workspace => out.byte(4),
            Wait::Structures => out.byte(5),
        };
    }

    fn unpack(input: &mut Unpacker) -> Option<Wait> {
        Some(match input.byte()? {
            0 => Wait::Label(input.read()?),
            1 => Wait::Property(input.read()?, input.read()?),
            2 => Wait::Object(input.read()?),
            3 => Wait::Instances(input.read()?),
            4 => Wait::Workspace,
            5 => Wait::Structures,
            _ => return None,
        })
    }
}

impl Pack for Target {
    fn pack(&self, out: &mut Packer) {
        match self {
            Target::Global(name) => out.byte(0).write(name),
            Target::Property(id, name) => out.byte(1).write(id).write(name),
            Target::Item(id, index) => out.byte(2).write(id).write(&(*index as u64)),
        };
    }

    fn unpack(input: &mut Unpacker) -> Option<Target> {
        match input.byte()? {
            0 => Some(Target::Global(input.read()?)),
            1 => Some(Target::Property(input.read()?, input.read()?)),
            2 => Some(Target::Item(input.read()?, usize::try_from(input.read::<u64>()?).ok()?)),
            _ => None,
        }
    }
}

impl Pack for WaitingKind {
    fn pack(&self, out: &mut Packer) {
        match self {
            WaitingKind::Parked(parked) => out.byte(0).write(&**parked),
            WaitingKind::Watcher { block, seen } => out.byte(1).write(&**block).write(seen),
        };
    }

    fn unpack(input: &mut Unpacker) -> Option<WaitingKind> {
        match input.byte()? {
            0 => Some(WaitingKind::Parked(Box::new(input.read()?))),
            1 => Some(WaitingKind::Watcher { block: Box::new(input.read()?), seen: input.read()? }),
            _ => None,
        }
    }
}
