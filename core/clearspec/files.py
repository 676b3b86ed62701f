"""A run's files: outputs appear whole and together, or not at all, and never over an input."""

import os
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import Context, ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from clearspec.errors import InputError

PathLike = str | os.PathLike[str]


@dataclass
class _Files:
    read: list[Path] = field(default_factory=list)
    staged: dict[Path, Path] = field(default_factory=dict)


_current: ContextVar[_Files | None] = ContextVar("clearspec_files", default=None)


@contextmanager
def file_scope() -> Iterator[_Files]:
    """Hold back outputs until the outermost scope ends without an error."""
    if (files := _current.get()) is not None:
        yield files
        return
    files = _Files()
    token = _current.set(files)
    try:
        yield files
        for target in files.staged:
            if target.exists() and any(p.exists() and target.samefile(p) for p in files.read):
                raise InputError(f"{target}: this file is an input. Write to another name.")
        for target, temporary in files.staged.items():
            try:
                temporary.replace(target)
            except OSError as error:
                raise _unwritable(target, error) from None
    finally:
        _current.reset(token)
        for temporary in files.staged.values():
            temporary.unlink(missing_ok=True)


def note_input(path: Path) -> None:
    if (files := _current.get()) is not None:
        files.read.append(path)


def write_file(path: PathLike, content: bytes | memoryview) -> None:
    """Write an output file whole or not at all, and never over one of the run's inputs."""
    target = Path(os.path.realpath(path))
    with file_scope() as files:
        if target.exists() and not target.is_file():
            raise InputError(f"{path}: this is not an ordinary file. Name a file to write.")
        if target in files.staged:
            raise InputError(f"{path}: two outputs have this name. Give each its own.")
        temporary = target.with_name(f".{secrets.token_hex(6)}.part")
        try:
            with temporary.open("xb") as stream:
                files.staged[target] = temporary
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                temporary.chmod(target.stat().st_mode)
        except OSError as error:
            raise _unwritable(path, error) from None


def keep_file(path: PathLike, content: bytes | memoryview) -> None:
    """Write a file whole, at once, so that it outlasts a failure of the run."""
    Context().run(write_file, path, content)


def write_folder(folder: PathLike, texts: Mapping[str, str]) -> None:
    """Write text files by their paths within a folder, which is made if need be."""
    for name, text in texts.items():
        try:
            Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise _unwritable(folder, error) from None
        write_file(Path(folder, name), text.encode(errors="replace"))


def _unwritable(path: PathLike, error: OSError) -> InputError:
    return InputError(f"{path}: cannot write it ({error.strerror}). Check its folder.")
