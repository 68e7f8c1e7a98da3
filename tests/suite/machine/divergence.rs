//! Outcomes, divergence and stuckness against a search of all configurations, on programs that have finitely many.

use std::collections::{BTreeSet, HashMap};

use proptest::prelude::*;

use crate::model::programs::seeded;
use crate::support::{RULE_SETS, natsem};

const NAMES: [&str; 3] = ["x", "y", "z"];
/// Every value is less than this.
const VALUES: u8 = 4;

type Store = [u8; NAMES.len()];

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Statement {
    /// `target := (source + constant) % VALUES`.
    Add(usize, usize, u8),
    /// `target := target / source`, which is stuck on a zero.
    Divide(usize, usize),
    Seq(Box<Statement>, Box<Statement>),
    Choice(Box<Statement>, Box<Statement>),
    /// The guard is `variable != constant`.
    If(usize, u8, Box<Statement>, Box<Statement>),
    While(usize, u8, Box<Statement>),
    Local(usize, u8, Box<Statement>),
    /// What is left of a local once its body has begun.
    Restore(usize, u8),
}

impl Statement {
    fn text(&self) -> String {
        match self {
            Statement::Add(to, from, by) => format!("{} := ({} + {by}) % {VALUES}", NAMES[*to], NAMES[*from]),
            Statement::Divide(to, by) => format!("{0} := {0} / {1}", NAMES[*to], NAMES[*by]),
            Statement::Seq(a, b) => format!("({}; {})", a.text(), b.text()),
            Statement::Choice(a, b) => format!("({} [] {})", a.text(), b.text()),
            Statement::If(x, n, a, b) => format!("if {} != {n} then {} else {} fi", NAMES[*x], a.text(), b.text()),
            Statement::While(x, n, body) => format!("while {} != {n} do {} od", NAMES[*x], body.text()),
            Statement::Local(x, n, body) => format!("var {} := {n} in {} end", NAMES[*x], body.text()),
            Statement::Restore(..) => unreachable!("no program has this"),
        }
    }
}

fn statement() -> impl Strategy<Value = Statement> {
    let (name, value) = (|| 0..NAMES.len(), || 0..VALUES);
    let leaf = prop_oneof![
        9 => (name(), name(), value()).prop_map(|(to, from, by)| Statement::Add(to, from, by)),
        1 => (name(), name()).prop_map(|(to, by)| Statement::Divide(to, by)),
    ];
    let any = leaf.prop_recursive(4, 16, 3, move |inner| {
        let part = || inner.clone().prop_map(Box::new);
        prop_oneof![
            3 => (part(), part()).prop_map(|(a, b)| Statement::Seq(a, b)),
            3 => (part(), part()).prop_map(|(a, b)| Statement::Choice(a, b)),
            1 => (name(), value(), part(), part()).prop_map(|(x, n, a, b)| Statement::If(x, n, a, b)),
            2 => (name(), value(), part()).prop_map(|(x, n, body)| Statement::While(x, n, body)),
            1 => (name(), value(), part()).prop_map(|(x, n, body)| Statement::Local(x, n, body)),
        ]
    });
    (name(), 1..VALUES, any).prop_map(|(x, n, body)| Statement::While(x, n, body.into()))
}

/// What is left to do, last first, and the store.
type Configuration = (Vec<Statement>, Store);

/// Empty if it is stuck.
fn successors(next: &Statement, rest: &[Statement], store: Store) -> Vec<Configuration> {
    let then = |parts: &[&Statement], store| (rest.iter().chain(parts.iter().rev().copied()).cloned().collect(), store);
    let with = |name: usize, value| {
        let mut store = store;
        store[name] = value;
        store
    };
    match next {
        Statement::Add(to, from, by) => vec![then(&[], with(*to, (store[*from] + by) % VALUES))],
        Statement::Divide(to, by) => {
            Vec::from_iter(store[*to].checked_div(store[*by]).map(|value| then(&[], with(*to, value))))
        }
        Statement::Seq(a, b) => vec![then(&[a, b], store)],
        Statement::Choice(a, b) => vec![then(&[a], store), then(&[b], store)],
        Statement::If(x, n, a, b) => vec![then(&[if store[*x] != *n { a } else { b }], store)],
        Statement::While(x, n, body) if store[*x] != *n => vec![then(&[body, next], store)],
        Statement::While(..) => vec![then(&[], store)],
        Statement::Local(x, n, body) => vec![then(&[body, &Statement::Restore(*x, store[*x])], with(*x, *n))],
        Statement::Restore(x, old) => vec![then(&[], with(*x, *old))],
    }
}

#[derive(Default)]
struct Search {
    outcomes: BTreeSet<Store>,
    may_diverge: bool,
    may_get_stuck: bool,
    is_on_the_path: HashMap<Configuration, bool>,
}

impl Search {
    fn visit(&mut self, configuration: Configuration) {
        if let Some(&is_on_the_path) = self.is_on_the_path.get(&configuration) {
            self.may_diverge |= is_on_the_path;
            return;
        }
        let Some((next, rest)) = configuration.0.split_last() else {
            self.outcomes.insert(configuration.1);
            return;
        };
        let successors = successors(next, rest, configuration.1);
        self.may_get_stuck |= successors.is_empty();
        self.is_on_the_path.insert(configuration.clone(), true);
        successors.into_iter().for_each(|successor| self.visit(successor));
        self.is_on_the_path.insert(configuration, false);
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_answer_is_that_of_a_search_of_all_configurations(
        program in statement(), rules in prop::sample::select(&RULE_SETS[..]),
    ) {
        let mut search = Search::default();
        search.visit((vec![program.clone()], Store::default()));
        let text = program.text();
        let run = |extra: &[&str]| {
            natsem(&[&["run", "--json", "--rules", rules, "--store", "x=0, y=0, z=0", "-e", &text], extra].concat()).json()
        };
        let store = |json: &serde_json::Value| NAMES.map(|name| json[name].as_str().unwrap().parse::<u8>().unwrap());
        let all = run(&["--all"]);
        prop_assert_eq!(&all["outcomes"].as_array().unwrap().iter().map(store).collect::<BTreeSet<_>>(), &search.outcomes);
        prop_assert_eq!(
            [&all["complete"], &all["may_diverge"], &all["may_get_stuck"]].map(|flag| flag.as_bool().unwrap()),
            [true, search.may_diverge, search.may_get_stuck]
        );
        let one = run(&["--max-steps", "20000"]);
        match one["status"].as_str().unwrap() {
            "done" => prop_assert!(search.outcomes.contains(&store(&one["store"]))),
            "diverges" => prop_assert!(search.outcomes.is_empty() && search.may_diverge),
            status => prop_assert!(status == "stuck" && search.outcomes.is_empty() && search.may_get_stuck, "{}", one),
        }
    }
}
