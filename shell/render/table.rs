//! Draws rows as a table that fits a width.
//!
//! The widest columns give way first. If all cannot stay readable, the last ones are left out and named,
//! and a single row is turned on its side instead.

use super::counted;
use tabled::builder::Builder;
use tabled::settings::{Alignment, Style, object::Columns};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};
use uypo_engine::{Grid, GridCell, printable};

/// A column is not squeezed below this many cells while another could be left out.
const NARROWEST: usize = 10;
/// With no width to fit, one huge cell would otherwise pad every row.
const WIDEST: usize = 200;
/// The rule and padding that each column adds. The table adds one more rule.
const FRAME: usize = 3;

struct Column {
    /// The header, then a cell for each row.
    cells: Vec<String>,
    is_numeric: bool,
}

impl Column {
    fn width(&self) -> usize {
        self.cells.iter().map(|cell| cell.width()).max().unwrap_or(0).clamp(1, WIDEST)
    }

    /// A cut Number is of no use, so numeric columns keep more.
    fn narrowest(&self) -> usize {
        let longest_value = self.cells.iter().skip(1).map(|cell| cell.width()).max().unwrap_or(0);
        self.width().min(if self.is_numeric {
            longest_value.clamp(NARROWEST, 2 * NARROWEST)
        } else {
            NARROWEST
        })
    }
}

fn shown(cell: Option<&GridCell>) -> String {
    cell.map(|cell| printable(&cell.text[..cell.text.ceil_char_boundary(8 * WIDEST)])).unwrap_or_default()
}

pub fn is_numeric(grid: &Grid, column: usize) -> bool {
    let mut values =
        grid.rows.iter().filter_map(|row| row.get(column)?.as_ref()).filter(|cell| !cell.is_null);
    values.next().is_some_and(|first| first.is_number) && values.all(|cell| cell.is_number)
}

pub fn draw(grid: &Grid, width: Option<usize>) -> String {
    let column = |(position, name): (usize, &String)| {
        let cells = grid.rows.iter().map(|row| shown(row.get(position).and_then(Option::as_ref)));
        Column {
            cells: [name.clone()].into_iter().chain(cells).collect(),
            is_numeric: is_numeric(grid, position),
        }
    };
    let mut columns: Vec<Column> = grid.columns.iter().enumerate().map(column).collect();
    let width = width.unwrap_or(usize::MAX);
    if grid.rows.len() == 1 && total(columns.iter().map(Column::width)) > width {
        columns = sideways(&columns);
    }
    let widths = fitted(&columns, width);
    let mut builder = Builder::default();
    for row in 0..columns.first().map_or(0, |column| column.cells.len()) {
        let cells =
            columns.iter().zip(&widths).filter_map(|(it, width)| Some(cut(it.cells.get(row)?, *width)));
        builder.push_record(cells);
    }
    let mut table = builder.build();
    table.with(Style::sharp());
    for (position, _) in columns.iter().take(widths.len()).enumerate().filter(|(_, it)| it.is_numeric) {
        table.modify(Columns::one(position), Alignment::right());
    }
    let mut lines = vec![table.to_string()];
    if grid.rows.len() < grid.total {
        lines.push(format!("{} of {} rows", grid.rows.len(), grid.total));
    } else if grid.total > 1 {
        lines.push(counted(grid.total, "row"));
    }
    let hidden: Vec<&str> =
        columns.iter().skip(widths.len()).filter_map(|it| Some(it.cells.first()?.as_str())).collect();
    if !hidden.is_empty() {
        lines.push(cut(&format!("{}: {}", counted(hidden.len(), "more column"), hidden.join(", ")), width));
    }
    lines.join("\n")
}

fn sideways(columns: &[Column]) -> Vec<Column> {
    let column = |(row, header): (usize, &str)| {
        let cells = columns.iter().map(|column| column.cells.get(row).cloned().unwrap_or_default());
        Column { cells: [header.to_owned()].into_iter().chain(cells).collect(), is_numeric: false }
    };
    ["Property", "Value"].into_iter().enumerate().map(column).collect()
}

