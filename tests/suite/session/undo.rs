//! The session's state: none of it goes stale, and `:undo` takes all of it back.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use proptest::prelude::*;

use crate::model::programs::seeded;
use crate::support::{Ran, assert_has, command, finish};

const FILES: [(&str, &str); 5] = [
    ("a.imp", "r := 1;\nwhile 0 < n do\n  r := r * n;\n  n := n - 1\nod"),
    ("b.imp", "procedure p(; v) begin v := 2 end\np(; x);\ny := x - 3 [] y := 0"),
    ("eth.imp", "// rules: eth\nx := x + 1"),
    ("library.imp", "// rules: while\nprocedure p(; v) begin v := 3 end"),
    ("wrong.imp", "x := ;"),
];

fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    FILES.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    folder
}

fn session(entries: &str) -> Ran {
    let (folder, mut call) = (folder(), command(&["--store", "n=3", "--max-steps", "500"]));
    call.current_dir(folder.path());
    finish(call, entries)
}

#[test]
fn undo_brings_back_the_file_the_rules_and_the_breakpoints() {
    assert_eq!(session(":debug a.imp\nn := 5\n:undo\n:reload").last_line(), "{n ↦ 0, r ↦ 6}");
    assert_has(&session(":rules sf\n:undo\n:debug eth.imp").out, "⟨x := x + 1");
    assert_has(&session(":load a.imp\n:load b.imp\n:undo\n:list").out, "\na.imp\n");
    assert_has(&session("x := 1\n:watch x\n:delete\n:undo\n:break\n:store").out, "watch 1: x\n{n ↦ 3, x ↦ 1}");
}

#[test]
fn a_change_of_rules_keeps_the_run_and_the_store_in_step() {
    let ran = session(":step x := 1; y := x + 1\n:goto 4\nx := 100\n:continue\n:rules eth\n:store y\n:why y");
    assert_has(&ran.out, "{y ↦ 2}\ny ↦ 2 was assigned");
    assert_has(&ran.err, "this drops your edit `x := 100`");
    let ran = session(":debug a.imp\n:step\n:load library.imp\n:continue");
    assert_has(&ran.err, "the paused run starts again");
    assert_eq!(ran.last_line(), "{n ↦ 0, r ↦ 6}");
    assert_has(&session("x := 1\n{x -> 2}\n:why x").out, "x ↦ 2 does not come from the last run");
}

#[test]
fn every_way_of_dropping_an_edit_says_so() {
    for entries in
        [":abort", ":reset", ":debug", ":reload", ":rules sf", ":step skip", ":goto 2\nr := 7", ":continue\n:debug"]
    {
        let ran = session(&format!(":debug a.imp\n:goto 9\nn := 1\n{entries}"));
        assert_eq!(ran.err.matches("this drops your edit `n := 1` at step 9").count(), 1, "{entries}");
    }
    for entries in [":continue\nx := 1", ":step\nr := 2", ":back 3", ":undo"] {
        assert!(!session(&format!(":debug a.imp\n:goto 9\nn := 1\n{entries}")).err.contains("drops your"), "{entries}");
    }
}

#[test]
fn a_reloaded_file_has_only_the_procedures_that_it_has_now() {
    let (folder, (pipe, mut entries)) = (folder(), std::io::pipe().unwrap());
    let mut call = command(&[]);
    let mut child =
        call.current_dir(folder.path()).stdin(pipe).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    entries.write_all(b":load b.imp\n").unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    assert_eq!(lines.next().unwrap().unwrap(), "{x ↦ 2, y ↦ -1}");
    std::fs::write(folder.path().join("b.imp"), FILES[1].1.replacen("p(", "q(", 1)).unwrap();
    entries.write_all(b":reload\n").unwrap();
    drop(entries);
    assert_has(&String::from_utf8_lossy(&child.wait_with_output().unwrap().stderr), "there is no procedure `p`");
}

/// Each changes something in any state that the entries below lead to from a loaded file.
const CHANGES: [&str; 21] = [
    "x := 5",
    "n := 2",
    "{n -> 1}",
    "(y := x, {x -> 4})",
    "procedure p(; v) begin v := 9 end",
    ":load a.imp",
    ":load b.imp",
    ":load eth.imp",
    ":load library.imp",
    ":load wrong.imp",
    ":debug a.imp n=2",
    ":reload",
    ":reload {n -> 4}",
    ":step x := 1 - 2",
    ":tree x := 8",
    ":rules sf",
    ":rules simpl",
    ":watch r",
    ":display n",
    ":break rule assign",
    ":reset",
];

/// These change something only in some states, so before one comes an entry that makes sure.
const PREPARED: [(&str, &str); 5] = [
    (":watch n", ":delete"),
    (":step skip; skip", ":abort"),
    (":step x := 1 [] x := 2", ":choose 2"),
    (":step skip; skip\n:step", "x := 3"),
    (":reset\nskip", ":debug"),
];

const OTHERS: [&str; 15] = [
    ":step",
    ":advance",
    ":continue",
    ":back 2",
    "",
    ":goto 3",
    ":store",
    ":list",
    ":break",
    ":why n",
    ":where",
    ":tree",
    "p(; z)",
    ":undo",
    ":abort",
];

fn entries() -> impl Strategy<Value = String> {
    let entry = prop_oneof![prop::sample::select(&CHANGES[..]), prop::sample::select(&OTHERS[..])];
    prop::collection::vec(entry, 0..9).prop_map(|entries| entries.iter().map(|entry| format!("{entry}\n")).collect())
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn after_an_entry_and_undo_it_is_as_if_neither_had_happened(
        before in entries(),
        (preparation, entry) in prop_oneof![
            4 => prop::sample::select(&CHANGES[..]).prop_map(|entry| (":store", entry)),
            1 => prop::sample::select(&PREPARED[..]),
        ],
        later in entries(),
    ) {
        let answers = |between: &str| {
            let ran = session(&format!(
                "{}{before}{preparation}\n{between}424242\n:marker\n{later}\
                 :store\n:list\n:break\n:watch q\n:reload\n:load eth.imp\n:undo\n:undo\n:undo\n:undo\n",
                // More than `before` can take back, so that there is a file to reload.
                ":load a.imp\n".repeat(9)
            ));
            [ran.out.split_once("\n424242\n").unwrap().1, ran.err.split_once("`:marker`").unwrap().1].concat()
        };
        prop_assert_eq!(answers(&format!("{entry}\n:undo\n")), answers(""));
    }
}
