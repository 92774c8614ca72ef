import io

import pytest

from qudec.support.files.access import atomic_write, decode_text
from qudec.support.files.csvfile import protect_text, restore_text, write_csv


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "new" / "table.csv"
    with atomic_write(path) as stream:
        stream.write("old")
    with pytest.raises(ValueError, match="1 values for 2 columns"):
        write_csv(path, ["a", "b"], [(1, 2), (3,)])
    assert list(path.parent.iterdir()) == [path]
    assert path.read_text() == "old"


@pytest.mark.parametrize("text", ["=1+1", "+a", "-a", "@a", " =a", "\t=a", "'=a"])
def test_text_that_could_be_a_formula_is_protected_reversibly(text):
    assert protect_text(text) == "'" + text
    assert restore_text(protect_text(text)) == text


def test_numbers_are_written_exactly_and_without_protection():
    stream = io.StringIO()
    write_csv(stream, "abcd", [(-0.1, float("nan"), None, "'tis")])
    assert stream.getvalue() == "a,b,c,d\n-0.1,,,'tis\n"


@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-32"],
)
@pytest.mark.parametrize(
    "text",
    ["", "0\n", "0,é\n", "# ±\n0,1\n", "5 €\n", "# coding: latin-1\né", "1 0 1,ÄÖ\n" * 900],
    ids=range(7),
)
def test_short_or_mostly_ascii_text_is_never_misread(text, encoding):
    assert decode_text(text.encode(encoding)) == text


def test_another_code_page_keeps_its_numbers():
    assert decode_text("8,0.1,、".encode("shift-jis")).startswith("8,0.1,")


@pytest.mark.parametrize(
    "data", [b"\x89PNG\r\n\x1a\n\0\0", "L,p\n".encode("utf-16")[:-1], "L,p\n".encode("utf-16-le")]
)
def test_bytes_that_are_not_text_are_refused(data):
    with pytest.raises(ValueError, match="plain text in UTF-8"):
        decode_text(data)
