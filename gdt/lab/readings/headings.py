"""What a column's name says about its part in the table."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

_TIME = """time times hr hrs hour hours khours day days week weeks month months year years
    minute minutes seconds cycle cycles kilocycles megacycles age elapsed date datetime timestamp
    zeit stunden datum temps heures tiempo tempo hora horas время 时间 時間 timepoint timepoints"""
_USAGE = """kcycles mcycles duration exposure readpoint mileage miles km kilometres kilometers
    odometer distance revolutions revs operations passes dose"""
_UNIT = """unit units id item specimen sample device serial sn part subject path cell led laser dut
    component coupon name label einheit probe unite unidad unidade amostra muestra prufling
    board module lamp bearing battery tyre tire article"""
_VALUE = """y value values reading readings measurement measure measured degradation wear loss
    increase decrease change drift level response result intensity output length depth capacity
    resistance wert messwert valeur valor degradacao degradacion"""
_GROUP = """temp temperature temperatur temperatura degrees deg celsius kelvin stress voltage volts
    current humidity rh load pressure group batch lot condition treatment chamber supplier oven"""
_SUMMARY = """total totals sum mean average avg median sd std stdev stddev min max minimum maximum
    count variance subtotal deviation dev mittelwert moyenne promedio
    limit spec threshold target nominal usl lsl interval"""
_WITH_SUMMARY = "grand st standard of all upper lower failure"


@lru_cache(maxsize=64)
def _words(name: str) -> frozenset[str]:
    """Split "Time_h", "timeH" and "Time (h)" alike, without case or accents."""
    name = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return frozenset(re.findall(r"[^\W\d_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", name).casefold()))


def _mentions(name: str, vocabulary: str) -> bool:
    return not _words(name).isdisjoint(vocabulary.split())


def _only(name: str, vocabulary: str, fillers: str) -> bool:
    return _mentions(name, vocabulary) and _words(name) <= set(f"{vocabulary} {fillers}".split())


def _any_of(vocabulary: str) -> Callable[[str], bool]:
    return partial(_mentions, vocabulary=vocabulary)


is_unit = _any_of(_UNIT)
is_value = _any_of(_VALUE)
is_remark = _any_of("note notes comment comments remark remarks")
# It numbers the readings at one time, which need not be of the same units.
is_replicate = _any_of("rep replicate replication repeat repetition trial")
# It says where units come from, which is no stress even as a number.
is_batch = _any_of("batch lot")
# A unit that is kept for comparison, and not under stress.
is_control = _any_of("control ctrl reference ref blank unstressed unaged")
# It says where on a part a reading was taken. Each place wears as a unit of its own.
is_place = _any_of("position pos location loc site spot station point cml tml")
is_surely_limit = _any_of("limit spec threshold lsl usl allowable retire retirement mawt")


def is_time(name: str) -> bool:
    """Say whether this names a column of times.

    Examples
    --------
    >>> is_time("Thousands of Hours"), is_time("T1"), is_time("T (°C)"), is_time("Cell H")
    (True, False, False, False)
    """
    if re.search(r"\d$|°|℃", name):
        return False
    # A lone letter counts only when it is the whole name, or a unit in brackets.
    lone = _words(name) <= {"t", "h", "s", "d"} or bool(re.search(r"[(\[]h[)\]]", name.lower()))
    return _mentions(name, f"t h {_TIME}" if lone else _TIME)


def which_are_times(names: Sequence[str]) -> list[bool]:
    """Say which columns are named as times. Among lettered units, H and T are not.

    Examples
    --------
    >>> which_are_times(["T", "A", "C", "E", "H"])
    [True, False, False, False, False]
    """
    letters = [name for name in names if len(name) == 1 and name.isupper()]
    units = set(letters[1:]) if len(letters) > 3 else set()
    return [name not in units and is_time(name) for name in names]


def is_usage(name: str) -> bool:
    """Say whether this names a measure of use, which stands for time where none is given."""
    return _mentions(name, _USAGE) and not re.search(r"\d$", name) and not is_value(name)


def is_unit_heading(name: str) -> bool:
    """Say whether this is a heading like "Unit ID", and not one unit's name like "Unit 3"."""
    words = _words(name)
    plain = is_unit(name) and not re.search(r"\d", name) and min(map(len, words)) > 1
    return plain or name.casefold() == "s/n"


