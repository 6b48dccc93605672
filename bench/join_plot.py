"""The counterpart of the ROX paper's Figure 6: each plan's time relative to the best order."""

from itertools import groupby
from pathlib import Path

from matplotlib.figure import Figure

from join_suite import FEWEST_ROWS, MOST_ROWS, POSTGRESQL, ROX, SMALLEST_INPUT, Outcome
from plotting import save

STYLES = {
    POSTGRESQL: ("PostgreSQL's planner and executor", "D", "#777777"),
    MOST_ROWS: ("most intermediate rows", "x", "#d55e00"),
    SMALLEST_INPUT: ("smallest input first", "+", "#e69f00"),
    FEWEST_ROWS: ("fewest intermediate rows", "s", "#009e73"),
    ROX: ("ROX, sampling included", "o", "#0072b2"),
}


def draw(outcomes: list[Outcome], scale: int, file: Path) -> None:
    figure = Figure(figsize=(9, 4.5), layout="constrained")
    axes = figure.subplots()
    for plan, (label, marker, colour) in STYLES.items():
        axes.plot([outcome.relative(plan) for outcome in outcomes], linestyle="none", label=label,
                  marker=marker, color=colour, fillstyle="full" if plan == ROX else "none")

    centres = {}
    start = 0
    for group, members in groupby(outcomes, lambda outcome: outcome.group):
        size = len(list(members))
        centres[f"group {group}"] = start + (size - 1) / 2
        if start > 0:
            axes.axvline(start - 0.5, color="black", linestyle=":", linewidth=0.8)
        start += size
    axes.set_xticks(list(centres.values()), list(centres))
    axes.axhline(1, color="black", linewidth=0.5)
    axes.set(yscale="log", ylabel="time / time of the best order",
             xlabel="combinations of four venues, by rising correlation within a group",
             title=f"The four-way author join at scale {scale}")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)

    save(figure, file)