fn total(widths: impl Iterator<Item = usize>) -> usize {
    1 + widths.map(|width| width + FRAME).sum::<usize>()
}

/// The width of each column that is kept.
fn fitted(columns: &[Column], width: usize) -> Vec<usize> {
    let mut used = 1;
    let fits = |least: &usize| {
        used += least + FRAME;
        used <= width
    };
    let mut widths: Vec<usize> = columns.iter().map(Column::narrowest).take_while(fits).collect();
    if widths.is_empty() {
        return vec![width.saturating_sub(1 + FRAME).max(1)];
    }
    let natural: Vec<usize> = columns.iter().map(Column::width).collect();
    let mut spare = width - total(widths.iter().copied());
    for level in 1..=WIDEST {
        for (given, wanted) in widths.iter_mut().zip(&natural) {
            if *given < level.min(*wanted) && spare > 0 {
                (*given, spare) = (*given + 1, spare - 1);
            }
        }
    }
    widths
}

/// At most `width` cells of the text, ending in `…` if that is not all of it.
fn cut(text: &str, width: usize) -> String {
    if text.width() <= width {
        return text.to_owned();
    }
    let mut used = 1;
    let fits = |character: &char| {
        used += character.width().unwrap_or(0);
        used <= width
    };
    let mut kept: String = text.chars().take_while(fits).collect();
    // A sequence, such as an emoji with its selector, can be wider than its parts.
    while kept.width() >= width && kept.pop().is_some() {}
    kept + "…"
}

#[cfg(test)]
mod tests {
    use super::*;
    use uypo_engine::Interpreter;

    fn grid(expression: &str, limit: usize) -> Grid {
        let mut interpreter = Interpreter::in_memory().unwrap();
        let answer = interpreter.query(expression).unwrap();
        interpreter.grid(&answer, limit).unwrap()
    }

    const WIDE: &str = r#"[
        (Name = "東京都千代田区丸の内一丁目", Note = "a\u{1b}[2J\nb ❤️❤️❤️❤️❤️❤️❤️❤️", Count = 1234567890123, Tail = True),
        (Name = "Ås", Count = 7),
    ]"#;

    #[test]
    fn no_line_is_wider_than_the_terminal_or_holds_a_control_character() {
        let grid = grid(WIDE, 10);
        for width in 6..100 {
            let drawn = draw(&grid, Some(width));
            assert!(drawn.lines().all(|line| line.width() <= width), "at {width}:\n{drawn}");
            assert!(!drawn.chars().any(|character| character.is_control() && character != '\n'));
            let mut framed = drawn.lines().filter(|line| line.starts_with(['┌', '│', '├', '└']));
            let first = framed.next().unwrap().width();
            assert!(framed.all(|line| line.width() == first), "ragged at {width}:\n{drawn}");
        }
    }

    #[test]
    fn text_gives_way_before_numbers_and_dropped_columns_are_named() {
        let drawn = draw(&grid(WIDE, 10), Some(44));
        assert!(drawn.contains("│ 1234567890123 │") && drawn.contains("│             7 │"), "{drawn}");
        assert!(drawn.ends_with("2 rows\n1 more column: Tail"), "{drawn}");
    }

    #[test]
    fn a_long_result_is_cut_with_a_count() {
        let drawn = draw(&grid("500.Times.{ (N = Index) }", 3), Some(80));
        assert_eq!(drawn.lines().count(), 8);
        assert!(drawn.ends_with("3 of 500 rows"));
    }

    #[test]
    fn one_wide_row_is_turned_on_its_side() {
        let drawn = draw(&grid(r#"(First = "0123456789012345", Second = "0123456789012345")"#, 3), Some(32));
        assert!(drawn.contains("│ Second   │ 0123456789012345 │"), "{drawn}");
    }
}
