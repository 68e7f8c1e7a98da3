//! Loops that never end though their store keeps changing.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::model::oracle::{NoResult, Oracle};
use crate::model::{self, programs, store_text};
use crate::support::{Folder, assert_has, natsem, repl};

const DOWN: &str = "x := -1; while x # 0 do x := x - 1 od";

#[test]
fn a_runaway_is_proved_with_the_bounds_that_it_needs() {
    for (program, reason) in [
        (DOWN, "from step 3 on, x ≤ -1, so `x # 0` always holds"),
        ("n := 3; while 0 < n do s := s + n od", "n ≥ 3, so `0 < n` always holds"),
        ("x := 0; y := 1; while x # 1 do y := y * x; x := x - 1 od", "x ≤ 0, so"),
        ("x := 5; while x # 0 do x := x - 2 od", "from step 9 on, x ≤ -1, so"),
        ("n := 5; while i < n do i := i - 1 od", "i ≤ 0 and n ≥ 5, so"),
        ("b := 8; e := 1; while 0 < e do b := b * b od", "e ≥ 1, so"),
        ("n := 1; while n > 0 do j := 0; while j < n do j++ od; n++ od", "n ≥ 1, so `n > 0`"),
        ("while i < 2 do j := 1; while j > 0 do j++ od; i++ od", "j ≥ 1, so `j > 0`"),
        ("d := 1; while true do q := 100 / d; d++ od", "d ≥ 1, so `true`"),
        ("while true do let t = x in x := t + 1 od", "from step 1 on, `true` always holds"),
        ("procedure p(n; r) begin while n >= 0 do n++ od end; p(0; x)", "n ≥ 0"),
    ] {
        let ran = natsem(&["run", "--json", "--rules", "eth", "-e", program]).json();
        assert_eq!((ran["status"].as_str(), ran.get("repeats")), (Some("diverges"), None), "{program}");
        assert_has(ran["message"].as_str().unwrap(), reason);
    }
    assert_has(&natsem(&["tree", "-e", DOWN]).out, "never ends, so it has no derivation");
    assert_has(
        &natsem(&["run", "--all", "-e", &format!("skip [] ({DOWN})")]).out,
        "A path diverges (from step 5 on, x ≤ -1,",
    );
    assert_eq!(natsem(&["trace", "-e", DOWN]).code, 1);
    assert_has(&repl(&format!(":step {DOWN}\n:continue")).err, "x ≤ -1");
}

#[test]
fn the_proof_gives_up_on_what_it_does_not_know() {
    let folder = Folder::with(&[("skip.rules", "---------------- forget\n⟨skip, σ⟩ → σ[stop ↦ σ(stop) + 1]")]);
    let status = |options: &[&str], body: &str| {
        let program = format!("procedure p() begin end; x := 1; stop := 0; while stop < 900 do x := x + 1; {body} od");
        let call =
            ["hoare", "--json", "--total", "--pre", "true", "--post", "true", "--store", "x=0,stop=0", "-e", &program];
        folder.natsem(&[&call, options].concat()).json()["status"].as_str().unwrap().to_string()
    };
    assert_eq!(status(&[], "skip"), "counterexample");
    assert_eq!(status(&[], "if x < 0 then print x fi"), "counterexample");
    assert_eq!(status(&["--rules", "skip.rules"], "skip"), "no-counterexample");
    for body in ["print x", "p()", "skip [] skip", "assert true"] {
        assert_eq!(status(&["--max-steps", "5000"], body), "limit", "{body}");
    }
    let naturals = natsem(&["--numbers", "naturals", "-e", "x := 1001; while x # 0 do x := x - 2 od"]);
    assert_eq!(naturals.out, "{x ↦ 0}\n");
}

#[test]
fn a_run_that_the_user_wants_to_see_is_not_cut_short() {
    for command in [&["run"][..], &["run", "--all"], &["tree", "--depth", "1"]] {
        assert_eq!(natsem(&[command, &["--max-steps", "6000000", "-e", DOWN]].concat()).code, 3, "{command:?}");
    }
    for entries in [":goto 6000000", ":step 6000000", ":break if x < -900000\n:continue"] {
        let ran = repl(&format!(":step {DOWN}\n{entries}\nx < -700000"));
        assert_eq!((ran.last_line(), ran.code), ("true", 0), "{entries}");
    }
    let cycle = natsem(&["run", "--json", "-e", "x := 0; while true do x := (x + 1) % 5000 od"]).json();
    assert_eq!(cycle["repeats"], serde_json::json!([4, 40004]));
}

#[test]
fn no_loop_that_ends_or_gets_stuck_is_said_to_diverge() {
    let (ended, proved) = (Cell::new(0), Cell::new(0));
    let cases = (programs::long_loop(), model::store(), model::rule_set());
    let checked = TestRunner::new(programs::seeded(600)).run(&cases, |(model, mut store, rules)| {
        store.extend(programs::VARIABLES.map(|name| (name.to_string(), store.get(name).cloned().unwrap_or_default())));
        // With a large integer in the store, the proof is first tried after only eight rounds.
        store.insert("large".into(), u128::MAX.into());
        let mut oracle = Oracle::new(&model, rules);
        oracle.fuel = 1_500;
        let has_an_end = matches!(oracle.run(store.clone()), Ok(_) | Err(NoResult::Stuck));
        let (program, store, rules) = (model.to_string(), store_text(&store), rules.to_string());
        let call = ["hoare", "--total", "--pre", "true", "--post", "true", "--max-steps", "3000"];
        let ran = natsem(&[&call[..], &["--rules", &rules, "--store", &store, "-e", &program]].concat());
        let diverges = ran.out.contains("diverges");
        prop_assert!(ran.code != 2 && ran.code != 101 && !(has_an_end && diverges), "{}{}", ran.out, ran.err);
        ended.set(ended.get() + usize::from(has_an_end && oracle.goals.len() > 100));
        proved.set(proved.get() + usize::from(diverges && ran.out.contains("from step")));
        Ok(())
    });
    checked.unwrap();
    assert!(ended.get() > 30 && proved.get() > 30, "{ended:?} long loops ended, and {proved:?} were proved not to");
}
