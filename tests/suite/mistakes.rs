//! A newcomer's likely slips: each is refused or explained, and none loses anything.

use crate::program::Folder;

const CLASH: &str = "Structure Boat @ 1.1 { }
Boat.New.(Crew = 1, Mast = 1, Sail = (Area = 1))
Fleet := Boat.All
Refit := Workspace.Branch.Create
Refit.With.{ Fleet.0.With.{ Crew = 2. Mast = 2. Sail.Area = 2 } }
Fleet.0.With.{ Crew = 3. Mast = 3. Sail.Area = 3 }
Tern := Fleet.0
:merge Refit";

#[test]
fn a_lone_word_settles_no_conflict_and_any_path_names_one() {
    let folder = Folder::new();
    folder.shell(CLASH);
    let refused = folder.shell(
        ":resolve 1\n:resolve Tern.Crew\n:resolve 1 =\n:resolve 9 5\n:resolve Nobody.Crew 5\n:conflicts",
    );
    assert!(refused.error.lines().count() == 5 && refused.out.contains("3 open"), "{refused:?}");
    let settled = folder.shell(
        ":resolve Fleet.0.Mast 50.Add.7\n:resolve Fleet.0.Sail.Area theirs\n:resolve = 1\n:merge\n[Tern.Crew, Tern.Mast, Tern.Sail.Area]",
    );
    for part in ["Mast as 57;", "Area as theirs, 2;", "Crew as 1;", "[1, 57, 2]"] {
        assert!(settled.out.contains(part), "{part}: {settled:?}");
    }
}

#[test]
fn the_shell_and_the_command_line_use_the_same_words() {
    let folder = Folder::new();
    folder.shell(CLASH);
    assert_eq!(folder.shell(":tag v1\n:tag drop v1\n:tag drop\n:tag").out.lines().last(), Some("No tags"));
    assert_eq!(folder.uypo(&["merge", "dict.db", "--ours", "--theirs"]).code, 2);
    assert!(folder.uypo(&["merge", "dict.db", "--abort"]).out.starts_with("Gave up merging Refit"));
    assert_eq!(folder.uypo(&["merge", "dict.db", "--theirs"]).code, 2);
    assert_eq!(folder.uypo(&["merge", "dict.db", "Refit", "--theirs"]).code, 0);
    assert_eq!(folder.uypo(&["query", "dict.db", "Tern.Crew"]).out, "2\n");
    assert_eq!(folder.uypo(&["save", "dict.db", "a.upc"]).out, folder.shell(":save a.upc").out);
}

#[test]
fn nothing_is_written_over_a_database_or_under_a_misleading_name() {
    let folder = Folder::new();
    folder.shell("Kept := 1");
    folder.uypo(&["shell", "other", "-c", "Kept := 2"]);
    let refused = folder.shell(":save other\n:export [1] other --format csv");
    assert_eq!(refused.error.matches("is a uypo database").count(), 2, "{refused:?}");
    assert_eq!(folder.uypo(&["query", "other", "Kept"]).out, "2\n");
    for (name, way) in [("a.csv", "export"), ("a.JSON", "export"), ("a.md", "markdown"), ("a.db", "backup")] {
        assert!(folder.uypo(&["save", "dict.db", name]).error.contains(way) && !folder.path(name).exists());
    }
}

#[test]
fn a_failure_leaves_no_new_database_and_keeps_an_old_one() {
    let folder = Folder::new();
    folder.write("bad.upc", "X := (");
    folder.write("bad.csv", "A,B\n\"1,2");
    folder.shell("");
    for db in ["new.db", "dict.db"] {
        for command in [
            &["import", db, "bad.csv", "--as", "Row"][..],
            &["load", db, "bad.upc"],
            &["run", "bad.upc", "--db", db],
        ] {
            assert_eq!(
                (folder.uypo(command).code, folder.path(db).exists()),
                (2, db == "dict.db"),
                "{command:?}"
            );
        }
    }
}

#[test]
fn only_what_stays_parked_is_said_to_be() {
    let folder = Folder::new();
    let done = folder.shell("exit\nhelp\nA := B. B := 1\nquit := 7\nquit\nHome := Oslo.Name\n:stalls");
    assert!(done.error.contains("the command is :exit") && done.error.contains("the command is :help"));
    assert_eq!(done.error.matches("Parked as").count(), 1, "{done:?}");
    assert!(done.error.contains("it runs when Oslo arrives; :stalls drop"), "{done:?}");
    assert!(done.out.contains("\n7\nPending stalls: 1"), "{done:?}");
}

#[test]
fn evolving_tells_how_to_migrate_while_any_instance_is_behind() {
    let folder = Folder::new();
    let first = folder.shell("Structure Cup @ 1.1 { }\nCup.Evolve { Cup : Size = 1 }\nCup.New\nCup.New");
    assert_eq!(first.error, "");
    let advice = folder.shell("Cup.Evolve { Cup : Size = 2 }").error;
    let how = advice.strip_prefix("  2 Instances keep an earlier version; ").unwrap();
    folder.shell(how.strip_suffix(" moves them\n").unwrap());
    assert_eq!(folder.shell("Cup.All.Sum.Size").out, "4\n");
}

#[test]
fn help_knows_the_language_and_a_watcher_its_column() {
    let done = Folder::new()
        .shell(":help must_hold\n:help stalls\n:help Count\nN := 1\nN.Watch.{ That.Emit }\n:watches");
    for part in ["Self.Size.Gt.0", "> Total := Price", ":stalls [drop", "(<stdin>:5:1)"] {
        assert!(done.out.contains(part), "{part}: {done:?}");
    }
    assert!(done.error.contains("did you mean :help Length?"));
}
