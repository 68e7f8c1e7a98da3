//! Small-step semantics: sequences of configurations, by the rules after `small-step` in the rule files.

mod engine;
pub mod json;
pub mod messages;
mod sequence;
pub mod typeset;

use std::rc::Rc;

pub use engine::Engine;

pub use sequence::{Sequence, SequenceEnd};

use crate::base::{Int, Progress};
use crate::machine::{Bindings, Cause, Machine, Output, Store};
use crate::notation::{
    ComponentValues, Course, Ending, FinalForm, Judgment, Mode, Object, RuleId, SideCondition, Value,
};
use crate::rules::Unset;
use crate::rules::compile::plan::Slot;
use crate::search::{Behaviour, FailureCause, FinalStore};
use crate::syntax::{App, Constructor, Program, Sort, Term};

/// The default limit on the steps of one path.
pub const DEFAULT_STEPS: u64 = 100_000;
/// The default limit on the steps of all paths together.
pub const OUTCOME_STEPS: u64 = 2_000_000;

/// A phrase and a store, with what has been read and printed.
#[derive(Clone)]
pub struct Configuration {
    /// What is left to run; `None` for a final store.
    pub phrase: Option<Term>,
    pub store: Store,
    pub components: ComponentValues,
    /// How many integers of the input have been read.
    pub read: usize,
    pub output: Output,
}

/// A key that is equal only for configurations that go on alike.
#[derive(PartialEq, Eq, Hash)]
pub struct ConfigurationKey(Option<Term>, Bindings, usize, Output, ComponentValues);

/// The derivation of one step.
pub struct StepDerivation {
    /// The rule; `None` for a premise that takes all its steps at once.
    pub rule: Option<RuleId>,
    pub from: Configuration,
    pub to: Configuration,
    /// The side conditions. In them a `Term::Meta` is one of `stores`.
    pub conditions: Vec<SideCondition>,
    pub stores: Vec<(Slot, Store)>,
    pub premises: Vec<Rc<StepDerivation>>,
    pub is_in_call: bool,
}

/// A first configuration, with what its rules are applied by.
#[derive(Clone)]
pub struct StepContext {
    /// A machine that gives the program and the semantics, and never runs.
    pub machine: Machine,
    /// The same for a procedure's body, where an unset variable is 0.
    in_call: Machine,
    pub input: StepInput,
    /// The integers that `any n` takes beside those of the range, since a written step may have any.
    pub further_integers: Vec<Int>,
    /// `skip`, in a course whose sequences end in that and not in a store.
    last_phrase: Option<Term>,
    pub first: Configuration,
}

/// Where a `read` takes its integers from.
#[derive(Clone)]
pub enum StepInput {
    Given(Vec<Int>),
    /// Each variable reads the value that it has in this store.
    Like(Store),
}

impl Configuration {
    pub fn of(phrase: Option<Term>, store: Store, components: ComponentValues) -> Configuration {
        Configuration { phrase, store, components, read: 0, output: Output::default() }
    }

    pub fn key(&self, unset: Unset) -> ConfigurationKey {
        ConfigurationKey(
            self.phrase.clone(),
            self.store.canonical(unset),
            self.read,
            self.output.clone(),
            self.components.clone(),
        )
    }

    /// About how much memory it does not share with the configuration before it.
    pub fn footprint(&self) -> usize {
        size_of::<Configuration>() + self.store.footprint_of_updates(1)
    }
}

impl ConfigurationKey {
    /// The time it takes to make it, to hash it and to compare it.
    pub fn steps_to_look_up(&self) -> u64 {
        self.footprint() as u64 / 8
    }

    pub fn footprint(&self) -> usize {
        const APP_NODE: usize = size_of::<App>() + 32;
        let integers: usize = self.1.iter().map(|binding| size_of_val(binding) + binding.1.heap_bytes()).sum();
        2 * size_of::<ConfigurationKey>() + integers + APP_NODE * self.0.as_ref().map_or(0, Term::app_size) as usize
    }
}

impl StepDerivation {
    /// One with no premises and no conditions.
    fn leaf(rule: Option<RuleId>, from: &Configuration, to: &Configuration, is_in_call: bool) -> Rc<StepDerivation> {
        let ((conditions, stores, premises), from, to) = (Default::default(), from.clone(), to.clone());
        Rc::new(StepDerivation { rule, from, to, conditions, stores, premises, is_in_call })
    }

    pub fn judgment(&self, program: &Program, course: &Course) -> Judgment<Object<&Store>> {
        let StepDerivation { from, to, .. } = self;
        let sort = from.phrase.as_ref().map_or(Sort::Statement, |phrase| program.constructor(phrase).sort());
        let [phrase, next] = [from, to].map(|end| end.phrase.clone().map(Object::Phrase));
        let [store, result] = [from, to].map(|end| Object::Store(&end.store));
        let mut judgment = Judgment::small_step(sort, phrase.unwrap_or(Object::Unknown), store, result, next);
        for extra in course.extras(sort).iter() {
            let values = &if extra.mode() == Mode::In { from } else { to }.components.values;
            extra.component().into_iter().for_each(|index| judgment.set(extra, Object::Phrase(values[index].clone())));
        }
        judgment
    }

