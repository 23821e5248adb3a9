//! Writing and reading lines.

use super::Action::Form;
use super::Kind::{Any, File, Named, Nothing, Text};
use super::{Builtin, files, is_asked_about, row};
use crate::compile::{How, StepKind};
use crate::heap::{Rare, Value};
use crate::host::Stream;
use crate::number::Number;
use crate::stalls::Stall;
use crate::values;
use crate::vm::{Cursor, FileChange, Machine, Outcome, control, lookup, operand, place};

#[rustfmt::skip]
pub const TABLE: &[Builtin] = &[
    row("3.3", Any, "Emit", Form(emit), "Writes the Subject as one line, to Standard_Error or the end of a File if one follows, and gives the Subject.", "3.Emit.Add.1", "4"),
    row("3.4", Nothing, "Capture", Form(capture_at_head), "Reads a line into a Label: a Number if it is exactly how one prints, else Text. The end of input stalls.", "Capture.Answer\nAnswer.Add.1", "43"),
    row("3.4", Named("Standard_In"), "Capture", Form(capture), "The same, with the device named.", "Standard_In.Capture.Answer", "42"),
    row("3.4", File, "Capture", Form(capture_file), "Reads a whole file into a Label.", "\"scratch/a.txt\".File.Write.\"hi\".Capture.Note\nNote", "hi"),
    row("3.4", Text, "Capture", Form(captured), "Assigns Text that has been read already, such as a File's Data.", r#""kept".Capture.Note"#, "kept"),
    row("3.41", Any, "Prompt", Form(prompt), "Emits the Subject, then reads a line into a Label.", r#""How many?".Prompt.Count"#, "42"),
];

fn emit(machine: &mut Machine, subject: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let mut line = values::text(&mut machine.heap, subject)?;
    if cursor.take("Standard_Error") {
        machine.effects.emit(Stream::Error, &line)?;
    } else if let Some(path) =
        if cursor.take("Standard_Out") { None } else { file_argument(machine, cursor)? }
    {
        line.push('\n');
        machine.effects.change_file(&path, FileChange::Append(line))?;
    } else {
        machine.effects.emit(Stream::Out, &line)?;
    }
    Ok(subject.clone())
}

/// Takes what follows only if it is a File.
fn file_argument(machine: &mut Machine, cursor: &mut Cursor) -> Outcome<Option<String>> {
    let start = cursor.at;
    let may_be_file = match cursor.peek().map(|step| &step.kind) {
        Some(StepKind::Constant(Value::Text(path)))
            if cursor.steps.get(start + 1).is_some_and(|next| next.is("File")) =>
        {
            cursor.at += 2;
            return Ok(Some(path.to_string()));
        }
        Some(StepKind::Word(word)) => {
            matches!(lookup::variable(machine, word)?, Value::Rare(_) | Value::Object(_) | Value::List(_))
                || !word.withs.is_empty() && !operand::is_verb(machine, word)?
        }
        Some(StepKind::Group(_)) => true,
        _ => false,
    };
    let found = may_be_file.then(|| {
        control::attempt(machine, |machine| match operand::argument(machine, cursor)?.as_rare() {
            Some(Rare::File(path)) => Ok(path.clone()),
            _ => Err(Stall::new("This is no File").into()),
        })
    });
    let path = found.transpose()?.flatten();
    if path.is_none() {
        cursor.at = start;
    }
    Ok(path)
}

fn capture_at_head(machine: &mut Machine, nothing: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    if is_asked_about(cursor) { Ok(Value::Unset) } else { capture(machine, nothing, cursor) }
}

fn capture(machine: &mut Machine, _: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let line = machine.effects.replayable(|host| match host.read_line() {
        Ok(Some(line)) => Ok(line),
        Ok(None) => Err(Stall::new("There is no more input")
            .suggest("Give a fallback with Try, or supply the input and use :retry")
            .into()),
        Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {
            Err(crate::Error::Interrupted.into())
        }
        Err(error) => Err(Stall::of_file("read", "the input", &error).into()),
    })?;
    let number = Number::parse(&line).ok().filter(|number| number.to_string() == line);
    captured(machine, &number.map_or_else(|| Value::text(&line), Value::from), cursor)
}

fn capture_file(machine: &mut Machine, file: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let data = files::read(machine, file)?;
    captured(machine, &data, cursor)
}

/// Assigns what was read to the target, if one follows. The target may share a verb's name, as `Length` does.
fn captured(machine: &mut Machine, value: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    if cursor.peek_word().is_some_and(|target| !super::is_grammar(target.label)) {
        let target = crate::vm::targets::from_cursor(machine, cursor)?;
        place::store(machine, target, value.clone(), How::Set)?;
    }
    Ok(value.clone())
}

fn prompt(machine: &mut Machine, message: &Value, cursor: &mut Cursor) -> Outcome<Value> {
    let line = values::text(&mut machine.heap, message)?;
    machine.effects.emit(Stream::Out, &line)?;
    capture(machine, message, cursor)
}
