//! `natsem equiv` and `natsem hoare`.

use serde::Serialize;

use super::arguments::{ComparisonArguments, HoareArguments, ProgramInput};
use super::test_options::{self, TestOptions};
use super::{CliContext, CommandResult};
use crate::base::Diagnostic;
use crate::base::words::{count, list, quote};
use crate::front::terminal::interrupt::ProgressLine;
use crate::machine::Store;
use crate::notation::Text;
use crate::output::json::Envelope;
use crate::output::{Status, refuse};
use crate::rules::RuleSet;
use crate::search::messages::behaviour::BehaviourPrinter;
use crate::search::messages::json;
use crate::search::messages::testing::Counterexample;
use crate::search::{self, Doubt, Reference, StoreSpace, TestReport};
use crate::syntax::{Assertion, Program};

impl CliContext<'_> {
    pub(super) fn equivalence(&mut self, inputs: Vec<ProgramInput>, arguments: &ComparisonArguments) -> CommandResult {
        if inputs.len() != 2 {
            let message = format!("equiv compares two programs, not {}", inputs.len());
            return refuse(message, "each is a file, - for standard input, or -e TEXT");
        }
        if matches!(inputs[..], [ProgramInput::Stdin, ProgramInput::Stdin]) {
            return Err(Diagnostic::error("only one of the programs can come from standard input").into());
        }
        let test = self.test_options(inputs, arguments.pre.as_deref())?;
        let (on, space) = (test.compared(&arguments.on)?, test.space(None, None)?);
        self.console.report_all(test.warning_if_no_input());
        let (reference, other) = (Reference::new(test.programs[0].clone()), &test.programs[1]);
        let report =
            search::equivalence(&reference, other, on.as_deref(), test.setup(&space), &mut ProgressLine::stopping());
        let json = arguments.json.then(|| json::equivalence(&report, &space));
        Ok(self.print_report(&report, &space, &test, json, ""))
    }

    pub(super) fn triple(&mut self, arguments: &HoareArguments) -> CommandResult {
        let test = self.test_options(vec![arguments.program.input()], Some(&arguments.pre))?;
        let program = &test.programs[0];
        let post = &test_options::condition("--post", &arguments.post, program, &test.semantics)?;
        let space = test.space(None, Some(post))?;
        self.console.report_all(test.warning_if_no_input().into_iter().chain(changed_constant(program, post, &test)));
        let report = search::triple(program, post, arguments.total, test.setup(&space), &mut ProgressLine::stopping());
        let mentioned = program.free_names();
        let logical: Vec<&str> =
            space.names.iter().filter(|name| !mentioned.contains(name)).map(|name| name.as_str()).collect();
        let remark = (!logical.is_empty()).then(|| format!(" Logical, so never changed: {}.", list(&logical, "and")));
        let json = arguments.json.then(|| json::triple(&report, &space));
        Ok(self.print_report(&report, &space, &test, json, &remark.unwrap_or_default()))
    }

    /// Prints the JSON if there is any, and else the report in words. `remark` follows the count of the precondition.
    fn print_report<C: Counterexample>(
        &mut self,
        report: &TestReport<C>,
        space: &StoreSpace,
        test: &TestOptions,
        json: Option<Envelope<impl Serialize>>,
        remark: &str,
    ) -> Status {
        self.console.report_all(report.warning_if_untested().into_iter().chain(report.warning_if_vacuous()));
        if let Some(json) = json {
            return self.print_json(json);
        }
        let printers: Vec<BehaviourPrinter> = test.programs.iter().map(|program| test.printer(program)).collect();
        let commands = |store: &Store, counterexample: Option<&C>| {
            let heading = Text::dim(format!("To step through {}:", if printers.len() > 1 { "them" } else { "it" }));
            let commands = test.inputs.iter().zip(&test.programs).enumerate().map(|(index, (input, program))| {
                let choices = counterexample.and_then(|found| found.choices_of(index));
                Text::plain(format!("  {}", test.debug_command(input, program.source(), store, choices)))
            });
            Vec::from_iter(test.screen.wrap(heading, 0).into_iter().chain(commands))
        };
        if let Some((store, counterexample)) = &report.counterexample {
            self.console.print_all(counterexample.explain(store, &printers));
            self.console.print_all(commands(store, Some(counterexample)));
        }
        self.console.print_all(report.conclusion(space, printers[0]));
        if let Some(Doubt::NoResult(store)) = report.doubt() {
            self.console.print_all(commands(store, None));
        }
        if test.pre.is_some() {
            self.console.say(Text::dim(format!("{} met the precondition.{remark}", count(report.relevant(), "store"))));
        }
        report.status()
    }
}

/// A capital in both conditions is meant to stand for one value. In Software Foundations every variable has one.
fn changed_constant(program: &Program, post: &Assertion, test: &TestOptions) -> Option<Diagnostic> {
    let (pre, post) = (test.pre.as_ref()?.names(), post.names());
    let (written, free) = (program.written_names(), program.free_names());
    let changed = pre.intersection(&post).filter(|name| written.contains(name) && free.contains(name));
    let name = changed.map(|name| name.as_str()).filter(|name| name.starts_with(char::is_uppercase)).min()?;
    (!matches!(test.semantics.rules.base(), RuleSet::Sf | RuleSet::SfBook)).then(|| {
        Diagnostic::warning(format!("the program assigns {}, so it is not the same in the two conditions", quote(name)))
            .help(format!("`old({name})` in the postcondition is its first value"))
    })
}
