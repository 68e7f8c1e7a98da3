//! `natsem equiv` and `natsem hoare`.

use std::sync::Arc;

use super::arguments::{ComparisonArguments, HoareArguments, ProgramInput, SearchArguments};
use super::test_options::{self, SearchSetup};
use super::{Answer, CliContext, CliError, read};
use crate::base::words::{count, list, quote};
use crate::base::{Diagnostic, Source};
use crate::front::terminal::interrupt::ProgressLine;
use crate::machine::{Semantics, Store};
use crate::notation::Text;
use crate::output::refuse;
use crate::rules::{RuleRequest, RuleSet};
use crate::search::messages::behaviour::Answers;
use crate::search::messages::json;
use crate::search::messages::testing::Counterexample;
use crate::search::{self, Doubt, Reference, StoreSpace, TestReport, Triple};
use crate::session::Setup;
use crate::syntax::{Assertion, Errors, Program};

/// A program under test, with what a command needs to open it again.
struct Tested<'a> {
    input: &'a ProgramInput,
    source: &'a Arc<Source>,
    program: &'a Program,
}

impl<'a> CliContext<'a> {
    /// Parses a program, and reports its warnings.
    pub(super) fn parse(&mut self, source: &Arc<Source>, setup: &Setup) -> Result<Arc<Program>, Errors> {
        setup.parse(source, &mut |warning| self.console.report(&warning))
    }

    pub(super) fn search(
        &self,
        arguments: &SearchArguments,
        pre: Option<&str>,
        about: &Program,
        semantics: Semantics,
    ) -> Result<SearchSetup<'a>, CliError> {
        let pre = pre.map(|text| test_options::condition("--pre", text, about, &semantics)).transpose()?;
        Ok(SearchSetup { options: self.options, semantics, range: arguments.range, pre, screen: self.console.screen() })
    }

    pub(super) fn equivalence(&mut self, inputs: &[ProgramInput], arguments: &ComparisonArguments) -> Answer {
        let [first, second] = inputs else {
            let message = format!("equiv compares two programs, not {}", inputs.len());
            return refuse(message, "each is a file, - for standard input, or -e TEXT");
        };
        if matches!((first, second), (ProgramInput::Stdin, ProgramInput::Stdin)) {
            return Err(Diagnostic::error("only one of the programs can come from standard input").into());
        }
        let sources = [read(first)?, read(second)?];
        let setup = self.setup(&sources)?;
        self.remark_on_first_lines(&sources, &setup.semantics);
        let (a, b) = (self.parse(&sources[0], &setup)?, self.parse(&sources[1], &setup)?);
        let (programs, search) =
            ([&a, &b], self.search(&arguments.search, arguments.pre.as_deref(), &a, setup.semantics)?);
        let on = test_options::compared(&arguments.on, &programs)?;
        let space = search.space(&programs, None, search.fixed(&programs)?)?;
        self.console.report_all(search.lack_of_input(&programs));
        let (reference, inquiry) = (Reference::new(a.clone()), search.inquiry(&space));
        let report = search::equivalence(&reference, &b, on.as_deref(), inquiry, &mut ProgressLine::stopping());
        self.console.report_all(report.warning_if_untested().into_iter().chain(report.warning_if_vacuous()));
        if arguments.search.json {
            return self.print_json(json::equivalence(&report, &space));
        }
        let tested =
            [0, 1].map(|side| Tested { input: &inputs[side], source: &sources[side], program: programs[side] });
        self.print_report(&report, &space, &search, &tested, "")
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
        let setup = self.setup(std::slice::from_ref(&source))?;
        let program = &self.parse(&source, &setup)?;
        let search = self.search(&arguments.search, Some(&arguments.pre), program, setup.semantics)?;
        let post = &test_options::condition("--post", &arguments.post, program, &search.semantics)?;
        let space = search.space(&[program], Some(post), search.fixed(&[program])?)?;
        self.console
            .report_all(search.lack_of_input(&[program]).into_iter().chain(changed_constant(program, post, &search)));
        let triple = Triple { program, post, total: arguments.total };
        let report = search::triple(triple, search.inquiry(&space), &mut ProgressLine::stopping());
        self.console.report_all(report.warning_if_untested().into_iter().chain(report.warning_if_vacuous()));
        if arguments.search.json {
            return self.print_json(json::triple(&report, &space));
        }
        let mentioned = program.free_names();
        let logical: Vec<&str> =
            space.names.iter().filter(|name| !mentioned.contains(name)).map(|name| name.as_str()).collect();
        let remark = (!logical.is_empty()).then(|| format!(" Logical, so never changed: {}.", list(&logical, "and")));
        let tested = [Tested { input: &input, source: &source, program }];
        self.print_report(&report, &space, &search, &tested, &remark.unwrap_or_default())
    }

    /// `remark` follows what is said about the precondition.
    fn print_report<C: Counterexample>(
        &mut self,
        report: &TestReport<C>,
        space: &StoreSpace,
        search: &SearchSetup,
        tested: &[Tested],
        remark: &str,
    ) -> Answer {
        let answers: Vec<Answers> = tested.iter().map(|tested| search.answers(tested.program)).collect();
        let commands = |store: &Store, counterexample: Option<&C>| {
            let heading = Text::dim(format!("To step through {}:", if tested.len() > 1 { "them" } else { "it" }));
            let commands = tested.iter().enumerate().map(|(index, Tested { input, source, .. })| {
                let choices = counterexample.and_then(|found| found.choices_of(index));
                Text::plain(format!("  {}", search.debug_command(input, source, store, choices)))
            });
            Vec::from_iter(search.screen.wrap(heading, 0).into_iter().chain(commands))
        };
        if let Some((store, counterexample)) = &report.counterexample {
            self.console.print_all(counterexample.explain(store, &answers))?;
            self.console.print_all(commands(store, Some(counterexample)))?;
        }
        self.console.print_all(report.conclusion(space, answers[0]))?;
        if let Some(Doubt::Unseen(store)) = report.doubt() {
            self.console.print_all(commands(store, None))?;
        }
        if search.pre.is_some() {
            self.console
                .say(Text::dim(format!("{} met the precondition.{remark}", count(report.relevant(), "store"))))?;
        }
        Ok(report.status())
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
