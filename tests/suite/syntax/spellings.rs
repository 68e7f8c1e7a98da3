//! How each spelling and layout is read. The reading is shown in `simpl`'s notation, where every body is closed.

use natsem::{Program, RuleSet};

use crate::support::{assert_has, natsem, piped, result};

#[track_caller]
pub fn reads_as(expected: &str, spellings: &[&str]) {
    for text in spellings {
        let program = Program::parse(text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(program.to_text(RuleSet::Simpl), expected, "{text}");
    }
}

#[test]
fn assignments_and_sequences() {
    reads_as(
        "x := 1",
        &[
            "x := 1",
            "x ::= 1",
            "x ← 1",
            "x = 1",
            "x ≔ 01",
            ";x:=1;;;",
            "( x := 1 )",
            "<{ x := 1 }>",
            "begin x := 1; end",
        ],
    );
    reads_as(
        "x := 1; y := 2",
        &["x := 1;; y := 2", "x := 1\ny := 2", "x = 1\ny = 2", "{ x := 1 } y := 2", "x := 1\n(y := 2)"],
    );
    reads_as("skip", &["", "{}", "()", "begin end", "// nothing", "Skip", "SKIP"]);
    reads_as("x := 0; y := 0; int := 2", &["int x, y; int := 2"]);
    reads_as("x := 1 - 2", &["x := 1\n - 2"]);
}

#[test]
fn written_grouping_is_kept() {
    for text in
        ["(a := 1; b := 2); c := 3", "a := 1; (b := 2; c := 3)", "a := 1; b := 2; c := 3", "(skip [] skip) [] skip"]
    {
        reads_as(text, &[text]);
    }
}

#[test]
fn conditionals_and_loops() {
    let conditional = "if x < 1 then y := 1 else y := 2 fi";
    reads_as(
        conditional,
        &[
            conditional,
            "if x < 1 then y := 1; else y := 2; end",
            "if x < 1 then y := 1 else y := 2",
            "if (x < 1) { y = 1; } else { y = 2; }",
            "IFB x < 1 THEN y ::= 1 ELSE y ::= 2 FI",
            "TEST [x < 1] Then y := 1 Else y := 2 End",
            "if x < 1 then y := 1 else y := 2 ﬁ",
        ],
    );
    reads_as("if true then x := 1 else skip fi", &["if true then x := 1", "if true { x := 1 }"]);
    let repetition = "while x < 1 do x := 1 od";
    reads_as(
        repetition,
        &[
            repetition,
            "while x < 1 do x := 1 done",
            "WHILE x < 1 DO x := 1 END",
            "while x < 1 do x := 1",
            "while x < 1\n{ x := 1 }",
        ],
    );
}

#[test]
fn locals_procedures_and_choices() {
    reads_as("let x = 1 in y := x", &["let x = 1 in y := x", "var x := 1 in y := x end"]);
    reads_as("procedure p(;) begin skip end;\np(;)", &["procedure p() begin end\np()", "p(;); procedure p(;) {}"]);
    reads_as(
        "x := 1 [] x := 2; y := 3",
        &[
            "x := 1 [] x := 2; y := 3",
            "x := 1 □ x := 2; y := 3",
            "x := 1 | x := 2; y := 3",
            "x := 1 or x := 2; y := 3",
            "x = 1 or (x = 2); y = 3",
        ],
    );
    reads_as("while true do x := 1 [] x := 2 od", &["while true do x := 1 [] x := 2"]);
    reads_as("while true do x := 1 od [] x := 2", &["while true do x := 1\n[] x := 2"]);
}

#[test]
fn operators() {
    reads_as("x := a * b - c", &["x := a × b − c", "x := a ∗ b – c", "x := a · b - c"]);
    let guarded = |guards: &[&str]| guards.iter().map(|guard| format!("if {guard} then skip fi")).collect::<Vec<_>>();
    let same = |expected: &str, guards: &[&str]| {
        reads_as(
            &format!("if {expected} then skip else skip fi"),
            &guarded(guards).iter().map(String::as_str).collect::<Vec<_>>(),
        );
    };
    same("a != b", &["a # b", "a != b", "a <> b", "a ≠ b", "a #b"]);
    same("a = b", &["a == b"]);
    same("a <= b & b >= c", &["a ≤ b ∧ b ≥ c", "a <= b && b >= c", "a <= b and b >= c", "a <= b /\\ b >= c"]);
    same(
        "not (a < b) or true",
        &["not a < b or true", "!a < b || true", "~a < b ∨ TRUE", "¬ a < b \\/ True", "∼a<b or true"],
    );
}

#[test]
fn binding_and_arithmetic() {
    assert_eq!(
        result("a := 2 + 3 * 4; b := 10 - 3 - 2; c := -2 * -3; d := - a + 1; e := 7 / 2 * 2"),
        "{a ↦ 14, b ↦ 5, c ↦ 6, d ↦ -13, e ↦ 6}"
    );
    assert_eq!(result("a := 7 / -2; b := 7 % -2; c := -9223372036854775808 % -1"), "{a ↦ -3, b ↦ 1, c ↦ 0}");
    assert_eq!(result("if true or true and false then a := 1 fi; if not false and false then b := 1 fi"), "{a ↦ 1}");
    let steps = |program| natsem(&["run", "--json", "-e", program]).json()["steps"].clone();
    assert_eq!((steps("x := -4"), steps("x := -(4)")), (2.into(), 3.into()));
}

#[test]
fn comments() {
    reads_as(
        "x := 1",
        &["x := 1 # one", "# one\nx := 1", "x := /* a */ 1 (* b *) {- c -}", "x := 1 -- one", "--\nx := 1 --"],
    );
    reads_as("x := 1 - -2", &["x := 1--2", "x := 1 --2"]);
    reads_as("while x != 0 do x := 0 od", &["while x # 0 do # why\n x := 0 # because\nod"]);
}

#[test]
fn a_keyword_in_capitals_is_a_variable_where_it_is_assigned() {
    assert_eq!(natsem(&["--store", "In=1", "-e", "x := In"]).out, "{In ↦ 1, x ↦ 1}\n");
    assert_eq!(result("TRUE := 1; End = TRUE + 1; IF End > 1 THEN Done := End FI"), "{Done ↦ 2, End ↦ 2, TRUE ↦ 1}");
    assert_eq!(
        result("print := 1; for := print; try := for; abort := try"),
        "{abort ↦ 1, for ↦ 1, print ↦ 1, try ↦ 1}"
    );
}

#[test]
fn a_name_that_is_near_a_keyword_is_a_name_in_every_place() {
    let places = [
        "int X; X := X + 1",
        "int a, X\nX = 1",
        "procedure p(; r) begin r := 1 end; p(; X)",
        "procedure p(a; r, s) begin r := a end\np((1); X, t); t := X",
        "procedure p(X; r) begin r := X end; p(1; X)",
        "X := 0\nwhile X < 1 or\nX = 7 do X := 1 +\nX",
        "let X = 1 in y := X\nif [y = 1] then X := y else X := 2",
    ];
    for name in ["odd", "fin", "els", "print", "for", "repeat", "call", "endif", "iff", "whale", "ski", "Done", "END"] {
        for place in places {
            assert_has(&result(&place.replace('X', name)), &format!("{name} ↦ 1"));
        }
    }
}

#[test]
fn open_bodies_follow_the_layout() {
    let both = "while a < 1 do b := 1; c := 2 od; d := 3";
    let one = "while a < 1 do b := 1 od; c := 2; d := 3";
    let layouts = [
        (both, false, "while a < 1 do\n  b := 1;\n  c := 2;\nd := 3"),
        (both, false, "while a < 1 do\n\tb := 1\n    c := 2\nd := 3"),
        (both, false, "while a < 1 do\n  b := 1; c := 2\nd := 3"),
        (both, false, "while a < 1 do b := 1;\n               c := 2;\nd := 3"),
        (both, false, "while a <\n      1 do\n  b := 1\n  c := 2\nd := 3"),
        (both, false, "while a < 1 do (b := 1; c := 2); d := 3"),
        (one, false, "while a < 1 do\n  b := 1;\nc := 2; d := 3"),
        (one, false, "while a < 1 do b := 1;\n  c := 2; d := 3"),
        (one, true, "while a < 1 do b := 1; c := 2; d := 3"),
        (one, true, "while a < 1 do\nb := 1;\nc := 2; d := 3"),
    ];
    for (expected, warns, text) in layouts {
        reads_as(expected, &[text]);
        assert_eq!(piped(&["run", "-", "--store", "a=1"], text).err.contains("warning"), warns, "{text}");
    }
}

#[test]
fn an_else_belongs_to_the_nearest_if() {
    for (indentation, warns) in [("", true), ("  ", false)] {
        let ran = piped(&["-"], format!("if true then\n  if false then\n    y := 1\n{indentation}else\n    y := 2"));
        assert_eq!((ran.last_line(), ran.err.contains("belongs to the nearest `if`")), ("{y ↦ 2}", warns));
    }
    reads_as(
        "if true then if false then a := 1 else a := 2 fi else skip fi",
        &["if true then if false then a := 1 else a := 2"],
    );
    reads_as(
        "if true then if false then a := 1 else skip fi else a := 2 fi",
        &["if true then (if false then a := 1) else a := 2"],
    );
    reads_as("if true then a := 1; b := 2 else a := 3 fi", &["if true then a := 1; b := 2 else a := 3"]);
    reads_as("while true do if false then a := 1 else skip fi od", &["while true do if false then a := 1 od"]);
}

#[test]
fn each_course_prints_in_its_own_notation() {
    let program = Program::parse("while x != 0 && !(x <= 1) { if x >= 2 { let t = x in x = t - 1 } }").unwrap();
    let printed = [
        (RuleSet::Simpl, "while x != 0 & not (x <= 1) do if x >= 2 then let t = x in x := t - 1 else skip fi od"),
        (RuleSet::Eth, "while x # 0 and not (x <= 1) do if x >= 2 then var t := x in x := t - 1 end else skip end end"),
        (RuleSet::While, "while x ≠ 0 ∧ ¬(x ≤ 1) do if x ≥ 2 then (var t := x in x := t - 1 end) else skip od"),
        (RuleSet::Sf, "while x ≠ 0 & ~(x ≤ 1) do (if x ≥ 2 then (let t = x in x := t - 1) else skip)"),
    ];
    for (rules, text) in printed {
        assert_eq!(program.to_text(rules), text);
    }
}
