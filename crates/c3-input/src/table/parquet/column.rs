//! One column of a Parquet row group, some rows at a time.

use jiff::civil::Date;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::file::reader::RowGroupReader;
use parquet::schema::types::ColumnDescriptor;

use super::damaged;
use crate::limits;
use crate::table::record::{BatchText, Decoded};

const DAY: i64 = 86_400;

/// What a column's integers or bytes stand for.
#[derive(Clone, Copy)]
enum Meaning {
    Plain,
    Unsigned,
    /// With this many decimals.
    Decimal(i32),
    Date,
    /// With this many to a second, and whether it is in UTC.
    Timestamp(i64, bool),
    /// Bytes that are no text.
    Binary,
}

impl Meaning {
    fn of(column: &ColumnDescriptor) -> Self {
        use ConvertedType as Old;
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(time)), _) => {
                let per_second = match time.unit {
                    TimeUnit::MILLIS => 1_000,
                    TimeUnit::MICROS => 1_000_000,
                    TimeUnit::NANOS => 1_000_000_000,
                };
                Self::Timestamp(per_second, time.is_adjusted_to_u_t_c)
            }
            (Some(LogicalType::Uuid | LogicalType::Float16), _) | (_, Old::INTERVAL) => {
                Self::Binary
            }
            (_, Old::TIMESTAMP_MILLIS) => Self::Timestamp(1_000, true),
            (_, Old::TIMESTAMP_MICROS) => Self::Timestamp(1_000_000, true),
            (_, Old::DECIMAL) => Self::Decimal(column.type_scale()),
            (_, Old::DATE) => Self::Date,
            (_, Old::UINT_8 | Old::UINT_16 | Old::UINT_32 | Old::UINT_64) => Self::Unsigned,
            _ if column.physical_type() == Type::INT96 => Self::Timestamp(1, true),
            _ => Self::Plain,
        }
    }
}

/// A batch of rows, which is filled a column at a time.
pub(super) struct Cells {
    /// It starts with what stands in for the text of any floating-point or decimal cell.
    text: Vec<u8>,
    cells: Vec<Decoded>,
    rows: usize,
    width: usize,
    column: usize,
    /// The place of the next cell.
    at: usize,
}

/// The last digits of a number, with zeros in front.
fn digits<const COUNT: usize>(mut number: u64) -> [u8; COUNT] {
    let mut digits = [b'0'; COUNT];
    for digit in digits.iter_mut().rev() {
        (*digit, number) = (b'0' + (number % 10) as u8, number / 10);
    }
    digits
}

impl Cells {
    /// `room` is an earlier batch's cells, whose memory is used again.
    pub(super) fn new(mut room: Vec<Decoded>, rows: usize, width: usize) -> Self {
        room.resize(rows * width, Decoded::BLANK);
        let mut text = Vec::with_capacity(4 * room.len());
        text.push(b'0');
        Self { text, cells: room, rows, width, column: 0, at: 0 }
    }

    pub(super) fn next_column(&mut self) {
        self.column += 1;
        self.at = self.column;
    }

    pub(super) fn finish(self) -> (Vec<Decoded>, BatchText) {
        (self.cells, BatchText::new(self.text))
    }

    #[inline]
    fn put(&mut self, cell: Decoded) {
        self.cells[self.at] = cell;
        self.at += self.width;
    }

    /// A cell with this text, and with the number or the date of `value`.
    #[inline]
    fn put_with_text(&mut self, text: &[u8], value: Decoded) {
        let start = self.text.len() as u32;
        self.text.extend_from_slice(text);
        self.put(Decoded { start, end: self.text.len() as u32, ..value });
    }

    fn words(&mut self, words: impl std::fmt::Display) {
        self.plain(words.to_string().as_bytes());
    }

    #[inline]
    pub(super) fn plain(&mut self, text: &[u8]) {
        self.put_with_text(text, Decoded::BLANK);
    }

    /// NaN is a blank, as it is in a data frame.
    #[inline]
    fn number(&mut self, number: f64) {
        self.put(Decoded { end: u32::from(!number.is_nan()), number, ..Decoded::BLANK });
    }

    /// The number that these digits are, which is what a CSV file of them would give.
    fn decimal(&mut self, digits: impl std::fmt::Display) {
        self.number(digits.to_string().parse().unwrap_or(f64::INFINITY));
    }

    fn date(&mut self, days: i64) {
        let span = jiff::SignedDuration::from_secs(days.saturating_mul(DAY));
        match Date::constant(1970, 1, 1).checked_add(span).ok().filter(|date| date.year() >= 0) {
            Some(date) => {
                let [a, b, c, d, e, f, g, h] = digits(
                    (date.year() as u64 * 100 + date.month() as u64) * 100 + date.day() as u64,
                );
                let value = Decoded { date: Some(date), ..Decoded::BLANK };
                self.put_with_text(&[a, b, c, d, b'-', e, f, b'-', g, h], value);
            }
            None => self.words(format_args!("day {days} from 1970")),
        }
    }

