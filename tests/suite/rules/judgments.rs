//! Judgments with signals, contexts and states, new expressions, and sorts of one's own.

use expect_test::expect;
use serde_json::{Value, json};

use crate::support::{Folder, ROOT, assert_has, natsem};

/// Each example file, a program for it, and what a run prints.
pub const EXAMPLES: [(&str, &str, &str); 5] = [
    ("sf-break", "while true do if X = 1 then break else X := 1 end end; Y := X", "{X ↦ 1, Y ↦ 1}"),
    ("throw", "try x := 1; throw x + 1; x := 5 catch y skip end; throw y", "{x ↦ 1, y ↦ 2}, exc 2"),
    ("conditional", "x := 1 + (1 < 2 ? 3 : 1 / 0); y := x < 0 ? 1 : x < 9 ? 2 : 3", "{x ↦ 4, y ↦ 2}"),
    ("output", "while x < 2 do emit x; x := x + 1 end", "{x ↦ 2}, out = cons 1 (cons 0 nil)"),
    ("case", "case 1 + 1 of 1: x := 1 | 2: x := 2; y := 3 | 3: skip end; case x of 0: x := 9 end", "{x ↦ 2, y ↦ 3}"),
];

fn example(name: &str) -> String {
    format!("{ROOT}/examples/rules/{name}.rules")
}

fn run_json(rules: &str, command: &str, program: &str) -> Value {
    let ran = Folder::with(&[("a.rules", rules)]).natsem(&[command, "--json", "--rules", "a.rules", "-e", program]);
    assert!(!ran.err.contains("warning"), "{}", ran.err);
    ran.json()
}

#[test]
fn each_example_runs_and_its_tree_is_marked() {
    for (name, program, printed) in EXAMPLES {
        let (rules, folder) = (example(name), Folder::with(&[]));
        let ran = natsem(&["--rules", &rules, "-e", program]);
        assert_eq!((ran.last_line(), &*ran.err), (printed, ""));
        for charset in [&[][..], &["--ascii"]] {
            let outline =
                natsem(&[&["tree", "--rules", &rules, "--format", "outline", "-e", program], charset].concat()).out;
            folder.write("a.tree", &outline);
            let marked = folder.natsem(&["check", "--rules", &rules, "--require-names", "a.tree"]);
            assert_eq!((marked.code, &*marked.err), (0, ""), "{outline}{}", marked.out);
        }
    }
}

#[test]
fn a_wrong_signal_or_state_is_a_mistake() {
    for (name, tree, expected) in [
        ("throw", "⟨throw 1, {}⟩ → {}, exc 2", "exc 1"),
        ("throw", "⟨throw 1, {}⟩ → {}", "exc 1"),
        ("throw", "⟨skip, {}⟩ → {}, exc 1", "ok"),
        ("output", "⟨emit 1, {}, nil⟩ → ⟨{}, cons 2 nil⟩  by emit", "cons 1 nil"),
        ("output", "⟨emit 1, {}, nil⟩\n→₁ ⟨{}, nil⟩", "cons 1 nil"),
    ] {
        let marked = Folder::with(&[("a.tree", tree)]).natsem(&["check", "--rules", &example(name), "a.tree"]);
        assert_eq!(marked.code, 1, "{tree}\n{marked:?}");
        assert_has(&(marked.out + &marked.err), expected);
    }
}

#[test]
fn practice_asks_for_a_signal_and_a_state() {
    let session = |name, entries: &str| crate::support::piped(&["--rules", &example(name)], entries).out;
    let thrown = session("throw", ":practice throw 1 + 1\n{}, exc 2\nexc 1\nexc 2");
    assert_has(&thrown, "2/2 What signal?");
    assert_has(&thrown, "Right at the first try: 1 of 2.");
    let emitted = session("output", ":practice emit 1; emit 2\nsame\ncons 1 nil\nsame\ncons 2 (cons 1 nil)");
    assert_has(&emitted, "What `out`? ⟨emit 2, {}, cons 1 nil⟩");
    assert_has(&emitted, "Right at the first try: 4 of 4.");
}

#[test]
fn a_state_goes_through_small_steps() {
    let (rules, (_, program, _)) = (example("output"), EXAMPLES[3]);
    for command in ["run", "sequence"] {
        assert_eq!(
            natsem(&[command, "--json", "--rules", &rules, "-e", program]).json()["state"],
            json!({"out": "cons 1 (cons 0 nil)"})
        );
    }
    let folder = Folder::with(&[]);
    folder.natsem(&["sequence", "--rules", &rules, "-e", program, "-o", "a.tree"]);
    assert_has(&folder.natsem(&["check", "--rules", &rules, "a.tree"]).out, "correct");
}

