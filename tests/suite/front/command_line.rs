//! Options, exit codes and JSON, as a grader's script relies on them.

use std::io::Read;
use std::process::Stdio;

use serde_json::json;

use crate::support::{RULE_SETS, assert_has, command, finish, natsem, piped, repl};

const CONDITIONAL: &str = "if x > 5 then y := 2 + 3 else y := 3 + 4 fi";

#[test]
fn the_json_of_a_run() {
    let done = natsem(&["run", "--json", "--store", "x=7", "-e", CONDITIONAL]);
    assert_eq!(
        done.out,
        "{\"version\":1,\"status\":\"done\",\"store\":{\"x\":\"7\",\"y\":\"5\"},\"steps\":8,\"output\":[]}\n"
    );
    let stuck = natsem(&["run", "--json", "-e", "let t = 2 in skip;\nu := t"]).json();
    let message = "no rule applies: `t` has no value";
    assert_eq!(
        stuck,
        json!({"version": 1, "status": "stuck", "message": message, "line": 2, "column": 6, "store": {}, "steps": 5, "output": []})
    );
    let limit = natsem(&["run", "--json", "--max-steps", "7", "--store", "x=7", "-e", CONDITIONAL]).json();
    assert_eq!((&limit["status"], &limit["steps"]), (&json!("limit"), &json!(7)));
    assert_eq!(natsem(&["run", "--max-steps", "8", "--store", "x=7", "-e", CONDITIONAL]).code, 0);
}

#[test]
fn a_wrong_call_still_gives_one_json_object() {
    let calls: [&[&str]; 7] = [
        &["run", "--json"],
        &["run", "--json", "missing.imp"],
        &["run", "--json", "--rules", "nope", "-e", "skip"],
        &["run", "--json", "--store", "x", "-e", "skip"],
        &["tree", "--format", "json", "-e", "x :="],
        &["equiv", "--json", "-e", "skip"],
        &["hoare", "--json", "-e", "skip", "--pre", "1", "--post", "true"],
    ];
    for call in calls {
        let ran = natsem(call);
        assert_eq!(
            (ran.code, &ran.json()["status"], &ran.json()["version"]),
            (2, &json!("error"), &json!(1)),
            "{call:?}"
        );
        assert!(ran.json()["message"].is_string() && ran.err.starts_with("error"), "{ran:?}");
    }
}

#[test]
fn a_program_is_a_path_standard_input_or_text() {
    let calls = [
        natsem(&["examples/factorial.imp"]),
        natsem(&["--rules", "eth", "examples/factorial.imp"]),
        natsem(&["--rules", "eth", "run", "examples/factorial.imp"]),
        natsem(&["-e", "n := 0; r := 120"]),
        piped(&["-"], "n := 0; r := 120"),
    ];
    for ran in calls {
        assert_eq!((ran.code, ran.out.as_str(), ran.err.as_str()), (0, "{n ↦ 0, r ↦ 120}\n", ""));
    }
    assert_has(&natsem(&["tre", "examples/gcd.imp"]).err, "tree");
}

#[test]
fn output_can_be_pasted_back_as_a_store() {
    for store in ["x=7, y=-2", "{x -> 7, y -> -2}", "{x ↦ 7, y ↦ −2}", "y := -2; x := 7"] {
        assert_eq!(natsem(&["--store", store, "-e", "skip"]).out, "{x ↦ 7, y ↦ -2}\n");
    }
    assert_eq!(natsem(&["--ascii", "--store", "{}", "-e", "x := 7"]).out, "{x -> 7}\n");
    let escaped = natsem(&["--ascii", "-e", "größe := 1"]).out;
    assert_eq!(natsem(&["--store", &escaped, "-e", "skip"]).out, "{größe ↦ 1}\n");
    for store in ["x=1, x=2", "x=y", "1=2", "if=1"] {
        assert_eq!(natsem(&["--store", store, "-e", "skip"]).code, 2, "{store}");
    }
}

