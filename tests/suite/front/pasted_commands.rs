//! Each command that natsem prints is run in a shell.

use std::path::Path;
use std::process::Command;

use crate::support::{BINARY, Ran, assert_has, finish};

fn in_shell(command: &str, folder: &Path, input: &str) -> Ran {
    let mut shell = Command::new("sh");
    let search_path = format!("{}:/usr/bin:/bin", Path::new(BINARY).parent().unwrap().display());
    shell.args(["-c", command]).current_dir(folder).env("PATH", search_path).env_remove("NATSEM_RULES");
    finish(shell, input)
}

/// Each printed command must end in the store that the answer gave for its side.
#[test]
fn the_command_for_a_counterexample_opens_it() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    let files = [
        ("-a.imp", "x := 1"),
        ("it's größe $x.imp", "x := 2"),
        ("tab\tand\x1b.imp", "x := 3"),
        ("layout", "y := 0; while y < 2 do\n\t y := y + 1 // 100% \\ 'sure'!\n  \t x := x + y"),
    ];
    files.iter().for_each(|(name, text)| std::fs::write(folder.join(name), text).unwrap());
    let calls = [
        ("", "-- -a.imp it*"),
        ("", "--ascii tab* it*"),
        ("", "--ascii -e 'größe ← x × 2 + 1' -e skip"),
        ("", "-e \"$(cat layout)\" -e skip"),
        ("", "--rules eth -e \"x' := 1 [] x' := 2\" -e \"x' := 1\""),
        ("", "--numbers naturals -e 'x := x - 1' -e 'x := 7'"),
        ("export NATSEM_RULES=sf;", "--rules simpl -e 'if true or 1 / 0 = 1 then x := 1' -e skip"),
        ("export NATSEM_RULES=sf;", "-e 'x := 1' -e skip"),
    ];
    for (setting, arguments) in calls {
        let answer = in_shell(&format!("{setting} natsem equiv {arguments}"), folder, "").out;
        let commands: Vec<&str> = answer.lines().filter(|line| line.starts_with("  natsem debug")).collect();
        assert_eq!(commands.len(), 2, "{answer}");
        assert!(!arguments.contains("--ascii") || answer.is_ascii(), "{answer}");
        for (command, side) in commands.into_iter().zip(["  A ends in", "  B ends in"]) {
            let charset = if arguments.contains("--ascii") { "--ascii" } else { "" };
            let ran = in_shell(&format!("{setting} {command} {charset}"), folder, ":continue");
            assert_eq!(ran.code, 0, "{command}\n{}", ran.err);
            assert_has(answer.lines().find(|line| line.starts_with(side)).unwrap(), ran.last_line());
        }
    }
}

#[test]
fn the_option_that_advice_names_mends_the_run() {
    for program in ["y := x'", "y := a_very_long_name_that_a_quotation_would_cut_short", "x := 1 / 0 [] skip"] {
        let call = format!("natsem trace -e \"{program}\"");
        let advice = in_shell(&call, Path::new("."), "").err;
        let option = advice.split('`').find(|part| part.starts_with("--")).unwrap();
        assert_eq!(in_shell(&format!("{call} {option}"), Path::new("."), "").code, 0, "{option}");
    }
}
