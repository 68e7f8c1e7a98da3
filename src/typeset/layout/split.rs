//! Where a tree is cut into pieces.
//!
//! Every goal of a loop starts as a piece of its own. What is still too wide is cut from the leaves down, in each
//! iteration at the same places. Then the loops' pieces are joined again wherever they fit.

use std::collections::HashMap;

use smallvec::SmallVec;

use super::geometry::{Geometry, InferenceWidths, Shape, columns};
use super::measure::{MeasuredNode, MeasuredTree, PieceKind};
use crate::base::{Interrupted, Subtask};
use crate::notation::{Medium, Text};
use crate::syntax::NodeId;
use crate::typeset::sheet::{Bar, Item, note_mark};

/// The choices that all pieces of a tree share.
#[derive(Clone, Copy)]
pub struct LayoutStyle {
    pub geometry: Geometry,
    pub conditions: ConditionStyle,
    pub width: usize,
}

/// Where side conditions stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ConditionStyle {
    InPlace,
    InNotes,
}

/// How a premise stands over its bar. Each takes less room than the one before.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PremiseStyle {
    Whole,
    /// Its conclusion, under the name of its derivation.
    Cut,
    /// Only that name, which makes the rule harder to check.
    Named,
}

/// The places at which a tree is cut.
pub struct Split {
    pub style: LayoutStyle,
    /// How each node stands over its bar.
    pub shown: Vec<PremiseStyle>,
    /// Some inference is too wide even alone.
    pub overflows: bool,
}

/// A premise, known by its conclusion's site, the number of premises there, and its own place and site.
type CutSite = (NodeId, usize, usize, NodeId);

struct Splitter<'a> {
    nodes: &'a MeasuredTree,
    split: Split,
    shapes: Vec<Shape>,
    cuts: HashMap<CutSite, PremiseStyle>,
    /// The greatest widths of a piece's name and of a note's mark.
    name: i32,
    mark: i32,
}

impl Split {
    pub fn of(nodes: &MeasuredTree, style: LayoutStyle, subtask: &mut Subtask) -> Result<Split, Interrupted> {
        let width = |text: Text| columns(text.width(style.geometry.medium));
        let mut splitter = Splitter {
            nodes,
            split: Split { style, shown: vec![PremiseStyle::Whole; nodes.len()], overflows: false },
            shapes: vec![Shape::NONE; nodes.len()],
            cuts: HashMap::new(),
            name: width(Text::indexed("D", nodes.len())),
            mark: width(note_mark(nodes.nodes_with_conditions)),
        };
        // An iteration may need a cut that those after it did not.
        for _ in 0..2 {
            let earlier = splitter.cuts.clone();
            (0..nodes.len()).rev().take_while(|_| subtask.goes_on()).for_each(|index| splitter.fit(index));
            if splitter.cuts == earlier {
                break;
            }
        }
        let loops = (1..nodes.len()).rev().filter(|&index| nodes[index].kind == PieceKind::Loop);
        loops.take_while(|_| subtask.goes_on()).for_each(|index| splitter.try_to_join(index));
        subtask.finished(splitter.split)
    }

    pub fn pieces(&self) -> usize {
        1 + self.shown.iter().filter(|&&shown| shown != PremiseStyle::Whole).count()
    }

    pub fn cuts_inside_iterations(&self, nodes: &MeasuredTree) -> usize {
        let is_inside = |index: usize| nodes[index].is_in_loop && nodes[index].kind == PieceKind::Plain;
        (0..nodes.len()).filter(|&index| self.shown[index] != PremiseStyle::Whole && is_inside(index)).count()
    }

    pub fn bare_names(&self) -> usize {
        self.shown.iter().filter(|&&shown| shown == PremiseStyle::Named).count()
    }
}

impl LayoutStyle {
    pub fn has_note(self, node: &MeasuredNode) -> bool {
        self.conditions == ConditionStyle::InNotes && node.has_conditions
    }

    fn tallest(self) -> u32 {
        match self.geometry.medium {
            Medium::Latex | Medium::Typst => 16,
            Medium::Terminal(_) | Medium::Html => (self.width as u32 / 4).clamp(24, 200),
        }
    }

    fn fits(self, shape: Shape) -> bool {
        shape.width() <= self.width && shape.height <= self.tallest()
    }
}

