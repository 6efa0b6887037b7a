import pytest

import gdt
from tests import oracles

TRUE = gdt.GammaProcess(alpha=0.028, gamma=-2.07)
LIFE = gdt.VOptimality(threshold=50, p=0.05)
COSTS = gdt.Costs(unit=0.0756, inspection=0.00106, time=1.17e-4)


def test_rows_are_gamma_and_columns_alpha():
    table = gdt.sensitivity_table(
        TRUE, LIFE, COSTS, alpha_sd=0.005, gamma_sd=0.1, steps=[-2, 0, 1], min_interval=5
    )
    mistaken = gdt.GammaProcess(alpha=0.018, gamma=-1.97)
    design = gdt.optimal_plan(mistaken, LIFE, COSTS, min_interval=5).design
    value = oracles.phi(TRUE, LIFE, "aperiodic", 5)
    own = value(design.units, design.inspections, design.duration)
    assert table.loc[1, -2] == pytest.approx(oracles.best_continuous(value, COSTS, 5) / own)


def test_the_power_can_be_a_side():
    curved = TRUE.but(power=0.9)
    table = gdt.sensitivity_table(
        curved, LIFE, COSTS, power_sd=0.3, gamma_sd=0.1, steps=[1], min_interval=5
    )
    best, mistaken = (
        gdt.optimal_plan(process, LIFE, COSTS, min_interval=5)
        for process in (curved, curved.but(gamma=-1.97, power=1.2))
    )
    assert (table.columns.name, table.index.name) == ("gamma error (sd)", "power error (sd)")
    assert table.loc[1, 1] == pytest.approx(best.objective / LIFE.value(curved, mistaken.design))


def test_steps_past_zero_are_refused():
    with pytest.raises(ValueError, match="smaller alpha_sd"):
        gdt.sensitivity_table(TRUE, LIFE, COSTS, alpha_sd=0.01, gamma_sd=0.1, min_interval=5)
