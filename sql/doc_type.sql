-- The type xmlrox.doc: its forms, casts and order, and what a table does with it.
\set SHOW_CONTEXT never
\pset null (null)
CREATE SCHEMA doc_type;
SET search_path = doc_type;

SELECT body::xmlrox.doc FROM (VALUES
  ($$<?xml version="1.0" encoding="ISO-8859-1"?><a b='é'> <![CDATA[<]]><!--c--><?p v?></a>$$),
  ('<!DOCTYPE a [<!ENTITY e "x"><!ATTLIST a d CDATA "1">]><a>&e;</a>'),
  ('text <b/> and more'), ('')) AS forms (body);
SELECT '<a><b></a>'::xmlrox.doc;
SELECT '<p:a/>'::text::xmlrox.doc;
SELECT '<!DOCTYPE a [<!ENTITY e SYSTEM "e.txt">]><a>&e;</a>'::xmlrox.doc;

-- An element says so in its text form, and in no cast.
SELECT box, box::text AS text, box::xml AS xml, xmlrox.value(box, '@id') AS id,
       xmlrox.value(xmlrox.doc_in(xmlrox.doc_out(box)), 'concat(name(), count(..))') AS read_back
FROM xmlrox.nodes(xmlrox.doc '<s xmlns:p="urn:p"><box id="1"/></s>', '//box') box;

-- Equality, order and hashing are those of Canonical XML.
CREATE TABLE forms (n serial, body xmlrox.doc);
INSERT INTO forms (body) VALUES ('<a x="1" y="2"/>'), ($$<a y='2'  x='1'></a>$$), ('<a x="1" y="2"> </a>'),
  ('<b>&#65;<![CDATA[&]]></b>'), ('<b>A&amp;</b>'), ('<b><!--c-->A&amp;</b>'), (NULL);
SELECT xmlrox.canonical(body), array_agg(n ORDER BY n), count(DISTINCT xmlrox.doc_hash(body)) AS hashes
FROM forms GROUP BY body ORDER BY body;
SET enable_sort = off;
EXPLAIN (COSTS OFF) SELECT DISTINCT body FROM forms;
SELECT count(*) FROM (SELECT DISTINCT body FROM forms) AS d;
RESET enable_sort;
CREATE UNIQUE INDEX ON forms (body);
-- Hash indexes and partitions store these.
SELECT xmlrox.doc_hash('<a/>'), xmlrox.doc_hash_extended('<a/>', 0), xmlrox.doc_hash_extended('<a/>', 1);
SELECT amname, amvalidate(pg_opclass.oid), opcdefault FROM pg_opclass JOIN pg_am ON opcmethod = pg_am.oid
WHERE opcname = 'doc_ops' ORDER BY 1;

SELECT xmlrox.create_collection('doc_type_c');
SELECT xmlrox.load('doc_type_c', 'a', xmlrox.doc '<r xmlns:p="urn:p"><a y="2" p:x="1"/></r>');
SELECT xmlrox.canonical(node), xmlrox.canonical(xml) = xmlrox.canonical(node) AS as_xml
FROM xmlrox.xpath('doc_type_c', '//a');
SELECT xmlrox.drop_collection('doc_type_c');

-- An xml column changes its type, and its queries still run.
CREATE TABLE invoice (tenant text, no int, body xml, PRIMARY KEY (tenant, no));
INSERT INTO invoice SELECT 't' || i % 2, i, format('<i><total>%s</total></i>', i * 10)::xml
FROM generate_series(1, 4) i;
ALTER TABLE invoice ALTER body TYPE xmlrox.doc;
SELECT no, xpath('//total/text()', body), t.*, body IS DOCUMENT AS is_document,
       XMLEXISTS('//total[. > 15]' PASSING body), XMLSERIALIZE(CONTENT body AS text)
FROM invoice, XMLTABLE('/i' PASSING body COLUMNS total int) t WHERE no < 3 ORDER BY no;

-- Upsert, a generated column and a trigger.
ALTER TABLE invoice ADD total int GENERATED ALWAYS AS (xmlrox.value_as(body, '//total', NULL::int)) STORED;
CREATE FUNCTION audit() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE NOTICE 'from % to %', xmlrox.value(OLD.body, '//total'), xmlrox.value(NEW.body, '//total');
  RETURN NEW;
END $$;
CREATE TRIGGER audit BEFORE UPDATE ON invoice FOR EACH ROW
WHEN (OLD.body IS DISTINCT FROM NEW.body) EXECUTE FUNCTION audit();
INSERT INTO invoice VALUES ('t1', 1, '<i ><total>1&#48;</total></i>'), ('t0', 2, '<i><total>21</total></i>'),
  ('t1', 5, '<i><total>50</total></i>'::text), ('t0', 6, xmlelement(NAME i))
