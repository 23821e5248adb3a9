//! Writes rows as a Markdown table whose cells stay text.

use super::table::is_numeric;
use uypo_engine::{Grid, GridRow, printable};

/// An answer with no columns has no lines, since Markdown has no empty table.
pub fn lines(grid: &Grid) -> impl Iterator<Item = String> {
    let header = line(grid.columns.iter().map(|name| escaped(name)));
    let rule =
        line((0..grid.columns.len()).map(|at| if is_numeric(grid, at) { "---:" } else { "---" }.into()));
    let row = |row: &GridRow| {
        line(row.iter().map(|it| it.as_ref().map(|it| escaped(&it.text)).unwrap_or_default()))
    };
    [header, rule].into_iter().chain(grid.rows.iter().map(row)).filter(|_| !grid.columns.is_empty())
}

fn line(cells: impl Iterator<Item = String>) -> String {
    format!("| {} |", cells.collect::<Vec<_>>().join(" | "))
}

/// Escapes what could end the cell, or start emphasis, code, a link, a tag, an entity or mathematics.
fn escaped(text: &str) -> String {
    let characters: Vec<char> = printable(text).chars().collect();
    let is_in_word =
        |at: Option<usize>| at.and_then(|at| characters.get(at)).is_some_and(|it| it.is_alphanumeric());
    let mut result = String::with_capacity(text.len());
    for (at, character) in characters.iter().enumerate() {
        let is_markup = match character {
            '_' => !(is_in_word(at.checked_sub(1)) && is_in_word(Some(at + 1))),
            ':' => characters.get(at + 1) == Some(&'/'),
            _ => "\\|`*[]<>&~$".contains(*character),
        };
        result.extend(is_markup.then_some('\\').into_iter().chain([*character]));
    }
    result
}
