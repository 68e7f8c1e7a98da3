//! Statements and spellings from other courses' interpreters, and what stays outside.

use crate::support::{assert_has, natsem, piped, repl, result};
use crate::syntax::spellings::reads_as;

#[test]
fn short_statements() {
    reads_as("x := x + 1", &["x += 1", "x++", "x ++ ;", "x <- x + 1", "x<-x+1"]);
    reads_as("x := x - 1; y := 2", &["x -= 1; y := 2", "x--; y = 2", "x--\ny <- 2"]);
    reads_as("x := x * (a + b); x := x / 2; x := x % 3", &["x *= a + b; x /= 2; x %= 3"]);
    reads_as(
        "i := 0; while i < n do s := s + i; i := i + 1 od",
        &[
            "for (i := 0; i < n; i++) s += i",
            "for (int i = 0; i < n; i = i + 1) { s = s + i; }",
            "for(i=0;i<n;i++)\n  s += i",
        ],
    );
    reads_as("x, y := y, x", &["x, y := y, x", "x,y = y,x"]);
    assert_eq!(result("a := 1; b := 2; c := 3; a, b, c := b, c, a"), "{a ↦ 2, b ↦ 3, c ↦ 1}");
}

#[test]
fn repeat_may_have_an_end_that_nothing_else_needs() {
    reads_as(
        "repeat x := 1; y := 2 until b = 1",
        &["repeat x := 1; y := 2; until b = 1", "REPEAT\n x := 1\n y := 2\nUNTIL b = 1"],
    );
    reads_as(
        "repeat (skip) until true; x := 1",
        &["repeat { skip } until true end; x := 1", "repeat begin skip end until true; x := 1"],
    );
    let inside = "while true do x := 1; repeat skip until true od; x := 2";
    reads_as(
        inside,
        &[
            "while true do x := 1; repeat skip until true end; x := 2",
            "while true do x := 1; repeat skip until true end end; x := 2",
        ],
    );
}

#[test]
fn a_failed_assertion_and_a_statement_with_no_rule_are_stuck() {
    assert_eq!(result("x := 1; assert x = 1; assume(x > 0)"), "{x ↦ 1}");
    for (program, why) in [
        ("x := 1; assert x # 1", "the condition of `assert` is false"),
        ("assume false", "the condition of `assume` is false"),
        ("abort", "this statement has none"),
        ("halt; x := 1", "this statement has none"),
        ("x, x := 1, 2", "`assign-two` needs `x ≠ y`"),
    ] {
        let ran = natsem(&["-e", program]);
        assert_eq!(ran.code, 1, "{program}");
        assert_has(&ran.err, why);
    }
    assert_eq!(result("abort [] x := 1"), "{x ↦ 1}");
}

#[test]
fn a_counting_loop_needs_a_meaning_to_be_chosen() {
    for program in [
        "n := 3; s := 0; for i := 1 to n do s += i; n := 9 end",
        "n := 3; s := 0\nfor i = 1 to n do\n  s += i\n  n := 9",
    ] {
        let refused = natsem(&["-e", program]);
        assert_eq!((refused.code, refused.err.matches("error:").count()), (2, 1));
        ["--rules for-inclusive", "--rules for-exclusive"].iter().for_each(|option| assert_has(&refused.err, option));
        assert_eq!(natsem(&["--rules", "for-inclusive", "-e", program]).out, "{i ↦ 4, n ↦ 9, s ↦ 6}\n");
        assert_eq!(natsem(&["-e", &format!("// rules: eth for-exclusive\n{program}")]).out, "{i ↦ 3, n ↦ 9, s ↦ 3}\n");
    }
    assert_eq!(repl(":rules for-inclusive\nfor i := 5 to 1 do abort od").last_line(), "{i ↦ 5}");
}

#[test]
fn more_notation() {
    reads_as(
        "while 0 < n do if n = 1 then n := 0 else n := n - 1 fi od",
        &[
            "while 0 < n do if n = 1 then n := 0 else n := n - 1 endif endwhile",
            "while 0 < n do if n = 1 then n := 0; else n := n - 1; endif; endw",
            "while 0 < n do if n = 1 then n := 0 else n := n - 1 endif endwh",
            "while (0 < n) if (n = 1) n := 0 else n--",
        ],
    );
    assert_eq!(
        result("n = 3; s = 0;\nwhile (n > 0)\n  if (n == 2) s += 10; else s++;\n  n--\nif (s > 0) skip else (s = 0)"),
        "{n ↦ 0, s ↦ 12}"
    );
    assert_eq!(result("x := 17 mod 5 ⋆ 10 + 17 div 5"), "{x ↦ 23}");
    reads_as(
        "if a = 1 then x := 1 else if a != 2 then x := 2 else x := 3 fi fi; y := 4",
        &[
            "if a = 1 then x := 1 elif a # 2 then x := 2 else x := 3 fi; y := 4",
            "if a = 1 then x := 1 elsif a != 2 then x := 2 else x := 3 end; y := 4",
            "if a = 1 then\n  x := 1\nelif a != 2 then\n  x := 2\nelse\n  x := 3\ny := 4",
            "if a = 1 { x := 1 } elif a != 2 { x := 2 } else { x := 3 } y := 4",
        ],
    );
}

