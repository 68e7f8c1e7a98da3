//! Private code, through `natsem::fuzzing`: a quick seeded run of each fuzz target, and the unit tests.

use natsem::fuzzing::{
    commands, course_files, decoder, derivations, intervals, parser, powershell_word, printer, rules,
};
use num_bigint::BigInt;
use proptest::prelude::*;

use crate::model::programs;
use crate::support::ROOT;

/// The fuzzer's dictionary.
fn words() -> Vec<String> {
    let entries = include_str!("../fuzz-inputs/words.dict").lines().filter(|line| line.starts_with('"'));
    let entries = entries.map(|line| line[1..line.len() - 1].replace("\\x0a", "\n"));
    entries.chain(["¬", "≤", "ﬁ", "𝑥", "′", "中"].map(String::from)).collect()
}

/// Seeded texts of dictionary words, with a few arbitrary characters among them.
fn random_texts(count: usize) -> impl Iterator<Item = String> {
    let (words, mut random) = (words(), fastrand::Rng::with_seed(7));
    (0..count).map(move |_| {
        let length = random.usize(1..24);
        let mut word = || match random.u8(..24) {
            0 => random.char(..).to_string(),
            1 => random.char('\0'..' ').to_string(),
            _ => words[random.usize(..words.len())].clone() + " ",
        };
        (0..length).map(|_| word()).collect()
    })
}

#[test]
fn no_bytes_make_the_decoder_panic() {
    let mut random = fastrand::Rng::with_seed(7);
    for text in random_texts(1_000) {
        let mut bytes = text.into_bytes();
        let at = random.usize(..bytes.len());
        bytes[at] = random.u8(..);
        decoder(&bytes);
    }
}

#[test]
fn no_text_makes_the_parser_panic() {
    random_texts(2_000).for_each(|text| parser(&text));
}

#[test]
fn no_entries_make_the_session_panic() {
    let (words, mut random) = (words(), fastrand::Rng::with_seed(7));
    let lines: Vec<&String> = words.iter().filter(|word| word.starts_with('\n')).collect();
    for text in random_texts(400) {
        commands(&text);
        commands(&(0..20).map(|_| lines[random.usize(..lines.len())].as_str()).collect::<String>());
    }
}

#[test]
fn no_rule_file_makes_the_reader_or_the_machine_panic() {
    mutated([examples("rules"), course_files()].concat(), 300).for_each(|file| rules(&file));
}

#[test]
fn no_derivation_makes_the_marker_panic() {
    mutated(examples("derivations"), 1_000).chain(random_texts(200)).for_each(|file| derivations(&file));
}

fn examples(folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(format!("{ROOT}/examples/{folder}")).unwrap();
    let mut files: Vec<String> = entries.map(|entry| std::fs::read_to_string(entry.unwrap().path()).unwrap()).collect();
    files.sort();
    files
}

/// The files in turn, each with a few words dropped, doubled or exchanged.
fn mutated(files: Vec<String>, count: usize) -> impl Iterator<Item = String> {
    let mut random = fastrand::Rng::with_seed(7);
    files.into_iter().cycle().take(count).map(move |file| {
        let mut words: Vec<&str> = file.split_inclusive([' ', '\n', ',', '⟨', '[']).collect();
        for _ in 0..random.usize(..3) {
            let (at, other) = (random.usize(..words.len()), words[random.usize(..words.len())]);
            words.splice(at..=at, [other, words[at]].into_iter().take(random.usize(..3)).collect::<Vec<_>>());
        }
        words.concat()
    })
}

#[test]
fn what_the_fuzzer_found_stays_mended() {
    let finds = std::fs::read_dir(format!("{ROOT}/tests/fuzz-inputs/finds")).unwrap();
    let finds: Vec<Vec<u8>> = finds.map(|entry| std::fs::read(entry.unwrap().path()).unwrap()).collect();
    assert!(!finds.is_empty());
    for bytes in finds {
        decoder(&bytes);
        parser(&String::from_utf8_lossy(&bytes));
        derivations(&String::from_utf8_lossy(&bytes));
        commands(&String::from_utf8_lossy(&bytes));
        rules(&String::from_utf8_lossy(&bytes));
    }
}

/// The tests of the command line run the POSIX forms in a shell.
#[test]
fn words_for_powershell() {
    assert_eq!(powershell_word("a.imp", true), "a.imp");
    assert_eq!(powershell_word("x' := y’; $z", false), "'x'' := y’’; $z'");
    assert_eq!(powershell_word("y ← \"$`\n\tx", true), "\"y $([char]0x2190) `\"`$```n`tx\"");
}

#[test]
fn a_result_lies_in_the_interval_of_its_operands() {
    let words = [0, 1, 2, 7, 1 << 62, (1 << 62) + 1, i64::MAX].map(BigInt::from);
    let sizes = words.into_iter().chain([BigInt::from(i64::MAX).pow(2)]);
    let values: Vec<BigInt> = sizes.flat_map(|size| [-&size, size]).collect();
    for a in &values {
        values.iter().for_each(|b| intervals(a.clone(), b.clone()));
    }
}

proptest! {
    #![proptest_config(programs::seeded(300))]

    #[test]
    fn printing_keeps_the_structure(model in prop_oneof![2 => programs::program(4), 1 => programs::program_with_additions()]) {
        printer(&model.to_string());
    }
}
