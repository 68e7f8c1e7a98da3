//! The nodes of a derivation, put into words.

use std::collections::HashSet;

use super::layout::{self, ExtraNames, InferenceText, LayoutNode, LayoutTree};
use super::phrase_names::{Naming, PhraseNames};
use super::sheet::{Bar, Definition, Item, Page, Sheet};
use super::store_names::StoreNames;
use crate::base::words::count;
use crate::base::{Name, Progress};
use crate::derivation::{Derivation, Inference, OpenReason, StoreId, TreeError};
use crate::notation::print::{Formula, Line, Relations};
use crate::notation::{ConditionPlace, Judgment, Notation, Object, Printer, Role, RuleId, Text};
use crate::rules::Unset;
use crate::syntax::{Constructor, Schematic, Sort, Term};

/// Puts the nodes of a derivation into words, with one choice of what goes by a name.
pub struct DerivationTypesetter<'a> {
    derivation: &'a Derivation,
    printer: Printer<'a>,
    phrases: PhraseNames<'a>,
    stores: StoreNames<'a>,
    /// The kinds of phrase that come again as their own premise.
    loops: HashSet<Constructor>,
    naming: Naming,
    page: Page,
}

/// The sheet of a derivation, and the number of its figures.
pub fn lay_out<'a>(
    derivation: &'a Derivation,
    page: Page,
    progress: &mut dyn Progress,
) -> Result<(Sheet<'a>, usize), TreeError> {
    // A store that is written out is not applied to a name or updated.
    let applies_a_store = |node: &Inference| {
        node.conditions.iter().any(|condition| condition.is_shown() && condition.term.applies_a_store())
    };
    let namings = Naming::candidates(page.width, derivation.nodes.len());
    let namings = namings.filter(|&naming| naming != Naming::Nothing || !derivation.nodes.iter().any(applies_a_store));
    let typesetters = namings.map(|naming| DerivationTypesetter::new(derivation, naming, page));
    let (sheet, figures) = layout::lay_out(typesetters, page.width, ExtraNames::ToSaveASplit, progress)?;
    let title = format!("Derivation of {}", derivation.program.source().name);
    Ok((Sheet { title, program: Some(&derivation.program), ..sheet }, figures))
}

impl<'a> DerivationTypesetter<'a> {
    pub fn new(derivation: &'a Derivation, naming: Naming, page: Page) -> DerivationTypesetter<'a> {
        let (Derivation { program, nodes, stores, .. }, printer) = (derivation, derivation.printer(page.medium));
        let repeated = nodes.iter().filter(|node| node.is_iteration || node.rule == Some(RuleId::WhileTrue));
        let loops: HashSet<Constructor> = repeated.map(|node| program.constructor(&node.phrase)).collect();
        let phrases = PhraseNames::new(printer, loops.clone(), naming, page);
        let stores = StoreNames::new(printer, stores, naming, page);
        DerivationTypesetter { derivation, printer, phrases, stores, loops, naming, page }
    }

    fn object(&self, object: &Object<StoreId>) -> Text {
        match object {
            Object::Unknown => self.printer.notation.unknown(),
            Object::Phrase(phrase) => self.phrases.phrase(phrase),
            Object::Store(store) => self.stores.store(*store),
            Object::Value(value) => self.stores.value(value),
        }
    }

    /// A part that the course does not show gets no name, which the legend would have to define.
    fn shown(&self, judgment: &Judgment<Object<StoreId>>) -> Judgment<Text> {
        let course = self.printer.notation.course;
        let is_all_shown = course.signature.is_plain() && !matches!(judgment.form.sort(), Sort::Declared(_));
        let part = |(index, part)| {
            if is_all_shown || course.shows(judgment, index) { self.object(part) } else { Text::default() }
        };
        judgment.with_parts(judgment.parts().iter().enumerate().map(part))
    }

    /// The store that has this number in a side condition of `node`.
    fn store_of(&self, node: &Inference, number: u32) -> Object<StoreId> {
        let premise = number.checked_sub(1).and_then(|place| node.premises.get(place as usize));
        premise.map_or(Object::Store(node.store), |&premise| {
            self.derivation.nodes[premise].last_store().map_or(Object::Unknown, Object::Store)
        })
    }

    /// The variables that side conditions read as 0 only because they are unset.
    fn read_as_zero(&self) -> Vec<Name> {
        const MOST: usize = 8;
        let Derivation { program, semantics, nodes, stores, .. } = self.derivation;
        let mut names = Vec::new();
        // In a procedure, the rule for calls has made them 0.
        let mut is_in_call = vec![stores.is_in_call(nodes[0].store); nodes.len()];
        for (index, node) in nodes.iter().enumerate() {
            let is_inside = is_in_call[index] || matches!(program.constructor(&node.phrase), Constructor::Call { .. });
            node.premises.iter().for_each(|&premise| is_in_call[premise] = is_inside);
        }
        let outside = nodes.iter().zip(is_in_call).filter(|(_, is_in_call)| !is_in_call).map(|(node, _)| node);
        let conditions = outside.flat_map(|node| node.conditions.iter().map(move |condition| (node, condition)));
        for (node, condition) in conditions.filter(|_| semantics.unset() == Unset::Zero) {
            for app in condition.term.subterms().filter_map(Term::as_app) {
                let (phrase, store) = match (app.constructor, &app.parts[..]) {
                    (Constructor::Schematic(Schematic::Meaning(_)), [phrase, Term::Meta(store)])
                    | (Constructor::Schematic(Schematic::Lookup(_)), [Term::Meta(store), phrase]) => (phrase, *store),
                    _ => continue,
                };
                let store = self.store_of(node, store).as_store().copied().unwrap_or(node.store);
                for name in program.variables_in(phrase) {
                    if names.len() < MOST && !names.contains(&name) && !stores.has(store, name) {
                        names.push(name);
                    }
                }
            }
        }
        names
    }
}

impl LayoutTree for DerivationTypesetter<'_> {
    fn notation(&self) -> Notation {
        self.printer.notation
    }

