"""Loads a corpus and times its queries: in xmlrox and its peers, or under several settings."""

import hashlib
import statistics
import zlib
from functools import partial
from itertools import groupby
from typing import NamedTuple

import database
import timing
from corpus import MODE_TITLES, Corpus, Query
from database import Session
from peers import Peer, Results, measure_peer
from report import Report, bounded, cell, figure, mebibytes
from timing import Timing

STATEMENTS = {
    "count": "SELECT count(*) FROM xmlrox.xpath(%s, %s)",
    "values": "SELECT value FROM xmlrox.xpath(%s, %s)",
    "xquery": "SELECT xml FROM xmlrox.xquery(%s, %s)",
}


class Typical(NamedTuple):
    ms: float
    is_lower_bound: bool


# By engine.
Summary = dict[str, Typical]


def execute(session: Session, collection: str, query: Query) -> float:
    return session.run(STATEMENTS[query.mode], collection, query.text.replace("$input", "(/)"))


def time_new_connection(collection: str, query: Query, runs: int) -> list[float]:
    session = Session()
    times = [execute(session, collection, query) for _ in range(runs)]
    session.close()
    return times


def digest(mode: str, rows: list[str]) -> str:
    """The summary of a result that peers.py describes."""
    if mode == "values":
        return f"{len(rows)}:{sum(zlib.crc32(row.encode()) for row in rows)}"
    text = "".join(rows)
    return text if len(text) <= 32 else hashlib.md5(text.encode()).hexdigest()


def measure(targets: list[tuple[Session, str]], query: Query) -> list[Timing]:
    """Times the query on each pair of a session and a collection, after one run for its answer."""
    runs = [partial(execute, session, collection, query) for session, collection in targets]
    answers = []
    for run, (session, _) in zip(runs, targets):
        run()
        answers.append(digest(query.mode, session.column()))
    return [Timing(ms, answer) for ms, answer in zip(timing.medians(runs), answers)]


def load(session: Session, corpus: Corpus) -> Results:
    load_ms = database.load_collection(session, corpus.name, corpus.source)
    database.settle(session)
    return Results(load_ms, database.collection_bytes(session, corpus.name))


def report_loads(report: Report, corpus: Corpus, engines: dict[str, Results]) -> None:
    own_ms = engines["xmlrox"].load_ms
    report.table(f"{corpus.name}: loading {corpus.source.name}",
                 ["engine", "seconds", "times xmlrox's", "MiB on disk"],
                 [[name, figure(results.load_ms / 1000), figure(results.load_ms / own_ms),
                   mebibytes(results.bytes)] for name, results in engines.items()])


def geometric_means(queries: list[Query], engines: dict[str, Results]) -> Summary:
    """Of the engines that ran every query."""
    return {name: Typical(statistics.geometric_mean(results.timings[query].ms for query in queries),
                          any(results.timings[query].capped for query in queries))
            for name, results in engines.items() if results.timings.keys() >= set(queries)}


def report_queries(report: Report, corpus: Corpus, queries: list[Query],
                   engines: dict[str, Results]) -> None:
    names = [name for name, results in engines.items() if queries[0] in results.timings]
    rows, ratios, any_bound = [], [], False
    for query in queries:
        timings = {name: engines[name].timings[query] for name in names
                   if query in engines[name].timings}
        verdict = report.check(f"{query.name} ({query.mode})", {
            "expected": corpus.expected_answer(query),
            **{name: result.answer for name, result in timings.items()}})
        cells = [cell(timings.get(name)) for name in names]
        own = timings.pop("xmlrox")
        ratio = ""
        if timings:
            best = min(timings.values(), key=lambda result: result.ms)
            ratios.append(best.ms / own.ms)
            any_bound |= best.capped
            ratio = bounded(ratios[-1], best.capped)
        rows.append([query.name, *cells, ratio, verdict])

    means = geometric_means(queries, engines)
    mean_ratio = bounded(statistics.geometric_mean(ratios), any_bound) if ratios else ""
    rows.append(["geometric mean", *(bounded(*means[name]) if name in means else ""
                                     for name in names), mean_ratio, ""])
    report.table(f"{corpus.name}: {MODE_TITLES[queries[0].mode]} (ms)",
                 ["query", *names, "fastest peer / xmlrox", "answers"], rows)


def by_mode(queries: list[Query]) -> list[list[Query]]:
    return [list(group) for _, group in groupby(queries, lambda query: query.mode)]


def compare_peers(report: Report, corpus: Corpus, queries: list[Query],
                  peers: list[Peer]) -> dict[str, Summary]:
    """Returns a summary for each kind of work."""
    session = Session()
    own = load(session, corpus)
    own.timings = {query: measure([(session, corpus.name)], query)[0] for query in queries}
    engines = {"xmlrox": own}
    for peer in peers:
        engines[peer.name] = measure_peer(peer, corpus.source, queries)
    report_loads(report, corpus, engines)
    summaries = {}
    for group in by_mode(queries):
        report_queries(report, corpus, group, engines)
        title = f"{len(group)} {MODE_TITLES[group[0].mode]} (geometric mean)"
        summaries[title] = geometric_means(group, engines)
    summaries[f"Loading {corpus.source.name} into an indexed database"] = {
        name: Typical(engines[name].load_ms, False) for name in ["xmlrox", "BaseX"]
        if name in engines}
    return summaries


def compare_settings(report: Report, corpus: Corpus, queries: list[Query],
                     variants: list[str]) -> None:
    """Each variant is one `setting=value`, which is timed beside the defaults."""
    sessions = [Session()]
    for variant in variants:
        setting, value = variant.split("=", 1)
        sessions.append(Session({setting: value}))
    report_loads(report, corpus, {"xmlrox": load(sessions[0], corpus)})
    names = ["defaults", *variants]
    for group in by_mode(queries):
        times, verdicts = [], []
        for query in group:
            timings = measure([(session, corpus.name) for session in sessions], query)
            times.append([result.ms for result in timings])
            verdicts.append(report.check(f"{query.name} ({query.mode})", {
                "expected": corpus.expected_answer(query),
                **{name: result.answer for name, result in zip(names, timings)}}))
        times.append([statistics.geometric_mean(column) for column in zip(*times)])
        labels = [query.name for query in group] + ["geometric mean"]
        report.table(f"{corpus.name}: {MODE_TITLES[group[0].mode]} (ms)",
                     ["query", *names, "defaults / best", "answers"],
                     [[label, *map(figure, row), figure(row[0] / min(row[1:] or row)), verdict]
                      for label, row, verdict in zip(labels, times, verdicts + [""])])
