//! Decides from the first lines whether a text is one list or a table, and where its values start.

use super::cells::{self, Delimiter};
use super::decode::fold_name;
use super::number::{is_number, resembles_number};
use super::place::Text;
use super::{hex, syntax};
use crate::Result;
use crate::io::limits;
use crate::io::message::quote;
use crate::setting::Setting::Column;

/// Bytes of a line that are looked at to classify it. A list may be one line of any length.
const GLANCE: usize = 512;
/// Bytes of a line that are looked at to find its cells.
const LONGEST_HEADER: usize = 1 << 22;

pub(super) enum Start<'a> {
    List(usize),
    Table(TextTable<'a>),
}

pub(super) struct TextTable<'a> {
    pub(super) delimiter: Delimiter,
    /// The header's cells. They are empty strings if there is no header.
    pub(super) names: Vec<&'a str>,
    /// The offset of the header, or of the first row if there is none.
    pub(super) top: usize,
    pub(super) rows: usize,
}

impl TextTable<'_> {
    /// What messages call a column.
    pub(super) fn name_of(&self, column: usize) -> String {
        match self.names[column] {
            "" => format!("column {}", column + 1),
            name => format!("column {}", quote(name)),
        }
    }
}

#[derive(Clone, Copy)]
struct Line<'a> {
    at: usize,
    text: &'a str,
}

impl<'a> Line<'a> {
    fn of(content: &'a str, at: usize, most: usize) -> Self {
        let end =
            (0..=content.len().min(at + most)).rfind(|&end| content.is_char_boundary(end)).unwrap_or(at);
        Self { at, text: &content[at..syntax::line_end(&content[..end], at)] }
    }

    fn end(self) -> usize {
        self.at + self.text.len()
    }

    fn cells(self, delimiter: Delimiter) -> Vec<&'a str> {
        let mut spans = Vec::new();
        // A bad row is reported when the table is read. The cells before the fault will do here.
        let _ = cells::split(self.text, 0, delimiter, &mut spans);
        spans.into_iter().map(|span| &self.text[span]).collect()
    }

    /// The first few words, whatever separates them.
    fn words(self) -> impl Iterator<Item = &'a str> {
        let words = self.text.split([' ', '\t', ',', ';', '|', '"']).filter(|word| !word.is_empty());
        words.take_while(|word| syntax::comment_end(word, 0).is_none()).take(8)
    }

    fn is_data(self) -> bool {
        self.words().all(is_number) && self.words().next().is_some()
    }

    /// A line of names can be all hexadecimal digits too, so this counts only where no name is asked for.
    fn is_hex_data(self, text: Text) -> bool {
        self.words().all(|word| hex::is_value(text, word)) && self.words().next().is_some()
    }
}

/// The lines at the top of a text, down to its second line of numbers.
#[derive(Default)]
struct Top<'a> {
    text: Text<'a>,
    /// From a `sep=` line.
    declared: Option<Delimiter>,
    lines: Vec<Line<'a>>,
    /// The last comment above the first line of numbers, without its mark: `numpy.savetxt` puts a header there.
    comment: Option<Line<'a>>,
}

/// `column` and `keys` are what the caller has named.
pub(super) fn find<'a>(
    text: Text<'a>,
    column: Option<&str>,
    keys: Option<&str>,
    notes: &mut Vec<String>,
) -> Result<Start<'a>> {
    let named = || column.into_iter().chain(keys);
    let mut top = Top { text, ..Top::default() };
    let Some(at) = top.next_line(0) else {
        return Ok(Start::List(text.content.len()));
    };
    let first = Line::of(text.content, at, GLANCE);
    // A table with no header may start with a key such as `{0, 2}`.
    let starts_with_set = text.has_sets_for_keys()
        && keys.is_some_and(is_position)
        && !first.text.contains(':')
        && first.text.contains(['}', ')', ']']);
    if let Some(offset) = syntax::list_start(first.text.trim_start()).filter(|_| !starts_with_set) {
        return Ok(Start::List(first.end() - first.text.trim_start().len() + offset));
    }
    if (first.is_data() || first.is_hex_data(text)) && named().next().is_none() {
        return Ok(Start::List(at));
    }
    top.gather(at);

    if let Some(index) = named().find_map(|name| top.line_naming(name)) {
        return Ok(top.under_header(text, index, column, notes));
    }
    if let Some(table) = named().find_map(|name| top.under_comment(name)) {
        return Ok(Start::Table(table));
    }
    if let Some(index) = top.likely_header(text) {
        top.refuse_doubtful_header(text, index)?;
        return Ok(top.under_header(text, index, column, notes));
    }
    if named().next().is_some() {
        let delimiter = top.delimiter(first, top.lines.get(1).copied().unwrap_or(first));
        let width = top.lines[0].cells(delimiter).len();
        let is_one_keyed_row = keys.is_some_and(is_position);
        if (top.lines.len() > 1 || is_one_keyed_row) && width > 1 {
            return Ok(Start::Table(TextTable { delimiter, names: vec![""; width], top: at, rows: at }));
        }
    }
    Ok(Start::List(at))
}

