//! `kronvolve devices`

use indicatif::BinaryBytes;
use kronvolve::internals::simd_levels;
use kronvolve::{Adapter, Engine, Result};

use crate::console;
use crate::options::SharedArgs;

pub fn run(shared: &SharedArgs) -> Result<()> {
    let engine = Engine::with_options(shared.resources());
    let adapters = engine.adapters();
    let threads = std::thread::available_parallelism().map_or(1, usize::from);
    let mut blocks =
        vec![format!("cpu\n  threads: {threads}\n  instruction sets: {}", simd_levels().join(", "))];
    blocks.extend(adapters.iter().enumerate().map(describe));
    blocks.push(match adapters.iter().find(|adapter| adapter.preferred) {
        Some(adapter) if adapter.software => {
            format!(
                "auto takes the CPU, since it never takes a software adapter.\ngpu takes {}.",
                label(adapter)
            )
        }
        Some(adapter) => {
            format!(
                "auto takes {} where it proves faster, once that repays opening it, and the CPU otherwise.\ngpu always takes it.",
                label(adapter)
            )
        }
        None => {
            let reason = engine.adapter().err().map_or(String::new(), |error| format!("\n{error}"));
            format!("auto takes the CPU, and gpu fails.{reason}")
        }
    });
    console::print((blocks.join("\n\n") + "\n").as_bytes())
}

fn label(adapter: &Adapter) -> String {
    format!("{} ({})", adapter.name, adapter.backend)
}

fn describe((number, adapter): (usize, &Adapter)) -> String {
    let yes_or_no = |has| if has { "yes" } else { "no" }.to_string();
    let kind = if adapter.software { "software adapter, which runs on the CPU" } else { &adapter.kind };
    let facts = [
        ("kind", kind.into()),
        ("driver", adapter.driver.clone()),
        ("largest binding", BinaryBytes(adapter.max_binding_bytes).to_string()),
        ("largest buffer", BinaryBytes(adapter.max_buffer_bytes).to_string()),
        ("workgroup memory", BinaryBytes(adapter.workgroup_bytes).to_string()),
        ("64-bit integers", yes_or_no(adapter.int64)),
        ("f64", yes_or_no(adapter.float64)),
        ("timestamps", yes_or_no(adapter.timestamps)),
    ];
    format!("{number}: {}", label(adapter))
        + &facts.map(|(name, value)| format!("\n  {name}: {value}")).concat()
}
