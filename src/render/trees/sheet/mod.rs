//! The one layout step: a derivation becomes figures that fit a width, and a legend.
//!
//! As in a textbook, a tree that is too wide first names its stores, then its long phrases, and is
//! then split into named derivations. Formats only draw what is decided here.

mod abbreviations;
mod figures;
mod shape;

pub use shape::{Shape, arrange};

use crate::derivation::{Concluded, Derivation, Inference, Mark};
use crate::render::notation::{Formula, Relations};
use crate::render::{Medium, Notation, Printer, Role, Text};
use crate::rules::{Place, Rule};
use crate::semantics::{Errand, Interrupted, Progress, Pulse};
use crate::syntax::NodeId;
use crate::words::count;
use abbreviations::{Abbreviations, Naming};
use figures::Draft;

pub struct Sheet {
    /// An arena. A figure's height is bounded, so formats may recurse over it.
    pub items: Vec<Item>,
    pub figures: Vec<Figure>,
    /// Each entry is `name = meaning`.
    pub legend: Vec<Definition>,
    /// How many entries at the start of the legend define phrases.
    pub phrases: usize,
    pub notes: Vec<Text>,
    pub medium: Medium,
    pub width: usize,
}

pub struct Figure {
    pub name: Option<Text>,
    pub root: usize,
}

pub struct Definition {
    pub name: Text,
    pub meaning: Text,
}

impl Sheet {
    /// The legend for before the figures and for after them. A document that runs over pages starts with its program.
    pub fn legends(&self) -> (&[Definition], &[Definition]) {
        self.legend.split_at(if self.figures.len() > 1 { self.phrases } else { 0 })
    }

    /// The names that stand for a premise without its judgment, which makes a rule harder to check.
    fn bare_names(&self) -> usize {
        let premises = self.items.iter().filter(|item| item.bar != Bar::None).flat_map(|item| &item.premises);
        premises.filter(|&&premise| self.items[premise].refers_to.is_some()).count()
    }
}

impl Definition {
    /// How far its later lines are indented, in columns.
    pub const INDENT: usize = 4;

