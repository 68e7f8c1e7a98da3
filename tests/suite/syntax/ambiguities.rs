//! Texts that another dialect reads otherwise. The documented reading stays, and a warning names the other.

use crate::support::{assert_has, natsem, piped, result};

#[test]
fn a_comment_is_no_indentation() {
    let start = "i := 0; s := 0\nwhile i < 3 do\n    i := i + 1\n";
    for (rest, sum) in [
        ("(* done *) s := s + 10", 10),
        ("/* a */ {- b -} s := s + 10", 10),
        ("(* two\n   lines *) s := s + 10", 10),
        ("(* a line of its own *)\n    s := s + 10", 30),
        ("    (* inside *) s := s + 10", 30),
    ] {
        assert_eq!(result(&format!("{start}{rest}")), format!("{{i ↦ 3, s ↦ {sum}}}"), "{rest}");
    }
    assert_eq!(result("i := 0\nwhile i < 3 do\n  (* first *) i := i + 1\n  s := i"), "{i ↦ 3, s ↦ 3}");
}

#[test]
fn a_text_with_another_reading_gets_a_warning() {
    let doubtful = [
        ("total := 2 + 2\n{ total = 9 }", "{total ↦ 9}", "not an assertion"),
        ("x := 0\nwhile x < 1 do\n  {{ x = 0 }}\n  x := 1\nod", "{x ↦ 1}", "not an assertion"),
        ("half := 7 // 2", "{half ↦ 7}", "not a division"),
        ("two := 2; half := (7 + 1) // two; x := 1", "{half ↦ 8, two ↦ 2}", "not a division"),
        ("if true then half := 7 // 2 fi", "{half ↦ 7}", "not a division"),
        ("sum := 7 -- 2", "{sum ↦ 7}", "not two minus signs"),
        ("start := 4; size := 7\n% start\nrest := 2", "{rest ↦ 2, size ↦ 3, start ↦ 4}", "does not start a comment"),
        ("count := 1; next := --count", "{count ↦ 1, next ↦ 1}", "`count := count - 1`"),
        ("x := 1\n--note", "{x ↦ 1}", "nor a comment"),
        ("int level; level = 1; { int level; level = 2; }", "{level ↦ 2}", "`var level := 0 in"),
        ("int a; if (a < 1) { skip } else { int b, a; }", "{a ↦ 0}", "`var a := 0 in"),
        ("amount := read", "{amount ↦ 0}", "write `read x`"),
        ("die := random % 6", "{die ↦ 0}", "chooses between values"),
    ];
    for (program, store, advice) in doubtful {
        let ran = piped(&["run", "--rules", "eth", "-"], program);
        assert_eq!((ran.last_line(), ran.err.matches("warning:").count()), (store, 1), "{program}\n{}", ran.err);
        assert_has(&ran.err, advice);
    }
    assert_has(&natsem(&["-e", "procedure p(; r) begin r := input end; p(; x)"]).err, "write `read x`");
}

#[test]
fn a_text_with_one_reading_gets_none() {
    for program in [
        "x = 1; { x = 2 }",
        "x := 1; if x = 1 { x = 2 } else { x = 3 }",
        "x := 7 // seven",
        "x := 7 // 2 is too few",
        "x := 7; // 2",
        "x := 7\n// 2",
        "x := 7\n  % 4",
        "x := 1 - -x --2",
        "{ int t; t = 1 } { int t; t = 2 }",
        "int i; procedure p() { int i; i = 1 } p()",
        "read := 1; x := read",
    ] {
        assert_eq!(piped(&["run", "--rules", "eth", "-"], program).err, "", "{program}");
    }
}

#[test]
fn advice_on_an_open_body_starts_with_the_courses_closer() {
    let advice =
        |rules, program| natsem(&["--rules", rules, "-e", program]).err.split("help: ").nth(1).unwrap().to_string();
    let (repetition, conditional) = ("while false do skip; skip", "if true then skip; skip");
    assert_has(&advice("simpl", repetition), "write `od`");
    assert_has(&advice("simpl", conditional), "write `fi`");
    assert_has(&advice("eth", repetition), "write `end`");
    assert_has(&advice("while", conditional), "bracket");
    assert_has(&advice("sf", repetition), "bracket");
}
