"""What `optimal_plan` refuses, warns of and shows."""

import subprocess
import sys

import pytest

import gdt

LED = gdt.GammaProcess(alpha=0.065, gamma=-0.77)
PRICES = {"unit": 30, "inspection": 2, "time": 3, "budget": 1000}


def plan(prices=None, process=LED, criterion=None, **options):
    costs = gdt.Costs(**PRICES | (prices or {}))
    criterion = criterion or gdt.DOptimality()
    return gdt.optimal_plan(process, criterion, costs, **{"min_interval": 5} | options)


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ({"prices": {"budget": 46}}, "costs 47.*raise budget"),
        ({"prices": {"time": 0}}, "max_duration"),
        ({"prices": {"unit": 0, "inspection": 0}}, "max_units"),
        ({"prices": {"budget": 1e30}}, "lower budget"),
        ({"prices": {"budget": float("inf")}}, "budget is inf"),
        ({"prices": {"unit": -1}}, "unit cost is -1"),
        ({"min_interval": 0}, "min_interval is 0"),
        ({"min_interval": float("nan")}, "min_interval is nan"),
        ({"max_duration": 4}, "raise max_duration"),
        ({"max_units": 0}, "max_units is 0"),
        ({"schedule": "weekly"}, "'periodic' or 'aperiodic'"),
        ({"integer": "no"}, "True or False"),
        ({"criterion": "D"}, "gdt.DOptimality"),
        ({"process": 3}, "gdt.GammaProcess"),
        ({"resolution": -1}, "resolution is -1"),
    ],
)
def test_a_bad_problem_names_the_input_to_change(arguments, remedy):
    with pytest.raises(ValueError, match=remedy):
        plan(**arguments)


@pytest.mark.parametrize("schedule", ["periodic", "aperiodic"])
@pytest.mark.parametrize("integer", [False, True])
class TestEdges:
    def test_a_budget_for_one_observation(self, schedule, integer):
        prices = {"unit": 0.1, "inspection": 0.2, "time": 0.14, "budget": 1}
        with pytest.warns(gdt.DesignWarning, match="single observation"):
            found = plan(prices, schedule=schedule, integer=integer)
        assert found.case == (None if integer else 8)
        assert found.design.times == pytest.approx([5])

    def test_limits_bound_a_test_that_costs_nothing(self, schedule, integer):
        free = {"unit": 0, "inspection": 0, "time": 0}
        found = plan(free, schedule=schedule, integer=integer, max_units=7, max_duration=100)
        design = found.design
        assert (design.units, design.inspections, design.duration) == pytest.approx((7, 20, 100))
        assert found.cost == 0

    def test_free_units_are_inspected_once(self, schedule, integer):
        assert plan({"unit": 0}, schedule=schedule, integer=integer).design.inspections == 1


def test_only_a_limit_that_binds_takes_the_case_away():
    assert plan(max_units=100).design == plan().design
    assert plan(max_units=100).case == 3
    limited = plan(max_units=4)
    assert (limited.design.units, limited.case, limited.numerical) == (4, None, True)


def test_a_plan_shows_itself():
    found = plan(integer=True)
    assert f"units        {found.design.units}\n" in repr(found)
    assert "exact search" in found._repr_html_()


def test_planning_loads_no_table_or_plot_library():
    code = "import sys, gdt; gdt.optimal_plan; print({'pandas', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


@pytest.mark.parametrize("resolution", [None, 1e-200])
def test_rounding_error_never_passes_the_deadline(resolution):
    options = {"min_interval": 0.1, "max_duration": 0.3, "resolution": resolution}
    design = plan(integer=True, **options).design
    assert (design.inspections, design.duration) == (3, 0.3)
