//! The passes of a variable annuity valuation, in order.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use c3_projection::Engine;
use c3_projection::assets::Activity;
use c3_projection::va::{Block, CashFlows, Flow, Totaling, TracedMonth};
use c3_report::ContractColumn;
use c3_scenarios::ScenarioSet;
use c3_statutory::hedging::{Evidence, Hedger, HedgingProgram, HedgingResult};
use c3_statutory::rules::Parts;
use c3_statutory::{
    Allocator, ContractStandard, Figures, Reducer, Rule, ScenarioResult, Settings, Side,
    StandardRun, TailWeights, Warning,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Error;
use crate::passes::{Pass, Passes, Stage};

/// Tail scenarios that are weighed at once. It sets the order of the sums.
const SCENARIOS_AT_ONCE: usize = 128;
/// The contracts in one piece of work, where a pass is cut by contract.
const CONTRACTS_AT_ONCE: usize = 1 << 14;

/// What the passes give.
#[derive(Debug, Clone)]
pub(crate) struct AnnuityResults {
    pub(crate) by_scenario: Vec<ScenarioResult>,
    /// With future hedging: each scenario on best efforts, what its trades gained, and the evidence on them.
    pub(crate) best_efforts: Vec<ScenarioResult>,
    pub(crate) hedging: Vec<HedgingResult>,
    pub(crate) evidence: Option<Evidence>,
    pub(crate) figures: Figures,
    /// With real assets, the general account's trades by scenario and year.
    pub(crate) activity: Vec<Vec<Activity>>,
    /// Empty unless reserves are allocated.
    pub(crate) by_contract: Vec<ContractColumn>,
    /// The worst scenario's number, and in it each row's present value of fees and of claims.
    pub(crate) in_the_worst: (u32, Vec<[f64; 2]>),
}

/// What the passes that wait for no other give.
pub(crate) struct Projections {
    by_scenario: Vec<ScenarioResult>,
    hedging: Vec<HedgingResult>,
    /// With best efforts, the standard projection and the standard scenarios.
    parts: Parts,
    /// Each row under AG 43's, after and before reinsurance.
    standard: Option<[Vec<ContractStandard>; 2]>,
}

type Hedged = (Vec<ScenarioResult>, Vec<HedgingResult>);

/// A block, ready for its passes.
pub(crate) struct Annuities<'a> {
    block: &'a Block,
    set: &'a ScenarioSet,
    settings: &'a Settings,
    /// The block on VM-21's prescribed assumptions.
    pub(crate) prescribed: Option<Block>,
    /// The in-force rows, in the order in which a pass under one scenario takes them.
    rows: Vec<usize>,
    /// Fitted when it is first needed, so that a run with nothing left to project may be spared it.
    hedger: OnceLock<Hedger<'a>>,
}

impl<'a> Annuities<'a> {
    pub(crate) fn new(block: &'a Block, set: &'a ScenarioSet, settings: &'a Settings) -> Self {
        let prescribed = settings.standard_projection.as_ref().map(|terms| terms.block(block, set));
        Self {
            block,
            set,
            settings,
            prescribed,
            rows: block.rows_by_likeness(),
            hedger: OnceLock::new(),
        }
    }

    /// About how many contract-scenarios the passes take.
    pub(crate) fn work(&self, with_allocation: bool) -> u64 {
        let contributions = self.rules_allocated_by_tail().filter(|_| with_allocation).count()
            * self.block.contracts.len()
            * 3
            / 10;
        let projected = self.block.contracts.len()
            + self.prescribed.as_ref().map_or(0, |block| block.contracts.len());
        let fitted = self.settings.future_hedging().map_or(0, |(program, _)| {
            let sample = program.sample.min(self.block.contracts.len());
            sample * program.paths(sample, self.set.months())
        });
        ((projected + contributions) * self.set.count() + fitted) as u64
    }

