//! The command line's grammar. Names and flags here are a contract.

use std::ffi::{OsStr, OsString};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::builder::{OsStringValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args, Command, Parser, Subcommand, ValueHint, value_parser};

use crate::base::{Diagnostic, FrontEnd, Int, Source};
use crate::front::terminal::console::ColorChoice;
use crate::front::terminal::files::{self, Disk};
use crate::machine::{Choices, Initial, Semantics, ValueRange};
use crate::notation;
use crate::rules::{NamedBy, Numbers, RuleRequest, StepKind, Unset};
use crate::session::{Files, FirstLine, load_rules};
use crate::syntax::{self, Errors};
use crate::typeset::formats::Format;

/// A REPL and step-through debugger for IMP, While and SIMPL under big-step semantics.
///
/// With no command it opens the REPL. `natsem FILE` means `natsem run FILE`.
#[derive(Parser)]
#[command(name = "natsem", version, max_term_width = 100)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Subcommands>,
    #[command(flatten)]
    pub options: Options,
}

#[derive(Args)]
#[command(next_help_heading = "Options for every command")]
pub struct Options {
    /// A course, or a .rules file on top of those before [default: a first line `// rules: SET`, else
    /// NATSEM_RULES, else simpl]
    #[arg(long, global = true, value_name = "SET", value_parser = CourseOrFile)]
    pub rules: Vec<RuleRequest>,
    /// What reading an unset variable gives [default: error under simpl, else zero]
    #[arg(long, global = true, value_parser = one_of(Unset::WORDS))]
    pub unset: Option<Unset>,
    /// With naturals, subtraction stops at 0 [default: integers]
    #[arg(long, global = true)]
    #[arg(value_parser = one_of(Numbers::WORDS))]
    pub numbers: Option<Numbers>,
    /// The initial store, as 'x=7, y=-2' or as natsem prints one
    #[arg(long, global = true, value_parser = initial_store)]
    pub store: Option<Initial>,
    /// The integers that `read` takes, as '3 4' [default: it asks on a terminal]
    #[arg(long, global = true, value_name = "INTEGERS", allow_hyphen_values = true, value_parser = syntax::parse_integers)]
    pub input: Option<Integers>,
    /// The values that a search tries, for each variable of a test and for `havoc`; both ends are included
    /// [default: -8..8]
    #[arg(long, global = true, value_name = "LO..HI", allow_hyphen_values = true)]
    pub range: Option<ValueRange>,
    /// Stop after this many steps [default: none for run and the REPL; 100,000,000 for tree and
    /// run --all; 1,000,000 for trace; 100,000 for sequence, and 2,000,000 with --all; 100,000 a store
    /// for equiv, grade and hoare]
    #[arg(long, global = true, value_name = "N")]
    pub max_steps: Option<u64>,
    /// When to use colour; auto obeys NO_COLOR
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto")]
    pub color: ColorChoice,
    /// Print only ASCII
    #[arg(long, global = true)]
    pub ascii: bool,
}

