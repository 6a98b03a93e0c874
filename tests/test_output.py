import csv
import io
import os
import stat

import pytest

from kushare import InputError
from kushare._base.display import as_html, as_text, column_table, format_cell
from kushare._base.files import replacing, write_csv, write_text


def test_a_failed_write_leaves_the_old_file(tmp_path):
    file = tmp_path / "result.txt"
    file.write_text("old")

    def fail_halfway():
        with replacing(file) as stream:
            stream.write(b"half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        fail_halfway()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("result.txt", "old")]
    with pytest.raises(InputError, match="cannot write"):
        write_text(tmp_path / "no" / "folder", "text")


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and modes")
def test_a_write_follows_a_link_and_keeps_the_mode(tmp_path):
    file, link = tmp_path / "file", tmp_path / "link"
    file.touch(0o600)
    link.symlink_to(file)
    write_text(link, "new")
    assert (link.is_symlink(), file.read_text(), stat.S_IMODE(file.stat().st_mode)) == (
        True,
        "new",
        0o600,
    )


def test_text_stays_text_in_csv():
    stream = io.StringIO()
    write_csv(stream, {"=name": ["=1+1", " @x", "-2", -2.5, "a\r=b", "plain"]})
    cells = [row[0] for row in csv.reader(io.StringIO(stream.getvalue(), newline=""))]
    assert cells == ["'=name", "'=1+1", "' @x", "'-2", "-2.5", "a\n=b", "plain"]


def test_text_stays_text_in_html_and_in_a_terminal():
    table = column_table("<i>", {"<u>": ["<script>\x1b[2J", "b", "c"]}, 1)
    html = as_html([table], ["<b>"])
    assert not any(tag in html for tag in ("<i>", "<u>", "<script>", "<b>"))
    assert "&lt;script&gt;" in html
    assert "\x1b" not in as_text([table], ["\x1b"])
    assert "and 2 more rows" in as_text([table])


def test_a_small_negative_margin_does_not_read_as_zero():
    assert [format_cell("margin_db", value) for value in (-0.001, -0.0, 3.14159)] == [
        "-0.001",
        "0.00",
        "3.14",
    ]
