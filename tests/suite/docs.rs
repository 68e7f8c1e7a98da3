//! Every `console` block in the docs is what a terminal of 80 columns really shows.
//!
//! A block is a series of `$ ` commands. Lines that start with a prompt are typed. A block that starts with
//! a prompt goes on with the session of the block before it. `UPDATE_EXPECT=1` rewrites the blocks.

use std::path::{Path, PathBuf};

use crate::pty::{Terminal, typed_after_prompt};
use crate::support::ROOT;

const FENCE: &str = "```console\n";
const ROWS: u16 = 500;

fn rows_from(terminal: &Terminal, first: u16) -> String {
    let screen = terminal.emulator.screen();
    let (last, _) = screen.cursor_position();
    screen.contents_between(first, 0, last, 0).lines().map(|line| line.trim_end().to_string() + "\n").collect()
}

/// Types the lines that follow a prompt, and returns what has appeared up to the next one.
fn converse<'a>(terminal: &mut Terminal, first_row: u16, lines: impl Iterator<Item = &'a str>) -> String {
    for typed in lines.filter_map(typed_after_prompt) {
        terminal.enter(typed);
        terminal.wait_until(|terminal| terminal.prompt().is_some());
    }
    rows_from(terminal, first_row)
}

fn replay(block: &str, folder: &Path, session: &mut Option<Terminal>) -> String {
    if !block.starts_with("$ ") {
        let terminal = session.as_mut().expect("a block that goes on needs a session");
        return converse(terminal, terminal.emulator.screen().cursor_position().0, block.lines());
    }
    let mut shown = String::new();
    for part in format!("\n{block}").split("\n$ ").skip(1) {
        let command = part.lines().next().unwrap();
        let terminal = session.insert(Terminal::start(&["sh", "-c", command], ROWS, |command| command.cwd(folder)));
        if part.lines().any(|line| typed_after_prompt(line).is_some()) {
            terminal.wait_until(|terminal| terminal.prompt().is_some());
        } else {
            terminal.finish();
        }
        shown += &format!("$ {command}\n{}", converse(terminal, 0, part.lines()));
    }
    shown
}

fn pages() -> Vec<String> {
    let docs =
        std::fs::read_dir(format!("{ROOT}/docs")).unwrap().map(|entry| entry.unwrap().path().display().to_string());
    docs.filter(|page| page.ends_with(".md")).chain([format!("{ROOT}/README.md")]).collect()
}

#[test]
fn every_transcript_is_real_output() {
    let mut blocks = 0;
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        // What a page writes stays out of the project.
        let folder = tempfile::tempdir().unwrap();
        std::os::unix::fs::symlink(format!("{ROOT}/examples"), folder.path().join("examples")).unwrap();
        let mut parts = text.split(FENCE);
        let (mut real, mut session) = (parts.next().unwrap().to_string(), None);
        for part in parts {
            let (block, rest) = part.split_once("```\n").unwrap();
            real += &format!("{FENCE}{}```\n{rest}", replay(block, folder.path(), &mut session));
            blocks += 1;
        }
        expect_test::expect_file![page].assert_eq(&real);
    }
    assert!(blocks > 10);
}

/// The anchor of each heading on a page, as GitHub makes it.
fn anchors(page: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(page).unwrap();
    let outside_code = text.split("```").step_by(2).flat_map(str::lines);
    let headings = outside_code.filter(|line| line.starts_with('#')).map(|line| line.trim_start_matches(['#', ' ']));
    let is_dropped = |c: char| !c.is_alphanumeric() && !"-_".contains(c);
    headings.map(|heading| heading.to_lowercase().replace(' ', "-").replace(is_dropped, "")).collect()
}

#[test]
fn every_link_leads_somewhere() {
    let mut links = 0;
    for page in pages() {
        for after_label in std::fs::read_to_string(&page).unwrap().split("](").skip(1) {
            let (link, _) = after_label.split_once(')').unwrap();
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { PathBuf::from(&page) } else { Path::new(&page).with_file_name(file) };
            assert!(target.exists(), "{page}: {link}");
            assert!(anchor.is_empty() || anchors(&target).iter().any(|found| found == anchor), "{page}: {link}");
            links += 1;
        }
    }
    assert!(links > 10);
}

#[test]
fn every_command_of_the_repl_is_documented() {
    let manual = std::fs::read_to_string(format!("{ROOT}/docs/repl.md")).unwrap();
    let help = crate::support::repl(":help all").out;
    let commands: Vec<&str> = help
        .lines()
        .filter(|line| line.starts_with("  :"))
        .map(|line| line.split_whitespace().next().unwrap())
        .collect();
    assert!(commands.len() > 20);
    commands.iter().for_each(|command| crate::support::assert_has(&manual, &format!("`{command}")));
}
