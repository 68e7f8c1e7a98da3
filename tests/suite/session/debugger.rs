//! Breakpoints, going back, `:why` and edits.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use expect_test::expect;
use proptest::prelude::*;

use crate::model::oracle::Oracle;
use crate::model::programs::{self, VARIABLES, seeded};
use crate::model::{self, store_text};
use crate::support::{assert_has, command, path, piped, repl};

/// The step of each goal that the session paused at.
fn pauses(out: &str) -> Vec<u64> {
    let goals = out.lines().filter(|line| line.ends_with(" ?"));
    goals.map(|line| line[1..].split(' ').next().unwrap().parse().unwrap()).collect()
}

/// After the pause at step 1. The factorial's iterations start at steps 7, 20, 33, 46, 59 and 72.
fn factorial(entries: &str) -> Vec<u64> {
    pauses(&piped(&["debug", "examples/factorial.imp"], entries).out)[1..].to_vec()
}

#[test]
fn breakpoints_stop_in_both_directions() {
    assert_eq!(factorial(":break 6\n:continue\n\n\n:reverse\n\n"), [16, 29, 42, 29, 16]);
    assert_eq!(factorial(":break 4\n:continue\n\n"), [7, 20]);
    assert_eq!(factorial(":break 5 if n = 2\n:continue\n\n:reverse\n\n"), [51, 51, 1]);
    assert_eq!(factorial(":break if r > 10\n:continue\n\n:reverse"), [29, 29]);
    assert_eq!(factorial(":break rule while-false\n:continue\n\n:reverse"), [72, 72]);
    assert_eq!(factorial(":break rule arith\n:continue\n\n:reverse"), [13, 17, 13]);
    assert_eq!(factorial(":break 6\n:delete 1\n:continue"), [0; 0]);
    assert_eq!(factorial(":break 6\n:load examples/scopes.imp\n:load examples/../examples/factorial.imp"), [16]);
    let calls = piped(
        &["debug", "examples/fibonacci.imp"],
        ":break fib\n:continue\n:store n\n:continue\n:store n\n:reverse\nn",
    );
    assert_eq!((pauses(&calls.out), calls.last_line()), (vec![1, 2, 5, 2], "10"));
}

#[test]
fn a_watch_stops_after_a_change_and_in_reverse_before_it() {
    let ran = piped(
        &["debug", "examples/factorial.imp"],
        ":goto 20\n:watch r\n:display r * n\n:continue\n:reverse\n:delete\n:continue\n:watch n\n:reverse",
    );
    assert_eq!(pauses(&ran.out), [1, 20, 29, 25, 68]);
    assert_has(&ran.out, "watch 1: r went from 5 to 20 at #25, line 5");
    assert_has(&ran.out, "watch 1: r is about to go from 5 to 20 at #25, line 5");
    assert_has(&ran.out, "display 2: r * n = 80");
    assert_has(&ran.out, "watch 3: n is about to go from 1 to 0");
}

#[test]
fn a_breakpoint_that_cannot_work_says_why() {
    let said = |entries| piped(&["debug", "examples/factorial.imp"], entries).err;
    assert_has(
        &said(":break 7"),
        "no statement starts on line 7 of examples/factorial.imp\nhelp: the nearest statement is on line 6",
    );
    assert_has(&said(":break 70"), "has only 7 lines");
    assert_has(&said(":break if n"), "a number stands where a truth value belongs");
    assert_has(&said(":break if nn > 1"), "nothing in this program gives `nn` a value");
    assert_has(&said(":break 2 if r > 0\n:reload"), "cannot be evaluated here (no rule applies: `r` has no value)");
    assert_has(
        &said(":break if 6 / (n - 3) = 9\n:continue"),
        "cannot be evaluated here (no rule applies: division by zero)",
    );
    assert_has(&said(":break rule while-flase"), "did you mean `");
    assert_has(&said(":break fac"), "there is no procedure `fac`");
}

