//! `natsem tree` and `natsem rules`.

use super::arguments::{Input, OutputArguments, TreeArguments};
use super::{Answer, Context, Failure};
use crate::derivation::{self, Detail, Refusal};
use crate::render::endings::Status;
use crate::render::formats::{Export, Format, plain};
use crate::render::schema;
use crate::render::sheet::{self, Page};
use crate::search;
use crate::semantics::RuleSet;
use crate::session::Files;
use crate::syntax::Diagnostic;
use crate::terminal::files::Disk;
use crate::terminal::interrupt::Heartbeat;
use crate::words::nearest;

const TREE_STEPS: u64 = 100_000_000;

impl Context<'_> {
    pub(super) fn tree(&mut self, arguments: &TreeArguments) -> Answer {
        let input = arguments.program.input();
        match (&input, arguments.output.file()) {
            (Input::File(source), Some(output)) => Disk.refuse_sources(output, std::slice::from_ref(source))?,
            // Where the system has this name, it leads to a file that standard input was redirected from.
            (Input::Stdin, Some(output)) if output.is_file() => Disk.refuse_sources(output, &["/dev/stdin".into()])?,
            _ => {}
        }
        let start = self.start(&input)?;
        let (export, choices) = (self.export(&arguments.output), arguments.path.choices.as_ref());
        let is_on_screen = self.is_text_on_stdout(&arguments.output) && self.console.screen().columns.is_some();
        let detail =
            arguments.depth.map_or(if is_on_screen { Detail::SCREEN } else { Detail::Complete }, Detail::Depth);

        let mut pulse = Heartbeat::new("stops");
        let (verdict, timeline) =
            search::derive_timeline(&start, choices, self.options.max_steps.unwrap_or(TREE_STEPS), &mut pulse);
        let built = derivation::build(&timeline, arguments.from, detail, verdict.mark(), &mut pulse);
        drop((pulse, timeline));
        let (status, problem) = self.report_verdict(&verdict, choices.is_none());
        // A run that was stopped has no tree to be too large, so its own status is the answer.
        let stopped = problem.filter(|_| matches!(status, Status::Limit | Status::Interrupted));
        let refuse = |refusal: Refusal| {
            let is_too_large = matches!(refusal, Refusal::TooManyNodes | Refusal::TooManyBytes);
            match (refusal.diagnostic(), &stopped) {
                (refusal, Some(stopped)) if is_too_large => Diagnostic { severity: stopped.severity, ..refusal },
                (refusal, _) => refusal,
            }
        };
        let derivation = built.map_err(refuse)?;
        if is_on_screen || (self.is_text_on_stdout(&arguments.output) && self.console.has_colour()) {
            let page = Page { abridged: detail == Detail::SCREEN, ..export.page() };
            self.console.print_all(plain::lines(
                &sheet::lay_out(&derivation, page, &mut ()).map_err(|stop| refuse(stop.into()))?,
            ))?;
        } else {
            let document = export.tree(&derivation, status, &mut Heartbeat::new("stops")).map_err(refuse)?;
            self.deliver(&document, &arguments.output)?;
        }
        Ok(status)
    }

    pub(super) fn rules(&mut self, name: Option<&str>, output: &OutputArguments) -> Answer {
        let current = self.semantics(&[])?.rules;
        let (rules, only) = match name.map(|name| (name, RuleSet::named(name))) {
            None => (current, None),
            Some((_, Ok(rules))) => (rules, None),
            Some((name, Err(why))) if nearest(name, RuleSet::ALL.map(RuleSet::id)).is_some() => {
                return Err(Diagnostic::error(why).into());
            }
            Some((name, Err(_))) => {
                let advice = "the rule sets are simpl, eth, while and sf";
                (current, Some(schema::find_rule(current, name).map_err(|why| Diagnostic::error(why).help(advice))?))
            }
        };
        let export = self.export(output);
        if export.format == Format::Json {
            return Err(Diagnostic::error("rules have no JSON form")
                .help("choose text, latex, bussproofs, typst or html")
                .into());
        }
        let sheet = schema::rules_sheet(rules, only, export.medium(), export.width());
        if self.is_text_on_stdout(output) {
            self.console.print_all(plain::lines(&sheet))?;
        } else {
            self.deliver(&export.sheet(&sheet), output)?;
        }
        Ok(Status::Done)
    }

    fn is_text_on_stdout(&self, output: &OutputArguments) -> bool {
        output.format() == Format::Text && output.file().is_none()
    }

    fn export(&self, output: &OutputArguments) -> Export {
        let screen = self.console.screen();
        let width = output.width.map(usize::from).or(screen.columns.filter(|_| self.is_text_on_stdout(output)));
        Export { format: output.format(), standalone: output.standalone, charset: screen.charset, width }
    }

    fn deliver(&mut self, document: &str, output: &OutputArguments) -> Result<(), Failure> {
        match output.file() {
            Some(path) => {
                Disk.write(path, document)?;
                if output.format.is_none() && path.extension().is_some() && Format::of_path(path).is_none() {
                    let warning = Diagnostic::warning(format!(
                        "{} holds plain text, since its extension names no format",
                        path.display()
                    ));
                    self.console.report(&warning.help("use .tex, .typ, .html or .json, or `--format`"));
                }
                Ok(())
            }
            None => Ok(self.console.print_document(document)?),
        }
    }
}
