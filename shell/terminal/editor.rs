//! Sets up the line editor: its keys, its prompt, and when Enter ends an entry.

use super::completing::TabCompleter;
use super::highlighting::CodeHighlighter;
use super::history;
use super::menu::CompletionMenu;
use crate::console::Console;
use nu_ansi_term::Style;
use reedline::{
    ColumnarMenu, DefaultHinter, EditCommand, Emacs, KeyCode, KeyModifiers, MenuBuilder, PromptEditMode,
    PromptHistorySearch, PromptHistorySearchStatus, Reedline, ReedlineEvent, ReedlineMenu, Signal,
    ValidationResult, Validator, default_emacs_keybindings,
};
use std::borrow::Cow;
use std::io;
use uypo_engine::{Completeness, Stream};

const MENU: &str = "completions";

pub fn line_editor(console: &Console) -> io::Result<Reedline> {
    let mut keys = default_emacs_keybindings();
    let tab = ReedlineEvent::UntilFound(vec![ReedlineEvent::Menu(MENU.to_owned()), ReedlineEvent::MenuNext]);
    keys.add_binding(KeyModifiers::NONE, KeyCode::Tab, tab);
    keys.add_binding(KeyModifiers::SHIFT, KeyCode::BackTab, ReedlineEvent::MenuPrevious);
    keys.add_binding(
        KeyModifiers::ALT,
        KeyCode::Enter,
        ReedlineEvent::Edit(vec![EditCommand::InsertNewline]),
    );
    let menu = ColumnarMenu::default().with_name(MENU).with_marker("").with_columns(6);
    let has_colour = console.has_colour(Stream::Out);
    let editor = Reedline::create()
        .with_edit_mode(Box::new(Emacs::new(keys)))
        .use_bracketed_paste(true)
        .with_ansi_colors(has_colour)
        .with_validator(Box::new(WholeEntries))
        .with_highlighter(Box::new(CodeHighlighter))
        .with_history(Box::new(history::open(console)?))
        .with_completer(Box::new(TabCompleter))
        .with_menu(ReedlineMenu::EngineCompleter(Box::new(CompletionMenu(menu))))
        .with_quick_completions(true)
        .with_partial_completions(true);
    // Without colour, a hint could not be told from what was typed.
    let hinter = DefaultHinter::default().with_style(Style::new().dimmed());
    Ok(if has_colour { editor.with_hinter(Box::new(hinter)) } else { editor })
}

/// One line for a running program. Ctrl-D gives nothing, and Ctrl-C the error `Interrupted`.
pub fn read_answer(question: &str) -> io::Result<Option<String>> {
    match Reedline::create().with_ansi_colors(false).read_line(&Prompt::new(question.to_owned()))? {
        Signal::Success(line) => Ok(Some(line)),
        Signal::CtrlC(_) => Err(io::ErrorKind::Interrupted.into()),
        _ => Ok(None),
    }
}

struct WholeEntries;

impl Validator for WholeEntries {
    fn validate(&self, text: &str) -> ValidationResult {
        let mut completeness = Completeness::default();
        let is_complete = text.lines().fold(true, |was_complete, line| {
            (was_complete && line.trim_start().starts_with(':')) || completeness.is_complete_with(line)
        });
        if is_complete { ValidationResult::Complete } else { ValidationResult::Incomplete }
    }
}

pub struct Prompt(String);

impl Prompt {
    pub fn new(text: String) -> Prompt {
        Prompt(text)
    }
}

impl reedline::Prompt for Prompt {
    fn render_prompt_left(&self) -> Cow<'_, str> {
        self.0.as_str().into()
    }

    fn render_prompt_right(&self) -> Cow<'_, str> {
        "".into()
    }

    fn render_prompt_indicator(&self, _: PromptEditMode) -> Cow<'_, str> {
        "".into()
    }

    fn render_prompt_multiline_indicator(&self) -> Cow<'_, str> {
        ". ".into()
    }

    fn render_prompt_history_search_indicator(&self, search: PromptHistorySearch) -> Cow<'_, str> {
        let state =
            if matches!(search.status, PromptHistorySearchStatus::Failing) { "no match" } else { "search" };
        format!("({state}: {}) ", search.term).into()
    }
}
