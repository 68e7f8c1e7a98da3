//! The inference rules themselves, as the courses print them or filled in for one goal.

use super::sheet::{Bar, Definition, Item, Sheet};
use crate::render::notation::phrase::role_of;
use crate::render::{Medium, Notation, Printer, Role, Text};
use crate::semantics::{Choices, Machine, Pulse, Rule, RuleSet};
use crate::syntax::{Name, Node, NodeId, Sort};
use crate::words::{nearest, quote};

/// The placeholders of the templates below that each course has its own metavariable for.
/// `{m}`, `{m1}` and `{m2}` are stores; the other placeholders are concrete syntax.
pub const KEYS: [&str; 15] = ["C", "C1", "C2", "E", "E1", "E2", "B", "B1", "B2", "x", "N", "U", "V", "t", "t2"];

/// A phrase, a store and a result.
type Judgment = [&'static str; 3];

#[derive(Default)]
struct Template {
    /// An expression premise becomes a side condition where the course has it so.
    expressions: &'static [[&'static str; 2]],
    statements: &'static [Judgment],
    side: &'static str,
    conclusion: Judgment,
}

fn template(rule: Rule) -> Template {
    const IF: &str = "if {B} then {C1} else {C2}{fi}";
    const WHILE: &str = "while {B} do {C}{od}";
    const OPERANDS: &[[&str; 2]] = &[["{E1}", "{U}"], ["{E2}", "{V}"]];
    const BOTH: &[[&str; 2]] = &[["{B1}", "{t}"], ["{B2}", "{t2}"]];
    let rule_of = |expressions, statements, phrase, result| Template {
        expressions,
        statements,
        side: "",
        conclusion: [phrase, "{m}", result],
    };
    let expression = |premises, phrase, result| rule_of(premises, &[], phrase, result);
    match rule {
        Rule::Num => expression(&[], "{N}", "{N}"),
        Rule::Var => expression(&[], "{x}", "{lookup}"),
        Rule::True => expression(&[], "true", "{tt}"),
        Rule::False => expression(&[], "false", "{ff}"),
        Rule::Neg => expression(&[["{E}", "{N}"]], "-{E}", "-{N}"),
        Rule::Arith => Template { side: "{U} {op} {V} = {N}", ..expression(OPERANDS, "{E1} {op} {E2}", "{N}") },
        Rule::Rel => Template { side: "{U} {rel} {V} = {t}", ..expression(OPERANDS, "{E1} {rel} {E2}", "{t}") },
        Rule::NotTrue => expression(&[["{B}", "{tt}"]], "{not}{B}", "{ff}"),
        Rule::NotFalse => expression(&[["{B}", "{ff}"]], "{not}{B}", "{tt}"),
        Rule::AndTrue => expression(&[["{B1}", "{tt}"], ["{B2}", "{t}"]], "{B1} {and} {B2}", "{t}"),
        Rule::AndFalse => expression(&[["{B1}", "{ff}"]], "{B1} {and} {B2}", "{ff}"),
        Rule::OrTrue => expression(&[["{B1}", "{tt}"]], "{B1} {or} {B2}", "{tt}"),
        Rule::OrFalse => expression(&[["{B1}", "{ff}"], ["{B2}", "{t}"]], "{B1} {or} {B2}", "{t}"),
        Rule::Not => expression(&[["{B}", "{t}"]], "{not}{B}", "¬{t}"),
        Rule::And => expression(BOTH, "{B1} {and} {B2}", "{t} ∧ {t2}"),
        Rule::Or => expression(BOTH, "{B1} {or} {B2}", "{t} ∨ {t2}"),
        Rule::Skip => expression(&[], "skip", "{m}"),
        Rule::Assign => expression(&[["{E}", "{N}"]], "{x} := {E}", "{m}[{x} {to} {value}]"),
        Rule::Seq => rule_of(&[], &[["{C1}", "{m}", "{m1}"], ["{C2}", "{m1}", "{m2}"]], "{C1}; {C2}", "{m2}"),
        Rule::IfTrue => rule_of(&[["{B}", "{tt}"]], &[["{C1}", "{m}", "{m1}"]], IF, "{m1}"),
        Rule::IfFalse => rule_of(&[["{B}", "{ff}"]], &[["{C2}", "{m}", "{m1}"]], IF, "{m1}"),
        Rule::WhileTrue => {
            rule_of(&[["{B}", "{tt}"]], &[["{C}", "{m}", "{m1}"], [WHILE, "{m1}", "{m2}"]], WHILE, "{m2}")
        }
        Rule::WhileFalse => expression(&[["{B}", "{ff}"]], WHILE, "{m}"),
        Rule::Local => rule_of(
            &[["{E}", "{N}"]],
            &[["{C}", "{m}[{x} {to} {value}]", "{m1}"]],
            "{let} {x} {binds} {E} in {C}{end}",
            "{m1}[{x} {to} {m}({x})]",
        ),
        Rule::Call => rule_of(
            &[["{Ei}", "{Ni}"]],
            &[["{C}", "{zero}[{xi} {to} {values}][{yj} {to} {m}({zj})]", "{m1}"]],
            "{p}({Ei}; {zj})",
            "{m}[{zj} {to} {m1}({yj})]",
        ),
        Rule::ChoiceLeft => rule_of(&[], &[["{C1}", "{m}", "{m1}"]], "{C1} [] {C2}", "{m1}"),
        Rule::ChoiceRight => rule_of(&[], &[["{C2}", "{m}", "{m1}"]], "{C1} [] {C2}", "{m1}"),
    }
}

