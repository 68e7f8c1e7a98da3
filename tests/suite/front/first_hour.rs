//! A new user at a terminal: mistakes, exercises as they are set, and stepping a loop.

use expect_test::expect;

use crate::pty::Terminal;
use crate::support::{BINARY, assert_has};

const EXERCISE: &str = "(if x > 5 then y := 2 + 3 else y := 3 + 4 fi, {x -> 7}) ⇓ ?";

fn in_a_folder() -> (Terminal, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("p.imp"), "w := 1;\ny := z + w").unwrap();
    (Terminal::start(&[BINARY], 200, |command| command.cwd(folder.path())), folder)
}

#[test]
fn a_mistake_returns_to_the_prompt_and_runs_again_once_it_is_mended() {
    let entries = ["w := 1; y := z + w", "(y := z + w, {w -> 1}) ⇓ ?", ":load p.imp"];
    for (entry, again) in entries.into_iter().flat_map(|entry| [(entry, ":continue"), (entry, ":reload")]) {
        let (mut terminal, _folder) = in_a_folder();
        assert_has(&terminal.answer(&[entry]), "`z := 0`; `:continue`");
        assert_eq!(terminal.prompt().unwrap(), "natsem> ");
        assert_has(&terminal.answer(&[":tree"]), "✗ (z, ");
        assert_has(&terminal.answer(&[":where"]), "(z, {w ↦ 1}) ⇓ ?");
        assert_eq!(terminal.answer(&["z := 3"]), "{z ↦ 3}");
        assert!(terminal.answer(&[again]).starts_with("{w ↦ 1, y ↦ 4, z ↦ 3}"), "{}", terminal.screen());
        assert!(!terminal.answer(&[":tree"]).contains(['†', '✗']));
    }
}

#[test]
fn a_stuck_entry_can_be_stepped_and_an_edited_tree_is_no_derivation() {
    let (mut terminal, folder) = in_a_folder();
    terminal.answer(&["w := v + 1", ":back"]);
    assert_eq!(terminal.prompt().unwrap(), "step 2> ");
    assert!(!terminal.answer(&["v := 3", ":continue", ":tree"]).contains(['†', '✗', '?']));
    assert_eq!(
        terminal.answer(&[":load p.imp z=1", "a := b", "b := 2", ":reload"]),
        "{a ↦ 2, b ↦ 2, w ↦ 1, y ↦ 2, z ↦ 1}"
    );
    assert_eq!(terminal.answer(&["{}"]), "{}");
    assert_has(&terminal.answer(&[":step y := z + 1", ":continue"]), "`:goto 1`, then `z := 0`");
    assert_has(&terminal.answer(&["z := 3", ":continue", ":export t.txt"]), "this tree is not a derivation");
    assert_has(&std::fs::read_to_string(folder.path().join("t.txt")).unwrap(), "not a derivation");
    assert!(!terminal.answer(&[":goto 1", "z := 3", ":continue", ":export t.txt"]).contains("not a derivation"));
    assert_has(&terminal.answer(&["v := u", "u := 1", ":step"]), "#1 (v := u, {u ↦ 1, ");
    assert_has(&terminal.answer(&[":a"]), "dropped the paused run");
}

#[test]
fn each_answer_names_the_next_step_from_an_exercise_to_a_pdf() {
    let (mut terminal, _folder) = in_a_folder();
    let (first_line, second_line) = EXERCISE.split_at(EXERCISE.find('{').unwrap());
    assert_has(&terminal.answer(&[first_line, second_line]), "{x ↦ 7, y ↦ 5}\n`:tree` draws");
    assert_has(&terminal.answer(&[":tree"]), "`:export tree.tex`");
    assert_has(&terminal.answer(&[":export tree.pdf"]), "`:export tree.tex`");
    assert_has(&terminal.answer(&[":export tree.tex"]), "`pdflatex tree.tex` makes a PDF");
    assert_eq!(terminal.answer(&["{x -> 1}"]), "{x ↦ 1}");
    assert_has(&terminal.answer(&[":load p.imp {z -> 2}", "z := 5", ":reload"]), "you typed since for `z`");
    assert_eq!(terminal.answer(&[":reload {z -> 5}"]), "{w ↦ 1, y ↦ 6, z ↦ 5}");
}

#[test]
fn an_export_asks_before_it_replaces_a_file_of_the_users() {
    let (mut terminal, folder) = in_a_folder();
    let file = folder.path().join("homework.tex");
    terminal.enter("skip");
    for (answer, is_replaced) in [("\r", false), ("\x03", false), ("y\r", true), ("n\r", false)] {
        std::fs::write(&file, "mine").unwrap();
        terminal.enter(":export homework.tex");
        terminal.wait_until(|terminal| terminal.screen().ends_with("homework.tex exists. Replace it? [y/N]"));
        terminal.send(answer);
        terminal.wait_for_prompt("natsem> ");
        assert_eq!(std::fs::read_to_string(&file).unwrap() != "mine", is_replaced);
        if is_replaced {
            assert_has(&terminal.answer(&[":export homework.tex"]), "wrote homework.tex");
        }
    }
}