    fn hedger(&self, program: &'a HedgingProgram, engine: Engine<'_>) -> &Hedger<'a> {
        self.hedger
            .get_or_init(|| Hedger::new(program, self.block, self.set, self.settings, engine))
    }

    /// The scenarios on the company's assumptions, and with any future hedging. One projection gives both.
    fn project_own(&self, passes: Passes<'_>) -> Result<(Vec<ScenarioResult>, Hedged), Error> {
        let Some((program, _)) = self.settings.future_hedging() else {
            return Ok((self.project_block("scenarios", self.block, passes)?, Hedged::default()));
        };
        let (reducer, engine) = (Reducer::new(self.block, self.set, self.settings), passes.engine);
        let both =
            passes.run(self.first_pass("hedged-scenarios", self.block), &|positions, done| {
                let gains =
                    self.hedger(program, engine).trade(positions, engine, |trades| trades.totals());
                self.block.project_each(&self.set.select(positions), engine, &reducer, &|one| {
                    let at = positions[one.position];
                    done(
                        at,
                        (
                            reducer.reduce(at, &one),
                            reducer.best_efforts(at, &one, &gains[one.position]),
                        ),
                    );
                });
            })?;
        Ok(both.into_iter().unzip())
    }

    fn first_pass<'n>(&self, name: &'n str, block: &Block) -> Pass<'n> {
        Pass {
            name,
            stage: Stage::First,
            places: self.set.count(),
            work_each: block.contracts.len(),
        }
    }

    fn project_block(
        &self,
        name: &str,
        block: &Block,
        passes: Passes<'_>,
    ) -> Result<Vec<ScenarioResult>, Error> {
        let reducer = Reducer::new(block, self.set, self.settings);
        passes.run(self.first_pass(name, block), &|positions, done| {
            block.project_each(&self.set.select(positions), passes.engine, &reducer, &|one| {
                let at = positions[one.position];
                done(at, reducer.reduce(at, &one));
            });
        })
    }

    pub(crate) fn rules_allocated_by_tail(&self) -> impl Iterator<Item = (Rule, Side)> {
        let settings = self.settings;
        let by_tail = settings.allocation == Some(c3_statutory::RiskMeasure::Tail);
        let needs_it = move |&rule: &Rule| {
            by_tail
                && settings.asks(rule)
                && (rule == Rule::Vm21 || settings.standard_scenarios[0].is_none())
        };
        let rules = [Rule::Ag43, Rule::Vm21].into_iter().filter(needs_it);
        rules.flat_map(move |rule| settings.sides().iter().map(move |&side| (rule, side)))
    }

    /// The passes that wait for no other. All are tried, even if the first is not yet whole.
    pub(crate) fn project(&self, passes: Passes<'_>) -> Result<Projections, Error> {
        let own = self.project_own(passes);
        let prescribed = self
            .prescribed
            .as_ref()
            .map(|block| self.project_block("standard-projection", block, passes));
        let start = |rule: Rule| {
            let terms = self.settings.standard_scenarios[rule as usize].as_ref()?;
            let run = StandardRun::new(terms, rule, self.block, self.set, self.settings);
            let name = format!("standard-scenario-{}", rule.key());
            let traced = self.by_rows(&name, passes, |rows| run.trace(rows, passes.engine));
            Some(traced.map(|traced| (run, traced)))
        };
        let ag43 = start(Rule::Ag43).map(|done| done.map(|(run, traced)| run.ag43(traced)));
        let c3p2 = start(Rule::C3p2).map(|done| done.map(|(run, traced)| run.c3p2(traced)));
        let ((by_scenario, (best_efforts, hedging)), (ag43, standard)) =
            (own?, ag43.transpose()?.unzip());
        let (c3p2, standard_projection) = (c3p2.transpose()?, prescribed.transpose()?);
        let best_efforts = Some(best_efforts).filter(|results| !results.is_empty());
        let parts = Parts {
            ag43,
            c3p2,
            standard_projection,
            best_efforts,
            ..Parts::new(self.block, self.settings)
        };
        Ok(Projections { by_scenario, hedging, parts, standard })
    }

    /// A pass under one scenario, cut by in-force row. A merge does whatever the shards have not.
    fn by_rows<T: Send + Sync + Serialize + DeserializeOwned>(
        &self,
        name: &str,
        passes: Passes<'_>,
        work: impl Fn(&[usize]) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        let pieces = Vec::from_iter(self.rows.chunks(CONTRACTS_AT_ONCE));
        let pass = Pass { name, stage: Stage::Last, places: pieces.len(), work_each: 0 };
        passes.run(pass, &|places, done| {
            for &place in places.iter().take_while(|_| !passes.engine.is_stopped()) {
                done(place, work(pieces[place]));
            }
        })
    }

    /// Backs the general account with its real assets, if it has any.
    fn back(
        &self,
        name: &str,
        results: &mut [ScenarioResult],
        passes: Passes<'_>,
    ) -> Result<Vec<Warning>, Error> {
        let Some(backing) = &self.settings.backing else { return Ok(Vec::new()) };
        let mut rounds = 0;
        backing.apply(results, self.set, self.settings, passes.engine, &mut |work| {
            rounds += 1;
            let name = &format!("{name}-{rounds}");
            passes.run(
                Pass { name, stage: Stage::Round, places: self.set.count(), work_each: 0 },
                work,
            )
        })
    }

    pub(crate) fn finish(
        &self,
        projections: Projections,
        passes: Passes<'_>,
    ) -> Result<AnnuityResults, Error> {
        let (
            Self { block, set, settings, .. },
            Projections { mut by_scenario, hedging, mut parts, standard },
        ) = (self, projections);
        let own = self.back("assets", &mut by_scenario, passes);
        let theirs = parts
            .standard_projection
            .as_mut()
            .map(|results| self.back("standard-assets", results, passes));
        let hedged =
            parts.best_efforts.as_mut().map(|results| self.back("hedged-assets", results, passes));
        let (mut warnings, _, hedged) = (own?, theirs.transpose()?, hedged.transpose()?);
        let on_best_efforts =
            |one: Warning| Warning::new(one.code, format!("On best efforts: {}", one.message));
        warnings.extend(hedged.into_iter().flatten().map(on_best_efforts));
        let contributions: Vec<_> = self
            .rules_allocated_by_tail()
            .map(|(rule, side)| {
                Ok(((rule, side), self.tail_contributions(rule, side, &by_scenario, passes)?))
            })
            .collect();
        let in_the_worst = self.check_roll_forward(&by_scenario, passes);
        let mut contributions = contributions.into_iter().collect::<Result<_, Error>>()?;
        let in_the_worst = in_the_worst?;

        passes.unless_a_shard()?;
        if let Some(terms) =
            settings.standard_projection.as_ref().filter(|terms| terms.is_inspected)
            && let Some((theirs, results)) =
                self.prescribed.as_ref().zip(parts.standard_projection.as_deref())
        {
            for &side in settings.sides() {
                parts.inspection[side as usize] = Some(terms.inspect(
                    side,
                    [block, theirs],
                    [&by_scenario, results],
                    set,
                    settings,
                    passes.engine,
                )?);
            }
        }
        passes.unless_canceled()?;

        let mut figures = Figures::new(&by_scenario, &parts, settings, set.origin.sampling)?;
        figures.warnings.extend(warnings);
        let (best_efforts, mut evidence) = (parts.best_efforts.unwrap_or_default(), None);
        if let Some((program, _)) = settings.future_hedging().filter(|_| settings.checks_hedging) {
            let hedger = self.hedger(program, passes.engine);
            let results = ([&by_scenario[..], &best_efforts], &hedging[..]);
            let found = hedger.evidence(block, results, &figures, passes.engine)?;
            passes.unless_canceled()?;
            figures.warnings.extend(hedger.warnings(evidence.insert(found)));
        }
        let mut by_contract = Vec::new();
        for (side, figures) in figures.sides() {
            let standard = standard.as_ref().map(|both| &both[side as usize][..]);
            by_contract.extend(self.allocate(
                side,
                &by_scenario,
                figures,
                standard,
                &mut contributions,
            )?);
        }
        let backing = settings.backing.as_ref().filter(|backing| backing.shows_activity);
        Ok(AnnuityResults {
            activity: backing.map_or_else(Vec::new, |one| {
                one.activity(&by_scenario, set, settings, passes.engine)
            }),
            by_scenario,
            best_efforts,
            hedging,
            evidence,
            figures,
            by_contract,
            in_the_worst,
        })
    }

    /// The worst scenario is the one most likely to empty accounts and pay every kind of claim.
    fn check_roll_forward(
        &self,
        by_scenario: &[ScenarioResult],
        passes: Passes<'_>,
    ) -> Result<(u32, Vec<[f64; 2]>), Error> {
        let parts = Parts::new(self.block, self.settings);
        let figures = Figures::new(by_scenario, &parts, self.settings, self.set.origin.sampling)?;
        let worst = figures.rules().last().map_or(0, |(_, rule)| rule.worst_first[0]);
        let discounts =
            Reducer::new(self.block, self.set, self.settings).discounts(&self.set.path(worst));
        let present_values = |months: &[TracedMonth]| {
            months[1..].iter().zip(discounts.windows(2)).fold(
                [0.0; 2],
                |[fees, claims], (month, factors)| {
                    let at_end = month.flow(Flow::DeathClaims) + month.flow(Flow::OtherClaims);
                    let paid =
                        factors[0] * month.flow(Flow::WithdrawalClaims) + factors[1] * at_end;
                    [fees + factors[1] * month.flow(Flow::Fees), claims + paid]
                },
            )
        };
        let (result, tracer) =
            (&by_scenario[worst], self.block.tracer(self.set, worst).with(passes.engine));
        let not_closed = |error| Error::not_closed(&error, result.scenario);
        let work = |rows: &[usize]| tracer.roll_forward(rows, present_values);
        let (mut total, mut rows) = (CashFlows::none(self.set.months()), self.rows.iter());
        let mut each = vec![[0.0; 2]; rows.len()];
        for traced in self.by_rows("roll-forward", passes, work)? {
            let (flows, more) = traced.map_err(not_closed)?;
            total.add(&flows);
            more.into_iter().zip(&mut rows).for_each(|(values, &row)| each[row] = values);
        }
        result.check_against(&total).map_err(not_closed)?;
        Ok((result.scenario, each))
    }

    /// Each row's part in the tail's deficiency.
    fn tail_contributions(
        &self,
        rule: Rule,
        side: Side,
        by_scenario: &[ScenarioResult],
        passes: Passes<'_>,
    ) -> Result<Vec<f64>, Error> {
        let tail = TailWeights::new(rule, side, self.block, by_scenario, self.settings)?;
        let groups: Vec<_> = self.block.contracts.chunks(CONTRACTS_AT_ONCE).collect();
        let name = format!("allocation-{}{}", rule.key(), side.suffix());
        let (places, work) = (
            tail.count().div_ceil(SCENARIOS_AT_ONCE) * groups.len(),
            tail.count() * self.block.contracts.len(),
        );
        let pass =
            Pass { name: &name, stage: Stage::Last, places, work_each: work / places.max(1) };
        let pieces = passes.run(pass, &|places, done| {
            for &place in places {
                let (first, group) =
                    (place / groups.len() * SCENARIOS_AT_ONCE, groups[place % groups.len()]);
                let batch = first..tail.count().min(first + SCENARIOS_AT_ONCE);
                done(
                    place,
                    tail.tail_contributions(batch, self.block, group, self.set, passes.engine),
                );
            }
        })?;
        let mut totals = vec![0.0; self.block.contracts.len()];
        for batch in pieces.chunks(groups.len()) {
            totals.iter_mut().zip(batch.iter().flatten()).for_each(|(total, part)| *total += part);
        }
        Ok(totals)
    }

    fn allocate(
        &self,
        side: Side,
        by_scenario: &[ScenarioResult],
        figures: &Figures,
        standard: Option<&[ContractStandard]>,
        contributions: &mut BTreeMap<(Rule, Side), Vec<f64>>,
    ) -> Result<Vec<ContractColumn>, Error> {
        let Some(measure) = &self.settings.allocation else { return Ok(Vec::new()) };
        let allocator = Allocator::new(self.block, self.settings, side);
        let column = |name: &str, amounts| ContractColumn {
            name: format!("{name}{}", side.suffix()),
            amounts,
            alternative: None,
        };
        let (mut columns, mut steps) =
            (vec![column("cash_value", allocator.cash_values.clone())], Vec::new());
        for (rule, figures) in figures.rules().filter(|&(rule, _)| rule != Rule::C3p2) {
            let reserves = match standard.filter(|_| rule == Rule::Ag43) {
                Some(standard) => {
                    let step = |name, amount: fn(&ContractStandard) -> f64| {
                        column(name, standard.iter().map(amount).collect())
                    };
                    steps.extend([
                        step("basic_reserve", |one| one.basic_reserve),
                        step("basic_adjusted_reserve", |one| one.basic_adjusted_reserve),
                        step("net_revenue_shortfall", |one| one.net_revenue_shortfall),
                        step("standard_scenario_reserve", |one| one.standard_scenario_reserve),
                    ]);
                    allocator.by_standard_scenario(figures, standard, by_scenario)?
                }
                None => {
                    let excesses = allocator
                        .stated_excesses(measure)
                        .or_else(|| contributions.remove(&(rule, side)))
                        .unwrap_or_default();
                    let reserves = allocator.by_risk(figures, &excesses);
                    steps.push(column(&format!("{}_risk", rule.key()), excesses));
                    reserves
                }
            };
            columns.push(ContractColumn {
                alternative: figures.statement.amount("alternative_reserve"),
                ..column(rule.key(), reserves)
            });
        }
        Ok([columns, steps].concat())
    }
}
