//! The keys that turn cash flows into figures: those of the top level, and `[ag43]`, `[c3p2]` and `[vm21]`.

use c3_aggregate::Level;
use c3_projection::CalendarMonth;
use c3_projection::credit::Credit;
use c3_projection::va::{Benefit, Block, Product};
use c3_statutory::rules::vm21::{CompanyAmounts, Edition, NonAdmitted, TaxMethod};
use c3_statutory::rules::{
    Ag43Terms, C3p2Terms, Hedging, PhaseIn, Smoothing, TaxReserve, Vm21Terms,
};
use c3_statutory::{RevenueSharing, RiskMeasure, Rule, Settings};
use jiff::civil::Date;

use super::Catalog;
use super::reinsurance::{check_treaties, read_treaties};
use super::standard::{
    self, check_standard_projection, check_standard_scenario, read_standard_projection,
    read_standard_scenario,
};
use crate::findings::quoted;
use crate::keys::{Item, Section, Spec, keys};
use crate::month_of;

pub(super) const KEYS: Spec = keys! {
    "ag43": AG43, Else("prescribed"), "The AG 43 settings: the standard scenario, amounts that the company supplies, and overrides of prescribed figures";
    "c3p2": C3P2, Else("prescribed"), "The C-3 Phase II settings: the standard scenario, amounts that the company supplies, and overrides of prescribed figures";
    "vm21": VM21, Else("prescribed"), "The settings of VM-21 and its C-3 charge: the standard projection, amounts that the company supplies, and overrides of prescribed figures";
    "tail": keys! {
        "cte_levels": List(&Level), Else("none"), "CTE levels to report in addition to the prescribed ones, as in `[80, 95]`";
        "percentiles": List(&Level), Else("50, 90, 95 and 99"), "The percentiles of the scenario results to report";
    }, Else("each key's own default"), "Extra CTE levels and percentiles to report";
    "allocation": keys! {
        "measure": Either(&[Words(&[("tail", false), ("guarantee", true)]), keys! {
            "column": Text, Required, "The in-force column that holds the company's own risk measure";
            "default": Steps(Q::SIGNED_AMOUNT, Age), Else("none"), "The risk measure of a contract whose cell in `column` is blank";
        }]), First, "The risk measure by which the reserve above cash surrender value is allocated. `tail` is the contract's contribution to the deficiency in the tail scenarios, `guarantee` is the greater of its guaranteed amounts, and `{ column = \"NAME\" }` is your own measure";
    }, Else("none"), "Allocates the reserves to contracts, and writes `by_contract.csv`. An empty `[allocation]` section is enough to turn it on";
};

const ANY_RULE: Spec = keys! {
    "cte_level": Level, Else("prescribed"), "Overrides the prescribed CTE level, which is 70 for the AG 43 and VM-21 reserves and 90 for C-3 Phase II";
    "revenue_share_factors": Steps(Q::SHARE, Year), Else("prescribed"), "The share of non-guaranteed revenue sharing (`expected_revenue_share`) that counts in each projection year";
};

const TAX_RESERVE: Spec = keys! {
    "tax_reserve": Either(&[Number(Q::AMOUNT), Words(&[("computed", TaxReserve::Computed)])]), Else("reported as missing"), "The tax reserve in dollars. `computed` takes the cash surrender value plus 92.81% of the statutory reserve's excess over it";
    "interest_rate_part": Number(Q::AMOUNT), Else("none"), "The part of the C-3 amount that the company attributes to interest rate risk, in dollars after tax. The rest is market risk";
};

const RESERVES: Spec = keys! {
    "alternative_reserve": Number(Q::AMOUNT), Else("none"), "The reserve under the Alternative Methodology, for contracts that are not projected. You compute it elsewhere, and it is added to the reserve";
    "voluntary_reserve": Number(Q::AMOUNT), Else("none"), "A voluntary reserve in dollars, which is added to the computed reserve";
};

