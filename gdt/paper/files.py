"""Where the book's data files are: its own, and the public ones that `make data` gets."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from urllib.parse import quote

HOST = "https://raw.githubusercontent.com"


@dataclass(frozen=True)
class PublicFile:
    """Someone else's file on GitHub, which the project may read but does not ship."""

    repository: str
    commit: str
    path: str
    sha256: str

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]

    @property
    def url(self) -> str:
        return f"{HOST}/{self.repository}/{self.commit}/{quote(self.path)}"

    def matches(self, copy: Path) -> bool:
        return sha256(copy.read_bytes()).hexdigest() == self.sha256


_AUTHORS = (
    "hptung2023/Optimal-Measurement-Interval-Planning-for-Gamma-Degradation-Tests",
    "4fba9e81d2f0dfb1d35c25381931a1c20727435e",
)
_LED = "ZhenyaOsinceva/LED_data", "2d1c77164d1ce4c3e24207047db747f299f06134"
_LASERS = "lucas992x/gammaprocesses", "7243fa065a6a710e5fb10b2c2f70b9adcdd3de63"
_SMRD = "wqmeeker/SMRD2Data", "2c59e8efea9d4ce7809014405117fad32b30a4cc"
_ZHUANG = (
    "liangliangzhuang/Degradation-process-in-reliability",
    "2d663de12f1ba3de101fbf22ba63b1b94ba0e14e",
)
_CRACKS = "rleadbett/thesis", "93ee05d7aa06eb9ebbdfbb5cb6d83449c387f654"
_LONG_LASERS = (
    "GuilhermeHoffman/EVALUATION-OF-DEGRADATION-DATA-USING-JAGS-AND-STAN-FOR-BAYSIAN-INFERENCE",
    "dbd6f3b7e2f173bd1d402887d37bb3308df35c55",
)
_LOGGER = (
    "standing-o/SoH_estimation_of_Lithium-ion_battery",
    "f75a9dcb0a38244225b5807722ceac39e0cb4a20",
)

FOR_CHAPTERS = (
    PublicFile(
        *_AUTHORS,
        "LIGHT INTENSITY DEGRADATION DATA OF 12 LEDS.csv",
        "156b3fba2725d60ecb5a0cf2fd0b0630ce82106735672d1d1c1cbf487385147f",
    ),
    PublicFile(
        *_LASERS,
        "gaaslasers_data.txt",
        "06b36ee10fe113c1550732bd999fc158ae0c8a94c45401caebc80f6d12a783ac",
    ),
    PublicFile(
        *_SMRD,
        "4 Repeated Measured Degradation Data/Resistor.csv",
        "e81f4d52a07f9a8d212f9fb7d6bb82db6cfcbe6b9f657f0d027ac5b48957f646",
    ),
    PublicFile(
        *_SMRD,
        "4 Repeated Measured Degradation Data/DeviceB.csv",
        "fa2adcfec119448712bd284fc3f112038cf61d5efa95c09086b247f83b0986c5",
    ),
    PublicFile(
        *_ZHUANG,
        "dataset/Lithium-ion batteries.csv",
        "ff4ce351a92c353f82ffec92550029550f21cabbfb713cd05caf5057d87c93e2",
    ),
    PublicFile(
        *_SMRD,
        "3 Destructive Degradation Data/AdhesiveBondB.csv",
        "984bcef531e21d8a80ebd8032e0742aba4e65c2ffd7eb1c901808807589bd5c1",
    ),
)
FOR_TESTS = (
    PublicFile(
        *_LED, "LED-data.xlsx", "cbeb7c9e18fa473db2590b115a332e48bfd8c007dff1546e9f5230ddeac9186f"
    ),
    PublicFile(
        *_SMRD,
        "4 Repeated Measured Degradation Data/MetalWear.csv",
        "365bb4776d1fd4dc622223e6e79738a9a2062cbb4f63ff07034c3faf38594d9d",
    ),
    PublicFile(
        *_SMRD,
        "4 Repeated Measured Degradation Data/LED-Asubset.csv",
        "717eb45721a68184bad1e20bf71cbc432cf1fe0d0c66b4adf4f0201011d4d8a9",
    ),
    PublicFile(
        *_ZHUANG,
        "dataset/interial_navigition.csv",
        "43886baba11132285c025b80cedb1591f38814d1d884c962f2dd72df9ee8a096",
    ),
    PublicFile(
        *_ZHUANG,
        "dataset/2017-T4 Aluminum Alloy.csv",
        "6acaddffe6f4b8299272023271c34ef5257f9d78c4abf9441c6468d89326248a",
    ),
    PublicFile(
        *_CRACKS,
        "data/RP2017_crack-growth.csv",
        "af2982045000d4af715437b49a05e5b24fcd83294ca00594ef683a7f096a35da",
    ),
    PublicFile(
        *_LONG_LASERS,
        "lasers.txt",
        "507e220c5e2d11ff7b880f7ab129af558c9da5c7cc4534474baf40be14e37172",
    ),
    PublicFile(
        *_LOGGER,
        "1_Calculation_and_Visulaliztion_of_SoH/dataset/B47_discharge_soh.csv",
        "e2dd46c094c85556bf3e1ee1e276496cd22adb932e1e414bf74379df029466b9",
    ),
)
PUBLIC = {file.name: file for file in (*FOR_CHAPTERS, *FOR_TESTS)}


def data_file(name: str) -> Path:
    """The path of a file in the repository's data/ folder.

    It is sought beside the package, and then in the working folder and each folder above it.
    """
    here = Path.cwd()
    for root in (Path(__file__).resolve().parents[2], here, *here.parents):
        if (root / "data" / name).is_file():
            return root / "data" / name
    raise FileNotFoundError(
        f"data/{name} comes with the book's repository, not with the installed package; "
        "work inside a copy of the repository."
    )


def downloads() -> Path:
    """The git-ignored folder that `make data` fills."""
    return data_file("led_sums.csv").parent / "downloads"


def fetched(name: str) -> Path | None:
    """A public file in that folder, with its checksum verified; None if it is not there."""
    file, path = PUBLIC[name], downloads() / name
    if not path.is_file():
        return None
    if not file.matches(path):
        raise ValueError(
            f"data/downloads/{name} is not the pinned file: its checksum differs. "
            "Remove it, and run `make data` again."
        )
    return path


def read_rows(path: Path, columns: tuple[str, ...]) -> list[dict[str, str]]:
    """The rows of a CSV file that has exactly these columns."""
    with path.open(encoding="utf-8", newline="") as file:
        header, *rows = [row for row in csv.reader(file) if row] or [[]]
    for row in [header, *rows]:
        if tuple(header) != columns or len(row) != len(columns):
            raise ValueError(
                f"{path.name} has the line {','.join(row)!r}; "
                f"give the columns {','.join(columns)} on every line."
            )
    return [dict(zip(columns, row, strict=True)) for row in rows]
