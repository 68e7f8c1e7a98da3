//! What the lines of rule files have set so far: productions, notation and options.

use std::collections::HashSet;
use std::sync::Arc;

use bumpalo::Bump;

use super::final_forms::final_forms;
use super::lines::{Directive, DirectiveLine, Need, RuleFile};
use super::notation::DirectiveResult;
use super::productions::{alternatives_in, production_in};
use super::templates::JudgmentLine;
use super::vocabulary::Vocabulary;
use super::{rule, signature};
use crate::base::words::{list, nearest, quote};
use crate::base::{Diagnostic, Diagnostics, Span, interned, limits};
use crate::notation::parse::Grammar;
use crate::notation::{ComponentKind, Course, JudgmentNotation, RuleId};
use crate::rules::layers::{Layer, LayerOrigin};
use crate::rules::{Division, Numbers, RuleSet, SemanticsOptions, StepKind, Unset};
use crate::syntax::{
    self, Comments, Data, Dialect, Errors, FragmentParser, Node, ParseContext, Production, Program, Sort, Symbol,
    Templates, TokenKind, Word,
};

pub struct Declarations {
    pub course: Course,
    pub options: SemanticsOptions,
    pub dialect: Dialect,
    step_kind: StepKind,
    /// The judgments as their lines have them, before any further part is given a place.
    judgments: Vec<JudgmentNotation>,
    /// The signals that the latest file declares.
    own_signals: Vec<Data>,
    /// The ids of all the rules so far.
    ids: HashSet<RuleId>,
}

/// A `syntax` line.
struct SyntaxLine {
    span: Span,
    /// The production with the names of its holes; `None` for a built-in statement.
    production: Option<(Production, Vec<Span>)>,
}

impl Declarations {
    pub fn new(step_kind: StepKind) -> Declarations {
        Declarations {
            step_kind,
            course: Course::default(),
            options: SemanticsOptions::BLANK,
            dialect: Dialect::default(),
            ids: HashSet::new(),
            judgments: Vec::new(),
            own_signals: Vec::new(),
        }
    }

    /// What the rules of the latest file are read with.
    pub fn vocabulary(&self) -> Vocabulary {
        Vocabulary {
            dialect: self.dialect.clone(),
            signature: self.course.signature.clone(),
            own_signals: self.own_signals.clone(),
            judgments: self.course.judgments.clone(),
            is_skip_final: self.course.steps.is_skip_final,
        }
    }

    /// Returns the productions that the file declares.
    pub fn apply_layer(&mut self, layer: &Layer) -> Result<Vec<Production>, Errors> {
        let (file, mut diagnostics, mut declared) = (&*layer.file, Diagnostics::default(), Vec::new());
        if layer.course() == Some(RuleSet::Simpl) {
            self.course.spellings.clear();
            self.course.steps = Default::default();
        }
        let given: HashSet<RuleId> = file.rules(self.step_kind).map(|rule| rule.id).collect();
        self.course.names.retain(|(rule, ..)| !given.contains(rule));
        if given.contains(&RuleId::And) || given.contains(&RuleId::AndTrue) {
            self.options.short_circuits = !given.contains(&RuleId::And);
        }
        self.ids.extend(given);
        // A production may be used above its line.
        let step_kind = self.step_kind;
        let lines = file.lines.iter().filter(|line| match line.keyword {
            Directive::Name => line.step_kind == step_kind,
            _ => line.step_kind == step_kind || line.step_kind == StepKind::Big,
        });
        for line in lines.clone().filter(|line| matches!(line.keyword, Directive::Syntax | Directive::Auxiliary)) {
            let (sort, alternatives) = alternatives_in(file, line.argument);
            for argument in alternatives {
                self.declare(layer, sort, &DirectiveLine { argument, ..*line }, &mut declared)
                    .unwrap_or_else(|error| diagnostics.push(error));
            }
        }
        if !diagnostics.has_errors() {
            let (arena, templates) = (Bump::new(), Templates::default());
            let grammar = Grammar::new(file.source.text(), Comments::RuleFile, &templates, &arena);
            self.own_signals.clear();
            // A value or a component may be used above its line too.
            let mut lines = Vec::from_iter(lines);
            lines.sort_by_key(|line| match line.keyword {
                Directive::Signal | Directive::Values => 0,
                Directive::Context | Directive::State => 1,
                _ => 2,
            });
            for line in lines {
                if diagnostics.is_full() {
                    break;
                }
                self.set(layer, &grammar, line, &declared).unwrap_or_else(|error| diagnostics.push(error));
            }
        }
        if layer.course().is_some() {
            // The rules that a course leaves to `simpl` keep their own letters.
            self.judgments.iter_mut().for_each(|judgment| judgment.letter = None);
        }
        self.options.derives_expressions |= self.course.signature.expressions_change_store;
        self.dialect.templates.states =
            (self.course.signature.of_kind(ComponentKind::State).count(), self.course.store);
        if !diagnostics.has_errors() {
            match self.course.place_extras(&self.judgments) {
                Ok(templates) => self.dialect.templates.extended = templates,
                Err(error) => diagnostics.push(error),
            }
        }
        if diagnostics.has_errors() {
            return Err(diagnostics.finish(&file.source));
        }
        Ok(declared.into_iter().filter_map(|declared| Some(declared.production?.0)).collect())
    }