const BLEND: Spec = keys! {
    "best_efforts": Number(Q::AMOUNT), Required, "The CTE amount (best efforts) from the company's own model, which includes future hedge trades";
    "error": Number(Q::rate(0.05, 1.0)), Required, "The error factor E. The result is best efforts + E x max(0, adjusted - best efforts)";
};

const PRIOR_WEIGHT: Spec = keys! {
    "prior_weight": Number(Q::SHARE), Is(0.4), "The weight of last year's ratio in the smoothing. This year's ratio has the rest";
};

pub(crate) const PHASE_IN: Spec = keys! {
    # "A phase-in", "A phase-in recognizes the effect of a change of basis evenly over time. The part of `difference` that has not yet been recognized is subtracted from the result.";
    "difference": Number(Q::SIGNED_AMOUNT), Required, "The amount on the new basis less the amount on the old basis, in dollars at the start of the phase-in";
    "first_year": Whole(2020, 2200), Required, "The first calendar year on the new basis. The phase-in starts on 1 January of that year";
    "months": Whole(1, 84), Is(36.0), "The length of the phase-in, in months";
};

const AG43: Spec = keys! {
    # "The AG 43 section", "[AG 43](filed-figures.md#ag-43) gives the steps to the reserve.";
    "standard_scenario": standard::AG43_SCENARIO, Else("reported as missing"), "Runs the AG 43 standard scenario. Without this section, the results list the standard scenario as missing";
    ..: RESERVES;
    ..: ANY_RULE;
    "revenue_share_cap": Number(Q::SHARE), Else("prescribed"), "The cap on the non-guaranteed revenue sharing that counts from projection year 6 on, as an annual rate on the separate account value";
    "hedging": keys! {
        "best_efforts": Number(Q::AMOUNT), Required, "The CTE amount (best efforts) from the company's own model, which includes future hedge trades";
        "effectiveness": Number(Q::rate(0.0, 0.7)), Required, "The effectiveness factor E. The result is E x best efforts + (1 - E) x adjusted";
    }, Else("none"), "A best-efforts result from the company's own hedging model, to blend with the adjusted result of this run";
    "gross": keys! {
        "best_efforts alternative_reserve voluntary_reserve": Number(Q::AMOUNT), Else("estimated, with a warning"), "The value before reinsurance of this rule set's key of the same name";
    }, Else("none"), "The amounts that you supply in this section, restated before reinsurance";
};

const C3P2: Spec = keys! {
    # "The C-3 Phase II section", "[C-3 Phase II](filed-figures.md#c-3-phase-ii) gives the steps to the capital.";
    "standard_scenario": standard::C3P2_SCENARIO, Else("reported as missing"), "Runs the C-3 Phase II standard scenario. Without this section, the results list the standard scenario as missing";
    ..: TAX_RESERVE;
    "alternative_requirement": Number(Q::AMOUNT), Else("none"), "The total asset requirement under the Alternative Method, for contracts that are not projected. You compute it elsewhere, and it is added to the result";
    "reported_reserve": Number(Q::AMOUNT), Else("the AG 43 reserve"), "The statutory reserve to subtract from the total asset requirement, in place of the computed AG 43 reserve, as for years before 2009";
    ..: ANY_RULE;
    "smoothing": keys! {
        "prior_requirement": Number(Q::AMOUNT), Required, "Last year's total asset requirement, less its interest rate part";
        "prior_cash_value": Number(Q::between(0.01, 1e15)), Required, "Last year's total cash surrender value";
        ..: PRIOR_WEIGHT;
    }, Else("none"), "Smooths the total asset requirement, by averaging this year's and last year's ratios of the requirement to cash surrender value";
    "hedging": keys! {
        ..: BLEND;
        "adjusted": Number(Q::AMOUNT), Else("this run's CTE"), "The CTE amount (adjusted) from the company's own model, in place of this run's";
    }, Else("none"), "A best-efforts result from the company's own hedging model, to blend with the adjusted result of this run";
    "gross": keys! {
        "best_efforts adjusted tax_reserve interest_rate_part alternative_requirement reported_reserve": Number(Q::AMOUNT), Else("estimated, with a warning"), "The value before reinsurance of this rule set's key of the same name";
    }, Else("none"), "The amounts that you supply in this section, restated before reinsurance";
};

