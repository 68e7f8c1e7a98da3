//! The machine against the oracle, on random programs.

use natsem::{Program, RuleSet, Settings, Status};
use proptest::prelude::*;

use crate::model::oracle::{FUEL, NoResult, Oracle};
use crate::model::programs::{self, seeded};
use crate::model::{self, Store, store_text};
use crate::support::natsem;

pub fn settings(rules: RuleSet) -> Settings {
    let mut settings = Settings::default();
    (settings.rules, settings.max_steps) = (rules, Some(FUEL as u64));
    settings
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_run_agrees_with_the_oracle(model in programs::program(0), store in model::store()) {
        let program = Program::parse(&model.to_string()).unwrap();
        for rules in model::RULE_SETS {
            let mut oracle = Oracle::new(&model, rules);
            let expected = oracle.run(store.clone());
            if expected == Err(NoResult::GaveUp) && oracle.goals.len() <= FUEL {
                continue;
            }
            let outcome = program.run(&store_text(&store).parse().unwrap(), &settings(rules)).unwrap();
            match expected {
                Ok(expected) => {
                    prop_assert_eq!(outcome.status, Status::Done);
                    prop_assert_eq!(outcome.store.to_string(), store_text(&expected));
                    prop_assert_eq!(outcome.steps, oracle.goals.len() as u64);
                }
                Err(NoResult::Stuck) => prop_assert_eq!(outcome.status, Status::Stuck),
                // Divergence may be claimed only of a run in which the oracle has met a goal inside its own derivation.
                Err(_) if outcome.status == Status::Diverges => prop_assert!(oracle.has_repeated_a_goal),
                Err(_) => prop_assert_eq!((outcome.status, outcome.steps), (Status::Limit, FUEL as u64)),
            }
        }
    }

    #[test]
    fn added_statements_agree_with_the_oracle(
        model in programs::program_with_additions(), store in model::store(), input in prop::collection::vec(-3..9i64, 0..12),
    ) {
        let original = Program::parse(&model.to_string()).unwrap();
        for rules in model::RULE_SETS {
            let mut oracle = Oracle::new(&model, rules);
            oracle.input = input.clone().into_iter();
            let expected = oracle.run(store.clone());
            let mut settings = settings(rules);
            settings.input = input.iter().map(|&value| value.into()).collect();
            for program in [&original, &Program::parse(&original.to_text(rules)).unwrap()] {
                let outcome = program.run(&store_text(&store).parse().unwrap(), &settings).unwrap();
                match &expected {
                    Ok(expected) => {
                        let found = (outcome.status, outcome.store.to_string(), outcome.steps);
                        prop_assert_eq!(found, (Status::Done, store_text(expected), oracle.goals.len() as u64));
                    }
                    Err(NoResult::Stuck) => prop_assert_eq!(outcome.status, Status::Stuck),
                    Err(_) => {
                        prop_assert!(outcome.status != Status::Diverges || oracle.has_repeated_a_goal || oracle.goals.len() <= FUEL);
                        continue;
                    }
                }
                prop_assert_eq!(&outcome.output, &oracle.output);
            }
        }
    }

    /// Strides of one take every expression through the frames; longer ones also take the short cuts.
    #[test]
    fn steps_of_any_stride_meet_the_oracles_goals(
        model in programs::program(1), store in model::store(), rules in model::rule_set(), stride in 1..12u64,
    ) {
        let mut oracle = Oracle::new(&model, rules);
        let expected = oracle.run(store.clone());
        let (program, store) = (Program::parse(&model.to_string()).unwrap(), store_text(&store).parse().unwrap());
        let start = program.stepper(&store, &settings(rules)).unwrap();
        for stride in [1, stride] {
            let mut stepper = start.clone();
            for (index, goal_store) in
                oracle.goals.iter().enumerate().step_by(stride as usize).take(FUEL / stride as usize)
            {
                prop_assert_eq!((stepper.steps(), stepper.store().to_string()), (index as u64, store_text(goal_store)));
                if expected.is_ok() || index + (stride as usize) < oracle.goals.len() {
                    stepper.advance(stride);
                }
            }
            if expected != Err(NoResult::GaveUp) {
                let mut at_once = start.clone();
                prop_assert_eq!(stepper.advance(u64::MAX), at_once.advance(u64::MAX));
                prop_assert_eq!(
                    (stepper.steps(), stepper.store(), stepper.goal()),
                    (at_once.steps(), at_once.store(), at_once.goal())
                );
            }
        }
    }
}

/// Every way through the choices, or `None` if there are too many or one is too long.
fn enumerate(model: &programs::Program, rules: RuleSet, store: &Store) -> Option<Vec<Result<Store, NoResult>>> {
    let (mut pending, mut ends) = (vec![Vec::new()], Vec::new());
    while let Some(choices) = pending.pop() {
        let mut oracle = Oracle::new(model, rules);
        oracle.choices = Some(choices.clone().into_iter());
        match oracle.run(store.clone()) {
            Err(NoResult::NeedsChoice) if choices.len() < 8 => {
                pending.extend([true, false].map(|right| [&choices[..], &[right]].concat()))
            }
            Err(NoResult::NeedsChoice | NoResult::GaveUp) => return None,
            end => ends.push(end),
        }
    }
    Some(ends)
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn outcomes_are_those_of_brute_force(
        model in programs::program(7), store in model::store(), rules in model::rule_set(),
    ) {
        let ends = enumerate(&model, rules, &store);
        prop_assume!(ends.as_ref().is_some_and(|ends| ends.len() > 1));
        let ends = ends.unwrap();
        let distinct = |stores: &mut dyn Iterator<Item = Store>| {
            let same_as = |mut store: Store| {
                store.retain(|_, value| rules == RuleSet::Simpl || *value != 0.into());
                store
            };
            stores.map(same_as).collect::<std::collections::BTreeSet<_>>()
        };
        let (text, initial, rule_set) = (model.to_string(), store_text(&store), rules.to_string());
        let run = |extra: &[&str]| {
            natsem(&[&["run", "--json", "-e", &text, "--store", &initial, "--rules", &rule_set], extra].concat()).json()
        };
        let all = run(&["--all"]);
        let found = all["outcomes"].as_array().unwrap();
        let expected = distinct(&mut ends.iter().flatten().cloned());
        prop_assert_eq!(found.len(), expected.len());
        prop_assert_eq!(distinct(&mut found.iter().map(model::store_of_json)), expected);
        prop_assert_eq!((&all["complete"], &all["may_diverge"]), (&true.into(), &false.into()));
        prop_assert_eq!(&all["may_get_stuck"], ends.contains(&Err(NoResult::Stuck)));
        if let Some(last) = found.len().checked_sub(1) {
            prop_assert_eq!(&run(&["--choices", all["choices"][last].as_str().unwrap()])["store"], &found[last]);
        }
        // A plain run gives the leftmost outcome.
        let one = run(&[]);
        match ends.iter().flatten().next() {
            Some(leftmost) => prop_assert_eq!(&model::store_of_json(&one["store"]), leftmost),
            None => prop_assert_eq!(&one["status"], "stuck"),
        }
    }
}
