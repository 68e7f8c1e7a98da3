//! A sequence as the rows of a sheet, and each step's own derivation as a figure.

mod names;

use std::rc::Rc;

use super::{Configuration, Sequence, SequenceEnd, StepDerivation, json};
use crate::base::Diagnostic;
use crate::base::words::{count, thousands};
use crate::notation::print::{Formula, Line, Relations};
use crate::notation::{Count, Medium, Notation, Object, Printer, Role, Text, WHOLE};
use crate::syntax::NodeId;
use crate::syntax::lexer::strings;
use crate::typeset::formats;
use crate::typeset::formats::{Document, Export, Format};
use crate::typeset::layout::{self, ExtraNames, InferenceText, LayoutNode, LayoutTree};
use crate::typeset::phrase_names::Naming;
use crate::typeset::sheet::{Bar, Definition, Item, Page, SMALL_STEP_TEMPLATES, SequenceRow, Sheet, SheetBlock};
use names::{NameLimits, SequenceNames, StoreText};

/// The rows between two legends.
const PARAGRAPH: usize = 40;
/// The first steps, by which the names are chosen.
const SAMPLE: usize = 300;
/// A step by more rules than this names a repeated one once.
const MOST_NAMES: usize = 8;
/// What an abridged sequence shows of its start and of its end.
const ENDS: [u64; 2] = [24, 8];

/// Which steps of a sequence are shown, and how.
#[derive(Clone, Copy)]
pub struct Excerpt {
    /// The steps before the first that is shown.
    pub after: u64,
    pub until: u64,
    /// Whether the earlier steps have been shown, with their names.
    pub is_continued: bool,
    /// How many levels of each step's derivation are drawn, if any are.
    pub trees: Option<usize>,
}

impl Export {
    /// Writes a sequence. `problem` says how it ends, for the formats that record that.
    pub fn sequence<'a>(
        self,
        sequence: &'a Rc<Sequence>,
        excerpt: Excerpt,
        problem: Option<&Diagnostic>,
    ) -> Document<'a> {
        let machine = &sequence.context.machine;
        match self.format {
            Format::Json => formats::limited(json::sequence(sequence, problem, self.charset)),
            _ => self.rows(sequence.sheet(excerpt, self.page()), machine.program(), machine.semantics()),
        }
    }
}

impl StepDerivation {
    /// The names of its rules, in the order of a sequence's label.
    pub fn rule_names(&self, Printer { program, notation }: Printer) -> Vec<Text> {
        self.rules(program).into_iter().map(|(rule, constructor)| notation.rule_name(rule, constructor)).collect()
    }
}

impl Sequence {
    pub fn printer(&self, medium: Medium) -> Printer<'_> {
        let machine = &self.context.machine;
        machine.rules().small_steps().printer(machine.program(), medium)
    }

    /// The fewest names with which the first steps fit their lines.
    fn name_limits(self: &Rc<Self>, page: Page) -> NameLimits {
        let (printer, line) = (self.printer(page.medium), page.width.saturating_sub(6));

        let tight = Naming::SourcePhrases((page.width.saturating_sub(20) / 3).max(6));
        let sample: Vec<Rc<StepDerivation>> = self.clone().steps().take(SAMPLE).collect();
        let fits = |&(phrases, store): &(Naming, usize)| {
            let names = SequenceNames::new(self, NameLimits { phrases, store, line: WHOLE }, page);
            let mut all = [&self.context.first].into_iter().chain(sample.iter().map(|step| &step.to));
            all.all(|at| Line::configuration(names.parts(at)).text(printer.notation).width(page.medium) <= line)
        };
        // A phrase that was not in the sample may be too long to be written out.
        let is_all_seen = self.last.steps <= SAMPLE as u64;
        let plain = is_all_seen.then_some((Naming::Nothing, line));
        let mut candidates =
            plain.into_iter().chain([(Naming::SourcePhrases(page.width / 2), line / 2), (tight, line / 2)]);
        let (phrases, store) = candidates.find(fits).unwrap_or((tight, line / 4));
        NameLimits { phrases, store, line }
    }

    pub fn sheet<'a>(self: &'a Rc<Self>, excerpt: Excerpt, page: Page) -> Sheet<'a> {
        let printer = self.printer(page.medium);
        let names = Rc::new(SequenceNames::new(self, self.name_limits(page), page));
        let until = excerpt.until.min(self.last.steps);
        let is_folded = page.abridged && until.saturating_sub(excerpt.after) > 2 * (ENDS[0] + ENDS[1]);
        let folded = if is_folded { excerpt.after + ENDS[0]..until - ENDS[1] } else { 0..0 };
        let mut rows = RowBuilder { names, page, excerpt, folded: folded.clone(), last: None, rows: Vec::new() };
        let mut steps = (1..=until).zip(self.clone().steps());
        let first = rows.row(None, &self.context.first, None);
        rows.keep(0, first);
        let blocks = std::iter::from_fn(move || {
            for (number, step) in steps.by_ref() {
                let blocks = rows.take(number, &step);
                if !blocks.is_empty() {
                    return Some(blocks);
                }
            }
            Some(rows.flush(true)).filter(|blocks| !blocks.is_empty())
        });
        let fold = is_folded.then(|| {
            let (first, last) = (folded.start + 1, folded.end);
            let advice =
                page.unfold_command.map(|command| format!("; {command} {first} goes on there")).unwrap_or_default();
            Text::dim(format!("One arrow folds steps {} to {}{advice}.", thousands(first), thousands(last)))
        });
        let notes = fold.into_iter().chain((until == self.last.steps).then(|| self.ending()).flatten());
        let title = format!("Sequence of {}", printer.program.source().name);
        let blocks = blocks.flatten().chain([SheetBlock::Notes(notes.collect())]);
        Sheet { templates: SMALL_STEP_TEMPLATES, ..Sheet::of(printer.notation, page.width, &title, blocks) }
    }

    fn ending(&self) -> Option<Text> {
        let steps = count(self.last.steps, "step");
        Some(Text::dim(match self.end {
            SequenceEnd::Final => return None,
            SequenceEnd::Stuck(_) => {
                format!("✗ No rule applies to the last configuration: it is stuck, after {steps}.")
            }
            SequenceEnd::Repeats(step) => {
                let earlier = if step == 0 { "the first".into() } else { format!("that of step {}", thousands(step)) };
                format!("The last configuration is {earlier} again, so the sequence has no end.")
            }
            SequenceEnd::Endless => "✗ The next step has a premise that never ends.".to_string(),
            SequenceEnd::OutOfSteps | SequenceEnd::Halted(_) => {
                format!("The sequence was stopped here, after {steps}.")
            }
        }))
    }
}

