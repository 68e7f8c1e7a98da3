//! `break`, exceptions, arrays, increments, `havoc` and the scope rules, which are rule files and nothing else.

use serde_json::json;

use crate::support::{Folder, RULE_SETS, assert_has, natsem, repl, result};

const SCOPES: &str = "begin var x := 0; proc p is x := x * 2; proc q is call p;
  begin var x := 5; proc p is x := x + 1; call q; y := x end
end";

#[test]
fn each_addition_gives_its_known_result_by_big_and_by_small_steps() {
    let cases = [
        ("x := 0; while x < 2 do x := x + 1; while true do y := x; break; y := 9 end end", json!({"x": "2", "y": "2"})),
        ("s = 0; for (i = 0; i < 4; i++) { if (i == 2) { continue; } s += i; }", json!({"i": "4", "s": "4"})),
        ("x := 0; repeat x := x + 1; continue; x := 9 until x > 2", json!({"x": "3"})),
        ("x := 7; try x := x - 7; x := 7 / x; x := x + 7 catch x := x - 7", json!({"x": "-7"})),
        ("x := 1; try var x := 2 in throw x + 1 end catch y skip end", json!({"x": "1", "y": "3"})),
        ("x := 1; y := ++x / (++x / x)", json!({"x": "3", "y": "2"})),
        ("x := 1; y := x++ + --x", json!({"x": "2", "y": "3"})),
        ("a := [5, 3]; a := [a[1], a[0]]; a[a[0]] := 1", json!({"a[0]": "3", "a[1]": "5", "a[3]": "1"})),
        (
            "i := 0; a := [5, 3]; a[i]++; a[0] *= 2; a[1] -= 1; a[1]--; a[1] += i",
            json!({"a[0]": "12", "a[1]": "1", "i": "0"}),
        ),
        ("havoc x", json!({"x": "0"})),
    ];
    for (program, store) in cases {
        for (course, command) in RULE_SETS.into_iter().flat_map(|course| [(course, "run"), (course, "sequence")]) {
            let ran = natsem(&[command, "--json", "--numbers", "integers", "--rules", course, "-e", program]);
            assert_eq!((ran.code, &ran.json()["store"]), (0, &store), "{course}, {command}: {program}\n{}", ran.err);
        }
    }
}

#[test]
fn a_counting_loop_takes_break_and_continue() {
    let program = "s := 0; for i := 1 to 9 do if i = 2 then continue end; if i = 4 then break end; s += i od";
    for (rules, command) in [
        ("for-inclusive", "run"),
        ("for-exclusive", "run"),
        ("for-inclusive", "sequence"),
        ("for-exclusive", "sequence"),
    ] {
        let ran = natsem(&[command, "--json", "--rules", rules, "-e", program]).json();
        assert_eq!((&ran["store"], &ran["signal"]), (&json!({"i": "4", "s": "4"}), &json!(null)));
    }
}

#[test]
fn the_three_scopes_differ_on_one_program() {
    let recursive =
        "begin var n := 4; proc f is if n > 0 then (r := r * n; n := n - 1; call f) else skip; r := 1; call f end";
    for (scope, y) in [("scope-dynamic", "6"), ("scope-mixed", "10"), ("scope-static", "5")] {
        for course in RULE_SETS {
            let store = |program| {
                natsem(&["--json", "--rules", course, "--rules", scope, "-e", program]).json()["store"].clone()
            };
            assert_eq!((store(SCOPES), store(recursive)), (json!({"y": y}), json!({"r": "24"})), "{course}, {scope}");
        }
        let folder = Folder::with(&[]);
        folder.natsem(&["tree", "--rules", scope, "-e", SCOPES, "-o", "a.tree"]);
        assert_has(&folder.natsem(&["check", "a.tree"]).out, "correct: all");
    }
    for body in
        ["begin var y := 2; x := y end", "begin x := 2 end", "try throw 2 catch x skip end", "x := 1; proc q is x += 2"]
    {
        let program = format!("begin proc p is {body}; x := 0; call p; z := 1 end");
        let ran = natsem(&["--json", "--rules", "scope-static", "-e", &program]).json();
        assert_eq!(ran["store"], json!({"x": if body.contains("proc") { "1" } else { "2" }, "z": "1"}), "{program}");
    }
    assert_has(&natsem(&["-e", SCOPES]).err, "`proc` needs a rule for scope");
}

#[test]
fn all_additions_go_together_under_every_course_and_scope() {
    let program = "begin var x := 1; proc p is (a[x++] := 2; throw x); havoc z;
        while true do try call p catch y break end end; z := x end";
    for course in RULE_SETS.into_iter().chain(["sf-book"]) {
        for scope in ["scope-dynamic", "scope-mixed"] {
            let ran = natsem(&["--rules", course, "--rules", scope, "--rules", "for-inclusive", "-e", program]);
            assert_eq!(ran.last_line(), "{a[1] ↦ 2, y ↦ 2, z ↦ 2}", "{course}, {scope}\n{}", ran.err);
        }
    }
}

