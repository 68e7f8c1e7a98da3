//! Below each limit everything works; past it comes a refusal that names it.
//! The inputs are deep enough to overflow any native stack that followed them.

use crate::support::{assert_has, natsem, path, piped};

const LONG: usize = 60_000;

pub fn deep_programs() -> [(String, String); 7] {
    let nest = |open: &str, inner: &str, close: &str, depth: usize| {
        format!("{}{inner}{}", open.repeat(depth), close.repeat(depth))
    };
    let recursion = "procedure p(n; r) begin if n > 0 then p(n - 1; r); r := r + 1 fi end";
    [
        (format!("x := 0;\n{}", "x := x + 1;\n".repeat(LONG)), format!("{{x ↦ {LONG}}}")),
        (format!("x := 0{}", " + 1".repeat(LONG)), format!("{{x ↦ {LONG}}}")),
        (format!("x := 1{}", " [] skip".repeat(LONG)), "{x ↦ 1}".into()),
        (
            format!("if {}true then x := {}y fi", "not ".repeat(LONG), "- ".repeat(LONG))
                .replace("if", "let y = 1 in if"),
            "{x ↦ 1}".into(),
        ),
        (nest("if true then { ", "x := 1", " } else skip fi", 1_000), "{x ↦ 1}".into()),
        (format!("x := {}", nest("(1 * ", "1", ")", 1_000)), "{x ↦ 1}".into()),
        (format!("{recursion}; p(20000; x)"), "{x ↦ 20000}".into()),
    ]
}

#[test]
fn every_command_works_on_deep_programs() {
    for (program, result) in deep_programs() {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("deep.imp");
        std::fs::write(&file, &program).unwrap();
        let entries = ":rule\n:list\n:step 3\n:continue\n:back\n:where\n:tree\n:rule\n:list\n:why x\n:back 2\n:step 3";
        for rules in ["simpl", "eth"] {
            let ran = piped(&["debug", "--rules", rules, path(&file)], entries);
            assert_eq!((ran.code, ran.last_line()), (0, result.as_str()), "{}: {}", &program[..40], ran.err);
            assert!(ran.out.len() < 200_000 && ran.out.lines().all(|line| line.chars().count() <= 200));
        }
    }
}

#[test]
fn a_deep_tree_is_exported_complete() {
    let program = format!("x := 0;\n{}", "x := x + 1;\n".repeat(5_000));
    let text = piped(&["tree", "--rules", "eth", "-"], &program).out;
    assert_eq!((text.matches("Ass_NS").count(), text.contains('…')), (5_001, false));
    let json = piped(&["tree", "--rules", "eth", "--format", "json", "-"], &program).json();
    assert_eq!((json["nodes"].as_array().unwrap().len(), &json["shortened"]), (10_001, &true.into()));
    assert_eq!(json["nodes"][0]["phrase"].as_str().unwrap().matches(":=").count(), 5_001);
}

#[test]
fn past_a_limit_the_repl_refuses_and_keeps_its_store() {
    let calls = "procedure p(n;) begin if n > 1 then p(n - 1;) fi end; p";
    let past = [
        (format!("x := 2 {}", " ".repeat(16 << 20)), 2, "16 MiB"),
        (format!("x := {}1{}", "(".repeat(1_001), ")".repeat(1_001)), 2, "limited to 1,000 levels"),
        ("while true do ".repeat(LONG), 2, "limited to 1,000 levels"),
        (format!("x := {}", "9".repeat(100_001)), 2, "limited to 100,000 digits"),
        ("x := 2; while x > x / 2 do x := x * x od".into(), 3, "limited to 2^24 bits"),
        (
            format!("x := 2; {} procedure q(x, n;) begin q(x, n + 1;) end; q(x, 0;)", "x := x * x;".repeat(20)),
            3,
            "1,024 MiB",
        ),
        (format!("x := 2; {calls}(200001;)"), 3, "open calls are limited to 200,000"),
    ];
    for (entry, code, limit) in past {
        let ran = piped(&["--store", "x=1"], format!("{entry}\n:store"));
        assert_eq!((ran.code, ran.last_line()), (code, "{x ↦ 1}"), "{limit}");
        assert_has(&ran.err, limit);
    }
    assert_eq!(natsem(&["-e", &format!("{calls}(200000;)")]).code, 0);
    assert_eq!(piped(&["-"], format!("x := {} % 10", "9".repeat(100_000))).out, "{x ↦ 9}\n");
}

#[test]
fn an_export_past_its_limit_points_to_depth_and_from() {
    let program = "i := 0; while i < 200000 do i := i + 1 od";
    let ran = natsem(&["tree", "-e", program]);
    assert_eq!((ran.code, ran.out.as_str()), (2, ""));
    ["1,000,000 nodes", "--depth", "--from"].iter().for_each(|part| assert_has(&ran.err, part));
    assert_eq!(natsem(&["tree", "--depth", "3", "-e", program]).code, 0);
}
