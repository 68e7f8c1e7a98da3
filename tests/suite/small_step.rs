//! Small steps: `natsem sequence`, `:sequence`, and marking a written sequence.

use expect_test::expect;
use natsem::{Program, Status};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::check::trees::marks;
use crate::machine::properties::settings;
use crate::model::programs::{self, seeded};
use crate::model::{self, store_text};
use crate::support::{Folder, ROOT, RULE_SETS, Ran, assert_has, natsem, piped, repl};

const RACE: &str = "x := 1 par (x := 2; x := x + 2)";

fn sequence(rules: &str, program: &str, options: &[&str]) -> Ran {
    piped(&[&["sequence", "--rules", rules, "-"], options].concat(), program)
}

fn as_json(rules: &str, program: &str, options: &[&str]) -> Value {
    sequence(rules, program, &[options, &["--json"]].concat()).json()
}

#[test]
fn each_course_takes_its_own_number_of_steps() {
    let counts = |program| ["eth", "while", "simpl", "sf"].map(|rules| as_json(rules, program, &[])["steps"].clone());
    assert_eq!(counts("((z := x; x := y); y := z, {x -> 5, y -> 7})"), [3, 3, 6, 8]);
    assert_eq!(counts("foo := 3; while foo < 4 do foo := foo + 5 od"), [7, 7, 13, 14]);
    assert_eq!(counts("x := 0; x := x + 1"), [2, 2, 4, 5]);
}

