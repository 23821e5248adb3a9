//! Programs that are killed, that share a file, or that may not write it.

use super::{ask, assert_refused, rounds, with_fixture};
use crate::program::{Folder, UYPO};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::process::Child;
use std::time::Duration;

const SETUP: &str = "Structure Tick @ 1.1 { }\nCount := 0\n:index Tick.Number\n\
    Next.Return.{ Count = Count.Add.1. Tick.New.(Number = Count). Count }\n";

/// The count, which a whole commit has as many Ticks as.
fn whole_count(folder: &Folder, database: &str) -> u64 {
    let found = ask(folder, database, "Tick.All.Length.Eq.Count.Assert.And.Count.Then.Count.Else.0");
    found.parse().unwrap()
}

/// A shell that is sent these lines over and over, until it ends.
fn busy_shell(folder: &Folder, lines: &'static str) -> Child {
    let mut shell = folder.start(&["shell", "dict.db", "-q"]);
    let mut input = shell.stdin.take().unwrap();
    std::thread::spawn(move || {
        while input.write_all(lines.as_bytes()).is_ok() {
            std::thread::sleep(Duration::from_millis(2));
        }
    });
    shell
}

#[test]
fn a_kill_at_any_moment_loses_nothing_that_was_shown_and_needs_no_manual_step() {
    let (folder, mut random, mut count) = (Folder::new(), fastrand::Rng::with_seed(9), 0);
    for round in 0..rounds(10, 1000) {
        if round % 50 == 0 {
            let _ = std::fs::remove_file(folder.path("dict.db"));
            folder.shell(SETUP);
            count = 0;
        }
        let mut child = if round % 5 == 4 {
            folder.start(&["gc", "dict.db"])
        } else {
            busy_shell(&folder, "Next.Emit\n")
        };
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        // Some kills come while the file is being opened, and the rest among commits.
        let first = if round % 5 < 3 { lines.next() } else { None };
        std::thread::sleep(Duration::from_micros(random.u64(..20_000)));
        child.kill().unwrap();
        child.wait().unwrap();
        let shown =
            first.into_iter().chain(lines).filter_map(|line| line.parse().ok()).max().unwrap_or(count);

        let read_only: [&[&str]; 3] =
            [&["verify", "dict.db"], &["log", "dict.db"], &["query", "dict.db", "Count"]];
        let done = folder.uypo(read_only[round as usize % 3]);
        assert_eq!(done.code, 0, "{round}: {done:?}");
        count = whole_count(&folder, "dict.db");
        assert!(count >= shown, "{round}: {shown} was shown, and {count} is stored");
    }
    assert!(count > 0 && folder.uypo(&["verify", "dict.db"]).code == 0);
}

#[test]
fn readers_and_backups_see_whole_commits_beside_a_writer() {
    let folder = Folder::new();
    folder.shell(&format!("{SETUP}:branch side\n"));
    let mut shell = busy_shell(&folder, "Next.Emit\n");
    let mut output = BufReader::new(shell.stdout.take().unwrap());
    output.read_line(&mut String::new()).unwrap();
    std::thread::spawn(move || std::io::copy(&mut output, &mut std::io::sink()));
    let mut last = 1;
    for round in 0..rounds(2, 20) {
        let copy = format!("copy-{round}.db");
        assert_eq!(folder.uypo(&["backup", "dict.db", &copy]).code, 0);
        let counts = [last, whole_count(&folder, &copy), whole_count(&folder, "dict.db")];
        assert!(counts.is_sorted(), "{counts:?}");
        last = counts[2];
        for file in [&copy, "dict.db"] {
            assert!(folder.uypo(&["verify", file]).out.starts_with("Sound: 2 branches"));
        }
    }
    shell.kill().unwrap();
    shell.wait().unwrap();
}

#[test]
fn a_second_writer_waits_and_is_then_told() {
    let folder = with_fixture();
    let _first = uypo_engine::Interpreter::open(folder.path("dict.db")).unwrap();
    assert_refused(&folder.shell("Rate := 1\n"), "dict.db is in use");
    assert_eq!(ask(&folder, "dict.db", "Rate.Try"), "Null");
}

