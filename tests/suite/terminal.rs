//! The REPL and the full-screen view on a pseudo-terminal.

use expect_test::expect;

use crate::pty::Terminal;
use crate::support::{BINARY, assert_has, natsem, path};

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const ENDLESS: &str = "x := 0; while true do x := x + 1 od";

fn at_prompt(terminal: &mut Terminal, prompt: &str) {
    terminal.wait_until(|terminal| terminal.prompt().is_some_and(|shown| shown.starts_with(prompt)));
}

#[test]
fn an_entry_goes_on_over_several_lines() {
    let mut terminal = Terminal::natsem(&["--store", "x=0"]);
    ["while x < 3 do", "\tx := x + 1", "od"].into_iter().for_each(|line| terminal.enter(line));
    terminal.wait_for("natsem> while x < 3 do\n   ...>     x := x + 1\n   ...> od\n{x ↦ 3}\nnatsem>");
    terminal.send(CTRL_D);
    assert_eq!(terminal.finish(), 0);
}

#[test]
fn a_paste_holds_programs_and_commands() {
    let mut terminal = Terminal::natsem(&[]);
    terminal.enter("\x1b[200~n := 3; s := 0\r\rwhile 0 < n do\r\ts := s + n\r\r\tn := n - 1\r:store s\rs := s + 1\rs * 100\x1b[201~");
    terminal.wait_for("{n ↦ 0, s ↦ 6}\n{s ↦ 6}\n{n ↦ 0, s ↦ 7}\n700\nnatsem>");
    // Without bracketed paste, it all arrives as keys typed ahead.
    terminal.send("a := 1\rb := a + 1\rb * 1000\r");
    terminal.wait_for("\n2000\n");
}

#[test]
fn tab_completes_commands_variables_and_paths() {
    let mut terminal = Terminal::natsem(&["--store", "velocity=3"]);
    terminal.enter("vel\t * 2");
    terminal.wait_for("natsem> velocity * 2\n6\n");
    terminal.enter(":loa\t examples/fact\t");
    terminal.wait_for("natsem> :load examples/factorial.imp\n{n ↦ 0, r ↦ 120, velocity ↦ 3}");
    terminal.enter(":break rule while-f\t");
    terminal.wait_for("breakpoint 1: rule while-false");
}

#[test]
fn ctrl_c_pauses_a_run_and_clears_a_line() {
    let mut terminal = Terminal::natsem(&["--store", "keep=1"]);
    terminal.enter(ENDLESS);
    terminal.wait_for("(Ctrl-C pauses)");
    terminal.send(CTRL_C);
    at_prompt(&mut terminal, "step ");
    let step =
        |terminal: &Terminal| terminal.prompt().and_then(|prompt| prompt[5..prompt.len() - 2].parse::<u64>().ok());
    let paused_at = step(&terminal).unwrap();
    assert!(paused_at > 1_000 && !terminal.screen().contains("Ctrl-C pauses"));
    terminal.enter(":step");
    terminal.wait_until(|terminal| step(terminal) == Some(paused_at + 1));
    terminal.enter(":abort");
    terminal.enter("keep := (2 +");
    at_prompt(&mut terminal, "   ...> ");
    terminal.send(&format!("3{CTRL_C}"));
    at_prompt(&mut terminal, "natsem> ");
    terminal.enter(":store");
    terminal.wait_for(":store\n{keep ↦ 1}\n");
}

#[test]
fn ctrl_c_ends_a_command_with_what_it_has() {
    let calls: [(&[&str], &str); 3] = [
        (&["run", "-e", ENDLESS], "\n{x ↦ "),
        (
            &["run", "--all", "--max-steps", "99999999999", "-e", &format!("y := 1 [] ({ENDLESS})")],
            "1 outcome so far; the search was interrupted",
        ),
        (
            &["equiv", "--max-steps", "99999999999", "-e", "skip", "-e", "while x > 0 do x := x + 1 od"],
            "The search was interrupted.",
        ),
    ];
    for (arguments, expected) in calls {
        let mut terminal = Terminal::natsem(arguments);
        terminal.wait_for("(Ctrl-C stops)");
        terminal.send(CTRL_C);
        assert_eq!(terminal.finish(), 130);
        assert_has(&terminal.screen().replace("search was\ninterrupted", "search was interrupted"), expected);
    }
}

