//! What a derivation has around its judgments.

use super::{assert_status, marked};
use crate::support::{Folder, assert_has};

const LOOP: &str = "while 0 < n do n := n - 1";

fn countdown(first: &str, body: &str, again: &str) -> String {
    format!("⟨{first}, {{n ↦ 1}}⟩ → {{n ↦ 0}}\n  ⟨{body}, {{n ↦ 1}}⟩ → {{n ↦ 0}}\n  ⟨{again}, {{n ↦ 0}}⟩ → {{n ↦ 0}}\n")
}

/// The line, kind and message of each mistake.
fn mistakes(rules: &str, derivation: &str) -> Vec<(u64, String, String)> {
    let row = marked(rules, derivation);
    let text = |value: &serde_json::Value| value.as_str().unwrap().to_string();
    let all = row["mistakes"].as_array().unwrap_or_else(|| panic!("{row}"));
    all.iter()
        .map(|mistake| (mistake["line"].as_u64().unwrap(), text(&mistake["kind"]), text(&mistake["message"])))
        .collect()
}

#[test]
fn lines_above_the_work_are_passed_over() {
    let tree = countdown(LOOP, "n := n - 1", LOOP);
    for above in
        ["Name: Student One", "Exercise 2", "Exercise 2(b)", "## Answer", "Sheet 3, it's due on Friday", "Solution:"]
    {
        assert_status("eth", &format!("{above}\n\n```text\n{tree}```"), "correct");
        assert_status("eth", &format!("{above}\n⟨skip, s⟩\n⇒ s"), "correct");
    }
    assert_status("eth", &format!("{tree}Exercise 3"), "error");
}

#[test]
fn names_and_remarks_after_a_result() {
    for (remark, status) in [
        ("  Var", "correct"),
        ("\tVar", "correct"),
        ("  Num", "incorrect"),
        (" (read from the store)", "correct"),
        (",  by Var", "correct"),
        (". by Num", "incorrect"),
        ("...", "correct"),
    ] {
        assert_status("simpl", &format!("⟨x, {{x ↦ 10}}⟩ ⇓e 10{remark}"), status);
    }
}

#[test]
fn definitions() {
    let tree = countdown("W", "n := n - 1", "W");
    for definition in ["Let W =", "W ≡", "where W ="] {
        assert_status("eth", &format!("{definition} {LOOP}\n{tree}"), "correct");
        assert_status("eth", &format!("{tree}{definition} {LOOP}"), "correct");
    }
    assert_status("eth", "s1 = s0[x ↦ 1]\n   = {x ↦ 1}\ns0 = {}\n⟨x := 1, s0⟩ → s1", "correct");
}

#[test]
fn a_store_given_by_facts() {
    for facts in
        ["σ(x) = 1, σ(y) = 5", "σ(x) = 1\nσ(y) = 5", "Let σ(x) = 1 and σ(y) = 5", "σ = {x ↦ 1, y ↦ 5}\nσ(y) = 5"]
    {
        assert_status("eth", &format!("{facts}\n⟨z := x + y, σ⟩ → σ[z ↦ 6]"), "correct");
        assert_status("eth", &format!("{facts}\n⟨z := x + y, σ⟩ → σ[z ↦ 7]"), "incorrect");
    }
    // Nothing is known of its other variables.
    assert_status("eth", "σ(x) = 1\n⟨z := y, σ⟩ → σ[z ↦ 0]", "incorrect");
    assert_status("eth", "σ(x) = 1, σ(x) = 2\n⟨skip, σ⟩ → σ", "error");
    assert_status("eth", "σ = {x ↦ 1}\nσ(x) = 2\n⟨skip, σ⟩ → σ", "error");
}

#[test]
fn a_premise_may_cut_its_phrase_short() {
    for (body, again) in
        [("n := ...", "while 0 < n do ..."), ("…", "while ..."), ("n := ... - 1", "while 0 < n do ... od")]
    {
        assert_status("eth", &countdown(LOOP, body, again), "correct");
    }
    assert_status("eth", &countdown(LOOP, "m := ...", LOOP), "error");
    assert_status("eth", &countdown(LOOP, "n := ...", "while 1 < n do ..."), "error");
    assert_status("eth", &countdown("while 0 < n do ...", "n := n - 1", LOOP), "error");

    let sequence = |last| {
        format!(
            "⟨x := 1; y := 2; z := 3, s⟩ → s[x ↦ 1, y ↦ 2, z ↦ {last}]
               ⟨x := 1, s⟩ → s[x ↦ 1]
               ⟨y := 2; ..., s[x ↦ 1]⟩ → s[x ↦ 1, y ↦ 2, z ↦ {last}]
                 ⟨y := ..., s[x ↦ 1]⟩ → s[x ↦ 1, y ↦ 2]
                 ⟨..., s[x ↦ 1, y ↦ 2]⟩ → s[x ↦ 1, y ↦ 2, z ↦ {last}]"
        )
    };
    assert_status("eth", &sequence(3), "correct");
    assert_status("eth", &sequence(4), "incorrect");
    // The guard says which branch is meant.
    let branch = |x| format!("⟨if false then x := 1 else x := 2, s⟩ → s[x ↦ {x}]\n  ⟨x := ..., s⟩ → s[x ↦ {x}]");
    assert_status("eth", &branch(2), "correct");
    assert_status("eth", &branch(1), "incorrect");
}

