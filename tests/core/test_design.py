import pytest

from gdt import Costs, Design


def test_listed_times_come_back_exactly():
    times = [0.1, 0.3, 0.7, 1000.0]
    design = Design.from_times(units=6, times=times)
    assert (design.times.tolist(), design.inspections, design.duration) == (times, 4, 1000)


def test_periodic_times():
    design = Design.periodic(units=2, inspections=4, duration=10)
    assert design.intervals.tolist() == [2.5] * 4
    assert "4 × 2.5" in str(design)


def test_fractional_inspections_have_a_cost_but_no_times():
    design = Design.aperiodic(units=2.5, inspections=3.5, duration=100, min_interval=4)
    assert design.blocks == ((2.5, 4), (1, 90))
    items = Costs(unit=10, inspection=2, time=1).by_item(design)
    assert items == {"units": 25, "inspections": 17.5, "time": 100}
    with pytest.raises(ValueError, match="integer=True"):
        _ = design.times


@pytest.mark.parametrize("times", [[], [0, 1], [2, 1], [1, 1], [1, float("nan")], ["soon"], 5])
def test_bad_times(times):
    with pytest.raises(ValueError, match="^times"):
        Design.from_times(units=1, times=times)


def test_intervals_that_do_not_fit():
    with pytest.raises(ValueError, match="raise duration"):
        Design.aperiodic(units=1, inspections=3, duration=14, min_interval=5)
