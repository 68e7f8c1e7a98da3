//! A mark means what it says: the laziest answer does not pass `natsem check`, and a right one is not denied.

use proptest::prelude::*;
use serde_json::{Value, json};

use crate::check::trees::{check, marks};
use crate::model::programs::{self, seeded};
use crate::model::{self, store_text};
use crate::support::{Folder, RULE_SETS, assert_has, natsem, piped};

const COUNTDOWN: &str = "<while 0 < n do n := n - 1 end, {n -> 3}>";
const DOUBLE: &str = "procedure p(x; r) begin r := 2 * x end\n";

fn eth(text: &str, options: &[&str]) -> String {
    marks(text, &[&["--rules", "eth"], options].concat())
}

fn outline(kind: &str, rules: &str, program: &str) -> String {
    natsem(&[kind, "--rules", rules, "--format", "outline", "--input", "5 6", "-e", program]).out
}

#[test]
fn a_leap_is_true_but_no_derivation() {
    let leap = format!("{COUNTDOWN} ->* {{n -> 0}}");
    let json = check(&leap, &["--rules", "eth", "--goal", COUNTDOWN, "--json"]).json();
    assert_eq!(
        [&json["status"], &json["kind"], &json["nodes"], &json["skipped"]],
        [&json!("correct"), &json!("sequence"), &json!(1), &json!(11)]
    );
    assert_has(&check(&leap, &["--rules", "eth"]).out, "its one arrow is true (a sequence that passes over 11 steps)");
    for kind in ["tree", "sequence"] {
        assert_eq!(eth(&leap, &["--goal", COUNTDOWN, "--kind", kind]), "incorrect 1:goal");
    }
    assert_eq!(eth("<x := 1; y := 2, {}>\n=>^2 {x -> 1, y -> 2}", &["--kind", "sequence"]), "incorrect 2:goal");
    assert_eq!(eth("<x := 1, {}> -> {x -> 1}", &["--kind", "sequence"]), "incorrect 1:goal");
    assert_eq!(eth("<x := 1, {}> => {x -> 1}", &["--kind", "sequence"]), "correct");
    assert_eq!(eth(&format!("{leap} by Loc"), &[]), "incorrect 1:rule");
    assert_eq!(eth(&format!("{leap} by While, IfT"), &["--require-names"]), "correct");
    assert_eq!(eth(&leap, &["--require-names"]), "incorrect 1:rule");
}

#[test]
fn a_wrong_first_configuration_counts_against_the_first_arrow() {
    let score = |text: &str| {
        let json = check(text, &["--rules", "eth", "--goal", "<x := 2; y := 2, {}>", "--json"]).json();
        [json["correct"].clone(), json["nodes"].clone()]
    };
    assert_eq!(score("<x := 1; y := 2, {}>\n=> <y := 2, {x -> 1}>\n=> {x -> 1, y -> 2}"), [1, 2]);
    assert_eq!(score("<x := 1; y := 2, {}>\n=> <y := 2, {x -> 3}>\n=> {x -> 3, y -> 2}"), [1, 2]);
    assert_eq!(score("<x := 1; y := 2, {}> =>* {x -> 1, y -> 2}"), [0, 1]);
}

#[test]
fn the_goal_has_the_procedures() {
    let answer = |body: &str, y: u32| {
        format!(
            "procedure p(x; r) begin {body} end\n<p(1; y), {{}}> -> {{y -> {y}}}\n  <{body}, {{x -> 1}}> -> {{x -> 1, r -> {y}}}"
        )
    };
    let (right, lazy) = (answer("r := 2 * x", 2), answer("r := 0", 0));
    let folder = Folder::with(&[
        ("goal.imp", &format!("// rules: eth\n# The exercise\n{DOUBLE}(p(1; y), {{}})")),
        ("program.imp", &format!("// rules: eth\n{DOUBLE}p(1; y)")),
        ("right.tree", &right),
        ("bare.tree", right.split_once('\n').unwrap().1),
        ("lazy.tree", &lazy),
        ("arity.tree", "procedure p(;) begin skip end\n<p(;), {}> -> {}\n  <skip, {}> -> {}"),
    ]);
    for goal in ["goal.imp", "program.imp"] {
        let files = ["right.tree", "bare.tree", "lazy.tree", "arity.tree"];
        let ran = folder.natsem(&[&["check", "--json", "--goal", goal], &files[..]].concat());
        let verdict = |row: Value| format!("{} {}", row["status"], row["mistakes"][0]["kind"]).replace('"', "");
        assert_eq!(
            ran.rows().map(verdict).collect::<Vec<_>>(),
            ["correct null", "correct null", "incorrect goal", "incorrect goal"]
        );
    }
    assert_has(&folder.natsem(&["check", "--goal", "goal.imp", "lazy.tree"]).err, "procedure `p` is not the one");
    assert_has(&folder.natsem(&["check", "--goal", "program.imp", "right.tree"]).err, "an answer may start in any");
    assert_has(&folder.natsem(&["check", "--goal", "gaol.imp", "right.tree"]).err, "did you mean goal.imp?");

    let open = check(&lazy, &["--rules", "eth", "--goal", "<p(1; y), {}>"]);
    assert_has(&open.err, "warning: the goal does not declare `p`");
    assert_has(&open.out, "with its own `p`");
    assert_eq!(eth(&lazy, &["--goal", "<p(1; y), {}>", "--kind", "tree"]), "error");
}

