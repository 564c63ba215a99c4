//! `[[sensitivities]]`.

use c3_model::{Annuities, Valuation};
use c3_projection::Stress;
use c3_projection::assets::{Asset, Terms};
use c3_projection::fixed::{ExcessLapse, Kind, Product};
use c3_scenarios::Series;
use jiff::civil::Date;

use crate::findings::{quoted, suggestion};
use crate::keys::{Item, Section, Spec, keys};
use crate::scenarios::{self, Needs, opening, read_scenarios};

pub(crate) const KEYS: Spec = keys! {
    # "A sensitivity test", "Each [test](audit.md#sensitivities) runs the valuation again.";
    "name": Text, Required, "The test's name in the results";
    "lapse": Number(Q::MULTIPLE), Is(1.0), "A multiplier on lapse rates, both base and dynamic. 0.75 lowers them by a quarter. No rate goes above 100%";
    "dynamic_lapse": Number(Q::MULTIPLE), Else("no change"), "Scales the dynamic part of lapses. For variable annuities it scales the dynamic multiplier's distance from 1, so 2 turns a multiplier of 0.8 into 0.6. In Phase I it multiplies the `excess_lapse` rate, which `lapse` then does not";
    "mortality expenses": Number(Q::MULTIPLE), Is(1.0), "A multiplier on the company's mortality rates, or on its expenses. 1.1 raises them by 10%";
    "crediting_spread": Number(Q::MULTIPLE), Is(1.0), "A multiplier on the `crediting_spread` of fixed deferred annuities";
    "reinvestment_spread": Number(Q::MULTIPLE), Is(1.0), "A multiplier on the spread over Treasuries of reinvestment purchases, or on `earned_spread`";
    "equity_drop": Either(&[Number(Q::SHARE), Named(&Number(Q::SHARE))]), Else("none"), "An equity drop in the first month. A single number such as 0.2 applies in full to `us`, `int`, `small` and `aggr`, and 60% of it applies to `balanced`. A table gives the drop for each index by name, as in `{ stocks = 0.2 }`";
    "curve_shift": Number(Q::rate(-0.1, 0.1)), Is(0.0), "A parallel shift added to every Treasury yield from month 1 on. 0.01 is 100 basis points. The returns of bond funds do not change";
    "scenarios": scenarios::KEYS, Else("the valuation's"), "Other scenarios to run the test on, such as another generator's";
};

/// The share of each of the Academy's funds that is equity.
const EQUITY: [(&str, f64); 5] =
    [("us", 1.0), ("int", 1.0), ("small", 1.0), ("aggr", 1.0), ("balanced", 0.6)];

fn read_drop(item: &Item<'_>, used: &[Series]) -> Vec<(Series, f64)> {
    if !item.is_table() {
        let drop = item.number();
        let drops = EQUITY.iter().map(|&(name, share)| (Series::named(name), share * drop));
        let drops: Vec<_> = drops.filter(|(index, _)| used.contains(index)).collect();
        if drops.is_empty() {
            item.fault("the valuation uses none of the Academy's equity indices; name yours, as in { stocks = 0.2 }");
        }
        return drops;
    }
    let indices = used.iter().filter(|series| matches!(series, Series::Index(_)));
    let names: Vec<String> = indices.map(Series::to_string).collect();
    let drop = |(name, item): (&str, Item<'_>)| {
        if !names.contains(&name.to_lowercase()) {
            let hint = suggestion(name, names.iter().map(String::as_str));
            item.fault(format!("the valuation uses no index {}; {hint}", quoted(name)));
        }
        (Series::named(name), item.number())
    };
    item.section().entries().into_iter().map(drop).collect()
}

