"""The ledger holds, and its guard bites."""

import csv
from dataclasses import replace
from decimal import Decimal

import pytest

import gdt
from gdt import criteria, theorems
from gdt.lifetime import Lifetime
from gdt.paper import examples, led_readings, ledger
from gdt.paper.evidence import Evidence, mirrored
from gdt.paper.files import data_file
from gdt.paper.ledger import LedgerError
from gdt.paper.published import (
    ERRATUM,
    MATCHES,
    MISPRINTED_INPUT,
    NOT_DETERMINABLE,
    ROUNDING,
    TRANSPOSED,
    read_published,
)
from gdt.theorems import periodic

P_VALUE = "ex2.anderson-darling"


@pytest.fixture(scope="module")
def entries():
    return read_published()


@pytest.fixture(scope="module")
def evidence():
    return Evidence.gather()


@pytest.fixture
def no_readings(monkeypatch):
    monkeypatch.setattr(led_readings, "find", lambda: None)


def edited(entries, key, **changes):
    return {**entries, key: replace(entries[key], **changes)}


def test_every_verdict_is_as_recorded(entries, evidence):
    result = ledger.checked(entries, evidence)
    assert sum(result.tally.values()) == result.total == len(entries)
    assert sum(map(len, result.errata.values())) == result.counts[ERRATUM]
    assert result.agreeing == result.total - result.counts[ERRATUM] - 1
    assert str(result).startswith(f"{len(result.errata)} slips")
    assert str(result.tally[TRANSPOSED]) in str(result)


def test_counts_keeps_the_five_heads_that_released_notebooks_look_up(entries, evidence):
    result = ledger.checked(entries, evidence)
    assert list(result.counts) == [MATCHES, "off by one", ROUNDING, ERRATUM, NOT_DETERMINABLE]
    assert sum(result.counts.values()) == result.total
    assert len(result.errata["transposed"]) == result.tally[TRANSPOSED]


@pytest.mark.parametrize("key", ["s3.resistor.index", "t5.V.g-3.a+1"])
def test_a_right_value_may_not_be_called_an_erratum(entries, evidence, key):
    blamed = edited(entries, key, verdict=ERRATUM, right=entries[key].ours)
    with pytest.raises(LedgerError, match="was 'erratum', is now"):
        ledger.checked(blamed, evidence)


@pytest.mark.parametrize("scale", [0.0624, 0.0626])
def test_only_the_scripts_scale_clears_the_resistors_index(
    entries, monkeypatch, no_readings, scale
):
    assert entries["s3.resistor.index"].verdict == MISPRINTED_INPUT
    monkeypatch.setattr(examples, "SCRIPT_RESISTOR_SCALE", scale)
    assert ledger.verdicts(entries, Evidence.gather())["s3.resistor.index"] == ledger.UNEXPLAINED


@pytest.mark.parametrize(
    ("key", "right"), [("t3.V.original.phi", "1.183e3"), ("sens.least", "94.84")]
)
def test_a_wrong_correction_fails(entries, evidence, key, right):
    with pytest.raises(LedgerError, match="its right value was"):
        ledger.checked(edited(entries, key, right=right), evidence)


def test_example_2_and_its_tables_match_but_for_the_slips_and_four_cells(entries, evidence):
    keys = [key for key in entries if key.startswith(("ex2", "sens", "t3", "t4", "t5"))]
    keys = [key for key in keys if entries[key].verdict not in (ERRATUM, NOT_DETERMINABLE)]
    missed = [key for key in keys if not entries[key].matches(evidence.results[mirrored(key)])]
    assert missed == ["t4.V.g-1.a+3", "t4.V.g+1.a-1", "t4.V.g+2.a+0", "t4.V.g+3.a+0"]
    assert {entries[key].verdict for key in keys} == {MATCHES, TRANSPOSED}


def test_the_scripts_interval_gives_the_efficiencies_of_the_text(entries, evidence):
    assert list(evidence.stretched.values()) == pytest.approx([0.135, 0.570, 0.535], abs=5e-4)
    other = replace(evidence, stretched={**evidence.stretched, "A": 0.56})
    assert ledger.verdicts(entries, other)["ex2.efficiency.A"] == ledger.UNEXPLAINED


def test_the_old_names_give_what_the_released_report_asserts(entries, evidence):
    for key in ("ex2.variance.alpha", "sens.sd.alpha", "t4.A.a-3"):
        assert entries[key].matches(evidence.inferred_values[key])
        assert not entries[key].matches(evidence.values[key])
    assert evidence.values.keys() == entries.keys()
    assert entries["s3.resistor.index"].matches(evidence.inferred_values["s3.resistor.index"])
    assert entries["t3.A.original.RE"].matches(evidence.inferred_table["t3.A.original.RE"])
    assert evidence.inferred == examples.example_2_inferred().process == examples.INFERRED_PROCESS


def test_without_the_readings_only_the_p_value_is_missing(no_readings):
    result = ledger.checked()
    assert [key for key, value in result.evidence.results.items() if value is None] == [P_VALUE]
    assert result.entries[P_VALUE].verdict == NOT_DETERMINABLE


