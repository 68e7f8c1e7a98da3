//! What a marked derivation comes to, in one line.

use std::collections::BTreeSet;

use crate::base::words::{count, list};
use crate::check::CheckResult;
use crate::check::submission::WrittenNode;
use crate::notation::{Count, Role, Text};
use crate::output::Status;

/// Whose choice the rules were, where that is worth saying.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum RulesChosenBy {
    #[default]
    User,
    /// The first line of the file that is marked chose them.
    Author,
}

pub struct MarkSummary<'a> {
    pub marked: &'a CheckResult,
    pub rules: RulesChosenBy,
}

impl CheckResult {
    /// An answer to another exercise is wrong whatever the rest of it says. Any other limit leaves the verdict open.
    pub fn status(&self) -> Status {
        match () {
            _ if self.mistakes.iter().any(|mistake| mistake.json_kind() == "goal") => Status::Incorrect,
            _ if self.limit.is_some() => Status::Limit,
            _ if !self.mistakes.is_empty() => Status::Incorrect,
            _ if self.open_goals().next().is_some() => Status::Incomplete,
            _ => Status::Correct,
        }
    }
}

impl MarkSummary<'_> {
    pub fn verdict(&self) -> Text {
        let status = self.marked.status();
        Text::of(status.role(), format!("{}:", status.word())).and(Role::Plain, format!(" {}", self.detail()))
    }

    /// What follows the status.
    pub fn detail(&self) -> String {
        format!("{} ({})", self.score(), self.subject())
    }

    fn has_multi_steps(&self) -> bool {
        let mut counts = self.marked.nodes.iter().filter_map(|node| node.sequence_entry()?.count);
        self.marked.skipped > 0 || counts.any(|count| count != Count::ONE)
    }

    fn lines<'n>(&self, nodes: impl Iterator<Item = &'n WrittenNode>) -> String {
        let line = |node: &WrittenNode| self.marked.submission.source.line_of(node.span.start);
        let lines: BTreeSet<_> = nodes.take(100).map(line).collect();
        let mut lines: Vec<String> = lines.iter().map(ToString::to_string).collect();
        let noun = if lines.len() == 1 { "line" } else { "lines" };
        lines.splice(lines.len().min(5).., (lines.len() > 5).then(|| "more".to_string()));
        format!("{noun} {}", list(&lines, "and"))
    }

    fn score(&self) -> String {
        let (marked, (nodes, right)) = (self.marked, self.marked.score());
        let noun = match (marked.is_a_sequence(), self.has_multi_steps()) {
            (false, _) => "node",
            (true, false) => "step",
            (true, true) => "arrow",
        };
        let blamed = marked.mistakes.iter().map(|mistake| &marked.nodes[mistake.blamed_node(&marked.nodes)]);
        let mistakes = || format!("{}, on {}", count(marked.mistakes.len(), "mistake"), self.lines(blamed.clone()));
        let open = || self.lines(marked.open_goals());
        if let Some(limit) = &marked.limit {
            let stopped = format!("stopped on line {}: {}", limit.position().map_or(1, |at| at.line), limit.message);
            return if marked.mistakes.is_empty() { stopped } else { format!("{}; {stopped}", mistakes()) };
        }
        match marked.status() {
            Status::Incorrect => format!("{}; {right} of {} right", mistakes(), count(nodes, noun)),
            Status::Incomplete if marked.is_a_sequence() => {
                format!("no mistake so far; steps are missing after {}", open())
            }
            Status::Incomplete => {
                format!("no mistake so far; {} open, on {}", count(marked.open_goals().count(), "goal"), open())
            }
            _ if nodes == 0 => "its one configuration has no step".to_string(),
            _ if self.has_multi_steps() && nodes == 1 => "its one arrow is true".to_string(),
            _ if self.has_multi_steps() => format!("all {} are true", count(nodes, noun)),
            _ if nodes == 1 => format!("its one {noun} follows its rule"),
            _ => format!("all {} follow their rules", count(nodes, noun)),
        }
    }

    /// What was marked, and what the author was free to choose.
    fn subject(&self) -> String {
        let CheckResult { submission, goal, skipped, .. } = self.marked;
        let kind = match (self.marked.is_a_sequence(), skipped) {
            (false, _) => "a tree".to_string(),
            (true, 0) => "a sequence".to_string(),
            (true, _) => format!("a sequence that passes over {}", count(skipped, "step")),
        };
        let rules = (self.rules == RulesChosenBy::Author)
            .then(|| format!("by the rules it names, {}", submission.semantics.rules));
        let procedures = goal.undeclared.first().map(|name| format!("with its own `{name}`"));
        [kind].into_iter().chain(rules).chain(procedures).collect::<Vec<_>>().join(", ")
    }
}
