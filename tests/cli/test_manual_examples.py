"""The code in the manual runs as printed."""

import re
import subprocess
import sys
from pathlib import Path

from ambula import resources
from support.command import ambula

ROOT = Path(__file__).resolve().parents[2]


def example(page, language):
    return re.search(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)[1]


def test_the_python_in_the_readme(tmp_path):
    assert ambula("demo", "--out", tmp_path / "out" / "demo").returncode == 0
    script = example("README.md", "python")
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True)
    assert "288 beats, 9 ectopic" in printed  # 8 are, and one is taken for it while walking
    assert "sitting" in printed


def test_the_c_on_the_boards_page(tmp_path):
    main = """
    int main(void)
    {
        amb_qrs_beat beat;
        int beats = 0;
        if (!start()) return 255;
        for (int32_t i = 0; i < 10000; i++)
            beats += beat_found(i % 500 / 10 == 25 ? 20798 : 0, &beat);
        return beats;
    }"""
    (tmp_path / "main.c").write_text(example("docs/boards.md", "c") + main)
    core = [*resources.CSRC.glob("src/*.c"), *resources.CSRC.glob("arch/*.c")]
    subprocess.run(
        ["cc", f"-I{resources.CSRC / 'include'}", "main.c", *core], cwd=tmp_path, check=True
    )
    assert 18 <= subprocess.run([tmp_path / "a.out"]).returncode <= 20
