//! Values, stores, judgments and side conditions in a course's notation.

mod formula;
mod line;
pub mod medium;
pub mod phrase;
pub mod tex_letters;
pub mod text;

pub use formula::{Formula, Relations};
pub use line::Line;
pub use medium::{Charset, Medium, lowered};
pub use phrase::Printer;
pub use text::{Role, Text};

use super::course::{Course, TemplateKey};
use crate::base::words::{subscript, thousands};
use crate::base::{Int, Name};
use crate::notation::{ComponentKind, Count, Extra, Judgment, Object, RuleId, Value};
use crate::syntax::Constructor;

/// The width at which nothing is left out.
pub const WHOLE: usize = usize::MAX;

/// Past this, finding a number's leading digits takes longer than a user should wait for a summary.
const QUICK_BITS: u64 = 1 << 19;

/// A course's way of writing, in one medium.
#[derive(Clone, Copy)]
pub struct Notation {
    pub course: &'static Course,
    pub medium: Medium,
}

impl Notation {
    /// A long number keeps its two ends and says how long it is.
    pub fn number(&self, number: &Int, width: usize) -> Text {
        const SHORTEST: usize = 9;
        if width != WHOLE && number.bits() > QUICK_BITS {
            let (sign, size) = (if number.is_negative() { "-" } else { "" }, thousands(number.bits()));
            let last = number.last_digits();
            let last = &last[last.len() - width.saturating_sub(size.len() + 12).clamp(3, last.len())..];
            return Text::of(Role::Number, sign)
                .and(Role::Math, "…")
                .and(Role::Number, last)
                .and(Role::Dim, format!(" ({size} bits)"));
        }
        let digits = number.to_string();
        if digits.len() <= width.max(SHORTEST) {
            return Text::of(Role::Number, digits);
        }
        let size = format!(" ({} digits)", thousands(digits.trim_start_matches('-').len()));
        let size = if width >= size.len() + 2 * SHORTEST { size } else { String::new() };
        let kept = width.max(SHORTEST) - size.len() - Text::of(Role::Math, "…").width(self.medium);
        let (first, last) = (&digits[..kept - kept / 2], &digits[digits.len() - kept / 2..]);
        Text::of(Role::Number, first).and(Role::Math, "…").and(Role::Number, last).and(Role::Dim, size)
    }

    pub fn truth(&self, holds: bool) -> Text {
        Text::of(Role::Keyword, self.course.truths[usize::from(holds)])
    }

    pub fn value(&self, value: &Value, width: usize) -> Text {
        match value {
            Value::Number(number) => self.number(number, width),
            Value::Truth(holds) => self.truth(*holds),
        }
    }

    pub fn binding(&self, name: Name, value: &Int, width: usize) -> Text {
        let name = Text::of(Role::Variable, name.as_str()).and(Role::Math, " ↦ ");
        let room = if width == WHOLE { WHOLE } else { width.saturating_sub(name.width(self.medium)) };
        name.then(&self.number(value, room))
    }

    pub fn store(&self, bindings: &[(Name, Int)], width: usize) -> Text {
        self.store_favouring(bindings, width, &|_| false)
    }

    /// A store that is too wide first shortens its numbers, then leaves out variables that are not `favoured`.
    /// One variable always stays.
    pub fn store_favouring(&self, bindings: &[(Name, Int)], width: usize, favoured: &dyn Fn(Name) -> bool) -> Text {
        const NARROWEST_NUMBER: usize = 12;
        let braced = |parts: Vec<Text>| {
            Text::of(Role::Math, "{").then(&Text::joined(parts, Role::Math, ", ")).and(Role::Math, "}")
        };
        if width == WHOLE {
            return braced(bindings.iter().map(|(name, value)| self.binding(*name, value, WHOLE)).collect());
        }
        let (mut order, others): (Vec<usize>, Vec<usize>) =
            (0..bindings.len()).partition(|&index| favoured(bindings[index].0));
        order.extend(others);
        order.truncate(width / 4 + 1);
        let texts = |digits: usize| -> Vec<Text> {
            let text = |(name, value): &(Name, Int)| {
                Text::of(Role::Variable, name.as_str()).and(Role::Math, " ↦ ").then(&self.number(value, digits))
            };
            order.iter().map(|&index| text(&bindings[index])).collect()
        };
        let widths = |texts: &[Text]| texts.iter().map(|text| text.width(self.medium) + 2).collect::<Vec<_>>();
        let mut parts = texts(width);
        if widths(&parts).iter().sum::<usize>() > width {
            let is_long = |&&index: &&usize| bindings[index].1.bits() > 40;
            let long = order.iter().filter(is_long).count().max(1);
            let spare = width.saturating_sub(widths(&texts(NARROWEST_NUMBER)).iter().sum());
            parts = texts(NARROWEST_NUMBER + spare / long);
        }
        let mut kept = parts.len();
        let (sizes, ellipsis) = (widths(&parts), Text::of(Role::Math, "…"));
        let mut total: usize = sizes.iter().sum();
        while kept > 0 && total + if kept < bindings.len() { ellipsis.width(self.medium) + 2 } else { 0 } > width {
            kept -= 1;
            total -= sizes[kept];
        }
        if kept == 0 && !bindings.is_empty() {
            let others = (bindings.len() > 1).then_some(ellipsis);
            let room = width.saturating_sub(2 + others.as_ref().map_or(0, |text| text.width(self.medium) + 2));
            return braced([self.cut_binding(&bindings[order[0]], room)].into_iter().chain(others).collect());
        }
        let mut shown: Vec<(usize, Text)> = order.iter().copied().zip(parts).take(kept).collect();
        shown.sort_by_key(|&(index, _)| index);
        braced(shown.into_iter().map(|(_, text)| text).chain((kept < bindings.len()).then_some(ellipsis)).collect())
    }

