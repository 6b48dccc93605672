"""Checks xmlrox.validate against xmllint, and against the outcomes that EN 16931 publishes.

usage: check_verdicts.py XSD_STEP FOLDER...
"""

import csv
import os
import re
import subprocess
import sys
from collections import Counter, defaultdict
from pathlib import Path
from xml.etree import ElementTree

import psycopg2

UNUSABLE = "unusable schema"
RULE_TESTS = "{http://difi.no/xsd/vefa/validator/1.0}"
XMLLINT_SECONDS = 20


class Checks:
    def __init__(self):
        connection = psycopg2.connect("")
        connection.autocommit = True
        self.cursor = connection.cursor()
        self.rows("CREATE EXTENSION IF NOT EXISTS xmlrox; SET client_min_messages = error")
        self.outcomes = Counter()

    def rows(self, sql, *parameters):
        self.cursor.execute(sql, parameters or None)
        return self.cursor.fetchall() if self.cursor.description else None

    def expect(self, title, got, wanted):
        self.outcomes[got == wanted] += 1
        if got != wanted:
            print(f"{title}: got {str(got)[:600]}, but expected {wanted}")

    def use_resources(self, folder, options="{}"):
        self.rows("SELECT xmlrox.drop_collection('r', true), xmlrox.create_collection('r')")
        self.rows("SELECT xmlrox.load_resources('r', %s, %s)", str(folder), options)

    def findings(self, file, schema):
        """Each with whether its location finds one node."""
        return self.rows("SELECT rule, severity, message, xmlrox.value(content, format("
                         "  'count(%%s)', location)) = '1'"
                         " FROM xmlrox.read_file(%s), xmlrox.validate(content, %s)",
                         str(file), f"r/{schema}")

    def verdict(self, file, schema):
        findings = self.findings(file, schema)
        if not all(is_located for *_, is_located in findings):
            return f"a location that finds no node: {findings}"
        return "invalid" if findings else "valid"


def xmllint(option, schema, files):
    """The verdict on each file, or None if it is ill-formed."""
    report = subprocess.run(["xmllint", "--noout", "--nonet", "--nocatalogs", "--noent", option,
                             schema, *files], capture_output=True, text=True, errors="replace",
                            timeout=XMLLINT_SECONDS, check=False)
    if "failed to compile" in report.stderr:
        return UNUSABLE
    if option == "--dtdvalid":
        return ["invalid" if f"Document {file} does not validate" in report.stderr else "valid"
                for file in files]
    return ["valid" if f"{file} validates" in report.stderr else
            "invalid" if re.search(re.escape(str(file)) + " (fails to validate|validation gen)",
                                   report.stderr) else None
            for file in files]


def root_name(file):
    tag = next(ElementTree.iterparse(file, ["start"]))[1].tag
    return tag[1:].split("}") if tag.startswith("{") else ["", tag]


def check_rule_tests(checks, file, rules):
    tests = ElementTree.parse(file).getroot().findall(RULE_TESTS + "test")
    for number, test in enumerate(tests, 1):
        found = Counter(checks.rows(
            "SELECT rule, severity FROM xmlrox.read_file(%s) f, xmlrox.nodes(content,"
            " '/*/*:test[$n]/*[not(self::*:assert)]', variables => jsonb_build_object('n', %s)) d,"
            " xmlrox.validate(d::xml, %s)", str(file), number, f"r/{rules}"))
        for item in test[0]:
            kind, rule = item.tag.removeprefix(RULE_TESTS), item.text.strip()
            own = {severity: count for (name, severity), count in found.items() if name == rule}
            title = f"{file.name}, test {number}, {rule}"
            if kind == "success":
                checks.expect(title, own, {})
            elif kind != "description":
                severity = "fatal" if kind == "error" else kind
                count = int(item.get("number", own.get(severity, 1)))
                checks.expect(title, own, {severity: count})


def check_einvoices(checks, folder):
    checks.use_resources(folder, '{"include": ["*.xsd", "*.sch"]}')
    cii_schema = next(folder.glob("en16931/cii/schema/*/uncoupled clm/CII/*/data/standard/"
                                  "CrossIndustryInvoice_100*.xsd")).relative_to(folder)
    rules = {syntax: f"en16931/{syntax.lower()}/schematron/EN16931-{syntax}-validation.sch"
             for syntax in ["UBL", "CII"]}
    for file in sorted(folder.glob("en16931/*/examples/*")):
        root = root_name(file)[1]
        syntax = "CII" if root == "CrossIndustryInvoice" else "UBL"
        schema = cii_schema if syntax == "CII" else f"ubl-2.1/xsd/maindoc/UBL-{root}-2.1.xsd"
        checks.expect(f"{file.name} by its XSD", checks.findings(file, schema), [])
        findings = checks.findings(file, rules[syntax])
        checks.expect(f"{file.name} by the rules", [row for row in findings if row[1] != "warning"],
                      [])
    others = [*folder.glob("ubl-2.1/xml/UBL-Invoice*"), *folder.glob("xrechnung/b*/e*/*")]
    for file in sorted(others):
        syntax = "CII" if root_name(file)[1] == "CrossIndustryInvoice" else "UBL"
        preprocessed = re.sub(r"(EN16931-.*)\.sch", r"preprocessed/\1-preprocessed.sch",
                              rules[syntax])
        checks.expect(f"{file.name} by both forms of the rules",
                      sorted(checks.findings(file, rules[syntax])),
                      sorted(checks.findings(file, preprocessed)))
    for syntax, tests in [("UBL", "Invoice-unit-UBL"), ("CII", "cii")]:
        for file in sorted((folder / "en16931/test" / tests).iterdir()):
            check_rule_tests(checks, file, rules[syntax])


