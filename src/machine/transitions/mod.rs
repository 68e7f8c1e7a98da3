//! The machine's transitions: the rules, read from conclusion to premises.
//!
//! A step *begins* a goal. That either opens a frame and names the first premise, or concludes at
//! once. A conclusion *resumes* the innermost frame, which names its next premise or concludes in
//! its turn. The step is over when some premise has been named.

mod effects;
mod expressions;
mod hooks;
mod interpreted;
mod rule_stores;
mod scopes;
mod signals;
mod statements;

use std::hint::cold_path;

use super::arithmetic::Meter;
use super::{
    Application, Branch, Cause, Choices, Conclusion, Control, Fault, Frame, Goal, Machine, Observer, Stage, Store,
    Write, Writer,
};
use crate::base::{Cost, Flow, Int, Name, Progress};
use crate::notation::RuleId;
use crate::syntax::{NodeId, Program};
use hooks::{Dispatch, SharedExecution};

/// The run cannot go on. The machine's control says why.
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
    /// They have none: their values are side conditions.
    Conditions,
    Core,
    /// A user's rules derive them, so no short cut knows their steps.
    Interpreted,
}

/// A machine while it runs.
pub struct Execution<'a, H: ?Sized> {
    machine: &'a mut Machine,
    program: &'a Program,
    choices: &'a Choices,
    meter: Meter<'a>,
    /// The run returns at the first goal with this many steps done. It only ever comes nearer.
    pause_at: u64,
    flow: Flow,
    expressions: Expressions,
    #[expect(clippy::vec_box, reason = "the boxes are what is reused")]
    spare_applications: Vec<Box<Application>>,
    /// Empty stores from finished calls, for the next ones.
    #[expect(clippy::vec_box, reason = "the boxes are what is reused")]
    spare_stores: Vec<Box<Store>>,
    /// Whether the observer needs conclusions. The shared transitions ask this to save a call through the trait object.
    reports_conclusions: bool,
    observer: H,
}

impl Machine {
    /// Steps until `until` steps are done, the run ends or the observer pauses it.
    ///
    /// Large integers use fuel up faster, so it may return sooner, though never without a step.
    /// The result says whether the observer asked for the pause. `progress` is asked only inside a very long step.
    pub fn run<O: Observer>(
        &mut self,
        until: u64,
        choices: &Choices,
        observer: &mut O,
        progress: &mut dyn Progress,
    ) -> Flow {
        let (program, is_core) = (self.program.clone(), !self.has_interpreted_rules() && !self.is_choosing());
        let mut execution = Execution::new(self, &program, choices, observer, Meter::new(progress));
        execution.pause_at = until;
        if is_core {
            execution.steps::<false>();
        } else if O::FOLLOWS_STATEMENTS {
            execution.shared().steps::<true>();
        } else {
            // Beside so light an observer, calls through the trait object would show.
            execution.steps::<true>();
        }
        execution.flow
    }

    /// Does the same as [`Machine::run`] more slowly, with no loop compiled for this observer.
    pub(super) fn run_shared(
        &mut self,
        until: u64,
        choices: &Choices,
        observer: &mut impl Observer,
        progress: &mut dyn Progress,
    ) -> Flow {
        let program = self.program.clone();
        let mut execution = Execution::new(self, &program, choices, observer, Meter::new(progress));
        execution.pause_at = until;
        execution.shared().steps::<true>();
        execution.flow
    }

    /// Steps until `position` steps are done or the run ends.
    pub fn run_to(&mut self, position: u64, choices: &Choices) {
        while self.steps < position && self.next_goal().is_some() {
            let _ = self.run(position, choices, &mut (), &mut ());
        }
    }

    /// Stops the run: no rule derives `goal`, because of the phrase at `place`.
    #[cold]
    fn fail(&mut self, goal: Goal, place: NodeId, cause: Cause) -> Halt {
        // A goal that fails before any premise is no rule application.
        if goal.step == self.steps || cause == Cause::Interrupted {
            self.steps -= 1;
        }
        self.control = Control::Stopped(Box::new(Fault::new(goal, goal.node.into(), place, cause)));
        Halt
    }
}

impl<'a, H: Dispatch> Execution<'a, H> {
    fn new(
        machine: &'a mut Machine,
        program: &'a Program,
        choices: &'a Choices,
        observer: H,
        meter: Meter<'a>,
    ) -> Self {
        let expressions = match machine.options.derives_expressions {
            false => Expressions::Conditions,
            true if machine.has_interpreted_expressions() => Expressions::Interpreted,
            true => Expressions::Core,
        };
        Execution {
            machine,
            program,
            choices,
            meter,
            pause_at: 0,
            flow: Flow::Continue,
            expressions,
            spare_applications: Vec::new(),
            spare_stores: Vec::new(),
            reports_conclusions: H::FOLLOWS_STATEMENTS || observer.follows_expressions(),
            observer,
        }
    }
}

