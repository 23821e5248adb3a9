//! Branches through the interpreter, where a test needs to count what the store does.
