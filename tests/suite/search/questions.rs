//! Choice, divergence, equivalence and triples.

use serde_json::{Value, json};

use crate::support::{RULE_SETS, assert_has, natsem, repl};

fn run(program: &str, extra: &[&str]) -> Value {
    natsem(&[&["run", "--json", "--rules", "eth", "-e", program], extra].concat()).json()
}

#[test]
fn a_program_has_a_result_if_any_derivation_exists() {
    let programs = [
        "(while true do y := y + 1 end) [] x := 3",
        "(while true do skip end) [] x := 3",
        "y := 1 / 0 [] x := 3",
        "(x := 0 [] x := 3); x := 9 / x",
        "while x = 0 do skip [] x := 3 end",
        "procedure p() begin p() end; p() [] x := 3",
    ];
    for program in programs {
        let ran = natsem(&["--rules", "eth", "-e", program]);
        assert_eq!(ran.out, "{x ↦ 3}\n", "{program}");
        assert_has(&ran.err, "other outcomes may exist");
    }
    assert_eq!(repl("(y := 1 / 0) [] x := 3").out, "{x ↦ 3}\n");
    assert_eq!(
        natsem(&["tree", "--format", "json", "-e", "y := 1 / 0 [] x := 3"]).json()["nodes"][0]["rule"],
        "choice-right"
    );
    assert_eq!(run("(while i < 300000 do i := i + 1 end) [] x := 3", &[])["store"], json!({"i": "300000"}));
}

#[test]
fn a_program_whose_paths_all_fail_has_no_result() {
    assert_eq!(run("x := 1 / 0 [] x := 2 / 0", &[])["status"], "stuck");
    assert_eq!(run("while true do x := 1 [] x := 2 end", &["--max-steps", "5000"])["status"], "diverges");
    assert_eq!(run("x := 1 / 0 [] while true do x := x + 1 end", &["--max-steps", "5000"])["status"], "limit");
}

