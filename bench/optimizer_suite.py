"""Times ROX and each compile-time optimizer, on XMark twigs and on correlated data."""

import random
import statistics
from functools import partial
from pathlib import Path
from typing import Any

import author_join
import database
import join_suite
import query_suite
import timing
from corpus import WORKLOADS, Corpus, read_column
from database import Session
from report import Report, figure

OPTIMIZERS = ["rox", "as_written", "exhaustive", "semi_exhaustive", "exponential", "polynomial",
              "es_start", "branches", "simple"]
# The Lore paper tries its post-optimizations on these two.
VARIANTS = [(name, "none") for name in OPTIMIZERS] + [
    (name, post) for name in ["exponential", "polynomial"] for post in "abcd"]
XMARK_TWIGS = ["A4", "A6", "C1", "XM3", "XM4", "T2", "J1", "V2"]
BUDGET_MS = 60.0
EXPLAINED_RUNS = 3
CARS = 100_000
AUTHOR_SCALE = 10

# Independence would expect 1 in 4 cars to be both diesel and electric, and 1 in 100 both m0 and
# from c0. Here it is 1 in 2,000 and 1 in 10.
CAR_TWIGS = {
    "exclusive": "//car[service/cost > 800][tank = 'diesel'][battery]/owner",
    "implied": "//car[make = 'm0'][country = 'c0'][year < 2003]/service/cost",
    "both": "//car[make = 'm0'][country = 'c0'][battery][tank = 'diesel']/service[cost > 100]",
    "disjoint": "//car[year < 2002][make = 'm1'][country = 'c2'][service/cost > 500]/owner",
}


def write_cars(file: Path) -> None:
    generator = random.Random(1)
    with file.open("w") as out:
        out.write("<cars>")
        for number in range(CARS):
            make = generator.randrange(10)
            is_diesel = generator.random() < 0.5
            has_battery = not is_diesel or generator.random() < 0.001
            services = "".join(f"<service><cost>{generator.randrange(1000)}</cost></service>"
                               for _ in range(generator.randrange(6)))
            out.write(f"<car><make>m{make}</make><country>c{make}</country>"
                      f"<year>{2000 + generator.randrange(25)}</year>"
                      f"<tank>{'diesel' if is_diesel else 'none'}</tank>"
                      f"{'<battery/>' * has_battery}<owner>o{number}</owner>{services}</car>")
        out.write("</cars>")


def counting(session: Session, collection: str, paths: dict[str, str]) -> dict[str, str]:
    return {name: session.value("SELECT format('SELECT count(*) FROM xmlrox.xpath(%%L, %%L)',"
                                " %s, %s)", collection, path) for name, path in paths.items()}


def optimizing_ms(note: Any) -> float:
    """What EXPLAIN ANALYZE reports for sampling and for searching plans."""
    own = note.get("Time", 0) if note.get("Kind") in ["Sampling", "Order"] else 0
    return float(own + sum(map(optimizing_ms, note.get("Steps", []) + note.get("Plans", []))))


def contest(report: Report, title: str, statements: dict[str, str]) -> None:
    sessions = [Session({"xmlrox.optimizer": name, "xmlrox.post_optimization": post,
                         "max_parallel_workers_per_gather": "0", "work_mem": "256MB"})
                for name, post in VARIANTS]
    labels = [name if post == "none" else f"{name} + {post}" for name, post in VARIANTS]
    totals, optimizing, verdicts = [], [], []
    for name, sql in statements.items():
        verdicts.append(report.check(name, {label: session.value(sql)
                                            for label, session in zip(labels, sessions)}))
        totals.append(timing.medians([partial(each.run, sql) for each in sessions], BUDGET_MS))
        optimizing.append([statistics.median(optimizing_ms(each.explain("ANALYZE", sql)["Plan"])
                                             for _ in range(EXPLAINED_RUNS)) for each in sessions])
    report.table(f"{title}: total time (ms)", ["query", *OPTIMIZERS, "answers"],
                 [[name, *map(figure, row[:len(OPTIMIZERS)]), verdict]
                  for name, row, verdict in zip(statements, totals, verdicts)])
    rows = []
    for index, label in enumerate(labels):
        total = statistics.mean(row[index] for row in totals)
        search = statistics.mean(row[index] for row in optimizing)
        ratio = statistics.geometric_mean(row[index] / row[0] for row in totals)
        rows.append([label, figure(search), figure(total - search), figure(total), figure(ratio)])
    report.table(f"{title}: means (ms)",
                 ["optimizer", "optimization", "execution", "total", "total / ROX's"], rows)
    for session in sessions:
        session.close()


def run_xmark(report: Report, corpus: Corpus) -> None:
    session = Session()
    query_suite.load(session, corpus)
    paths = {query.name: query.text for query in corpus.queries(["count"], XMARK_TWIGS)}
    paths |= read_column(WORKLOADS / "xmark-twigs.tsv", 1)
    contest(report, "XMark twigs", counting(session, corpus.name, paths))


def run_correlated(report: Report, scratch: Path) -> None:
    session = Session()
    write_cars(scratch / "cars.xml")
    database.load_collection(session, "cars", scratch / "cars.xml")
    statements = counting(session, "cars", CAR_TWIGS)
    combinations = {group: author_join.choose_combinations(group, 1, 1)[0]
                    for group in author_join.GROUPS}
    needed = {venue for venues in combinations.values() for venue in venues}
    join_suite.load_venues(session, needed, AUTHOR_SCALE, scratch)
    for group, venues in combinations.items():
        statements[f"authors {group}"] = author_join.statement(author_join.linear_order(venues))
    contest(report, "Correlated data", statements)
    for venue in needed:
        session.run("SELECT xmlrox.drop_collection(%s)", venue.name)
