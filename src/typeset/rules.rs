//! The inference rules themselves, as the courses print them or filled in for one goal.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::sheet::{
    Bar, Definition, DefinitionKind, Figure, Item, Label, LabelSuffix, Page, SMALL_STEP_TEMPLATES, Sheet, SheetBlock,
};
use crate::base::Progress;
use crate::debugger::Timeline;
use crate::machine::{Lookahead, Machine, Preview};
use crate::notation::print::{Formula, Line, Relations, lowered};
use crate::notation::{ConditionPlace, Count, Judgment, Notation, Printer, Role, RuleId, SideCondition, Text, WHOLE};
use crate::rules::{Category, Metavariable, RuleSchema, Rules, StepKind};
use crate::syntax::{Constructor, Missing, Program, Schematic, Term};

/// The steps that are spent on finding out which rule is at work.
const LOOK_AHEAD: u64 = 200_000;

/// Draws one rule.
struct RuleTypesetter<'a> {
    rules: &'a Rules,
    rule: &'a RuleSchema,
    printer: Printer<'a>,
    /// The text of each metavariable.
    names: Vec<Text>,
    /// The constructor of the goal that the rule is filled in for. The next two fields are what is filled in.
    operator: Option<Constructor>,
    filled: HashMap<Term, Term>,
    store: Option<Text>,
    width: usize,
}

