//! What every format draws: figures that fit a width, each followed by what its names mean.

use crate::notation::print::Line;
use crate::notation::{Count, FormId, Medium, Notation, Role, TemplateKey, Text, WHOLE};
use crate::output::Screen;
use crate::syntax::{NodeId, Program, Sort};

/// The space that a sheet is laid out for.
#[derive(Clone, Copy)]
pub struct Page {
    pub medium: Medium,
    pub width: usize,
    /// Whether the legend may shorten what would fill many lines.
    pub abridged: bool,
    /// The command that opens a folded step, without its number. If there is none, a fold is only a dotted bar.
    pub unfold_command: Option<&'static str>,
}

impl Page {
    /// The page of a screen, where a reader wants an overview.
    pub fn of(screen: Screen) -> Page {
        Page { medium: screen.medium(), width: screen.page_width(), abridged: true, unfold_command: None }
    }

    /// The columns that one entry of a legend may take.
    pub fn legend_width(self) -> usize {
        const ABRIDGED_LINES: usize = 3;
        if self.abridged { ABRIDGED_LINES * self.width.saturating_sub(12) } else { WHOLE }
    }
}

/// The templates of a sheet whose judgments are big steps.
const BIG_STEP_TEMPLATES: &[TemplateKey] = &[
    TemplateKey::Judgment(FormId::BigStep(Sort::Statement)),
    TemplateKey::Judgment(FormId::BigStep(Sort::Number)),
    TemplateKey::Judgment(FormId::BigStep(Sort::Truth)),
];

/// The templates of a sheet whose judgments are small steps.
pub const SMALL_STEP_TEMPLATES: &[TemplateKey] =
    &[TemplateKey::Configuration, TemplateKey::Arrow, TemplateKey::Judgment(FormId::StepToStore)];

/// A document's content. The blocks are made as they are drawn, so a large tree is never held as text.
pub struct Sheet<'a> {
    pub notation: Notation,
    pub width: usize,
    pub title: String,
    /// The templates that its lines may use.
    pub templates: &'static [TemplateKey],
    /// The program that the items' goals are in.
    pub program: Option<&'a Program>,
    pub blocks: Box<dyn Iterator<Item = SheetBlock> + 'a>,
}

pub enum SheetBlock {
    Figure(Box<Figure>),
    Rows(Vec<SequenceRow>),
    Legend(Vec<Definition>),
    Notes(Vec<Text>),
}

/// One configuration of a sequence.
pub struct SequenceRow {
    pub mark: Text,
    /// The steps that lead to it.
    pub arrow: Option<Count>,
    pub configuration: Line,
    pub rules: Vec<Text>,
    pub remark: Text,
}

/// A tree or a rule that fits the width of its sheet.
pub struct Figure {
    pub name: Option<Text>,
    /// What an item refers to it by.
    pub number: usize,
    pub root: Item,
    pub squeeze: Squeeze,
}

/// How many columns each rule's name gives up, in text, where that saves a split.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Squeeze(pub i32);

/// One inference of a figure, with those above it. A figure's height is bounded, so formats may recurse over it.
#[derive(Clone, Default)]
pub struct Item {
    /// The sign before the conclusion.
    pub mark: Text,
    pub conclusion: Line,
    pub bar: Bar,
    pub label: Label,
    /// The items over its bar, at most [`Item::MOST_PREMISES`].
    pub premises: Vec<Item>,
    /// The judgment's step and phrase.
    pub goal: Option<(u64, NodeId)>,
    /// It is the goal at which an unfinished run stands.
    pub is_current: bool,
    /// The figure that this item is the name of.
    pub refers_to: Option<usize>,
}

/// The line between an item's premises and its conclusion.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Bar {
    /// A goal without a rule, a condition, or a judgment under the name of its derivation.
    #[default]
    None,
    Solid,
    /// Steps are left out above it.
    Dotted,
}

/// What stands beside a bar.
#[derive(Clone, Default)]
pub struct Label {
    pub name: Text,
    pub suffix: LabelSuffix,
}

/// What follows the name of a rule.
#[derive(Clone, Default)]
pub enum LabelSuffix {
    #[default]
    Nothing,
    Conditions(Text),
    /// The conditions are in the note with this number.
    Note(usize),
}

