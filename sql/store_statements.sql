-- Each kind of statement does to a collection what it would do to a table, or says what to use.
\set SHOW_CONTEXT never
\pset tuples_only on
\pset format unaligned
SELECT xmlrox.create_collection('bin');
CREATE VIEW bin_state AS
  SELECT (SELECT string_agg(uri || '=' || content::text, ' ' ORDER BY uri) FROM bin.documents) AS documents,
         (SELECT string_agg(uri || '=' || xml::text, ' ' ORDER BY uri) FROM xmlrox.xpath('bin', '/*')) AS queried,
         xmlrox.verify('bin')::text;

-- The same statements on the view and on a table. A row shows how the first went, and any difference.
CREATE TABLE bin_twin (uri text PRIMARY KEY, content xml NOT NULL);
CREATE FUNCTION bin_outcome(statement text, target text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  returned record;
  outcome text := '';
BEGIN
  FOR returned IN EXECUTE replace(statement, 'TARGET', target) LOOP
    outcome := outcome || returned::text;
  END LOOP;
  RETURN outcome;
EXCEPTION WHEN OTHERS THEN
  RETURN SQLSTATE;
END $$;
CREATE FUNCTION bin_compare(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  ours text := bin_outcome(statement, 'bin.documents');
  theirs text := bin_outcome(statement, 'bin_twin');
  rows text := (SELECT string_agg(uri || '=' || content::text, ' ' ORDER BY uri) FROM bin_twin);
  state bin_state := (SELECT bin_state FROM bin_state);
BEGIN
  RETURN concat_ws(' ', ours, '->', state.documents, CASE WHEN (ours, state.documents, state.queried)
    IS DISTINCT FROM (theirs, rows, rows) THEN format('BUT A TABLE: %s -> %s', theirs, rows) END);
END $$;

SELECT bin_compare(statement) FROM (VALUES
  ($$INSERT INTO TARGET VALUES ('a', '<a>1</a>') ON CONFLICT DO NOTHING RETURNING uri$$),
  ($$INSERT INTO TARGET VALUES ('a', '<lost/>'), ('b', '<b/>'), ('b', '<lost/>')
     ON CONFLICT DO NOTHING RETURNING uri, content$$),
  ($$INSERT INTO TARGET (uri, content) SELECT chr(i), '<c/>' FROM generate_series(97, 99) i
     ON CONFLICT (uri) DO NOTHING RETURNING uri$$),
  ($$INSERT INTO TARGET VALUES ('a', NULL) ON CONFLICT DO NOTHING RETURNING uri$$),
  ($$INSERT INTO TARGET VALUES ('a', '<x/>') ON CONFLICT (content) DO NOTHING RETURNING uri$$),
  ($$WITH new AS (INSERT INTO TARGET VALUES ('c', '<lost/>'), ('d', '<d/>') ON CONFLICT DO NOTHING)
     SELECT 'unread'$$),
  ($$INSERT INTO TARGET AS old VALUES ('a', '<a>2</a>'), ('e', '<e/>') ON CONFLICT (uri)
     DO UPDATE SET content = xmlelement(name w, old.content, excluded.content) RETURNING uri, content$$),
  ($$INSERT INTO TARGET AS old VALUES ('b', '<b/>'), ('c', '<c>2</c>') ON CONFLICT (uri)
     DO UPDATE SET content = excluded.content WHERE old.content::text <> excluded.content::text
     RETURNING uri$$),
  ($$INSERT INTO TARGET AS old VALUES ('e', '<lost/>') ON CONFLICT (uri)
     DO UPDATE SET uri = (SELECT max(excluded.uri || i) FROM generate_series(1, 2) i) RETURNING uri$$),
  ($$INSERT INTO TARGET VALUES ('b', '<b>1</b>'), ('b', '<b>2</b>') ON CONFLICT (uri)
     DO UPDATE SET content = excluded.content RETURNING uri$$),
  ($$INSERT INTO TARGET VALUES ('n', '<n>1</n>'), ('n', '<n>2</n>') ON CONFLICT (uri)
     DO UPDATE SET content = excluded.content RETURNING uri$$),
  ($$INSERT INTO TARGET VALUES ('b', '<b/>') ON CONFLICT (uri) DO UPDATE SET uri = 'c' RETURNING uri$$),
  ($$UPDATE TARGET SET uri = 'c' WHERE uri = 'b' RETURNING uri$$),
  ($$WITH gone AS (DELETE FROM TARGET WHERE uri = 'a'), also AS (DELETE FROM TARGET WHERE uri = 'd')
     UPDATE TARGET SET content = '<b>3</b>' WHERE uri = 'b' RETURNING uri$$),
  ($$WITH moved AS (DELETE FROM TARGET WHERE uri = 'e2' RETURNING uri, content)
     INSERT INTO TARGET SELECT uri, xmlelement(name m, content) FROM moved
     ON CONFLICT DO NOTHING RETURNING uri$$),
  ($$WITH new AS (INSERT INTO TARGET VALUES ('f', '<f/>') RETURNING uri)
     SELECT (SELECT count(*) FROM new), (SELECT count(*) FROM TARGET)$$),
  ($$DELETE FROM TARGET USING generate_series(1, 2) WHERE uri <> 'b' RETURNING 1$$)) AS cases (statement);

-- Skipped rows are not counted, also through a view of the user's.
\set QUIET off
CREATE VIEW bin_alias AS SELECT uri, content FROM bin.documents;
INSERT INTO bin_alias VALUES ('b', '<lost/>'), ('g', '<g/>') ON CONFLICT (uri) DO NOTHING;
DROP VIEW bin_alias;
\set QUIET on

-- Such a statement takes its uris before it stores their documents.
CREATE FUNCTION bin_peek() RETURNS xml LANGUAGE plpgsql AS $$
BEGIN
  RETURN (SELECT xmlelement(name n, count(content)) FROM bin.documents);
END $$;
INSERT INTO bin.documents SELECT i, bin_peek() FROM generate_series(1, 2) i ON CONFLICT DO NOTHING;

-- The columns that a collection sets itself.
UPDATE bin.documents SET id = 1000;
UPDATE bin.documents SET nodes = nodes + 1;
UPDATE bin.documents SET id = id, nodes = nodes WHERE uri = 'g';
INSERT INTO bin.documents SELECT * FROM bin.documents;

-- A renamed document keeps the IDs that only its DTD declared.
SELECT xmlrox.load('bin', 'ids', '<!DOCTYPE r [<!ATTLIST r k ID #IMPLIED>]><?p?><r k="x"/><!--c-->');
UPDATE bin.documents SET uri = 'renamed' WHERE uri = 'ids' RETURNING content;
SELECT uri, xml FROM xmlrox.xpath('bin', 'id("x")');
DELETE FROM bin.documents WHERE uri = 'renamed';

-- COPY, both ways.
COPY bin.documents TO stdout;
COPY (SELECT uri, content FROM bin.documents ORDER BY uri) TO stdout;
COPY bin.documents (uri, content) FROM stdin WHERE uri <> 'i';
h	<h/>
i	<i/>
\.
TABLE bin_state;

-- Rules, also one that runs inside the action of a foreign key.
CREATE TABLE bin_folders (id int PRIMARY KEY);
CREATE TABLE bin_files (folder int REFERENCES bin_folders ON DELETE CASCADE, name text, body xml);
CREATE RULE keep AS ON DELETE TO bin_files DO ALSO (
  INSERT INTO bin.documents (uri, content) VALUES (old.name, old.body);
  UPDATE bin.documents SET content = xmlelement(name w, content) WHERE uri = 'g';
  DELETE FROM bin.documents WHERE uri = old.name || ' was here' OR uri = 'h');
INSERT INTO bin_folders VALUES (1), (2);
INSERT INTO bin_files VALUES (1, 'one', '<one/>'), (2, 'two', '<two/>');
DELETE FROM bin_folders;
TABLE bin_state;
DROP TABLE bin_files, bin_folders;
CREATE RULE mirror AS ON INSERT TO bin.documents DO ALSO INSERT INTO bin_twin VALUES (new.uri, new.content);
CREATE RULE spare AS ON DELETE TO bin.documents DO INSTEAD NOTHING;
INSERT INTO bin.documents VALUES ('r', '<r/>');
DELETE FROM bin.documents;
SELECT uri FROM bin_twin JOIN bin.documents USING (uri) ORDER BY uri;
DROP RULE mirror ON bin.documents;
DROP RULE spare ON bin.documents;

-- A replica's session fires no trigger of a view. A restore leaves our others as ordinary ones.
DELETE FROM bin.documents WHERE uri <> 'b';
SET session_replication_role = replica;
INSERT INTO bin.documents VALUES ('x', '<x/>');
INSERT INTO bin.documents VALUES ('x', '<x/>', 2, 2);
COPY bin.documents FROM '/dev/null';
UPDATE bin.documents SET content = '<x/>';
SELECT uri FROM bin.documents FOR UPDATE;
SELECT xmlrox.load('bin', 'x', '<x/>'), xmlrox.load('bin', 'y', '<y/>');
DELETE FROM bin.documents WHERE uri = 'x';
TRUNCATE bin.uris;
ALTER TABLE bin.uris DISABLE TRIGGER ALL;
DELETE FROM bin.documents WHERE uri = 'y';
ALTER TABLE bin.uris ENABLE TRIGGER ALL;
DELETE FROM bin.documents WHERE uri = 'y';
RESET session_replication_role;
TABLE bin_state;

-- One statement adds and replaces.
INSERT INTO bin.documents SELECT chr(i), xml '<n/>' FROM generate_series(99, 122) i
UNION ALL SELECT 'b', '<replaced/>';
SELECT content FROM bin.documents WHERE uri = 'b';

-- The tables are emptied together or not at all.
TRUNCATE bin.documents;
\set VERBOSITY terse
SELECT 'TRUNCATE ' || oid::regclass FROM pg_class
WHERE relnamespace = 'bin'::regnamespace AND relkind = 'r' ORDER BY relname \gexec
DELETE FROM bin.tombstones;
DELETE FROM bin.segments;
DELETE FROM bin.node_blocks;
UPDATE bin.tombstones SET id = id + 100;
\set VERBOSITY default
UPDATE bin.uris SET uri = upper(uri);
SELECT count(*), xmlrox.verify('bin') FROM xmlrox.xpath('bin', '/*');
SELECT 'TRUNCATE ' || string_agg(oid::regclass::text, ', ' ORDER BY relname) || ' RESTART IDENTITY'
FROM pg_class WHERE relnamespace = 'bin'::regnamespace AND relkind = 'r' \gexec
SELECT xmlrox.load('bin', 'again', '<again/>');
TABLE bin_state;

-- A loader that one SELECT calls for each row does not go over all the segments it has added.
CREATE FUNCTION bin_rows_read(loads int) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
  before bigint := pg_stat_get_xact_tuples_returned('bin.segments_pkey'::regclass);
BEGIN
  PERFORM count(xmlrox.load('bin', loads || '/' || i, '<n/>')) FROM generate_series(1, loads) i;
  RETURN pg_stat_get_xact_tuples_returned('bin.segments_pkey'::regclass) - before;
END $$;
SELECT bin_rows_read(200) AS few \gset
SELECT many BETWEEN 2 * :few AND 30 * :few FROM bin_rows_read(2000) many;

DROP VIEW bin_state;
DROP FUNCTION bin_outcome, bin_compare, bin_peek, bin_rows_read;
DROP TABLE bin_twin;
SELECT xmlrox.drop_collection('bin');