impl<'a> RuleTypesetter<'a> {
    fn new(rules: &'a Rules, rule: &'a RuleSchema, printer: Printer<'a>) -> RuleTypesetter<'a> {
        let names = names_in_course(rules, rule).iter().map(|name| Text::of(Role::Meta, name)).collect();
        RuleTypesetter {
            rules,
            rule,
            printer,
            names,
            operator: None,
            filled: HashMap::new(),
            store: None,
            width: WHOLE,
        }
    }

    fn name(&self, name: u32) -> Text {
        let store = self.store.as_ref().filter(|_| *self.rule.conclusion.store() == Term::Meta(name));
        store.unwrap_or(&self.names[name as usize]).clone()
    }

    fn phrase(&self, phrase: &Term) -> Text {
        let name_of = |part: &Term| if let Term::Meta(name) = part { Some(self.name(*name)) } else { None };
        name_of(phrase).unwrap_or_else(|| self.printer.abbreviated(phrase, self.width, &name_of))
    }

    fn fill(&self, term: &Term, is_filled: fn(&Term) -> bool) -> Term {
        let term = term.rewritten(&mut |part| is_filled(part).then(|| self.filled.get(part).cloned())?);
        self.operator.map_or(term.clone(), |operator| term.with_operator(operator))
    }

    /// A condition keeps its meanings, and anything else has their values.
    fn formula(&self, term: &Term, is_a_condition: bool) -> Text {
        let term = self.fill(term, if is_a_condition { |part| matches!(part, Term::Meta(_)) } else { |_| true });
        // A store that is written out is not applied to a name.
        let letter = self.names.len() as u32;
        let term = term.rewritten(&mut |part| match (part.as_app()?.constructor, &part.as_app()?.parts[..]) {
            (constructor @ Constructor::Schematic(Schematic::Lookup(_)), [store, name])
                if store == self.rule.conclusion.store() =>
            {
                Some(Term::new(constructor, [Term::Meta(letter), name.clone()]))
            }
            _ => None,
        });
        let start = self.rule.conclusion.store().metavariables().next().unwrap_or(0);
        let formula = Formula {
            printer: self.printer,
            relations: Relations::Bracketed,
            phrase: &|phrase| self.phrase(phrase),
            value: &|value| self.printer.notation.value(value, self.width),
            name: &|name| if name == letter { self.names[start as usize].clone() } else { self.name(name) },
        };
        formula.text(&term)
    }

    fn judgment(&self, judgment: &Judgment<Term>) -> Item {
        let text = judgment.map_at(|position, term| match position.is_phrase() {
            true => self.phrase(&self.fill(term, |_| true)),
            false => self.formula(term, false),
        });
        let conclusion = match self.rules.step_kind {
            StepKind::Big => Line::judgment(text, self.rules.course),
            StepKind::Small => {
                let count = if judgment.form.is_small_step() { Count::ONE } else { Count::AtLeast(0) };
                self.printer.notation.step(&self.with_final_skip(text), count)
            }
        };
        Item { conclusion, ..Item::default() }
    }

    /// Some courses end in `skip` and a store, where a rule has the store alone.
    fn with_final_skip(&self, step: Judgment<Text>) -> Judgment<Text> {
        let skip = self.rules.course.steps.is_skip_final.then(|| self.phrase(&Term::new(Constructor::Skip, [])));
        let [phrase, store, result] = [step.subject(), step.store(), step.result()].map(Text::clone);
        let mut shown = Judgment::small_step(step.form.sort(), phrase, store, result, step.next().cloned().or(skip));
        step.extras().for_each(|(extra, part)| shown.set(extra, part.clone()));
        shown
    }

    /// The rule on one row of premises, with its conditions beside its bar.
    fn draw(&self, name: Text) -> Item {
        let (mut above, mut beside) = (Vec::new(), Vec::new());
        for (index, premise) in self.rule.premises.iter().enumerate() {
            match self.rule.as_condition(index, self.rules.options.derives_expressions) {
                Some(SideCondition { term, place: ConditionPlace::Beside }) => beside.push(self.formula(&term, true)),
                Some(SideCondition { term, .. }) => above.push(Item::line(self.formula(&term, true))),
                None => above.extend(premise.kind.as_judgment().map(|judgment| self.judgment(judgment))),
            }
        }
        let label = Label::new(name, Text::joined(beside, Role::Math, ", "));
        Item { bar: Bar::Solid, label, premises: above, ..self.judgment(&self.rule.conclusion) }
    }

    /// What the rule's notation leaves unsaid: about variables that stay unset, and about calls.
    fn notes(&self) -> Vec<Text> {
        let (rule, lookup) = (self.rule, Constructor::Schematic(Schematic::Lookup(Missing::StaysUnset)));
        let unset = rule.subterms().find_map(|term| term.parts_of(lookup)).map(|parts| {
            let consequence = match self.rules.step_kind {
                StepKind::Big => format!(" was unset before, {} leaves it unset again.", rule.id.id()),
                StepKind::Small => format!(" has no value, {} keeps `unset` for it.", rule.id.id()),
            };
            Text::plain("If ").then(&self.formula(&parts[1], true)).and(Role::Plain, consequence)
        });
        let call =
            rule.conclusion.subject().as_app().zip(rule.declared.split_last()).map(|(call, (body, parameters))| {
                let header = Term::new(call.constructor, call.parts[..1].iter().chain(parameters).cloned());
                let [header, body] = [&header, body].map(|phrase| self.phrase(&self.fill(phrase, |_| true)));
                let zero = self.printer.notation.zero_store().and(Role::Plain, " maps every variable to 0.");
                let call = Text::plain("In a call, ").then(&header).and(Role::Plain, " has the body ").then(&body);
                call.and(Role::Plain, ", and ").then(&zero)
            });
        unset.into_iter().chain(call).collect()
    }
}

/// A rule takes the course's letter for its stores, and a built-in one those for its phrases too, if no two then clash.
fn names_in_course(rules: &Rules, rule: &RuleSchema) -> Vec<String> {
    let mut names: Vec<String> = rule.metavariables.iter().map(|variable| variable.name.clone()).collect();
    let stem = |name: &str| name.trim_end_matches(|c: char| c == '\'' || lowered(c).is_some()).len();
    for category in rule.metavariables.iter().map(|variable| variable.category) {
        let letter = match category {
            Category::Store => Some(rules.course.store.to_string()),
            Category::Phrase(sort) if rules.is_built_in(rule) => rules.course.letter(sort).map(String::from),
            Category::Phrase(_) | Category::Variable | Category::Value | Category::Data => None,
        };
        let renamed = |(name, variable): (&String, &Metavariable)| match &letter {
            Some(letter) if variable.category == category => format!("{letter}{}", &name[stem(name)..]),
            _ => name.clone(),
        };
        let renamed: Vec<String> = names.iter().zip(&rule.metavariables).map(renamed).collect();
        if renamed.iter().collect::<HashSet<_>>().len() == renamed.len() {
            names = renamed;
        }
    }
    names
}

/// A sheet that rules are being added to.
struct RuleSheet {
    notation: Notation,
    width: usize,
    blocks: Vec<SheetBlock>,
    notes_so_far: usize,
    legend: Vec<Definition>,
    remarks: Vec<Text>,
}

impl RuleSheet {
    fn new(notation: Notation, width: usize) -> RuleSheet {
        RuleSheet { notation, width, blocks: Vec::new(), notes_so_far: 0, legend: Vec::new(), remarks: Vec::new() }
    }

