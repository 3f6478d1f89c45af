//! What `js/` calls. That checks the types of all arguments first, so these functions check only their values.
#![cfg(target_family = "wasm")]

mod bench;
#[path = "../../src/bench/mod.rs"]
#[expect(dead_code, unused_imports, reason = "only the program has a terminal, and options")]
mod benchmark;
mod check;
mod engine;
mod request;
mod vocabulary;

use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = console)]
    fn warn(message: &str);
}

#[wasm_bindgen(start)]
fn start() {
    kronvolve::internals::use_vocabulary(vocabulary::name_of);
    // Otherwise all that shows of a panic is the word "unreachable".
    std::panic::set_hook(Box::new(|panic| warn(&format!("kronvolve {panic}; please report this"))));
}
