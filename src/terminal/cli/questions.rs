//! `natsem equiv` and `natsem hoare`.

use std::collections::HashSet;
use std::sync::Arc;

use super::arguments::{HoareArguments, Input, SearchArguments};
use super::{Answer, Context, Failure, read};
use crate::render::answers::{self, Answers};
use crate::render::endings::Status;
use crate::render::{Role, Shell, Text, json};
use crate::rules::{Numbers, Request, Unset};
use crate::search::{self, Behaviour, Difference, Range, Space, Survey, Triple, Violation};
use crate::semantics::{self, Choices, Semantics, Store};
use crate::syntax::{self, Diagnostic, Effect, Head, Program, Sort, Source};
use crate::terminal::interrupt::Heartbeat;
use crate::words::{count, list, quote};

impl Context<'_> {
    pub(super) fn equivalence(&mut self, inputs: &[Input], arguments: &SearchArguments) -> Answer {
        let [first, second] = inputs else {
            let error = Diagnostic::error(format!("equiv compares two programs, not {}", inputs.len()));
            return Err(error.help("each is a file, - for standard input, or -e TEXT").into());
        };
        if matches!((first, second), (Input::Stdin, Input::Stdin)) {
            return Err(Diagnostic::error("only one of the programs can come from standard input").into());
        }
        let sources = [read(first)?, read(second)?];
        let semantics = &self.semantics(&sources)?;
        if self.options.rules.is_empty()
            && Request::declared_in(&sources[1]).is_ok_and(|own| !own.is_empty() && own != semantics.rules.requests)
        {
            let note = format!(
                "the programs name different rule sets; both run under {}, unless `--rules` says otherwise",
                semantics.rules
            );
            self.console.report(&Diagnostic::note(note));
        }
        let programs = [self.parse(&sources[0], semantics)?, self.parse(&sources[1], semantics)?];
        let space = self.space(&programs, arguments, semantics)?;
        let [a, b] = &programs;
        let survey =
            search::equivalence([a, b], &space, semantics, self.steps_per_store(), &mut Heartbeat::new("stops"));
        if arguments.json {
            self.print_json(json::equivalence(&survey, &space))?;
            return Ok(Status::of_survey(&survey));
        }
        if let Some((store, Difference { sides, witness: (witness, outcome) })) = &survey.counterexample {
            self.say(
                Role::Bad,
                format!("The programs differ on {}:", self.answers(a, semantics).store(&store.bindings())),
            )?;
            for (side, letter) in ["A", "B"].into_iter().enumerate() {
                let did = self
                    .answers(&programs[side], semantics)
                    .behaviour(&sides[side], (side == *witness).then_some(*outcome));
                self.say(Role::Plain, format!("  {letter} {did}"))?;
            }
            self.say(Role::Dim, "To step through them:")?;
            for side in 0..2 {
                let choices = path_in(&sides[side], (side == *witness).then_some(*outcome));
                self.print_debug_command(&inputs[side], &sources[side], semantics, store, choices)?;
            }
        }
        self.conclude(&survey, &space)
    }

    pub(super) fn triple(&mut self, arguments: &HoareArguments) -> Answer {
        let input = arguments.program.input();
        let source = read(&input)?;
        let semantics = &self.semantics(std::slice::from_ref(&source))?;
        let program = self.parse(&source, semantics)?;
        let context = syntax::Context {
            variables: Vec::from_iter(program.written_names()),
            dialect: semantics.rules.dialect.clone(),
            ..Default::default()
        };
        let condition = |name, text: &str| {
            // On paper a triple's conditions stand in braces.
            let text = text.trim().strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(text);
            syntax::parse_expression(&Source::new(name, text), Some(Sort::Truth), &context)
        };
        let (pre, post) = (condition("--pre", &arguments.pre)?, condition("--post", &arguments.post)?);
        let space = self.space(&[pre.clone(), program.clone(), post.clone()], &arguments.search, semantics)?;
        let triple = Triple { pre, program, post, total: arguments.total };
        let survey = search::triple(&triple, &space, semantics, self.steps_per_store(), &mut Heartbeat::new("stops"));
        if survey.relevant == 0 && !survey.interrupted {
            let warning = Diagnostic::warning("no store that was tried meets the precondition, so nothing was tested");
            self.console.report(&warning.help("widen the values with `--range`, or fix some with `--store`"));
        }
        if arguments.search.json {
            self.print_json(json::triple(&survey, &space))?;
            return Ok(Status::of_survey(&survey));
        }
        if let Some((store, Violation { behaviour, outcome })) = &survey.counterexample {
            let answers = self.answers(&triple.program, semantics);
            let what = match outcome.map(|index| &behaviour.outcomes[index]) {
                Some(outcome) => {
                    format!("can end in {}, where the postcondition does not hold", answers.store(&outcome.store))
                }
                None => answers.behaviour(behaviour, None),
            };
            self.say(Role::Bad, format!("The triple fails on {}:", answers.store(&store.bindings())))?;
            self.say(Role::Plain, format!("  the precondition holds, but the program {what}"))?;
            self.say(Role::Dim, "To step through it:")?;
            self.print_debug_command(&input, &source, semantics, store, path_in(behaviour, *outcome))?;
        }
        let status = self.conclude(&survey, &space)?;
        let own = triple.program.free_names();
        let logical: Vec<&str> =
            space.names.iter().filter(|name| !own.contains(name)).map(|name| name.as_str()).collect();
        let logical = if logical.is_empty() {
            String::new()
        } else {
            format!(" Logical, so never changed: {}.", list(&logical, "and"))
        };
        self.say(Role::Dim, format!("{} met the precondition.{logical}", count(survey.relevant, "store")))?;
        Ok(status)
    }

    fn steps_per_store(&self) -> u64 {
        self.options.max_steps.unwrap_or(search::STEPS_PER_STORE)
    }

    fn space(
        &mut self,
        programs: &[Arc<Program>],
        arguments: &SearchArguments,
        semantics: &Semantics,
    ) -> Result<Space, Failure> {
        let range = arguments.range.unwrap_or(Range::default_for(semantics.numbers()));
        if range.low < 0 && semantics.numbers() == Numbers::Naturals {
            return Err(Diagnostic::error(format!(
                "the range {range} has negative values, which are not natural numbers"
            ))
            .into());
        }
        let (mut names, mut fixed) = (HashSet::from_iter(semantics.rules.variables()), Store::default());
        for program in programs {
            let own = self.initial().store(program.store.as_ref());
            if let Some((name, _)) =
                own.iter().find(|&(name, value)| fixed.get(name).is_some_and(|other| other != value))
            {
                let error =
                    Diagnostic::error(format!("the configurations give {} different values", quote(name.as_str())));
                return Err(error.help("both programs run on the same stores; `--store` outranks theirs").into());
            }
            fixed.take_in(&own);
            // Every variable gets a value here, so the warnings about unset ones do not apply.
            semantics::admit(program, semantics, &Store::default())?;
            names.extend(program.free_names());
        }
        semantics::admit_store(&fixed, semantics)?;
        let reads = |program: &Arc<Program>| {
            program
                .ids()
                .any(|id| matches!(program[id].head(), Head::Form(form) if form.effect() == Some(Effect::Read)))
        };
        if self.options.input.is_none() && programs.iter().any(reads) {
            let warning = Diagnostic::warning("a run that reads is left undecided, since there is no input");
            self.console.report(&warning.help("give every run the same integers with `--input '3 4'`"));
        }
        Ok(Space::new(names, range, fixed, self.input(semantics)?))
    }

    fn answers<'p>(&self, program: &'p Program, semantics: &'p Semantics) -> Answers<'p> {
        Answers { program, rules: &semantics.rules, screen: self.console.screen() }
    }

    fn say(&mut self, role: Role, sentence: impl AsRef<str>) -> std::io::Result<()> {
        let indent = if sentence.as_ref().starts_with(' ') { 4 } else { 0 };
        self.console.print_all(self.console.screen().wrap(Text::of(role, sentence), indent))
    }

    fn conclude<C>(&mut self, survey: &Survey<C>, space: &Space) -> Answer {
        let status = Status::of_survey(survey);
        match status {
            Status::NoCounterexample => self.say(Role::Good, "No counterexample found.")?,
            Status::Interrupted => self.say(Role::Changed, "No counterexample so far.")?,
            Status::Limit => self.say(Role::Changed, "Unknown: a limit stopped every run.")?,
            _ => {}
        }
        self.say(Role::Dim, answers::coverage(survey, space))?;
        Ok(status)
    }

    /// On one line however long, so that it can be copied.
    fn print_debug_command(
        &mut self,
        input: &Input,
        source: &Arc<Source>,
        semantics: &Semantics,
        store: &Store,
        choices: Option<&Choices>,
    ) -> std::io::Result<()> {
        let (shell, charset) = (Shell::HERE, self.console.screen().charset);
        let mut command = match input {
            Input::File(path) => format!("  natsem debug {}", shell.path(path, charset)),
            _ => format!("  natsem debug -e {}", shell.word(source.text().trim_end(), charset)),
        };
        let bindings: Vec<String> = store.bindings().iter().map(|(name, value)| format!("{name}={value}")).collect();
        // The command may be pasted where the environment names another rule set.
        let (requests, declared) = (&semantics.rules.requests, Request::declared_in(source).unwrap_or_default());
        let is_implied =
            declared == *requests || (declared.is_empty() && requests[..] == [Request::Course(Default::default())]);
        let rules_need_saying =
            !self.options.rules.is_empty() || !is_implied || std::env::var_os("NATSEM_RULES").is_some();
        command
            .extend((!bindings.is_empty()).then(|| format!(" --store {}", shell.word(bindings.join(", "), charset))));
        command.extend(requests.iter().filter(|_| rules_need_saying).map(|request| match request {
            Request::Course(course) => format!(" --rules {course}"),
            Request::Addition(addition) => format!(" --rules {}", addition.id()),
            Request::File(path) => format!(" --rules {}", shell.path(path, charset)),
        }));
        let input = self
            .options
            .input
            .as_ref()
            .map(|input| input.0.iter().map(|value| value.to_string()).collect::<Vec<_>>().join(" "));
        let options = [
            ("--input", input),
            ("--unset", semantics.unset.map(|unset| if unset == Unset::Zero { "zero" } else { "error" }.into())),
            (
                "--numbers",
                semantics
                    .numbers
                    .filter(|&own| own != semantics.rules.switches.numbers)
                    .map(|own| if own == Numbers::Naturals { "naturals" } else { "integers" }.to_string()),
            ),
            ("--choices", choices.filter(|choices| !choices.all_left()).map(Choices::to_string)),
        ];
        for (name, value) in options {
            command.extend(value.map(|value| format!(" {name} {}", shell.word(value, charset))));
        }
        self.console.print(&Text::plain(command))
    }
}

/// The choices worth stepping through: those of one outcome, or else of a path that fails.
fn path_in(behaviour: &Behaviour, outcome: Option<usize>) -> Option<&Choices> {
    let failure = || behaviour.stuck.as_ref().or(behaviour.diverges.as_ref()).map(|failure| &failure.choices);
    outcome.map(|index| &behaviour.outcomes[index].choices).or_else(failure)
}
