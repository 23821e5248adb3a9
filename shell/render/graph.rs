//! Writes a graph for Graphviz or Mermaid. Nodes are numbered, so data appears only inside quoted labels.

use uypo_engine::{Graph, printable};

pub fn dot(graph: &Graph) -> impl Iterator<Item = String> {
    // Graphviz reads both backslash escapes and HTML entities in a label.
    let label = |text: &str| printable(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let nodes =
        graph.nodes.iter().enumerate().map(move |(at, name)| format!("  n{at} [label=\"{}\"];", label(name)));
    let edges = graph
        .edges
        .iter()
        .map(move |(from, to, name)| format!("  n{from} -> n{to} [label=\"{}\"];", label(name)));
    ["digraph {".to_owned()].into_iter().chain(nodes).chain(edges).chain(["}".to_owned()])
}

pub fn mermaid(graph: &Graph) -> impl Iterator<Item = String> {
    let nodes =
        graph.nodes.iter().enumerate().map(|(at, name)| format!("  n{at}[\"{}\"]", mermaid_label(name)));
    let edges = graph
        .edges
        .iter()
        .map(|(from, to, name)| format!("  n{from} -->|\"{}\"| n{to}", mermaid_label(name)));
    ["flowchart LR".to_owned()].into_iter().chain(nodes).chain(edges)
}

/// Mermaid reads HTML, Markdown and its own directives even inside quotes, so punctuation is written by its code.
fn mermaid_label(text: &str) -> String {
    let coded = |character: char| match character {
        _ if character.is_ascii_punctuation() && !"_.,@-'".contains(character) => {
            format!("#{};", u32::from(character))
        }
        _ => character.to_string(),
    };
    if text.is_empty() { " ".to_owned() } else { printable(text).chars().map(coded).collect() }
}
