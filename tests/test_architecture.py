import ast

import pytest
from helpers import ROOT

PACKAGE = ROOT / "src" / "isingreg"
# A layer may import only those before it.
LAYERS = [
    "messages",
    "model",
    "options",
    "store",
    "readers",
    "sources",
    "studies",
    "analysis",
    "simulation",
    "report",
    "plots",
    "cli",
    "pipeline",
]


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_flow_one_way(layer):
    files = [*(PACKAGE / layer).rglob("*.py"), *PACKAGE.glob(f"{layer}.py")]
    imports = [
        node
        for file in files
        for node in ast.walk(ast.parse(file.read_text()))
        if isinstance(node, ast.ImportFrom)
    ]
    used = {node.module.split(".")[1] for node in imports if node.module.startswith("isingreg.")}
    assert files
    assert used <= set(LAYERS[: LAYERS.index(layer) + 1])
