"""Checks create_tables and as_jsonb against ElementTree, on generated and on real documents.

usage: check_cells.py [FOLDER...]

Every attribute and leaf must be in exactly one cell, unaltered and under the right parent rows.
"""

import json
import os
import random
import re
import sys
from collections import Counter, defaultdict
from datetime import datetime, time, timezone
from xml.etree import ElementTree
from xml.sax.saxutils import escape, quoteattr

import psycopg2
from psycopg2 import sql

NIL = "{http://www.w3.org/2001/XMLSchema-instance}nil"
SPACE = " \t\r\n"
MOMENT = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(\.\d{1,6})?(Z|\+00:00)?")
CLOCK = re.compile(r"\d\d:\d\d:\d\d\.\d{1,6}")


def local(tag):
    return tag.rpartition("}")[2]


def spelling(text):
    """A time may come back in another spelling of the same fields."""
    if moment := MOMENT.fullmatch(text):
        day, clock, fraction, zone = moment.groups("")
        return f"{day} {clock}{fraction.rstrip('0').rstrip('.')}{zone and 'Z'}"
    return text.rstrip("0").rstrip(".") if CLOCK.fullmatch(text) else text


def cell_text(value):
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, datetime) and value.tzinfo:
        value = value.astimezone(timezone.utc)
    if isinstance(value, (datetime, time)):
        return value.isoformat()
    return format(value, "f") if hasattr(value, "as_tuple") else str(value)


def add_values(element, place, values):
    """Of its attributes, leaves and mixed text, each with its place."""
    for name, value in element.attrib.items():
        add_value(f"{place}/@{local(name)}", value, values)
    positions = Counter()
    add_value(place, element.text or "", values)
    for child in element:
        positions[child.tag] += 1
        add_values(child, f"{place}/{local(child.tag)}[{positions[child.tag]}]", values)
        add_value(place, child.tail or "", values)


def add_value(place, text, values):
    if text.strip(SPACE):
        values[place, spelling(text)] += 1


def steps_of(path):
    """The local names in a path of a table or a column."""
    path = re.sub(r"\(([^ ()]*) \|[^()]*\)", r"\1", path.replace("[not(*)]", ""))
    return [re.sub(r"Q\{\}|[^@]*:", "", step)
            for step in path.split("/") if step not in ("", ".", "self::*")]


def place_below(place, steps):
    return place + "".join(f"/{step}" if "@" in step else f"/{step}[1]" for step in steps)


def values_in_tables(cursor, tables):
    values = Counter()
    places = {}
    row_steps = {}
    for name, parent, count in tables:
        table = sql.Identifier("made", name).as_string(cursor)
        cursor.execute("SELECT attname, col_description(attrelid, attnum), atttypid::regtype,"
                       " obj_description(attrelid) FROM pg_attribute"
                       " WHERE attrelid = %s::regclass AND attnum > 0 ORDER BY attnum", [table])
        columns = cursor.fetchall()
        row_steps[name] = steps_of(columns[0][3])
        steps = row_steps[name][len(row_steps.get(parent, [])):]
        cells = [(index, steps_of(path), kind) for index, (_, path, kind, _) in enumerate(columns)
                 if path and "-uri(" not in path]
        cursor.execute(f"SELECT * FROM {table} ORDER BY _id")
        assert cursor.rowcount == count
        positions = Counter()
        for row in cursor:
            if parent is None:
                place = place_below(row[1], steps)
            else:
                positions[row[1]] += 1
                place = place_below(places[parent, row[1]], steps)
                if steps:
                    place = f"{place.removesuffix('[1]')}[{positions[row[1]]}]"
            places[name, row[0]] = place
            for index, below, kind in cells:
                if row[index] is None:
                    continue
                if kind == "xmlrox.doc":
                    add_values(ElementTree.fromstring(row[index]), place_below(place, below),
                               values)
                else:
                    add_value(place_below(place, below), cell_text(row[index]), values)
    return values


def check_tables(cursor, roots):
    expected = Counter()
    for uri, root in roots.items():
        add_values(root, f"{uri}/{local(root.tag)}[1]", expected)
    cursor.execute("SELECT * FROM xmlrox.create_tables('c', 'made')")
    tables = cursor.fetchall()
    found = values_in_tables(cursor, tables)
    return [f"{kind} {value}" for kind, difference
            in [("lost", expected - found), ("extra", found - expected)]
            for value in list(difference)[:3]]


def json_strings(value, path, strings, kinds):
    """Gathers the strings at each path of keys, and what each path holds."""
    kinds[path].add(type(value))
    for item in value if isinstance(value, list) else [value]:
        if item is not None:
            kinds[f"{path}[]"].add(type(item))
        if isinstance(item, dict):
            for key, member in item.items():
                json_strings(member, f"{path}/{key}", strings, kinds)
        elif item and item.strip(SPACE):
            strings[re.sub(r"[^/@]*:|/#text", "", path), item] += 1


