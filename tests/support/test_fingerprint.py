import pytest

from qudec.support.files.fingerprint import file_fingerprint


@pytest.mark.parametrize(
    ("suffix", "before", "after", "same"),
    [
        (".py", "x = 1\n", '"""Said."""\n\nx = 1  # why\r\n', True),
        (".py", 'x = "# a"\n', 'x = "# b"\n', False),
        (".py", 'x = """a"""\n', 'x = """b"""\n', False),
        (".py", 'f(\n"""a"""\n)\n', 'f(\n"""b"""\n)\n', False),
        (".py", "if a:\n  b\n  c\n", "if a:\n  b\nc\n", False),
        (".pyx", "# cython: cdivision=True\n", "# cython: cdivision=False\n", False),
        (".pyx", 'cdef extern from *:\n """a"""\n', 'cdef extern from *:\n """b"""\n', False),
        (".h", "int a;\n", "/* said */\nint a; // why\n", True),
        (".h", "#define A 1\n", "#define A 2\n", False),
    ],
)
def test_a_fingerprint_follows_code_and_not_comments(tmp_path, suffix, before, after, same):
    prints = []
    for text in (before, after):
        (path := tmp_path / f"source{suffix}").write_text(text)
        prints.append(file_fingerprint(path))
    assert (prints[0] == prints[1]) == same
