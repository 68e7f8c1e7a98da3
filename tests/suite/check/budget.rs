//! Inputs that would take any amount of time or memory end with a row or a message, within 2 GiB.

use std::process::Command;

use serde_json::Value;

use crate::pty::{CTRL_C, Terminal};
use crate::support::{BINARY, Folder, Ran, assert_has, finish};

const RIGHT: &str = "<skip, {}> -> {}";

fn within_2_gib(folder: &Folder, arguments: &[&str]) -> Ran {
    let mut command = Command::new("sh");
    // Only Linux has this limit.
    let cap = if cfg!(target_os = "linux") { "ulimit -v 2097152 && " } else { "" };
    command.args(["-c", &format!("{cap}exec \"$0\" \"$@\""), BINARY]).args(arguments).current_dir(folder.0.path());
    command.env_remove("NATSEM_RULES");
    finish(command, "")
}

/// The row of a file that stands before a right one.
#[track_caller]
fn row(text: &str) -> Value {
    let folder = Folder::with(&[("a.tree", text), ("b.tree", RIGHT)]);
    let ran = within_2_gib(&folder, &["check", "--rules", "eth", "--json", "a.tree", "b.tree"]);
    let [row, next] = &ran.rows().collect::<Vec<_>>()[..] else { panic!("{ran:?}") };
    assert_eq!(next["status"], "correct");
    row.clone()
}