#[test]
fn a_loop_is_stepped_as_it_is_read() {
    let mut terminal = Terminal::start(&[BINARY, "debug", "examples/factorial.imp"], 60, |_| {});
    terminal.answer(&[":advance", ":advance 3", "", ":break 5", ":continue 2", ":reverse 3", ":delete", ":advance 99"]);
    expect![[r#"
        #1  (n := 5; r := 1; while 0 < n do r := r * n; n := n - 1 od, {}) ⇓ ?
        `:step` applies one rule; `:advance` goes to the next assignment, test or call.
        step 1> :advance
         ▶ 2 │ n := 5;
        #2    (n := 5, {}) ⇓ ?
        step 2> :advance 3
          n ↦ 5
         ▶ 3 │ r := 1;
          r ↦ 1
         ▶ 4 │ while 0 < n do
          0 < n is true
         ▶ 5 │   r := r * n;
        #12     (r := r * n, {n ↦ 5, r ↦ 1}) ⇓ ?
        step 12>
          r ↦ 5 (was 1)
         ▶ 6 │   n := n - 1
          n ↦ 4 (was 5)
         ▶ 4 │ while 0 < n do
          0 < n is true
         ▶ 5 │   r := r * n;
        #25     (r := r * n, {n ↦ 4, r ↦ 5}) ⇓ ?
        step 25> :break 5
        breakpoint 1: line 5 of examples/factorial.imp
        step 25> :continue 2
        breakpoint 1: line 5 of examples/factorial.imp
        #51     (r := r * n, {n ↦ 2, r ↦ 60}) ⇓ ?
        step 51> :reverse 3
        breakpoint 1: line 5 of examples/factorial.imp
        #12     (r := r * n, {n ↦ 5, r ↦ 1}) ⇓ ?
        step 12> :delete
        deleted all 1
        step 12> :advance 99
          n ↦ 0 (was 5), r ↦ 120 (was 1)
        {n ↦ 0, r ↦ 120}
        natsem>"#]]
    .assert_eq(terminal.screen().split_once('\n').unwrap().1);
}

#[test]
fn siblings_line_up_whatever_their_step_numbers() {
    let program = format!("x := 0{}", " + (1 + 1)".repeat(3)) + "; while x < 200 do x := x + 1 od";
    let mut terminal = Terminal::start(&[BINARY, "trace", "-e", &program], 4_000, |_| {});
    terminal.finish();
    let screen = terminal.screen();
    let mut columns: Vec<usize> = screen.lines().filter_map(|line| line.find("(x < 200, ")).collect();
    assert!(columns.len() > 300 && screen.contains("#1000 "));
    columns.dedup();
    assert_eq!(columns.len(), 1);
}

#[test]
fn a_warning_comes_before_its_run() {
    let mut terminal = Terminal::natsem(&["--store", "x=0"]);
    terminal.enter("while x < x + 1 do x := x + 1; skip");
    terminal.wait_for("write `od` where the body ends");
    assert!(terminal.prompt().is_none());
}

#[test]
fn an_open_conditional_waits_for_its_else() {
    let mut terminal = Terminal::natsem(&["--store", "x=0"]);
    assert_eq!(terminal.answer(&["if x > 0 then y := 1", "else y := 2", ""]), "{x ↦ 0, y ↦ 2}");
    assert_eq!(terminal.answer(&["if x = 0 then y := 3", ""]), "{x ↦ 0, y ↦ 3}");
    assert_eq!(terminal.answer(&["if x = 0 then y := 4", "y * 10"]), "{x ↦ 0, y ↦ 4}\n40");
    assert_eq!(terminal.answer(&["if x > 0 then y := 1 else y := 5"]), "{x ↦ 0, y ↦ 5}");
    assert_has(
        &terminal.answer(&["x = x + 1"]),
        "false\nnote: on its own, `=` compares; to assign, write `x := x + 1`",
    );
}

#[test]
fn help_fits_the_screen_and_needs_no_colon() {
    let mut terminal = Terminal::natsem(&[]);
    let help = terminal.answer(&["help"]);
    assert_has(&terminal.screen(), "natsem> help\n");
    let first: Vec<&str> = help.lines().take(4).map(|line| line.split_whitespace().next().unwrap()).collect();
    assert_eq!(first, [":load", ":step", ":store", ":tree"]);
    assert_has(&terminal.answer(&[":help all"]), ":watch");
    assert_eq!(terminal.answer(&["help := 3; quit := 4", "help", "quit"]), "4");
    terminal.enter("exit");
    assert_eq!(terminal.finish(), 0);
}

#[test]
fn every_example_of_the_syntax_runs() {
    let mut terminal = Terminal::natsem(&["--store", "x=1, y=2, n=3", "--input", "4"]);
    let help = terminal.answer(&[":help syntax"]);
    let examples: Vec<&str> = help.lines().take_while(|line| line.starts_with("  ")).map(|line| &line[17..]).collect();
    assert_eq!(examples.len(), 18);
    for example in examples {
        let answer = terminal.answer(&[example]);
        assert!(
            answer.contains(['{']) && !answer.contains("error") || answer.starts_with("defined"),
            "{example}: {answer}"
        );
    }
}