    fn integer(&mut self, value: i128, meaning: Meaning) {
        match meaning {
            // Both are exact, so their quotient is rounded as their digits would be.
            Meaning::Decimal(scale @ 1..=18) if value.unsigned_abs() < 1 << 53 => {
                self.number(value as f64 / 10_i64.pow(scale as u32) as f64);
            }
            Meaning::Decimal(scale) if scale != 0 => {
                self.decimal(format_args!("{value}e{}", -i64::from(scale)))
            }
            Meaning::Date => self.date(value as i64),
            Meaning::Timestamp(per_second, is_utc) => {
                let seconds = (value as i64).div_euclid(per_second);
                // Midnight east of Greenwich is stored as late in the day before.
                if is_utc && seconds.rem_euclid(DAY) > DAY / 2 {
                    let hour = seconds.rem_euclid(DAY) / 3600;
                    return self.words(format_args!(
                        "a time after {hour}:00 UTC, whose local day is unknown"
                    ));
                }
                self.date(seconds.div_euclid(DAY));
            }
            _ if value.unsigned_abs() < 1 << 53 => self.put_with_text(
                itoa::Buffer::new().format(value as i64).as_bytes(),
                Decoded { number: value as i64 as f64, ..Decoded::BLANK },
            ),
            _ => self.words(value),
        }
    }

    fn bytes(&mut self, bytes: &[u8], meaning: Meaning) {
        match meaning {
            Meaning::Decimal(_) => {
                let sign = if bytes.first().is_some_and(|&byte| byte > 127) { -1 } else { 0 };
                let shift =
                    |value: i128, &byte: &u8| value.checked_mul(256)?.checked_add(byte.into());
                match bytes.iter().try_fold(sign, shift) {
                    Some(value) => self.integer(value, meaning),
                    None => self.words("a decimal of over 38 digits"),
                }
            }
            Meaning::Binary => self.words(format_args!(
                "0x{}",
                String::from_iter(bytes.iter().map(|byte| format!("{byte:02x}")))
            )),
            // One more than a row may have, so that it is refused without being copied whole.
            _ => self.plain(&bytes[..bytes.len().min(limits::ROW_BYTES + 1)]),
        }
    }
}

pub(super) struct Decoder {
    reader: ColumnReader,
    meaning: Meaning,
}

/// Does something with a reader of any type.
macro_rules! typed {
    ($reader:expr, $each:ident => $work:expr) => {
        match $reader {
            ColumnReader::BoolColumnReader($each) => $work,
            ColumnReader::Int32ColumnReader($each) => $work,
            ColumnReader::Int64ColumnReader($each) => $work,
            ColumnReader::Int96ColumnReader($each) => $work,
            ColumnReader::FloatColumnReader($each) => $work,
            ColumnReader::DoubleColumnReader($each) => $work,
            ColumnReader::ByteArrayColumnReader($each) => $work,
            ColumnReader::FixedLenByteArrayColumnReader($each) => $work,
        }
    };
}

fn fill<T: DataType>(
    reader: &mut ColumnReaderImpl<T>,
    cells: &mut Cells,
    add: impl Fn(&mut Cells, &T::T),
) -> Result<(), String> {
    let rows = cells.rows;
    let (mut levels, mut values) = (Vec::with_capacity(rows), Vec::with_capacity(rows));
    let (read, ..) =
        reader.read_records(rows, Some(&mut levels), None, &mut values).map_err(damaged)?;
    let mut values = values.iter();
    for row in 0..read {
        match levels.get(row).is_none_or(|&level| level > 0).then(|| values.next()) {
            Some(value) => add(cells, value.ok_or_else(|| damaged("a column lacks values"))?),
            None => cells.put(Decoded::BLANK),
        }
        // A dictionary can repeat one long text in every row.
        if cells.text.len() > 64 * limits::ROW_BYTES {
            return Err("its cells are longer than any table's should be".into());
        }
    }
    if read == rows { Ok(()) } else { Err(damaged("a column lacks rows")) }
}

impl Decoder {
    /// The column at this place, after some rows.
    pub(super) fn open(
        group: &dyn RowGroupReader,
        at: usize,
        skipped: usize,
    ) -> Result<Self, String> {
        let mut reader = group.get_column_reader(at).map_err(damaged)?;
        typed!(&mut reader, each => each.skip_records(skipped)).map_err(damaged)?;
        let meaning = Meaning::of(group.metadata().column(at).column_descr());
        Ok(Self { reader, meaning })
    }

    /// Fills the batch's current column.
    pub(super) fn read(&mut self, to: &mut Cells) -> Result<(), String> {
        let (reader, meaning) = (&mut self.reader, self.meaning);
        let is_unsigned = matches!(meaning, Meaning::Unsigned);
        match reader {
            ColumnReader::BoolColumnReader(each) => fill(each, to, |cells, flag| cells.words(flag)),
            ColumnReader::Int32ColumnReader(each) => fill(each, to, |cells, &value| {
                cells.integer(
                    if is_unsigned { value.cast_unsigned().into() } else { value.into() },
                    meaning,
                );
            }),
            ColumnReader::Int64ColumnReader(each) => fill(each, to, |cells, &value| {
                cells.integer(
                    if is_unsigned { value.cast_unsigned().into() } else { value.into() },
                    meaning,
                );
            }),
            ColumnReader::Int96ColumnReader(each) => {
                fill(each, to, |cells, time| cells.integer(time.to_seconds().into(), meaning))
            }
            // Its shortest digits, so that 0.045 is not 0.04500000179.
            ColumnReader::FloatColumnReader(each) => {
                fill(each, to, |cells, value| cells.decimal(value))
            }
            ColumnReader::DoubleColumnReader(each) => {
                fill(each, to, |cells, &value| cells.number(value))
            }
            ColumnReader::ByteArrayColumnReader(each) => {
                fill(each, to, |cells, bytes| cells.bytes(bytes.data(), meaning))
            }
            ColumnReader::FixedLenByteArrayColumnReader(each) => {
                fill(each, to, |cells, bytes| cells.bytes(bytes.data(), meaning))
            }
        }
    }
}
