//! The options that say how inputs are written.

use std::ffi::OsString;

use clap::ValueEnum;
use kronvolve::io::{KeyForm, ReadOptions, Side};

use crate::parse;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "How inputs are read")]
pub struct FormArgs {
    /// The column of a table to read: its name, or its number from 1. Given twice, the second is for B or W
    #[arg(long, global = true, value_name = "NAME|N", value_parser = parse::column)]
    column: Vec<String>,
    /// The column that gives each value's index, as a bit string or an integer; absent indices hold 0
    #[arg(long, global = true, value_name = "NAME|N", value_parser = parse::column)]
    keys: Option<String>,
    /// How keys are written: int, bits, base:K (digits, for K up to 10) or members (a set's elements, such as 0,2)
    #[arg(long, global = true, value_name = "FORM")]
    key_form: Option<KeyForm>,
    /// Integer keys, or the elements of sets, count from N and not from 0
    #[arg(long, global = true, value_name = "N", value_parser = parse::word, allow_negative_numbers = true)]
    keys_from: Option<u64>,
    /// Values are listed by the size of their sets: {}, {0}, {1}, {2}, {0, 1}, and so on. The empty set may be left out
    #[arg(long, global = true)]
    pub by_size: bool,
    /// Each line is a string of bits, and a row of a batch; entry 0 is on this side
    #[arg(long, global = true, value_enum, ignore_case = true, value_name = "SIDE")]
    bits: Option<SideName>,
    /// 0 becomes 1, and 1 becomes -1
    #[arg(long, global = true)]
    pub polar: bool,
    /// Values are hexadecimal with no prefix; with DIGITS they are packed, that many digits each
    #[arg(long, global = true, value_name = "DIGITS", require_equals = true)]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    hex: Option<Option<u32>>,
}

#[derive(Clone, Copy, ValueEnum)]
enum SideName {
    Left,
    Right,
}

impl FormArgs {
    /// Why they don't go together, if they don't. clap would miss a conflict across the command's name.
    pub fn conflict(&self) -> Option<String> {
        if self.bits.is_some() && self.hex.flatten().is_some() {
            return Some("--bits reads every digit, so it takes --hex without DIGITS".into());
        }
        // clap keeps only the columns that follow the command's name, if there are any.
        let arguments = std::env::args_os().take_while(|argument| argument != "--");
        let is_column =
            |argument: &OsString| argument.to_string_lossy().split('=').next() == Some("--column");
        if arguments.filter(is_column).count() > self.column.len() {
            return Some("give every --column on the same side of the command's name".into());
        }
        self.reading(0).conflict()
    }

    /// Ends the program as bad usage if it names more columns than the job has inputs.
    pub fn check_columns(&self, inputs: usize) {
        if self.column.len() > inputs {
            crate::refuse_usage(
                "--column may be given once for A, and once more only if the job has a B or a W",
            );
        }
    }

    /// Whether they say which set each value belongs to.
    pub fn names_an_order(&self) -> bool {
        self.by_size || self.keys.is_some() || self.key_form.is_some()
    }

    /// For an input that is a plain list of numbers whatever the others are, such as a polynomial's coefficients.
    pub fn plainly(&self) -> ReadOptions {
        self.column.first().into_iter().fold(ReadOptions::new(), ReadOptions::column)
    }

    /// For the job's input that has this number, from 0.
    pub fn reading(&self, input: usize) -> ReadOptions {
        let mut options = self.plainly().polar(self.polar).by_size(self.by_size);
        options = self.column.get(input).into_iter().fold(options, ReadOptions::column);
        options = self.keys.iter().fold(options, ReadOptions::keys);
        options = self.key_form.into_iter().fold(options, ReadOptions::key_form);
        options = self.keys_from.into_iter().fold(options, ReadOptions::keys_from);
        if let Some(side) = self.bits {
            options = options.bits(match side {
                SideName::Left => Side::Left,
                SideName::Right => Side::Right,
            });
        }
        if let Some(digits) = self.hex {
            options = options.hex(digits.map(|digits| digits as usize));
        }
        options
    }

    /// The flags that were given and that a binary file has no use for.
    pub fn for_text_only(&self) -> impl Iterator<Item = &'static str> {
        let flags = [
            ("--column", !self.column.is_empty()),
            ("--keys", self.keys.is_some()),
            ("--key-form", self.key_form.is_some()),
            ("--keys-from", self.keys_from.is_some()),
            ("--bits", self.bits.is_some()),
            ("--hex", self.hex.is_some()),
        ];
        flags.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag))
    }
}