#[test]
fn a_question_mark_is_a_gap() {
    assert_status("eth", &format!("⟨{LOOP}, {{n ↦ 1}}⟩ → {{n ↦ 0}}\n  ?"), "incomplete");
}

#[test]
fn sequences() {
    let [first, second, last] = ["⟨x := 1; y := 2, s⟩", "⟨y := 2, s[x ↦ 1]⟩", "s[x ↦ 1, y ↦ 2]"];
    for (sequence, status) in [
        (format!("{first} ⇒\n{second} ⇒\n{last}"), "correct"),
        (format!("{first} ⇒ {second} ⇒\n  {last}"), "correct"),
        (format!("{first} ⇒\n{last}"), "incorrect"),
        (format!("{first} ⇒\n{second} ⇒"), "error"),
        (format!("P = x := 1; y := 2\n⟨P, s⟩\n= {first}\n⇒ {second}\n⇒ {last}"), "correct"),
        (format!("{first}\n= {second}\n⇒ {last}"), "incorrect"),
        (format!("{first}\n⇒ ⟨y := 2, ?⟩"), "incomplete"),
        (format!("{first}\n⇒ ⟨y := 3, ?⟩"), "incorrect"),
        ("⟨s, x := 1; y := 2⟩ ⇒ ⟨s[x ↦ 1], y := 2⟩ ⇒ s[x ↦ 1, y ↦ 2]".to_string(), "correct"),
    ] {
        assert_status("eth", &sequence, status);
    }
    assert_has(&mistakes("eth", &format!("{first}\n= {second}\n⇒ {last}"))[0].2, "a step needs an arrow");
}

#[test]
fn an_equation_in_a_sequence_is_typeset_as_one() {
    let folder = Folder::with(&[("a.tree", "P = skip\n⟨P, s⟩\n= ⟨skip, s⟩\n⇒ s")]);
    assert_has(&folder.natsem(&["check", "--rules", "eth", "--format", "text", "a.tree"]).out, "\n=  ⟨skip, s⟩");
}

#[test]
fn one_space_too_many_is_one_mistake_on_its_line() {
    let tree = countdown(LOOP, "n := n - 1", LOOP).replace("\n  ⟨while", "\n   ⟨while");
    let [(line, kind, message)] = &mistakes("eth", &tree)[..] else { panic!("{tree}") };
    assert_eq!((*line, &**kind), (3, "premises"));
    assert_has(message, "one space too many");
    // A tree that is right may be indented in any way.
    assert_status(
        "eth",
        "⟨skip; skip; skip, s⟩ → s\n  ⟨skip, s⟩ → s\n  ⟨skip; skip, s⟩ → s\n   ⟨skip, s⟩ → s\n   ⟨skip, s⟩ → s",
        "correct",
    );
}

#[test]
fn premises_that_are_still_to_be_written_are_given_whole() {
    let body = "n := n - 1; first := second + third; fourth := fifth * sixth + seventh";
    let [(_, _, message)] = &mistakes("eth", &format!("⟨while 0 < n do ({body}), {{n ↦ 1}}⟩ → {{}}"))[..]
    else {
        panic!()
    };
    assert_has(message, "still to be written");
    assert_has(message, &format!("`{body}`"));
}

#[test]
fn the_cause_comes_first() {
    let tree = "⟨skip; x := 1, s⟩ → s[x ↦ 1]\n  ⟨skip, s⟩ → s\n  ⟨x := 1, s⟩ → s[x ↦ 2]";
    assert_eq!(Vec::from_iter(mistakes("eth", tree).iter().map(|mistake| mistake.0)), [3, 1]);
}

#[test]
fn the_verdict_lists_lines_in_ascending_order() {
    let folder = Folder::with(&[("a.tree", "⟨skip; x := 1, s⟩ → s[x ↦ 1]\n  ⟨skip, s⟩ → s\n  ⟨x := 1, s⟩ → s[x ↦ 2]")]);
    assert_has(&folder.natsem(&["check", "--rules", "eth", "a.tree"]).out, "2 mistakes, on lines 1 and 3;");
}

#[test]
fn a_control_character_in_a_name_is_escaped_in_json() {
    let folder = Folder::with(&[("a.tree", "⟨skip, s⟩ → s  by a\u{7f}\u{9b}2Jé")]);
    for (charset, name) in [(None, "a\\u007f\\u009b2Jé"), (Some("--ascii"), "a\\u007f\\u009b2J\\u00e9")] {
        let arguments = Vec::from_iter(["check", "--format", "json", "a.tree"].into_iter().chain(charset));
        assert_has(&folder.natsem(&arguments).out, name);
    }
}
