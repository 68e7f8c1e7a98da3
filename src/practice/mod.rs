//! Going through a derivation as a lecturer does, but asking: which rule, and what result?

mod generator;

use std::sync::Arc;

pub use generator::exercise;

use crate::base::words::quote;
use crate::base::{Diagnostic, Name, Progress, limits};
use crate::check::names::RuleNames;
use crate::debugger::Timeline;
use crate::derivation::{self, Derivation, Detail, OpenReason};
use crate::machine::{Branch, Choices, FailedCondition, Machine, Store, TrialGoal};
use crate::notation::{self, Charset, ConditionPlace, Extra, Medium, Object, RuleId, Value, WHOLE};
use crate::rules::RuleSchema;
use crate::rules::compile::plan::{Base, CompiledRule, Operation, Plan, Slot};
use crate::search::{self, StepLimits, Verdict};
use crate::syntax::{self, Constructor, Term};

/// A derivation, and how far the questions about it have been answered.
#[derive(Clone)]
pub struct Practice {
    timeline: Timeline,
    pub tree: Arc<Derivation>,
    questions: Arc<[Question]>,
    answered: usize,
    /// The help that has been given with the question at hand.
    pub help: HintLevel,
    /// The score for each rule's name, in the order of their first questions.
    pub tally: Vec<(&'static str, Score)>,
}

/// A question about the node with this index.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Question {
    Rule(usize),
    Result(usize),
    /// A signal, a state or another output that its rule works out.
    Output(usize, Extra),
}

/// The most help that a question has needed.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum HintLevel {
    #[default]
    None,
    Retried,
    Hinted,
    Told,
}

/// How the questions about one rule have gone.
#[derive(Clone, Copy, Default)]
pub struct Score {
    pub asked: usize,
    pub at_first_try: usize,
    pub told: usize,
}

/// Why an answer is not taken. Only the first does not count as a try.
pub enum WrongAnswer {
    Unreadable(Diagnostic),
    /// The rule is for another kind of phrase.
    OtherPhrase,
    /// The rule is for this kind, but does not apply. In the condition, a store is known by its slot.
    Inapplicable(Arc<RuleSchema>, Option<FailedCondition>, Vec<(Slot, Store)>),
    Value(Value),
    Output,
    /// The variables that the answer has wrong: those that the phrase changes, and those that it leaves as they were.
    Store {
        changed: Vec<Name>,
        kept: Vec<Name>,
    },
}

/// Why there is nothing to practise on.
pub enum PracticeError {
    NoDerivation(Box<Verdict>),
    Refused(Diagnostic),
}

impl Question {
    pub fn node(self) -> usize {
        let (Question::Rule(node) | Question::Result(node) | Question::Output(node, _)) = self;
        node
    }
}

impl Practice {
    pub fn new(start: &Machine, progress: &mut dyn Progress) -> Result<Practice, PracticeError> {
        Practice::along(start, None, progress)
    }

    fn along(
        start: &Machine,
        choices: Option<&Choices>,
        progress: &mut dyn Progress,
    ) -> Result<Practice, PracticeError> {
        let (verdict, timeline) =
            search::derive_timeline(start, choices, StepLimits::new(Some(limits::PRACTICE_STEPS), 0), progress);
        if !verdict.machine.is_done() {
            return Err(PracticeError::NoDerivation(Box::new(verdict)));
        }
        let tree = derivation::build(&timeline, 1, Detail::Complete, OpenReason::Current, progress);
        let tree = Arc::new(tree.map_err(|refusal| PracticeError::Refused(refusal.diagnostic()))?);
        Ok(Practice {
            timeline,
            questions: questions(&tree).into(),
            tree,
            answered: 0,
            help: HintLevel::None,
            tally: Vec::new(),
        })
    }

    /// The open question. `None` once all are answered.
    pub fn question(&self) -> Option<Question> {
        self.questions.get(self.answered).copied()
    }

