"""XML Schema beside xmllint, and the rules of EN 16931 beside Saxon."""

import statistics
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import database
import peers
import timing
from corpus import Query
from database import Session
from report import Report, figure

INVOICE_SCHEMA = "ubl-2.1/xsd/maindoc/UBL-Invoice-2.1.xsd"
STATEMENT_SCHEMA = "xsd/camt.053.001.02.xsd"
RULES = "en16931/ubl/schematron/EN16931-UBL-validation.sch"
PREPROCESSED_RULES = ("en16931/ubl/schematron/preprocessed/"
                      "EN16931-UBL-validation-preprocessed.sch")
SCHEMATRON = "{http://purl.oclc.org/dsdl/schematron}"
RULE_INVOICES = 2000
SAXON_CAP_S = 60
TURNS = 3


def use_resources(session: Session, folder: Path) -> None:
    session.run("SELECT xmlrox.drop_collection('r', true), xmlrox.create_collection('r')")
    session.run("""SELECT xmlrox.load_resources('r', %s, '{"include": ["*.xsd", "*.sch"]}')""",
                str(folder.resolve()))


def xmllint(schema: Path, source: Path) -> tuple[float, int]:
    """The milliseconds, and the number of valid files.

    With --stream it compiles the schema again for each file, so a folder goes without.
    """
    files = sorted(file.name for file in source.iterdir()) if source.is_dir() else [
        "--stream", source.name]
    start = time.perf_counter()
    report = subprocess.run(["xmllint", "--noout", "--schema", str(schema.resolve()), *files],
                            cwd=source if source.is_dir() else source.parent,
                            capture_output=True, text=True, check=False)
    return (time.perf_counter() - start) * 1000, report.stderr.count(".xml validates")


def as_one_document(statements: Path) -> Path:
    """The first message, with the statements of all."""
    texts = [file.read_text() for file in sorted(statements.iterdir())]
    begin, end = "<Stmt>", "</BkToCstmrStmt>"
    path = database.server_folder() / "statements.xml"
    path.write_text(texts[0][:texts[0].index(begin)]
                    + "".join(text[text.index(begin):text.index(end)] for text in texts)
                    + texts[0][texts[0].index(end):])
    return path


def load(session: Session, folder: Path, schema: str | None) -> tuple[float, int]:
    session.run("SELECT xmlrox.drop_collection('feed', true), xmlrox.create_collection('feed')")
    session.run("SELECT xmlrox.configure('feed', jsonb_build_object('schema', %s::text))", schema)
    session.run("CHECKPOINT")
    ms = session.run("""SELECT xmlrox.load_file('feed', %s, '{"on_error": "skip"}')""",
                     str(folder.resolve()))
    return ms, int(session.column()[0])


def first_and_second_call(schema: str) -> list[str]:
    session = Session()
    session.run("SELECT xmlrox.exists(xml '<a/>', '/a')")
    return [figure(session.run("SELECT xmlrox.is_valid(xml '<a/>', %s)", schema)) for _ in range(2)]


def schema_row(report: Report, name: str, folder: Path, archive: Path, schema: str) -> list[str]:
    session = Session({"client_min_messages": "error"})
    use_resources(session, archive)
    turns = [(load(session, folder, None), load(session, folder, f"r/{schema}"),
              xmllint(archive / schema, folder)) for _ in range(TURNS)]
    plain, checked, theirs = (statistics.median(ms for ms, _ in runs) for runs in zip(*turns))
    verdict = report.check(f"valid {name}", {"xmlrox": str(turns[0][1][1]),
                                             "xmllint": str(turns[0][2][1])})
    return [name, *map(figure, [plain, checked, theirs, (checked - plain) / theirs]),
            *first_and_second_call(f"r/{schema}"), verdict]


def rules_as_xquery(file: Path) -> str:
    """Counts the failed assertions. A node is the context of a pattern's first matching rule."""
    schema = ElementTree.parse(file).getroot()
    prolog = "".join(f"declare namespace {ns.get('prefix')} = '{ns.get('uri')}'; "
                     for ns in schema.iter(SCHEMATRON + "ns"))
    clauses: list[str] = []
    counts: list[str] = []
    for pattern in schema.iter(SCHEMATRON + "pattern"):
        clauses.append("let $fired := ()")
        for rule in pattern.iter(SCHEMATRON + "rule"):
            paths = [part.strip() for part in rule.attrib["context"].split("|")]
            matches = " | ".join(path if path.startswith("/") else f"//{path}" for path in paths)
            tests = " + ".join(f"(if ({item.attrib['test']}) then 0 else 1)"
                               for item in rule.iter(SCHEMATRON + "assert"))
            counts.append(f"$failed{len(counts)}")
            clauses.append(f"let $own := ({matches}) except $fired let $fired := $fired | $own"
                           f" let {counts[-1]} := sum($own ! ({tests}))")
    query = f"{prolog} sum($input ! ({' '.join(clauses)} return sum(({', '.join(counts)}))))"
    return " ".join(query.split("\n")).replace("\t", " ")


def run_rules(report: Report, invoices: Path, archive: Path, saxon: peers.Peer,
              scratch: Path) -> None:
    folder = scratch / "invoices"
    folder.mkdir()
    for file in sorted(invoices.iterdir())[:RULE_INVOICES]:
        (folder / file.name).write_bytes(file.read_bytes())
    session = Session({"max_parallel_workers_per_gather": "0", "client_min_messages": "error"})
    use_resources(session, archive)
    session.run("CREATE TEMP TABLE invoice AS SELECT content FROM xmlrox.read_file(%s)"
                " ORDER BY uri LIMIT %s", str(invoices.resolve()), RULE_INVOICES)
    count = "SELECT count(*) FROM invoice, xmlrox.validate(content, %s)"
    failed = session.value(count, f"r/{RULES}")
    ms = statistics.median(session.run(count, f"r/{RULES}") for _ in range(TURNS))
    driver = peers.Driver(saxon, folder)
    try:
        query = Query("xquery", "", rules_as_xquery(archive / PREPROCESSED_RULES))
        driver.measure(query, timing.warm_up)
        theirs = driver.measure(query, lambda run: statistics.median(run() for _ in range(TURNS)))
    finally:
        driver.stop()
    report.table(f"The rules of EN 16931 on {RULE_INVOICES:,} invoices",
                 ["invoices a second", "Saxon", "ratio", "first call (ms)", "second", "answers"],
                 [[*map(figure, [RULE_INVOICES * 1000 / ms, RULE_INVOICES * 1000 / theirs.ms,
                                 theirs.ms / ms]), *first_and_second_call(f"r/{RULES}"),
                   report.check("failed assertions", {"xmlrox": failed, "Saxon": theirs.answer})]])


def run(report: Report, invoices: Path, statements: Path, unpacked: Path, saxon: peers.Peer,
        scratch: Path) -> None:
    report.table("Loads with an XML Schema (ms)",
                 ["", "plain", "validated", "xmllint", "added, over xmllint", "first call",
                  "second", "answers"],
                 [schema_row(report, "invoices", invoices, unpacked / "real-einvoice",
                             INVOICE_SCHEMA),
                  schema_row(report, "statements", statements, unpacked / "real-iso20022",
                             STATEMENT_SCHEMA),
                  schema_row(report, "as one document", as_one_document(statements),
                             unpacked / "real-iso20022", STATEMENT_SCHEMA)])
    run_rules(report, invoices, unpacked / "real-einvoice", saxon, scratch)
