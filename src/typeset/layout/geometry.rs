//! The geometry of one inference, in columns. The text format draws by it; the others fit within it.

use smallvec::SmallVec;

use crate::notation::{Medium, Notation};
use crate::typeset::sheet::{Bar, Item, Squeeze};

#[derive(Clone, Copy)]
pub struct ColumnRange {
    pub left: i32,
    pub right: i32,
}

impl ColumnRange {
    const EMPTY: ColumnRange = ColumnRange { left: i32::MAX / 2, right: i32::MIN / 2 };

    fn of(left: i32, width: i32) -> ColumnRange {
        ColumnRange { left, right: left + width }
    }

    fn moved(self, by: i32) -> ColumnRange {
        if self.left > self.right { self } else { ColumnRange { left: self.left + by, right: self.right + by } }
    }

    fn with(self, other: ColumnRange) -> ColumnRange {
        ColumnRange { left: self.left.min(other.left), right: self.right.max(other.right) }
    }
}

/// The columns that an inference and all above it take, from column 0.
#[derive(Clone, Copy)]
pub struct Shape {
    pub conclusion: ColumnRange,
    /// The bar or, of a bare line, that line.
    pub bar: ColumnRange,
    /// The row over the conclusion, and all the rows over that. In text a neighbour can stand under an overhang.
    second: ColumnRange,
    higher: ColumnRange,
    /// The height in inferences. A bare line has 0.
    pub height: u32,
}

impl Shape {
    pub const NONE: Shape = Shape::line(0);

    pub const fn line(width: i32) -> Shape {
        let conclusion = ColumnRange { left: 0, right: width };
        Shape { conclusion, bar: conclusion, second: ColumnRange::EMPTY, higher: ColumnRange::EMPTY, height: 0 }
    }

    pub fn width(&self) -> usize {
        self.rows().iter().map(|row| row.right).max().unwrap_or(0) as usize
    }

    fn rows(&self) -> [ColumnRange; 4] {
        [self.conclusion, self.bar, self.second, self.higher]
    }
}

/// The widths of an inference, apart from its premises.
#[derive(Clone, Copy)]
pub struct InferenceWidths {
    pub conclusion: i32,
    pub label: i32,
    pub bar: Bar,
}

/// Where each premise starts.
pub type Starts = SmallVec<[i32; Item::MOST_PREMISES]>;

/// The spacing of inferences in one medium.
#[derive(Clone, Copy)]
pub struct Geometry {
    pub medium: Medium,
    pub squeeze: Squeeze,
}

/// A width that sums of many cannot overflow with.
pub fn columns(width: usize) -> i32 {
    width.min(1 << 20) as i32
}

impl Geometry {
    pub fn arrange(self, widths: InferenceWidths, premises: &[Shape]) -> (Shape, Starts) {
        if premises.is_empty() && widths.bar == Bar::None {
            return (Shape::line(widths.conclusion), Starts::new());
        }
        let (mut starts, rows) = self.side_by_side(premises);
        let [conclusions, _, second, higher] = rows;
        let all = rows.into_iter().fold(ColumnRange::EMPTY, ColumnRange::with);
        let spanned = match self.medium {
            _ if premises.is_empty() => ColumnRange::of(0, 0),
            Medium::Html => all,
            _ => conclusions,
        };
        let length = widths.conclusion.max(spanned.right - spanned.left);
        let left = spanned.left - (length - (spanned.right - spanned.left)) / 2;
        let conclusion = ColumnRange::of(left + (length - widths.conclusion) / 2, widths.conclusion);
        let given_up = if widths.label > 0 { (self.squeeze.0 - 1).max(0) } else { 0 };
        let bar = ColumnRange::of(left, length - given_up);
        let (second, higher) = match widths.bar {
            Bar::None => (conclusions, second.with(higher)),
            _ => (ColumnRange { right: bar.right + widths.label + widths.label.signum(), ..bar }, all),
        };
        let shift = -all.left.min(left);
        starts.iter_mut().for_each(|start| *start += shift);
        let [conclusion, bar, second, higher] = [conclusion, bar, second, higher].map(|extent| extent.moved(shift));
        let height = 1 + premises.iter().map(|premise| premise.height).max().unwrap_or(0);
        (Shape { conclusion, bar, second, higher, height }, starts)
    }

    /// Places premises next to one another. Also gives the rows of all of them together.
    fn side_by_side(self, premises: &[Shape]) -> (Starts, [ColumnRange; 4]) {
        let (mut starts, mut rows) = (Starts::new(), [ColumnRange::EMPTY; 4]);
        for premise in premises {
            let end = rows.iter().map(|row| row.right).max().unwrap_or(0);
            let gap = 2 - self.squeeze.0.min(1);
            // The name of a derivation must not look like part of the label before it.
            let is_under_name =
                premise.height == 1 && premise.higher.left > premise.higher.right && premise.second.left > 0;
            let clearances = rows.iter().zip(premise.rows()).zip([2, 1, gap + 2 * i32::from(is_under_name), gap]);
            let start = match self.medium {
                _ if starts.is_empty() => 0,
                Medium::Terminal(_) => {
                    clearances.map(|((row, added), gap)| row.right + gap - added.left).max().unwrap_or(0)
                }
                Medium::Latex | Medium::Typst => end + 2,
                Medium::Html => end + 3,
            };
            rows.iter_mut().zip(premise.rows()).for_each(|(row, added)| *row = row.with(added.moved(start)));
            starts.push(start);
        }
        (starts, rows)
    }
}

impl Item {
    pub fn width(&self, notation: Notation) -> usize {
        self.shape(notation, Squeeze::default()).width()
    }

    pub fn shape(&self, notation: Notation, squeeze: Squeeze) -> Shape {
        let premises: Vec<Shape> = self.premises.iter().map(|premise| premise.shape(notation, squeeze)).collect();
        let [conclusion, label] =
            [self.text(notation), self.label.text()].map(|text| columns(text.width(notation.medium)));
        let geometry = Geometry { medium: notation.medium, squeeze };
        geometry.arrange(InferenceWidths { conclusion, label, bar: self.bar }, &premises).0
    }
}
