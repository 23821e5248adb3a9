//! Tests of the questions about English.

mod accuracy;
mod model;
mod questions;
