//! General account assets: the holdings file, and how the account is managed.

mod bonds;
mod cells;
mod flows;
mod holdings;
mod kinds;
mod others;
mod schedules;

use std::collections::BTreeSet;

use c3_projection::assets::{CallModel, Prepayment, Purchase, Strategy};
use c3_projection::credit::{Credit, Rating, RatingTable};
use c3_statutory::Backing;
use jiff::civil::Date;

pub(crate) use flows::Importing;
pub(crate) use holdings::Held;
use holdings::HoldingKeys;
pub(crate) use kinds::{Common, Kind};

use crate::findings::{quoted, tidy};
use crate::keys::{Item, Section, Spec, keys};
use crate::limits;
use crate::table::TableFile;

pub(crate) const KEYS: Spec = keys! {
    # "Assets", "These keys name the holdings file, and say how the [assets](assets.md) are reinvested and sold.";
    ..: TableFile::KEYS => Inforce;
    "with_accrued_interest": List(&Words(&[("book_value", 0_usize), ("market_value", 1)])), Else("neither"), "The columns of the holdings file whose values include accrued interest" => Inforce;
    "schedules": TableFile::PATH_OR_KEYS, Else("none"), "A file of [sinking fund payments and call prices by date](assets.md#bonds)" => Inforce;
    "cash_flows": List(&TableFile::PATH_OR_KEYS), Else("none"), "Files of [asset cash flows projected in another system](assets.md#imported-cash-flows)" => Inforce;
    "cash_flow_tolerance": Number(Q::AMOUNT), Is(2.0), "The most, in dollars, by which an imported asset's book value may fail to roll forward in a month" => Inforce;
    "leave_out": List(&Text), Else("none"), "The asset kinds and `asset_id`s to leave out of the projection" => Inforce;
    "returns": Named(&Either(&[Number(Q::YIELD), Text])), Else("the columns `index` and `return`"), "The total return of each kind of equity asset, as an annual rate or as the name of a scenario index, such as `{ common_stock = \"us\", real_estate = 0.06 }`" => Inforce;
    "sale_order": Named(&Whole(1, holdings::SALE_ORDERS)), Else("1 for all"), "The order in which asset kinds are sold, lowest number first, as in `{ commercial_mortgage = 2 }`. The name `purchases` stands for bonds bought during the projection";
    "not_for_sale": List(&Words(&kinds::KINDS)), Else("policy loans and derivatives"), "Asset kinds that are never sold, in addition to policy loans and derivatives";
    "call_volatility": Number(Q::rate(0.0, 0.04)), Is(0.01), "The annual volatility of the short rate in the Hull-White model that [values callable bonds](assets.md#the-value-of-a-call)";
    "call_reversion": Number(Q::between(0.0, 0.2)), Is(0.03), "The mean reversion speed of the short rate in the Hull-White model that values callable bonds";
    "reinvestment": List(&keys! {
        "share": Number(Q::SHARE), Is(1.0), "The share of the reinvested cash that buys this bond. The shares must add up to 1";
        "rating": Text, Required, "The rating of the bond that is bought, written as in the holdings file, such as `A` or `2.B`";
        "years": Whole(1, limits::YEARS), Required, "The term of the bond that is bought, in years";
        "spread": Number(Q::YIELD), Else("the spread for its rating"), "The spread over Treasuries of the bond that is bought";
    }), Required, "The bonds that positive cash flow is reinvested in, as in `[{ rating = \"A\", years = 7 }]`. With `[]`, it stays in cash and earns the 3-month Treasury yield";
    "shortfall": Words(&[("sell", true), ("borrow", false)]), First, "Whether negative cash flow is met by selling assets or by borrowing. With `sell`, the account borrows once nothing is left to sell";
    "borrowing_spread": Number(Q::YIELD), Is(0.01), "The spread over the one-year Treasury yield at which the account borrows";
    "investment_expense": Number(Q::FEE), Is(0.0), "The annual investment expense, as a share of book value";
    "prepayment": keys! {
        "base": Number(Q::rate(0.0, 0.99)), Is(0.06), "The annual prepayment rate when there is no incentive to refinance";
        "slope": Number(Q::between(0.0, 1000.0)), Is(15.0), "The rise in the prepayment rate per unit of refinancing incentive. With 15, an incentive of 1% adds 15% to the rate";
        "spread": Number(Q::YIELD), Is(0.012), "The spread of a new mortgage's rate over the 10-year Treasury yield";
        "least": Number(Q::rate(0.0, 0.99)), Is(0.04), "The floor on the annual prepayment rate";
        "most": Number(Q::rate(0.0, 0.99)), Is(0.6), "The cap on the annual prepayment rate";
    }, Else("illustrative"), "The annual prepayment rate of residential mortgages, which is `base` + `slope` x (coupon - 10-year yield - `spread`)";
    "default_costs current_spreads long_term_spreads": Named(&Number(Q::GROWTH)), Else("VM-20's"), "Your own annual default costs, current spreads or long-term spreads by rating, as in `{ BBB = 0.003 }`";
};

