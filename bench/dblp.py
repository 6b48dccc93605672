"""Generates venues shaped like DBLP's, in which authors publish mostly within one research area.

The venues, their areas, numbers of author elements and sizes are those of Table 3 in "ROX: Run-time
Optimization of XQueries" (Abdel Kader, Boncz, Manegold and van Keulen, 2009).
"""

import random
from dataclasses import dataclass
from functools import cache
from itertools import accumulate
from pathlib import Path


@dataclass(frozen=True)
class Venue:
    name: str
    areas: tuple[str, ...]
    authors: int
    kilobytes: int


VENUES = [Venue(name, tuple(areas.split()), authors, kilobytes)
          for name, areas, authors, kilobytes in [
    ("fuzzy", "AI", 62, 12), ("aim", "AI", 2264, 332), ("aaai", "AI", 6832, 1050),
    ("cans", "AI BI", 214, 32), ("bmc", "BI", 3547, 440), ("bioinf", "BI", 15019, 2050),
    ("biokdd", "DM BI", 139, 22), ("mldm", "DM", 575, 99), ("icdm", "DM", 2205, 348),
    ("kdd", "DM", 3201, 460), ("wsdm", "DM IR", 95, 13), ("inex", "IR", 342, 54),
    ("spire", "IR", 724, 124), ("trec", "IR", 2541, 304), ("sigir", "IR", 4584, 811),
    ("icme", "IR", 5757, 828), ("icip", "IR", 7935, 1130), ("cikm", "DB IR", 3684, 629),
    ("adbis", "DB", 947, 294), ("edbt", "DB", 1340, 389), ("sigmod", "DB", 5912, 1730),
    ("icde", "DB", 6169, 1630), ("vldb", "DB", 6865, 2040)]]
AREAS = sorted({area for venue in VENUES for area in venue.areas})

# An author element names a regular of the venue's own areas, a regular of any area, or else
# somebody who publishes in this venue alone.
OWN_AREA_SHARE = 0.60
ANY_AREA_SHARE = 0.03
# A few regulars publish much and most publish little, by the Zipf-Mandelbrot law.
REGULARS = range(6000)
PRODUCTIVITY = list(accumulate(1 / (rank + 100) for rank in REGULARS))

SYLLABLES = [consonant + vowel for consonant in "bdfghklmnprstvz" for vowel in "aeiou"]
# Stands for the number of the copy, which keeps the authors of different copies apart.
COPY_MARK = "\0"


def made_up_word(generator: random.Random) -> str:
    return "".join(generator.choices(SYLLABLES, k=generator.randint(3, 4)))


@cache
def person(community: str, number: int) -> str:
    generator = random.Random(f"{community} {number}")
    return f"{made_up_word(generator)} {made_up_word(generator)}".title()


@cache
def authors_of(venue: Venue) -> list[str]:
    """The value of each author element at scale 1, in document order."""
    generator = random.Random(venue.name)

    def draw() -> str:
        share = generator.random()
        if share >= OWN_AREA_SHARE + ANY_AREA_SHARE:
            return person(venue.name, generator.randrange(venue.authors))
        area = generator.choice(venue.areas if share < OWN_AREA_SHARE else AREAS)
        return person(area, generator.choices(REGULARS, cum_weights=PRODUCTIVITY)[0])

    return [draw() for _ in range(venue.authors)]


def articles_of(venue: Venue) -> list[str]:
    generator = random.Random(f"{venue.name} articles")
    authors = authors_of(venue)
    articles: list[str] = []
    taken = written = 0
    while taken < len(authors):
        team = authors[taken:taken + generator.randint(1, 5)]
        taken += len(team)
        head = (f'<article key="{venue.name}/{len(articles)}/{COPY_MARK}">'
                + "".join(f"<author>{name} {COPY_MARK}</author>" for name in team) + "<title>")
        tail = (f" {COPY_MARK}</title><year>{generator.randint(1975, 2008)}</year>"
                f"<booktitle>{venue.name}</booktitle></article>\n")
        # The title grows until the document has its share of the venue's size.
        room = venue.kilobytes * 1000 * taken // len(authors) - written - len(head) - len(tail)
        title = " ".join(made_up_word(generator) for _ in range(max(3, room // 8)))
        articles.append(head + title + tail)
        written += len(articles[-1])
    return articles


def write_venue(venue: Venue, scale: int, file: Path) -> None:
    """As in the paper, a larger scale repeats every article with numbered authors and titles."""
    with file.open("w") as output:
        output.write("<dblp>\n")
        for article in articles_of(venue):
            output.writelines(article.replace(COPY_MARK, str(copy)) for copy in range(scale))
        output.write("</dblp>\n")