#[test]
fn writers_that_take_turns_lose_nothing_that_was_acknowledged() {
    let folder = Folder::new();
    folder.shell(SETUP);
    let writer = || (0..rounds(3, 50)).filter(|_| folder.shell("Next\n").code == 0).count() as u64;
    let acknowledged: u64 = std::thread::scope(|scope| {
        [(); 4].map(|()| scope.spawn(writer)).map(|it| it.join().unwrap()).iter().sum()
    });
    assert!(acknowledged > 0);
    assert_eq!(whole_count(&folder, "dict.db"), acknowledged);
}

#[test]
fn a_read_only_file_can_be_queried_even_after_a_crash() {
    const NOBODY: u32 = 65534;
    let folder = Folder::new();
    folder.shell(SETUP);
    let mut shell = busy_shell(&folder, "Next.Emit\n");
    BufReader::new(shell.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    shell.kill().unwrap();
    shell.wait().unwrap();
    let before = std::fs::read(folder.path("dict.db")).unwrap();

    // Root may write anything, so it runs a copy of the program as another user.
    let is_root = folder.path("").metadata().unwrap().uid() == 0;
    assert!(folder.command("cp").args([UYPO, "uypo"]).status().unwrap().success());
    for (name, mode) in [("", 0o755), ("uypo", 0o755), ("dict.db", 0o444)] {
        std::fs::set_permissions(folder.path(name), std::fs::Permissions::from_mode(mode)).unwrap();
    }
    let run = |arguments: &[&str]| {
        let mut command = folder.command(folder.path("uypo").to_str().unwrap());
        if is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        let output = command.args(arguments).output().unwrap();
        (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };
    assert_eq!(run(&["query", "dict.db", "Count.Gt.0"]), (Some(0), "True\n".to_owned()));
    assert_eq!(run(&["verify", "dict.db"]).0, Some(0));
    assert_eq!(run(&["shell", "dict.db", "-c", "Count.Gt.0"]), (Some(0), "True\n".to_owned()));
    let (code, refusal) = run(&["shell", "dict.db", "-c", "Next"]);
    assert!(code == Some(2) && refusal.contains("dict.db"), "{refusal}");
    assert!(std::fs::read(folder.path("dict.db")).unwrap() == before);
}

#[test]
fn a_file_that_cannot_grow_gives_a_clear_error_and_stays_usable() {
    let folder = Folder::new();
    folder.shell("Level := 1\n");
    folder.write("large.upc", "Level = 2\nWide := \"wide\"\n21.Times.{ Wide = Wide.Join.Wide }");
    let script = "trap '' XFSZ; ulimit -f 2048; uypo run large.upc --db dict.db; echo $?";
    let shown = folder.interleaved("sh", &["-c", script], "");
    assert!(shown.contains("the disk is full") && shown.ends_with("\n2\n"), "{shown}");
    assert_eq!(ask(&folder, "dict.db", "Level"), "1");
    assert_eq!(folder.shell("Level = 3\n").code + folder.uypo(&["verify", "dict.db"]).code, 0);
}

#[test]
fn nothing_writes_over_the_database_by_any_of_its_names() {
    let folder = with_fixture();
    std::os::unix::fs::symlink("dict.db", folder.path("link.csv")).unwrap();
    std::fs::hard_link(folder.path("dict.db"), folder.path("twin.csv")).unwrap();
    for name in ["dict.db", "./dict.db", "link.csv", "twin.csv"] {
        assert_refused(&folder.uypo(&["save", "dict.db", name]), "database");
        assert_eq!(folder.uypo(&["export", "dict.db", "Boat.All", name]).code, 2);
        assert_ne!(folder.shell(&format!("\"{name}\".File.Write.\"gone\"\n")).code, 0);
    }
    assert_eq!(folder.uypo(&["verify", "dict.db"]).code, 0);
}

#[test]
fn a_closed_pipe_ends_each_reading_command_quietly() {
    let folder = with_fixture();
    for command in ["query Boat.All", "log", "diff launched main", "verify", "branch"] {
        let mut arguments: Vec<&str> = command.split(' ').collect();
        arguments.insert(1, "dict.db");
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = folder.command(UYPO).args(arguments).stdout(writer).output().unwrap();
        assert!(output.stderr.is_empty() && output.status.code() == Some(0), "{command}: {output:?}");
    }
}
