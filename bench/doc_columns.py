"""A column of type xmlrox.doc, beside the same documents as xml and as jsonb."""

import json
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import database
import timing
from database import Session
from report import Report, figure, mebibytes
from small_documents import CREATE_ORDERS

UBL = "urn:oasis:names:specification:ubl:schema:xsd:"
ROWS_PER_INSERT = 500
TURNS = 3


@dataclass(frozen=True)
class Column:
    name: str
    type: str
    path: str


@dataclass(frozen=True)
class Workload:
    title: str
    namespaces: dict[str, str]
    # Of single values: the first is a key, and the second a date.
    paths: list[str]
    rows: str
    columns: list[Column]

    def with_namespaces(self, path: str) -> str:
        return f"$p${path}$p$, namespaces => '{json.dumps(self.namespaces)}'"

    def call(self, name: str, path: str, source: str = "body") -> str:
        return f"xmlrox.{name}({source}, {self.with_namespaces(path)})"

    def own_rows(self, source: str = "body", by_name: bool = False) -> str:
        paths = ", ".join(f"'{column.path}'" for column in self.columns)
        call = self.call("rows", self.rows, source)
        declared = ", ".join(f"{column.name} {column.type}" for column in self.columns)
        return f"{call if by_name else f'{call[:-1]}, columns => ARRAY[{paths}])'} r({declared})"

    def core_value(self, path: str) -> str:
        pairs = ",".join(f"{{{prefix},{uri}}}" for prefix, uri in self.namespaces.items())
        text = path if "@" in path else f"{path}/text()"
        return f"(xpath('{text}', body, '{{{pairs}}}'))[1]::text"

    def xmltable(self) -> str:
        bound = ", ".join(f"'{uri}' AS {prefix}" for prefix, uri in self.namespaces.items())
        declared = ", ".join(f"{own.name} {own.type} PATH '{own.path}'" for own in self.columns)
        return (f"XMLTABLE({f'XMLNAMESPACES({bound}), ' if bound else ''}'{self.rows}'"
                f" PASSING body COLUMNS {declared})")


ORDERS = Workload(
    "orders", {},
    ["/order/@id", "/order/@placed", "/order/customer/city", "/order/customer/name", "/order/note"],
    "/order/line",
    [Column("sku", "text", "sku"), Column("quantity", "integer", "quantity"),
     Column("price", "numeric", "price")])
INVOICES = Workload(
    "invoices",
    {"i": f"{UBL}Invoice-2", "cac": f"{UBL}CommonAggregateComponents-2",
     "cbc": f"{UBL}CommonBasicComponents-2"},
    ["/i:Invoice/cbc:ID", "/i:Invoice/cbc:IssueDate",
     "/i:Invoice/cac:LegalMonetaryTotal/cbc:PayableAmount", "/i:Invoice/cbc:InvoiceTypeCode",
     "/i:Invoice/cbc:DocumentCurrencyCode"],
    "/i:Invoice/cac:InvoiceLine",
    [Column("id", "text", "cbc:ID"), Column("invoiced_quantity", "numeric", "cbc:InvoicedQuantity"),
     Column("line_extension_amount", "numeric", "cbc:LineExtensionAmount")])


def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


def as_json(element: ElementTree.Element) -> object:
    """Without namespaces and indentation, as an application would keep it."""
    members: dict[str, list[object]] = {
        f"@{local_name(name)}": [value] for name, value in element.attrib.items()}
    for child in element:
        members.setdefault(local_name(child.tag), []).append(as_json(child))
    if not members:
        return element.text or ""
    if len(element) == 0 and element.text:
        members["#text"] = [element.text]
    return {name: values if len(values) > 1 else values[0] for name, values in members.items()}


def json_value(path: str) -> str:
    keys = ",".join(step.rpartition(":")[2] for step in path.split("/")[2:])
    return f"body #>> '{{{keys}{',#text' if path.endswith('Amount') else ''}}}'"


