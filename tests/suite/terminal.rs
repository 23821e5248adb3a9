//! The shell in a real terminal, under a tmux server of the test's own.

use crate::program::Folder;
use std::time::{Duration, Instant};

const PLANT: &str = "Structure Plant @ 1.1 { Plant := Thing. Plant : Height = 3 }";

struct Terminal {
    folder: Folder,
}

impl Terminal {
    /// Absent, with a message, if there is no tmux.
    fn new() -> Option<Terminal> {
        let folder = Folder::new();
        if folder.command("tmux").arg("-V").output().is_err() {
            eprintln!("skipped: tmux is not installed");
            return None;
        }
        // The server would otherwise end with its last session, just as the next one is starting.
        folder.write("tmux.conf", "set -g exit-empty off\nset -g status off\nset -g remain-on-exit on\n");
        Some(Terminal { folder })
    }

    fn tmux(&self, arguments: &[&str]) -> String {
        let mut command = self.folder.command("tmux");
        command.env("TMUX_TMPDIR", self.folder.path("")).env("SHELL", "/bin/sh");
        let output = command.args(["-u", "-L", "uypo", "-f", "tmux.conf"]).args(arguments).output().unwrap();
        String::from_utf8_lossy(&output.stdout).into_owned()
    }

    /// In place of whatever was running.
    fn start(&self, width: u32, command: &str) {
        self.tmux(&["kill-session"]);
        self.tmux(&[
            "new-session",
            "-d",
            "-x",
            &width.to_string(),
            "-y",
            "60",
            &format!("exec env {command}"),
        ]);
        self.wait_for_prompt();
    }

    fn screen(&self) -> String {
        self.tmux(&["capture-pane", "-p", "-J"])
    }