/// Turns steps into rows, and collects those into blocks.
struct RowBuilder<'a> {
    names: Rc<SequenceNames<'a>>,
    page: Page,
    excerpt: Excerpt,
    /// One arrow stands for the steps after the start of this, up to its end.
    folded: std::ops::Range<u64>,
    /// The parts of the last row.
    last: Option<(Option<Text>, Text)>,
    rows: Vec<SequenceRow>,
}

impl RowBuilder<'_> {
    fn row(&mut self, arrow: Option<Count>, to: &Configuration, step: Option<&StepDerivation>) -> SequenceRow {
        let (mut phrase, mut store) = self.names.parts(to);
        let previous = self.last.replace((phrase.clone(), store.clone()));
        if let (Some((old_phrase, old_store)), Medium::Terminal(_)) = (previous, self.page.medium) {
            phrase = phrase.map(|phrase| old_phrase.map_or(phrase.clone(), |old| phrase.marking_change_from(&old)));
            store = store.marking_change_from(&old_store);
        }
        let mut rules = step.map(|step| step.rule_names(self.names.printer)).unwrap_or_default();
        if rules.len() > MOST_NAMES {
            rules.dedup();
        }
        let lines = step.map(|step| step.to.output.lines_after(step.from.output.len())).unwrap_or_default();
        let printed = lines.into_iter().map(|line| Text::of(Role::Variable, strings::quoted(line)));
        let remark = Text::joined(printed.take(PARAGRAPH), Role::Dim, ", ");
        let remark = if remark.is_empty() { remark } else { Text::dim("prints ").then(&remark) };
        SequenceRow { mark: Text::default(), arrow, configuration: Line::configuration((phrase, store)), rules, remark }
    }

    fn keep(&mut self, number: u64, row: SequenceRow) {
        match number.cmp(&self.excerpt.after) {
            std::cmp::Ordering::Greater => self.rows.push(row),
            std::cmp::Ordering::Equal if !self.excerpt.is_continued => {
                self.rows.push(SequenceRow { arrow: None, rules: Vec::new(), remark: Text::default(), ..row })
            }
            _ if self.excerpt.is_continued => drop(self.names.new_definitions()),
            _ => {}
        }
    }

    /// The blocks that this step completes.
    fn take(&mut self, number: u64, step: &Rc<StepDerivation>) -> Vec<SheetBlock> {
        let is_hidden = number > self.folded.start && number < self.folded.end;
        if is_hidden || (number < self.excerpt.after && !self.excerpt.is_continued) {
            return Vec::new();
        }
        let row = match number == self.folded.end {
            true => self.row(Some(Count::Exactly(self.folded.end - self.folded.start)), &step.to, None),
            false => self.row(Some(Count::ONE), &step.to, Some(step)),
        };
        self.keep(number, row);
        let Some(depth) = self.excerpt.trees.filter(|_| number > self.excerpt.after && number != self.folded.end)
        else {
            return if self.rows.len() >= PARAGRAPH && !self.page.abridged { self.flush(true) } else { Vec::new() };
        };
        let (tree, mut blocks) = (StepTree::of(step, self.names.clone(), depth, self.page.width), self.flush(false));
        let laid_out = layout::lay_out([tree], self.page.width, ExtraNames::ToSaveASplit, &mut ());
        blocks.extend(laid_out.into_iter().flat_map(|(sheet, _)| sheet.blocks));
        blocks
    }

    fn flush(&mut self, has_legend: bool) -> Vec<SheetBlock> {
        let rows = std::mem::take(&mut self.rows);
        let legend = (has_legend && !rows.is_empty()).then(|| SheetBlock::Legend(self.names.new_definitions()));
        (!rows.is_empty()).then_some(SheetBlock::Rows(rows)).into_iter().chain(legend).collect()
    }
}

