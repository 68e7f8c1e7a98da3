//! The general frame: it agrees with the core's transitions, and every tool works on it.

use expect_test::expect;
use proptest::prelude::*;

use crate::model::programs::{self, seeded};
use crate::model::{self, store_text};
use crate::support::{Folder, RULE_SETS, Ran, assert_has, natsem, piped};

const REPEAT: [&str; 4] = ["--rules", "eth", "--rules", "examples/rules/repeat.rules"];

/// Each course as natsem prints it, saved as a user's file.
fn copies() -> Folder {
    let folder = Folder::with(&[]);
    for rules in RULE_SETS {
        folder.write(&format!("{rules}.rules"), &natsem(&["rules", rules, "--format", "rules"]).out);
    }
    folder
}

/// Under a file with these rules, on top of `eth`.
fn under(rules: &str, arguments: &[&str]) -> Ran {
    Folder::with(&[("my.rules", rules)]).natsem(&[arguments, &["--rules", "eth", "--rules", "my.rules"]].concat())
}

#[test]
fn a_course_read_as_a_users_file_gives_the_same_trees_steps_and_outcomes() {
    let folder = copies();
    proptest!(seeded(60), |(model in programs::program(2), store in model::store())| {
        let (program, store) = (model.to_string(), store_text(&store));
        for rules in RULE_SETS {
            for command in [&["tree", "--format", "json"][..], &["tree", "--depth", "4"], &["trace"], &["run", "--all", "--json"]] {
                let [core, written] = [rules, &format!("{rules}.rules")].map(|rules| {
                    let options = ["-e", &program, "--store", &store, "--max-steps", "400", "--rules", rules];
                    folder.natsem(&[command, &options].concat())
                });
                let unlabelled = written.out.replace(&format!("simpl + {rules}.rules"), rules);
                prop_assert_eq!((written.code, unlabelled), (core.code, core.out), "{:?} under {}: {}", command, rules, program);
            }
        }
    });
}

#[test]
fn a_course_read_as_a_users_file_is_drawn_and_folded_the_same() {
    let folder = copies();
    let session = ":step s := 0; let i = 0 in while i < 3000 do if i % 2 = 0 then s := s + i fi; i := i + 1 od\n\
                   :goto 9000\n:where\n:tree\n:rule\n:why s\n:next\n:finish\n:break rule if-false\n:continue\n:reverse\n\
                   :delete\n:continue\n:tree\n:rules";
    for rules in RULE_SETS {
        let [core, written] =
            [rules, &format!("{rules}.rules")].map(|rules| folder.repl(&format!(":rules {rules}\n{session}")).out);
        let written =
            written.replace(&format!("simpl + {rules}.rules"), rules).replace("was set by the rule", "was assigned");
        assert_eq!(written, core, "{rules}");
    }
}

