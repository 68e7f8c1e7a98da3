//! Splits a tree into figures that fit, from the leaves down.

use super::{Bar, Figure, Item, Page, Shape, Sheet, arrange};
use crate::render::{Medium, Role, Text};
use crate::semantics::{Errand, Interrupted};

const MOST_PREMISES: usize = 5;

/// An inference before layout. Its premises are later drafts.
#[derive(Default)]
pub struct Draft {
    pub item: Item,
    /// Side conditions that stand over the bar, before the premises and after them.
    pub before: Vec<Text>,
    pub after: Vec<Text>,
    /// These stand beside the bar if there is room.
    pub beside: Vec<Text>,
}

struct Splitter {
    items: Vec<Item>,
    shapes: Vec<Shape>,
    page: Page,
    /// As wide as the widest name a figure can get.
    unnumbered: Text,
    overflows: bool,
}

/// Also says whether some inference is too wide even alone.
pub fn split(
    drafts: impl DoubleEndedIterator<Item = Draft> + ExactSizeIterator,
    page: Page,
    errand: &mut Errand,
) -> Result<(Sheet, bool), Interrupted> {
    errand.finished(())?;
    let count = drafts.len();
    let (items, shapes) = (vec![Item::default(); count], vec![Shape::default(); count]);
    let mut splitter = Splitter { items, shapes, page, unnumbered: Text::indexed("D", count), overflows: false };
    for (index, draft) in drafts.enumerate().rev().take_while(|_| errand.goes_on()) {
        (splitter.items[index], splitter.shapes[index]) = splitter.fit(draft);
    }
    errand.finished(())?;
    let figures = splitter.number_figures();
    Ok((Sheet { items: splitter.items, figures, ..Sheet::empty(page.medium, page.width) }, splitter.overflows))
}

impl Sheet {
    pub fn empty(medium: Medium, width: usize) -> Sheet {
        Sheet {
            items: Vec::new(),
            figures: Vec::new(),
            legend: Vec::new(),
            phrases: 0,
            notes: Vec::new(),
            medium,
            width,
        }
    }

    /// Adds one inference over plain premises, as a figure of its own. Returns its width.
    pub fn push_rule(&mut self, item: Item, premises: Vec<Text>) -> usize {
        let width_of = |row: &[Text]| row.iter().map(|premise| premise.width(self.medium) + 4).sum::<usize>();
        let room = self.width.saturating_sub(item.label.width(self.medium)).max(item.conclusion.width(self.medium));
        let mut rows: Vec<Vec<Text>> = vec![Vec::new()];
        let is_one_row =
            premises.len() <= MOST_PREMISES && width_of(&premises) <= room.saturating_add(2 * premises.len() + 2);
        for premise in premises {
            let has_room = |row: &&mut Vec<Text>| {
                is_one_row || row.is_empty() || width_of(row) + premise.width(self.medium) <= room
            };
            match rows.last_mut().filter(has_room) {
                Some(row) => row.push(premise),
                None => rows.push(vec![premise]),
            }
        }
        // Several rows stand on one another, with no bar between.
        let lines = if is_one_row {
            rows.concat()
        } else {
            rows.into_iter().map(|row| Text::joined(row, Role::Math, "    ")).collect()
        };
        let mut above: Vec<(usize, Shape)> = Vec::new();
        for conclusion in lines {
            let under = if is_one_row { Vec::new() } else { std::mem::take(&mut above) };
            above.push(self.push_item(Item { conclusion, ..Item::default() }, under));
        }
        let (root, shape) = self.push_item(item, above);
        self.figures.push(Figure { name: None, root });
        shape.width
    }

    fn push_item(&mut self, item: Item, premises: Vec<(usize, Shape)>) -> (usize, Shape) {
        let (premises, shapes): (_, Vec<Shape>) = premises.into_iter().unzip();
        self.items.push(Item { premises, ..item });
        (self.items.len() - 1, arrange(&self.items[self.items.len() - 1], &shapes, self.medium).0)
    }
}

/// A way to make an inference smaller. Each names a premise by its place.
enum Remedy {
    /// Only its conclusion stays, under the name of its derivation.
    Cut(usize),
    /// The side conditions move from beside the bar to over it.
    RaiseSides,
    /// Only the name of its derivation stays.
    Name(usize),
}

impl Splitter {
    fn shape_of(&self, item: &Item) -> Shape {
        let premises: Vec<Shape> = item.premises.iter().map(|&premise| self.shapes[premise]).collect();
        arrange(item, &premises, self.page.medium).0
    }

    fn add(&mut self, item: Item) -> usize {
        self.shapes.push(self.shape_of(&item));
        self.items.push(item);
        self.items.len() - 1
    }

    fn add_line(&mut self, conclusion: Text) -> usize {
        self.add(Item { conclusion, ..Item::default() })
    }