def test_with_the_readings_the_p_value_is_recomputed_and_guarded(shared_data, monkeypatch):
    monkeypatch.setattr(led_readings, "find", lambda: shared_data / led_readings.AUTHORS)
    result = ledger.checked()
    assert result.evidence.results[P_VALUE] == pytest.approx(0.47, abs=0.02)
    as_if_known = replace(result.evidence, results={**result.evidence.results, P_VALUE: 0.9})
    with pytest.raises(LedgerError, match=P_VALUE):
        ledger.checked(evidence=as_if_known)


@pytest.mark.parametrize(
    ("home", "name", "factor", "caught_at"),
    [
        (criteria, "q", 1.001, "t3.D.I.phi"),
        (Lifetime, "quantile_gradient", 1.0002, "t3.V.II.phi"),
        (periodic, "cost_slope", 1.001, "ex1.root.A"),
        (theorems, "interval_index", 1.001, "s3.resistor.index"),  # touches a slip alone
    ],
)
def test_a_slightly_wrong_formula_fails(no_readings, monkeypatch, home, name, factor, caught_at):
    formula = getattr(home, name)
    monkeypatch.setattr(home, name, lambda *arguments: factor * formula(*arguments))
    with pytest.raises(LedgerError, match=caught_at):
        ledger.checked()


@pytest.mark.parametrize("steps", [-2, -1, 1, 2])
def test_any_changed_printed_number_fails(entries, evidence, steps):
    for key, entry in entries.items():
        if key == P_VALUE or (entry.printed[0] in "<>" and entry.verdict == MATCHES):
            continue  # no calculation pins these three; test_published.py holds them to the paper
        printed = f"{entry.value + steps * (entry.unit or 1):.10g}"
        printed = ">" * entry.printed.startswith(">") + printed
        with pytest.raises(LedgerError, match=key.replace("+", r"\+")):
            ledger.checked(edited(entries, key, printed=printed), evidence)


def test_any_drift_behind_a_known_disagreement_fails(entries, evidence):
    for key, entry in entries.items():
        if entry.verdict not in (MATCHES, NOT_DETERMINABLE):
            values = {**evidence.results, key: evidence.results[key] + 0.11 * entry.unit}
            with pytest.raises(LedgerError):
                ledger.checked(entries, replace(evidence, results=values))


def test_a_changed_file_fails(tmp_path, evidence):
    text = data_file("published.csv").read_text(encoding="utf-8")
    (tmp_path / "p.csv").write_text(text.replace(",53.2,", ",53.3,"), encoding="utf-8")
    with pytest.raises(LedgerError, match="s3.led.interval.*was 'matches', is now 'off by one'"):
        ledger.checked(read_published(tmp_path / "p.csv"), evidence)


def test_calling_a_number_an_erratum_does_not_make_it_one(entries, evidence):
    slips = {entry.erratum for entry in entries.values()}
    for key in ("t2.A.I.T", "t3.D.I.T", "t4.V.g-3.a-2", "t5.V.g+2.a+2", "ex1.root.D"):
        printed = str(Decimal(entries[key].printed.strip("%")) - 5)
        for slip in slips:
            verdicts = ledger.verdicts(
                edited(entries, key, printed=printed, erratum=slip), evidence
            )
            assert verdicts[key] == ledger.UNEXPLAINED


def test_a_case_or_a_count_is_never_off_by_one(entries, evidence):
    for key, printed in (("t2.D.I.case", "6"), ("t3.V.II-integer.m", "21")):
        verdicts = ledger.verdicts(edited(entries, key, printed=printed), evidence)
        assert verdicts[key] == ledger.UNEXPLAINED


def test_rounding_must_explain_all_of_table_2s_efficiencies(entries, evidence):
    assert ledger.verdicts(entries, evidence)["t2.D.I.RE"] == ROUNDING
    mended = edited(entries, "t2.V.II.phi", printed="2.44e-3")
    assert ROUNDING not in ledger.verdicts(mended, evidence).values()


def test_a_missing_line_or_value_fails(entries, evidence):
    with pytest.raises(LedgerError, match="t2.D.I.n"):
        ledger.checked({key: e for key, e in entries.items() if key != "t2.D.I.n"}, evidence)
    for lost in (None, float("nan")):
        with pytest.raises(LedgerError, match="t2.D.I.n"):
            ledger.checked(
                entries, replace(evidence, results={**evidence.results, "t2.D.I.n": lost})
            )


def test_example_2_follows_the_sums_in_the_file(tmp_path, monkeypatch):
    before = examples.example_2().process
    assert before.parameters == pytest.approx((0.02824048, -2.072532), rel=3e-7)
    with data_file("led_sums.csv").open() as file:
        rows = list(csv.reader(file))
    with (tmp_path / "sums.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows[:3])
    monkeypatch.setattr(examples, "data_file", lambda name: tmp_path / "sums.csv")
    assert examples.example_2().process.gamma > before.gamma + 0.5
    assert examples.example_2_in_script().process == gdt.GammaProcess(alpha=0.02825, gamma=-2.0725)
