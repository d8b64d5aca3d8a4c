import io
import shutil
import subprocess
import sys
import warnings
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import pytest

from prnopt import InputError, Requirement
from prnopt.views import check_figure_path, plot_comparison, plot_eva, plot_layout, plot_result, save_figure


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")])
def test_the_suffix_picks_the_format(room, tmp_path, name, start):
    save_figure(plot_layout(room), tmp_path / name)
    assert [path.read_bytes()[: len(start)] for path in tmp_path.iterdir()] == [start]


@pytest.mark.parametrize(("name", "cause"), [("a.gif", "must end in .png"), ("gone/a.png", "no folder")])
def test_a_bad_path_is_refused_before_and_after_drawing(room, tmp_path, name, cause):
    with pytest.raises(InputError, match=cause):
        check_figure_path(tmp_path / name)
    with pytest.raises(InputError, match=cause):
        save_figure(plot_layout(room), tmp_path / name)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("plot", [plot_result, plot_eva, lambda result: plot_comparison([result] * 2)])
def test_names_stay_text(room, result_of, tmp_path, plot):
    result = result_of(layout=replace(room, name="$x^$ <b>\0 館"), need=Requirement(2), method=r"_$\my$")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        save_figure(plot(result), tmp_path / "a.svg")
    text = "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert "$x^$ <b> 館" in text
    assert r"_$\my$" in text


def test_importing_the_views_loads_no_slow_library():
    code = "import sys, prnopt.views; print(*{'matplotlib', 'jinja2', 'ortools'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""


@pytest.mark.parametrize("name", ["東京駅", "서울역", "Ψ 館 Ж"])
def test_names_in_any_script_get_a_font_that_has_them(room, name):
    if not shutil.which("fc-list") or not subprocess.check_output(["fc-list", ":charset=6771 c11c"]):
        pytest.skip("the system has no font for Chinese and Korean")
    figure = plot_layout(replace(room, name=name)).figure
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # matplotlib warns of each glyph that it has to draw as a box.
        figure.savefig(io.BytesIO(), format="png", dpi=30)