/// One entry of a legend.
#[derive(PartialEq)]
pub struct Definition {
    pub name: Text,
    pub meaning: Text,
    pub kind: DefinitionKind,
}

/// What a name in a legend stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum DefinitionKind {
    Phrase,
    /// A store, a value or a metavariable.
    Formula,
    /// The name is the number of a note.
    Conditions,
}

impl<'a> Sheet<'a> {
    pub fn of(
        notation: Notation,
        width: usize,
        title: &str,
        blocks: impl IntoIterator<Item = SheetBlock> + 'a,
    ) -> Self {
        let blocks = Box::new(blocks.into_iter().filter(|block| !block.is_empty()));
        Sheet { notation, width, title: title.to_string(), templates: BIG_STEP_TEMPLATES, program: None, blocks }
    }
}

impl SheetBlock {
    fn is_empty(&self) -> bool {
        match self {
            SheetBlock::Figure(_) => false,
            SheetBlock::Rows(rows) => rows.is_empty(),
            SheetBlock::Legend(definitions) => definitions.is_empty(),
            SheetBlock::Notes(notes) => notes.is_empty(),
        }
    }
}

impl SequenceRow {
    /// The row's rules and its remark.
    pub fn label(&self) -> Text {
        let remark = Some(&self.remark).filter(|remark| !remark.is_empty());
        Text::joined(self.rules.iter().chain(remark).cloned(), Role::Dim, ", ")
    }
}

impl Bar {
    /// The one of three spellings that is for this kind of bar.
    pub fn select(self, none: &'static str, solid: &'static str, dotted: &'static str) -> &'static str {
        match self {
            Bar::None => none,
            Bar::Solid => solid,
            Bar::Dotted => dotted,
        }
    }
}

impl Squeeze {
    /// The space after the name, and two columns of its bar. It is only for a tree that then stays whole.
    pub const MOST: Squeeze = Squeeze(3);
}

impl Figure {
    pub fn of(name: Option<Text>, root: Item) -> Box<Figure> {
        Box::new(Figure { name, number: 0, root, squeeze: Squeeze::default() })
    }
}

impl Item {
    /// The most premises over one bar, which is all that bussproofs can set.
    pub const MOST_PREMISES: usize = 5;

    pub fn line(text: Text) -> Item {
        Item { conclusion: Line::Text(text), ..Item::default() }
    }

    pub fn text(&self, notation: Notation) -> Text {
        let conclusion = self.conclusion.text(notation);
        if self.mark.is_empty() { conclusion } else { self.mark.clone().then(&conclusion) }
    }
}

impl Label {
    /// A rule's name, with the conditions beside it if there are any.
    pub fn new(name: Text, conditions: Text) -> Label {
        Label {
            name,
            suffix: if conditions.is_empty() { LabelSuffix::Nothing } else { LabelSuffix::Conditions(conditions) },
        }
    }
    pub fn text(&self) -> Text {
        let start = |gap: &str| self.name.clone().and(Role::Plain, if self.name.is_empty() { "" } else { gap });
        match &self.suffix {
            LabelSuffix::Nothing => self.name.clone(),
            LabelSuffix::Conditions(conditions) => start("  ").and(Role::Plain, "if ").then(conditions),
            LabelSuffix::Note(number) => start(" ").then(&note_mark(*number)),
        }
    }
}

pub fn note_mark(number: usize) -> Text {
    Text::dim(format!("({number})"))
}

impl Definition {
    /// How far its later lines are indented, in columns.
    pub const INDENT: usize = 4;

    pub fn note(number: usize, conditions: Text) -> Definition {
        Definition { name: note_mark(number), meaning: conditions, kind: DefinitionKind::Conditions }
    }

    /// The name, and what joins it to the meaning.
    pub fn start(&self) -> Text {
        self.name.clone().and(Role::Math, if self.kind == DefinitionKind::Conditions { " " } else { " = " })
    }

    /// The whole entry on one line.
    pub fn text(&self) -> Text {
        self.start().then(&self.meaning)
    }

    /// The lines of the meaning. The first has room for the start, and the others for their indentation.
    pub fn lines(&self, width: usize, medium: Medium) -> Vec<Text> {
        self.meaning
            .wrapped_in([self.start().width(medium), Self::INDENT].map(|used| width.saturating_sub(used)), medium)
    }
}
