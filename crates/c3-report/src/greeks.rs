//! What `c3 greeks` shows and writes.

use c3_projection::va::Block;
use c3_statutory::hedging::{BlockGreeks, GreekName, Greeks};
use serde_json::{Map, Value, json};

use crate::{Cell, Frame, Table};

fn label(name: &GreekName) -> String {
    match name {
        GreekName::FairValue => "Fair value".into(),
        GreekName::Claims => "  claims".into(),
        GreekName::Fees => "  less fees".into(),
        GreekName::Delta(None) => "Delta".into(),
        GreekName::Delta(Some(index)) => format!("  {index}"),
        GreekName::Rho(None) => "Rho".into(),
        GreekName::Rho(Some(tenor)) => format!("  {}", tenor.label()),
        GreekName::Vega => "Vega".into(),
    }
}

/// The products that have contracts, each with its measures.
pub fn products<'a>(block: &'a Block, all: &'a BlockGreeks) -> Vec<(&'a str, &'a Greeks)> {
    let mut places = Vec::from_iter(block.cells().iter().map(|cell| cell.product));
    places.sort_unstable();
    places.dedup();
    places.into_iter().map(|at| (&*block.products[at].name, &all.by_product[at])).collect()
}

/// The whole block, and then the totals of each product if there are several.
pub fn text(block: &Block, all: &BlockGreeks) -> String {
    let row = |(name, one): (&GreekName, &c3_statutory::hedging::Sampled)| {
        vec![label(name).into(), Cell::money(one.value), Cell::money(one.standard_error)]
    };
    let title = "The guarantees, before reinsurance. Each Greek is for a change of 1, so divide rho by 10,000 for a basis point.";
    let whole = Table::new(
        title,
        ["", "Amount", "Standard error"],
        all.names.iter().zip(&all.total).map(row),
    );
    let is_total = |at: &usize| !label(&all.names[*at]).starts_with(' ');
    let (totals, products) =
        (Vec::from_iter((0..all.names.len()).filter(is_total)), products(block, all));
    let row = |&(name, greeks): &(&str, &Greeks)| {
        [name.into()]
            .into_iter()
            .chain(totals.iter().map(|&at| Cell::money(greeks[at].value)))
            .collect()
    };
    let header = [String::new()].into_iter().chain(totals.iter().map(|&at| label(&all.names[at])));
    match products.len() {
        1 => whole.to_string(),
        _ => format!("{whole}\n{}", Table::new("By product", header, products.iter().map(row))),
    }
}

/// Each measure and its standard error, by name.
pub fn json(names: &[GreekName], greeks: &Greeks) -> Value {
    let pairs = names.iter().map(GreekName::key).zip(greeks);
    let both = pairs.flat_map(|(key, one)| {
        [(key.clone(), json!(one.value)), (key + "_standard_error", json!(one.standard_error))]
    });
    Map::from_iter(both).into()
}

/// A row for each of these, under a first column of this name.
pub fn table<'a>(
    key: &str,
    names: &[GreekName],
    rows: impl Iterator<Item = (&'a str, &'a Greeks)> + Clone,
) -> Frame {
    let mut frame = Frame::default();
    frame.texts(key, rows.clone().map(|(name, _)| name));
    for (at, name) in names.iter().map(GreekName::key).enumerate() {
        frame.numbers(&name, rows.clone().map(|(_, greeks)| greeks[at].value));
        frame.numbers(
            name + "_standard_error",
            rows.clone().map(|(_, greeks)| greeks[at].standard_error),
        );
    }
    frame
}
