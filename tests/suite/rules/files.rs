//! Rule files as users load them, and the examples.

use std::collections::BTreeSet;

use crate::support::{Folder, ROOT, assert_has, finish, natsem};

const REPEAT: &str = include_str!("../../../examples/rules/repeat.rules");
const WRONG_REPEAT: &str = include_str!("../../../examples/rules/repeat-wrong.rules");
const COUNTDOWN: &str = "n := 2; repeat n := n - 1 until n <= 0";

#[test]
fn every_example_has_its_result_under_every_course() {
    let examples = [
        ("course", "x := -7 / 2; y := -7 % 2; while z < 1 do z := 1 endwhile -- a remark", "{x ↦ -4, y ↦ 1, z ↦ 1}"),
        ("do-while", "x := 5; do x := x + 1; while x < 7 do x := x + 1 od while x < 9 od", "{x ↦ 9}"),
        ("for", "s := 1; for i := 1 to 3 do double s; s := s + i od", "{i ↦ 3, s ↦ 19}"),
        ("havoc", "havoc x upto 1 + 2", "{x ↦ 3}"),
        ("one-step-loop", "while x < 3 do x := x + 1 od", "{x ↦ 3}"),
        ("repeat", COUNTDOWN, "{n ↦ 0}"),
        ("repeat-wrong", COUNTDOWN, "{n ↦ -1}"),
        ("swap", "a := 1; b := 2; swap a, b", "{a ↦ 2, b ↦ 1}"),
        ("while-by-if", "x := 0; while x < 3 do x := x + 1 od", "{x ↦ 3}"),
        ("words", "x := x + 1 changes {x ↦ 1} to ?", "{x ↦ 2}"),
    ];
    let files = std::fs::read_dir(format!("{ROOT}/examples/rules")).unwrap().map(|entry| entry.unwrap().file_name());
    let found: BTreeSet<String> =
        files.filter_map(|name| Some(name.to_str()?.strip_suffix(".rules")?.to_string())).collect();
    let names = examples.iter().chain(&super::judgments::EXAMPLES).map(|(name, ..)| name.to_string());
    assert_eq!(found, names.collect());
    for (name, program, result) in examples {
        for course in crate::support::RULE_SETS {
            let options = ["--rules", course, "--rules", &format!("examples/rules/{name}.rules")];
            let ran = natsem(&[&options[..], &["-e", program]].concat());
            assert_eq!(ran.last_line(), result, "{name} on {course}: {}", ran.err);
            // What is printed is read.
            let tree = natsem(&[&options[..], &["tree", "--format", "json", "-e", program]].concat()).json();
            for node in tree["nodes"].as_array().unwrap().iter().filter(|node| node["result"].is_object()) {
                let store = node["store"].to_string().replace('"', "");
                let again = natsem(
                    &[&options[..], &["run", "--json", "--store", &store, "-e", node["phrase"].as_str().unwrap()]]
                        .concat(),
                );
                assert_eq!(again.json()["store"], node["result"], "{node}: {}", again.err);
            }
        }
    }
    assert_eq!(natsem(&["examples/rules/countdown.imp"]).out, "{n ↦ 0}\n");
}

#[test]
fn equiv_tells_the_right_repeat_from_the_wrong_one() {
    let sides = ["-e", "repeat x := x - 1 until x <= 0", "-e", "x := x - 1; while not (x <= 0) do x := x - 1 od"];
    let status =
        |file: &str| natsem(&[&["equiv", "--json", "--rules", file], &sides[..]].concat()).json()["status"].clone();
    assert_eq!(status("examples/rules/repeat.rules"), "no-counterexample");
    assert_eq!(status("examples/rules/repeat-wrong.rules"), "counterexample");
}

#[test]
fn overlapping_rules_give_every_outcome() {
    let ran = natsem(&["run", "--all", "--json", "--rules", "examples/rules/havoc.rules", "-e", "havoc x upto 2"]);
    assert_eq!(ran.json()["outcomes"], serde_json::json!([{"x": "0"}, {"x": "1"}, {"x": "2"}]));
}

