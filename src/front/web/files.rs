//! The files of a page: its editors' texts, and the examples.

use std::cell::RefCell;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::protocol::{Download, Example, PageExercise};
use crate::base::words::list;
use crate::base::{Diagnostic, Progress, Source};
use crate::session::{Files, Stamp};
use crate::typeset::formats::Document;

pub const PROGRAM: &str = "program.imp";
pub const RULE_FILE: &str = "my.rules";
pub const DERIVATION: &str = "my.tree";

macro_rules! files {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("../../../examples/", $name)))),*] };
}

const FILES: [(&str, &str); 11] = files! {
    "factorial.imp" "gcd.imp" "scopes.imp" "fibonacci.imp" "choice.imp" "power.imp" "diverges.imp" "stuck.imp"
    "rules/repeat.rules" "rules/countdown.imp" "derivations/slip.tree"
};

fn example_file(path: &Path) -> Option<&'static str> {
    FILES.iter().find(|(name, _)| Path::new(name).file_name() == path.file_name()).map(|&(_, text)| text)
}

/// The examples of the page's menu. Their ids are parts of links, so they stay.
pub fn examples() -> Vec<Example> {
    let example = |id, title, rules: &str, program: &str, store: &str| {
        let (program, store, rules) = (program.into(), store.into(), rules.into());
        let exercise = PageExercise { program, store, rules, ..PageExercise::default() };
        Example { id, title, tab: "tree", exercise, derivation: "" }
    };
    let text = |name: &str| example_file(name.as_ref()).unwrap_or_default();
    // A file's comments are for a terminal.
    let code = |name| text(name).lines().filter(|line| !line.starts_with("//")).collect::<Vec<_>>().join("\n");
    let mut repeat = example("repeat", "Your own rules: repeat", "eth", &code("countdown.imp"), "");
    repeat.exercise.rule_file = text("repeat.rules").into();
    let slip = example("slip", "A derivation with a slip", "eth", "x := x + 1;\ny := x", "x = 1");
    let factorial = "y := 1;\nwhile not (x = 1) do\n  y := y * x;\n  x := x - 1\nend";
    vec![
        example("conditional", "A first derivation", "simpl", "if x > 5\nthen y := 2\nelse y := 3\nfi", "x = 7"),
        example("factorial", "A loop: the factorial", "eth", factorial, "x = 3"),
        example("gcd", "Euclid's algorithm", "eth", &code("gcd.imp"), ""),
        example("scopes", "Locals", "simpl", &code("scopes.imp"), ""),
        example("fibonacci", "A recursive procedure", "eth", &code("fibonacci.imp"), ""),
        example("choice", "Choices", "eth", &code("choice.imp"), ""),
        example("power", "Find the bug: 3⁵ is 243", "simpl", &code("power.imp"), ""),
        example("diverges", "A loop with no end", "simpl", &code("diverges.imp"), ""),
        example("stuck", "A program that gets stuck", "simpl", &code("stuck.imp"), ""),
        Example {
            tab: "sequence",
            ..example("race", "Small steps: a race", "eth", "x := 1 par (x := 2; x := x + 2)", "")
        },
        Example { tab: "check", derivation: text("slip.tree"), ..slip },
        Example { tab: "rules", ..repeat },
    ]
}

#[derive(Clone, Default)]
pub struct VirtualFiles {
    pub exercise: Rc<PageExercise>,
    /// What was written last, for the page to download.
    pub written: Rc<RefCell<Option<Download>>>,
}

impl VirtualFiles {
    fn text(&self, path: &Path) -> Option<&str> {
        match path.to_str() {
            Some(PROGRAM) => Some(&self.exercise.program),
            Some(RULE_FILE) => Some(&self.exercise.rule_file),
            _ => example_file(path),
        }
    }
}

impl Files for VirtualFiles {
    fn typed_path(&self, typed: &str) -> PathBuf {
        typed.trim_matches(['"', '\'']).into()
    }

    fn exists(&self, path: &Path) -> bool {
        self.text(path).is_some()
    }

    fn stamp(&self, path: &Path) -> Option<Stamp> {
        self.text(path).map(|text| Stamp { file: path.into(), bytes: text.len() as u64, modified: None })
    }

    fn read(&self, path: &Path, _: &mut dyn Progress) -> Result<Arc<Source>, Diagnostic> {
        let name = path.display().to_string();
        self.text(path).map(|text| Source::of_file(&name, Some(path.into()), text)).ok_or_else(|| {
            let known: Vec<&str> = [PROGRAM, RULE_FILE].into_iter().chain(FILES.map(|(name, _)| name)).collect();
            Diagnostic::error(format!("this page has no file {name}")).help(format!("it has {}", list(&known, "and")))
        })
    }

    fn write(&self, path: &Path, document: Document, _: &mut dyn Progress) -> Result<(), Diagnostic> {
        let text = document.collect::<Result<_, _>>().map_err(|refusal| refusal.diagnostic())?;
        self.written.replace(Some(Download { name: path.file_name().unwrap_or_default().display().to_string(), text }));
        Ok(())
    }
}
