"""The data sets, and the queries that are run on each."""

import gzip
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

WORKLOADS = Path(__file__).parent / "workloads"
CLDR = Path("/usr/share/unicode/cldr/common/main")
KANJIDIC = Path("/usr/share/edict/kanjidic2.xml.gz")
EXPECTED_COLUMN = {"xmark-0.1.xml": 1, "xmark-1.xml": 2}

MODE_TITLES = {
    "count": "paths, counting the nodes",
    "values": "paths, returning every string value",
    "xquery": "XQuery queries, serialized",
    "items": "XQuery queries, each item serialized",
}


@dataclass(frozen=True)
class Query:
    mode: str
    name: str
    # In XQuery, $input stands for the documents of the corpus.
    text: str

    @property
    def rooted(self) -> str:
        """The text for an engine in which `/` stands for all the documents."""
        return self.text.replace("$input/", "/").replace("$input", "(/)")


@dataclass(frozen=True)
class Corpus:
    name: str
    source: Path
    # The file of queries for each mode.
    workloads: dict[str, Path]
    expected: dict[str, str] = field(default_factory=dict)

    def queries(self, modes: Sequence[str], names: Sequence[str]) -> list[Query]:
        found = []
        for mode, file in self.workloads.items():
            texts = read_column(file, 1)
            prolog = texts.pop("prolog", "")
            found += [Query(mode, name, f"{prolog} {text}".lstrip()) for name, text in texts.items()
                      if mode in modes and (not names or name in names)]
        return found

    def expected_answer(self, query: Query) -> str | None:
        return None if query.mode == "values" else self.expected.get(query.name)


def read_column(path: Path, column: int) -> dict[str, str]:
    rows = (line.split("\t") for line in path.read_text().splitlines())
    return {row[0]: row[column] for row in rows}


def paths_and_queries(name: str, folder: Path = WORKLOADS) -> dict[str, Path]:
    paths = folder / f"{name}-xpath.tsv"
    return {"count": paths, "values": paths, "xquery": folder / f"{name}-xquery.tsv"}


def xmark(file: Path, workloads: Path) -> Corpus:
    column = EXPECTED_COLUMN.get(file.name)
    expected = read_column(workloads / "xmark-expected.tsv", column) if column else {}
    return Corpus("xmark", file.resolve(), paths_and_queries("xmark", workloads), expected)


def everyday(file: Path, workloads: Path) -> Corpus:
    return Corpus("everyday", file.resolve(), {"items": workloads / "xmark-everyday.tsv"})


def real(name: str, folder: Path) -> Corpus:
    return Corpus(name, folder, {"items": WORKLOADS / f"{name}.tsv"})


def holdout(name: str, folder: Path) -> Corpus:
    return Corpus(name, folder, {"items": WORKLOADS / f"{name}-holdout.tsv"})


def cldr() -> Corpus:
    return Corpus("cldr", CLDR, paths_and_queries("cldr"))


def kanjidic(scratch: Path) -> Corpus:
    file = scratch / KANJIDIC.stem
    file.write_bytes(gzip.decompress(KANJIDIC.read_bytes()))
    return Corpus("kanjidic", file, paths_and_queries("kanjidic"))
