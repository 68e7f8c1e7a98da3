//! Each spelling of a judgment holds in all four places.

use super::{assert_status, marked};
use crate::support::{Folder, assert_has, natsem, repl};

/// `S` is the phrase, `M` the first store and `R` the result.
const SPELLINGS: [&str; 18] = [
    "⟨S, M⟩ ⇓ R",
    "⟨M, S⟩ ⇓ R",
    "<M, S> -> R",
    "(M, S) => R",
    "S, M ⇓ R",
    "⟨S, M⟩ ⇓ ⟨R⟩",
    "<S, M> => <R>",
    "⟨S, M⟩ →_A R",
    "⟨S, M⟩ →c R",
    "<S, M> ->e R",
    "⟨S, M⟩ ⇓_com R",
    "⟨S, M⟩ ⇓_{com} R",
    "⟨S, M⟩ ⇒D R",
    "S / M \\\\ R",
    "S / M ==> R",
    "M ⊢ S ⇓ R",
    "M |- S || R",
    "M =[ S ]=> R",
];

fn spelt(spelling: &str, phrase: &str, store: &str, result: &str) -> String {
    let part = |c| match c {
        'S' => phrase.to_string(),
        'M' => store.to_string(),
        'R' => result.to_string(),
        other => other.to_string(),
    };
    spelling.chars().map(part).collect()
}

#[test]
fn in_a_derivation() {
    for spelling in SPELLINGS {
        let tree = |y| {
            let lines = [
                spelt(spelling, "x := 1; y := 2", "{}", "{x ↦ 1, y ↦ 2}"),
                spelt(spelling, "x := 1", "{}", "s1"),
                spelt(spelling, "y := 2", "s1", &format!("s1[y ↦ {y}]")),
            ];
            format!("s1 = {{x ↦ 1}}\n{}", lines.join("\n  "))
        };
        assert_status("eth", &tree(2), "correct");
        assert_status("eth", &tree(3), "incorrect");
    }
}

#[test]
fn in_a_rule_file() {
    for spelling in SPELLINGS {
        let [first, second] = [("σ", "σ'"), ("σ'", "σ''")].map(|(from, to)| spelt(spelling, "c", from, to));
        let conclusion = spelt(spelling, "twice c end", "σ", "σ''");
        let rules = format!("based on eth\nsyntax twice c end\n{first}    {second}\n--- twice\n{conclusion}");
        let ran =
            Folder::with(&[("my.rules", &rules)]).natsem(&["run", "--rules", "my.rules", "-e", "twice x := x + 1 end"]);
        assert_eq!(ran.out, "{x ↦ 2}\n", "{rules}\n{}", ran.err);
    }
}

#[test]
fn in_a_goal() {
    let folder = Folder::with(&[("a.tree", "⟨x := y, {y ↦ 1}⟩ → {x ↦ 1, y ↦ 1}")]);
    for spelling in SPELLINGS {
        for (y, result, code) in [(1, "{x ↦ 1, y ↦ 1}", 0), (1, "?", 0), (2, "?", 1), (1, "{y ↦ 1}", 1)] {
            folder.write("goal.imp", &spelt(spelling, "x := y", &format!("{{y ↦ {y}}}"), result));
            let ran = folder.natsem(&["check", "--rules", "eth", "--goal", "goal.imp", "a.tree"]);
            assert_eq!(ran.code, code, "{spelling} {y} {result}\n{ran:?}");
        }
    }
}

#[test]
fn at_the_prompt_and_in_a_program() {
    for spelling in SPELLINGS {
        let input = spelt(spelling, "x := y + 1", "{y ↦ 1}", "?");
        assert_has(&repl(&format!("{input}\n")).out, "x ↦ 2");
        assert_eq!(natsem(&["run", "-e", &input]).out, "{x ↦ 2, y ↦ 1}\n", "{input}");
    }
}

#[test]
fn stores_with_and_without_brackets() {
    for line in [
        "x ← 1, [] ⇓ [x ↦ 1]",
        "⟨y := x, x ↦ 3⟩ → x ↦ 3, y ↦ 3",
        "⟨x := 3, x ↦ 0, y ↦ 1⟩ → ⟨x ↦ 3, y ↦ 1⟩ by ass",
        "⟨x ↦ 3, y := x⟩ ⇓ ⟨x ↦ 3, y ↦ 3⟩",
        "x := 1 / st \\\\ (x !-> 1 ; st)",
        "⟨σ, skip⟩ ⇓ σ",
        "m = {x ↦ 1}\nP = x := 2\n⟨m, P⟩ ⇓ {x ↦ 2}",
    ] {
        assert_status("eth", line, "correct");
    }
    assert_status("simpl", "⟨{x ↦ 1}, x + 2⟩ ⇓ ⟨3⟩\n  ⟨{x ↦ 1}, x⟩ ⇓ ⟨1⟩\n  ⟨{x ↦ 1}, 2⟩ ⇓ ⟨2⟩", "correct");
}

#[test]
fn meanings_and_truth_values() {
    let tree = |condition: &str| format!("s = {{x ↦ 3}}\n⟨while x < 1 do skip, s⟩ → s\n  {condition}");
    for meaning in [
        "⟦x < 1⟧s",
        "B[x < 1]s",
        "⟦x < 1⟧B(s)",
        "bval (x < 1) s",
        "beval s <{ x < 1 }>",
        "(s x < 1)",
        "(aeval s x < 1)",
    ] {
        for (no, yes) in [("ff", "tt"), ("⊥", "⊤"), ("F", "T")] {
            assert_status("eth", &tree(&format!("{meaning} = {no}")), "correct");
            assert_status("eth", &tree(&format!("{meaning} = {yes}")), "incorrect");
        }
    }
    for (result, status) in [("⊤", "correct"), ("T", "correct"), ("⊥", "incorrect"), ("F", "incorrect")] {
        assert_status("simpl", &format!("⟨true, σ⟩ → {result}"), status);
    }
    assert_status("eth", "T = {x ↦ 1}\n⟨x = 1, {}⟩ → T", "correct");
}

#[test]
fn a_line_that_cannot_be_read_gets_one_error_at_its_place() {
    for (derivation, place, message) in [
        ("σ1 = σ0[z ↦ 1]\nz := 1 σ0 ⇓ σ1", (2, 1), "no phrase with a store stands before this arrow"),
        ("env ⊢ ⟨skip, s⟩ → s", (1, 1), "has only a phrase, a store and a result"),
        ("⟨skip, s → s", (1, 1), "never closed"),
        ("⟨skip; skip, {}⟩\n⇒ (skip {})  by Seq1", (2, 1), "`(skip {})` is not a configuration"),
        ("⟨skip; skip, {}⟩\n⇒ ⟨skip {}⟩  by Seq1", (2, 1), "`⟨skip {}⟩` is not a configuration"),
        ("⟨skip, s⟩ → s\n  B⟦true⟧ = tt", (2, 3), "this meaning has no store"),
    ] {
        let row = marked("eth", derivation);
        assert_eq!(row["errors"].as_array().map(Vec::len), Some(1), "{row}");
        assert_eq!((&row["line"], &row["column"]), (&place.0.into(), &place.1.into()), "{row}");
        assert_has(row["message"].as_str().unwrap(), message);
    }
}
