//! A recursive-descent parser. A fault costs the statement it is in, so one pass reports them all.

mod chains;
mod checks;
mod cursor;
mod declarations;
mod mistakes;
mod statements;

pub(crate) use checks::is_valid_mode;

use super::lexer::{Bracket, Kind};
use super::{Argument, Chain, Diagnostic, Source, Span, Statement};
use cursor::{Cursor, Parsed};
use std::sync::Arc;

/// The statements of a program, or all its syntax errors in order.
pub fn parse(source: &Arc<Source>) -> Result<Vec<Statement>, Vec<Diagnostic>> {
    run(source, None, |cursor| Ok(statements::sequence(cursor, Kind::End)))
}

/// A source that is exactly one value, such as the Contents of a stored Structure.
pub fn parse_chain(source: &Arc<Source>) -> Result<Chain, Vec<Diagnostic>> {
    run(source, None, |cursor| {
        let chain = chains::value(cursor)?;
        cursor.eat(Kind::Stop);
        match cursor.peek().kind {
            Kind::End => Ok(chain),
            _ => Err(mistakes::unexpected(cursor, "the end of the expression")),
        }
    })
}

/// The fields of a `Saved` statement.
pub fn parse_fields(source: &Source, fields: Span) -> Result<Vec<Argument>, Vec<Diagnostic>> {
    run(source, Some(fields), |cursor| chains::separated(cursor, Bracket::Round, chains::argument))
}

fn run<T>(
    source: &Source,
    part: Option<Span>,
    rule: impl FnOnce(&mut Cursor) -> Parsed<T>,
) -> Result<T, Vec<Diagnostic>> {
    super::decode::check_size(&source.name, source.text.len()).map_err(|error| vec![error])?;
    let mut cursor = Cursor::new(source);
    let result =
        cursor.pair_brackets(part.unwrap_or(Span::of(0..source.text.len()))).and_then(|()| rule(&mut cursor));
    let errors = cursor.into_errors();
    match result {
        Ok(tree) if errors.is_empty() => Ok(tree),
        _ => Err(errors),
    }
}
