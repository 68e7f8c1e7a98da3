//! What the core's rules do with a signal. They have no case for any, so each ends where its premise does.

use super::hooks::SharedExecution;
use super::{Next, Transition};
use crate::machine::frame::core_rule;
use crate::machine::{Conclusion, Frame, Stage};

impl SharedExecution<'_> {
    /// Concludes the innermost goal, if its rule is the core's and has premises left. The others conclude as usual.
    #[inline(never)]
    pub(super) fn leave_out_premises(&mut self) -> Option<Transition> {
        let &Frame { goal, stage } = self.machine.frames.last()?;
        let node = &self.program[goal.node];
        let (rule, waiting_operands) = match stage {
            Stage::LastPremise(rule) if node.sort().is_expression() => (Some(rule), 0),
            Stage::LoopBody if self.machine.options.has_loop_cases => return Some(self.interpret_loop(goal)),
            Stage::SeqFirst { .. } | Stage::LoopBody | Stage::FirstValue => (None, 0),
            Stage::SecondValue => (None, 1),
            Stage::Argument { index } => (None, index),
            _ => return None,
        };
        self.machine.frames.pop();
        (0..waiting_operands).for_each(|_| drop(self.machine.operands.pop()));
        let rule = rule.or(core_rule(node, self.machine.options.short_circuits, Some(true)))?;
        self.report(&Conclusion::of(goal, rule.abrupt()));
        Some(Ok(Next::Resume))
    }
}
