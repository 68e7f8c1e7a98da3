//! The checks that take a value apart, and the further positions of a rule's judgments.

use super::compiler::{Content, RuleCompiler};
use super::plan::{Check, Pattern, Slot};
use crate::notation::{ComponentKind, Extra, Judgment, Mode};
use crate::rules::Category;
use crate::syntax::{Constructor, Data, Schematic, Term};

impl RuleCompiler<'_> {
    /// Demands that a known value has the shape of `pattern`, and binds the new names in that.
    pub(super) fn match_value(&mut self, value: &Term, pattern: &Term) {
        let slot = match self.defined(value) {
            Term::Meta(slot) => slot,
            constant => self.computed_slot(constant),
        };
        self.match_slot(slot, pattern);
    }

    fn match_slot(&mut self, slot: Slot, pattern: &Term) {
        let is_new = |compiler: &Self, name: u32| compiler.compiled.bindings[name as usize].is_none();
        let lowered = match (pattern, pattern.as_app().map(|app| (app.constructor, &app.parts[..]))) {
            (&Term::Meta(name), _) if is_new(self, name) => {
                self.compiled.bindings[name as usize] = Some(Term::Meta(slot));
                match &self.compiled.rule.metavariables[name as usize] {
                    name if name.category == Category::Data => return,
                    name => Pattern::Category(name.category, name.value_sort()),
                }
            }
            (_, Some((Constructor::Schematic(Schematic::StoreAsMap), &[Term::Meta(name)]))) if is_new(self, name) => {
                let store = self.computed_slot(Term::schematic(Schematic::MapAsStore, [Term::Meta(slot)]));
                self.compiled.bindings[name as usize] = Some(Term::Meta(store));
                return self.checks.push(Check::Defined(store, self.premise));
            }
            (_, Some((constructor @ Constructor::Data(Data::Named(..) | Data::Tuple(_)), parts))) => {
                let slots: Vec<Slot> = (0..parts.len()).map(|index| self.slot(Content::Part(slot, index))).collect();
                self.checks.push(Check::MatchesValue(
                    slot,
                    Pattern::Constructor(constructor, slots.clone()),
                    self.premise,
                ));
                for (part, slot) in parts.iter().zip(slots) {
                    self.available_from.insert(slot, self.compiled.blocks.len());
                    self.match_slot(slot, part);
                }
                return;
            }
            _ => Pattern::Phrase(self.defined(pattern)),
        };
        self.checks.push(Check::MatchesValue(slot, lowered, self.premise));
    }

    /// A name for a slot, by which a condition of the rule can speak of it.
    pub(super) fn name_for(&mut self, slot: Slot) -> Term {
        self.compiled.bindings.push(Some(Term::Meta(slot)));
        Term::Meta(self.compiled.bindings.len() as u32 - 1)
    }

    /// Takes the goal's components. Returns the conditions on those that the conclusion mentions.
    pub(super) fn take_inputs(&mut self, conclusion: &Judgment<Term>) -> Vec<Term> {
        let mut conditions = Vec::new();
        for extra in self.setting.course.extras(conclusion.form.sort()).iter() {
            if let Extra::Input(index) = extra {
                let slot = self.slot(Content::Input(index));
                self.components[usize::from(index)] = Term::Meta(slot);
                conditions.extend(conclusion.has_at(extra, self.name_for(slot)));
            }
        }
        conditions
    }

    /// The further parts that the rule gives a judgment: as it writes them, or else as they are by now.
    pub(super) fn given_extras(&mut self, judgment: &Judgment<Term>, mode: Mode) -> Vec<(Extra, Term)> {
        let extras = self.setting.course.extras(judgment.form.sort()).iter().filter(|extra| extra.mode() == mode);
        let given = |extra: Extra| {
            let term = match (judgment.get(extra), extra.component()) {
                _ if extra == Extra::Store => return None,
                (Some(written), _) => self.defined(&written.with_operator(self.constructor)),
                (None, Some(index)) => self.components[index].clone(),
                (None, None) => self.setting.course.signature.normal.clone()?,
            };
            Some((extra, term))
        };
        extras.filter_map(given).collect()
    }

    /// Gives the further outputs of the latest premise their slots. Returns the conditions on those that it writes.
    pub(super) fn take_outputs(&mut self, judgment: &Judgment<Term>, result: Slot) -> Vec<Term> {
        let (course, mut conditions) = (self.setting.course, Vec::new());
        for extra in course.extras(judgment.form.sort()).iter().filter(|extra| extra.mode() == Mode::Out) {
            let slot = self.slot(Content::Output(result, extra));
            self.available_from.insert(slot, self.compiled.blocks.len());
            self.compiled.blocks.last_mut().into_iter().for_each(|block| block.outputs.push((extra, slot)));
            conditions.extend(judgment.has_at(extra, self.name_for(slot)));
            match (extra, judgment.get(extra), judgment.store()) {
                (Extra::Output(index), ..)
                    if course.signature.components[usize::from(index)].kind == ComponentKind::State =>
                {
                    self.components[usize::from(index)] = Term::Meta(slot);
                }
                (Extra::Signal, None, _) => {
                    course.signature.normal.iter().for_each(|normal| self.match_slot(slot, normal))
                }
                // From here on, the name of the store means the one that the expression has left.
                (Extra::Store, None, &Term::Meta(name)) => {
                    self.compiled.bindings[name as usize] = Some(Term::Meta(slot))
                }
                _ => {}
            }
        }
        let passed = self.compiled.rule.passes_on.clone().filter(|(premise, _)| Some(*premise) == self.premise);
        let signal = self.compiled.blocks.last().and_then(|block| block.output(Extra::Signal));
        let may_signal = !judgment.form.gives_a_store() && !self.setting.expression_signals.is_empty();
        let pattern = match passed {
            Some((_, signals)) => Some(Pattern::Signal(signals)),
            None if self.compiled.rule.gives_a_signal(judgment) => {
                Some(Pattern::Signal(course.signature.signals.clone()))
            }
            None => may_signal.then_some(Pattern::Value),
        };
        self.checks.extend(pattern.map(|pattern| Check::MatchesValue(signal.unwrap_or(result), pattern, self.premise)));
        conditions
    }
}
