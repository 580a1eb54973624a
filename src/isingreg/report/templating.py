"""Jinja templates, with escaping."""

import base64
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, select_autoescape

from isingreg.report.tables import escape_markdown

_ENVIRONMENT = Environment(
    loader=PackageLoader("isingreg.report"),
    autoescape=select_autoescape(["html"]),
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_ENVIRONMENT.filters["markdown"] = escape_markdown
_ENVIRONMENT.filters["embedded"] = lambda png: (
    "data:image/png;base64," + base64.b64encode(png).decode()
)


def render(template: str, **content: Any) -> str:
    return _ENVIRONMENT.get_template(template).render(**content)
