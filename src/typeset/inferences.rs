//! The nodes of a derivation, put into words.

use std::collections::HashSet;

use super::abbreviations::{Abbreviations, Naming};
use super::layout::{self, InferenceText, LayoutNode, LayoutTree, Namesakes};
use super::sheet::{Bar, Definition, Item, Sheet};
use crate::base::words::{count, list};
use crate::base::{Activity, Interrupted, Name, Progress, Subtask};
use crate::derivation::{self, Concluded, Derivation, OpenReason};
use crate::notation::print::{Formula, Line, Relations};
use crate::notation::{ConditionPlace, Medium, Notation, Printer, Role, RuleId, SideCondition, Text};
use crate::rules::Unset;
use crate::syntax::{Constructor, Schematic, Term};

#[derive(Clone, Copy)]
pub struct Page {
    pub medium: Medium,
    pub width: usize,
    /// Whether the legend may shorten what would fill many lines.
    pub abridged: bool,
    /// How the reader opens step N: the command, up to the number.
    /// Without one, a fold is only a dotted bar.
    pub opener: Option<&'static str>,
}

impl Page {
    /// For one entry of a legend, in columns.
    pub fn legend_room(self) -> usize {
        const ABRIDGED_LINES: usize = 3;
        if self.abridged { ABRIDGED_LINES * self.width.saturating_sub(12) } else { crate::notation::WHOLE }
    }
}

pub struct Drafts<'a> {
    derivation: &'a Derivation,
    printer: Printer<'a>,
    names: Abbreviations<'a>,
    /// The kinds of phrase that come again as their own premise.
    loops: HashSet<Constructor>,
    naming: Naming,
    page: Page,
}

/// Also returns the number of figures.
pub fn lay_out<'a>(
    derivation: &'a Derivation,
    page: Page,
    progress: &mut dyn Progress,
) -> Result<(Sheet<'a>, usize), Interrupted> {
    // A store that is written out is not applied to a name or updated.
    let applies_a_store = |node: &derivation::Inference| shown_sides(node).any(|side| side.condition.applies_a_store());
    let namings = Naming::worth_trying(page.width, derivation.nodes.len());
    let namings = namings.filter(|&naming| naming != Naming::Nothing || !derivation.nodes.iter().any(applies_a_store));
    let ways = namings.map(|naming| Drafts::new(derivation, naming, page));
    let (sheet, figures) =
        layout::lay_out(ways, page.width, Namesakes::ToSaveASplit, &mut Subtask::new(progress, Activity::Drawing))?;
    let (title, program) = (format!("Derivation of {}", derivation.program.source().name), Some(&*derivation.program));
    Ok((Sheet { title, program, ..sheet }, figures))
}

fn shown_sides(node: &derivation::Inference) -> impl Iterator<Item = &SideCondition> {
    node.sides.iter().filter(|side| side.place != ConditionPlace::InStore)
}