/// The rule with this id or display name.
pub fn find_rule(rules: RuleSet, wanted: &str) -> Result<Rule, String> {
    let course = Notation::new(rules, Medium::Html).course;
    let names = || {
        rules
            .rules()
            .flat_map(|rule| course.rule_names(rule).into_iter().chain([rule.id()]).map(move |name| (name, rule)))
    };
    names().find(|(name, _)| name.eq_ignore_ascii_case(wanted)).map(|(_, rule)| rule).ok_or_else(|| {
        let advice = match nearest(wanted, names().map(|(name, _)| name)) {
            Some(near) => format!("did you mean `{near}`?"),
            None => format!("its rules are {}", rules.rules().map(Rule::id).collect::<Vec<_>>().join(", ")),
        };
        format!("{rules} has no rule {}; {advice}", quote(wanted))
    })
}

struct Filler<'a> {
    rules: RuleSet,
    notation: Notation,
    filled: &'a [(&'static str, Text)],
}

impl Filler<'_> {
    fn placeholder(&self, key: &str) -> Text {
        if let Some((_, text)) = self.filled.iter().find(|(filled, _)| *filled == key) {
            return text.clone();
        }
        let course = self.notation.course;
        let meta = |text: &str| Text::of(Role::Meta, text);
        let syntax = |spelling: &str| Text::of(role_of(spelling), spelling);
        let closer = |closer: Option<&str>| closer.map(|closer| syntax(" ").then(&syntax(closer))).unwrap_or_default();
        match key {
            "m" => meta(course.store),
            "m1" => meta(course.store).and(Role::Meta, "'"),
            "m2" => meta(course.store).and(Role::Meta, "''"),
            "zero" => meta(course.store).and(Role::Meta, "₀"),
            "lookup" => self.text("{m}({x})", Role::Math),
            "tt" | "ff" => self.notation.truth(key == "tt"),
            "fi" => closer(course.fi),
            "od" => closer(course.od),
            "end" => closer(course.local.2),
            "let" => syntax(course.local.0),
            "binds" => syntax(course.local.1),
            "not" => syntax(course.not).and(Role::Code, if role_of(course.not) == Role::Keyword { " " } else { "" }),
            "and" => syntax(course.and),
            "or" => syntax(course.or),
            "to" => Text::of(Role::Math, course.update),
            "op" | "rel" => Text::of(Role::Plain, key),
            "Ei" | "Ni" => self.placeholder(&key[..1]).and(Role::Meta, "ᵢ"),
            "xi" => meta("xᵢ"),
            "yj" => meta("yⱼ"),
            "zj" => meta("zⱼ"),
            "value" | "values" => {
                let (phrase, value) = if key == "value" { ("E", "N") } else { ("Ei", "Ni") };
                match self.rules.derives_expressions() {
                    true => self.placeholder(value),
                    false => self.notation.meaning(Sort::Number, &self.placeholder(phrase), &self.placeholder("m")),
                }
            }
            _ => meta(KEYS.iter().position(|known| *known == key).map_or(key, |index| course.metavariables[index])),
        }
    }

    /// `symbols` is the role of what is neither a placeholder nor a word.
    fn text(&self, template: &str, symbols: Role) -> Text {
        let mut text = Text::default();
        for (index, part) in template.split(['{', '}']).enumerate() {
            if index % 2 == 1 {
                text.append(&self.placeholder(part));
            } else {
                part.chars()
                    .for_each(|c| text.push(if c.is_alphabetic() { Role::Keyword } else { symbols }, c.to_string()));
            }
        }
        text
    }

    fn judgment(&self, sort: Sort, [phrase, store, result]: Judgment) -> Text {
        let (store, result) = (self.text(store, Role::Math), self.text(result, Role::Math));
        self.notation.judgment(sort, &self.text(phrase, Role::Code), &store, &result)
    }

    /// Adds the rule to `sheet`, and returns its width.
    fn draw(&self, rule: Rule, mut label: Text, sheet: &mut Sheet) -> usize {
        let template = template(rule);
        let (mut premises, mut guard) = (Vec::new(), None);
        for &[phrase, value] in template.expressions {
            if self.rules.derives_expressions() {
                premises.push(self.judgment(Sort::Number, [phrase, "{m}", value]));
            } else if phrase == "{B}" {
                let meaning = self.notation.meaning(Sort::Truth, &self.placeholder("B"), &self.placeholder("m"));
                guard = Some(meaning.and(Role::Math, " = ").then(&self.text(value, Role::Math)));
            }
        }
        premises.extend(template.statements.iter().map(|&premise| self.judgment(Sort::Statement, premise)));
        premises.extend((!template.side.is_empty()).then(|| self.text(template.side, Role::Math)));
        if let Some(guard) = guard {
            label = label.and(Role::Plain, "  if ").then(&guard);
        }
        let sort = if rule.is_for_expressions() { Sort::Number } else { Sort::Statement };
        let conclusion = self.judgment(sort, template.conclusion);
        sheet.push_rule(Item { conclusion, bar: Bar::Solid, label, ..Item::default() }, premises)
    }

    fn notes(&self, rule: Rule) -> Option<Text> {
        let note = |parts: &[&str]| {
            let part = |(index, part): (usize, &&str)| {
                if index % 2 == 0 { Text::plain(part) } else { self.text(part, Role::Code) }
            };
            parts.iter().enumerate().map(part).fold(Text::default(), |all, part| all.then(&part))
        };
        match rule {
            Rule::Local => Some(note(&["If ", "{x}", " was unset before a local, it is unset again afterwards."])),
            Rule::Call => Some(note(&[
                "In a call, ",
                "{p}({xi}; {yj})",
                " has the body ",
                "{C}",
                ", and ",
                "{zero}",
                " maps every variable to 0.",
            ])),
            _ => None,
        }
    }
}

