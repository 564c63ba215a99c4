//! Writing the cash flows of the holdings that are projected here.

use std::io::{self, Write};

use c3_projection::assets::{Asset, Holdings, Terms, Yields};
use c3_report::asset_flows::{HEADER, rows};
use rayon::prelude::*;

/// The holdings whose rows one thread holds at once, and the scenarios that are worked together.
const AT_ONCE: (usize, usize) = (256, 8);

/// Writes those of the general account, or else of Phase I's portfolios.
pub(crate) fn write(
    inputs: &c3_model::Valuation,
    of_general_account: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let set = &inputs.scenarios;
    let mut accounts: Vec<(&[Asset], Holdings<'_>)> = Vec::new();
    let book = inputs.phase1.as_ref().filter(|_| !of_general_account).map(|one| &one.book);
    match book {
        Some(book) => accounts
            .extend(book.portfolios.iter().map(|one| (&one.assets[..], book.holdings(one, set)))),
        None => {
            let backing = inputs.annuities.iter().filter_map(|one| one.settings.backing.as_ref());
            accounts.extend(backing.map(|one| (&one.assets[..], one.holdings(set))));
        }
    }
    let months = book.map_or(set.months(), |book| book.months);
    out.write_all(HEADER.as_bytes())?;
    for places in Vec::from_iter(0..set.count()).chunks(AT_ONCE.1) {
        let yields = |&at: &usize| {
            book.map_or_else(|| Yields::new(set, at, usize::MAX), |book| book.yields(set, at))
        };
        let yields: Vec<Yields> = places.par_iter().map(yields).collect();
        for (assets, holdings) in &accounts {
            for (first, assets) in (0..).step_by(AT_ONCE.0).zip(assets.chunks(AT_ONCE.0)) {
                let text = |(&at, yields): (&usize, &Yields)| {
                    let each = assets.iter().zip(holdings.each(
                        first..first + assets.len(),
                        yields,
                        months,
                    ));
                    let ours = each.filter(|(asset, _)| {
                        matches!(asset.terms, Terms::Bond(_) | Terms::Equity(_))
                    });
                    String::from_iter(
                        ours.map(|(asset, steps)| rows(&asset.id, set.numbers()[at], &steps)),
                    )
                };
                let texts: Vec<String> = places.par_iter().zip(&yields).map(text).collect();
                texts.iter().try_for_each(|text| out.write_all(text.as_bytes()))?;
            }
        }
    }
    Ok(())
}
