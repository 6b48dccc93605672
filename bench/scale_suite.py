"""XMark's paths away from the best case: a new connection, default buffers, far more data."""

import math
import statistics
from pathlib import Path

import database
import query_suite
from corpus import Corpus, Query
from database import Session
from report import Report, figure, mebibytes

COPIES = 10
DEFAULT_BUFFERS = "128MB"
FIRST_QUERY_RUNS = 3


def write_copies(source: Path, target: Path, copies: int = COPIES) -> None:
    """One document whose root has the content of the source's root, `copies` times."""
    text = source.read_bytes()
    begin = text.index(b"<site>") + len(b"<site>")
    end = text.rindex(b"</site>")
    with target.open("wb") as out:
        out.writelines([text[:begin], *[text[begin:end]] * copies, text[end:]])


def load_and_watch(name: str, source: Path) -> list[str]:
    """Loads in a new backend. Returns the cells of the table of loads."""
    session = Session({"client_min_messages": "warning"})
    size = source.stat().st_size
    with database.watch_memory(session) as samples:
        load_ms = database.load_collection(session, name, source)
    database.settle(session)
    return [source.name, mebibytes(size), figure(load_ms / 1000),
            mebibytes(database.collection_bytes(session, name)), mebibytes(max(samples))]


def first_query_ms(collection: str, query: Query) -> float:
    return statistics.median(query_suite.time_new_connection(collection, query, 1)[0]
                             for _ in range(FIRST_QUERY_RUNS))


def load_copies(name: str, source: Path, copies: int) -> list[str]:
    target = database.server_folder() / f"{copies}-copies.xml"
    write_copies(source, target, copies)
    return load_and_watch(name, target)


def count_among(copies: int, session: Session, query: Query) -> str:
    """Each further copy adds as many nodes as the one before."""
    once, tenfold = (int(session.value("SELECT count(*) FROM xmlrox.xpath(%s, %s)", name,
                                       query.text)) for name in ["once", "copies"])
    return str(once + (tenfold - once) // (COPIES - 1) * (copies - 1))


def run(report: Report, corpus: Corpus, queries: list[Query], build: Path, most_bytes: int) -> None:
    most_copies = math.ceil(most_bytes / corpus.source.stat().st_size)
    report.table("Loading larger documents",
                 ["file", "MiB", "seconds", "MiB on disk", "peak private MiB"],
                 [load_and_watch("once", corpus.source),
                  load_copies("copies", corpus.source, COPIES),
                  load_copies("most", corpus.source, most_copies)])

    session = Session()
    times, verdicts = [], []
    with database.second_server(build, f"shared_buffers={DEFAULT_BUFFERS}") as modest:
        database.load_collection(modest, "once", corpus.source)
        database.settle(modest)
        for query in queries:
            warm, in_modest = query_suite.measure([(session, "once"), (modest, "once")], query)
            first_ms = first_query_ms("once", query)
            large, = query_suite.measure([(session, "copies")], query)
            largest, = query_suite.measure([(session, "most")], query)
            times.append([warm.ms, first_ms, in_modest.ms, large.ms, large.ms / warm.ms,
                          largest.ms, largest.ms / large.ms])
            count = count_among(most_copies, session, query)
            report.check(f"{query.name} in {most_copies} copies", {
                "expected": query_suite.digest(query.mode, [count]),
                "xmlrox": largest.answer})
            verdicts.append(report.check(query.name, {
                "expected": corpus.expected_answer(query), "warm": warm.answer,
                DEFAULT_BUFFERS: in_modest.answer}))
    report.times_table(f"{corpus.name}: counting the nodes of paths (ms)",
                       ["warm", "new connection", f"{DEFAULT_BUFFERS} of buffers",
                        f"{COPIES} times the data", "growth", f"{most_copies} times", "growth"],
                       [query.name for query in queries], times, verdicts)
    session.run("SELECT xmlrox.drop_collection(c) FROM unnest('{once, copies, most}'::text[]) c")