/// The rules of a rule set, or one of them, each under its id.
pub fn rules_sheet(rules: RuleSet, only: Option<Rule>, medium: Medium, width: usize) -> Sheet {
    let notation = Notation::new(rules, medium);
    let filler = Filler { rules, notation, filled: &[] };
    let mut sheet = Sheet::empty(medium, width);
    for rule in rules.rules().filter(|&rule| only.is_none_or(|only| only == rule)) {
        let names = notation.course.rule_names(rule);
        filler.draw(
            rule,
            Text::of(Role::RuleName, if names.len() > 1 { format!("{}, …", names[0]) } else { names[0].into() }),
            &mut sheet,
        );
        sheet.figures.last_mut().expect("just drawn").name = Some(Text::dim(rule.id()));
        if names.len() > 1 {
            sheet.notes.push(Text::plain(format!("Each operator has a name for {}: {}.", rule.id(), names.join(", "))));
        }
        sheet.notes.extend(filler.notes(rule));
    }
    sheet
}

/// The rule for the machine's next goal, filled in; `None` if no rule applies.
/// What is too wide to write in stays a metavariable, and the legend gives its value.
pub fn at_work(
    machine: &Machine,
    choices: &Choices,
    medium: Medium,
    width: usize,
    pulse: &mut dyn Pulse,
) -> Option<Sheet> {
    let node = machine.next_goal()?.node;
    let rule = machine.rule_for(node, choices, pulse)?;
    if rule == Rule::Var {
        machine.value_of(machine.program(), node, pulse).ok()?;
    }
    let rules = machine.semantics().rules;
    let notation = Notation::new(rules, medium);
    let mut filled = fillings(machine, node, notation, width.saturating_sub(8), pulse);
    // The widest goes first.
    filled.sort_by_key(|(_, text)| text.width(medium));
    let blank = Filler { rules, notation, filled: &[] };
    let mut legend = Vec::new();
    loop {
        let (filler, mut sheet) = (Filler { rules, notation, filled: &filled }, Sheet::empty(medium, width));
        if filler.draw(rule, notation.rule_name(rule, &machine.program()[node]), &mut sheet) <= width
            || filled.is_empty()
        {
            return Some(Sheet { legend, notes: filler.notes(rule).into_iter().collect(), ..sheet });
        }
        legend.extend(filled.pop().map(|(key, meaning)| Definition { name: blank.placeholder(key), meaning }));
    }
}

