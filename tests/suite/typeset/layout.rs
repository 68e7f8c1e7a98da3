//! Where a tree is split, where its conditions and names stand, and its outline.

use expect_test::expect;

use crate::support::{Folder, RULE_SETS, assert_has, natsem, repl};

pub const FACTORIAL: &str = "(y := 1; while not (x = 1) do y := y * x; x := x - 1 od, {x -> 3})";
pub const DIVISION: &str = "(z := 0; while y <= x do z := z + 1; x := x - y od, {x -> 17, y -> 7})";

fn tree(rules: &str, program: &str, options: &[&str]) -> String {
    natsem(&[&["tree", "--rules", rules, "-e", program], options].concat()).out
}

/// Each with its legend.
fn figures(text: &str) -> Vec<&str> {
    text.split("\nD").collect()
}

#[test]
fn a_loop_is_split_at_its_iterations() {
    expect![[r#"
        D₀:
        ───────────────── Ass_NS    D₁
        ⟨y := 1, σ₀⟩ → σ₁      ⟨W, σ₁⟩ → σ₅
        ─────────────────────────────────── Seq_NS
               ⟨y := 1; W, σ₀⟩ → σ₅

        W = while not (x = 1) do y := y * x; x := x - 1 end
        σ₀ = {x ↦ 3}
        σ₁ = {x ↦ 3, y ↦ 1}
        σ₅ = {x ↦ 1, y ↦ 6}

        D₁:
        ───────────────────── Ass_NS  ───────────────────── Ass_NS
        ⟨y := y * x, σ₁⟩ → σ₂         ⟨x := x - 1, σ₂⟩ → σ₃
        ─────────────────────────────────────────────────── Seq_NS    D₂
                 ⟨y := y * x; x := x - 1, σ₁⟩ → σ₃               ⟨W, σ₃⟩ → σ₅
                 ──────────────────────────────────────────────────────────── WhT_NS (1)
                                         ⟨W, σ₁⟩ → σ₅

        (1) B⟦not (x = 1)⟧σ₁ = tt
        σ₂ = {x ↦ 3, y ↦ 3}
        σ₃ = {x ↦ 2, y ↦ 3}

        D₂:
        ──────────────────── Ass_NS ──────────────────── Ass_NS
        ⟨y := y * x, σ₃⟩ → σ₄       ⟨x := x - 1, σ₄⟩ → σ₅
        ──────────────────────────────────────────────── Seq_NS ─────────── WhF_NS (3)
                ⟨y := y * x; x := x - 1, σ₃⟩ → σ₅               ⟨W, σ₅⟩ → σ₅
                ─────────────────────────────────────────────────────────── WhT_NS (2)
                                        ⟨W, σ₃⟩ → σ₅

        (2) B⟦not (x = 1)⟧σ₃ = tt
        (3) B⟦not (x = 1)⟧σ₅ = ff
        σ₄ = {x ↦ 2, y ↦ 6}
    "#]]
    .assert_eq(&tree("eth", FACTORIAL, &[]));
}

#[test]
fn the_exercises_take_few_pieces_on_a_page() {
    for (rules, most) in [("eth", 3), ("while", 3), ("simpl", 6), ("sf", 6)] {
        for program in [FACTORIAL, DIVISION] {
            let latex = tree(rules, program, &["--format", "latex", "--standalone"]);
            let typst = tree(rules, program, &["--format", "typst", "--standalone"]);
            assert!((1..=most).contains(&latex.matches("\\begin{prooftree}").count()), "{latex}");
            assert!((1..=most).contains(&typst.matches(", () =>").count()), "{typst}");
        }
    }
}

#[test]
fn every_iteration_is_cut_at_the_same_places() {
    // The numbers grow, and the names of the stores too.
    let program = "(while 0 < n do r := r * 99; n := n - 1 od, {n -> 12, r -> 1})";
    for width in 50..130 {
        let text = tree("simpl", program, &["--width", &width.to_string()]);
        let iterations: Vec<&str> = figures(&text).into_iter().filter(|own| own.contains("While-True")).collect();
        let share = |own: &&str| own.matches(" Assignment").count() / own.matches("While-True").count();
        assert!(iterations.iter().all(|own| share(own) == share(&iterations[0])), "{text}");
    }
}

#[test]
fn a_few_columns_do_not_split_a_short_program() {
    let swap = |width| tree("simpl", "(z := x; x := y; y := z, {x -> 5, y -> 7})", &["--width", width]);
    assert!(["80", "84", "86", "88"].into_iter().all(|width| figures(&swap(width)).len() == 1));
    assert!(figures(&swap("70")).len() > 1);
}

#[test]
fn where_expressions_are_conditions_only_judgments_stand_over_a_bar() {
    let program = "var t := 2 in for i := 1 to t do print i od end; x, y := 1, 2";
    for (rules, width) in [("eth", "60"), ("while", "80"), ("eth", "300")] {
        let text = tree(rules, program, &["--rules", "for-inclusive", "--width", width]);
        let is_in_place = |line: &str| {
            line.contains("─ ") || line.starts_with('(') || line.starts_with("    ") && !text.contains("─\n")
        };
        assert!(
            text.lines().filter(|line| line.contains('⟦')).all(|line| is_in_place(line) && !line.contains('→')),
            "{text}"
        );
        assert_eq!(text.contains("(1)"), width != "300", "{text}");
    }
    assert!(!tree("eth", "x := 1 + 2", &[]).contains('⟦'));
}

#[test]
fn a_store_that_is_written_out_is_never_applied() {
    let folder = Folder::with(&[("own.rules", "syntax test x\n\n---- test  if σ(x) = 1\n⟨test x, σ⟩ → σ")]);
    let applied = folder.natsem(&["tree", "--rules", "own.rules", "-e", "(test x, {x -> 1})"]).out;
    assert_has(&applied, "if m₀(x) = 1");
    for rules in RULE_SETS {
        let ran = repl(&format!(":rules {rules}\n:step (var x := 2 in skip end, {{x -> 1}})\n:rule\n:continue\n:tree"));
        assert!(!ran.out.contains("}("), "{}", ran.out);
    }
}

#[test]
fn a_store_is_defined_by_the_figure_that_first_uses_it() {
    let text = tree("eth", "(while 0 < n do n := n - 1 end, {n -> 9})", &["--width", "50"]);
    for index in "₀₁₂₃₄₅₆₇₈₉".chars() {
        let name = format!("σ{index}");
        assert_has(figures(&text).into_iter().find(|own| own.contains(&name)).unwrap(), &format!("\n{name} = "));
    }
}

#[test]
fn a_state_that_is_partly_given_stays_an_update() {
    let given = |store, program| natsem(&["tree", "--rules", "eth", "--store", store, "-e", program]);
    expect![[r#"
        ──────────────────────────────────── Ass_NS
        ⟨y := x, σ[x ↦ 3]⟩ → σ[x ↦ 3, y ↦ 3]
    "#]]
    .assert_eq(&given("σ[x ↦ 3]", "y := x").out);
    let stuck = given("s[x ↦ 3]", "y := z");
    assert_eq!(stuck.code, 1);
    assert_has(&stuck.err, "nothing says what it is in `s`");
    let call = given("σ0[x ↦ 3]", "procedure p(a; r) begin r := a + u end; p(x; y); x := y; y := x").out;
    ["σ₁ = σ₀[x ↦ 3]", "σ₂ = {a ↦ 3, r ↦ 0}"].iter().for_each(|entry| assert_has(&call, entry));
    assert_has(&repl(":rules while\nσ[x ↦ 1]\n:tree skip").out, "(skip, σ[x ↦ 1]) → σ[x ↦ 1]");
}

#[test]
fn reading_an_unset_variable_as_zero_gets_a_note() {
    assert_has(&tree("eth", "y := x; if z < y then skip end", &[]), "\nx and z are read while unset, as 0.");
    assert_has(&tree("while", "x := x + 1", &[]), "\nx is read while unset, as 0.");
    assert!(!tree("eth", "repeat x := 1 until x = 1; procedure p(;) begin y := u end; p(;)", &[]).contains("unset"));
}

#[test]
fn no_phrase_is_named_like_a_variable() {
    let text = tree("sf", "W := 2; while 0 < W do W := W - 1 od", &["--format", "outline"]);
    assert_has(&text, "\nW₂ = while 0 < W do W := W - 1\n");
}

#[test]
fn an_outline_goes_from_the_top_down() {
    expect![[r#"
        // rules: eth
        W = while 0 < n do n := n - 1 end
        σ₀ = {n ↦ 1}
        σ₁ = {n ↦ 0}

        ⟨W, σ₀⟩ → σ₁             by WhT_NS
          B⟦0 < n⟧σ₀ = tt
          ⟨n := n - 1, σ₀⟩ → σ₁  by Ass_NS
          ⟨W, σ₁⟩ → σ₁           by WhF_NS
            B⟦0 < n⟧σ₁ = ff
    "#]]
    .assert_eq(&tree("eth", "(while 0 < n do n := n - 1 end, {n -> 1})", &["--format", "outline"]));
    let long = tree("eth", "(while 0 < n do n := n - 1 end, {n -> 100})", &["--format", "outline"]);
    assert!(long.contains("\nD₈:\n") && long.lines().all(|line| line.chars().count() < 70), "{long}");
    assert_has(&tree("simpl", FACTORIAL, &["--format", "outline", "--depth", "1"]), "\n    ...\n");
}

#[test]
fn a_node_in_latex_or_typst_reads_like_its_judgment() {
    assert_has(&tree("eth", FACTORIAL, &["--format", "latex"]), "{\\nsjudge{y := y * x}{\\sigma_1}{\\sigma_2}}");
    assert_has(&tree("eth", FACTORIAL, &["--format", "typst"]), "judge([`y := y * x`], $σ_1$, $σ_2$)");
}

#[test]
fn ascii_holds_for_every_format() {
    for format in ["text", "latex", "bussproofs", "typst", "html", "json", "outline"] {
        let document = tree("eth", "größe := 1; while größe < 2 do größe := 2 end", &["--format", format, "--ascii"]);
        assert!(document.is_ascii() && document.len() > 200, "{document}");
    }
}

#[test]
fn a_width_that_tex_cannot_set_is_refused() {
    let ran = natsem(&["tree", "-e", "skip", "--format", "bussproofs", "--width", "4000"]);
    assert_eq!((ran.code, ran.out.as_str()), (2, ""));
    assert_has(&ran.err, "TeX cannot set a width of 4,000 columns");
}
