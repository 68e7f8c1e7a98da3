//! Each mistake gets one error, at its place, with its cause and a way forward.

use expect_test::expect;

use crate::support::{assert_has, natsem, piped};

/// The line, the column and the message of every error.
fn errors(program: &str) -> Vec<String> {
    let json = piped(&["run", "--json", "-"], program).json();
    let errors = json["errors"].as_array().unwrap_or_else(|| panic!("{program}: {json}"));
    errors
        .iter()
        .map(|error| format!("{}:{} {}", error["line"], error["column"], error["message"].as_str().unwrap()))
        .collect()
}

#[test]
fn one_mistake_gives_one_error() {
    let mistakes = [
        ("while true do\n  while false do\n    skip\n  skip\nod", "2:3 this `while` is never closed", "add `od`"),
        ("while true do\n  while false do skip od\n", "1:1 this `while` is never closed", "add `od`"),
        ("if true then skip fi; if true then skip", "1:23 this `if` is never closed", "add `fi`"),
        ("while true do skip fi", "1:20 this `fi` closes nothing", "a loop ends with `od`"),
        ("var x := 1 in skip", "1:1 this `var` is never closed", "add `end`"),
        ("{ skip )", "1:8 `)` does not close `{`", "write `}` here"),
        ("skip else skip", "1:6 this `else` has no `if`", "if b then S else S"),
        ("if true skip fi", "1:4 this `if` has no `then`", "`then` should follow"),
        ("while true then skip od", "1:12 `while` goes with `do`, not `then`", "write `do`"),
        ("while true do od", "1:12 a statement is missing from this `while`", "write `skip`"),
        ("while do skip od", "1:1 this `while` has no condition", "should follow"),
        ("whlie x < 1 do x := 1 od", "1:1 `whlie` is not a keyword", "did you mean `while`?"),
        ("whiel (x < 1) { x := 1 }", "1:1 `whiel` is not a keyword", "did you mean `while`?"),
        ("if x < 1 thn skip fi", "1:10 `thn` is not a keyword", "did you mean `then`?"),
        ("if x < 1 then skip esle skip fi", "1:20 `esle` is not a keyword", "did you mean `else`?"),
        ("x := 1;\nskpi", "2:1 `skpi` is not a keyword", "did you mean `skip`?"),
        ("done := 1; x := done + 1", "1:1 `done` is a keyword, so it cannot be a variable", "done_"),
        ("x := 1 +; y := 2", "1:8 an operand is missing after `+`", "should follow"),
        ("x :=\ny := 2", "1:3 an operand is missing after `:=`", "should follow"),
        ("x := 2 y", "1:8 an operator is missing between `2` and `y`", "before this"),
        ("x == 1", "1:3 `==` compares; it does not assign", "write `:=`"),
        ("if x := 1 then skip fi", "1:6 `:=` assigns; it cannot stand inside an expression", "write `=`"),
        ("if x =< 1 then skip fi", "1:6 the `=` comes second in `<=`", "here"),
        ("if x < 1 | x > 2 then skip fi", "1:10 `|` chooses between statements", "write `or`"),
        ("x := true", "1:6 boolean variables are not part of the language", "if b then"),
        ("x := 1 + true", "1:10 a truth value stands where a number belongs", "if b then"),
        ("while x do skip od", "1:7 a number stands where a truth value belongs", "`x != 0`"),
        ("if 1 < x < 3 then skip fi", "1:4 relations do not chain", "a < b and b < c"),
        ("x := 1.5", "1:6 the language has only whole numbers", "`/`"),
        ("x := 2 ^ 3", "1:8 `^` is not part of the language", "multiply"),
        ("\x1b[1;31mx := 1", "1:1 the control character U+001B is not part of the language", "colour code"),
        (
            "while x > 0 do\n  if x = 2 then y := 1\n  x := x - 1\nend",
            "2:3 this `if` is never closed",
            "every conditional",
        ),
        ("while x > 0 # count down\ndo skip od", "1:15 in a condition, `#` means not-equal", "`//`"),
        ("while x > 0 # down\ndo skip od", "1:15 in a condition, `#` means not-equal", "`//`"),
        ("while x > 0:\n  x = x - 1", "1:12 `:` is not part of the language", "`then` or `do`"),
        ("while x > 1 do x := 1 end while", "1:27 `end` closes a body by itself", "leave this `while` out"),
        ("do x := x - 1 while x > 0", "1:1 `do … while` is not part of the language", "S; while b"),
        ("procedure p() begin end; call p()", "1:26 `call` is not part of the language", "`p(1; x)`"),
        ("x := 1 || x := 2", "1:13 `||` joins conditions, not statements", "[]"),
        ("x := (*3)", "1:6 this `(*` comment is never closed", "`*)`"),
        ("x := 2**3", "1:7 there is no power operator", "multiply"),
        ("if x > 0 => y > 0 then skip", "1:10 `=>` is not an operator", "not a or b"),
        ("{ { x := (1 + 2] }; y := 1 }", "1:16 `]` does not match the bracket that it closes", "here"),
        ("procedure p(a; r) begin end; p((1) + ; x); skip", "1:36 an operand is missing after `+`", "should follow"),
        ("x : = 3", "1:3 `:=` has no space in it", "remove the space"),
        ("if x < = 3 then skip fi", "1:6 `<=` has no space in it", "remove the space"),
        ("{ x > 0 }\nx := 1\n{ x + 1 = 2 }", "1:1 an assertion in braces is not part of the language", "natsem hoare"),
        ("(x := 1, {x -> }) ⇓ ?", "1:11 `x ->` does not give a variable an integer", "{x -> 7"),
        ("(x := 1, {x -> 1, x -> 2})", "1:19 `x` is given a value twice", "again here"),
        ("(x := 1, {x -> 1} ⇓ ?", "1:1 this `(` is never closed", "a configuration is written"),
        ("(x := 1, {x -> 1) ⇓ ?", "1:10 this `{` is never closed", "`}`"),
        ("(x := (1 + 2, {x -> 1}) ⇓ ?", "1:7 this `(` is never closed", "`)`"),
        ("(x := 1, {x -> 1}); skip", "1:19 only `)`, an arrow and `?` can follow the store", "something else"),
        ("x := 1, {x -> 7}) ⇓ ?", "1:9 this is not quite a configuration", "a pair of brackets"),
        ("(x := 1 {x -> 7}) ⇓ ?", "1:9 this is not quite a configuration", "a comma"),
        ("(x := 1, x -> 7 ⇓ ?", "1:8 this is not quite a configuration", "braces"),
        ("(x := 1) ⇓ ?", "1:10 this is not quite a configuration", "`(S, {x -> 7})`"),
        ("⟨x := 1⟩ → ?", "1:1 this configuration has no store", "after a comma"),
        ("(x + 1, {x -> 1}) ⇓ ?", "1:2 a program is a statement, but this is an expression", "`:tree`"),
        ("x := 1 /* note", "1:8 this `/*` comment is never closed", "`*/`"),
        ("skip []", "1:6 a choice needs a statement on each side", "follows"),
        ("x := f(1)", "1:6 a call has no value", "variable arguments"),
        ("procedure fac(n; r) begin skip end; fca(1; x)", "1:37 there is no procedure `fca`", "did you mean `fac`?"),
        (
            "procedure p(n; r) begin skip end; p(1, x)",
            "1:35 `p` takes 1 value and 1 variable, not 2 values and 0 variables",
            "`p(n; r)`",
        ),
        ("procedure p(n; r) begin skip end; p(1; 2)", "1:40 a name should follow `;`", "only variables"),
        ("procedure p(n; n) begin skip end", "1:11 the parameter `n` is repeated", "of its own"),
        ("procedure p() begin end; procedure p() begin end", "1:36 procedure `p` is declared twice", "first here"),
        ("(procedure p() begin end)", "1:2 a procedure can only be declared at the top level", "move it out"),
        ("procedure p() begin skip\nprocedure q() begin skip end", "1:15 this `begin` is never closed", "add `end`"),
        ("// rules: ehh\nskip", "1:1 there is no rule set `ehh`; did you mean `eth`?", "named here"),
    ];
    for (program, error, advice) in mistakes {
        assert_eq!(errors(program), [error], "{program}");
        assert_has(&piped(&["run", "-"], program).err, advice);
    }
}

