//! `grade`, and what makes `equiv` and `hoare` safe to grade with.

use expect_test::expect;
use serde_json::{Value, json};

use crate::support::{Folder, assert_has, natsem};

const SUM: &str = "s := 0; while 0 < n do s := s + n; n := n - 1 od";
const COUNTER: &str = "s := 0; i := 1; while i <= n do s += i; i++ od";
/// It never ends if 0 < n, and no bounds show that.
const ENDLESS: &str = "s := 0; while s < n do s++; n++ od";

fn equiv(a: &str, b: &str, options: &[&str]) -> Value {
    natsem(&[&["equiv", "--json", "-e", a, "-e", b], options].concat()).json()
}

fn hoare(pre: &str, program: &str, post: &str, options: &[&str]) -> Value {
    natsem(&[&["hoare", "--json", "--pre", pre, "--post", post, "-e", program], options].concat()).json()
}

#[test]
fn no_success_is_claimed_that_was_not_seen() {
    let forgotten = equiv(SUM, "s := 0; while 0 < n do s := s + n od", &[]);
    assert_eq!((&forgotten["store"], &forgotten["b"]["status"]), (&json!({"n": "1", "s": "0"}), &json!("diverges")));
    let few = ["--max-steps", "2000"];
    assert_eq!(equiv(SUM, ENDLESS, &few)["status"], "limit");
    assert_eq!(equiv(ENDLESS, ENDLESS, &few)["status"], "no-counterexample");
    assert_eq!(hoare("true", ENDLESS, "s = 0", &few)["status"], "no-counterexample");
    assert_eq!(hoare("true", ENDLESS, "s = 0", &["--total", few[0], few[1]])["status"], "limit");
    assert_eq!(hoare("x < x", "skip", "true", &[])["status"], "limit");
    assert_eq!(equiv("x := 1", "x := 2", &["--pre", "false"])["status"], "limit");
    let swapped = equiv("while x # 0 do x := x - 1; y := y + z end", "while x # 0 do y := y + z; x := x - 1 end", &[]);
    assert_eq!((&swapped["status"], &swapped["undecided"]), (&json!("no-counterexample"), &json!(0)));
}

#[test]
fn numerals_and_their_neighbours_are_tried_after_the_range() {
    let found = equiv("if x = 100 then y := 1 fi", "skip", &[]);
    assert_eq!((&found["store"], &found["tried"]), (&json!({"x": "100", "y": "0"}), &json!(289)));
    assert_eq!(equiv("if x > 50 then y := 1 fi", "if x >= 50 then y := 1 fi", &[])["store"]["x"], "50");
    assert_eq!(equiv("if x > 8 then x := 0 fi", "skip", &[])["store"]["x"], "9");
    let met = hoare("x = 100 and y = -30", "z := x + y", "z = 70", &[]);
    assert_eq!((&met["status"], &met["met_precondition"]), (&json!("no-counterexample"), &json!(0)));
    assert!(met["numerals"]["met_precondition"].as_u64().unwrap() > 0);
    // A narrow range keeps out what is just beside it, and a huge value need not end in time.
    assert_eq!(equiv("y := x / x", "y := 1 + 0", &["--range", "1..5"])["status"], "no-counterexample");
    let slow = equiv("if n > 0 then n := 0 % 1000003 fi", "while n > 0 do n-- od", &[]);
    assert_eq!((&slow["status"], &slow["numerals"]["undecided"]), (&json!("no-counterexample"), &json!(3)));
    assert_eq!(equiv("skip", "if n = 50 then while s < n do s++; n++ od fi", &[])["status"], "limit");
}

#[test]
fn a_comparison_can_be_limited_to_some_variables_and_stores() {
    assert_eq!(equiv(SUM, COUNTER, &["--on", "s"])["status"], "no-counterexample");
    assert_eq!(equiv(SUM, COUNTER, &["--on", "s,n"])["status"], "counterexample");
    assert_eq!(equiv(SUM, "s := n * (n + 1) / 2", &["--on", "s", "--pre", "n >= 0"])["status"], "no-counterexample");
    assert_has(equiv(SUM, COUNTER, &["--on", "sum"])["message"].as_str().unwrap(), "neither program mentions");
    assert_has(&natsem(&["equiv", "-e", "t := x; x := y; y := t", "-e", "x, y := y, x"]).out, "`--on 'x,y'`");
    assert!(!natsem(&["equiv", "-e", "t := 1; x := 1", "-e", "x := 2"]).out.contains("--on"));
    assert_has(
        &natsem(&["equiv", "-e", "skip", "-e", "// rules: eth\nskip"]).err,
        "warning: the first line of the second",
    );
}

