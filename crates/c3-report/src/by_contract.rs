//! `by_contract.csv`.

use c3_projection::va::Block;

use crate::Frame;

/// A column of amounts for each in-force row.
#[derive(Debug, Clone)]
pub struct ContractColumn {
    /// Its name.
    pub name: String,
    /// Its amounts.
    pub amounts: Vec<f64>,
    /// The part of its total that belongs to contracts outside the file.
    pub alternative: Option<f64>,
}

/// One row a contract, and one more for any Alternative Methodology reserve.
pub fn by_contract(block: &Block, columns: &[ContractColumn]) -> Frame {
    let has_alternative = columns.iter().any(|column| column.alternative.is_some());
    let (mut frame, rows) = (Frame::default(), || block.contracts.iter());
    let last = |text: &'static str| has_alternative.then_some(text);
    frame.texts("contract_id", rows().map(|one| &*one.id).chain(last("(Alternative Methodology)")));
    frame.texts("product", rows().map(|one| &*block.products[one.product].name).chain(last("")));
    frame.texts("segment", rows().map(|one| &*block.segments[one.segment]).chain(last("")));
    for ContractColumn { name, amounts, alternative } in columns {
        frame.numbers(
            name,
            amounts.iter().copied().chain(has_alternative.then(|| alternative.unwrap_or(0.0))),
        );
    }
    frame
}
