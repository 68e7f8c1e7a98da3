//! What `equiv`, `grade` and `hoare` share: the stores to try, and the command that opens a run on one.

use std::collections::HashSet;
use std::sync::Arc;

use super::CliContext;
use super::arguments::{Options, ProgramInput};
use crate::base::words::{nearest, quote};
use crate::base::{Diagnostic, Int, Name, Source};
use crate::machine::{self, Choices, Semantics, Store};
use crate::notation;
use crate::output::{Screen, Shell, refuse};
use crate::rules::{Numbers, RuleRequest, StepKind, Unset};
use crate::search::messages::behaviour::BehaviourPrinter;
use crate::search::messages::testing::as_option;
use crate::search::{self, StoreSpace, TestSetup};
use crate::session::Setup;
use crate::syntax::{self, Assertion, Effect, Errors, Program};

/// How many cells of each array vary, from index 0 up.
const VARIED_CELLS: i64 = 3;

/// The programs of a test on many stores, and what the options say about it.
pub struct TestOptions<'a> {
    options: &'a Options,
    pub inputs: Vec<ProgramInput>,
    /// The program of each input.
    pub programs: Vec<Arc<Program>>,
    pub semantics: Semantics,

    pub pre: Option<Assertion>,
    /// The variables that `--store` and the configurations among the programs give a value.
    pub fixed: Store,
    pub screen: Screen,
}

impl<'a> CliContext<'a> {
    /// Reads the programs of a test, and reports their warnings.
    pub(super) fn test_options(
        &mut self,
        inputs: Vec<ProgramInput>,

        pre: Option<&str>,
    ) -> Result<TestOptions<'a>, Errors> {
        let sources: Vec<_> = inputs.iter().map(ProgramInput::read).collect::<Result<_, _>>()?;
        let setup = self.setup(&sources)?;
        self.console.report_all(conflict_of_first_lines(&sources, &setup));
        let parse = |source| setup.parse(source, &mut |warning| self.console.report(&warning));
        let programs: Vec<_> = sources.iter().map(parse).collect::<Result<_, _>>()?;
        let pre = pre.map(|text| condition("--pre", text, &programs[0], &setup.semantics)).transpose()?;
        let (fixed, screen) = (fixed_store(&programs, &setup)?, self.console.screen());
        Ok(TestOptions { options: self.options, inputs, programs, semantics: setup.semantics, pre, fixed, screen })
    }
}

/// The remark on two programs whose first lines do not name the same rules.
fn conflict_of_first_lines(sources: &[Arc<Source>], setup: &Setup) -> Option<Diagnostic> {
    let declared = |index| Some(RuleRequest::declared_in(sources.get(index)?).unwrap_or_default());
    let (first, second, rules) = (declared(0)?, declared(1)?, &setup.semantics.rules);
    (!setup.rules_are_chosen && !second.is_empty() && first != second).then(|| match first.is_empty() {
        true => Diagnostic::warning(format!("the first line of the second program decides the rules: {rules}"))
            .help("choose them yourself with `--rules`; `natsem grade` never lets a submission choose"),
        false => Diagnostic::note(format!(
            "the programs name different rule sets; both run under {rules}, unless `--rules` says otherwise"
        )),
    })
}

/// Parses a condition about a program, from the option with this name.
pub fn condition(name: &str, text: &str, about: &Program, semantics: &Semantics) -> Result<Assertion, Errors> {
    let context = semantics.rules.parse_context(Vec::from_iter(about.written_names()));
    // A textbook puts a triple's conditions in braces.
    let text = text.trim().strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text);
    syntax::parse_assertion(&Source::new(name, text), &context)
}

fn fixed_store(programs: &[Arc<Program>], setup: &Setup) -> Result<Store, Diagnostic> {
    let mut fixed = Store::default();
    for program in programs {
        let store = setup.initial.store(program.store.as_ref());
        let conflict = store.iter().find(|&(name, value)| fixed.get(name).is_some_and(|other| other != value));
        if let Some((name, _)) = conflict {
            let message = format!("the configurations give {} different values", quote(name.as_str()));
            return refuse(message, "both programs run on the same stores; `--store` outranks theirs");
        }
        fixed.override_with(&store);
    }
    machine::validate_store(&fixed, &setup.semantics).map(|()| fixed)
}

