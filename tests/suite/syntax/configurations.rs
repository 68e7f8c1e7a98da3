//! Exercises as they are set: a program with its initial store.

use natsem::{Program, RuleSet, Settings, Store};

use crate::support::{RULE_SETS, assert_has, natsem, path, piped, repl, result};

#[test]
fn a_configuration_is_a_program_with_its_store_in_every_spelling() {
    let spellings = [
        "(if x > 5 then y := 2 + 3 else y := 3 + 4 fi, {x -> 7}) ⇓ ?",
        "(if x > 5 then y:= 2 + 3 else y:=3 + 4 fi, \n {x->7}) ⇓  ? ",
        "(y := 5, {x ↦ 7})",
        "// rules: eth\n⟨y := 5, [x ↦ 7]⟩ → σ' // find σ'",
        "<if x > 5 then y := 5, {x := 7}> -> s'",
        "<{ y := 5 }, {x: 7}> ||",
        "(y = x - 2;, {x = 7}) =>₁ ?",
        "{x |-> 7} ⊢ y := 5 → ?",
        "[x → 7] |- if x = 1 || x = 7 then y := 5 || ?",
        "(X !-> 1; x !-> 7)[X ← 0] =[ y := 5 ]=> st'",
        "(int y, X; y := 5, ∅[x <- 1][x <-- 7]) --> ?",
        "empty_st =[ x := 7; y := 5 ]=> ?",
        "procedure p(a, b; r) begin r := a - b end\n(p(x, 2; y), {x -> 7}) ⇓ ?",
        "⟨while y < 5 do\n   y := y + 1\n   x := 7, σ[y ↦ 0]⟩",
    ];
    for text in spellings {
        for ran in [natsem(&["-e", text]), repl(text)] {
            assert_eq!((&*ran.last_line().replace("X ↦ 0, ", ""), &*ran.err), ("{x ↦ 7, y ↦ 5}", ""), "{text}");
        }
    }
    assert_has(&natsem(&["-e", "(x := 1, {}) ⇓ {x -> 2}"]).err, "does not compare");
}

#[test]
fn the_first_goal_of_a_trace_reads_back_as_its_configuration() {
    for (rules, charset) in RULE_SETS.into_iter().flat_map(|rules| [(rules, "--color=never"), (rules, "--ascii")]) {
        let trace = natsem(&[
            "trace",
            charset,
            "--rules",
            rules,
            "--store",
            "x=-7",
            "-e",
            "if x != 0 or x <= 1 then y := x fi",
        ]);
        assert_eq!(result(trace.out.lines().next().unwrap().split_once(' ').unwrap().1), "{x ↦ -7, y ↦ -7}");
    }
}

#[test]
fn a_store_has_the_same_spellings_as_an_option_and_as_an_entry() {
    let stores = [
        "{x -> 7, y -> -2}",
        "[x ↦ 7; y ↦ −2]",
        "{x: 7, y: -2}",
        "(x !-> 7; y !-> -2; empty_st)",
        "{}[x ↦ 1][x ↦ 7, y ↦ -2]",
    ];
    for store in stores {
        assert_eq!(natsem(&["--store", store, "-e", "skip"]).out, "{x ↦ 7, y ↦ -2}\n", "{store}");
        assert_eq!(repl(&format!("z := 1\n{store}\n:store")).last_line(), "{x ↦ 7, y ↦ -2}", "{store}");
    }
    for empty in ["[]", "∅", "empty_st"] {
        assert_eq!(natsem(&["--store", empty, "-e", "skip"]).out, "{}\n");
        assert_eq!(repl(&format!("z := 1\n{empty}")).last_line(), "{}");
    }
    assert_has(&repl("{x -> y}").err, "does not give a variable an integer");
    assert_eq!(repl(":step y := x\n{x -> 3}\n:continue").last_line(), "{x ↦ 3, y ↦ 3}");
}

