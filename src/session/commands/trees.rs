//! Commands that draw a derivation.

use std::path::Path;
use std::sync::Arc;

use super::{is_count, positive};
use crate::base::words::count;
use crate::base::{Advice, Diagnostic, limits};
use crate::derivation::{Derivation, Detail};
use crate::notation::Text;
use crate::output::{Shell, Status};
use crate::session::context::{CommandContext, EntryResult, decline, no_run};
use crate::session::start::StartMode;
use crate::session::state::Tip;
use crate::syntax::Errors;
use crate::typeset::formats::{Export, Format};
use crate::typeset::inferences;
use crate::typeset::sheet::Page;

impl CommandContext<'_> {
    pub(super) fn tree(&mut self, argument: &str) -> EntryResult {
        let from = match argument {
            "" => 1,
            _ if is_count(argument.trim_start_matches('#')) => positive(argument, "the number of a step")?,
            program => {
                self.is_first_time(Tip::HowToDraw);
                self.derive_typed(program, StartMode::Running)?;
                1
            }
        };
        let (derivation, status) = self.derivation(from, Detail::SCREEN)?;
        let page = Page { unfold_command: Some(":tree"), ..self.page() };
        let (sheet, _) = inferences::lay_out(&derivation, page, self.listener)?;
        self.draw(sheet);
        self.say_whose_tree(&derivation);
        if status == Status::Done {
            self.tip(Tip::HowToExport, "`:export tree.tex` writes it for LaTeX; also .typ, .html or .txt.");
        }
        Ok(())
    }

    /// Says which run a tree belongs to, if `:sequence` has since shown another program.
    fn say_whose_tree(&mut self, derivation: &Derivation) {
        const WIDTH: usize = 40;
        let program = &derivation.program;
        if self.session.state.small_step_run.as_ref().is_some_and(|run| !Arc::ptr_eq(run.start.program(), program)) {
            let phrase = self.printer(program).phrase(program.root, WIDTH).as_str().to_string();
            let note = Diagnostic::note(format!("this is the tree of the last run, `{phrase}`, not the last sequence"));
            self.report(note.help(Advice::or_on_a_page(
                "in a shell, `natsem sequence -o FILE` writes a sequence",
                "under Small steps, Copy and Download give a sequence",
            )));
        }
    }

    fn derivation(&mut self, from: u64, detail: Detail) -> Result<(Derivation, Status), Errors> {
        Ok(self.session.derivation(from, detail, self.listener).ok_or_else(no_run)??)
    }

    pub(super) fn export(&mut self, path: &str) -> EntryResult {
        let path = self.session.files.typed_path(path);
        self.session.files.refuse_sources(&path, &self.session.sources)?;
        let format = Format::of_path(&path).ok_or_else(|| self.unknown_format(&path))?;
        let (derivation, status) = self.derivation(1, Detail::Complete)?;
        let is_the_users = self.session.files.stamp(&path).is_some_and(|stamp| !self.session.exports.contains(&stamp));
        if is_the_users && !self.listener.confirms(&format!("{} exists. Replace it?", path.display())) {
            return decline("nothing was written; `:export` takes another name");
        }
        // Laying out a huge tree needs the memory more, and a run that has such a tree is quick to replay.
        if let Some(run) = self.session.state.run.as_mut().filter(|_| derivation.nodes.len() > limits::TREE_NODES / 10)
        {
            run.debugger.thin_out();
        }
        let export = Export { format, standalone: true, charset: self.screen.charset, width: None };
        self.session.files.write(&path, export.tree(&derivation, status, self.listener)?, self.listener)?;
        self.session.exports.extend(self.session.files.stamp(&path));
        let wrote = format!("wrote {} ({})", path.display(), count(derivation.nodes.len(), "node"));
        self.say(Text::plain(match self.typesetting(&path, format) {
            Some(command) => format!("{wrote}; in a shell, `{command}` makes a PDF"),
            None => wrote,
        }));
        self.say_whose_tree(&derivation);
        if let Some((step, _)) = derivation.edits.first() {
            let warning =
                Diagnostic::warning(format!("this tree is not a derivation: its store was edited at step {step}"));
            self.report(
                warning.help("for one to hand in, give the value at the start: `:goto 1`, assign it, `:continue`"),
            );
        } else if status != Status::Done {
            self.note("the run has no result so far, so the tree is not finished");
        }
        Ok(())
    }

    fn typesetting(&self, path: &Path, format: Format) -> Option<String> {
        let tool = match format {
            Format::Latex | Format::Bussproofs => "pdflatex",
            Format::Typst => "typst compile",
            Format::Text | Format::Html | Format::Json | Format::Outline => return None,
        };
        Some(format!("{tool} {}", Shell::HERE.path(path, self.screen.charset)))
    }

    fn unknown_format(&self, path: &Path) -> Diagnostic {
        let latex = path.with_extension("tex");
        match self.typesetting(&latex, Format::Latex) {
            Some(command) if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("pdf")) => {
                Diagnostic::error("natsem writes the source of a PDF, not the PDF")
                    .help(format!("`:export {}`, and then in a shell `{command}`", latex.display()))
                    .help("with no LaTeX, export .html and print that from a browser")
            }
            _ => Diagnostic::error(format!("the name {} does not say which format to write", path.display()))
                .help(format!("end it with {}", Format::extensions())),
        }
    }
}
