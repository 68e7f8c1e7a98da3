//! `:check`.

use crate::check::messages::verdicts::{MarkSummary, RulesChosenBy};
use crate::check::messages::{Marks, Telling};
use crate::check::{self, Demands};
use crate::search::messages::endings::Status;
use crate::session::context::{Handled, Turn};

impl Turn<'_> {
    pub(super) fn check(&mut self, path: &str) -> Handled {
        let path = self.session.files.typed_path(path);
        let source = self.session.files.read(&path, self.listener).map_err(check::unreadable)?;
        self.session.sources.push(path);
        let rules = self.rules_for(&source)?;
        let semantics = crate::machine::Semantics { base: None, ..self.session.semantics().under(rules) };
        let marked = check::mark(&source, &semantics, &Demands::default(), self.listener)?;
        let marks = Marks::new(&marked, Telling::Everything);
        marks.reports().into_iter().for_each(|report| self.report(report));
        self.say(MarkSummary { marked: &marked, rules: RulesChosenBy::Marker }.verdict());
        self.reply.failure = Some(marked.status()).filter(|&status| status != Status::Correct);
        Ok(())
    }
}
