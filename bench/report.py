"""Markdown output, and the record of answers that disagreed."""

import math
import statistics
from collections.abc import Iterable, Sequence

from timing import Timing


def figure(value: float) -> str:
    """Three significant digits, without an exponent."""
    decimals = max(0, 2 - math.floor(math.log10(value))) if value > 0 else 0
    return f"{value:,.{decimals}f}"


def bounded(value: float, is_lower_bound: bool) -> str:
    return f"> {figure(value)}" if is_lower_bound else figure(value)


def cell(timing: Timing | None) -> str:
    return "" if timing is None else bounded(timing.ms, timing.capped)


def mebibytes(size: int | None) -> str:
    return "" if size is None else figure(size / 2**20)


class Report:
    def __init__(self) -> None:
        self.disagreements: list[str] = []
        self.failures: list[str] = []

    def text(self, paragraph: str) -> None:
        print(paragraph, end="\n\n", flush=True)

    def table(self, title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
        lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
        self.text(f"### {title}")
        self.text("\n".join(f"| {' | '.join(line)} |" for line in lines))

    def times_table(self, title: str, columns: Sequence[str], queries: Sequence[str],
                    figures: Sequence[Sequence[float]], verdicts: Sequence[str]) -> None:
        """A row of figures for each query, and their geometric means."""
        means = [statistics.geometric_mean(column) for column in zip(*figures)]
        self.table(title, ["query", *columns, "answers"],
                   [[query, *map(figure, row), verdict] for query, row, verdict
                    in zip([*queries, "geometric mean"], [*figures, means], [*verdicts, ""])])

    def check(self, subject: str, answers: dict[str, str | None]) -> str:
        """Compares the answers that were given, and says how many agree."""
        given = {source: answer for source, answer in answers.items() if answer is not None}
        if len(set(given.values())) > 1:
            self.disagreements.append(f"{subject}: {given}")
            return "**differ**"
        return f"{len(given)} agree" if len(given) > 1 else "unchecked"
