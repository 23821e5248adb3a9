//! `:import` and `:export`, and the flags and the work that they share with the subcommands.

use super::{Arguments, Command, Completes};
use crate::failure::Failure;
use crate::render::{self, DataOut, counted};
use crate::session::Session;
use clap::{Args, FromArgMatches};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use std::path::Path;
use std::time::Duration;
use uypo_engine::{
    DateOrder, DecimalMark, Delimiter, FileFormat, ImportOptions, Imported, Stream, printable,
};

pub const COMMANDS: &[Command] = &[
    Command {
        name: "import",
        group: "Files",
        usage: "FILE --as NAME [--key COLUMN] [FLAGS]",
        summary: "Make an Instance of each row of a CSV, TSV, JSON or JSON Lines file; flags as for `uypo import`",
        completes: Completes::File,
        run: import_command,
    },
    Command {
        name: "export",
        group: "Files",
        usage: "EXPRESSION FILE [--format FORMAT]",
        summary: "Write the rows of a query as CSV, TSV, JSON or JSON Lines",
        completes: Completes::CodeThenFile,
        run: export_command,
    },
];

// What to import a file as, and how to read it.
#[derive(Args)]
pub struct ImportFlags {
    /// The Structure that each row becomes an Instance of, declared if it is missing
    #[arg(long = "as", value_name = "NAME")]
    structure: String,
    /// Update the Instance that has the same value in this column, rather than make another
    #[arg(long, value_name = "COLUMN")]
    key: Option<String>,
    /// csv, tsv, json or jsonl, if the extension does not say
    #[arg(long)]
    format: Option<FileFormat>,
    /// comma, semicolon, tab, space or a punctuation mark
    #[arg(long)]
    delimiter: Option<Delimiter>,
    /// Such as windows-1252, shift_jis or utf-16le
    #[arg(long)]
    encoding: Option<String>,
    /// The decimal mark: point or comma
    #[arg(long, value_name = "MARK")]
    decimal: Option<DecimalMark>,
    /// The order in a date such as 03/04/2025: dmy or mdy
    #[arg(long, value_name = "ORDER")]
    dates: Option<DateOrder>,
    /// The line of the column names, or 0 if there are none
    #[arg(long, value_name = "LINE")]
    header_row: Option<usize>,
    /// Keep this column as Text; may be repeated
    #[arg(long, value_name = "COLUMN")]
    text: Vec<String>,
}

impl ImportFlags {
    /// Each with its dashes.
    pub fn names() -> Vec<String> {
        let parser = ImportFlags::augment_args(clap::Command::new(":import"));
        parser.get_arguments().filter_map(|flag| Some(format!("--{}", flag.get_long()?))).collect()
    }
}

/// Imports with a progress bar if anyone is watching, and prints the warnings.
pub fn import(session: &mut Session, file: &Path, flags: ImportFlags) -> Result<Imported, Failure> {
    let mut options = ImportOptions::new(flags.structure);
    options.key = flags.key;
    let reading = &mut options.file;
    (reading.format, reading.delimiter, reading.encoding) = (flags.format, flags.delimiter, flags.encoding);
    (reading.decimal, reading.dates) = (flags.decimal, flags.dates);
    (reading.header_row, reading.text) = (flags.header_row, flags.text);

    let is_watched = session.console.is_terminal(Stream::Error) && !session.is_quiet;
    let bar = if is_watched { ProgressBar::no_length() } else { ProgressBar::hidden() };
    let style = |template| ProgressStyle::with_template(template).unwrap_or(ProgressStyle::default_bar());
    let bar = bar
        .with_style(style("{spinner} {msg}"))
        .with_message("Checking")
        .with_finish(ProgressFinish::AndClear);
    if is_watched {
        session.console.spinner().stop();
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    let imported = session.interpreter.import(file, &options, |done, total| {
        if bar.length().is_none() {
            bar.set_length(total);
            bar.set_style(style("{spinner} {msg} {wide_bar} {human_pos}/{human_len} rows"));
        }
        bar.set_message(if done < total { "Importing" } else { "Committing" });
        bar.set_position(done);
    });
    bar.finish_and_clear();
    let imported = imported?;
    imported
        .warnings
        .iter()
        .try_for_each(|warning| session.console.line(session.report_stream(), warning))?;
    Ok(imported)
}

/// A file of `-` is standard output, where the format is CSV unless another is given.
pub fn export(
    session: &mut Session,
    expression: &str,
    file: &Path,
    format: Option<FileFormat>,
) -> Result<(), Failure> {
    if file == Path::new("-") || file == Path::new("/dev/stdout") {
        let (answer, mut out) = (session.interpreter.query(expression)?, DataOut(session.console.clone()));
        session.interpreter.write_rows(&answer, format.unwrap_or(FileFormat::Csv), &mut out)?;
        return Ok(());
    }
    let count = session.interpreter.export(expression, file, format)?;
    // A pipe or a device may be the very stream that this line would go to.
    if !file.is_file() {
        return Ok(());
    }
    session.announce(format!(
        "Exported {} to {}",
        counted(count, "row"),
        printable(&file.display().to_string())
    ))
}

fn import_command(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let mut words = arguments.words()?;
    // `:import FILE as NAME` reads as `:load` does.
    if let [_, word @ ("as" | "As"), ..] = words.as_mut_slice() {
        *word = "--as";
    }
    let parser = clap::Command::new(":import").no_binary_name(true).disable_help_flag(true);
    let parser = ImportFlags::augment_args(parser).arg(clap::Arg::new("file").required(true));
    let refused = |error: clap::Error| match std::error::Error::source(&error) {
        Some(cause) => Failure::usage(cause.to_string(), "`uypo import --help` lists the flags"),
        None => arguments.misuse(),
    };
    let matches = parser.try_get_matches_from(words).map_err(refused)?;
    let flags = ImportFlags::from_arg_matches(&matches).map_err(refused)?;
    let file = matches.get_one::<String>("file").ok_or_else(|| arguments.misuse())?;
    let imported = import(session, &Arguments::path(file), flags)?;
    if !session.is_quiet {
        render::show_events(session, &imported.events)?;
    }
    session.announce(imported)
}

fn export_command(session: &mut Session, arguments: &Arguments) -> Result<(), Failure> {
    let (mut rest, mut file) = last_word(arguments.text).ok_or_else(|| arguments.misuse())?;
    let mut format = None;
    if let Some((before, "--format")) = last_word(rest) {
        format = Some(file.parse()?);
        (rest, file) = last_word(before).ok_or_else(|| arguments.misuse())?;
    }
    export(session, rest, &Arguments::path(file), format)
}

/// What comes before the last word, and that word, which may be in quotes. The expression has quotes of
/// its own, so the line is read from its end.
fn last_word(text: &str) -> Option<(&str, &str)> {
    let quoted = ['"', '\''].into_iter().find_map(|quote| text.strip_suffix(quote)?.rsplit_once(quote));
    let (before, word) = quoted.or_else(|| text.rsplit_once(char::is_whitespace))?;
    Some((before.trim_end(), word)).filter(|(before, _)| !before.is_empty())
}