    fn node(&self, index: usize) -> LayoutNode<'_> {
        let node = &self.derivation.nodes[index];
        let is_loop = self.loops.contains(&self.derivation.constructor(node));
        LayoutNode { premises: &node.premises, site: node.goal.node, is_loop, name: None }
    }

    fn conclusion(&self, index: usize) -> Item {
        let node = &self.derivation.nodes[index];
        let is_edited = self.derivation.edits.binary_search_by_key(&node.goal.step, |(step, _)| *step).is_ok();
        let mark = match node.mark {
            None => Text::default(),
            Some(OpenReason::NoRule) => Text::of(Role::Bad, "✗ "),
            Some(_) => Text::of(Role::Changed, "▶ "),
        };
        Item {
            mark: mark.and(Role::Changed, if is_edited { "† " } else { "" }),
            conclusion: Line::judgment(self.shown(&self.derivation.judgment(node)), self.printer.notation.course),
            goal: Some((node.goal.step, node.goal.node)),
            is_current: node.mark.is_some(),
            ..Item::default()
        }
    }

    fn inference(&self, index: usize) -> InferenceText {
        let node = &self.derivation.nodes[index];
        if let Some(fold) = node.fold {
            let size = |_| Text::dim(format!("#{}: {}", node.goal.step, count(fold.last - node.goal.step, "step")));
            let size = self.page.unfold_command.map(size);
            // Over the bar it takes no width, unless the tree goes on there.
            let (name, over) = if node.premises.is_empty() { (None, size) } else { (size, None) };
            let conditions = Vec::from_iter(over.map(|size| (ConditionPlace::BeforePremises, size)));
            return InferenceText { bar: Bar::Dotted, name: name.unwrap_or_default(), conditions };
        }
        let formula = Formula {
            printer: self.printer,
            phrase: &|phrase| self.phrases.phrase(phrase),
            value: &|value| self.stores.value(value),
            name: &|number| self.object(&self.store_of(node, number)),
            relations: Relations::Bracketed,
        };

        InferenceText {
            bar: if node.rule.is_some() || !node.premises.is_empty() { Bar::Solid } else { Bar::None },
            name: Text::of(Role::RuleName, self.derivation.rule_name(node).unwrap_or_default()),
            conditions: formula.conditions(&node.conditions),
        }
    }

    fn begin_legend(&self) {
        self.phrases.table.begin_legend();
        self.stores.begin_legend();
    }

    fn new_definitions(&self) -> Vec<Definition> {
        self.phrases.new_definitions().into_iter().chain(self.stores.new_definitions()).collect()
    }

    fn quotes_loops(&self) -> bool {
        !self.loops.is_empty() && !matches!(self.naming, Naming::Phrases(_))
    }

    fn notes(&self) -> Vec<Text> {
        const MOST_LOOPS: usize = 4;
        let Derivation { nodes, edits, .. } = self.derivation;
        let marked = |node: &Inference| {
            let step = node.goal.step;
            Some(Text::dim(match node.mark? {
                OpenReason::Current => return None,
                OpenReason::NoRule => format!("✗ No rule applies to this goal, step {step}."),
                OpenReason::Repeats(first) => {
                    format!("▶ Step {step} is the goal of step {first} again: the tree has no end.")
                }
                OpenReason::RunsAway => format!("▶ This loop, step {step}, never ends, so it has no derivation."),
                OpenReason::Stopped => format!("▶ The run stopped at this goal, step {step}."),
            }))
        };
        let mut notes = Vec::from_iter(unset_note(&self.read_as_zero()));
        notes.extend(nodes.iter().filter_map(marked));
        for (step, text) in edits {
            let typed = text.split_whitespace().collect::<Vec<_>>().join(" ");
            notes.push(Text::dim(format!("† At step {step} the store was edited: ")).and(Role::Variable, typed));
        }
        if !edits.is_empty() {
            notes.push(Text::dim("No rule changes a store so: with a †, this tree is not a derivation."));
        }
        let folds = || nodes.iter().filter_map(|node| Some((node.goal.step, node.fold?)));
        let loops = folds().filter_map(|(step, fold)| Some((step, fold.iterations?, fold.last)));
        notes.extend(loops.take(MOST_LOOPS).map(|(step, iterations, last)| {
            Text::dim(format!("#{step} folds {}, up to step {last}.", count(iterations, "iteration")))
        }));
        notes.extend(folds().next().zip(self.page.unfold_command).map(|((step, _), opener)| {
            Text::dim(format!("A dotted bar folds the steps above a goal; {opener} {step} opens #{step}."))
        }));
        notes
    }
}

fn unset_note(names: &[Name]) -> Option<Text> {
    let variable = |name: &Name| Text::of(Role::Variable, name.as_str());
    Some(match names.split_last()? {
        (only, []) => variable(only).and(Role::Dim, " is read while unset, as 0."),
        (last, others) => {
            let others = Text::joined(others.iter().map(variable), Role::Dim, ", ").and(Role::Dim, " and ");
            others.then(&variable(last)).and(Role::Dim, " are read while unset, as 0.")
        }
    })
}
