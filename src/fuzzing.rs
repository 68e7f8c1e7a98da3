//! The entry points by which the fuzz targets in `tests/.fuzz` and the tests in `tests/suite/fuzzing.rs` reach private
//! code. Each asserts a property of its input, and panics only if natsem has a fault. Not part of the library's
//! interface.

use std::rc::Rc;
use std::sync::Arc;

use num_bigint::BigInt;

use crate::base::{self, Activity, ArithOp, Diagnostic, Flow, Fuel, Int, Progress, Source};
use crate::check::messages::{Feedback, FeedbackLevel};
use crate::check::{self, Requirements};
use crate::front::web::files::{RULE_FILE, VirtualFiles};
use crate::machine::Semantics;
use crate::machine::divergence::interval::Interval;
use crate::notation::{self, Charset, Printer};
use crate::output::{Screen, Shell, report};
use crate::rules::{Division, NamedBy, RuleRequest, RuleSet, Rules};
use crate::session::{Author, EntryBuffer, Listener, Session, SessionOutput, Setup, load_rules};
use crate::syntax::{self, Errors, Node, ParseContext, Parsed, Program, Sort, Symbol};
use crate::typeset::formats::{Export, Format};

/// The screens on which output is checked: a pipe, a narrow terminal and a usual one.
const SCREENS: [Screen; 3] =
    [Screen::PLAIN, Screen::terminal(Charset::Ascii, Some(20)), Screen::terminal(Charset::Unicode, Some(80))];

/// Asserts that whatever decodes can be tokenised, and that each token has a position.
pub fn decoder(bytes: &[u8]) {
    let Ok(text) = base::decode(bytes) else { return };
    let source = Source::new("fuzz", &text);
    assert!(!source.text().contains('\r'));
    for token in syntax::tokens(source.text(), &ParseContext::default()) {
        assert!(source.position(token.span.start).line <= source.line_count());
        assert!(!source.slice(token.span).is_empty());
    }
}

/// Asserts that a text has errors that can be drawn, or is a program that prints and parses back.
pub fn parser(text: &str) {
    let parsed = match parse(text) {
        Ok(parsed) => parsed,
        Err(errors) => return assert_all_drawable(&errors),
    };
    parsed.warnings.iter().for_each(|warning| assert_drawable(warning, Screen::PLAIN));
    for printed in in_each_notation(&parsed.program) {
        match parse(&printed) {
            Ok(again) => assert_eq!(structure(&again.program), structure(&parsed.program), "{printed}"),
            // Printing can add a bracket to each level.
            Err(errors) => assert!(errors[0].message.contains("nesting"), "{printed}: {}", errors[0].message),
        }
    }
}

/// Asserts that a program prints in every course's notation as a text that has its structure and draws no warning.
pub fn printer(text: &str) {
    let mut program = parse(text).unwrap_or_else(|errors| panic!("{errors:?}")).program;
    let (expected, with_brackets) = (structure(&program), in_each_notation(&program));
    // Without the marks of written brackets, the printer must find the needed ones by itself.
    Arc::get_mut(&mut program).expect("it has just been parsed").forget_brackets();
    for printed in with_brackets.into_iter().chain(in_each_notation(&program)) {
        let again = parse(&printed).unwrap_or_else(|errors| panic!("{printed}\n{}", errors[0].message));
        assert_eq!(structure(&again.program), expected, "{printed}");
        assert!(again.warnings.is_empty(), "{printed}");
    }
}

fn parse(text: &str) -> Result<Parsed, Errors> {
    let context = ParseContext { dialect: Rules::of(RuleSet::default()).dialect.clone(), ..ParseContext::default() };
    notation::parse_program(&Source::new("fuzz", text), &context)
}

fn in_each_notation(program: &Program) -> [String; RuleSet::ALL.len()] {
    let notation = |rules| Rules::of(rules).notation(Screen::PLAIN.medium());
    RuleSet::ALL.map(|rules| Printer { program, notation: notation(rules) }.whole_program())
}

