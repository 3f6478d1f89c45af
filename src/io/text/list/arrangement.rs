//! Watches how the values of a list are laid out, for signs that it was meant as something else.
//!
//! A sign that a value is lost or split in two is an error. One that the list may be a table is a note.

use std::ops::Range;

use crate::Result;
use crate::io::message::quote;
use crate::io::text::number::{all_digits, is_first_group};
use crate::io::text::place::Text;
use crate::setting::Setting::{Column, RowLen};

/// The lengths of a sequence of rows.
#[derive(Default)]
struct RowLengths {
    count: usize,
    first: usize,
    last: usize,
    /// How many are as long as the first.
    like_first: usize,
}

impl RowLengths {
    #[inline]
    fn push(&mut self, len: usize, times: usize) {
        if self.count == 0 {
            self.first = len;
        }
        self.count += times;
        self.last = len;
        self.like_first += if len == self.first { times } else { 0 };
    }

    fn are_equal(&self) -> bool {
        self.like_first == self.count
    }
}

/// Separators at the edges of a line, which may stand for empty cells.
#[derive(Clone, Copy, Default)]
struct Edge {
    separators: usize,
    at: usize,
}

#[derive(Default)]
pub(super) struct Arrangement<'a> {
    text: Text<'a>,
    values: usize,
    first_value: Range<usize>,
    last_value: Range<usize>,

    lines: RowLengths,
    line_start: usize,
    /// The rows that brackets, or semicolons inside them, mark out.
    groups: RowLengths,
    group_start: usize,

    edge: Edge,
    /// The separators at the edges of each line, counted as the values of a row are.
    edges: RowLengths,
    /// The last separator of the first line that is one value short of the line above, with the values so far.
    short_line: Option<(usize, usize)>,
    spare_separator: Option<usize>,
    single_tab: bool,
    double_tab: Option<usize>,

    commas: usize,
    /// Commas like that of `1,234`, and the first such number.
    thousands_commas: usize,
    first_thousands: Range<usize>,
    /// The first pair like `4,000` or `4 000`, whose second value has a needless zero.
    padded_group: Option<Range<usize>>,
    three_wide: usize,
}

impl<'a> Arrangement<'a> {
    pub(super) fn new(text: Text<'a>) -> Self {
        Self { text, ..Self::default() }
    }

    #[inline(always)]
    pub(super) fn value(&mut self, span: Range<usize>) {
        if self.values == 0 {
            self.first_value = span.clone();
        }
        let is_three_wide =
            span.len() == 3 || self.text.content.as_bytes().get(span.start + 3) == Some(&b'.');
        if is_three_wide && !self.text.is_hex() {
            self.possible_group(span.clone());
        }
        self.values += 1;
        self.last_value = span;
    }

    pub(super) fn last_end(&self) -> usize {
        self.last_value.end
    }

    /// Whether more values after `gap`, which came before each of the last two, can show nothing new.
    pub(super) fn can_repeat(&self, gap: &[u8], outside_brackets: bool) -> bool {
        let is_plain = |byte: &u8| {
            matches!(byte, b' ' | b'\t' | b'\n' | b'\r' | b',') || (*byte == b';' && outside_brackets)
        };
        (1..=8).contains(&gap.len())
            && gap.iter().all(is_plain)
            && self.three_wide < self.values
            && (gap != b"," || self.thousands_commas < self.commas)
    }

    /// Takes `count` values at once, each after `gap`.
    pub(super) fn repeat(&mut self, gap: &[u8], count: usize, last: Range<usize>) {
        self.values += count;
        self.last_value = last;
        self.commas += if gap.contains(&b',') { count } else { 0 };
        if gap.contains(&b'\n') || gap.contains(&b'\r') {
            self.lines.push(1, count);
            self.edges.push(self.edges.last, count);
            self.line_start += count;
        }
    }

    /// Notes whether the value at `span` could be three more digits of the one before it.
    fn possible_group(&mut self, span: Range<usize>) {
        let (content, before) = (self.text.content, self.last_value.clone());
        self.three_wide += usize::from(span.len() == 3);
        if before.end + 1 != span.start || !content.get(span.start..span.start + 3).is_some_and(all_digits) {
            return;
        }
        let (mark, whole) = (content.as_bytes()[before.end], before.start..span.end);
        let continues = before.len() == 3 && all_digits(&content[before.clone()]);
        if !continues && !is_first_group(content[before].trim_start_matches(['-', '+'])) {
            return;
        }
        if mark == b',' {
            self.thousands_commas += 1;
            if self.thousands_commas == 1 {
                self.first_thousands = whole.clone();
            }
        }
        if (mark == b',' || mark == b' ') && content[span].starts_with('0') {
            self.padded_group.get_or_insert(whole);
        }
    }

    pub(super) fn separator(&mut self, at: usize, outside_brackets: bool) {
        let bytes = self.text.content.as_bytes();
        self.commas += usize::from(bytes[at] == b',');
        if !outside_brackets {
            if bytes[at] == b';' {
                self.end_group();
            }
        } else if matches!(bytes[at + 1..].iter().find(|b| !b",; ".contains(b)), None | Some(b'\n' | b'\r')) {
            self.edge = Edge { separators: 1, at };
        }
    }

    /// More separators at the end of a line that has one there already, or has no value.
    pub(super) fn spare_separators(&mut self, span: Range<usize>) {
        if self.values > self.line_start {
            self.spare_separator.get_or_insert(span.start);
            self.edge.separators += self.text.content[span].matches([',', ';']).count();
        }
    }

