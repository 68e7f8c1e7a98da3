//! The lines `final throw` and `final throw n for exc n`.

use std::rc::Rc;

use bumpalo::Bump;

use super::lines::RuleFile;
use super::reader::{RulePart, TermReader};
use super::vocabulary::{Vocabulary, context_for};
use crate::base::Span;
use crate::notation::FinalForm;
use crate::notation::parse::{Grammar, TokenRun};
use crate::rules::Category;
use crate::syntax::{Comments, Constructor, Data, Production, Term};

/// The forms that a `final` line names. A keyword alone stands for each form that it starts.
pub fn final_forms(file: &RuleFile, vocabulary: &Vocabulary, text: Span) -> Option<Vec<FinalForm>> {
    let (context, arena, dialect) = (context_for(&vocabulary.dialect), Bump::new(), &vocabulary.dialect);
    let grammar = Rc::new(Grammar::new(file.source.text(), Comments::RuleFile, &dialect.templates, &arena));
    let mut parts = grammar.tokens(text).0.splitn(2, |token| file.slice(token.span) == "for").map(TokenRun);
    let form = parts.next()?;
    let signal = match parts.next() {
        Some(signal) => Some(grammar.constructor_in(signal, &vocabulary.signature)?),
        None => None,
    };
    let mut reader = TermReader::new(file, grammar.clone(), &context, vocabulary);
    let parsed = reader.parse(form, text, RulePart::Conclusion).ok();
    let phrase = parsed.and_then(|parsed| reader.phrase(&parsed, RulePart::Conclusion).ok());
    if let Some(app) = phrase.as_ref().and_then(Term::as_app)
        && let Constructor::Production(_) = app.constructor
    {
        let is_a_value = |&place: &usize| reader.category(&app.parts[place]) == Some(Category::Value);
        let values = Vec::from_iter((0..app.parts.len()).filter(is_a_value));
        let has_its_parts = |signal| matches!(signal, Data::Named(_, parts) if [values.len(), app.parts.len()] == [usize::from(parts); 2]);
        return signal
            .is_none_or(has_its_parts)
            .then(|| vec![FinalForm { constructor: app.constructor, values, signal }]);
    }
    let starts_so =
        |production: &&Production| production.words().next().is_some_and(|first| first.text == file.slice(text));
    let whole =
        |&production| FinalForm { constructor: Constructor::Production(production), values: Vec::new(), signal: None };
    Some(Vec::from_iter(dialect.productions.iter().filter(starts_so).map(whole))).filter(|forms| !forms.is_empty())
}
