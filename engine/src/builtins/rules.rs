//! Asking the rules.

use super::Action::Syntax;
use super::Kind::Nothing;
use super::{Builtin, row};

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("5.35", Nothing, "Match", Syntax, "Lists the distinct answers to some goals, as Records named after the variables.", "Structure Cup @ 1.1 { }\nBlue := Cup.New.(Size = 2)\nMatch.[?C.Size.?S]", "[{C: Blue, S: 2}]"),
];