def store_texts(session: Session, documents: Sequence[str]) -> None:
    session.run("CREATE TABLE texts (xml text, json text);"
                " ALTER TABLE texts ALTER xml SET STORAGE MAIN, ALTER json SET STORAGE MAIN")
    for first in range(0, len(documents), ROWS_PER_INSERT):
        some = list(documents[first:first + ROWS_PER_INSERT])
        session.run("INSERT INTO texts SELECT * FROM unnest(%s, %s)", some,
                    [json.dumps(as_json(ElementTree.fromstring(text))) for text in some])


def compare(report: Report, session: Session, subject: str, queries: list[str]) -> list[str]:
    """Their times, how many times each takes the last one's, and whether the answers agree."""
    answers: dict[str, str | None] = {}

    def run(sql: str) -> float:
        elapsed = session.run(sql)
        answers[sql] = session.column()[0]
        return elapsed

    samples = [[run(sql) for sql in queries] for _ in range(TURNS)]
    times = [statistics.median(own) for own in zip(*samples)]
    return [subject, *map(figure, times), *(figure(ms / times[-1]) for ms in times[:-1]),
            report.check(subject, answers)]


def time_storing(report: Report, session: Session, title: str) -> None:
    kinds = {"xml": "xml::xml", "jsonb": "json::jsonb", "doc": "xml::xmlrox.doc"}

    def insert(kind: str) -> float:
        session.run(f"DROP TABLE IF EXISTS as_{kind};"
                    f" CREATE TABLE as_{kind} AS SELECT {kinds[kind]} AS body FROM texts LIMIT 0")
        return session.run(f"INSERT INTO as_{kind} SELECT {kinds[kind]} FROM texts")

    times = timing.medians([partial(insert, kind) for kind in kinds])
    session.run("ANALYZE")
    database.settle(session)
    sizes = [int(session.value(f"SELECT pg_table_size('as_{kind}')")) for kind in kinds]
    report.table(f"{title}: storing", ["", "xml", "jsonb", "xmlrox.doc", "xmlrox.doc / xml"],
                 [["INSERT (ms)", *map(figure, times), figure(times[2] / times[0])],
                  ["table (MiB)", *map(mebibytes, sizes), figure(sizes[2] / sizes[0])]])


def time_reading(report: Report, session: Session, work: Workload) -> None:
    def values(paths: list[str]) -> list[str]:
        def total(calls: list[str], table: str) -> str:
            lengths = ", ".join(f"sum(octet_length({call}))" for call in calls)
            return f"SELECT ROW({lengths}) FROM {table}"

        own = [work.call("value", path) for path in paths]
        return [total([work.core_value(path) for path in paths], "as_xml"), total(own, "as_xml"),
                total([json_value(path) for path in paths], "as_jsonb"), total(own, "as_doc")]

    report.table(f"{work.title}: values (ms, one process)",
                 ["", "xpath()", "value on xml", "jsonb", "value on xmlrox.doc", "xpath() / doc",
                  "xml / doc", "jsonb / doc", "answers"],
                 [compare(report, session, "one value", values(work.paths[2:3])),
                  compare(report, session, "five values", values(work.paths))])
    text, count, price = (column.name for column in work.columns)
    totals = f"SELECT (count({text}), sum({count}), sum({price})) FROM"
    report.table(f"{work.title}: typed rows (ms, one process)",
                 ["", "XMLTABLE", "rows on xml", "by name", "rows on xmlrox.doc", "XMLTABLE / doc",
                  "xml / doc", "by name / doc", "answers"],
                 [compare(report, session, "three columns", [
                     f"{totals} as_xml, {work.xmltable()}", f"{totals} as_xml, {work.own_rows()}",
                     f"{totals} as_doc, {work.own_rows(by_name=True)}",
                     f"{totals} as_doc, {work.own_rows()}"])])


