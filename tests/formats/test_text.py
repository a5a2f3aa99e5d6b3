import io
import sys

import pytest

from codequest_gpu.errors import InputError
from codequest_gpu.formats import read_css, read_operators, text


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(tmp_path, encoding, line_end):
    path = tmp_path / "code.txt"
    path.write_bytes("# é\nXX\nZZ\n".replace("\n", line_end).encode(encoding))
    assert text.read_text(path) == "# é\nXX\nZZ\n"


@pytest.mark.parametrize(
    ("data", "message"),
    [(b"\x1f\x8b\x08", "compressed"), (b"XXXXXX\0\n", "not a text file"), (b"\xff\xfeX\0X", "byte 5")],
)
def test_what_is_not_text_is_named(tmp_path, data, message):
    (tmp_path / "code").write_bytes(data)
    with pytest.raises(InputError, match=message):
        text.read_text(tmp_path / "code")


def test_missing_file_and_directory(tmp_path):
    with pytest.raises(InputError, match="absent: no such file"):
        text.read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="is a directory"):
        text.read_text(tmp_path)


def test_size_limit_holds_for_files_and_standard_input(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 4)
    (tmp_path / "code").write_text("XXXX\n")
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"XXXX\n")))
    for source in tmp_path / "code", "-":
        with pytest.raises(InputError, match="limit of 4 bytes"):
            text.read_text(source)


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("XX\r\nZZ".encode("utf-16"))))
    assert read_operators("-").paulis.strings() == ["XX", "ZZ"]
    with pytest.raises(InputError, match="only one"):
        read_css("-", "-")
