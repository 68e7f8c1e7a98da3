//! The course `sf-book`: Imp as Software Foundations prints it.

use expect_test::expect;

use crate::check::trees::{check, marks};
use crate::support::{Folder, assert_has, natsem};

const TREE: &str = "empty_st =[ X := 2; if X <= 1 then Y := 3 else Z := 4 end ]=> (Z !-> 4 ; X !-> 2)  (E_Seq)
  empty_st =[ X := 2 ]=> (X !-> 2)  (E_Asgn)
  (X !-> 2) =[ if X <= 1 then Y := 3 else Z := 4 end ]=> (Z !-> 4 ; X !-> 2)  (E_IfFalse)
    (X !-> 2) =[ Z := 4 ]=> (Z !-> 4 ; X !-> 2)  (E_Asgn)";

#[test]
fn the_books_tree_is_correct_and_sf_points_there() {
    assert_eq!(marks(TREE, &["--rules", "sf-book", "--require-names"]), "correct");
    assert_has(&check(TREE, &["--rules", "sf"]).err, "choose the rule set `sf-book`");
}

#[test]
fn it_counts_in_naturals_and_has_the_books_judgment() {
    let ran = natsem(&[
        "tree",
        "--rules",
        "sf-book",
        "-e",
        "while X = 1 do X := X - 5 end; skip",
        "--store",
        "X=1",
        "--format",
        "outline",
    ]);
    expect![[r#"
        // rules: sf-book
        W = while X = 1 do X := X - 5
        st₀ = {X ↦ 1}
        st₁ = {X ↦ 0}

        st₀ =[ W; skip ]=> st₁         by E_Seq
          st₀ =[ W ]=> st₁             by E_WhileTrue
            B⟦X = 1⟧st₀ = true
            st₀ =[ X := X - 5 ]=> st₁  by E_Asgn
            st₁ =[ W ]=> st₁           by E_WhileFalse
              B⟦X = 1⟧st₁ = false
          st₁ =[ skip ]=> st₁          by E_Skip
    "#]]
    .assert_eq(&ran.out);
    assert_eq!((ran.err.as_str(), marks(&ran.out, &[]).as_str()), ("", "correct"));
    assert_has(&natsem(&["sequence", "--rules", "sf-book", "-e", "X := 1 - 2"]).out, "X := 0 / {}");
}

#[test]
fn its_file_gives_the_same_trees_as_a_users() {
    let folder = Folder::with(&[("book.rules", &natsem(&["rules", "sf-book", "--format", "rules"]).out)]);
    let program = "procedure p(n; r) begin if n = 0 then r := 1 else p(n - 1; r) fi end; let t = 2 in (p(t; Y) [] skip); while Y > 0 do Y := Y - 2 od";
    let [built_in, own] =
        ["sf-book", "book.rules"].map(|rules| folder.natsem(&["tree", "--rules", rules, "-e", program]));
    assert_eq!((built_in.code, &built_in.out, &built_in.err), (0, &own.out, &own.err));
}
