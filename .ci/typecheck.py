"""Run strict mypy on the source.

mypy cannot follow the editable install's import hook, so it is shown a copy laid out as installed.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent

with tempfile.TemporaryDirectory() as view:
    package = Path(view, "tieback")
    for name in ("logger", "drivers", "reduce"):
        shutil.copytree(ROOT / name, package / name, ignore=shutil.ignore_patterns("__pycache__"))
    (package / "__init__.py").touch()
    command = [sys.executable, "-m", "mypy", "--strict", "-p", "tieback"]
    command += [f"--config-file={ROOT / 'pyproject.toml'}", f"--cache-dir={ROOT / '.mypy_cache'}"]
    sys.exit(subprocess.call(command, cwd=view))
