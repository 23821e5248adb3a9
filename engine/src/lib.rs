//! The Uypocode interpreter and dictionary under uypo.

mod english;
mod markdown;
mod number;
mod records;
mod symbol;
mod syntax;
pub mod tabular;
mod time;
mod versions;

pub use english::WORDNET_NOTICE;