const VM21: Spec = keys! {
    # "The VM-21 section", "[VM-21](filed-figures.md#vm-21) gives the steps to the reserve and the capital.";
    "standard_projection": standard::PROJECTION, Else("reported as missing"), "Runs VM-21's standard projection by the CTEPA method. Without this section, the results list the standard projection as missing";
    ..: TAX_RESERVE;
    "admitted_share": Number(Q::SHARE), Else("with `tax_reserve`, required without `non_admitted_tax_asset`"), "The share of these contracts' deferred tax asset that is admitted";
    "non_admitted_tax_asset": Number(Q::AMOUNT), Else("from `admitted_share`"), "The non-admitted part of these contracts' deferred tax asset, in dollars";
    "tax_method": Words(&[("macro", TaxMethod::Macro), ("specific", TaxMethod::Specific)]), First, "How the C-3 amount reflects federal income tax: by the macro tax adjustment (`macro`), or by specific tax recognition (`specific`), which projects tax in each scenario";
    "interest_maintenance_reserve": Number(Q::SIGNED_AMOUNT), Else("none"), "The pre-tax interest maintenance reserve (IMR) allocated to these contracts, in dollars";
    ..: RESERVES;
    "alternative_c3": Number(Q::SIGNED_AMOUNT), Else("none"), "The C-3 amount under the Alternative Methodology, for contracts that are not projected. You compute it elsewhere, and it is added to the result";
    "phase_in c3_phase_in": PHASE_IN, Else("none"), "The phase-in of a change of basis in the reserve (`phase_in`) or in the C-3 amount (`c3_phase_in`)";
    "edition": Words(&Edition::NAMED), Else("by the valuation date"), "The edition of the Valuation Manual";
    ..: ANY_RULE;
    "buffer_level": Level, Else("prescribed"), "The lower CTE level in the standard projection's buffer. The prescribed buffer is CTE 70 less CTE 65, both without the cash surrender value floor";
    "capital_level": Level, Else("prescribed; unconfirmed for 2026"), "The CTE level from which the C-3 amount is computed, which is 98 unless you override it";
    "capital_scalar": Number(Q::SHARE), Else("prescribed; unconfirmed for 2026"), "The scalar in the C-3 formula, applied to the excess of the CTE at `capital_level` over the reserve. It is 0.25 unless you override it";
    "smoothing": keys! {
        "prior_c3": Number(Q::AMOUNT), Required, "Last year's C-3 amount, after tax";
        "prior_reserve": Number(Q::between(0.01, 1e15)), Required, "Last year's reserve, without voluntary reserves";
        ..: PRIOR_WEIGHT;
    }, Else("none"), "Smooths the C-3 amount, by averaging this year's and last year's ratios of the C-3 amount to the reserve";
    "hedging": keys! {
        ..: BLEND;
        "best_efforts_capital": Number(Q::AMOUNT), Required, "The company's best-efforts result at the CTE level of the C-3 amount (`capital_level`)";
    }, Else("none"), "Best-efforts results from the company's own hedging model, to blend with the adjusted results of this run";
    "gross": keys! {
        "best_efforts best_efforts_capital alternative_reserve voluntary_reserve tax_reserve non_admitted_tax_asset interest_rate_part": Number(Q::AMOUNT), Else("estimated, with a warning"), "The value before reinsurance of this rule set's key of the same name";
        "alternative_c3 phase_in c3_phase_in": Number(Q::SIGNED_AMOUNT), Else("estimated, with a warning"), "The value before reinsurance of the `[vm21]` key of the same name. For a phase-in, give its `difference`";
    }, Else("none"), "The amounts that you supply in this section, restated before reinsurance";
};