    /// Until the figures are numbered, a name refers to the item at the root of its figure.
    fn add_name_of(&mut self, root: usize) -> usize {
        self.add(Item { conclusion: self.unnumbered.clone(), refers_to: Some(root), ..Item::default() })
    }

    fn tallest(&self) -> usize {
        match self.page.medium {
            Medium::Latex | Medium::Typst => 16,
            _ => (self.page.width / 4).clamp(24, 200),
        }
    }

    fn fit(&mut self, Draft { mut item, before, after, mut beside }: Draft) -> (Item, Shape) {
        item.conclusion.shrink_to_fit();
        let [before, after] =
            [before, after].map(|sides| sides.into_iter().map(|side| self.add_line(side)).collect::<Vec<_>>());
        item.premises = [before, item.premises, after].concat();
        self.group_surplus(&mut item.premises);
        let name = item.label.clone();
        if !beside.is_empty() {
            item.label = name.clone().and(Role::Plain, "  if ").then(&Text::joined(beside.clone(), Role::Math, ", "));
        }
        let originals = item.premises.clone();
        loop {
            let shape = self.shape_of(&item);
            if shape.width <= self.page.width && shape.height <= self.tallest() {
                return (item, shape);
            }
            let can_raise = !beside.is_empty() && item.premises.len() < MOST_PREMISES;
            match self.remedy(&item.premises, &originals, shape, can_raise) {
                Some(Remedy::Cut(place)) => item.premises[place] = self.cut(originals[place]),
                Some(Remedy::Name(place)) => item.premises[place] = self.add_name_of(originals[place]),
                Some(Remedy::RaiseSides) => {
                    item.label = name.clone();
                    item.premises.push(self.add_line(Text::joined(std::mem::take(&mut beside), Role::Math, ", ")));
                }
                None => {
                    self.overflows = true;
                    return (item, shape);
                }
            }
        }
    }

    /// The one that a reader minds least. `originals` are the premises as they were before any.
    fn remedy(&self, premises: &[usize], originals: &[usize], shape: Shape, can_raise: bool) -> Option<Remedy> {
        let (whole, changed): (Vec<usize>, Vec<usize>) =
            (0..originals.len()).partition(|&place| premises[place] == originals[place]);
        let heaviest = |least_height: usize| {
            let shapes = whole.iter().map(|&place| (self.shapes[premises[place]], place));
            let weight = |&(own, place): &(Shape, usize)| {
                (if shape.height > self.tallest() { own.height } else { own.width }, place)
            };
            shapes.filter(|(own, _)| own.height >= least_height).max_by_key(weight).map(|(_, place)| place)
        };
        // The last is the one a reader misses least: it is the rest of a sequence, or the loop again.
        let last_cut = changed.into_iter().rfind(|&place| self.items[premises[place]].refers_to.is_none());
        (heaviest(2).map(Remedy::Cut))
            .or(can_raise.then_some(Remedy::RaiseSides))
            .or(last_cut.or(heaviest(1)).or(heaviest(0)).map(Remedy::Name))
    }

    /// The conclusion of `root` under the name of its derivation.
    fn cut(&mut self, root: usize) -> usize {
        let name = self.add_name_of(root);
        let Item { conclusion, goal, .. } = &self.items[root];
        self.add(Item { conclusion: conclusion.clone(), goal: *goal, premises: vec![name], ..Item::default() })
    }

    /// A call can have any number of premises; the later ones move up under bars of their own.
    fn group_surplus(&mut self, premises: &mut Vec<usize>) {
        while premises.len() > MOST_PREMISES {
            let later = premises.split_off(premises.len() - (MOST_PREMISES - 1));
            let (conclusion, label) = (Text::of(Role::Math, "…"), Text::dim("more premises"));
            let item = Item { conclusion, bar: Bar::Solid, label, premises: later, ..Item::default() };
            let (group, _) = self.fit(Draft { item, ..Draft::default() });
            premises.push(self.add(group));
        }
    }

    /// In reading order: each figure is followed by those it names.
    fn number_figures(&mut self) -> Vec<Figure> {
        let mut figures = Vec::new();
        let mut pending = vec![(0, None)];
        while let Some((root, named_by)) = pending.pop() {
            let name = Text::indexed("D", figures.len());
            if let Some(named_by) = named_by {
                self.items[named_by] =
                    Item { conclusion: name.clone(), refers_to: Some(figures.len()), ..Item::default() };
            }
            figures.push(Figure { name: Some(name), root });
            let mut inside = vec![root];
            while let Some(index) = inside.pop() {
                inside.extend(&self.items[index].premises);
                pending.extend(self.items[index].refers_to.map(|root| (root, Some(index))));
            }
        }
        if let [only] = &mut figures[..] {
            only.name = None;
        }
        figures
    }
}
