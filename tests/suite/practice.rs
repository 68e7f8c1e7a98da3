//! `natsem practice` and `:practice`.

use expect_test::expect;

use crate::support::{Folder, RULE_SETS, assert_has, piped, repl};

const LOOP: &str = "(while 0 < n do n := n - 1 end, {n -> 1})";

fn practise(rules: &str, program: &str, answers: &str) -> String {
    let ran = piped(&["practice", "--rules", rules, "-e", program], answers);
    assert_eq!(ran.code, 0, "{ran:?}");
    ran.out + &ran.err
}

#[test]
fn a_wrong_answer_gets_its_reason_and_another_try() {
    expect![[r#"
        Derive ⟨while 0 < n do n := n - 1 end, {n ↦ 1}⟩ → ?
        `?` gives a hint, and a second `?` the answer. Ctrl-C or `:abort` stops.

        1/4 Which rule? ⟨while 0 < n do n := n - 1 end, {n ↦ 1}⟩ → ?
        No: WhF_NS needs `0 < n` to be ff in `{n ↦ 1}`, but there it is tt. Try again.
        No: that rule is for another kind of phrase than `while 0 < n do n := n - 1 end`. Try again.
        Right.

                ─────────────────────────── Ass_NS
                ▶ ⟨n := n - 1, {n ↦ 1}⟩ → ?
        ──────────────────────────────────────────── WhT_NS  if B⟦0 < n⟧{n ↦ 1} = tt
        ⟨while 0 < n do n := n - 1 end, {n ↦ 1}⟩ → ?

        2/4 What store? ⟨n := n - 1, {n ↦ 1}⟩ → ?
        No: `n := n - 1` gives `n` another value than that and leaves `m` as before. Try again.
        assign:
        ────────────────────────── Ass_NS
        ⟨x := e, σ⟩ → σ[x ↦ A⟦e⟧σ]
        Fill this rule in. Answer with the change, as in `x = 4`, or with `same`.
        Right.

        ───────────────────── Ass_NS
        ⟨n := n - 1, σ₀⟩ → σ₁  ▶ ⟨W, σ₁⟩ → ?
        ──────────────────────────────────── WhT_NS  if B⟦0 < n⟧σ₀ = tt
                    ⟨W, σ₀⟩ → ?

        W = while 0 < n do n := n - 1 end
        σ₀ = {n ↦ 1}
        σ₁ = {n ↦ 0}

        3/4 Which rule? ⟨while 0 < n do n := n - 1 end, {n ↦ 0}⟩ → ?
        while-true:
        ⟨s, σ⟩ → σ'  ⟨while b do s end, σ'⟩ → σ''
        ───────────────────────────────────────── WhT_NS  if B⟦b⟧σ = tt
               ⟨while b do s end, σ⟩ → σ''

        while-false:
        ───────────────────────── WhF_NS  if B⟦b⟧σ = ff
        ⟨while b do s end, σ⟩ → σ
        It is one of these. Whose conditions hold here?
        The answer is WhF_NS.

        ───────────────────── Ass_NS  ───────────── WhF_NS
        ⟨n := n - 1, σ₀⟩ → σ₁         ▶ ⟨W, σ₁⟩ → ?
        ─────────────────────────────────────────── WhT_NS  if B⟦0 < n⟧σ₀ = tt
                        ⟨W, σ₀⟩ → ?

        W = while 0 < n do n := n - 1 end
        σ₀ = {n ↦ 1}
        σ₁ = {n ↦ 0}

        4/4 What store? ⟨while 0 < n do n := n - 1 end, {n ↦ 0}⟩ → ?
        Right.

        ───────────────────── Ass_NS  ──────────── WhF_NS  if B⟦0 < n⟧σ₁ = ff
        ⟨n := n - 1, σ₀⟩ → σ₁         ⟨W, σ₁⟩ → σ₁
        ────────────────────────────────────────── WhT_NS  if B⟦0 < n⟧σ₀ = tt
                       ⟨W, σ₀⟩ → σ₁

        W = while 0 < n do n := n - 1 end
        σ₀ = {n ↦ 1}
        σ₁ = {n ↦ 0}

        Done. Right at the first try: 1 of 4.
          WhT_NS  0 of 1
          Ass_NS  0 of 1
          WhF_NS  1 of 2, 1 told
    "#]]
    .assert_eq(&practise("eth", LOOP, "WhF\nAss\nwhile-true\nn = 1, m = 2\n?\nn = 0\n?\n?\nsame"));
}

#[test]
fn what_was_just_answered_is_not_asked_again() {
    let all = practise(
        "simpl",
        "(if x > 5 then y := 2 + 3 else y := 3 + 4 fi; skip, {x -> 7})",
        "If-True\n7\n5\ntrue\n2\n3\n5\n{x -> 7, y -> 5}\nsame",
    );
    assert_has(&all, "Done. Right at the first try: 9 of 9.");
}

#[test]
fn either_branch_of_a_choice_is_right_unless_it_fails() {
    assert_has(&practise("eth", "x := 1 [] x := 2", "ND2\nσ[x ↦ 2]"), "2 of 2");
    assert_has(&practise("eth", "x := 1 [] abort", "ND2"), "No: ND2_NS leads to no derivation here.");
}

#[test]
fn a_seed_gives_its_program_again() {
    for (rules, seed) in RULE_SETS.into_iter().flat_map(|rules| (0..12).map(move |seed| (rules, seed.to_string()))) {
        let ran = repl(&format!(":rules {rules}\n:practice {seed}\n{}", "?\n".repeat(100)));
        let tree = ran.out.rsplit("The answer is").next().unwrap();
        assert!((5..=25).contains(&tree.split(|c| c != '─').filter(|bar| !bar.is_empty()).count()), "{tree}");
        let again = piped(&["practice", "--rules", rules, "--seed", &seed], "").out;
        assert_has(&ran.out, again.lines().nth(1).unwrap());
    }
    assert_has(&piped(&["practice", "--rules", "examples/rules/swap.rules"], "").out, "swap ");
}

#[test]
fn the_tree_can_be_exported_and_nothing_else_is_lost() {
    let folder = Folder::with(&[("practice", "x := 5")]);
    let ran = folder.repl(&format!(":rules eth\n:step y := 1\n:practice {LOOP}\nWhT\n:abort\n:undo\nn = 0\nWhF\nsame\n:export t.tree\n:check t.tree\n:continue"));
    ["Stopped with 3 questions left", "Right at the first try: 4 of 4", "correct: all 3 nodes", "\n{y ↦ 1}\n"]
        .iter()
        .for_each(|part| assert_has(&ran.out, part));
    assert_eq!(folder.natsem(&["practice"]).out, "{x ↦ 5}\n");
}

#[test]
fn a_program_without_a_derivation_is_refused() {
    let refusal = |program| piped(&["practice", "-e", program], "");
    assert_eq!([refusal("x := y").code, refusal("while true do skip").code], [1, 1]);
    assert_has(&refusal("x := 0; while x < 999 do x++ od").err, "limited to derivations of 1,000 nodes");
}

#[cfg(unix)]
#[test]
fn names_complete_and_ctrl_c_leaves_with_the_tally() {
    use crate::pty::{CTRL_C, Terminal};
    let mut terminal = Terminal::natsem(&["--rules", "eth"]);
    terminal.enter(&format!(":practice {LOOP}"));
    terminal.wait_for_prompt("answer> ");
    terminal.send("wht\t");
    terminal.wait_for("answer> WhT_NS");
    terminal.send("\r");
    terminal.wait_for("2/4 What store?");
    terminal.wait_for_prompt("answer> ");
    terminal.send(CTRL_C);
    terminal.wait_for("Right at the first try: 1 of 1.");
    terminal.wait_for_prompt("natsem> ");
}
