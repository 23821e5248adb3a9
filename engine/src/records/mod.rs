//! One branch's dictionary as typed records.

mod model;

pub use model::*;
