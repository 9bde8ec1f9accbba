import bz2
import gzip
import lzma
import os

import pytest

from sgroute import InputError, Scenario, limits
from sgroute.text import CodePageWarning, read_text

TEXT = "id,x\nZähler 1,5\n"


@pytest.fixture
def file(tmp_path):
    return tmp_path / "file.txt"


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_unicode_needs_no_option(file, encoding, newline):
    file.write_bytes(TEXT.replace("\n", newline).encode(encoding))
    assert read_text(file) == TEXT


def test_a_western_code_page_is_read_with_a_warning(file):
    file.write_bytes(TEXT.encode("cp1252"))
    with pytest.warns(CodePageWarning, match="line 2 has 'Zähler'"):
        assert read_text(file) == TEXT


def test_another_code_page_must_be_named(file):
    file.write_bytes("id\nСчётчик\n".encode("cp1251"))  # noqa: RUF001
    with pytest.raises(InputError, match=r"file.txt: line 2: .*topology.encoding"):
        read_text(file)
    assert read_text(file, "cp1251").split()[1] == "Счётчик"


def test_one_bad_byte_does_not_garble_the_rest(file):
    file.write_bytes(b"a\xe9\n" + TEXT.encode())
    with pytest.raises(InputError, match="line 1: is not UTF-8, though other parts are"):
        read_text(file)


@pytest.mark.parametrize("encoding", ["klingon", "zlib"])
def test_unknown_encoding(file, encoding):
    file.write_text(TEXT)
    with pytest.raises(InputError, match="is not a text encoding"):
        read_text(file, encoding)


@pytest.mark.parametrize("library", [gzip, bz2, lzma])
def test_compression(file, library, monkeypatch):
    packed = library.compress(TEXT.encode() * 100)
    file.write_bytes(packed)
    assert read_text(file) == TEXT * 100
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    with pytest.raises(InputError, match=r"after decompression .* limit of 1,000 bytes"):
        read_text(file)
    file.write_bytes(packed[:20])
    with pytest.raises(InputError, match="damaged or cut short"):
        read_text(file)


def test_a_huge_file_is_refused_by_its_size(file):
    with file.open("wb") as sparse:
        sparse.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="bytes is more than the limit"):
        read_text(file)


def test_what_is_not_a_file(file):
    with pytest.raises(InputError, match=r"file\.txt: No such file"):
        read_text(file)
    with pytest.raises(InputError, match="is a folder"):
        read_text(file.parent)
    os.mkfifo(file)
    with pytest.raises(InputError, match="not an ordinary file"):
        read_text(file)


def test_a_scenario_from_notepad(tmp_path):
    path = tmp_path / "s.toml"
    path.write_bytes('[topology]\r\ngenerator = "line"\r\nroots = ["Zähler"]\r\n'.encode("utf-16"))
    assert Scenario.load(path).topology.roots == ["Zähler"]