/// A label for each node, in pre-order. That fixes the tree, since a label fixes the number of its children.
fn structure(program: &Program) -> Vec<String> {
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

/// Asserts that any lines can be typed at the prompt, or pasted there if they start with an escape character.
pub fn commands(text: &str) {
    run_session(text, Semantics::default());
}

/// Enters the lines in a new session. The length of the text picks the screen and the author, so a fuzzer varies both.
fn run_session(text: &str, semantics: Semantics) {
    let screen = SCREENS[text.len() % SCREENS.len()];
    let author = if text.len().is_multiple_of(2) { Author::Person } else { Author::Script };
    let mut session = Session::new(
        Setup { semantics, max_steps: Some(300), author, ..Setup::default() },
        Box::new(VirtualFiles::default()),
    );
    let mut buffer = EntryBuffer::of(author);
    buffer.expected = session.expectation();
    let mut enter = |entry: &str| {
        session.enter(entry, screen, &mut OutputChecker { fuel: Fuel(20), screen });
        Some(session.expectation())
    };
    let entries = match text.strip_prefix('\x1b') {
        Some(pasted) => buffer.paste(pasted),
        None if author == Author::Script => {
            buffer.script(&text.lines().map(String::from).collect::<Vec<_>>(), &mut enter);
            Vec::new()
        }
        None => text.lines().flat_map(|line| buffer.line(line)).collect(),
    };
    entries.into_iter().chain(buffer.take()).for_each(|entry| drop(enter(&entry)));
}

/// Asserts that a rule file has errors that can be drawn, or rules that can be drawn, written out, read back and
/// applied. Lines after a `§` are typed at the prompt under it.
pub fn rules(text: &str) {
    const TASKS: [&str; 6] = [
        ":rule\n:step 3\n:rule\n:where",
        ":continue\n:why x\n:tree",
        ":continue\n:export t.tex",
        ":outcomes",
        ":sequence 9",
        ":rules",
    ];
    let (file, typed) = text.split_once('§').unwrap_or((text, ""));
    let load = |file: &str| load_with(file, &[RuleRequest::File(RULE_FILE.into())]);
    let rules = match load(file) {
        Ok(rules) => rules,
        Err(errors) => return assert_all_drawable(&errors),
    };
    rules.warnings().iter().for_each(|warning| assert_drawable(warning, Screen::PLAIN));
    // The length of the text picks one task, so that a run is short and a fuzzer still varies them all.
    let (task, choice) = (text.len() % (TASKS.len() + 1), text.len() / (TASKS.len() + 1));
    let Some(task) = TASKS.get(task) else {
        let ids = |rules: &Rules| rules.schemas().iter().map(|rule| rule.id).collect::<Vec<_>>();
        let again = load(&rules.text()).unwrap_or_else(|errors| panic!("{}\n{}", rules.text(), errors[0].message));
        return assert_eq!(ids(&again), ids(&rules));
    };
    let productions = rules.added_productions().filter(|production| !matches!(production.sort(), Sort::Declared(_)));
    let programs = productions.map(|production| {
        let phrase = production.written(|hole| match hole {
            Symbol::Phrase(Sort::Statement) => "x := x + 1".into(),
            Symbol::Phrase(Sort::Truth) => "x > 1".into(),
            Symbol::Phrase(Sort::Declared(_)) => String::new(),
            Symbol::Phrase(Sort::Number) => "y + 1".into(),
            Symbol::Variable | Symbol::Word(_) => "y".into(),
        });
        match production.sort() {
            Sort::Number => format!("x := {phrase}"),
            Sort::Truth => format!("if {phrase} then x := 1 fi"),
            _ => phrase,
        }
    });
    const CORE: &str = "while x < 2 & true do let y = -x in if y = 0 then x := 1 else (x := 2 [] p(x; y)) fi od";
    let programs = Vec::from_iter(programs.chain([CORE.into()]));
    let program = &programs[choice % programs.len()];
    let entries = format!("procedure p(n; r) begin r := n end\n{{x -> 0, y -> 1}}\n:step {program}\n\n{task}\n{typed}");
    run_session(&entries, Semantics::default().under(rules));
}

/// Loads rules from the playground's files, where its own rule file has this text.
fn load_with(rule_file: &str, requests: &[RuleRequest]) -> Result<Arc<Rules>, Errors> {
    let mut files = VirtualFiles::default();
    Rc::make_mut(&mut files.exercise).rule_file = rule_file.into();
    load_rules(&files, requests, NamedBy::User, &mut Vec::new(), &mut ())
}

/// Asserts that a derivation has errors or feedback that can be drawn, and that a marked one can be typeset.
pub fn derivations(text: &str) {
    let source = Source::new("fuzz.tree", text);
    let course = RuleSet::ALL[text.len() % RuleSet::ALL.len()];
    let rules = RuleRequest::declared_in(&source).ok().and_then(|requests| load_with("", &requests).ok());
    let semantics = Semantics::default()
        .under(rules.filter(|_| RuleRequest::is_declared_by(text)).unwrap_or_else(|| Rules::of(course)));
    let marked = match check::mark(&source, &semantics, &Requirements::default(), &mut Fuel(200)) {
        Ok(marked) => marked,
        Err(errors) => return assert_all_drawable(&errors),
    };
    let feedback = Feedback::new(
        &marked,
        if text.len().is_multiple_of(5) { FeedbackLevel::Hints } else { FeedbackLevel::Everything },
    );
    feedback.reports().iter().for_each(|report| assert_drawable(report, SCREENS[text.len() % SCREENS.len()]));
    for format in [Format::Text, Format::Latex, Format::Typst, Format::Outline, Format::Json] {
        let (export, notes) =
            (Export { format, standalone: false, charset: Charset::Ascii, width: Some(40) }, feedback.notes());
        let document = export.marked(&marked, marked.status(), &notes, &mut Fuel(200));
        document.into_iter().flatten().flatten().for_each(|piece| assert_printable(&piece, SCREENS[1]));
    }
}

/// Asserts that the result of each operation on two integers lies in its result on intervals around them.
pub fn intervals(a: BigInt, b: BigInt) {
    let (a, b) = (&Int::from(a), &Int::from(b));
    let around = |value: &Int| {
        let point = Interval::of(value);
        [point, point.upwards(), point.downwards(), point.join(point.shifted(3)), point.widen(point.shifted(-1))]
    };
    for (op, division) in ArithOp::ALL.into_iter().flat_map(|op| [(op, Division::Truncate), (op, Division::Floor)]) {
        let result = if division == Division::Floor { op.apply_flooring(a, b) } else { op.apply(a, b) };
        for (left, right) in around(a).into_iter().flat_map(|left| around(b).map(|right| (left, right))) {
            let Some(claimed) = left.apply(op, right, division) else { continue };
            let result = result.clone().expect("no divisor is zero");
            let is_inside = claimed.low().is_none_or(|low| Int::Small(low) <= result)
                && claimed.high().is_none_or(|high| result <= Int::Small(high));
            assert!(is_inside, "{a} {op:?} {b} under {division:?}: {left:?}, {right:?} gave {claimed:?}");
        }
    }
}

/// The rule files of the built-in courses.
pub fn course_files() -> Vec<String> {
    RuleSet::ALL.map(|course| course.text().to_string()).to_vec()
}

/// A word of a command as it is quoted for PowerShell, which the binary does only on Windows.
pub fn powershell_word(word: &str, ascii: bool) -> String {
    Shell::PowerShell.word(word, if ascii { Charset::Ascii } else { Charset::Unicode })
}

fn assert_all_drawable(errors: &[Diagnostic]) {
    errors.iter().for_each(|error| SCREENS.iter().for_each(|&screen| assert_drawable(error, screen)));
}

fn assert_drawable(diagnostic: &Diagnostic, screen: Screen) {
    assert_printable(&report::draw(diagnostic, screen, false).assemble(|text| text.shown(screen.charset)), screen);
}

fn assert_printable(shown: &str, screen: Screen) {
    assert!(!shown.contains(|c: char| c.is_control() && c != '\n'), "{shown:?}");
    assert!(screen.charset != Charset::Ascii || shown.is_ascii(), "{shown:?}");
}

/// A listener that checks each output, and interrupts the session when its fuel is spent.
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
            SessionOutput::Diagnostic(diagnostic) => assert_drawable(&diagnostic, self.screen),
        }
    }
}
