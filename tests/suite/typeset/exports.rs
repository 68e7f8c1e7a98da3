//! Exports through the real tools. `.ci/run` installs them and runs these with `--ignored`.

use std::path::Path;
use std::process::Command;

use unicode_normalization::UnicodeNormalization;

use crate::support::{RULE_SETS, assert_has, natsem, path, piped};
use crate::typeset::layout::{DIVISION, FACTORIAL};
use crate::typeset::trees::FACTORIAL_25;

const NAMES: &str = "n_0 := 1; x' := n_0; größe := x' % 2; λ := 1; 合計 := 2; Żółć := 3; őșά := 4; if n_0 != 1 & not true or λ >= 1 then skip fi";
const ARGUMENTS: &str = "procedure p(a, b, c, d, e, f, g, h, i; r) begin r := i end; p(1, 2, 3, 4, 5, 6, 7, 8, 9; z)";

/// A4 with margins of 2 cm, in points, and a point of grace for the slant of a letter.
const TEXT_BLOCK: std::ops::Range<f64> = 55.6..539.6;

fn tool(folder: &Path, program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program)
        .args(arguments)
        .current_dir(folder)
        .output()
        .unwrap_or_else(|error| panic!("{program}: {error}"));
    let printed = String::from_utf8_lossy(&output.stdout).into_owned();
    assert!(output.status.success(), "{program}: {printed}{}", String::from_utf8_lossy(&output.stderr));
    printed
}

/// Compiles `source`, checks its margins, and returns its text. A form feed ends each page.
fn typeset(source: &str, format: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    if format == "typst" {
        std::fs::write(folder.join("tree.typ"), source).unwrap();
        tool(folder, "python3", &["-c", "import typst; typst.compile('tree.typ', output='tree.pdf')"]);
    } else {
        std::fs::write(folder.join("tree.tex"), source).unwrap();
        let log = tool(folder, "pdflatex", &["-interaction=nonstopmode", "-halt-on-error", "tree.tex"]);
        assert!(!log.contains("Overfull \\hbox"), "{log}\n{source}");
    }
    let words = tool(folder, "pdftotext", &["-bbox", "tree.pdf", "-"]);
    let edges = ["xMin=\"", "xMax=\""].into_iter().flat_map(|edge| words.split(edge).skip(1));
    let edges: Vec<f64> = edges.map(|rest| rest.split('"').next().unwrap().parse().unwrap()).collect();
    let is_within = source.contains("beamer}") || edges.iter().all(|edge| TEXT_BLOCK.contains(edge));
    assert!(!edges.is_empty() && is_within, "past the margins:\n{source}");
    tool(folder, "pdftotext", &["tree.pdf", "-"])
}

fn check_format(format: &str) {
    let document =
        |arguments: &[&str]| typeset(&natsem(&[arguments, &["--format", format, "--standalone"]].concat()).out, format);
    for rules in RULE_SETS {
        assert_has(&document(&["tree", "--rules", rules, "-e", FACTORIAL_25]), "15511210043330985984000000");
        let call = document(&["tree", "--rules", rules, "-e", ARGUMENTS]);
        assert_eq!(call.contains("more premises"), matches!(rules, "simpl" | "sf"), "{call}");
        for exercise in [FACTORIAL, DIVISION] {
            assert_eq!(document(&["tree", "--rules", rules, "-e", exercise]).matches('\x0c').count(), 1);
        }
        let names = document(&["tree", "--rules", rules, "-e", NAMES]);
        assert_has(&names, "n_0");
        assert!(format == "typst" || names.contains("[U+5408]"), "{names}");
        assert_eq!(names.replace("[U+5408]", "").replace("[U+8A08]", "").matches("[U+").count(), 0, "{names}");
        // A PDF of pdflatex has accents as characters of their own.
        let letters: String = names.nfd().filter(char::is_ascii_alphabetic).collect();
        assert!(letters.contains("Zolc") || (letters.contains("Zoc") && names.contains('ł')), "{names}");
        assert_has(&document(&["rules", rules]), "while-true");
        assert_has(&document(&["rules", rules, "--small-step"]), "par-left");
        assert_has(&document(&["sequence", "--rules", rules, "-e", FACTORIAL]), "while");
        assert_has(&document(&["sequence", "--rules", rules, "--trees", "examples/scopes.imp"]), "restore");
    }
    for example in ["fibonacci", "scopes", "stuck", "diverges", "choice", "power"] {
        assert_has(&document(&["tree", "--depth", "9", &format!("examples/{example}.imp")]), ":=");
    }
    for written in ["countdown", "numbered", "slip", "unfinished", "sequence"] {
        assert_has(&document(&["check", &format!("examples/derivations/{written}.tree")]), ":=");
    }
    assert_has(&document(&["tree", "--depth", "1", "-e", FACTORIAL]), "--from 2");
    let in_ascii = ["tree", "--rules", "while", "-e", NAMES];
    assert_eq!(document(&[&in_ascii[..], &["--ascii"]].concat()), document(&in_ascii));
    let fragment = natsem(&["tree", "-e", FACTORIAL_25, "--format", format]).out;
    let package = if format == "latex" { "ebproof" } else { format };
    let pasted = match format {
        "typst" => format!("#let k = 1\nBefore\n{fragment}\nAfter #k"),
        _ => format!(
            "\\documentclass{{article}}\\usepackage{{{package}}}\\begin{{document}}Before\\par\n{fragment}After\\end{{document}}"
        ),
    };
    assert_has(&typeset(&pasted, format), "After");
}

