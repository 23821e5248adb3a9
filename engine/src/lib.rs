//! The Uypocode interpreter and dictionary under uypo.
//!
//! ```
//! use uypo_engine::{Interpreter, Value};
//!
//! let mut dictionary = Interpreter::in_memory()?;
//! dictionary.run("setup", "Total := Price.Mul.3")?;
//! assert_eq!(dictionary.pending_count()?, 1);
//!
//! dictionary.run("later", "Price := 14")?;
//! assert_eq!(dictionary.eval("Total")?, Value::from(42));
//! # Ok::<(), uypo_engine::Error>(())
//! ```

mod api;
mod branching;
mod builtins;
mod catalog;
mod check;
mod compile;
mod completion;
mod constraints;
mod deep;
mod dump;
mod english;
mod error;
mod heap;
mod host;
mod host_functions;
mod inference;
#[cfg(feature = "internals")]
#[doc(hidden)]
pub mod internals;
mod markdown;
mod number;
mod query;
mod records;
mod replacement;
mod report;
mod rules;
mod stalls;
mod survey;
mod symbol;
mod syntax;
mod tabular;
mod testing;
mod time;
mod transfer;
mod upkeep;
mod values;
mod versions;
mod vm;
mod why;

pub use api::*;
pub use catalog::Mode;
pub use english::{LanguageModel, WORDNET_NOTICE};
pub use error::{Error, Halt};
pub use host::{Host, MemoryHost, Stream, SystemHost};
pub use number::{Number, NumberError};
pub use query::{Plan, indexes::Index};
pub use report::{Event, InstanceSummary, Place, StallReport, StructureSummary};
pub use survey::describe::{DescribedProperty, Description};
pub use survey::find::{Finding, Findings};
pub use survey::graph::Graph;
pub use survey::tree::TreeLine;
pub use syntax::{Completeness, Diagnostic, Severity, TokenClass, highlight, is_complete, printable};
pub use tabular::{DateOrder, DecimalMark, Delimiter, Format as FileFormat, Options as FileOptions};
pub use transfer::grid::{Grid, GridCell, GridRow};
pub use transfer::import::{ImportOptions, Imported};
pub use upkeep::{Recovery, Verification};
pub use uypo_store::{Address, Collected, CommitId, ObjectId, StoreError};
pub use vm::{Interrupter, StallMode};
pub use why::{ExplainedStep, Explanation};
