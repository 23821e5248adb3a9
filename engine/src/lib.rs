//! The Uypocode interpreter and dictionary under uypo.

mod symbol;