#[test]
fn breakpoints_survive_a_reload_where_their_line_does() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("p.imp");
    std::fs::write(&file, "a := 1;\nb := 2;\nc := 3").unwrap();
    let (pipe, mut entries) = std::io::pipe().unwrap();
    let mut child =
        command(&["debug", path(&file)]).stdin(pipe).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    entries.write_all(b":break 2\n:break 3\n").unwrap();
    lines.find(|line| line.starts_with("breakpoint 2")).unwrap();
    std::fs::write(&file, "a := 1;\nb := 20").unwrap();
    entries.write_all(b":reload\n").unwrap();
    drop(entries);
    assert_eq!(lines.last().unwrap(), "#4 (b := 20, {a ↦ 1}) ⇓ ?");
    assert_has(&String::from_utf8_lossy(&child.wait_with_output().unwrap().stderr), "breakpoint 2 is gone");
}

#[test]
fn at_either_end_it_says_so_and_stays() {
    let ran = repl(":step x := 1\n:back\n:continue\n:step\n:back\n:back 9\n:goto 9");
    assert_eq!(pauses(&ran.out), [1, 2, 1]);
    ["this is step 1", "the run is over", "the run starts 1 step back", "the run ends after step 2"]
        .iter()
        .for_each(|note| assert_has(&ran.err, note));
    assert_eq!(ran.code, 0);
    assert_eq!(pauses(&repl(":load examples/stuck.imp\n:back\n:back").out), [11, 10, 9]);
}

