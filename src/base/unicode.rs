//! Unicode's normal forms. A page asks its browser for them, since their tables would be a large part of its download.

#[cfg(not(target_family = "wasm"))]
use unicode_normalization::UnicodeNormalization;

/// The form NFKC, in which a ligature, an italic letter or a subscript is the plain character.
pub fn compatibility_form(text: &str) -> String {
    cfg_select! {
        target_family = "wasm" => normalize(text, "NFKC"),
        _ => text.nfkc().collect(),
    }
}

/// The form NFD, in which a letter is followed by its accents.
pub fn decomposed(text: &str) -> String {
    cfg_select! {
        target_family = "wasm" => normalize(text, "NFD"),
        _ => text.nfd().collect(),
    }
}

#[cfg(target_family = "wasm")]
#[wasm_bindgen::prelude::wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = ["String", "prototype", "normalize"], js_name = call)]
    fn normalize(text: &str, form: &str) -> String;
}
