\i sql/include/shop.sql
CREATE VIEW person_ids AS SELECT * FROM xmlrox.xpath('shop', '//person/@id') p;
CREATE VIEW buyers AS SELECT * FROM xmlrox.xpath('shop', '//order/@by') b;
CREATE TABLE wanted (id text);
INSERT INTO wanted VALUES ('p1'), ('p3'), (NULL);
ANALYZE wanted;

-- Each kind of condition. Duplicates stay.
SELECT pg_temp.show($$SELECT p.value FROM person_ids p JOIN buyers b USING (value)$$);
SELECT pg_temp.show($$SELECT a.value FROM xmlrox.xpath('shop', '//name') a, xmlrox.xpath('shop', '//item/*') b WHERE a.node = b.node$$);
SELECT pg_temp.show($$SELECT o.xml, l.value FROM xmlrox.xpath('shop', '//order[@id = "o2"]') o
  JOIN xmlrox.xpath('shop', '//@price') l ON xmlrox.is_ancestor(o.node, l.node)$$);
SELECT pg_temp.show($$SELECT p.name, p.level, c.kind FROM shop.nodes p JOIN shop.nodes c ON xmlrox.is_parent(p.node, c.node)
  WHERE c.value = 'Cy' AND c.uri = 'items.xml' AND p.name = 'name'$$);
SELECT pg_temp.show($$SELECT xmlrox.value(p.node, 'name'), t.value, t.uri
  FROM xmlrox.xpath('shop', '//person') p, xmlrox.xpath(p.node, 'tag') t$$);

-- A cycle, with count(*), and clauses that the graph can't take.
SELECT pg_temp.show($$SELECT count(*) FROM xmlrox.xpath('shop', '//order') o, xmlrox.xpath(o.node, '@by') b,
  xmlrox.xpath('shop', '//order/@*') c WHERE b.value = c.value AND xmlrox.is_parent(o.node, c.node)$$);
SELECT pg_temp.show($$SELECT a.uri, b.uri FROM xmlrox.xpath('shop', '//name') a JOIN xmlrox.xpath('shop', '//name') b
  ON a.value = b.value AND a.node < b.node WHERE a.value LIKE 'C%'$$);

-- A call's other filters run once for each node that is still in the join, so a cast meets no other.
SELECT pg_temp.show($$SELECT count(*) FROM xmlrox.xpath('shop', '//person/*') f JOIN xmlrox.xpath('shop', '//person') p
  ON xmlrox.is_parent(p.node, f.node) WHERE xmlrox.exists(p.node, 'age') AND f.value IN ('a', 'b', 'Cy') AND p.uri LIKE 'p%'$$);
SELECT pg_temp.show($$SELECT a.value FROM xmlrox.xpath('shop', '//@*') k JOIN xmlrox.xpath('shop', '//line/@*') a USING (node)
  WHERE k.value ~ '^[0-9]' AND a.value::numeric > (SELECT count(*) FROM wanted WHERE length(id) <= length(a.value))$$);
SELECT pg_temp.show($$SELECT p.value FROM person_ids p JOIN buyers b USING (value) WHERE b.value > 'p1' LIMIT 1$$);

-- Conditions keep the order in which they are written, and implied ones are left to the engine.
SELECT pg_temp.show($$SELECT count(*) FROM (xmlrox.xpath('shop', '//@by') a JOIN xmlrox.xpath('shop', '//@id') b ON b.value = a.value)
  JOIN (xmlrox.xpath('shop', '//@by') c JOIN xmlrox.xpath('shop', '//@*') d ON c.value = d.value)
  ON d.value = b.value AND a.value = c.value$$);
SELECT trim(line) FROM pg_temp.show($$SELECT count(*) FROM wanted w, person_ids p, buyers b
  WHERE p.value = w.id AND w.id = b.value$$) line WHERE line ~ 'Join Cond|^=';

-- More calls than join_collapse_limit and geqo_threshold make one graph too, up to a point.
SELECT 'SELECT count(*) FROM person_ids p0 ' || string_agg(format('JOIN person_ids p%s ON p%1$s.value = p%s.value', i, i - 1), ' ') AS many
FROM generate_series(1, 13) i \gset
SELECT line FROM pg_temp.show(:'many') line WHERE line !~ 'Call|Cond';
SELECT 'SELECT count(*) FROM person_ids p0 ' || string_agg(format('JOIN person_ids p%s USING (value)', i), ' ') AS very_many
FROM generate_series(1, 33) i \gset
SELECT count(*) FILTER (WHERE line ~ 'Custom Scan') > 1 AS is_split, max(line) FILTER (WHERE line ~ '^=') FROM pg_temp.show(:'very_many') line;

