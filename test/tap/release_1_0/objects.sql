-- What a user builds on 1.0, beside the collection of contents.sql.
SET client_encoding = 'UTF8';
SELECT xmlrox.create_collection('notes');
SELECT xmlrox.load('notes', 'n' || i % 4, format('<note n="%s"><to>%s</to></note>', i, chr(96 + i)))
FROM generate_series(1, 6) i;
UPDATE notes.documents SET uri = 'moved' WHERE uri = 'n1';
DELETE FROM notes.documents WHERE uri = 'n0';

CREATE TABLE sorted AS SELECT node FROM xmlrox.xpath('format1', '/part[mass > 60]/name')
UNION ALL SELECT node FROM xmlrox.xpath('notes', '//to');
CREATE TABLE hashed AS TABLE sorted;
ALTER TABLE sorted ADD PRIMARY KEY (node);
CREATE INDEX ON hashed USING hash (node);

CREATE TABLE orders (
  id int PRIMARY KEY, body xml,
  customer text GENERATED ALWAYS AS (xmlrox.value(body, '/order/@by')) STORED,
  is_large boolean GENERATED ALWAYS AS (xmlrox.exists(body, '//line[@price > 45]')) STORED);
INSERT INTO orders (id, body)
SELECT i, format('<order by="c%s"><line price="%s">é%s</line></order>', i % 7, i * 1.5, i)::xml
FROM generate_series(1, 40) i;
CREATE INDEX ON orders USING gin (body xmlrox.path_ops);
CREATE INDEX ON orders (xmlrox.value(body, '//line'));

CREATE VIEW on_collection AS
SELECT x.*, q.value AS total, xmlrox.value('notes', '//to') AS first, xmlrox.exists('notes', '//to') AS found, r.*
FROM xmlrox.xpath('notes', '//to') x, xmlrox.xquery('notes', 'sum(//@n)') q,
     xmlrox.rows('notes', '/note[@n = $n]', ARRAY['@n'], variables => '{"n": 3}') AS r (n int);
CREATE VIEW on_nodes AS
SELECT x.value, q.value AS upper, xmlrox.value(s.node, 'name()') AS name, r.*,
       xmlrox.is_parent(x.node, s.node), xmlrox.is_ancestor(s.node, x.node)
FROM sorted s, xmlrox.xpath(s.node, '..') x, xmlrox.xquery(s.node, 'upper-case(.)') q,
     xmlrox.rows(s.node, '..', ARRAY['@n']) AS r (n int)
WHERE xmlrox.exists(s.node, 'self::to');
CREATE VIEW on_values AS
SELECT id, x.xml, q.value, r.*, plain.value AS plain
FROM orders, xmlrox.xpath(body, '//line') x, xmlrox.xquery(body, '//@price * 2') q,
     xmlrox.rows(body, '//line', ARRAY['@price']) AS r (price numeric), xmlrox.xquery('1 + 1') plain
WHERE id < 3;
CREATE VIEW on_upkeep AS
SELECT c.name, c.documents, c.nodes, p.path, p.leaves, xmlrox.verify('notes')::text,
       (SELECT count(*) FROM notes.nodes) AS rows
FROM (SELECT * FROM xmlrox.collections) c, (SELECT * FROM xmlrox.paths('notes')) p WHERE c.name = 'notes';
CREATE VIEW on_writes AS
SELECT xmlrox.create_collection('made')::text AS created,
       xmlrox.load('made', 'text', '<t/>') + xmlrox.load('made', 'xml', xml '<x/>')
         + xmlrox.load('made', 'bytes', bytea '<b/>') AS loaded,
       CASE WHEN random() > 1 THEN xmlrox.load_file('made', '/') + xmlrox.load_object('made', 'o', 0) END AS unused,
       xmlrox.compact('made')::text AS compacted, xmlrox.advance_sequences('made')::text AS advanced,
       xmlrox.drop_collection('made')::text AS dropped;
