//! Starts the `uypo` program in a scratch folder.

use std::ffi::OsString;
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};

pub const UYPO: &str = env!("CARGO_BIN_EXE_uypo");

/// A scratch folder, which is the program's working folder and its home.
pub struct Folder(tempfile::TempDir);

#[derive(Debug)]
pub struct Finished {
    pub out: String,
    pub error: String,
    pub code: i32,
}

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
    }

    /// Any program, set to run here with `uypo` on its path and none of the user's settings.
    pub fn command(&self, program: &str) -> Command {
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let folders = [Path::new(UYPO).parent().unwrap().to_owned()];
        let path: OsString =
            std::env::join_paths(folders.into_iter().chain(std::env::split_paths(&inherited))).unwrap();
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).env_clear();
        command.env("PATH", path).env("HOME", self.0.path()).env("LANG", "C.UTF-8");
        command
    }

    /// Starts `uypo` with all three streams piped.
    pub fn start(&self, arguments: &[&str]) -> Child {
        let mut command = self.command(UYPO);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command.spawn().unwrap()
    }

    pub fn uypo(&self, arguments: &[&str]) -> Finished {
        self.uypo_with_input(arguments, "")
    }

    pub fn uypo_with_input(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Finished {
        let mut child = self.start(arguments);
        feed(&mut child, input.as_ref());
        let output = child.wait_with_output().unwrap();
        Finished {
            out: String::from_utf8_lossy(&output.stdout).into_owned(),
            error: String::from_utf8_lossy(&output.stderr).into_owned(),
            code: output.status.code().unwrap_or(-1),
        }
    }

    /// Pipes the input to `uypo shell dict.db`.
    pub fn shell(&self, input: &str) -> Finished {
        self.uypo_with_input(&["shell", "dict.db"], input)
    }

    /// Standard output and standard error together, in the order written.
    pub fn interleaved(&self, program: &str, arguments: &[&str], input: &str) -> String {
        let (mut reader, writer) = std::io::pipe().unwrap();
        let mut command = self.command(program);
        command.args(arguments).stdin(Stdio::piped()).stdout(writer.try_clone().unwrap()).stderr(writer);
        let mut child = command.spawn().unwrap();
        drop(command);
        feed(&mut child, input.as_bytes());
        let mut shown = Vec::new();
        reader.read_to_end(&mut shown).unwrap();
        child.wait().unwrap();
        String::from_utf8_lossy(&shown).into_owned()
    }
}

/// From another thread, so that neither side waits on a full pipe. The program may end without reading it all.
fn feed(child: &mut Child, input: &[u8]) {
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.to_vec());
    std::thread::spawn(move || stdin.write_all(&input));
}