-- A table drives a call, or a whole graph, into the value index.
SELECT xmlrox.load('shop', 'crowd.xml', xmlelement(name people, xmlagg(
  xmlelement(name person, xmlattributes('c' || i AS id), xmlelement(name name, 'N' || i))))) FROM generate_series(1, 3000) i;
SELECT pg_temp.show($$SELECT w.id, p.uri FROM wanted w JOIN person_ids p ON p.value = w.id$$);
SELECT pg_temp.show($$SELECT w.id, p.uri FROM wanted w LEFT JOIN person_ids p ON p.value = upper(w.id)$$);
SELECT pg_temp.show($$SELECT w.id, n.value FROM wanted w JOIN person_ids p ON p.value = w.id, xmlrox.xpath(p.node, '../name') n
  WHERE n.value <> w.id$$);
CREATE TABLE marked AS SELECT node FROM xmlrox.xpath('shop', '//item');
ANALYZE marked;
SELECT pg_temp.show($$SELECT n.value FROM marked m JOIN shop.nodes n USING (node)$$);
DELETE FROM shop.documents WHERE uri = 'crowd.xml';

-- Outer joins, semi joins and placeholders stay with the server; graphs on either side remain.
SET enable_hashjoin = off;
SET enable_mergejoin = off;
SET enable_material = off;
SET enable_memoize = off;
SELECT pg_temp.show($$SELECT p.value, l.value FROM person_ids p
  LEFT JOIN (buyers b CROSS JOIN xmlrox.xpath(b.node, '../line/@price') l) ON b.value = p.value$$);
SELECT pg_temp.show($$SELECT value FROM person_ids p WHERE NOT EXISTS (SELECT FROM buyers b WHERE b.value = p.value)$$);
RESET ALL;
SELECT value FROM person_ids p WHERE EXISTS (SELECT FROM buyers b WHERE b.value = p.value) ORDER BY 1;
SELECT p.value, b.value FROM person_ids p FULL JOIN buyers b ON b.value = p.value ORDER BY 1, 2;
SELECT w.id, j.* FROM wanted w
  LEFT JOIN (SELECT p.value, coalesce(b.uri, '?') AS uri, 1 AS one FROM person_ids p JOIN buyers b USING (value)) j ON j.value = w.id ORDER BY 1;
WITH b AS MATERIALIZED (SELECT value FROM buyers) SELECT count(*) FROM b JOIN person_ids USING (value);
SELECT count(*) FROM person_ids p JOIN buyers b USING (value) WHERE now() IS NULL;
SELECT count(*) FROM person_ids p JOIN buyers b ON p.value = b.value AND p.value = 'a' AND b.value = 'b';
SELECT w.id FROM wanted w, person_ids p, buyers b WHERE p.value = w.id AND b.value = p.value FOR UPDATE OF w;
SELECT id, (SELECT count(*) FROM xmlrox.xpath('shop', '//order[@by = $id]', variables => jsonb_build_object('id', id)) o,
  xmlrox.xpath(o.node, 'line') l) FROM wanted;
INSERT INTO wanted SELECT p.value FROM person_ids p JOIN buyers b USING (value) RETURNING length(id);

-- A volatile filter runs once for each row of its own call.
CREATE SEQUENCE ticks;
SELECT count(*) FROM xmlrox.xpath('shop', '//order') o, xmlrox.xpath(o.node, 'line') l WHERE length(o.value) < nextval('ticks');
SELECT currval('ticks');

-- Only a collation that compares bytes makes an edge or a filter.
SELECT xmlrox.load('shop', 'loud.xml', '<loud>CY</loud>');
SELECT pg_temp.show($$SELECT count(*) FROM xmlrox.xpath('shop', '//name') a JOIN xmlrox.xpath('shop', '/loud') b ON a.value = b.value COLLATE "POSIX"$$);

-- A generic plan takes the collection as a parameter, and runs under any later setting.
SET plan_cache_mode = force_generic_plan;
PREPARE tagged(text, text) AS SELECT count(*) FROM xmlrox.xpath($1, '//person') p, xmlrox.xpath(p.node, 'tag') t WHERE t.value = $2;
SELECT pg_temp.show($$EXECUTE tagged('shop', 'b')$$);
EXECUTE tagged(NULL, 'b');
SET xmlrox.optimizer = off;
EXECUTE tagged('shop', 'a');

-- Either switch leaves the join to the server.
SELECT count(*) FROM pg_temp.plan('SELECT FROM person_ids JOIN buyers USING (value)') line WHERE line LIKE '%XmlRoxScan%';
RESET xmlrox.optimizer;
SET xmlrox.enable_join_takeover = off;
SELECT count(*) FROM pg_temp.plan('SELECT FROM person_ids JOIN buyers USING (value)') line WHERE line LIKE '%XmlRoxScan%';
DROP VIEW person_ids, buyers;
DROP TABLE wanted, marked;
DROP SEQUENCE ticks;
SELECT xmlrox.drop_collection('shop');