#[test]
fn independent_errors_come_in_one_go() {
    let program = "x := 1 +;\nwhlie x do\n  y := (2;\n  z := 1 + (1 < 2)\nod;\nread 3;\nw := $";
    expect![[r#"
        1:8 an operand is missing after `+`
        2:1 `whlie` is not a keyword
        2:7 a number stands where a truth value belongs
        3:8 this `(` is never closed
        4:13 a truth value stands where a number belongs
        6:1 `read` is not followed by `:=`
        7:6 `$` is not part of the language"#]]
    .assert_eq(&errors(program).join("\n"));
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let ran = piped(&["run", "-"], "x := ;\n".repeat(5_000));
    assert_eq!(ran.err.matches("error:").count(), 20);
    assert_has(&ran.err, "there are more");
}

#[test]
fn an_unset_variable_says_that_no_rule_applies() {
    expect![[r#"
        stuck: no rule applies: `totl` has no value
           ╭─[ <text>:2:6 ]
           │
         2 │ x := totl + 1
           │      ┬───
           │      ╰───── read here, but not set
        ───╯
        help: did you mean `total`?
        help: give it one with `--store totl=0`, or read unset variables as 0 with `--unset zero`
        help: the store there: {total ↦ 1}
    "#]]
    .assert_eq(&natsem(&["-e", "total := 1;\nx := totl + 1"]).err);
}

#[test]
fn where_unset_is_zero_a_misspelt_variable_is_a_warning() {
    let ran = natsem(&["--rules", "eth", "-e", "total := 1; x := totl + 1"]);
    assert_has(&ran.err, "warning: `totl` is never given a value, so it is 0");
    assert_has(&ran.err, "did you mean `total`?");
    assert_eq!((ran.code, ran.last_line()), (0, "{total ↦ 1, x ↦ 1}"));
}

#[test]
fn an_error_in_a_very_long_line_shows_its_neighbourhood() {
    let line = format!("{}y := 1 $ 2; {}", "x := 1; ".repeat(10_000), "x := 2; ".repeat(10_000));
    let ran = piped(&["run", "-"], line);
    assert_has(&ran.err, "<stdin>:1:80008");
    assert_has(&ran.err, "x := 1; y := 1 $ 2; x := 2;");
    assert!(ran.err.len() < 800, "{}", ran.err);
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let program = "// \x1b[2J\x07\u{9b}\u{202e}\nx := y /* \x1b]0;title\x07 */ ";
    let listed =
        piped(&[], format!(":step {}\n:list\n:step 3\n:load \x1b[2J\n:\x1b[2J\n\x1b", program.lines().nth(1).unwrap()));
    for ran in
        [piped(&["run", "-"], program), piped(&["run", "-"], "x := \x1b[31m"), natsem(&["run", "--\x1b[2J"]), listed]
    {
        let printed = ran.out + &ran.err;
        assert!(
            !printed.is_empty() && !printed.contains(|c: char| (c.is_control() && c != '\n') || c == '\u{202e}'),
            "{printed:?}"
        );
    }
}
