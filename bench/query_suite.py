"""Loads a corpus and times its queries: in xmlrox and its peers, or under several settings."""

import hashlib
import statistics
import time
import zlib
from functools import partial
from itertools import groupby
from typing import NamedTuple

import psycopg2

import database
import recorded
import timing
from corpus import MODE_TITLES, Corpus, Query
from database import Session
from peers import Peer, Results, measure_peer
from recorded import Record, Records
from report import Report, bounded, cell, figure, mebibytes
from timing import Timing

STATEMENTS = {
    "count": "SELECT count(*) FROM xmlrox.xpath(%s, %s)",
    "values": "SELECT value FROM xmlrox.xpath(%s, %s)",
    "xquery": "SELECT xml FROM xmlrox.xquery(%s, %s)",
    "items": "SELECT xml FROM xmlrox.xquery(%s, %s)",
}
# So that one slow query cannot hold up a run. Reaching it is a failure.
OWN_LIMIT_S = 30


class Typical(NamedTuple):
    ms: float
    is_lower_bound: bool


# By engine.
Summary = dict[str, Typical]


def execute(session: Session, collection: str, query: Query) -> float:
    return session.run(STATEMENTS[query.mode], collection, query.rooted)


def time_new_connection(collection: str, query: Query, runs: int) -> list[float]:
    session = Session()
    times = [execute(session, collection, query) for _ in range(runs)]
    session.close()
    return times


def digest(mode: str, rows: list[str]) -> str:
    """The summary of a result that peers.py describes."""
    if mode == "values":
        return f"{len(rows)}:{sum(zlib.crc32(row.encode()) for row in rows)}"
    text = ("\n" if mode == "items" else "").join(rows)
    return text if len(text) <= 32 and "\n" not in text else hashlib.md5(text.encode()).hexdigest()


def measure(targets: list[tuple[Session, str]], query: Query) -> list[Timing]:
    """Times the query on each pair of a session and a collection, after one run for its answer."""
    runs = [partial(execute, session, collection, query) for session, collection in targets]
    answers = []
    for run, (session, _) in zip(runs, targets):
        run()
        answers.append(digest(query.mode, session.column()))
    return [Timing(ms, answer) for ms, answer in zip(timing.medians(runs), answers)]


def measure_or_fail(report: Report, sessions: list[Session], corpus: Corpus,
                    query: Query) -> list[Timing]:
    """An error is reported, and the time until then is a lower bound."""
    start = time.perf_counter()
    try:
        return measure([(session, corpus.name) for session in sessions], query)
    except psycopg2.DatabaseError as error:
        report.failures.append(f"{corpus.name} {query.name}: {str(error).splitlines()[0]}")
        return [Timing((time.perf_counter() - start) * 1000, None)] * len(sessions)


def round_trip_ms(session: Session) -> float:
    return timing.median(partial(session.run, "SELECT 1"))


def report_standing(report: Report, times: dict[str, tuple[float, float]], trip_ms: float) -> None:
    """Gets the fastest peer's time and xmlrox's for each query."""
    ratios = [peer_ms / own_ms for peer_ms, own_ms in times.values()]
    slower = [f"{name} ({figure(own_ms / peer_ms)} times)"
              for name, (peer_ms, own_ms) in times.items() if own_ms > peer_ms + trip_ms]
    report.text(f"Fastest peer / xmlrox: median {figure(statistics.median(ratios))}, geometric mean"
                f" {figure(statistics.geometric_mean(ratios))}. xmlrox is slower by more than the"
                f" SQL round trip of {figure(trip_ms)} ms on {len(slower)} of {len(times)}"
                + (f": {', '.join(slower)}." if slower else "."))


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
                   engines: dict[str, Results], trip_ms: float) -> Records:
    names = [name for name, results in engines.items() if queries[0] in results.timings]
    rows, ratios, any_bound = [], [], False
    records = {}
    for query in queries:
        timings = {name: engines[name].timings[query] for name in names
                   if query in engines[name].timings}
        verdict = report.check(f"{corpus.name} {query.name} ({query.mode})", {
            "expected": corpus.expected_answer(query),
            **{name: result.answer for name, result in timings.items()}})
        cells = [cell(timings.get(name)) for name in names]
        own = timings.pop("xmlrox")
        ratio = ""
        if timings:
            best = min(timings.values(), key=lambda result: result.ms)
            ratios.append(best.ms / own.ms)
            any_bound |= best.capped
            ratio = f"< {figure(ratios[-1])}" if own.capped else bounded(ratios[-1], best.capped)
            records[recorded.key(corpus, query)] = Record(best.ms, own.ms, best.answer or "")
        rows.append([query.name, *cells, ratio, verdict])

    means = geometric_means(queries, engines)
    mean_ratio = bounded(statistics.geometric_mean(ratios), any_bound) if ratios else ""
    rows.append(["geometric mean", *(bounded(*means[name]) if name in means else ""
                                     for name in names), mean_ratio, ""])
    report.table(f"{corpus.name}: {MODE_TITLES[queries[0].mode]} (ms)",
                 ["query", *names, "fastest peer / xmlrox", "answers"], rows)
    if records:
        report_standing(report, {name: (record.peer_ms, record.own_ms)
                                 for (_, name), record in records.items()}, trip_ms)
    return records


