"""Compares the planner's row estimates with the true counts, and times the planning."""

import math
import statistics
from typing import Any

import query_suite
import timing
from corpus import WORKLOADS, Corpus, read_column
from database import Session
from report import Report, figure


def q_error(estimate: float, actual: float) -> float:
    low, high = sorted([max(estimate, 1), max(actual, 1)])
    return high / low


def statements(session: Session, corpus: Corpus) -> dict[str, dict[str, str]]:
    """By title and name. The paths are the corpus's; the others were written for this suite."""
    def call(function: str, text: str) -> str:
        literal = session.value("SELECT quote_literal(%s)", text)
        return f"SELECT 1 FROM xmlrox.{function}('{corpus.name}', {literal})"

    others = read_column(WORKLOADS / f"{corpus.name}-estimates.tsv", 1)
    return {
        "paths": {query.name: call("xpath", query.text) for query in corpus.queries(["count"], [])},
        "XQuery and SQL": {name: text if text.startswith("SELECT") else call("xquery", text)
                           for name, text in others.items()},
    }


def planning_ms(session: Session, sql: str) -> float:
    return timing.median(lambda: float(session.explain("SUMMARY", sql)["Planning Time"]), 5)


def measure(session: Session, sql: str) -> tuple[dict[str, Any], float]:
    """The top of the plan after a warm run, and the milliseconds of planning."""
    session.explain("ANALYZE", sql)
    return session.explain("ANALYZE, TIMING OFF", sql), planning_ms(session, sql)


def run(report: Report, corpus: Corpus) -> None:
    session = Session({"max_parallel_workers_per_gather": "0"})
    query_suite.load(session, corpus)
    for title, by_name in statements(session, corpus).items():
        rows, errors, times = [], [], []
        for name, sql in by_name.items():
            result, planning = measure(session, sql)
            plan = result["Plan"]
            errors.append(q_error(plan["Plan Rows"], plan["Actual Rows"]))
            times.append(planning)
            rows.append([name, f"{plan['Plan Rows']:,}", f"{plan['Actual Rows']:,}",
                         figure(errors[-1]), figure(planning), figure(plan["Total Cost"]),
                         figure(result["Execution Time"])])
        for label, share in [("median", 0.5), ("90th percentile", 0.9), ("worst", 1)]:
            error, time = (statistics.median(values) if share == 0.5
                           else sorted(values)[math.ceil(share * len(values)) - 1]
                           for values in [errors, times])
            rows.append([label, "", "", figure(error), figure(time), "", ""])
        report.table(f"{corpus.name}: estimates for {title}",
                     ["query", "estimate", "rows", "error (times)", "planning (ms)", "cost",
                      "execution (ms)"], rows)