#[derive(Subcommand)]
pub enum Subcommands {
    /// Print the final store
    Run {
        #[command(flatten)]
        program: ProgramArgument,
        /// Print one JSON object, on failure too
        #[arg(long)]
        json: bool,
        /// List every outcome of the program's choices
        #[arg(long, conflicts_with = "choices")]
        all: bool,
        #[command(flatten)]
        path: PathArgument,
    },
    /// Open the REPL, paused at step 1
    Debug {
        #[command(flatten)]
        program: ProgramArgument,
        /// Start in the full-screen view
        #[arg(long)]
        view: bool,
        #[command(flatten)]
        path: PathArgument,
    },
    /// Print what stepping through the program would
    Trace {
        #[command(flatten)]
        program: ProgramArgument,
        #[command(flatten)]
        path: PathArgument,
    },
    /// Draw the derivation
    Tree(TreeArguments),
    /// Print the sequence of small steps
    Sequence(SequenceArguments),
    /// Draw the inference rules of a rule set
    Rules {
        /// A course, a .rules file, or one rule by its id or its name
        name: Option<String>,
        /// Those for small steps
        #[arg(long)]
        small_step: bool,
        #[command(flatten)]
        output: OutputArguments,
    },
    /// Mark derivations and sequences that are written as plain text, or typeset one
    Check(CheckArguments),
    /// Derive a tree by answering questions
    Practice(PracticeArguments),
    /// Search for a store on which two programs differ
    Equiv {
        /// The programs that are not given with -e
        #[arg(value_name = "PROGRAM", value_hint = ValueHint::FilePath)]
        paths: Vec<PathBuf>,
        /// A program, as text
        #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
        texts: Vec<String>,
        #[command(flatten)]
        comparison: ComparisonArguments,
    },
    /// Compare each of many programs with a reference
    Grade(GradeArguments),
    /// Search for a counterexample to a Hoare triple
    Hoare(HoareArguments),
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
#[group(required = true, multiple = false)]
pub struct ProgramArgument {
    /// A file, or - for standard input
    #[arg(value_name = "PROGRAM", value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// The program, as text
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    text: Option<String>,
}

#[derive(Args)]
pub struct PathArgument {
    /// The branch of each choice in turn, such as 121; later ones go left
    #[arg(long, value_name = "DIGITS")]
    pub choices: Option<Choices>,
}

#[derive(Args)]
pub struct TreeArguments {
    #[command(flatten)]
    pub program: ProgramArgument,
    #[command(flatten)]
    pub output: OutputArguments,
    /// Fold what lies more than N levels above the root
    #[arg(long, value_name = "N")]
    pub depth: Option<usize>,
    /// Draw the derivation of this step
    #[arg(long, value_name = "STEP", default_value_t = 1, hide_default_value = true)]
    #[arg(value_parser = value_parser!(u64).range(1..))]
    pub from: u64,
    #[command(flatten)]
    pub path: PathArgument,
}

#[derive(Args)]
#[command(mut_arg("depth", |arg| arg.help("With --trees, fold what lies more than N levels above a step")))]
#[command(mut_arg("from", |arg| arg.help("Start with this step")))]
pub struct SequenceArguments {
    #[command(flatten)]
    pub tree: TreeArguments,
    /// Draw the derivation of each step too
    #[arg(long)]
    pub trees: bool,
    /// Print one JSON object, on failure too
    #[arg(long, conflicts_with = "format")]
    pub json: bool,
    /// List every outcome of the program's choices and interleavings
    #[arg(long, conflicts_with_all = ["choices", "trees", "format", "output", "from"])]
    pub all: bool,
}

#[derive(Args)]
pub struct OutputArguments {
    /// [default: by the extension of -o, else text]
    #[arg(long, value_parser = one_of(formats()))]
    pub format: Option<OutputFormat>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: Option<PathBuf>,
    /// The width to fit, in columns [default: that of the terminal or the page]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(20..))]
    pub width: Option<u16>,
    /// A whole A4 document rather than a fragment (LaTeX, Typst)
    #[arg(long)]
    pub standalone: bool,
}

#[derive(Args)]
pub struct CheckArguments {
    /// One judgment a line, the root first and premises indented; - for standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// What the root must be about, as '⟨S, {x ↦ 3}⟩' or as a file, which may declare procedures
    #[arg(long, value_name = "CONFIGURATION", allow_hyphen_values = true, value_hint = ValueHint::FilePath)]
    pub goal: Option<OsString>,
    /// Demand a tree, or a sequence in single steps
    #[arg(long, value_parser = one_of([StepKind::Big, StepKind::Small].map(|step_kind| (step_kind.answer(), step_kind))))]
    pub kind: Option<StepKind>,
    /// Say where each mistake is and of what kind, but not what is right
    #[arg(long)]
    pub hints: bool,
    /// Count a missing or unknown rule name as a mistake
    #[arg(long)]
    pub require_names: bool,
    /// Print one JSON object for each file, on failure too
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub output: OutputArguments,
}

#[derive(Args)]
#[group(multiple = false)]
pub struct PracticeArguments {
    /// A file [default: a small program of natsem's making]
    #[arg(value_name = "PROGRAM", value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,
    /// The program, as text
    #[arg(short = 'e', value_name = "TEXT", allow_hyphen_values = true)]
    text: Option<String>,
    /// Make the program that this number made before
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

#[derive(Args)]
pub struct HoareArguments {
    #[command(flatten)]
    pub program: ProgramArgument,
    /// The precondition
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    pub pre: String,
    /// The postcondition
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    pub post: String,
    /// The program must also end, on every path
    #[arg(long)]
    pub total: bool,
    /// Print one JSON object for each answer, on failure too
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct GradeArguments {
    /// The program that is right
    #[arg(value_hint = ValueHint::FilePath)]
    pub reference: PathBuf,
    /// The submissions
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    #[command(flatten)]
    pub comparison: ComparisonArguments,
    /// Print a table for a spreadsheet
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
}

#[derive(Args)]
pub struct ComparisonArguments {
    /// Compare only these variables, as s,r
    #[arg(long, value_name = "VARIABLES")]
    pub on: Vec<String>,
    /// Try only stores that meet this condition
    #[arg(long, value_name = "B", allow_hyphen_values = true)]
    pub pre: Option<String>,
    /// Print one JSON object for each answer, on failure too
    #[arg(long)]
    pub json: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OutputFormat {
    Document(Format),
    /// Rules as a file that natsem reads.
    RuleFile,
}

fn formats() -> impl Iterator<Item = (&'static str, OutputFormat)> {
    let documents = Format::TABLE.into_iter().map(|(format, name, _)| (name, OutputFormat::Document(format)));
    documents.chain([("rules", OutputFormat::RuleFile)])
}

/// Help and completion offer the courses.
#[derive(Clone)]
struct CourseOrFile;

impl TypedValueParser for CourseOrFile {
    type Value = RuleRequest;