    /// The derivation and all those above it, from the root up.
    pub fn nodes(&self) -> impl Iterator<Item = &StepDerivation> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let derivation = pending.pop()?;
            pending.extend(derivation.premises.iter().rev().map(|premise| &**premise));
            Some(derivation)
        })
    }

    /// Its rules, each with the constructor of its phrase, from the root up.
    pub fn rules(&self, program: &Program) -> Vec<(RuleId, Constructor)> {
        self.nodes()
            .filter_map(|derivation| Some((derivation.rule?, program.constructor(derivation.from.phrase.as_ref()?))))
            .collect()
    }
}

impl StepContext {
    /// The context of a machine that is at its first step.
    pub fn of(machine: Machine) -> StepContext {
        let (program, rules) = (machine.program().clone(), machine.rules());
        StepContext {
            first: Configuration::of(Some(program.root.into()), machine.store().clone(), machine.components().clone()),
            last_phrase: rules.small_steps().course.steps.is_skip_final.then(|| Term::new(Constructor::Skip, [])),
            in_call: Machine::new(program, machine.semantics().with_unset(Unset::Zero), Store::default()),
            input: StepInput::Given(machine.unread_input()),
            further_integers: Vec::new(),
            machine,
        }
    }

    pub fn is_final(&self, configuration: &Configuration) -> bool {
        configuration.phrase.as_ref().is_none_or(|phrase| match self.machine.program().constructor(phrase) {
            Constructor::Skip => self.last_phrase.is_some(),
            Constructor::Production(_) => self.final_form(phrase).is_some(),
            constructor => matches!(constructor, Constructor::Num | Constructor::Bool(_)),
        })
    }

    fn final_forms(&self) -> &[FinalForm] {
        &self.machine.rules().small_steps().course.steps.final_forms
    }

    /// The form by which a phrase is an end. Where that has a value, the phrase must have a numeral.
    fn final_form(&self, phrase: &Term) -> Option<&FinalForm> {
        let program = self.machine.program();
        let is_a_value = |&place: &usize| Value::of(program, &program.parts(phrase)[place]).is_some();
        self.final_forms()
            .iter()
            .find(|form| form.constructor == program.constructor(phrase) && form.values.iter().all(is_a_value))
    }

    /// The states of a configuration and, as its signal, the phrase that it ends in if that is not `skip`.
    pub fn ending(&self, at: &Configuration) -> Ending {
        let signal = at.phrase.as_ref().and_then(|phrase| {
            let as_signal = |signal| Term::data(signal, self.machine.program().parts(phrase));
            Some(self.final_form(phrase)?.signal.map_or_else(|| phrase.clone(), as_signal))
        });
        Ending::of(
            &ComponentValues { signal, ..at.components.clone() },
            self.machine.program(),
            self.machine.rules().small_steps().course,
        )
    }

    /// The integers that a `read` takes, after so many have been read.
    fn input_for(&self, phrase: &Term, read: usize) -> Vec<Int> {
        let names = self.machine.program().variables_in(phrase);
        match &self.input {
            StepInput::Given(all) => all.iter().skip(read).take(names.count()).cloned().collect(),
            StepInput::Like(store) => names.map(|name| store.get(name).cloned().unwrap_or(Int::ZERO)).collect(),
        }
    }

    /// Whether two configurations go on alike. What they have printed makes no difference.
    fn is_same(&self, first: &Configuration, second: &Configuration) -> bool {
        let are_phrases_same = first
            .phrase
            .as_ref()
            .zip(second.phrase.as_ref())
            .is_some_and(|(phrase, other)| self.machine.program().is_same_phrase(phrase, other));
        first.read == second.read
            && first.components == second.components
            && are_phrases_same
            && first.store.agrees_with(&second.store, self.machine.unset())
    }

    /// What every path does.
    pub fn behaviour(&self, most_steps: u64, progress: &mut dyn Progress) -> Behaviour {
        let mut engine = Engine::new(self, progress);
        let ends = engine.explore(self.first.clone(), most_steps);
        let outcome = |(last, choices): (Configuration, _)| FinalStore {
            store: last.store.bindings(),
            ending: self.ending(&last),
            output: last.output,
            choices,
        };
        let (stuck, endless) =
            ends.stuck.into_iter().partition::<Vec<_>, _>(|failure| matches!(failure.cause, FailureCause::Stuck(_)));
        Behaviour {
            outcomes: ends.finals.into_iter().map(outcome).collect(),
            complete: ends.is_complete,
            any_range: engine.has_chosen_integer.then(|| self.machine.semantics().range()),
            interrupted: ends.halt.is_some_and(|halt| halt.cause == Cause::Interrupted),
            stuck: stuck.into_iter().next(),
            diverges: ends.cycle.or(endless.into_iter().next()),
            ..Behaviour::default()
        }
    }
}
