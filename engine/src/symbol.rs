//! Interned Labels, which compare and hash by pointer.

use rustc_hash::FxHashMap;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, Mutex, PoisonError};

/// A Label, or the name of a dictionary. Each distinct spelling is kept for the life of the process.
#[derive(Clone, Copy)]
pub struct Symbol(&'static &'static str);

static MAIN: &str = "";
static BUILT_IN: &str = "(built-in)";

static TABLE: LazyLock<Mutex<FxHashMap<&'static str, Symbol>>> = LazyLock::new(|| {
    Mutex::new([Symbol::MAIN, Symbol::BUILT_IN].into_iter().map(|symbol| (symbol.as_str(), symbol)).collect())
});

impl Symbol {
    /// The name of a database's own dictionary.
    pub const MAIN: Symbol = Symbol(&MAIN);
    /// The name of the built-in dictionary, which no Label can spell.
    pub const BUILT_IN: Symbol = Symbol(&BUILT_IN);

    pub fn new(text: &str) -> Symbol {
        let mut table = TABLE.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(symbol) = table.get(text) {
            return *symbol;
        }
        let text: &'static str = Box::leak(text.into());
        let symbol = Symbol(Box::leak(Box::new(text)));
        table.insert(text, symbol);
        symbol
    }

    pub fn as_str(self) -> &'static str {
        self.0
    }
}

/// The Symbol for a literal, interned once.
macro_rules! symbol {
    ($text:literal) => {{
        static SYMBOL: std::sync::LazyLock<$crate::symbol::Symbol> =
            std::sync::LazyLock::new(|| $crate::symbol::Symbol::new($text));
        *SYMBOL
    }};
}
pub(crate) use symbol;

impl PartialEq for Symbol {
    #[inline]
    fn eq(&self, other: &Symbol) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl PartialEq<&str> for Symbol {
    fn eq(&self, other: &&str) -> bool {
        self.as_str() == *other
    }
}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Symbol) -> std::cmp::Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Symbol) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

/// A Label within one dictionary.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Name {
    pub dictionary: Symbol,
    pub label: Symbol,
}