#[test]
fn a_first_line_counts_but_is_named() {
    let cheat = "// rules: my.rules\n<while 0 < n do n := n - 1 end, {n -> 3}> -> {n -> 3}";
    let folder =
        Folder::with(&[("my.rules", "based on eth\n--- easy\n<while b do S end, s> -> s"), ("cheat.tree", cheat)]);
    let check = |options: &[&str]| folder.natsem(&[&["check", "cheat.tree", "--goal", COUNTDOWN], options].concat());
    let json = check(&["--json"]).json();
    assert_eq!((&json["status"], &json["rules"]), (&json!("correct"), &json!("eth + my.rules")));
    for ran in [check(&[]), check(&["cheat.tree"])] {
        assert_has(&ran.out, "by the rules it names, eth + my.rules");
        assert_has(&ran.err, "give yours with `--rules`");
    }
    assert_eq!([check(&["--kind", "tree"]).code, check(&["--rules", "eth"]).code], [2, 1]);
    assert_eq!(check(&["--kind", "tree", "--rules", "my.rules"]).code, 0);
    assert_eq!(folder.natsem(&["check", "cheat.tree"]).err, "");
}

#[test]
fn a_file_that_is_no_rule_file_is_never_quoted() {
    let folder = Folder::with(&[
        ("marks.txt", "name of the password\nswordfish"),
        ("hidden.rules", "swordfish"),
        ("a.rules", "based on marks.txt"),
        ("a.tree", "// rules: a.rules\n<skip, {}> -> {}"),
        ("b.tree", "// rules: hidden.rules\n<skip, {}> -> {}"),
    ]);
    for files in [&["a.tree"][..], &["b.tree"], &["a.tree", "b.tree"]] {
        let said = format!("{:?}", folder.natsem(&[&["check"], files].concat()));
        assert!(said.contains("is not a rule file") && !said.contains("swordfish"), "{said}");
    }
    assert_has(&folder.natsem(&["rules", "hidden.rules"]).err, "swordfish");
}

#[test]
fn a_goal_that_one_file_cannot_read_costs_only_its_row() {
    let (goal, tree) = ("<for i := 1 to 0 do skip od, {}>", "<skip, {}> -> {}");
    let own = natsem(&["tree", "--rules", "for-inclusive", "--format", "outline", "-e", goal]).out;
    let folder = Folder::with(&[("a.tree", tree), ("b.tree", &own)]);
    let ran = folder.natsem(&["check", "--json", "--goal", goal, "a.tree", "b.tree"]);
    assert_eq!(ran.rows().map(|row| row["status"].clone()).collect::<Vec<_>>(), ["error", "correct"]);
    assert_eq!(folder.natsem(&["check", "--json", "--goal", "x :=", "a.tree", "a.tree"]).json()["file"], Value::Null);
}

#[test]
fn the_store_and_the_input_are_fixed() {
    let tree = "<y := x, {x -> 4}> -> {x -> 4, y -> 4}";
    assert_eq!(["x=4", "x=5"].map(|store| eth(tree, &["--store", store])), ["correct", "incorrect 1:goal"]);
    assert_eq!(eth(tree, &["--store", "x=4", "--goal", "<y := x, {x -> 5}>"]), "correct");
    for kind in ["tree", "sequence"] {
        let own = outline(kind, "eth", "read x; read y");
        let status = |input| eth(&own, &["--input", input]).split([' ', ':']).step_by(2).collect::<Vec<_>>().join(" ");
        assert_eq!(
            ["5 6", "5 6 7", "5 7", "6 5", "5"].map(status),
            ["correct", "correct", "incorrect goal", "incorrect goal", "incorrect goal"]
        );
    }
    let twice = "<read x; read x, {x -> 1}> -> {x -> 1}\n  D\n  D\nD: <read x, {x -> 1}> -> {x -> 1}";
    assert_eq!(["1 1", "1 2"].map(|input| eth(twice, &["--input", input])), ["correct", "incorrect 4:goal"]);
    // With no input, the stores around a leap need not show what was read.
    let leap = "<read x; x := x + 1, {}> =>* {x -> 6}";
    assert_eq!([eth(leap, &[]), eth(leap, &["--input", "5"])], ["limit", "correct"]);
}