#[test]
fn history_is_kept_between_runs() {
    let home = tempfile::tempdir().unwrap();
    let start = || Terminal::start(&[BINARY], 24, |command| command.env("HOME", home.path()));
    let mut first = start();
    ["x := (40 +", "2)", ":quit"].into_iter().for_each(|line| first.enter(line));
    assert_eq!(first.finish(), 0);
    let mut second = start();
    second.enter("\x1b[A\x1b[A");
    second.wait_for("{x ↦ 42}");
}

#[test]
fn an_unwritable_history_costs_one_warning() {
    let not_a_folder = tempfile::NamedTempFile::new().unwrap();
    let mut terminal = Terminal::start(&[BINARY], 24, |command| command.env("HOME", not_a_folder.path()));
    ["x := 1", "x := x + 1"].into_iter().for_each(|line| terminal.enter(line));
    terminal.wait_for("{x ↦ 2}");
    assert_eq!(terminal.screen().matches("warning: cannot write").count(), 1);
}

#[test]
fn typing_is_highlighted_unless_colour_is_unwanted() {
    for (no_color, is_coloured) in [("", true), ("1", false)] {
        let mut terminal = Terminal::start(&[BINARY], 24, |command| command.env("NO_COLOR", no_color));
        terminal.enter("if true then x := 1");
        terminal.wait_for("{x ↦ 1}");
        let has_colour =
            |row, column| terminal.emulator.screen().cell(row, column).unwrap().fgcolor() != vt100::Color::Default;
        assert_eq!([has_colour(1, 8), has_colour(2, 5)], [is_coloured; 2]);
    }
}

#[test]
fn long_phrases_stores_and_numbers_fit_the_terminal() {
    let mut terminal = Terminal::start(&[BINARY], 200, |_| {});
    let assignments: String = (0..30).map(|index| format!("variable{index} := 1; ")).collect();
    terminal.enter(&format!("{assignments} n := 200; r := 1; while 0 < n do r := r * n; n := n - 1 od"));
    terminal.wait_for(", …}\nnatsem>");
    let first_row = terminal.emulator.screen().cursor_position().0;
    [
        "r",
        ":back 9",
        ":step 3",
        ":where",
        ":store",
        ":why r",
        ":rule",
        ":list",
        "while r = r do while r = r do while r = r do skip; r := r * 1 od od od",
        "if r = r then r := r + r + r + r + r + r + r + r + r + r + r + (1 < 2) fi",
        ":quit",
    ]
    .into_iter()
    .for_each(|line| terminal.enter(line));
    terminal.finish();
    assert_has(&terminal.screen(), "0000 (375 digits)");
    let screen = terminal.emulator.screen();
    let mut too_wide =
        (first_row..200).filter(|&row| screen.row_wrapped(row)).map(|row| screen.contents_between(row, 0, row, 5));
    assert!(too_wide.all(|start| start == "step "), "{}", terminal.screen());
}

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
        ─ examples/factorial.imp ──────────────────────────── ─ Store ──────────────────
           1 │ // r ends as the factorial of n.               * n ↦ 3
           2 │ n := 5;                                          r ↦ 20
           3 │ r := 1;
         ▶ 4 │ while 0 < n do
           5 │   r := r * n;
        ●  6 │   n := n - 1
           7 │ od
        ─ Derivation of #20, at step 33 ────────────────────────────────────────────────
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

        s step  b back  n next  c continue  r reverse  p breakpoint  ? help  q quit"#]]
    .assert_eq(&terminal.screen());
    assert!(terminal.emulator.screen().cell(4, 7).unwrap().inverse(), "the current phrase is marked");
    terminal.resize(40, 120);
    terminal.wait_until(|terminal| terminal.screen().lines().nth(39).is_some_and(|line| line.starts_with("s step")));
    terminal.resize(8, 30);
    terminal.wait_for("The view needs");
    terminal.send("q");
    at_prompt(&mut terminal, "step 33> ");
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
    at_prompt(&mut terminal, "step ");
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
    for (program, _) in crate::limits::deep_programs() {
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