#[test]
fn all_outcomes() {
    let two = natsem(&["run", "--all", "--json", "-e", "x := 1 [] (x := 2; x := x + 2)"]).out;
    assert!(two.starts_with(r#"{"version":1,"status":"done","outcomes":[{"x":"1"},{"x":"4"}],"output":[[],[]],"complete":true,"may_diverge":false,"may_get_stuck":false"#), "{two}");
    let rounds = run("while i < 200 do (x := x + 1 [] skip); i := i + 1 end", &["--all"]);
    assert_eq!((rounds["outcomes"].as_array().unwrap().len(), &rounds["complete"]), (201, &json!(true)));
    let flags = |program| {
        ["status", "complete", "may_diverge", "may_get_stuck"]
            .map(|field| run(program, &["--all", "--max-steps", "9999"])[field].to_string())
            .join(" ")
    };
    assert_eq!(flags("x := 1 / 0 [] (while true do skip end) [] skip"), "\"done\" true true true");
    assert_eq!(flags("while x = 0 do skip [] x := 1 end"), "\"done\" true true false");
    assert_eq!(flags("(while true do y := y + 1 end) [] skip"), "\"limit\" false false false");
    assert_eq!(
        run("(while true do y := y + 1 end) [] x := 3", &["--all", "--max-steps", "200000"])["outcomes"],
        json!([{"x": "3"}])
    );
    assert_eq!(run("x := 0 [] skip", &["--all"])["outcomes"].as_array().unwrap().len(), 1);
    assert_has(
        &repl("x := 1 [] x := 2\n:outcomes").out,
        "{x ↦ 1}  choices 1\n{x ↦ 2}  choices 2\n2 outcomes; the search was complete.",
    );
}

#[test]
fn merged_configurations_differ_in_what_locals_and_calls_hide() {
    let local = run("(x := 1 [] x := 2); var x := 0 in skip [] skip end", &["--all"]);
    assert_eq!(local["outcomes"], json!([{"x": "1"}, {"x": "2"}]));
    let call = run("procedure p() begin skip [] skip end; (p(); x := 1) [] (p(); x := 2)", &["--all"]);
    assert_eq!(call["outcomes"], local["outcomes"]);
}

#[test]
fn a_goal_inside_its_own_derivation_is_proof_of_divergence() {
    let repeats = |program| {
        let ran = run(program, &[]);
        assert_eq!(ran["status"], "diverges", "{program}");
        ran["repeats"].clone()
    };
    assert_eq!(repeats("while true do skip end"), json!([1, 3]));
    assert_eq!(repeats("while true do x := (x + 1) % 7 end"), json!([1, 15]));
    assert_eq!(repeats("x := 100; while true do x := x / 2 end"), json!([17, 19]));
    assert_eq!(repeats("(skip [] skip); while true do x := 1 - x end"), json!([4, 8]));
    assert_eq!(repeats("procedure p(n;) begin p(1 - n;) end; p(0;)"), json!([2, 4]));
    assert_eq!(repeats("while true do i := 0; while i < 40 do i := i + 1 end end"), json!([85, 169]));
    repeats("while true do x := (x + 1) % 10007 end");
    repeats("while i < 50 do i := i + 1 end; while i < 99 do while i = 70 do skip end; i := i + 1 end");
    repeats("procedure p(n;) begin p((n + 1) % 70001;) end; p(0;)");
}

#[test]
fn divergence_is_never_claimed_of_a_program_that_ends_or_grows() {
    let ends = [
        // The inner loop sees the same stores in each round, but each of its runs has ended by the next.
        "while i < 99 do i := i + 1; var i := 0 in while i < 40 do i := i + 1 end end end",
        "procedure p() begin while i < 40 do i := i + 1 end end; while i < 99 do i := i + 1; p() end",
        "procedure q() begin skip end; procedure p(n;) begin q(); if n > 0 then p(n - 1;) end end; p(99;)",
    ];
    for (program, rules) in ends.into_iter().flat_map(|program| RULE_SETS.map(|rules| (program, rules))) {
        assert_eq!(natsem(&["--unset", "zero", "--rules", rules, "-e", program]).code, 0, "{program}");
    }
    assert_eq!(run("while true do x := x + 1 end", &["--max-steps", "99999"])["status"], "limit");
    assert_eq!(
        run("while x = 0 do skip [] x := 1 end", &["--choices", &format!("{}2", "1".repeat(99))])["status"],
        "done"
    );
    let mended = repl("x := 0\n:step while x = 0 do skip od\n:goto 500\nx := 1\n:goto 1\n:continue");
    assert_has(&mended.err, "edited");
    assert_eq!(mended.last_line(), "{x ↦ 1}");
    let recursion = ":rules eth\nprocedure p(n;) begin if n > 0 then p(n;) fi end\n:step p(1;)";
    for step in (2..20).step_by(2) {
        let ran = repl(&format!("{recursion}\n:goto {step}\nn := 0\n:continue\n:goto 1\n:continue"));
        assert_eq!((ran.code, ran.last_line()), (0, "{}"), "step {step}: {}", ran.err);
    }
}

#[test]
fn one_path_that_fails_is_not_said_to_be_the_program() {
    let program = "(while true do skip od) [] x := 1";
    for ran in [natsem(&["trace", "-e", program]), natsem(&["run", "--choices", "1", "-e", program])] {
        ["this path through the choices never ends", "`--choices 2`"]
            .iter()
            .for_each(|part| assert_has(&ran.err, part));
        assert!(ran.code == 1 && !ran.err.contains("no finite derivation"));
    }
    let watched = repl(&format!(":watch x\n{program}\n:goto 1\n:choose 2\n:continue"));
    ["this path through the choices", "`:goto 1`, then `:choose 2`"]
        .iter()
        .for_each(|part| assert_has(&watched.err, part));
    assert_eq!(watched.last_line(), "{x ↦ 1}");
    assert_has(&natsem(&["trace", "-e", "(skip [] skip); (x := 1 / 0 [] skip)"]).err, "`--choices 12`");
    assert_has(&repl("(while true do skip od) [] x := 1 / 0").err, "no finite derivation");
}

fn equiv(a: &str, b: &str, extra: &[&str]) -> Value {
    natsem(&[&["equiv", "--json", "-e", a, "-e", b], extra].concat()).json()
}

#[test]
fn a_loop_and_its_unrolling_have_no_counterexample() {
    let body = "s := s + n; n := n - 1";
    let found =
        equiv(&format!("while 0 < n do {body} od"), &format!("if 0 < n then {body}; while 0 < n do {body} od fi"), &[]);
    assert_eq!(
        ["status", "tried", "undecided", "exhaustive"].map(|field| found[field].clone()),
        [json!("no-counterexample"), json!(289), json!(0), json!(true)]
    );
}

#[test]
fn the_counterexample_is_the_smallest() {
    let found = equiv("x := y; y := x", "y := x; x := y", &[]);
    assert_eq!(
        (&found["store"], &found["a"]["outcomes"], &found["b"]["outcomes"]),
        (&json!({"x": "0", "y": "1"}), &json!([{"x": "1", "y": "1"}]), &json!([{"x": "0", "y": "0"}]))
    );
    assert_has(&natsem(&["equiv", "-e", "// rules: eth", "-e", "// rules: sf"]).err, "both run under eth");
}

#[test]
fn failure_differs_from_a_result_but_a_limit_does_not() {
    assert_eq!(equiv("y := x / x", "y := 1", &[])["a"]["status"], "stuck");
    assert_eq!(equiv("skip", "while x = 3 do skip od", &[])["store"], json!({"x": "3"}));
    assert_eq!(equiv("x := 1 / 0", "while true do skip od", &[])["status"], "no-counterexample");
    assert_eq!(equiv("x := 1 [] x := 2", "x := 2 [] x := 1 [] x := 1 / 0", &[])["status"], "no-counterexample");
    let undecided = equiv("while x != 0 do x := x - 1 od", "x := 0", &["--max-steps", "500", "--range", "-2..3"]);
    assert_eq!(
        (&undecided["status"], &undecided["tried"], &undecided["undecided"]),
        (&json!("limit"), &json!(6), &json!(2))
    );
    assert_eq!(equiv("while true do x := x + 1 od", "skip", &["--max-steps", "500"])["status"], "limit");
}

#[test]
fn a_space_too_large_to_exhaust_is_sampled_and_its_counterexample_shrunk() {
    let call = ["equiv", "--range", "-100000..100000", "-e", "if x > 5000 then y := 0 fi", "-e", "skip"];
    let ran = natsem(&call);
    assert_has(&ran.out, "differ on {x ↦ 5001, y ↦ 1}");
    assert_has(&ran.out, "a sample with a fixed seed");
    assert_eq!(ran.out, natsem(&call).out);
}

#[test]
fn hoare_triples() {
    let hoare = |program, pre, post, extra: &[&str]| {
        natsem(&[&["hoare", "-e", program, "--pre", pre, "--post", post], extra].concat())
    };
    let swap = hoare("t := x; x := y; y := t", "x = X & y = Y", "x = Y & y = X", &["--range", "0..3"]);
    ["No counterexample found.", "64 stores met the precondition.", "Logical, so never changed: X and Y."]
        .iter()
        .for_each(|part| assert_has(&swap.out, part));
    assert!(swap.code == 0 && !swap.out.to_lowercase().contains("prove"));
    let broken = hoare("y := x [] y := x - 1", "x >= 0", "y >= 0", &["--json"]).json();
    assert_eq!((&broken["store"], &broken["result"]), (&json!({"x": "0", "y": "0"}), &json!({"x": "0", "y": "-1"})));
    for program in ["while x = 2 do skip od", "y := 1 / (x - 2)", "skip [] while x = 2 do skip od"] {
        assert_eq!(hoare(program, "true", "true", &[]).code, 0);
        assert_eq!(hoare(program, "true", "true", &["--total", "--json"]).json()["store"]["x"], "2");
    }
    assert_eq!(hoare("x := x + 1", "{x > 0}", "{ x > 1 }", &[]).code, 0);
    assert_has(
        &hoare("skip", "x > 9 * 9 * 9 * 9", "false", &[]).err,
        "warning: no store that was tried meets the precondition",
    );
}
