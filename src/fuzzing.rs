//! What the fuzz targets in `tests/.fuzz` call, and a quick seeded run of the same.
//! Compiled only for them and for tests. Each function panics only if natsem has a fault.

use std::convert::Infallible;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::{self, Activity, Diagnostic, Flow, Fuel, Progress, Source};
use crate::check::messages::{Feedback, FeedbackLevel};
use crate::check::{self, Requirements};
use crate::machine::Semantics;
use crate::notation::{self, Charset, Notation, Printer};
use crate::output::{Screen, report};
use crate::rules::{NamedBy, RuleRequest, RuleSet, Rules};
use crate::session::{Author, EntryBuffer, Files, Listener, Session, SessionOutput, Setup, Stamp};
use crate::syntax::{self, Node, ParseContext, Program, Sort, Symbol};
use crate::typeset::formats::{Document, Export, Format};

const SCREENS: [Screen; 3] =
    [Screen::PLAIN, Screen::terminal(Charset::Ascii, Some(20)), Screen::terminal(Charset::Unicode, Some(80))];

/// Whatever decodes can be located in and tokenised.
pub fn decoder(bytes: &[u8]) {
    let Ok(text) = base::decode(bytes) else { return };
    let source = Source::new("fuzz", &text);
    assert!(!source.text().contains('\r'));
    for token in syntax::tokens(source.text(), &ParseContext::default()) {
        assert!(source.position(token.span.start).line <= source.line_count());
        assert!(!source.slice(token.span).is_empty());
    }
}

/// A text has errors that can be drawn, or is a program that prints and parses back.
pub fn parser(text: &str) {
    let context = ParseContext { dialect: Rules::of(RuleSet::default()).dialect.clone(), ..ParseContext::default() };
    let parse = |text: &str| notation::parse_program(&Source::new("fuzz", text), &context);
    let parsed = match parse(text) {
        Ok(parsed) => parsed,
        Err(errors) => return errors.iter().for_each(|error| SCREENS.iter().for_each(|&screen| draw(error, screen))),
    };
    parsed.warnings.iter().for_each(|warning| draw(warning, Screen::PLAIN));
    let print = |program, rules| {
        Printer { program, notation: Notation::new(Rules::of(rules).course, Screen::PLAIN.medium()) }.whole_program()
    };
    for rules in RuleSet::ALL {
        let printed = print(&parsed.program, rules);
        match parse(&printed) {
            Ok(again) => assert_eq!(structure(&again.program), structure(&parsed.program), "{printed}"),
            // Printing can add a bracket to each level.
            Err(errors) => assert!(errors[0].message.contains("nesting"), "{printed}: {}", errors[0].message),
        }
    }
}

/// Each node in pre-order, without the identities of its children; their number is fixed by the node.
pub(crate) fn structure(program: &Program) -> Vec<String> {
    let roots = program.procedures.iter().map(|procedure| procedure.body).chain([program.root]);
    let label = |id| match &program[id] {
        Node::Num(number) => number.to_string(),
        Node::Arith(op, ..) => format!("{op:?}"),
        Node::Rel(op, ..) => format!("{op:?}"),
        Node::Logic(op, ..) => format!("{op:?}"),
        Node::Assign(name, _) => format!("assign {name}"),
        Node::Local { name, .. } => format!("local {name}"),
        Node::Call(call) => format!("{}/{} {:?}", call.name, call.values.len(), call.variables),
        Node::Production(node) => format!("{} {:?}", node.production, node.names),
        leaf if leaf.children().next().is_none() => format!("{leaf:?}"),
        other => format!("{:?}", std::mem::discriminant(other)),
    };
    let signatures = program.procedures.iter().map(|procedure| procedure.signature());
    let store = program.store.iter().flat_map(|store| &store.bindings).map(|(name, value)| format!("{name} ↦ {value}"));
    roots.flat_map(|root| program.phrase(root)).map(label).chain(signatures).chain(store).collect()
}

/// Any lines can be typed or pasted at the prompt.
pub fn commands(text: &str) {
    converse(text, Semantics::default());
}

fn converse(text: &str, semantics: Semantics) {
    let screen = SCREENS[text.len() % SCREENS.len()];
    let author = if text.len().is_multiple_of(2) { Author::Person } else { Author::Script };
    let mut session =
        Session::new(Setup { semantics, max_steps: Some(300), author, ..Setup::default() }, Box::new(FixedFiles));
    let mut reader = EntryBuffer::of(author);
    reader.expected = session.expectation();
    let mut enter = |entry: &str| {
        session.enter(entry, screen, &mut OutputChecker { fuel: Fuel(20), screen });
        ControlFlow::<Infallible, _>::Continue(session.expectation())
    };
    let entries = match text.strip_prefix('\x1b') {
        Some(pasted) => reader.paste(pasted),
        None if author == Author::Script => {
            let ControlFlow::Continue(()) =
                reader.script(&text.lines().map(String::from).collect::<Vec<_>>(), &mut enter);
            Vec::new()
        }
        None => text.lines().flat_map(|line| reader.line(line)).collect(),
    };
    entries.into_iter().chain(reader.take()).for_each(|entry| drop(enter(&entry)));
}

