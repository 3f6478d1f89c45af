//! `kronvolve bench`: times checked jobs on the CPU and on every adapter.

mod args;
mod cpu;
mod devices;
#[cfg(feature = "gpu")]
mod gpu;
mod json;
mod page;
mod plot;
mod report;
mod series;
mod table;
mod timing;
mod workload;

use std::io::Write;
use std::path::{Path, PathBuf};

use kronvolve::{Error, Result, io};

use crate::options::SharedArgs;
pub use args::Args;

/// Prints the table, and writes `output` with the extensions `.json` and `.html`.
pub fn run(args: &Args, shared: &SharedArgs) -> Result<()> {
    let (options, modulus, output) = (shared.resources(), shared.modulus(), shared.output.as_deref());
    let name = &match output {
        Some(name) if !name.is_dir() => name.to_owned(),
        folder => folder.unwrap_or(Path::new("")).join("kronvolve-bench"),
    };
    let (json_path, page_path) = (sibling(name, "json"), sibling(name, "html"));
    // Better to learn of a bad path now than after the measurements.
    io::check_output(&json_path, modulus)?;

    let devices = devices::open_all(&options, shared.adapter.as_deref())?;
    let report = if modulus.get() <= 1 << 32 {
        series::run::<u32>(args, &devices, modulus)?
    } else {
        series::run::<u64>(args, &devices, modulus)?
    };

    io::write_bytes(&json_path, format!("{:#}\n", json::render(&report)).as_bytes())?;
    io::write_bytes(&page_path, page::render(&report).as_bytes())?;
    std::io::stdout()
        .write_all(table::render(&report).as_bytes())
        .map_err(|source| Error::Io { context: "cannot write to stdout".into(), source })?;
    eprintln!("wrote {} and {}", json_path.display(), page_path.display());

    match report.devices.iter().find(|device| !device.failures.is_empty()) {
        Some(device) => Err(Error::Gpu(format!("{}: {}", device.label(), device.failures[0]))),
        None => Ok(()),
    }
}

/// Replaces only a report's own extension, so that `mesa-25.1` keeps its last part.
fn sibling(name: &Path, extension: &str) -> PathBuf {
    let given = name.extension().unwrap_or_default();
    if given.eq_ignore_ascii_case("json") || given.eq_ignore_ascii_case("html") {
        return name.with_extension(extension);
    }
    let mut path = name.as_os_str().to_owned();
    path.push(format!(".{extension}"));
    path.into()
}