impl TestOptions<'_> {
    /// The variables of `--on`. A typo there would let every pair of programs agree.
    pub fn compared(&self, words: &[String]) -> Result<Option<Vec<Name>>, Diagnostic> {
        let mut known: Vec<Name> = self.programs.iter().flat_map(|program| program.free_names()).collect();
        machine::sort_by_name(&mut known);
        let whose =
            if self.programs.len() == 1 { "the reference does not mention" } else { "neither program mentions" };
        let name = |word: &str| {
            let name = notation::parse_location(word).unwrap_or_else(|| Name::new(&syntax::normal_form(word)));
            Some(name).filter(|name| known.iter().any(|&known| name.is_part_of(known))).ok_or_else(|| {
                let error = Diagnostic::error(format!("--on has {}, which {whose}", quote(word)));
                error.suggest(nearest(word, known.iter().map(|name| name.as_str())))
            })
        };
        let listed = words.iter().flat_map(|list| list.split([',', ' '])).filter(|word| !word.is_empty());
        let names: Vec<Name> = listed.map(name).collect::<Result<_, _>>()?;
        if names.is_empty() && !words.is_empty() {
            return refuse("--on has no variable", "list them, as in `--on s,r`");
        }
        Ok(Some(names).filter(|names| !names.is_empty()))
    }

    /// The stores to try on the programs, with a submission or a postcondition if there is one.
    pub fn space(&self, submission: Option<&Arc<Program>>, post: Option<&Assertion>) -> Result<StoreSpace, Diagnostic> {
        let semantics = &self.semantics;
        let range = semantics.range();
        if range.low < 0 && semantics.numbers() == Numbers::Naturals {
            let message = format!("the range {range} has negative values, which are not natural numbers");
            return Err(Diagnostic::error(message));
        }
        let conditions = || self.pre.iter().chain(post);
        let programs = || self.programs.iter().chain(submission);
        let texts = || programs().chain(conditions().map(|condition| &condition.program));
        // Every variable gets a value here, so the warnings about unset ones do not apply.
        texts().try_for_each(|text| machine::validate(text, semantics, &Store::default(), StepKind::Big).map(drop))?;
        let mut names = HashSet::from_iter(semantics.rules.variables());
        names
            .extend(programs().flat_map(|program| program.free_names()).chain(conditions().flat_map(Assertion::names)));
        let arrays = programs().flat_map(|program| semantics.rules.for_program(program).arrays_in(program));
        for array in arrays.chain(conditions().flat_map(Assertion::arrays)) {
            names.remove(&array);
            names.extend((0..VARIED_CELLS).map(|index| Name::cell(array, &Int::Small(index))));
        }
        let input = self.options.input.clone().unwrap_or_default();
        machine::validate_input(&input, semantics)?;
        let space = StoreSpace::new(names, range, self.fixed.clone(), input)
            .near_numerals(texts().flat_map(|text| text.numerals()));
        Ok(if self.options.range.is_none() { space.widened() } else { space })
    }

    pub fn setup<'a>(&'a self, space: &'a StoreSpace) -> TestSetup<'a> {
        let max_steps = self.options.max_steps.unwrap_or(search::STEPS_PER_STORE);
        TestSetup { space, pre: self.pre.as_ref(), semantics: &self.semantics, max_steps }
    }

    pub fn warning_if_no_input(&self) -> Option<Diagnostic> {
        (self.options.input.is_none() && self.programs.iter().any(|program| program.has_effect(Effect::Read))).then(
            || {
                Diagnostic::warning("a run that reads is left undecided, since there is no input")
                    .help("give every run the same integers with `--input '3 4'`")
            },
        )
    }

    pub fn printer<'a>(&'a self, program: &'a Program) -> BehaviourPrinter<'a> {
        BehaviourPrinter::new(program, &self.semantics.rules, self.screen)
    }

    /// The command that opens a run in the debugger. It is on one line however long, so that it can be copied.
    pub fn debug_command(
        &self,
        input: &ProgramInput,
        source: &Arc<Source>,
        store: &Store,
        choices: Option<&Choices>,
    ) -> String {
        let (shell, charset, semantics) = (Shell::HERE, self.screen.charset, &self.semantics);
        let mut command = match input {
            ProgramInput::File(path) => format!("natsem debug {}", shell.path(path, charset)),
            _ => format!("natsem debug -e {}", shell.word(source.text().trim_end(), charset)),
        };
        // The command may be pasted where the environment names another rule set.
        let requests = &semantics.rules.requests;
        let is_implied = RuleRequest::declared_in(source).is_ok_and(|declared| {
            declared == *requests || (declared.is_empty() && requests[..] == [RuleRequest::Course(Default::default())])
        });
        let rules_need_saying =
            !self.options.rules.is_empty() || !is_implied || std::env::var_os("NATSEM_RULES").is_some();
        command.extend((store.len() > 0).then(|| format!(" --store {}", shell.word(as_option(store), charset))));
        command.extend(requests.iter().filter(|_| rules_need_saying).map(|request| match request {
            RuleRequest::Course(course) => format!(" --rules {course}"),
            RuleRequest::Addition(addition) => format!(" --rules {}", addition.id()),
            RuleRequest::File(path) => format!(" --rules {}", shell.path(path, charset)),
        }));
        let input = self.options.input.as_ref().map(|input| Vec::from_iter(input.iter().map(Int::to_string)).join(" "));
        let numbers = semantics.numbers.filter(|&numbers| numbers != semantics.rules.options.numbers);
        let options = [
            ("--input", input),
            ("--unset", word_for(Unset::WORDS, semantics.unset)),
            ("--numbers", word_for(Numbers::WORDS, numbers)),
            (
                "--range",
                self.options
                    .range
                    .filter(|_| {
                        choices.is_some_and(|choices| !choices.all_left())
                            && self.programs.iter().any(|program| program.has_productions())
                    })
                    .map(|range| range.to_string()),
            ),
            ("--choices", choices.filter(|choices| !choices.all_left()).map(Choices::to_string)),
        ];
        for (name, value) in options {
            command.extend(value.map(|value| format!(" {name} {}", shell.word(value, charset))));
        }
        command
    }
}

/// The word of an option's value, from its table.
fn word_for<T: PartialEq>(table: impl IntoIterator<Item = (&'static str, T)>, value: Option<T>) -> Option<String> {
    table.into_iter().find(|(_, listed)| Some(listed) == value.as_ref()).map(|(word, _)| word.to_string())
}
