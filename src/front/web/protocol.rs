//! What the page and natsem say to each other, as JSON. `examples/playground/src/protocol.ts` is the other side.

use serde::{Deserialize, Serialize};

use crate::base::{Source, Span};
use crate::notation::{Charset, Role, Text};

#[derive(Clone, Default, Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct PageExercise {
    pub program: String,
    pub store: String,
    pub input: String,
    pub rules: String,
    pub rule_file: String,
}

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "camelCase", rename_all_fields = "camelCase")]
pub enum Subject {
    Tree {
        root: u64,
    },
    RuleAtWork,
    /// The first line of the program's derivation.
    Goal,
    Sequence {
        trees: bool,
        choices: String,
    },
    Derivation {
        text: String,
        hints: bool,
    },
    Practice,
    Rules {
        small_steps: bool,
    },
}

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "camelCase")]
pub enum PageRequest {
    Examples,
    Highlight {
        text: String,
    },
    Load {
        exercise: PageExercise,
        breakpoints: Vec<usize>,
    },
    Enter {
        entry: String,
    },
    ToggleBreakpoint {
        line: usize,
    },
    Outcomes,
    /// Starts practice on the program, or on the one of a seed.
    Practise {
        seed: Option<u64>,
    },
    Answer {
        entry: String,
    },
    Draw {
        subject: Subject,
    },
    Export {
        subject: Subject,
        extension: String,
        standalone: bool,
    },
}

#[derive(Default, Serialize)]
pub struct PageReply {
    pub transcript: Vec<PageLine>,
    pub remarks: Vec<PageLine>,
    pub problems: Vec<EditorProblem>,
    pub html: Option<String>,
    pub document: Option<Download>,
    pub view: Option<View>,
    /// The course in force, and whether a text has set that.
    pub course: Option<(&'static str, bool)>,
    /// What the prompt has chosen, for the page to take over.
    pub rules: Option<String>,
    pub tokens: Vec<(String, usize)>,
    /// Each label with what to send for it.
    pub options: Vec<(String, String)>,
    pub examples: Vec<Example>,
}

#[derive(Clone, Serialize)]
pub struct PageLine(Vec<(String, String)>);

/// A range of an editor's text, in UTF-16 units.
#[derive(Serialize)]
pub struct EditorRange(usize, usize);

#[derive(Serialize)]
pub struct EditorProblem {
    pub field: &'static str,
    pub range: EditorRange,
    pub severity: &'static str,
    pub message: String,
}

#[derive(Serialize)]
pub struct Download {
    pub name: String,
    pub text: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct View {
    pub step: u64,
    pub last_step: u64,
    pub is_done: bool,
    pub is_at_choice: bool,
    pub position: String,
    pub prompt: String,
    pub current: Option<EditorRange>,
    pub breakpoints: Vec<usize>,
    pub store: Vec<Binding>,
    pub hidden: Vec<PageLine>,
    pub output: Vec<String>,
}

#[derive(Serialize)]
pub struct Binding {
    pub name: &'static str,
    pub value: String,
    pub was: Option<String>,
}

#[derive(Serialize)]
pub struct Example {
    pub id: &'static str,
    pub title: &'static str,
    pub tab: &'static str,
    pub exercise: PageExercise,
    pub derivation: &'static str,
}

/// The CSS class of a role. The page has a style for each.
pub fn class_of(role: Role) -> String {
    match role {
        Role::MeaningOpen(_) | Role::MeaningClose => "math".into(),
        _ => format!("{role:?}").to_lowercase(),
    }
}

impl From<&Text> for PageLine {
    fn from(text: &Text) -> PageLine {
        PageLine(text.pieces().map(|(role, piece)| (class_of(role), Charset::Unicode.show(piece))).collect())
    }
}

impl EditorRange {
    pub fn of(span: Span, source: &Source) -> EditorRange {
        let units = |offset: u32| source.text().get(..offset as usize).map_or(0, |text| text.encode_utf16().count());
        EditorRange(units(span.start), units(span.end))
    }
}
