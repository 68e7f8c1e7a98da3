//! One inference rule, as terms over its metavariables.

use std::sync::Arc;

use crate::base::{ArithOp, RelOp, Source, Span};
use crate::notation::{ConditionPlace, Extra, Judgment, RuleId, SideCondition};
use crate::syntax::{Constructor, Data, Effect, LogicOp, Parts, Schematic, Sort, Term};

/// An inference rule.
#[derive(Clone, Debug)]
pub struct RuleSchema {
    pub id: RuleId,
    /// The table that a `Term::Meta` is an index into.
    pub metavariables: Vec<Metavariable>,
    /// The premises above the bar, and then those beside it.
    pub premises: Vec<Premise>,
    pub conclusion: Judgment<Term>,
    pub conclusion_span: Span,
    /// What stands for a procedure's two lists of parameters and for its body, in a rule for calls.
    pub declared: Parts,
    /// The premises that are judgments, in the order of their derivation.
    pub order: Vec<usize>,
    /// The signals that its own file declares.
    pub own_signals: Vec<Data>,
    /// If natsem has made this rule to pass signals on: the premise that ends in one of them, and which they are.
    pub passes_on: Option<(usize, Vec<Data>)>,
    pub source: Arc<Source>,
    pub name_span: Span,
    pub span: Span,
}

/// A name in a rule that stands for a phrase, a variable, a value or a store.
#[derive(Clone, Debug)]
pub struct Metavariable {
    /// The name, with its digits as subscripts.
    pub name: String,
    pub category: Category,
    pub list: Option<List>,
    /// Where it is written.
    pub uses: Vec<Span>,
}

/// What a metavariable stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Category {
    Phrase(Sort),
    Variable,
    /// An integer or a truth value. In a phrase it stands for its numeral.
    Value,
    Store,
    /// A value of any kind, which the rule only passes around or takes apart.
    Data,
}

impl Metavariable {
    /// The sort of the value that it stands for, where only its letter can tell.
    pub fn value_sort(&self) -> Sort {
        if self.name.starts_with(['t', 'β']) { Sort::Truth } else { Sort::Number }
    }
}

/// A list in a rule for calls. `aᵢ` stands for each value argument, and `zⱼ` for each variable argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum List {
    Values,
    Variables,
}

/// A judgment or a condition, above the bar or beside it.
#[derive(Clone, Debug)]
pub struct Premise {
    pub kind: PremiseKind,
    pub is_beside: bool,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PremiseKind {
    Judgment(Judgment<Term>),
    Condition(Term),
}

/// What a condition does, once the names that it needs are known.
pub enum ConditionEffect<'a> {
    Tests,
    Defines(u32, &'a Term),
    /// The value is known, and the pattern takes it apart.
    Matches {
        value: &'a Term,
        pattern: &'a Term,
    },
    /// `any n`.
    Chooses(u32),
}

/// Whether each name in a term that is not yet known can be read off a value.
fn is_a_pattern(term: &Term, is_bound: &dyn Fn(u32) -> bool) -> bool {
    match term.as_app().map(|app| (app.constructor, &app.parts[..])) {
        None | Some((Constructor::Schematic(Schematic::StoreAsMap), [Term::Meta(_)])) => true,
        Some((Constructor::Data(Data::Named(..) | Data::Tuple(_)), parts)) => {
            parts.iter().all(|part| is_a_pattern(part, is_bound))
        }
        Some(_) => term.metavariables().all(is_bound),
    }
}

/// What a condition does; `None` while it waits for a name.
pub fn effect_of(condition: &Term, is_bound: impl Fn(u32) -> bool) -> Option<ConditionEffect<'_>> {
    let is_ready = |term: &Term| term.metavariables().all(&is_bound);
    if let Some([left, right]) = condition.parts_of(Constructor::Schematic(Schematic::Equal)) {
        let mut readings = [(left, right), (right, left)].into_iter();
        let (value, pattern) = readings.find(|(value, pattern)| is_ready(value) && is_a_pattern(pattern, &is_bound))?;
        return Some(ConditionEffect::Matches { value, pattern });
    }
    if let Some(&[Term::Meta(name)]) = condition.parts_of(Constructor::Schematic(Schematic::Any))
        && !is_bound(name)
    {
        return Some(ConditionEffect::Chooses(name));
    }
    let equated = [Constructor::Rel(RelOp::Eq), Constructor::Schematic(Schematic::Same)]
        .map(|constructor| condition.parts_of(constructor));
    match equated.into_iter().flatten().next() {
        _ if is_ready(condition) => Some(ConditionEffect::Tests),
        Some([Term::Meta(name), other]) if is_ready(other) => Some(ConditionEffect::Defines(*name, other)),
        Some([other, Term::Meta(name)]) if is_ready(other) => Some(ConditionEffect::Defines(*name, other)),
        _ => None,
    }
}

/// The parts of a condition that `and` joins. Each is tested as soon as it can be, as if a comma stood there.
pub fn conjuncts(condition: &Term) -> Vec<Term> {
    let parts = condition.parts_of(Constructor::Logic(LogicOp::And));
    parts.map_or_else(|| vec![condition.clone()], |parts| parts.iter().flat_map(conjuncts).collect())
}