    /// Takes the run of tabs at `at`, and returns its end.
    pub(super) fn tabs(&mut self, at: usize, outside_brackets: bool) -> usize {
        let bytes = self.text.content.as_bytes();
        let end = at + bytes[at..].iter().take_while(|&&byte| byte == b'\t').count();
        if !outside_brackets {
            return end;
        }
        if self.values == self.line_start || matches!(bytes.get(end), None | Some(b'\n' | b'\r')) {
            self.edge = Edge { separators: 1, at };
        } else if self.last_value.end == at && !matches!(bytes[end], b'#' | b'/') {
            self.single_tab |= end == at + 1;
            self.double_tab = self.double_tab.or((end > at + 1).then_some(at + 1));
        }
        end
    }

    #[inline]
    pub(super) fn end_line(&mut self) {
        let (len, edge) = (self.values - self.line_start, std::mem::take(&mut self.edge));
        if len == 0 {
            return;
        }
        if edge.separators > 0 && self.edges.last == 0 && len + 1 == self.lines.last {
            let leads = edge.at < self.last_value.start;
            self.short_line.get_or_insert((edge.at, self.values - usize::from(leads)));
        }
        self.lines.push(len, 1);
        self.edges.push(edge.separators, 1);
        self.line_start = self.values;
    }

    pub(super) fn end_group(&mut self) {
        if self.values > self.group_start {
            self.groups.push(self.values - self.group_start, 1);
            self.group_start = self.values;
        }
    }

    /// Refuses a list whose separators seem to have lost or split a value. If they only may have, it gives a note.
    pub(super) fn check_separators(&self) -> Result<Option<String>> {
        if let Some(at) = self.empty_cell() {
            return Err(self.text.empty_cell(at));
        }
        let content = self.text.content;
        let only_thousands = self.commas > 0 && self.thousands_commas == self.commas;
        // Zeros are no sign if every value is padded to three digits, nor commas if they part most values.
        let split = (self.padded_group.clone().filter(|_| self.three_wide < self.values))
            .or((only_thousands && self.values > 2 * self.commas + 1).then(|| self.first_thousands.clone()));
        if let Some(span) = split {
            let cause = "is ambiguous: it may be two values, or one with a thousands separator or a decimal comma; \
                         write one value with digits and any decimal point, or two with a comma and a space between them";
            return Err(self.text.error_at(span.start, format!("{} {cause}", quote(&content[span]))));
        }
        Ok((only_thousands && self.lines.count > 1).then(|| {
            let first = quote(&content[self.first_thousands.clone()]);
            format!("the comma of {first} was read as a separator of values, not of thousands")
        }))
    }

    fn rows(&self) -> &RowLengths {
        if self.groups.count > 1 { &self.groups } else { &self.lines }
    }

    /// The number of rows, if they are equally long.
    pub(super) fn equal_rows(&self) -> Option<usize> {
        self.rows().are_equal().then_some(self.rows().count)
    }

    /// The numbers of rows and columns, if there are two or more of each. The lines of a list like JSON's don't
    /// count, since a printer may have broken them anywhere.
    pub(super) fn matrix(&self) -> Option<Vec<usize>> {
        let rows = self.rows();
        let is_matrix = rows.are_equal() && rows.count > 1 && rows.first > 1 && !self.is_flat_list();
        is_matrix.then(|| vec![rows.count, rows.first])
    }

    fn is_flat_list(&self) -> bool {
        self.groups.count == 1 && self.commas + 1 >= self.values
    }

    fn empty_cell(&self) -> Option<usize> {
        // One separator after the very last value is a habit, and so are the same ones on every line.
        let short_line = self.short_line.filter(|&(_, values)| values < self.values).map(|(at, _)| at);
        let empty_columns = self.lines.count > 1 && self.edges.are_equal();
        short_line
            .or(self.spare_separator.filter(|_| !empty_columns))
            .or(self.double_tab.filter(|_| self.single_tab))
    }

    /// A note, if the rows suggest another reading than as one array.
    pub(super) fn other_reading(&self, wants_dimensions: bool) -> Option<String> {
        let rows = self.rows();
        let (values, &RowLengths { count, first, like_first, .. }) = (self.values, rows);
        let read = format!("read as one array of {values} values");
        // Contest inputs start with the length, or with its logarithm, and may hold two arrays.
        let is_length = |n: usize| {
            let lens = [Some(n), 1usize.checked_shl(n.min(64) as u32)];
            lens.into_iter().flatten().any(|len| len == values - 1 || (count == 3 && len == rows.last))
        };
        let length = self.text.content[self.first_value.clone()].parse().ok();
        let length = length.filter(|&n| self.groups.count <= 1 && is_length(n));
        if count < 2 {
            None
        } else if let Some(n) = length.filter(|&n| first == 1 && (!rows.are_equal() || n == values - 1)) {
            Some(format!("{read}, the {n} on the first line among them; remove that line if it is a length"))
        } else if rows.are_equal() && first > 1 {
            let column = if self.groups.count == 0 {
                format!(", and {Column} takes a column by its number")
            } else {
                String::new()
            };
            let note =
                format!("{count} rows of {first} were {read}; {RowLen} {first} makes them a batch{column}");
            (self.text.known_row_len != Some(first as u64)).then_some(note)
        } else if !rows.are_equal() && (first == 1 || (like_first == 1 && count > 2)) {
            Some(format!("lines of different lengths were {read}, the first line among them"))
        } else if !rows.are_equal() && wants_dimensions && !self.is_flat_list() {
            Some(format!("rows of different lengths make no dimensions, so they were {read}"))
        } else {
            None
        }
    }
}