#[test]
fn an_entry_that_is_also_a_program_stays_one() {
    let ran = repl("z := 1\n{x = 7}\n{}\n[x = 7]");
    assert_eq!(
        (&*ran.out, ran.err.matches("the other variables stay").count()),
        ("{z ↦ 1}\n{x ↦ 7, z ↦ 1}\n{x ↦ 7, z ↦ 1}\ntrue\n", 2)
    );
}

#[test]
fn a_store_that_is_only_named_has_no_values() {
    assert_eq!(natsem(&["--rules", "eth", "--store", "σ[x ↦ 3]", "-e", "y := x"]).out, "{x ↦ 3, y ↦ 3}\n");
    assert_has(&natsem(&["--rules", "eth", "-e", "⟨y := x + z, σ[x ↦ 3]⟩"]).err, "`z` has no value");
}

#[test]
fn commands_take_a_configuration() {
    assert_eq!(repl("z := 1\n:step (y := x, {x -> 7}) ⇓ ?").last_line(), "#1 (y := x, {x ↦ 7}) ⇓ ?");
    assert_has(&repl(":tree (y := x, {x -> 7})").out, "(y := x, {x ↦ 7}) ⇓ {x ↦ 7, y ↦ 7}");
    assert_has(&repl(":tree (x # 5, {x -> 7}) ⇓ ?").out, "(x != 5, {x ↦ 7}) ⇓ true");
    assert_eq!(repl("(x + 1, {x -> 7})\n:store").out, "8\n{}\n");
    assert_has(&repl("skip\n(x + 1, {x -> 7})\n:tree").out, "(x + 1, {x ↦ 7}) ⇓ 8");
    assert_has(&repl(":outcomes (y := x [] skip, {x -> 7})").out, "{x ↦ 7, y ↦ 7}");
    assert_eq!(repl(":step skip\n(y := x, {x -> 7})\n:store").last_line(), "{x ↦ 7, y ↦ 7}");
    assert_eq!(natsem(&["--store", "x=1", "-e", "(z := x + y, {x -> 7, y -> 2})"]).out, "{x ↦ 1, y ↦ 2, z ↦ 3}\n");
    assert_eq!(natsem(&["equiv", "-e", "(y := x * x, {x -> 2})", "-e", "y := x + x"]).code, 0);
    assert_has(&natsem(&["equiv", "-e", "(skip, {x -> 2})", "-e", "(skip, {x -> 3})"]).err, "different values");
}

#[test]
fn a_file_is_followed_by_its_store() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("my file.imp");
    std::fs::write(&file, "y := x + 1").unwrap();
    let after = |entries: &str| piped(&["--store", "z=9"], entries.replace("FILE", path(&file)));
    for entries in [
        ":load FILE {x -> 7}",
        ":l \"FILE\" x=7",
        ":debug FILE [x ↦ 7]\n:c",
        ":load FILE x=1\n:reload {x -> 7}\n:reload",
    ] {
        assert_eq!(after(entries).last_line(), "{x ↦ 7, y ↦ 8}", "{entries}");
    }
    assert_has(&after(":load FILE {x -> }").err, "does not give a variable an integer");
    assert_has(&after(":load FILE.old {x -> 1}").err, "my file.imp.old: there is no such file");
    assert_has(&after(":load \"FILE").err, "`x` has no value");
}

#[test]
fn the_library_keeps_the_store_of_a_configuration() {
    let program = Program::parse("⟨y := x + z, {x ↦ 7, z ↦ 0}⟩ → ?").unwrap();
    assert_eq!(program.to_text(RuleSet::Eth), "(y := x + z, {x ↦ 7, z ↦ 0})");
    let outcome = program.run(&"z = 1".parse::<Store>().unwrap(), &Settings::default()).unwrap();
    assert_eq!(outcome.store.to_string(), "{x ↦ 7, y ↦ 8, z ↦ 1}");
}
