"""The manual's programs and the example do what they say."""

import re
import runpy
import sys
from pathlib import Path

import matplotlib.image
import pytest

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_programs_on_a_page_run(page, tmp_path, monkeypatch):
    programs = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert any("assert" in program for program in programs)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "page.py").write_text("\n".join(programs))
    runpy.run_path("page.py")


def test_the_image_improves_with_more_coefficients(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["walsh_image.py", str(tmp_path / "image.png")])
    runpy.run_path(str(ROOT / "python/examples/walsh_image.py"), run_name="__main__")
    few, more = map(int, re.findall(r"PSNR (\d+) dB", capsys.readouterr().out))
    assert 20 < few < more
    assert matplotlib.image.imread(tmp_path / "image.png").std() > 0.1
