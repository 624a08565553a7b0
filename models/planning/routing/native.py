"""The kernel as machine code: compiled once in a child process, kept in a cache, and loaded from there.

Until it is there, the same source runs as plain Python. That gives the same results, only far more slowly.
"""

import ctypes
import os
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from models.planning.routing import commands
from models.planning.routing.layout import words_of
from models.planning.routing.tables import Tables

ENTRY = "itt_routing"
KERNEL_MODULES = (
    *("journal", "timelines", "travel", "timing", "routes", "insertion"),
    *("boxes", "ruin", "ruin_and_recreate", "commands"),
)
_MOST_SECONDS_TO_COMPILE = 900
_DIGEST_BYTES = 32


class Kernel:
    def __init__(self) -> None:
        self.fault: str | None = None
        """Why there is no compiled code, and will be none."""
        self._entry: Callable[..., int] | None = None
        self._engine: object = None
        self._compiling: threading.Thread | None = None
        self._lock = threading.Lock()

    @property
    def is_compiled(self) -> bool:
        return self._entry is not None

    def prepare(self, seconds: float | None = 0) -> bool:
        """Load the code from the cache, or begin to compile it and wait so long. None waits to the end."""
        with self._lock:
            if not (self._entry or self._compiling or self.fault):
                self._guarded(self._load_or_compile)
        if self._compiling:
            self._compiling.join(seconds)
        return self.is_compiled

    def run(self, tables: Tables, command: int, count: int = 0) -> int:
        """Compiled code does not hold the interpreter's lock, so threads run it side by side."""
        if self._entry is None:
            return commands.run(tables, command, count)
        words, result, error = words_of(tables), ctypes.c_int64(), ctypes.c_void_p()
        if self._entry(ctypes.byref(result), ctypes.byref(error), words.buffer_info()[0], command, count):
            raise IndexError("the routing kernel read outside a table")
        return result.value

    def _guarded(self, work: Callable[[], None]) -> None:
        try:
            work()
        except (ImportError, OSError, RuntimeError, subprocess.SubprocessError) as error:
            self.fault = str(error) or repr(error)

    def _load_or_compile(self) -> None:
        if code := _cached_code():
            self._load(code)
        else:
            self._compiling = threading.Thread(target=self._guarded, args=[self._compile], name="compiler", daemon=True)
            self._compiling.start()

    def _compile(self) -> None:
        command = [sys.executable, "-P", "-m", f"{__package__}.compiler"]
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_MOST_SECONDS_TO_COMPILE)
        if done.returncode:
            last_line = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
            raise RuntimeError(last_line or f"the compiler ended with status {done.returncode}")
        self._load(done.stdout)
        _keep(done.stdout)

    def _load(self, code: bytes) -> None:
        import llvmlite.binding as llvm

        llvm.check_jit_execution()
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), host_machine())
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        signature = ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_void_p] * 3, *[ctypes.c_int64] * 2)
        self._engine, self._entry = engine, signature(engine.get_function_address(ENTRY))


KERNEL = Kernel()


def host_machine() -> Any:
    """For any processor of this architecture, so that a cache can be copied or built into an image."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    return llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(opt=2, jit=True)


def cache_files() -> list[Path]:
    """Where the code may be kept: the folder that systemd names, beside Python's own bytecode, or the user's cache."""
    import llvmlite

    here = Path(__file__).parent
    digest = sha256(f"{os.uname().machine} {sys.platform} {llvmlite.__version__}".encode())
    for source in sorted(here.glob("*.py")):
        digest.update(source.read_bytes())
    name = f"routing-{digest.hexdigest()[:24]}.bin"
    if named := os.environ.get("CACHE_DIRECTORY", "").partition(":")[0]:
        return [Path(named, name), here / "__pycache__" / name]
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (it must not raise)
    return [here / "__pycache__" / name, *([Path(home, "itt-dispatcher", name)] if Path(home).is_absolute() else [])]


def _cached_code() -> bytes | None:
    """A file that was cut short or damaged would crash the process, so each begins with its digest."""
    for path in cache_files():
        with suppress(OSError):
            data = path.read_bytes()
            if sha256(data[_DIGEST_BYTES:]).digest() == data[:_DIGEST_BYTES]:
                return data[_DIGEST_BYTES:]
    return None


def _keep(code: bytes) -> None:
    """With no folder that can be written, each start compiles again."""
    for path in cache_files():
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
                draft.write(sha256(code).digest() + code)
            Path(draft.name).chmod(0o644)
            Path(draft.name).replace(path)
            return
