//! The Uypocode interpreter and dictionary under uypo.

mod number;
mod symbol;
mod time;
