//! The built-in additions on random programs, against a direct interpreter.

use std::process::Command;

use proptest::prelude::*;

use crate::model::additions::{Outcome, program};
use crate::model::programs::seeded;
use crate::support::{Folder, RULE_SETS, Ran, finish};

fn outcome(ran: &Ran) -> Outcome {
    let json = ran.json();
    assert_eq!(json["status"], "done", "{ran:?}");
    let bindings = json["store"].as_object().unwrap().iter().filter(|(_, value)| *value != "0");
    let store = bindings.map(|(name, value)| (name.clone(), value.as_str().unwrap().to_string())).collect();
    (store, json["signal"].as_str().map(String::from))
}

/// The commands of one program under one course, with every variable 0 at first.
struct Case(Folder, &'static str);

impl Case {
    fn command(&self, arguments: &[&str]) -> Command {
        self.0.command(&[&["--rules", self.1, "--unset", "zero", "--numbers", "integers"], arguments].concat())
    }

    fn natsem(&self, arguments: &[&str]) -> Ran {
        finish(self.command(arguments), "")
    }

    #[track_caller]
    fn assert_correct(&self, written: &Ran) {
        self.0.write("a.tree", &written.out);
        let marked = self.natsem(&["check", "a.tree"]);
        assert!(
            marked.code == 0 && marked.err.is_empty(),
            "{}\n{}{}{}",
            written.out,
            written.err,
            marked.out,
            marked.err
        );
    }
}

fn course() -> impl Strategy<Value = &'static str> {
    prop::sample::select(&RULE_SETS[..])
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn a_run_agrees_with_the_interpreter_and_its_tree_is_correct(program in (0..2u32).prop_flat_map(program), course in course(), is_ascii: bool) {
        let Some(expected) = program.outcome() else { return Err(TestCaseError::reject("it goes on too long")) };
        let case = Case(Folder::with(&[("a.imp", &program.to_string())]), course);
        prop_assert_eq!(outcome(&case.natsem(&["run", "--json", "a.imp"])), expected, "{}", program);
        let options = ["tree", "a.imp", "--format", "outline", "--ascii"];
        case.assert_correct(&case.natsem(&options[..if is_ascii { 5 } else { 4 }]));
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn small_steps_agree_with_the_interpreter_and_their_sequence_is_correct(program in program(0), course in course()) {
        let Some(expected) = program.outcome() else { return Err(TestCaseError::reject("it goes on too long")) };
        let case = Case(Folder::with(&[("a.imp", &program.to_string())]), course);
        prop_assert_eq!(outcome(&case.natsem(&["sequence", "--json", "a.imp"])), expected, "{}", program);
        case.assert_correct(&case.natsem(&["sequence", "a.imp", "--format", "outline"]));
    }

    #[test]
    fn going_back_gives_the_states_that_going_forwards_gave(program in program(1), course in course(), steps in 0..99u64, more in 1..40u64) {
        let case = Case(Folder::with(&[("a.imp", &program.to_string())]), course);
let state_after = |moves: String| {
    let ran = finish(case.command(&["debug", "a.imp"]), format!("{moves}\n424242\n:store\n:where\n:tree\n:step 3"));
    let (_, shown) = ran.out.split_once("424242\n").unwrap_or_else(|| panic!("{ran:?}"));
// What has changed counts from the stop before.
shown.split_inclusive('\n').filter(|line| !line.starts_with("changed:")).collect::<String>()
};
let last = case.natsem(&["--max-steps", "100", "--json", "a.imp"]).json()["steps"].as_u64().unwrap() - 1;
let steps = steps % (last - 1) + 1;
let later = last.min(steps + more);
let backwards = state_after(format!(":step {later}\n:back {}", later - steps));
prop_assert!(backwards.contains('─'), "no tree in {}", backwards);
prop_assert_eq!(state_after(format!(":step {steps}")), backwards, "{}", program);
    }
}
