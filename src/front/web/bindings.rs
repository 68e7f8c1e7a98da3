//! What a browser's worker calls, and is called back through.

use wasm_bindgen::prelude::wasm_bindgen;

use super::{Host, Playground};

#[wasm_bindgen]
extern "C" {
    pub type Worker;

    #[wasm_bindgen(method, js_name = isDue)]
    fn has_a_report_due(this: &Worker) -> bool;

    #[wasm_bindgen(method, js_name = report)]
    fn take_report(this: &Worker, activity: &str) -> bool;
}

impl Host for Worker {
    fn is_due(&self) -> bool {
        self.has_a_report_due()
    }

    fn report(&self, activity: &str) -> bool {
        self.take_report(activity)
    }
}

#[wasm_bindgen]
#[derive(Default)]
pub struct Natsem(Playground);

#[wasm_bindgen]
impl Natsem {
    #[wasm_bindgen(constructor)]
    pub fn new() -> Natsem {
        Natsem::default()
    }

    pub fn handle(&mut self, request: &str, columns: usize, host: &Worker) -> String {
        self.0.handle(request, columns, host)
    }
}
