"""Compiled kernels on disk, each in one file that is named for its fingerprint.

Whatever goes wrong here, the kernel is compiled again and the run goes on.
"""

import hashlib
import os
import pickle
import warnings
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs

from sourcefront._core.kernels.fingerprint import fingerprint

# Several installs, or the processors of a cluster, may share a folder.
_VERSIONS_KEPT = 16
_CHECKSUM_BYTES = hashlib.sha256().digest_size


class KernelCacheWarning(RuntimeWarning):
    """A compiled kernel could not be stored."""


class KernelCache:
    """Stands in for numba's own cache, whose methods it has.

    `loads_alone` says that cached code runs without numba's implementations being imported first.
    """

    def __init__(self, compiled: Any, loads_alone: bool) -> None:
        self._compiled, self._loads_alone = compiled, loads_alone
        source = Path(compiled.py_func.__code__.co_filename)
        self._stem = f"{source.stem}.{compiled.py_func.__name__}"
        self._folders = _folders(source)
        self.cache_path = str(self._folders[0])

    def load_overload(self, signature: Any, context: Any) -> Any:
        for folder in self._folders:
            with suppress(Exception):
                content = (folder / self._file_name(signature)).read_bytes()
                checksum, payload = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
                # Damaged machine code would not raise an exception, but crash.
                if hashlib.sha256(payload).digest() == checksum:
                    if not self._loads_alone:
                        context.refresh()
                    return numba.core.compiler.CompileResult._rebuild(
                        context, *pickle.loads(payload)
                    )
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        try:
            # The address of a large global array holds for this process only.
            if result.library.has_dynamic_globals:
                return
            name, payload = self._file_name(signature), numba.core.serialize.dumps(result._reduce())
        except Exception:
            _warn(f"numba {numba.__version__} is not supported; install numba 0.68")
            return
        for folder in self._folders:
            with suppress(OSError):
                _write(folder / name, hashlib.sha256(payload).digest() + payload)
                self._remove_oldest(folder)
                return
        _warn("set NUMBA_CACHE_DIR to a folder that can be written")

    def flush(self) -> None:
        """A file cannot go stale, so there is nothing to do."""

    def _file_name(self, signature: Any) -> str:
        processor = self._compiled.targetctx.codegen().magic_tuple()
        arguments = getattr(signature, "args", signature)
        return f"{self._stem}-{fingerprint(self._compiled, arguments, processor)}.nbc"

    def _remove_oldest(self, folder: Path) -> None:
        with suppress(OSError):
            files = sorted(folder.glob(f"{self._stem}-*"), key=lambda file: file.stat().st_mtime)
            for file in files[:-_VERSIONS_KEPT]:
                file.unlink()


def _folders(source: Path) -> list[Path]:
    """All are read, so one that an administrator has filled need not be writable."""
    chosen = numba.config.CACHE_DIR
    folders = [Path(chosen, "sourcefront") if chosen else source.parent / "__pycache__"]
    return [*folders, platformdirs.user_cache_path("sourcefront", appauthor=False)]


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.urandom(4).hex()}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _warn(advice: str) -> None:
    message = f"The compiled kernels cannot be stored, so every run compiles them again: {advice}."
    warnings.warn(message, KernelCacheWarning, stacklevel=1)