impl<'a> Drafts<'a> {
    pub fn new(derivation: &'a Derivation, naming: Naming, page: Page) -> Drafts<'a> {
        let Derivation { program, semantics, nodes, stores, .. } = derivation;
        let printer = Printer { program, notation: Notation::new(semantics.rules.course, page.medium) };
        let repeated = nodes.iter().filter(|node| node.is_iteration || node.rule == Some(RuleId::WhileTrue));
        let loops: HashSet<Constructor> = repeated.map(|node| program.constructor(&node.phrase)).collect();
        let names = Abbreviations::new(printer, stores, loops.clone(), naming, page);
        Drafts { derivation, printer, names, loops, naming, page }
    }

    fn result(&self, node: &derivation::Inference) -> Text {
        match &node.result {
            None => self.printer.notation.unknown(),
            Some(Concluded::Store(after)) => self.names.store(*after),
            Some(Concluded::Value(value)) => self.names.value(value),
        }
    }

    /// The premise whose result is this store of a side condition.
    fn giver(&self, node: &derivation::Inference, store: u32) -> Option<&'a derivation::Inference> {
        node.premises.get(store.checked_sub(1)? as usize).map(|&premise| &self.derivation.nodes[premise])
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
        let sides = outside.flat_map(|node| node.sides.iter().map(move |side| (node, side)));
        for (node, side) in sides.filter(|_| semantics.unset() == Unset::Zero) {
            for app in side.condition.subterms().filter_map(Term::as_app) {
                let (phrase, store) = match (app.constructor, &app.parts[..]) {
                    (Constructor::Schematic(Schematic::Meaning(_)), [phrase, Term::Meta(store)])
                    | (Constructor::Schematic(Schematic::Lookup(_)), [Term::Meta(store), phrase]) => (phrase, *store),
                    _ => continue,
                };
                let store = match self.giver(node, store).map(|premise| &premise.result) {
                    Some(Some(Concluded::Store(after))) => *after,
                    _ => node.store,
                };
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

impl LayoutTree for Drafts<'_> {
    fn notation(&self) -> Notation {
        self.printer.notation
    }

    fn node(&self, index: usize) -> LayoutNode<'_> {
        let node = &self.derivation.nodes[index];
        let is_loop = self.loops.contains(&self.printer.program.constructor(&node.phrase));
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
        let (sort, phrase) = (self.printer.program.constructor(&node.phrase).sort(), self.names.phrase(&node.phrase));
        Item {
            mark: mark.and(Role::Changed, if is_edited { "† " } else { "" }),
            conclusion: Line::judgment(sort, phrase, self.names.store(node.store), self.result(node)),
            goal: Some((node.goal.step, node.goal.node)),
            ..Item::default()
        }
    }

    fn inference(&self, index: usize) -> InferenceText {
        let node = &self.derivation.nodes[index];
        if let Some(fold) = node.fold {
            let size = |_| Text::dim(format!("#{}: {}", node.goal.step, count(fold.last - node.goal.step, "step")));
            let (size, folded) =
                (self.page.opener.map(size), InferenceText { bar: Bar::Dotted, ..InferenceText::default() });
            // Over the bar it takes no width, unless the tree goes on there.
            return match node.premises.is_empty() {
                true => InferenceText {
                    conditions: Vec::from_iter(size.map(|size| (ConditionPlace::BeforePremises, size))),
                    ..folded
                },
                false => InferenceText { name: size.unwrap_or_default(), ..folded },
            };
        }
        let formula = Formula {
            printer: self.printer,
            phrase: &|phrase| self.names.phrase(phrase),
            value: &|value| self.names.value(value),
            name: &|store| self.giver(node, store).map_or_else(|| self.names.store(node.store), |own| self.result(own)),
            relations: Relations::Bracketed,
        };
        let constructor = self.printer.program.constructor(&node.phrase);
        InferenceText {
            bar: if node.rule.is_some() || !node.premises.is_empty() { Bar::Solid } else { Bar::None },
            name: node.rule.map(|rule| self.printer.notation.rule_name(rule, constructor)).unwrap_or_default(),
            conditions: shown_sides(node).map(|side| (side.place, formula.text(&side.condition))).collect(),
        }
    }

    fn begin_legend(&self) {
        self.names.begin_legend();
    }

    fn new_definitions(&self) -> Vec<Definition> {
        self.names.new_definitions()
    }

    fn quotes_loops(&self) -> bool {
        !self.loops.is_empty() && !matches!(self.naming, Naming::Phrases { .. })
    }

    fn notes(&self) -> Vec<Text> {
        const MOST_LOOPS: usize = 4;
        let Derivation { nodes, edits, .. } = self.derivation;
        let marked = |node: &derivation::Inference| {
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
        notes.extend(folds().next().zip(self.page.opener).map(|((step, _), opener)| {
            Text::dim(format!("A dotted bar folds the steps above a goal; {opener} {step} opens #{step}."))
        }));
        notes
    }
}

fn unset_note(names: &[Name]) -> Option<Text> {
    // The list's commas and `and` are prose, and its names are not.
    let listed = list(&vec!["\0"; names.len()], "and");
    let mut words = listed.split('\0').zip(names).map(|(gap, name)| Text::dim(gap).and(Role::Variable, name.as_str()));
    let ending = if names.len() == 1 { " is read while unset, as 0." } else { " are read while unset, as 0." };
    let first = words.next()?;
    Some(words.fold(first, |all, word| all.then(&word)).and(Role::Dim, ending))
}
