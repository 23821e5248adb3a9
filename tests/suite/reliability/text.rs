//! Stored text never drives the terminal, and never runs unasked.

use super::{ask, with_fixture};
use crate::program::Folder;

/// An escape sequence, a bell, an eight-bit introducer, a return and a change of direction.
const HOSTILE: &str = "mark\u{1b}[2J\u{7}\u{9b}\r\u{202e}";

#[test]
fn control_characters_are_escaped_wherever_stored_text_is_shown() {
    let folder = Folder::new();
    let text = format!("\"{}\"", HOSTILE.escape_default());
    let raw = HOSTILE.replace('\r', "");
    folder.write("rows.csv", format!("Name,\"{HOSTILE}\"\n\"{HOSTILE}\",1\n"));
    let setup = format!(
        "Structure Sign @ 1.1 {{ Sign : Doc = {text}. Sign : Must_Be_Unique = [\"Words\"] }}\n\
         Stop := Sign.New.(Words = 1)\n:tag before\n:branch side\nStop.Words = {text}\nNote := {text}\n\
         Stop.{text} = 1\nSay.Return.{{ \"{raw}\" }}\nLate := \"{raw}\".Join.Missing\nStall.(Note)\n\
         Note.Eq.\"{raw}\".Watch.{{ \"{raw}\" }}\n:import rows.csv --as Row\n:switch side\nStop.Words = 2\n"
    );
    folder.shell(&setup);
    let entries = [
        ":format table\nSign.All",
        ":format table\nRow.All",
        ":format markdown\nSign.All",
        "Stop.Metadata",
        ":diff before",
        ":log",
        ":history Stop.Words",
        ":stalls",
        ":watches",
        ":describe Stop",
        ":describe Sign",
        ":describe Say",
        ":find mark",
        ":dictionary",
        ":why Note.Upper",
        ":merge side",
        "Null.Must.Note",
        "Note.Add.1",
        "Note.File.Read",
        "Workspace.Branch.(Note)",
        "Sign.New.(Words = Note)",
        &format!("\"{raw}\" ) ("),
        &format!(":switch {raw}"),
    ];
    for entry in entries {
        let done = folder.shell(&format!("{entry}\n"));
        let shown = done.out + &done.error;
        assert!(shown.contains("mark"), "{entry}: {shown:?}");
        assert!(!shown.contains(['\u{1b}', '\u{7}', '\u{9b}', '\r', '\u{202e}']), "{entry}: {shown:?}");
    }
}

#[test]
fn opening_a_database_or_loading_markdown_runs_nothing() {
    let folder = Folder::new();
    let write = "\"ran.txt\".File.Write.\"ran\"";
    folder.shell(&format!(
        "Structure Trap @ 1.1 {{ Trap : Spring = {{ {write} }} }}\nSet := Trap.New\nSnap.Return.{{ {write} }}\n\
         \"gate.txt\".File.Read.Then.{write}\nMoss.Then.{write}\nMoss.Watch.{{ {write} }}\n"
    ));
    folder.write("gate.txt", "open");
    folder.write(
        "notes.md",
        format!("```\nMoss := (Moss, 1.7, Plant)\nMoss : Age = {write}\n{write}\nSnap\n```\n"),
    );
    for command in
        ["shell", "verify", "log", "gc", "save out.upc", "backup b.db", "recover r.db", "load notes.md"]
    {
        let mut arguments: Vec<&str> = command.split(' ').collect();
        arguments.insert(1, "dict.db");
        assert_eq!(folder.uypo(&arguments).code, 0, "{command}");
        assert!(!folder.path("ran.txt").exists(), "{command}");
    }
    folder.shell(":dictionary\n:describe Set\n:describe Moss\n:find ran\n:stalls\n:tree\n");
    assert!(!folder.path("ran.txt").exists());
    folder.shell(":retry\n");
    assert!(folder.path("ran.txt").exists());
}

#[test]
fn a_query_cannot_write_files() {
    let folder = with_fixture();
    folder.shell("Structure Trap @ 1.7 { Trap : Spring = { Logbook.Write.\"x\" } }\nSet := Trap.New\n");
    let writes = [
        "Logbook.Write.\"x\"",
        "Logbook.Append.\"x\"",
        "1.Emit.Logbook",
        "Set.Spring",
        "Refit.With.{ Logbook.Write.\"x\" }",
    ];
    for expression in writes {
        assert_ne!(folder.uypo(&["query", "dict.db", expression]).code, 0, "{expression}");
        folder.uypo(&["export", "dict.db", expression, "out.csv"]);
        folder.shell(&format!(":explain {expression}\n:why {expression}\n"));
        assert!(!folder.path("log.txt").exists(), "{expression}");
    }
    folder.write("log.txt", "kept");
    assert_eq!(ask(&folder, "dict.db", "Logbook.Read"), "kept");
}
