"""Load the style sheet and the extension that lie beside this file."""

from pathlib import Path

c = get_config()  # noqa: F821
c.LabApp.custom_css = True
c.LabApp.extra_labextensions_path = [str(Path(__file__).resolve().with_name("extensions"))]
