//! Whether a rule can be run: every name comes from somewhere, and everything has the right sort.

use crate::base::words::quote;
use crate::base::{Diagnostic, RelOp, Span};
use crate::notation::{Extra, Judgment, Mode, PositionSort};
use crate::rules::schema::{Category, ConditionEffect, PremiseKind, RuleSchema, conjuncts, effect_of};
use crate::syntax::{Constructor, Schematic, Sort, Term, wanted_sort};

/// The order in which the rule's judgments are derived: as written, except that one waits for the names it needs.
pub fn order(rule: &RuleSchema) -> Result<Vec<usize>, Diagnostic> {
    let mut checker = ModeChecker { rule, bound: vec![None; rule.metavariables.len()], within: rule.conclusion_span };
    checker.pattern(rule.conclusion.subject(), rule.conclusion.form.sort())?;
    for name in rule.declared.iter().chain([rule.conclusion.store()]).flat_map(Term::metavariables) {
        checker.bound[name as usize] = Some(Sort::Statement);
    }
    let (mut conditions, mut judgments, mut order) = (Vec::new(), Vec::new(), Vec::new());
    for (extra, _) in rule.conclusion.extras().filter(|(extra, _)| extra.mode() == Mode::In) {
        conditions.extend(rule.conclusion.has_at(extra, UNKNOWN).map(|condition| (condition, rule.conclusion_span)));
    }
    for (index, premise) in rule.premises.iter().enumerate() {
        match &premise.kind {
            PremiseKind::Judgment(judgment) => judgments.push((index, judgment, premise.span)),
            PremiseKind::Condition(condition) => {
                conditions.extend(conjuncts(condition).into_iter().map(|part| (part, premise.span)))
            }
        }
    }
    loop {
        if let Some(ready) = conditions.iter().position(|(condition, _)| checker.effect(condition).is_some()) {
            let (condition, span) = conditions.remove(ready);
            checker.condition(&condition, span)?;
        } else if let Some(ready) = judgments.iter().position(|(_, judgment, _)| checker.can_start(judgment)) {
            let (index, judgment, span) = judgments.remove(ready);
            order.push(index);
            conditions.extend(checker.judgment(judgment, span)?.into_iter().map(|condition| (condition, span)));
        } else {
            break;
        }
    }
    let waiting =
        judgments.iter().flat_map(|&(_, judgment, span)| judgment.parts_in(Mode::In).map(move |term| (term, span)));
    let waiting = waiting.chain(conditions.iter().map(|(condition, span)| (condition, *span)));
    // The phrase that a step leads to is written before its store.
    let outputs = || rule.conclusion.iter().rev().filter(|(position, _)| position.mode == Mode::Out);
    checker.refuse_unbound(waiting.chain(outputs().map(|(_, term)| (term, rule.conclusion_span))))?;
    checker.within = rule.conclusion_span;
    outputs().try_for_each(|(position, term)| checker.part(&rule.conclusion, term, position.sort))?;
    Ok(order)
}

/// Checks the sorts in a phrase that a production is short for.
pub fn meaning(rule: &RuleSchema) -> ModeResult {
    let bound = vec![Some(Sort::Statement); rule.metavariables.len()];
    ModeChecker { rule, bound, within: rule.span }.phrase(rule.conclusion.result(), rule.conclusion.form.sort())
}

/// Stands for the value that a judgment finds at a further position.
const UNKNOWN: Term = Term::Truth(false);

type ModeResult = Result<(), Diagnostic>;

/// Follows the flow of names through one rule.
struct ModeChecker<'a> {
    rule: &'a RuleSchema,
    /// The metavariables that have a source so far, each with the sort of its value if it stands for one.
    bound: Vec<Option<Sort>>,
    /// The premise or the conclusion at hand.
    within: Span,
}

fn value_noun(sort: Sort) -> &'static str {
    if sort == Sort::Truth { "a truth value" } else { "a number" }
}

