//! Colours the entry being typed, and marks the bracket at the cursor with its partner.

use crate::commands;
use nu_ansi_term::{Color, Style};
use reedline::{Highlighter, StyledText};
use std::ops::Range;
use uypo_engine::{TokenClass, highlight};

pub struct CodeHighlighter;

impl Highlighter for CodeHighlighter {
    fn highlight(&self, text: &str, cursor: usize) -> StyledText {
        let mut styled = StyledText::new();
        let mut push = |style, span: Range<usize>| {
            // One byte for one, so that the cursor stays in place.
            let is_control = |it: char| it.is_ascii_control() && !it.is_ascii_whitespace();
            styled.push((style, text.get(span).unwrap_or_default().replace(is_control, "?")));
        };
        let mut at = 0;
        for (span, style) in styles(text, cursor) {
            push(Style::new(), at..span.start);
            at = span.end;
            push(style, span);
        }
        push(Style::new(), at..text.len());
        styled
    }
}

fn styles(text: &str, cursor: usize) -> Vec<(Range<usize>, Style)> {
    if let Some(command) = text.strip_prefix(':').filter(|_| !text.contains('\n')) {
        let name = command.split(char::is_whitespace).next().unwrap_or_default();
        let is_known = commands::all().any(|command| command.name.starts_with(name));
        return vec![(0..name.len() + 1, if is_known { Color::Cyan.bold() } else { Color::Red.normal() })];
    }
    let mut styles: Vec<_> =
        highlight(text).into_iter().map(|(span, class)| (span, style_of(class))).collect();
    let (mut open, mut marked) = (Vec::new(), None);
    for (index, (span, style)) in styles.iter_mut().enumerate() {
        let opener = match text.get(span.clone()).unwrap_or_default() {
            bracket @ ("(" | "[" | "{") => {
                open.push((index, bracket, span.start));
                continue;
            }
            ")" => "(",
            "]" => "[",
            "}" => "{",
            _ => continue,
        };
        match open.pop_if(|(_, bracket, _)| *bracket == opener) {
            Some((partner, _, start)) if [start, span.start, span.end].contains(&cursor) => {
                marked = Some([partner, index]);
            }
            Some(_) => {}
            None => *style = style_of(TokenClass::Error),
        }
    }
    for index in marked.into_iter().flatten() {
        styles[index].1 = Style::new().bold().underline();
    }
    styles
}

fn style_of(class: TokenClass) -> Style {
    match class {
        TokenClass::Keyword => Color::Purple.bold(),
        TokenClass::Variable | TokenClass::Address => Color::Cyan.normal(),
        TokenClass::Number => Color::Yellow.normal(),
        TokenClass::Text => Color::Green.normal(),
        TokenClass::Comment => Style::new().dimmed(),
        TokenClass::Operator => Color::Blue.normal(),
        TokenClass::Error => Color::Red.normal(),
        _ => Style::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bracket_at_the_cursor_and_its_partner_are_marked_but_none_inside_text() {
        let marked = |text, cursor| -> Vec<usize> {
            let styles = styles(text, cursor).into_iter();
            styles.filter(|(_, style)| style.is_underline).map(|(span, _)| span.start).collect()
        };
        assert_eq!(marked(r#"[(1), "]"]"#, 10), [0, 9]);
        assert_eq!(marked(r#"[(1), "]"]"#, 1), [1, 3]);
        assert!(marked("[1)", 3).is_empty());
    }
}
