//! The one kind of frame for any rule that is interpreted.

use super::hooks::SharedExecution;
use super::rule_stores::NeededStores;
use super::{Expressions, Halt, Next, Transition};
use crate::base::{Int, limits};
use crate::machine::interpreter::{Application, Datum, Evaluator, Slots};
use crate::machine::{Branch, Cause, Conclusion, Control, Frame, Goal, Inapplicable, Obstacle, Stage};
use crate::notation::{ComponentKind, ComponentValues, Extra, Value};
use crate::rules::compile::plan::{Base, Block, Operation, Plan};
use crate::syntax::{Constructor, NodeId, Sort, Term};

const MOST_SPARES: usize = 16;

/// What a block of a rule leads to.
pub(super) enum BlockEnd {
    Next(Next),
    /// An expression has concluded.
    Value(Value),
}

type Applied = Result<BlockEnd, Halt>;

impl SharedExecution<'_> {
    #[inline(never)]
    pub(super) fn begin_interpreted(&mut self, goal: Goal) -> Transition {
        let phrase = self.machine.built_phrase.take().unwrap_or(Term::Source(goal.node));
        let constructor = self.program.constructor(&phrase);
        let is_full = self.machine.applications.len() >= limits::OPEN_APPLICATIONS
            || self.machine.application_bytes > limits::APPLICATION_BYTES;
        let Some(mut application) = self.application_for(constructor).filter(|_| !is_full) else {
            let cause = if is_full { Cause::TooManyApplications } else { Cause::no_plan(constructor) };
            let halt = self.machine.fail(goal, goal.node, cause);
            return Err(self.set_fault_phrase(halt, &phrase));
        };
        let flow = self.observer.applying(self.machine, goal, &phrase);
        self.pause_on(flow);
        application.start(self.program, phrase, &self.machine.components);
        let end = self.run_block(goal, application)?;
        self.follow(end)
    }

    /// Takes over the core's innermost goal, a loop whose body has ended in a signal, since a file has cases for that.
    pub(super) fn interpret_loop(&mut self, goal: Goal) -> Transition {
        self.machine.frames.pop();
        let Some(mut application) = self.application_for(Constructor::While) else {
            return Err(self.machine.fail(goal, goal.node, Cause::TooManyRules));
        };
        application.start(self.program, goal.node.into(), &self.machine.components);
        application.skip_to_end_of_body();
        self.machine.application_bytes += application.slots.bytes;
        self.machine.applications.push(application);
        let end = self.resume_interpreted(Frame { goal, stage: Stage::Applying }, None)?;
        self.follow(end)
    }

    /// Goes on with the innermost application, whose premise has concluded.
    #[inline(never)]
    pub(super) fn resume_interpreted(&mut self, Frame { goal, stage }: Frame, value: Option<Value>) -> Applied {
        let mut application = self.take_application();
        if !matches!(stage, Stage::Applying) {
            return Ok(self.conclude_interpreted(goal, application, value, stage.iterations().unwrap_or(1)));
        }
        let Application { plan, slots, candidates, block, .. } = &mut *application;
        let premise = &plan.compiled_rules[candidates.trailing_zeros() as usize].blocks[*block - 1];
        let result = premise.result().expect("a premise was under way");
        match value {
            Some(value) => slots.put(result, Datum::Term(value.into())),
            None if !premise.is_for_a_statement() => {
                slots.put(result, self.machine.components.signal.take().map_or(Datum::Empty, Datum::Term))
            }
            None if premise.next.base == Base::Zero => {
                slots.put(result, Datum::Store(self.pop_caller()));
                self.observer.switched(self.machine);
            }
            None => slots.live = Some(result),
        }
        if !premise.outputs.is_empty() || !plan.inputs.is_empty() {
            self.take_outputs(plan, premise, slots);
        }
        self.run_block(goal, application)
    }

    /// Moves a premise's further outputs to their slots, and gives the machine the goal's own components again.
    fn take_outputs(&mut self, plan: &Plan, premise: &Block, slots: &mut Slots) {
        let ComponentValues { values, signal } = &mut self.machine.components;
        for &(extra, slot) in &premise.outputs {
            let normal = || self.machine.semantics.rules.course.signature.normal.clone();
            match extra.component() {
                Some(index) => slots.put(slot, Datum::Term(values[index].clone())),
                None if extra == Extra::Signal => {
                    slots.data[slot as usize] = signal.take().or_else(normal).map_or(Datum::Empty, Datum::Term)
                }
                None => slots.live = Some(slot),
            }
        }
        let components = &self.machine.semantics.rules.course.signature.components;
        for &(input, slot) in &plan.inputs {
            if let Some((index, value)) = input.component().zip(slots.term(slot))
                && components[index].kind == ComponentKind::Context
            {
                values[index] = value.clone();
            }
        }
    }

    /// Gives the machine the further inputs of a premise, or the further outputs of a conclusion.
    fn give_extras(&mut self, extras: &[(Extra, Term)], slots: &Slots) {
        let (machine, signature) = (&mut self.machine.components, &self.machine.semantics.rules.course.signature);
        for (extra, value) in extras.iter().filter_map(|(extra, term)| Some((extra, slots.leaf(term)?))) {
            match extra.component() {
                Some(index) => machine.values[index] = value.clone(),
                None => machine.signal = signature.is_a_signal(value).then(|| value.clone()),
            }
        }
    }

    /// Gives each `any n` of the block an integer. Each choice takes the next of the range, or passes it over.
    fn choose_integers(&mut self, goal: Goal, application: &mut Application) -> Result<(), Halt> {
        let range = self.machine.semantics.range();
        while let Some(slot) = application.unchosen() {
            self.machine.has_chosen_integer = true;
            while application.rank + 1 < range.len() && self.decide(goal)? == Branch::Right {
                application.rank += 1;
            }
            let integer = Int::Small(range.value(std::mem::take(&mut application.rank)));
            application.slots.put(slot, Datum::Term(Term::Number(integer)));
        }
        Ok(())
    }

    /// Goes on with the innermost application, whose choice is now decided.
    pub(super) fn resume_choice(&mut self, goal: Goal) -> Transition {
        self.machine.frames.pop();
        let application = self.take_application();
        let end = self.run_block(goal, application)?;
        self.follow(end)
    }

    pub(super) fn follow(&mut self, end: BlockEnd) -> Transition {
        match end {
            BlockEnd::Next(next) => Ok(next),
            BlockEnd::Value(value) => self.resume_with(value),
        }
    }

    fn application_for(&mut self, constructor: Constructor) -> Option<Box<Application>> {
        match self.spare_applications.iter().rposition(|spare| spare.plan.constructor == constructor) {
            Some(index) => Some(self.spare_applications.swap_remove(index)),
            None => Some(Box::new(Application::new(self.machine.semantics.rules.plan(constructor)?))),
        }
    }

    fn take_application(&mut self) -> Box<Application> {
        let application = self.machine.applications.pop().expect("such a frame has its application");
        self.machine.application_bytes -= application.slots.bytes;
        application
    }

    fn suspend(&mut self, goal: Goal, stage: Stage, application: Box<Application>) {
        self.machine.application_bytes += application.slots.bytes;
        self.machine.applications.push(application);
        self.machine.frames.push(Frame { goal, stage });
    }

    fn recycle(&mut self, mut application: Box<Application>) {
        if self.spare_applications.len() < MOST_SPARES {
            application.clear();
            self.spare_applications.push(application);
        }
    }

    /// Records the phrase of the goal that has failed.
    #[cold]
    fn set_fault_phrase(&mut self, halt: Halt, phrase: &Term) -> Halt {
        if let Control::Stopped(fault) = &mut self.machine.control {
            fault.phrase = phrase.clone();
        }
        halt
    }

    /// Runs one block: its checks, a choice if the rules that are left disagree, and their instruction.
    fn run_block(&mut self, goal: Goal, mut application: Box<Application>) -> Applied {
        if application.plan.chooses_integers
            && let Err(halt) = self.choose_integers(goal, &mut application)
        {
            self.suspend(goal, Stage::Applying, application);
            return Err(halt);
        }
        if !application.candidates.is_power_of_two()
            || !application.compiled().blocks[application.block].checks.is_empty()
        {
            self.narrow(goal, &mut application).map_err(|halt| self.set_fault_phrase(halt, application.phrase()))?;
        }
        while let group = application.preferred_group()
            && group != application.candidates
        {
            match self.decide(goal) {
                Ok(Branch::Left) => application.candidates = group,
                Ok(Branch::Right) => application.candidates &= !group,
                Err(halt) => {
                    self.suspend(goal, Stage::Applying, application);
                    return Err(halt);
                }
            }
        }
        let (block, live) = (application.block, application.slots.live);
        let (mut is_settled, mut needed) = (true, NeededStores { live: false, base: false });
        for compiled in application.compiled_rules() {
            let Block { next, is_tail, .. } = &compiled.blocks[block];
            is_settled &= *is_tail || matches!(next.operation, Operation::Conclude(_));
            needed.live |= live.is_some_and(|live| compiled.needs_after(live, block));
            needed.base |= matches!(next.base, Base::Slot(base) if compiled.needs_after(base, block));
        }
        if is_settled {
            needed.live = false;
            application.candidates &= application.candidates.wrapping_neg();
        }
        if self.reports_conclusions && application.candidates.is_power_of_two() {
            let flow = self.observer.applied(self.machine, goal, &application);
            self.pause_on(flow);
        }
        self.prepare_store(goal, &mut application, needed)
            .map_err(|halt| self.set_fault_phrase(halt, application.phrase()))?;
        let constructor = application.plan.constructor;
        let has_outputs = !application.compiled().blocks[block].outputs.is_empty();
        let (next, slots) = application.instruction();
        let is_plain = next.extras.is_empty() && !has_outputs;
        if !next.extras.is_empty() {
            self.give_extras(&next.extras, slots);
        }
        match &next.operation {
            Operation::Conclude(result) => {
                let result = result.as_ref().and_then(|result| slots.leaf(result));
                let value = result.and_then(|result| Value::of(self.program, result));
                if value.is_none() && result.is_some() {
                    self.machine.components.signal = result.cloned();
                }
                if let Constructor::Production(production) = constructor
                    && let Some(effect) = production.effect()
                {
                    self.take_effect(goal, production, effect, &application)
                        .map_err(|halt| self.set_fault_phrase(halt, application.phrase()))?;
                }
                Ok(self.conclude_interpreted(goal, application, value, 1))
            }
            &Operation::Derive { ref phrase, sort, result }
                if sort.is_expression()
                    && !is_settled
                    && is_plain
                    && let Some(value) = self.fast_value(slots.leaf(phrase), sort) =>
            {
                slots.data[result as usize] = Datum::Term(value);
                application.block += 1;
                self.run_block(goal, application)
            }
            Operation::Derive { phrase, .. } => {
                const NODE_BYTES: usize = 128;
                slots.bytes += NODE_BYTES * phrase.app_size() as usize;
                let phrase = slots.phrase(phrase);
                if let Err(cause) = Cause::limit_phrase(&phrase) {
                    let halt = self.machine.fail(goal, goal.node, cause);
                    return Err(self.set_fault_phrase(halt, application.phrase()));
                }
                application.block += 1;
                Ok(BlockEnd::Next(Next::Premise(self.open_premise(goal, application, phrase, is_settled))))
            }
        }
    }

    /// The value of a premise that is a small expression of the source, whose steps are then taken at once.
    #[inline]
    fn fast_value(&mut self, phrase: Option<&Term>, sort: Sort) -> Option<Term> {
        let (Some(&Term::Source(id)), Expressions::Core) = (phrase, self.expressions) else { return None };
        let found = self.machine.fast_path(self.program).term(id, sort);
        self.skip_steps(found)
    }

    fn narrow(&mut self, goal: Goal, application: &mut Application) -> Result<(), Halt> {
        let mut evaluator = Evaluator::new(self.machine, goal.node, self.meter.progress);
        let narrowed = application.narrow(&mut evaluator);
        let Evaluator { cost, has_gone_below_zero, .. } = evaluator;
        self.charge(cost);
        if has_gone_below_zero {
            self.note_below_zero(goal.node);
        }
        narrowed.map_err(|(place, cause, unmet)| {
            let halt = self.machine.fail(goal, place, cause);
            let signature = &self.machine.semantics.rules.course.signature;
            if let Control::Stopped(fault) = &mut self.machine.control {
                let signal = |unmet: &Inapplicable| {
                    if let Obstacle::OtherValue(value) = &unmet.obstacle
                        && signature.is_a_signal(value)
                    {
                        value.as_data()
                    } else {
                        None
                    }
                };
                (fault.unhandled_signal, fault.unmet) = (unmet.iter().find_map(signal), unmet);
            }
            halt
        })
    }

    /// Suspends the application, and returns the premise's node. A built phrase has that of the goal that built it.
    fn open_premise(&mut self, goal: Goal, mut application: Box<Application>, phrase: Term, is_tail: bool) -> NodeId {
        let node = if let Term::Source(node) = phrase { node } else { goal.node };
        // A loop that the interpreter has taken over stays with it, so that its rounds share one frame.
        let is_taken_over = self.machine.options.has_loop_cases && is_tail && node == goal.node;
        let round = if is_tail && self.is_a_later_round(&phrase, &application) {
            self.recycle(application);
            Some(0)
        } else {
            if is_tail && application.slots.has_stores {
                application.slots.drop_stores();
            }
            self.suspend(goal, if is_tail { Stage::Tail } else { Stage::Applying }, application);
            is_tail.then(|| self.round_begun_by(node, &phrase)).flatten()
        };
        self.machine.built_phrase = Some(phrase).filter(|phrase| is_taken_over || !matches!(phrase, Term::Source(_)));
        round.into_iter().for_each(|inner| self.begin_round(inner));
        node
    }

    /// Whether a tail is its own goal again, and the frame below counts that goal's rounds. It then needs no frame.
    #[inline]
    fn is_a_later_round(&self, phrase: &Term, application: &Application) -> bool {
        let (&Term::Source(id), &Term::Source(own)) = (phrase, application.phrase()) else { return false };
        id == own
            && matches!(self.machine.frames.last(), Some(Frame { goal, stage: Stage::Rounds { .. } }) if goal.node == id)
            && self
                .machine
                .applications
                .last()
                .is_some_and(|first| matches!(*first.phrase(), Term::Source(first) if first == id))
    }

    /// The number of open tails inside the one that the next goal repeats, if it repeats one.
    fn round_begun_by(&self, node: NodeId, phrase: &Term) -> Option<usize> {
        let constructor = self.program.constructor(phrase);
        let tails =
            self.machine.frames.iter().take(limits::ROUND_TAILS).take_while(|frame| frame.stage.is_interpreted_tail());
        let recurs = |(frame, application): &(&Frame, &Application)| {
            // A smaller phrase may just be a part of the open one.
            frame.goal.node == node
                && application.plan.constructor == constructor
                && application.phrase().app_size() <= phrase.app_size()
        };
        tails
            .zip(self.machine.applications.iter().map(Box::as_ref))
            .enumerate()
            .filter(|(_, tail)| recurs(tail))
            .last()
            .map(|(inner, _)| inner)
    }

    /// Drops the `inner` tails. They all conclude with the outermost, so a loop needs one frame.
    fn begin_round(&mut self, inner: usize) {
        for _ in 0..inner {
            self.machine.frames.pop();
            let application = self.take_application();
            self.recycle(application);
        }
        let Some(frame) = self.machine.frames.last_mut() else { return };
        let (first, count) = (frame.goal, frame.stage.iterations().unwrap_or(0) + 1);
        frame.stage = Stage::Rounds { count };
        let flow = self.observer.looped(self.machine, first, count);
        self.pause_on(flow);
    }

    fn conclude_interpreted(
        &mut self,
        goal: Goal,
        application: Box<Application>,
        value: Option<Value>,
        count: u64,
    ) -> BlockEnd {
        let conclusion = Conclusion::of(goal, application.compiled().rule.id);
        self.report(&Conclusion { value: value.as_ref(), count, application: Some(&application), ..conclusion });
        self.recycle(application);
        value.map_or(BlockEnd::Next(Next::Resume), BlockEnd::Value)
    }
}
