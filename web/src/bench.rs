//! The benchmark, and the parts of its report that the page shows.

use js_sys::Function;
use kronvolve::{Engine, Options};
use wasm_bindgen::prelude::*;

use crate::benchmark::{self, Contender, Digest, Settings, headline, json, markdown, page};

#[wasm_bindgen(getter_with_clone)]
pub struct Finished {
    pub json: String,
    /// The HTML that follows the cards.
    pub details: String,
}

/// A page knows the names of the browser and the devices better than wgpu does. Without `gpu_name` it times only the CPU.
#[wasm_bindgen]
pub async fn run_bench(
    browser: &str,
    gpu_name: Option<String>,
    seconds: Option<f64>,
    #[wasm_bindgen(unchecked_param_type = "(spent: number, doing: string) => void")] listener: &Function,
) -> Result<Finished, JsError> {
    let (options, mut settings) = (Options::new(), Settings::new(browser));
    settings.seconds = seconds;
    let mut devices = vec![Contender::cpu(&options, "One core, in WebAssembly")];
    if let Some(name) = gpu_name {
        devices.push(match Engine::new().adapter_async().await {
            Ok(mut adapter) => {
                adapter.name = name;
                Contender::gpu(&options, &adapter)
            }
            Err(error) => Contender::unopened(name, &error),
        });
    }
    let tell = |spent: f64, doing: &str| drop(listener.call2(&JsValue::NULL, &spent.into(), &doing.into()));
    let report = benchmark::run(&settings, devices, &tell).await?;
    Ok(Finished { json: format!("{:#}\n", json::render(&report)), details: page::details(&report) })
}

/// A report that has been read from its JSON.
#[wasm_bindgen]
pub struct Report(Digest);

#[wasm_bindgen]
impl Report {
    /// An error calls the report by this name.
    #[wasm_bindgen(constructor)]
    pub fn new(json: &str, name: &str) -> Result<Report, JsError> {
        Ok(Self(Digest::parse(json, name)?))
    }

    pub fn cards(&self) -> String {
        headline::cards(&self.0)
    }

    pub fn beside(&self, other: &Report) -> String {
        headline::beside(&self.0, &other.0)
    }

    pub fn markdown(&self) -> String {
        markdown::render(&self.0, None)
    }
}