    #[track_caller]
    fn wait_until(&self, wanted: &str, is_there: impl Fn(&str) -> bool) {
        let deadline = Instant::now() + Duration::from_secs(30);
        while !is_there(&self.screen()) {
            assert!(Instant::now() < deadline, "{wanted:?} never came:\n{}", self.screen());
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    #[track_caller]
    fn wait_for(&self, text: &str) {
        self.wait_until(text, |screen| screen.contains(text));
    }

    #[track_caller]
    fn wait_for_prompt(&self) {
        self.wait_until("a prompt", |screen| screen.trim_end().ends_with("\n>"));
    }

    fn type_text(&self, text: &str) {
        self.tmux(&["send-keys", "-l", text]);
    }

    fn press(&self, key: &str) {
        self.tmux(&["send-keys", key]);
    }

    #[track_caller]
    fn enter(&self, text: &str, expected: &str) {
        self.type_text(&format!("{text}\r"));
        self.wait_for(expected);
        self.wait_for_prompt();
    }

    /// Types the start, and waits for Tab to make it the whole.
    #[track_caller]
    fn completes(&self, start: &str, whole: &str) {
        self.type_text(start);
        self.press("Tab");
        self.wait_for(whole);
        self.press("C-c");
        self.wait_for_prompt();
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.tmux(&["kill-server"]);
    }
}

#[test]
fn work_and_history_survive_a_kill() {
    let Some(terminal) = Terminal::new() else { return };
    terminal.start(100, "uypo shell dict.db");
    terminal.type_text("Structure Plant @ 1.1 {\r");
    terminal.wait_for("\n.");
    terminal.enter("Plant := Thing }", "Registered: Structure Plant at 1.1");
    terminal.enter("Fern := Plant.New.(Height = 41)", "Created: Instance Fern");
    terminal.enter("Twice := Later.Mul.2", "Stall: Later");
    terminal.enter("Fern.Height.Add.1", "\n42");
    let shell = terminal.tmux(&["display-message", "-p", "#{pane_pid}"]);
    assert!(
        terminal.folder.command("sh").args(["-c", &format!("kill -9 {shell}")]).status().unwrap().success()
    );

    terminal.start(100, "uypo shell dict.db");
    terminal.wait_for("1 stall pending");
    terminal.type_text("Fern.He");
    terminal.wait_for("Fern.Height.Add.1");
    terminal.press("C-c");
    terminal.wait_for_prompt();
    terminal.press("C-r");
    terminal.type_text("Add");
    terminal.wait_for("(search: Add) Fern.Height.Add.1");
    terminal.press("Enter");
    terminal.enter("", "\n42");
    terminal.enter("Later := 4", "Resolved: Twice");
    terminal.press("C-d");
    terminal.wait_for("Goodbye");
}

#[test]
fn tab_completes_commands_files_labels_and_properties() {
    let Some(terminal) = Terminal::new() else { return };
    terminal.folder.write("seed packets/ferns.upc", "");
    terminal.start(100, "NO_COLOR=1 uypo shell");
    terminal.wait_for("nothing is kept");
    terminal.enter(&format!("{PLANT}. Bracken := Plant.New"), "Created");
    terminal.completes(":insta", ":instances");
    terminal.completes(":load \"seed packets/f", ":load \"seed packets/ferns.upc\"");
    terminal.completes("[brack", "[Bracken");
    terminal.completes("Bracken.Hei", "Bracken.Height");
    terminal.completes(":help Cyc", ":help Cycle");
    assert!(!terminal.tmux(&["capture-pane", "-p", "-e"]).contains('\u{1b}'));
}

#[test]
fn a_paste_runs_as_a_file_would() {
    let Some(terminal) = Terminal::new() else { return };
    terminal.start(100, "uypo shell");
    let program = format!("Fern := Plant.New\n\nFern.Height\n\t.Mul.111.Emit\n{PLANT}\n:instances\n");
    terminal.tmux(&["set-buffer", &program]);
    terminal.tmux(&["paste-buffer", "-p"]);
    terminal.enter("", "4.1.1 Fern : Plant.New");
    assert!(terminal.screen().contains("\n333") && !terminal.screen().contains("Stall"));
}

#[test]
fn control_c_undoes_long_work_and_a_wait_for_input() {
    let Some(terminal) = Terminal::new() else { return };
    terminal.start(100, "uypo shell");
    terminal.enter("Count := 0. Count.Add.700", "\n700");
    terminal.type_text("True.While.{ Count = 1 }\r");
    terminal.wait_for("Working");
    terminal.press("C-c");
    terminal.wait_for("the statement was undone");
    terminal.wait_for_prompt();
    terminal.type_text("Count = 2. \"ready\".Upper.Emit. Capture\r");
    terminal.wait_for("READY");
    terminal.type_text("half an ans");
    terminal.wait_for("half an ans");
    terminal.press("C-c");
    terminal.wait_for_prompt();
    terminal.enter("Count.Add.900", "\n900");
}

#[test]
fn the_interactive_stall_mode_asks() {
    let Some(terminal) = Terminal::new() else { return };
    terminal.start(100, "uypo shell --stall-mode interactive");
    terminal.type_text("Rate.Mul.3\r");
    terminal.wait_for("Value for Rate");
    terminal.enter("111", "\n333");
}

#[test]
fn a_narrow_terminal_shows_wide_and_control_characters_safely() {
    let Some(terminal) = Terminal::new() else { return };
    terminal.start(24, "uypo shell");
    terminal.enter("名前 := \"植物園の羊歯と苔の目録\". 名前.Length", "\n11");
    terminal.enter("\"\\u{1b}[2Ja\".Upper.Emit", "\\u{1b}[2JA");
    terminal.enter(":help", ":stalls");
    terminal.start(80, "TERM=dumb uypo shell");
    terminal.enter("[1,\r2].Length.Add.40", "42");
}

#[test]
fn the_prompt_names_the_branch_once_there_are_two() {
    let Some(terminal) = Terminal::new() else { return };
    terminal.start(100, "uypo shell dict.db");
    for (entry, prompt) in [(":branch Orchard\r", "\nmain>"), (":switch Orchard\r", "\nOrchard>")] {
        terminal.type_text(entry);
        terminal.wait_until(prompt, |screen| screen.trim_end().ends_with(prompt));
    }
}
