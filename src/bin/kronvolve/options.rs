//! The options that every command takes, anywhere on the line.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use kronvolve::internals::NumberType;
use kronvolve::io::{ReadOptions, Streaming, WriteOptions};
use kronvolve::{Engine, Modulus, Options, Result, Semiring};

use crate::forms::FormArgs;
use crate::parse::{self, WantedSet};

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Shared options")]
pub struct SharedArgs {
    /// The modulus: 1 to 2^64, such as 1e9+7, 15*2^27+1 or 0xffffffff00000001 [default: 998244353]
    #[arg(long = "mod", global = true, value_name = "M", allow_negative_numbers = true)]
    modulus: Option<Modulus>,
    /// No modulus: exact integers of any size, or floats
    #[arg(long, global = true, value_enum, ignore_case = true, value_name = "NUMBERS")]
    over: Option<Over>,
    /// Another sum and product: min-plus, max-plus, min-max, max-min or logsumexp, over f64 unless --over is given
    #[arg(long, global = true, value_name = "NAME", default_value = "plus-times")]
    pub semiring: Semiring,
    /// Write each row's value at SET and the sets that attain it, in place of the array. SET is an index, or all
    #[arg(long, global = true, value_name = "SET", value_parser = parse::set)]
    pub witness: Option<WantedSet>,
    /// Write only each row's K entries of the greatest magnitude, as lines of `index value`. It needs --over
    #[arg(long, global = true, value_name = "K", value_parser = parse::count)]
    pub top: Option<u64>,
    /// Write there, whole or not at all, in the format that the name ends in [default: stdout]
    #[arg(short, long, global = true, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Write a residue r as r - M when 2r >= M
    #[arg(long, global = true)]
    pub signed: bool,
    /// A batch: A holds rows of N values, and B as many rows or one row for all
    #[arg(long = "len", global = true, value_name = "N", value_parser = parse::length)]
    pub row_len: Option<u64>,
    /// auto takes the faster and falls back to the CPU; gpu takes even a software adapter, and never falls back
    #[arg(long, global = true, value_enum, ignore_case = true, default_value = "auto")]
    device: DeviceName,
    /// Which GPU: its number in `kronvolve devices`, or part of its name or backend
    #[arg(long, global = true, value_name = "N|TEXT")]
    pub adapter: Option<String>,
    /// On the GPU: several butterfly stages a dispatch, or one
    #[arg(long, global = true, value_enum, ignore_case = true, default_value = "fused")]
    schedule: ScheduleName,
    /// CPU threads [default: all]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
    /// The most memory that the job may hold, such as 256M; past it, binary files stream through the disk
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse::size)]
    memory: Option<u64>,
    /// The most GPU memory that the job may hold, such as 8G
    #[arg(long, global = true, value_name = "SIZE", value_parser = parse::size)]
    gpu_memory: Option<u64>,
    /// Print the plan on stderr
    #[arg(long, global = true)]
    pub explain: bool,
    /// Print counts and times as one line of JSON, last on stderr
    #[arg(long, global = true)]
    pub stats: bool,
    #[command(flatten)]
    pub forms: FormArgs,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Over {
    Int,
    F32,
    F64,
}

#[derive(Clone, Copy, ValueEnum)]
enum DeviceName {
    Auto,
    Cpu,
    Gpu,
}

#[derive(Clone, Copy, ValueEnum)]
enum ScheduleName {
    Fused,
    PerStage,
}

impl SharedArgs {
    pub fn modulus(&self) -> Modulus {
        let usual = || Modulus::new(998_244_353).expect("it is not 0");
        if self.over().is_some() { Modulus::NONE } else { self.modulus.unwrap_or_else(usual) }
    }

    pub fn is_in_semiring(&self) -> bool {
        self.semiring != Semiring::PlusTimes
    }

    /// The numbers that the job works on, unless they are residues.
    pub fn over(&self) -> Option<Over> {
        self.over.or(self.is_in_semiring().then_some(Over::F64))
    }

    pub fn is_over_integers(&self) -> bool {
        matches!(self.over, Some(Over::Int))
    }

