//! `print` and `read`.

use expect_test::expect;
use serde_json::json;

use crate::support::{RULE_SETS, assert_has, natsem, piped};

const SUM: &str = "print 'two numbers'; read x; y := read(); print x, '+', y, \"=\", x + y";

#[test]
fn each_print_is_a_line_before_the_final_store() {
    let program = r#"x := 2; print x; write(x * 3, "and", -1); output "x = ", x; print (x + 1) * 2; print; print(); PRINT "a\nb\n"; print "// \"it's\" \\""#;
    for rules in RULE_SETS {
        assert_eq!(
            natsem(&["--rules", rules, "-e", program]).out,
            "2\n6 and -1\nx = 2\n6\n{x ↦ 2}\n\na\nb\n// \"it's\" \\\n{x ↦ 2}\n"
        );
    }
    assert_eq!(natsem(&["-e", "repeat print until true; print\nx := 1"]).out, "{}\n{}\n{x ↦ 1}\n");
    assert_eq!(natsem(&["-e", "print \"\x1b[2J\""]).out, "␛[2J\n{}\n");
}

#[test]
fn input_comes_from_the_option_and_without_it_the_run_is_stuck() {
    let ran = natsem(&["run", "--json", "--input", "-3, 4", "-e", SUM]);
    assert_eq!(ran.json()["output"], json!(["two numbers", "-3 + 4 = 1"]));
    assert_eq!(natsem(&["--input", "1 2 3 4", "-e", "read(a, b); input c, d"]).out, "{a ↦ 1, b ↦ 2, c ↦ 3, d ↦ 4}\n");
    let stuck = natsem(&["--input", "3", "-e", SUM]);
    assert_eq!((stuck.code, &*stuck.out), (1, "two numbers\n"));
    assert_has(&stuck.err, "there is no input left for `y`");
    assert_eq!(natsem(&["--input", "1.5", "-e", "skip"]).code, 2);
    assert_eq!(natsem(&["--input", "-1", "--numbers", "naturals", "-e", "skip"]).code, 2);
    assert_eq!(piped(&["--input", "1 2"], "read x\nread y").last_line(), "{x ↦ 1, y ↦ 2}");
}

#[test]
fn a_loop_that_reads_is_not_said_to_diverge() {
    let zeros = "0 ".repeat(300) + "1";
    assert_eq!(natsem(&["--input", &zeros, "-e", "repeat read x until x = 1"]).out, "{x ↦ 1}\n");
    let endless = natsem(&["-e", "while true do print 1 od"]);
    assert_eq!((endless.code, &*endless.out), (1, "1\n"));
}

#[test]
fn a_tree_and_a_trace_note_what_was_read_and_printed() {
    let options = ["--rules", "eth", "--input", "3", "-e", "read x; print \"x is\", x"];
    expect![[r#"
        ────────────────────── read (1)  ──────────────────────────────────── print (2)
        ⟨read x, {}⟩ → {x ↦ 3}           ⟨print "x is", x, {x ↦ 3}⟩ → {x ↦ 3}
        ───────────────────────────────────────────────────────────────────── Seq_NS
                       ⟨read x; print "x is", x, {}⟩ → {x ↦ 3}

        (1) reads 3
        (2) A⟦x⟧{x ↦ 3} = 3, prints "x is 3"
        #1 ⟨read x; print "x is", x, {}⟩ → ?
        #2   ⟨read x, {}⟩ → ?
        #2   ⟨read x, {}⟩ → {x ↦ 3}             read: reads 3
        #3 ⟨print "x is", x, {x ↦ 3}⟩ → ?
        x is 3
        #3 ⟨print "x is", x, {x ↦ 3}⟩ → {x ↦ 3}  print: A⟦x⟧σ = 3, prints "x is 3"
        #1 ⟨read x; print "x is", x, {}⟩ → {x ↦ 3}  Seq_NS
        {x ↦ 3}
    "#]]
    .assert_eq(&[["tree"], ["trace"]].map(|command| natsem(&[&command[..], &options].concat()).out).concat());
}

#[test]
fn going_back_does_not_print_twice_but_another_future_does() {
    let ran = piped(
        &["--rules", "eth"],
        ":step x := 1; print \"<\", x; skip\n:goto 5\n:goto 1\n:goto 5\n:goto 3\nx := 2\n:continue",
    );
    assert_eq!(ran.out.lines().filter(|line| line.starts_with('<')).collect::<Vec<_>>(), ["< 1", "< 2"]);
}

#[test]
fn only_the_path_that_has_a_derivation_prints() {
    assert_eq!(natsem(&["-e", "print 0; (print 1; abort) [] print 2"]).out, "0\n2\n{}\n");
    assert_eq!(piped(&[], "print 0; (print 1; abort) [] print 2").out, "0\n2\n{}\n");
}

#[test]
fn output_is_part_of_an_outcome() {
    let all = natsem(&["run", "--all", "--json", "-e", "(print 1 [] print 2 [] print 1); (skip [] skip)"]).json();
    assert_eq!((&all["outcomes"], &all["output"]), (&json!([{}, {}]), &json!([["1"], ["2"]])));
    let differ = natsem(&["equiv", "--input", "5", "-e", "read y; print x, y", "-e", "read y; print y, x"]);
    assert_eq!(differ.code, 1);
    assert_has(&differ.out, "A ends in {x ↦ 0, y ↦ 5} after printing \"0 5\"");
    assert_has(&differ.out, "--input 5");
    assert_eq!(natsem(&["equiv", "-e", "print x + x", "-e", "write(2 * x)"]).code, 0);
    assert_eq!(natsem(&["equiv", "-e", "read x", "-e", "read x; x++"]).code, 3);
}

#[test]
fn output_has_a_limit() {
    let ran = piped(&["run", "--json", "-"], format!("i := 0; while true do i++; print '{}' od", "x".repeat(50_000)));
    assert_eq!(ran.code, 3);
    assert_has(&ran.err, "the output of a run is limited to 2,000,000 lines and 64 MiB");
}

#[cfg(unix)]
#[test]
fn a_terminal_is_asked_once() {
    use crate::pty::Terminal;
    let mut command = Terminal::natsem(&["-e", SUM]);
    command.wait_for("two numbers\nx?");
    command.send("three\r");
    command.wait_for("`three` is not an integer");
    command.send("3\r");
    command.wait_for("y?");
    command.send("4\r");
    assert_eq!(command.finish(), 0);
    assert_has(&command.screen(), "3 + 4 = 7\n{x ↦ 3, y ↦ 4}");

    let mut prompt = Terminal::natsem(&[]);
    prompt.wait_for_prompt("natsem");
    prompt.send(":step read x; print x + 100\r");
    prompt.wait_for_prompt("step 1");
    prompt.send(":continue\r");
    prompt.wait_for("x?");
    prompt.send("7\r");
    prompt.wait_for("107\n{x ↦ 7}");
    let again = prompt.answer(&[":goto 1", ":continue"]);
    assert!(again.contains("{x ↦ 7}") && !again.contains("107") && !again.contains("x?"), "{again}");
}
