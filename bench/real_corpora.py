"""Folders of other people's documents, made once from the unpacked archives and then reused.

The few sample invoices and statements are copied many times, with other ids, names, dates and
amounts.
"""

import hashlib
import random
import re
import shutil
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from xml.dom import minidom

COPIES = 20_000
FIRST_DAY = date(2022, 1, 1)
DAYS = 3 * 365
# Larger samples are showcases of every field, or carry attachments.
LARGEST_INVOICE = 7_000
MOST_ENTRIES = 3
# A character of the private use area, which no sample holds.
GAP = "\ue000"

SURNAMES = ("Albers Brandt Claes Dubois Eriksen Fischer García Hansen Iversen Jansen Keller"
            " Lindqvist Müller Novak Olsen Peeters Rossi Schäfer Thomsen Visser").split()
TRADES = "Bau Logistik Consulting Foods Energie Print Software Medical Textil Motors".split()
LEGAL_FORMS = "GmbH AG BV AB Ltd".split()
GOODS = "Paper Toner Cable Licence Service Freight Coffee Gloves Battery Training".split()
CITIES = ("Berlin Hamburg München Köln Wien Zürich Antwerpen Utrecht Göteborg Aarhus Lyon"
          " Milano").split()

# File names and contents.
Files = Iterator[tuple[str, bytes]]


@dataclass(frozen=True)
class Copy:
    number: int
    random: random.Random
    day: date
    # Of all its amounts, so that totals still add up, but for rounding.
    factor: Decimal

    def skewed(self, count: int) -> int:
        """A number below `count`; the low ones are frequent."""
        return int(count * self.random.random() ** 2)

    def near_day(self, earliest: int, latest: int) -> str:
        return str(self.day + timedelta(self.random.randint(earliest, latest)))


# Gets the sample's text of an element, and returns the copy's.
Variation = Callable[[Copy, str], str]


def company(number: int) -> str:
    rest, surname = divmod(number, len(SURNAMES))
    rest, trade = divmod(rest, len(TRADES))
    branch, form = divmod(rest, len(LEGAL_FORMS))
    return f"{SURNAMES[surname]} {TRADES[trade]} {LEGAL_FORMS[form]}" + f" {branch}" * (branch > 0)


def product(number: int) -> str:
    return f"{GOODS[number % len(GOODS)]} {number}"


def iban(number: int) -> str:
    return f"{['DE', 'NL', 'BE', 'AT'][number % 4]}{10 + number % 89}BANK{number:010}"


# The first pattern that matches the end of an element's path of local names applies.
INVOICE_VARIATIONS: dict[str, Variation] = {
    "^/Invoice/ID": lambda copy, _: f"INV-{copy.number:06}",
    "^/Invoice/IssueDate": lambda copy, _: str(copy.day),
    "DueDate": lambda copy, _: copy.near_day(7, 60),
    "Date": lambda copy, _: copy.near_day(-30, 0),
    "Amount": lambda copy, text: f"{Decimal(text) * copy.factor:.2f}",
    "SupplierParty/.*/RegistrationName": lambda copy, _: company(copy.skewed(200)),
    "CustomerParty/.*/RegistrationName": lambda copy, _: company(copy.skewed(3000)),
    "/CityName": lambda copy, _: CITIES[copy.skewed(len(CITIES))],
    "/Item/Name": lambda copy, _: product(copy.skewed(5000)),
    "/SellersItemIdentification/ID": lambda copy, _: f"SKU-{copy.skewed(5000)}",
    "/OrderReference/ID": lambda copy, _: f"PO-{copy.random.randrange(COPIES)}",
    "/PayeeFinancialAccount/ID": lambda copy, _: iban(copy.skewed(400)),
}
STATEMENT_VARIATIONS: dict[str, Variation] = {
    "/GrpHdr/MsgId": lambda copy, _: f"MSG-{copy.number:06}",
    "/Stmt/Id": lambda copy, _: f"STMT-{copy.number:06}-{copy.random.randrange(1000):03}",
    "/Stmt/ElctrncSeqNb": lambda copy, _: str(copy.number),
    "DtTm": lambda copy, text: f"{copy.day}{text[10:]}",
    "/Dt": lambda copy, _: copy.near_day(-4, 0),
    "/Stmt/Acct/Id/IBAN": lambda copy, _: iban(copy.skewed(500)),
    "/IBAN": lambda copy, _: iban(copy.skewed(8000)),
    "/Amt": lambda copy, _: f"{copy.random.lognormvariate(5, 1.6):.2f}",
    "/Ntry/CdtDbtInd": lambda copy, _: copy.random.choice(["CRDT", "DBIT"]),
    "(Dbtr|Cdtr)/Nm": lambda copy, _: company(copy.skewed(3000)),
    "/CdtrRefInf/Ref": lambda copy, _: f"INV-{copy.random.randrange(10 * COPIES):06}",
    "/Ustrd": lambda copy, _: f"Invoice INV-{copy.random.randrange(COPIES):06} of {copy.day}",
}


