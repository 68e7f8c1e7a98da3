//! Looks for a written configuration among those that some number of steps lead to.

use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::rc::Rc;

use super::budget::Budget;
use crate::base::{Activity, Cost};
use crate::machine::{Machine, Proofs};
use crate::notation::RuleId;
use crate::search::{self, Behaviour, StepLimits};
use crate::small_step::{Configuration, Engine, StepContext, StepDerivation};
use crate::syntax::{Constructor, Term};

/// A path with no choice on it is remembered once in so many steps. That is enough to see it come back.
const STRETCH: u64 = 64;

/// A search from one configuration, under a budget.
pub struct Reachability<'a, 'b> {
    pub context: &'a StepContext,
    pub from: &'a Configuration,
    pub budget: &'a Budget<'b>,
}

/// What a search has found.
#[derive(Default)]
pub struct Reach {
    /// The configuration that was looked for, with the number of steps to it.
    pub found: Option<(u64, Configuration)>,
    /// If it is not found, the configurations at the last distance.
    pub last: Vec<Configuration>,
    /// The rules of all steps that were taken, on any path.
    pub rules: HashSet<(RuleId, Constructor)>,
    /// Some path has read an integer.
    pub has_read: bool,
}

impl Reachability<'_, '_> {
    /// Every single step. At a limit there is none, and the budget has stopped.
    pub fn steps(&self) -> Vec<Rc<StepDerivation>> {
        self.with_engine(|engine| {
            engine.steps(self.from).map_err(|halt| self.budget.stop_at(halt.cause)).unwrap_or_default()
        })
    }

    pub fn with_engine<T>(&self, work: impl FnOnce(&mut Engine) -> T) -> T {
        let mut progress = self.budget;
        let mut engine = Engine::new(self.context, &mut progress);
        engine.activity = Activity::Marking;
        work(&mut engine)
    }

    /// Whether big steps prove that no path ends, as they can for a loop whose store keeps changing.
    /// Only the built-in rules are known to end in the same stores by big steps as by small ones.
    pub fn never_ends(&self) -> bool {
        let machine = &self.context.machine;
        let (Some(Term::Source(phrase)), None) = (&self.from.phrase, machine.rules().files().next()) else {
            return false;
        };
        let start =
            Machine::new(machine.program().clone(), machine.semantics().clone(), self.from.store.clone()).at(*phrase);
        let step_limits = StepLimits { proofs: Proofs::Any, ..StepLimits::new(None, search::STEPS_PER_STORE) };
        let Behaviour { outcomes, complete, stuck, effort, .. } =
            search::explore(&start, step_limits, &mut { self.budget });
        self.budget.allows(Cost::steps(effort)) && complete && outcomes.is_empty() && stuck.is_none()
    }

    /// Searches breadth first, so that an endless path hides no other. The answer is void if the budget has stopped.
    pub fn find(&self, is_target: &dyn Fn(&Configuration) -> bool, distances: RangeInclusive<u64>) -> Reach {
        let mut reach = Reach::default();
        if *distances.start() == 0 && is_target(self.from) {
            return Reach { found: Some((0, self.from.clone())), ..reach };
        }
        let (mut frontier, mut seen) = (vec![self.from.clone()], HashSet::new());
        let (program, unset) = (self.context.machine.program(), self.context.machine.unset());
        for distance in 1..=*distances.end() {
            if distances.start() == distances.end() {
                // Here the number of steps counts, so a configuration that comes again is worth a second look.
                seen.clear();
            }
            let (mut next, is_alone) = (Vec::new(), frontier.len() == 1);
            for from in &frontier {
                let steps = Reachability { from, ..*self }.steps();
                let is_remembered = !is_alone || steps.len() > 1 || distance.is_multiple_of(STRETCH);
                for step in steps {
                    reach.rules.extend(step.rules(program));
                    reach.has_read |= step.to.read > self.from.read;
                    if distances.contains(&distance) && is_target(&step.to) {
                        return Reach { found: Some((distance, step.to.clone())), ..reach };
                    }
                    let key = is_remembered.then(|| step.to.key(unset));
                    let cost = key.as_ref().map(|key| Cost {
                        steps: key.steps_to_look_up(),
                        bytes: (key.footprint() + if is_alone { 0 } else { step.to.footprint() }) as u64,
                    });
                    if self.budget.allows(cost.unwrap_or_default()) && key.is_none_or(|key| seen.insert(key)) {
                        next.push(step.to.clone());
                    }
                }
            }
            frontier = next;
            if frontier.is_empty() {
                break;
            }
        }
        Reach { last: frontier, ..reach }
    }
}
