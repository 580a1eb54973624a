import math

import pytest

from isingreg.model import regression
from isingreg.model.fitting import design


@pytest.fixture(autouse=True, scope="module")
def compiled_solver():
    """The quickest, for all the tests that are not about a solver."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(regression, "COMPILE_FROM", 0)
        yield


@pytest.fixture(params=["compiled", "plain", "streamed"], scope="module")
def each_solver(request, compiled_solver):
    compile_from = 0 if request.param == "compiled" else math.inf
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(regression, "COMPILE_FROM", compile_from)
        patch.setattr(design, "sums_fit_in_memory", lambda *_: request.param != "streamed")
        yield compile_from
