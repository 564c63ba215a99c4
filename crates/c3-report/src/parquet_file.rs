//! A result table as Parquet.

use std::io;
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;

use crate::{Column, Frame};

/// The columns that count something, and so are stored as integers.
const WHOLE: [&str; 4] = ["scenario", "year", "month", "rows"];

fn physical(name: &str, column: &Column) -> Physical {
    match column {
        Column::Texts(_) => Physical::BYTE_ARRAY,
        Column::Numbers(cells)
            if WHOLE.contains(&name) && cells.iter().all(|cell| cell.fract() == 0.0) =>
        {
            Physical::INT64
        }
        Column::Numbers(_) => Physical::DOUBLE,
    }
}

impl Frame {
    /// The table as a Parquet file, whose numbers have their bits.
    pub fn parquet(&self) -> io::Result<Vec<u8>> {
        self.write_parquet().map_err(io::Error::other)
    }

    fn write_parquet(&self) -> Result<Vec<u8>> {
        let field = |(name, column): &(String, Column)| {
            let text = matches!(column, Column::Texts(_)).then_some(LogicalType::String);
            let field = Type::primitive_type_builder(name, physical(name, column));
            field
                .with_repetition(Repetition::REQUIRED)
                .with_logical_type(text)
                .build()
                .map(Arc::new)
        };
        let fields = self.0.iter().map(field).collect::<Result<_>>()?;
        let schema = Type::group_type_builder("schema").with_fields(fields).build()?;
        let properties = WriterProperties::builder().set_compression(Compression::SNAPPY).build();
        let mut file =
            SerializedFileWriter::new(Vec::new(), Arc::new(schema), Arc::new(properties))?;
        let mut group = file.next_row_group()?;
        for (name, column) in &self.0 {
            let Some(mut writer) = group.next_column()? else { break };
            match column {
                Column::Texts(cells) => {
                    let cells =
                        Vec::from_iter(cells.iter().map(|cell| ByteArray::from(cell.as_str())));
                    writer.typed::<ByteArrayType>().write_batch(&cells, None, None)
                }
                Column::Numbers(cells) if physical(name, column) == Physical::INT64 => {
                    let cells = Vec::from_iter(cells.iter().map(|&cell| cell as i64));
                    writer.typed::<Int64Type>().write_batch(&cells, None, None)
                }
                // Adding zero turns -0 into 0, as in a CSV file.
                Column::Numbers(cells) => {
                    let cells = Vec::from_iter(cells.iter().map(|cell| cell + 0.0));
                    writer.typed::<DoubleType>().write_batch(&cells, None, None)
                }
            }?;
            writer.close()?;
        }
        group.close()?;
        file.into_inner()
    }
}