/// The settings, as yet without their hedges.
pub(crate) fn read_settings(
    top: &Section<'_>,
    rules: Vec<Rule>,
    date: Date,
    tax_rate: f64,
    catalog: &Catalog,
) -> Settings {
    let filing_month = match top.get("year_end") {
        Some(_) => CalendarMonth::new(date.year(), 12),
        None => month_of(date),
    };
    if top.get("tax_rate").is_none() && date.year() < 2018 && rules.contains(&Rule::C3p2) {
        top.findings().warn(
            "unusual_value",
            "`tax_rate` is at its default of 0.21, but before 2018 the federal rate was 0.35.",
        );
    }
    let tail = top.section("tail");
    let levels = |item: Item<'_>| item.list().iter().filter_map(Item::level).collect();
    let sections = Rule::ALL.map(|rule| top.section(rule.key()));
    let vm21 = read_vm21(&sections[2], filing_month);
    // C-3 Phase II needs the AG 43 reserve, whether or not that is reported.
    let is_needed =
        |rule| rules.contains(&rule) || rule == Rule::Ag43 && rules.contains(&Rule::C3p2);
    let standard_scenario = |rule: Rule| {
        let item = sections[rule as usize].get("standard_scenario")?;
        Some(read_standard_scenario(&item, rule, catalog)).filter(|_| is_needed(rule))
    };
    let standard_projection = sections[2].get("standard_projection");
    let standard_projection = standard_projection.map(|item| {
        read_standard_projection(&item, vm21.edition, filing_month.year_after(0), catalog)
    });
    let mut settings = Settings {
        gross_amounts: Default::default(),
        standard_scenarios: [Rule::Ag43, Rule::C3p2].map(standard_scenario),
        standard_projection: standard_projection.filter(|_| is_needed(Rule::Vm21)),
        allocation: top.get("allocation").map(|item| read_measure(&item.section(), catalog)),
        rules,
        filing_month,
        year_end: None,
        tax_rate,
        backing: None,
        earned_spread: top.number("earned_spread"),
        cte_levels: tail.get("cte_levels").map(levels).unwrap_or_default(),
        percentiles: tail
            .get("percentiles")
            .map_or([50, 90, 95, 99].map(Level::whole).into(), levels),
        treaties: top
            .get("reinsurance")
            .map(|item| read_treaties(&item, catalog))
            .unwrap_or_default(),
        hedges: Vec::new(),
        hedging: None,
        checks_hedging: true,
        ag43: read_ag43(&sections[0]),
        c3p2: read_c3p2(&sections[1]),
        vm21,
    };
    for (rule, section) in Rule::ALL.into_iter().zip(&sections) {
        read_gross(section, rule, &mut settings);
    }
    settings
}

/// A rule set's `gross`: its stated amounts again, as they are before reinsurance.
fn read_gross(section: &Section<'_>, rule: Rule, settings: &mut Settings) {
    let Some(item) = section.get("gross") else { return };
    if settings.treaties.is_empty() {
        item.warn("unused_key", "not used, since there is no [[reinsurance]]");
    }
    let keys = item.section();
    for (key, is_stated) in settings.stated_keys(rule) {
        let Some(item) = keys.get(key) else { continue };
        if !is_stated {
            item.fault("needs the same amount to be stated after reinsurance, even if it is 0");
        }
        settings.gross_amounts[rule as usize].insert(key, item.number());
    }
}