#[test]
fn a_sequence_is_in_the_courses_notation() {
    let all = RULE_SETS.map(|rules| sequence(rules, "(if x < 1 & true then x := 1; skip fi, {x -> 0})", &[]).out);
    expect![[r#"
            (if x < 1 & true then x := 1; skip else skip fi, {x ↦ 0})
        --> (if 0 < 1 & true then x := 1; skip else skip fi, {x ↦ 0})
                                                                  by If, And, Rel, Ident
        --> (if true & true then x := 1; skip else skip fi, {x ↦ 0})     by If, And, Rel
        --> (if true then x := 1; skip else skip fi, {x ↦ 0})                 by If, And
        --> (x := 1; skip, {x ↦ 0})                                                by If
        --> (skip, {x ↦ 1})                                               by Seq, Assign
        --> {x ↦ 1}                                                              by Skip

           ⟨if x < 1 and true then x := 1; skip else skip end, {x ↦ 0}⟩
        →₁ ⟨x := 1; skip, {x ↦ 0}⟩  by IfT_SOS
        →₁ ⟨skip, {x ↦ 1}⟩          by Seq1_SOS, Ass_SOS
        →₁ {x ↦ 1}                  by Skip_SOS

          (if x < 1 ∧ true then (x := 1; skip) else skip, {x ↦ 0})
        ⇒ (x := 1; skip, {x ↦ 0})  by if_tt_sos
        ⇒ (skip, {x ↦ 1})          by comp2_sos, ass_sos
        ⇒ {x ↦ 1}                  by skip_sos

            if x < 1 & true then (x := 1; skip) else skip / {x ↦ 0}
        --> if 0 < 1 & true then (x := 1; skip) else skip / {x ↦ 0}
                                                 by CS_IfStep, BS_AndStep, BS_Lt1, AS_Id
        --> if true & true then (x := 1; skip) else skip / {x ↦ 0}
                                                         by CS_IfStep, BS_AndStep, BS_Lt
        --> if true then (x := 1; skip) else skip / {x ↦ 0}
                                                            by CS_IfStep, BS_AndTrueTrue
        --> x := 1; skip / {x ↦ 0}                                          by CS_IfTrue
        --> skip; skip / {x ↦ 1}                                  by CS_SeqStep, CS_Asgn
        --> skip / {x ↦ 1}                                               by CS_SeqFinish
    "#]]
    .assert_eq(&all.join("\n"));
    expect![[r#"
            <var x := 1 in print x end, {}>
        ->1 <print x; restore(x, unset), {x -> 1}>  by Loc_SOS

        -------------------------------------------------- Loc_SOS  if st(x) = unset
        <var x := 1 in print x end, {}> ->1 <P1, {x -> 1}>

        P1 = print x; restore(x, unset)

        ->1 <restore(x, unset), {x -> 1}>  by Seq1_SOS, print  // prints "1"

                -------------------------------- print (1)
                <print x, {x -> 1}> ->1 {x -> 1}
        ------------------------------------------------ Seq1_SOS
        <P1, {x -> 1}> ->1 <restore(x, unset), {x -> 1}>

        (1) A[[x]]{x -> 1} = 1, prints "1"

        ->1 {}  by Ret_SOS

        ------------------------------------ Ret_SOS
        <restore(x, unset), {x -> 1}> ->1 {}
    "#]]
    .assert_eq(&sequence("eth", "var x := 1 in print x end", &["--trees", "--ascii"]).out);
}

#[test]
fn json_lists_the_configurations() {
    let configurations = json!([
        {"phrase": "x := 1; skip", "store": {}, "rules": []},
        {"phrase": "skip", "store": {"x": "1"}, "rules": ["Seq1_SOS", "Ass_SOS"]},
        {"phrase": null, "store": {"x": "1"}, "rules": ["Skip_SOS"]},
    ]);
    let expected = json!({"version": 1, "status": "done", "steps": 2, "store": {"x": "1"}, "output": [], "configurations": configurations});
    assert_eq!(as_json("eth", "x := 1; skip", &[]), expected);
    assert_eq!(as_json("eth", "x :=", &[])["status"], "error");
}

#[test]
fn a_sequence_says_how_it_ends() {
    let ending = |program, options: &[&str]| {
        let (json, ran) = (as_json("eth", program, options), sequence("eth", program, options));
        format!("{} {} {} {}", json["status"].as_str().unwrap(), json["steps"], json["repeats"], ran.code)
    };
    assert_eq!(ending("while true do skip", &[]), "diverges 3 [0,3] 1");
    assert_eq!(ending("x := 5; while true do x := 1 - x od", &[]), "diverges 7 [1,7] 1");
    assert_eq!(ending("x := 1; abort", &[]), "stuck 1 null 1");
    assert_eq!(ending("x := 1 / 0", &[]), "stuck 0 null 1");
    assert_eq!(ending("while true do x++", &["--max-steps", "20"]), "limit 20 null 3");
    assert_eq!(ending("skip; skip", &["--max-steps", "2"]), "done 2 null 0");
    assert_eq!(ending("procedure p(;) begin while true do skip end; p(;)", &[]), "diverges 0 null 1");
    assert_eq!(ending("procedure p(;) begin p(;) end; p(;)", &[]), "limit 0 null 3");
    assert_has(&sequence("simpl", "x := y", &[]).err, "`y` has no value");
    assert_has(&natsem(&["sequence", "--help"]).out, "2,000,000 with --all");
}

#[test]
fn each_outcome_of_an_interleaving_can_be_replayed() {
    for rules in ["eth", "while"] {
        assert_eq!(as_json(rules, RACE, &["--all"])["outcomes"], json!([{"x": "1"}, {"x": "3"}, {"x": "4"}]));
    }
    for rules in RULE_SETS {
        let all = as_json(rules, "x := 1; (x := x + 1 par x := x * 3; (skip [] x := 0))", &["--all"]);
        for (outcome, choices) in all["outcomes"].as_array().unwrap().iter().zip(all["choices"].as_array().unwrap()) {
            let replayed = as_json(
                rules,
                "x := 1; (x := x + 1 par x := x * 3; (skip [] x := 0))",
                &["--choices", choices.as_str().unwrap()],
            );
            assert_eq!(&replayed["store"], outcome);
        }
    }
    let lost_update = |rules| as_json(rules, "x := 0; (x++ par x++)", &["--all"])["outcomes"].as_array().unwrap().len();
    assert_eq!(["eth", "simpl"].map(lost_update), [1, 2]);
    let endless = as_json("eth", "x := 1 par while x = 0 do y++ end", &["--all", "--max-steps", "40000"]);
    assert!(endless["complete"] == false && endless["choices"].to_string().len() < 50_000);
    let looping = as_json("eth", "x := 1 [] while true do skip end", &["--all"]);
    assert_eq!((&looping["may_diverge"], &looping["complete"]), (&json!(true), &json!(true)));
    assert_has(&sequence("eth", RACE, &[]).err, "one of several sequences");
}

#[test]
fn each_semantics_refuses_what_only_the_other_has() {
    for call in
        [&["run"][..], &["tree"], &["trace"], &["equiv", "-e", "skip"], &["hoare", "--pre", "true", "--post", "true"]]
    {
        let ran = natsem(&[call, &["-e", RACE]].concat());
        assert_eq!((ran.code, ran.err.matches("error:").count()), (2, 1));
        assert_has(&ran.err, "no such rule can interleave");
    }
    assert_has(&sequence("examples/rules/swap.rules", "swap x, y", &[]).err, "has no small-step rules");
    assert_eq!(natsem(&["-e", "par := 1; restore := par"]).out, "{par ↦ 1, restore ↦ 1}\n");
}

#[test]
fn a_rule_file_adds_and_replaces_small_steps() {
    let steps = as_json("examples/rules/one-step-loop.rules", "while x < 2 do x++ od", &[])["steps"].clone();
    assert_eq!(steps, 5);
    let atomic = "syntax atomic S end\nsmall-step\n⟨S, σ⟩ →* σ'\n--- atomic\n⟨atomic S end, σ⟩ → σ'";
    let folder = Folder::with(&[("a.rules", atomic)]);
    let all = folder.natsem(&[
        "sequence",
        "--rules",
        "a.rules",
        "--all",
        "--json",
        "-e",
        "x := 0; (atomic x++ end par atomic x++ end)",
    ]);
    assert_eq!(all.json()["outcomes"], json!([{"x": "2"}]));
    let wrong = [
        ("small-step\n--- r\n⟨skip, σ⟩ ⇓ σ", "a rule's conclusion is one step"),
        ("--- r\n⟨skip, σ⟩ → ⟨skip, σ⟩", "go below a line `small-step`"),
        ("small-step\n--- r\n⟨skip, σ⟩ → ⟨S, σ⟩", "`S` comes from nowhere"),
        ("small-step\n--- r\n⟨x := a, σ⟩ → ⟨a, σ⟩", "a statement belongs here"),
        ("small-step\n⟨S1, σ⟩ →* ⟨S, σ⟩\n--- r\n⟨S1; S2, σ⟩ → σ", "goes on to its end"),
        ("small-step\nfinal nothing", "`skip` or `store`"),
    ];
    for (text, expected) in wrong {
        assert_has(&Folder::with(&[("a.rules", text)]).natsem(&["--rules", "a.rules", "-e", "skip"]).err, expected);
    }
    let endless = "small-step\n⟨skip, σ⟩ → σ'\n--- r\n⟨skip, σ⟩ → σ'";
    assert_eq!(Folder::with(&[("a.rules", endless)]).natsem(&["sequence", "--rules", "a.rules", "-e", "skip"]).code, 3);
}

#[test]
fn a_course_copied_into_a_file_takes_the_same_steps() {
    let program = "x := 2; let y = -x in (while not (x = 0) or false do x-- od par z := y)";
    for rules in RULE_SETS {
        let folder = Folder::with(&[("copy.rules", &natsem(&["rules", rules, "--format", "rules"]).out)]);
        assert_eq!(
            folder.natsem(&["sequence", "--rules", "copy.rules", "-e", program]).out,
            sequence(rules, program, &[]).out
        );
        let drawn = natsem(&["rules", rules, "--small-step"]).out;
        assert!(drawn.contains("par-left:") && drawn.lines().all(|line| line.chars().count() <= 80), "{drawn}");
    }
}

#[test]
fn long_programs_and_large_stores_are_named() {
    let program: String = (0..300).map(|number| format!("variable{number} := {number};\n")).collect();
    for rules in RULE_SETS {
        let text = sequence(rules, &program, &["--width", "60"]).out;
        assert!(text.lines().all(|line| line.chars().count() <= 60) && text.len() < 150_000, "{text}");
        assert_eq!(marks(&sequence(rules, &program, &["--format", "outline"]).out, &[]), "correct");
    }
    let later = sequence("eth", "x := 1; x := 2; x := 3", &["--from", "3"]).out;
    assert_eq!(later, "   ⟨x := 3, {x ↦ 2}⟩\n→₁ {x ↦ 3}  by Ass_SOS\n");
}

#[test]
fn the_prompt_shows_the_sequence_of_the_last_program() {
    let whole = sequence("eth", "x := 1; y := x", &[]).out;
    assert_has(&repl(":rules eth\nx := 1; y := x\n:sequence").out, &whole);
    assert_has(&repl(":rules eth\n:step x := 1; y := x\n:step\n:sequence").out, &whole);
    assert_has(&repl(&format!(":rules eth\n{RACE}\n:sequence")).out, "Par2_SOS");
    assert_has(&repl(":sequence").err, "no run yet");
}

#[cfg(unix)]
#[test]
fn enter_gives_one_more_step_and_a_long_sequence_folds() {
    let mut terminal = crate::pty::Terminal::natsem(&["--rules", "eth"]);
    terminal.enter("while x < 100 do x++ end");
    terminal.wait_for("{x ↦ 100}");
    terminal.enter(":sequence 1");
    terminal.wait_for("Enter gives one more step.");
    terminal.enter("");
    terminal.wait_for("by IfT_SOS");
    terminal.enter(":sequence");
    terminal.wait_for("One arrow folds steps 25 to 295.");
}

#[test]
fn a_written_sequence_has_its_mistake_on_the_first_line_that_does_not_follow() {
    let example = std::fs::read_to_string(format!("{ROOT}/examples/derivations/sequence.tree")).unwrap();
    let wrong_variable =
        "// rules: while\n(z := x; x := y, {x ↦ 5, y ↦ 7})\n⇒ (x := y, {x ↦ 5, y ↦ 5})\n⇒ {x ↦ 5, y ↦ 5}";
    assert_eq!([marks(wrong_variable, &[]), marks(&example, &[])], ["incorrect 3:store", "incorrect 6:phrase"]);
    let early_body = example.replace("else skip, {n ↦ 1})", "else skip, {n ↦ 0})").replace("⇒ (W, {n ↦ 0})\n⇒³", "⇒²");
    assert_eq!(marks(&early_body, &[]), "incorrect 5:store");
    let reports = [wrong_variable, &early_body, &example].map(|text| piped(&["check", "-"], text).err);
    expect![[r#"
        mistake: this does not follow: one step leads by comp2_sos and ass_sos to `(x := y, {x ↦ 5, y ↦ 7, z ↦ 5})`, where `y` is 7, not 5; `z` is 5, not 0
           ╭─[ <stdin>:3:12 ]
           │
         3 │ ⇒ (x := y, {x ↦ 5, y ↦ 5})
           │            ┬─────────────
           │            ╰─────────────── here
        ───╯

        mistake: this does not follow: one step leads by while_sos to `(if 0 < n then (n := n - 1; W) else skip, {n ↦ 1})`, where `n` is 1, not 0
           ╭─[ <stdin>:5:45 ]
           │
         5 │ ⇒ (if 0 < n then (n := n - 1; W) else skip, {n ↦ 0})  by while
           │                                             ┬──────
           │                                             ╰──────── here
        ───╯

        mistake: this takes 2 steps, not 1: one step leads by if_tt_sos to `(n := n - 1; W, {n ↦ 1})`
           ╭─[ <stdin>:6:1 ]
           │
         6 │ ⇒ (W, {n ↦ 0})
           │ ┬─────────────
           │ ╰─────────────── here
        ───╯
    "#]].assert_eq(&reports.join("\n"));
    expect![[r#"
            (W, {n ↦ 1})
          ⇒ (if 0 < n then (n := n - 1; W) else skip, {n ↦ 1})  by while
        ✗ ⇒ (W, {n ↦ 0})
          ⇒³ {n ↦ 0}

        W = while 0 < n do n := n - 1 od
        ✗ Line 6: this takes 2 steps, not 1: one step leads by if_tt_sos to (n := n - 1;
          W, {n ↦ 1}).
    "#]]
    .assert_eq(&piped(&["check", "-", "--format", "text"], &example).out);
}

#[test]
fn sequences_are_read_as_people_write_them() {
    let cases = [
        ("eth", "<x := 1; y := 2, s> ->1 <y := 2, s[x -> 1]> ->1 s[x -> 1][y -> 2]", "correct"),
        ("eth", "⟨x := 1; skip; skip, {}⟩\n→₁* ⟨skip, {x ↦ 1}⟩\n→₁ {x ↦ 1} [skip]", "correct"),
        ("eth", "⟨x := 1; skip; skip, {}⟩\n=>^3 {x ↦ 1}", "correct"),
        ("eth", "⟨x := 1; skip; skip, {}⟩\n=>^2 {x ↦ 1}", "incorrect 2:phrase"),
        ("eth", "⟨x := 1; skip, {}⟩\n→ ⟨skip, {x ↦ 1}⟩\n   by Seq2, Ass\n→ {x ↦ 1}", "incorrect 2:rule"),
        ("eth", "⟨x := 1; skip, {}⟩\n→ ⟨skip, {x ↦ 1}⟩", "incomplete"),
        ("eth", "⟨x := 1; skip; skip, {}⟩\n...\n→ {x ↦ 1}", "incomplete"),
        ("eth", "⟨skip, {}⟩\n→ {}\n→ {}", "incorrect 3:rule"),
        ("eth", "⟨while true do x++ end, {}⟩\n→* {}", "incorrect 2:phrase"),
        ("eth", "⟨var x := 1 in skip end, {}⟩\n→ ⟨skip; restore(x, 0), {x ↦ 1}⟩\n→² {}", "correct"),
        ("eth", "⟨x := 1 par x := (2 + 0), {}⟩\n→ ⟨x := 1, {x ↦ 2}⟩ (Par4)\n→ {x ↦ 1}", "correct"),
        ("sf", "C = X := 1 + 1\nC / empty_st\n--> X := 2 / empty_st\n--> skip / (X !-> 2)", "correct"),
        ("eth", "⟨skip, {}⟩\n→ nonsense here\nand more", "error"),
        ("eth", "→ {}", "error"),
        ("eth", "<x := 1, {}>\n=>* <x := 1, {}>", "incomplete"),
        ("eth", "<while true do skip end, {}>\n=>* <while true do skip end, {}>", "correct"),
        ("eth", "<x := 1, {}>\n=> ...", "incomplete"),
        ("eth", "<x := 1; skip, {}> ->1 {x -> 1}", "incorrect 1:phrase"),
        ("eth", "<if x > 0 then abort end, {}>\n=> <skip, {}> by IfF if B[[x > 0]]σ = ff\n=> {}", "correct"),
        ("eth", "<if x > 0 then abort end, {}>\n=> <skip, {}> since x > 0\n=> {}", "incorrect 2:condition"),
        (
            "sf",
            "skip; if true then skip else skip / {}\n--> if true then skip else skip / {}\n  by CS_SeqFinish if 1 = 2",
            "incorrect 2:condition",
        ),
        ("sf", "let x = 1 in skip / {}\n-->* skip / {}", "correct"),
        ("simpl", "(x := y, {})\n--> stuck", "correct"),
    ];
    for (rules, text, expected) in cases {
        assert_eq!(
            marks(text, &["--rules", rules]),
            expected,
            "{text}\n{}",
            piped(&["check", "-", "--rules", rules], text).err
        );
    }
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn small_steps_end_where_big_steps_do(
        model in prop_oneof![2 => programs::program(1), 1 => programs::program_with_additions()], store in model::store(),
    ) {
        let (text, store) = (model.to_string(), store_text(&store));
        for (rules, name) in model::RULE_SETS.into_iter().map(|rules| (rules, rules.to_string())) {
            let mut settings = settings(rules);
            settings.input = (0..12).map(Into::into).collect();
            let big = Program::parse(&text).unwrap().run(&store.parse().unwrap(), &settings).unwrap();
            if !matches!(big.status, Status::Done | Status::Stuck) || big.steps > 600 {
                continue;
            }
            let options = ["--store", &store, "--input", "0 1 2 3 4 5 6 7 8 9 10 11", "--all", "--json", "--max-steps", "20000"];
            let [big, small] = ["run", "sequence"].map(|command| piped(&[&[command, "--rules", &name, "-"], &options[..]].concat(), &text).json());
            // There, only small steps leave out an operand that cannot matter.
            let may_pass_a_fault = name == "sf" && big["may_get_stuck"] == true;
            if big["complete"] == true && small["complete"] == true && !may_pass_a_fault {
                let ends = |all: &Value| {
                    let pairs = all["outcomes"].as_array().unwrap().iter().zip(all["output"].as_array().unwrap());
                    pairs.map(|pair| format!("{pair:?}")).collect::<std::collections::BTreeSet<_>>()
                };
                prop_assert_eq!((ends(&small), &small["may_get_stuck"]), (ends(&big), &big["may_get_stuck"]), "{}", name);
            }
            let outline = sequence(&name, &text, &[&options[..4], &["--format", "outline", "--max-steps", "300"]].concat());
            let may_read_in_a_call = outline.out.lines().any(|line| line.starts_with("procedure") && line.contains("read "));
            if outline.code == 0 && !may_read_in_a_call {
                prop_assert_eq!(marks(&outline.out, &[]), "correct", "{}", outline.out);
            }
        }
    }
}
