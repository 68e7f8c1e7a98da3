//! The letters, values and keywords of a rule file.

use crate::support::{Folder, Ran, assert_has};

fn run(rules: &str, command: &str, program: &str) -> Ran {
    Folder::with(&[("my.rules", &format!("based on eth\n{rules}"))])
        .natsem(&[command, "--rules", "my.rules", "-e", program])
}

#[track_caller]
fn assert_gives(rules: &str, program: &str, store: &str) {
    let ran = run(rules, "run", program);
    assert_eq!(ran.out.trim_end(), store, "{rules}\n{}", ran.err);
}

#[test]
fn letters_of_ones_own() {
    let swap = "syntax swap v w\n--- swap\n⟨swap v w, σ⟩ → σ[v ↦ σ(w), w ↦ σ(v)]";
    assert_gives(&format!("letters v w for x\n{swap}"), "p := 1; swap p q", "{p ↦ 0, q ↦ 1}");
    assert_has(&run(swap, "run", "skip").err, "add the line `letters v w for x`");
    assert_gives("letters E for σ\nsyntax inc x\n--- inc\n⟨E, inc x⟩ ⇓ E[x ↦ E(x) + 1]", "inc k", "{k ↦ 1}");
    let twice = "letters com for S\nsyntax twice com end\n⟨com; com, σ⟩ → σ'\n--- twice\n⟨twice com end, σ⟩ → σ'";
    assert_gives(twice, "twice k := k + 1 end", "{k ↦ 2}");
    assert_has(&run("letters v for q", "run", "skip").err, "after `for` stands one of");
    assert_has(&run("letters if for x", "run", "skip").err, "no keyword");
}

#[test]
fn a_value_in_a_phrase() {
    assert_gives(
        "syntax double x\n⟨x := σ(x) * 2, σ⟩ → σ'\n--- double\n⟨double x, σ⟩ → σ'",
        "k := 4; double k",
        "{k ↦ 8}",
    );
    let step = "syntax double x\nsmall-step\n--- double\n⟨double x, σ⟩ →₁ ⟨x := σ(x) * 2, σ⟩";
    assert_has(&run(step, "sequence", "k := 4; double k").out, "k := 4 * 2");
}

#[test]
fn other_meanings_and_truth_values() {
    for (meaning, yes, no) in
        [("⟦b⟧s", "⊤", "⊥"), ("B[b]s", "T", "F"), ("⟦b⟧B(s)", "tt", "ff"), ("bval b s", "true", "false")]
    {
        let rules = format!(
            "syntax flag x when b
             --- yes if {meaning} = {yes}\n⟨flag x when b, s⟩ → s[x ↦ s x + aval 1 s]\n
             ⟨b, s⟩ ⇓ {no}\n--- no\n⟨flag x when b, s⟩ → s"
        );
        assert_gives(&rules, "k := 4; flag k when k = 4; flag k when k = 4", "{k ↦ 5}");
    }
}

#[test]
fn t_and_f_are_still_free_as_names() {
    let rules = "syntax span x a1 to a2\n⟨a1, σ⟩ ⇓ F    ⟨a2, σ⟩ ⇓ T\n--- span\n⟨span x a1 to a2, σ⟩ → σ[x ↦ T - F]";
    assert_gives(rules, "span k 2 to 7", "{k ↦ 5}");
}

#[test]
fn a_keyword_that_a_lower_file_uses_otherwise() {
    let rules = "syntax PAR c1 WITH c2 END\n⟨c2; c1, σ⟩ → σ'\n--- both\n⟨PAR c1 WITH c2 END, σ⟩ → σ'";
    assert_gives(rules, "skip; PAR k := k + 1 WITH k := 5 END\nPAR skip WITH skip END", "{k ↦ 6}");
    assert_gives(rules, "k := 1\nor k := 1", "{k ↦ 1}");
}
