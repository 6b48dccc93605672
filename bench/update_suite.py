"""XQuery Update on collections beside a load and BaseX, and on values beside replace()."""

import dataclasses
import statistics
from collections.abc import Callable
from functools import partial
from pathlib import Path

import database
import peers
import small_documents
import timing
from corpus import Query
from database import Session
from report import Report, figure

SMALL_RUNS = 300
LARGE_RUNS = 3
BASEX_CAP_S = 120

ONE_ORDER = ("for $q in /order[@id = 'o777']/line[1]/quantity"
             " return replace value of node $q with $q + 1")
ORDERS_CHECK = "sum(/order[@id = 'o777']//quantity)"
AUCTION = "/site/open_auctions/open_auction[@id = 'open_auction5000']"
EVERY_FOURTH = "for $q at $n in (//quantity)[position() mod 4 = 0][position() <= 10000] return "
XMARK_UPDATES = {
    "one value": f"for $q in {AUCTION}/quantity return replace value of node $q with $q + 1",
    "one insertion": f"insert node <note/> into {AUCTION}",
    "10,000 values all over it": EVERY_FOURTH + "replace value of node $q with $q + 1",
    "10,000 insertions and values": EVERY_FOURTH + (
        "if ($n mod 2) then insert node <note/> after $q else replace value of node $q with $n"),
}
XMARK_CHECK = "concat(sum(//quantity), ' ', count(//note))"

NEW_CITY = "xmlrox.modify(body, 'replace value of node /order/customer/city with \"Oslo\"')"
NEW_CITY_IN_TEXT = "replace(body::text, '<city>City ', '<city>Oslo ')::xml"


def with_wal(session: Session, run: timing.Run) -> tuple[float, float]:
    """The milliseconds, and the bytes of WAL."""
    start = session.value("SELECT pg_current_wal_insert_lsn()")
    elapsed = run()
    return elapsed, float(session.value("SELECT pg_current_wal_insert_lsn() - %s", start))


def median_of(runs: int) -> Callable[[timing.Run], float]:
    """Each engine runs an update equally often, so that their documents end alike."""
    return lambda run: statistics.median(run() for _ in range(runs))


def in_basex(basex: peers.Peer, source: Path, updates: list[str], runs: int,
             check: str) -> tuple[list[float], str | None]:
    updating = dataclasses.replace(basex, command=[*basex.command, "updating"], cap_s=BASEX_CAP_S)
    driver = peers.Driver(updating, source)
    try:
        times = [driver.measure(Query("xquery", "", text), median_of(runs)).ms for text in updates]
        return times, driver.measure(Query("xquery", "", check), timing.once).answer
    finally:
        driver.stop()


def updating(session: Session, collection: str, query: str) -> timing.Run:
    return partial(session.run, "SELECT xmlrox.update(%s, %s)", collection, query)


def answer(session: Session, collection: str, query: str) -> str:
    return session.value("SELECT value FROM xmlrox.xquery(%s, %s)", collection, query)


def run_small(report: Report, documents: int, basex: peers.Peer, scratch: Path) -> None:
    session = Session({"synchronous_commit": "off", "client_min_messages": "warning"})
    small_documents.insert_in_bulk(session, documents)
    folder = scratch / "orders"
    folder.mkdir()
    session.run("SELECT body FROM orders ORDER BY id")
    for number, body in enumerate(session.column(), 1):
        (folder / f"{number}.xml").write_text(body)
    update = updating(session, "bulk", ONE_ORDER)
    load = partial(session.run, "SELECT xmlrox.load('bulk', 'tiny', '<tiny/>')")
    turns = [(update(), load()) for _ in range(SMALL_RUNS)]
    update_ms, load_ms = (statistics.median(times) for times in zip(*turns))
    (basex_ms,), expected = in_basex(basex, folder, [ONE_ORDER], SMALL_RUNS, ORDERS_CHECK)
    verdict = report.check("one order", {"xmlrox": answer(session, "bulk", ORDERS_CHECK),
                                         "BaseX": expected})
    report.table(f"One value of one document among {documents:,} (ms)",
                 ["update", "load of a tiny document", "ratio", "BaseX", "answers"],
                 [[*map(figure, [update_ms, load_ms, update_ms / load_ms, basex_ms]), verdict]])


def run_values(report: Report, documents: int) -> None:
    session = Session({"max_parallel_workers_per_gather": "0", "client_min_messages": "warning"})
    session.run(small_documents.CREATE_ORDERS, documents)
    session.run("CREATE TABLE packed AS SELECT id, body::xmlrox.doc FROM orders")
    database.settle(session)

    def rolled_back(statement: str) -> float:
        elapsed = session.run(f"BEGIN; {statement}; ROLLBACK")
        session.run("VACUUM orders, packed")
        return elapsed

    rows = []
    for title, form in [("SELECT", "SELECT count({1}) FROM {0}"),
                        ("UPDATE", "UPDATE {0} SET body = {1}")]:
        doc, xml, text = timing.medians(
            [partial(rolled_back, form.format(*parts)) for parts in
             [("packed", NEW_CITY), ("orders", NEW_CITY), ("orders", NEW_CITY_IN_TEXT)]], 6000)
        rows.append([title, *map(figure, [doc, xml, text, text / doc])])
    report.table(f"One value in each of {documents:,} rows (ms)",
                 ["", "modify on xmlrox.doc", "on xml", "replace() and a cast", "ratio"], rows)
    session.run("DROP TABLE packed")


def run_large(report: Report, document: Path, basex: peers.Peer) -> None:
    session = Session({"synchronous_commit": "off", "client_min_messages": "warning"})

    def median_cost(run: timing.Run) -> list[float]:
        costs = []
        for _ in range(LARGE_RUNS):
            database.settle(session)
            costs.append(with_wal(session, run))
        return [statistics.median(column) for column in zip(*costs)]

    session.set("xmlrox.background_upkeep", "off")  # its purges would count towards the WAL
    load_ms, load_wal = median_cost(partial(database.load_collection, session, "large", document))
    costs = [median_cost(updating(session, "large", text)) for text in XMARK_UPDATES.values()]
    times, expected = in_basex(basex, document, list(XMARK_UPDATES.values()), LARGE_RUNS,
                               XMARK_CHECK)
    verdict = report.check("XMark after its updates",
                           {"xmlrox": answer(session, "large", XMARK_CHECK), "BaseX": expected})
    report.table(f"Updates of XMark, whose load takes {figure(load_ms)} ms"
                 f" and {figure(load_wal / 2**20)} MiB of WAL",
                 ["edits", "ms", "of a load", "WAL (MiB)", "of a load", "BaseX (ms)", "answers"],
                 [[title, *map(figure, [ms, ms / load_ms, wal / 2**20, wal / load_wal, basex_ms]),
                   verdict]
                  for title, (ms, wal), basex_ms in zip(XMARK_UPDATES, costs, times)])
    session.run("SELECT xmlrox.drop_collection('large')")
