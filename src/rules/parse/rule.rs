//! From the pieces of a written rule to its schema.

use std::collections::HashMap;
use std::sync::Arc;

use super::letters;
use super::lines::{RuleFile, WrittenRule};
use super::productions::production_in;
use super::steps::{self, Target};
use super::terms::{Terms, Within};
use crate::base::words::{nearest, quote};
use crate::base::{Diagnostic, Diagnostics, Span, limits};
use crate::notation::{Count, Judgment, RuleId};
use crate::rules::StepKind;
use crate::rules::compile::calls::{self, ANY_CALL};
use crate::rules::compile::modes;
use crate::rules::schema::{Category, List, Premise, PremiseKind, RuleSchema};
use crate::syntax::judgment::{self, Arrow, WrittenJudgment};
use crate::syntax::transition::WrittenConfiguration;
use crate::syntax::{
    self, Constructor, Dialect, Errors, KEYWORDS, Node, ParseContext, Parts, Production, Program, Sort, Term, TokenKind,
};

/// A rule has its short forms written out as terms, and no comments but the file's own.
fn context_for(dialect: &Dialect) -> ParseContext {
    let dialect = Dialect {
        productions: dialect.productions.clone(),
        spellings: dialect.spellings.clone(),
        ..Dialect::default()
    };
    ParseContext { dialect: Arc::new(dialect), ..ParseContext::default() }
}

pub fn schemas(file: &RuleFile, step_kind: StepKind, dialect: &Dialect) -> Result<Vec<Arc<RuleSchema>>, Errors> {
    let (context, mut diagnostics, mut schemas) = (context_for(dialect), Diagnostics::default(), Vec::new());
    let (mut names, mut counts) = (HashMap::new(), HashMap::<Constructor, usize>::new());
    for written in file.rules(step_kind) {
        if let Some(first) = names.insert(written.id, written.name) {
            let error = Diagnostic::error(format!("two rules are named {}", quote(written.id.id())));
            diagnostics
                .push(error.at(written.name, "again here").at(first, "first here").help("give each a name of its own"));
        }
        match schema(Terms::new(file, &context, dialect), written) {
            Ok(schema) => schemas.push(Arc::new(schema)),
            Err(error) => {
                diagnostics.push(error);
                continue;
            }
        }
        for constructor in schemas[schemas.len() - 1].constructors() {
            let count = counts.entry(constructor).or_default();
            *count += 1;
            if *count == limits::RULES_OF_A_PHRASE + 1 {
                let error =
                    Diagnostic::error(format!("one kind of phrase is limited to {} rules", limits::RULES_OF_A_PHRASE));
                diagnostics.push(error.at(written.name, "this is one more"));
            }
        }
    }
    if diagnostics.has_errors() { Err(diagnostics.finish(&file.source)) } else { Ok(schemas) }
}

/// The phrase of a `means` line. Its metavariables are numbered as the form's holes.
pub fn meaning(file: &RuleFile, dialect: &Dialect, holes: &[Span], text: Span) -> Result<Term, Diagnostic> {
    let context = context_for(dialect);
    let mut terms = Terms::new(file, &context, dialect);
    for &hole in holes {
        terms.metavariable(hole, letters::category_of(file.slice(hole)).unwrap_or(Category::Variable))?;
    }
    let program = terms.parse(text)?;
    let result = terms.phrase(&program, text, Within::Premise)?;
    if let Some(unknown) = terms.metavariables.get(holes.len()) {
        let error = Diagnostic::error(format!("the form has no part {}", quote(&unknown.name)));
        return Err(error
            .at(unknown.uses[0], "used here")
            .help("a variable of the program needs a name of two letters or more"));
    }
    let nothing = Term::Truth(true);
    let conclusion = Judgment::big_step(Sort::Statement, nothing.clone(), nothing, result);
    let rule = terms.into_schema(RuleId::Skip, (conclusion, text), text, text)?;
    modes::meaning(&rule).map(|()| rule.conclusion.result().clone())
}

