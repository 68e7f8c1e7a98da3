//! The rules that hide part of the store and bring it back: locals and calls.

use super::{Halt, Run, Transition};
use crate::integer::Int;
use crate::limits;
use crate::semantics::{Cause, Goal, Observer, Rule, Scope, Stage, Store, Value, Write, Writer};
use crate::syntax::{Call, Name, Node, NodeId};

impl<O: Observer> Run<'_, O> {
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
        self.conclude(goal, Rule::Local)
    }

    /// Puts the values of a call's arguments on the operand stack, from `first` on, and makes the call.
    pub(super) fn arguments_from(&mut self, goal: Goal, call: &Call, first: usize) -> Transition {
        if self.machine.open_calls >= limits::OPEN_CALLS {
            return Err(self.fail(goal, goal.node, Cause::TooManyCalls));
        }
        for (index, &argument) in call.values.iter().enumerate().skip(first) {
            let value = match self.quick_number(argument) {
                Some(word) => Value::Number(Int::Small(word)),
                None if self.derives_expressions => {
                    return self.open(goal, Stage::Argument { index: index as u32 }, argument);
                }
                None => self.side_condition(goal, argument)?,
            };
            self.machine.operands.push(value);
        }
        self.check_room(goal, &Int::ZERO)?;
        self.enter_call(goal, call)
    }

    fn enter_call(&mut self, goal: Goal, call: &Call) -> Transition {
        let procedure = &self.program.procedures[call.procedure];
        let mut callee = Store::default();
        for &parameter in procedure.values.iter().rev() {
            let Some(Value::Number(value)) = self.machine.operands.pop() else {
                unreachable!("each argument has left its value");
            };
            callee.put(parameter, Some(value));
        }
        for (&parameter, &argument) in procedure.variables.iter().zip(&call.variables) {
            callee.put(parameter, Some(value_or_zero(&self.machine.store, argument)));
        }
        let caller = std::mem::replace(&mut self.machine.store, callee);
        self.machine.hidden_bytes += caller.integer_bytes();
        self.machine.open_calls += 1;
        self.machine.scopes.push(Scope::Caller { goal, store: caller });
        for &name in procedure.values.iter().chain(&procedure.variables) {
            let Some(Scope::Caller { store: caller, .. }) = self.machine.scopes.last() else { break };
            let write = Write { name, old: caller.get(name), goal, writer: Writer::Parameter };
            let flow = self.observer.wrote(self.machine, &write);
            self.heed(flow);
        }
        let flow = self.observer.called(self.machine);
        self.heed(flow);
        self.open(goal, Stage::CallBody, procedure.body)
    }

    pub(super) fn leave_call(&mut self, goal: Goal) -> Transition {
        let (Node::Call(call), Some(Scope::Caller { store: caller, .. })) =
            (&self.program[goal.node], self.machine.scopes.pop())
        else {
            unreachable!("a `CallBody` frame has its call and its scope");
        };
        self.machine.hidden_bytes -= caller.integer_bytes();
        self.machine.open_calls -= 1;
        let callee = std::mem::replace(&mut self.machine.store, caller);
        for (&parameter, &argument) in self.program.procedures[call.procedure].variables.iter().zip(&call.variables) {
            let old = self.machine.store.set(argument, value_or_zero(&callee, parameter));
            self.report_write(goal, Writer::Return, argument, old.as_ref());
        }
        self.conclude(goal, Rule::Call)
    }

    /// Each integer has a limit of its own, but many variables or calls could still exhaust memory.
    #[inline]
    pub(super) fn check_room(&mut self, goal: Goal, incoming: &Int) -> Result<(), Halt> {
        let held = self.machine.hidden_bytes + self.machine.store.integer_bytes() + incoming.heap_bytes();
        if held > limits::HELD_INTEGER_BYTES { Err(self.fail(goal, goal.node, Cause::TooMuchHeld)) } else { Ok(()) }
    }
}

fn value_or_zero(store: &Store, name: Name) -> Int {
    store.get(name).cloned().unwrap_or(Int::ZERO)
}
