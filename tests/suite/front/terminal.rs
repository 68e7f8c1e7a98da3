//! The REPL on a pseudo-terminal.

use crate::pty::Terminal;
use crate::support::{BINARY, assert_has, path};

const CTRL_D: &str = "\x04";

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
        terminal.enter("if true then x := 1 fi");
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
    terminal.wait_for("variable9 ↦ 1}\nnatsem>");
    assert_eq!(terminal.screen().matches(" ↦ ").count(), 32);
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
fn results_wrap_and_what_differs_in_a_cut_store_stays() {
    let setting = "count := 10; limit := 20; maximum := 30; minimum := 40; offset := 50; position := 60";
    let choice = format!("{setting}; (total := 1 [] total := 2)");
    let (first, second) = (format!("{setting}; total := 1"), format!("{setting}; total := 2"));
    let calls: [&[&str]; 3] = [
        &["run", "--all", "-e", &choice],
        &["equiv", "-e", &first, "-e", &second],
        &["trace", "-e", &format!("{first}; total := 2")],
    ];
    for call in calls {
        let mut terminal = Terminal::start(&[&[BINARY], call].concat(), 200, |_| {});
        terminal.finish();
        ["total ↦ 1", "total ↦ 2"].iter().for_each(|binding| assert_has(&terminal.screen(), binding));
        assert!(call[0] == "trace" || !terminal.screen().contains('…'), "{}", terminal.screen());
    }
    let (mut terminal, name) = (Terminal::natsem(&[]), "n".repeat(90));
    assert_has(&terminal.answer(&[&format!("{name} := 7")]), &format!("{{{name} ↦ 7}}"));
    assert_has(&terminal.answer(&[":step skip"]), "nnn… ↦ 7}");
}

#[test]
fn with_results_sent_to_a_file_the_prompt_stays_on_the_screen() {
    let log = tempfile::NamedTempFile::new().unwrap();
    let mut terminal = Terminal::start(&["sh", "-c", "natsem > \"$0\"", path(log.path())], 24, |_| {});
    ["x := 7", ":quit"].into_iter().for_each(|line| terminal.enter(line));
    assert_eq!(terminal.finish(), 0);
    assert_eq!(std::fs::read_to_string(&log).unwrap(), "{x ↦ 7}\n");
}

#[test]
fn tab_offers_no_file_whose_name_could_drive_the_terminal() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["p\x1b[7m.imp", "plain.imp"] {
        std::fs::write(folder.path().join(name), "x := 1").unwrap();
    }
    let mut terminal = Terminal::start(&[BINARY], 24, |command| command.cwd(folder.path()));
    assert_eq!(terminal.answer(&[":load p\t"]), "{x ↦ 1}");
}

#[test]
fn help_has_colour_only_where_it_is_wanted() {
    for (words, has_style) in
        [(&["--help"][..], true), (&["--help", "--color", "never"], false), (&["run", "-h", "--color=never"], false)]
    {
        let mut terminal = Terminal::start(&[&[BINARY], words].concat(), 100, |_| {});
        terminal.finish();
        let is_bold = |row| terminal.emulator.screen().cell(row, 0).unwrap().bold();
        assert_eq!((0..100).any(is_bold), has_style, "{words:?}");
    }
}

#[test]
fn practice_takes_the_loaded_file_and_quit_ends_only_that() {
    let mut terminal = Terminal::natsem(&[]);
    terminal.enter(":load examples/conditional.imp x=7");
    terminal.enter(":practice");
    terminal.wait_for_prompt("answer> ");
    assert_has(&terminal.screen(), "This is examples/conditional.imp");
    terminal.enter("quit");
    terminal.wait_for("Stopped with");
    terminal.wait_for_prompt("natsem> ");
}