/// A judgment whose phrase is parsed, and whose names are not yet looked at.
struct ParsedJudgment {
    written: WrittenJudgment,
    result: Span,
    program: Program,
    /// For one small step, with the phrase that it leads to. Then `result` is a store.
    step: Option<Option<Span>>,
}

impl ParsedJudgment {
    fn is_statement(&self) -> bool {
        self.program[self.program.root].sort() == Sort::Statement
    }

    fn gives_a_store(&self) -> bool {
        self.step.is_some() || self.is_statement()
    }
}

fn schema(mut terms: Terms, rule: &WrittenRule) -> Result<RuleSchema, Diagnostic> {
    let conclusion = terms
        .judgment(rule.conclusion, rule.step_kind)
        .map_err(|error| terms.lacking_production(rule.conclusion).unwrap_or(error))?;
    let conclusion =
        conclusion.filter(|own| own.step.is_some() == (rule.step_kind == StepKind::Small)).ok_or_else(|| {
            let (what, advice) = match rule.step_kind {
                StepKind::Big => {
                    ("a rule's conclusion is a judgment", "write it as `⟨S, σ⟩ → σ'`, or in ASCII as `<S, s> -> s'`")
                }
                StepKind::Small => (
                    "after `small-step`, a rule's conclusion is one step",
                    "write it as `⟨S, σ⟩ → ⟨S', σ'⟩` or `⟨S, σ⟩ → σ'`; big-step rules go above the line `small-step`",
                ),
            };
            Diagnostic::error(what).at(rule.conclusion, "this is not one").help(advice)
        })?;
    let pattern = terms.pattern(&conclusion)?;
    let pieces = rule.above.iter().map(|&span| (span, false)).chain(rule.beside.iter().map(|&span| (span, true)));
    let (mut parsed, mut declared) = (Vec::new(), Parts::new());
    for (span, is_beside) in pieces {
        match terms.file.slice(span).starts_with("procedure ") {
            true => declared = terms.declaration(span, &pattern)?,
            false => parsed.push((terms.judgment(span, rule.step_kind)?, span, is_beside)),
        }
    }
    // Position says what is a store, and conditions need to know.
    for judgment in parsed.iter().filter_map(|(judgment, ..)| judgment.as_ref()).chain([&conclusion]) {
        terms.note_store(judgment.written.store.span)?;
        judgment.gives_a_store().then(|| terms.note_store(judgment.result)).transpose()?;
    }
    // Values are named before the phrases that use them are read.
    let mut ends = Vec::new();
    for (judgment, span, _) in &parsed {
        ends.push(
            judgment
                .as_ref()
                .map_or(Ok(None), |judgment| terms.result(judgment).map(Some))?
                .map_or_else(|| terms.value(*span), Ok)?,
        );
    }
    let mut premises = Vec::new();
    for ((judgment, span, is_beside), end) in parsed.iter().zip(ends) {
        let claim = match judgment {
            Some(judgment) => {
                let phrase = terms.phrase(&judgment.program, judgment.written.phrase, Within::Premise)?;
                PremiseKind::Judgment(terms.complete(judgment, phrase, end)?)
            }
            None => PremiseKind::Condition(end),
        };
        premises.push(Premise { kind: claim, is_beside: *is_beside, span: *span });
    }
    let result = terms.result(&conclusion)?;
    let conclusion = terms.complete(&conclusion, pattern, result)?;
    let mut schema = RuleSchema {
        premises,
        declared,
        ..terms.into_schema(rule.id, (conclusion, rule.conclusion), rule.name, rule.span)?
    };
    steps::keep_unset(&mut schema);
    let order = modes::order(&schema)?;
    if schema.constructors() == [ANY_CALL] {
        [0, 2].into_iter().try_for_each(|length| calls::written_out(&schema, length, length).map(drop))?;
    }
    Ok(RuleSchema { order, ..schema })
}

