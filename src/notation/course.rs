//! How a course writes its judgments, its phrases and the names of its rules.

use super::parse::unicode_arrow;
use super::{ComponentKind, ComponentValues, Extra, Extras, FormId, Judgment, Object, PositionSort, RuleId, Signature};
use crate::base::interned::Interner;
use crate::syntax::{Closers, Constructor, Data, OPERATORS, Sort, TokenKind};

/// A piece of a judgment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TemplatePiece {
    Symbols(&'static str),
    /// The phrase, the store and the result are 0, 1 and 2. The further positions that a big step shows come next, and
    /// for a small step what is raised after its arrow.
    Hole(usize),
}

/// What a course has a template for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TemplateKey {
    Judgment(FormId),
    Configuration,
    /// The arrow of a small step. Its only hole is what is raised after it.
    Arrow,
}

/// How a course writes its small steps.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct StepNotation {
    pub configuration: Vec<TemplatePiece>,
    pub arrow: Vec<TemplatePiece>,
    pub step: Vec<TemplatePiece>,
    /// An expression steps to an expression, with no store after it.
    pub expressions_step_alone: bool,
    /// A sequence ends in `skip` with a store, and not in a store alone.
    pub is_skip_final: bool,
    /// The other phrases that are ends.
    pub final_forms: Vec<FinalForm>,
}

/// A form that a `final` line makes an end.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FinalForm {
    pub constructor: Constructor,
    /// The places of the parts that must be values.
    pub values: Vec<usize>,
    /// The signal of big steps that it stands for, which has the same parts.
    pub signal: Option<Data>,
}

