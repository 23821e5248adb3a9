//! Looking around the dictionary: describing one Object, searching all of them, and drawing the tree or a graph.
//! Nothing here runs code or changes anything.

pub mod describe;
pub mod find;
pub mod graph;
mod named;
pub mod tree;