class Template:
    """A sample with gaps for the texts that vary."""

    def __init__(self, sample: minidom.Document, variations: dict[str, Variation]) -> None:
        self._gaps: list[tuple[Variation, str]] = []
        self._cut_gaps(sample.documentElement, "", variations)
        self._pieces: list[str] = sample.toxml().split(GAP)

    def _cut_gaps(self, element: minidom.Element, parent_path: str,
                  variations: dict[str, Variation]) -> None:
        path = f"{parent_path}/{element.localName}"
        for child in element.childNodes:
            if isinstance(child, minidom.Element):
                self._cut_gaps(child, path, variations)
            elif isinstance(child, minidom.Text) and len(element.childNodes) == 1:
                for pattern, variation in variations.items():
                    if re.search(f"{pattern}$", path):
                        self._gaps.append((variation, child.data))
                        child.data = GAP
                        break

    def fill(self, copy: Copy) -> bytes:
        texts = [variation(copy, text) for variation, text in self._gaps] + [""]
        return "".join(piece + text for piece, text in zip(self._pieces, texts)).encode()


def copies(templates: list[Template]) -> Files:
    generator = random.Random(1)
    for number in range(1, COPIES + 1):
        copy = Copy(number, generator, FIRST_DAY + timedelta(number * DAYS // COPIES),
                    Decimal(generator.randint(20, 500)) / 100)
        yield f"{number:06}.xml", generator.choice(templates).fill(copy)


def invoices(archive: Path) -> Files:
    """UBL invoices of EN 16931 and XRechnung."""
    files = [file for pattern in ["xrechnung/*/*/*_ubl.xml", "en16931/ubl/examples/*.xml",
                                  "en16931/test/testfiles/BIS*.xml"]
             for file in sorted(archive.glob(pattern)) if file.stat().st_size <= LARGEST_INVOICE]
    samples = [minidom.parse(str(file)) for file in files]
    return copies([Template(sample, INVOICE_VARIATIONS) for sample in samples
                   if sample.documentElement.localName == "Invoice"])


def statements(archive: Path) -> Files:
    """ISO 20022 camt.053 statements, each sample with its first entry one to three times."""
    templates = []
    for file in sorted(archive.glob("camt/camt053.v2.*.xml")):
        for entries in range(1, MOST_ENTRIES + 1):
            sample = minidom.parse(str(file))
            for entry in sample.getElementsByTagName("Ntry")[:1]:
                for _ in range(entries - 1):
                    entry.parentNode.insertBefore(entry.cloneNode(True), entry)
                templates.append(Template(sample, STATEMENT_VARIATIONS))
    return copies(templates)


def as_they_are(files: Iterable[Path]) -> Files:
    return ((f"{file.stem}.xml", file.read_bytes()) for file in files)


def articles(archive: Path) -> Files:
    """Those that need no entity from a DTD, which the engines are not given."""
    entity = re.compile(rb"&(?!(amp|lt|gt|quot|apos);)\w+;")
    return ((name, text) for name, text in as_they_are(archive.glob("articles/*.xml"))
            if not entity.search(text))


# The archive of each corpus, and how its files come from it.
RECIPES: dict[str, tuple[str, Callable[[Path], Files]]] = {
    "invoices": ("real-einvoice", invoices),
    "statements": ("real-iso20022", statements),
    "plays": ("real-tei", lambda archive: as_they_are(archive.glob("gerdracor/*.xml"))),
    "articles": ("real-jats", articles),
    "maps": ("real-osm", lambda archive: as_they_are(archive.glob("*.osm"))),
}


def prepare(name: str, unpacked: Path) -> Path | None:
    """The corpus's folder, or None without its archive. A change to this file makes it anew."""
    archive, recipe = RECIPES[name]
    if not (unpacked / archive).is_dir():
        return None
    folder = unpacked / "corpora" / name
    stamp = folder.with_suffix(".made")
    version = hashlib.md5(Path(__file__).read_bytes()).hexdigest()
    if not (folder.is_dir() and stamp.exists() and stamp.read_text() == version):
        stamp.unlink(missing_ok=True)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        for file, content in recipe(unpacked / archive):
            (folder / file).write_bytes(content)
        stamp.write_text(version)
    return folder.resolve()
