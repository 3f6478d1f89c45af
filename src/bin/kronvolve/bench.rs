//! `kronvolve bench`: chooses the devices, runs the benchmark on them, and writes its report.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use kronvolve::internals::block_on;
use kronvolve::{Adapter, Device, Engine, Error, Options, Result, io};

use crate::benchmark::{self, Contender, Digest, Settings, Workload, json, markdown, page, terminal};
use crate::options::SharedArgs;

/// The shared options that it has a use for.
pub const SHARED_OPTIONS: &[&str] =
    &["modulus", "output", "device", "adapter", "threads", "memory", "gpu_memory"];

const EXTENSIONS: [&str; 3] = ["json", "html", "md"];

/// A report takes about 50 kB a device.
const LONGEST_REPORT: u64 = 16 << 20;

const PROGRESS_STEPS: u64 = 1000;

#[derive(clap::Args)]
pub struct Args {
    /// The time for all devices together [default: as long as each score needs, up to 90, and then 20 for each device]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    seconds: Option<u32>,
    /// The largest input has 2^BITS entries. Below 26 there is no score
    #[arg(long, value_name = "BITS", default_value_t = Settings::USUAL_MAX_BITS, value_parser = clap::value_parser!(u32).range(10..=28))]
    max_bits: u32,
    /// Time only these jobs. There is no score unless all of its jobs are among them
    #[arg(long, value_name = "JOB", value_delimiter = ',')]
    jobs: Vec<Workload>,
    /// Show each job's ratio to this earlier report
    #[arg(long, value_name = "OLD.json")]
    compare: Option<PathBuf>,
}

/// Prints the tables, and writes `output` with each of the [`EXTENSIONS`].
pub fn run(args: &Args, shared: &SharedArgs) -> Result<()> {
    let name = &match shared.output.as_deref() {
        Some(name) if !name.is_dir() => name.to_owned(),
        folder => folder.unwrap_or(Path::new("")).join("kronvolve-bench"),
    };
    let paths = EXTENSIONS.map(|extension| sibling(name, extension));
    // Better to learn of a bad path now than after the measurements.
    paths.iter().try_for_each(|path| io::check_output(path, shared.modulus()))?;
    let other = args.compare.as_deref().map(read_report).transpose()?;

    let mut settings = Settings::new(std::env::consts::OS);
    (settings.seconds, settings.max_bits) = (args.seconds.map(f64::from), args.max_bits);
    (settings.only, settings.modulus) = (args.jobs.clone(), shared.modulus());
    let (devices, bar) = (devices(&shared.resources(), shared.adapter.as_deref())?, progress_bar());
    let report = block_on(benchmark::run(&settings, devices, &|spent, doing| {
        bar.set_position((spent * PROGRESS_STEPS as f64) as u64);
        bar.set_message(doing.to_owned());
    }))?;
    drop(bar);

    let json = format!("{:#}\n", json::render(&report));
    let (digest, other) = (&Digest::parse(&json, "the new report")?, other.as_ref());
    let contents = [json, page::render(&report, digest, other), markdown::render(digest, other)];
    paths.iter().zip(contents).try_for_each(|(path, text)| io::write_bytes(path, text.as_bytes()))?;
    std::io::stdout()
        .write_all(terminal::render(&report, digest, other).as_bytes())
        .map_err(|source| Error::Io { context: "cannot write to stdout".into(), source })?;
    eprintln!("wrote {}, {} and {}", paths[0].display(), paths[1].display(), paths[2].display());

    let with_advice =
        |failure| Error::Gpu(format!("{failure}; run `kronvolve check` and report what it prints"));
    report.first_failure().map(with_advice).map_or(Ok(()), Err)
}

fn read_report(path: &Path) -> Result<Digest> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(LONGEST_REPORT).read_to_end(&mut bytes))
        .map_err(|source| Error::Io { context: format!("cannot read {}", path.display()), source })?;
    Digest::parse(&String::from_utf8_lossy(&bytes), &path.display().to_string())
}

/// The CPU, which checks every answer, and the adapters that the options allow.
fn devices(options: &Options, filter: Option<&str>) -> Result<Vec<Contender>> {
    let engine = Engine::with_options(options.clone());
    let listed = if options.get_device() == Device::Cpu { Vec::new() } else { engine.adapters() };
    let numbers = Adapter::named(&listed, filter);
    if numbers.is_empty() && options.get_device() == Device::Gpu {
        // The library's own error says what to install, or what there is.
        engine.adapter()?;
    }
    if let Some(text) = filter.filter(|_| numbers.is_empty()) {
        return Err(Error::Invalid(format!(
            "no adapter in this run has {text:?} as its number, or in its name or backend; \
             `kronvolve devices` lists them"
        )));
    }
    let gpu = |number: usize| Contender::gpu(&options.clone().adapter(number), &listed[number]);
    Ok([Contender::cpu(options, &cpu_name())].into_iter().chain(numbers.into_iter().map(gpu)).collect())
}

fn cpu_name() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let model = info.lines().find_map(|line| line.strip_prefix("model name")?.split_once(':'));
    model.map_or(std::env::consts::ARCH, |(_, name)| name.trim()).into()
}

fn progress_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{elapsed:>3} {bar:24} {wide_msg}");
    ProgressBar::new(PROGRESS_STEPS)
        .with_style(style.expect("the template is valid"))
        .with_finish(ProgressFinish::AndClear)
}

/// Replaces only a report's own extension, so that `mesa-25.1` keeps its last part.
fn sibling(name: &Path, extension: &str) -> PathBuf {
    let given = name.extension().unwrap_or_default();
    if EXTENSIONS.iter().any(|own| given.eq_ignore_ascii_case(own)) {
        return name.with_extension(extension);
    }
    let mut path = name.as_os_str().to_owned();
    path.push(format!(".{extension}"));
    path.into()
}
