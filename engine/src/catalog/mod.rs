//! Structures: what a Label means, what each inherits, and how new ones are declared.
//!
//! Nothing here runs code. All that is worked out is kept until the heap's schema epoch moves.

mod built_in;
mod declare;
mod definition;
mod evolve;
mod family;
mod meaning;
mod mode;
mod placement;
mod published;
pub mod relations;

pub use built_in::{built_in, built_in_records};
pub use declare::{Declared, Draft, Update, store_drafts};
pub use definition::{Definition, Entry, definition};
pub use evolve::{evolve, lineage};
pub use family::{Family, distance, family, is_kind_of, kind_of_value};
pub use meaning::{Meaning, child, meaning, resolve_concept, structure_at, structure_named};
pub use mode::{Mode, mode_of};
pub use placement::Placement;
pub use published::published_drafts;

pub use crate::records::is_directive;

use crate::records::StructureId;
use crate::symbol::Symbol;
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::LazyLock;
use uypo_store::Address;

/// The handle for a Structure. There is one for each place, so handles compare by pointer.
pub struct Structure {
    pub id: StructureId,
    /// With the schema epoch it was read in.
    definition: RefCell<Option<(u64, Rc<Definition>)>>,
}

impl Structure {
    pub fn new(id: StructureId) -> Structure {
        Structure { id, definition: RefCell::default() }
    }

    pub fn is_built_in(&self) -> bool {
        self.id.dictionary == Symbol::BUILT_IN
    }

    /// Whether this is a built-in Structure with that Label.
    pub fn is(&self, label: &str) -> bool {
        self.is_built_in() && built_in::label_at(&self.id.address) == Some(label)
    }

    /// Definitions refer to handles, so forgetting them is what frees both.
    pub fn forget(&self) {
        self.definition.take();
    }
}

/// 4.1, where Globals and Instances live.
pub fn global_area() -> &'static Address {
    static AREA: LazyLock<Address> = LazyLock::new(|| built_in::address("4.1"));
    &AREA
}

/// 2.99, where rules live.
pub fn rule_area() -> &'static Address {
    static AREA: LazyLock<Address> = LazyLock::new(|| built_in::address("2.99"));
    &AREA
}

/// 4.2, where Locals live.
pub fn local_area() -> Address {
    built_in::address("4.2")
}
