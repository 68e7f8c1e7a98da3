//! The rules that hide part of the store and bring it back: locals and calls.

use super::hooks::{Dispatch, SharedExecution};
use super::{Execution, Expressions, Halt, Transition};
use crate::base::{Int, Name, limits};
use crate::machine::{Cause, Goal, Scope, Stage, Store, Write, Writer};
use crate::notation::{RuleId, Value};
use crate::syntax::{Call, Link, Node, NodeId};

impl<'a, H: Dispatch + ?Sized + 'a> Execution<'a, H> {
    pub(super) fn enter_local(&mut self, goal: Goal, name: Name, value: Int, body: NodeId) -> Transition {
        let hidden = self.machine.store.set(name, value);
        self.machine.hidden_bytes += hidden.as_ref().map_or(0, Int::heap_bytes);
        self.machine.scopes.push(Scope::Local { goal, name, hidden: hidden.clone() });
        self.report_write(goal, Writer::Local, name, hidden.as_ref());
        self.open(goal, Stage::LocalBody, body)
    }

    pub(super) fn leave_local(&mut self, goal: Goal) -> Transition {
        let Some(Scope::Local { name, hidden, .. }) = self.machine.scopes.pop() else {
            unreachable!("a `LocalBody` frame has its scope");
        };
        self.machine.hidden_bytes -= hidden.as_ref().map_or(0, Int::heap_bytes);
        let old = self.machine.store.put(name, hidden);
        self.report_write(goal, Writer::Restore, name, old.as_ref());
        self.conclude(goal, RuleId::Local)
    }

    /// The callee's store with its value parameters set, if they can all be found by the fast path.
    #[inline(always)]
    pub(super) fn fast_arguments(&mut self, call: &Call) -> Option<Box<Store>> {
        let (mut callee, mut steps) = (self.spare_stores.pop().unwrap_or_default(), 0);
        for &(parameter, argument) in &call.link.values {
            let (word, size) = self.machine.fast_path(self.program).number(argument)?;
            callee.set(parameter, Int::Small(word));
            steps += size;
        }
        self.skip_steps(Some((callee, steps)))
    }

    #[inline(always)]
    pub(super) fn enter_call(&mut self, goal: Goal, call: &Call, mut callee: Box<Store>) -> Transition {
        let Link { body, values, variables, .. } = &call.link;
        for &(parameter, argument) in variables {
            callee.copy(parameter, self.machine.store.get(argument));
        }
        self.push_caller(
            goal,
            callee,
            values.iter().map(|&(name, _)| name).chain(variables.iter().map(|&(name, _)| name)),
        )?;
        self.open(goal, Stage::CallBody, *body)
    }

    /// Hides the machine's store behind the callee's.
    #[inline(always)]
    pub(super) fn push_caller(
        &mut self,
        goal: Goal,
        callee: Box<Store>,
        parameters: impl Iterator<Item = Name>,
    ) -> Result<(), Halt> {
        if self.machine.open_calls() >= limits::OPEN_CALLS {
            return Err(self.machine.fail(goal, goal.node, Cause::TooManyCalls));
        }
        self.check_memory(goal, &Int::ZERO)?;
        let caller = std::mem::replace(&mut self.machine.store, callee);
        self.machine.hidden_bytes += caller.integer_bytes();
        self.machine.open_calls += 1;
        self.machine.scopes.push_with(|| Scope::Caller { goal, store: caller });
        let mut flow = self.observer.called(self.machine);
        if self.observer.follows_writes()
            && let Some(Scope::Caller { store: caller, .. }) = self.machine.scopes.last()
        {
            for name in parameters {
                let write = Write { name, old: caller.get(name), goal, writer: Writer::Parameter };
                flow = flow.or(self.observer.wrote(self.machine, &write));
            }
        }
        self.pause_on(flow);
        Ok(())
    }

    /// Brings the caller's store back. Returns the callee's.
    #[inline(always)]
    pub(super) fn pop_caller(&mut self) -> Box<Store> {
        let callee = match self.machine.scopes.pop() {
            Some(Scope::Caller { store: caller, .. }) => std::mem::replace(&mut self.machine.store, caller),
            _ => unreachable!("a call has its scope"),
        };
        self.machine.hidden_bytes -= self.machine.store.integer_bytes();
        self.machine.open_calls -= 1;
        callee
    }

    /// Concludes a call. `unwritten` is an assignment that ends the body, and that the callee's store lacks.
    #[inline(always)]
    pub(super) fn leave_call(&mut self, goal: Goal, unwritten: Option<(Name, i64)>) -> Transition {
        let Node::Call(call) = &self.program[goal.node] else { unreachable!("a `CallBody` frame is a call's") };
        let callee = self.pop_caller();
        for &(parameter, argument) in &call.link.variables {
            let old = match unwritten {
                Some((name, word)) if name == parameter => self.machine.store.set(argument, Int::Small(word)),
                _ => self.machine.store.copy(argument, callee.get(parameter)),
            };
            self.report_write(goal, Writer::Return, argument, old.as_ref());
        }
        if let Some(spare) = callee.recycled() {
            self.spare_stores.push(spare);
        }
        self.conclude(goal, RuleId::Call)
    }

    /// Limits the integers that a run holds in all, since many variables or calls could exhaust memory.
    #[inline]
    pub(super) fn check_memory(&mut self, goal: Goal, incoming: &Int) -> Result<(), Halt> {
        let held = self.machine.hidden_bytes + self.machine.store.integer_bytes() + incoming.heap_bytes();
        if held > limits::HELD_INTEGER_BYTES {
            Err(self.machine.fail(goal, goal.node, Cause::TooMuchHeld))
        } else {
            Ok(())
        }
    }
}

impl SharedExecution<'_> {
    /// Derives a call's arguments from number `first` on; the earlier ones are on the operand stack.
    #[inline(never)]
    pub(super) fn arguments_from(&mut self, goal: Goal, call: &Call, first: usize) -> Transition {
        for (index, &argument) in call.values.iter().enumerate().skip(first) {
            if self.expressions != Expressions::Conditions {
                return self.open(goal, Stage::Argument { index: index as u32 }, argument);
            }
            let value = self.side_condition(goal, argument)?;
            self.machine.operands.push(value);
        }
        let mut callee = self.spare_stores.pop().unwrap_or_default();
        for &(parameter, _) in call.link.values.iter().rev() {
            let Some(Value::Number(value)) = self.machine.operands.pop() else {
                unreachable!("each argument has left its value");
            };
            callee.set(parameter, value);
        }
        self.enter_call(goal, call, callee)
    }
}
