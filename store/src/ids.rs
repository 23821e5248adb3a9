//! The identities of Objects and of commits.

use std::fmt;
use std::str::FromStr;

/// An Object's identity: unique across branches and across database files.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ObjectId {
    /// Rises through the life of a file, so ids sort by age.
    pub counter: u64,
    /// 48 random bits, drawn each time a store is opened.
    pub lineage: u64,
}

/// Why a text is not an id.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum IdError {
    #[error("an identity is a number, an x and 12 hexadecimal digits, such as 64x00c0ffee1234")]
    Object,
    #[error("a commit is a c and its number, such as c12")]
    Commit,
}

impl ObjectId {
    /// Each lineage starts counting at a multiple of this, so it shares no page of ids.
    pub const PAGE: u64 = 64;
    pub(crate) const LINEAGE_MASK: u64 = (1 << 48) - 1;

    /// The `n`th id that follows from this one: the same in every process and on every branch.
    pub fn derived(self, n: u64) -> ObjectId {
        let seed = u128::from(self.counter) << 64 | u128::from(self.lineage);
        ObjectId {
            counter: self.counter.wrapping_add(n),
            lineage: xxhash_rust::xxh3::xxh3_64(&seed.to_le_bytes()) & ObjectId::LINEAGE_MASK,
        }
    }
}

impl fmt::Display for ObjectId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}x{:012x}", self.counter, self.lineage)
    }
}

impl FromStr for ObjectId {
    type Err = IdError;

    fn from_str(text: &str) -> Result<ObjectId, IdError> {
        let (counter, lineage) = text.split_once('x').ok_or(IdError::Object)?;
        match (unsigned(counter, 10), unsigned(lineage, 16), lineage.len()) {
            (Some(counter), Some(lineage), 12) => Ok(ObjectId { counter, lineage }),
            _ => Err(IdError::Object),
        }
    }
}

/// A commit, written `c12`. Numbers are file-wide, and a commit's is above its parents'.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CommitId(pub(crate) u64);

impl CommitId {
    pub fn number(self) -> u64 {
        self.0
    }

    pub fn from_number(number: u64) -> CommitId {
        CommitId(number)
    }
}

impl fmt::Display for CommitId {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(&format!("c{}", self.0))
    }
}

impl FromStr for CommitId {
    type Err = IdError;

    /// Takes `c12` or a bare `12`.
    fn from_str(text: &str) -> Result<CommitId, IdError> {
        let digits = text.strip_prefix('c').unwrap_or(text);
        unsigned(digits, 10).map(CommitId).ok_or(IdError::Commit)
    }
}

fn unsigned(digits: &str, radix: u32) -> Option<u64> {
    u64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))
}
