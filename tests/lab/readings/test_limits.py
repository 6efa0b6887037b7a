"""Files that are too large, or only pretend to be small."""

import io
import struct
import zipfile

import openpyxl
import pytest

import gdt
from gdt.lab.readings.options import MAX_CELLS, MAX_FILE_BYTES

SHEET = "xl/worksheets/sheet1.xml"


def workbook(part=SHEET, edit=lambda content: [content], packing=zipfile.ZIP_DEFLATED):
    """Return a small workbook in which one part has been rewritten, piece by piece."""
    book = openpyxl.Workbook()
    for row in [["t", "A", "B"], [0, 0, 0], [5, 1, 2]]:
        book.active.append(row)
    book.save(plain := io.BytesIO())
    with (
        zipfile.ZipFile(plain) as old,
        zipfile.ZipFile(made := io.BytesIO(), "w", packing, compresslevel=1) as new,
    ):
        for name in old.namelist():
            with new.open(name, "w") as file:
                for piece in edit(old.read(name)) if name == part else [old.read(name)]:
                    file.write(piece)
    return io.BytesIO(made.getvalue())


def padded(megabytes):
    return lambda content: [content, *[b" " * 10**6] * megabytes]


def with_rows(rows):
    return lambda content: [content.replace(b"</sheetData>", rows + b"</sheetData>")]


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with open(path := tmp_path / "huge.csv", "wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(ValueError, match="limit of 100 MB"):
        gdt.read_readings(path)


def test_an_endless_stream_is_refused():
    class Endless:
        def read(self, size):
            return b"1" * size

    with pytest.raises(ValueError, match="limit of 100 MB"):
        gdt.read_readings(Endless())


@pytest.mark.parametrize(
    "table", ["1,2\n" + "," * (MAX_CELLS + 1), "1," * 5000 + "\n1,2" * 5000], ids=["long", "ragged"]
)
def test_too_many_cells(table):
    with pytest.raises(ValueError, match="limit of 10,000,000 cells"):
        gdt.read_readings(io.StringIO(table))


@pytest.mark.parametrize(
    ("part", "megabytes", "packing", "says"),
    [
        (SHEET, 251, zipfile.ZIP_DEFLATED, "limit of 250 MB"),
        (SHEET, 20, zipfile.ZIP_DEFLATED, "100 times its own size"),
        ("xl/styles.xml", 11, zipfile.ZIP_STORED, "styles and structure"),
    ],
)
def test_a_workbook_that_unpacks_huge(part, megabytes, packing, says):
    with pytest.raises(ValueError, match=says):
        gdt.read_readings(workbook(part, padded(megabytes), packing))


def test_a_workbook_that_lies_about_its_size():
    content = workbook(SHEET, padded(20)).getvalue()
    size = zipfile.ZipFile(io.BytesIO(content)).getinfo(SHEET).file_size
    lying = content.replace(struct.pack("<I", size), struct.pack("<I", 5000))
    with pytest.raises(ValueError, match="damaged"):
        gdt.read_readings(io.BytesIO(lying))


def test_cells_far_to_the_right():
    rows = b"".join(b'<row r="%d"><c r="XFD%d"><v>1</v></c></row>' % (n, n) for n in range(4, 900))
    with pytest.raises(ValueError, match="limit of 10,000,000 cells"):
        gdt.read_readings(workbook(edit=with_rows(rows)))


def test_a_row_far_down():
    with pytest.raises(ValueError, match="limit of 2,000,000 rows"):
        gdt.read_readings(workbook(edit=with_rows(b'<row r="999999999"><c><v>1</v></c></row>')))


def test_entities_that_expand():
    laughs = b"".join(b'<!ENTITY e%d "%s">' % (n + 1, b"&e%d;" % n * 10) for n in range(9))
    doctype = b'<!DOCTYPE worksheet [<!ENTITY e0 "ha">' + laughs + b"]><worksheet"

    def edit(content):
        return [content.replace(b"<worksheet", doctype, 1).replace(b"<v>5</v>", b"<v>&e9;</v>")]

    with pytest.raises(ValueError, match="damaged"):
        gdt.read_readings(workbook(edit=edit))


def test_false_dimensions_do_no_harm():
    vast = workbook(edit=lambda content: [content.replace(b"A1:C3", b"A1:XFD1048576")])
    assert gdt.read_readings(vast).increments.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("content", "says"),
    [(b"PK\x03\x04junk", "damaged"), (b"\xd0\xcf\x11\xe0", "xls"), (bytes(range(256)), "neither")],
)
def test_other_kinds_of_file(content, says):
    with pytest.raises(ValueError, match=says):
        gdt.read_readings(io.BytesIO(content))