/// A rule file has errors that can be drawn, or rules that can be drawn, written out, read back and applied.
/// Lines after a `§` are typed at the prompt under it.
pub fn rules(text: &str) {
    let (file, typed) = text.split_once('§').unwrap_or((text, ""));
    let load = |file: &str| {
        let mut read = |path: &Path, _| {
            if path == "fuzz.rules" {
                Ok(Source::of_file("fuzz.rules", Some(path.into()), file))
            } else {
                FixedFiles.read(path, &mut ())
            }
        };
        Rules::load(&[RuleRequest::File("fuzz.rules".into())], NamedBy::User, &mut read)
    };
    let rules = match load(file) {
        Ok(rules) => rules,
        Err(errors) => return errors.iter().for_each(|error| SCREENS.iter().for_each(|&screen| draw(error, screen))),
    };
    let ids = |rules: &Rules| rules.schemas().iter().map(|rule| rule.id).collect::<Vec<_>>();
    let again = load(&rules.text()).unwrap_or_else(|errors| panic!("{}\n{}", rules.text(), errors[0].message));
    assert_eq!(ids(&again), ids(&rules));
    let productions = rules.dialect.productions.iter().rev().take(3).map(|production| {
        production.written(|hole| match hole {
            Symbol::Phrase(Sort::Statement) => "x := x + 1".into(),
            Symbol::Phrase(Sort::Truth) => "x > 1".into(),
            Symbol::Phrase(Sort::Number) => "y + 1".into(),
            Symbol::Variable | Symbol::Word(_) => "y".into(),
        })
    });
    const CORE: &str = "while x < 2 & true do let y = -x in if y = 0 then x := 1 else (x := 2 [] p(x; y)) fi od";
    let trial = |program| {
        format!(
            "{{x -> 0, y -> 1}}\n:step {program}\n\n:rule\n:step 3\n:rule\n:where\n:continue\n:why x\n:tree\n:export t.tex\n:outcomes\n:sequence 9\n\n"
        )
    };
    let trials: String = productions.chain([CORE.into()]).map(trial).collect();
    let entries = format!(":rules\nprocedure p(n; r) begin r := n end\n{trials}{typed}");
    converse(&entries, Semantics::default().under(rules));
}

/// A derivation has errors or marks that can be drawn, and then can be typeset.
pub fn derivations(text: &str) {
    let source = Source::new("fuzz.tree", text);
    let course = RuleSet::ALL[text.len() % RuleSet::ALL.len()];
    let rules = RuleRequest::declared_in(&source)
        .ok()
        .and_then(|own| Rules::load(&own, NamedBy::File, &mut |path, _| FixedFiles.read(path, &mut ())).ok());
    let semantics = Semantics::default()
        .under(rules.filter(|_| RuleRequest::is_declared_by(text)).unwrap_or_else(|| Rules::of(course)));
    let marked = match check::mark(&source, &semantics, &Requirements::default(), &mut Fuel(200)) {
        Ok(marked) => marked,
        Err(errors) => return errors.iter().for_each(|error| SCREENS.iter().for_each(|&screen| draw(error, screen))),
    };
    let marks = Feedback::new(
        &marked,
        if text.len().is_multiple_of(5) { FeedbackLevel::Hints } else { FeedbackLevel::Everything },
    );
    marks.reports().iter().for_each(|report| draw(report, SCREENS[text.len() % SCREENS.len()]));
    for format in [Format::Text, Format::Latex, Format::Typst, Format::Outline, Format::Json] {
        let (export, notes) =
            (Export { format, standalone: false, charset: Charset::Ascii, width: Some(40) }, marks.notes());
        let document = export.marked(&marked, marked.status(), &notes, &mut Fuel(200));
        document.into_iter().flatten().flatten().for_each(|piece| assert_printable(&piece, SCREENS[1]));
    }
}

fn draw(diagnostic: &Diagnostic, screen: Screen) {
    assert_printable(&report::draw(diagnostic, screen, false).assemble(|text| text.shown(screen.charset)), screen);
}

fn assert_printable(shown: &str, screen: Screen) {
    assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
    assert!(screen.charset != Charset::Ascii || shown.is_ascii(), "{shown:?}");
}

/// The only files there are. Whatever is written is dropped.
struct FixedFiles;

const FILES: [(&str, &str); 3] = [
    ("p.imp", include_str!("../examples/factorial.imp")),
    ("q.imp", include_str!("../examples/fibonacci.imp")),
    ("r.rules", include_str!("../examples/rules/for.rules")),
];

impl Files for FixedFiles {
    fn typed_path(&self, typed: &str) -> PathBuf {
        typed.into()
    }

    fn exists(&self, path: &Path) -> bool {
        self.stamp(path).is_some()
    }

    fn stamp(&self, path: &Path) -> Option<Stamp> {
        FILES.iter().find(|(name, _)| path == Path::new(name)).map(|_| Stamp {
            file: path.into(),
            bytes: 0,
            modified: None,
        })
    }

