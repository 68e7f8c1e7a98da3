//! A `judgment` line is a template: natsem prints by it, and reads back what it prints.

use super::assert_status;
use crate::support::{Folder, assert_has};

const PROGRAM: &str = "n := 2; while 0 < n do if n = 1 then s := s - n else skip fi; n := n - 1 od";
const JOINTS: [&str; 24] = [
    " changes ",
    " to ",
    " in ",
    " takes us from ",
    ", ",
    " | ",
    " / ",
    " ⊢ ",
    " ⊨ ",
    " ⇓ ",
    " → ",
    " => ",
    " ~> ",
    " : ",
    " @ ",
    " ▷ ",
    " = ",
    " ; ",
    " - ",
    " || ",
    " >> ",
    " under ",
    " ⤳ ",
    " :: ",
];
const BRACKETS: [(&str, &str); 5] = [("⟨", "⟩"), ("(", ")"), ("[", "]"), ("{", "}"), ("⟦", "⟧")];

/// The parts in some order, with joints between them and perhaps brackets around some.
fn template(mut parts: Vec<&str>, random: &mut fastrand::Rng) -> String {
    random.shuffle(&mut parts);
    let mut parts: Vec<String> = parts.into_iter().map(String::from).collect();
    if let Some(&(opener, closer)) = BRACKETS.get(random.usize(..2 * BRACKETS.len())) {
        let first = random.usize(..parts.len());
        let last = random.usize(first..parts.len());
        parts[first].insert_str(0, opener);
        parts[last] += closer;
    }
    let start = random.choice(["", "", "", "run ", "⊢ "]).unwrap();
    let joined = parts.into_iter().reduce(|before, part| before + random.choice(JOINTS).unwrap() + &part);
    format!("{start}{}", joined.unwrap())
}

/// What natsem prints by some rules is correct, and is incorrect once its last store is changed.
#[track_caller]
fn assert_reads_back(rules: &str, command: &str) {
    let folder = Folder::with(&[("my.rules", rules)]);
    let printed =
        folder.natsem(&[command, "--rules", "my.rules", "--format", "outline", "--store", "s=0", "-e", PROGRAM]);
    assert_eq!(printed.code, 0, "{rules}\n{}", printed.err);
    let text = printed.out.replace("// rules:", "//");
    assert_status(rules, &text, "correct");
    let (before, after) = text.rsplit_once("↦ -1").unwrap_or_else(|| panic!("{text}"));
    assert_status(rules, &format!("{before}↦ -7{after}"), "incorrect");
}

#[test]
fn any_big_step_is_read_back() {
    let random = &mut fastrand::Rng::with_seed(7);
    for round in 0..60 {
        let statements = template(vec!["c", "σ", "σ'"], random);
        let expressions = (round % 2 == 0).then(|| format!("judgment {}", template(vec!["a", "σ", "n"], random)));
        let base = if round % 3 == 0 { "eth" } else { "simpl" };
        assert_reads_back(
            &format!("based on {base}\njudgment {statements}\n{}", expressions.unwrap_or_default()),
            "tree",
        );
    }
}

#[test]
fn any_small_step_is_read_back() {
    let random = &mut fastrand::Rng::with_seed(7);
    for _ in 0..30 {
        let from = template(vec!["C", "σ"], random);
        let arrow = random.choice(["→", "=>", "~>", "⤳", "steps to", "|>"]).unwrap();
        if !from.contains(arrow) && !from.contains(['→', '⇓']) && !from.contains("=>") {
            let to = from.replace('C', "C'").replace('σ', "σ'");
            assert_reads_back(&format!("based on eth\nsmall-step\njudgment {from} {arrow} {to}"), "sequence");
        }
    }
}

#[test]
fn rules_goals_and_programs_are_read_by_it_and_the_built_in_spellings_too() {
    let rules = "based on eth\njudgment c changes σ to σ'\nsyntax twice c end
        c changes σ to σ'    ⟨c, σ'⟩ → σ''\n--- twice\ntwice c end changes σ to σ''";
    let goal = "twice x := x + 1 end changes {x ↦ 0} to ?";
    let tree = "twice x := x + 1 end changes {x ↦ 0} to {x ↦ 2} by twice
        x := x + 1 changes {x ↦ 0} to {x ↦ 1}
        ⟨x := x + 1, {x ↦ 1}⟩ → {x ↦ 2}";
    let folder = Folder::with(&[("my.rules", rules), ("goal.imp", goal), ("a.tree", tree)]);
    assert_has(&folder.natsem(&["check", "--rules", "my.rules", "--goal", "goal.imp", "a.tree"]).out, "all 3 nodes");
    assert_eq!(folder.natsem(&["run", "--rules", "my.rules", "goal.imp"]).out, "{x ↦ 2}\n");
    assert_has(&folder.repl(&format!(":rules my.rules\n{goal}\n")).out, "x ↦ 2");
}

#[test]
fn the_judgment_line_says_which_name_is_the_store() {
    assert_status("based on eth\njudgment ⟨m, c⟩ ⇓ m'", "P = skip\n⟨m, P⟩ ⇓ m", "correct");
    assert_status("based on simpl\njudgment ⟨m, c⟩ ⇓ m'", "⟨m[x ↦ 1], x⟩ ⇓ 1", "correct");
}

#[test]
fn a_template_that_could_not_be_read_back_is_refused() {
    for (line, why) in [
        ("c σ gives σ'", "must stand between"),
        ("# c in σ is σ'", "has a comment"),
        ("⟨c in σ gives σ'", "has no partner"),
    ] {
        let ran = Folder::with(&[("my.rules", &format!("judgment {line}"))])
            .natsem(&["run", "--rules", "my.rules", "-e", "skip"]);
        assert_eq!(ran.code, 2, "{line}");
        assert_has(&ran.err, why);
    }
}

#[test]
fn its_words_are_typeset_as_words() {
    let folder = Folder::with(&[("my.rules", "judgment c takes us from σ to σ'")]);
    for (format, words) in [("latex", "\\mbox{ takes us from }"), ("typst", "phrase(code) \"takes us from\" store")] {
        assert_has(&folder.natsem(&["tree", "--rules", "my.rules", "--format", format, "-e", "skip"]).out, words);
    }
}
