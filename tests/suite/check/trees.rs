//! `natsem check` on derivations as people write them.

use expect_test::expect;
use serde_json::{Value, json};

use crate::support::{Folder, ROOT, Ran, assert_has, natsem, piped, repl};

const LOOP: &str = "// rules: eth\nW = while 0 < n do n := n - 1 end\nσ0 = {n ↦ 0}\nσ1 = {n ↦ 1}\nσ2 = {n ↦ 2}\n";

pub fn check(text: &str, options: &[&str]) -> Ran {
    piped(&[&["check", "-"], options].concat(), text)
}

/// The status, and then each mistake's line and kind.
#[track_caller]
pub fn marks(text: &str, options: &[&str]) -> String {
    let json = check(text, &[options, &["--json"]].concat()).json();
    let mistakes = json["mistakes"].as_array().into_iter().flatten();
    let words = mistakes.map(|own| format!(" {}:{}", own["line"], own["kind"].as_str().unwrap()));
    json["status"].as_str().unwrap().to_string() + &words.collect::<String>()
}

fn example(name: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/examples/derivations/{name}.tree")).unwrap()
}

#[test]
fn the_examples_have_their_statuses() {
    let all = ["countdown", "numbered", "slip", "unfinished"].map(|name| marks(&example(name), &[]));
    assert_eq!(all, ["correct", "correct", "incorrect 8:store", "incomplete"]);
    let slip = check(&example("slip"), &["--json"]);
    let message = "this premise starts in `s0`, but the one before ends in `s1`, where `x` is 2, not 1";
    let mistakes = json!([{"line": 8, "column": 3, "kind": "store", "message": message}]);
    assert_eq!(
        slip.json(),
        json!({"version": 1, "status": "incorrect", "nodes": 3, "correct": 2, "mistakes": mistakes, "open": [], "kind": "tree", "skipped": 0, "rules": "eth"})
    );
    assert_eq!([slip.code, check(&example("unfinished"), &[]).code, check(&example("countdown"), &[]).code], [1, 1, 0]);
    assert_eq!(check(&example("unfinished"), &["--json"]).json()["open"], json!([{"line": 3, "column": 1}]));
}

