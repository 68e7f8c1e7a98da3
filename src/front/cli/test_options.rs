//! What `equiv`, `grade` and `hoare` share: the stores to try, and the command that opens a run on one.

use std::collections::HashSet;
use std::sync::Arc;

use super::arguments::{Options, ProgramInput};
use crate::base::words::{nearest, quote};
use crate::base::{Diagnostic, Int, Name, Source};
use crate::machine::{self, Choices, Semantics, Store};
use crate::output::{Screen, Shell, refuse};
use crate::rules::{Numbers, RuleRequest, StepKind, Unset};
use crate::search::messages::behaviour::Answers;
use crate::search::messages::testing::as_option;
use crate::search::{self, StoreSpace, TestSetup, ValueRange};
use crate::syntax::{self, Assertion, Effect, Errors, Program};

pub struct SearchSetup<'a> {
    pub options: &'a Options,
    pub semantics: Semantics,
    pub range: Option<ValueRange>,
    pub pre: Option<Assertion>,
    pub screen: Screen,
}

/// A condition about some programs, from the option with this name.
pub fn condition(name: &str, text: &str, about: &Program, semantics: &Semantics) -> Result<Assertion, Errors> {
    let context = semantics.rules.parse_context(Vec::from_iter(about.written_names()));
    // On paper a triple's conditions stand in braces.
    let text = text.trim().strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text);
    syntax::parse_assertion(&Source::new(name, text), &context)
}

/// Those of `--on`. A slip there would let every pair of programs agree.
pub fn compared(words: &[String], programs: &[&Arc<Program>]) -> Result<Option<Vec<Name>>, Diagnostic> {
    let known: HashSet<Name> = programs.iter().flat_map(|program| program.free_names()).collect();
    let name = |word: &str| {
        Some(Name::new(&syntax::normal_form(word))).filter(|name| known.contains(name)).ok_or_else(|| {
            let whose = if programs.len() == 1 { "the reference does not mention" } else { "neither program mentions" };
            let mut known: Vec<&str> = known.iter().map(|name| name.as_str()).collect();
            known.sort();
            Diagnostic::error(format!("--on has {}, which {whose}", quote(word))).suggest(nearest(word, known))
        })
    };
    let listed = words.iter().flat_map(|list| list.split([',', ' '])).filter(|word| !word.is_empty());
    let names: Vec<Name> = listed.map(name).collect::<Result<_, _>>()?;
    if names.is_empty() && !words.is_empty() {
        return Err(Diagnostic::error("--on has no variable").help("list them, as in `--on s,r`"));
    }
    Ok(Some(names).filter(|names| !names.is_empty()))
}

impl SearchSetup<'_> {
    /// The variables that `--store` and the configurations among `programs` give a value.
    pub fn fixed(&self, programs: &[&Arc<Program>]) -> Result<Store, Diagnostic> {
        let mut fixed = Store::default();
        for program in programs {
            let own = self.options.store.clone().unwrap_or_default().store(program.store.as_ref());
            let conflict = own.iter().find(|&(name, value)| fixed.get(name).is_some_and(|other| other != value));
            if let Some((name, _)) = conflict {
                let message = format!("the configurations give {} different values", quote(name.as_str()));
                return refuse(message, "both programs run on the same stores; `--store` outranks theirs");
            }
            fixed.override_with(&own);
        }
        machine::validate_store(&fixed, &self.semantics).map(|()| fixed)
    }

    pub fn space(
        &self,
        programs: &[&Arc<Program>],
        post: Option<&Assertion>,
        fixed: Store,
    ) -> Result<StoreSpace, Diagnostic> {
        let semantics = &self.semantics;
        let range = self.range.unwrap_or(ValueRange::default_for(semantics.numbers()));
        if range.low < 0 && semantics.numbers() == Numbers::Naturals {
            let message = format!("the range {range} has negative values, which are not natural numbers");
            return Err(Diagnostic::error(message));
        }
        let conditions = || self.pre.iter().chain(post);
        let texts = || programs.iter().copied().chain(conditions().map(|condition| &condition.program));
        // Every variable gets a value here, so the warnings about unset ones do not apply.
        texts().try_for_each(|text| machine::validate(text, semantics, &Store::default(), StepKind::Big).map(drop))?;
        let mut names = HashSet::from_iter(semantics.rules.variables());
        names.extend(
            programs.iter().flat_map(|program| program.free_names()).chain(conditions().flat_map(Assertion::names)),
        );
        let input = self.options.admitted_input(semantics)?;
        let space = StoreSpace::new(names, range, fixed, input).near(texts().flat_map(|text| text.numerals()));
        Ok(if self.range.is_none() { space.widened() } else { space })
    }

    pub fn inquiry<'a>(&'a self, space: &'a StoreSpace) -> TestSetup<'a> {
        let max_steps = self.options.max_steps.unwrap_or(search::STEPS_PER_STORE);
        TestSetup { space, pre: self.pre.as_ref(), semantics: &self.semantics, max_steps }
    }

    pub fn lack_of_input(&self, programs: &[&Arc<Program>]) -> Option<Diagnostic> {
        (self.options.input.is_none() && programs.iter().any(|program| program.has_effect(Effect::Read))).then(|| {
            Diagnostic::warning("a run that reads is left undecided, since there is no input")
                .help("give every run the same integers with `--input '3 4'`")
        })
    }

    pub fn answers<'a>(&'a self, program: &'a Program) -> Answers<'a> {
        Answers::new(program, &self.semantics.rules, self.screen)
    }

    /// On one line however long, so that it can be copied.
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
        let input =
            self.options.input.as_ref().map(|input| Vec::from_iter(input.0.iter().map(Int::to_string)).join(" "));
        let numbers = semantics.numbers.filter(|&numbers| numbers != semantics.rules.options.numbers);
        let options = [
            ("--input", input),
            ("--unset", word_for(Unset::WORDS, semantics.unset)),
            ("--numbers", word_for(Numbers::WORDS, numbers)),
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