ON CONFLICT (tenant, no) DO UPDATE SET body = excluded.body WHERE invoice.body IS DISTINCT FROM excluded.body
RETURNING no, total;

-- Row security, and a view that lends its owner's rights.
CREATE ROLE regress_doc_tenant;
GRANT USAGE ON SCHEMA doc_type TO regress_doc_tenant;
CREATE VIEW totals AS SELECT no, r.* FROM invoice, xmlrox.rows(body, '/i') AS r (total int);
GRANT SELECT ON totals TO regress_doc_tenant;
SET ROLE regress_doc_tenant;
SELECT sum(total) FROM totals;
SELECT body FROM invoice;
RESET ROLE;
GRANT SELECT ON invoice TO regress_doc_tenant;
ALTER TABLE invoice ENABLE ROW LEVEL SECURITY;
CREATE POLICY small ON invoice USING (tenant = 't1' AND xmlrox.exists(body, '//total[. < 40]'));
SET ROLE regress_doc_tenant;
SELECT no, body FROM invoice ORDER BY no;
RESET ROLE;

-- Partitions, by a value in the document and by its hash.
CREATE TABLE dated (body xmlrox.doc) PARTITION BY RANGE (xmlrox.value_as(body, '/o/@on', NULL::date));
CREATE TABLE early PARTITION OF dated FOR VALUES FROM (MINVALUE) TO ('2024-01-01');
CREATE TABLE late PARTITION OF dated DEFAULT PARTITION BY HASH (body);
CREATE TABLE late0 PARTITION OF late FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE late1 PARTITION OF late FOR VALUES WITH (MODULUS 2, REMAINDER 1);
COPY dated FROM stdin;
<o on="2023-12-31-05:00">back\\slash\ttab</o>
<o on="2024-01-01"/>
<o/><?xmlrox element?>
\.
COPY dated FROM stdin;
<o on="2024-01-02">
\.
COPY (SELECT body FROM dated ORDER BY body) TO stdout;
EXPLAIN (COSTS OFF) SELECT FROM dated WHERE xmlrox.value_as(body, '/o/@on', NULL::date) < date '2023-01-01';
SELECT count(*) FROM dated WHERE body = '<o on="2024-01-01"></o>';

CREATE TABLE sampled AS
SELECT CASE WHEN i % 4 > 0 THEN format('<a>%s</a>', i % 20)::xmlrox.doc END AS few, format('<a>%s</a>', i)::xmlrox.doc AS many
FROM generate_series(1, 1000) i;
ANALYZE sampled;
SELECT attname, null_frac, avg_width > 0 AS has_width, n_distinct, histogram_bounds IS NULL AS keeps_none
FROM pg_stats WHERE schemaname = 'doc_type' AND tablename = 'sampled' ORDER BY 1;

-- Values that are compressed, out of line, and large enough for lists, each read by several calls.
CREATE TABLE large AS
SELECT size, body::xml AS xml, body::xmlrox.doc AS doc FROM unnest('{3, 400, 20000, 20000, 120000}'::int[]) size,
LATERAL (SELECT '<r>' || string_agg(format('<i n="%s">%s</i>', n, n * 7919 % 1000), '') || '</r>'
         FROM generate_series(1, size) n) AS made (body);
SELECT size, xmlrox.value(doc, '/r/i[last()]/@n') AS last,
       xmlrox.value(doc, 'count(//i[@n = 2]/following-sibling::i)') AS after,
       (SELECT value::float FROM xmlrox.xquery(doc, 'sum(//i)')) = xmlrox.value_as(xml, 'sum(//i)', NULL::float) AS same_sum,
       (SELECT xmlrox.value(r, 'count(i[1]/following-sibling::i[1]/ancestor::node())')
        FROM xmlrox.nodes(doc, '/r') r) AS ancestors,
       xmlrox.canonical(doc) = xmlrox.canonical(xml) AS same
FROM large;

-- However many calls read a value, its chunks are fetched once.
CREATE FUNCTION fetches(query text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
  chunks oid := (SELECT indexrelid FROM pg_index JOIN pg_class ON indrelid = reltoastrelid
                 WHERE pg_class.oid = 'large'::regclass);
  before bigint := pg_stat_get_xact_numscans(chunks);
BEGIN
  EXECUTE query;
  RETURN pg_stat_get_xact_numscans(chunks) - before;
END $$;
SELECT source, fetches(format($$
  SELECT xmlrox.value(%1$s, '/r/i'), xmlrox.exists(%1$s, '//i[@n = 2]'), xmlrox.value_as(%1$s, '//@n', NULL::int), r.*
  FROM large, xmlrox.rows(%1$s, '/r/i[1]') AS r (n int) WHERE size >= 20000$$, source))
FROM unnest('{xml, doc}'::text[]) source;

SET client_min_messages = warning;
DROP SCHEMA doc_type CASCADE;
DROP ROLE regress_doc_tenant;