    fn set(
        &mut self,
        layer: &Layer,
        grammar: &Grammar,
        line: &DirectiveLine,
        declared: &[SyntaxLine],
    ) -> DirectiveResult {
        let (file, options) = (&*layer.file, &mut self.options);
        let judgment = JudgmentLine { grammar, letters: &file.letters, line };
        match line.keyword {
            Directive::BasedOn if line.argument.range().is_empty() => return Err(line.refuse("this names no rule set")),
            Directive::SmallStep if !line.argument.range().is_empty() => {
                return Err(line.refuse("`small-step` stands alone on its line"));
            }
            Directive::Extends if !line.argument.range().is_empty() => {
                return Err(line.refuse("`extends` stands alone on its line"));
            }
            Directive::BasedOn
            | Directive::Syntax
            | Directive::Auxiliary
            | Directive::SmallStep
            | Directive::Letters
            | Directive::Extends => {}
            Directive::With(Need::Final) => one_of(file, line, [("skip", ()), ("store", ())])?,
            Directive::With(_) if syntax::is_a_name(file.slice(line.argument)) => {}
            Directive::With(_) => return Err(line.refuse("this takes one word")),
            Directive::Signal | Directive::Values => {
                self.own_signals.extend(self.course.signature.declare_constructors(file, grammar, line)?)
            }
            Directive::Context | Directive::State => {
                let component = signature::component(file, line, &self.vocabulary())?;
                self.course.signature.add_component(component, line)?;
            }
            Directive::Final => match one_of(file, line, [("skip", true), ("store", false)]) {
                Ok(is_skip_final) => self.course.steps.is_skip_final = is_skip_final,
                Err(error) => self.course.steps.final_forms.extend(
                    final_forms(file, &self.vocabulary(), line.argument).ok_or_else(|| {
                        error.help("or it takes a form, as in `final throw n` or `final throw n for exc n`")
                    })?,
                ),
            },
            Directive::Judgment if line.step_kind == StepKind::Small => {
                judgment.set_small_step(&mut self.course, &mut self.dialect.templates)?
            }
            Directive::Means => self.set_meaning(file, line, declared)?,
            Directive::Judgment => {
                judgment.set_big_step(&mut self.course, &mut self.judgments, &mut self.dialect.templates)?
            }
            Directive::Update => self.course.set_update(grammar, line)?,
            Directive::Truths => self.course.set_truths(file, line)?,
            Directive::Prints if layer.course().is_some() => self.course.set_spellings(&self.words(file, line)),
            Directive::Prints => self.set_printing(file, line)?,
            Directive::Name => self.set_name(file, line)?,
            Directive::Expressions => {
                options.derives_expressions = one_of(file, line, [("premises", true), ("conditions", false)])?;
            }
            Directive::Unset => options.unset = one_of(file, line, Unset::WORDS)?,
            Directive::Numbers => {
                (options.numbers, options.warns_below_zero) = (one_of(file, line, Numbers::WORDS)?, false)
            }
            Directive::Division => {
                options.division = one_of(file, line, [("truncate", Division::Truncate), ("floor", Division::Floor)])?;
            }
            Directive::Warn => options.warns_below_zero = one_of(file, line, [("below zero", true)])?,
            Directive::Spelling => self.add_spelling(file, line)?,
            Directive::Comment => self.add_comment(file, line)?,
        }
        Ok(())
    }

    /// The context that reads the core alone, with the further spellings.
    fn core(&self) -> ParseContext {
        let dialect = Dialect { spellings: self.dialect.spellings.clone(), ..Dialect::default() };
        ParseContext { dialect: Arc::new(dialect), ..ParseContext::default() }
    }

