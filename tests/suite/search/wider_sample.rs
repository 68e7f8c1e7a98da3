//! `grade`, `equiv` and `hoare` look past the small values, and say what they have seen.

use serde_json::{Value, json};

use crate::support::{Folder, assert_has, natsem};

const PRIME: &str = "p := 1; if n < 2 then p := 0 fi; d := 2; while d * d <= n do if n % d = 0 then p := 0 fi; d++ od";
const DIGIT_SUM: &str = "s := 0; while 0 < n do s += n % 10; n := n / 10 od";

fn grade(reference: &str, answer: &str, options: &[&str]) -> Value {
    let folder = Folder::with(&[("reference.imp", reference), ("answer.imp", answer)]);
    folder.natsem(&[&["grade", "--json", "reference.imp", "answer.imp"], options].concat()).json()
}

#[test]
fn what_holds_only_of_small_values_does_not_pass() {
    let odd = "p := 0; if n = 2 or (2 < n and n % 2 = 1) then p := 1 fi";
    let (two_digits, on_s) = ("s := n % 10 + n / 10", ["--on", "s", "--pre", "n >= 0"]);
    assert_eq!(grade(PRIME, odd, &["--on", "p"])["store"], json!({"d": "0", "n": "9", "p": "0"}));
    assert_eq!(grade(DIGIT_SUM, two_digits, &on_s)["store"], json!({"n": "100", "s": "0"}));
    assert_eq!(grade(DIGIT_SUM, "s := n % 10 + n / 10 % 10 + n / 100", &on_s)["store"]["n"], "1000");
    assert_eq!(grade(PRIME, &PRIME.replace("<= n", "< n or d = 2 and n = 4"), &["--on", "p"])["store"]["n"], "9");
    assert_eq!(
        natsem(&["hoare", "--json", "--pre", "true", "--post", "x * x < 9 * 9 * 9", "-e", "skip"]).json()["store"]["x"],
        "27"
    );
    let ranged = grade(PRIME, odd, &["--on", "p", "--range=-8..8"]);
    assert_eq!((&ranged["status"], &ranged["sampled"]["tried"]), (&json!("no-counterexample"), &json!(0)));
}

#[test]
fn a_limit_among_the_larger_values_spoils_no_pass() {
    let slow = "s := 0; i := 0; while i < n do j := 0; while j < n do s++; j++ od; i++ od";
    let row = grade("s := n * n", slow, &["--on", "s", "--pre", "n >= 0", "--store", "i=0, j=0"]);
    assert_eq!(row["status"], "no-counterexample");
    assert!(row["sampled"]["undecided"].as_u64() > Some(0), "{row}");
}

#[test]
fn a_row_says_what_was_tried() {
    let folder = Folder::with(&[("a.imp", DIGIT_SUM), ("reads.imp", "read n; print n"), ("stuck.imp", "abort")]);
    let row = |file, options: &[&str]| folder.natsem(&[&["grade", file, file], options].concat()).out;
    assert_has(&row("a.imp", &[]), "289 with n and s in -8..8; ");
    assert_has(&row("a.imp", &["--numbers", "naturals"]), " more with values in 0..");
    assert_has(
        &row("a.imp", &["--pre", "n = 1", "--range", "0..2"]),
        "9 with n and s in 0..2; 27 more with values near the numerals; 6 met the precondition",
    );
    assert_has(&row("reads.imp", &["--input", "3 4"]), "always with the input 3 4");
    assert_has(&row("stuck.imp", &[]), "warning: no run that was tried has a result");
    assert_has(
        &natsem(&["hoare", "--pre", "true", "--post", "false", "-e", "while true do skip od"]).err,
        "no run that was tried has",
    );
}

#[test]
fn a_submission_cannot_pass_by_wasting_the_budget() {
    // Work on a large integer counts as many steps, and takes little time.
    let waste = format!(
        "r := a + b + c + d; let t = {} in let i = 0 in (while i < 9 do t := t + t - t / 1; t := t * 1; i++ od; t := t * t)",
        "9".repeat(9_000)
    );
    let row = grade("r := a + b + c + d", &waste, &["--store", "r=0"]);
    assert_eq!(
        (&row["status"], &row["exhaustive"], &row["undecided"]),
        (&json!("limit"), &json!(false), &json!(0)),
        "{row}"
    );
}

#[test]
fn warnings_are_shown_and_are_in_json() {
    let warning = |json: &Value| {
        (json["warnings"][0]["message"].as_str().unwrap().to_string(), json["warnings"][0]["column"].clone())
    };
    let (message, column) = warning(&grade("k := 1", "k := read", &[]));
    assert_eq!(
        (&*message, column),
        ("`read` is never given a value, so it has whatever value it starts with", json!(6))
    );
    let run = |program| natsem(&["run", "--rules", "eth", "--json", "-e", program]).json();
    assert_eq!(warning(&run("k := read")), ("`read` is never given a value, so it is 0".into(), json!(6)));
    assert_eq!(run("k := 1").get("warnings"), None);
    let name = "a-folder-with-a-long-name/of-one-student/hw.imp";
    let folder = Folder::with(&[(name, "k := 0 * read + 1"), ("reference.imp", "k := 1")]);
    let row = folder.natsem(&["grade", "reference.imp", name]).out;
    assert_has(&row, "hw.imp  no-counterexample");
    assert_has(&row, "; warning: line 1, column 10: `read` is never given a value");
}

#[test]
fn old_takes_a_condition() {
    let status = |program, rules| {
        natsem(&["hoare", "--json", "--rules", rules, "--pre", "true", "--post", "old(x > 0) => y > 0", "-e", program])
            .json()["status"]
            .clone()
    };
    for rules in ["simpl", "sf-book"] {
        assert_eq!(
            [status("y := x; x := 0", rules), status("x := 0; y := x", rules)],
            ["no-counterexample", "counterexample"]
        );
    }
}
