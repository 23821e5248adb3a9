//! Turns what the engine gives back into text for a person.

mod answer;
mod commit_graph;
mod events;
mod graph;
mod loading;
mod markdown;
mod stalls;
mod table;
mod tree;
mod versions;

pub use answer::{DataOut, Format, show_answer};
pub use events::{show_events, show_failure, show_failure_at};
pub use loading::show_markdown_summary;
pub use stalls::{show_closing_report, show_stalls};
pub use tree::draw_tree;
pub use versions::{
    as_argument, show_branches, show_conflicts, show_diff, show_discard, show_history, show_log, show_merge,
};

/// `1 stall`, `2 stalls`.
pub fn counted(count: impl TryInto<u64> + std::fmt::Display + Copy, noun: &str) -> String {
    let ending = match count.try_into() {
        Ok(1) => "",
        _ if noun.ends_with("ch") => "es",
        _ => "s",
    };
    format!("{count} {noun}{ending}")
}

/// Source text on one short line that is safe for a terminal.
pub fn one_line(source: &str) -> String {
    const LONGEST: usize = 100;
    let joined = source.lines().take(LONGEST).map(str::trim).collect::<Vec<_>>().join(" ");
    let (kept, rest) = joined.split_at(joined.floor_char_boundary(LONGEST));
    uypo_engine::printable(kept) + if rest.is_empty() { "" } else { "…" }
}