def xml_strings(element, path, strings):
    path += f"/{local(element.tag)}"
    for name, value in element.attrib.items():
        if name != NIL and value.strip(SPACE):
            strings[f"{path}/@{local(name)}", value] += 1
    text = "".join([element.text or "", *(child.tail or "" for child in element)])
    if text.strip(SPACE):
        strings[path, text] += 1
    for child in element:
        xml_strings(child, path, strings)


def check_json(cursor, roots, has_one_shape):
    cursor.execute("SELECT uri, j::text, record_image_eq(ROW(j), ROW(j::text::jsonb))"
                   " FROM xmlrox.xpath('c', '/'), xmlrox.as_jsonb(node) j")
    faults = []
    kinds = defaultdict(set)
    for uri, text, is_sound in cursor:
        expected, found = Counter(), Counter()
        xml_strings(roots[uri], "", expected)
        json_strings(json.loads(text), "", found, kinds)
        if found != expected or not is_sound:
            differences = list((expected - found) + (found - expected))
            faults.append(f"the JSON of {uri} differs: {differences[:3]}")
    return faults + [f"the JSON at {path} has several shapes" for path, own in kinds.items()
                     if has_one_shape and len(own - {type(None)}) > 1]


NAMES = ["a", "A", "b", "a-b", "a_b", "order", "xmin", "uri", "_id", "value", "text", "if", "größe",
         "x" * 70, "x" * 69 + "y", "p:a", "q:a", "p:b", "v:a"]
VALUES = [["1", "-7", "0", ""], ["1", "007"], ["1.50", "3", "12345678901234567890"],
          ["true", "false"], ["2024-02-29", " "], ["2024-01-01T10:00:00Z"],
          ["2024-01-01T10:00:00.50"], ["10:00:00.10"],
          ["1", "1e3", "+49", " 5"], ["it's", '"\\', "<&>", "x" * 3000]]


def random_element(chance, names, name, depth):
    def value(of):
        return chance.choice(VALUES[sum(of.encode()) % len(VALUES)])

    attributes = "".join(f" {key}={quoteattr(value(key))}"
                         for key in names if chance.random() < 0.1)
    children = [random_element(chance, names, chance.choice(names), depth - 1)
                for _ in range(chance.randrange(4) if depth else 0)]
    text = escape(value(name)) if not children or chance.random() < 0.02 else "\n"
    return f"<{name}{attributes}>{text}{''.join(children)}</{name}>"


def random_documents(seed):
    chance = random.Random(seed)
    names = chance.sample(NAMES, 6)
    for _ in range(4):
        default = chance.choice(["", "urn:d"]) if seed % 3 == 0 else ""
        children = "".join(random_element(chance, names, chance.choice(names), 2)
                           for _ in range(chance.randrange(4)))
        yield (f"""<r xmlns="{default}" xmlns:p="urn:'p" xmlns:q="urn:q&amp;" """
               f'xmlns:v="urn:v:{chance.randrange(2)}">{children}</r>')


def extreme_documents():
    wide = "".join(f"<e{i} k='{i}'>{'é' * (i % 40)}</e{i}>" for i in range(2500))
    yield f"<wide>{wide}</wide>"
    yield "".join(f"<d{i} k='{i}'>" for i in range(60)) + "".join(
        f"</d{i}>" for i in reversed(range(60)))


def check(cursor, title, load, has_one_shape=True):
    cursor.execute("SELECT xmlrox.create_collection('c')")
    load()
    cursor.execute("SELECT uri, content::text FROM c.documents")
    roots = {uri: ElementTree.fromstring(text) for uri, text in cursor.fetchall()}
    faults = check_tables(cursor, roots) + check_json(cursor, roots, has_one_shape)
    cursor.connection.rollback()
    for fault in faults[:6] if roots else ["there are no documents"]:
        print(f"{title}: {fault[:400]}")
    return bool(roots) and not faults


def main():
    connection = psycopg2.connect("")
    cursor = connection.cursor()
    cursor.execute("CREATE EXTENSION IF NOT EXISTS xmlrox; SET client_min_messages = error")
    connection.commit()

    def inserting(documents):
        return lambda: cursor.executemany("INSERT INTO c.documents VALUES (%s, %s)",
                                          [(str(i), text) for i, text in enumerate(documents)])

    def loading(folder):
        options = {"include": ["*.xml", "*.osm", "*.xsd"], "repair": True, "on_error": "skip"}
        return lambda: cursor.execute("SELECT xmlrox.load_file('c', %s, %s)",
                                      [os.path.abspath(folder), json.dumps(options)])

    first = int(os.environ.get("XMLROX_FIRST_SEED", 1))
    # Namesakes that no prefix tells apart share a key, which is an array only where both occur.
    results = [check(cursor, f"seed {seed}", inserting(random_documents(seed)), seed % 3 > 0)
               for seed in range(first, first + int(os.environ.get("XMLROX_SEEDS", 40)))]
    results.append(check(cursor, "extremes", inserting(extreme_documents())))
    results += [check(cursor, folder, loading(folder)) for folder in sys.argv[1:]]
    print(f"cells: {results.count(True)} passed, {results.count(False)} failed")
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