impl<'a> Top<'a> {
    /// The start of the next line from `at` on that is not empty, a comment or a `sep=` line.
    fn next_line(&mut self, mut at: usize) -> Option<usize> {
        let content = self.text.content;
        loop {
            let rest = content[at..].trim_start_matches([' ', '\t', ',', ';', '\x0c']);
            let word = content.len() - rest.len();
            let unquoted = rest.trim_start_matches('"').as_bytes();
            at = match rest.as_bytes() {
                [] => return None,
                [b'\n' | b'\r', ..] => word + 1,
                // A column of row numbers may be headed by `#`.
                [b'#', b',' | b';' | b'\t', next, ..] if next.is_ascii_alphabetic() => return Some(at),
                [b'#', ..] if self.resembles_row(at) => return Some(at),
                _ if unquoted.len() > 4 && unquoted[..4].eq_ignore_ascii_case(b"sep=") => {
                    self.declared = b",;\t|:".contains(&unquoted[4]).then_some(Delimiter::Byte(unquoted[4]));
                    syntax::line_end(content, word)
                }
                _ => {
                    let Some(end) = syntax::comment_end(content, word) else { return Some(at) };
                    if self.lines.is_empty() && rest.starts_with('#') {
                        self.comment = Some(Line::of(content, word + 1, LONGEST_HEADER));
                    }
                    end
                }
            };
        }
    }

    /// Whether the comment at `at` may be a row, if the last line so far is a header.
    fn resembles_row(&self, at: usize) -> bool {
        let Some(&header) = self.lines.last() else { return false };
        let line = Line::of(self.text.content, at, LONGEST_HEADER);
        // Splitting a long header again for each of many short comments would take quadratic time.
        if header.text.len() > GLANCE.max(64 * line.text.len()) {
            return false;
        }
        let delimiter = self.delimiter(header, line);
        let names = header.cells(delimiter);
        // Under a title, `# 5` is more likely a comment than under a header.
        let is_comment = names.len() == 1 && line.text.starts_with("# ");
        !is_comment
            && !names.iter().any(|name| is_number(name))
            && cells::resembles_row(line.text, delimiter, names.len(), self.text)
    }

    fn gather(&mut self, first: usize) {
        let content = self.text.content;
        let (mut next, mut data) = (Some(first), 0);
        while let Some(at) = next.filter(|_| data < 2 && self.lines.len() <= limits::TITLE_LINES) {
            let line = Line::of(content, at, LONGEST_HEADER);
            let is_rule = line.text.len() >= 3 && line.text.bytes().all(|b| b"-=|+: ".contains(&b));
            if !is_rule || self.lines.is_empty() || data > 0 {
                data += usize::from(line.is_data());
                self.lines.push(line);
            }
            next = self.next_line(syntax::line_end(content, line.end()));
        }
    }

    /// The indices of the lines that could be a header: no line of numbers is above them, and a line is below.
    fn candidates(&self) -> impl Iterator<Item = usize> {
        (0..self.lines.len() - 1).take_while(|&index| !self.lines[index].is_data())
    }

    /// The delimiter that `header` has, and for choice one that splits `row` into as many cells.
    fn delimiter(&self, header: Line, row: Line) -> Delimiter {
        let marks = || b"\t;,|".iter().map(|&mark| Delimiter::Byte(mark));
        let splits = |delimiter: &Delimiter| header.cells(*delimiter).len() > 1;
        let agrees = |delimiter: &Delimiter| header.cells(*delimiter).len() == row.cells(*delimiter).len();
        (self.declared)
            .or_else(|| marks().filter(splits).find(agrees))
            .or_else(|| marks().filter(splits).find(|&mark| row.cells(mark).len() > 1))
            .or_else(|| Some(Delimiter::Blanks).filter(splits).filter(agrees))
            .or_else(|| marks().find(splits))
            .unwrap_or(Delimiter::None)
    }

    /// The cells of line `index` and of the next, if the first is taken for a header.
    fn header_and_row(&self, index: usize) -> (Vec<&'a str>, Vec<&'a str>) {
        let (header, row) = (self.lines[index], self.lines[index + 1]);
        let delimiter = self.delimiter(header, row);
        (header.cells(delimiter), row.cells(delimiter))
    }