impl Judgment<Term> {
    /// The condition that `found` is its result.
    pub fn ends_in(&self, found: Term) -> Term {
        match self.form.gives_a_store() {
            true => Term::schematic(Schematic::Same, [found, self.result().clone()]),
            false => Term::equation(found, self.result().clone()),
        }
    }

    /// The condition that `found` is its part at a further position.
    pub fn has_at(&self, extra: Extra, found: Term) -> Option<Term> {
        let relation = if extra == Extra::Store { Schematic::Same } else { Schematic::Equal };
        Some(Term::schematic(relation, [found, self.get(extra)?.clone()]))
    }

    /// The meaning `A⟦a⟧σ` that stands for the judgment of an expression.
    pub fn meaning(&self) -> Term {
        Term::schematic(Schematic::Meaning(self.form.sort()), [self.subject().clone(), self.store().clone()])
    }
}

impl PremiseKind {
    pub fn as_judgment(&self) -> Option<&Judgment<Term>> {
        if let PremiseKind::Judgment(judgment) = self { Some(judgment) } else { None }
    }

    pub fn terms(&self) -> &[Term] {
        match self {
            PremiseKind::Judgment(judgment) => judgment.parts(),
            PremiseKind::Condition(condition) => std::slice::from_ref(condition),
        }
    }

    pub fn map(&self, mut rewrite: impl FnMut(&Term) -> Term) -> PremiseKind {
        match self {
            PremiseKind::Judgment(judgment) => PremiseKind::Judgment(judgment.map(rewrite)),
            PremiseKind::Condition(condition) => PremiseKind::Condition(rewrite(condition)),
        }
    }
}

impl RuleSchema {
    pub fn category(&self, metavariable: u32) -> Category {
        self.metavariables[metavariable as usize].category
    }

    /// The premises that are judgments, and the conclusion.
    pub fn judgments(&self) -> impl Iterator<Item = &Judgment<Term>> {
        self.premises.iter().filter_map(|premise| premise.kind.as_judgment()).chain([&self.conclusion])
    }

    /// Whether a judgment of an expression has a signal in place of its value.
    pub fn gives_a_signal(&self, judgment: &Judgment<Term>) -> bool {
        !judgment.form.gives_a_store()
            && match judgment.result() {
                &Term::Meta(name) => {
                    self.metavariables.get(name as usize).is_some_and(|name| name.category == Category::Data)
                }
                result => result.as_data().is_some(),
            }
    }

    /// Every term of the rule, with its parts.
    pub fn subterms(&self) -> impl Iterator<Item = &Term> {
        let premises = self.premises.iter().flat_map(|premise| premise.kind.terms());
        premises.chain(self.conclusion.parts()).flat_map(Term::subterms)
    }

    /// The kinds of phrase that it concludes about. One call stands for all.
    pub fn constructors(&self) -> Vec<Constructor> {
        match self.conclusion.subject() {
            Term::App(app) => match app.constructor {
                Constructor::Schematic(Schematic::AnyArith) => ArithOp::ALL.map(Constructor::Arith).to_vec(),
                Constructor::Schematic(Schematic::AnyRel) => RelOp::ALL.map(Constructor::Rel).to_vec(),
                constructor => vec![constructor],
            },
            &Term::Truth(holds) => vec![Constructor::Bool(holds)],
            _ if self.conclusion.form.sort() == Sort::Truth => vec![Constructor::Bool(false), Constructor::Bool(true)],
            _ => vec![Constructor::Num],
        }
    }

    pub fn is_about(&self, constructor: Constructor) -> bool {
        match (constructor, self.conclusion.subject().as_app().map(|app| app.constructor)) {
            (_, Some(other)) if let Some((effect, other)) = constructor.effect().zip(other.effect()) => {
                (effect == Effect::Read) == (other == Effect::Read)
            }
            (Constructor::Call { .. }, other) => matches!(other, Some(Constructor::Call { .. })),
            (Constructor::Arith(_) | Constructor::Rel(_), Some(Constructor::Schematic(_))) | (_, None) => {
                self.constructors().contains(&constructor)
            }
            (_, Some(other)) => other == constructor,
        }
    }

    /// The premise as a side condition; `None` if it is a node of the tree.
    /// Where expressions are conditions, nothing but a judgment stands over a bar.
    pub fn as_condition(&self, index: usize, derives_expressions: bool) -> Option<SideCondition> {
        // A new expression has no meaning but by its rules, so those are followed like a statement's.
        let is_new = matches!(self.conclusion.subject().as_app(), Some(app) if matches!(app.constructor, Constructor::Production(_)));
        let derives_expressions = derives_expressions || (is_new && !self.conclusion.form.gives_a_store());
        let is_node = |premise: &Premise| {
            premise.kind.as_judgment().is_some_and(|judgment| {
                derives_expressions || judgment.form.gives_a_store() || self.gives_a_signal(judgment)
            })
        };
        let premise = Some(&self.premises[index]).filter(|premise| !is_node(premise))?;
        let term = match &premise.kind {
            PremiseKind::Judgment(judgment) => judgment.ends_in(judgment.meaning()),
            PremiseKind::Condition(condition) => condition.clone(),
        };
        let place = match self.premises[..index].iter().any(is_node) {
            _ if premise.is_beside || !derives_expressions => ConditionPlace::Beside,
            true => ConditionPlace::AfterPremises,
            false => ConditionPlace::BeforePremises,
        };
        Some(SideCondition { term, place })
    }
}