fn fillings(
    machine: &Machine,
    id: NodeId,
    notation: Notation,
    width: usize,
    pulse: &mut dyn Pulse,
) -> Vec<(&'static str, Text)> {
    let program = machine.program();
    let printer = Printer { program, notation };
    let (node, course) = (&program[id], notation.course);
    let name = |name: Name| Text::of(Role::Variable, name.as_str());
    // For each child: its placeholder, and that of its value.
    let (children, own_value): (&[(&str, &str)], &str) = match node {
        Node::Num(_) => (&[], "N"),
        Node::Var(_) => (&[], "lookup"),
        Node::Bool(_) | Node::Skip | Node::Call(_) => (&[], ""),
        Node::Neg(_) | Node::Assign(..) => (&[("E", "N")], ""),
        Node::Arith(..) => (&[("E1", "U"), ("E2", "V")], "N"),
        Node::Rel(..) => (&[("E1", "U"), ("E2", "V")], "t"),
        Node::Not(_) => (&[("B", "t")], ""),
        Node::Logic(..) if machine.semantics().rules.short_circuits() => (&[("B1", ""), ("B2", "")], "t"),
        Node::Logic(..) => (&[("B1", "t"), ("B2", "t2")], ""),
        Node::Seq(..) | Node::Choice(..) => (&[("C1", ""), ("C2", "")], ""),
        Node::If { .. } => (&[("B", ""), ("C1", ""), ("C2", "")], ""),
        Node::While { .. } => (&[("B", ""), ("C", "")], ""),
        Node::Local { .. } => (&[("E", "N"), ("C", "")], ""),
    };
    let mut filled = vec![("m", notation.store(&machine.store().bindings(), width))];
    let mut values = vec![(own_value, id)];
    for (child, &(key, value_key)) in node.children().zip(children) {
        filled.push((key, printer.part_of(id, child, width)));
        values.push((value_key, child));
    }
    for (key, expression) in values.into_iter().filter(|(key, _)| !key.is_empty()) {
        if let Ok(value) = machine.value_of(program, expression, pulse) {
            filled.push((key, notation.value(&value, width)));
            filled.extend((key == "N").then(|| ("value", notation.value(&value, 20))));
        }
    }
    match *node {
        Node::Var(variable) | Node::Assign(variable, _) | Node::Local { name: variable, .. } => {
            filled.push(("x", name(variable)))
        }
        Node::Arith(op, ..) => filled.push(("op", Text::of(Role::Code, course.arithmetic(op)))),
        Node::Rel(op, ..) => filled.push(("rel", Text::of(Role::Code, course.relation(op)))),
        Node::Call(ref call) => {
            let procedure = &program.procedures[call.procedure];
            let list = |items: Vec<Text>| Text::joined(items, Role::Code, ", ").cut(width, notation.medium);
            let names = |names: &[_]| list(names.iter().copied().map(name).collect());
            let values = call
                .values
                .iter()
                .map(|&value| machine.value_of(program, value, pulse).map(|value| notation.value(&value, 20)));
            if let Ok(values) = values.collect::<Result<Vec<_>, _>>() {
                filled.extend([("Ni", list(values.clone())), ("values", list(values))]);
            }
            filled.extend([("p", name(call.name)), ("C", printer.phrase(procedure.body, width))]);
            filled.push(("Ei", list(call.values.iter().map(|&value| printer.phrase(value, width)).collect())));
            filled.extend([
                ("xi", names(&procedure.values)),
                ("yj", names(&procedure.variables)),
                ("zj", names(&call.variables)),
            ]);
        }
        _ => {}
    }
    filled.retain(|(_, text)| !text.is_empty());
    filled
}
