//! `natsem equiv` and `natsem hoare`.

use std::io;
use std::sync::Arc;

use super::arguments::{ComparisonArguments, HoareArguments, ProgramInput, SearchArguments};
use super::searching::{self, SearchSetup};
use super::{Answer, CliContext, CliError, read};
use crate::base::words::{count, list, quote};
use crate::base::{Diagnostic, Source};
use crate::front::terminal::interrupt::ProgressLine;
use crate::machine::{Choices, Semantics, Store};
use crate::notation::{Role, Text};
use crate::output::json;
use crate::rules::{RuleRequest, RuleSet};
use crate::search::messages::answers;
use crate::search::messages::endings::Status;
use crate::search::{self, Doubt, Reference, StoreSpace, TestReport, Triple, Violation};
use crate::syntax::{Assertion, Program};

impl<'a> CliContext<'a> {
    pub(super) fn search(
        &self,
        arguments: &SearchArguments,
        pre: Option<&str>,
        about: &Program,
        semantics: Semantics,
    ) -> Result<SearchSetup<'a>, CliError> {
        let pre = pre.map(|text| searching::condition("--pre", text, about, &semantics)).transpose()?;
        Ok(SearchSetup { options: self.options, semantics, range: arguments.range, pre, screen: self.console.screen() })
    }

    pub(super) fn equivalence(&mut self, inputs: &[ProgramInput], arguments: &ComparisonArguments) -> Answer {
        let [first, second] = inputs else {
            let error = Diagnostic::error(format!("equiv compares two programs, not {}", inputs.len()));
            return Err(error.help("each is a file, - for standard input, or -e TEXT").into());
        };
        if matches!((first, second), (ProgramInput::Stdin, ProgramInput::Stdin)) {
            return Err(Diagnostic::error("only one of the programs can come from standard input").into());
        }
        let sources = [read(first)?, read(second)?];
        let semantics = self.semantics(&sources)?;
        self.remark_on_first_lines(&sources, &semantics);
        let (a, b) = (self.parse(&sources[0], &semantics)?, self.parse(&sources[1], &semantics)?);
        let (programs, search) = ([&a, &b], self.search(&arguments.search, arguments.pre.as_deref(), &a, semantics)?);
        let on = searching::compared(&arguments.on, &programs)?;
        let space = search.space(&programs, None, search.fixed(&programs)?)?;
        search.lack_of_input(&programs).inspect(|warning| self.console.report(warning));
        let (reference, inquiry) = (Reference::new(a.clone()), search.inquiry(&space));
        let survey = search::equivalence(&reference, &b, on.as_deref(), inquiry, &mut ProgressLine::new("stops"));
        self.warn_if_untested(&survey);
        if arguments.search.json {
            self.print_json(json::equivalence(&survey, &space))?;
            return Ok(Status::of_survey(&survey));
        }
        let commands = |store: &Store, choices: [Option<&Choices>; 2]| {
            [0, 1].map(|side| search.debug_command(&inputs[side], &sources[side], store, choices[side]))
        };
        if let Some((store, difference)) = &survey.counterexample {
            self.say(Role::Bad, format!("The programs differ on {}:", search.answers(&a).store(&store.bindings())))?;
            for (side, letter) in ["A", "B"].into_iter().enumerate() {
                let did =
                    search.answers(programs[side]).behaviour(&difference.sides[side], difference.outcome_of(side));
                self.say(Role::Plain, format!("  {letter} {did}"))?;
            }
            if let Some(advice) = answers::advice_on(difference) {
                self.say(Role::Changed, format!("Only a variable that one of them never mentions differs; {advice}."))?;
            }
            self.offer("them", &commands(store, [0, 1].map(|side| difference.path_of(side))))?;
        }
        self.conclude(&survey, &space, &search.answers(&a), answers::ONLY_ONE_ENDS)?;
        if let Some(Doubt::Unseen(store)) = survey.doubt() {
            self.offer("them", &commands(store, [None; 2]))?;
        }
        if search.pre.is_some() {
            self.say(Role::Dim, format!("{} met the precondition.", count(survey.relevant(), "store")))?;
        }
        Ok(Status::of_survey(&survey))
    }

    fn remark_on_first_lines(&mut self, sources: &[Arc<Source>; 2], Semantics { rules, .. }: &Semantics) {
        let [first, second] = sources.each_ref().map(|source| RuleRequest::declared_in(source).unwrap_or_default());
        if !self.options.rules.is_empty() || second.is_empty() || first == second {
            return;
        }
        self.console.report(&if first.is_empty() {
            Diagnostic::warning(format!("the first line of the second program decides the rules: {rules}"))
                .help("choose them yourself with `--rules`; `natsem grade` never lets a submission choose")
        } else {
            Diagnostic::note(format!(
                "the programs name different rule sets; both run under {rules}, unless `--rules` says otherwise"
            ))
        });
    }

    pub(super) fn triple(&mut self, arguments: &HoareArguments) -> Answer {
        let input = arguments.program.input();
        let source = read(&input)?;
        let semantics = self.semantics(std::slice::from_ref(&source))?;
        let program = &self.parse(&source, &semantics)?;
        let search = self.search(&arguments.search, Some(&arguments.pre), program, semantics)?;
        let post = &searching::condition("--post", &arguments.post, program, &search.semantics)?;
        let space = search.space(&[program], Some(post), search.fixed(&[program])?)?;
        let warnings = search.lack_of_input(&[program]).into_iter().chain(changed_constant(program, post, &search));
        warnings.for_each(|warning| self.console.report(&warning));
        let triple = Triple { program, post, total: arguments.total };
        let survey = search::triple(triple, search.inquiry(&space), &mut ProgressLine::new("stops"));
        self.warn_if_untested(&survey);
        if arguments.search.json {
            self.print_json(json::triple(&survey, &space))?;
            return Ok(Status::of_survey(&survey));
        }
        let answers = search.answers(program);
        if let Some((store, Violation { behaviour, outcome })) = &survey.counterexample {
            let what = match outcome.map(|index| &behaviour.outcomes[index]) {
                Some(outcome) => {
                    format!("can end in {}, where the postcondition does not hold", answers.store(&outcome.store))
                }
                None => answers.behaviour(behaviour, None),
            };
            self.say(Role::Bad, format!("The triple fails on {}:", answers.store(&store.bindings())))?;
            self.say(Role::Plain, format!("  the precondition holds, but the program {what}"))?;
            self.offer("it", &[search.debug_command(&input, &source, store, behaviour.path_to(*outcome))])?;
        }
        self.conclude(&survey, &space, &answers, "a limit comes before the end")?;
        if let Some(Doubt::Unseen(store)) = survey.doubt() {
            self.offer("it", &[search.debug_command(&input, &source, store, None)])?;
        }
        let own = program.free_names();
        let logical: Vec<&str> =
            space.names.iter().filter(|name| !own.contains(name)).map(|name| name.as_str()).collect();
        let logical = if logical.is_empty() {
            String::new()
        } else {
            format!(" Logical, so never changed: {}.", list(&logical, "and"))
        };
        self.say(Role::Dim, format!("{} met the precondition.{logical}", count(survey.relevant(), "store")))?;
        Ok(Status::of_survey(&survey))
    }

    pub(super) fn say(&mut self, role: Role, sentence: impl AsRef<str>) -> io::Result<()> {
        let indent = if sentence.as_ref().starts_with(' ') { 4 } else { 0 };
        self.console.print_all(self.console.screen().wrap(Text::of(role, sentence), indent))
    }

    fn offer(&mut self, what: &str, commands: &[String]) -> io::Result<()> {
        self.say(Role::Dim, format!("To step through {what}:"))?;
        self.console.print_all(commands.iter().map(|command| Text::plain(format!("  {command}"))))
    }

    fn warn_if_untested<C>(&mut self, survey: &TestReport<C>) {
        if let Some(Doubt::NothingTested) = survey.doubt() {
            let warning = Diagnostic::warning("no store that was tried meets the precondition, so nothing was tested");
            self.console.report(&warning.help("widen the values with `--range`, or fix some with `--store`"));
        }
        answers::vacuous(survey).inspect(|warning| self.console.report(warning));
    }

    /// `unseen` says what happens on a store where a result is missing.
    fn conclude<C>(
        &mut self,
        survey: &TestReport<C>,
        space: &StoreSpace,
        answers: &answers::Answers,
        unseen: &str,
    ) -> io::Result<()> {
        match (Status::of_survey(survey), survey.doubt()) {
            (_, Some(doubt)) => self.say(Role::Changed, format!("Unknown: {}.", answers.doubt(&doubt, unseen)))?,
            (Status::NoCounterexample, _) => self.say(Role::Good, "No counterexample found.")?,
            (Status::Interrupted, _) => self.say(Role::Changed, "No counterexample so far.")?,
            _ => {}
        }
        self.say(Role::Dim, answers::coverage(survey, space))
    }
}

/// A capital in both conditions is meant to stand for one value. In Software Foundations every variable has one.
fn changed_constant(program: &Program, post: &Assertion, search: &SearchSetup) -> Option<Diagnostic> {
    let (pre, post) = (search.pre.as_ref()?.names(), post.names());
    let (written, free) = (program.written_names(), program.free_names());
    let changed = pre.intersection(&post).filter(|name| written.contains(name) && free.contains(name));
    let name = changed.map(|name| name.as_str()).filter(|name| name.starts_with(char::is_uppercase)).min()?;
    (!matches!(search.semantics.rules.base(), RuleSet::Sf | RuleSet::SfBook)).then(|| {
        Diagnostic::warning(format!("the program assigns {}, so it is not the same in the two conditions", quote(name)))
            .help(format!("`old({name})` in the postcondition is its first value"))
    })
}