/// How a course writes the big steps of one sort.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct JudgmentNotation {
    pub sort: Sort,
    pub template: Vec<TemplatePiece>,
    /// The further positions that the template has holes for, in the order of those.
    pub placed: Vec<Extra>,
    /// The letter for its phrase, if the course has given one.
    pub letter: Option<char>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Course {
    pub judgments: Vec<JudgmentNotation>,
    pub signature: Signature,
    pub steps: StepNotation,
    /// The letter for a store.
    pub store: &'static str,
    /// The symbol of an update, such as the `←` of `m[x ← 1]`.
    pub update: &'static str,
    /// False and true, as values.
    pub truths: [&'static str; 2],
    pub closers: Closers,
    /// The keyword of a local, its binder and its closer.
    pub local: (&'static str, &'static str, Option<&'static str>),
    /// Where the course's is not the usual one. Later entries outrank earlier ones, here and in `names`.
    pub spellings: Vec<(TokenKind, &'static str)>,
    /// The display names of rules. One that has a constructor is the name for that operator only.
    pub names: Vec<(RuleId, Option<Constructor>, &'static str)>,
}

impl Course {
    pub fn interned(self) -> &'static Course {
        static COURSES: Interner<Course> = Interner::new();
        COURSES.get(Box::new(self))
    }

    /// The judgment of a sort. A declared sort that is only matched has none.
    pub fn judgment(&self, sort: Sort) -> Option<&JudgmentNotation> {
        self.judgments.iter().find(|judgment| judgment.sort == sort)
    }

    /// Drops what only big steps have. Where a big step has a signal, a small one ends in a phrase.
    pub fn keep_only_components(&mut self) {
        let signature = &mut self.signature;
        (signature.normal, signature.signals, signature.expressions_change_store) = (None, Vec::new(), false);
        self.judgments.iter_mut().for_each(|judgment| judgment.placed.retain(|extra| extra.component().is_some()));
    }

    /// The further positions of a sort's big step, shown or not.
    #[inline]
    pub fn extras(&self, sort: Sort) -> Extras {
        let signature = &self.signature;
        if signature.is_plain() {
            return Extras::default();
        }
        let threaded = signature.declared().flat_map(|(index, component)| {
            let is_state = component.kind == ComponentKind::State;
            [
                (!is_state || !sort.is_expression()).then_some(Extra::Input(index)),
                (is_state && !sort.is_expression()).then_some(Extra::Output(index)),
            ]
        });
        let signal = (signature.normal.is_some() && !sort.is_expression()).then_some(Extra::Signal);
        let store = (signature.expressions_change_store && sort.is_expression()).then_some(Extra::Store);
        let placed = self.judgment(sort).into_iter().flat_map(|judgment| judgment.placed.iter().copied());
        threaded.chain([signal, store]).flatten().chain(placed).collect()
    }

    /// Whether a big step of this sort shows the part with this index. The normal signal need not be written.
    pub fn shows<T>(&self, judgment: &Judgment<T>, index: usize) -> bool {
        let Some(notation) = self.judgment(judgment.form.sort()) else { return true };
        match judgment.position(index).sort {
            PositionSort::Extra(extra) => extra == Extra::Signal || notation.placed.contains(&extra),
            _ => notation.template.contains(&TemplatePiece::Hole(index)),
        }
    }

    pub fn template(&self, key: TemplateKey) -> &[TemplatePiece] {
        match key {
            TemplateKey::Judgment(FormId::BigStep(sort)) => {
                self.judgment(sort).map_or(&[], |judgment| &judgment.template)
            }
            TemplateKey::Judgment(FormId::SmallStep(_) | FormId::StepToStore) => &self.steps.step,
            TemplateKey::Configuration => &self.steps.configuration,
            TemplateKey::Arrow => &self.steps.arrow,
        }
    }

    /// Whether its big steps of statements are written with this arrow.
    pub fn has_big_step_arrow(&self, arrow: char) -> bool {
        let symbols = self.template(TemplateKey::Judgment(FormId::BigStep(Sort::Statement))).iter();
        let mut symbols =
            symbols.filter_map(|piece| if let TemplatePiece::Symbols(text) = piece { Some(text) } else { None });
        symbols.any(|text| text.contains(['→', '⟶', '⇒', '⟹', '-', '=']) && unicode_arrow(text) == arrow)
    }

    /// The big step of any phrase of a sort, as the course writes it.
    pub fn example(&self, sort: Sort) -> String {
        let Some(judgment) = self.judgment(sort) else { return String::new() };
        let piece = |piece: &TemplatePiece| match (*piece, sort) {
            (TemplatePiece::Symbols(symbols), _) => symbols.to_string(),
            (TemplatePiece::Hole(0), Sort::Statement) => "S".into(),
            (TemplatePiece::Hole(0), Sort::Number) => "a".into(),
            (TemplatePiece::Hole(0), Sort::Truth) => "b".into(),
            (TemplatePiece::Hole(0), Sort::Declared(letter)) => letter.to_string(),
            (TemplatePiece::Hole(2), Sort::Number) => "n".into(),
            (TemplatePiece::Hole(2), Sort::Truth) => "t".into(),
            (TemplatePiece::Hole(hole @ (1 | 2)), _) => self.store.to_string() + &"'".repeat(hole - 1),
            (TemplatePiece::Hole(hole), _) => self.letter_of(judgment.placed[hole - 3]),
        };
        judgment.template.iter().map(piece).collect()
    }

    /// The usual name of the part at a further position.
    pub fn letter_of(&self, extra: Extra) -> String {
        let component = |index: u8| self.signature.components[usize::from(index)].name;
        match extra {
            Extra::Signal => self.signature.signal_letters.first().map(ToString::to_string).unwrap_or_default(),
            Extra::Store => format!("{}'", self.store),
            Extra::Input(index) => component(index).to_string(),
            Extra::Output(index) => format!("{}'", component(index)),
        }
    }

    pub fn letter(&self, sort: Sort) -> Option<char> {
        self.judgment(sort)?.letter
    }

    /// The name of `rule` as applied to a phrase with this constructor.
    pub fn rule_name(&self, rule: RuleId, constructor: Constructor) -> &'static str {
        let named = self
            .names
            .iter()
            .rfind(|&&(listed, only, _)| listed == rule && only.is_none_or(|only| only == constructor));
        named.map_or_else(|| rule.id(), |(.., name)| name)
    }

    /// Its display names. With a constructor, one is for that operator.
    pub fn names_of(&self, rule: RuleId) -> impl Iterator<Item = (Option<Constructor>, &'static str)> {
        self.names.iter().filter(move |(listed, ..)| *listed == rule).map(|&(_, only, name)| (only, name))
    }

    /// Every name that `rule` goes by. Never empty.
    pub fn rule_names(&self, rule: RuleId) -> Vec<&'static str> {
        let names: Vec<_> = self.names_of(rule).map(|(_, name)| name).collect();
        if names.is_empty() { vec![rule.id()] } else { names }
    }

    pub fn spelling(&self, kind: TokenKind) -> &'static str {
        self.spellings.iter().rfind(|(listed, _)| *listed == kind).map_or_else(|| kind.spelling(), |(_, text)| text)
    }

    /// The spelling of an operator, a relation or a connective.
    pub fn operator(&self, constructor: Constructor) -> Option<&'static str> {
        OPERATORS.iter().find(|(listed, _)| *listed == constructor).map(|&(_, kind)| self.spelling(kind))
    }
}

impl<S> Judgment<Object<S>> {
    /// Adds the further positions that `course` has for its sort. Until it has `ended`, its outputs are unknown.
    pub fn with_components(
        mut self,
        course: &Course,
        before: &ComponentValues,
        ended: Option<(&ComponentValues, S)>,
    ) -> Self {
        let (after, mut store) = ended.unzip();
        for extra in course.extras(self.form.sort()).iter() {
            let term = match extra {
                Extra::Input(index) => before.values.get(usize::from(index)),
                Extra::Output(index) => after.and_then(|after| after.values.get(usize::from(index))),
                Extra::Signal => after.and_then(|after| after.signal.as_ref().or(course.signature.normal.as_ref())),
                Extra::Store => {
                    self.set(extra, store.take().map_or(Object::Unknown, Object::Store));
                    continue;
                }
            };
            self.set(extra, term.cloned().map_or(Object::Unknown, Object::Phrase));
        }
        self
    }
}