    fn fits(&self, rule: &Item) -> bool {
        rule.premises.len() <= Item::MOST_PREMISES && rule.width(self.notation) <= self.width
    }

    /// A rule that is too wide has its premises in several rows, then its conditions in a note, then its name above it.
    fn add(&mut self, mut name: Option<Text>, mut rule: Item) {
        let mut note = Vec::new();
        if let LabelSuffix::Conditions(conditions) = &rule.label.suffix
            && !self.fits(&self.in_rows(rule.clone()))
        {
            self.notes_so_far += 1;
            note.push(Definition::note(self.notes_so_far, conditions.clone()));
            rule.label.suffix = LabelSuffix::Note(self.notes_so_far);
        }
        if let Some(id) = name.as_mut().filter(|_| !self.fits(&self.in_rows(rule.clone()))) {
            let label = std::mem::take(&mut rule.label.name);
            id.append(&if label.as_str() == id.as_str() { Text::default() } else { Text::dim(", ").then(&label) });
        }
        self.blocks.extend([SheetBlock::Figure(Figure::of(name, self.in_rows(rule))), SheetBlock::Legend(note)]);
    }

    /// Several rows stand on one another, with no bar between.
    fn in_rows(&self, mut rule: Item) -> Item {
        const GAP: &str = "    ";
        if self.fits(&rule) {
            return rule;
        }
        let width = |text: &Text| text.width(self.notation.medium);
        let room = self.width.saturating_sub(width(&rule.label.text()) + 1).max(width(&rule.text(self.notation)));
        let mut rows: Vec<Text> = Vec::new();
        for premise in rule.premises.drain(..).map(|premise| premise.text(self.notation)) {
            match rows.last_mut().filter(|row| width(row) + GAP.len() + width(&premise) <= room) {
                Some(row) => row.append(&Text::plain(GAP).then(&premise)),
                None => rows.push(premise),
            }
        }
        let premises = rows.into_iter().fold(Vec::new(), |premises, row| vec![Item { premises, ..Item::line(row) }]);
        Item { premises, ..rule }
    }

    fn into_sheet(self) -> Sheet<'static> {
        let blocks = self.blocks.into_iter().chain([SheetBlock::Legend(self.legend), SheetBlock::Notes(self.remarks)]);
        Sheet::of(self.notation, self.width, "Rules", blocks)
    }
}

/// Some rules of a rule set, each under its id.
pub fn rules_sheet(rules: &Rules, schemas: &[&Arc<RuleSchema>], page: Page) -> Sheet<'static> {
    let mut rule_sheet = RuleSheet::new(rules.notation(page.medium), page.width);
    for rule in schemas {
        let program = Program::new(&rule.source);
        let typesetter = RuleTypesetter::new(rules, rule, Printer { program: &program, notation: rule_sheet.notation });
        let (id, names) = (rule.id.id(), rules.course.rule_names(rule.id));
        let name = Text::of(Role::RuleName, names[0]).and(Role::Plain, if names.len() > 1 { ", …" } else { "" });
        rule_sheet.add(Some(Text::dim(id)), typesetter.draw(name));
        if names.len() > 1 {
            rule_sheet.remarks.push(Text::plain(format!("Each operator has a name for {id}: {}.", names.join(", "))));
        }
        rule_sheet.remarks.extend(typesetter.notes());
    }
    let sheet = rule_sheet.into_sheet();
    if rules.step_kind == StepKind::Small { Sheet { templates: SMALL_STEP_TEMPLATES, ..sheet } } else { sheet }
}

