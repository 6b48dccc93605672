"""Generates the data of "Adaptive Index Utilization in Memory-Resident Structural Joins" (He, Luo
and Choi, 2007): its random trees, and a bibliography in the shape of DBLP."""

import random
from pathlib import Path

LABELS = 6
# The paper's RANDOM has this many elements, and its DBLP about this many records.
PAPER_ELEMENTS = 5_000_000
PAPER_RECORDS = 480_000
SPARSE_LENGTH = 2_000_000


def write_random(file: Path, share: float) -> None:
    """Trees of uniform labels A0 to A5, whose depth and fanout are at most the number of labels.

    Each A0 has a random `k` below 100, by which a query keeps that percentage of them."""
    generator = random.Random(1)
    tags: list[str] = []

    def grow(depth: int) -> None:
        label = generator.randrange(LABELS)
        tags.append(f"<A{label}>" if label else f'<A0 k="{generator.randrange(100)}">')
        for _ in range(generator.randint(0, LABELS) if depth < LABELS else 0):
            grow(depth + 1)
        tags.append(f"</A{label}>")

    while len(tags) < 2 * PAPER_ELEMENTS * share:
        grow(1)
    file.write_text(f"<trees>{''.join(tags)}</trees>")


def record(generator: random.Random, is_article: bool, volume: int, rank: int) -> str:
    """A few records lack each field, or the path summary would answer for it."""
    def usually(field: str) -> str:
        return field if generator.random() < 0.99 else ""

    kind, venue = ("article", "journal") if is_article else ("inproceedings", "booktitle")
    authors = "".join(f"<author>P{generator.randrange(300_000)}</author>"
                      for _ in range(generator.randint(1, 4)))
    markup = generator.choices(["", "<i>n</i>", "<sub>2</sub>"], [97, 2, 1])[0]
    return (f'<{kind} k="{rank}">{usually(authors)}{usually(f"<title>On {markup}</title>")}'
            f"{usually(f'<year>{1988 + volume % 16}</year>')}"
            f"{usually(f'<{venue}>V{volume // 16}</{venue}>')}</{kind}>")


def write_dblp(file: Path, share: float) -> None:
    """The records of a volume lie together and share a random `k` below 100, as they do a year."""
    generator = random.Random(1)
    records: list[str] = []
    volume = 0
    while len(records) < PAPER_RECORDS * share:
        is_article, rank = generator.random() < 0.36, generator.randrange(100)
        records += (record(generator, is_article, volume, rank)
                    for _ in range(generator.randint(10, 120)))
        volume += 1
    file.write_text(f"<dblp>{''.join(records)}</dblp>")


def write_sparse(file: Path) -> None:
    """A long list of `d`, of which `a[@k = 1]` holds one in every few blocks."""
    stretch = 20_000
    pair = f'<a k="0">{"<d/>" * (stretch - 1)}</a><a k="1"><d/></a>'
    file.write_text(f"<r>{pair * (SPARSE_LENGTH // stretch)}</r>")
