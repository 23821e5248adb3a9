//! Runs every example in the README and `docs/`, each page in one scratch folder, block after block.
//!
//! - A `uypo` fence is a shell transcript on the page's `dict.db`: `> ` starts input and `. ` continues it.
//! - A `console` fence has `$ ` commands, which a trailing `\` continues, and their output.
//! - A fence with `file=NAME` writes that file. Other fences are not run.
//! - In expected output, `…` matches any text in a line, and alone on a line any lines.
//! - Code that the page shows no stall or error for must pass `uypo check`.
//!
//! `UYPO_PAGE=stalls` runs only the pages whose file name holds that text.

use crate::program::{Folder, UYPO};
use std::path::{Path, PathBuf};

struct Block<'p> {
    line: usize,
    info: &'p str,
    lines: Vec<&'p str>,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let (mut blocks, mut lines) = (Vec::new(), page.lines().enumerate());
    while let Some((index, opening)) = lines.find(|(_, line)| line.trim_start().starts_with("```")) {
        let info = opening.trim_start().trim_start_matches('`');
        let fence = &opening[..opening.len() - info.len()];
        let indent = &fence[..fence.len() - fence.trim_start().len()];
        let inside = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim_end() != fence);
        let inside = inside.map(|line| line.strip_prefix(indent).unwrap_or(line)).collect();
        blocks.push(Block { line: index + 1, info: info.trim(), lines: inside });
    }
    blocks
}

/// The input, and the lines expected of it.
fn split<'p>(block: &Block<'p>) -> (String, Vec<&'p str>) {
    let (mut input, mut expected, mut follows_input) = (String::new(), Vec::new(), false);
    for &line in &block.lines {
        let typed = match block.info {
            "uypo" if follows_input && line == "." => Some(""),
            "uypo" => line.strip_prefix("> ").or(line.strip_prefix(". ").filter(|_| follows_input)),
            _ if follows_input && input.ends_with("\\\n") => Some(line),
            _ => line.strip_prefix("$ "),
        };
        follows_input = typed.is_some();
        match typed {
            Some(typed) => input.extend([typed, "\n"]),
            None => expected.push(line),
        }
    }
    (input, expected)
}

fn line_matches(expected: &str, shown: &str) -> bool {
    let Some((start, rest)) = expected.split_once('…') else { return expected == shown };
    shown.strip_prefix(start).is_some_and(|shown| {
        (0..=shown.len()).filter_map(|at| shown.get(at..)).any(|tail| line_matches(rest, tail))
    })
}

fn lines_match(expected: &[&str], shown: &[&str]) -> bool {
    match (expected, shown) {
        ([], _) => shown.is_empty(),
        ([first, rest @ ..], _) if first.trim() == "…" => {
            (0..=shown.len()).any(|at| lines_match(rest, &shown[at..]))
        }
        ([first, rest @ ..], [line, others @ ..]) => line_matches(first, line) && lines_match(rest, others),
        _ => false,
    }
}

/// Blank lines and trailing spaces are layout.
fn significant<'t>(lines: impl Iterator<Item = &'t str>) -> Vec<&'t str> {
    lines.map(str::trim_end).filter(|line| !line.is_empty()).collect()
}

fn faults_of(page: &Path) -> Vec<String> {
    let (text, folder, mut faults) = (std::fs::read_to_string(page).unwrap(), Folder::new(), Vec::new());
    for block in blocks(&text) {
        if let Some(name) = block.info.split_whitespace().find_map(|word| word.strip_prefix("file=")) {
            folder.write(name, block.lines.join("\n") + "\n");
        }
        let (input, expected) = split(&block);
        let alarms = crate::checking::false_alarms(&folder, &text, block.info, &input, &expected);
        faults.extend(alarms.iter().map(|alarm| format!("{}:{}: {alarm}", page.display(), block.line)));
        let shown = match block.info {
            "uypo" => folder.interleaved(UYPO, &["shell", "dict.db"], &input),
            "console" => folder.interleaved("sh", &["-c", &input], ""),
            _ => continue,
        };
        if input.is_empty() || !lines_match(&significant(expected.into_iter()), &significant(shown.lines())) {
            faults.push(format!("{}:{}: this example printed:\n{shown}", page.display(), block.line));
        }
    }
    faults
}

#[test]
fn every_example_prints_what_its_page_shows() {
    let (root, wanted) =
        (Path::new(env!("CARGO_MANIFEST_DIR")), std::env::var("UYPO_PAGE").unwrap_or_default());
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut pages: Vec<PathBuf> =
        pages.chain([root.join("README.md")]).filter(|page| page.is_file()).collect();
    pages.retain(|page| page.file_name().unwrap().to_string_lossy().contains(&wanted));
    pages.sort();
    let faults: Vec<String> = pages.iter().flat_map(|page| faults_of(page)).collect();
    assert!(!pages.is_empty() && faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn an_ellipsis_matches_any_text_or_any_lines_and_nothing_else_is_loose() {
    assert!(lines_match(&["a…d", "…", "z"], &["abcd", "x", "y", "z"]));
    assert!(lines_match(&["a", "…"], &["a"]));
    assert!(!lines_match(&["a…d"], &["abcde"]));
    assert!(!lines_match(&["a"], &["a", "b"]));
    assert!(!lines_match(&["…", "z"], &["y"]));
}