    /// The answers of one word that the open question could have.
    pub fn answers(&self) -> Vec<&'static str> {
        let (Derivation { program, semantics, nodes, .. }, Some(question)) = (&*self.tree, self.question()) else {
            return Vec::new();
        };
        let (rules, node) = (&semantics.rules, &nodes[question.node()]);
        match (question, &node.result) {
            (Question::Rule(_), _) => {
                let is_in_question = |constructor: &Constructor| match constructor {
                    Constructor::Production(_) => *constructor == program.constructor(&node.phrase),
                    _ => constructor.sort() == program.constructor(&node.phrase).sort(),
                };
                let schemas = rules
                    .with_abrupt_schemas()
                    .into_iter()
                    .filter(|rule| rule.constructors().iter().any(is_in_question));
                let mut names: Vec<_> = schemas.flat_map(|rule| rules.course.rule_names(rule.id)).collect();
                names.dedup();
                names
            }
            (Question::Output(..), _) => Vec::new(),
            (_, Object::Value(Value::Truth(_))) => rules.course.truths.to_vec(),
            (_, Object::Store(_)) => vec!["same"],
            _ => Vec::new(),
        }
    }

    /// The answers of one word, and the variables that an answer could name.
    pub fn words(&self) -> Vec<&'static str> {
        let is_for_a_store = self.answers() == ["same"];
        let names = self.tree.program.all_names().into_iter().filter(|_| is_for_a_store).map(Name::as_str);
        names.chain(self.answers()).collect()
    }

    /// The number of the question at hand, and of all.
    pub fn question_number(&self) -> (usize, usize) {
        (self.answered + 1, self.questions.len())
    }

    /// The tree as far as the answers have come, with the goal that is asked about as its present.
    pub fn so_far(&self, progress: &mut dyn Progress) -> Result<Derivation, derivation::TreeError> {
        let mut tree = derivation::build(&self.timeline, 1, Detail::Complete, OpenReason::Current, progress)?;
        let Some(question) = self.question() else { return Ok(tree) };
        let mut last = question.node();
        while let (Question::Result(_) | Question::Output(..), Some(&later)) =
            (question, tree.nodes[last].premises.last())
        {
            last = later;
        }
        tree.nodes.truncate(last + 1);
        // The goals that the present one lies in are open. Each has it in or after its last premise so far.
        let mut open = Some(0);
        while let Some(index) = open {
            let node = &mut tree.nodes[index];
            node.premises.retain(|&premise| premise <= last);
            (node.result, open) = (Object::Unknown, node.premises.last().copied().filter(|_| index != question.node()));
            node.conditions.retain(|condition| index != question.node() && condition.place == ConditionPlace::Beside);
        }
        let present = &mut tree.nodes[question.node()];
        present.mark = Some(OpenReason::Current);
        present.rule.take_if(|_| matches!(question, Question::Rule(_)));
        Ok(tree)
    }

    /// The machine at the goal of a node.
    pub fn machine_at(&self, node: usize) -> Machine {
        self.timeline.machine_at(self.tree.nodes[node].goal.step - 1)
    }

    /// Goes on to the next question.
    pub fn pass(&mut self) {
        let Some(node) = self.question().map(|question| &self.tree.nodes[question.node()]) else { return };
        let name = self.tree.rule_name(node).unwrap_or_default();
        let place = self.tally.iter().position(|(other, _)| *other == name).unwrap_or_else(|| {
            self.tally.push((name, Score::default()));
            self.tally.len() - 1
        });
        let (score, help) = (&mut self.tally[place].1, std::mem::take(&mut self.help));
        score.asked += 1;
        score.at_first_try += usize::from(help == HintLevel::None);
        score.told += usize::from(help == HintLevel::Told);
        self.answered += 1;
    }

    /// Takes a right answer and goes on.
    pub fn answer(&mut self, answer: &str, progress: &mut dyn Progress) -> Result<(), WrongAnswer> {
        let judged = match self.question() {
            Some(Question::Rule(node)) => self.judge_rule(node, answer, progress),
            Some(Question::Result(node)) => self.judge_result(node, answer),
            Some(Question::Output(node, extra)) => {
                self.is_output(node, extra, answer).then_some(()).ok_or(WrongAnswer::Output)
            }
            None => Ok(()),
        };
        match &judged {
            Ok(()) => self.pass(),
            Err(WrongAnswer::Unreadable(_)) => {}
            Err(_) => self.help = self.help.max(HintLevel::Retried),
        }
        judged
    }

    /// The rules for the kind of phrase at a node.
    pub fn plan(&self, node: usize) -> Option<Arc<Plan>> {
        self.tree.semantics.rules.plan(self.tree.constructor(&self.tree.nodes[node]))
    }

    fn judge_rule(&mut self, node: usize, answer: &str, progress: &mut dyn Progress) -> Result<(), WrongAnswer> {
        let (rules, constructor) = (&self.tree.semantics.rules, self.tree.constructor(&self.tree.nodes[node]));
        let names = RuleNames::of(rules);
        let answer = answer.trim();
        if !names.has(answer) {
            let error = Diagnostic::error(format!("{rules} has no rule {}", quote(answer)));
            return Err(WrongAnswer::Unreadable(error.help("Tab completes the names; `?` gives a hint")));
        }
        let plan = self.plan(node).ok_or(WrongAnswer::OtherPhrase)?;
        let compiled = plan
            .compiled_rules
            .iter()
            .find(|compiled| names.is_of(answer, compiled.rule.id, constructor))
            .ok_or(WrongAnswer::OtherPhrase)?;
        if self.tree.nodes[node].rule != Some(compiled.rule.id) {
            let other = self
                .by_other_choices(node, compiled.rule.id, progress)
                .ok_or_else(|| self.why_not(node, &plan, compiled, progress))?;
            *self =
                Practice { answered: self.answered, help: self.help, tally: std::mem::take(&mut self.tally), ..other };
        }
        Ok(())
    }

    fn why_not(&self, node: usize, plan: &Plan, compiled: &CompiledRule, progress: &mut dyn Progress) -> WrongAnswer {
        let (machine, Derivation { nodes, stores, .. }) = (self.machine_at(node), &*self.tree);
        let premises = nodes[node].premises.iter().map(|&premise| self.tree.judgment(&nodes[premise]));
        // A rule that has no form with side conditions takes the results of its expressions too.
        let mut premises = premises.filter(|judgment| compiled.lookahead.is_none() || judgment.form.gives_a_store());
        let worked_out = |part: &Object<_>| part.map_store(|&id| stores.bindings(id).into_iter().collect());
        let (phrase, origin) = (&nodes[node].phrase, nodes[node].goal.node);
        let goal = TrialGoal {
            machine: &machine,
            plan,
            phrase,
            store: machine.store(),
            inputs: &machine.components().known(),
            origin,
        };
        let mut trial = goal.trial(compiled.with_side_conditions());
        loop {
            let unmet = trial.check_all(progress).map(|failure| trial.failed_condition(failure));
            let has_premise = trial.block().result().is_some();
            if has_premise {
                let premise = premises.next();
                let extra =
                    |extra| premise.as_ref().and_then(|premise| premise.get(extra)).map_or(Object::Unknown, worked_out);
                trial.give(premise.as_ref().map(|premise| worked_out(premise.result())), extra);
            }
            if unmet.is_some() || !has_premise {
                let unmet = unmet.map(|unmet| FailedCondition { is_about_a_node: false, ..unmet });
                return WrongAnswer::Inapplicable(compiled.rule.clone(), unmet, trial.stores());
            }
        }
    }

    /// A derivation that has this rule at the node. Where rules overlap, each that leads to one is right.
    fn by_other_choices(&self, node: usize, rule: RuleId, progress: &mut dyn Progress) -> Option<Practice> {
        let (first, compiled_rules) =
            (self.machine_at(node).choices_made(), self.plan(node)?.compiled_rules.len() as u64);
        (0..compiled_rules).find_map(|rights| {
            let mut choices = self.timeline.choices().clone();
            (0..=rights).for_each(|later| {
                choices.decide(first + later, if later < rights { Branch::Right } else { Branch::Left })
            });
            let other = Practice::along(self.timeline.start(), Some(&choices), progress).ok()?;
            (other.tree.nodes.get(node)?.rule == Some(rule)).then_some(other)
        })
    }

    /// Whether an answer is the value at a further position as a tree shows it, apart from blanks and round brackets.
    fn is_output(&self, node: usize, extra: Extra, answer: &str) -> bool {
        let judgment = self.tree.judgment(&self.tree.nodes[node]);
        let Some(Object::Phrase(value)) = judgment.get(extra) else { return false };
        let text = self.tree.printer(Medium::Terminal(Charset::Unicode)).phrase(value, WHOLE);
        let tokens = |text: &str| {
            let spaced = text.replace(['(', ')'], " ").replace(',', " , ");
            Vec::from_iter(spaced.split_whitespace().map(String::from))
        };
        [Charset::Unicode, Charset::Ascii].into_iter().any(|charset| tokens(&text.shown(charset)) == tokens(answer))
    }

    fn judge_result(&self, node: usize, answer: &str) -> Result<(), WrongAnswer> {
        // The signal may follow the store, as it does in a tree.
        let with_signal = answer.rsplit_once(',').filter(|(_, signal)| self.is_output(node, Extra::Signal, signal));
        let answer = with_signal.map_or(answer, |(store, _)| store.trim());
        let (Derivation { nodes, stores, .. }, unset) = (&*self.tree, self.machine_at(node).unset());
        let store_of = |id| stores.bindings(id).into_iter().collect::<Store>();
        let (before, expected) = match &nodes[node].result {
            Object::Store(after) => (store_of(nodes[node].store), store_of(*after)),
            Object::Value(expected) => {
                let given = value_in(answer, expected).map_err(WrongAnswer::Unreadable)?;
                return if given == *expected { Ok(()) } else { Err(WrongAnswer::Value(given)) };
            }
            Object::Unknown | Object::Phrase(_) => return Ok(()),
        };
        // A change is one of the store that the goal starts in, or of the one that its last premise ends in.
        let later = nodes[node].premises.last().and_then(|&last| nodes[last].result.as_store()).copied().map(store_of);
        let readings = [Some(before.clone()), later].into_iter().flatten().map(|base| store_in(answer, base));
        let readings: Vec<Store> = readings.collect::<Result<_, _>>().map_err(WrongAnswer::Unreadable)?;
        if readings.iter().any(|given| given.agrees_with(&expected, unset)) {
            return Ok(());
        }
        let wrong = readings[0].changed_names(&expected, unset).into_iter();
        let (kept, changed) = wrong.partition(|&name| before.get(name) == expected.get(name));
        Err(WrongAnswer::Store { changed, kept })
    }
}

