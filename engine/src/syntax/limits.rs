//! The limits on source text.

/// Levels of brackets, References and control words such as `Then` and `Try`, one inside another.
pub const MAX_NESTING: usize = 500;

/// Bytes in one source.
pub const MAX_SOURCE_BYTES: usize = 256 << 20;

/// Errors reported for one source, after which the parser stops.
pub const MAX_DIAGNOSTICS: usize = 100;
