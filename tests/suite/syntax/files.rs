//! Files as people save and paste them.

use crate::support::{assert_has, command, finish, natsem, path, piped, repl};

const CLEAN: &str = "größe' := 3;\nwhile 0 < größe' do\n  if true then x := größe' - 1 fi;\n  größe' := x\n";
const RESULT: &str = "{größe' ↦ 0, x ↦ 0}\n";

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let wide = |text: &str, to_bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", wide(&marked, u16::to_le_bytes)),
        ("UTF-16BE", wide(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", wide(text, u16::to_le_bytes)),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(&text.replace('-', "–").replace('\'', "’")).0.into()),
        ("CR", text.replace('\n', "\r").into()),
        ("mixed line ends", text.replacen('\n', "\r\n", 1).replacen("do\n", "do\r", 1).into()),
        ("no final line end", text.trim_end().into()),
        ("no-break spaces", text.replace(' ', "\u{a0}").into()),
        ("slides", text.replace('x', "𝑥").replace('\'', "′").replace('-', "−").into()),
    ]
}

#[test]
fn every_variant_gives_the_result_of_the_clean_file() {
    let from_slides =
        CLEAN.replace("fi", "ﬁ").replace(":=", "≔").replace("while", "wh\u{200b}ile\u{200b}").replace('ö', "o\u{308}");
    let others = [
        ("tabs", CLEAN.replace("  ", "\t").into()),
        ("ligatures", from_slides.into()),
        ("a stray byte", [CLEAN.as_bytes(), b"// caf\xe9"].concat()),
    ];
    for (variant, bytes) in variants(CLEAN).into_iter().chain(others) {
        let ran = piped(&["run", "-"], &bytes);
        assert_eq!((ran.out.as_str(), ran.err.as_str()), (RESULT, ""), "{variant}");
    }
}

#[test]
fn an_error_has_the_same_place_in_every_variant() {
    for (variant, bytes) in variants(&CLEAN.replace("- 1", "- nothing")) {
        let ran = piped(&["run", "--json", "-"], &bytes);
        assert_eq!((&ran.json()["line"], &ran.json()["column"]), (&3.into(), &30.into()), "{variant}");
        assert_has(&ran.err, "<stdin>:3:30");
    }
}

#[test]
fn entries_on_a_pipe_come_in_the_same_variants() {
    for (variant, bytes) in variants("größe := 3 - 1\n:store\n") {
        assert_eq!(piped(&[], &bytes).out, "{größe ↦ 2}\n".repeat(2), "{variant}");
    }
}

#[test]
fn paths_may_have_spaces_other_scripts_quotes_and_a_tilde() {
    let home = tempfile::tempdir().unwrap();
    let file = home.path().join("Übung 第一.imp");
    std::fs::write(&file, "x := 1").unwrap();
    assert_eq!(natsem(&[path(&file)]).out, "{x ↦ 1}\n");
    let mut typed = vec![path(&file).to_string(), format!("\"{}\"", path(&file)), format!("'{}'", path(&file))];
    if cfg!(unix) {
        typed.extend(["~/Übung 第一.imp", "\"~/Übung 第一.imp\"", "~/Übung\\ 第一.imp"].map(String::from));
    }
    for typed in typed {
        let mut call = command(&[]);
        call.env("HOME", home.path());
        assert_eq!(finish(call, format!(":load {typed}")).out, "{x ↦ 1}\n", "{typed}");
    }
}

#[test]
fn what_is_no_program_gets_one_line_that_names_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, bytes: &[u8]| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        folder.path().join(name)
    };
    let causes = [
        (file("slides.pdf", b"%PDF-1.7\n"), "it is a PDF document"),
        (file("sheet.docx", b"PK\x03\x04\x14\0"), "an office document"),
        (file("a.out", b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0"), "it is a binary file"),
        (folder.path().to_path_buf(), "it is a directory"),
        (folder.path().join("slides"), "there is no such file; did you mean"),
    ];
    for (file, cause) in causes {
        for ran in [natsem(&["run", path(&file)]), repl(&format!(":load {}", path(&file)))] {
            assert_eq!((ran.code, ran.err.lines().count()), (2, 1), "{}", ran.err);
            assert_has(&ran.err, cause);
        }
    }
}

#[cfg(unix)]
#[test]
fn an_output_is_written_through_a_link_or_a_stream() {
    let folder = crate::support::Folder::with(&[]);
    let at = |name| folder.0.path().join(name);
    std::os::unix::fs::symlink("tree.txt", at("link.txt")).unwrap();
    assert_eq!(folder.natsem(&["tree", "-e", "skip", "-o", "link.txt"]).code, 0);
    let tree = std::fs::read_to_string(at("tree.txt")).unwrap();
    assert!(at("link.txt").is_symlink() && tree.contains("Skip"));

    let script = "{ echo before; \"$0\" tree -e skip -o /dev/stdout; echo after; } > log";
    let shell = std::process::Command::new("sh")
        .args(["-c", script, crate::support::BINARY])
        .current_dir(folder.0.path())
        .status();
    assert!(shell.unwrap().success());
    assert_eq!(std::fs::read_to_string(at("log")).unwrap(), format!("before\n{tree}after\n"));
}

/// Other systems refuse such a name.
#[cfg(target_os = "linux")]
#[test]
fn a_wildcard_finds_a_name_that_is_not_utf8() {
    use std::os::unix::ffi::OsStrExt;
    let folder =
        crate::support::Folder::with(&[("class/a.tree", "(skip, {}) ⇓ {}"), ("class/late/b.tree", "(skip, {}) ⇓ {}")]);
    std::fs::write(folder.0.path().join(std::ffi::OsStr::from_bytes(b"class/M\xfcller.tree")), "(skip, {}) ⇓ {}")
        .unwrap();
    assert_eq!(folder.natsem(&["check", "cl*/*.tree"]).last_line(), "2 of 2 files correct.");
    assert_eq!(folder.natsem(&["check", "**/?*.tree"]).last_line(), "3 of 3 files correct.");
}
