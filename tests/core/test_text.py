"""A file gives the same text in every reader, however it was saved."""

import gzip

import pytest

from gotl.building.model import model_text
from gotl.config.yaml_file import read_yaml
from gotl.core.errors import InputError
from gotl.core.text import decode
from gotl.readers.logs.files import grids
from gotl.readers.weather.epw import read_epw

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "cp1252"]
TEXTS = [
    "€",
    "a: °C",
    "# Küche\nsize: 2\n",
    "! m²;µ;°;€;£;½ “Büro” – Süd\n",
    "time;price\r\n2024-01-01 00:00;€41.7\r\n",
    "time,price\n" + "2024-01-01,5 €\n" * 500,
    '<?xml version="1.0" encoding="ISO-8859-1"?><a name="€"/>',
    "time,room\n" + "0,21\n" * 50 + "\0" * 99 + "1,21 °C\n",
]


def last_row(path):
    with grids(path, None) as views:
        return list(views[0].rows())[-1]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("text", TEXTS, ids=range(len(TEXTS)))
def test_text_comes_back_as_it_was_written(text, encoding):
    assert decode(text.encode(encoding), "file") == text


def test_utf_16_may_have_either_byte_order():
    assert decode("\ufeff21 °C".encode("utf-16-be"), "file") == "21 °C"


def test_a_comment_in_another_code_page_does_not_spoil_the_rest():
    assert decode("! síť\nZone,Hall;".encode("cp1250"), "file").endswith("\nZone,Hall;")


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_euro_sign_is_the_same_in_every_reader_even_far_down(tmp_path, encoding):
    path, far = tmp_path / "file", f"# {'.' * 99}\n" * 3000
    path.write_text(f"{far}currency: €\n", encoding=encoding)
    assert read_yaml(path) == {"currency": "€"}
    assert last_row(path) == ["currency: €"]
    assert model_text(path).endswith("currency: €\n")
    path.write_text(f"LOCATION,€,-,-,-,-,48,11,1,500\n2024,1,1,1,60{',0' * 30}", encoding=encoding)
    assert read_epw(path).site.name == "€"


@pytest.mark.parametrize("read", [read_yaml, last_row, model_text, read_epw])
@pytest.mark.parametrize(
    ("raw", "message"),
    [
        (b"", "the file is empty"),
        (" \r\n".encode("utf-8-sig"), "the file is empty"),
        ("".encode("utf-16"), "the file is empty"),
        (gzip.compress(b"size: 2", mtime=0), "is not text"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "is not text"),
        ("size: 2".encode("utf-16-le"), "UTF-16 without a byte-order mark. Save it as"),
        ("# Küche".encode("utf-16-be"), "UTF-16 without a byte-order mark. Save it as"),
    ],
    ids=range(7),
)
def test_a_file_that_holds_no_text_is_refused_with_the_cause(tmp_path, read, raw, message):
    (tmp_path / "file").write_bytes(raw)
    with pytest.raises(InputError, match=f"file: .*{message}"):
        read(tmp_path / "file")
