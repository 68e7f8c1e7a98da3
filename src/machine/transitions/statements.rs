//! The rules for statements.

use std::hint::cold_path;

use super::hooks::{Dispatch, SharedExecution};
use super::{Execution, Expressions, Halt, Next, Transition};
use crate::base::{Activity, Int, Name, Subtask};
use crate::machine::{Branch, Conclusion, Control, Frame, Goal, Stage, Writer};
use crate::notation::{RuleId, Value};
use crate::syntax::{Node, NodeId};

/// Whether small assignments may pass unreported. It is a constant, so that other loops are compiled without that code.
const fn skips_assignments<H: Dispatch + ?Sized>(is_interpreting: bool) -> bool {
    !is_interpreting && !H::FOLLOWS_STATEMENTS
}

impl<'a, H: Dispatch + ?Sized + 'a> Execution<'a, H> {
    #[inline(always)]
    pub(super) fn begin<const INTERPRETS: bool>(&mut self, goal: Goal) -> Transition {
        match self.program[goal.node] {
            Node::Skip => self.conclude(goal, RuleId::Skip),
            Node::Assign(name, value) => match self.fast_number(value) {
                Some(word) => self.assign(goal, name, Int::Small(word)),
                None => self.shared().first_value(goal, value),
            },
            Node::Seq(first, second)
                if const { skips_assignments::<H>(INTERPRETS) }
                    && let Some((name, word)) = self.skipped(first) =>
            {
                self.machine.store.set(name, Int::Small(word));
                self.last_premise::<INTERPRETS>(goal, RuleId::Seq, second)
            }
            Node::Seq(first, second) => self.open(goal, Stage::SeqFirst { second }, first),
            Node::If { guard, then, otherwise } => match self.fast_truth(guard) {
                Some(holds) => self.branch::<INTERPRETS>(goal, holds, then, otherwise),
                None => self.shared().first_value(goal, guard),
            },
            Node::While { guard, body } => match self.fast_truth(guard) {
                Some(holds) => self.iterate(goal, holds, body),
                None => self.shared().first_value(goal, guard),
            },
            Node::Local { name, initial, body } => match self.fast_number(initial) {
                Some(word) => self.enter_local(goal, name, Int::Small(word), body),
                None => self.shared().first_value(goal, initial),
            },
            Node::Call(ref call) => match self.fast_arguments(call) {
                Some(callee) => self.enter_call(goal, call, callee),
                None => self.shared().arguments_from(goal, call, 0),
            },
            Node::Choice(..) => self.shared().choose(goal),
            _ => {
                cold_path();
                self.shared().begin_expression(goal)
            }
        }
    }

    /// A statement has concluded: goes on with the goal whose premise it was.
    #[inline(always)]
    pub(super) fn resume<const INTERPRETS: bool>(&mut self) -> Transition {
        let Frame { goal, stage } = loop {
            if INTERPRETS
                && self.machine.components.signal.is_some()
                && let Some(abrupt) = self.shared().leave_out_premises()
            {
                return abrupt;
            }
            let Some(frame) = self.machine.frames.last_mut() else {
                cold_path();
                self.machine.control = Control::Done(None);
                return Err(Halt);
            };
            let Frame { goal, stage } = *frame;
            if let Stage::SeqFirst { second } = stage {
                frame.stage = Stage::LastPremise(RuleId::Seq);
                if const { skips_assignments::<H>(INTERPRETS) }
                    && let Some((name, word)) = self.skipped(second)
                {
                    self.assign_last(name, word)?;
                    continue;
                }
                return Ok(Next::Premise(second));
            }
            self.machine.frames.pop();
            let Stage::LastPremise(rule) = stage else { break Frame { goal, stage } };
            self.conclude(goal, rule)?;
        };
        match stage {
            Stage::LoopBody => self.loop_again(goal),
            Stage::Iterations { count } => {
                self.report(&Conclusion { count, ..Conclusion::of(goal, RuleId::WhileTrue) });
                Ok(Next::Resume)
            }
            Stage::LocalBody => self.leave_local(goal),
            Stage::CallBody => self.leave_call(goal, None),
            Stage::Applying | Stage::Tail | Stage::Rounds { .. } if INTERPRETS => {
                let end = self.shared().resume_interpreted(Frame { goal, stage }, None)?;
                self.shared().follow(end)
            }
            _ => unreachable!("the other stages wait for a value"),
        }
    }

    #[inline(always)]
    fn assign(&mut self, goal: Goal, name: Name, value: Int) -> Transition {
        let old = self.machine.store.set(name, value);
        self.report_write(goal, Writer::Assignment, name, old.as_ref());
        self.conclude(goal, RuleId::Assign)
    }

    #[inline(always)]
    fn branch<const INTERPRETS: bool>(
        &mut self,
        goal: Goal,
        holds: bool,
        then: NodeId,
        otherwise: NodeId,
    ) -> Transition {
        let (rule, branch) = if holds { (RuleId::IfTrue, then) } else { (RuleId::IfFalse, otherwise) };
        self.last_premise::<INTERPRETS>(goal, rule, branch)
    }

    #[inline(always)]
    fn last_premise<const INTERPRETS: bool>(&mut self, goal: Goal, rule: RuleId, premise: NodeId) -> Transition {
        if const { skips_assignments::<H>(INTERPRETS) }
            && let Some((name, word)) = self.skipped(premise)
        {
            return self.assign_last(name, word);
        }
        self.open(goal, Stage::LastPremise(rule), premise)
    }

    /// Makes a skipped assignment that is a last premise, and concludes the goals that it ends. If one is a call,
    /// the value goes straight to the caller, since nobody will see the callee's store again.
    #[inline(always)]
    fn assign_last(&mut self, name: Name, word: i64) -> Transition {
        while let Some(&Frame { goal, stage }) = self.machine.frames.last() {
            match stage {
                Stage::LastPremise(_) => self.machine.frames.pop(),
                Stage::CallBody => {
                    self.machine.frames.pop();
                    return self.leave_call(goal, Some((name, word)));
                }
                _ => break,
            };
        }
        self.machine.store.set(name, Int::Small(word));
        Ok(Next::Resume)
    }

    /// Takes the steps of a premise that is a small assignment at once, so that its goal needs no frame for it.
    /// Returns what is to be assigned.
    #[inline(always)]
    fn skipped(&mut self, premise: NodeId) -> Option<(Name, i64)> {
        let Node::Assign(name, value) = self.program[premise] else { return None };
        let (word, steps) = self.machine.fast_path(self.program).number(value)?;
        let after =
            self.machine.steps + 1 + if self.expressions == Expressions::Conditions { 0 } else { u64::from(steps) };
        if after > self.pause_at {
            cold_path();
            return None;
        }
        self.machine.steps = after;
        Some((name, word))
    }

    #[inline(always)]
    fn iterate(&mut self, goal: Goal, holds: bool, body: NodeId) -> Transition {
        if holds { self.open(goal, Stage::LoopBody, body) } else { self.conclude(goal, RuleId::WhileFalse) }
    }

    /// Begins the last premise of `while-true`. The frame below an iteration, if it counts any, is its own loop's.
    #[inline(always)]
    fn loop_again(&mut self, goal: Goal) -> Transition {
        let (first, count) = match self.machine.frames.last_mut() {
            Some(Frame { goal: first, stage: Stage::Iterations { count } }) => {
                *count += 1;
                (*first, *count)
            }
            _ => {
                self.machine.frames.push(Frame { goal, stage: Stage::Iterations { count: 1 } });
                (goal, 1)
            }
        };
        let flow = self.observer.looped(self.machine, first, count);
        self.pause_on(flow);
        Ok(Next::Premise(goal.node))
    }

    #[inline(always)]
    fn fast_number(&mut self, expression: NodeId) -> Option<i64> {
        let found = self.machine.fast_path(self.program).number(expression);
        self.skip_steps(found)
    }

    #[inline(always)]
    fn fast_truth(&mut self, expression: NodeId) -> Option<bool> {
        let found = self.machine.fast_path(self.program).truth(expression);
        self.skip_steps(found)
    }

    /// Accepts a value from the fast path, unless a pause could fall among its steps.
    #[inline(always)]
    pub(super) fn skip_steps<T>(&mut self, found: Option<(T, u32)>) -> Option<T> {
        let Some((value, steps)) = found else {
            cold_path();
            return None;
        };
        if self.expressions != Expressions::Conditions {
            let after = self.machine.steps + u64::from(steps);
            if after > self.pause_at
                || self.observer.follows_expressions()
                || self.expressions == Expressions::Interpreted
            {
                cold_path();
                return None;
            }
            self.machine.steps = after;
        }
        Some(value)
    }
}

