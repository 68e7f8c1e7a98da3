//! `:check`.

use crate::check::messages::verdicts::{MarkSummary, RulesChosenBy};
use crate::check::messages::{Feedback, FeedbackLevel};
use crate::check::{self, Requirements};
use crate::machine::Semantics;
use crate::output::Status;
use crate::session::context::{CommandContext, EntryResult};

impl CommandContext<'_> {
    pub(super) fn check(&mut self, path: &str) -> EntryResult {
        let path = self.session.files.typed_path(path);
        let source = self.session.files.read(&path, self.listener).map_err(check::unreadable)?;
        self.session.sources.push(path);
        let rules = self.rules_for(&source)?;
        let semantics = Semantics { base: None, ..self.session.semantics().under(rules) };
        let marked = check::mark(&source, &semantics, &Requirements::default(), self.listener)?;
        let feedback = Feedback::new(&marked, FeedbackLevel::Everything);
        self.report_all(feedback.reports());
        self.say(MarkSummary { marked: &marked, rules: RulesChosenBy::User }.verdict());
        self.reply.failure = Some(marked.status()).filter(|&status| status != Status::Correct);
        Ok(())
    }
}
