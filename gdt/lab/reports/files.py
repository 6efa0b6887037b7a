"""Writing results: every file appears whole, or nothing changes."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

from gdt.errors import say

Name = str | os.PathLike[str]


def check_new(path: Name, *, overwrite: bool) -> None:
    """Say now, and not after a long search, if `path` cannot be written."""
    target = Path(path).expanduser()
    if target.is_dir():
        raise ValueError(f"{path} is a folder; give the name of a file.")
    if not target.parent.is_dir():
        raise ValueError(f"There is no folder {target.parent}; make it, or give another path.")
    if os.path.lexists(target) and not overwrite:
        raise ValueError(say("{} already exists; give another name, or `overwrite=True`.", path))
    if target.exists() and not os.access(target, os.W_OK):
        raise ValueError(f"{path} is read-only; give another name.")


def check_page_name(path: Name) -> None:
    """Refuse a name that a browser would not open as a page."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"The report is a web page, but {path} is not named so; end it in .html.")


def save_all(files: Mapping[Name, bytes], *, overwrite: bool) -> None:
    """Write each file beside its place, and only then move them all in."""
    try:
        with ExitStack() as tidy, ExitStack() as undo:
            drafts = {}
            for path, content in files.items():
                check_new(path, overwrite=overwrite)
                target = Path(path).expanduser()
                if (
                    target.exists() and not target.is_file()
                ):  # a pipe or a device has no old content
                    target.write_bytes(content)
                    continue
                target = target.resolve()
                folder = tidy.enter_context(tempfile.TemporaryDirectory(".tmp", ".", target.parent))
                with Path(folder, "new").open("wb") as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
                drafts[path] = target, Path(folder, "new"), Path(folder, "old")
            for path in drafts:
                _move_in(*drafts[path], overwrite, undo)
            undo.pop_all()
    except OSError as error:
        cause = f"Cannot write {path}: {error.strerror}"
        raise ValueError(f"{cause}. No file was changed; give another path.") from error


def _move_in(target: Path, new: Path, old: Path, overwrite: bool, undo: ExitStack) -> None:
    if overwrite and target.exists():
        shutil.copymode(target, new)
        try:
            old.hardlink_to(target)
        except OSError:  # not every file system has links
            shutil.copy2(target, old)
        undo.callback(old.replace, target)
    else:
        target.open("xb").close()  # fails if someone has made the file in the meantime
        undo.callback(target.unlink)
    new.replace(target)
