//! The interpreter's only way to the outside: output, input, files and the clock.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::{self, BufRead, Read, Write};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::{SystemTime, UNIX_EPOCH};

/// Where an emitted line goes: standard output or standard error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stream {
    Out,
    Error,
}

/// What a program can reach outside the database. Only [`Host::emit`] must be written: by default there
/// is no input, nobody to ask, no file access, and the system's clock.
pub trait Host {
    /// Writes one line; `line` has no line ending.
    fn emit(&mut self, stream: Stream, line: &str) -> io::Result<()>;

    /// One line without its ending, or nothing at the end of input.
    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(None)
    }

    /// Puts a question to a person, in the interactive stall mode.
    fn ask(&mut self, _question: &str) -> Option<String> {
        None
    }

    /// The language model that inference may ask: by default the one that `UYPO_LLM_URL` names, if that is set.
    fn language_model(&mut self) -> Option<crate::LanguageModel> {
        crate::LanguageModel::from_environment()
    }

    /// Microseconds since 1970.
    fn now(&mut self) -> i64 {
        SystemTime::now()
            .duration_since(UNIX_EPOCH)
            .map_or(0, |elapsed| i64::try_from(elapsed.as_micros()).unwrap_or(i64::MAX))
    }

    /// Whether programs may use the file system. The methods below refuse if not.
    fn allows_files(&mut self) -> bool {
        false
    }

    /// A whole file, or just over the most that a source may hold.
    fn read_file(&mut self, path: &Path) -> io::Result<Vec<u8>> {
        permit(self.allows_files())?;
        read_bounded(path)
    }

    /// Fails if a write would. A program's writes are made only when its statement completes.
    fn check_writable(&mut self, path: &Path) -> io::Result<()> {
        permit(self.allows_files())?;
        match std::fs::metadata(path) {
            Ok(found) if found.is_file() => std::fs::OpenOptions::new().append(true).open(path).map(drop),
            Ok(found) if found.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
            Ok(_) => Ok(()),
            Err(_) => tempfile::tempfile_in(folder_of(path)).map(drop),
        }
    }

    /// Replaces a file or adds to its end, making it if need be.
    fn write_file(&mut self, path: &Path, text: &str, appends: bool) -> io::Result<()> {
        permit(self.allows_files())?;
        std::fs::OpenOptions::new()
            .create(true)
            .write(true)
            .append(appends)
            .truncate(!appends)
            .open(path)?
            .write_all(text.as_bytes())
    }

    /// Whether there is a file or a folder at the path.
    fn file_exists(&mut self, path: &Path) -> io::Result<bool> {
        permit(self.allows_files())?;
        path.try_exists()
    }

    /// The names in a folder, in any order.
    fn list_folder(&mut self, path: &Path) -> io::Result<Vec<String>> {
        permit(self.allows_files())?;
        std::fs::read_dir(path)?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
    }

    /// Where `Import` looks after the importing file's own folder: by default, `UYPO_PATH`.
    fn module_folders(&mut self) -> Vec<PathBuf> {
        std::env::var_os("UYPO_PATH")
            .map(|folders| std::env::split_paths(&folders).collect())
            .unwrap_or_default()
    }
}

fn permit(is_allowed: bool) -> io::Result<()> {
    if is_allowed {
        Ok(())
    } else {
        Err(io::Error::new(io::ErrorKind::PermissionDenied, "file access is turned off"))
    }
}

/// Reads just past the limit on source size, so that an endless file is refused rather than read forever.
pub(crate) fn read_bounded(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)?
        .take(crate::syntax::limits::MAX_SOURCE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    #[cfg(unix)]
    let identity = |path: &Path| {
        std::fs::metadata(path).ok().map(|file| {
            (std::os::unix::fs::MetadataExt::dev(&file), std::os::unix::fs::MetadataExt::ino(&file))
        })
    };
    #[cfg(not(unix))]
    let identity = |path: &Path| path.canonicalize().ok();
    identity(one).is_some_and(|found| Some(found) == identity(other))
}

/// The process's standard streams, and its files.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct SystemHost;

impl SystemHost {
    /// The host that an interpreter starts with.
    pub fn new() -> SystemHost {
        SystemHost
    }
}

impl Host for SystemHost {
    fn emit(&mut self, stream: Stream, line: &str) -> io::Result<()> {
        match stream {
            Stream::Out => writeln!(io::stdout(), "{line}"),
            Stream::Error => writeln!(io::stderr(), "{line}"),
        }
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        io::stdin().lock().lines().next().transpose()
    }

    fn allows_files(&mut self) -> bool {
        true
    }
}

/// Keeps output in memory and gives input from there. It has no files. Clones share both.
#[derive(Clone, Debug, Default)]
pub struct MemoryHost {
    output: Rc<RefCell<String>>,
    input: Rc<RefCell<VecDeque<String>>>,
}

impl MemoryHost {
    /// One with no input and no output yet.
    pub fn new() -> MemoryHost {
        MemoryHost::default()
    }

    /// Queues lines for `Capture` and `Prompt`.
    pub fn add_input(&self, lines: &str) {
        self.input.borrow_mut().extend(lines.lines().map(str::to_owned));
    }

    /// All that was emitted since the last call, on either stream.
    pub fn take_output(&self) -> String {
        self.output.take()
    }
}

impl Host for MemoryHost {
    fn emit(&mut self, _: Stream, line: &str) -> io::Result<()> {
        self.output.borrow_mut().extend([line, "\n"]);
        Ok(())
    }

    fn read_line(&mut self) -> io::Result<Option<String>> {
        Ok(self.input.borrow_mut().pop_front())
    }
}
