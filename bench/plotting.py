"""What the plots have in common."""

from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure


def save(figure: Figure, file: Path) -> None:
    # Text stays text and nothing is random, so that the file is small and its changes are real.
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "xmlrox"}):
        figure.savefig(file, metadata={"Date": None})