def filters(session: Session, work: Workload) -> dict[str, tuple[str, str]]:
    """What follows the table in a query, and a path for `exists` that keeps the same rows."""
    key_path, day_path = work.paths[:2]
    root, _, key_step = key_path.rpartition("/")
    day_step = day_path.rpartition("/")[2]
    session.run(f"SELECT {work.call('value', key_path)} FROM as_doc OFFSET 776 LIMIT 3")
    keys = session.column()
    listed = ", ".join(f"'{key}'" for key in keys)
    by_key = f"{root}[{key_step} = '{keys[0]}']"
    day = f"xmlrox.value_as(body, '{day_path}', NULL::date, '{json.dumps(work.namespaces)}')"
    session.run(f"CREATE OR REPLACE VIEW heads AS SELECT * FROM as_doc, {work.call('rows', root)}"
                " r(id text)")
    return {
        "value =": (f"WHERE {work.call('value', key_path)} = '{keys[0]}'", by_key),
        "value IN": (f"WHERE {work.call('value', key_path)} IN ({listed})",
                     f"{root}[{key_step} = ({listed})]"),
        "value_as BETWEEN": (f"WHERE {day} BETWEEN '2023-03-01' AND '2023-03-07'",
                             f"{root}[{day_step} >= xs:date('2023-03-01')"
                             f" and {day_step} <= xs:date('2023-03-07')]"),
        "column of rows": (f", {work.call('rows', root)} r(id text) WHERE r.id = '{keys[0]}'",
                           by_key),
        "xquery in FROM": (", " + work.call(
            "xquery", f"for $d in {root} where $d/{key_step} eq '{keys[0]}' return 1"), by_key),
        "EXISTS": (f"WHERE EXISTS (SELECT FROM {work.call('xpath', by_key)})", by_key),
    }


def time_filters(report: Report, session: Session, work: Workload) -> None:
    session.run("CREATE INDEX ON as_doc USING gin (body);"
                " CREATE INDEX ON as_xml USING gin (body xmlrox.path_ops)")
    session.run("SELECT xmlrox.create_collection('filtered')")
    session.run("INSERT INTO filtered.documents SELECT row_number() OVER (), body FROM as_xml")
    session.run("CREATE VIEW in_collection AS SELECT content AS body FROM filtered.documents")
    session.run("ANALYZE")
    database.settle(session)

    def beside_exists(name: str, query: str, exists: str) -> list[str]:
        def run(sql: str) -> float:
            return session.run(f"SELECT count(*) FROM {sql}")

        ms, exists_ms = timing.medians([partial(run, query), partial(run, exists)])
        report.check(name, {sql: session.value(f"SELECT count(*) FROM {sql}")
                            for sql in [query, exists]})
        return [figure(ms), figure(ms / exists_ms)]

    tables = ["as_xml", "as_doc", "in_collection"]
    forms = filters(session, work)
    lines = [[name, *(cell for table in tables for cell in beside_exists(
                name, f"{table} {rest}", f"{table} WHERE {work.call('exists', path)}"))]
             for name, (rest, path) in forms.items()]
    rest, by_key = forms["column of rows"]
    collection = "'filtered'"
    lines.append(["the same through a view", "", "", *beside_exists(
        "view", f"heads r WHERE {rest.partition(' WHERE ')[2]}",
        f"as_doc WHERE {work.call('exists', by_key)}"), "", ""])
    lines.append(["column of rows on the collection", "", "", "", "", *beside_exists(
        "rows", rest[2:].replace("(body", f"({collection}"),
        work.call("xpath", by_key, collection))])
    report.table(f"{work.title}: filters (ms with an index, and times the `exists` form)",
                 ["filter", "xml", "times", "xmlrox.doc", "times", "collection", "times"], lines)
    session.run("DROP VIEW in_collection; SELECT xmlrox.drop_collection('filtered')")


def run_workload(report: Report, session: Session, work: Workload, documents: list[str]) -> None:
    session.run("CREATE SCHEMA doc_columns; SET search_path = doc_columns")
    store_texts(session, documents)
    time_storing(report, session, f"{len(documents):,} {work.title}")
    time_reading(report, session, work)
    time_filters(report, session, work)
    session.run("DROP SCHEMA doc_columns CASCADE; RESET search_path")


def run(report: Report, orders: int, invoices: Path | None) -> None:
    session = Session({"max_parallel_workers_per_gather": "0", "synchronous_commit": "off",
                       "jit": "off"})
    session.run(CREATE_ORDERS, orders)
    session.run("SELECT body FROM orders")
    run_workload(report, session, ORDERS, session.column())
    if invoices is None:
        report.text("The invoices are skipped: they need their archive (SHARED).")
        return
    run_workload(report, session, INVOICES,
                 [file.read_text(encoding="utf-8-sig") for file in sorted(invoices.iterdir())])