/// Refuses a test of something that the valuation lacks, which would show a change of 0.
pub(crate) fn check_sensitivities(top: &Section<'_>, valuation: &Valuation) {
    let (annuities, book) =
        (valuation.annuities.as_ref(), valuation.phase1.as_ref().map(|one| &one.book));
    let fixed = || book.into_iter().flat_map(|book| &book.products);
    let mut variable = annuities.into_iter().flat_map(|one| &one.block.products);
    let earns_a_spread = |one: &Annuities| match &one.settings.backing {
        Some(backing) => !backing.strategy.purchases.is_empty(),
        None => one.settings.earned_spread != 0.0,
    };
    let present = [
        (
            "dynamic_lapse",
            variable.any(|product| product.assumptions.dynamic_lapse.is_some())
                || fixed()
                    .filter_map(Product::surrenders)
                    .any(|terms| terms.excess != ExcessLapse::None),
            "no product has `dynamic_lapse` or `excess_lapse`",
        ),
        (
            "crediting_spread",
            fixed().any(|product| matches!(product.kind, Kind::Deferred(..))),
            "there is no fixed deferred annuity",
        ),
        (
            "reinvestment_spread",
            annuities.is_some_and(earns_a_spread)
                || book.is_some_and(|book| !book.strategy.purchases.is_empty()),
            "there is no `reinvestment` or `earned_spread`",
        ),
    ];
    let imports = |is_so: fn(&c3_projection::assets::Imported) -> bool| {
        valuation
            .assets()
            .any(|one: &Asset| matches!(&one.terms, Terms::Imported(flows) if is_so(flows)))
    };
    for (test, stress) in top.list("sensitivities").iter().zip(&valuation.sensitivities) {
        let measure = valuation.phase1.as_ref().and_then(|phase1| phase1.scoring.measure);
        let refusal = measure
            .zip(stress.scenarios.as_ref())
            .and_then(|(measure, set)| measure.refusal(set.count()));
        refusal.inspect(|cause| test.fault(cause));
        if let Some(item) =
            test.peek("scenarios").filter(|_| imports(|flows| !flows.by_scenario.is_empty()))
        {
            item.fault("the imported asset cash flows are for the valuation's own scenarios");
        }
        if let Some(item) =
            test.peek("curve_shift").filter(|_| imports(|flows| flows.has_market_values))
        {
            item.warn(
                "imported_flows_fixed",
                "the imported cash flows and market values do not follow it",
            );
        }
        for (key, _, lack) in present.iter().filter(|(_, is_present, _)| !is_present) {
            test.peek(key).inspect(|item| item.fault(format!("changes nothing, since {lack}")));
        }
    }
}

/// `needs` is what the valuation reads of its scenarios, which are as of this date.
pub(crate) fn read_sensitivities(
    top: &Section<'_>,
    date: Option<Date>,
    needs: &Needs,
) -> Vec<Stress> {
    let (mut tests, used) = (Vec::<Stress>::new(), needs.series.as_deref().unwrap_or_default());
    let own_scenarios = |keys: Item<'_>| {
        let (set, _) = read_scenarios(&keys.section(), date, needs)?;
        keys.peek("files").inspect(|files| opening::check_one_opening(files, &set));
        Some(set)
    };
    for item in top.list("sensitivities") {
        let section = item.section();
        let name = section.text("name").unwrap_or_default();
        let test = Stress {
            name: name.to_owned(),
            lapse: section.number("lapse"),
            dynamic_lapse: section.optional("dynamic_lapse"),
            crediting_spread: section.number("crediting_spread"),
            reinvestment_spread: section.number("reinvestment_spread"),
            mortality: section.number("mortality"),
            expenses: section.number("expenses"),
            equity_drop: section
                .get("equity_drop")
                .map(|item| read_drop(&item, used))
                .unwrap_or_default(),
            curve_shift: section.number("curve_shift"),
            scenarios: section.get("scenarios").and_then(own_scenarios),
        };
        for key in ["crediting_spread", "reinvestment_spread"] {
            // A spread that was typed in place of its multiple would all but remove it.
            if let Some(item) = item.peek(key)
                && (1e-9..0.1).contains(&item.number())
            {
                item.warn(
                    "unusual_value",
                    "this is a multiple of the spread, so write 0.5 to halve it",
                );
            }
        }
        if item.is_table() && item.section().entries().iter().all(|(key, _)| *key == "name") {
            section.fault("changes nothing");
        }
        if tests.iter().any(|earlier| earlier.name == name) {
            section.fault(format!("an earlier test is also named {}", quoted(name)));
        }
        tests.push(test);
    }
    tests
}
