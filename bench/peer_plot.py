"""Bar charts of xmlrox beside its peers: one panel for each kind of work."""

from pathlib import Path

from matplotlib.figure import Figure

from plotting import save
from query_suite import Summary
from report import bounded

OWN_COLOUR = "#0072b2"
PEER_COLOUR = "#999999"


def draw(summaries: dict[str, Summary], file: Path) -> None:
    bars = [len(summary) for summary in summaries.values()]
    figure = Figure(figsize=(7, 0.26 * sum(bars) + 0.45 * len(bars)), layout="constrained")
    panels = figure.subplots(len(bars), squeeze=False, height_ratios=bars)[:, 0]
    for axes, (title, summary) in zip(panels, summaries.items()):
        names = sorted(summary, key=lambda name: summary[name].ms, reverse=True)
        drawn = axes.barh(names, [summary[name].ms for name in names],
                          color=[OWN_COLOUR if name == "xmlrox" else PEER_COLOUR for name in names])
        axes.bar_label(drawn, [f"{bounded(*summary[name])} ms" for name in names], padding=3)
        axes.set_title(title, loc="left", fontsize="medium", fontweight="bold")
        axes.set_xticks([])
        axes.margins(x=0.18)
        axes.tick_params(left=False)
        axes.spines[:].set_visible(False)
    save(figure, file)
