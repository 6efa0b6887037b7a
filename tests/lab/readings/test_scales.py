"""Wear per interval and the log scale, against files that were converted by hand."""

import io

import numpy as np
import pandas as pd
import pytest

import gdt

pytestmark = pytest.mark.filterwarnings("ignore::gdt.ReadingsWarning")
TIMES = [100, 200, 400, 500, 800, 900]
WEAR = gdt.GammaProcess(alpha=0.05, gamma=-7).sample_paths(TIMES, units=5, seed=1)


def read(table, **options):
    return gdt.read_readings(io.StringIO(table.replace("/", "\n")), **options)


def across(paths, times=TIMES):
    return pd.DataFrame({"hours": times} | {f"U{i}": path for i, path in enumerate(paths)})


def test_amounts_are_noticed_without_a_heading_and_added_up():
    amounts = across(np.diff(WEAR, prepend=0))
    with pytest.raises(ValueError, match="go up and down like.*increments=True"):
        gdt.read_readings(amounts, noise="auto")
    found = gdt.read_readings(amounts, increments=True)
    np.testing.assert_allclose([wear[1:] for *_, wear in found.paths()], WEAR)


@pytest.mark.parametrize("seed", range(10))
def test_noisy_totals_are_not_taken_for_amounts(seed):
    noisy = np.abs(WEAR + np.random.default_rng(seed).normal(0, 0.15, WEAR.shape))
    assert gdt.read_readings(across(noisy), start=0, noise="auto").noise == "estimate"


@pytest.mark.parametrize(("sign", "options"), [("", {"direction": "falling"}), ("-", {})])
def test_losses_count_down_from_a_start(sign, options):
    table = "h,A,B/0,0,0/1,~2,~1/2,~1,~4".replace("~", sign)
    found = read(table, increments=True, start=50, **options)
    assert found.increments.tolist() == [2, 1, 1, 4] and found.threshold(40) == 10


@pytest.mark.parametrize(
    ("table", "says"),
    [("h,A,B/0,9,0/1,2,1/2,1,4", "No interval ends"), ("h,A,B/1,<2,1/2,1,4", "A limit cannot")],
)
def test_amounts_that_cannot_be_added(table, says):
    with pytest.raises(ValueError, match=says):
        read(table, increments=True)


def test_a_missed_amount_is_pointed_out():
    with pytest.warns(gdt.ReadingsWarning, match="cover both intervals"):
        read("h,A,B/1,2,1/2,,4/3,3,2", increments=True)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_log_scale_is_that_of_the_logarithms(sign):
    starts = np.array([[80], [90], [100], [110], [125]])
    levels = starts * np.exp(sign * np.insert(WEAR, 0, 0, axis=1))
    found = gdt.read_readings(across(levels, [0, *TIMES]), scale="log")
    np.testing.assert_allclose(found.increments, np.diff(WEAR, prepend=0).ravel())
    assert found.threshold(f"{100 * 2.0**sign}%") == pytest.approx(np.log(2))


@pytest.mark.parametrize("options", [{"noise": "estimate"}, {"layout": "destructive"}])
def test_repeats_and_broken_units_on_the_log_scale(options):
    times = np.repeat([0, 2, 4, 8], 3)
    logs = 4.6 - 0.1 * times + np.random.default_rng(0).normal(0, 0.02, times.size)
    table = pd.DataFrame({"unit": "A", "weeks": times})
    table = table[["weeks"]] if "layout" in options else table
    ours = gdt.read_readings(table.assign(y=np.exp(logs)), scale="log", **options).sample
    theirs = gdt.read_readings(table.assign(y=logs), **options).sample
    shift = ours.start - theirs.start  # each is only a first guess
    np.testing.assert_allclose(ours.increments - shift, theirs.increments)
    np.testing.assert_allclose(ours.unaged - shift, theirs.unaged, atol=1e-12)
    assert ours.marks.scatter == pytest.approx(theirs.marks.scatter)


def test_a_tie_on_the_log_scale_is_less_than_one_step():
    found = read("h,A,B/0,100,100/1,71,77/2,50,62/3,50,41", scale="log")
    assert gdt.fit(found, warn=False).censored == 1 and found.resolution == 1 / 50


def test_a_loss_has_no_logarithm():
    with pytest.raises(ValueError, match="no logarithm: unit A at time 0.*what is left"):
        read("h,A,B/0,0,0/1,2,1/2,3,4", scale="log")