#[test]
fn a_line_is_a_comment_where_nothing_else_could_be_meant() {
    reads_as(
        "x := 7; y := 2",
        &[
            "% a remark\nx := 7;\n%% more\ny := 2",
            "--remark\nx := 7\n--the next one\ny := 2",
            "x := 7\n% now set y, too\ny := 2",
            "x := 7\n------\ny := 2",
        ],
    );
    assert_eq!(result("y := 4; x := 7\n  % y\n  --y"), "{x ↦ 7, y ↦ 4}");
}

#[test]
fn headers_and_declarations() {
    reads_as(
        "x := 1",
        &[
            "program F; x := 1",
            "program F(x, y);\nx := 1",
            "PROGRAM f\nbegin x := 1 end.",
            "int x = 1;",
            "var x : int := 1",
        ],
    );
    reads_as("a := 0; b := 0", &["var a, b;", "var a : int; var b: integer", "int a, b"]);
    reads_as("i := 1; j := 0", &["int i = 1, j;", "var i = 1, j = 0;", "var i := 1; var j"]);
    assert_eq!(
        result("x := 5; begin var x := 1; var y := x + 1; x := 7; z := x + y end; w := x"),
        "{w ↦ 5, x ↦ 5, z ↦ 9}"
    );
    reads_as("let x = 1 in let y = 2 in (z := x; z := y)", &["begin var x := 1;\n var y := 2;\n z := x; z := y end"]);
}

#[test]
fn what_stays_outside_gets_one_error_that_names_it() {
    for (program, name) in [
        ("int a[3]; a[0] := 1; x := a[0] + a[1]", "declarations of arrays"),
        ("begin var x := 1; proc p is x := x * 2; call p end", "`proc`"),
        ("function f(n) { if (n < 1) return 1; return n * f(n - 1) }\nx = f(3)", "functions with `return`"),
        ("procedure f(n) begin return n end", "functions with `return`"),
        ("done_ := false; while not done_ do done_ := x > 3 od", "boolean variables"),
        ("bool b; b = true; if (b) skip", "boolean variables"),
        ("var b : bool; b := x < 1", "boolean variables"),
        ("x := y++ + 1; z := y--", "`--` inside an expression"),
        ("x := 1;\n--x;", "`--` before a variable"),
        ("[x := 1]^1; while [x > 0]^2 do [x := x - 1]^3", "labels"),
        ("x := read() + 1", "`read` cannot be part of an expression"),
        ("x := \"text\"", "a text can only be printed"),
    ] {
        let ran = piped(&["run", "--json", "-"], program);
        assert_eq!(ran.json()["errors"].as_array().map(Vec::len), Some(1), "{program}\n{}", ran.err);
        assert_has(ran.json()["message"].as_str().unwrap(), name);
    }
}

#[test]
fn every_new_word_stays_free_as_a_name() {
    let words = "print write output read input repeat until for to assert assume abort halt endif endwhile endw endwh wend endfor \
                 mod div elif elsif program int integer try catch throw raise endc endtry break continue havoc call proc return bool function";
    for word in words.split_whitespace() {
        let as_variable =
            format!("{word} := 1\nv := {word} + 1\n{word} = v * {word}\nif ({word} > 0) then v := ({word}) fi");
        assert_eq!(
            natsem(&["run", "--json", "-e", &as_variable]).json()["store"],
            serde_json::json!({word: "2", "v": "2"}),
            "{word}"
        );
        let as_argument =
            format!("procedure p(; {word}) begin {word} := 3 end; p(; {word}); repeat v := {word} until true");
        assert_eq!(natsem(&["run", "--json", "-e", &as_argument]).json()["store"]["v"], "3", "{word}");
        let as_procedure = format!("procedure {word}(n; r) begin r := n end\nv := 1\n{word}(4; v)\n{word}(v + 1; v)");
        assert_eq!(result(&as_procedure), "{v ↦ 5}");
        assert_eq!(
            repl(&format!("{as_procedure}\n{word} := 6\n{word} - 1\n{word}"))
                .out
                .lines()
                .rev()
                .take(2)
                .collect::<Vec<_>>(),
            ["6", "5"]
        );
    }
    assert_eq!(repl("{repeat -> 6}\nrepeat\nrepeat := 7\nrepeat").out, "{repeat ↦ 6}\n6\n{repeat ↦ 7}\n7\n");
    assert_eq!(result("repeat := 1\nrepeat\n  repeat := repeat + 1\nuntil repeat = 3"), "{repeat ↦ 3}");
    assert_eq!(repl("x := 1\nx <- 1\nx--1\n--x").out, "{x ↦ 1}\nfalse\n2\n1\n");
}
