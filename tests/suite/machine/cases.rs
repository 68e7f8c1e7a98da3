//! Programs with known results: `tests/cases.jsonl`, and the examples.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::support::{ROOT, natsem};

#[test]
fn every_case_gives_its_status_store_and_steps() {
    let cases: Vec<Value> =
        include_str!("../../cases.jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(cases.len() > 40);
    for case in cases {
        let mut arguments = vec!["run", "--json", "-e", case["program"].as_str().unwrap()];
        arguments.extend(case["args"].as_array().into_iter().flatten().map(|argument| argument.as_str().unwrap()));
        let ran = natsem(&arguments);
        for field in ["status", "store", "steps"].into_iter().filter(|&field| case.get(field).is_some()) {
            assert_eq!(ran.json()[field], case[field], "{field} of {case}");
        }
        assert_eq!(ran.err.contains("warning:"), case["warns"] == true, "{case}");
        let code = match case["status"].as_str().unwrap() {
            "done" => 0,
            "stuck" | "diverges" => 1,
            "error" => 2,
            _ => 3,
        };
        assert_eq!(ran.code, code, "{case}");
    }
}

#[test]
fn every_example_does_what_it_says() {
    let expected = [
        ("blocks", "{y ↦ 5}"),
        ("choice", "{heads ↦ 3}"),
        ("collatz", "{N ↦ 1, Steps ↦ 111}"),
        ("conditional", "{a ↦ 3, max ↦ 8}"),
        ("diverges", "diverges"),
        ("division", "{q ↦ 3, x ↦ 2, y ↦ 5}"),
        ("exercise", "{x ↦ 1, y ↦ 6}"),
        ("factorial", "{n ↦ 0, r ↦ 120}"),
        ("fibonacci", "{result ↦ 55}"),
        ("gcd", "{a ↦ 12, b ↦ 12}"),
        ("power", "{b ↦ 6561, e ↦ 0, r ↦ 59049}"),
        ("primes", "{count ↦ 15, d ↦ 8, n ↦ 50, prime ↦ 0}"),
        ("scopes", "{x ↦ 1, y ↦ 22, z ↦ 1}"),
        (
            "search",
            "{a[0] ↦ 1, a[1] ↦ 3, a[2] ↦ 4, a[3] ↦ 5, a[4] ↦ 8, high ↦ 4, low ↦ 3, middle ↦ 3, place ↦ 3, v ↦ 5}",
        ),
        ("sort", "{a[0] ↦ 1, a[1] ↦ 3, a[2] ↦ 4, a[3] ↦ 5, a[4] ↦ 8, i ↦ 5, j ↦ 2, n ↦ 5, v ↦ 4}"),
        ("square-root", "{R ↦ 4, X ↦ 40, Z ↦ 6}"),
        ("stuck", "stuck"),
    ];
    let files = std::fs::read_dir(format!("{ROOT}/examples")).unwrap().map(|entry| entry.unwrap().file_name());
    let found: BTreeSet<String> =
        files.filter_map(|name| Some(name.to_str()?.strip_suffix(".imp")?.to_string())).collect();
    assert_eq!(found, expected.iter().map(|(name, _)| name.to_string()).collect());
    for (name, outcome) in expected {
        let ran = natsem(&[&format!("examples/{name}.imp")]);
        assert_eq!(if ran.code == 0 { ran.last_line() } else { ran.err.split(':').next().unwrap() }, outcome, "{name}");
        assert!(!ran.err.contains("warning"), "{name}: {}", ran.err);
    }
}