#[test]
fn six_common_mistakes_are_each_reported_once() {
    let cases = [
        "(y := 2 * x, {x ↦ 3}) ⇓ {x ↦ 3, y ↦ 6}\n  (2, {x ↦ 3}) ⇓ 2\n  (x, {x ↦ 3}) ⇓ 3".to_string(),
        format!("{LOOP}⟨n := n - 1; skip, σ2⟩ → σ0\n  ⟨n := n - 1, σ2⟩ → σ0\n  ⟨skip, σ0⟩ → σ0"),
        format!("{LOOP}⟨n := 1; n := n - 1, σ2⟩ → σ1\n  ⟨n := 1, σ2⟩ → σ1\n  ⟨n := n - 1, σ2⟩ → σ1"),
        format!(
            "{LOOP}⟨W, σ2⟩ → σ0\n  B⟦0 < n⟧σ1 = tt\n  ⟨n := n - 1, σ2⟩ → σ1\n  ⟨W, σ1⟩ → σ0\n    ⟨n := n - 1, σ1⟩ → σ0\n    ⟨W, σ0⟩ → σ0"
        ),
        format!("{LOOP}⟨W, σ1⟩ → σ0\n  ⟨W, σ0⟩ → σ0\n  ⟨n := n - 1, σ1⟩ → σ0"),
        format!("{LOOP}⟨W, σ2⟩ → σ1\n  ⟨n := n - 1, σ2⟩ → σ1\n  ⟨W, σ1⟩ → σ1"),
    ];
    let kinds = cases.each_ref().map(|case| marks(case, &[]).replace("incorrect ", ""));
    assert_eq!(kinds, ["1:premises", "7:result", "8:store", "6:condition", "6:premises", "8:condition"]);
    expect![[r#"
        mistake: a node is missing: Assignment needs a premise about `2 * x`, and `2` and `x` should stand above that
           ╭─[ <stdin>:1:1 ]
           │
         1 │ (y := 2 * x, {x ↦ 3}) ⇓ {x ↦ 3, y ↦ 6}
           │ ┬─────────────────────────────────────
           │ ╰─────────────────────────────────────── here
        ───╯
        help: by Assignment, this step should read:
              (y := 2 * x, {x ↦ 3}) ⇓ ?
                (2 * x, {x ↦ 3}) ⇓ ?

        mistake: this ends in `σ0`, but Ass_NS gives `σ2[n ↦ 1]`, where `n` is 1, not 0
           ╭─[ <stdin>:7:22 ]
           │
         7 │   ⟨n := n - 1, σ2⟩ → σ0
           │                      ┬─
           │                      ╰─── here
        ───╯
        help: by Ass_NS, this step should read:
              ⟨n := n - 1, σ2⟩ → σ2[n ↦ 1]

        mistake: this premise starts in `σ2`, but the one before ends in `σ1`, where `n` is 1, not 2
           ╭─[ <stdin>:8:16 ]
           │
         7 │   ⟨n := 1, σ2⟩ → σ1
           │                  ┬─
           │                  ╰─── should go on from this
         8 │   ⟨n := n - 1, σ2⟩ → σ1
           │                ┬─
           │                ╰─── here
        ───╯
        help: by Seq_NS, this step should read:
              ⟨n := 1; n := n - 1, σ2⟩ → ?
                ⟨n := 1, σ2⟩ → σ1
                ⟨n := n - 1, σ1⟩ → ?

        mistake: `0 < n` is worked out in `σ1`, but WhT_NS does that in `σ2`, where `n` is 2, not 1
           ╭─[ <stdin>:6:1 ]
           │
         6 │ ⟨W, σ2⟩ → σ0
           │ ┬───────────
           │ ╰───────────── in this step
         7 │   B⟦0 < n⟧σ1 = tt
           │   ┬──────────────
           │   ╰──────────────── this condition
        ───╯
        help: by WhT_NS, this step should read:
              ⟨W, σ2⟩ → σ0
                B⟦0 < n⟧σ2 = tt
                ⟨n := n - 1, σ2⟩ → σ1
                ⟨W, σ1⟩ → σ0

        mistake: the premises are out of order: WhT_NS has `n := n - 1`, then `W`
           ╭─[ <stdin>:6:1 ]
           │
         6 │ ⟨W, σ1⟩ → σ0
           │ ┬───────────
           │ ╰───────────── here
        ───╯
        help: by WhT_NS, this step should read:
              ⟨W, σ1⟩ → σ0
                B⟦0 < n⟧σ1 = tt
                ⟨n := n - 1, σ1⟩ → σ0
                ⟨W, σ0⟩ → σ0

        mistake: WhF_NS needs `0 < n` to be ff in `σ1`, but there it is tt
           ╭─[ <stdin>:8:3 ]
           │
         8 │   ⟨W, σ1⟩ → σ1
           │   ┬───────────
           │   ╰───────────── here
        ───╯
        help: by WhT_NS, this step should read:
              ⟨W, σ1⟩ → ?
                B⟦0 < n⟧σ1 = tt
                ⟨n := n - 1, σ1⟩ → ?
                ⟨W, ?⟩ → ?
    "#]]
    .assert_eq(&cases.map(|case| check(&case, &[]).err).join("\n"));
}

#[test]
fn each_kind_of_mistake_has_its_line() {
    let guard = "(if x < 1 then skip else x := 0 fi, {x ↦ 0})";
    let test = "\n  (x < 1, {x ↦ 0}) ⇓ true\n    (x, {x ↦ 0}) ⇓ 0\n    (1, {x ↦ 0}) ⇓ 1";
    let cases = [
        (format!("{guard} ⇓ {{x ↦ 0}} by If-False{test}\n  (skip, {{x ↦ 0}}) ⇓ {{x ↦ 0}}"), "1:rule"),
        (format!("{guard} ⇓ {{x ↦ 0}}{test}\n  (x := 0, {{x ↦ 0}}) ⇓ {{x ↦ 0}}\n    (0, {{x ↦ 0}}) ⇓ 0"), "5:phrase"),
        (format!("{guard} ⇓ {{x ↦ 0}}{test}"), "1:premises"),
        (format!("{guard} ⇓ {{x ↦ 0}}{test}\n    0 < 1 = false\n  (skip, {{x ↦ 0}}) ⇓ {{x ↦ 0}}"), "2:condition"),
        ("(x, {}) ⇓ 0".into(), "1:result"),
        ("(1 / 0, {}) ⇓ 0\n (1, {}) ⇓ 1\n (0, {}) ⇓ 0".into(), "1:condition"),
        ("(abort, {}) ⇓ {}".into(), "1:rule"),
        ("(skip, {}) ⇓ {}\n (skip, {}) ⇓ {}".into(), "1:premises"),
        (format!("{LOOP}⟨W, σ0⟩ → σ0\n  0 < n"), "6:condition"),
        (format!("{LOOP}⟨W, σ0⟩ → σ0\n  ⟨0 < n, σ0⟩ ⇓ tt"), "6:condition"),
        (format!("{LOOP}⟨W, σ0⟩ → σ1\n  D1\nD1: ⟨W, σ0⟩ → σ0"), "6:result"),
        (format!("{LOOP}⟨n := 1, σ0⟩ → σ'"), "6:result"),
        ("// rules: eth\n⟨y := z, σ[x ↦ 3]⟩ → σ[x ↦ 3][y ↦ 0]".into(), "2:result"),
    ];
    for (text, expected) in cases {
        assert_eq!(marks(&text, &[]), format!("incorrect {expected}"), "{text}\n{}", check(&text, &[]).err);
    }
}

#[test]
fn what_people_write_is_read() {
    let [a, b, c] = ["⟨x := 1, s⟩ → s1", "⟨y := 2, s1⟩ → s2", "⟨skip, s2⟩ → s2"];
    let legend = "where s1 = s[x ↦ 1], s2 = s_1[y ↦ 2] = s[y ↦ 2, x ↦ 1]";
    let right = [
        format!("⟨x := 1; y := 2; skip, s⟩ → s2\n\t⟨x := 1; y := 2, s⟩ → s2\n\t\t{a}\n\t\t{b}\n\t{c}\n{legend}"),
        format!(
            "S = x := 1;\n    y := 2\n{legend}\n- ⟨S; skip, s⟩ → s₂ (seq)\n  - T\n  - {c} [SKIP]\nT:\n  ⟨S, s⟩ → s2\n    {a} by ass\n    {b}"
        ),
        format!("# Exercise 3\n```\n1. ⟨x := 1; y := 2, s⟩ → s2\n2.   {a}\n3.   {b}\n```\n{legend}"),
        format!(
            "{LOOP}⟨W, σ1⟩ → σ0 by WhT if 0 < 1\n  ⟨n := n - 1, σ1⟩ → σ1[n ↦ A⟦n - 1⟧σ1]\n    A[[n - 1]]σ1 = 1 - 1 = 0\n  ⟨W, {{}}⟩ → σ0\n    not (0 < σ0(n))"
        ),
        "⟨x := 1 [] x := 2, ∅⟩ → {x ↦ 2}\n  ⟨x := 2, ∅⟩ → {x ↦ 2}".into(),
        "⟨var x := 1 in skip end, σ⟩ → σ[x ↦ 1][x ↦ σ(x)]\n  ⟨skip, σ[x ↦ 1]⟩ → σ[x ↦ 1]".into(),
        "// rules: simpl\n(x, {x ↦ 3}) ⇓ 3\n  m(x) = 3".into(),
        "// rules: sf\nempty_st =[ X := 2 ]=> (X !-> 2) (E_Asgn)\n  empty_st |- 2 => 2".into(),
    ];
    for text in right {
        let options: &[&str] = if text.contains("rules:") { &[] } else { &["--rules", "eth"] };
        let ran = check(&text, options);
        assert_eq!((ran.code, ran.err.as_str()), (0, ""), "{text}");
    }
    let against_brackets =
        format!("⟨x := 1; (y := 2; skip), s⟩ → s2\n ⟨x := 1; y := 2, s⟩ → s2\n  {a}\n  {b}\n {c}\n{legend}");
    assert_has(&marks(&against_brackets, &["--rules", "eth"]), "incorrect 2:phrase");
}

#[test]
fn a_saved_or_pasted_file_gives_the_result_of_the_clean_one() {
    let clean = example("slip");
    let wide: Vec<u8> = "\u{feff}".encode_utf16().chain(clean.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let others = [
        clean.replace('\n', "\r\n"),
        clean.replace("  ", "\u{a0}\u{a0}"),
        clean.replace("\n  ", "\n\t"),
        clean.replace('\n', "  \n"),
    ];
    for bytes in others.map(String::into_bytes).into_iter().chain([wide]) {
        assert_has(&piped(&["check", "-"], bytes).out, "incorrect: 1 mistake, on line 8");
    }
}

#[test]
fn each_line_that_cannot_be_read_has_its_error() {
    let ran = check(
        "⟨x := , {}⟩ → {}\n  and then\n  ⟨skip, {x ↦}⟩ → {}\n  ⟨skip, {}⟩\n  ⟨W, {}⟩ → {}\n⟨skip, {}⟩ → 3",
        &["--json"],
    );
    let lines: Vec<Value> =
        ran.json()["errors"].as_array().unwrap().iter().map(|error| error["line"].clone()).collect();
    assert_eq!((ran.code, Value::from(lines)), (2, json!([1, 2, 3, 4, 5, 6])), "{}", ran.err);
    let refusals = [
        ("", "there is no judgment"),
        ("⟨skip, {}⟩ → {}\n⟨skip, {}⟩ → {}", "one root"),
        ("s = s[x ↦ 1]\n⟨skip, s⟩ → s", "`s` is defined by itself"),
        ("s = {}\ns = {x ↦ 1}\n⟨skip, s⟩ → s", "two meanings"),
        ("D: ⟨while true do skip, {}⟩ → {}\n  ⟨skip, {}⟩ → {}\n  D", "`D` is a part of itself"),
        ("⟨skip; skip, {}⟩ → {}\n  D1\n  D1", "there is no part `D1`"),
        ("x = 3\n⟨x := 1, {}⟩ → {}", "both a variable and the name of a phrase"),
        ("%PDF-1.5", "natsem marks an outline"),
    ];
    for (text, expected) in refusals {
        assert_has(&check(text, &[]).err, expected);
    }
    for format in ["text", "latex", "bussproofs", "typst", "html"] {
        let ran = check(&natsem(&["tree", "-e", "x := 1", "--format", format]).out, &[]);
        assert_eq!((ran.code, ran.err.matches("error:").count()), (2, 1));
        assert_has(&ran.err, "--format outline");
    }
}

#[test]
fn a_goal_names_and_hints_can_be_asked_for() {
    let countdown = example("countdown");
    let goals =
        ["⟨while 0 < n do n := n - 1 od, {n ↦ 1}⟩ → ?", "(while 0 < n do n := n - 1, [n := 2])", "(W, {n ↦ 1})"];
    assert_eq!(
        goals.map(|goal| marks(&countdown, &["--goal", goal])),
        ["correct", "incorrect 6:goal", "incorrect 6:goal"]
    );
    let renamed = countdown.replace("by Ass_NS", "by Zuweisung").replace("by WhF_NS", "");
    assert_eq!((marks(&renamed, &[]).as_str(), check(&renamed, &[]).err.matches("note:").count()), ("correct", 1));
    assert_eq!(marks(&renamed, &["--require-names"]), "incorrect 8:rule 12:rule");
    let hinted = check("// rules: eth\n⟨x := 6 * 7, {}⟩ → {x ↦ 41} by Skip", &["--hints", "--format", "text"]);
    assert!(
        hinted.err.contains("does not follow")
            && !["42", "Ass"].iter().any(|answer| format!("{hinted:?}").contains(answer))
    );
}

#[test]
fn several_files_give_a_row_each() {
    let folder = Folder::with(&[("a.tree", &example("countdown")), ("b.tree", &example("slip")), ("c.tree", "x")]);
    let ran = folder.natsem(&["check", "a.tree", "b.tree", "c.tree"]);
    expect![[r#"
        a.tree  correct  all 3 nodes follow their rules (a tree, by the rules it names, eth)
        b.tree  incorrect  1 mistake, on line 8; 2 of 3 nodes right (a tree, by the rules it names, eth)
        c.tree  error  there is no judgment in this file
        1 of 3 files correct; 1 incorrect and 1 with an error.
    "#]]
    .assert_eq(&ran.out);
    let rows = folder.natsem(&["check", "--json", "a.tree", "b.tree"]);
    let row =
        |line| serde_json::from_str::<Value>(line).map(|row| format!("{} {}", row["file"], row["status"])).unwrap();
    assert_eq!(rows.out.lines().map(row).collect::<Vec<_>>(), [r#""a.tree" "correct""#, r#""b.tree" "incorrect""#]);
    assert_eq!((ran.code, rows.code), (2, 1));
    assert_has(&folder.natsem(&["check", "a.tree", "--format", "outline", "-o", "a.tree"]).err, "cannot write");
    assert_has(&folder.repl(":check b.tree").out, "incorrect: 1 mistake");
}

#[test]
fn the_students_own_tree_is_typeset() {
    expect![[r#"
        ───────────────────── Ass_NS    D₁
        ⟨n := n - 1, σ₀⟩ → σ₁      ⟨W, σ₁⟩ → σ₁
        ─────────────────────────────────────── WhT_NS  if B⟦0 < n⟧σ₀ = tt
                     ⟨W, σ₀⟩ → σ₁

        W = while 0 < n do n := n - 1 end
        σ₀ = {n ↦ 1}
        σ₁ = σ₀[n ↦ 0]

        D₁:
        ──────────── WhF_NS
        ⟨W, σ₁⟩ → σ₁

        ─────────────────────  ───────────────────
        ⟨x := x + 1, s₀⟩ → s₁  ✗ ⟨y := x, s₀⟩ → s₂
        ──────────────────────────────────────────
              ⟨x := x + 1; y := x, s₀⟩ → s₂

        s₀ = {x ↦ 1}
        s₁ = {x ↦ 2}
        s₂ = {x ↦ 1, y ↦ 1}
        ✗ Line 8: this premise starts in s0, but the one before ends in s1, where x is
          2, not 1.
    "#]]
    .assert_eq(&["countdown", "slip"].map(|name| check(&example(name), &["--format", "text"]).out).join("\n"));
    assert_has(&check(&example("slip"), &["--format", "latex"]).out, "\\nsjudge{y := x}{s_0}{s_2}");
    assert_eq!(check(&example("slip"), &["--format", "json"]).json()["nodes"][2]["mistakes"], json!(["store"]));
    for name in ["countdown", "numbered", "slip", "unfinished"] {
        let [before, again] =
            [example(name), check(&example(name), &["--format", "outline"]).out].map(|text| marks(&text, &[]));
        assert_eq!(before.split(' ').next(), again.split(' ').next(), "{name}");
        let narrow = check(&example(name), &["--width", "50"]).out;
        assert!(narrow.lines().all(|line| line.chars().count() <= 50), "{narrow}");
    }
}

#[test]
fn a_users_rules_are_marked_too() {
    for (rules, program) in [
        ("for", "for i := 1 to 3 do s := i end"),
        ("havoc", "havoc x upto 2"),
        ("while-by-if", "while x < 2 do x++ end"),
    ] {
        let rules = format!("examples/rules/{rules}.rules");
        let outline = natsem(&["tree", "--rules", "eth", "--rules", &rules, "-e", program, "--format", "outline"]);
        assert_eq!((outline.code, marks(&outline.out, &[]).as_str()), (0, "correct"), "{outline:?}");
    }
    assert_has(&repl(":ch 1").err, "no run");
}

#[test]
fn depth_is_no_danger_and_size_has_its_limits() {
    let names: String =
        (1..=20_000).map(|number| format!("s{number} = s{}[x ↦ {number}]\n", number - 1)).rev().collect();
    assert_eq!(marks(&format!("{names}⟨skip, s20000⟩ → s20000"), &[]), "correct");
    let long = natsem(&["tree", "--rules", "eth", "--format", "outline", "-e", "while x < 10000 do x++ end"]).out;
    assert_eq!(check(&long, &["--json"]).json()["correct"], 20_001);
    let doubling: String = (1..40).map(|number| format!("S{number} = S{0}; S{0}\n", number - 1)).collect();
    assert_has(&check(&format!("S0 = skip\n{doubling}⟨S39, {{}}⟩ → {{}}"), &[]).err, "limited to 1,000,000 nodes");
    assert_has(&check(&"\n".repeat(600_000), &[]).err, "limited to 500,000 lines");
}
