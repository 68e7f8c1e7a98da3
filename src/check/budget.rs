//! The work and the memory that one file may take, whatever spends them.
//!
//! It counts steps and not seconds, so a file gets the same mark on every machine.

use std::cell::{Cell, OnceCell, RefCell};

use crate::base::words::thousands;
use crate::base::{Activity, Cost, Diagnostic, Flow, Progress, Severity, Source, Span, limits};
use crate::machine::{Cause, SLICE};
use crate::notation::Object;
use crate::syntax::{Program, Term};

/// What is left for one file. Once it has stopped, every answer that is worked out under it is void.
pub struct Budget<'a> {
    progress: RefCell<&'a mut dyn Progress>,
    most_steps: u64,
    spent: Cell<Cost>,
    /// The part of the text that is being worked on.
    place: Cell<Span>,
    stop: OnceCell<Diagnostic>,
}

impl<'a> Budget<'a> {
    pub fn of(source: &Source, progress: &'a mut dyn Progress) -> Budget<'a> {
        let most_steps = limits::BUDGET_STEPS + limits::BUDGET_STEPS_PER_BYTE * source.text().len() as u64;
        let (spent, place, stop) = Default::default();
        Budget { progress: RefCell::new(progress), most_steps, spent, place, stop }
    }

    /// What is spent from now on is spent on this part of the text.
    pub fn move_to(&self, place: Span) {
        self.place.set(place);
    }

    /// Returns whether the work may be done.
    pub fn allows(&self, cost: Cost) -> bool {
        let before = self.spent.get();
        let spent = before + cost;
        self.spent.set(spent);
        if spent.steps > self.most_steps {
            self.stop_with(|| used_up(format!("{} steps of work", thousands(self.most_steps))));
        } else if spent.bytes > limits::BUDGET_BYTES as u64 {
            self.stop_with(|| used_up(format!("{} MiB of integers and stores", thousands(limits::BUDGET_BYTES >> 20))));
        } else if spent.steps / SLICE > before.steps / SLICE {
            self.listen();
        }
        self.goes_on()
    }

    pub fn goes_on(&self) -> bool {
        self.stop.get().is_none()
    }

    /// Stops at a limit that is not the budget's own. The first reason to stop is the one that counts.
    pub fn stop_at(&self, limit: Cause) {
        self.stop_with(|| limit.limit_diagnostic().0);
    }

    pub fn stop_with(&self, reason: impl FnOnce() -> Diagnostic) {
        self.stop.get_or_init(|| reason().at(self.place.get(), "marking stopped here"));
    }

    /// Does work that only makes a message better. It gets a small part of the budget, and gives `None` past that.
    pub fn for_a_hint<T>(&self, work: impl FnOnce(&Budget) -> Option<T>) -> Option<T> {
        const MOST_STEPS: u64 = 1_000_000;
        let ((spent, place, stop), mut progress) = (Default::default(), self);
        let part = Budget { progress: RefCell::new(&mut progress), most_steps: MOST_STEPS, spent, place, stop };
        let hint = work(&part).filter(|_| part.goes_on());
        self.allows(Cost::steps(part.spent.get().steps.min(MOST_STEPS)));
        hint
    }

    /// The limit or the interrupt that has stopped it.
    pub fn reason_to_stop(&self) -> Option<Diagnostic> {
        self.stop.get().cloned()
    }

    /// The same as [`Program::equal_up_to_grouping`], but charged to the budget.
    pub fn equal_up_to_grouping(&self, program: &Program, first: &Term, second: &Term) -> bool {
        first == second
            || (self.allows(Cost::steps(u64::from(first.app_size() + second.app_size())))
                && program.size_of(first) == program.size_of(second)
                && self.allows(Cost::steps(program.steps_to_compare(first, second)))
                && program.equal_up_to_grouping(first, second))
    }

    /// Whether two parts of judgments can be the same, counted. An unknown one can be any.
    pub fn agree<S, R>(
        &self,
        program: &Program,
        first: &Object<S>,
        second: &Object<R>,
        is_same_store: impl FnOnce(&S, &R) -> bool,
    ) -> bool {
        match (first, second) {
            (Object::Phrase(first), Object::Phrase(second)) => self.equal_up_to_grouping(program, second, first),
            (Object::Store(first), Object::Store(second)) => is_same_store(first, second),
            (Object::Value(first), Object::Value(second)) => first == second,
            _ => !first.is_known() || !second.is_known(),
        }
    }

    fn listen(&self) {
        if self.goes_on() && self.progress.borrow_mut().poll(Activity::Marking) == Flow::Pause {
            self.stop_with(|| Diagnostic::new(Severity::Interrupted, "this was not marked"));
        }
    }
}

fn used_up(what: String) -> Diagnostic {
    Diagnostic::new(Severity::Limit, format!("marking this file takes more than its budget of {what}"))
        .help("this is no verdict: what it says may be right or wrong")
}

impl Progress for &Budget<'_> {
    fn poll(&mut self, _: Activity) -> Flow {
        self.listen();
        Flow::pause_if(!self.goes_on())
    }

    fn spend(&mut self, cost: Cost) -> Flow {
        Flow::pause_if(!self.allows(cost))
    }
}
