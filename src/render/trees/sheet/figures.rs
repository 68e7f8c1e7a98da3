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
    /// A side condition that stands beside the bar if there is room.
    pub guard: Option<Text>,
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
    pub fn push_rule(&mut self, mut item: Item, premises: Vec<Text>) -> usize {
        let premises: Vec<Item> =
            premises.into_iter().map(|conclusion| Item { conclusion, ..Item::default() }).collect();
        let shapes: Vec<Shape> = premises.iter().map(|premise| arrange(premise, &[], self.medium).0).collect();
        item.premises = (self.items.len()..).take(premises.len()).collect();
        let width = arrange(&item, &shapes, self.medium).0.width;
        self.items.extend(premises);
        self.figures.push(Figure { name: None, root: self.items.len() });
        self.items.push(item);
        width
    }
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

    fn fit(&mut self, Draft { mut item, before, after, mut guard }: Draft) -> (Item, Shape) {
        item.conclusion.shrink_to_fit();
        let [before, after] =
            [before, after].map(|sides| sides.into_iter().map(|side| self.add_line(side)).collect::<Vec<_>>());
        item.premises = [before, item.premises, after].concat();
        self.group_surplus(&mut item.premises);
        let name = item.label.clone();
        if let Some(guard) = &guard {
            item.label = name.clone().and(Role::Plain, "  if ").then(guard);
        }
        let originals = item.premises.clone();
        loop {
            let shape = self.shape_of(&item);
            if shape.width <= self.page.width && shape.height <= self.tallest() {
                return (item, shape);
            }
            let is_cut = |place: usize| {
                item.premises[place] != originals[place] && self.items[item.premises[place]].refers_to.is_none()
            };
            // The last is the one a reader misses least: it is the rest of a sequence, or the loop again.
            let last_cut = || (0..originals.len()).rfind(|&place| is_cut(place));
            // The premise that weighs most among those still whole and at least so tall.
            let heaviest = |least_height: usize| {
                let places = (0..originals.len()).filter(|&place| item.premises[place] == originals[place]);
                let shapes = places.map(|place| (self.shapes[item.premises[place]], place));
                let too_tall = shape.height > self.tallest();
                let weight =
                    |&(shape, place): &(Shape, usize)| (if too_tall { shape.height } else { shape.width }, place);
                shapes.filter(|(shape, _)| shape.height >= least_height).max_by_key(weight).map(|(_, place)| place)
            };
            if let Some(place) = heaviest(2) {
                item.premises[place] = self.cut(originals[place]);
            } else if let Some(guard) = guard.take() {
                item.label = name.clone();
                let line = self.add_line(guard);
                item.premises.push(line);
            } else if let Some(place) = last_cut().or(heaviest(1)).or(heaviest(0)) {
                item.premises[place] = self.add_name_of(originals[place]);
            } else {
                self.overflows = true;
                return (item, shape);
            }
        }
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