#[test]
fn a_fifth_course_has_its_own_notation_and_names() {
    let ran = natsem(&["tree", "--rules", "examples/rules/course.rules", "-e", "while x <= -1 do skip od"]);
    expect_test::expect![[r#"
        ─────────── VAR  ───────────── NUM
        ⟨x, {}⟩ ⇓ 0      ⟨-1, {}⟩ ⇓ -1  (0 ≤ -1) = false
        ──────────────────────────────────────────────── CMP
                      ⟨x ≤ -1, {}⟩ ⇓ false
                 ─────────────────────────────── WHILE-F
                 ⟨while x ≤ -1 do skip, {}⟩ ⇓ {}
    "#]]
    .assert_eq(&ran.out);
}

#[test]
fn a_form_has_open_and_closed_bodies() {
    let folder =
        Folder::with(&[("repeat.rules", REPEAT), ("for.rules", include_str!("../../../examples/rules/for.rules"))]);
    for program in [
        "s := 0; for i := 1 to 3 do s := s + i od; s := s * 2",
        "s := 0; for i := 1 to 3 do s := s + i end; s := s * 2",
        "s := 0\nfor i := 1 to 3 do\n  s := s + i\ns := s * 2",
        "s := 0; for i := 1 to 3 { s := s + i }; double s",
        "s := 0; for i := 1 to 3 do (s := s + i); s := s * 2",
        "s := 0; i := 0\nREPEAT\n  i := i + 1\n  repeat s := s + 2 * i until true\nUNTIL i = 3",
        "s := 0; i := 0; repeat (i := i + 1; if i # 0 then s := s + 2 * i) until not (i # 3)",
    ] {
        let ran = folder.natsem(&["--rules", "repeat.rules", "--rules", "for.rules", "-e", program]);
        assert_eq!(ran.out, "{i ↦ 3, s ↦ 12}\n", "{program}\n{}", ran.err);
    }
    for (program, message) in [
        ("repeat x := 1", "until"),
        ("repeat x := 1 until x", "a number stands where a truth value belongs"),
        ("repeat x := 1 untill x = 1", "did you mean `until`?"),
        ("for i := 1 do skip od", "this `for` lacks `to`"),
    ] {
        let ran = folder.natsem(&["--rules", "repeat.rules", "--rules", "for.rules", "-e", program]);
        assert_eq!((ran.code, ran.err.matches("error:").count()), (2, 1), "{}", ran.err);
        assert_has(&ran.err, message);
    }
}

#[test]
fn rules_come_from_options_a_first_line_the_environment_or_the_prompt() {
    let program = format!("// rules: ../my rules/loops.rules as set\n{COUNTDOWN}");
    let loops = format!("based on base.rules\n{REPEAT}");
    let folder = Folder::with(&[
        ("my rules/loops.rules", &loops),
        ("my rules/base.rules", "based on eth"),
        ("work/p.imp", &program),
    ]);
    let label = folder.natsem(&["tree", "work/p.imp", "--format", "json"]).json()["rules"].clone();
    assert_eq!(
        label.as_str().unwrap().replace('\\', "/"),
        "eth + work/../my rules/base.rules + work/../my rules/loops.rules"
    );
    let mut command = folder.command(&["-e", COUNTDOWN]);
    command.env("NATSEM_RULES", "sf my rules/loops.rules");
    assert_eq!(finish(command, "").out, "{n ↦ 0}\n");
    assert_eq!(folder.repl(":load work/p.imp\nrepeat\n  n := n + 1\nuntil n = 2").last_line(), "{n ↦ 2}");
    assert_eq!(folder.repl(":rules my rules/loops.rules\nrepeat\n  n := n + 1\nuntil n = 2").last_line(), "{n ↦ 2}");
    assert_eq!(folder.repl("// rules: my rules/loops.rules\nrepeat\n  n := n + 1\nuntil n = 2").last_line(), "{n ↦ 2}");
    let outranked = folder.natsem(&["work/p.imp", "--rules", "sf"]);
    assert_has(&outranked.err, "loops.rules, but you chose sf");
}

#[test]
fn a_later_file_replaces_a_form_and_a_course_starts_afresh() {
    let swap = include_str!("../../../examples/rules/swap.rules");
    let folder = Folder::with(&[("right.rules", REPEAT), ("wrong.rules", WRONG_REPEAT), ("swap.rules", swap)]);
    let result = |first, second| folder.natsem(&["--rules", first, "--rules", second, "-e", COUNTDOWN]).out;
    assert_eq!(
        [result("right.rules", "wrong.rules"), result("wrong.rules", "right.rules")],
        ["{n ↦ -1}\n", "{n ↦ 0}\n"]
    );
    assert_eq!(result("right.rules", "eth"), "{n ↦ 0}\n");
    let ran = folder.repl(":rules swap.rules\n:step n := 1; m := 0; swap n, m\n:rules eth\n:undo\n:continue");
    assert_has(&ran.err, "the paused run is dropped, since it lacks a statement of that program");
    assert_eq!(ran.last_line(), "{m ↦ 1, n ↦ 0}");
}

#[test]
fn a_stack_of_files_is_printed_as_one_that_reads_back() {
    let folder = Folder::with(&[
        ("wrong.rules", WRONG_REPEAT),
        ("right.rules", &format!("{REPEAT}\nname repeat-true RepT\nunset error")),
    ]);
    let stack = ["--rules", "while", "--rules", "wrong.rules", "--rules", "right.rules"];
    assert_eq!(folder.natsem(&[&["rules", "-o", "all.rules"], &stack[..]].concat()).code, 0);
    for command in [&["rules"][..], &["tree", "-e", COUNTDOWN], &["-e", "x := y"]] {
        let (stacked, copied) =
            (folder.natsem(&[command, &stack].concat()), folder.natsem(&[command, &["--rules", "all.rules"]].concat()));
        assert_eq!((copied.out, copied.code), (stacked.out, stacked.code));
    }
    assert_has(&folder.natsem(&["rules", "all.rules", "-o", "all.rules"]).err, "cannot write all.rules");
}

#[test]
fn a_course_printed_in_ascii_reads_back() {
    for course in crate::support::RULE_SETS {
        let folder = Folder::with(&[("my.rules", &natsem(&["rules", course, "--format", "rules", "--ascii"]).out)]);
        let ran = folder.natsem(&["--rules", "my.rules", "--store", "n=6", &format!("{ROOT}/examples/fibonacci.imp")]);
        assert_eq!(
            ran.out,
            natsem(&["--rules", course, "--store", "n=6", "examples/fibonacci.imp"]).out,
            "{}",
            ran.err
        );
    }
}

#[cfg(unix)]
#[test]
fn the_prompt_completes_forms_and_reloads_rules() {
    let folder = Folder::with(&[("loops.rules", WRONG_REPEAT)]);
    let mut terminal =
        crate::pty::Terminal::start(&[crate::support::BINARY], 60, |command| command.cwd(folder.0.path()));
    terminal.wait_for_prompt("natsem");
    terminal.send(":rules lo\t\r");
    terminal.wait_for("The rule set is simpl + loops.rules.");
    terminal.wait_for_prompt("natsem");
    terminal.send("n := 2; repe\t n := n - 1 unt\t n <= 0\r");
    terminal.wait_for("{n ↦ -1}");
    folder.write("loops.rules", REPEAT);
    let answer = terminal.answer(&[":reload"]);
    assert_has(&answer, "the rules of loops.rules have changed");
    assert_has(&answer, "{n ↦ 0}");
    assert_has(&terminal.answer(&[":help syntax"]), "repeat S until b");
}
