//! The Uypocode interpreter and dictionary under uypo.

mod number;
mod records;
mod symbol;
mod syntax;
pub mod tabular;
mod time;
