-- The owner can do anything to a collection's tables. That gives an error, never a crash.
\set SHOW_CONTEXT never
\pset tuples_only on
\pset format unaligned
SELECT xmlrox.create_collection('wreck');
INSERT INTO wreck.documents
SELECT i, xmlelement(name d, xmlattributes(i AS k), xmlforest(i * 3 AS n, md5(i::text) AS t))
FROM generate_series(1, 600) i;
SELECT xmlrox.load('wreck', 'small', '<d k="0"/>');
DELETE FROM wreck.documents WHERE uri = '2';
SELECT format('ALTER TABLE %s DISABLE TRIGGER protect_storage', tgrelid::regclass)
FROM pg_trigger WHERE tgname = 'protect_storage' AND tgrelid::regclass::text LIKE 'wreck.%'
ORDER BY 1 \gexec

-- The error of `statement` after `damage`, which is then undone. The connection has read the
-- collection just before, so what it remembers of it must not mislead it.
CREATE FUNCTION wreck_outcome(damage text, statement text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  PERFORM content FROM wreck.documents WHERE uri IN ('1', 'small');
  EXECUTE damage;
  BEGIN
    EXECUTE statement;
  EXCEPTION WHEN OTHERS THEN
    RAISE '% %', SQLSTATE, SQLERRM;
  END;
  RAISE 'ok';
EXCEPTION WHEN raise_exception THEN
  RETURN SQLERRM;
END $$;

-- What no reader accepts.
SELECT wreck_outcome(damage, $$SELECT count(content) FROM wreck.documents$$) FROM (VALUES
  ('ALTER TABLE wreck.node_blocks ADD extra int'),
  ('ALTER TABLE wreck.node_blocks DROP data'),
  ('ALTER TABLE wreck.node_blocks ALTER data TYPE bigint USING 1'),
  ('ALTER TABLE wreck.segments DROP CONSTRAINT segments_pkey'),
  ('ALTER TABLE wreck.node_blocks DROP CONSTRAINT node_blocks_pkey, ADD PRIMARY KEY (first, stream, segment)'),
  ('DROP TABLE wreck.tombstones'),
  ('DROP TABLE wreck.tombstones; CREATE VIEW wreck.tombstones AS SELECT 1::bigint a, 1::bigint b'),
  ('ALTER TABLE wreck.list_blocks OWNER TO pg_monitor'),
  ('ALTER TABLE wreck.uris DISABLE TRIGGER bury_documents'),
  ('DROP TRIGGER finish_documents ON wreck.documents'),
  ('ALTER TABLE wreck.node_blocks ALTER data DROP NOT NULL; UPDATE wreck.node_blocks SET data = NULL'),
  ('UPDATE wreck.segments SET nodes = -1'),
  ('UPDATE wreck.segments SET summary_hash = 0'),
  ('UPDATE wreck.segments SET format = 3'),
  ('DELETE FROM wreck.node_blocks'),
  ('DELETE FROM wreck.segments')) AS cases (damage);

-- What no writer accepts.
SELECT wreck_outcome(damage, $$INSERT INTO wreck.documents VALUES ('new', '<new/>')$$) FROM (VALUES
  ('UPDATE wreck.segments SET format = 3'),
  ('DROP TRIGGER finish_documents ON wreck.documents'),
  ('CREATE INDEX ON wreck.uris (lower(uri))'),
  ('ALTER TABLE wreck.uris ADD CHECK (nodes > 0)'),
  ('CREATE TABLE wreck.notes (segment bigint REFERENCES wreck.segments)'),
  ('CREATE TRIGGER t BEFORE UPDATE ON wreck.uris FOR EACH ROW
      EXECUTE FUNCTION suppress_redundant_updates_trigger()'),
  ('CREATE OR REPLACE TRIGGER finish_documents AFTER INSERT OR UPDATE ON wreck.documents
      EXECUTE FUNCTION xmlrox.finish_documents(''3'')'),
  ('DROP SEQUENCE wreck.document_ids'),
  ('ALTER SEQUENCE wreck.document_ids RESTART'),
  ('ALTER SEQUENCE wreck.segment_numbers RESTART')) AS cases (damage);

-- What does no harm: another index is kept up, and compressed blocks are read.
SELECT wreck_outcome(damage, $$
  INSERT INTO wreck.documents VALUES ('1', '<one/>'), ('new', '<new/>');
  SET LOCAL enable_seqscan = off;
  SELECT 1 / count(*), xmlrox.verify('wreck') FROM wreck.uris WHERE nodes = 2$$) FROM (VALUES
  ('CREATE INDEX ON wreck.uris (nodes)'),
  ('ALTER TABLE wreck.text_blocks ALTER data SET STORAGE EXTERNAL; UPDATE wreck.text_blocks SET data = data || '''''),
  ('ALTER TABLE wreck.list_blocks ALTER data SET STORAGE EXTENDED; UPDATE wreck.list_blocks SET data = data || ''''')) AS cases (damage);

-- What only verify is sure to find.
SELECT wreck_outcome(damage, $$SELECT xmlrox.verify('wreck')$$) FROM (VALUES
  ('SELECT 1'),
  ('DELETE FROM wreck.tombstones'),
  ('INSERT INTO wreck.tombstones VALUES (5, 7)'),
  ('INSERT INTO wreck.tombstones VALUES (9999, 7)'),
  ('UPDATE wreck.tombstones SET nodes = 1'),
  ('INSERT INTO wreck.uris VALUES (''ghost'', 9999, 1)'),
  ('UPDATE wreck.uris SET uri = ''other'' WHERE uri = ''1'''),
  ('UPDATE wreck.uris SET nodes = 1'),
  ('UPDATE wreck.segments SET bytes = bytes + 1'),
  ('INSERT INTO wreck.value_blocks VALUES (9999, 0, 0, ''x'')'),
  ('DELETE FROM wreck.list_blocks WHERE stream = (SELECT max(stream) FROM wreck.list_blocks)'),
  ('DELETE FROM wreck.value_blocks WHERE stream = (SELECT max(stream) FROM wreck.value_blocks)')) AS cases (damage);

-- One collection in a newer format leaves the list of the others readable.
BEGIN;
UPDATE wreck.segments SET format = 3;
SELECT name, documents FROM xmlrox.collections WHERE name = 'wreck';
ROLLBACK;

-- Changed and missing bytes in each kind of block: the states in which statements end.
SELECT string_agg(DISTINCT left(wreck_outcome(
         format('UPDATE wreck.%s_blocks SET data = ' || change, kind, place), statement), 5), ' ')
FROM unnest('{summary, node, text, list, value}'::text[]) AS kind,
     unnest('{0, 3, 9, 17, 500}'::int[]) AS place,
     unnest(ARRAY['set_byte(data, %2$s %% length(data), 255)', 'substr(data, 1, %2$s)']) AS change,
     unnest(ARRAY[$$SELECT count(node) FROM xmlrox.xpath('wreck', '/d[n > 30 or @k = "7"]/t')$$,
                  $$SELECT xmlrox.compact('wreck')$$]) AS statement;

SELECT xmlrox.verify('wreck');
DROP FUNCTION wreck_outcome;
DROP TABLE wreck.tombstones;
SELECT xmlrox.drop_collection('wreck');
