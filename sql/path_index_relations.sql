-- Planning reads a table and its path_ops index for its estimates. Some have nothing to read.
CREATE TABLE whole (id integer, body xml) PARTITION BY RANGE (id);
CREATE TABLE whole_low PARTITION OF whole FOR VALUES FROM (0) TO (100);
CREATE TABLE whole_rest PARTITION OF whole DEFAULT PARTITION BY HASH (id);
CREATE TABLE whole_rest_0 PARTITION OF whole_rest FOR VALUES WITH (MODULUS 1, REMAINDER 0);
INSERT INTO whole
SELECT id, xmlelement(NAME a, xmlelement(NAME b, id)) FROM generate_series(1, 200) id;
CREATE INDEX ON whole USING gin (body xmlrox.path_ops);
CREATE TABLE one_row AS SELECT 7 AS id;

-- A join's condition is estimated on the relation that the query names, not on its partitions.
-- Where the relation has the document with b = 7, each way of asking gives 1.
CREATE FUNCTION ask(source text, document text DEFAULT 'body') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  query text;
  found_rows bigint;
  counts bigint[];
BEGIN
  FOREACH query IN ARRAY ARRAY[
    'SELECT count(*) FROM %1$s WHERE xmlrox.exists(%2$s, %3$L)',
    'SELECT count(s.id) FROM %1$s LEFT JOIN one_row s ON xmlrox.exists(%2$s, %3$L)',
    'SELECT count(s.id) FROM %1$s LEFT JOIN one_row s ON xpath_exists(%3$L, %2$s)',
    'SELECT count(t.id) FROM one_row s LEFT JOIN %1$s ON xmlrox.exists(%2$s, %3$L)',
    'SELECT count(*) FROM %1$s, one_row s WHERE xmlrox.exists(%2$s, %3$L) OR s.id < 0',
    'SELECT count(*) FROM %1$s, one_row s WHERE xmlrox.exists(%2$s, ''/a/b = '' || s.id)',
    'SELECT count(*) FROM %1$s, xmlrox.xpath(%2$s, %3$L)',
    'SELECT count(*) FROM %1$s, XMLTABLE(%3$L PASSING (%2$s) COLUMNS b text) x']
  LOOP
    EXECUTE format(query, source || ' t', document, '/a[b = 7]') INTO found_rows;
    counts := counts || found_rows;
  END LOOP;
  RETURN counts;
END $$;

SELECT source, ask(source) FROM unnest(ARRAY[
  'whole', 'ONLY whole', 'whole_rest', 'whole_low',
  '(TABLE whole UNION ALL TABLE whole_rest)']) source;

-- An index on an expression, which has no sample, and a partial one.
DROP INDEX whole_body_idx;
CREATE INDEX ON whole USING gin (xmlconcat(body, NULL) xmlrox.path_ops);
CREATE INDEX ON whole USING gin (body xmlrox.path_ops) WHERE id > 0;
SELECT ask('whole', 'xmlconcat(body, NULL)'), ask('(SELECT * FROM whole WHERE id > 0)');

-- No partitions, and an index that is invalid because its partitions lack it.
CREATE TABLE bare (id integer, body xml) PARTITION BY RANGE (id);
CREATE INDEX ON bare USING gin (body xmlrox.path_ops);
DROP INDEX whole_xmlconcat_idx, whole_body_idx;
CREATE INDEX ON ONLY whole USING gin (body xmlrox.path_ops);
SELECT ask('bare') AS bare, ask('whole') AS invalid;
DROP INDEX whole_body_idx;

-- A foreign table, alone, as a partition and as a child; and a parent with rows of its own.
CREATE EXTENSION file_fdw;
CREATE SERVER no_files FOREIGN DATA WRAPPER file_fdw;
CREATE FOREIGN TABLE whole_far PARTITION OF whole FOR VALUES FROM (1000) TO (2000)
  SERVER no_files OPTIONS (filename '/dev/null');
CREATE INDEX ON whole USING gin (body xmlrox.path_ops);
CREATE TABLE elder AS TABLE whole_low;
CREATE INDEX ON elder USING gin (body xmlrox.path_ops);
CREATE TABLE heir () INHERITS (elder);
INSERT INTO heir TABLE whole_rest;
CREATE INDEX ON heir USING gin (body xmlrox.path_ops);
CREATE FOREIGN TABLE far_heir () INHERITS (elder) SERVER no_files OPTIONS (filename '/dev/null');
SELECT source, ask(source)
FROM unnest(ARRAY['whole', 'whole_far', 'elder', 'ONLY elder', 'heir']) source;

-- A materialized view can be planned before it has been filled.
CREATE MATERIALIZED VIEW later AS TABLE whole_low WITH NO DATA;
CREATE INDEX ON later USING gin (body xmlrox.path_ops);
DO $$ BEGIN EXECUTE 'EXPLAIN SELECT FROM later WHERE xmlrox.exists(body, ''/a/b'')'; END $$;
REFRESH MATERIALIZED VIEW later;
SELECT ask('later');

SET client_min_messages = warning;
DROP TABLE whole, bare, elder, one_row CASCADE;
DROP EXTENSION file_fdw CASCADE;
DROP FUNCTION ask;