#[test]
fn conditions_have_the_functions_of_the_courses() {
    let factorial = "r := 1; while n > 0 do r *= n; n-- od";
    for rules in ["simpl", "sf"] {
        for (pre, program, post) in [
            ("n >= 0", factorial, "r = old(n)!"),
            ("true", factorial, "old(n) >= 0 ⇒ old(n)! = r and old(n)! # 0"),
            ("e >= 0", "r := 1; while e > 0 do r *= b; e-- od", "r = b ^ old(e)"),
            ("a > 0 and b > 0", "while a # b do if a > b then a -= b else b -= a fi od", "a = old(gcd(a, b))"),
            ("true", "if x < 0 then x := -x fi", "x = abs(old(x)) and max(x, 0, -1) # min(-1, x)"),
            ("true", "skip", "2 ^ 3 ^ 2 = 512 and -2 ^ 2 = -4 and 2 * 3! = 12 and 0 ^ 0 = 1 and gcd(-4, 0) = 4"),
            ("true", "skip", "false => false => false"),
            ("x > 0", "x := 0", "old(x > 0)"),
            ("x > 0", "x := 0", "old(old(x > 0)) and not old(x = 0) and (x = 0 or 1 / x = 0)"),
        ] {
            assert_eq!(hoare(pre, program, post, &["--rules", rules])["status"], "no-counterexample", "{post}");
        }
    }
    assert_eq!(hoare("true", factorial, "r = old(n)!", &[])["store"]["n"], "-1");
    assert_eq!(hoare("true", "skip", "9 ^ 9 ^ 9 > 1000000!", &[])["status"], "limit");
    for (post, message) in [
        ("gdc(a, b) = 1", "no function `gdc`"),
        ("abs(a, b) = 1", "takes 1 value"),
        ("a ^ = 1", "`^`"),
        ("abs(a > 0) = 1", "a truth value"),
        ("old(a > 0) + 1 = 1", "a truth value stands"),
        ("old(abs(a))", "a number stands"),
    ] {
        assert_has(hoare("true", "skip", post, &[])["message"].as_str().unwrap(), message);
    }
    let cheat = natsem(&["hoare", "--pre", "n = N", "--post", "2 * s = N * (N + 1)", "-e", "s := 0; N := 0; n := 0"]);
    assert_has(&cheat.err, "the program assigns `N`");
}

fn class() -> Folder {
    Folder::with(&[
        ("sum.imp", SUM),
        ("counter.imp", COUNTER),
        ("stops early.imp", "s := 0; while 1 < n do s += n; n-- od"),
        ("forgets.imp", "s := 0; while 0 < n do s += n od"),
        ("endless.imp", ENDLESS),
        ("=broken.imp", "s := 0;\nwhile n do"),
        ("own-rules.imp", "// rules: cheat.rules\nsum"),
        ("cheat.rules", &format!("syntax sum\nmeans {SUM}")),
        ("own-store.imp", "(s := 0, {n -> 0})"),
    ])
}

