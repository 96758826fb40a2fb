"""Limits on users' files, and the care that house files get."""

import zipfile

import pytest

from gotl.config.houses import load_house
from gotl.core.errors import InputError
from gotl.readers import archive
from gotl.readers.logs import files
from readers.logs.log_forms import read

HOUSE = "# Küche\nsize: 2\nseason:\n  start: 10-01\n"
LAUGHS = "a: &a [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"{new}: &{new} [{', '.join([f'*{old}'] * 9)}]\n"
    for old, new in zip("abcdefg", "bcdefgh", strict=True)
)


def loaded(folder, content):
    (folder / "h.yaml").write_bytes(content.encode() if isinstance(content, str) else content)
    return load_house("h.yaml", folder)


@pytest.mark.parametrize(
    "content",
    [
        HOUSE.replace("\n", "\r\n").encode("utf-8-sig"),
        HOUSE.encode("utf-16"),
        HOUSE.encode("latin-1"),
        HOUSE.replace(" ", "\xa0"),
        "---\n" + HOUSE.replace("2", "2e0").replace("10-01", "'10-1'"),
    ],
    ids=range(5),
)
def test_an_ordinary_house_file_is_the_same_as_a_clean_one(tmp_path, content):
    assert loaded(tmp_path, content) == load_house({"size": 2, "season": {"start": "10-01"}})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("#" * 1_000_001, "at most 1,000,000 bytes"),
        ("a: " + "[" * 100_000, "at most 20 levels of nesting"),
        ("a: &a 1\nb: [" + "*a, " * 101 + "]", "at most 100 aliases"),
        (LAUGHS, "at most 50,000 values"),
        ("a: &a [*a]", "at most 50,000 values"),
        ("size: !!python/name:os.getcwd", "line 1: could not determine a constructor"),
        ("size: 1\nsize: 2", "line 2: the key 'size' appears twice"),
        ("season:\n\tdays: 2", "line 2: .*spaces, not tabs"),
        ("", "the file is empty"),
        ("sise: 2", "sise: unknown key. Did you mean 'size'"),
        ("size: 1,5", "size: .*decimal point"),
        ("weather: washington", "Did you mean 'washington-dc'"),
        ("season: {start: 01.11.}", "season.start: .*month-day"),
        ("idf: a\nlog: b", "both `idf` and `log`"),
    ],
    ids=range(14),
)
def test_a_wrong_house_file_is_refused_with_the_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"h\.yaml: .*{message}"):
        loaded(tmp_path, content)


def test_a_log_past_the_limit_is_not_read(tmp_path):
    with (tmp_path / "log.csv").open("wb") as file:
        file.truncate(files.MAX_BYTES + 1)
    with pytest.raises(InputError, match="a log may have at most 2,000,000,000"):
        read(tmp_path, None)


@pytest.mark.parametrize("name", ["../out", "a/../../out", "..\\out", "{folder}/out", "C:/out"])
def test_an_archive_never_writes_outside_its_folder(tmp_path, name):
    with zipfile.ZipFile(tmp_path / "a.fmu", "w") as file:
        file.writestr(name.format(folder=tmp_path), "text")
    with pytest.raises(InputError, match="points outside the archive"):
        archive.unpack(tmp_path / "a.fmu", tmp_path / "inner", "an FMU")
    assert [path.name for path in tmp_path.iterdir()] == ["a.fmu"]


def test_a_link_in_an_archive_becomes_a_plain_file(tmp_path):
    link = zipfile.ZipInfo("link")
    link.external_attr = 0o120777 << 16
    with zipfile.ZipFile(tmp_path / "a.fmu", "w") as file:
        file.writestr(link, "..")
    archive.unpack(tmp_path / "a.fmu", tmp_path / "inner", "an FMU")
    assert (tmp_path / "inner" / "link").read_text() == ".."


def test_an_archive_that_says_it_unpacks_past_the_limit_is_not_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.fmu", "w") as file:
        file.writestr("small", "text")
        file.getinfo("small").file_size = archive.MAX_UNPACKED_BYTES + 1
    with pytest.raises(InputError, match="an FMU may have at most 2,000,000,000"):
        archive.unpack(tmp_path / "a.fmu", tmp_path / "inner", "an FMU")
    assert not (tmp_path / "inner").exists()
