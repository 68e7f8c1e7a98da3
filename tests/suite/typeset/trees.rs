//! Trees: their shape, their fit, their folds and their files.

use expect_test::expect;
use serde_json::json;
use unicode_width::UnicodeWidthStr;

use crate::support::{RULE_SETS, assert_has, natsem, path, piped, repl};

const CONDITIONAL: &str = "if x > 5 then y := 2 + 3 else y := 3 + 4 fi";
pub const FACTORIAL_25: &str = "n := 25; r := 1; while 0 < n do r := r * n; n := n - 1 od";

#[test]
fn the_conditional_of_the_slides_has_their_eight_nodes() {
    expect![[r#"
                                                                         ──────────────── Numeral  ──────────────── Numeral
                                                                         (2, {x ↦ 7}) ⇓ 2          (3, {x ↦ 7}) ⇓ 3  2 + 3 = 5
        ──────────────── Identifier  ──────────────── Numeral            ───────────────────────────────────────────────────── Arithmetic
        (x, {x ↦ 7}) ⇓ 7             (5, {x ↦ 7}) ⇓ 5  (7 > 5) = true                    (2 + 3, {x ↦ 7}) ⇓ 5
        ───────────────────────────────────────────────────────────── Relation  ────────────────────────────────────── Assignment
                           (x > 5, {x ↦ 7}) ⇓ true                              (y := 2 + 3, {x ↦ 7}) ⇓ {x ↦ 7, y ↦ 5}
                           ─────────────────────────────────────────────────────────────────────────────────────────── If-True
                                     (if x > 5 then y := 2 + 3 else y := 3 + 4 fi, {x ↦ 7}) ⇓ {x ↦ 7, y ↦ 5}
    "#]].assert_eq(&natsem(&["tree", "--store", "x=7", "--width", "130", "-e", CONDITIONAL]).out);
    let tree = natsem(&["tree", "--store", "x=7", "--format", "json", "-e", CONDITIONAL]).json();
    assert_eq!(
        (&tree["status"], &tree["rules"], tree["nodes"].as_array().unwrap().len()),
        (&json!("done"), &json!("simpl"), 8)
    );
    let second = json!({"id": 2, "rule": "rel", "name": "Relation", "phrase": "x > 5", "store": {"x": "7"}, "result": true, "side": "7 > 5 = true", "premises": [3, 4]});
    assert_eq!((&tree["nodes"][0]["premises"], &tree["nodes"][1]), (&json!([2, 5]), &second));
}

#[test]
fn a_small_tree_stays_whole_and_unabbreviated() {
    expect![[r#"
                      ────────────────────── Ass_NS
                      ⟨x := 1, {}⟩ → {x ↦ 1}
        ────────────────────────────────────────────────── IfT_NS  if B⟦x < 1⟧{} = tt
        ⟨if x < 1 then x := 1 else skip end, {}⟩ → {x ↦ 1}

        x is read while unset, as 0.
    "#]]
    .assert_eq(&natsem(&["tree", "--rules", "eth", "-e", "if x < 1 then x := 1 end"]).out);
}

#[test]
fn trees_fit_their_width_and_define_every_name() {
    let wide_names = "größe := 1; 合計 := größe + 1; a_rather_long_name_for_a_variable_to_have := 合計 * 123456789012345678901234567890";
    let many_arguments =
        "procedure p(a, b, c, d, e, f, g, h, i, j;) begin skip end; p(1, 2, 3, 4, 5, 6, 7, 8, 9, 10 + 1;)";
    for program in [FACTORIAL_25, wide_names, many_arguments] {
        for (rules, width) in RULE_SETS.into_iter().flat_map(|rules| [(rules, 80), (rules, 50), (rules, 200)]) {
            let call = ["tree", "-e", program, "--rules", rules, "--width", &width.to_string()];
            let (tree, ascii) = (natsem(&call).out, natsem(&[&call[..], &["--ascii"]].concat()).out);
            assert!(
                ascii.is_ascii() && tree.lines().chain(ascii.lines()).all(|line| line.width() <= width),
                "{tree}{ascii}"
            );
            let is_subscript = |c| ('₀'..='₉').contains(&c);
            for word in
                tree.split(|c: char| !c.is_alphabetic() && !is_subscript(c)).filter(|word| word.ends_with(is_subscript))
            {
                assert!(
                    tree.lines().any(|line| line.starts_with(&format!("{word} = ")) || line == format!("{word}:")),
                    "{word} in\n{tree}"
                );
            }
        }
    }
    assert_has(&natsem(&["tree", "-e", FACTORIAL_25]).out, "15511210043330985984000000");
}

#[test]
fn wide_characters_line_up() {
    let tree = natsem(&["tree", "--rules", "eth", "-e", "合計 := 1"]).out;
    let lines: Vec<&str> = tree.lines().collect();
    assert_eq!(lines[0].matches('─').count(), lines[1].width(), "{tree}");
}

#[test]
fn an_unfinished_run_gives_its_partial_tree() {
    let stuck = natsem(&["tree", "-e", "x := 1 / 0"]);
    expect![[r#"
        ─────────── Numeral  ─────────── Numeral
        (1, {}) ⇓ 1          (0, {}) ⇓ 0
        ────────────────────────────────
               ✗ (1 / 0, {}) ⇓ ?
              ──────────────────── Assignment
              (x := 1 / 0, {}) ⇓ ?

        ✗ No rule applies to this goal, step 2.
    "#]]
    .assert_eq(&stuck.out);
    let nodes = natsem(&["tree", "--format", "json", "-e", "if y < 1 then skip fi"]).json();
    let rules: Vec<_> = nodes["nodes"]
        .as_array()
        .unwrap()
        .iter()
        .map(|node| (node["rule"].as_str(), node["result"].is_null()))
        .collect();
    assert_eq!(
        (stuck.code, &nodes["status"], rules),
        (1, &json!("stuck"), vec![(None, true), (Some("rel"), true), (None, true)])
    );
    assert_has(&natsem(&["tree", "-e", "while true do skip od"]).out, "Step 4 is the goal of step 1 again");
    let stopped = natsem(&["tree", "--max-steps", "3", "examples/factorial.imp"]);
    assert_eq!((stopped.code, stopped.last_line()), (3, "▶ The run stopped at this goal, step 4."));
}

#[test]
fn a_long_loop_shows_its_first_and_last_iterations() {
    let ran = repl("i := 0\nwhile i < 1000000 do i := i + 1 od\n:tree");
    [
        "(i, m₀) ⇓ 0",
        "{i ↦ 999999}",
        "While-False",
        "#17: 7,999,975 steps",
        "#17 folds 999,997 iterations",
        ":tree 17 opens #17",
    ]
    .iter()
    .for_each(|part| assert_has(&ran.out, part));
    assert!(ran.out.lines().count() < 120);
    assert_has(&repl("i := 0\nwhile i < 1000000 do i := i + 1 od\n:tree 4000001").out, "{i ↦ 500000}");
}

#[test]
fn the_present_is_shown_however_deep_it_lies() {
    let ran = repl("procedure down(n;) begin if n > 0 then down(n - 1;) fi end\n:step down(5000;)\n:goto 20002\n:tree");
    assert_eq!(ran.out.matches('▶').count(), 1, "{}", ran.out);
    assert!(ran.out.contains('┄') && ran.out.lines().count() < 400);
}

#[test]
fn depth_and_from_account_for_every_step() {
    let nodes = |extra: &[&str]| {
        natsem(&[&["tree", "examples/fibonacci.imp", "--format", "json"], extra].concat()).json()["nodes"].clone()
    };
    let whole = nodes(&[]);
    for depth in ["0", "1", "4", "9"] {
        let part = nodes(&["--depth", depth]);
        let covered: u64 = part.as_array().unwrap().iter().map(|node| 1 + node["folded"].as_u64().unwrap_or(0)).sum();
        assert_eq!(covered as usize, whole.as_array().unwrap().len());
        for node in part.as_array().unwrap() {
            let original = &whole[node["id"].as_u64().unwrap() as usize - 1];
            assert!(["rule", "phrase", "store", "result"].iter().all(|field| node[field] == original[field]), "{node}");
        }
    }
    let inner = nodes(&["--from", "4"]);
    assert_eq!(inner.as_array().unwrap()[..], whole.as_array().unwrap()[3..3 + inner.as_array().unwrap().len()]);
    assert_has(&natsem(&["tree", "--from", "99", "-e", "skip"]).err, "the run has reached steps 1 to 1");
}

#[test]
fn a_large_store_is_written_as_updates() {
    let program: String = (0..40).map(|index| format!("v{index} := {index}; ")).collect();
    assert_has(&piped(&["tree", "-"], &program).out, "m₃₉ = m₃₈[v38 ← 38]");
    let tree = piped(&["tree", "--format", "json", "-"], &program).json();
    assert_eq!(tree["nodes"][0]["result"], piped(&["run", "--json", "-"], &program).json()["store"]);
}

#[test]
fn a_fragment_says_what_it_needs_and_a_document_is_whole() {
    let export = |extra: &[&str]| natsem(&[&["tree", "examples/conditional.imp", "--format"], extra].concat()).out;
    assert!(export(&["latex"]).starts_with("% Needs \\usepackage{ebproof}"));
    assert!(export(&["bussproofs"]).starts_with("% Needs \\usepackage{bussproofs}"));
    assert!(export(&["latex", "--standalone"]).ends_with("\\end{document}\n"));
    assert!(!export(&["typst"]).contains("#import") && export(&["typst", "--standalone"]).contains("a4"));
    assert!(!export(&["html"]).contains("http"));
}

#[test]
fn users_text_stays_text() {
    let folder = tempfile::tempdir().unwrap();
    let source = folder.path().join("a&b.imp");
    std::fs::write(&source, "x := 1; y := 2 // </pre><script>alert(1)</script>").unwrap();
    let exports = ["html", "tex", "typ"].map(|extension| folder.path().join(format!("tree.{extension}")));
    let entries: String = exports.iter().map(|file| format!(":export {}\n", path(file))).collect();
    let ran = piped(&["debug", path(&source)], format!(":step\nx := 1 // \\input{{x}} \") #panic() <img>\n{entries}"));
    assert_eq!(ran.code, 0, "{}", ran.err);
    let [html, latex, typst] = exports.map(|file| std::fs::read_to_string(file).unwrap());
    assert!(html.contains("a&amp;b.imp") && html.contains("&lt;script&gt;alert") && !html.contains("<img>"));
    assert!(latex.is_ascii() && !latex.contains("\\input"));
    assert_has(&typst, "\\\\input{x} \\\") #panic()");
}

#[test]
fn a_file_is_written_whole_and_never_over_the_source() {
    let folder = tempfile::tempdir().unwrap();
    let [source, old] = ["program.txt", "old.txt"].map(|name| folder.path().join(name));
    std::fs::write(&source, "skip").unwrap();
    std::fs::write(&old, "old").unwrap();
    let roundabout = folder.path().join(".").join("program.txt");
    assert_has(&natsem(&["tree", path(&source), "-o", path(&roundabout)]).err, "it is the program's source");
    assert_has(&repl(&format!(":load {0}\nskip\n:export {0}", path(&source))).err, "it is the program's source");
    assert_eq!(natsem(&["tree", "-e", "i := 0; while i < 999999 do i := i + 1 od", "-o", path(&old)]).code, 2);
    assert_eq!([&source, &old].map(|file| std::fs::read_to_string(file).unwrap()), ["skip", "old"]);
    assert_eq!(natsem(&["tree", path(&source), "-o", path(&old)]).code, 0);
    assert_has(&std::fs::read_to_string(&old).unwrap(), "Skip");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 2);
    assert_has(&repl("skip\n:export tree.pdf").err, ".tex");
    assert_has(&natsem(&["tree", "-e", "skip", "-o", path(&folder.path().join("tree.png"))]).err, "holds plain text");
    assert_has(&natsem(&["tree", "-e", "skip", "-o", path(&folder.path().join("no/such.txt"))]).err, "cannot write");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_costs_a_message() {
    let ran = natsem(&["tree", "-e", "skip", "-o", "/dev/full"]);
    assert_eq!((ran.code, ran.err.as_str()), (2, "error: cannot write /dev/full: no space left on device\n"));
}
