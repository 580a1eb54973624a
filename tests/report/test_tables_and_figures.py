import itertools

import numpy as np
import pandas as pd
import pytest
from helpers import make_problem
from matplotlib import pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from numpy.testing import assert_allclose

from isingreg import IsingSimilarityRegression, plots
from isingreg.report.figures.network import network_figure
from isingreg.report.tables import number, plain_table

ODD = plain_table(
    "50% & more",
    pd.DataFrame({"term": ["a_b%", r"\input{x}|<b>", "[*]"], "value": [1.0, np.nan, -2e-7]}),
)


def test_names_stay_text_in_latex():
    latex = ODD.latex()
    assert r"\caption{50\% \& more}" in latex
    assert r"a\_b\% & 1.000 \\" in latex
    assert r"\textbackslash{}input\{x\}\textbar{}\textless{}b\textgreater{} &  \\" in latex


def test_names_stay_text_in_markdown():
    assert ODD.markdown().splitlines()[4:] == [
        "| a_b% | 1.000 |",
        r"| \\input{x}\|&lt;b> |  |",
        r"| \[\*\] | -2.0e-07 |",
    ]


@pytest.mark.parametrize(
    ("value", "shown"),
    [(0.0, "0"), (1.23456, "1.235"), (3e-7, "3.0e-07"), (np.inf, "inf"), (np.nan, "")],
)
def test_a_small_number_is_not_shown_as_zero(value, shown):
    assert number(value) == shown


def test_the_plots_draw_the_models_numbers_on_the_given_axes():
    responses, matrices = make_problem()
    model = IsingSimilarityRegression(matrices).fit(responses)
    figure, axes = pyplot.subplots(4)
    for name, ax in zip(plots.__all__, axes, strict=True):
        assert getattr(plots, name)(model, ax=ax) is ax
    forest, curve, heat, path = axes
    assert_allclose(forest.lines[1].get_xdata(), model.coef_)
    assert_allclose(curve.lines[0].get_ydata(), model.cv_curve_["mean_log_pl"])
    assert_allclose(heat.images[0].get_array(), model.interactions_)
    assert sorted(line.get_ydata()[-1] for line in path.lines[:4]) == sorted(model.path_.iloc[-1])
    pyplot.close(figure)


def test_the_networks_labels_stay_inside_the_figure():
    names = [f"A response with a long name {j}" for j in range(40)]
    pairs = pd.DataFrame(itertools.combinations(names, 2), columns=["first", "second"]).assign(
        interaction=1.0
    )
    figure = network_figure(pairs)
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [text.get_window_extent(renderer) for text in figure.axes[0].texts]
    assert len(boxes) == 40
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())
