//! Looking at the dictionary, and at answers. None of these changes anything.

use super::{Answer, Interpreter};
use crate::error::Error;
use crate::survey::describe::{self, Description};
use crate::survey::find::{self, Findings};
use crate::survey::graph::{self, Graph};
use crate::survey::tree::{self, TreeLine};
use crate::transfer::grid::{self, Grid};

impl Interpreter {
    /// Describes what a Label, a path such as `Dog.Owner`, or an Address names, built-ins included. It runs no code.
    pub fn describe(&mut self, name: &str) -> Result<Description, Error> {
        self.reading(|machine| describe::describe(machine, name.trim()))
    }

    /// Up to `limit` Objects that have every one of the words, in any letter case, in their Label, values or Doc.
    pub fn find(&mut self, words: &str, limit: usize) -> Result<Findings, Error> {
        self.reading(|machine| find::find(machine, words, limit))
    }

    /// What lies under an Address or a Label, or the whole dictionary if `root` is empty. A large tree is cut.
    pub fn tree(&mut self, root: &str) -> Result<Vec<TreeLine>, Error> {
        self.reading(|machine| tree::tree(machine, root.trim()))
    }

    /// The first `limit` items of an answer, as rows of text. The other items are only counted.
    pub fn grid(&mut self, answer: &Answer, limit: usize) -> Result<Grid, Error> {
        self.inspecting(|machine| grid::grid(machine, &answer.0, limit))
    }

    /// The items of an answer, and the Instances and Structures that they refer to.
    pub fn graph(&mut self, answer: &Answer) -> Result<Graph, Error> {
        self.inspecting(|machine| graph::graph(machine, &answer.0))
    }
}
