import subprocess
import sys

import pytest


def ambula(*arguments, **options):
    command = [sys.executable, "-m", "ambula", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, **options)
    if "is not installed" in done.stderr and "env" not in options:
        pytest.skip(done.stderr.strip())
    return done


def assert_refused(done, cause):
    assert done.returncode == 2, done.stderr
    assert len(done.stderr.splitlines()) == 1, done.stderr
    assert cause in done.stderr