fn value_in(answer: &str, like: &Value) -> Result<Value, Diagnostic> {
    match (like, &*answer.to_lowercase(), syntax::parse_integers(answer).as_deref()) {
        (Value::Truth(_), "true" | "tt", _) => Ok(Value::Truth(true)),
        (Value::Truth(_), "false" | "ff", _) => Ok(Value::Truth(false)),
        (Value::Truth(_), ..) => {
            Err(Diagnostic::error("the answer is a truth value").help("type `true` or `false`; `?` gives a hint"))
        }
        (Value::Number(_), _, Ok([number])) => Ok(Value::Number(number.clone())),
        (Value::Number(_), ..) => {
            Err(Diagnostic::error("the answer is a number").help("type it in digits; `?` gives a hint"))
        }
    }
}

/// A whole store in brackets, or else the changes to `base`.
fn store_in(answer: &str, mut base: Store) -> Result<Store, Diagnostic> {
    if matches!(&*answer.to_lowercase(), "same" | "the same" | "unchanged" | "no change") {
        return Ok(base);
    }
    let advice = "give what changes, as in `x = 4`; or `same`; or the whole store, as in `{x -> 4, y -> 1}`";
    let given = notation::parse_store(answer).map_err(|error| Diagnostic::error(error.message).help(advice))?;
    if given.base.is_none() && (answer.starts_with(['{', '[', '(', '∅']) || given.bindings.is_empty()) {
        base = Store::default();
    }
    base.override_with(&given.bindings.into_iter().collect());
    Ok(base)
}

