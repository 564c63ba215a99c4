"""The inputs of a valuation, with every default already filled in. A limit of none is infinite."""

from dataclasses import dataclass
from datetime import date

from tables import AgeTable, Steps

# A start age that nobody reaches.
NEVER = 1000


@dataclass(frozen=True)
class Fund:
    mix: dict[str, float]
    expense: float
    revenue_share: float
    expected_revenue_share: float


@dataclass(frozen=True)
class FixedAccount:
    guaranteed_rate: float
    declared_rate: float
    renewal_spread: float | None


@dataclass(frozen=True)
class Mortality:
    table: AgeTable
    improvement: AgeTable | None
    multiple: float
    multiples: dict[str, dict[str, Steps]]  # by contract type, then by sex


@dataclass(frozen=True)
class LapseFormula:
    upper: float
    lower: float
    slope: float
    trigger: float


@dataclass(frozen=True)
class LapseTable:
    moneyness: list[float]
    in_charge_period: list[float]
    first_year_after: list[float]
    later: list[float]
    interpolate: bool


@dataclass(frozen=True)
class StartSpread:
    shares: dict[int, float]  # by start age, for one tax status
    past_ages: str


@dataclass(frozen=True)
class Assumptions:
    mortality: Mortality
    annuity_table: AgeTable | None
    lapse: Steps
    dynamic_lapse: LapseFormula | LapseTable | None
    lapse_while_withdrawing: float
    partial_withdrawal: Steps
    utilization: Steps
    excess_withdrawal: float
    withdrawal_start_age: int
    withdrawal_start: StartSpread | None
    income_election: float
    expense_per_contract: float
    expense_inflation: float
    expense_on_account: float


@dataclass(frozen=True)
class Bonus:
    rate: float
    years: int
    restarts_to_age: int = 0


@dataclass(frozen=True)
class LateFloor:
    multiple: float
    years: int = 0
    age: int = 0


@dataclass(frozen=True)
class Rider:
    """Terms of any kind of rider; those of the other kinds are zero or empty."""

    kind: str
    fee: Steps
    fee_on: str
    fee_months: int
    rollup: float
    rollup_years: float
    rollup_cap: float | None
    ratchet: bool | str
    stacked: bool
    bonus: Bonus | None
    growth_stops_at_age: float
    withdrawals: str
    withdrawal_limit: float
    reduces_on_anniversary: bool
    # Death
    ends_with_account: bool
    premium_floor: bool
    earnings_share: float
    earnings_cap: float | None
    # Accumulation and income
    due_months: int | None  # the term or the wait; None for "maturity"
    renews: bool
    payout_rates: Steps
    payout_interest: float | None
    certain_years: int
    last_exercise_age: float
    # Withdrawal
    lifetime: bool
    withdrawal_rates: Steps
    withdrawal_months: int
    withdrawals_reduce_base: bool
    pays_when_empty: bool
    late_floor: LateFloor | None
    # Payout
    assumed_rate: float
    valuation_rate: float


@dataclass(frozen=True)
class Product:
    """A product's terms as they apply to one contract."""

    name: str
    me_charge: Steps
    me_months: int
    contract_fee: Steps
    contract_fee_waived_from: float
    premium_years: float
    target_weights: dict[str, float] | None
    rebalance_months: int | None
    surrender_charges: list[float]
    surrender_charge_on: str
    free_withdrawal: float
    death_benefit: Rider | None
    living_benefit: Rider | None
    assumptions: Assumptions


@dataclass(frozen=True)
class Life:
    sex: str
    issue_age: int


@dataclass
class Amounts:
    """What a rider keeps track of. A contract holds the opening values, which are copied."""

    base: float
    rollup_base: float
    rollup_cap: float
    bonus_base: float
    bonus_end_year: int
    highest_quarter: float
    withdrawal_base: float
    balance: float
    late_floor: float
    premium_floor: float  # 0 without the term


@dataclass(frozen=True)
class Contract:
    """Durations are months from issue."""

    contract_id: str
    product: Product
    segment: str
    lives: list[Life]
    months_since_issue: int
    maturity_duration: int | None  # None for life
    due_duration: int  # the living benefit's term or wait
    count: float
    premium: float
    past_premiums: dict[int, float]  # by months after the issue month
    cash_value: float | None  # the company's own
    annual_premium: float
    payment: float | None
    funds: dict[str, float]
    death_amounts: Amounts
    living_amounts: Amounts
    withdrawal_start_age: int
    has_own_start_age: bool
    premiums: dict[int, float]  # by duration
    withdrawals: dict[int, float]  # by duration

    @property
    def issue_age(self) -> int:
        return self.lives[0].issue_age

    @property
    def present_age(self) -> int:
        """The attained age in month 1."""
        return self.issue_age + self.months_since_issue // 12


@dataclass(frozen=True)
class Treaty:
    kind: str
    share: float
    products: list[str]
    benefits: list[str]
    premium_on_account: float
    premium_of_fees: float
    annual_claim_cap: float


@dataclass(frozen=True)
class Hedge:
    """Terms of any kind of hedge; those of the other kinds are not used."""

    kind: str
    notional: float
    expiry: int  # a projection month
    segment: str
    index: str = ""
    dividend_yield: float = 0.0
    rate: str = "ust_1y"
    strike: float = 0.0
    volatility: float | None = None
    market_value: float = 0.0
    fixed_rate: float = 0.0
    spread: float = 0.0
    current_rate: float | None = None


# Series name to its values, indexed by month from 0.
Scenario = dict[str, list[float]]


@dataclass(frozen=True)
class Case:
    valuation_date: date
    rules: list[str]
    months: int
    tax_rate: float
    earned_spread: float
    funds: dict[str, Fund | FixedAccount]
    contracts: list[Contract]
    treaties: list[Treaty]
    hedges: list[Hedge]
    scenarios: dict[int, Scenario]
