//! Asking questions of a List, or of `Structure.All`. The work is in [`crate::query`].

use super::Action::{Form, Unary};
use super::Kind::List;
use super::{Builtin, row};
use crate::query::{lists, on_list};

macro_rules! cups {
    ($question:literal) => {
        concat!(
            r#"[(Tea = "mint", Size = 3), (Tea = "sage", Size = 1), (Tea = "mint", Size = 2)]."#,
            $question
        )
    };
}

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("2.67.1", List, "Where", Form(on_list), "The items for which a block holds, or whose properties have the values named. One that lacks the property is left out.", cups!(r#"Where.(Tea = "mint").Where.{ Item.Size.Lt.3 }"#), r#"[{Tea: "mint", Size: 2}]"#),
    row("2.67.2", List, "Select", Form(on_list), "A Record of these properties for each item. Select.(Name = Property) renames one, or works it out with a block.", cups!("Select.[Size]"), "[{Size: 3}, {Size: 1}, {Size: 2}]"),
    row("2.67.3", List, "Sort", Form(on_list), "The items in order, with Null last.", r#"["b", Null, 9, "a"].Sort"#, r#"[9, "a", "b", Null]"#),
    row("2.67.4", List, "Sort_By", Form(on_list), "The items in the order of a property, a List of properties or a block. Equal ones keep their order.", cups!("Sort_By.Tea.Cycle.Size"), "[3, 2, 1]"),
    row("2.67.5", List, "Descending", Form(on_list), "After Sort or Sort_By, or in place of Sort: greatest first, with Null still last.", "[1, Null, 5].Sort.Descending", "[5, 1, Null]"),
    row("2.67.6", List, "Group_By", Form(on_list), "A Record of Key and Items for each value of a property or a block, first seen first.", "[1, 2, 3].Group_By.{ Item.Mod.2 }", "[{Key: 1, Items: [1, 3]}, {Key: 0, Items: [2]}]"),
    row("2.67.7", List, "Take", Form(on_list), "The first so many items, or all if there are fewer.", "[4, 5, 6].Take.2", "[4, 5]"),
    row("2.67.8", List, "Drop", Form(on_list), "All but the first so many items.", "[4, 5, 6].Drop.2", "[6]"),
    row("2.67.9", List, "Unique", Form(on_list), "The first of each distinct item, or of each value of a property or a block.", "[4, 5, 4.0].Unique", "[4, 5]"),
    row("2.67.11", List, "Flatten", Unary(lists::flatten), "With each List in it replaced by its items, one level deep.", "[[4, 5], 6, [[7]]].Flatten", "[4, 5, 6, [7]]"),
    row("2.67.12", List, "Reduce", Form(lists::reduce), "Combines the items from the left with a verb, a function, or a block on Subject and Item. Reduce.(Operation, Start) gives a start.", "[4, 5].Reduce.({ Subject.Mul.10.Add.Item }, 3)", "345"),
    row("2.67.13", List, "Sum", Form(on_list), "The sum of the items, or of a property or a block. Null is passed over, and no items give 0.", cups!("Sum.Size"), "6"),
    row("2.67.14", List, "Min", Form(on_list), "The least of the items, or of a property or a block; Null if there is none.", cups!("Min.Tea"), "mint"),
    row("2.67.15", List, "Max", Form(on_list), "The greatest of the items, or of a property or a block; Null if there is none.", "[4, Null, 6].Max", "6"),
    row("2.67.16", List, "Mean", Form(on_list), "The average of the items, or of a property or a block; Null if there is none.", "[4, Null, 5].Mean", "4.5"),
    row("2.67.17", List, "Median", Form(on_list), "The middle Number, or the mean of the middle two; Null if there is none.", "[9, 1, 2, 4].Median", "3"),
    row("2.67.18", List, "Std_Dev", Form(on_list), "The standard deviation of a sample; Null for fewer than two Numbers.", "[3, 5, 7].Std_Dev", "2"),
];