/// What the settings need that only the contracts can show.
pub(crate) fn check_settings(top: &Section<'_>, settings: &Settings, block: &Block, months: usize) {
    let under = |rule: Rule, key| top.get(rule.key())?.peek(key);
    for (rule, terms) in Rule::ALL.into_iter().zip(&settings.standard_scenarios) {
        if let Some((terms, item)) = terms.as_ref().zip(under(rule, "standard_scenario")) {
            check_standard_scenario(terms, &item, block, &settings.hedges);
        }
    }
    if let Some((terms, item)) =
        settings.standard_projection.as_ref().zip(under(Rule::Vm21, "standard_projection"))
    {
        check_standard_projection(terms, &item, block, months);
    }
    if settings.asks(Rule::Vm21) {
        check_earned_spread(top, settings);
        check_annuity_tables(top, block);
    }
    if let Some(item) = top.get("reinsurance") {
        check_treaties(&item, &settings.treaties, block);
    }
}

/// VM-21 section 4.D.4.b lets reinvestment earn no more than A and AA bonds do.
fn check_earned_spread(top: &Section<'_>, settings: &Settings) {
    let Some(item) = top.get("earned_spread").filter(|_| settings.backing.is_none()) else {
        return;
    };
    let credit = Credit::default();
    let most = (1..=30).map(|years| credit.a_and_aa_spread(years.into())).fold(0.0, f64::max);
    if settings.earned_spread > most {
        let [own, one_year, most] =
            [settings.earned_spread, credit.a_and_aa_spread(1.0), most].map(|rate| 100.0 * rate);
        let message = format!(
            "{own:.2}% is more than VM-21 allows, which can understate the reserve: after defaults, A and AA bonds earn {one_year:.2}% over Treasuries at one year, and at most {most:.2}% at any term"
        );
        item.warn("spread_above_prescribed", message);
    }
}

/// VM-21 section 4.E.2.a.i prices an annuitization at the statutory payout reserve of its date.
fn check_annuity_tables(top: &Section<'_>, block: &Block) {
    let is_static = |product: &&Product| {
        matches!(product.benefit(), Some(Benefit::Income { .. }))
            && product.assumptions.annuity_table.improvement.is_none()
    };
    if let Some(product) =
        block.contracts.iter().map(|one| &block.products[one.product]).find(is_static)
    {
        let message = format!(
            "The `annuity_table` of {} has no mortality improvement, which understates its income benefit. VM-21 prices it at the statutory payout reserve, whose table is `2012-iar`.",
            quoted(&product.name)
        );
        top.findings().warn("static_annuity_table", message);
    }
}

fn read_measure(section: &Section<'_>, catalog: &Catalog) -> RiskMeasure {
    match section.get("measure") {
        Some(item) if item.has_key("column") => RiskMeasure::Own(catalog.terms.read(Some(item))),
        Some(item) if item.choice() == Some(true) => RiskMeasure::Guarantee,
        _ => RiskMeasure::Tail,
    }
}

fn level(section: &Section<'_>, key: &'static str, prescribed: Level) -> Level {
    section.get(key).and_then(|item| item.level()).unwrap_or(prescribed)
}

fn revenue_sharing(section: &Section<'_>, prescribed: RevenueSharing) -> RevenueSharing {
    let factors = section.get("revenue_share_factors").map(|item| item.steps());
    let cap =
        prescribed.cap.map(|(year, rate)| (year, section.number_or("revenue_share_cap", rate)));
    RevenueSharing { factors: factors.unwrap_or(prescribed.factors), cap }
}

fn hedging(section: &Section<'_>, result: &'static str) -> Hedging {
    Hedging { best_efforts: section.number(result), factor: section.number("error") }
}

fn tax_reserve(section: &Section<'_>) -> Option<TaxReserve> {
    let item = section.get("tax_reserve")?;
    if item.is_text() { item.choice() } else { Some(TaxReserve::Stated(item.number())) }
}

fn smoothing(section: &Section<'_>, amount: &'static str, base: &'static str) -> Option<Smoothing> {
    let keys = section.get("smoothing")?.section();
    Some(Smoothing {
        prior_amount: keys.number(amount),
        prior_base: keys.number(base),
        prior_weight: keys.number("prior_weight"),
    })
}

