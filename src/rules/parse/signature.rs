//! The lines that declare values, signals, contexts and states.

use std::rc::Rc;

use bumpalo::Bump;

use super::lines::{Directive, DirectiveLine, RuleFile};
use super::reader::TermReader;
use super::vocabulary::{Vocabulary, context_for};
use crate::base::words::quote;
use crate::base::{Diagnostic, Name, Span, limits};
use crate::notation::parse::{Grammar, canonical, stem};
use crate::notation::{Component, ComponentKind, Signature};
use crate::syntax::{self, Comments, Constructor, Data, Schematic, Term, TreeKind, normal_form};

/// The letter of a `values` or a `signal` line, and its constructors.
fn constructors(
    file: &RuleFile,
    grammar: &Grammar,
    line: &DirectiveLine,
) -> Result<(Name, Vec<(Data, Span)>), Diagnostic> {
    let (letter, rest) = file
        .defined_letter(line.argument)
        .ok_or_else(|| line.refuse("this needs a letter, `::=` and its alternatives"))?;
    let constructor = |text: Span| {
        let tokens = grammar.tokens(text);
        let mut words = tokens.flattened().filter(|token| !token.is_group('(') && !token.is_symbol(','));
        let name = words
            .next()
            .map(|name| normal_form(grammar.slice(name.span)))
            .filter(|name| syntax::starts_word(name.chars().next().unwrap_or(' ')));
        let arguments: Option<Vec<_>> = words.map(|word| (word.kind == TreeKind::Word).then_some(())).collect();
        match (name, arguments.and_then(|arguments| u8::try_from(arguments.len()).ok())) {
            (Some(name), Some(arguments)) if file.letters.category(&name).is_none() => {
                Ok((Data::Named(Name::new(&name), arguments), text))
            }
            _ => Err(DirectiveLine { argument: text, ..*line }
                .refuse("an alternative is a new word, with a letter for each of its values")),
        }
    };
    let constructors = file.alternatives(rest).into_iter().map(constructor).collect::<Result<_, _>>()?;
    Ok((Name::new(stem(&canonical(file.slice(letter)))), constructors))
}

impl Signature {
    /// Takes in a `values` or a `signal` line. Returns the signals that it declares.
    pub(super) fn declare_constructors(
        &mut self,
        file: &RuleFile,
        grammar: &Grammar,
        line: &DirectiveLine,
    ) -> Result<Vec<Data>, Diagnostic> {
        let (letter, mut constructors) = constructors(file, grammar, line)?;
        let is_of_signals = line.keyword == Directive::Signal;
        if is_of_signals {
            match constructors[0] {
                (first @ Data::Named(name, 0), _) if !self.signals.contains(&first) => {
                    self.normal.get_or_insert(Term::data(first, []));
                    self.normal_names.push(name);
                    constructors.remove(0);
                }
                _ if self.normal.is_some() => {}
                _ => return Err(line.refuse("the first alternative is the normal ending, which has no values")),
            }
        }
        for &(data, span) in &constructors {
            let Data::Named(name, _) = data else { continue };
            let known = self.constructor(name.as_str());
            let list = if is_of_signals { &mut self.signals } else { &mut self.constructors };
            match known {
                None if list.len() < limits::PRODUCTIONS => list.push(data),
                None => {
                    return Err(line.refuse(format!("a rule set is limited to {} constructors", limits::PRODUCTIONS)));
                }
                Some(_) if list.contains(&data) => {}
                Some(_) => {
                    let error =
                        Diagnostic::error(format!("{} is declared already, in another way", quote(name.as_str())));
                    return Err(error.at(span, "again here").help("give this one another name"));
                }
            }
        }
        if is_of_signals { &mut self.signal_letters } else { &mut self.value_letters }.push(letter);
        Ok(constructors.into_iter().map(|(data, _)| data).filter(|_| is_of_signals).collect())
    }

    /// The index of a component. One of the same name gives way to it.
    pub(super) fn add_component(&mut self, component: Component, line: &DirectiveLine) -> Result<u8, Diagnostic> {
        let index =
            self.components.iter().position(|known| known.name == component.name).unwrap_or(self.components.len());
        if index == limits::COMPONENTS {
            return Err(line.refuse(format!(
                "a rule set is limited to {} contexts, states and further parts",
                limits::COMPONENTS
            )));
        }
        self.components.splice(index..self.components.len().min(index + 1), [component]);
        Ok(index as u8)
    }
}

/// Reads a `context` or a `state` line.
pub(super) fn component(
    file: &RuleFile,
    line: &DirectiveLine,
    vocabulary: &Vocabulary,
) -> Result<Component, Diagnostic> {
    let (context, arena) = (context_for(&vocabulary.dialect), Bump::new());
    let grammar = Rc::new(Grammar::new(file.source.text(), Comments::RuleFile, &vocabulary.dialect.templates, &arena));
    let definition = grammar.definition(grammar.tokens(line.argument));
    let definition = definition.ok_or_else(|| line.refuse("this needs a name, `=` and a first value"))?;
    let (name, value) = (canonical(file.slice(definition.name)), definition.meanings[0]);
    if stem(&name) != name || file.letters.sort(&name).is_some() {
        return Err(line.refuse(format!(
            "{} is a letter for phrases, or has a digit or a prime; choose another name",
            quote(name)
        )));
    }
    let first = TermReader::new(file, grammar.clone(), &context, vocabulary).data(value)?;
    let is_open = |part: &Term| {
        matches!(part, Term::Meta(_))
            || part.as_app().is_some_and(|app| {
                app.constructor.sort().is_expression()
                    || matches!(
                        app.constructor,
                        Constructor::Schematic(Schematic::Entry | Schematic::WithEntry | Schematic::StoreAsMap)
                    )
            })
    };
    if first.subterms().any(is_open) {
        let error = Diagnostic::error("a first value is written out in full")
            .at(value.span(), "this has an unknown name or a sum in it");
        return Err(error.help("it is a numeral, `{}`, a tuple, or made of constructors, which a line such as `values l ::= nil | cons n l` declares"));
    }
    let kind = if line.keyword == Directive::Context { ComponentKind::Context } else { ComponentKind::State };
    Ok(Component { name: Name::new(&name), kind, first })
}