impl ModeChecker<'_> {
    fn is_bound(&self, name: u32) -> bool {
        self.bound[name as usize].is_some()
    }

    fn effect<'t>(&self, condition: &'t Term) -> Option<ConditionEffect<'t>> {
        // A phrase or a variable can only come from the conclusion.
        effect_of(condition, |name| self.is_bound(name)).filter(|effect| match *effect {
            ConditionEffect::Defines(name, _) => matches!(self.rule.category(name), Category::Value | Category::Store),
            ConditionEffect::Tests | ConditionEffect::Matches { .. } | ConditionEffect::Chooses(_) => true,
        })
    }

    fn can_start(&self, judgment: &Judgment<Term>) -> bool {
        judgment.parts_in(Mode::In).flat_map(Term::metavariables).all(|name| self.is_bound(name))
    }

    fn name_of(&self, name: u32) -> String {
        quote(&self.rule.metavariables[name as usize].name)
    }

    fn place_of(&self, term: &Term) -> Span {
        let uses = term.metavariables().take(1).flat_map(|name| &self.rule.metavariables[name as usize].uses);
        let is_alone = term.as_app().is_none_or(|app| app.constructor == Constructor::Var);
        uses.copied()
            .filter(|&span| is_alone && self.within.contains(span))
            .max_by_key(|span| span.start)
            .unwrap_or(self.within)
    }

    fn mismatch(&self, term: &Term, is: &str, expected: &str) -> Diagnostic {
        let message = match term {
            Term::Meta(name) => format!("{} is {is}, but {expected} belongs here", self.name_of(*name)),
            _ => format!("{is} stands where {expected} belongs"),
        };
        Diagnostic::error(message).at(self.place_of(term), "here")
    }

    /// Checks the conclusion's phrase, or one that a premise steps to, and binds its names.
    fn pattern(&mut self, term: &Term, sort: Sort) -> ModeResult {
        fn bind(bound: &mut [Option<Sort>], rule: &RuleSchema, term: &Term, sort: Sort) {
            match term {
                Term::Meta(name) => bound[*name as usize] = Some(sort),
                Term::App(app) => {
                    let mut child = 0;
                    for part in &app.parts {
                        bind(bound, rule, part, wanted_sort(app.constructor, child));
                        child += usize::from(!is_a_name(rule, part));
                    }
                }
                _ => {}
            }
        }
        bind(&mut self.bound, self.rule, term, sort);
        self.phrase(term, sort)
    }

    fn part(&self, judgment: &Judgment<Term>, term: &Term, expected: PositionSort) -> ModeResult {
        match expected {
            PositionSort::Phrase(_) => self.phrase(term, judgment.form.sort()),
            PositionSort::Store | PositionSort::Extra(Extra::Store) => self.store(term),
            PositionSort::Extra(_) => self.data(term),
            PositionSort::Value(_) if self.rule.gives_a_signal(judgment) => self.data(term),
            PositionSort::Value(sort) => self.expect_value(term, sort),
        }
    }

    /// Checks the parts of a value of any kind.
    fn data(&self, term: &Term) -> ModeResult {
        let Some(app) = term.as_app() else { return Ok(()) };
        match app.constructor {
            Constructor::Data(_)
            | Constructor::Schematic(Schematic::Entry | Schematic::WithEntry | Schematic::HasKey | Schematic::Equal) => {
                app.parts.iter().try_for_each(|part| self.data(part))
            }
            Constructor::Schematic(Schematic::StoreAsMap) => self.store(&app.parts[0]),
            Constructor::Schematic(_) => self.value(term).map(drop),
            constructor if constructor.sort().is_expression() => self.value(term).map(drop),
            constructor => self.phrase(term, constructor.sort()),
        }
    }

    /// Checks what stands where a variable belongs.
    fn location(&self, term: &Term) -> ModeResult {
        term.parts_of(Constructor::Schematic(Schematic::Cell))
            .map_or(Ok(()), |parts| self.expect_value(&parts[1], Sort::Number))
    }

    fn phrase(&self, term: &Term, expected: Sort) -> ModeResult {
        let sort = match term {
            Term::Meta(name) => match self.rule.category(*name) {
                Category::Phrase(sort) => sort,
                Category::Value => self.bound[*name as usize].unwrap_or(Sort::Number),
                Category::Variable => Sort::Number,
                Category::Store => return Err(self.mismatch(term, "a store", &expected.noun())),
                Category::Data => return Err(self.mismatch(term, "a value", &expected.noun())),
            },
            Term::App(app) => {
                let is_kept = |part: &Term| {
                    app.constructor.is_auxiliary()
                        && matches!(*part, Term::Meta(name) if self.rule.category(name) == Category::Data)
                };
                let children = app.parts.iter().filter(|part| !is_a_name(self.rule, part)).enumerate();
                children
                    .filter(|(_, child)| !is_kept(child))
                    .try_for_each(|(index, child)| self.phrase(child, wanted_sort(app.constructor, index)))?;
                app.constructor.sort()
            }
            Term::Truth(_) => Sort::Truth,
            Term::Number(_) | Term::Name(_) | Term::Source(_) => Sort::Number,
        };
        if sort == expected {
            return Ok(());
        }
        let error = self.mismatch(term, &sort.noun(), &expected.noun());
        Err(error.help("`S s C c` are statements, `a e E` arithmetic, `b B` boolean and `x y z I` variables"))
    }

    fn store(&self, term: &Term) -> ModeResult {
        let (base, updates) = term.updates();
        let is_a_store = match base {
            Term::Meta(name) => self.rule.category(*name) == Category::Store,
            _ => base.as_app().is_some_and(|app| {
                matches!(app.constructor, Constructor::Schematic(Schematic::ZeroStore | Schematic::EmptyStore))
            }),
        };
        if !is_a_store {
            return Err(self.mismatch(base, "a value", "a store"));
        }
        updates
            .into_iter()
            .try_for_each(|(name, value)| self.location(name).and(self.expect_value(value, Sort::Number)))
    }

    fn expect_value(&self, term: &Term, expected: Sort) -> ModeResult {
        let sort = self.value(term)?;
        if sort == expected { Ok(()) } else { Err(self.mismatch(term, value_noun(sort), value_noun(expected))) }
    }

    fn value(&self, term: &Term) -> Result<Sort, Diagnostic> {
        let app = match term {
            Term::App(app) => app,
            Term::Meta(name) => return self.value_of(*name),
            Term::Truth(_) => return Ok(Sort::Truth),
            Term::Number(_) | Term::Name(_) | Term::Source(_) => return Ok(Sort::Number),
        };
        match (app.constructor, &app.parts[..]) {
            (Constructor::Schematic(Schematic::Meaning(sort)), [phrase, store]) => {
                self.phrase(phrase, sort).and(self.store(store)).map(|()| sort)
            }
            (Constructor::Schematic(Schematic::Lookup(_)), [store, name]) => {
                self.store(store).and(self.location(name)).map(|()| Sort::Number)
            }
            (Constructor::Schematic(Schematic::Entry), _) => self.data(term).map(|()| Sort::Number),
            (Constructor::Schematic(Schematic::HasKey | Schematic::Equal), _) => self.data(term).map(|()| Sort::Truth),
            (Constructor::Schematic(Schematic::Any), _) => Ok(Sort::Truth),
            (Constructor::Data(_) | Constructor::Schematic(Schematic::WithEntry), _) => {
                Err(self.mismatch(term, "a constructor, a tuple or a map", "a number"))
            }
            (Constructor::Schematic(Schematic::Same), [first, second]) => {
                let are_names = is_a_name(self.rule, first) && is_a_name(self.rule, second);
                if are_names { Ok(()) } else { self.store(first).and(self.store(second)) }.map(|()| Sort::Truth)
            }
            (Constructor::Schematic(Schematic::Update | Schematic::ZeroStore | Schematic::EmptyStore), _) => {
                Err(self.mismatch(term, "a store", "a value"))
            }
            (Constructor::Rel(RelOp::Eq | RelOp::Ne), [left, right]) => {
                self.expect_value(right, self.value(left)?).map(|()| Sort::Truth)
            }
            (constructor, parts) => parts
                .iter()
                .try_for_each(|part| self.expect_value(part, wanted_sort(constructor, 0)))
                .map(|()| constructor.sort()),
        }
    }

    fn value_of(&self, name: u32) -> Result<Sort, Diagnostic> {
        let (written, store) = (&self.rule.metavariables[name as usize].name, self.store_name());
        let (is, value) = match self.rule.category(name) {
            Category::Value => return Ok(self.bound[name as usize].unwrap_or(Sort::Number)),
            Category::Phrase(Sort::Number) => ("a phrase", Some(format!("A⟦{written}⟧{store}"))),
            Category::Phrase(Sort::Truth) => ("a phrase", Some(format!("B⟦{written}⟧{store}"))),
            Category::Variable => ("a variable", Some(format!("{store}({written})"))),
            Category::Phrase(Sort::Statement) => ("a statement", None),
            Category::Phrase(Sort::Declared(_)) | Category::Data => ("no number", None),
            Category::Store => ("a store", None),
        };
        let error = self.mismatch(&Term::Meta(name), is, "a value");
        Err(value.into_iter().fold(error, |error, value| error.help(format!("its value is `{value}`"))))
    }

    fn store_name(&self) -> &str {
        let name = self.rule.conclusion.store().metavariables().next();
        name.map_or("σ", |name| &self.rule.metavariables[name as usize].name)
    }

    fn condition(&mut self, condition: &Term, span: Span) -> ModeResult {
        self.within = span;
        match self.effect(condition) {
            Some(ConditionEffect::Defines(name, other)) => {
                self.bound[name as usize] = Some(match self.rule.category(name) {
                    Category::Store => Sort::Statement,
                    _ => self.value(other)?,
                });
            }
            Some(ConditionEffect::Matches { pattern, .. }) => {
                for name in pattern.metavariables() {
                    self.bound[name as usize].get_or_insert(self.rule.metavariables[name as usize].value_sort());
                }
            }
            Some(ConditionEffect::Chooses(name)) => self.bound[name as usize] = Some(Sort::Number),
            Some(ConditionEffect::Tests) | None => {}
        }
        self.expect_value(condition, Sort::Truth)
    }

    /// Checks a premise. Returns the conditions on its outputs.
    fn judgment(&mut self, judgment: &Judgment<Term>, span: Span) -> Result<Vec<Term>, Diagnostic> {
        self.within = span;
        let mut conditions = vec![match judgment.form.gives_a_store() {
            true => judgment.ends_in(judgment.store().clone()),
            false if self.rule.gives_a_signal(judgment) => {
                Term::schematic(Schematic::Equal, [UNKNOWN, judgment.result().clone()])
            }
            false => judgment.ends_in(judgment.meaning()),
        }];
        for (position, term) in judgment.iter() {
            match (position.mode, position.sort) {
                (Mode::In, sort) => self.part(judgment, term, sort)?,
                (Mode::Out, PositionSort::Phrase(_)) => self.pattern(term, judgment.form.sort())?,
                (Mode::Out, PositionSort::Extra(Extra::Store)) => {
                    conditions.extend(judgment.has_at(Extra::Store, judgment.store().clone()))
                }
                (Mode::Out, PositionSort::Extra(extra)) => conditions.extend(judgment.has_at(extra, UNKNOWN)),
                (Mode::Out, PositionSort::Store | PositionSort::Value(_)) => {}
            }
        }
        Ok(conditions)
    }

    fn refuse_unbound<'t>(&mut self, waiting: impl Iterator<Item = (&'t Term, Span)>) -> ModeResult {
        let unbound = waiting.flat_map(|(term, span)| term.metavariables().map(move |name| (name, span)));
        let unbound: Vec<(u32, Span)> = unbound.filter(|&(name, _)| !self.is_bound(name)).collect();
        let is_given = |name: u32| {
            self.rule.premises.iter().any(|premise| match &premise.kind {
                PremiseKind::Judgment(judgment) => judgment.parts_in(Mode::Out).any(|output| {
                    *output == Term::Meta(name)
                        || (output.as_data().is_some() && output.metavariables().any(|other| other == name))
                }),
                PremiseKind::Condition(condition) => conjuncts(condition)
                    .iter()
                    .any(|part| matches!(effect_of(part, |other| other != name), Some(ConditionEffect::Defines(..)))),
            }) && matches!(self.rule.category(name), Category::Value | Category::Store | Category::Data)
        };
        let Some(&(name, span)) = unbound.iter().find(|&&(name, _)| !is_given(name)).or(unbound.first()) else {
            return Ok(());
        };
        let written = self.name_of(name);
        let (message, advice) = match self.rule.category(name) {
            _ if is_given(name) => (
                format!("{written} is needed before it is known"),
                "the premise that gives it cannot start without it, or without something that waits for it".to_string(),
            ),
            Category::Store => (
                format!("{written} comes from nowhere"),
                format!(
                    "a store is the conclusion's `{}`, the result of a premise, or an update of one",
                    self.store_name()
                ),
            ),
            Category::Value => (
                format!("{written} comes from nowhere"),
                format!(
                    "a value is the result of a premise, or stands alone in an equation: `n = A⟦a⟧{}`",
                    self.store_name()
                ),
            ),
            Category::Data => (
                format!("{written} comes from nowhere"),
                "take it from an input of the conclusion or an output of a premise, or write a value in its place"
                    .to_string(),
            ),
            Category::Phrase(_) if self.rule.conclusion.form.is_small_step() => (
                format!("{written} comes from nowhere"),
                "a phrase is a part of the conclusion's first one, or what a premise steps to".to_string(),
            ),
            Category::Phrase(_) | Category::Variable => {
                let parts: Vec<String> =
                    self.rule.conclusion.subject().metavariables().map(|part| self.name_of(part)).collect();
                let parts = if parts.is_empty() { "none".to_string() } else { crate::base::words::list(&parts, "and") };
                (
                    format!("the conclusion has no part {written}"),
                    format!("a rule can only use the parts that it has: {parts}"),
                )
            }
        };
        self.within = span;
        Err(Diagnostic::error(message).at(self.place_of(&Term::Meta(name)), "used here").help(advice))
    }
}

fn is_a_name(rule: &RuleSchema, term: &Term) -> bool {
    match term {
        Term::Meta(name) => rule.category(*name) == Category::Variable,
        _ => matches!(term, Term::Name(_)),
    }
}