#[test]
fn each_file_gets_a_row_in_order() {
    let files = [
        "endless.imp",
        "counter.imp",
        "stops early.imp",
        "forgets.imp",
        "own-rules.imp",
        "own-store.imp",
        "none.imp",
        "sum.imp",
    ];
    let ran = class().natsem(&[&["grade", "sum.imp", "--on", "s", "--max-steps", "2000"], &files[..]].concat());
    assert_eq!((ran.code, &*ran.err), (1, ""));
    expect![[r#"
        endless.imp      limit  on {n ↦ 1, s ↦ 0} one program ends and the other runs into a limit  natsem debug endless.imp --store 'n=1, s=0'
        counter.imp      no-counterexample  5,311 stores tried, 136 undecided: 4,913 with i, n and s in -8..8; 398 more with values in -5000..4986
        stops early.imp  counterexample  on {n ↦ 1, s ↦ 0} it ends in {n ↦ 1, s ↦ 0}, but the reference ends in {n ↦ 0, s ↦ 1}  natsem debug 'stops early.imp' --store 'n=1, s=0'
        forgets.imp      counterexample  on {n ↦ 1, s ↦ 0} it diverges (from step 4 on, n ≥ 1, so `0 < n` always holds), but the reference ends in {n ↦ 0, s ↦ 1}  natsem debug forgets.imp --store 'n=1, s=0'
        own-rules.imp    error  line 2, column 1: `sum` is not followed by `:=`  natsem debug own-rules.imp --rules simpl
        own-store.imp    counterexample  on {n ↦ 1, s ↦ 0} it ends in {n ↦ 1, s ↦ 0}, but the reference ends in {n ↦ 0, s ↦ 1}  natsem debug own-store.imp --store 'n=1, s=0'
        none.imp         error  cannot read none.imp: there is no such file
        sum.imp          no-counterexample  671 stores tried, 136 undecided: 289 with n and s in -8..8; 382 more with values in -4432..4986
        2 of 8 files passed; 3 with a counterexample, 2 with an error and 1 undecided.
    "#]].assert_eq(&ran.out);
}

#[test]
fn only_a_class_that_passes_exits_with_0() {
    let folder = class();
    let code = |files: &[&str]| folder.natsem(&[&["grade", "--on", "s", "--max-steps", "2000"], files].concat()).code;
    assert_eq!(code(&["sum.imp", "counter.imp", "sum.imp"]), 0);
    assert_eq!(code(&["sum.imp", "counter.imp", "endless.imp"]), 3);
    assert_eq!(code(&["sum.imp", "=broken.imp", "endless.imp"]), 1);
    assert_eq!(code(&["=broken.imp", "sum.imp"]), 2);
    #[cfg(unix)]
    assert_eq!(code(&["sum.imp", "/dev/zero"]), 1);
    assert_eq!(Folder::with(&[("grade", "x := 1")]).natsem(&["grade"]).out, "{x ↦ 1}\n");
}

#[test]
fn a_pattern_that_the_shell_has_left_stands_for_its_files() {
    let right = "<skip, {}> -> {}";
    let folder = Folder::with(&[
        ("sum.imp", SUM),
        ("week [1]/b.imp", SUM),
        ("week [1]/a.imp", SUM),
        ("week [1]/._a.imp", "what macOS leaves"),
        ("1.tree", right),
        ("2.tree", right),
    ]);
    let graded = folder.natsem(&["grade", "sum.imp", "week [1]/*.imp", "none*.imp"]).out.replace('\\', "/");
    expect![[r#"
        week [1]/a.imp  no-counterexample  671 stores tried, 0 undecided: 289 with n and s in -8..8; 382 more with values in -4432..4986
        week [1]/b.imp  no-counterexample  671 stores tried, 0 undecided: 289 with n and s in -8..8; 382 more with values in -4432..4986
        none*.imp       error  cannot read none*.imp: there is no such file
        2 of 3 files passed; 1 with an error.
    "#]]
    .assert_eq(&graded);
    assert_eq!(folder.natsem(&["check", "?.tree"]).last_line(), "2 of 2 files correct.");
}

#[test]
fn marks_that_nobody_reads_are_no_pass() {
    let folder = Folder::with(&[("sum.imp", SUM), ("wrong.imp", "s := 1"), ("wrong.tree", "<skip, {}> -> {x -> 1}")]);
    for call in
        [&["grade", "sum.imp", "wrong.imp"][..], &["check", "wrong.tree"], &["check", "wrong.tree", "wrong.tree"]]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(folder.command(call).stdout(writer).output().unwrap().status.code(), Some(2), "{call:?}");
    }
}

#[test]
fn a_row_of_json_is_that_of_equiv() {
    let (folder, files) = (class(), ["counter.imp", "stops early.imp", "forgets.imp", "=broken.imp", "sum.imp"]);
    for options in [&["--json"][..], &["--json", "--on", "s", "--rules", "eth"]] {
        let rows = folder.natsem(&[&["grade", "sum.imp"], &files[..], options].concat()).out;
        assert_eq!(rows.lines().count(), files.len());
        for (line, file) in rows.lines().zip(files) {
            let mut row: Value = serde_json::from_str(line).unwrap();
            assert_eq!(row.as_object_mut().unwrap().remove("file"), Some(json!(file)));
            row.as_object_mut().unwrap().remove("command");
            assert_eq!(row, folder.natsem(&[&["equiv", "sum.imp", file], options].concat()).json());
        }
    }
}

#[test]
fn no_cell_of_the_table_is_a_formula() {
    let ran = class().natsem(&["grade", "--csv", "sum.imp", "=broken.imp", "forgets.imp", "@a;+1", "sum.imp"]);
    expect![[r#"
        file,status,counterexample,detail,command
        '=broken.imp,error,,"line 2, column 7: a number stands where a truth value belongs",natsem debug '=broken.imp'
        forgets.imp,counterexample,"n=1, s=0","on {n ↦ 1, s ↦ 0} it diverges (from step 4 on, n ≥ 1, so `0 < n` always holds), but the reference ends in {n ↦ 0, s ↦ 1}","natsem debug forgets.imp --store 'n=1, s=0'"
        '@a;'+1,error,,cannot read @a;'+1: there is no such file,
        sum.imp,no-counterexample,,"671 stores tried, 0 undecided: 289 with n and s in -8..8; 382 more with values in -4432..4986",
    "#]].assert_eq(&ran.out);
}
