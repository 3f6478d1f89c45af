//! The engine, with arrays as bytes.

use js_sys::{Object, Promise, Reflect, Uint8Array};
use kronvolve::internals::{Figure, zeroed};
use kronvolve::{Device, Engine, Number, Options};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::future_to_promise;

use crate::request::{Request, chosen};

pub const DEVICES: [(&str, Device); 3] = [("auto", Device::Auto), ("cpu", Device::Cpu), ("gpu", Device::Gpu)];

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = Uint8Array)]
    type Bytes;

    /// Unlike the constructor in `js_sys`, it gives an error if JavaScript has no room for the copy.
    #[wasm_bindgen(constructor, catch, js_class = Uint8Array)]
    fn new(bytes: &[u8]) -> Result<Bytes, JsValue>;
}

#[wasm_bindgen]
pub struct Core(Engine);

#[wasm_bindgen]
impl Core {
    pub async fn open(device: &str) -> Result<Core, JsError> {
        let device = chosen("device", device, &DEVICES)?;
        let engine = Engine::with_options(Options::new().device(device).on_warning(crate::warn));
        if device == Device::Gpu {
            engine.adapter_async().await?;
        }
        Ok(Self(engine))
    }

    /// `kind` is the name of a typed array. The inputs are copied before this returns, so the caller may then change them.
    #[wasm_bindgen(unchecked_return_type = "Promise<Uint8Array<ArrayBuffer>>")]
    pub fn run(&self, request: &Request, kind: &str, inputs: Vec<Uint8Array>) -> Result<Promise, JsError> {
        let start = match kind {
            "Uint32Array" => Self::start::<u32>,
            "BigUint64Array" => Self::start::<u64>,
            "Int32Array" => Self::start::<i32>,
            "BigInt64Array" => Self::start::<i64>,
            "Float32Array" => Self::start::<f32>,
            _ => Self::start::<f64>,
        };
        Ok(start(self, request, &inputs)?)
    }

    pub fn stats(&self) -> Result<Object, JsValue> {
        let stats = Object::new();
        for (name, figure) in self.0.stats().figures() {
            let value = match figure {
                Figure::Name(text) => text.into(),
                Figure::Count(count) => (count as f64).into(),
                Figure::Seconds(seconds) => seconds.into(),
            };
            Reflect::set(&stats, &name.into(), &value)?;
        }
        Ok(stats)
    }
}

impl Core {
    fn start<W: Number>(&self, request: &Request, inputs: &[Uint8Array]) -> kronvolve::Result<Promise> {
        let len_of = |bytes: &Uint8Array| bytes.length() as usize / size_of::<W>();
        let job = request.job(&inputs.iter().map(|bytes| len_of(bytes) as u64).collect::<Vec<_>>())?;
        let copy = |bytes: &Uint8Array| {
            let mut entries: Vec<W> = zeroed(len_of(bytes))?;
            bytes.copy_to(bytemuck::cast_slice_mut(&mut entries));
            Ok(entries)
        };
        let (engine, inputs) =
            (self.0.clone(), inputs.iter().map(copy).collect::<kronvolve::Result<Vec<_>>>()?);
        Ok(future_to_promise(async move {
            let inputs: Vec<&[W]> = inputs.iter().map(Vec::as_slice).collect();
            let result = engine.run_async(&job, &inputs).await.map_err(JsError::from)?;
            Ok(Bytes::new(bytemuck::cast_slice(&result))?.into())
        }))
    }
}