    /// A binding in at most `width` columns. The name is shortened before the value.
    pub fn cut_binding(&self, (name, value): &(Name, Int), width: usize) -> Text {
        const SHORTEST_NAME: usize = 3;
        let beside_name = width.saturating_sub(Text::of(Role::Variable, name.as_str()).width(self.medium) + 3);
        let value = Text::of(Role::Math, " ↦ ").then(&self.number(value, beside_name.max(width / 2)));
        let room = width.saturating_sub(value.width(self.medium)).max(SHORTEST_NAME);
        Text::of(Role::Variable, name.as_str()).cut(room, self.medium).then(&value)
    }

    pub fn judgment(&self, judgment: Judgment<Text>) -> Text {
        Line::judgment(judgment, self.course).text(*self)
    }

    /// What follows the arrow of so many steps.
    fn power(&self, count: Count) -> Line {
        let sign = match count {
            Count::ONE => String::new(),
            Count::Exactly(steps) => steps.to_string(),
            Count::AtLeast(least) => if least == 0 { "*" } else { "+" }.to_string(),
        };
        Line::Text(Text::of(
            Role::Power,
            match (self.medium, count) {
                (Medium::Terminal(Charset::Unicode), _) => count.raised(),
                (Medium::Terminal(Charset::Ascii), Count::Exactly(_)) if count != Count::ONE => format!("^{sign}"),
                _ => sign,
            },
        ))
    }

    pub fn arrow(&self, count: Count) -> Line {
        match count {
            Count::NONE => Line::Text(Text::of(Role::Math, "=")),
            _ => Line::Filled(TemplateKey::Arrow, vec![self.power(count)]),
        }
    }

    /// A judgment of small steps. Its outputs share one hole, as a configuration.
    pub fn step(&self, step: &Judgment<Text>, count: Count) -> Line {
        let is_alone = step.form.sort().is_expression() && self.course.steps.expressions_step_alone;
        let parts = |kind, side: fn(u8) -> Extra| {
            self.course.signature.of_kind(kind).filter_map(move |index| step.get(side(index)))
        };
        let with_states = |store: &Text, side| {
            parts(ComponentKind::State, side).fold(store.clone(), |all, state| all.and(Role::Math, ", ").then(state))
        };
        let to = match step.next() {
            Some(phrase) if is_alone => Line::Code(phrase.clone()),
            next => Line::configuration((next.cloned(), with_states(step.result(), Extra::Output))),
        };
        let from = Line::Text(with_states(step.store(), Extra::Input));
        let line = Line::Filled(
            TemplateKey::Judgment(step.form),
            vec![Line::Phrase(step.subject().clone()), from, to, self.power(count)],
        );
        match Text::joined(parts(ComponentKind::Context, Extra::Input).cloned(), Role::Math, ", ") {
            contexts if contexts.is_empty() => line,
            contexts => Line::Text(contexts.and(Role::Math, " ⊢ ").then(&line.text(*self))),
        }
    }

    /// A store as an update of `base`, as in `σ[x ↦ 1, y ↦ 2]`.
    pub fn update(&self, base: Text, bindings: &[(Name, Int)], width: usize) -> Text {
        let maps_to = format!(" {} ", self.course.update);
        let binding = |(name, value): &(Name, Int)| {
            Text::of(Role::Variable, name.as_str()).and(Role::Math, &maps_to).then(&self.number(value, width))
        };
        match Text::joined(bindings.iter().take(width).map(binding), Role::Math, ", ") {
            all if all.is_empty() => base,
            all => base.and(Role::Math, "[").then(&all.cut(width, self.medium)).and(Role::Math, "]"),
        }
    }

    /// A metavariable, with its last digits lowered.
    pub fn metavariable(&self, name: &str) -> Text {
        let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'');
        Text::of(Role::Meta, stem).and(Role::Meta, subscript(&name[stem.len()..]))
    }

    /// The sign for a result that is not known.
    pub fn unknown(&self) -> Text {
        Text::of(Role::Math, "?")
    }

    /// The course's letter for a store.
    pub fn store_letter(&self) -> Text {
        Text::of(Role::Meta, self.course.store)
    }

    /// The store in which a procedure's body starts, as rule files and derivations write it. `σ₀` is a tree's first
    /// store.
    pub fn zero_store(&self) -> Text {
        Text::of(Role::Meta, format!("{}_zero", self.course.store))
    }

    pub fn rule_name(&self, rule: RuleId, constructor: Constructor) -> Text {
        Text::of(Role::RuleName, self.course.rule_name(rule, constructor))
    }
}

impl Printer<'_> {
    /// An object in at most `width` columns. The caller prints its store.
    pub fn object<S>(&self, object: &Object<S>, width: usize, store: impl FnOnce(&S) -> Text) -> Text {
        match object {
            Object::Unknown => self.notation.unknown(),
            Object::Phrase(phrase) => self.phrase(phrase, width),
            Object::Store(kept) => store(kept),
            Object::Value(value) => self.notation.value(value, width),
        }
    }
}
