//! Running the binary.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_natsem");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub const RULE_SETS: [&str; 4] = ["simpl", "eth", "while", "sf"];

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// One JSON object a line.
    pub fn rows(&self) -> impl Iterator<Item = Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap_or_else(|error| panic!("{error}: {line}")))
    }

    pub fn last_line(&self) -> &str {
        self.out.lines().last().unwrap_or_default()
    }
}

pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(BINARY);
    command.args(arguments).current_dir(ROOT).env_remove("NATSEM_RULES").env_remove("NO_COLOR");
    command
}

pub fn finish(mut command: Command, input: impl AsRef<[u8]>) -> Ran {
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut stdin, input) = (child.stdin.take().unwrap(), input.as_ref());
    let output = std::thread::scope(|scope| {
        // natsem may rightly stop reading early.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let (out, err) = (text(output.stdout), text(output.stderr));
    assert!(!err.contains("panicked"), "{err}");
    Ran { code: output.status.code().unwrap_or_else(|| panic!("{}: {err}", output.status)), out, err }
}

pub fn natsem(arguments: &[&str]) -> Ran {
    finish(command(arguments), "")
}

pub fn piped(arguments: &[&str], input: impl AsRef<[u8]>) -> Ran {
    finish(command(arguments), input)
}

/// The REPL, on a pipe.
pub fn repl(entries: &str) -> Ran {
    piped(&[], entries)
}

/// The final store of a program that must have one.
#[track_caller]
pub fn result(program: &str) -> String {
    let ran = piped(&["run", "-"], program);
    assert_eq!(ran.code, 0, "{program}\n{}", ran.err);
    ran.last_line().to_string()
}

pub fn path(path: &Path) -> &str {
    path.to_str().unwrap()
}

#[track_caller]
pub fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "no {part:?} in:\n{text}");
}

/// A temporary folder with these files in it, in which natsem runs.
pub struct Folder(pub tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| folder.write(name, text));
        folder
    }

    pub fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = command(arguments);
        command.current_dir(self.0.path());
        command
    }

    pub fn natsem(&self, arguments: &[&str]) -> Ran {
        finish(self.command(arguments), "")
    }

    pub fn repl(&self, entries: &str) -> Ran {
        finish(self.command(&[]), entries)
    }
}
