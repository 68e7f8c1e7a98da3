//! The REPL on a pipe: entries, stepping, and never losing the store.

use expect_test::expect;

use crate::support::{assert_has, path, piped, repl};

#[test]
fn the_conditional_of_the_slides_goes_judgment_by_judgment() {
    let ran = piped(&["--store", "x=7"], ":step if x > 5 then y := 2 + 3 else y := 3 + 4 fi\n:step\n\n\n\n\n\n\n\n");
    expect![[r#"
        #1 (if x > 5 then y := 2 + 3 else y := 3 + 4 fi, {x ↦ 7}) ⇓ ?
        #2   (x > 5, {x ↦ 7}) ⇓ ?
        #3     (x, {x ↦ 7}) ⇓ ?
        #3     (x, {x ↦ 7}) ⇓ 7                 Identifier
        #4     (5, {x ↦ 7}) ⇓ ?
        #4     (5, {x ↦ 7}) ⇓ 5                 Numeral
        #2   (x > 5, {x ↦ 7}) ⇓ true            Relation: (7 > 5) = true
        #5   (y := 2 + 3, {x ↦ 7}) ⇓ ?
        #6     (2 + 3, {x ↦ 7}) ⇓ ?
        #7       (2, {x ↦ 7}) ⇓ ?
        #7       (2, {x ↦ 7}) ⇓ 2               Numeral
        #8       (3, {x ↦ 7}) ⇓ ?
        #8       (3, {x ↦ 7}) ⇓ 3               Numeral
        #6     (2 + 3, {x ↦ 7}) ⇓ 5             Arithmetic: 2 + 3 = 5
        #5   (y := 2 + 3, {x ↦ 7}) ⇓ {x ↦ 7, y ↦ 5}  Assignment
        #1 (if x > 5 then y := 2 + 3 else y := 3 + 4 fi, {x ↦ 7}) ⇓ {x ↦ 7, y ↦ 5}  If-True
        {x ↦ 7, y ↦ 5}
    "#]]
    .assert_eq(&ran.out);
}

#[test]
fn the_let_of_the_slides_goes_judgment_by_judgment() {
    let ran = piped(&["--store", "x=17"], ":step let x = 5 in (x:=x+3)\n:step 2\n:store\n:step 4");
    expect![[r#"
        #1 (let x = 5 in (x := x + 3), {x ↦ 17}) ⇓ ?
        #2   (5, {x ↦ 17}) ⇓ ?
        #2   (5, {x ↦ 17}) ⇓ 5                  Numeral
        #3   (x := x + 3, {x ↦ 5}) ⇓ ?
        {x ↦ 5}
        changed: x
        #1 let x = 5 in (x := x + 3) hides x ↦ 17
        #4     (x + 3, {x ↦ 5}) ⇓ ?
        #5       (x, {x ↦ 5}) ⇓ ?
        #5       (x, {x ↦ 5}) ⇓ 5               Identifier
        #6       (3, {x ↦ 5}) ⇓ ?
        #6       (3, {x ↦ 5}) ⇓ 3               Numeral
        #4     (x + 3, {x ↦ 5}) ⇓ 8             Arithmetic: 5 + 3 = 8
        #3   (x := x + 3, {x ↦ 5}) ⇓ {x ↦ 8}    Assignment
        #1 (let x = 5 in (x := x + 3), {x ↦ 17}) ⇓ {x ↦ 17}  Let
        {x ↦ 17}
    "#]]
    .assert_eq(&ran.out);
}

#[test]
fn next_and_finish_report_a_loops_iterations_as_one_line() {
    let ran = piped(
        &["--rules", "eth"],
        ":step while x < 3 do x := x + 1 end; skip\n:step 2\n:next\n:where\n:finish\n:finish",
    );
    expect![[r#"
        #1 ⟨while x < 3 do x := x + 1 end; skip, {}⟩ → ?
        #2   ⟨while x < 3 do x := x + 1 end, {}⟩ → ?
        #3     ⟨x := x + 1, {}⟩ → ?
        #3     ⟨x := x + 1, {}⟩ → {x ↦ 1}       Ass_NS: A⟦x + 1⟧σ = 1
        #4   ⟨while x < 3 do x := x + 1 end, {x ↦ 1}⟩ → ?
        #1 ⟨while x < 3 do x := x + 1 end; skip, {}⟩ → ?  Seq_NS
        #2   ⟨while x < 3 do x := x + 1 end, {}⟩ → ?  WhT_NS
        #4   ⟨while x < 3 do x := x + 1 end, {x ↦ 1}⟩ → ?
        #2   ⟨while x < 3 do x := x + 1 end, {}⟩ → {x ↦ 3}  WhT_NS × 3
        #9 ⟨skip, {x ↦ 3}⟩ → ?
        #9 ⟨skip, {x ↦ 3}⟩ → {x ↦ 3}            Skip_NS
        #1 ⟨while x < 3 do x := x + 1 end; skip, {}⟩ → {x ↦ 3}  Seq_NS
        {x ↦ 3}
    "#]]
    .assert_eq(&ran.out);
}

#[test]
fn an_entry_is_a_statement_an_expression_or_a_procedure() {
    let ran = repl(
        "x := 7\nx * 2\nx = 7\nx # 7\nx + 1 # a remark\nx = 8;\n// nothing\nprocedure p(; r) begin r := 1 end\np(; y)\nprocedure p(; r) begin r := 2 end\np(; y)\nDone := 1\nDone + 1",
    );
    let lines = [
        "{x ↦ 7}",
        "14",
        "true",
        "false",
        "8",
        "{x ↦ 8}",
        "defined p(; r)",
        "{x ↦ 8, y ↦ 1}",
        "defined p(; r)",
        "{x ↦ 8, y ↦ 2}",
        "{Done ↦ 1, x ↦ 8, y ↦ 2}",
        "2",
    ];
    assert_eq!((ran.out.lines().collect::<Vec<_>>(), ran.err.as_str()), (lines.to_vec(), ""));
}

#[test]
fn mutual_recursion_can_be_typed_one_half_at_a_time() {
    let even = "procedure even(n; r) begin if n = 0 then r := 1 else odd(n - 1; r) fi end";
    let odd = "procedure odd(n; r) begin if n = 0 then r := 0 else even(n - 1; r) fi end";
    let ran = repl(&format!("{even}\neven(4; a)\n{odd}\neven(4; a); even(7; b)"));
    assert_has(&ran.err, "warning: there is no procedure `odd` yet");
    assert_has(&ran.err, "error: there is no procedure `odd`");
    assert_eq!(ran.last_line(), "{a ↦ 1, b ↦ 0}");
}

#[test]
fn an_unfinished_entry_goes_on() {
    let entries = [
        ("x := (1 +\n2)\n", "{x ↦ 3}\n"),
        ("x := 1 +\n2\nx\n", "{x ↦ 3}\n3\n"),
        ("while x < 3 do\nx := x + 1;\ny := x\nod\nx\n", "{x ↦ 3, y ↦ 3}\n3\n"),
        ("while x < 3 do\n  x := x + 1\n  y := x\n\nx\n", "{x ↦ 3, y ↦ 3}\n3\n"),
        ("while x < 3 do x := x + 1;\ny := x od\n", "{x ↦ 3, y ↦ 3}\n"),
        ("if x < 3 {\n  x := 5\n}\nx\n", "{x ↦ 5}\n5\n"),
        ("if x < 3 then\n  x := 5\n:store\n", "{x ↦ 5}\n{x ↦ 5}\n"),
        ("if x < 3 then\n  x := 5", "{x ↦ 5}\n"),
        (":step while x < 1 do\n  x := 1\nod\n:continue", "#1  (while x < 1 do x := 1 od, {x ↦ 0}) ⇓ ?\n{x ↦ 1}\n"),
    ];
    for (input, output) in entries {
        let ran = piped(&["--store", "x=0"], input);
        assert_eq!((ran.out.as_str(), ran.err.as_str()), (output, ""), "{input}");
    }
    assert_eq!(repl("x := (1 +").code, 2);
}

#[test]
fn a_mistake_early_in_a_body_does_not_let_the_rest_run_alone() {
    let ran = repl("x := 0\nwhile x < 3 do\n  y := 1 + ;\n  x := 9\nod\n:store");
    assert_eq!((ran.out.as_str(), ran.err.matches("error:").count()), ("{x ↦ 0}\n{x ↦ 0}\n", 1), "{}", ran.err);
}

#[test]
fn the_exit_code_is_that_of_the_last_entry_that_failed() {
    let codes =
        ["x := 1", "x :=;\nx := 1", "x :=;\n1 / 0\nskip", "1 / 0\n:nope", "while true do skip od", ":quit\nx :="]
            .map(|input| repl(input).code);
    assert_eq!(codes, [0, 2, 1, 2, 1, 0]);
}

#[test]
fn a_failing_entry_never_loses_the_store() {
    for failing in [
        "x := 2; y := ",
        "x := 2; y := z\n:abort",
        "x := 2; while true do skip od",
        "x := 2; while true do x := x * x od",
    ] {
        assert_eq!(repl(&format!("x := 1\n{failing}\n:store")).last_line(), "{x ↦ 1}", "{failing}");
    }
}

#[test]
fn a_stuck_run_stays_at_the_goal_with_no_rule_until_an_edit_mends_it() {
    let ran = repl("y := x + 1\n:step\n:step 5\n:continue\nx := 4\n:continue");
    assert_eq!(ran.out.matches("#3     (x, {}) ⇓ ?").count(), 4, "{}", ran.out);
    assert_eq!(ran.last_line(), "{x ↦ 4, y ↦ 5}");
    let ran = repl("d := 0\ny := 8 / d\n:step\nd := 2\n:continue");
    assert_eq!((ran.out.matches("#2   (8 / d, {d ↦ 0}) ⇓ ?").count(), ran.last_line()), (2, "{d ↦ 2, y ↦ 4}"));
}

#[test]
fn a_lone_equation_with_an_unset_variable_suggests_an_assignment() {
    for rules in ["simpl", "eth"] {
        assert_has(&piped(&["--rules", rules], "x = 5").err, "to assign, write `x := 5`");
    }
    let again = repl("x := 1\nx = x + 1");
    assert_eq!(again.last_line(), "false");
    assert_has(&again.err, "to assign, write `x := x + 1`");
    assert_eq!(repl("x := 1\nx == 2\nx = 1").err, "");
    assert_has(&repl("tree").err, "`:tree`");
}

#[test]
fn load_then_store_and_load_then_step() {
    let ran = repl(":load examples/factorial.imp\n:store\n:step\n:store\n:list");
    assert!(ran.out.starts_with("{n ↦ 0, r ↦ 120}\n{n ↦ 0, r ↦ 120}\n#1  (n := 5; r := 1;"), "{}", ran.out);
    assert_has(&ran.out, "⇓ ?\n{}\n");
    assert_has(&ran.out, "▶ 2 │ n := 5;");
    assert_has(&ran.err, "as `:debug` does");
}

#[test]
fn reload_starts_from_the_store_the_file_started_with() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("count.imp");
    std::fs::write(&file, "x := x + 1").unwrap();
    let ran = repl(&format!("x := 1\n:load {}\nx := 50\n:reload", path(&file)));
    assert_eq!(ran.out, "{x ↦ 1}\n{x ↦ 2}\n{x ↦ 50}\n{x ↦ 2}\n");
    let after = |entries: &str| repl(&format!("{}\n:reload", entries.replace("FILE", path(&file))));
    assert_eq!(after(":debug FILE\nx := 5\n:continue").last_line(), "{x ↦ 6}");
    assert_has(&after(":load FILE\nx := 5").err, "this drops your edit `x := 5` at step 3");
    assert_has(&after("x := 1\n:load FILE\nx := 5").err, "ignores what you typed since for `x`");
    assert_eq!(after("x := 1\n:load FILE\nx\n:store").err, "");
    assert_has(&after(":load FILE\n:abort\nx := 5").err, "`:load FILE` starts from the prompt's");
}

#[test]
fn debugging_again_uses_the_procedures_as_they_are_now() {
    let define = |value| format!("procedure q(; r) begin r := {value} end");
    assert_eq!(repl(&format!("{}\nq(; z)\n{}\n:debug\n:continue", define(1), define(2))).last_line(), "{z ↦ 2}");
}

#[test]
fn a_command_may_have_a_comment() {
    let ran = repl(":debug examples/factorial.imp // open\n:step 3 // on\n:step // once\n:store // look");
    assert_eq!((ran.out.contains("#5 "), ran.last_line(), ran.err.as_str()), (true, "{n ↦ 5}", ""));
}

#[test]
fn a_files_first_line_sets_the_rules_unless_the_user_has() {
    assert_has(&repl(":debug examples/gcd.imp").out, "#1  ⟨");
    assert_has(&repl(":rules sf\n:debug examples/gcd.imp").out, "#1  {} ⊢");
    assert_has(&repl("x := 1 + 1\n:rules eth\n:tree").out, "Ass_NS");
    assert_eq!(repl(":step x := 1\n:step\n:rules while").last_line(), "#1 (x := 1, {}) → ?");
}

#[test]
fn undo_and_reset() {
    let ran = repl("x := 1\ny := 2\nx\n:undo\n:reset\n:undo\n:undo\n:undo");
    assert_eq!(ran.out, "{x ↦ 1}\n{x ↦ 1, y ↦ 2}\n1\n{x ↦ 1}\n{}\n{x ↦ 1}\n{}\n");
    assert_has(&ran.err, "nothing to undo");
    assert_eq!(repl(":step x := 1; y := x\n:step 3\nx := 5\n:undo\n:continue").last_line(), "{x ↦ 1, y ↦ 1}");
}

#[test]
fn commands_go_by_any_clear_prefix() {
    assert_eq!(repl("x := 1\n:sto\n:deb\n:s\n:fin").last_line(), "{x ↦ 1}");
    assert_has(&repl(":re").err, "could be `:reload`, `:reverse` or `:reset`");
    assert_has(&repl(":stpe").err, "did you mean `:step`?");
    assert_has(&repl(":load").err, "`:load FILE [STORE]`");
    assert_has(&repl(":step 0").err, "from 1 up");
    assert_has(&repl(":help br").out, ":break 4 if n = 0");
}

/// A new command must not take a prefix away from an old one.
#[test]
fn every_prefix_of_the_first_release_names_the_same_command() {
    let released = "load reload debug outcomes step next finish continue back reverse goto choose store where list tree \
                    export rule rules why view break watch display delete abort undo reset help quit";
    let released: Vec<&str> = released.split(' ').collect();
    let prefixes = released.iter().flat_map(|&name| (1..=name.len()).map(move |length| (&name[..length], name)));
    let is_clear = |&(prefix, name): &(&str, &str)| {
        prefix == name || released.iter().filter(|other| other.starts_with(prefix)).count() == 1
    };
    let clear: Vec<_> = prefixes.filter(is_clear).chain([("s", "step"), ("c", "continue"), ("?", "help")]).collect();
    let ran = repl(&clear.iter().map(|(prefix, _)| format!(":help {prefix}\n")).collect::<String>());
    let named: Vec<&str> = ran.out.lines().filter_map(|line| line.strip_prefix(':')?.split(' ').next()).collect();
    assert_eq!(named, clear.iter().map(|&(_, name)| name).collect::<Vec<_>>());
}

#[test]
fn a_file_on_standard_input_ends_as_the_file_does() {
    let programs = [
        "x := 0\nif x = 1 then begin\n  y := 1;\n\n  y := 2\nend",
        "i := 0\nwhile i < 3 do\n  i := i + 1\n\n  // more\n\n  j := i\nod\nk := j",
        "i := 0\nwhile i < 3 do\ni := i + 1;\n\nj := i * 2\nod",
        "i := 9\nwhile i < 3 do\n  i := i + 1\n\n  j := i\nk := 1",
        "i := 9\nwhile i < 3 do i := i + 1\nj := i\nod",
        "if 1 < 0 then x := 1\n\nelse x := 2",
        "x := 1 / 0\n[] x := 2",
        "x := (1 +\n\n2)",
        "x := 1\n  + 2",
        "procedure p(; r) begin\n  r := 1;\n\n  r := 2\nend\n\np(; x)",
        "(while 0 < n do\n  n := n - 1\n\nod,\n\n{n -> 2}) ⇓ ?",
    ];
    let long = format!("x := 0\nif x = 1 then\n{}fi", "  x := x + 1\n\n".repeat(20_000));
    for program in programs.into_iter().chain([&*long]) {
        let ran = repl(program);
        assert_eq!((ran.code, ran.last_line()), (0, &*crate::support::result(program)), "{program:.80}\n{}", ran.err);
    }
    assert_eq!(
        repl("x := 0\nwhile x < 3 do x := x + 1\n42\nwhile x < 5 do x := x + 1 od").out,
        "{x ↦ 0}\n{x ↦ 3}\n42\n{x ↦ 5}\n"
    );
}

#[test]
fn the_rule_at_work_is_filled_in() {
    expect![[r#"
        #1 (if x < 2 then x := 0 else skip fi, {x ↦ 1}) ⇓ ?
         (x < 2, {x ↦ 1}) ⇓ true  (x := 0, {x ↦ 1}) ⇓ m'
        ───────────────────────────────────────────────── If-True
        (if x < 2 then x := 0 else skip fi, {x ↦ 1}) ⇓ m'
    "#]]
    .assert_eq(&piped(&["--store", "x=1"], ":step if x < 2 then x := 0\n:rule").out);
}

#[test]
fn what_is_shown_says_what_it_is() {
    let exported = crate::support::Folder::with(&[]).repl("x := 1\n:export a.txt\n:sequence y := 5\n:export b.txt");
    assert_eq!(exported.err.matches("this is the tree of the last run, `x := 1`").count(), 1, "{exported:?}");
    let rule = repl("procedure p(x; r) begin r := x end\n:step p(1; y)\n:next\n:goto 1\n:rule").out;
    assert!(rule.contains("m_zero[x ← ") && rule.contains("m_zero maps every variable to 0"), "{rule}");
    assert_has(&repl(":help all").out, ":sequence [N | PROGRAM] ");
}
