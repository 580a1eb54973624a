import pytest

from isingreg.model.fitting import design


def pytest_generate_tests(metafunc):
    """Each test of the model runs on both solvers, unless it asks for a fixture below."""
    solvers = ["compiled", "numpy"]
    if "each_solver" in metafunc.fixturenames:
        solvers.append("streamed")
    if "one_solver" in metafunc.fixturenames:
        solvers = ["compiled"]
    metafunc.parametrize("solver", solvers, indirect=True, scope="module")


@pytest.fixture(scope="session")
def each_solver():
    """Also run in NumPy without room to store the neighbor sums."""


@pytest.fixture(scope="session")
def one_solver():
    """Run once: the test fits nothing, or picks its own solver, or needs very many fits."""


@pytest.fixture(autouse=True, scope="module")
def solver(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ISINGREG_SOLVER", request.param.replace("streamed", "numpy"))
        if request.param == "streamed":
            patch.setattr(design, "sums_fit_in_memory", lambda *_: False)
        yield request.param