#[test]
fn the_rule_set_comes_from_the_flag_the_comment_or_the_environment() {
    let rules = |flag: &[&str], program: &str, variable: &str| {
        let mut call = command(&[&["tree", "--format", "json", "-e", program], flag].concat());
        call.env("NATSEM_RULES", variable);
        finish(call, "").json()["rules"].clone()
    };
    assert_eq!(rules(&["--rules", "sf"], "// rules: eth", "while"), "sf");
    assert_eq!(rules(&[], "// rules: eth", "while"), "eth");
    assert_eq!(rules(&[], "\n// rules: eth", "while"), "while");
    assert_eq!(rules(&[], "skip", ""), "simpl");
}

#[test]
fn unset_and_numbers_override_the_rule_set() {
    assert_eq!(natsem(&["--rules", "eth", "--unset", "error", "-e", "y := x"]).code, 1);
    for rules in RULE_SETS {
        let naturals = |program| natsem(&["--rules", rules, "--numbers", "naturals", "-e", program]);
        assert_eq!(naturals("x := 2 - 5 + 1; y := -x; z := 1 - 99999999999999999999").out, "{x ↦ 1, y ↦ 0, z ↦ 0}\n");
        assert_eq!(naturals("x := -1").code, 2);
    }
    assert_eq!(natsem(&["--numbers", "naturals", "--store", "x=-1", "-e", "skip"]).code, 2);
}

#[test]
fn under_sf_the_first_negative_difference_gets_a_note() {
    let ran = natsem(&["--rules", "sf", "-e", "x := 1 - 2;\ny := x - 2"]);
    assert_eq!((ran.last_line(), ran.err.matches("--numbers naturals").count()), ("{x ↦ -1, y ↦ -3}", 1));
    assert_has(&ran.err, "`1 - 2` on line 1");
    assert_eq!(natsem(&["-e", "x := 1 - 2"]).err, "");
}

#[test]
fn colour_is_only_for_terminals_unless_asked_for() {
    let has_colour = |choice: &str, program: &str| {
        let mut call = command(&["--color", choice, "-e", program]);
        call.env("NO_COLOR", "1");
        let ran = finish(call, "");
        (ran.out + &ran.err).contains('\x1b')
    };
    for program in ["x := 1", "x :="] {
        assert_eq!(
            [has_colour("auto", program), has_colour("never", program), has_colour("always", program)],
            [false, false, true]
        );
    }
}

#[test]
fn a_trace_is_what_stepping_prints() {
    for (rules, file) in RULE_SETS.into_iter().zip(["scopes", "fibonacci", "gcd", "factorial"]) {
        let file = format!("examples/{file}.imp");
        let steps = natsem(&["--json", "--rules", rules, &file]).json()["steps"].as_u64().unwrap();
        let stepped = piped(&["debug", "--rules", rules, &file], ":step\n".repeat(steps as usize));
        assert_eq!(natsem(&["trace", "--rules", rules, &file]).out, stepped.out);
    }
    assert_eq!(["stuck", "diverges"].map(|name| natsem(&["trace", &format!("examples/{name}.imp")]).code), [1, 1]);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let mut call = command(&["trace", "-e", "x := 0; while x < x + 1 do x := x + 1 od"]);
    let mut child = call.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn rules_are_drawn_for_each_rule_set() {
    let names =
        [("simpl", "While-True", 24), ("eth", "WhT_NS", 11), ("while", "while_tt_ns", 11), ("sf", "E-WhileTrue", 21)];
    for (rules, name, count) in names {
        let drawn = natsem(&["rules", rules]).out;
        assert_has(&drawn, name);
        assert_eq!(drawn.lines().filter(|line| line.starts_with('─')).count(), count, "{rules}");
        assert!(drawn.lines().all(|line| line.chars().count() <= 80), "{drawn}");
        assert!(natsem(&["rules", rules, "--ascii"]).out.replace("\\u", "é").is_ascii());
        assert_eq!(
            natsem(&["rules", "--rules", rules, name]).out,
            repl(&format!(":rules {rules}\n:rule while-true")).out.split_once('\n').unwrap().1
        );
    }
    assert_has(&natsem(&["rules", "--rules", "eth", "wht"]).out, "WhT_NS");
    assert_has(&natsem(&["rules", "whle-true"]).err, "did you mean `");
}

#[test]
fn completions_know_the_commands_and_their_options() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = natsem(&["completions", shell]).out;
        ["equiv", "standalone", "max-steps"].into_iter().for_each(|word| assert_has(&script, word));
    }
}