def by_mode(queries: list[Query]) -> list[list[Query]]:
    return [list(group) for _, group in groupby(queries, lambda query: query.mode)]


def compare_peers(report: Report, corpus: Corpus, queries: list[Query],
                  peers: list[Peer]) -> tuple[dict[str, Summary], Records]:
    """Returns a summary for each kind of work, and the figures of each query."""
    own = load(Session(), corpus)
    session = Session(database.limited_to(OWN_LIMIT_S))
    own.timings = {query: measure_or_fail(report, [session], corpus, query)[0] for query in queries}
    trip_ms = round_trip_ms(session)
    engines = {"xmlrox": own}
    for peer in peers:
        engines[peer.name] = measure_peer(peer, corpus.source, queries)
    report_loads(report, corpus, engines)
    if versions := [results.version for results in engines.values() if results.version]:
        report.text(f"The XQuery peers: {', '.join(versions)}.")
    summaries = {}
    records: Records = {}
    for group in by_mode(queries):
        records |= report_queries(report, corpus, group, engines, trip_ms)
        title = f"{len(group)} {MODE_TITLES[group[0].mode]} (geometric mean)"
        summaries[title] = geometric_means(group, engines)
    summaries[f"Loading {corpus.source.name} into an indexed database"] = {
        name: Typical(engines[name].load_ms, False) for name in ["xmlrox", "BaseX"]
        if name in engines}
    return summaries, records


def compare_recorded(report: Report, corpus: Corpus, queries: list[Query],
                     records: Records) -> None:
    """Times xmlrox alone, beside the figures and answers of an earlier run."""
    report_loads(report, corpus, {"xmlrox": load(Session(), corpus)})
    session = Session(database.limited_to(OWN_LIMIT_S))
    for group in by_mode(queries):
        rows, times = [], {}
        for query in group:
            own, = measure_or_fail(report, [session], corpus, query)
            record = records.get(recorded.key(corpus, query))
            verdict = report.check(f"{corpus.name} {query.name} ({query.mode})", {
                "recorded": (record.answer or None) if record else None, "xmlrox": own.answer})
            figures = [""] * 4
            if record:
                times[query.name] = (record.peer_ms, own.ms)
                figures = [figure(value) for value in [record.own_ms, record.own_ms / own.ms,
                                                       record.peer_ms, record.peer_ms / own.ms]]
            rows.append([query.name, cell(own), *figures, verdict])
        report.table(f"{corpus.name}: {MODE_TITLES[group[0].mode]} (ms)",
                     ["query", "xmlrox", "as recorded", "recorded / now", "recorded peer",
                      "peer / xmlrox", "answers"], rows)
        if times:
            report_standing(report, times, round_trip_ms(session))


def compare_settings(report: Report, corpus: Corpus, queries: list[Query],
                     variants: list[str]) -> None:
    """Each variant is one `setting=value`, which is timed beside the defaults."""
    report_loads(report, corpus, {"xmlrox": load(Session(), corpus)})
    limit = database.limited_to(OWN_LIMIT_S)
    sessions = [Session(limit)]
    for variant in variants:
        setting, value = variant.split("=", 1)
        sessions.append(Session(limit | {setting: value}))
    names = ["defaults", *variants]
    for group in by_mode(queries):
        times, verdicts = [], []
        for query in group:
            timings = measure_or_fail(report, sessions, corpus, query)
            times.append([result.ms for result in timings])
            verdicts.append(report.check(f"{corpus.name} {query.name} ({query.mode})", {
                "expected": corpus.expected_answer(query),
                **{name: result.answer for name, result in zip(names, timings)}}))
        times.append([statistics.geometric_mean(column) for column in zip(*times)])
        labels = [query.name for query in group] + ["geometric mean"]
        report.table(f"{corpus.name}: {MODE_TITLES[group[0].mode]} (ms)",
                     ["query", *names, "defaults / best", "answers"],
                     [[label, *map(figure, row), figure(row[0] / min(row[1:] or row)), verdict]
                      for label, row, verdict in zip(labels, times, verdicts + [""])])
