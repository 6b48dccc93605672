-- Archives, records, repairs and conflicts, in the loaders and in xmlrox.read.
\set SHOW_CONTEXT errors
\pset format unaligned
\pset tuples_only on
\pset null (null)

-- A collection can be asked for twice, and no error quotes the statements inside.
SELECT xmlrox.create_collection('feed', if_not_exists => true);
SELECT xmlrox.create_collection('feed', if_not_exists => true);
SELECT xmlrox.drop_collection('absent', if_exists => true);
CREATE FUNCTION pg_temp.failure(call text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  context text;
BEGIN
  EXECUTE 'SELECT xmlrox.' || call;
EXCEPTION WHEN OTHERS THEN
  GET STACKED DIAGNOSTICS context = PG_EXCEPTION_CONTEXT;
  RETURN format('%s %s; quotes SQL: %s', SQLSTATE, SQLERRM, context ~ 'CREATE|DROP|_storage|_schema');
END $$;
CREATE VIEW on_feed AS SELECT uri FROM feed.documents;
SELECT pg_temp.failure(call) FROM unnest(ARRAY[
  $$create_collection('feed')$$, $$create_collection('public', true)$$, $$create_collection('pg_x')$$,
  $$drop_collection('absent')$$, $$drop_collection('feed', true)$$]) call;
DROP VIEW on_feed;
\set SHOW_CONTEXT never

-- It holds a.xml, in/bad.xml and map.osm.
SELECT decode(
  '504b030414000000000000002100d41cd101040000000400000005000000612e786d6c3c612f3e504b0304140000' ||
  '0000000000210068d19a4403000000030000000a000000696e2f6261642e786d6c3c623e504b0304140000000000' ||
  '000021002ef4e0330600000006000000070000006d61702e6f736d3c6f736d2f3e504b0102140314000000000000' ||
  '002100d41cd1010400000004000000050000000000000000000000800100000000612e786d6c504b010214031400' ||
  '000000000000210068d19a4403000000030000000a0000000000000000000000800127000000696e2f6261642e78' ||
  '6d6c504b01021403140000000000000021002ef4e033060000000600000007000000000000000000000080015200' ||
  '00006d61702e6f736d504b05060000000003000300a00000007d0000000000', 'hex') AS zip \gset
SELECT xmlrox.load('feed', 'x.zip', :'zip'::bytea);
SELECT xmlrox.load('feed', 'x.zip', :'zip'::bytea, '{"on_error": "skip"}');
SELECT xmlrox.load('feed', 'x.zip', :'zip'::bytea, '{"include": "*.osm"}');
SELECT xmlrox.load('feed', 'x.zip', :'zip'::bytea, '{"include": ["*.kml"]}');
SELECT lo_from_bytea(0, :'zip') AS object \gset
SELECT xmlrox.load_object('feed', 'lo', :object, '{"include": ["a.*", "*.osm"]}'), lo_unlink(:object);
SELECT uri, content FROM feed.documents ORDER BY uri;
SELECT xmlrox.verify('feed'), count(*) FROM xmlrox.xpath('feed', '//b');
SELECT uri, content, regexp_replace(error, 'column \d+', 'column n')
FROM xmlrox.read(:'zip', '{"on_error": "skip", "include": "*"}');
DELETE FROM feed.documents;

-- Several documents are for bytes: a text or xml value is one document.
SELECT xmlrox.load('feed', 'two', '<a>1</a><a>2</a>'::bytea);
SELECT xmlrox.load('feed', 'two', '<a>1</a><a>2</a>'::text);
SELECT uri, value, xmlrox.verify('feed') FROM xmlrox.xpath('feed', '/a');
SELECT xmlrox.load('feed', 'cut', '<a>3</a><a>4<b>'::bytea, '{"on_error": "skip"}');
SELECT uri, value, xmlrox.verify('feed') FROM xmlrox.xpath('feed', '/a');
DELETE FROM feed.documents;

-- An import can be repeated.
\set first '''<f><r id="a">1</r><r id="b">1</r></f>'''
\set second '''<f><r id="b">2</r><r id="c">2</r><r id="c">3</r></f>'''
\set list 'SELECT string_agg(uri || ''='' || value, '' '' ORDER BY uri) FROM xmlrox.xpath(''feed'', ''/*'');'
SELECT xmlrox.load('feed', 'f', :first, '{"split": "//r", "key": "@id"}');
SELECT xmlrox.load('feed', 'f', :second, '{"split": "//r", "key": "@id", "on_conflict": "error"}');
\echo :LAST_ERROR_SQLSTATE
SELECT xmlrox.load('feed', 'f', :second, '{"split": "//r", "key": "@id", "on_conflict": "skip"}');
:list
SELECT deleted_documents FROM xmlrox.collections WHERE name = 'feed' \gset before_
SELECT xmlrox.load('feed', 'f', :second, '{"split": "//r", "key": "@id", "on_conflict": "skip"}');
SELECT deleted_documents - :before_deleted_documents FROM xmlrox.collections WHERE name = 'feed';
SELECT xmlrox.load('feed', 'f', :second, '{"split": "//r", "key": "@id"}');
:list
DELETE FROM feed.documents;
SELECT xmlrox.load('feed', 'f', :first, '{"split": "/f/*"}');
SELECT xmlrox.load('feed', 'f', :second, '{"split": "/f/*", "on_conflict": "skip"}');
SELECT xmlrox.load('feed', 'f', '<r>4</r><r>4</r><r>4</r><r>4</r>'::bytea, '{"on_conflict": "skip"}');
:list
SELECT xmlrox.load('feed', 'f', :first, '{"split": "/r"}');
SELECT xmlrox.load('feed', 'f', '<f><r/><r id="k"/></f>', '{"split": "//r", "key": "@id"}');
SELECT xmlrox.load('feed', 'f', '<f><r/><r id="k"/></f>', '{"split": "//r", "key": "@id", "on_error": "skip"}');
DELETE FROM feed.documents;

-- Row triggers see each record, and may use XML themselves.
CREATE FUNCTION rename_record() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.uri := (xpath('/r/@id', NEW.content))[1]::text || xmlrox.value(NEW.content, '/r');
  RETURN CASE WHEN NEW.uri <> 'c3' THEN NEW END;
END $$;
CREATE TRIGGER rename_record INSTEAD OF INSERT ON feed.documents
  FOR EACH ROW EXECUTE FUNCTION rename_record();
SELECT xmlrox.load('feed', 'f', :second, '{"split": "//r"}');
SELECT xmlrox.load('feed', 'f', :second, '{"split": "//r", "on_conflict": "skip"}');
:list
DROP FUNCTION rename_record CASCADE;

SELECT content FROM xmlrox.read('log\012<a p:k="1">R&D&copy;\001&\351</a>\032', '{"repair": true}');
SELECT xmlrox.load('feed', 'text', '<a>R&D</a>', '{"repair": true}');

-- Options are checked.
SELECT xmlrox.load('feed', 'f', '<a/>', '{"key": "@id"}');
SELECT xmlrox.load('feed', 'f', '<a/>', '{"split": "a[1]"}');
SELECT xmlrox.load('feed', 'f', '<a/>', '{"include": []}');
SELECT xmlrox.load('feed', 'f', '<a/>', '{"on_conflict": "update"}');
SELECT * FROM xmlrox.read('<a/>', '{"on_conflict": "skip"}');
SELECT * FROM xmlrox.read(NULL);

-- Rows stream: the fault at the end is never reached.
SELECT convert_to('<f>' || repeat('<r>some text</r>', 100000) || '</wrong>', 'UTF8') AS long \gset
CREATE TABLE files AS SELECT :'long'::bytea AS bytes;
SELECT r.* FROM files, xmlrox.read(bytes, '{"split": "//r"}') r LIMIT 2;
SELECT count(content), max(error) FROM files, xmlrox.read(bytes, '{"split": "//r", "on_error": "skip"}');
SELECT count(*) FROM generate_series(1, 3) n,
  LATERAL (SELECT * FROM xmlrox.read(('<a>' || n || '</a><b/>')::bytea) LIMIT 1) r
WHERE xmlrox.value(content, '/a') = n::text;
BEGIN;
DECLARE records CURSOR FOR SELECT uri FROM files, xmlrox.read(bytes, '{"split": "//r"}');
SAVEPOINT first;
FETCH records;
ROLLBACK TO first;
SELECT xpath('/a/text()', '<a>between</a>');
MOVE 50000 IN records;
FETCH records;
ROLLBACK;
CREATE ROLE regress_reader;
SET ROLE regress_reader;
SELECT * FROM xmlrox.read_file('.');
RESET ROLE;
DROP ROLE regress_reader;
DROP TABLE files;
SELECT xmlrox.drop_collection('feed', if_exists => true);