#[test]
fn a_users_file_goes_on_top_of_all_that_a_program_needs() {
    let needs_all = "a[0] := 1; while true do try throw a[0] catch z break end end; havoc w; y := z++";
    for (name, program, changed) in [
        ("for", "for i := 1 to 2 do y := y + 1 od", "y ↦ 3"),
        ("swap", "swap y, w", "w ↦ 1"),
        ("do-while", "do y := y + 1 while y < 4 od", "y ↦ 4"),
        ("conditional", "y := y > 0 ? a[0] + 4 : 0", "y ↦ 5"),
        ("output", "emit y", "cons 1 nil"),
        ("case", "case y of 1: y := 6 end", "y ↦ 6"),
    ] {
        let ran =
            natsem(&["--rules", &format!("examples/rules/{name}.rules"), "-e", &format!("{needs_all}; {program}")]);
        assert!(ran.out.contains(changed), "{name}: {ran:?}");
    }
}

#[test]
fn every_spelling_of_the_core_works_in_them() {
    for program in [
        "try throw 4 catch x y := x",
        "try { throw 4; } catch x { y = x; }",
        "try { throw 4; } catch (x) { y = x; }",
        "try x := 4; throw; catch y := x; end",
        "program p;\ntry\n  x = 4;\n  y = x / 0;\ncatch\n  y = x;\nendc",
        "try\n  raise 4\ncatch x\n  y := x\nskip",
        "TRY THROW 4 CATCH x y := x END",
        "x := 0\nwhile true do\n  x := x + 1\n  if x = 4 then\n    break\ny := x",
        "int x = 0, y; while (true) { if (++x == 4) break;\n}\ny = x;",
    ] {
        assert_eq!(result(program), "{x ↦ 4, y ↦ 4}", "{program}");
    }
}

#[test]
fn a_run_that_ends_in_a_signal_is_done() {
    let ran = natsem(&["--json", "-e", "x := 1; throw 0 - 24; x := 2"]);
    assert_eq!((ran.code, &ran.json()["status"], &ran.json()["signal"]), (0, &json!("done"), &json!("exc -24")));
    assert_eq!(result("x := 1; throw 3"), "{x ↦ 1}, exc 3");
    assert_has(&natsem(&["run", "--all", "-e", "throw 1 [] throw 2 [] skip"]).out, "3 outcomes");
    assert_eq!(natsem(&["equiv", "-e", "throw 1", "-e", "throw 2"]).code, 1);
    assert_eq!(natsem(&["equiv", "-e", "while true do x := 1; break end", "-e", "x := 1"]).code, 0);
}

#[test]
fn havoc_is_searched_in_a_range_and_marked_for_any_integer() {
    let all = natsem(&["run", "--all", "--range", "0..2", "-e", "havoc x"]).out;
    assert_has(&all, "3 outcomes with any integer in 0..2; the search was not complete");
    // No integer of the range gives a derivation, but one outside it does.
    assert_ne!(natsem(&["--json", "-e", "havoc x; assume x = 99"]).json()["status"], "diverges");
    let folder = Folder::with(&[
        ("big.tree", "(havoc x, {}) => {x -> 123456}"),
        ("small.tree", "(havoc x; y := 1, {})\n--> (y := 1, {x -> 123456})\n--> {x -> 123456, y -> 1}"),
        ("wrong.tree", "(havoc x, {}) => {y -> 1}"),
    ]);
    let codes = ["big.tree", "small.tree", "wrong.tree"].map(|file| folder.natsem(&["check", file]).code);
    assert_eq!(codes, [0, 0, 1]);
}

#[test]
fn a_cell_is_named_as_a_variable_is() {
    assert_eq!(natsem(&["--store", "a = [5, 3, 8]", "-e", "x := a[2]"]).out, "{a[0] ↦ 5, a[1] ↦ 3, a[2] ↦ 8, x ↦ 8}\n");
    assert_has(&natsem(&["-e", "x := a[1]"]).err, "`a[1]`");
    let session = repl(":step i := 1; a[i] := 5; a[0] := 1\n:watch a[1]\n:continue\n:why a[1]");
    assert_eq!(session.code, 0, "{session:?}");
    assert_has(&session.out, "a[i] := 5");
    let hoare = |program| natsem(&["hoare", "--pre", "a[0] # a[1]", "--post", "a[0] < a[0 + 1]", "-e", program]).code;
    assert_eq!(["if a[1] < a[0] then t := a[0]; a[0] := a[1]; a[1] := t fi", "a[0] := a[2]"].map(hoare), [0, 1]);
    assert_eq!(natsem(&["equiv", "--on", "a", "-e", "a[0] := a[1]; x := 1", "-e", "a[0] := a[1]"]).code, 0);
    assert_eq!(natsem(&["equiv", "--on", "a", "-e", "a[0] := a[1]", "-e", "a[1] := a[0]"]).code, 1);
}

#[test]
fn a_meaning_never_drops_an_effect() {
    let ran = natsem(&["sequence", "--rules", "eth", "-e", "x := 1; a[x++] := 2"]);
    assert_eq!(ran.code, 3, "{ran:?}");
    assert_has(&ran.err, "this changes the store too");
}