    fn parse_ref(&self, command: &Command, argument: Option<&Arg>, value: &OsStr) -> Result<RuleRequest, clap::Error> {
        let request = |value: OsString| {
            value.into_string().map_or_else(|path| Ok(RuleRequest::File(path.into())), |name| RuleRequest::named(&name))
        };
        OsStringValueParser::new().try_map(request).parse_ref(command, argument, value)
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(RuleRequest::built_in().map(|(name, _)| PossibleValue::new(name))))
    }
}

/// One value of `--input`. Under its usual name, clap would take the type for several.
type Integers = Vec<Int>;

fn initial_store(text: &str) -> Result<Initial, String> {
    let explained = |error: Diagnostic| {
        error.help.iter().fold(error.message, |text, advice| text + "; " + advice.at(FrontEnd::CommandLine))
    };
    notation::parse_store(text).map(|store| Initial::given(&store)).map_err(explained)
}

/// Keeps clap's traits off the library's public types.
fn one_of<T: Copy + Send + Sync + 'static>(
    table: impl IntoIterator<Item = (&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    let table = Vec::from_iter(table);
    let names = PossibleValuesParser::new(table.iter().map(|&(name, _)| name));
    names.try_map(move |word| {
        table.iter().find(|(name, _)| *name == word).map(|&(_, value)| value).ok_or("unknown value")
    })
}

/// Where a program comes from.
#[derive(Clone)]
pub enum ProgramInput {
    File(PathBuf),
    Stdin,
    Text(String),
}

impl ProgramInput {
    pub fn at(path: PathBuf) -> ProgramInput {
        if path.as_os_str() == "-" { ProgramInput::Stdin } else { ProgramInput::File(path) }
    }

    pub fn read(&self) -> Result<Arc<Source>, Diagnostic> {
        match self {
            ProgramInput::File(path) => Disk.read(path, &mut ()),
            ProgramInput::Stdin => Ok(Source::new("<stdin>", &files::read(io::stdin().lock(), "<stdin>")?)),
            ProgramInput::Text(text) => Ok(Source::new("<text>", text)),
        }
    }
}

impl Options {
    /// The rules for some sources. They come from the flag, else a source's first line, else the environment.
    pub fn rule_requests(&self, sources: &[Arc<Source>]) -> Result<(Vec<RuleRequest>, NamedBy), Diagnostic> {
        let from_environment = || {
            let listed = RuleRequest::list(&std::env::var_os("NATSEM_RULES").unwrap_or_default().to_string_lossy());
            listed.map_err(|why| Diagnostic::error(format!("NATSEM_RULES: {why}")))
        };
        let default = || if self.rules.is_empty() { from_environment() } else { Ok(self.rules.clone()) };
        FirstLine::unless(!self.rules.is_empty()).choose(sources, default)
    }

    pub fn semantics(&self, requests: &[RuleRequest], named_by: NamedBy) -> Result<Semantics, Errors> {
        let rules = load_rules(&Disk, requests, named_by, &mut Vec::new(), &mut ())?;
        Ok(Semantics { rules, unset: self.unset, numbers: self.numbers, base: None, range: self.range })
    }
}

impl ProgramArgument {
    pub fn input(&self) -> ProgramInput {
        self.file.clone().map_or_else(|| ProgramInput::Text(self.text.clone().unwrap_or_default()), ProgramInput::at)
    }
}

impl PathArgument {
    pub fn or_left(&self) -> Choices {
        self.choices.clone().unwrap_or_default()
    }
}

impl PracticeArguments {
    pub fn input(&self) -> Option<ProgramInput> {
        self.file.clone().map(ProgramInput::at).or(self.text.clone().map(ProgramInput::Text))
    }
}

impl OutputArguments {
    pub fn is_given(&self) -> bool {
        self.format.is_some() || self.output.is_some() || self.width.is_some() || self.standalone
    }

    /// The file to write to; `None` for standard output.
    pub fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| path.as_os_str() != "-")
    }

    /// The format that the option or the file's name asks for, if either does.
    pub fn output_format(&self) -> Option<OutputFormat> {
        let by_extension = |path: &PathBuf| match path.extension() {
            Some(extension) if extension == "rules" => Some(OutputFormat::RuleFile),
            _ => Format::of_path(path).map(OutputFormat::Document),
        };
        self.format.or_else(|| by_extension(self.output.as_ref()?))
    }

    pub fn is_text_on_stdout(&self) -> bool {
        self.format() == Format::Text && self.file().is_none()
    }

    pub fn format(&self) -> Format {
        if let Some(OutputFormat::Document(format)) = self.output_format() { format } else { Format::Text }
    }
}
