//! The full-screen view on a pseudo-terminal.

use expect_test::expect;

use crate::pty::{CTRL_C, ENDLESS, Terminal};
use crate::support::{assert_has, natsem, path};

#[test]
fn the_view_steps_both_ways_and_returns_at_the_same_step() {
    let mut terminal = Terminal::natsem(&["debug", "--view", "examples/factorial.imp"]);
    terminal.wait_for("Derivation, at step 1");
    terminal.send("jjjjpcc");
    terminal.wait_for("at step 29");
    terminal.send("sssb");
    terminal.wait_for("at step 31");
    terminal.send("r");
    terminal.wait_for("at step 29");
    terminal.send("n");
    terminal.wait_for("at step 33");
    terminal.send("?");
    terminal.wait_until(|terminal| terminal.screen().trim_end().ends_with("Any key closes this help."));
    terminal.send("x");
    terminal.wait_for("at step 33");
    terminal.wait_for("q quit");
    expect![[r#"
        ─ examples/factorial.imp ─────────────────────────────────────────── ─ Store ───
           1 │ // r ends as the factorial of n.                              * n ↦ 3
           2 │ n := 5;                                                         r ↦ 20
           3 │ r := 1;
         ▶ 4 │ while 0 < n do
           5 │   r := r * n;
        ●  6 │   n := n - 1
           7 │ od
        ─ Derivation of #20, at step 33; + unfolds ─────────────────────────────────────
        ┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄  ┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄┄
        (0 < n, m₀) ⇓ true  (r := r * n; n := n - 1, m₀) ⇓ m₁  ▶ (W, m₁) ⇓ ?
        ──────────────────────────────────────────────────────────────────── While-True
                                    (W, m₀) ⇓ ?
        W = while 0 < n do r := r * n; n := n - 1 od   m₀ = {n ↦ 4, r ↦ 5}
        m₁ = {n ↦ 3, r ↦ 20}



        ─ Rule ─────────────────────────────────────────────────────────────────────────
        (0 < n, m) ⇓ true  (C, m) ⇓ m'  (while 0 < n do C od, m') ⇓ m''
        ─────────────────────────────────────────────────────────────── While-True
                        (while 0 < n do C od, m) ⇓ m''
        C = r := r * n; n := n - 1   m = {n ↦ 3, r ↦ 20}
        s step  b back  a advance  c continue  t large tree  x rule  ? help  q quit"#]]
    .assert_eq(&terminal.screen());
    assert!(terminal.emulator.screen().cell(4, 7).unwrap().inverse(), "the current phrase is marked");
    terminal.resize(40, 120);
    terminal.wait_until(|terminal| terminal.screen().lines().nth(39).is_some_and(|line| line.starts_with("s step")));
    terminal.resize(8, 30);
    terminal.wait_for("The view needs");
    terminal.send("q");
    terminal.wait_for_prompt("step 33> ");
    assert!(!terminal.emulator.screen().alternate_screen() && !terminal.emulator.screen().hide_cursor());
}

#[test]
fn the_view_takes_a_choice_by_key() {
    let mut terminal = Terminal::natsem(&["debug", "--view", "-e", "x := 1 / 0 [] x := 7"]);
    terminal.wait_for("a choice: 1 takes the left branch, 2 the right");
    terminal.send("c");
    terminal.wait_for("division by zero; step 1 was a choice");
    terminal.send("g2c");
    terminal.wait_for("* x ↦ 7");
}

#[test]
fn a_key_interrupts_a_long_run_in_the_view() {
    let mut terminal = Terminal::natsem(&["debug", "--view", "-e", ENDLESS]);
    terminal.wait_for("q quit");
    terminal.send("c");
    terminal.wait_for("(any key pauses)");
    terminal.send(CTRL_C);
    terminal.wait_for("interrupted: paused at step");
    terminal.send("q");
    terminal.wait_for_prompt("step ");
}

#[test]
fn the_view_restores_the_terminal_when_the_process_is_told_to_end() {
    let mut terminal = Terminal::natsem(&["debug", "--view", "examples/gcd.imp"]);
    terminal.wait_for("q quit");
    terminal.signal("TERM");
    assert_ne!(terminal.finish(), 0);
    assert!(!terminal.emulator.screen().alternate_screen() && !terminal.emulator.screen().hide_cursor());
}

#[test]
fn the_view_works_on_deep_programs() {
    for (program, _) in crate::machine::limits::deep_programs() {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, program).unwrap();
        let mut terminal = Terminal::natsem(&["debug", "--view", path(file.path())]);
        terminal.wait_for("q quit");
        terminal.send("c");
        terminal.wait_for("Derivation, done in");
        terminal.send("b");
        terminal.wait_for(", at step ");
    }
}