impl<'a, H: Dispatch + ?Sized + 'a> Execution<'a, H> {
    fn shared(&mut self) -> &mut SharedExecution<'a> {
        H::shared(self)
    }

    /// The machine's loop. Unless it `INTERPRETS`, every goal is the core's, since asking costs a tenth of the time.
    #[inline(never)]
    fn steps<const INTERPRETS: bool>(&mut self) {
        if let (true, &Control::Choosing(goal)) = (INTERPRETS, &self.machine.control) {
            self.shared().finish_step(goal);
        }
        let Control::At(mut node) = self.machine.control else { return };
        // The two loops and the hints show the compiler how hot this is. Only then does it inline the look-ups of `im`.
        loop {
            let concluded = loop {
                if self.machine.steps >= self.pause_at {
                    cold_path();
                    self.machine.control = Control::At(node);
                    return;
                }
                match self.begin_step::<INTERPRETS>(node) {
                    Ok(Next::Premise(premise)) => node = self.arrive(premise),
                    other => break other,
                }
            };
            match self.next_premise::<INTERPRETS>(concluded) {
                Ok(premise) => node = premise,
                Err(Halt) => return cold_path(),
            }
        }
    }

    #[inline(always)]
    fn begin_step<const INTERPRETS: bool>(&mut self, node: NodeId) -> Transition {
        self.machine.steps += 1;
        let goal = Goal { step: self.machine.steps, node };
        if INTERPRETS && self.machine.is_interpreted(node) {
            self.shared().begin_interpreted(goal)
        } else {
            self.begin::<INTERPRETS>(goal)
        }
    }

    #[inline(always)]
    fn arrive(&mut self, premise: NodeId) -> NodeId {
        let flow = self.observer.arrived(self.machine, premise);
        self.pause_on(flow);
        premise
    }

    #[inline(always)]
    fn next_premise<const INTERPRETS: bool>(&mut self, begun: Transition) -> Result<NodeId, Halt> {
        let mut next = begun?;
        loop {
            match next {
                Next::Premise(premise) => return Ok(self.arrive(premise)),
                Next::Resume => next = self.resume::<INTERPRETS>()?,
            }
        }
    }

    #[inline]
    fn pause_on(&mut self, flow: Flow) {
        if flow == Flow::Pause {
            (self.flow, self.pause_at) = (flow, 0);
        }
    }

    #[inline(always)]
    fn open(&mut self, goal: Goal, stage: Stage, premise: NodeId) -> Transition {
        self.machine.frames.push(Frame { goal, stage });
        Ok(Next::Premise(premise))
    }

    #[inline(always)]
    fn conclude(&mut self, goal: Goal, rule: RuleId) -> Transition {
        self.report(&Conclusion::of(goal, rule));
        Ok(Next::Resume)
    }

    #[inline(always)]
    fn report(&mut self, conclusion: &Conclusion) {
        if !H::IS_SHARED || self.reports_conclusions {
            let flow = self.observer.concluded(self.machine, conclusion);
            self.pause_on(flow);
        }
    }

    #[inline(always)]
    fn report_write(&mut self, goal: Goal, writer: Writer, name: Name, old: Option<&Int>) {
        let flow = self.observer.wrote(self.machine, &Write { name, old, goal, writer });
        self.pause_on(flow);
    }
}

impl SharedExecution<'_> {
    /// Finishes the step that has waited for a choice.
    #[inline(never)]
    fn finish_step(&mut self, goal: Goal) {
        let is_interpreted = self.machine.frames.last().is_some_and(|frame| frame.goal == goal);
        let decided = if is_interpreted { self.resume_choice(goal) } else { self.choose(goal) };
        if let Ok(node) = self.next_premise::<true>(decided) {
            self.machine.control = Control::At(node);
        }
    }

    /// Takes the next choice, which is `goal`'s.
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

    /// Counts work that takes more time than its steps show.
    fn charge(&mut self, cost: u64) {
        self.machine.extra_effort += cost;
        self.pause_at = self.pause_at.saturating_sub(cost);
    }

    /// Charges for an operation of `goal` that is about to be done.
    fn charge_operation(&mut self, goal: Goal, cost: Cost) -> Result<(), Halt> {
        self.charge(cost.steps);
        self.meter.charge(cost, self.machine.steps).map_err(|cause| self.machine.fail(goal, goal.node, cause))
    }
}
