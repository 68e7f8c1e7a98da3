//! A wrong rule file gets one error that teaches, at its place.

use expect_test::expect;

use crate::support::{Folder, assert_has};

/// The place, the message and the advice.
fn refusal(rules: &str) -> String {
    let ran = Folder::with(&[("my.rules", rules)]).natsem(&["run", "--json", "--rules", "my.rules", "-e", "skip"]);
    let json = ran.json();
    assert_eq!((ran.code, json["errors"].as_array().map(Vec::len)), (2, Some(1)), "{rules}\n{}", ran.err);
    let help = ran.err.lines().filter_map(|line| line.strip_prefix("help: ")).map(|line| format!("    {line}\n"));
    format!("{}:{} {}\n{}", json["line"], json["column"], json["message"].as_str().unwrap(), help.collect::<String>())
}

#[test]
fn a_wrong_rule() {
    let conclusion = "--- r\n⟨twice S end, σ⟩ → σ'";
    let with_premises = [
        "⟨S, σ⟩ → σ''",
        "⟨S, σ''⟩ → σ'",
        "⟨S, σ''⟩ → σ'  ⟨S, σ'⟩ → σ''",
        "⟨S2, σ⟩ → σ'",
        "⟨S, σ[x ↦ 1]⟩ → σ'",
        "⟨S, σ[tmp ↦ n]⟩ → σ'",
        "⟨S, σ⟩ → σ'  A⟦S⟧σ = 1",
        "⟨S, σ⟩ → σ'  1 + 2",
        "⟨S, σ⟩ → σ'  σ = 1",
        "⟨S, σ⟩ → true",
        "⟨S, σ⟩ → σ' ⟨S, σ'⟩ → σ''",
        "⟨S, σ⟩",
        "⟨S, σ → σ'",
        "⟨S, S⟩ → σ'",
        "⟨thrice S end, σ⟩ → σ'",
        "⟨p(1), σ⟩ → σ'",
        "⟨S, σ⟩ → σ'  A⟦1⟧ = 1",
    ];
    let whole = [
        "⟨b, σ⟩ ⇓ 1\n--- r\n⟨if b then S1 else S2 fi, σ⟩ → σ",
        "--- r  if b\n⟨while b do S od, σ⟩ → σ",
        "--- r\n⟨x := a, σ⟩ → σ[x ↦ a]",
        "--- r\n⟨x := a, σ⟩ → σ[x ↦ x + 1]",
        "--- r\n⟨while a do S od, σ⟩ → σ",
        "--- r\n⟨S, σ⟩ → σ",
        "--- r\n⟨skip, σ[x ↦ 1]⟩ → σ",
        "--- r\n⟨p(a), σ⟩ → σ",
        "--- r\nskip",
        "--- r",
        "---\n⟨skip, σ⟩ → σ",
        "--- two words\n⟨skip, σ⟩ → σ",
        "⟨skip, σ⟩ → σ",
        "--- r\n⟨skip, σ⟩ → σ\n\n--- r\n⟨twice S end, σ⟩ → σ",
        "--- seq\n⟨twice S end, σ⟩ → σ",
    ];
    let rules =
        with_premises.map(|premises| format!("{premises}\n{conclusion}")).into_iter().chain(whole.map(String::from));
    let report: String = rules
        .map(|rule| format!("{}\n  {}", rule.replace('\n', " / "), refusal(&format!("syntax twice S end\n{rule}"))))
        .collect();
    expect![[r#"
        ⟨S, σ⟩ → σ'' / --- r / ⟨twice S end, σ⟩ → σ'
          4:20 `σ'` comes from nowhere
            a store is the conclusion's `σ`, the result of a premise, or an update of one
        ⟨S, σ''⟩ → σ' / --- r / ⟨twice S end, σ⟩ → σ'
          2:5 `σ''` comes from nowhere
            a store is the conclusion's `σ`, the result of a premise, or an update of one
        ⟨S, σ''⟩ → σ'  ⟨S, σ'⟩ → σ'' / --- r / ⟨twice S end, σ⟩ → σ'
          2:5 `σ''` is needed before it is known
            the premise that gives it cannot start without it, or without something that waits for it
        ⟨S2, σ⟩ → σ' / --- r / ⟨twice S end, σ⟩ → σ'
          2:2 the conclusion has no part `S₂`
            a rule can only use the parts that it has: `S`
        ⟨S, σ[x ↦ 1]⟩ → σ' / --- r / ⟨twice S end, σ⟩ → σ'
          2:7 the conclusion has no part `x`
            a rule can only use the parts that it has: `S`
        ⟨S, σ[tmp ↦ n]⟩ → σ' / --- r / ⟨twice S end, σ⟩ → σ'
          2:13 `n` comes from nowhere
            a value is the result of a premise, or stands alone in an equation: `n = A⟦a⟧σ`
        ⟨S, σ⟩ → σ'  A⟦S⟧σ = 1 / --- r / ⟨twice S end, σ⟩ → σ'
          2:16 `S` is a statement, but an arithmetic expression belongs here
            `S s C c` are statements, `a e E` arithmetic, `b B` boolean and `x y z I` variables
        ⟨S, σ⟩ → σ'  1 + 2 / --- r / ⟨twice S end, σ⟩ → σ'
          2:14 a number stands where a truth value belongs
        ⟨S, σ⟩ → σ'  σ = 1 / --- r / ⟨twice S end, σ⟩ → σ'
          2:14 a value stands where a store belongs
        ⟨S, σ⟩ → true / --- r / ⟨twice S end, σ⟩ → σ'
          2:10 a statement ends in a store, not in a truth value
        ⟨S, σ⟩ → σ' ⟨S, σ'⟩ → σ'' / --- r / ⟨twice S end, σ⟩ → σ'
          2:10 a store belongs here
            a store is a name or an update, as in `σ'` or `σ[x ↦ 1]`; two spaces part premises
        ⟨S, σ⟩ / --- r / ⟨twice S end, σ⟩ → σ'
          2:1 this judgment has no result
            as in `⟨S, σ⟩ → σ'`
        ⟨S, σ → σ' / --- r / ⟨twice S end, σ⟩ → σ'
          2:1 this `⟨` is never closed
            a configuration is written `⟨S, {x -> 7}⟩`
        ⟨S, S⟩ → σ' / --- r / ⟨twice S end, σ⟩ → σ'
          2:5 `S` stands for both a statement and a store
            give one of the two another letter
        ⟨thrice S end, σ⟩ → σ' / --- r / ⟨twice S end, σ⟩ → σ'
          2:2 no statement starts with `thrice`
            did you mean `twice`?
            a new statement needs a line such as `syntax repeat S until b`
        ⟨p(1), σ⟩ → σ' / --- r / ⟨twice S end, σ⟩ → σ'
          2:2 a rule cannot call a procedure
            if it is a new statement, it needs a `syntax` line
        ⟨S, σ⟩ → σ'  A⟦1⟧ = 1 / --- r / ⟨twice S end, σ⟩ → σ'
          2:14 this is not quite a meaning
            write `A⟦a⟧σ` for a number and `B⟦b⟧σ` for a truth value; `A[[a]]s` works too
        ⟨b, σ⟩ ⇓ 1 / --- r / ⟨if b then S1 else S2 fi, σ⟩ → σ
          2:1 a number stands where a truth value belongs
        --- r  if b / ⟨while b do S od, σ⟩ → σ
          2:11 `b` is a phrase, but a value belongs here
            its value is `B⟦b⟧σ`
        --- r / ⟨x := a, σ⟩ → σ[x ↦ a]
          3:21 `a` is a phrase, but a value belongs here
            its value is `A⟦a⟧σ`
        --- r / ⟨x := a, σ⟩ → σ[x ↦ x + 1]
          3:21 `x` is a variable, but a value belongs here
            its value is `σ(x)`
        --- r / ⟨while a do S od, σ⟩ → σ
          3:8 `a` is an arithmetic expression, but a boolean expression belongs here
            `S s C c` are statements, `a e E` arithmetic, `b B` boolean and `x y z I` variables
        --- r / ⟨S, σ⟩ → σ
          3:2 a rule concludes about one kind of phrase, not about any
            write the phrase out, as in `S1; S2`
        --- r / ⟨skip, σ[x ↦ 1]⟩ → σ
          3:8 a conclusion starts in any store, so that is just a name
            say what it must hold in a condition, as in `if σ(x) = 0`
        --- r / ⟨p(a), σ⟩ → σ
          3:2 a rule for calls is about all of them
            write the call as `p(aᵢ; zⱼ)`; for a new statement, add a `syntax` line
        --- r / skip
          3:1 a rule's conclusion is a judgment
            write it as `⟨S, σ⟩ → σ'`, or in ASCII as `<S, s> -> s'`
        --- r
          2:1 this rule has no conclusion
            write it on the next line, as in `⟨skip, σ⟩ → σ`
        --- / ⟨skip, σ⟩ → σ
          2:1 this rule has no name
            as in `------ repeat-true`
        --- two words / ⟨skip, σ⟩ → σ
          2:9 only `if` and a condition can follow the name `two`
            a name is one word, and each rule has lines of its own
        ⟨skip, σ⟩ → σ
          2:1 this is no rule: it has no bar
            a rule is its premises, a line such as `------ name`, and its conclusion, with no empty line between
            an axiom has a bar too, and a comment starts with `//`
        --- r / ⟨skip, σ⟩ → σ /  / --- r / ⟨twice S end, σ⟩ → σ
          5:5 two rules are named `r`
            give each a name of its own
        --- seq / ⟨twice S end, σ⟩ → σ
          2:5 two rules are named `seq`
            the other is on line 74 of simpl.rules; give each a name of its own
    "#]]
    .assert_eq(&report);
}

#[test]
fn a_wrong_setting() {
    let files = [
        "syntax loop S end\nsyntax loop C od",
        "syntax swap x, x",
        "syntax S1 S2",
        "syntax both S1 S2 end",
        "syntax a times S end",
        "syntax x := 1",
        "syntax x := a; skip",
        "sytnax loop S end",
        "means skip",
        "syntax double x\nmeans y := x",
        "syntax double x\nmeans x + x",
        "syntax loop S end\nmeans S; loop S end",
        "syntax one\nmeans two\nsyntax two\nmeans one",
        "syntax nop\nmeans skip\n--- r\n⟨nop, σ⟩ → σ",
        "syntax while b do S end\nmeans skip",
        "judgment S ⇓ σ'",
        "name while-ture W",
        "unset 0",
        "spelling wend for loop",
        "spelling do for od",
        "comment rem",
        "prints while b { S }",
        "based on eht",
        "based on nowhere.rules",
        "based on my.rules",
    ];
    let report: String = files.map(|file| format!("{}\n  {}", file.replace('\n', " / "), refusal(file))).concat();
    expect![[r#"
        syntax loop S end / syntax loop C od
          2:1 this form cannot be told from an earlier one
            give one of them a keyword that the other lacks
        syntax swap x, x
          1:16 two parts of this form are named `x`
            tell them apart with digits or primes, as in `S1` and `S2`
        syntax S1 S2
          1:8 a form needs a keyword or a symbol
            give it a keyword, as in `repeat S until b`
        syntax both S1 S2 end
          1:16 nothing shows where the statement before this ends
            put a keyword between the two
        syntax a times S end
          1:8 a statement cannot start with an expression
            give it a keyword, as in `repeat S until b`; a new expression is declared by `syntax a ::= …`
        syntax x := 1
          1:13 `1` cannot be part of a form
            a form has keywords and symbols, and parts such as `S`, `a`, `b` and `x`
        syntax x := a; skip
          1:8 this form cannot be told from built-in statements
            give it a keyword of its own
        sytnax loop S end
          1:1 this line is neither a setting nor part of a rule
            did you mean `syntax`, as in `syntax repeat S until b`?
        means skip
          1:1 no form stands above this `means`
            declare one first, as in `syntax double x`
        syntax double x / means y := x
          2:7 the form has no part `y`
            a variable of the program needs a name of two letters or more
        syntax double x / means x + x
          2:7 an arithmetic expression stands where a statement belongs
            `S s C c` are statements, `a e E` arithmetic, `b B` boolean and `x y z I` variables
        syntax loop S end / means S; loop S end
          2:1 this form is short for a phrase with itself in it
            a recursive statement needs rules in place of `means`
        syntax one / means two / syntax two / means one
          4:1 this form is short for a phrase with itself in it
            a recursive statement needs rules in place of `means`
        syntax nop / means skip / --- r / ⟨nop, σ⟩ → σ
          4:2 this form is short for another phrase, so it has no rules
            drop its `means` line, or this rule
        syntax while b do S end / means skip
          2:1 a built-in statement cannot be short for another
            give it a rule whose premise is that phrase
        judgment S ⇓ σ'
          1:10 this is not a judgment
            an example: `judgment ⟨S, σ⟩ ⇓ σ'`
            it needs a letter for the phrase, a store and a result, as in `judgment c takes σ to σ'`
        name while-ture W
          1:6 there is no rule `while-ture`
            did you mean `while-true`?
            the id comes first; `natsem rules` shows each above its rule
        unset 0
          1:7 this line takes `zero` or `error`
            an example: `unset zero`
        spelling wend for loop
          1:10 `loop` is not a keyword or a symbol of the language
            an example: `spelling endwhile for od`
        spelling do for od
          1:10 `do` has a meaning already
            an example: `spelling endwhile for od`
        comment rem
          1:9 a comment starts with a short symbol
            an example: `comment %`
        prints while b { S }
          1:8 natsem prints a body with a closing word or with none, but not in braces
            an example: `prints while b do S od`
        based on eht
          1:10 there is no rule set `eht`; did you mean `eth`?
        based on nowhere.rules
          1:10 cannot read nowhere.rules: there is no such file
        based on my.rules
          1:10 a file is based on itself: my.rules is based on my.rules
            one of them must be based on a course, such as `eth`, or on nothing
    "#]]
    .assert_eq(&report);
}

#[test]
fn files_that_are_based_on_each_other_or_too_large_are_refused() {
    let huge = "// a remark\n".repeat(100_000);
    let folder =
        Folder::with(&[("a.rules", "based on b.rules"), ("b.rules", "based on a.rules"), ("huge.rules", &huge)]);
    assert_has(&folder.natsem(&["rules", "a.rules"]).err, "a.rules is based on b.rules is based on a.rules");
    assert_has(&folder.natsem(&["rules", "huge.rules"]).err, "a rule file is limited to 1 MiB");
    let doublings: String =
        (1..40).map(|n| format!("syntax go{n} S end\nmeans go{m} S end; go{m} S end\n", m = n - 1)).collect();
    folder.write("doubling.rules", &format!("syntax go0 S end\nmeans S\n{doublings}"));
    assert_has(&folder.natsem(&["rules", "doubling.rules"]).err, "a phrase in a rule is limited to 500 nodes");
}
