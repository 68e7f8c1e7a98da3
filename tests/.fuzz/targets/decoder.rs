#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| natsem::fuzzing::decoder(input));
