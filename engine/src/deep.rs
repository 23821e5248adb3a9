//! Recursion as deep as the data goes, without overflowing the native stack.

/// For one level of a walk over data.
#[inline]
pub fn descend<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 2 << 20, level)
}

/// For running code, which may nest as deep as the parser allows before it checks again.
#[inline]
pub fn enter<T>(body: impl FnOnce() -> T) -> T {
    const RESERVE: usize = if cfg!(debug_assertions) { 6 << 20 } else { 1 << 20 };
    stacker::maybe_grow(RESERVE, 16 * RESERVE, body)
}
