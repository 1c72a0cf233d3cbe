"""A page of tables and charts: one file, with plotly inside, that needs no network."""

from importlib.resources import files

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from cutexp.charts.interactive import plotly_figure


def templates(package: str) -> Environment:
    """Those of `package`, which may extend page.html.j2 and import parts.html.j2."""
    pages = Environment(
        loader=ChoiceLoader([PackageLoader(package, "."), PackageLoader("cutexp.charts", ".")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters["plotly"] = plotly_figure
    script = files("plotly").joinpath("package_data/plotly.min.js").read_text("utf-8")
    pages.globals["plotly"] = Markup(script)
    return pages