#[test]
fn a_repeat_counts_only_with_the_same_states_and_contexts() {
    let counter = "state k = 0\nsyntax wait\n
        ⟨wait, σ, k + 1⟩ → ⟨σ', k'⟩\n--- more if k < 5000\n⟨wait, σ, k⟩ → ⟨σ', k'⟩\n
        --- enough if k >= 5000\n⟨wait, σ, k⟩ → ⟨σ, k⟩";
    assert_eq!(run_json(counter, "run", "wait")["state"], json!({"k": "5000"}));
    let depth = "context k = 0\nsyntax wait\n
        k + 1 ⊢ ⟨wait, σ⟩ → σ'\n--- more if k < 5000\nk ⊢ ⟨wait, σ⟩ → σ'\n
        --- enough if k >= 5000\nk ⊢ ⟨wait, σ⟩ → σ";
    assert_eq!(run_json(depth, "run", "wait")["status"], "done");
    let ticks = "signal r ::= ok | stop\nstate k = 0\nsyntax tick\n
        --- tick if k < 5000\n⟨tick, σ, k⟩ → ⟨σ, k + 1⟩\n
        --- last if k >= 5000\n⟨tick, σ, k⟩ → ⟨σ, k⟩, stop";
    assert_eq!(run_json(ticks, "run", "while true do tick end")["signal"], "stop");
    assert_eq!(run_json(ticks, "run", "tick; while true do skip end")["status"], "diverges");
}

#[test]
fn a_store_can_be_kept_in_a_state() {
    let rules = "state saved = {}\nsyntax save\nsyntax rollback\n
        --- save\n⟨save, σ, saved⟩ → ⟨σ, σ⟩\n
        --- rollback if saved = σ0\n⟨rollback, σ, saved⟩ → ⟨σ0, saved⟩";
    assert_eq!(run_json(rules, "run", "x := 1; save; x := 2; y := 3; rollback")["store"], json!({"x": "1"}));
}

#[test]
fn small_steps_keep_a_store_in_a_form_and_take_a_context() {
    let revert = "based on eth\nsyntax revert S if b\nsmall-step\nauxiliary undo(σ, b)\n
        --- revert\n⟨revert S if b, σ⟩ → ⟨S; undo(σ, b), σ⟩\n
        --- undo if B⟦b⟧σ = tt\n⟨undo(σ0, b), σ⟩ → σ0\n
        --- keep if B⟦b⟧σ = ff\n⟨undo(σ0, b), σ⟩ → σ";
    let program = "x := 1; revert x := 2; z := 2 if x = 2; revert y := 3 if y = 0";
    assert_eq!(run_json(revert, "sequence", program)["store"], json!({"x": "1", "y": "3"}));
    let depth = "based on eth\ncontext k = 0\nsyntax inside S done\nsyntax depth x\nsmall-step\n
        k + 1 ⊢ ⟨S, σ⟩ → σ'\n--- inside\nk ⊢ ⟨inside S done, σ⟩ → σ'\n
        --- depth\nk ⊢ ⟨depth x, σ⟩ → σ[x ↦ k]";
    assert_eq!(
        run_json(depth, "sequence", "inside inside depth x done done; depth y")["store"],
        json!({"x": "2", "y": "0"})
    );
}

#[test]
fn a_signal_can_carry_a_name_and_undo_a_store() {
    let rules = "signal r ::= ok | exn x\nsyntax raise x\nsyntax try S unless x end\n
        --- raise\n⟨raise x, σ⟩ → σ, exn x\n
        ⟨S, σ⟩ → σ'\n--- ok\n⟨try S unless x end, σ⟩ → σ'\n
        ⟨S, σ⟩ → σ', exn x\n--- undo\n⟨try S unless x end, σ⟩ → σ\n
        ⟨S, σ⟩ → σ', exn y\n--- other if x != y\n⟨try S unless x end, σ⟩ → σ', exn y";
    let ran = run_json(rules, "run", "try n := 1; raise one unless one end; try m := 1; raise two unless one end");
    assert_eq!((&ran["store"], &ran["signal"]), (&json!({"m": "1"}), &json!("exn two")));
}