    pub fn lines(&self, sheet: &Sheet) -> Vec<Text> {
        self.name.clone().and(Role::Math, " = ").then(&self.meaning).wrapped(sheet.width, Self::INDENT, sheet.medium)
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Bar {
    /// A goal without a rule, a side condition, or a judgment under the name of its derivation.
    #[default]
    None,
    Solid,
    /// Steps are left out above it.
    Dotted,
}

#[derive(Clone, Default)]
pub struct Item {
    pub conclusion: Text,
    pub bar: Bar,
    /// Beside the bar.
    pub label: Text,
    /// At most five, which is all that bussproofs can set.
    pub premises: Vec<usize>,
    /// The judgment's step and phrase.
    pub goal: Option<(u64, NodeId)>,
    /// The figure that this item is the name of.
    pub refers_to: Option<usize>,
}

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

/// Larger trees are not tried in several ways.
const SMALL_TREE: usize = 2_000;

pub fn lay_out(derivation: &Derivation, page: Page, pulse: &mut dyn Pulse) -> Result<Sheet, Interrupted> {
    let errand = &mut Errand::new(pulse, Progress::Drawing);
    let notation = Notation::new(&derivation.semantics.rules, page.medium);
    let printer = Printer { program: &derivation.program, notation };
    let tightest = Naming::Phrases { longer_than: (page.width.saturating_sub(20) * 2 / 5).max(6) };
    let namings = [Naming::Nothing, Naming::Stores, Naming::Phrases { longer_than: page.width / 2 }, tightest];
    let mut attempt = |naming| {
        let names = Abbreviations::new(derivation, printer, naming, page.width);
        let drafts = || derivation.nodes.iter().map(|node| draft(derivation, node, printer, &names, page));
        // Names are numbered as they are first used, and the splitter starts from the end.
        drafts().take_while(|_| errand.goes_on()).for_each(drop);
        figures::split(drafts(), page, errand).map(|split| (split, names))
    };
    let has_loop = derivation.nodes.iter().any(|node| node.is_iteration || node.rule == Some(Rule::WhileTrue));
    let mut best = None;
    for naming in namings.into_iter().skip(if derivation.nodes.len() > SMALL_TREE { namings.len() - 1 } else { 0 }) {
        let ((sheet, overflows), names) = attempt(naming)?;
        let repeats_a_loop = has_loop && sheet.figures.len() > 1 && !matches!(naming, Naming::Phrases { .. });
        let cost = (overflows, sheet.figures.len() + sheet.bare_names() + usize::from(repeats_a_loop));
        // Of layouts that all overflow, the last leaves nothing out.
        if best.as_ref().is_none_or(|(least, _, _)| cost < *least || *least >= (true, 0)) {
            best = Some((cost, sheet, names));
        }
        if cost == (false, 1) {
            break;
        }
    }
    let (_, sheet, names) = best.expect("there is always a naming to try");
    let legend = names.legend(page.abridged, errand);
    errand.finished(Sheet { legend, phrases: names.phrases_named(), notes: notes(derivation, page), ..sheet })
}

fn draft(derivation: &Derivation, node: &Inference, printer: Printer, names: &Abbreviations, page: Page) -> Draft {
    let (notation, head) = (printer.notation, derivation.program.head(&node.phrase));
    let result_of = |node: &Inference| match &node.result {
        None => notation.unknown(),
        Some(Concluded::Store(after)) => names.store(*after),
        Some(Concluded::Value(value)) => names.value(value),
    };
    let (store, result) = (names.store(node.store), result_of(node));
    let is_edited = derivation.edits.binary_search_by_key(&node.goal.step, |(step, _)| *step).is_ok();
    let conclusion = match node.mark {
        None => Text::default(),
        Some(Mark::NoRule) => Text::of(Role::Bad, "✗ "),
        Some(_) => Text::of(Role::Changed, "▶ "),
    }
    .and(Role::Changed, if is_edited { "† " } else { "" })
    .then(&notation.judgment(head.sort(), &names.phrase(&node.phrase), &store, &result));
    let mut item = Item {
        conclusion,
        goal: Some((node.goal.step, node.goal.node)),
        premises: node.premises.clone(),
        ..Item::default()
    };
    if let Some(fold) = node.fold {
        let size = |_| Text::dim(format!("#{}: {}", node.goal.step, count(fold.last - node.goal.step, "step")));
        let (size, item) = (page.opener.map(size), Item { bar: Bar::Dotted, ..item });
        // Over the bar it takes no width, unless the tree goes on there.
        return match item.premises.is_empty() {
            true => Draft { item, before: Vec::from_iter(size), ..Draft::default() },
            false => Draft { item: Item { label: size.unwrap_or_default(), ..item }, ..Draft::default() },
        };
    }
    if node.rule.is_some() || !node.premises.is_empty() {
        item.bar = Bar::Solid;
        item.label = node.rule.map(|rule| notation.rule_name(rule, head)).unwrap_or_default();
    }
    let name = |premise: u32| match premise.checked_sub(1).and_then(|premise| node.premises.get(premise as usize)) {
        Some(&premise) => result_of(&derivation.nodes[premise]),
        None => store.clone(),
    };
    let formula = Formula {
        printer,
        phrase: &|phrase| names.phrase(phrase),
        value: &|value| names.value(value),
        name: &name,
        relations: Relations::Bracketed,
    };
    let sides = |place| {
        node.sides.iter().filter(|side| side.place == place).map(|side| formula.text(&side.condition)).collect()
    };
    Draft {
        item,
        before: sides(Place::BeforePremises),
        after: sides(Place::AfterPremises),
        beside: sides(Place::Beside),
    }
}

fn notes(derivation: &Derivation, page: Page) -> Vec<Text> {
    const MOST_LOOPS: usize = 4;
    let mut notes = Vec::new();
    for node in &derivation.nodes {
        let step = node.goal.step;
        notes.extend(node.mark.and_then(|mark| match mark {
            Mark::Current => None,
            Mark::NoRule => Some(format!("✗ No rule applies to this goal, step {step}.")),
            Mark::Repeats(first) => {
                Some(format!("▶ Step {step} is the goal of step {first} again: the tree has no end."))
            }
            Mark::RunsAway => Some(format!("▶ This loop, step {step}, never ends, so it has no derivation.")),
            Mark::Stopped => Some(format!("▶ The run stopped at this goal, step {step}.")),
        }));
    }
    let mut notes: Vec<Text> = notes.into_iter().map(Text::dim).collect();
    for (step, text) in &derivation.edits {
        let typed = text.split_whitespace().collect::<Vec<_>>().join(" ");
        notes.push(Text::dim(format!("† At step {step} the store was edited: ")).and(Role::Variable, typed));
    }
    if !derivation.edits.is_empty() {
        notes.push(Text::dim("No rule changes a store so: with a †, this tree is not a derivation."));
    }
    let folds = || derivation.nodes.iter().filter_map(|node| Some((node.goal.step, node.fold?)));
    let loops = folds().filter_map(|(step, fold)| Some((step, fold.iterations?, fold.last)));
    notes.extend(loops.take(MOST_LOOPS).map(|(step, iterations, last)| {
        Text::dim(format!("#{step} folds {}, up to step {last}.", count(iterations, "iteration")))
    }));
    notes.extend(folds().next().zip(page.opener).map(|((step, _), opener)| {
        Text::dim(format!("A dotted bar folds the steps above a goal; {opener} {step} opens #{step}."))
    }));
    notes
}
