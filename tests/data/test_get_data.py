"""Getting the public files. Every download here is from a server on the loopback address."""

import threading
from dataclasses import replace
from functools import partial
from hashlib import sha256
from http.server import HTTPServer, SimpleHTTPRequestHandler

import numpy as np
import pandas as pd
import public_files
import pytest

import gdt
from gdt.paper import files, led_readings
from gdt.paper.examples import led_sums
from tools import ROOT, get_data

PINNED = dict(files.PUBLIC)
LEDS, WORKBOOK = PINNED[led_readings.AUTHORS], PINNED[led_readings.WORKBOOK]
HOURS = [50, 100, 150, 200, 250]
SIMULATED = (0.5 + np.random.default_rng(0).gamma(2, 2, size=(5, 24))).cumsum(axis=0).round(1)


@pytest.fixture(autouse=True)
def served(tmp_path, monkeypatch):
    """A folder on the loopback server, which stands in for the public address in every test."""
    root = tmp_path / "served"
    root.mkdir()
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=root))
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(files, "HOST", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setattr(files, "PUBLIC", {LEDS.name: LEDS})
    monkeypatch.setattr(files, "downloads", lambda: tmp_path / "downloads")
    yield root
    server.shutdown()
    server.server_close()


def address(served, file):
    path = served / file.repository / file.commit / file.path
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def pin(file, path):
    files.PUBLIC[file.name] = replace(file, sha256=sha256(path.read_bytes()).hexdigest())


@pytest.fixture
def authors_file(served):
    """Simulated losses in the layout of the authors' file, with the checksum pinned to them."""
    path = address(served, LEDS)
    losses = pd.DataFrame([np.zeros(12), *(10 + SIMULATED[:, :12])], columns=range(1, 13))
    rows = losses.assign(time=[0, *HOURS]).melt(
        "time", var_name="no.", value_name="Light Intensity"
    )
    rows.round(1).to_csv(path, index=False)
    pin(LEDS, path)
    return path


@pytest.fixture
def copies(served, tmp_path):
    """A made-up file at each pinned address, and a folder with a copy of each."""
    folder = tmp_path / "copies"
    folder.mkdir()
    for name, file in PINNED.items():
        for path in (address(served, file), folder / name):
            path.write_text(f"in place of {name}")
        pin(file, path)
    return folder


def present():
    return {path.name for path in files.downloads().glob("*")}


def typed(path, drops=SIMULATED[:, :12], across=True):
    frame = pd.DataFrame(90 - drops, index=HOURS, columns=range(1, drops.shape[1] + 1)).round(1)
    (frame if across else frame.T).to_csv(path, index_label="hours" if across else "unit")
    return str(path)


def assert_simulated_readings_are_loaded():
    readings = led_readings.load()
    assert readings.increments.reshape(12, 5).cumsum(axis=1) == pytest.approx(SIMULATED[:, :12].T)
    assert (readings.direction, readings.threshold(fails_at=50)) == ("falling", 40)


def test_without_the_readings_nothing_is_recomputed():
    assert led_readings.load() is None
    assert led_readings.anderson_darling() is None


def test_the_workbook_alone_does_not_pass_for_the_authors_readings(copies):
    assert get_data.main(["--from", str(copies / WORKBOOK.name)]) == 0
    assert present() == {WORKBOOK.name} and led_readings.load() is None


def test_the_download_is_made_once(authors_file):
    assert get_data.main([]) == 0
    assert_simulated_readings_are_loaded()
    authors_file.unlink()
    assert get_data.main([]) == 0


@pytest.mark.parametrize(("content", "complaint"), [(b"other", "checksum"), (None, "HTTP 404")])
def test_a_failed_download_leaves_nothing(served, capsys, content, complaint):
    if content:
        address(served, LEDS).write_bytes(content)
    assert get_data.main([]) == 1
    message = capsys.readouterr().err
    assert complaint in message and "make data FROM=file" in message
    assert not files.downloads().exists()


def test_a_copy_is_verified_too(authors_file, capsys):
    files.PUBLIC[WORKBOOK.name] = WORKBOOK
    assert get_data.main(["--from", str(authors_file)]) == 0
    assert_simulated_readings_are_loaded()
    led_readings.find().write_bytes(b"damaged")
    assert get_data.main([]) == 1
    assert f"data/downloads/{LEDS.name} is not the pinned file" in capsys.readouterr().err
    with pytest.raises(ValueError, match="checksum"):
        led_readings.load()


@pytest.mark.parametrize("across", [True, False])
def test_a_typed_table(tmp_path, across):
    assert get_data.main(["--from", typed(tmp_path / "Thesis.CSV", across=across)]) == 0
    assert_simulated_readings_are_loaded()


def test_a_typed_table_is_not_overwritten(tmp_path, capsys):
    assert get_data.main(["--from", typed(tmp_path / "one.csv")]) == 0
    assert get_data.main(["--from", str(led_readings.find())]) == 0
    assert get_data.main(["--from", typed(tmp_path / "two.csv", SIMULATED[:, 12:])]) == 1
    assert "remove it first" in capsys.readouterr().err
    assert_simulated_readings_are_loaded()


def test_wrong_files_are_refused(tmp_path, capsys):
    tied = SIMULATED[:, :12].copy()
    tied[2, 6] = tied[1, 6]
    for source, complaint in [
        (str(tmp_path / "absent.csv"), "is not a file"),
        (typed(tmp_path / "short.csv", SIMULATED[:, :11]), "12 LEDs"),
        (typed(tmp_path / "tied.csv", tied), "unit 7 has no drop at 150"),
    ]:
        assert get_data.main(["--from", source]) == 1
        assert complaint in capsys.readouterr().err
    assert led_readings.find() is None


def test_every_file_is_fetched_from_its_own_address(copies):
    assert get_data.main([]) == 0
    for name in PINNED:
        assert files.fetched(name).read_text() == f"in place of {name}"


def test_the_chapters_files_alone(copies, monkeypatch):
    names = {file.name for file in files.FOR_CHAPTERS}
    monkeypatch.setattr(files, "FOR_CHAPTERS", [files.PUBLIC[name] for name in names])
    assert get_data.main(["--chapters"]) == 0
    assert present() == names < set(PINNED)


def test_failed_downloads_do_not_lose_the_others(copies, served, capsys):
    address(served, LEDS).unlink()
    address(served, PINNED["Resistor.csv"]).write_text("changed")
    assert get_data.main([]) == 1
    assert present() == set(PINNED) - {LEDS.name, "Resistor.csv"}
    assert f"Still absent: {LEDS.name}, Resistor.csv." in capsys.readouterr().out


def test_a_folder_gives_its_sound_copies_and_nothing_else(copies, capsys):
    (copies / "notes.csv").write_text("not ours")
    (copies / "DeviceB.csv").unlink()
    (copies / "Resistor.csv").write_text("changed")
    assert get_data.main(["--from", str(copies)]) == 1
    assert "Resistor.csv has the wrong checksum" in capsys.readouterr().err
    assert present() == set(PINNED) - {"DeviceB.csv", "Resistor.csv"}
    (copies / "Resistor.csv").unlink()
    assert get_data.main(["--from", str(copies)]) == 0


def test_a_folder_without_any_is_refused(served, capsys):
    assert get_data.main(["--from", str(served)]) == 1
    assert "holds none" in capsys.readouterr().err


def test_a_renamed_copy_is_known_by_its_checksum(copies):
    renamed = (copies / "Resistor.csv").rename(copies / "Resistor (1).csv")
    assert get_data.main(["--from", str(renamed)]) == 0
    assert present() == {"Resistor.csv"}


def test_the_tests_find_a_file_in_either_folder(copies, tmp_path, monkeypatch):
    monkeypatch.setattr(public_files, "SHARED", tmp_path / "shared")
    assert public_files.find("lasers.txt") is None
    assert get_data.main([]) == 0
    assert public_files.find("lasers.txt") == files.downloads() / "lasers.txt"
    (tmp_path / "shared").mkdir()
    beside = copies.rename(tmp_path / "shared" / "data")
    assert public_files.find("lasers.txt") == beside / "lasers.txt"
    with pytest.raises(ValueError, match="Pin other.csv"):
        public_files.find("other.csv")


def test_each_file_has_its_provenance():
    readme = (ROOT / "data" / "README.md").read_text(encoding="utf-8")
    for file in PINNED.values():
        assert f"`{file.name}` | {file.repository}, `{file.commit[:7]}`" in readme


@pytest.fixture(scope="module", params=PINNED)
def real(request, shared_data):
    """Module-wide, so that it looks before `served` has moved the folder of downloads."""
    return shared_data / request.param


@pytest.fixture(scope="module")
def real_leds(shared_data):
    return shared_data / LEDS.name


@pytest.fixture(scope="module")
def real_workbook(shared_data):
    return shared_data / WORKBOOK.name


def test_the_real_files_have_the_pinned_checksums(real):
    assert PINNED[real.name].matches(real)


def test_the_workbook_differs_in_one_reading(real_leds, real_workbook):
    files.PUBLIC[WORKBOOK.name] = WORKBOOK
    ours, other = (led_readings.read(path) for path in (real_leds, real_workbook))
    paths = [sorted(x.increments.reshape(12, 5).cumsum(axis=1).tolist()) for x in (ours, other)]
    assert np.sum(~np.isclose(*paths)) == 1
    sums, shipped = gdt.IntervalSums.from_readings(other), led_sums(workbook=True)
    assert sums.total == pytest.approx(shipped.total, abs=1e-9)
    assert sums.log_total == pytest.approx(shipped.log_total, abs=1e-9)


def test_the_real_readings_give_the_shipped_sums(real_leds, served):
    address(served, LEDS).write_bytes(real_leds.read_bytes())
    assert get_data.main([]) == 0
    readings = led_readings.load()
    sums = gdt.IntervalSums.from_readings(readings)
    assert sums.total == pytest.approx(led_sums().total, abs=1e-9)
    assert sums.log_total == pytest.approx(led_sums().log_total, abs=1e-9)
    test = led_readings.anderson_darling()
    assert test.statistic == pytest.approx(0.3605, abs=5e-4)
    assert test.p_value == pytest.approx(0.47, abs=0.02)
    assert led_readings.p_if_known(readings) == pytest.approx(0.886, abs=0.01)
