//! Files and folders. A File is a path; writes to it are made when the statement completes.

use super::Action::{Binary, Form, Property, Unary};
use super::Kind::{File, Named, Something, Text};
use super::{Builtin, row, text::text};
use crate::compile::StepKind;
use crate::heap::{Rare, Value};
use crate::stalls::Stall;
use crate::values;
use crate::vm::{Cursor, FileChange, Machine, Outcome, chain};
use std::ffi::OsStr;
use std::path::Path;

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("2.61.1", Text, "File", Unary(|_, it| Ok(file(Path::new(text(it))))), "The File or folder at a path. Nothing is read yet.", r#""logs/may.txt".File"#, "logs/may.txt"),
    row("4.41", Named("File"), "New", Form(new), "A File from its FileName and its Path.", r#"File.New.("may.txt", "logs", Null)"#, "logs/may.txt"),
    row("2.61.2", File, "Read", Unary(read), "All its Text. A missing file stalls.", r#""scratch/a.txt".File.Write."one".Read"#, "one"),
    row("2.61.3", File, "Write", Binary(Something, |machine, it, data| change(machine, it, &data, FileChange::Write)), "Replaces what it holds, and gives the File.", r#""scratch/a.txt".File.Write.[1, 2].Read"#, "[1, 2]"),
    row("2.61.4", File, "Append", Binary(Something, |machine, it, data| change(machine, it, &data, FileChange::Append)), "Adds to its end, and gives the File.", r#""scratch/a.txt".File.Append."x".Append."y".Read"#, "xy"),
    row("2.61.5", File, "List", Unary(list), "The names in a folder, sorted.", "\"scratch/a.txt\".File.Write.1\n\"scratch\".File.List", r#"["a.txt"]"#),
    row("2.61.6", File, "Join", Binary(Text, |_, it, name| Ok(file(&path(it).join(text(&name))))), "The File of that name inside a folder.", r#""logs".File.Join."may.txt""#, "logs/may.txt"),
    row("", File, "Data", Property(read), "All its Text, read when asked for.", r#""scratch/a.txt".File.Write."one".Data"#, "one"),
    row("", File, "Lines", Property(lines), "Its lines, as a List.", r#""scratch/a.txt".File.Write."a\nb\n".Lines"#, r#"["a", "b"]"#),
    row("", File, "Exists", Property(exists), "Whether there is anything at the path.", r#""scratch/none.txt".File.Exists"#, "False"),
    row("", File, "FileName", Property(|_, it| part(path(it).file_name())), "The last part of the path.", r#""logs/may.txt".File.FileName"#, "may.txt"),
    row("", File, "Path", Property(|_, it| part(path(it).parent().map(Path::as_os_str))), "The folder it is in, as Text.", r#""logs/may.txt".File.Path"#, "logs"),
    row("", File, "Extension", Property(|_, it| part(path(it).extension())), "What follows the last dot of its name.", r#""logs/may.txt".File.Extension"#, "txt"),
];

fn file(path: &Path) -> Value {
    Rare::File(path.to_string_lossy().into_owned()).into()
}

/// The table lets only Files reach here.
fn name(file: &Value) -> &str {
    if let Some(Rare::File(path)) = file.as_rare() { path } else { "" }
}

fn path(file: &Value) -> &Path {
    Path::new(name(file))
}

fn part(part: Option<&OsStr>) -> Outcome<Value> {
    Ok(Value::text(part.map(OsStr::to_string_lossy).unwrap_or_default()))
}

/// `File.New.(FileName, Path, Data)`, by position or by name. Data that is not Null is written.
fn new(machine: &mut Machine, _: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let mut parts = [Value::Null, Value::Null, Value::Null];
    if let Some(StepKind::Group(arguments)) = cursor.advance().map(|step| &step.kind) {
        for (position, argument) in arguments.iter().enumerate() {
            let position = argument.name.map_or(Some(position), |name| {
                ["FileName", "Path", "Data"].iter().position(|known| name == *known)
            });
            if let Some(part) = position.and_then(|position| parts.get_mut(position)) {
                *part = chain::value(machine, &argument.value)?;
            }
        }
    }
    let [Value::Text(name), folder @ (Value::Text(_) | Value::Null), data] = &parts else {
        return Err(Stall::new("File.New needs a FileName, and a Path if any, as Text")
            .suggest(r#"Write File.New.("name.txt", "folder")"#)
            .into());
    };
    let made = file(&Path::new(text(folder)).join(name.as_str()));
    if data.is_null() { Ok(made) } else { change(machine, &made, data, FileChange::Write) }
}

pub(super) fn read(machine: &mut Machine, file: &Value) -> Outcome<Value> {
    let data = machine.effects.read_file(name(file))?;
    values::checked_text(data.len())?;
    Ok(Value::text(data))
}

fn lines(machine: &mut Machine, file: &Value) -> Outcome<Value> {
    let data = machine.effects.read_file(name(file))?;
    super::text::texts(machine, data.lines())
}

fn change(
    machine: &mut Machine,
    file: &Value,
    data: &Value,
    how: fn(String) -> FileChange,
) -> Outcome<Value> {
    let data = values::text(&mut machine.heap, data)?;
    if machine.heap.store.path().is_some_and(|database| crate::host::is_same_file(database, path(file))) {
        return Err(Stall::permanent(format!("{} is this database's own file", name(file)))
            .suggest("Write to another path")
            .into());
    }
    machine.effects.change_file(name(file), how(data))?;
    Ok(file.clone())
}

fn exists(machine: &mut Machine, file: &Value) -> Outcome<Value> {
    let is_stored = machine
        .effects
        .host
        .file_exists(path(file))
        .map_err(|error| Stall::of_file("look for", name(file), &error))?;
    Ok(Value::truth(is_stored || machine.effects.pending_files().any(|pending| pending == name(file))))
}

fn list(machine: &mut Machine, folder: &Value) -> Outcome<Value> {
    let mut names = machine
        .effects
        .host
        .list_folder(path(folder))
        .map_err(|error| Stall::of_file("list", name(folder), &error))?;
    let inside = machine
        .effects
        .pending_files()
        .map(Path::new)
        .filter(|pending| crate::host::folder_of(pending) == path(folder));
    names.extend(inside.filter_map(|pending| Some(pending.file_name()?.to_string_lossy().into_owned())));
    names.sort_unstable();
    names.dedup();
    super::text::texts(machine, names.iter().map(String::as_str))
}