    fn read(&self, path: &Path, _: &mut dyn Progress) -> Result<Arc<Source>, Diagnostic> {
        let file = FILES.iter().find(|(name, _)| path == Path::new(name));
        file.map(|&(name, text)| Source::of_file(name, Some(path.into()), text))
            .ok_or(Diagnostic::error("no such file"))
    }

    fn write(&self, _: &Path, mut document: Document, _: &mut dyn Progress) -> Result<(), Diagnostic> {
        document.try_for_each(|piece| piece.map(drop)).map_err(|refusal| refusal.diagnostic())
    }
}

/// Checks each output, and presses Ctrl-C before long.
struct OutputChecker {
    fuel: Fuel,
    screen: Screen,
}

impl Progress for OutputChecker {
    fn poll(&mut self, activity: Activity) -> Flow {
        self.fuel.poll(activity)
    }
}

impl Listener for OutputChecker {
    fn show(&mut self, output: SessionOutput) {
        match output {
            SessionOutput::Line(text) | SessionOutput::Event(text) => {
                assert_printable(&text.shown(self.screen.charset), self.screen)
            }
            SessionOutput::Diagnostic(diagnostic) => draw(&diagnostic, self.screen),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The fuzzer's dictionary.
    fn words() -> Vec<String> {
        let entries = include_str!("../tests/fuzz-inputs/words.dict").lines().filter(|line| line.starts_with('"'));
        let entries = entries.map(|line| line[1..line.len() - 1].replace("\\x0a", "\n"));
        entries.chain(["¬", "≤", "ﬁ", "𝑥", "′", "中"].map(String::from)).collect()
    }

    fn soups(count: usize) -> impl Iterator<Item = String> {
        let (words, mut random) = (words(), fastrand::Rng::with_seed(7));
        (0..count).map(move |_| {
            let length = random.usize(1..24);
            let mut word = || match random.u8(..24) {
                0 => random.char(..).to_string(),
                1 => random.char('\0'..' ').to_string(),
                _ => words[random.usize(..words.len())].clone() + " ",
            };
            (0..length).map(|_| word()).collect()
        })
    }

    #[test]
    fn no_bytes_make_the_decoder_panic() {
        let mut random = fastrand::Rng::with_seed(7);
        for soup in soups(1_000) {
            let mut bytes = soup.into_bytes();
            let at = random.usize(..bytes.len());
            bytes[at] = random.u8(..);
            decoder(&bytes);
        }
    }

    #[test]
    fn no_text_makes_the_parser_panic() {
        soups(2_000).for_each(|soup| parser(&soup));
    }

    #[test]
    fn no_entries_make_the_session_panic() {
        let (words, mut random) = (words(), fastrand::Rng::with_seed(7));
        let lines: Vec<&String> = words.iter().filter(|word| word.starts_with('\n')).collect();
        for soup in soups(400) {
            commands(&soup);
            commands(&(0..20).map(|_| lines[random.usize(..lines.len())].as_str()).collect::<String>());
        }
    }

    #[test]
    fn no_rule_file_makes_the_reader_or_the_machine_panic() {
        let courses = RuleSet::ALL.map(|course| course.text().to_string());
        mangled([examples("rules"), courses.to_vec()].concat(), 300).for_each(|file| rules(&file));
    }

    #[test]
    fn no_derivation_makes_the_marker_panic() {
        mangled(examples("derivations"), 1_000).chain(soups(200)).for_each(|file| derivations(&file));
    }

    fn examples(folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(format!("{}/examples/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let mut files: Vec<String> =
            entries.map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap()).collect();
        files.sort();
        files
    }

    /// The files in turn, each with a few words dropped, doubled or exchanged.
    fn mangled(files: Vec<String>, count: usize) -> impl Iterator<Item = String> {
        let mut random = fastrand::Rng::with_seed(7);
        files.into_iter().cycle().take(count).map(move |file| {
            let mut words: Vec<&str> = file.split_inclusive([' ', '\n', ',', '⟨', '[']).collect();
            for _ in 0..random.usize(..3) {
                let (at, other) = (random.usize(..words.len()), words[random.usize(..words.len())]);
                words.splice(at..=at, [other, words[at]].into_iter().take(random.usize(..3)).collect::<Vec<_>>());
            }
            words.concat()
        })
    }

    #[test]
    fn what_the_fuzzer_found_stays_mended() {
        let finds = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fuzz-inputs/finds")).unwrap();
        let finds: Vec<Vec<u8>> = finds.map(|entry| std::fs::read(entry.unwrap().path()).unwrap()).collect();
        assert!(!finds.is_empty());
        for bytes in finds {
            decoder(&bytes);
            parser(&String::from_utf8_lossy(&bytes));
            derivations(&String::from_utf8_lossy(&bytes));
            commands(&String::from_utf8_lossy(&bytes));
            rules(&String::from_utf8_lossy(&bytes));
        }
    }
}