/// The rule for the machine's next goal, filled in; `None` if no rule applies.
pub fn next_rule_sheet(timeline: &Timeline, page: Page, progress: &mut dyn Progress) -> Option<Sheet<'static>> {
    let machine = timeline.now();
    let node = machine.next_goal()?.node;
    let rule = match machine.rule_for(node, timeline.choices(), LOOK_AHEAD, progress) {
        Lookahead::Rule(RuleId::Var) if machine.phrase_at(node) == node.into() => {
            machine.value_of(machine.program(), node, progress).ok().and(Some(RuleId::Var)).map(Some)?
        }
        Lookahead::Rule(rule) => Some(rule),
        Lookahead::Unsettled => None,
        Lookahead::NoRule => return None,
    };
    let mut rule_sheet = RuleSheet::new(machine.notation(page.medium), page.width);
    let previews = machine.previews(rule, progress).unwrap_or_else(|| {
        let schemas = machine.rules().schemas().into_iter().filter(|schema| Some(schema.id) == rule);
        schemas.map(|schema| Preview { rule: schema.clone(), instances: HashMap::new() }).collect()
    });
    let is_unsettled = previews.len() > 1;
    previews.into_iter().for_each(|preview| fill_in(machine, machine.constructor_at(node), preview, &mut rule_sheet));
    rule_sheet.remarks.extend(is_unsettled.then(|| Text::dim("A premise will settle which of these applies.")));
    Some(rule_sheet.into_sheet())
}

/// What is too wide to write in stays a metavariable, and the legend gives its value.
fn fill_in(
    machine: &Machine,
    constructor: Constructor,
    Preview { rule, instances }: Preview,
    rule_sheet: &mut RuleSheet,
) {
    let (notation, room) = (rule_sheet.notation, rule_sheet.width.saturating_sub(8));
    let printer = machine.printer(notation.medium);
    let store = notation.store(&machine.store().bindings(), room);
    let mut typesetter = RuleTypesetter::new(machine.rules(), &rule, printer);
    (typesetter.operator, typesetter.filled) = (Some(constructor), instances);
    (typesetter.store, typesetter.width) = (Some(store.clone()), room);
    let meaning = |name: u32| match typesetter.filled.get(&Term::Meta(name)) {
        Some(value) if rule.category(name) == Category::Value => Some(typesetter.formula(value, false)),
        Some(phrase) => Some(printer.phrase(phrase, room)),
        None => (*rule.conclusion.store() == Term::Meta(name)).then(|| store.clone()),
    };
    let mut fillings: Vec<(u32, Text)> =
        (0..rule.metavariables.len() as u32).filter_map(|name| Some((name, meaning(name)?))).collect();
    // The widest goes first.
    fillings.sort_by_key(|(_, text)| text.width(notation.medium));
    let name = notation.rule_name(rule.id, constructor);
    let is_too_wide = |typesetter: &RuleTypesetter| typesetter.draw(name.clone()).width(notation) > rule_sheet.width;
    let mut legend = Vec::new();
    while let Some((widest, meaning)) = fillings.pop_if(|_| is_too_wide(&typesetter)) {
        if typesetter.filled.remove(&Term::Meta(widest)).is_none() {
            typesetter.store = None;
        }
        legend.push(Definition { name: typesetter.name(widest), meaning, kind: DefinitionKind::Formula });
    }
    rule_sheet.add(None, typesetter.draw(name));
    legend.retain(|new| rule_sheet.legend.iter().all(|old| old.name != new.name));
    rule_sheet.legend.extend(legend);
    rule_sheet.remarks.extend(typesetter.notes());
}