/// The rule at each goal that has more than one, and then after its premises each result that is new.
fn questions(tree: &Derivation) -> Vec<Question> {
    let (mut questions, mut pending) = (Vec::new(), vec![Question::Rule(0)]);
    while let Some(question) = pending.pop() {
        let node = &tree.nodes[question.node()];
        let plan = tree.semantics.rules.plan(tree.constructor(node));
        let compiled_rules = plan.as_ref().map_or(&[][..], |plan| &plan.compiled_rules);
        let is_asked = match (question, compiled_rules.iter().find(|compiled| Some(compiled.rule.id) == node.rule)) {
            (Question::Rule(index), _) => {
                let rule = compiled_rules.iter().find(|compiled| Some(compiled.rule.id) == node.rule);
                let outputs =
                    rule.into_iter().flat_map(CompiledRule::new_outputs).map(|extra| Question::Output(index, extra));
                pending.extend(Vec::from_iter(outputs).into_iter().rev());
                pending.push(Question::Result(index));
                pending.extend(node.premises.iter().rev().map(|&premise| Question::Rule(premise)));
                compiled_rules.iter().any(|other| Some(other.rule.id) != node.rule && other.rule.passes_on.is_none())
            }
            // The rule says which signal an expression ends in, and a declared sort may have no store to ask for.
            (Question::Result(_), _)
                if node.result.as_phrase().is_some() || !tree.semantics.rules.course.shows(&tree.judgment(node), 2) =>
            {
                false
            }
            (Question::Result(_), Some(compiled)) => {
                let is_of_premise = |slot| compiled.premise_giving(slot).is_some();
                let end = &compiled.blocks[compiled.blocks.len() - 1].next;
                match (&end.operation, end.base) {
                    (&Operation::Conclude(Some(Term::Meta(slot))), _) => !is_of_premise(slot),
                    // The rule that was just named says it.
                    (Operation::Conclude(Some(Term::Truth(_))), _) => compiled_rules.len() == 1,
                    (Operation::Conclude(None), Base::Slot(slot)) => !is_of_premise(slot) || !end.updates.is_empty(),
                    _ => true,
                }
            }
            (Question::Result(_), None) | (Question::Output(..), _) => true,
        };
        questions.extend(is_asked.then_some(question));
    }
    questions
}