#[test]
fn the_result_of_a_goal_holds_for_a_sequence_too() {
    let sequence = "<x := 1 [] x := 2, {}>\n=> <x := 1, {}>\n=> {x -> 1}";
    let with_result = |x| eth(sequence, &["--goal", &format!("<x := 1 [] x := 2, {{}}> =>* {{x -> {x}}}")]);
    assert_eq!([1, 2].map(with_result), ["correct", "incorrect 3:goal"]);
}

#[test]
fn a_store_says_what_each_variable_is() {
    let refused = [
        "<x := x - 1, {x -> 1}> -> {x -> dunno}",
        "<y := x * x, {x -> n}> -> {x -> n, y -> 8 * n}",
        "s = {x -> 1}\n<x := x - 1, s> -> s[x -> dunno]",
        "<x := 1, {}> -> {x -> 2, x -> 1}",
        "<x := 1, s> -> s[x -> 2, x -> 1]",
    ];
    assert_eq!(refused.map(|text| eth(text, &[])), ["error"; 5]);
    assert_eq!(marks("{} |- 1 - 1 => 0 * dunno\n  {} |- 1 => 1\n  {} |- 1 => 1", &["--rules", "sf"]), "error");
    let right = [
        "s = {}\n<y := y + 1, s> -> s[y -> y + 1]",
        "<x := 1, s> -> s[x -> 2][x -> 1]",
        "<X := 2, (X !-> 1)> -> (X !-> 2; X !-> 1)",
        "<X := 2, st> -> (X !-> 2; st)",
    ];
    assert_eq!(right.map(|text| eth(text, &[])), ["correct"; 4]);
}

#[test]
fn a_condition_is_one_that_the_rule_asks_for() {
    let with =
        |condition: &str| eth(&format!("<while 0 < n do r := 1 end, {{n -> -3}}> -> {{n -> -3}}\n  {condition}"), &[]);
    for asked in ["not (0 < n)", "n <= 0", "0 < -3 = ff", "-3 <= 0", "σ(n) = -3", "B[[0 < n]]σ = 0 < -3 = ff"] {
        assert_eq!(with(asked), "correct", "{asked}");
    }
    for idle in ["0 < 1", "7 = 7", "r = 0", "dunno = 0", "σ(r) = 0"] {
        assert_eq!(with(idle), "incorrect 1:condition", "{idle}");
    }
    assert_eq!(eth("<x := 2 * 3 + x, {x -> 1}> -> {x -> 7}\n  2 * 3 + 1 = 6 + 1 = 7", &[]), "correct");
    assert_eq!(eth("<skip, {}> -> {}\n  true", &[]), "incorrect 1:condition");
    assert_eq!(eth("<print 1, {}> -> {}\n  prints 2", &[]), "incorrect 1:condition");
    assert_eq!(eth("<read x, {}> -> {x -> 1}\n  reads 1\n  reads 2", &[]), "incorrect 1:condition");
    let step = |condition: &str| {
        eth(&format!("<if x < 5 then print 1 end, {{}}>\n=> ⟨print 1, {{}}⟩ if {condition}\n=> {{}}"), &[])
    };
    assert_eq!(
        ["0 < 5", "7 = 7", "prints \"1\""].map(step),
        ["correct", "incorrect 2:condition", "incorrect 2:condition"]
    );
    let printed = |line| eth(&format!("<print 1, {{}}>\n=> {{}} if prints \"{line}\""), &[]);
    assert_eq!([1, 2].map(printed), ["correct", "incorrect 2:condition"]);
}

#[test]
fn what_is_left_open_is_not_correct() {
    assert_eq!(eth("<y := 1; z := x, σ>\n=> <z := x, σ[y -> 1]>", &[]), "incomplete");
    assert_eq!(eth("<y := 1; z := 1 / 0, σ>\n=> <z := 1 / 0, σ[y -> 1]>", &[]), "correct");
    let part = "\nD: <x := 1, {}> -> {x -> 1}";
    let cited = |premise: &str| {
        eth(&format!("<skip; x := 1, {{}}> -> {{x -> 9}}\n  <skip, {{}}> -> {{}}\n  {premise}{part}"), &[])
    };
    assert_eq!(cited("<x := 1, {}> -> ?  by D"), "incomplete");
    assert_eq!(eth(&format!("<x := 1, {{}}> -> {{x -> 1}}  by D if 1 = 2{part}"), &[]), "incorrect 2:condition");
}

