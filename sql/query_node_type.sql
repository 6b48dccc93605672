\i sql/include/shop.sql
-- The text form, and a name with colons and quotes.
SELECT node, node::text::xmlrox.node = node FROM xmlrox.xpath('shop', '/ | //person[1]/@id');
SELECT xmlrox.create_collection('a:"1":2');
SELECT xmlrox.load('a:"1":2', 'x', '<x/>');
SELECT node, xmlrox.value(node::text::xmlrox.node, 'name()') FROM xmlrox.xpath('a:"1":2', '/x');
SELECT label, pg_temp.error_of(format('SELECT %L::xmlrox.node', label))
FROM unnest(ARRAY['', 'shop', 'shop:1:2:3', 'shop:1:2:3:', 'shop:1:2:3:2 ', 'shop:0:2:3:2',
  'shop:1:-2:3:2', 'shop:1:2:3:3', 'shop:1:9:1:1', 'shop:1:1:4294967295:1', 'shop:1:4294967296:1:1',
  'nowhere:1:2:3:2']) label;
SELECT encode(xmlrox.node_send('shop:1:2:3:2'), 'escape');

-- Order, hashing and the structural tests agree with the axes.
CREATE TABLE kept AS SELECT node, row_number() OVER () AS place FROM shop.nodes;
CREATE UNIQUE INDEX ON kept (node);
CREATE INDEX ON kept USING hash (node);
SELECT count(*), count(*) FILTER (WHERE
    (a.node < b.node, a.node <= b.node, a.node = b.node, a.node <> b.node, a.node >= b.node, a.node > b.node)
    <> (a.place < b.place, a.place <= b.place, a.place = b.place, a.place <> b.place,
        a.place >= b.place, a.place > b.place)) AS misordered
FROM kept a, kept b;
SELECT count(*) FILTER (WHERE xmlrox.is_ancestor(a.node, d.node)) AS ancestors,
  count(*) FILTER (WHERE xmlrox.is_parent(a.node, d.node)) AS parents,
  bool_and(xmlrox.is_ancestor(a.node, d.node) = (a.node IN (SELECT node FROM xmlrox.xpath(d.node, 'ancestor::node()')))),
  bool_and(xmlrox.is_parent(a.node, d.node) = (a.node IN (SELECT node FROM xmlrox.xpath(d.node, '..'))))
FROM kept a, kept d;
SET enable_seqscan = off;
SET enable_bitmapscan = off;
SELECT pg_temp.show($$SELECT place FROM kept WHERE node = 'shop:1:3:0:3'$$);
SELECT pg_temp.show($$SELECT place FROM kept WHERE node < 'shop:1:2:0:2'$$);
RESET enable_seqscan;
RESET enable_bitmapscan;
SELECT amvalidate(oid) FROM pg_opclass WHERE opcintype = 'xmlrox.node'::regtype;

-- A node outlives compaction and renaming.
SELECT xmlrox.compact('shop');
ALTER SCHEMA shop RENAME TO market;
SELECT node, xmlrox.value(node, 'name') FROM kept WHERE xmlrox.exists(node, 'self::item');
ALTER SCHEMA market RENAME TO shop;

-- Forged and stale values are errors.
SELECT label, pg_temp.error_of(format('SELECT xmlrox.value(%L::xmlrox.node, ''.'')', label))
FROM unnest(ARRAY['shop:1:3:0:3', 'shop:1:3:1:3', 'shop:1:3:1:2', 'shop:1:9999:9999:1',
  'shop:9223372036854775807:1:1:1', ':1:1:1:1']) label;
SELECT xmlrox.load('a:"1":2', 'ns', '<x xmlns:p="urn:p"/>');
SELECT pg_temp.error_of($$SELECT xmlrox.value('a:"1":2:2:2:0:2'::xmlrox.node, '.')$$) AS declaration;
DELETE FROM shop.documents WHERE uri = 'people.xml';
SELECT value FROM kept, xmlrox.xpath(node, '.') WHERE place = 1;
DROP TABLE kept;
CREATE TABLE kept AS SELECT node FROM xmlrox.xpath('a:"1":2', '/x') LIMIT 1;
SELECT xmlrox.drop_collection('a:"1":2');
SELECT regexp_replace(node::text, '@\d+$', '@n'), node::text::xmlrox.node = node FROM kept;
SELECT regexp_replace(pg_temp.error_of('SELECT xmlrox.exists(node, ''.'') FROM kept'), '@\d+', '@n');

-- The number of a dropped collection survives as it is, and never leads to one that exists.
SELECT xmlrox.load('shop', 'live', '<x/>');
SELECT count(DISTINCT label::xmlrox.node), bool_and(label::xmlrox.node::text = label),
  bool_or(label::xmlrox.node = live.node),
  bool_and(pg_temp.error_of(format('SELECT xmlrox.value(%L::xmlrox.node, ''.'')', label)) LIKE '%does not exist')
FROM xmlrox.xpath('shop', '/x') live, kept,
  unnest(ARRAY[0, 65535, split_part(kept.node::text, '@', 2)::bigint >> 32]) mark,
  format('%s@%s', substr(live.node::text, 5), mark << 32 | 'shop.segments'::regclass::bigint) label;
SELECT pg_temp.error_of(format('SELECT %L::xmlrox.node', label)) FROM unnest(ARRAY['shop:1:1:0:1@5',
  ':1:1:0:1@', ':1:1:0:1@0', ':1:1:0:1@281474976710656', ':140737488355328:1:0:1@5']) label;

-- Under row security an index serves the operators.
CREATE ROLE regress_node_reader;
CREATE INDEX ON kept (node);
GRANT SELECT ON kept TO regress_node_reader;
ALTER TABLE kept ENABLE ROW LEVEL SECURITY;
CREATE POLICY some_rows ON kept USING (node::text <> '');
SET ROLE regress_node_reader;
SET enable_seqscan = off;
SET enable_bitmapscan = off;
EXPLAIN (COSTS OFF) SELECT FROM kept WHERE node >= 'shop:1:1:0:1' AND node < 'shop:2:1:0:1';
RESET enable_seqscan;
RESET enable_bitmapscan;
RESET ROLE;
DROP OWNED BY regress_node_reader;
DROP ROLE regress_node_reader;

-- From PostgreSQL 16, bad input can be a soft error.
SELECT CASE WHEN to_regproc('pg_input_is_valid') IS NULL THEN true ELSE
  query_to_xml($$SELECT 1 WHERE NOT pg_input_is_valid('x', 'xmlrox.node')
    AND NOT pg_input_is_valid('nowhere:1:1:0:1', 'xmlrox.node')
    AND pg_input_is_valid('shop:1:1:0:1', 'xmlrox.node')$$, false, true, '')::text <> '' END;
DROP TABLE kept;
SELECT xmlrox.drop_collection('shop');
