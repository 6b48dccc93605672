"""What split and repair add to a load, and the way from a collection to tables and to JSON."""

import json
import re
import statistics
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import database
from database import Session
from report import Report, figure, mebibytes

TURNS = 3
STATEMENT_NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:camt.053.001.02"


@dataclass(frozen=True)
class Feed:
    name: str
    path: Path
    # A path of names that divides all of it into records, and a key that each of them has.
    records: str
    key: str

    def bytes(self) -> int:
        files = self.path.iterdir() if self.path.is_dir() else [self.path]
        return sum(file.stat().st_size for file in files)


def xmark(document: Path) -> Feed:
    return Feed("XMark", document, "//item | //category | //person | //open_auction"
                " | //closed_auction", "concat(name(), @id, itemref/@item)")


def statements(folder: Path) -> Feed:
    return Feed("statements", folder, "//BkToCstmrStmt", "GrpHdr/MsgId")


def maps(folder: Path) -> Feed:
    return Feed("maps", folder, "//node | //way | //relation", "concat(name(), @id)")


def load(session: Session, feed: Feed, options: Mapping[str, object]) -> tuple[float, int]:
    """The time, and the number of documents."""
    session.run("SELECT xmlrox.drop_collection('feed', true), xmlrox.create_collection('feed')")
    session.run("CHECKPOINT")
    ms = session.run("SELECT xmlrox.load_file('feed', %s, %s)", str(feed.path.resolve()),
                     json.dumps(options))
    return ms, int(session.column()[0])


def load_row(session: Session, feed: Feed) -> tuple[list[str], float]:
    """And the time of the plain load, whose collection it leaves."""
    split = {"split": feed.records}
    variants: list[Mapping[str, object]] = [split, {**split, "key": feed.key}, {"repair": True}, {}]
    turns = [[load(session, feed, options) for options in variants] for _ in range(TURNS)]
    splitting, keyed, repairing, plain = (statistics.median(ms for ms, _ in runs)
                                          for runs in zip(*turns))
    records = turns[0][0][1]
    return [feed.name, mebibytes(feed.bytes()), figure(plain), figure(repairing / plain),
            f"{records:,}", figure(splitting / plain), figure(keyed / plain)], plain


def xmltable_query(query: str) -> str:
    """The same cells from the table `texts`, for an inferred query on one default namespace."""
    def prefixed(path: str) -> str:
        return re.sub(r"(^|/)(?=\w)", r"\1d:", path)

    head, _, declared = query.partition("AS t(")
    _, rows, *paths = re.findall(r"'([^']*)'", head)
    columns = [f"{column.strip()} PATH '{prefixed(path)}'"
               for column, path in zip(declared[:-1].split(","), paths)
               if "xmlrox.node" not in column and "-uri(" not in path]
    return (f"SELECT uri, t.* FROM texts, XMLTABLE(XMLNAMESPACES('{STATEMENT_NAMESPACE}' AS d),"
            f" '{prefixed(rows)}' PASSING body"
            f" COLUMNS {', '.join(['n FOR ORDINALITY', *columns])}) t")


def time_xmltable(session: Session) -> tuple[float, int]:
    """The time and the rows, without the keys and indexes that create_tables adds."""
    session.run("CREATE TABLE texts AS SELECT uri, content AS body FROM feed.documents")
    session.run("SELECT query FROM xmlrox.infer_tables('feed')")
    ms, rows = 0.0, 0
    for query in session.column():
        ms += session.run(f"CREATE TABLE by_xmltable AS {xmltable_query(query)}")
        rows += int(session.value("SELECT count(*) FROM by_xmltable"))
        session.run("DROP TABLE by_xmltable")
    session.run("DROP TABLE texts")
    return ms, rows


def tables_row(report: Report, feed: Feed, load_ms: float, has_peer: bool) -> list[str]:
    session = Session({"client_min_messages": "warning"})
    times = []
    with database.watch_memory(session) as memory:
        for _ in range(TURNS):
            session.run("CHECKPOINT")
            times.append(session.run("SELECT rows FROM xmlrox.create_tables('feed', 'made')"))
            counts = [int(count) for count in session.column()]
            session.run("DROP SCHEMA made CASCADE")
    ms = statistics.median(times)
    peer = ["", ""]
    if has_peer:
        peer_ms, peer_rows = time_xmltable(session)
        peer = [figure(peer_ms / ms), report.check(
            f"rows of {feed.name}", {"xmlrox": str(sum(counts)), "XMLTABLE": str(peer_rows)})]
    session.close()
    return [feed.name, str(len(counts)), f"{sum(counts):,}", figure(ms), figure(ms / load_ms),
            mebibytes(max(memory)), *peer]


def json_row(session: Session, feed: Feed) -> list[str]:
    def rate(rows: str, source: str) -> str:
        sql = f"SELECT sum(pg_column_size(xmlrox.as_jsonb({source}))) FROM {rows}"
        ms = statistics.median(session.run(sql) for _ in range(TURNS))
        return figure(feed.bytes() / ms / 1000)

    call = f"""('feed', '{feed.records}', '{{"": "*"}}')"""
    session.run(f"CREATE TABLE records AS SELECT body FROM xmlrox.nodes{call} body")
    row = [feed.name, rate(f"xmlrox.xpath{call}", "node"), rate("records", "body")]
    session.run("DROP TABLE records")
    return row


def run(report: Report, feeds: list[Feed]) -> None:
    session = Session({"client_min_messages": "error", "max_parallel_workers_per_gather": "0"})
    loads, tables, rates = [], [], []
    for feed in feeds:
        row, load_ms = load_row(session, feed)
        loads.append(row)
        database.settle(session)
        tables.append(tables_row(report, feed, load_ms, has_peer=feed.name == "statements"))
        rates.append(json_row(session, feed))
    session.run("SELECT xmlrox.drop_collection('feed', true)")
    report.table("Options of a load (times the plain load)",
                 ["data", "MiB", "plain (ms)", "repair", "records", "split", "split and key"],
                 loads)
    report.table("create_tables", ["data", "tables", "rows", "ms", "times the load", "memory (MiB)",
                                   "XMLTABLE / xmlrox", "row counts"], tables)
    report.table("as_jsonb of each record (MB of XML a second, one process)",
                 ["data", "from a collection", "from xmlrox.doc"], rates)