    /// The keywords and symbols of the example on a line.
    fn words<'a>(&self, file: &'a RuleFile, line: &DirectiveLine) -> Vec<(TokenKind, &'a str)> {
        let tokens = file.fragment(line.argument).tokens(&self.core(), &mut Diagnostics::default());
        let words = tokens.into_iter().filter(|token| token.kind != TokenKind::Name);
        words.map(|token| (token.kind, file.slice(token.span.inside(line.argument)))).collect()
    }

    /// The example on a line, if it is a phrase of the core.
    fn core_phrase(&self, file: &RuleFile, line: &DirectiveLine) -> Option<Program> {
        let parser = FragmentParser { context: &self.core(), sort_of: &|word| file.letters.sort(word) };
        let is_short = line.argument.range().len() <= limits::PREMISE_BYTES;
        is_short.then(|| parser.parse_strictly(file.fragment(line.argument), None).ok())?
    }

    fn set_printing(&mut self, file: &RuleFile, line: &DirectiveLine) -> DirectiveResult {
        if self.core_phrase(file, line).is_none() {
            return Err(line.refuse("this is not a built-in phrase in a notation that natsem reads"));
        }
        let words = self.words(file, line);
        if words.iter().any(|(kind, _)| kind.group_closer().is_some() && *kind != TokenKind::LeftParen) {
            return Err(line.refuse("natsem prints a body with a closing word or with none, but not in braces"));
        }
        self.course.set_spellings(&words);
        Ok(())
    }

    /// Declares the production that is the argument of `line`.
    fn declare(
        &mut self,
        layer: &Layer,
        sort: Sort,
        line: &DirectiveLine,
        declared: &mut Vec<SyntaxLine>,
    ) -> DirectiveResult {
        let file = &*layer.file;
        let as_core = (layer.origin == LayerOrigin::User).then(|| self.core_phrase(file, line)).flatten();
        let as_core =
            as_core.filter(|core| core[core.root].sort() == sort && !matches!(core[core.root], Node::Call(_)));
        // A grammar may list the built-in expressions beside the new ones.
        if as_core.as_ref().is_some_and(|core| sort.is_expression() && core.size(core.root) == 1) {
            return Ok(());
        }
        let (production, holes) = production_in(file, sort, line.argument)?;
        let production = if line.keyword == Directive::Auxiliary { production.as_auxiliary() } else { production };
        let has_declared_part = production.holes().any(|hole| matches!(hole, Symbol::Phrase(Sort::Declared(_))));
        if let Some(core) = as_core.filter(|_| !has_declared_part) {
            let written = core.phrase(core.root).skip(1).filter(|&id| !core.span(id).range().is_empty());
            if written.count() != production.holes().filter(|&hole| hole != Symbol::Variable).count() {
                let error = Diagnostic::error(format!(
                    "this form cannot be told from built-in {}",
                    if sort.is_expression() { "expressions" } else { "statements" }
                ));
                let mut error =
                    error.at(line.argument, "they can be written so too").help("give it a keyword of its own");
                let is_an_assignment = matches!(core[core.root], Node::Assign(..));
                error.help.extend(
                    is_an_assignment
                        .then(|| "or make its right side an expression, as in `syntax a ::= random`".into()),
                );
                return Err(error);
            }
            self.course.set_spellings(&self.words(file, line));
            declared.push(SyntaxLine { span: line.span, production: None });
            return Ok(());
        }
        if let Some(other) =
            declared.iter().find(|other| other.production.as_ref().is_some_and(|(known, _)| known.is_like(production)))
        {
            let error = Diagnostic::error("this form cannot be told from an earlier one").at(line.span, "this one");
            return Err(error
                .at(other.span, "is read like this one")
                .help("give one of them a keyword that the other lacks"));
        }
        self.dialect.productions.retain(|earlier| !earlier.is_like(production));
        self.dialect.meanings.retain(|earlier, _| !earlier.is_like(production));
        if self.dialect.productions.iter().filter(|known| known.is_auxiliary() == production.is_auxiliary()).count()
            == limits::PRODUCTIONS
        {
            return Err(Diagnostic::error(format!("a rule set is limited to {} forms", limits::PRODUCTIONS))
                .at(line.span, "this is one more"));
        }
        self.dialect.productions.push(production);
        declared.push(SyntaxLine { span: line.span, production: Some((production, holes)) });
        Ok(())
    }

    fn set_meaning(&mut self, file: &RuleFile, line: &DirectiveLine, declared: &[SyntaxLine]) -> DirectiveResult {
        let refuse = |why: &str, advice: &str| Diagnostic::error(why).at(line.span, "here").help(advice);
        let (production, holes) = match declared.iter().rfind(|above| above.span.start < line.span.start) {
            Some(SyntaxLine { production: Some((production, _)), .. })
                if self.dialect.meanings.contains_key(production) =>
            {
                return Err(refuse("the form above has a meaning already", "a form has one `means` line"));
            }
            Some(SyntaxLine { production: Some(production), .. }) => production,
            Some(_) => {
                return Err(refuse(
                    "a built-in statement cannot be short for another",
                    "give it a rule whose premise is that phrase",
                ));
            }
            None => {
                return Err(refuse("no form stands above this `means`", "declare one first, as in `syntax double x`"));
            }
        };
        let meaning = rule::meaning(file, &self.vocabulary(), production.sort(), holes, line.argument)?;
        let is_in = |term: &syntax::Term| {
            term.subterms().any(|part| {
                part.as_app().is_some_and(|app| app.constructor == syntax::Constructor::Production(*production))
            })
        };
        if is_in(&meaning) {
            return Err(refuse(
                "this form is short for a phrase with itself in it",
                "a recursive statement needs rules in place of `means`",
            ));
        }
        if self.dialect.meanings.values().any(is_in) {
            return Err(refuse("an earlier `means` uses this form", "move this form and its `means` above that one"));
        }
        self.dialect.meanings.insert(*production, meaning);
        Ok(())
    }

    fn set_name(&mut self, file: &RuleFile, line: &DirectiveLine) -> DirectiveResult {
        let id = self.course.set_name(file, line)?;
        if self.ids.contains(&id.without_abrupt().filter(|_| !self.ids.contains(&id)).unwrap_or(id)) {
            return Ok(());
        }
        let mut ids: Vec<&str> = self.ids.iter().map(|id| id.id()).collect();
        ids.sort_unstable();
        let error = Diagnostic::error(format!("there is no rule {}", quote(id.id()))).at(line.argument, "named here");
        Err(error.suggest(nearest(id.id(), ids)).help("the id comes first; `natsem rules` shows each above its rule"))
    }

    fn add_spelling(&mut self, file: &RuleFile, line: &DirectiveLine) -> DirectiveResult {
        let [new, "for", old] = file.words(line.argument)[..] else {
            return Err(line.refuse("this needs a new word, `for`, and a keyword"));
        };
        let (new, old) = (Word::new(&syntax::normal_form(new)), Word::new(old));
        if old.kind.is_none()
            && !self.dialect.productions.iter().flat_map(|production| production.words()).any(|word| word == old)
        {
            return Err(line.refuse(format!("{} is not a keyword or a symbol of the language", quote(old.text))));
        }
        let is_a_word = new.is_keyword() && new.text.chars().all(syntax::continues_word);
        let is_a_symbol = !new.text.contains(|c: char| syntax::continues_word(c) || c.is_control());
        if new.kind.is_some() || file.letters.category(new.text).is_some() {
            return Err(line.refuse(format!("{} has a meaning already", quote(new.text))));
        }
        if !(is_a_word || (is_a_symbol && old.kind.is_none())) || self.dialect.spellings.len() == limits::PRODUCTIONS {
            return Err(
                line.refuse(format!("a new spelling is one word, and a rule set may have {}", limits::PRODUCTIONS))
            );
        }
        self.dialect.spellings.push((new.text, old));
        Ok(())
    }

    fn add_comment(&mut self, file: &RuleFile, line: &DirectiveLine) -> DirectiveResult {
        match file.words(line.argument)[..] {
            [_] if self.dialect.comments.len() == limits::COMMENT_STARTS => {
                Err(line.refuse(format!("a rule set is limited to {} kinds of comment", limits::COMMENT_STARTS)))
            }
            [start] if start.len() <= 8 && !start.contains(syntax::continues_word) => {
                self.dialect.comments.retain(|known| *known != start);
                self.dialect.comments.push(interned::text(start));
                Ok(())
            }
            _ => Err(line.refuse("a comment starts with a short symbol")),
        }
    }
}

fn one_of<T: Copy, const N: usize>(
    file: &RuleFile,
    line: &DirectiveLine,
    table: [(&str, T); N],
) -> Result<T, Diagnostic> {
    let written = file.words(line.argument).join(" ");
    table
        .iter()
        .find(|(word, _)| *word == written)
        .map(|&(_, value)| value)
        .ok_or_else(|| line.refuse(format!("this line takes {}", list(&table.map(|(word, _)| quote(word)), "or"))))
}
