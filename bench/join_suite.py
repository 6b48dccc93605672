"""Times ROX on the four-way author join against every join order and PostgreSQL's own planner."""

import statistics
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from psycopg2.errors import QueryCanceled

import author_join
import database
import dblp
import timing
from author_join import Combination, JoinTree
from database import Session
from report import Report, bounded, figure

SAMPLE_SIZES = [25, 100, 400]
ROX = "ROX"
POSTGRESQL = "PostgreSQL"
SMALLEST_INPUT = "smallest input first"
FEWEST_ROWS = "fewest rows"
MOST_ROWS = "most rows"
ROX_PLANS = {ROX if size == 100 else f"ROX, samples of {size}": size for size in SAMPLE_SIZES}
PLANS = [*ROX_PLANS, FEWEST_ROWS, SMALLEST_INPUT, MOST_ROWS, POSTGRESQL]

# Every order runs once; this many of the quickest are then timed properly to find the best.
FINALISTS = 3
CAP_MS = 10_000.0
COMMON_SETTINGS = {"work_mem": "256MB", "jit": "off", "statement_timeout": f"{CAP_MS:.0f}"}


@dataclass(frozen=True)
class Outcome:
    group: str
    venues: Combination
    best_ms: float
    plan_ms: dict[str, float]
    names_ms: dict[str, float]  # of ROX and PostgreSQL

    def relative(self, plan: str) -> float:
        return self.plan_ms[plan] / self.best_ms


class Contest:
    def __init__(self, report: Report, scale: int) -> None:
        self._report = report
        self._scale = scale
        self._written = Session({**COMMON_SETTINGS, "xmlrox.optimizer": "as_written"})
        self._planner = Session({**COMMON_SETTINGS, "xmlrox.enable_join_takeover": "off"})
        self._rox = {plan: Session({**COMMON_SETTINGS, "xmlrox.sample_size": str(size)})
                     for plan, size in ROX_PLANS.items()}

    def run(self, group: str, venues: Combination) -> Outcome:
        rows = str(author_join.join_size(venues) * self._scale)

        def timed(session: Session, order: JoinTree) -> timing.Run:
            return partial(self._execute, session, author_join.statement(order), rows)

        neutral = author_join.linear_order(venues)
        rox = [timed(session, neutral) for session in self._rox.values()]
        orders = {order: timed(self._written, order) for order in author_join.all_orders(venues)}
        for warm_up in [*rox, orders[author_join.smallest_input_first(venues)]]:
            warm_up()
        named = {FEWEST_ROWS: min(orders, key=author_join.intermediate_rows),
                 SMALLEST_INPUT: author_join.smallest_input_first(venues),
                 MOST_ROWS: max(orders, key=author_join.intermediate_rows)}
        quickest = sorted(orders, key=lambda order: orders[order]())[:FINALISTS]
        finalists = list(dict.fromkeys([*quickest, *named.values()]))

        times = timing.medians([*rox, *(orders[order] for order in finalists)], budget_ms=50)
        order_ms = dict(zip(finalists, times[len(rox):]))
        plan_ms = {**dict(zip(self._rox, times)),
                   **{plan: order_ms[order] for plan, order in named.items()},
                   POSTGRESQL: timing.median(timed(self._planner, neutral), budget_ms=50)}
        names = author_join.statement_of_names(neutral)
        names_ms = {plan: timing.median(partial(self._execute, session, names, rows), budget_ms=50)
                    for plan, session in [(ROX, self._rox[ROX]), (POSTGRESQL, self._planner)]}
        return Outcome(group, venues, min(order_ms.values()), plan_ms, names_ms)

    def _execute(self, session: Session, sql: str, expected_rows: str) -> float:
        try:
            elapsed = session.run(sql)
        except QueryCanceled:
            return CAP_MS
        self._report.check(sql, {"generator": expected_rows, "xmlrox": session.column()[0]})
        return elapsed


def load_venues(session: Session, venues: set[dblp.Venue], scale: int, scratch: Path) -> None:
    for venue in venues:
        file = scratch / f"{venue.name}.xml"
        dblp.write_venue(venue, scale, file)
        database.load_collection(session, venue.name, file)
        file.unlink()
    database.settle(session)


def report_scale(report: Report, scale: int, outcomes: list[Outcome]) -> None:
    def ratio(outcome: Outcome, plan: str) -> str:
        return bounded(outcome.relative(plan), outcome.plan_ms[plan] >= CAP_MS)

    rows = [[f"{outcome.group} {' '.join(venue.name for venue in outcome.venues)}",
             figure(outcome.best_ms), *(ratio(outcome, plan) for plan in PLANS)]
            for outcome in outcomes]
    columns = [[outcome.relative(plan) for outcome in outcomes] for plan in PLANS]
    rows.append(["mean", "", *(figure(statistics.mean(column)) for column in columns)])
    rows.append(["worst", "", *(figure(max(column)) for column in columns)])
    report.table(f"The author join at scale {scale}, relative to the best of the 18 orders",
                 ["venues", "best order (ms)", *PLANS], rows)
    for work, times in [("To count the rows", [outcome.plan_ms for outcome in outcomes]),
                        ("To produce every row", [outcome.names_ms for outcome in outcomes])]:
        gains = [ms[POSTGRESQL] / ms[ROX] for ms in times]
        report.text(f"{work}, PostgreSQL's planner and executor take"
                    f" {figure(statistics.geometric_mean(gains))} times as long as ROX"
                    f" (geometric mean; at least {figure(min(gains))}).")


def run(report: Report, scale: int, per_group: int, seed: int, scratch: Path) -> list[Outcome]:
    chosen = [(group, venues) for group in author_join.GROUPS
              for venues in author_join.choose_combinations(group, per_group, seed)]
    needed = {venue for _, venues in chosen for venue in venues}
    session = Session()
    load_venues(session, needed, scale, scratch)
    contest = Contest(report, scale)
    outcomes = [contest.run(group, venues) for group, venues in chosen]
    for venue in needed:
        session.run("SELECT xmlrox.drop_collection(%s)", venue.name)
    report_scale(report, scale, outcomes)
    return outcomes
