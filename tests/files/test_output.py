import os
import stat

import pytest

from surebound import InputError
from surebound._files.output import check_writable, write_whole

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, pipes or modes")


@pytest.fixture
def earlier(tmp_path):
    path = tmp_path / "earlier.csv"
    path.write_bytes(b"earlier")
    return path


def test_a_file_is_replaced_and_nothing_else_is_left(earlier):
    write_whole(earlier, b"new", inputs=["gone.toml"])
    assert {p.name: p.read_bytes() for p in earlier.parent.iterdir()} == {"earlier.csv": b"new"}


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(28, "No space left"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_earlier_file(earlier, monkeypatch, fault, raised):
    def fail(_):
        raise fault

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_whole(earlier, b"new", inputs=[])
    assert {p.name: p.read_bytes() for p in earlier.parent.iterdir()} == {"earlier.csv": b"earlier"}


@posix
@pytest.mark.parametrize(
    "route", ["earlier.csv", "sub/../earlier.csv", "soft", "hard", "here/soft"]
)
def test_an_input_is_refused_by_any_route(earlier, tmp_path, route):
    (tmp_path / "sub").mkdir()
    (tmp_path / "soft").symlink_to(earlier)
    (tmp_path / "hard").hardlink_to(earlier)
    (tmp_path / "here").symlink_to(tmp_path)
    for path, source in ((tmp_path / route, earlier), (earlier, tmp_path / route)):
        with pytest.raises(InputError, match="is an input"):
            write_whole(path, b"new", inputs=[str(source)])
    assert earlier.read_bytes() == b"earlier"


@posix
def test_a_link_is_followed_and_permissions_are_kept(earlier, tmp_path):
    earlier.chmod(0o640)
    (link := tmp_path / "link.csv").symlink_to(earlier)
    write_whole(link, b"new", inputs=[])
    assert link.is_symlink()
    assert earlier.read_bytes() == b"new"
    assert stat.S_IMODE(earlier.stat().st_mode) == 0o640


@posix
def test_a_pipe_is_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe.csv")
    with pytest.raises(InputError, match="not an ordinary file"):
        write_whole(tmp_path / "pipe.csv", b"new", inputs=[])


@pytest.mark.parametrize(
    ("name", "problem"),
    [(".", "a folder"), ("missing/a.csv", "folder does not exist"), ("a\0", "not the name")],
)
def test_a_bad_path_is_found_beforehand(tmp_path, name, problem):
    with pytest.raises(InputError, match=problem):
        check_writable(tmp_path / name, inputs=[])


@posix
def test_a_name_that_is_too_long_is_found_beforehand(tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        check_writable(tmp_path / ("a" * 300), inputs=[])


def test_the_check_leaves_nothing(tmp_path):
    check_writable(tmp_path / "a.csv", inputs=[])
    assert not list(tmp_path.iterdir())
