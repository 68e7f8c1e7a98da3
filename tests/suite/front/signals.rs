//! Ctrl-C, Ctrl-Z and a terminal that goes away.

use std::process::Command;

use crate::pty::{CTRL_C, ENDLESS, Terminal};
use crate::support::{BINARY, assert_has, path};

/// Bash ends a loop only if its command was ended by the signal, whatever the exit code.
fn in_a_shell_loop(arguments: &[&str]) -> Terminal {
    let script = "for round in 1; do natsem \"$@\"; echo the loop went on; done";
    Terminal::start(&[&["bash", "-c", script, "bash"], arguments].concat(), 24, |_| {})
}

#[test]
fn ctrl_c_pauses_a_run_and_clears_a_line() {
    let mut terminal = Terminal::natsem(&["--store", "keep=1"]);
    terminal.enter(ENDLESS);
    terminal.wait_for("(Ctrl-C pauses)");
    terminal.send(CTRL_C);
    terminal.wait_for_prompt("step ");
    let step =
        |terminal: &Terminal| terminal.prompt().and_then(|prompt| prompt[5..prompt.len() - 2].parse::<u64>().ok());
    let paused_at = step(&terminal).unwrap();
    assert!(paused_at > 1_000 && !terminal.screen().contains("Ctrl-C pauses"));
    terminal.enter(":step");
    terminal.wait_until(|terminal| step(terminal) == Some(paused_at + 1));
    terminal.enter(":abort");
    terminal.enter("keep := (2 +");
    terminal.wait_for_prompt("   ...> ");
    terminal.send(&format!("3{CTRL_C}"));
    terminal.wait_for_prompt("natsem> ");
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
            &["equiv", "--max-steps", "99999999999", "-e", "skip", "-e", "while x < x + 1 do x := x + 1 od"],
            "The search was interrupted.",
        ),
    ];
    for (arguments, expected) in calls {
        let mut terminal = in_a_shell_loop(arguments);
        terminal.wait_for("(Ctrl-C stops)");
        terminal.send(CTRL_C);
        terminal.finish();
        assert!(!terminal.screen().contains("the loop went on"));
        assert_has(&terminal.screen().replace("search was\ninterrupted", "search was interrupted"), expected);
    }
}

#[test]
fn ctrl_c_is_heard_inside_one_long_expression() {
    let products = format!("x * x{}", " - x * x + x * x".repeat(2_000));
    let mut terminal = Terminal::start(&[BINARY, "--rules", "eth"], 2_000, |_| {});
    terminal.enter(&format!("x := 3; {}", "x := x * x; ".repeat(19)));
    for (entry, prompt) in [(products.clone(), "natsem> "), (format!("skip; y := {products}"), "step 3> ")] {
        terminal.enter(&format!("\x1b[200~{entry}\x1b[201~"));
        terminal.wait_for("(Ctrl-C pauses)");
        terminal.send(CTRL_C);
        terminal.wait_for_prompt(prompt);
    }
    assert_eq!(terminal.screen().matches("interrupted:").count(), 2);
}

#[test]
fn ctrl_c_is_heard_while_a_breakpoint_is_looked_at() {
    let products = format!("x * x{} < 0", " - x * x + x * x".repeat(2_000));
    let stops = [
        ("rule if-true".to_string(), format!("if {products} then skip end")),
        (format!("if {products}"), "skip".into()),
    ];
    for (breakpoint, program) in stops {
        let mut terminal = Terminal::start(&[BINARY, "--rules", "eth"], 2_000, |_| {});
        terminal.enter(&format!("x := 3; {}", "x := x * x; ".repeat(19)));
        terminal.enter(&format!("\x1b[200~:break {breakpoint}\x1b[201~"));
        terminal.enter(&format!("\x1b[200~{program}\x1b[201~"));
        terminal.wait_for("(Ctrl-C pauses)");
        terminal.send(CTRL_C);
        terminal.wait_for_prompt("step 1> ");
    }
}

#[test]
fn an_export_to_a_named_pipe_can_be_given_up_on() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe.txt");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut terminal = Terminal::start(&[BINARY], 24, |command| command.cwd(folder.path()));
    terminal.enter("i := 0; while i < 2000 do i := i + 1 od");
    let give_up = |terminal: &mut Terminal, times| {
        terminal.wait_for("waiting for the file");
        terminal.send(CTRL_C);
        terminal
            .wait_until(|terminal| terminal.screen().matches("interrupted: pipe.txt was not written").count() == times);
    };
    terminal.enter(":export pipe.txt");
    give_up(&mut terminal, 1);
    terminal.enter(":export pipe.txt");
    let never_read = std::fs::File::open(&pipe).unwrap();
    give_up(&mut terminal, 2);
    drop(never_read);
    terminal.enter(":export pipe.txt");
    assert_has(&std::fs::read_to_string(&pipe).unwrap(), "While-False");
    terminal.wait_for("wrote pipe.txt");
}

#[test]
fn ctrl_c_stops_an_export_and_no_file_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let mut terminal = Terminal::start(&[BINARY], 24, |command| command.cwd(folder.path()));
    terminal.enter("i := 0; while i < 120000 do i := i + 1 od");
    terminal.enter(":export tree.txt");
    terminal.wait_for("drawing the tree  (Ctrl-C stops)");
    terminal.send(CTRL_C);
    terminal.wait_for("interrupted: the tree was not drawn");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 0);
}

#[test]
fn a_named_pipe_can_be_loaded_and_given_up_on() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let mut terminal = Terminal::start(&[BINARY], 24, |command| command.cwd(folder.path()));
    terminal.enter(":load pipe");
    terminal.wait_for("waiting for the file");
    terminal.send(CTRL_C);
    terminal.wait_for("interrupted: pipe was not read");
    terminal.enter(":load pipe");
    std::fs::write(&pipe, "x := 1").unwrap();
    terminal.wait_for("{x ↦ 1}");
}

#[test]
fn ctrl_c_clears_an_entry_on_a_dumb_terminal() {
    let mut terminal = Terminal::start(&[BINARY], 24, |command| command.env("TERM", "dumb"));
    terminal.send("x := (1 +\r");
    terminal.wait_for("...>");
    terminal.send(CTRL_C);
    terminal.wait_until(|terminal| terminal.screen().ends_with("\nnatsem>"));
    terminal.send("y := 2\r");
    terminal.wait_for("{y ↦ 2}");
}

#[test]
fn the_view_ends_when_its_terminal_is_gone_though_the_signal_is_ignored() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("ended");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let script = "trap '' HUP; exec 3> \"$0\"; exec natsem debug --view examples/gcd.imp";
    let mut terminal = Terminal::start(&["sh", "-c", script, path(&pipe)], 24, |_| {});
    let held_by_natsem = std::fs::File::open(&pipe).unwrap();
    terminal.wait_for("q quit");
    terminal.hang_up();
    let (sender, ended) = std::sync::mpsc::channel();
    std::thread::spawn(move || sender.send(std::io::read_to_string(held_by_natsem).is_ok()));
    assert_eq!(ended.recv_timeout(crate::pty::PATIENCE), Ok(true));
}

#[test]
fn ctrl_z_suspends_the_view() {
    let mut terminal = Terminal::start(&["bash", "--norc", "-i"], 24, |_| {});
    terminal.send("natsem debug --view examples/gcd.imp\r");
    terminal.wait_for("q quit");
    terminal.send("\x1a");
    terminal.wait_for("Stopped");
    assert!(!terminal.emulator.screen().alternate_screen());
    terminal.send("fg\r");
    terminal.wait_for("q quit");
    terminal.send("s");
    terminal.wait_for("at step 2");
}
