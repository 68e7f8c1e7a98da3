//! The geometry of one inference, in columns. The text format draws by it; the others fit within it.

use super::{Bar, Item};
use crate::render::Medium;

#[derive(Clone, Copy, Default)]
pub struct Shape {
    pub width: usize,
    /// Where the conclusion starts and ends.
    pub left: usize,
    pub right: usize,
    pub bar_left: usize,
    pub bar_right: usize,
    /// In inferences; 0 for a bare line of text.
    pub height: usize,
}

/// The shape of `item`, and where each of its premises starts.
pub fn arrange(item: &Item, premises: &[Shape], medium: Medium) -> (Shape, Vec<usize>) {
    let in_text = matches!(medium, Medium::Terminal(_));
    let gap = if in_text { 2 } else { 4 };
    let mut starts: Vec<usize> = Vec::with_capacity(premises.len());
    let mut extent = 0;
    for (index, premise) in premises.iter().enumerate() {
        starts.push(match index.checked_sub(1).map(|before| (starts[before], premises[before])) {
            None => 0,
            // A single line fits under the rule name of the premise before it.
            Some((start, before)) if in_text && premise.height == 0 => {
                start + (before.right + gap).max(before.bar_right + 1)
            }
            Some(_) => extent + gap,
        });
        extent = extent.max(starts[index] + premise.width);
    }
    let (from, to) = match (premises.first(), premises.last(), starts.last()) {
        (Some(first), Some(last), Some(start)) if medium != Medium::Html => (first.left, start + last.right),
        _ => (0, extent),
    };
    let conclusion = item.conclusion.width(medium);
    let length = conclusion.max(to - from);
    let overhang = (length - (to - from)) / 2;
    let shift = overhang.saturating_sub(from);
    starts.iter_mut().for_each(|start| *start += shift);
    let bar_left = from + shift - overhang;
    let left = bar_left + (length - conclusion) / 2;
    let label = if item.label.is_empty() { 0 } else { 1 + item.label.width(medium) };
    let is_line = item.bar == Bar::None && premises.is_empty();
    let shape = Shape {
        width: (extent + shift).max(bar_left + length + label),
        left,
        right: left + conclusion,
        bar_left,
        bar_right: bar_left + length,
        height: if is_line { 0 } else { 1 + premises.iter().map(|premise| premise.height).max().unwrap_or(0) },
    };
    (shape, starts)
}
