//! The machine's transitions: the rules, read from conclusion to premises.
//!
//! A step *begins* a goal. That either opens a frame and names the first premise, or concludes at
//! once. A conclusion *resumes* the innermost frame, which names its next premise or concludes in
//! its turn. The step is over when some premise has been named.

mod effects;
pub mod expressions;
mod interpreted;
mod scopes;
mod statements;

use std::hint::cold_path;

use super::{
    Application, Branch, Cause, Choices, Conclusion, Control, Fault, Frame, Goal, Machine, Observer, SLICE, Stage,
    Store, Write, Writer,
};
use crate::base::{Activity, Cost, Flow, Int, Name, Progress};
use crate::notation::RuleId;
use crate::syntax::{NodeId, Program};

/// The machine's control says why it cannot go on.
struct Halt;

/// What a transition leads to.
enum Next {
    Premise(NodeId),
    /// A statement has concluded with the machine's store.
    Resume,
}

type Transition = Result<Next, Halt>;

/// How the judgments of expressions are derived.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expressions {
    /// Not at all.
    Conditions,
    Core,
    /// By a user's rules, so no short cut knows their steps.
    Written,
}

/// A machine while it runs.
pub struct Execution<'a, O> {
    machine: &'a mut Machine,
    program: &'a Program,
    choices: &'a Choices,
    observer: &'a mut O,
    progress: &'a mut dyn Progress,
    /// The cost of the work on large integers since `progress` was last asked.
    unreported: u64,
    /// The run returns at the first goal with this many steps done. It only ever comes nearer.
    horizon: u64,
    flow: Flow,
    expressions: Expressions,
    #[expect(clippy::vec_box, reason = "the boxes are what is reused")]
    spare_applications: Vec<Box<Application>>,
    /// Empty stores from finished calls, for the next ones.
    #[expect(clippy::vec_box, reason = "the boxes are what is reused")]
    spares: Vec<Box<Store>>,
}

impl<'a, O: Observer> Execution<'a, O> {
    pub fn new(
        machine: &'a mut Machine,
        program: &'a Program,
        until: u64,
        choices: &'a Choices,
        observer: &'a mut O,
        progress: &'a mut dyn Progress,
    ) -> Self {
        let expressions = match machine.options.derives_expressions {
            false => Expressions::Conditions,
            true if machine.has_written_expressions() => Expressions::Written,
            true => Expressions::Core,
        };
        Execution {
            machine,
            program,
            choices,
            observer,
            progress,
            unreported: 0,
            horizon: until,
            flow: Flow::Continue,
            expressions,
            spare_applications: Vec::new(),
            spares: Vec::new(),
        }
    }

    pub fn go(mut self) -> Flow {
        let is_plain = !self.machine.has_written_rules() && !self.machine.is_choosing();
        if is_plain {
            self.steps::<false>()
        } else {
            self.steps::<true>()
        }
        self.flow
    }

    /// With `WRITTEN` false, every goal is one for the core's transitions, and asking would cost a tenth of the time.
    #[inline(never)]
    fn steps<const WRITTEN: bool>(&mut self) {
        if let (true, &Control::Choosing(goal)) = (WRITTEN, &self.machine.control) {
            self.finish_step(goal);
        }
        let Control::At(mut node) = self.machine.control else { return };
        // The two loops and the hints show the compiler how hot this is. Only then does it inline the look-ups of `im`.
        loop {
            let concluded = loop {
                if self.machine.steps >= self.horizon {
                    cold_path();
                    self.machine.control = Control::At(node);
                    return;
                }
                match self.begin_step::<WRITTEN>(node) {
                    Ok(Next::Premise(premise)) => node = self.arrive(premise),
                    other => break other,
                }
            };
            match self.next_premise::<WRITTEN>(concluded) {
                Ok(premise) => node = premise,
                Err(Halt) => return cold_path(),
            }
        }
    }

    #[inline(always)]
    fn begin_step<const WRITTEN: bool>(&mut self, node: NodeId) -> Transition {
        self.machine.steps += 1;
        let goal = Goal { step: self.machine.steps, node };
        if WRITTEN && self.machine.follows_written_rules(node) {
            self.begin_written(goal)
        } else {
            self.begin::<WRITTEN>(goal)
        }
    }

    #[inline(always)]
    fn arrive(&mut self, premise: NodeId) -> NodeId {
        let flow = self.observer.arrived(self.machine, premise);
        self.heed(flow);
        premise
    }

    /// The step that has waited for a choice.
    #[inline(never)]
    fn finish_step(&mut self, goal: Goal) {
        let is_written = self.machine.frames.last().is_some_and(|frame| frame.goal == goal);
        let decided = if is_written { self.resume_choice(goal) } else { self.choose(goal) };
        if let Ok(node) = self.next_premise::<true>(decided) {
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
        self.machine.io.common_lines.get_or_insert(self.machine.io.output.len());
        self.machine.last_choice = Some(Goal { step: self.machine.steps, ..goal });
        Ok(branch)
    }

    #[inline(always)]
    fn next_premise<const WRITTEN: bool>(&mut self, begun: Transition) -> Result<NodeId, Halt> {
        let mut next = begun?;
        loop {
            match next {
                Next::Premise(premise) => return Ok(self.arrive(premise)),
                Next::Resume => next = self.resume::<WRITTEN>()?,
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
    fn afford(&mut self, goal: Goal, cost: Cost) -> Result<(), Halt> {
        if cost.bytes == 0 {
            return Ok(());
        }
        self.charge(cost.steps);
        self.unreported += cost.steps;
        let is_due = self.unreported >= SLICE;
        if is_due {
            self.unreported = 0;
        }
        if self.progress.spend(cost) == Flow::Pause
            || (is_due && self.progress.poll(Activity::Step(self.machine.steps)) == Flow::Pause)
        {
            return Err(self.fail(goal, goal.node, Cause::Interrupted));
        }
        Ok(())
    }

    #[inline(always)]
    fn open(&mut self, goal: Goal, stage: Stage, premise: NodeId) -> Transition {
        self.machine.frames.push(Frame { goal, stage });
        Ok(Next::Premise(premise))
    }

    #[inline(always)]
    fn conclude(&mut self, goal: Goal, rule: RuleId) -> Transition {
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
