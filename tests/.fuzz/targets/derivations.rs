#![no_main]

libfuzzer_sys::fuzz_target!(|input: &str| natsem::fuzzing::derivations(input));
