//! The one layout step: a tree becomes figures that fit a width.
//!
//! As in a textbook, a tree that is too wide first names its stores, then its long phrases, then puts its side
//! conditions into notes, and only then is split into named derivations. Of all those layouts the plainest one with
//! the fewest pieces is taken. The search works on widths alone.

mod figures;
pub mod geometry;
mod measure;
mod split;

use super::sheet::{Bar, Definition, Item, Label, Sheet, Squeeze};
use crate::base::{Activity, Interrupted, Progress, Subtask};
use crate::notation::{ConditionPlace, Medium, Notation, Role, Text};
use crate::syntax::NodeId;
use geometry::Geometry;
use measure::MeasuredTree;
use split::{ConditionStyle, LayoutStyle, Split};

/// A tree whose nodes can be put into words. They are known by their indices, and the root is 0.
pub trait LayoutTree {
    fn notation(&self) -> Notation;

    fn node(&self, index: usize) -> LayoutNode<'_>;

    /// The node's judgment, as an item with no bar.
    fn conclusion(&self, index: usize) -> Item;

    fn inference(&self, index: usize) -> InferenceText;

    /// From here on, a name that is used needs a definition.
    fn begin_legend(&self) {}

    /// The definitions of the names that were first used since the last call.
    fn new_definitions(&self) -> Vec<Definition>;

    /// The remarks under the last figure.
    fn notes(&self) -> Vec<Text> {
        Vec::new()
    }

    /// Whether pieces would each quote a whole loop.
    fn quotes_loops(&self) -> bool {
        false
    }

    /// The letter for pieces that have no names of their own.
    fn letter(&self) -> &'static str {
        "D"
    }
}

/// What the layout needs to know of a node, apart from its text.
pub struct LayoutNode<'a> {
    pub premises: &'a [usize],
    /// A phrase that is the same for the same place in each iteration.
    pub site: NodeId,
    pub is_loop: bool,
    /// The name of the piece, if its author has made it one.
    pub name: Option<&'a Text>,
}

/// What a node has besides its judgment and its premises.
#[derive(Default)]
pub struct InferenceText {
    pub bar: Bar,
    pub name: Text,
    pub conditions: Vec<(ConditionPlace, Text)>,
}

impl InferenceText {
    /// The conditions in one place, or all of them, on one line.
    fn conditions_at(&self, place: Option<ConditionPlace>) -> Text {
        let there = self.conditions.iter().filter(|(at, _)| place.is_none_or(|place| place == *at));
        Text::joined(there.map(|(_, text)| text.clone()), Role::Math, ", ")
    }

    /// The rule's name, with the conditions that stand beside the bar.
    fn label(&self) -> Label {
        Label::new(self.name.clone(), self.conditions_at(Some(ConditionPlace::Beside)))
    }
}

/// When a candidate with more names than the first is taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ExtraNames {
    ToSaveASplit,
    /// It is taken only if the first does not fit at all.
    LastResort,
}

/// What a reader minds about a layout, the worst first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Penalty {
    overflows: bool,
    has_unwanted_names: bool,
    pieces: usize,
    cuts_inside_iterations: usize,
}

/// A tree with more nodes is never squeezed.
const TINY_TREE: usize = 100;

/// Lays out the best of `trees`, which are one tree with ever more names. Also returns the number of figures.
pub fn lay_out<'a, T: LayoutTree + 'a>(
    trees: impl IntoIterator<Item = T>,
    width: usize,
    extra_names: ExtraNames,
    progress: &mut dyn Progress,
) -> Result<(Sheet<'a>, usize), Interrupted> {
    let subtask = &mut Subtask::new(progress, Activity::Drawing);
    let mut candidates = Vec::new();
    for tree in trees {
        candidates.push((MeasuredTree::measure(&tree, subtask)?, tree));
    }
    let medium = candidates[0].1.notation().medium;
    let can_squeeze = matches!(medium, Medium::Terminal(_)) && candidates[0].0.len() <= TINY_TREE;
    let squeezes = (0..=if can_squeeze { Squeeze::MOST.0 } else { 0 }).map(Squeeze);
    let in_style = |squeeze, conditions| LayoutStyle { geometry: Geometry { medium, squeeze }, conditions, width };
    let styles =
        squeezes.flat_map(|squeeze| [ConditionStyle::InPlace, ConditionStyle::InNotes].map(|at| in_style(squeeze, at)));
    let mut best: Option<(Penalty, Split, usize)> = None;
    for (style, candidate) in styles.flat_map(|style| (0..candidates.len()).map(move |candidate| (style, candidate))) {
        let (measured, tree) = &candidates[candidate];
        let split = Split::of(measured, style, subtask)?;
        let pieces = split.pieces();
        let penalty = Penalty {
            overflows: split.overflows,
            has_unwanted_names: candidate > 0 && extra_names == ExtraNames::LastResort,
            pieces: pieces + split.bare_names() + usize::from(pieces > 1 && tree.quotes_loops()),
            cuts_inside_iterations: split.cuts_inside_iterations(measured),
        };
        let is_worth_it = style.geometry.squeeze != Squeeze::MOST || pieces == 1;
        // Of layouts that all overflow, the last leaves nothing out.
        if is_worth_it && best.as_ref().is_none_or(|(least, ..)| penalty < *least || least.overflows) {
            best = Some((penalty, split, candidate));
        }
        if penalty == (Penalty { pieces: 1, ..Penalty::default() }) {
            break;
        }
    }
    let (_, split, candidate) = best.expect("there is always a way to try");
    let (measured, tree) = candidates.swap_remove(candidate);
    let (notation, pieces) = (tree.notation(), split.pieces());
    Ok((Sheet::of(notation, width, "Derivation", figures::blocks(tree, measured, split)), pieces))
}