fn read_ag43(section: &Section<'_>) -> Ag43Terms {
    let prescribed = Ag43Terms::default();
    let hedging = |keys: Section<'_>| Hedging {
        best_efforts: keys.number("best_efforts"),
        factor: keys.number("effectiveness"),
    };
    Ag43Terms {
        cte_level: level(section, "cte_level", prescribed.cte_level),
        revenue_sharing: revenue_sharing(section, prescribed.revenue_sharing),
        hedging: section.get("hedging").map(|item| hedging(item.section())),
        alternative_reserve: section.optional("alternative_reserve"),
        voluntary_reserve: section.optional("voluntary_reserve"),
    }
}

fn read_c3p2(section: &Section<'_>) -> C3p2Terms {
    let (prescribed, hedged) =
        (C3p2Terms::default(), section.get("hedging").map(|item| item.section()));
    C3p2Terms {
        cte_level: level(section, "cte_level", prescribed.cte_level),
        revenue_sharing: revenue_sharing(section, prescribed.revenue_sharing),
        hedging: hedged.as_ref().map(|keys| hedging(keys, "best_efforts")),
        adjusted: hedged.as_ref().and_then(|keys| keys.optional("adjusted")),
        tax_reserve: tax_reserve(section),
        interest_rate_part: section.optional("interest_rate_part"),
        smoothing: smoothing(section, "prior_requirement", "prior_cash_value"),
        alternative_requirement: section.optional("alternative_requirement"),
        reported_reserve: section.optional("reported_reserve"),
    }
}

pub(crate) fn phase_in(
    section: &Section<'_>,
    key: &'static str,
    filing_month: CalendarMonth,
) -> Option<PhaseIn> {
    let keys = section.get(key)?.section();
    let start = CalendarMonth::new(keys.whole("first_year") as i16 - 1, 12);
    if filing_month < start {
        keys.fault("starts after the valuation date");
    }
    let months = keys.whole("months");
    Some(PhaseIn { difference: keys.number("difference"), start, months })
}

fn read_vm21(section: &Section<'_>, filing_month: CalendarMonth) -> Vm21Terms {
    let edition = section.optional_choice("edition");
    let prescribed =
        Vm21Terms::new(edition.unwrap_or(Edition::for_year(filing_month.year_after(0))));
    let tax_reserve = tax_reserve(section).map(|reserve| {
        let share = || NonAdmitted::Share(1.0 - section.number("admitted_share"));
        (
            reserve,
            section.optional("non_admitted_tax_asset").map_or_else(share, NonAdmitted::Amount),
        )
    });
    let stated = CompanyAmounts {
        hedging: section
            .get("hedging")
            .map(|item| item.section())
            .map(|keys| ["best_efforts", "best_efforts_capital"].map(|key| hedging(&keys, key))),
        alternative_reserve: section.optional("alternative_reserve"),
        voluntary_reserve: section.optional("voluntary_reserve"),
        phase_in: phase_in(section, "phase_in", filing_month),
        tax_reserve,
        alternative_c3: section.optional("alternative_c3"),
        c3_phase_in: phase_in(section, "c3_phase_in", filing_month),
        smoothing: smoothing(section, "prior_c3", "prior_reserve"),
        interest_rate_part: section.optional("interest_rate_part"),
    };
    Vm21Terms {
        cte_level: level(section, "cte_level", prescribed.cte_level),
        buffer_level: level(section, "buffer_level", prescribed.buffer_level),
        capital_level: level(section, "capital_level", prescribed.capital_level),
        capital_scalar: section.number_or("capital_scalar", prescribed.capital_scalar),
        revenue_sharing: revenue_sharing(section, prescribed.revenue_sharing),
        interest_maintenance_reserve: section.optional("interest_maintenance_reserve"),
        tax_method: section.choice("tax_method"),
        stated,
        edition: prescribed.edition,
    }
}
