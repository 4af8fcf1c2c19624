"""Sphinx settings: the Markdown pages, and a reference from the docstrings."""

import pyecx

project = "pyecx"
release = version = pyecx.__version__
extensions = ["myst_parser", "numpydoc", "sphinx.ext.autosummary", "sphinx.ext.mathjax"]
templates_path = ["_templates"]
html_theme = "furo"
html_title = "pyecx"
html_show_copyright = False

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3

default_role = "py:obj"
# The docstrings give types with their shapes and units, which annotations cannot.
autodoc_typehints = "none"
numpydoc_show_class_members = False
