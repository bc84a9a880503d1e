#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| flowtwin_fuzz::model(bytes));
