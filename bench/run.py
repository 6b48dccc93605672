"""Runs the benchmarks against the scratch server that `make bench` starts, and prints Markdown."""

import argparse
import os
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import adaptive_suite
import corpus
import doc_columns
import estimate_suite
import files_suite
import growth_suite
import join_suite
import many_documents
import optimizer_suite
import parallel_suite
import peers
import query_suite
import real_corpora
import recorded
import scale_suite
import small_documents
import spelling_suite
import sql_calls
import text_suite
import timing
import update_suite
import validation_suite
import xml_columns
from database import Session
from report import Report

# Gets the report, the options and an empty folder.
Suite = Callable[[Report, argparse.Namespace, Path], None]

DEFAULT_SUITES = ["xmark", "cldr", "kanjidic", "small", "everyday", *real_corpora.RECIPES,
                  "growth", "spellings", "docs", "files", "updates", "validation", "text"]


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--build", type=Path, required=True, help="the build folder, with the peers' drivers")
    add("--xmark", type=Path, help="an XMark document")
    add("--workloads", type=Path, help="the folder with XMark's queries and answers")
    add("--unpacked", type=Path, required=True, help="the folder of the unpacked real corpora")
    add("--saxon", type=Path, required=True, help="the file with Saxon's class path")
    add("--suites", nargs="+", choices=SUITES, default=DEFAULT_SUITES)
    add("--modes", nargs="+", choices=corpus.MODE_TITLES, default=list(corpus.MODE_TITLES))
    add("--queries", nargs="+", default=[], help="run only the queries of these names")
    add("--peers", nargs="*", choices=["BaseX", "Saxon", "pugixml", "xpath()"])
    add("--compare", nargs="*", metavar="SETTING=VALUE", help="time settings in place of peers")
    add("--record", type=Path, metavar="FILE", help="keep each query's times and answer there")
    add("--recorded", type=Path, metavar="FILE", help="use such a file in place of peers")
    add("--cap", type=float, default=2, help="in seconds, on a peer's query and in `growth`")
    add("--size", type=int, default=5000, help="the smaller size in `growth`; a multiple of 20")
    add("--documents", type=int, default=200_000, help="how many small documents")
    add("--many", type=int, default=10_000_000, help="how many documents in `many`")
    add("--gigabytes", type=float, default=10, help="of the largest document in `scale`")
    add("--scales", type=int, nargs="+", default=[1, 10, 100], help="of the author join")
    add("--combinations", type=int, default=3, help="of venues, for each group")
    add("--copies", type=int, nargs="+", default=[1], help="of XMark, for parallel query")
    add("--seed", type=int, default=1, help="chooses the combinations")
    add("--share", type=float, default=0.2, help="of the adaptive joins paper's data sizes")
    return parser.parse_args()


def describe_run(report: Report, session: Session, cap_s: float) -> None:
    version, buffers = (session.value(f"SHOW {name}")
                        for name in ["server_version", "shared_buffers"])
    report.text(
        f"PostgreSQL {version} with shared_buffers = {buffers}, on {os.cpu_count()} cores. A time"
        f" is the median of warm runs that add up to {timing.BUDGET_MS:.0f} ms: at least"
        f" {timing.MIN_RUNS}, or one if it takes over {timing.SLOW_RUN_MS:.0f} ms. A peer is"
        f" capped at {cap_s:g} s; `>` marks such a time, and the ratios that rest on it."
        " xpath() parses the documents for every query, so it runs only the first few.")


def run_corpus(report: Report, data: corpus.Corpus, options: argparse.Namespace,
               scratch: Path) -> None:
    queries = data.queries(options.modes, options.queries)
    if not queries:
        return
    if options.recorded:
        query_suite.compare_recorded(report, data, queries, recorded.read(options.recorded))
        return
    if options.compare is not None:
        query_suite.compare_settings(report, data, queries, options.compare)
        return
    import peer_plot  # matplotlib is slow to import, and tuning does without it

    known = peers.known_peers(options.build.resolve(), options.saxon.read_text().strip(), scratch,
                              options.cap)
    chosen = [peer for peer in known if (options.peers is None or peer.name in options.peers)
              and any(query.mode in peer.modes for query in queries)]
    summaries, records = query_suite.compare_peers(report, data, queries, chosen)
    if options.record:
        recorded.update(options.record, records)
    plot = options.build / f"{data.name}.svg"
    peer_plot.draw(summaries, plot)
    report.text(f"The chart is in {plot}.")


def find_xmark(report: Report, options: argparse.Namespace) -> corpus.Corpus | None:
    if options.xmark and options.workloads and options.workloads.is_dir():
        return corpus.xmark(options.xmark, options.workloads)
    report.text("XMark is skipped: it needs a document (XMARK) and the queries (SHARED).")
    return None