impl Terms<'_> {
    fn judgment(&self, span: Span, step_kind: StepKind) -> Result<Option<ParsedJudgment>, Diagnostic> {
        self.refuse_too_long(span)?;
        match steps::step_in(&self.file.text, span) {
            Ok(Some(step)) if step_kind == StepKind::Small => return self.step(step).map(Some),
            Ok(Some(steps::WrittenStep { target: Target::Configuration(_), .. })) => {
                let error = Diagnostic::error("this is a small step, but a big-step rule ends in a store or a value");
                return Err(error.at(span, "here").help("small-step rules go below a line `small-step`"));
            }
            Err(error) if step_kind == StepKind::Small => return Err(error),
            _ => {}
        }
        let Some(written) = judgment::read(&self.file.text, span, Arrow::Expected).transpose()? else {
            return Ok(None);
        };
        let result = written.result.ok_or_else(|| {
            Diagnostic::error("this judgment has no result")
                .at(span, "an arrow and a result should follow")
                .help("as in `⟨S, σ⟩ → σ'`")
        })?;
        Ok(Some(ParsedJudgment { program: self.parse(written.phrase)?, written, result, step: None }))
    }

    /// For a conclusion whose phrase cannot be read, but would be a form with a keyword of its own.
    fn lacking_production(&self, conclusion: Span) -> Option<Diagnostic> {
        let text = &self.file.text;
        let of_step = || Some(steps::step_in(text, conclusion).ok()??.phrase);
        let phrase = judgment::read(text, conclusion, Arrow::Expected)
            .and_then(Result::ok)
            .map(|own| own.phrase)
            .or_else(of_step)?;
        let (production, _) = production_in(self.file, phrase).ok().filter(|_| self.parse(phrase).is_err())?;
        let first = production.words().next()?;
        let starts_alike = |other: &Production| other.words().next().is_some_and(|own| own.text == first.text);
        let is_a_slip = nearest(first.text, self.dialect.keywords().chain(KEYWORDS.map(|(word, _)| word))).is_some();
        let is_new =
            matches!(first.kind, None | Some(TokenKind::Do)) && !self.dialect.productions.iter().any(starts_alike);
        (is_new && (first.kind.is_some() || !is_a_slip)).then(|| {
            let line = format!("syntax {}", self.file.slice(phrase).trim());
            Diagnostic::error(format!("this statement has no form yet: add `{line}`"))
                .at(phrase, "no `syntax` line declares this")
                .help("it goes on a line of its own, above the rules")
        })
    }

    fn step(&self, step: steps::WrittenStep) -> Result<ParsedJudgment, Diagnostic> {
        let program = self.parse(step.phrase)?;
        let is_statement = program[program.root].sort() == Sort::Statement;
        let (result, next) = match (step.target, step.count) {
            (Target::Alone(end), Count::AtLeast(_)) => (end, None),
            (Target::Configuration(_), Count::AtLeast(_)) => {
                let error = Diagnostic::error("a premise with `*` goes on to its end")
                    .at(step.arrow, "so only a store or a value can follow this");
                return Err(error.help("as in `⟨S, σ⟩ →* σ'`"));
            }
            (Target::Configuration(WrittenConfiguration { phrase, store }), _) => (store, Some(phrase)),
            (Target::Alone(store), _) if is_statement => (store, Some(None)),
            (Target::Alone(next), _) => (step.store.span, Some(Some(next))),
        };
        let written = WrittenJudgment { phrase: step.phrase, store: step.store, result: Some(result) };
        Ok(ParsedJudgment { program, written, result, step: next })
    }

    /// The phrase of the conclusion.
    fn pattern(&mut self, conclusion: &ParsedJudgment) -> Result<Term, Diagnostic> {
        let (program, span, store) = (&conclusion.program, conclusion.written.phrase, &conclusion.written.store);
        let refuse = |why: &str, advice: &str| Err(Diagnostic::error(why).at(span, "here").help(advice));
        self.is_for_calls = matches!(program[program.root], Node::Call(_));
        if let Node::Production(node) = &program[program.root]
            && self.dialect.meanings.contains_key(&node.production)
        {
            return refuse(
                "this form is short for another phrase, so it has no rules",
                "drop its `means` line, or this rule",
            );
        }
        let pattern = self.phrase(program, span, Within::Conclusion)?;
        if self.category(&pattern).is_some_and(|category| category != Category::Value) {
            return refuse(
                "a rule concludes about one kind of phrase, not about any",
                "write the phrase out, as in `S1; S2`",
            );
        }
        if self.is_for_calls && !pattern.parts_of(ANY_CALL).is_some_and(|parts| self.are_lists(&parts[1..])) {
            return refuse(
                "a rule for calls is about all of them",
                "write the call as `p(aᵢ; zⱼ)`; for a new statement, add a `syntax` line",
            );
        }
        if store.base.is_none() || !store.lists.is_empty() {
            let error = Diagnostic::error("a conclusion starts in any store, so that is just a name")
                .at(store.span, "this is more");
            return Err(error.help("say what it must hold in a condition, as in `if σ(x) = 0`"));
        }
        self.store_stem = letters::stem(&syntax::canonical(self.file.slice(store.span))).to_string();
        self.any_operator = pattern.as_app().map(|app| app.constructor);
        Ok(pattern)
    }

    fn are_lists(&self, parts: &[Term]) -> bool {
        let list =
            |part: &Term| if let Term::Meta(name) = part { self.metavariables[*name as usize].list } else { None };
        parts.iter().map(list).eq([Some(List::Values), Some(List::Variables)])
    }

    /// `procedure p(xᵢ; yⱼ) begin S end`: the parameters and the body.
    fn declaration(&mut self, span: Span, pattern: &Term) -> Result<Parts, Diagnostic> {
        let program = self.parse(span)?;
        let mut declared = Parts::new();
        for procedure in program.procedures.iter().filter(|_| pattern.parts_of(ANY_CALL).is_some()) {
            for name in procedure.values.iter().chain(&procedure.variables) {
                declared.push(self.named(name.as_str(), span, Category::Variable)?);
            }
            let body = program.span(procedure.body).inside(span);
            let name = self.file.slice(body).trim_start_matches("begin").trim_end_matches("end").trim();
            declared.extend(
                letters::is_statement(name)
                    .then(|| self.named(name, span, Category::Phrase(Sort::Statement)))
                    .transpose()?,
            );
        }
        match &declared[..] {
            [lists @ .., _] if self.are_lists(lists) => Ok(declared),
            _ => {
                Err(Diagnostic::error("only a rule for calls names a procedure, as `procedure p(xᵢ; yⱼ) begin S end`")
                    .at(span, "here"))
            }
        }
    }

    fn result(&mut self, judgment: &ParsedJudgment) -> Result<Term, Diagnostic> {
        if judgment.gives_a_store() { self.store(judgment.result) } else { self.value(judgment.result) }
    }

    fn complete(
        &mut self,
        judgment: &ParsedJudgment,
        phrase: Term,
        result: Term,
    ) -> Result<Judgment<Term>, Diagnostic> {
        let is_truth = |name: u32| self.metavariables[name as usize].name.starts_with(['t', 'β', 'b', 'B']);
        let sort = match phrase {
            Term::Meta(name) if !judgment.is_statement() => {
                if is_truth(name) {
                    Sort::Truth
                } else {
                    Sort::Number
                }
            }
            _ => judgment.program[judgment.program.root].sort(),
        };
        let next =
            judgment.step.flatten().map(|next| self.phrase(&self.parse(next)?, next, Within::Premise)).transpose()?;
        let store = self.store(judgment.written.store.span)?;
        Ok(match judgment.step {
            Some(_) => Judgment::small_step(sort, phrase, store, result, next),
            None => Judgment::big_step(sort, phrase, store, result),
        })
    }

    fn into_schema(
        self,
        id: RuleId,
        (conclusion, conclusion_span): (Judgment<Term>, Span),
        name_span: Span,
        span: Span,
    ) -> Result<RuleSchema, Diagnostic> {
        let source = self.file.source.clone();
        let (premises, declared, order) = (Vec::new(), Parts::new(), Vec::new());
        Ok(RuleSchema {
            id,
            metavariables: self.finish()?,
            premises,
            conclusion,
            conclusion_span,
            declared,
            order,
            source,
            name_span,
            span,
        })
    }
}
