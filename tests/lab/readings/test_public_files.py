"""Other people's files, as they saved them, against the results recorded beside them."""

import pytest

import gdt

pytestmark = pytest.mark.filterwarnings("ignore::gdt.ReadingsWarning")


@pytest.mark.parametrize(
    ("name", "options", "alpha", "gamma"),
    [
        # The file holds loss from 100, so an intensity of 90 at the start is a loss of 10.
        ("LED-data.xlsx", {"select": "1-12", "start": 10}, 0.02817888, -2.072532),
        ("gaaslasers_data.txt", {}, 0.0287535, -6.196195),
        ("RP2017_crack-growth.csv", {}, 20.09201, -0.978166),
        ("RP2017_crack-growth.csv", {"start": 0}, 20.09201, -0.978166),
    ],
)
def test_fits(shared_data, name, options, alpha, gamma):
    fit = gdt.fit(gdt.read_readings(shared_data / name, **options), warn=False)
    assert fit.process.parameters == pytest.approx((alpha, gamma), rel=2e-6)


@pytest.mark.parametrize(
    "columns", [{}, {"unit_column": "unidade", "time_column": "hora", "value_column": "degradacao"}]
)
def test_the_typing_slip_in_the_lasers(shared_data, columns):
    with pytest.raises(ValueError, match="1 reversal: unit 12 at time 3000"):
        gdt.read_readings(shared_data / "lasers.txt", **columns)


def test_the_resistors_temperatures_are_kept_apart(shared_data):
    path = shared_data / "Resistor.csv"
    with pytest.raises(ValueError, match=r'"DegreesC".*\(83, 133, 173\)'):
        gdt.read_readings(path, start=0)
    cool = gdt.read_readings(path, start=0, where={"DegreesC": 83})
    assert gdt.fit(cool, warn=False).increments == 40
    with pytest.raises(ValueError, match="1 reversal: unit R26"):
        gdt.read_readings(path, start=0, where={"DegreesC": 173})


def test_the_batteries_reversals_are_listed(shared_data):
    path = shared_data / "Lithium-ion batteries.csv"
    with pytest.raises(ValueError, match='(?s)5 reversals.*reversals="drop"') as refusal:
        gdt.read_readings(path)
    assert str(refusal.value).count(" at time ") == 5
    assert gdt.fit(gdt.read_readings(path, reversals="drop"), warn=False).censored == 1


@pytest.mark.parametrize(
    ("name", "options", "units", "increments", "levels"),
    [
        ("DeviceB.csv", {"stress": "DegreesC"}, 34, 536, [3]),
        ("MetalWear.csv", {"stress": "Weight", "start": 0}, 12, 96, [3]),
        ("LED-Asubset.csv", {"stress": [2, "Current (mA)"], "start": "first"}, 150, 1350, [5, 2]),
        ("Resistor.csv", {"stress": "DegreesC", "start": 0}, 29, 116, [3]),
    ],
)
def test_accelerated_files_are_read_whole(shared_data, name, options, units, increments, levels):
    with pytest.raises(ValueError, match="if it is a stress, give stress="):
        gdt.read_readings(shared_data / name)
    found = gdt.read_readings(shared_data / name, noise="auto", **options)
    assert (len(found.labels), found.increments.size) == (units, increments)
    assert [len(each["levels"]) for each in found.to_dict()["stress"]] == levels


@pytest.mark.parametrize("options", [{"stress": "DegreesC"}, {"pool": True}])
def test_the_adhesive_bonds(shared_data, options):
    path = shared_data / "AdhesiveBondB.csv"
    with pytest.raises(ValueError, match='; give layout="destructive"'):
        gdt.read_readings(path, **options)
    found = gdt.read_readings(path, layout="destructive", **options)
    assert (found.unaged.size, found.increments.size, found.direction) == (8, 80, "falling")
    assert not found.start_known and found.start[0] == pytest.approx(86.075)
    assert found.sample.marks.side.sum() == -6


def test_the_logged_battery_is_one_unit(shared_data):
    path, options = shared_data / "B47_discharge_soh.csv", {"time_column": "cycle"}
    with pytest.raises(ValueError, match='logger.*value_column="capacity"'):
        gdt.read_readings(path, **options)
    options |= {"value_column": "capacity", "start": "first", "noise": "estimate"}
    with pytest.warns(gdt.ReadingsWarning, match='missing="0"'):
        found = gdt.read_readings(path, **options)
    assert (len(found.labels), found.sample.marks.repeats.tolist()) == (1, [1] * 72)
    assert gdt.read_readings(path, missing="0", **options).increments.size == 68
    with pytest.raises(ValueError, match="not different units"):
        gdt.read_readings(path, layout="destructive", **options)
