//! A user's rules do what they say, or natsem says why they do not.

use crate::support::{Folder, Ran, assert_has, natsem, result};

const DIVISION: &str = "<a1, s> ⇓ n1    <a2, s> ⇓ n2\n--- by-zero  if n2 = 0\n<a1 / a2, s> ⇓ 0\n
<a1, s> ⇓ n1    <a2, s> ⇓ n2\n--- divide  if n2 != 0\n<a1 / a2, s> ⇓ n1 / n2";

fn with_rules(rules: &str, arguments: &[&str]) -> Ran {
    Folder::with(&[("my.rules", rules)]).natsem(&[arguments, &["--rules", "my.rules"]].concat())
}

#[test]
fn each_conjunct_is_tested_as_soon_as_it_can_be() {
    let rules = |and: &str| {
        format!(
            "based on eth\nsyntax loop b do S end\n--- never  if B⟦b⟧σ = ff\n<loop b do S end, σ> -> σ\n
<S, σ> -> σ'\n--- once  if B⟦b⟧σ = tt{and} σ'(kk) = 1\n<loop b do S end, σ> -> σ'\n
syntax set x\n--- set  if n > 0{and} n = σ(x) + 1\n<set x, σ> -> σ[x ↦ n]"
        )
    };
    let program = "loop false do while y < y + 1 do y++ end end; loop true do set kk end";
    for and in [",", " and"] {
        let json = with_rules(&rules(and), &["run", "--json", "--max-steps", "100", "-e", program]).json();
        assert_eq!((json["store"].to_string(), json.get("choices")), (r#"{"kk":"1"}"#.into(), None), "{json}");
    }
}

#[test]
fn a_rule_for_an_expression_is_used_or_warned_of() {
    let under_eth = with_rules(DIVISION, &["--rules", "eth", "-e", "x := 7 / 0"]);
    assert_has(&under_eth.err, "warning: rule `by-zero` is never used");
    assert_has(&under_eth.err, "`expressions premises`");
    let at_the_prompt =
        Folder::with(&[("my.rules", DIVISION)]).repl(":rules my.rules\n7 / 0\n8 / 2 = 4\n:rules eth my.rules");
    assert_has(&at_the_prompt.out, "\n0\ntrue\n");
    assert_eq!(at_the_prompt.err.matches("`by-zero` is never used").count(), 1, "{at_the_prompt:?}");
    let small = "based on eth\nsmall-step\n--- zero\n<n / 0, s> -> <0, s>";
    assert_has(&with_rules(small, &["-e", "skip"]).err, "expressions take no small steps");
}

#[test]
fn a_result_that_is_never_used_gets_a_warning() {
    let twice =
        |second| format!("syntax twice S end\n<S, s> -> s1    <S, {second}> -> s2\n--- twice\n<twice S end, s> -> s2");
    let [slip, right] = ["s", "s1"].map(|second| with_rules(&twice(second), &["-e", "x := 0; twice x++ end"]));
    assert_has(&slip.err, "warning: `s1` is never used in rule `twice`");
    assert_eq!((slip.last_line(), right.last_line(), &*right.err), ("{x ↦ 1}", "{x ↦ 2}", ""));
    for course in ["simpl", "eth", "while", "sf", "sf-book", "common", "for-inclusive"] {
        assert_eq!(
            with_rules(&natsem(&["rules", course, "--format", "rules"]).out, &["-e", "skip"]).err,
            "",
            "{course}"
        );
    }
}

#[test]
fn forms_in_capitals_nest_with_built_in_statements() {
    let rules = "based on sf\nsyntax IF1 b THEN c FI\nmeans if b then c else skip\nsyntax TWICE c END\nmeans c; c";
    let programs = [
        ("IF1 true THEN IFB true THEN x := 1 ELSE x := 2 FI FI", "{x ↦ 1}"),
        ("IFB true THEN IF1 false THEN IFB true THEN x := 1 ELSE skip FI; y := 1 FI ELSE skip FI; z := 1", "{z ↦ 1}"),
        ("IF1 true THEN if true then x := 1 else x := 2 FI; y := 1", "{x ↦ 1, y ↦ 1}"),
        ("TWICE y := 2; WHILE 0 < y DO y := y - 1; x := x + 1 END END", "{x ↦ 4, y ↦ 0}"),
        ("WHILE x = 0 DO TWICE if true then x := x + 1 else skip END END END", "{x ↦ 2}"),
    ];
    for (program, expected) in programs {
        let ran = with_rules(rules, &["-e", program]);
        assert_eq!(ran.last_line(), expected, "{program}\n{}", ran.err);
    }
}

#[test]
fn slashes_in_quotes_are_text() {
    let ran = with_rules("syntax link\nmeans print \"http://x\" // a comment", &["-e", "link"]);
    assert_eq!(ran.out, "http://x\n{}\n");
    assert_eq!(with_rules("syntax nop\n--- nop\n<nop, s'> -> s' // s' stays\n", &["-e", "nop"]).code, 0);
}

#[test]
fn a_form_may_start_with_the_word_of_a_setting() {
    let rules = "based on sf\nsyntax update x\nsyntax again x\nsmall-step\n
--- up  if n = st(x) + 1\nupdate x / st --> skip / st[x ↦ n]\n
update x / st --> c / st'\n--- again\nagain x / st --> c; update x / st'";
    let ran = with_rules(rules, &["sequence", "--json", "-e", "again X"]);
    assert_eq!(ran.json()["store"]["X"], "2", "{ran:?}");
}

#[test]
fn a_rule_with_no_form_is_told_the_line_to_add() {
    for form in ["do S while b", "twice S end", "swap x y"] {
        assert_has(
            &with_rules(&format!("--- r\n<{form}, s> -> s"), &["-e", "skip"]).err,
            &format!("add `syntax {form}`"),
        );
    }
}

#[test]
fn an_outcome_of_small_steps_is_listed_once() {
    let [small, big] = ["sequence", "run"].map(|command| {
        natsem(&[command, "--all", "--json", "--input", "0", "--store", "x=0", "-e", "skip [] read x"]).json()["outcomes"].clone()
    });
    assert_eq!((small.as_array().unwrap().len(), &small), (1, &big));
}

#[test]
fn the_choice_of_rules_says_that_it_outranks_a_first_line() {
    let ran = natsem(&["--rules", "eth", "-e", "// rules: for-inclusive\nfor i := 1 to 3 do skip od"]);
    assert_has(&ran.err, "asks for for-inclusive, but you chose eth, and `--rules` outranks it");
}

#[test]
fn the_headers_of_other_courses_are_read_or_named() {
    assert_eq!(result("program\nvar k : nat;\nk := 1"), "{k ↦ 1}");
    assert_eq!(result("program := 1;\nprogram\n  := program + 1"), "{program ↦ 2}");
    let ran = natsem(&["-e", "def main with input n output r as\n  r := n"]);
    assert_has(&ran.err, "headers such as `def … with input … output … as` are not part of the language");
}
