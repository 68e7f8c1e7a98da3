//! The machine's transitions: the rules, read from conclusion to premises.
//!
//! A step *begins* a goal. That either opens a frame and names the first premise, or concludes at
//! once. A conclusion *resumes* the innermost frame, which names its next premise or concludes in
//! its turn. The step is over when some premise has been named.

mod expressions;
mod scopes;
mod statements;
mod written;

pub(super) use expressions::arithmetic;

use super::{
    Application, Branch, Cause, Choices, Conclusion, Control, Fault, Flow, Frame, Goal, Machine, Observer, Stage,
};
use super::{Progress, Pulse, SLICE, Store, Write, Writer};
use crate::integer::Int;
use crate::rules::Rule;
use crate::syntax::{Head, Name, NodeId, Program};

/// The machine's control says why it cannot go on.
struct Halt;

/// What a transition leads to.
enum Next {
    Premise(NodeId),
    /// A statement has concluded with the machine's store.
    Resume,
}

type Transition = Result<Next, Halt>;

/// A machine while it runs.
pub struct Run<'a, O> {
    machine: &'a mut Machine,
    program: &'a Program,
    choices: &'a Choices,
    observer: &'a mut O,
    pulse: &'a mut dyn Pulse,
    /// The cost of the work on large integers since `pulse` was last asked.
    unreported: u64,
    /// The run returns at the first goal with this many steps done. It only ever comes nearer.
    horizon: u64,
    flow: Flow,
    derives_expressions: bool,
    /// Without any, each goal is one for the core's own transitions.
    has_written_rules: bool,
    #[expect(clippy::vec_box, reason = "the boxes are what is reused")]
    spare_applications: Vec<Box<Application>>,
    /// Empty stores from finished calls, for the next ones.
    #[expect(clippy::vec_box, reason = "the boxes are what is reused")]
    spares: Vec<Box<Store>>,
}

impl<'a, O: Observer> Run<'a, O> {
    pub fn new(
        machine: &'a mut Machine,
        program: &'a Program,
        until: u64,
        choices: &'a Choices,
        observer: &'a mut O,
        pulse: &'a mut dyn Pulse,
    ) -> Self {
        let (derives_expressions, has_written_rules) =
            (machine.switches.derives_expressions, machine.has_written_rules());
        Run {
            machine,
            program,
            choices,
            observer,
            pulse,
            unreported: 0,
            horizon: until,
            flow: Flow::Continue,
            derives_expressions,
            has_written_rules,
            spare_applications: Vec::new(),
            spares: Vec::new(),
        }
    }

    pub fn go(mut self) -> Flow {
        if let Control::Choosing(goal) = self.machine.control {
            self.finish_step(goal);
        }
        let Control::At(mut node) = self.machine.control else { return self.flow };
        while self.machine.steps < self.horizon {
            match self.step(node) {
                Ok(next) => node = next,
                Err(Halt) => return self.flow,
            }
            let flow = self.observer.arrived(self.machine, node);
            self.heed(flow);
        }
        self.machine.control = Control::At(node);
        self.flow
    }

    #[inline(always)]
    fn step(&mut self, node: NodeId) -> Result<NodeId, Halt> {
        self.machine.steps += 1;
        let goal = Goal { step: self.machine.steps, node };
        let is_written = self.has_written_rules && self.machine.follows_written_rules(node);
        let next = if is_written { self.begin_written(goal)? } else { self.begin(goal)? };
        self.next_premise(next)
    }

    /// The step that has waited for a choice.
    #[inline(never)]
    fn finish_step(&mut self, goal: Goal) {
        let is_written = self.machine.frames.last().is_some_and(|frame| frame.goal == goal);
        let next = if is_written { self.resume_choice(goal) } else { self.choose(goal) };
        if let Ok(node) = next.and_then(|next| self.next_premise(next)) {
            self.machine.control = Control::At(node);
        }
    }

    /// The branch of a choice that `goal` has.
    fn decide(&mut self, goal: Goal) -> Result<Branch, Halt> {
        let Some(branch) = self.choices.answer(self.machine.choices_made) else {
            self.machine.control = Control::Choosing(goal);
            return Err(Halt);
        };
        self.machine.choices_made += 1;
        self.machine.last_choice = Some(Goal { step: self.machine.steps, ..goal });
        Ok(branch)
    }

    /// Whether an expression has a derivation other than the core's.
    #[inline(always)]
    fn has_own_expressions(&self) -> bool {
        self.has_written_rules && self.machine.switches.replaced.contains(Head::Num)
    }

    #[inline(always)]
    fn next_premise(&mut self, mut next: Next) -> Result<NodeId, Halt> {
        loop {
            match next {
                Next::Premise(premise) => return Ok(premise),
                Next::Resume => next = self.resume()?,
            }
        }
    }

    #[inline(always)]
    fn heed(&mut self, flow: Flow) {
        if flow == Flow::Pause {
            (self.flow, self.horizon) = (flow, 0);
        }
    }

    /// Counts work that takes more time than its steps show.
    fn charge(&mut self, cost: u64) {
        self.machine.surcharge += cost;
        self.horizon = self.horizon.saturating_sub(cost);
    }

    /// Charges for an operation of `goal` that is about to be done. One step can have very many.
    fn afford(&mut self, goal: Goal, cost: u64) -> Result<(), Halt> {
        self.charge(cost);
        self.unreported += cost;
        if self.unreported >= SLICE {
            self.unreported = 0;
            if self.pulse.beat(Progress::Step(self.machine.steps)) == Flow::Pause {
                return Err(self.fail(goal, goal.node, Cause::Interrupted));
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn open(&mut self, goal: Goal, stage: Stage, premise: NodeId) -> Transition {
        self.machine.frames.push(Frame { goal, stage });
        Ok(Next::Premise(premise))
    }

    #[inline(always)]
    fn conclude(&mut self, goal: Goal, rule: Rule) -> Transition {
        self.report(&Conclusion { goal, rule, value: None, operands: None, count: 1, application: None });
        Ok(Next::Resume)
    }

    #[inline(always)]
    fn report(&mut self, conclusion: &Conclusion) {
        let flow = self.observer.concluded(self.machine, conclusion);
        self.heed(flow);
    }

    #[inline(always)]
    fn report_write(&mut self, goal: Goal, writer: Writer, name: Name, old: Option<&Int>) {
        let flow = self.observer.wrote(self.machine, &Write { name, old, goal, writer });
        self.heed(flow);
    }

    /// No rule derives `goal`, because of the phrase at `place`.
    #[cold]
    fn fail(&mut self, goal: Goal, place: NodeId, cause: Cause) -> Halt {
        // A goal that fails before any premise is no rule application.
        if goal.step == self.machine.steps || cause == Cause::Interrupted {
            self.machine.steps -= 1;
        }
        self.machine.control =
            Control::Stopped(Box::new(Fault { goal, phrase: goal.node.into(), unmet: Vec::new(), place, cause }));
        Halt
    }
}