impl SharedExecution<'_> {
    /// Goes on with a statement whose first premise or side condition has this value.
    pub(super) fn with_first_value(&mut self, goal: Goal, value: Value) -> Transition {
        match (&self.program[goal.node], value) {
            (&Node::Assign(name, _), Value::Number(number)) => {
                self.check_memory(goal, &number)?;
                self.assign(goal, name, number)
            }
            (&Node::Local { name, body, .. }, Value::Number(number)) => {
                self.check_memory(goal, &number)?;
                self.enter_local(goal, name, number, body)
            }
            (&Node::If { then, otherwise, .. }, Value::Truth(holds)) => {
                self.branch::<true>(goal, holds, then, otherwise)
            }
            (&Node::While { body, .. }, Value::Truth(holds)) => self.iterate(goal, holds, body),
            _ => unreachable!("the parser has checked sorts"),
        }
    }

    pub(super) fn choose(&mut self, goal: Goal) -> Transition {
        let Node::Choice(left, right) = self.program[goal.node] else {
            unreachable!("only a choice waits with no frame")
        };
        let (rule, branch) = match self.decide(goal)? {
            Branch::Left => (RuleId::ChoiceLeft, left),
            Branch::Right => (RuleId::ChoiceRight, right),
        };
        self.open(goal, Stage::LastPremise(rule), branch)
    }

    /// Derives a statement's first value without the fast path: as a premise, or as a side condition.
    #[inline(never)]
    fn first_value(&mut self, goal: Goal, expression: NodeId) -> Transition {
        if self.expressions != Expressions::Conditions {
            return self.open(goal, Stage::FirstValue, expression);
        }
        let value = self.side_condition(goal, expression)?;
        self.with_first_value(goal, value)
    }

    pub(super) fn side_condition(&mut self, goal: Goal, expression: NodeId) -> Result<Value, Halt> {
        let mut subtask = Subtask::new(self.meter.progress, Activity::Step(goal.step));
        let evaluation = self.machine.restarted_in(self.machine.store()).evaluate(expression, &mut subtask);
        self.charge(evaluation.effort);
        evaluation.value.map_err(|fault| self.machine.fail(goal, fault.place, fault.cause))
    }
}