    /// Which options don't go together, if any. clap would miss a conflict across the command's name.
    pub fn conflict(&self, only_residues: bool) -> Option<&'static str> {
        if only_residues && (self.is_in_semiring() || self.witness.is_some()) {
            return Some("this command works only on residues, so it takes neither --semiring nor --witness");
        }
        if only_residues && self.top.is_some() {
            return Some(
                "this command works only on residues, which have no magnitude, so it takes no --top",
            );
        }
        if self.top.is_some() && self.witness.is_some() {
            return Some("--top and --witness each take the place of the array; give one of them");
        }
        if self.is_in_semiring() && self.modulus.is_some() {
            return Some(
                "only the plus-times semiring has residues, so --semiring cannot go with --mod; for exact integers, give --over int",
            );
        }
        self.over?;
        if self.modulus.is_some() {
            return Some("--over means no modulus, so it cannot go with --mod; give one of them");
        }
        only_residues.then_some("this command works only on residues; give --mod in place of --over")
    }

    /// The device, threads and memory that the command may use.
    pub fn resources(&self) -> Options {
        let mut options = Options::new().quiet_drivers(true).device(match self.device {
            DeviceName::Auto => kronvolve::Device::Auto,
            DeviceName::Cpu => kronvolve::Device::Cpu,
            DeviceName::Gpu => kronvolve::Device::Gpu,
        });
        if let Some(adapter) = &self.adapter {
            options = options.adapter(adapter);
        }
        if let Some(threads) = self.threads {
            options = options.threads(threads.into());
        }
        if let Some(bytes) = self.memory {
            options = options.memory(bytes);
        }
        if let Some(bytes) = self.gpu_memory {
            options = options.gpu_memory(bytes);
        }
        options
    }

    /// `auto` would pass over a mistyped adapter in silence, on a job too small for a GPU.
    pub fn check_adapter(&self, engine: &Engine) -> Result<()> {
        let is_needed = self.adapter.is_some() && matches!(self.device, DeviceName::Auto);
        if is_needed && !engine.adapters().iter().any(|adapter| adapter.preferred) {
            // The library's own error lists the adapters.
            engine.adapter()?;
        }
        Ok(())
    }

    pub fn schedule(&self) -> kronvolve::Schedule {
        match self.schedule {
            ScheduleName::Fused => kronvolve::Schedule::Fused,
            ScheduleName::PerStage => kronvolve::Schedule::PerStage,
        }
    }

    /// The same options, while `held` bytes of other inputs are in memory.
    pub fn within_memory(&self, options: ReadOptions, held: u64) -> ReadOptions {
        self.memory.map(|bytes| bytes.saturating_sub(held)).into_iter().fold(options, ReadOptions::memory)
    }

    /// How binary files are read and written, when a job streams or takes packed bits.
    pub fn streaming(&self) -> Streaming {
        let number = match self.over() {
            Some(Over::F32) => Some(NumberType::F32),
            Some(Over::F64) => Some(NumberType::F64),
            Some(Over::Int) | None => None,
        };
        Streaming { number, signed: self.signed, polar: self.forms.polar }
    }

    /// The length of a batch's rows once they are read. A list by size gains the empty set if it lacks it.
    pub fn loaded_row_len(&self) -> Option<u64> {
        self.row_len.map(|len| if self.forms.by_size { len.next_power_of_two() } else { len })
    }

    pub fn writing(&self) -> WriteOptions {
        WriteOptions::new().signed(self.signed).semiring(self.semiring)
    }

    pub fn destination(&self) -> &Path {
        self.output.as_deref().unwrap_or(Path::new("-"))
    }
}

/// The option of the commands that can work along any dimensions.
#[derive(clap::Args)]
pub struct AxisArgs {
    /// The dimensions to work along, such as 0 or -2,-1: of an .npy, of the rows of a text, or of the rows and columns of --len
    #[arg(long, global = true, value_name = "LIST", value_delimiter = ',', allow_hyphen_values = true)]
    pub axis: Vec<isize>,
}