def run_xmark(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    if data := find_xmark(report, options):
        run_corpus(report, data, options, scratch)


def run_everyday(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    if find_xmark(report, options):
        run_corpus(report, corpus.everyday(options.xmark, options.workloads), options, scratch)


def run_real(name: str, report: Report, options: argparse.Namespace, scratch: Path) -> None:
    if folder := real_corpora.prepare(name, options.unpacked):
        run_corpus(report, corpus.real(name, folder), options, scratch)
    else:
        report.text(f"The suite {name} is skipped: it needs its archive (SHARED).")


def run_holdout(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    for name in real_corpora.RECIPES:
        if folder := real_corpora.prepare(name, options.unpacked):
            (scratch / name).mkdir()
            run_corpus(report, corpus.holdout(name, folder), options, scratch / name)


def run_cldr(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    run_corpus(report, corpus.cldr(), options, scratch)


def run_kanjidic(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    run_corpus(report, corpus.kanjidic(scratch), options, scratch)


def run_scale(report: Report, options: argparse.Namespace, _: Path) -> None:
    if data := find_xmark(report, options):
        queries = data.queries(["count"], options.queries)
        scale_suite.run(report, data, queries, options.build, round(options.gigabytes * 1e9))


def run_small(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    small_documents.run_bulk(report, options.documents, scratch)


def run_growth(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    growth_suite.run(report, options.size, options.queries, options.cap)


def run_spellings(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    spelling_suite.run(report, options.documents, options.queries)


def run_inserts(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    small_documents.run_inserts(report, options.documents)


def run_doc_columns(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    doc_columns.run(report, options.documents, real_corpora.prepare("invoices", options.unpacked))


def run_files(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    sources = [(files_suite.xmark, options.xmark),
               (files_suite.statements, real_corpora.prepare("statements", options.unpacked)),
               (files_suite.maps, real_corpora.prepare("maps", options.unpacked))]
    if feeds := [feed(path) for feed, path in sources if path]:
        files_suite.run(report, feeds)
    else:
        report.text("The suite files is skipped: it needs XMark or the real corpora (SHARED).")


def run_updates(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    def basex_in(name: str) -> peers.Peer:
        (scratch / name).mkdir()
        return peers.known_peers(options.build, "", scratch / name, options.cap)[0]

    update_suite.run_small(report, options.documents // 2, basex_in("small"), scratch)
    update_suite.run_values(report, options.documents)
    if data := find_xmark(report, options):
        update_suite.run_large(report, data.source, basex_in("large"))


def run_validation(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    invoices, statements = (real_corpora.prepare(name, options.unpacked)
                            for name in ["invoices", "statements"])
    if invoices and statements:
        saxon = peers.known_peers(options.build.resolve(), options.saxon.read_text().strip(),
                                  scratch, validation_suite.SAXON_CAP_S)[1]
        validation_suite.run(report, invoices, statements, options.unpacked, saxon, scratch)
    else:
        report.text("The suite validation is skipped: it needs the real corpora (SHARED).")


def run_text(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    plays, articles = (real_corpora.prepare(name, options.unpacked)
                       for name in ["plays", "articles"])
    if not (options.xmark and plays and articles):
        report.text("The suite text is skipped: it needs XMark and the real corpora (SHARED).")
        return
    for texts in [text_suite.Texts("XMark", options.xmark.resolve(), "//description", "en",
                                   "english"),
                  text_suite.Texts("plays", plays, "//*:sp", "de", "german"),
                  text_suite.Texts("articles", articles, "//p", "en", "english")]:
        if not options.queries or texts.name in options.queries:
            (scratch / texts.name).mkdir()
            basex = peers.known_peers(options.build, "", scratch / texts.name, options.cap)[0]
            text_suite.run(report, texts, basex)


def run_sql(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    sql_calls.run(report, options.documents)


def run_joins(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    import join_plot

    for scale in options.scales:
        outcomes = join_suite.run(report, scale, options.combinations, options.seed, scratch)
        plot = options.build / f"author-join-{scale}.svg"
        join_plot.draw(outcomes, scale, plot)
        report.text(f"The plot is in {plot}.")


def run_estimates(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    if data := find_xmark(report, options):
        estimate_suite.run(report, data)
    estimate_suite.run(report, corpus.cldr())


def run_optimizers(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    if data := find_xmark(report, options):
        optimizer_suite.run_xmark(report, data)
    optimizer_suite.run_correlated(report, scratch)


def run_parallel(report: Report, options: argparse.Namespace, scratch: Path) -> None:
    if data := find_xmark(report, options):
        for copies in options.copies:
            parallel_suite.run_xmark(report, data.source, copies, options.queries, scratch)
    parallel_suite.run_orders(report, options.documents, options.queries)


SUITES: dict[str, Suite] = {
    "xmark": run_xmark,
    "cldr": run_cldr,
    "kanjidic": run_kanjidic,
    "everyday": run_everyday,
    **{name: partial(run_real, name) for name in real_corpora.RECIPES},
    "holdout": run_holdout,
    "scale": run_scale,
    "many": lambda report, options, _: many_documents.run_growth(report, options.many),
    "replacements": lambda report, _, scratch: many_documents.run_replacements(report, scratch),
    "small": run_small,
    "growth": run_growth,
    "spellings": run_spellings,
    "inserts": run_inserts,
    "columns": lambda report, options, _: xml_columns.run(report, options.documents),
    "docs": run_doc_columns,
    "files": run_files,
    "updates": run_updates,
    "validation": run_validation,
    "text": run_text,
    "sql": run_sql,
    "joins": run_joins,
    "modes": adaptive_suite.run_modes,
    "holistic": adaptive_suite.run_holistic,
    "parallel": run_parallel,
    "estimates": run_estimates,
    "optimizers": run_optimizers,
}


def main() -> int:
    options = parse_options()
    start = time.monotonic()
    report = Report()
    session = Session()
    session.run("CREATE EXTENSION xmlrox")
    describe_run(report, session, options.cap)
    for suite in options.suites:
        with tempfile.TemporaryDirectory(prefix="xmlrox-bench.") as folder:
            SUITES[suite](report, options, Path(folder))
    for disagreement in dict.fromkeys(report.disagreements):
        report.text(f"**Answers differ.** {disagreement}")
    for failure in report.failures:
        report.text(f"**xmlrox failed.** {failure}")
    report.text(f"The run took {time.monotonic() - start:.0f} s.")
    return 1 if report.disagreements or report.failures else 0


if __name__ == "__main__":
    sys.exit(main())