pub(crate) const BACKING: Spec = keys! {
    # "The general account", "With this section, [projected assets](assets.md#variable-annuities) back the variable annuities, in place of `earned_spread`.";
    ..: KEYS;
    "direct_iteration": Flag, No, "Whether VM-21 uses the direct iteration method, which solves in each scenario for the starting assets that are just sufficient";
    "test_a_and_aa": Flag, Yes, "Whether VM-21 is run again with reinvestment in half A and half AA bonds. The higher of the two reserves is kept";
    "floor_borrowing": Flag, Yes, "For VM-21, whether the cost of borrowing is at least the gross yield on that month's `reinvestment` (section 4.D.4.c). Switch it off only if the loan's term and rating justify a lower cost";
};

pub(crate) fn rating_named(name: &str) -> Result<Rating, String> {
    Rating::named(name).ok_or_else(|| format!("{} is not a rating; write it as the NAIC (2.B), Moody's (Baa2) or S&P (BBB) does, or `exempt`", quoted(name)))
}

pub(crate) fn read_rating(item: &Item<'_>) -> Option<Rating> {
    rating_named(item.text()?).map_err(|cause| item.fault(cause)).ok()
}

fn replace_ratings(section: &Section<'_>, key: &'static str, table: &mut RatingTable) {
    let mut given = BTreeSet::new();
    for (name, item) in section.section(key).entries() {
        match rating_named(name) {
            Ok(rating) if given.insert(rating) => table.set(rating, item.number()),
            Ok(_) => item.fault("this rating is given twice, in two spellings"),
            Err(cause) => item.fault(cause),
        }
    }
}

/// `[assets]`.
pub(crate) struct AssetKeys<'a> {
    pub(crate) holdings: HoldingKeys<'a>,
    pub(crate) strategy: Strategy,
    pub(crate) prepayment: Prepayment,
}

impl<'a> AssetKeys<'a> {
    pub(crate) fn read(section: &Section<'a>) -> Self {
        let holdings = HoldingKeys::read(section);
        let mut credit = Credit::default();
        replace_ratings(section, "default_costs", &mut credit.default_costs);
        replace_ratings(section, "current_spreads", &mut credit.current_spreads);
        replace_ratings(section, "long_term_spreads", &mut credit.long_term_spreads);
        let purchase = |item: &Item<'_>| {
            let keys = item.section();
            Purchase {
                share: keys.number("share"),
                rating: keys
                    .get("rating")
                    .and_then(|item| read_rating(&item))
                    .unwrap_or(Rating::EXEMPT),
                months: 12 * keys.whole("years") as usize,
                spread: keys.optional("spread"),
                spread_multiple: 1.0,
            }
        };
        let mut purchases: Vec<Purchase> =
            section.list("reinvestment").iter().map(purchase).collect();
        let total: f64 = purchases.iter().map(|purchase| purchase.share).sum();
        if !purchases.is_empty() && (total - 1.0).abs() > 1e-6 {
            section.fault(format!("the shares of `reinvestment` add up to {}, not 1", tidy(total)));
        }
        // Within that tolerance, so that every dollar is invested.
        purchases.iter_mut().for_each(|purchase| purchase.share /= total);

        let keys = section.section("prepayment");
        let [base, slope, least, most, spread] =
            ["base", "slope", "least", "most", "spread"].map(|key| keys.number(key));
        if least > most {
            keys.fault("`least` is above `most`");
        }
        let prepayment = Prepayment { base, slope, least, most, spread };
        let strategy = Strategy {
            purchases,
            sells: section.choice("shortfall"),
            borrowing_spread: section.number("borrowing_spread"),
            expense: section.number("investment_expense"),
            credit,
            calls: CallModel {
                volatility: section.number("call_volatility"),
                reversion: section.number("call_reversion"),
            },
            purchases_sale_order: holdings.purchases_sale_order,
        };
        Self { holdings, strategy, prepayment }
    }
}

/// `[general_account]`, for variable annuities.
pub(crate) fn read_backing(
    section: &Section<'_>,
    date: Option<Date>,
) -> Option<(Backing, Importing)> {
    let [direct_iteration, tests_a_and_aa, floors_borrowing] =
        ["direct_iteration", "test_a_and_aa", "floor_borrowing"].map(|key| section.flag(key));
    let AssetKeys { holdings, strategy, prepayment } = AssetKeys::read(section);
    let (held, importing) = holdings.holdings(date?, section.findings())?;
    let (mut assets, mut cash) = (Vec::new(), 0.0);
    held.into_iter().for_each(|held| held.add_to(&mut assets, &mut cash));
    let backing = Backing {
        assets,
        cash,
        strategy,
        prepayment,
        direct_iteration,
        tests_a_and_aa,
        floors_borrowing,
        shows_activity: true,
    };
    Some((backing, importing))
}