impl Splitter<'_> {
    fn as_premise(&self, index: usize, shown: PremiseStyle) -> Shape {
        let under_name = InferenceWidths { conclusion: self.nodes[index].conclusion, label: 0, bar: Bar::None };
        match shown {
            PremiseStyle::Whole => self.shapes[index],
            PremiseStyle::Cut => self.split.style.geometry.arrange(under_name, &[Shape::line(self.name)]).0,
            PremiseStyle::Named => Shape::line(self.name),
        }
    }

    /// Sets the shape of a node from those of its premises. Returns whether it fits.
    fn reshape(&mut self, index: usize) -> bool {
        let (node, style) = (&self.nodes[index], self.split.style);
        let (label, over) = match style.has_note(node) {
            true => (node.name + node.name.signum() + self.mark, [0, 0]),
            false => (node.label, node.over),
        };
        let [before, after] = over.map(|width| (width > 0).then(|| Shape::line(width)));
        let shapes = self.nodes.premises(index).map(|premise| self.as_premise(premise, self.split.shown[premise]));
        let premises: SmallVec<[Shape; Item::MOST_PREMISES]> = before.into_iter().chain(shapes).chain(after).collect();
        let widths = InferenceWidths { conclusion: node.conclusion, label, bar: node.bar };
        self.shapes[index] = style.geometry.arrange(widths, &premises).0;
        style.fits(self.shapes[index])
    }

    fn cut_site(&self, premise: usize) -> Option<CutSite> {
        let parent = self.nodes[premise].parent as usize;
        let all = self.nodes.premises(parent);
        let cut_site = (self.nodes[parent].site, all.len(), premise - all.start, self.nodes[premise].site);
        self.nodes[parent].is_in_loop.then_some(cut_site)
    }

    fn fit(&mut self, index: usize) {
        for premise in self.nodes.premises(index) {
            let least =
                if self.nodes[premise].kind == PieceKind::Plain { PremiseStyle::Whole } else { PremiseStyle::Cut };
            let as_elsewhere = self.cut_site(premise).and_then(|cut_site| self.cuts.get(&cut_site).copied());
            self.split.shown[premise] = as_elsewhere.unwrap_or(least);
        }
        while !self.reshape(index) {
            let Some((premise, shown)) = self.next_cut(index) else {
                self.split.overflows = true;
                return;
            };
            self.split.shown[premise] = shown;
            self.cuts.extend(self.cut_site(premise).map(|cut_site| (cut_site, shown)));
        }
    }

    /// The cut that a reader minds least.
    fn next_cut(&self, index: usize) -> Option<(usize, PremiseStyle)> {
        let is_too_tall = self.shapes[index].height > self.split.style.tallest();
        let shown_as = |shown| self.nodes.premises(index).filter(move |&premise| self.split.shown[premise] == shown);
        let gain = |&premise: &usize| match is_too_tall {
            true => self.shapes[premise].height as usize,
            false => self.shapes[premise].width() - self.nodes[premise].conclusion as usize,
        };
        let tall = shown_as(PremiseStyle::Whole).filter(|&premise| self.shapes[premise].height > 1).max_by_key(gain);
        // The last is the one a reader misses least: it is the rest of a sequence, or the loop again.
        let nameless = || {
            let widest = shown_as(PremiseStyle::Whole).max_by_key(|&premise| self.shapes[premise].width());
            shown_as(PremiseStyle::Cut).next_back().or(widest).map(|premise| (premise, PremiseStyle::Named))
        };
        tall.map(|premise| (premise, PremiseStyle::Cut)).or_else(nameless)
    }

    fn try_to_join(&mut self, index: usize) {
        let shown = std::mem::replace(&mut self.split.shown[index], PremiseStyle::Whole);
        if !self.reshape_under(index) {
            self.split.shown[index] = shown;
            self.reshape_under(index);
        }
    }

    /// Reshapes the nodes down to the root of the piece. Returns whether that fits.
    fn reshape_under(&mut self, mut index: usize) -> bool {
        loop {
            index = self.nodes[index].parent as usize;
            let fits = self.reshape(index);
            if index == 0 || self.split.shown[index] != PremiseStyle::Whole {
                return fits;
            }
        }
    }
}