#[test]
fn a_new_operator_binds_as_its_line_says() {
    let rules = "based on eth\nsyntax a ::= a1 ** a2  like *\nsyntax b ::= a1 divides a2\n
        ⟨a1, σ⟩ ⇓ n    A⟦a2⟧σ = 0\n--- power-zero\n⟨a1 ** a2, σ⟩ ⇓ 1\n
        ⟨a1, σ⟩ ⇓ n    A⟦a2⟧σ = k    m = k - 1    ⟨n ** m, σ⟩ ⇓ v\n--- power if k > 0\n⟨a1 ** a2, σ⟩ ⇓ n * v\n
        --- divides\n⟨a1 divides a2, σ⟩ ⇓ B⟦a2 % a1 = 0⟧σ";
    let program = "x := 1 + 2 ** 3; if 3 divides x and true then y := 1 end";
    for rules in [rules, &rules.replace("eth", "simpl")] {
        for command in ["run", "sequence"] {
            assert_eq!(run_json(rules, command, program)["store"], json!({"x": "9", "y": "1"}));
        }
    }
}

#[test]
fn signals_of_two_files_pass_through_each_other() {
    let ran = natsem(&[
        "--rules",
        &example("throw"),
        "-e",
        "while true do try break catch x skip end end; while true do throw 2 end",
    ]);
    assert_eq!(ran.out, "{}, exc 2\n", "{}", ran.err);
}

#[test]
fn a_first_rule_file_is_told_what_would_be_right() {
    let exceptions = "signal r ::= ok | exc\nsyntax fail\n--- fail\n⟨fail, σ⟩ → σ, exc\n\n";
    let files = [
        format!("{exceptions}⟨S1, σ⟩ → σ'    ⟨S2, σ'⟩ → σ'', r\n--- then\n⟨S1; S2, σ⟩ → σ'', r"),
        format!("{exceptions}--- skip\n⟨skip, σ⟩ → σ, r"),
        format!("{exceptions}--- skip\n⟨skip, σ⟩ → σ, exec"),
        format!("{exceptions}--- skip\n⟨skip, σ⟩ → σ, exc 1"),
        "state out = 0\nsyntax tick\n--- tick\n⟨tick, σ, out⟩ → ⟨σ, out'⟩".into(),
        "state out = nil\nsyntax tick".into(),
        "context env = {}\njudgment ⟨S, σ, env⟩ → ⟨σ', env'⟩".into(),
        "syntax a ::= b ? a1 : a2\n⟨b, σ⟩ ⇓ true\n--- choose\n⟨b ? a1 : a2, σ⟩ ⇓ a1".into(),
        "syntax a ::= do S return a".into(),
        "syntax D ::= var x; D | ε\n--- none\n⟨ε, σ⟩ → σ".into(),
        "syntax when b do S od\n⟨b, σ⟩ ⇓ true    ⟨S, σ⟩ → σ'\n--- yes\n⟨when b do S od, σ⟩ → σ'\n\n--- no\n⟨when b do S od, σ⟩ → σ".into(),
    ];
    let told = files.map(|file| {
        let err = Folder::with(&[("a.rules", &file)]).natsem(&["--rules", "a.rules", "-e", "skip"]).err;
        String::from_iter(err.split_inclusive('\n').filter(|line| !line.starts_with([' ', '─']))) + "\n"
    });
    expect![[r#"
        warning: no rule has a case for `exc` at this premise of `then`
        help: a file passes on its own signals itself: add a rule whose premise ends so, or in any signal `r`

        error: `r` comes from nowhere
        help: take it from an input of the conclusion or an output of a premise, or write a value in its place

        error: `exec` is no signal
        help: did you mean `exc`?
        help: the signals are `ok` and `exc`

        error: `exc` takes 0 values, not 1
        help: its `signal` or `values` line has a letter for each value

        error: `out'` comes from nowhere
        help: take it from an input of the conclusion or an output of a premise, or write a value in its place

        error: a first value is written out in full
        help: it is a numeral, `{}`, a tuple, or made of constructors, which a line such as `values l ::= nil | cons n l` declares

        error: `env` is a context, so it is only an input
        help: for one that changes, declare a `state`

        error: `a₁` is a phrase, but a value belongs here
        help: its value is `A⟦a₁⟧σ`

        error: an expression can only have expressions and variables in it
        help: make this form a statement

        error: the sort `D` has no judgment
        help: give it one, as in `judgment ⟨D, σ⟩ → σ'`

        warning: rules `no` and `yes` overlap
        help: where both apply, a run makes a choice; if only one should, give them opposite conditions

    "#]]
    .assert_eq(&told.concat());
    let forgetful = format!("{exceptions}⟨S1, σ⟩ → σ'    ⟨S2, σ'⟩ → σ''\n--- then\n⟨S1; S2, σ⟩ → σ''");
    let stuck = Folder::with(&[("a.rules", &forgetful)]).natsem(&["--json", "--rules", "a.rules", "-e", "fail; skip"]);
    assert_eq!(stuck.json()["status"], "stuck");
    assert_has(stuck.json()["message"].as_str().unwrap(), "`exc`");
}
