"""Nets a block's cash flows of its treaties (docs/reinsurance-and-hedges.md)."""

from dataclasses import replace

from case import Treaty
from totals import Block, Totals

CLAIMS = {"death": ["death_claims"], "living": ["withdrawal_claims", "other_claims"]}


def net_of_reinsurance(gross: Block, treaties: list[Treaty], months: int) -> Block:
    net = {key: [replace(month) for month in totals] for key, totals in gross.items()}
    for treaty in treaties:
        covered = [(gross[key], net[key]) for key in gross if key[1] in treaty.products]
        for before, after in covered:
            charge_premiums(treaty, before, after)
            if treaty.kind in ("coinsurance", "modified_coinsurance"):
                for m in range(months + 1):
                    after[m].add(before[m], -treaty.share)
        if treaty.kind == "guarantees":
            recover_claims(treaty, covered, months)
    return net


def modco_reserves(gross: Block, treaties: list[Treaty]) -> dict[str, float]:
    """By model segment."""
    reserves = {segment: 0.0 for segment, _ in gross}
    for treaty in treaties:
        for (segment, product), totals in gross.items():
            if treaty.kind == "modified_coinsurance" and product in treaty.products:
                reserves[segment] += treaty.share * totals[0].cash_value
    return reserves


def charge_premiums(treaty: Treaty, gross: list[Totals], net: list[Totals]) -> None:
    for m in range(1, len(gross)):
        on_account = treaty.premium_on_account / 12 * gross[m - 1].account
        of_fees = treaty.premium_of_fees * gross[m].fees
        net[m].reinsurance_premiums += treaty.share * (on_account + of_fees)


def recover_claims(
    treaty: Treaty, covered: list[tuple[list[Totals], list[Totals]]], months: int
) -> None:
    names = [name for benefit in treaty.benefits for name in CLAIMS[benefit]]
    cap_left = 0.0
    for m in range(1, months + 1):
        if m % 12 == 1:
            cap_left = treaty.annual_claim_cap
        due = treaty.share * sum(getattr(gross[m], name) for gross, _ in covered for name in names)
        share = treaty.share * (cap_left / due if due > cap_left else 1.0)
        cap_left -= min(due, cap_left)
        for gross, net in covered:
            net[m].add(Totals(**{name: getattr(gross[m], name) for name in names}), -share)
