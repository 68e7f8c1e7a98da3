//! The store that an interpreted rule gives a premise, or concludes with.

use super::Halt;
use super::hooks::SharedExecution;
use crate::base::{Int, limits};
use crate::machine::interpreter::{Application, Datum, Slots};
use crate::machine::{Cause, Goal, Store, Writer};
use crate::rules::Unset;
use crate::rules::compile::plan::{Base, Operation};
use crate::syntax::{Constructor, Term};

impl SharedExecution<'_> {
    /// Makes the machine's store the one that the instruction starts or ends in.
    pub(super) fn prepare_store(
        &mut self,
        goal: Goal,
        application: &mut Application,
        needed: NeededStores,
    ) -> Result<(), Halt> {
        let (next, slots) = application.instruction();
        let is_live = slots.live.is_some_and(|live| next.base == Base::Slot(live));
        let is_changed = !next.updates.is_empty()
            || matches!(next.operation, Operation::Derive { sort, .. } if !sort.is_expression() || self.machine.rules().course.signature.expressions_change_store);
        if is_live && next.updates.is_empty() && !(is_changed && needed.live) {
            slots.live.take_if(|_| is_changed);
            return Ok(());
        }
        self.change_store(goal, application, needed)
    }

    #[inline(never)]
    fn change_store(&mut self, goal: Goal, application: &mut Application, needed: NeededStores) -> Result<(), Halt> {
        let (program, constructor) = (self.program, application.plan.constructor);
        let (next, slots) = application.instruction();
        let update = |slots: &Slots, (name, value): &(Term, Term)| {
            (
                slots.name(name).expect("a run knows each name"),
                slots.leaf(value).and_then(|value| program.numeral(value)).cloned(),
            )
        };
        if next.base == Base::Zero {
            let mut callee = self.spare_stores.pop().unwrap_or_default();
            callee.apply(next.updates.iter().map(|pair| update(slots, pair)));
            return self.push_caller(goal, callee, next.updates.iter().filter_map(|(name, _)| slots.name(name)));
        }
        let is_live = slots.live.is_some_and(|live| next.base == Base::Slot(live));
        if let Some(live) = slots.live.take().filter(|_| needed.live) {
            slots.put(live, Datum::Store(self.machine.store.clone()));
        }
        if !is_live {
            let kept = match next.base {
                Base::Slot(slot) if needed.base => slots.data[slot as usize].clone(),
                Base::Slot(slot) => std::mem::take(&mut slots.data[slot as usize]),
                Base::Empty | Base::Zero => Datum::Empty,
            };
            self.switch_store(goal, if let Datum::Store(store) = kept { store } else { Box::default() });
        }
        let is_return = matches!((constructor, &next.operation), (Constructor::Call { .. }, Operation::Conclude(_)));
        let writer = if is_return { Writer::Return } else { Writer::Rule };
        for (name, value) in next.updates.iter().map(|pair| update(slots, pair)) {
            self.check_memory(goal, value.as_ref().unwrap_or(&Int::ZERO))?;
            let old = match value {
                Some(value) => self.machine.store.set(name, value),
                None => self.machine.store.put(name, None),
            };
            if old.is_none() && self.machine.store.len() > limits::CELLS {
                return Err(self.machine.fail(goal, goal.node, Cause::TooManyCells));
            }
            self.report_write(goal, writer, name, old.as_ref());
        }
        Ok(())
    }

    fn switch_store(&mut self, goal: Goal, store: Box<Store>) {
        let old = std::mem::replace(&mut self.machine.store, store);
        self.observer.switched(self.machine);
        if self.observer.follows_writes() {
            for name in old.changed_names(&self.machine.store, Unset::Error) {
                self.report_write(goal, Writer::Rule, name, old.get(name));
            }
        }
    }
}

/// Which stores a later block needs again.
#[derive(Clone, Copy)]
pub(super) struct NeededStores {
    pub live: bool,
    pub base: bool,
}
