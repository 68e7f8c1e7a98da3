//! How every front end chooses its rules and loads a program.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Author, Files};
use crate::base::{Diagnostic, FrontEnd, Int, Progress, Source};
use crate::machine::{Initial, Machine, Semantics, validate_input};
use crate::notation;
use crate::rules::{Addition, NamedBy, RuleRequest, Rules, StepKind};
use crate::syntax::{Errors, Program};

/// What a first line such as `// rules: eth` does to the rules that would hold without it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FirstLine {
    Ignored,
    Replaces,
    /// A course in it replaces them, and anything else goes on top of them.
    Extends,
}

impl FirstLine {
    /// The user's choice outranks a first line.
    pub fn unless(user_has_chosen: bool) -> FirstLine {
        if user_has_chosen { FirstLine::Ignored } else { FirstLine::Replaces }
    }

    /// The rules for some sources, of which the first that names any decides, and who has named them.
    pub fn choose(
        self,
        sources: &[Arc<Source>],
        default: impl FnOnce() -> Result<Vec<RuleRequest>, Diagnostic>,
    ) -> Result<(Vec<RuleRequest>, NamedBy), Diagnostic> {
        for source in sources.iter().filter(|_| self != FirstLine::Ignored) {
            let mut declared = RuleRequest::declared_in(source)?;
            if declared.is_empty() {
                continue;
            }
            if self == FirstLine::Extends && !declared.iter().any(RuleRequest::is_a_course) {
                let below: Vec<_> = default()?.into_iter().filter(|request| !declared.contains(request)).collect();
                declared.splice(..0, below);
            }
            return Ok((declared, NamedBy::File));
        }
        Ok((default()?, NamedBy::User))
    }
}

/// The path of each file that this tries is added to `read`.
pub fn load_rules(
    files: &dyn Files,
    requests: &[RuleRequest],
    named_by: NamedBy,
    read: &mut Vec<PathBuf>,
    progress: &mut dyn Progress,
) -> Result<Arc<Rules>, Errors> {
    Rules::load(requests, named_by, &mut |path, named_by| {
        read.push(path.to_path_buf());
        if named_by == NamedBy::File {
            files.refuse_endless(path)?;
        }
        files.read(path, progress)
    })
}

/// The paths of the files that some rules were read from.
pub fn rule_files(rules: &Rules) -> Vec<PathBuf> {
    rules.files().filter_map(|source| source.file.clone()).collect()
}

/// The note on a first line that the user's choice outranks, which may have statements that the program needs.
pub fn ignored_first_line(source: &Arc<Source>, rules: &Rules, front: FrontEnd) -> Option<Diagnostic> {
    let is_in_force = |request: &RuleRequest| match request {
        RuleRequest::File(path) => rules.files().any(|file| Path::new(&file.name).file_name() == path.file_name()),
        RuleRequest::Addition(addition) => {
            let has_a_scope = || Addition::SCOPES.iter().any(|&scope| rules.has_addition(scope));
            rules.has_addition(*addition)
                || Addition::AUTOMATIC.contains(addition)
                || (Addition::SCOPES.contains(addition) && has_a_scope())
        }
        RuleRequest::Course(_) => true,
    };
    let missing = RuleRequest::declared_in(source).ok()?.into_iter().find(|request| !is_in_force(request))?;
    let (choice, how) = match front {
        FrontEnd::CommandLine => ("`--rules`", format!("a further `--rules {missing}`")),
        FrontEnd::Prompt | FrontEnd::Page => ("your choice", format!("`:rules {missing}`")),
    };
    let message = format!(
        "the first line of {} asks for {missing}, but you chose {rules}, and {choice} outranks it",
        source.name
    );
    Some(Diagnostic::note(message).help(format!("{how} adds it")))
}

/// Parses an initial store, from a text that diagnostics call by this name.
pub fn parse_initial(name: &str, text: &str) -> Result<Initial, Diagnostic> {
    let source = Source::new(name, text);
    Ok(Initial::given(&notation::parse_store(source.text()).map_err(|error| error.within(&source))?))
}

/// What the user has given for every run, by options or in the fields of a page.
#[derive(Default)]
pub struct Setup {
    pub semantics: Semantics,
    /// The user chose the rule set, so a file's first line does not.
    pub rules_are_chosen: bool,
    pub initial: Initial,
    pub input: Vec<Int>,
    pub max_steps: Option<u64>,
    pub author: Author,
}

impl Setup {
    pub fn parse(&self, source: &Arc<Source>, warn: &mut dyn FnMut(Diagnostic)) -> Result<Arc<Program>, Errors> {
        let context = self.semantics.rules.parse_context(self.initial.store(None).names());
        let parsed = notation::parse_program(source, &context)?;
        parsed.warnings.into_iter().for_each(warn);
        Ok(parsed.program)
    }

    /// A machine at the first step of the program in `source`.
    pub fn load(
        &self,
        source: &Arc<Source>,
        step_kind: StepKind,
        warn: &mut dyn FnMut(Diagnostic),
    ) -> Result<Machine, Errors> {
        let (machine, warnings) = self.initial.start(self.parse(source, warn)?, &self.semantics, step_kind)?;
        warnings.into_iter().for_each(warn);
        validate_input(&self.input, &self.semantics)?;
        Ok(machine.with_input(self.input.clone()))
    }
}

/// Whether a program has a derivation to step through. Under some rules an expression is only a side condition.
pub(super) fn has_steps(program: &Program, rules: &Rules) -> bool {
    !program[program.root].sort().is_expression() || rules.options.derives_expressions
}

/// A machine with the store and the input of `start`, for another reading of its program or for other rules.
pub(super) fn reloaded(start: &Machine, program: Arc<Program>, rules: &Arc<Rules>) -> Machine {
    Machine::new(program, start.semantics().under(rules.clone()), start.store().clone())
        .with_input(start.unread_input())
}