def is_only_unit(name: str) -> bool:
    """Say whether this can only head units' names, as "Cell no." can and "Cell voltage" cannot."""
    return _only(name, _UNIT, "no nr num number code test broken") and is_unit_heading(name)


def is_measure(name: str) -> bool:
    """Say whether this names a size or a strength, and nothing that could stand for time."""
    sizes = "crack mm um μm micron microns inch inches thickness width diameter strength"
    sizes += " assay potency purity conc lumen lumens flux"
    return _mentions(name, f"{_VALUE} {sizes}") and not _mentions(name, f"{_TIME} {_USAGE}")


def is_group(name: str) -> bool:
    """Say whether this names a test condition, such as a temperature."""
    return _mentions(name, _GROUP) or "°" in name


def is_limit(name: str) -> bool:
    """Say whether this could name a limit of failure, as "Spec limit" and "Tmin" could."""
    bound = _mentions(name, "min max minimum maximum tmin tmax required")
    return (bound or is_surely_limit(name)) and not is_group(name)


def is_per_interval(name: str) -> bool:
    """Say whether this names the change in one interval.

    Examples
    --------
    >>> [is_per_interval(name) for name in ("wear_increment", "Loss since last", "Delta R")]
    [True, True, False]
    """
    per = _mentions(name, "per each") and _mentions(name, "interval period step inspection")
    since = _mentions(name, "since from") and _mentions(name, "last previous prior")
    total = _mentions(name, "cumulative total")
    return (per or since or _mentions(name, "increment increments incremental")) and not total


def is_censoring(name: str) -> bool:
    """Say whether this speaks of censoring."""
    return any(word == "cens" or "censor" in word for word in _words(name))


def other_temperature_scale(name: str) -> str | None:
    """Return the scale of a temperature that is not in °C.

    Examples
    --------
    >>> [other_temperature_scale(name) for name in ("T (K)", "DegreesF", "Force F", "Temp")]
    ['kelvin', 'Fahrenheit', None, None]
    """
    name = unicodedata.normalize("NFKC", name.replace("º", "°"))  # ℉ is one character
    thermal = (
        name.strip() in ("K", "F")
        or "°" in name
        or _mentions(name, "t temp temperature temperatur deg degrees oven")
    )
    for scale in ("kelvin", "Fahrenheit"):
        letter = scale[0].lower()
        marked = re.search(rf"[(\[]{letter}[)\]]", name.lower()) or (
            thermal and _mentions(name, letter)
        )
        if marked or _mentions(name, f"{scale.lower()} deg{letter} temp{letter}"):
            return scale
    return None


def is_summary(name: str) -> bool:
    """Say whether this names a mean, total or limit, which is not a unit."""
    bare = re.sub(r"[(\[].*", "", name)
    numbered = re.search(r"\d", bare) or re.search(r"[(\[]\d+[)\]]", name)
    return _only(bare, _SUMMARY, _WITH_SUMMARY) and not numbered


def temperature_in(name: str) -> str | None:
    """Return the temperature in a unit's name like "85C-3", if there is one."""
    match = re.search(r"(?<![\d.])(\d{2,3}) ?(?:°|℃|deg|c(?![a-z]))", name.casefold())
    return match[1] if match else None


def is_condition(name: str) -> bool:
    """Say whether this heads a test condition like "Temp (°C)", not a unit like "Lot 2"."""
    bare = re.sub(r"[(\[].*", "", name)
    lettered = re.search(r"[ _-][A-Za-z]\s*$", bare) and not re.search(r"[ _][CKV]\s*$", bare)
    return is_group(name) and not re.search(r"\d", bare) and not lettered


def is_level(name: str) -> bool:
    """Say whether this heads a condition whose numbers are amounts, and not names."""
    return is_condition(name) and not (is_unit(name) or _mentions(name, "group batch lot"))


def is_time_zero(name: str) -> bool:
    """Say whether this, among times, can only mean time 0."""
    return _only(name, "initial baseline before new received pre", "as test value reading")


def is_start(name: str) -> bool:
    """Say whether this stands for time 0, without being a plain number."""
    return _mentions(name, "initial start baseline before new") or bool(re.search(r"\b0\b", name))


def counts_repeats(name: str) -> bool:
    """Say whether this numbers replicates, and does not hold their readings."""
    return is_replicate(name) and not is_value(name)