#[test]
#[ignore = "needs pdflatex with ebproof, and pdftotext"]
fn ebproof_compiles_within_the_margins() {
    check_format("latex");
}

#[test]
#[ignore = "needs pdflatex with bussproofs, and pdftotext"]
fn bussproofs_compiles_within_the_margins() {
    check_format("bussproofs");
}

#[test]
#[ignore = "needs pdflatex with beamer, ebproof and bussproofs, and pdftotext"]
fn fragments_fit_a_slide_and_a_column() {
    let homes = [
        ("{beamer}", "64", "\\begin{frame}[allowframebreaks]", "\\end{frame}"),
        ("[twocolumn,a4paper]{article}", "46", "", ""),
    ];
    for ((class, width, before, after), rules) in
        homes.into_iter().flat_map(|home| RULE_SETS.map(|rules| (home, rules)))
    {
        for (format, package) in [("latex", "ebproof"), ("bussproofs", "bussproofs")] {
            let fragment =
                natsem(&["tree", "-e", FACTORIAL, "--rules", rules, "--format", format, "--width", width]).out;
            let restyled = "\\newcommand{\\nsjudge}[3]{#2 \\mbox{ to } #3}";
            let document = |style| {
                format!(
                    "\\documentclass{class}\\usepackage{{{package}}}{style}\\begin{{document}}{before}\n{fragment}{after}\\end{{document}}"
                )
            };
            assert!(!typeset(&document(""), format).contains(" to "));
            assert!(rules != "eth" || typeset(&document(restyled), format).contains(" to "));
        }
    }
}

#[test]
#[ignore = "needs Python's typst package, and pdftotext"]
fn a_name_from_right_to_left_does_not_reorder_its_judgment() {
    let folder = tempfile::tempdir().unwrap();
    let arguments = ["tree", "--rules", "eth", "-e", "(x := א - 7, {א -> 9})", "--format"];
    std::fs::write(folder.path().join("tree.typ"), natsem(&[&arguments[..], &["typst"]].concat()).out).unwrap();
    tool(folder.path(), "python3", &["-c", "import typst; typst.compile('tree.typ', output='tree.pdf')"]);
    let words = tool(folder.path(), "pdftotext", &["-bbox", "tree.pdf", "-"]);
    let left_edge = |word: &str| {
        let edges = words.lines().filter(|line| line.split('>').nth(1).is_some_and(|text| text.contains(word)));
        edges.map(|line| line.split('"').nth(1).unwrap().parse::<f64>().unwrap()).reduce(f64::min).unwrap()
    };
    assert!(left_edge("א") < left_edge("7"), "{words}");
    assert_has(&natsem(&[&arguments[..], &["html"]].concat()).out, "<bdi>א</bdi> - <samp>7</samp>");
}

#[test]
#[ignore = "needs Python's typst package, and pdftotext"]
fn typst_compiles_within_the_margins() {
    check_format("typst");
}

#[test]
#[ignore = "needs pdflatex, Python's typst package, and pdftotext"]
fn the_text_of_an_edit_is_set_as_text() {
    let folder = tempfile::tempdir().unwrap();
    for (extension, format) in [("tex", "latex"), ("typ", "typst")] {
        let file = folder.path().join(format!("tree.{extension}"));
        piped(
            &["debug", "-e", "skip; skip"],
            format!(":step\nx := 1 // \\bye $ ^ ~ % \") #panic() }}\n:export {}", path(&file)),
        );
        assert_has(&typeset(&std::fs::read_to_string(file).unwrap(), format), "#panic()");
    }
}

#[cfg(unix)]
#[test]
#[ignore = "needs chromium"]
fn the_page_highlights_the_source_and_folds() {
    use std::os::unix::fs::MetadataExt;
    const PROBE: &str = r#"<script>
        const judgment = [...document.querySelectorAll("button")].find((button) => button.textContent.startsWith("(größe + 2,"));
        judgment.focus();
        judgment.dispatchEvent(new FocusEvent("focusin", { bubbles: true }));
        const shown = () => judgment.nextElementSibling.firstElementChild.offsetWidth > 0;
        const seen = [document.querySelector("mark").textContent, document.activeElement === judgment, shown()];
        judgment.click();
        document.title = [...seen, shown(), document.documentElement.scrollWidth <= innerWidth].join("|");
    </script></body>"#;
    let folder = tempfile::tempdir().unwrap();
    let page = natsem(&["tree", "--format", "html", "-e", "\n// 𝑥 <b>\x07\ngröße := 1;\ny := größe  +  2"]).out;
    let file = folder.path().join("tree.html");
    std::fs::write(&file, page.replace("</body>", PROBE)).unwrap();
    let quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync";
    let mut arguments: Vec<&str> =
        quiet.split(' ').chain(["--user-data-dir=profile", "--dump-dom", path(&file)]).collect();
    // Chromium's sandbox cannot start as root.
    arguments.extend((file.metadata().unwrap().uid() == 0).then_some("--no-sandbox"));
    assert_has(&tool(folder.path(), "chromium", &arguments), "<title>größe  +  2|true|true|false|true</title>");
}
