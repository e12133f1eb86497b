"""The project file: a site with its underlay, settings, alternatives and results."""

from trodden._project.archive import SUFFIX, read_project, write_project
from trodden._project.model import Project

__all__ = ["SUFFIX", "Project", "read_project", "write_project"]