/// The line at which a file has spent so much.
#[track_caller]
fn line_of_limit(text: &str, spent: &str) -> u64 {
    let row = row(text);
    assert_eq!(row["status"], "limit", "{row}");
    assert_has(row["message"].as_str().unwrap(), spent);
    row["line"].as_u64().unwrap()
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

fn squares() -> String {
    format!("s0 = {{x -> 2}}\n{}", lines(23, |n| format!("s{} = s{n}[x -> x * x]", n + 1)))
}

#[test]
fn an_endless_leap_is_wrong_only_if_that_is_proved() {
    let factorial = |step| {
        format!("<y := 1; while not (x = 1) do y := y * x; x := {step} end, {{x -> 3}}>\n=>* {{x -> 1, y -> 6}}")
    };
    assert_eq!(row(&factorial("x - 1"))["status"], "correct");
    assert_has(row(&factorial("x + 1"))["mistakes"][0]["message"].as_str().unwrap(), "never ends");
    assert_eq!(line_of_limit(&factorial("x + 1; x := x [] x := x + 1"), "its budget"), 2);
}

#[test]
fn a_long_leap_is_correct_or_a_limit() {
    let leap = |rounds| format!("<while 0 < n do n := n - 1 end, {{n -> {rounds}}}> =>* {{n -> 0}}");
    assert_eq!(row(&leap(300_000))["skipped"], 900_002);
    assert_eq!(line_of_limit(&leap(600_000), "steps of work"), 1);
}

#[test]
fn mistakes_before_a_limit_are_kept() {
    let row = row(&format!(
        "{}<x := 1; y := x * x, s0> -> s23\n  <x := 1, s0> -> s23\n  <y := x * x, s23> -> s23",
        squares()
    ));
    assert_eq!((&row["status"], &row["line"], &row["mistakes"][0]["line"]), (&"limit".into(), &27.into(), &26.into()));
}

#[test]
fn arithmetic_in_definitions_is_counted() {
    let updates = lines(1_500, |n| format!("t{n} = s23[x -> x + {n}]"));
    assert_eq!(line_of_limit(&format!("{}{updates}{RIGHT}", squares()), "1,024 MiB"), 1_044);
    assert_eq!(line_of_limit(&format!("{}s24 = s23[x -> x * x]\n{RIGHT}", squares()), "2^24 bits"), 25);
    let doubling = lines(17, |n| format!("E{} = E{n} + E{n}", n + 1));
    let values = lines(3_000, |n| format!("s{n} = {{x -> E17 + {n}}}"));
    assert!(line_of_limit(&format!("E0 = 1 + 1\n{doubling}{values}{RIGHT}"), "steps of work") < 500);
}

#[test]
fn stores_are_counted() {
    let chain = lines(290_000, |n| format!("s{} = s{n}[v{n} -> 1]", n + 1));
    assert!(line_of_limit(&format!("s0 = {{}}\n{chain}{RIGHT}"), "1,024 MiB") < 200_000);
}

#[test]
fn long_lines_are_read_within_the_budget() {
    const LONG: usize = 100_000;
    let nested = "(".repeat(LONG) + &")".repeat(LONG);
    for long in
        ["s(".repeat(LONG), "s(".repeat(LONG) + &")".repeat(LONG), "“ ".repeat(LONG), "x ↦ ".repeat(LONG), nested]
    {
        let row = row(&format!("{RIGHT}\n  {long}"));
        assert_eq!(
            (&row["status"], &row["line"]),
            (&"error".into(), &2.into()),
            "{}",
            String::from_iter(long.chars().take(20))
        );
    }
    let updates = "[x -> 1]".repeat(20_000);
    assert_eq!(row(&format!("<skip, s{updates}> -> s[x -> 1]"))["status"], "correct");
    let later = lines(5_000, |n| format!("t{n} = {{x -> 1}}"));
    let values = lines(5_000, |n| format!("x{n} -> t{n}(x),")).replace('\n', " ");
    assert_eq!(row(&format!("s = {{{values}}}\n{later}{RIGHT}"))["status"], "correct");
}

#[test]
fn searches_end_at_a_limit() {
    let twice =
        "based on eth\nsyntax both S end\nsmall-step\n<S, s> -> s1    <S, s1> -> s2\n--- both\n<both S end, s> -> s2";
    let grow = "based on eth\nsyntax grow\n<grow [] skip, s> -> s1    <skip, s1> -> s2\n--- grow\n<grow, s> -> s2";
    let folder = Folder::with(&[("both.rules", twice), ("grow.rules", grow)]);
    let (deep, wide) =
        ("both ".repeat(60) + "x := x + 1" + &" end".repeat(60), lines(99, |n| format!("x{n} := 1 par")) + "skip");
    let sum = format!("x := 1{}", " + 1".repeat(1_499));
    let calls: [(&[&str], &str); 4] = [
        (&["sequence", "--rules", "both.rules", "-e", &deep], "the derivation of one small step is limited to 256 MiB"),
        (&["sequence", "--rules", "eth", "--all", "-e", &wide.replace('\n', " ")], "a limit stopped the search"),
        (&["equiv", "--rules", "grow.rules", "-e", "grow", "-e", "grow; y := z"], "Tried 24 stores of 289"),
        (&["sequence", "-e", &sum], "the premises of one small step are limited to 1,000 levels"),
    ];
    for (arguments, expected) in calls {
        let ran = within_2_gib(&folder, arguments);
        assert_eq!(ran.code, 3, "{ran:?}");
        assert_has(&(ran.out + &ran.err), expected);
    }
}

#[test]
fn a_rule_file_with_countless_settings_is_refused() {
    let symbol = |n: usize| {
        format!("{n:06o}")
            .bytes()
            .map(|digit| "!@$%^&~?".as_bytes()[usize::from(digit - b'0')] as char)
            .collect::<String>()
    };
    let files = [
        (lines(60_000, |n| format!("comment {}", symbol(n))), "limited to 4,000 lines beside its rules"),
        (lines(3_000, |n| format!("comment {}", symbol(n))), "limited to 64 kinds of comment"),
        ("based on eth\n".repeat(3_000), "may name courses and files 100 times"),
        (format!("based on{}", " for-inclusive".repeat(70_000)), "may name courses and files 100 times"),
    ];
    for (text, expected) in files {
        assert_has(
            &within_2_gib(&Folder::with(&[("a.rules", &text)]), &["--rules", "a.rules", "-e", "skip"]).err,
            expected,
        );
    }
}

#[test]
fn a_pipe_that_a_file_names_holds_nobody_up() {
    let folder = Folder::with(&[("a.rules", "based on pipe.rules"), ("c.tree", RIGHT)]);
    ["a", "pipe"]
        .into_iter()
        .for_each(|name| folder.write(&format!("{name}.tree"), &format!("// rules: {name}.rules\n{RIGHT}")));
    assert!(Command::new("mkfifo").arg(folder.0.path().join("pipe.rules")).status().unwrap().success());
    let ran = folder.natsem(&["check", "a.tree", "pipe.tree", "c.tree"]);
    assert_eq!(ran.out.matches("it is a pipe or a device").count(), 2, "{ran:?}");
    assert_has(&ran.out, "c.tree     correct");
}

#[test]
fn ctrl_c_gives_no_verdict() {
    // The comment earns it a budget that lasts until the key is pressed.
    let endless = format!("<while x < x + 1 do x := x + 1 end, {{}}>\n=>* {{}}\n//{}", " ".repeat(15 << 20));
    let folder = Folder::with(&[("a.tree", &endless), ("b.tree", RIGHT)]);
    for files in [&["a.tree"][..], &["b.tree", "a.tree", "b.tree"]] {
        let mut terminal = Terminal::start(&[&[BINARY, "check", "--rules", "eth"], files].concat(), 24, |command| {
            command.cwd(folder.0.path())
        });
        terminal.wait_for("(Ctrl-C stops)");
        terminal.send(CTRL_C);
        terminal.finish();
        assert_has(&terminal.screen(), "interrupted");
        assert!(
            !terminal.screen().contains("incorrect") && !terminal.screen().contains("limit"),
            "{}",
            terminal.screen()
        );
    }
}
