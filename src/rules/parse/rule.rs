//! From the pieces of a written rule to its schema.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::rc::Rc;
use std::sync::Arc;

use bumpalo::Bump;

use super::judgments::ParsedJudgment;
use super::lines::{RuleFile, WrittenRule};
use super::productions::production_in;
use super::reader::{RulePart, TermReader};
use super::vocabulary::{Vocabulary, context_for};
use super::{data, letters, unset};
use crate::base::words::{list, nearest, quote};
use crate::base::{Diagnostic, Diagnostics, Span, limits};
use crate::notation::parse::{Grammar, TokenRun, canonical, stem};
use crate::notation::{ComponentKind, Extra, Judgment, RuleId};
use crate::rules::StepKind;
use crate::rules::compile::calls::{self, ANY_CALL};
use crate::rules::compile::modes;
use crate::rules::schema::{Category, List, Premise, PremiseKind, RuleSchema};
use crate::syntax::{
    Comments, Constructor, Dialect, Errors, KEYWORDS, Node, Parts, Production, Sort, Term, TokenKind, TreeKind,
};

pub fn schemas(file: &RuleFile, step_kind: StepKind, vocabulary: &Vocabulary) -> Result<Vec<Arc<RuleSchema>>, Errors> {
    let dialect = &vocabulary.dialect;
    let (context, mut diagnostics, mut schemas) = (context_for(dialect), Diagnostics::default(), Vec::new());
    let (mut names, mut counts) = (HashMap::new(), HashMap::<Constructor, usize>::new());
    let arena = Bump::new();
    let grammar = Rc::new(Grammar::new(file.source.text(), Comments::RuleFile, &dialect.templates, &arena));
    let words_of = |rule: &WrittenRule| -> Vec<String> {
        let lines = rule.above.iter().chain(&rule.beside).chain([&rule.conclusion]);
        let words =
            lines.flat_map(|&line| grammar.tokens(line).flattened()).filter(|token| token.kind == TreeKind::Word);
        words.map(|word| canonical(file.slice(word.span))).collect()
    };
    let words: Vec<Vec<String>> = file.rules(step_kind).map(words_of).collect();
    let has_truth_letters = ["T", "F"].iter().all(|letter| words.iter().flatten().any(|word| word == letter));
    let is_met = |rule: &WrittenRule| rule.need.map(|(need, word)| vocabulary.has(need, file.slice(word)));
    let replacing =
        HashSet::<_>::from_iter(file.rules(step_kind).filter(|rule| is_met(rule) == Some(true)).map(|rule| rule.id));
    let holds = |rule: &WrittenRule| is_met(rule).unwrap_or(!replacing.contains(&rule.id));
    for (written, words) in file.rules(step_kind).zip(words).filter(|(rule, _)| holds(rule)) {
        // A `T` that is written once, or in a file that has `F` too, is a truth value where one stands.
        let is_a_truth = |letter: &&str| {
            let uses = words.iter().filter(|word| word == letter).count();
            (uses == 1 || (uses > 1 && has_truth_letters)) && file.letters.category(letter).is_none()
        };
        let truth_letters = Vec::from_iter(["T", "F"].into_iter().filter(is_a_truth));
        let read = |truth_letters: &[&'static str]| {
            let mut reader = TermReader::new(file, grammar.clone(), &context, vocabulary);
            (reader.words, reader.truth_letters) = (words.clone(), truth_letters.to_vec());
            schema(reader, written)
        };
        let as_names = |error| if truth_letters.is_empty() { Err(error) } else { read(&[]).or(Err(error)) };
        if let Some(first) = names.insert(written.id, written.name) {
            let error = Diagnostic::error(format!("two rules are named {}", quote(written.id.id())));
            diagnostics
                .push(error.at(written.name, "again here").at(first, "first here").help("give each a name of its own"));
        }
        match read(&truth_letters).or_else(as_names) {
            Ok(schema) => schemas.push(Arc::new(schema)),
            Err(error) => {
                diagnostics.push(offer_letters(error, &words, dialect).at(written.name, "in this rule"));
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

/// Adds advice to the error of a rule, if that is about a production with a lone letter for a keyword.
fn offer_letters(mut error: Diagnostic, words: &[String], dialect: &Dialect) -> Diagnostic {
    let is_used = |production: &&Production| {
        production
            .words()
            .any(|word| word.is_keyword() && word.kind.is_none() && words.iter().any(|used| used == word.text))
    };
    for production in dialect.productions.iter().filter(is_used) {
        let keywords = production.words().filter(|word| word.is_keyword()).map(|word| word.text);
        let lone = Vec::from_iter(
            keywords.filter_map(|word| Some(letters::letter(word)?.to_string())).collect::<BTreeSet<_>>(),
        );
        if !lone.is_empty() {
            let quoted = list(&Vec::from_iter(lone.iter().map(quote)), "and");
            error = error.help(format!(
                "in `{production}`, natsem takes {quoted} for a keyword; for a variable, add the line `letters {} for x`",
                lone.join(" ")
            ));
        }
    }
    error
}

/// The phrase of a `means` line. Its metavariables are numbered as the production's holes.
pub fn meaning(
    file: &RuleFile,
    vocabulary: &Vocabulary,
    sort: Sort,
    holes: &[Span],
    text: Span,
) -> Result<Term, Diagnostic> {
    let dialect = &vocabulary.dialect;
    let (context, arena) = (context_for(dialect), Bump::new());
    let grammar = Rc::new(Grammar::new(file.source.text(), Comments::RuleFile, &dialect.templates, &arena));
    let mut reader = TermReader::new(file, grammar.clone(), &context, vocabulary);
    for &hole in holes {
        reader.metavariable(hole, file.letters.category(file.slice(hole)).unwrap_or(Category::Variable))?;
    }
    let parsed = reader.parse(grammar.tokens(text), text, RulePart::Conclusion)?;
    let result = reader.phrase(&parsed, RulePart::Premise)?;
    if let Some(unknown) = reader.metavariables.get(holes.len()) {
        let error = Diagnostic::error(format!("the form has no part {}", quote(&unknown.name)));
        return Err(error
            .at(unknown.uses[0], "used here")
            .help("a variable of the program needs a name of two letters or more"));
    }
    let nothing = Term::Truth(true);
    let conclusion = Judgment::big_step(sort, nothing.clone(), nothing, result);
    let written = WrittenRule {
        id: RuleId::Skip,
        step_kind: StepKind::Big,
        name: text,
        need: None,
        above: Vec::new(),
        beside: None,
        conclusion: text,
        span: text,
    };
    let rule = reader.into_schema(&written, conclusion)?;
    modes::meaning(&rule).map(|()| rule.conclusion.result().clone())
}

fn schema(mut reader: TermReader, rule: &WrittenRule) -> Result<RuleSchema, Diagnostic> {
    let (grammar, written) = (reader.grammar.clone(), reader.grammar.tokens(rule.conclusion));
    let above = rule.above.iter().flat_map(|&line| grammar.premises(grammar.tokens(line))).map(|run| (run, false));
    let beside = rule.beside.into_iter().flat_map(|listed| grammar.side_conditions(grammar.tokens(listed)));
    let pieces: Vec<(TokenRun, bool)> = above.chain(beside.map(|run| (run, true))).collect();
    if let Some((surplus, _)) = pieces.get(limits::RULE_PARTS) {
        let error = Diagnostic::error(format!("a rule is limited to {} premises and conditions", limits::RULE_PARTS));
        return Err(error.at(surplus.span(), "this is one more"));
    }
    let conclusion = reader
        .judgment(written, rule.step_kind, RulePart::Conclusion)
        .map_err(|error| reader.lacking_production(written).unwrap_or(error))?;
    let conclusion = conclusion.filter(|conclusion| conclusion.step_kind() == rule.step_kind).ok_or_else(|| {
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
    let pattern = reader.pattern(&conclusion)?;
    let (mut parsed, mut declared) = (Vec::new(), Parts::new());
    for (run, is_beside) in pieces {
        match grammar.written(run).starts_with("procedure ") {
            true => declared = reader.declaration(run, &pattern)?,
            false => parsed.push((reader.judgment(run, rule.step_kind, RulePart::Premise)?, run, is_beside)),
        }
    }
    // Position says what is a store, and conditions need to know.
    for judgment in parsed.iter().filter_map(|(judgment, ..)| judgment.as_ref()).chain([&conclusion]) {
        reader.note_names(judgment)?;
    }
    // Values are named before the phrases that use them are read.
    let mut ends = Vec::new();
    for (judgment, run, _) in &parsed {
        ends.push(if let Some(judgment) = judgment { reader.result(judgment) } else { reader.condition(*run) }?);
    }
    let mut premises = Vec::new();
    for ((judgment, run, is_beside), end) in parsed.iter().zip(ends) {
        let kind = match judgment {
            Some(judgment) => {
                let phrase = reader.phrase(&judgment.phrase, RulePart::Premise)?;
                PremiseKind::Judgment(reader.complete(judgment, phrase, end)?)
            }
            None => PremiseKind::Condition(end),
        };
        premises.push(Premise { kind, is_beside: *is_beside, span: run.span() });
    }
    let result = match (conclusion.store.is_empty(), conclusion.result.is_empty()) {
        (true, true) => reader.unwritten_store(0, rule.conclusion),
        (false, true) => reader.store(conclusion.store),
        _ => reader.result(&conclusion),
    }?;
    let conclusion = reader.complete(&conclusion, pattern, result)?;
    premises.append(&mut reader.named_values);
    for (judgment, span) in premises
        .iter()
        .filter_map(|premise| Some((premise.kind.as_judgment()?, premise.span)))
        .chain([(&conclusion, rule.conclusion)])
    {
        reader.check_further_parts(judgment, span)?;
    }
    let signal_results = std::mem::take(&mut reader.signal_results);
    let mut schema = RuleSchema { premises, declared, ..reader.into_schema(rule, conclusion)? };
    unset::keep_unset(&mut schema);
    data::widen_values(&mut schema, |result| signal_results.contains(result));
    let order = modes::order(&schema)?;
    if schema.constructors() == [ANY_CALL] {
        [0, 2].into_iter().try_for_each(|length| calls::written_out(&schema, length, length).map(drop))?;
    }
    Ok(RuleSchema { order, ..schema })
}

impl<'a> TermReader<'a> {
    /// The error for a conclusion whose phrase cannot be read, but would be a production with a keyword of its own.
    fn lacking_production(&self, conclusion: TokenRun<'a>) -> Option<Diagnostic> {
        let run = self.start_of(conclusion)?.phrase;
        let (phrase, is_unread) = (run.span(), self.parse(run, conclusion.span(), RulePart::Conclusion).is_err());
        let (production, _) = production_in(self.file, Sort::Statement, phrase).ok().filter(|_| is_unread)?;
        let first = production.words().next()?;
        let starts_alike = |other: &Production| other.words().next().is_some_and(|start| start.text == first.text);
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

    /// The phrase of the conclusion.
    fn pattern(&mut self, conclusion: &ParsedJudgment<'a>) -> Result<Term, Diagnostic> {
        let (program, span, store) = (&conclusion.phrase.program, conclusion.phrase.span, conclusion.store);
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
        let pattern = self.phrase(&conclusion.phrase, RulePart::Conclusion)?;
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
        let Some(stem) =
            self.stem_of(store).filter(|_| store.word().is_some()).or(store.is_empty().then(|| "σ".into()))
        else {
            let error = Diagnostic::error("a conclusion starts in any store, so that is just a name")
                .at(store.span(), "this is more");
            return Err(error.help("say what it must hold in a condition, as in `if σ(x) = 0`"));
        };
        (self.store_stem, self.first_store) = (stem, store);
        self.any_operator = pattern.as_app().map(|app| app.constructor);
        Ok(pattern)
    }

    fn are_lists(&self, parts: &[Term]) -> bool {
        let list =
            |part: &Term| if let Term::Meta(name) = part { self.metavariables[*name as usize].list } else { None };
        parts.iter().map(list).eq([Some(List::Values), Some(List::Variables)])
    }

    /// `procedure p(xᵢ; yⱼ) begin S end`: the parameters and the body.
    fn declaration(&mut self, run: TokenRun<'a>, pattern: &Term) -> Result<Parts, Diagnostic> {
        let (span, program) = (run.span(), self.parse(run, run.span(), RulePart::Conclusion)?.program);
        let mut declared = Parts::new();
        for procedure in program.procedures.iter().filter(|_| pattern.parts_of(ANY_CALL).is_some()) {
            for name in procedure.values.iter().chain(&procedure.variables) {
                declared.push(self.named(name.as_str(), span, Category::Variable)?);
            }
            let body = program.span(procedure.body).inside(span);
            let name = self.file.slice(body).trim_start_matches("begin").trim_end_matches("end").trim();
            declared.extend(
                (self.file.letters.sort(name) == Some(Sort::Statement))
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

    /// A part of a declared sort's judgment is not passed on by itself, and a signal that is a new name is a slip.
    fn check_further_parts(&self, judgment: &Judgment<Term>, span: Span) -> Result<(), Diagnostic> {
        let signature = &self.vocabulary.signature;
        if let Some(&Term::Meta(name)) = judgment.get(Extra::Signal)
            && let name = &self.metavariables[name as usize]
            && stem(&canonical(&name.name)).chars().count() > 1
            && !signature.is_a_signal_letter(stem(&canonical(&name.name)))
        {
            return Err(self.no_signal(name.uses[0]));
        }
        let placed = self
            .vocabulary
            .judgments
            .iter()
            .filter(|notation| notation.sort == judgment.form.sort())
            .flat_map(|notation| &notation.placed);
        let is_a_parameter = |extra: &&Extra| {
            extra.component().is_some_and(|index| signature.components[index].kind == ComponentKind::Parameter)
        };
        match placed.filter(is_a_parameter).find(|&&extra| judgment.get(extra).is_none()) {
            Some(&extra) => Err(Diagnostic::error(format!("this judgment lacks its {}", signature.name_of(extra)))
                .at(span, "here")
                .help("write it as its `judgment` line does")),
            None => Ok(()),
        }
    }

    /// The rule with no premises yet.
    fn into_schema(self, rule: &WrittenRule, conclusion: Judgment<Term>) -> Result<RuleSchema, Diagnostic> {
        Ok(RuleSchema {
            id: rule.id,
            source: self.file.source.clone(),
            premises: Vec::new(),
            conclusion,
            conclusion_span: rule.conclusion,
            declared: Parts::new(),
            order: Vec::new(),
            own_signals: self.vocabulary.own_signals.clone(),
            passes_on: None,
            name_span: rule.name,
            span: rule.span,
            metavariables: self.finish()?,
        })
    }
}
