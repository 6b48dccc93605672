"""What the SQL layer costs: for each statement, for each row, and beside XMLTABLE."""

from functools import partial

import database
import small_documents
import timing
from database import Session
from report import Report, figure

LOOK_UP = "xmlrox.xpath('sales', '/order[@id = \"o777\"]/customer/name')"
STATEMENTS = {
    "a bare round trip": "SELECT 1",
    "a row of a table by its primary key": "SELECT id FROM orders WHERE id = 777",
    "a look-up by value": f"SELECT value FROM {LOOK_UP}",
    "a look-up by uri": "SELECT value FROM xmlrox.xpath('sales', '//name') WHERE uri = '777'",
    "a count": "SELECT count(*) FROM xmlrox.xpath('sales', '/order/customer')",
    "`value` on a collection": "SELECT xmlrox.value('sales', '/order[@id = \"o777\"]/note')",
}

# Each counts its rows, so that sending them takes no time.
CUSTOMERS = "xmlrox.xpath('sales', '//customer')"
PER_ROW = {
    "`value` column": "SELECT count(value) FROM xmlrox.xpath('sales', '//name')",
    "`node` column": f"SELECT count(node) FROM {CUSTOMERS}",
    "`uri` column": f"SELECT count(uri) FROM {CUSTOMERS}",
    "`xml` column": f"SELECT count(xml) FROM {CUSTOMERS}",
    "`xmlrox.value(node, path)`": f"SELECT count(xmlrox.value(node, 'city')) FROM {CUSTOMERS}",
    "the same with a computed value": "SELECT count(xmlrox.value(node, 'concat(name, city)'))"
                                      f" FROM {CUSTOMERS}",
    "LATERAL, in a join graph": f"SELECT count(n.value) FROM {CUSTOMERS} c,"
                                " xmlrox.xpath(c.node, 'name') n",
    "LATERAL, from a table of nodes": "SELECT count(n.value) FROM customers c,"
                                      " xmlrox.xpath(c.node, 'name') n",
    "a probe driven by a table": "SELECT count(o.node) FROM wanted w"
                                 " JOIN xmlrox.xpath('sales', '/order/@id') o ON o.value = w.id",
}

TABLES = {
    "/order": [("id", "text", "@id"), ("placed", "date", "@placed"),
               ("name", "text", "customer/name"), ("city", "text", "customer/city")],
    "/order/line": [("id", "text", "../@id"), ("sku", "text", "sku"),
                    ("quantity", "integer", "quantity"), ("price", "numeric", "price")],
}


def prepare(session: Session, documents: int) -> None:
    session.run(small_documents.CREATE_ORDERS, documents)
    session.run(f"""
        ALTER TABLE orders ADD PRIMARY KEY (id);
        SELECT xmlrox.create_collection('sales');
        INSERT INTO sales.documents (uri, content) SELECT id::text, body FROM orders;
        CREATE TABLE customers AS SELECT node FROM {CUSTOMERS};
        CREATE TABLE wanted AS SELECT 'o' || id AS id FROM orders ORDER BY md5(id::text) LIMIT 500;
        ANALYZE""")
    database.settle(session)


def time_statements(report: Report, session: Session) -> None:
    for number, sql in enumerate(STATEMENTS.values()):
        session.run(f"PREPARE statement{number} AS {sql}")
    texts = [*STATEMENTS.values(), *(f"EXECUTE statement{n}" for n in range(len(STATEMENTS)))]
    times = timing.medians([partial(session.run, sql) for sql in texts])
    report.table("One statement (ms)", ["statement", "planned each time", "prepared"],
                 [[label, figure(planned), figure(prepared)] for label, planned, prepared
                  in zip(STATEMENTS, times, times[len(STATEMENTS):])])


def time_rows(report: Report, session: Session) -> None:
    lines = []
    for label, sql in PER_ROW.items():
        rows = int(session.value(sql))
        lines.append([label, f"{rows:,}",
                      figure(timing.median(partial(session.run, sql)) * 1e6 / rows)])
    report.table("One row", ["work", "rows", "ns for each"], lines)


def compare_with_xmltable(report: Report, session: Session) -> None:
    lines = []
    for path, columns in TABLES.items():
        summary = ", ".join(f"max({name})" if kind in ("text", "date") else f"sum({name})"
                            for name, kind, _ in columns)
        select = f"SELECT ROW(count(*), {summary})::text FROM"
        ours = (f"{select} xmlrox.rows('sales', '{path}', ARRAY{[each for *_, each in columns]})"
                f" AS t({', '.join(f'{name} {kind}' for name, kind, _ in columns)})")
        theirs = (f"{select} (SELECT body FROM orders) o, XMLTABLE('{path}' PASSING body COLUMNS "
                  + ", ".join(f"{name} {kind} PATH '{each}'" for name, kind, each in columns) + ")")
        their_ms = session.run(theirs)
        answers = report.check(path, {"XMLTABLE": session.column()[0],
                                      "xmlrox": session.value(ours)})
        our_ms = timing.median(partial(session.run, ours))
        lines.append([f"`{path}`", figure(our_ms), figure(their_ms), figure(their_ms / our_ms),
                      answers])
    report.table("Four typed columns (ms)",
                 ["rows", "`xmlrox.rows`", "XMLTABLE", "ratio", "answers"], lines)


def run(report: Report, documents: int) -> None:
    session = Session({"max_parallel_workers_per_gather": "0", "jit": "off"})
    prepare(session, documents)
    time_statements(report, session)
    time_rows(report, session)
    compare_with_xmltable(report, session)
    session.run("DROP TABLE orders, customers, wanted; SELECT xmlrox.drop_collection('sales')")
