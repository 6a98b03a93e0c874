"""Builds the manual: ``python -m sphinx -W docs build/manual``."""

import dataclasses
import sys
from pathlib import Path

import kushare

sys.path.insert(0, str(Path(__file__).parent))
import pictures

project = "kushare"
release = kushare.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_click"]
html_theme = "furo"
html_title = f"kushare {release}"
html_show_copyright = False
myst_enable_extensions = ["deflist"]
myst_heading_anchors = 3
default_role = "py:obj"
autodoc_default_options = {
    "members": True,
    "inherited-members": "BaseException",
    "exclude-members": "to_dict",
}
autodoc_typehints = "none"  # a name carries its unit, and the overloads would bury it
napoleon_google_docstring = False
napoleon_attr_annotations = False
napoleon_custom_sections = [("Attributes", "params_style")]  # one entry may name several
python_maximum_signature_line_length = 100


def _hide_constructors(app, what, name, value, options, signature, annotation):
    """Users never build a result, so its signature says nothing."""
    is_generated = what == "class" and dataclasses.is_dataclass(value)
    if is_generated and value.__dataclass_params__.init and "Parameters" not in value.__doc__:
        return "", None
    return None


def setup(app):
    app.connect("autodoc-process-signature", _hide_constructors)
    app.connect("builder-inited", lambda app: pictures.draw_all(Path(app.srcdir) / "_pictures"))