def check_beside_xmllint(checks, folder, option, schema, files):
    for file, wanted in zip(files, xmllint(option, folder / schema, files)):
        checks.expect(f"{file.name} by {schema}", checks.verdict(file, schema), wanted)


def check_payments(checks, folder):
    checks.use_resources(folder, '{"include": "*.xsd"}')
    by_schema = defaultdict(list)
    for file in sorted(folder.glob("*/*.xml")):
        own = f"xsd/{root_name(file)[0].rpartition(':')[2]}.xsd"
        by_schema[own if (folder / own).exists() else "xsd/camt.053.001.02.xsd"].append(file)
    for schema, files in by_schema.items():
        check_beside_xmllint(checks, folder, "--schema", schema, files)


def check_articles(checks, folder):
    checks.use_resources(folder, '{"include": "dtd/*"}')
    articles = sorted(folder.glob("articles/*.xml"))
    for option, schema in [("--dtdvalid", "nlm/publishing/3.0/journalpublishing3.dtd"),
                           ("--dtdvalid", "jats/publishing/1.1/JATS-journalpublishing1.dtd"),
                           ("--schema", "jats/publishing/1.1/xsd/JATS-journalpublishing1.xsd")]:
        # xmllint reads a DTD again for each file.
        check_beside_xmllint(checks, folder, option, f"dtd/{schema}", articles[::4])
    article = ('<!DOCTYPE article SYSTEM "http://jats.nlm.nih.gov/JATS-journalpublishing1.dtd">'
               "<article>a&mdash;b&Agr;</article>")
    checks.rows("SELECT xmlrox.load('r', 'a', %s::text)", article)
    checks.expect("entities and defaults of JATS",
                  checks.rows("SELECT xmlrox.value('r', 'concat(/, //@dtd-version)')"),
                  [("a\u2014b\u03911.1",)])
    checks.expect("articles loaded with their DTDs",
                  checks.rows("SELECT xmlrox.load_file('r', %s)", str(folder / "articles")),
                  [(len(articles),)])


def suite_verdict(checks, file, schema):
    """And None for a case that xmlrox refuses on purpose, where libxml2 goes on."""
    try:
        return checks.verdict(file, schema)
    except psycopg2.errors.InvalidObjectDefinition:
        return UNUSABLE
    except (psycopg2.errors.UndefinedObject, psycopg2.errors.InvalidXmlDocument,
            psycopg2.errors.ProgramLimitExceeded):
        return None


def check_suite(checks, folder, step):
    cases = defaultdict(list)
    with open(folder / "cases-1.0.tsv", newline="", encoding="utf8") as listing:
        for case in csv.DictReader(listing, delimiter="\t"):
            if case["schemas"] and case["expected"] in ("valid", "invalid"):
                cases[case["schemas"].split()[0]].append(case)
    any_document = folder / "suite.xml"
    tally = Counter()
    loaded = None
    for schema in sorted(cases)[::step]:
        if (top := "/".join(schema.split("/")[:2])) != loaded:
            loaded = top
            checks.use_resources(folder / top, '{"include": ["*.xsd", "*.imp", "*.inc", "*.red"],'
                                 f' "prefix": "{top}/"}}')
        own = [case for case in cases[schema] if (folder / case["instance"]).exists()]
        files = [folder / case["instance"] if case["instance"] else any_document for case in own]
        try:
            theirs = xmllint("--schema", folder / schema, files)
        except subprocess.TimeoutExpired:
            theirs = [None] * len(files)
        for index, (case, file) in enumerate(zip(own, files)):
            ours = suite_verdict(checks, file, schema)
            wanted = UNUSABLE if theirs == UNUSABLE else theirs[index]
            if ours is not None and wanted is not None:
                checks.expect(f"{case['instance']} by {schema}", ours, wanted)
            if case["kind"] == "schema":
                ours = "invalid" if ours in (UNUSABLE, None) else "valid"
            tally["as the suite expects" if ours == case["expected"] else "otherwise"] += 1
            tally["not compared"] += wanted is None or ours is None
    print("xsd10:", ", ".join(f"{count} {what}" for what, count in tally.items()))


def main():
    checks = Checks()
    parts = {"real-einvoice": check_einvoices, "real-iso20022": check_payments,
             "real-jats": check_articles,
             "xsd10": lambda checks, folder: check_suite(checks, folder, int(sys.argv[1]))}
    for folder in sys.argv[2:]:
        path = Path(os.path.abspath(folder))
        parts[path.name](checks, path)
    print(f"validation: {checks.outcomes[True]} passed, {checks.outcomes[False]} failed")
    return 1 if checks.outcomes[False] else 0


if __name__ == "__main__":
    sys.exit(main())