#[test]
fn without_a_terminal_the_view_refuses() {
    for ran in [natsem(&["debug", "--view", "examples/gcd.imp"]), crate::support::repl("skip\n:view")] {
        assert_eq!(ran.code, 2);
        assert_has(&ran.err, "the full-screen view needs a terminal");
    }
}

/// The screen once the keys are handled. The help, which is opened and closed, tells when that is.
fn after(terminal: &mut Terminal, keys: &str) -> String {
    terminal.send(&format!("{keys}?"));
    terminal.wait_until(|terminal| terminal.screen().ends_with("Any key closes this help."));
    terminal.send(" ");
    terminal.wait_until(|terminal| terminal.screen().ends_with("q quit"));
    terminal.screen()
}

fn bars(screen: &str) -> usize {
    let tree = screen.split("─ Derivation").nth(1).unwrap().split("─ Rule").next().unwrap();
    tree.split_once('\n').unwrap().1.split(|c| c != '─').filter(|run| !run.is_empty()).count()
}

#[test]
fn both_examples_of_the_slides_show_whole() {
    let examples = [
        ("(if x > 5 then y := 2 + 3 else y := 3 + 4 fi, {x -> 7}) ⇓ ?", 8),
        ("(let x = 5 in (x:=x+3), {x -> 17}) ⇓ ?", 6),
    ];
    for (example, nodes) in examples {
        let mut terminal = Terminal::natsem(&["debug", "--view", "-e", example]);
        terminal.wait_for("q quit");
        for step in 1..=nodes {
            let screen = after(&mut terminal, "s");
            assert!(
                !screen.contains(['┄', '…']) && !screen.contains("scroll") && !screen.contains(" of #"),
                "{screen}"
            );
            assert!(
                screen.lines().nth(3).unwrap().starts_with("─ Derivation")
                    || screen.lines().nth(2).unwrap().starts_with("─ Derivation")
            );
            assert!(step < nodes || bars(&screen) == nodes, "{screen}");
        }
    }
}

#[test]
fn keys_enlarge_unfold_and_scroll_the_tree_and_hide_the_rule() {
    let mut terminal = Terminal::natsem(&["debug", "--view", "examples/factorial.imp"]);
    terminal.wait_for("q quit");
    let at_the_test = after(&mut terminal, "aaa");
    ["at step 7", "r ↦ 1", "─ Rule", "While-True"].iter().for_each(|part| assert_has(&at_the_test, part));
    let hidden = after(&mut terminal, "x");
    assert!(!hidden.contains("─ Rule") && !hidden.contains("While-True"), "{hidden}");
    let small = after(&mut terminal, "xc");
    let large = after(&mut terminal, "t");
    assert!(large.starts_with("─ Derivation") && bars(&large) >= bars(&small), "{large}");
    assert_has(&after(&mut terminal, "+"), "rows 1-");
    assert_has(&after(&mut terminal, "j"), "rows 2-");
    assert_has(&after(&mut terminal, &"J".repeat(30)), "{n ↦ 0, r ↦ 120}");
    assert_eq!(after(&mut terminal, "-t"), small);
}

#[test]
fn the_view_asks_for_what_is_read() {
    let mut terminal = Terminal::natsem(&["debug", "--view", "-e", "read x; print x"]);
    terminal.wait_for("at step 1");
    terminal.send("ss");
    terminal.wait_for("x? ");
    terminal.send("q\r");
    terminal.wait_for("`q` is not an integer");
    terminal.send("43\x7f2\r");
    terminal.wait_for("x ↦ 42");
    terminal.send("q");
    terminal.wait_for_prompt("step 3> ");
    terminal.enter(":continue");
    terminal.wait_for("42\n{x ↦ 42}");
}