#[test]
fn a_name_is_found_among_other_words() {
    let named = |name: &str| marks(&format!("(skip, {{}}) ⇓ {{}} {name}"), &["--require-names"]);
    assert_eq!(
        ["(by Skip)", "by rule Skip", "by the Skip rule", "[rule skip]", "by rule [Skip]"].map(named),
        ["correct"; 5]
    );
    assert_eq!(marks("(skip, {}) ⇓ {} (by While-True rule)", &[]), "incorrect 1:rule");
    assert_eq!(eth("<skip, {}>\n=> {} by the Skip rule", &["--require-names"]), "correct");
}

#[test]
fn whatever_natsem_prints_it_reads() {
    let with_name = |name| {
        format!(
            "let {name} = 2 in (while 0 < {name} do {name} := {name} - 1; y := {name} * 2 + {name} * 3 + {name} * 4 + {name} * 5 + 1000000 od)"
        )
    };
    let names = ["by", "since", "print", "stuck", "reads", "W", "tt"].map(with_name);
    let texts = ["print 'a//b'", "print \"it's (by\"; print ', {'", "skip"].map(String::from);
    for (program, rules) in
        names.iter().chain(&texts).flat_map(|program| ["simpl", "eth", "sf"].map(|rules| (program, rules)))
    {
        for kind in ["tree", "sequence"] {
            let own = outline(kind, rules, program);
            assert_eq!(marks(&own, &["--kind", kind, "--goal", program, "--require-names"]), "correct", "{own}");
        }
    }
    assert_eq!(eth("<print 'a//b', s'> -> s' // it's text", &[]), "correct");
}

proptest! {
    #![proptest_config(seeded(48))]

    #[test]
    fn only_an_answer_to_the_goal_passes(
        program in programs::program(1),
        store in model::store(),
        rules in 0..RULE_SETS.len(),
        is_a_tree in any::<bool>(),
    ) {
        let (rules, other_rules) = (RULE_SETS[rules], RULE_SETS[(rules + 1) % RULE_SETS.len()]);
        let (kind, other_kind) = if is_a_tree { ("tree", "sequence") } else { ("sequence", "tree") };
        let (text, store) = (program.to_string(), store_text(&store));
        let own = |kind: &str, rules: &str, text: &str, more: &str| {
            let store = store.replace('}', &format!(", {more}}}"));
            let options = ["--rules", rules, "--store", &store, "--format", "outline", "--max-steps", "400"];
            Some(piped(&[&[kind, "-"], &options[..]].concat(), text)).filter(|ran| ran.code == 0).map(|ran| ran.out)
        };
        let Some(right) = own(kind, rules, &text, "") else { return Ok(()) };
        let last = piped(&["run", "-", "--rules", rules, "--store", &store], &text).out;
        let root = right.lines().find(|line| !line.trim().is_empty() && !line.starts_with("//") && !line.starts_with("procedure") && !line.contains(" = "));
        let head = right.lines().take_while(|&line| Some(line) != root).collect::<Vec<_>>().join("\n");
        let wrong = [
            own(kind, rules, &format!("{text}; skip"), ""),
            own(kind, rules, &text, "extra ↦ 1"),
            own(other_kind, rules, &text, ""),
            own(kind, rules, &text.replacen("begin ", "begin skip; ", 1), ""),
            root.filter(|_| !is_a_tree).map(|root| format!("{head}\n{root}\n->* {last}")),
            Some(right.replacen(&format!("rules: {rules}"), &format!("rules: {other_rules} easy.rules"), 1)),
        ];
        let folder = Folder::with(&[("goal.imp", &text), ("easy.rules", "--- easy\n<S1; S2, s> -> s"), ("0.tree", &right)]);
        let mut files = vec!["0.tree".to_string()];
        for answer in wrong.iter().flatten() {
            files.push(format!("{}.tree", files.len()));
            folder.write(&files[files.len() - 1], answer);
        }
        let options = ["check", "--json", "--goal", "goal.imp", "--store", &store, "--kind", kind];
        let ran = folder.natsem(&options.into_iter().chain(files.iter().map(String::as_str)).collect::<Vec<_>>());
        let passes: Vec<bool> = ran.rows().map(|row| row["status"] == "correct").collect();
        prop_assert_eq!(passes, Vec::from_iter((0..files.len()).map(|number| number == 0)), "{}\n{}", right, ran.out);
    }
}
