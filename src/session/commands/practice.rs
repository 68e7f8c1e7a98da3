//! `:practice`: questions about a derivation, and what is said to their answers.

use super::is_count;
use crate::base::words::{count, list, quote, thousands};
use crate::base::{Diagnostic, FrontEnd, Name, Severity, limits};
use crate::debugger::stuck;
use crate::derivation::Derivation;
use crate::machine::Machine;
use crate::notation::{Judgment, Mode, Object, Role, Text, WHOLE};
use crate::practice::{self, HintLevel, Practice, PracticeError, Question, WrongAnswer};
use crate::search::messages::endings;
use crate::session::Author;
use crate::session::context::{CommandContext, EntryResult};
use crate::session::setup::has_steps;
use crate::session::state::PracticeState;
use crate::syntax::{Constructor, Sort};
use crate::typeset::{inferences, rules};

impl CommandContext<'_> {
    pub(super) fn practice(&mut self, argument: &str) -> EntryResult {
        if let Some(start) = argument.is_empty().then(|| self.loaded_start()).flatten() {
            return self.practise_on(&start);
        }
        if is_count(argument) {
            let seed = Some(argument).filter(|seed| !seed.is_empty()).map(|seed| seed.parse());
            let seed = seed.transpose().map_err(|_| {
                Diagnostic::error(format!("{} is not a seed", quote(argument))).help("give a whole number, from 0 up")
            })?;
            return self.practise_on_seed(seed);
        }
        let start = self.start_here(self.parse(argument)?)?;
        self.practise_on(&start)
    }

    /// The start of the file that a person has just loaded. A script keeps getting a program of natsem's.
    fn loaded_start(&mut self) -> Option<Machine> {
        let state = &self.session.state;
        let (start, loaded) =
            (state.run.as_ref()?.debugger.timeline().start(), state.loaded.as_ref()?.program.as_ref()?);
        let is_fresh =
            self.session.author == Author::Person && state.practice.is_none() && self.screen.front != FrontEnd::Page;
        let start = (is_fresh && loaded.source().is_version_of(start.program().source())).then(|| start.clone())?;
        self.say(Text::dim(format!(
            "This is {}; `:practice 1` or another number makes a program up.",
            start.program().source().name
        )));
        Some(start.clone().with_input(start.unread_input()))
    }

    pub(in crate::session) fn practise_on_seed(&mut self, seed: Option<u64>) -> EntryResult {
        let (seed, semantics) = (seed.unwrap_or_else(|| fastrand::u64(1..10_000)), self.session.semantics().clone());
        let start = practice::exercise(seed, &semantics).ok_or_else(|| {
            Diagnostic::error(format!("under {}, no small program of natsem's has a derivation", semantics.rules))
                .help("give one of your own")
        })?;
        self.say(Text::dim(format!("This is the program of seed {seed}; `:practice {seed}` gives it again.")));
        self.practise_on(&start)
    }

    pub(in crate::session) fn practise_on(&mut self, start: &Machine) -> EntryResult {
        let (program, rules) = (start.program(), start.rules());
        if !has_steps(program, rules) {
            let message = format!("under {rules} an expression has no derivation to practise on");
            return Err(Diagnostic::error(message).into());
        }
        let practice = Practice::new(start, self.listener).map_err(|error| match error {
            PracticeError::NoDerivation(verdict) if verdict.machine.steps() >= limits::PRACTICE_STEPS => {
                let limit = thousands(limits::PRACTICE_STEPS);
                Diagnostic::error(format!("practice is limited to derivations of {limit} nodes"))
                    .help("start from smaller numbers")
            }
            PracticeError::NoDerivation(verdict) => {
                let failure = endings::verdict(&verdict, self.screen);
                failure
                    .unwrap_or(Diagnostic::error("this has no derivation"))
                    .help("practice needs a program that ends")
            }
            PracticeError::Refused(refusal) => refusal,
        })?;
        let printer = practice.tree.printer(self.screen.medium());
        let goal = Judgment::of(program, program.root.into(), start.store().bindings(), Object::Unknown);
        let goal = printer
            .notation
            .judgment(goal.map(|part| printer.object(part, WHOLE, |store| printer.notation.store(store, WHOLE))));
        self.say(Text::of(Role::Heading, "Derive ").then(&goal));
        let how_to_stop = self.screen.front.words("Ctrl-C or `:abort`", "`:abort`");
        self.say(Text::dim(format!("`?` gives a hint, and a second `?` the answer. {how_to_stop} stops.")));
        self.change().practice = Some(PracticeState::Asking(practice));
        self.ask()
    }

    /// Draws the tree so far and puts the next question, or ends.
    pub(in crate::session) fn ask(&mut self) -> EntryResult {
        let Some(practice) = self.session.open_practice().cloned() else { return Ok(()) };
        let mut tree = practice.so_far(self.listener)?;
        let page = self.page();
        // Of a tree in pieces, only the one around the question is of use.
        while practice.question().is_some() && inferences::lay_out(&tree, page, self.listener)?.1 > 1 {
            let Some(&inner) = tree.nodes[0].premises.last().filter(|_| tree.nodes[0].mark.is_none()) else { break };
            tree.nodes.drain(..inner);
            tree.nodes.iter_mut().flat_map(|node| &mut node.premises).for_each(|premise| *premise -= inner);
        }
        if tree.nodes.len() > 1 || practice.question().is_none() {
            self.print(Text::default());
            let (sheet, _) = inferences::lay_out(&tree, page, self.listener)?;
            self.draw(sheet);
        }
        self.print(Text::default());
        match practice.question() {
            Some(question) => self.print_question(question, &practice),
            None => self.end_practice(),
        }
        Ok(())
    }

    fn print_question(&mut self, question: Question, practice: &Practice) {
        let (tree, (number, all)) = (&*practice.tree, practice.question_number());
        let (printer, node, width) =
            (tree.printer(self.screen.medium()), &tree.nodes[question.node()], self.screen.line_width());
        let (sort, notation) = (tree.program.constructor(&node.phrase).sort(), printer.notation);
        let asked = match (question, sort) {
            (Question::Rule(_), _) => "Which rule? ".into(),
            (Question::Result(_), Sort::Number | Sort::Truth) => "What value? ".into(),
            (Question::Result(_), _) => "What store? ".into(),
            (Question::Output(_, extra), _) => format!("What {}? ", notation.course.signature.name_of(extra)),
        };
        let goal = tree.judgment(node).map_at(|position, part| {
            let part = if position.mode == Mode::In { part } else { &Object::Unknown };
            printer.object(part, 2 * width, |&id| notation.store(&tree.stores.bindings(id), width))
        });
        let start = Text::dim(format!("{number}/{all} ")).and(Role::Heading, asked);
        self.say(start.then(&notation.judgment(goal)));
    }

    /// Handles an entry that is no command, while a question is open.
    pub(in crate::session) fn answer(&mut self, answer: &str) -> EntryResult {
        let Some(mut practice) = self.session.open_practice().cloned() else { return Ok(()) };
        let (Some(question), answer) = (practice.question(), answer.split("//").next().unwrap_or_default().trim())
        else {
            return Ok(());
        };
        let goes_on = match answer {
            "" => false,
            "quit" | "exit" if self.session.author == Author::Person => return self.abort(""),
            "quit" | "exit" => return self.quit(""),
            "?" | "help" if practice.help < HintLevel::Hinted => {
                practice.help = HintLevel::Hinted;
                self.hint(question, &practice);
                false
            }
            "?" | "??" | "help" => {
                practice.help = HintLevel::Told;
                self.say(
                    Text::plain("The answer is ").then(&self.solution(question, &practice.tree)).and(Role::Plain, "."),
                );
                practice.pass();
                true
            }
            _ => match practice.answer(answer, self.listener) {
                Ok(()) => {
                    self.print(Text::of(Role::Good, "Right."));
                    true
                }
                Err(wrong_answer) => {
                    self.explain_wrong_answer(wrong_answer, question, &practice);
                    false
                }
            },
        };
        self.session.state.practice = Some(PracticeState::Asking(practice));
        if goes_on { self.ask() } else { Ok(()) }
    }

    fn solution(&self, question: Question, tree: &Derivation) -> Text {
        let (node, printer) = (&tree.nodes[question.node()], tree.printer(self.screen.medium()));
        let (notation, width) = (printer.notation, self.screen.line_width());
        match question {
            Question::Result(_) => {
                printer.object(&node.result, width, |&id| notation.store(&tree.stores.bindings(id), width))
            }
            Question::Output(_, extra) => {
                printer
                    .object(tree.judgment(node).get(extra).unwrap_or(&Object::Unknown), width, |_| notation.unknown())
            }
            Question::Rule(_) => Text::of(Role::RuleName, tree.rule_name(node).unwrap_or_default()),
        }
    }

    fn hint(&mut self, question: Question, practice: &Practice) {
        let (plan, node) = (practice.plan(question.node()), &practice.tree.nodes[question.node()]);
        let rules = plan.iter().flat_map(|plan| &plan.compiled_rules).map(|compiled| &compiled.rule);
        let rules: Vec<_> =
            rules.filter(|rule| matches!(question, Question::Rule(_)) || Some(rule.id) == node.rule).collect();
        self.draw(rules::rules_sheet(&practice.tree.semantics.rules, &rules, self.page()));
        self.say(Text::dim(match (question, &node.result) {
            (Question::Rule(_), _) => "It is one of these. Whose conditions hold here?",
            (Question::Result(_), Object::Store(_)) => {
                "Fill this rule in. Answer with the change, as in `x = 4`, or with `same`."
            }
            _ => "Fill this rule in.",
        }));
    }

    fn explain_wrong_answer(&mut self, wrong_answer: WrongAnswer, question: Question, practice: &Practice) {
        let (printer, node) = (practice.tree.printer(self.screen.medium()), &practice.tree.nodes[question.node()]);
        let phrase = printer.phrase(&node.phrase, 40).quoted();
        let reason = match wrong_answer {
            // A typo is no failure of a script.
            WrongAnswer::Unreadable(error) => return self.report(Diagnostic { severity: Severity::Note, ..error }),
            WrongAnswer::Output => format!("the rule for {phrase} gives another"),
            WrongAnswer::OtherPhrase => format!("that rule is for another kind of phrase than {phrase}"),
            WrongAnswer::Inapplicable(rule, unmet, stores) => {
                let name =
                    practice.tree.semantics.rules.course.rule_name(rule.id, printer.program.constructor(&node.phrase));
                unmet.map_or(format!("{name} leads to no derivation here"), |unmet| {
                    stuck::in_stores(&unmet, &rule, name, printer, &stores)
                })
            }
            WrongAnswer::Value(_)
                if node.premises.is_empty() && printer.program.constructor(&node.phrase) == Constructor::Var =>
            {
                format!("a variable has the value that the store gives it, and {phrase} has another")
            }
            WrongAnswer::Value(_) if node.premises.is_empty() => format!("{phrase} stands for itself"),
            WrongAnswer::Value(value) => format!(
                "the values of the premises do not make {phrase} come to {}",
                printer.notation.value(&value, 24).as_str()
            ),
            WrongAnswer::Store { changed, kept } => {
                let named = |names: Vec<Name>| {
                    let names: Vec<String> = names.iter().take(4).map(|name| format!("`{name}`")).collect();
                    (!names.is_empty()).then(|| list(&names, "and"))
                };
                let changed = named(changed).map(|names| format!("gives {names} another value than that"));
                let kept = named(kept).map(|names| format!("leaves {names} as before"));
                format!("{phrase} {}", list(&Vec::from_iter(changed.into_iter().chain(kept)), "and"))
            }
        };
        self.say(Text::of(Role::Bad, "No: ").and(Role::Plain, format!("{reason}. Try again.")));
    }

    /// Gives the tally. The tree stays for `:tree` and `:export`.
    pub(in crate::session) fn end_practice(&mut self) {
        let Some(practice) = self.session.open_practice().cloned() else { return };
        let is_whole = practice.question().is_none();
        if !is_whole {
            self.change();
        }
        let (right, asked) = practice
            .tally
            .iter()
            .fold((0, 0), |(right, asked), (_, score)| (right + score.at_first_try, asked + score.asked));
        let start = if is_whole {
            "Done.".to_string()
        } else {
            format!("Stopped with {} left.", count(practice.question_number().1 - asked, "question"))
        };
        let score = if asked > 0 { format!(" Right at the first try: {right} of {asked}.") } else { String::new() };
        self.say(Text::of(Role::Heading, start).and(Role::Plain, score));
        let column =
            practice.tally.iter().map(|(name, _)| Text::plain(name).width(self.screen.medium())).max().unwrap_or(0) + 4;
        for (name, score) in &practice.tally {
            let told = if score.told > 0 { format!(", {} told", score.told) } else { String::new() };
            let name = Text::of(Role::RuleName, format!("  {name}")).padded(column, self.screen.medium());
            self.print(
                name.and(Role::Plain, format!("{} of {}", score.at_first_try, score.asked)).and(Role::Dim, told),
            );
        }
        self.session.state.practice = Some(PracticeState::Over(practice));
        if self.session.author == Author::Person && is_whole {
            let next = self.screen.front.words(
                "`:export tree.tex` writes the tree, and `:practice` makes another exercise.",
                "Under Practice, Copy and Download give the tree, and Make one up gives another exercise.",
            );
            self.say(Text::dim(next));
        }
    }
}