#[test]
fn why_tells_variables_of_one_name_apart() {
    let program = "procedure double(x; r) begin r := x + x end;\nx := 1;\nlet x = x + 4 in (double(x; y); skip);\nskip";
    let entries = ":goto 12\n:why x\n:why y\n:goto 16\n:why x\n:why y\n:continue\n:why x\n:why k";
    let ran = piped(&["debug", "--store", "k=3", "-e", program], entries);
    let answers: Vec<&str> = ran.out.lines().filter(|line| !line.starts_with(['#', '{'])).collect();
    expect![[r#"
        x ↦ 5 was passed in at step 10, line 3: double(x; y)
          which read x ↦ 5
        y is 0: the call at step 10 began in the all-zero store
        x ↦ 5 was bound at step 5, line 3: let x = x + 4 in (double(x; y); skip)
          which read x ↦ 1
        y ↦ 10 came back from the call at step 10, line 3: double(x; y)
          which read x ↦ 5, y (unset, so 0)
          and whose r was last set at step 12, line 1: r := x + x
        x ↦ 1 was assigned at step 2, line 2: x := 1
        k ↦ 3 has been so since this run began
    "#]]
    .assert_eq(&(answers.join("\n") + "\n"));
}

#[test]
fn an_edit_in_the_past_drops_the_future_and_shows_in_the_tree() {
    let entries =
        ":goto 46\nr := 0\n:continue\n:goto 20\nn := 1\n:why n\n:continue\n:goto 20\n:back\n:store\n:continue\n:tree";
    let ran = piped(&["debug", "examples/factorial.imp"], entries);
    [
        "{n ↦ 0, r ↦ 0}",
        "n ↦ 1 since your edit at step 20: `n := 1`",
        "{n ↦ 0, r ↦ 5}",
        "\n{n ↦ 5, r ↦ 5}\n",
        "† (W, m",
        "† At step 20 the store was edited: n := 1",
    ]
    .iter()
    .for_each(|part| assert_has(&ran.out, part));
    assert!(!ran.out.contains("At step 46"));
    assert!(!repl(":step y := x\nx := 1\n:continue\n:tree").out.contains('†'));
}

#[test]
fn the_past_of_a_long_run_is_recomputed_from_checkpoints() {
    // Iteration i starts at step 7 + 13 i, and the run has some forty checkpoints.
    let program = "s := 0; i := 0; while i < 200000 do s := s + i; i := i + 1 od";
    let entries = ":continue\n:goto 1300007\n:store i\n:goto 130007\ns := 0\n:continue\n:goto 1300007\n:store s\n:break if i = 20000\n:reverse\n:goto 2000000\n:why i";
    let ran = piped(&["debug", "-e", program], entries);
    [
        "\n{i ↦ 100000}\n",
        "{i ↦ 200000, s ↦ 19949905000}",
        "\n{s ↦ 4949955000}\n",
        "i ↦ 153845 was assigned at step 1999988",
    ]
    .iter()
    .for_each(|part| assert_has(&ran.out, part));
    assert!(pauses(&ran.out).contains(&260_007), "{}", ran.out);
}

#[test]
fn a_choice_can_be_made_and_made_again() {
    let ran = repl(
        ":step x := 1 [] x := 2; y := 2 / (x - 1)\n:choose 2\n:step\n:continue\n:goto 2\n:choose 2\n:continue\n:goto 2\n:choose 1\n:continue",
    );
    assert_has(&ran.err, "the run is not paused at a choice");
    assert_has(&ran.out, "a choice: `:choose 1` or `:choose 2`");
    assert_has(&ran.out, "\n{x ↦ 2, y ↦ 2}\n");
    assert_eq!(ran.err.matches("the run made a choice on line 1: `:goto 2`").count(), 2);
    assert_eq!(repl(":debug examples/choice.imp\n:choose 212\n:continue").last_line(), "{heads ↦ 1}");
}

#[derive(Clone, Debug)]
enum Move {
    Step(usize),
    Back(usize),
    Goto(usize),
    Edit(&'static str, i64),
}

fn moves() -> impl Strategy<Value = Vec<Move>> {
    let edit = (prop::sample::select(&VARIABLES[..]), 1..5i64).prop_map(|(name, value)| Move::Edit(name, value));
    let any = prop_oneof![
        (1..70usize).prop_map(Move::Step),
        (1..9usize).prop_map(Move::Back),
        any::<usize>().prop_map(Move::Goto),
        edit
    ];
    prop::collection::vec(any, 1..16)
}

proptest! {
    #![proptest_config(seeded(120))]

    /// After each move the store is the oracle's, and the goal is that of a fresh run with the same edits.
    #[test]
    fn any_moves_and_edits_arrive_where_a_fresh_run_does(
        model in programs::program(1), store in model::store(), rules in model::rule_set(), moves in moves(),
    ) {
        let (mut edits, mut step) = (Vec::<(usize, String, i64)>::new(), 1);
        let goals = |edits: &[(usize, String, i64)]| {
            let mut oracle = Oracle::new(&model, rules);
            oracle.edits = edits.to_vec();
            let _ = oracle.run(store.clone());
            oracle.goals
        };
        let (mut entries, mut expected) = (String::new(), Vec::new());
        for action in moves {
            let last = goals(&edits).len();
            let (entry, next) = match action {
                Move::Step(count) if step < last => {
                    (format!(":step {}", count.min(last - step)), last.min(step + count))
                }
                Move::Step(_) => continue,
                Move::Back(count) => (format!(":back {count}"), step.saturating_sub(count).max(1)),
                Move::Goto(any) => (format!(":goto {}", any % last + 1), any % last + 1),
                Move::Edit(name, value) => {
                    edits.retain(|(at, ..)| *at <= step);
                    edits.push((step, name.to_string(), value));
                    (format!("{name} := {value}"), step)
                }
            };
            step = next;
            entries += &format!("{entry}\n424242\n:store\n");
            expected.push(store_text(&goals(&edits)[step - 1]));
        }
        let (text, initial, rule_set) = (model.to_string(), store_text(&store), rules.to_string());
        let debug = |entries: String| {
            piped(&["debug", "-e", &text, "--store", &initial, "--rules", &rule_set], entries + "434343\n:where")
        };
        let moved = debug(entries).out;
        let stores: Vec<&str> = moved.split("\n424242\n").skip(1).map(|rest| rest.lines().next().unwrap()).collect();
        prop_assert_eq!(stores, expected);
        let replayed: String = edits
            .iter()
            .filter(|(at, ..)| *at <= step)
            .map(|(at, name, value)| format!(":goto {at}\n{name} := {value}\n"))
            .collect();
        let fresh = debug(format!("{replayed}:goto {step}\n")).out;
        let open_goals = |out: &str| out.split_once("\n434343\n").unwrap().1.to_string();
        prop_assert_eq!(open_goals(&moved), open_goals(&fresh));
        prop_assert_eq!(pauses(&moved).pop(), Some(step as u64));
    }
}
