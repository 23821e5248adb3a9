//! Walking from an Instance or a Structure to others. The work is in [`crate::query`].

use super::Action::{Form, Unary};
use super::Kind::Any;
use super::{Builtin, row};
use crate::query::{paths, walks};

macro_rules! vessels {
    ($question:literal) => {
        concat!(
            "Structure Vessel @ 1.1 { }\nStructure Cup @ 1.1.1 { Cup := Vessel }\nStructure Mug @ 1.1.1.1 { Mug := Cup }\n",
            $question
        )
    };
}

macro_rules! stacked {
    ($question:literal) => {
        concat!(
            "Structure Cup @ 1.1 { }\nLow := Cup.New\nMid := Cup.New.(On = Low)\nTop := Cup.New.(On = Mid)\n",
            $question
        )
    };
}

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("2.68.1", Any, "Children", Unary(walks::children), "What is directly under it by Address.", vessels!("Vessel.Children"), "[Cup]"),
    row("2.68.2", Any, "Descendants", Unary(walks::descendants), "All that is under it, in Address order.", vessels!("Vessel.Descendants"), "[Cup, Mug]"),
    row("2.68.3", Any, "Ancestors", Unary(walks::ancestors), "All that it Is, nearest first.", vessels!("Mug.Ancestors"), "[Cup, Vessel]"),
    row("2.68.4", Any, "Kinds", Unary(walks::kinds), "The Structures that Is it, nearest first.", vessels!("Cup.Kinds"), "[Mug]"),
    row("2.68.5", Any, "Referrers", Unary(walks::referrers), "The Instances that hold it, also inside Lists and Records. For a Structure, the Structures that name it.", stacked!("Low.Referrers"), "[Mid]"),
    row("2.68.6", Any, "Reach", Form(paths::reach), "All that following a property or a block leads to, nearest first.", stacked!("Top.Reach.On"), "[Mid, Low]"),
    row("2.68.7", Any, "Path_To", Form(paths::path_to), "The shortest way to the Argument, or Null. Path_To.(Goal, Via = Property, Weight = Property) says what to follow and to add up.", stacked!("Top.Path_To.Low"), "[Top, Mid, Low]"),
];
