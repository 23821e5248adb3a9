//! The Uypocode interpreter and dictionary under uypo.

mod number;
mod records;
mod symbol;
mod syntax;
mod time;
