//! The options that say how inputs are written.

use clap::ValueEnum;
use kronvolve::io::{ReadOptions, Side};

use crate::parse;

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "How inputs are read")]
pub struct FormArgs {
    /// The column of a table to read: its name, or its number from 1
    #[arg(long, global = true, value_name = "NAME|N", value_parser = parse::column)]
    column: Option<String>,
    /// The column that gives each value's index, as a bit string or an integer; absent indices hold 0
    #[arg(long, global = true, value_name = "NAME|N", value_parser = parse::column)]
    keys: Option<String>,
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
    /// clap would miss a conflict across the command's name.
    pub fn conflict(&self) -> Option<&'static str> {
        self.bits?;
        if self.keys.is_some() {
            return Some("a string of bits has no keys, so --bits cannot go with --keys");
        }
        self.hex?.map(|_| "--bits reads every digit, so it takes --hex without DIGITS")
    }

    /// For an input that is a plain list of numbers whatever the others are, such as a polynomial's coefficients.
    pub fn plainly(&self) -> ReadOptions {
        self.column.iter().fold(ReadOptions::new(), ReadOptions::column)
    }

    pub fn reading(&self) -> ReadOptions {
        let mut options = self.keys.iter().fold(self.plainly(), ReadOptions::keys).polar(self.polar);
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
            ("--column", self.column.is_some()),
            ("--keys", self.keys.is_some()),
            ("--bits", self.bits.is_some()),
            ("--hex", self.hex.is_some()),
        ];
        flags.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag))
    }
}