/// The derivation of one step, down to some depth.
struct StepTree<'a> {
    names: Rc<SequenceNames<'a>>,
    /// The nodes with their premises. One that has some, but lists none, is folded.
    nodes: Vec<(Rc<StepDerivation>, Vec<usize>)>,
    width: usize,
}

impl<'a> StepTree<'a> {
    fn of(step: &Rc<StepDerivation>, names: Rc<SequenceNames<'a>>, depth: usize, width: usize) -> StepTree<'a> {
        let (mut nodes, mut pending) = (vec![(step.clone(), Vec::new())], vec![(0, 0)]);
        while let Some((index, level)) = pending.pop() {
            for premise in nodes[index].0.premises.clone().into_iter().filter(|_| level < depth) {
                let added = nodes.len();
                nodes.push((premise, Vec::new()));
                nodes[index].1.push(added);
                pending.push((added, level + 1));
            }
        }
        StepTree { names, nodes, width }
    }
}

impl LayoutTree for StepTree<'_> {
    fn notation(&self) -> Notation {
        self.names.printer.notation
    }

    fn node(&self, index: usize) -> LayoutNode<'_> {
        LayoutNode { premises: &self.nodes[index].1, site: NodeId::default(), is_loop: false, name: None }
    }

    fn conclusion(&self, index: usize) -> Item {
        const LABEL: usize = 18;
        const NAME: usize = 3;
        let (step, names, notation) = (&self.nodes[index].0, &*self.names, self.notation());
        let count = if step.rule.is_some() { Count::ONE } else { Count::AtLeast(0) };
        let judgment = step.judgment(names.printer.program, notation.course);
        let text = |room| {
            judgment.map(|part| match part {
                Object::Phrase(phrase) => names.phrase(phrase, room),
                _ => names.printer.object(part, room, |store| names.store(store, step.is_in_call)),
            })
        };
        let whole = text(WHOLE);
        let widths = [Some(whole.subject()), whole.next()]
            .map(|phrase| phrase.map_or(0, |phrase| phrase.width(notation.medium)));
        let excess = (notation.step(&whole, count).text(notation).width(notation.medium))
            .saturating_sub(self.width.saturating_sub(LABEL));
        // The longer phrase gets a name first.
        let (both, shorter) = ((widths[0] + widths[1]).saturating_sub(excess), widths[0].min(widths[1]));
        let each = if excess == 0 {
            WHOLE
        } else {
            shorter.max(both / 2).min(both.saturating_sub(NAME)).min(widths[0].max(widths[1]).saturating_sub(1))
        };
        Item { conclusion: notation.step(&text(each), count), ..Item::default() }
    }

    fn inference(&self, index: usize) -> InferenceText {
        let ((step, premises), names) = (&self.nodes[index], &*self.names);
        let (Some(rule), Some(phrase)) = (step.rule, &step.from.phrase) else { return InferenceText::default() };
        let notation = self.notation();
        let has_lookup = step.conditions.iter().any(|condition| condition.term.applies_a_store());
        let store = |slot| {
            let Some((_, store)) = step.stores.iter().find(|(held, _)| *held == slot) else {
                return notation.store_letter();
            };
            match names.store_text(store, step.is_in_call) {
                // A store that is written out is not applied to a name.
                StoreText::WrittenOut(_) if has_lookup => notation.store_letter(),
                StoreText::WrittenOut(text) | StoreText::Name(text) => text,
            }
        };
        let formula = Formula {
            printer: names.printer,
            phrase: &|phrase| names.phrase(phrase, self.width / 2),
            value: &|value| notation.value(value, self.width / 2),
            name: &store,
            relations: Relations::Bracketed,
        };
        InferenceText {
            bar: if premises.len() < step.premises.len() { Bar::Dotted } else { Bar::Solid },
            name: notation.rule_name(rule, names.printer.program.constructor(phrase)),
            conditions: formula.conditions(&step.conditions),
        }
    }

    fn new_definitions(&self) -> Vec<Definition> {
        self.names.new_definitions()
    }
}
