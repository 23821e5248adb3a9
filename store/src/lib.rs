//! The versioned, branching record store under uypo.