    fn line_naming(&self, column: &str) -> Option<usize> {
        let names = |index: &usize| has_name(&self.header_and_row(*index).0, column);
        // A title may be the very word that names a column.
        let above_values = |index: &usize| self.header_and_row(*index).1.into_iter().any(resembles_number);
        self.candidates().filter(names).find(above_values).or_else(|| self.candidates().find(names))
    }

    fn under_comment(&self, column: &str) -> Option<TextTable<'a>> {
        let (comment, row) = (self.comment?, self.lines[0]);
        let delimiter = self.delimiter(comment, row);
        let names = comment.cells(delimiter);
        has_name(&names, column).then_some(TextTable { delimiter, names, top: comment.at, rows: row.at })
    }

    /// The first line of names that has values below it.
    fn likely_header(&self, text: Text) -> Option<usize> {
        let is_value = |cell: &str| resembles_number(cell) || hex::is_value(text, cell);
        let width_of_names = |index: usize| {
            let (line, names) = (self.lines[index], self.header_and_row(index).0);
            let damaged_list = line.words().count() > 2 && line.words().skip(1).all(is_number);
            let only_names = !damaged_list && !names.iter().copied().any(is_value);
            only_names.then(|| names.iter().filter(|name| !name.is_empty()).count())
        };
        let is_hex_list = |line: Line| {
            Line { text: line.text.trim_matches(['[', ']', '{', '}', '(', ')', ' ']), ..line }
                .is_hex_data(text)
        };
        let above_values = |index: usize| {
            self.header_and_row(index).1.into_iter().any(is_value) || is_hex_list(self.lines[index + 1])
        };
        let mut candidates = self.candidates().take_while(|&index| !self.lines[index].is_hex_data(text));
        let mut index = candidates.find(|&index| width_of_names(index).is_some() && above_values(index))?;
        // A line of words straight under as many names is a damaged row, not the header.
        while index > 0 && self.adjacent(index) && width_of_names(index) > Some(1) {
            if width_of_names(index - 1) != width_of_names(index) {
                break;
            }
            index -= 1;
        }
        Some(index)
    }

    /// Whether only a line break lies between line `index` and the one before it.
    fn adjacent(&self, index: usize) -> bool {
        matches!(&self.text.content[self.lines[index - 1].end()..self.lines[index].at], "\n" | "\r" | "\r\n")
    }

    /// Refuses a header that may be a bad first value: a word under a lone word, or a word and a number.
    fn refuse_doubtful_header(&self, text: Text, index: usize) -> Result<()> {
        let words = |index: usize| self.lines[index].words().collect::<Vec<_>>();
        let is_doubtful = match words(index)[..] {
            [_] => index > 0 && self.adjacent(index) && words(index - 1).len() == 1,
            [_, second] => is_number(second) && self.adjacent(index + 1),
            _ => false,
        };
        if is_doubtful {
            let (line, advice) = (quote(self.lines[index].text.trim()), hex::advice(text, words(index)[0]));
            let cause = format!("is not an integer; if it is the header, name it with {Column}{advice}");
            return Err(text.error_at(self.lines[index].at, format!("{line} {cause}")));
        }
        Ok(())
    }

    fn under_header(
        &self,
        text: Text,
        index: usize,
        column: Option<&str>,
        notes: &mut Vec<String>,
    ) -> Start<'a> {
        let (header, below) = (self.lines[index], &self.lines[index + 1..]);
        let delimiter = self.delimiter(header, below[0]);
        let names = header.cells(delimiter);
        let is_list = match below {
            [row, ..] if syntax::list_start(row.text.trim_start()) == Some(0) => true,
            [row] => row.words().count() > 1,
            _ => below[..2].iter().all(|row| row.words().count() > 2),
        };
        // A spreadsheet pads a title with empty cells.
        let is_title = names.len() != 2 && names.iter().skip(1).all(|name| name.is_empty());
        if is_title && is_list && column.is_none_or(|column| has_name(&names, column)) {
            let (title, line) = (quote(header.text.trim()), text.line(below[0].at));
            notes
                .push(format!("{title} was taken for a title, and the values were read from line {line} on"));
            return Start::List(below[0].at);
        }
        Start::Table(TextTable { delimiter, names, top: header.at, rows: below[0].at })
    }
}

fn is_position(column: &str) -> bool {
    column.trim().parse::<usize>().is_ok()
}

/// Whether `column` is one of `names`. A number that fits the table is a position, not a name.
fn has_name(names: &[&str], column: &str) -> bool {
    let wanted = fold_name(column);
    !column.parse().is_ok_and(|number: usize| number <= names.len())
        && names.iter().any(|name| fold_name(name) == wanted)
}
