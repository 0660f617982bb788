"""The two things that pyproject.toml cannot say: the cffi module, and data from outside pyref/."""

import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithData(build_py):
    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            data = Path(self.build_lib, "ambula", "_data")
            shutil.rmtree(data, ignore_errors=True)
            for folder in ("csrc", "boards", "vectors"):
                shutil.copytree(folder, data / folder)


setup(cffi_modules=["build_ffi.py:ffibuilder"], cmdclass={"build_py": BuildWithData})