#[test]
fn the_debugger_follows_a_students_rules() {
    let entries = "{n -> 3}\n:step repeat n := n - 1 until n = 0\n:rule\n:step 3\n:where\n:why n\n:back 2\n\
                   :break rule repeat-true\n:continue\n:rule\n:finish";
    expect![[r#"
        {n ↦ 3}
        #1 ⟨repeat n := n - 1 until n = 0, {n ↦ 3}⟩ → ?
        ⟨S, σ⟩ → σ'  ⟨repeat S until n = 0, σ'⟩ → σ''
        ───────────────────────────────────────────── repeat-false  if B⟦n = 0⟧σ' = ff
               ⟨repeat S until n = 0, σ⟩ → σ''

        S = n := n - 1
        σ = {n ↦ 3}
        #2   ⟨n := n - 1, {n ↦ 3}⟩ → ?
        #2   ⟨n := n - 1, {n ↦ 3}⟩ → {n ↦ 2}    Ass_NS: A⟦n - 1⟧σ = 2
        #3 ⟨repeat n := n - 1 until n = 0, {n ↦ 2}⟩ → ?
        #4   ⟨n := n - 1, {n ↦ 2}⟩ → ?
        #1 ⟨repeat n := n - 1 until n = 0, {n ↦ 3}⟩ → ?  repeat-false
        #3 ⟨repeat n := n - 1 until n = 0, {n ↦ 2}⟩ → ?
        #4   ⟨n := n - 1, {n ↦ 2}⟩ → ?
        n ↦ 2 was assigned at step 2, line 1: n := n - 1
          which read n ↦ 3
        #2   ⟨n := n - 1, {n ↦ 3}⟩ → ?
        breakpoint 1: rule repeat-true
        breakpoint 1: rule repeat-true
        #5 ⟨repeat n := n - 1 until n = 0, {n ↦ 1}⟩ → ?
                 ⟨n := n - 1, {n ↦ 1}⟩ → σ'
        ───────────────────────────────────────────── repeat-true  if B⟦n = 0⟧σ' = tt
        ⟨repeat n := n - 1 until n = 0, {n ↦ 1}⟩ → σ'
        #5 ⟨repeat n := n - 1 until n = 0, {n ↦ 1}⟩ → {n ↦ 0}  repeat-true: B⟦n = 0⟧σ' = tt
        #1 ⟨repeat n := n - 1 until n = 0, {n ↦ 3}⟩ → {n ↦ 0}  repeat-false × 2
        {n ↦ 0}
    "#]]
    .assert_eq(&piped(&REPEAT, entries).out);
}

#[test]
fn a_rule_that_a_long_premise_settles_stops_the_run_where_it_is_settled() {
    let entries = ":break rule repeat-false\nrepeat i := 0; while i < 5000 do i := i + 1 end; n := n + 1 until n = 2";
    assert_has(&piped(&REPEAT, entries).out, "breakpoint 1: rule repeat-false\n#10007 ⟨repeat i := 0;");
}

#[test]
fn a_loop_by_written_rules_is_folded_in_a_tree() {
    for (file, program) in [
        ("repeat", "repeat n := n + 1 until n = 900"),
        ("for", "for i := 1 to 900 do n := i od"),
        ("while-by-if", "while n < 900 do n := n + 1 od"),
    ] {
        let ran =
            piped(&["--rules", "eth", "--rules", &format!("examples/rules/{file}.rules")], format!(":tree {program}"));
        assert!(ran.out.contains(" folds 896 iterations") || ran.out.contains(" folds 897 iterations"), "{}", ran.out);
        assert!(ran.out.lines().count() < 120, "{}", ran.out);
    }
}

#[test]
fn a_repeated_goal_proves_divergence() {
    let repeats = |ran: Ran| (ran.json()["status"].clone(), ran.json()["repeats"].to_string());
    let flip = natsem(&[&REPEAT[..], &["run", "--json", "-e", "repeat x := 1 - x until x = 2"]].concat());
    assert_eq!(repeats(flip), ("diverges".into(), "[1,5]".into()));
    let left_recursive = "syntax spin S\n<spin S, s> -> s'  <S, s'> -> s''\n--- spin\n<spin S, s> -> s''";
    assert_eq!(
        repeats(under(left_recursive, &["run", "--json", "-e", "skip; spin x := 1"])),
        ("diverges".into(), "[3,4]".into())
    );
    // The store stays the same, but the phrase does not.
    let counting = "syntax count a\nn = A[[a]]s - 1  <count n, s> -> s'\n--- more  if n >= 0\n<count a, s> -> s'\n\
                    --- done  if A[[a]]s = 0\n<count a, s> -> s";
    assert_eq!(under(counting, &["run", "--json", "-e", "count 5000"]).json()["status"], "done");
}

#[test]
fn rules_that_grow_without_end_stop_at_a_limit() {
    let growing = "syntax grow S end\n<grow (S; S) end, s> -> s'\n--- grow\n<grow S end, s> -> s'";
    let nesting = "syntax grow a\n<grow a + 1, s> -> s'\n--- grow\n<grow a, s> -> s'";
    let recursing = "syntax grow x\n<grow x, s[x -> s(x) + 1]> -> s'\n--- grow\n<grow x, s> -> s'[x -> 0]";
    for (rules, program, limit) in [
        (growing, "grow skip end", "10,000 nodes"),
        (nesting, "grow 1", "1,000 levels"),
        (recursing, "grow n", "limited to 500,000"),
    ] {
        let ran = under(rules, &["-e", program]);
        assert_eq!(ran.code, 3, "{}", ran.err);
        assert_has(&ran.err, limit);
    }
}

#[test]
fn rules_that_only_seem_to_overlap_make_no_choice() {
    let rules = "syntax unless b do S od\n<not b, s> -> tt  <S, s> -> s'\n--- runs\n<unless b do S od, s> -> s'\n\
                 <b, s> -> tt\n--- passes\n<unless b do S od, s> -> s";
    let folder = Folder::with(&[("my.rules", rules)]);
    let ran = folder.natsem(&[
        "run",
        "--all",
        "--rules",
        "my.rules",
        "-e",
        "x := 1; unless x = 1 do x := 2 od; unless x = 2 do x := 3 od",
    ]);
    assert_eq!(ran.out, "{x ↦ 3}\n1 outcome; the search was complete.\n");
}

#[test]
fn rules_may_overlap_after_a_premise_and_three_at_once() {
    let rule = |name: &str, value| format!("<S, s> -> s'\n--- {name}\n<after S set x, s> -> s'[x -> {value}]\n");
    let rules = format!("syntax after S set x\n{}{}{}", rule("one", 1), rule("two", 2), rule("three", 3));
    let program = "after y := 5 set x; z := 6 / (x - 1)";
    expect![[r#"
        {x ↦ 2, y ↦ 5, z ↦ 6}  choices 21
        {x ↦ 3, y ↦ 5, z ↦ 3}  choices 22
        2 outcomes; the search was complete.
        A path gets stuck on line 1 (no rule applies: division by zero), with choices 1.
    "#]]
    .assert_eq(&under(&rules, &["run", "--all", "-e", program]).out);
    assert_eq!(under(&rules, &["-e", program]).out, "{x ↦ 2, y ↦ 5, z ↦ 6}\n");
    let folder = Folder::with(&[("my.rules", &rules)]);
    expect![[r#"
        The rule set is eth + my.rules.
        #1 ⟨after y := 5 set x; z := 6 / (x - 1), {}⟩ → ?
        #2   ⟨after y := 5 set x, {}⟩ → ?
        #3     ⟨y := 5, {}⟩ → ?
        rules overlap: `:choose 1` takes the first, `:choose 2` another; a step takes 1
        #4 ⟨z := 6 / (x - 1), {x ↦ 3, y ↦ 5}⟩ → ?
        {x ↦ 3, y ↦ 5, z ↦ 3}
    "#]]
    .assert_eq(&folder.repl(&format!(":rules eth my.rules\n:step {program}\n:step 2\n:choose 22\n:continue")).out);
}

#[test]
fn a_rule_can_look_inside_its_parts_and_go_back_to_an_earlier_store() {
    let rules = "syntax try S keeping b\n\
                 <S, s> -> s'  <b, s'> -> tt\n--- keep\n<try S keeping b, s> -> s'\n\
                 <S, s> -> s'  <b, s'> -> ff\n--- undo\n<try S keeping b, s> -> s\n\
                 syntax quiet S end\n<S, s> -> s\n--- quiet\n<quiet S end, s> -> s\n\
                 syntax turn S end\n<S2; S1, s> -> s'\n--- turn\n<turn S1; S2 end, s> -> s'\n\
                 syntax tick\n--- tick\n<tick, s> -> s[clock -> s(clock) + 1]\n\
                 syntax S1 before S2\nmeans S1; tick; S2\nsyntax abort";
    for (program, expected) in [
        ("try x := 1 keeping x < 2; try x := 5; y := 1 keeping x < 2", "{x ↦ 1}"),
        ("quiet x := 1; x := 0 end", "{}"),
        ("turn x := 1; x := 2 end", "{x ↦ 1}"),
        ("x := 1 before y := clock before tick", "{clock ↦ 3, x ↦ 1, y ↦ 1}"),
        ("tick := 1; try := tick; tick", "{clock ↦ 1, tick ↦ 1, try ↦ 1}"),
    ] {
        let ran = under(rules, &["-e", program]);
        assert_eq!(ran.last_line(), expected, "{program}: {}", ran.err);
    }
    for (program, why) in [
        ("quiet x := 1 end", "`quiet` needs `<S, s> -> s`, which does not hold"),
        ("turn skip end", "`turn` is only for `turn S₁; S₂ end`"),
        ("try x := 1 keeping 1 / y = 0", "division by zero"),
        ("abort", "no rule applies: this statement has none"),
    ] {
        let ran = under(rules, &["-e", program]);
        assert_eq!(ran.code, 1);
        assert_has(&ran.err, why);
    }
}

#[test]
fn a_triple_is_tested_under_written_rules() {
    let triple = |post| {
        natsem(
            &[&REPEAT[..], &["hoare", "--pre", "n > 0", "--post", post, "-e", "repeat n := n - 1 until n = 0"]]
                .concat(),
        )
        .code
    };
    assert_eq!((triple("n = 0"), triple("n = 1")), (0, 1));
}

#[test]
fn a_users_names_stay_text_in_every_format() {
    let rules = "judgment <S, st> => st'\nsyntax wait $ S end\n<S, mem> -> mem'\n--- a_<b>\\end_#$\"}\n<wait $ S end, mem> -> mem'";
    let tree = |format| under(rules, &["tree", "-e", "wait $ skip end", "--format", format]).out;
    assert_has(&tree("html"), "<sup>&lt;b&gt;\\end</sup><sub>#$&quot;}</sub>");
    assert!(!tree("latex").contains("\\end}"), "{}", tree("latex"));
    assert_has(&tree("typst"), r##"rule("a", sub: "#$\"}", sup: "<b>\\end")"##);
    assert_has(&under(rules, &["rules", "--format", "typst"]).out, "$italic(\"st\")'$");
}
