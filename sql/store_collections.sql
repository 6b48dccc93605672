-- Making, listing, renaming and dropping collections, and the loaders that take a value.
\set SHOW_CONTEXT never
SELECT xmlrox.create_collection('shelf');
SELECT name, documents, nodes, bytes, segments FROM xmlrox.collections WHERE name = 'shelf';
SELECT xmlrox.create_collection('shelf');
SELECT xmlrox.create_collection('');
SELECT xmlrox.create_collection(NULL);
SELECT xmlrox.create_collection(repeat('x', 64));
SELECT xmlrox.load('Shelf', 'a', '<a/>');
SELECT xmlrox.load('public', 'a', '<a/>');

SELECT xmlrox.load('shelf', 'text', '<?xml version="1.0" encoding="ISO-8859-1"?><t>é</t>'),
       xmlrox.load('shelf', 'xml', '<x xmlns="urn:x" k="v"><!--c--><?p d?></x>'::xml),
       xmlrox.load('shelf', 'bytes', '\x3c623ee93c2f623e'::bytea, '{"encoding": "latin1"}'),
       xmlrox.load('shelf', 'stripped', '<s> <i/> </s>', '{"strip_whitespace": true}'),
       xmlrox.load('shelf', 'dtd', '<!DOCTYPE d SYSTEM "d.dtd"><d>&who;</d>',
                   '{"dtd": "<!ENTITY who \"me\">"}');
SELECT lo_from_bytea(0, convert_to('<big>' || repeat('<i/>', 30000) || '</big>', 'UTF8')) AS big \gset
SELECT xmlrox.load_object('shelf', 'object', :big), lo_unlink(:big);
SELECT uri, left(content::text, 50) AS content, nodes FROM shelf.documents ORDER BY id;

-- A replaced document moves to the end of the collection.
SELECT xmlrox.load('shelf', 'text', '<t>new</t>');
SELECT uri, value FROM xmlrox.xpath('shelf', '/*[text()]');
SELECT name, documents, nodes FROM xmlrox.collections WHERE name = 'shelf';

-- Bad input names its cause, and leaves the old document.
SELECT xmlrox.load('shelf', 'text', E'<t>\n<u></t>');
SELECT xmlrox.load('shelf', 'text', E'<t>\n<u></t>', '{"on_error": "skip"}');
SELECT xmlrox.load('shelf', 'text', 'a<b/>'::xml);
SELECT xmlrox.load('shelf', 'text', NULL::text);
SELECT xmlrox.load('shelf', NULL, '<a/>');
SELECT xmlrox.load('shelf', '', '<a/>');
SELECT xmlrox.load('shelf', repeat('u', 1901), '<a/>');
SELECT xmlrox.load('shelf', 'text', '<a/>', '[]');
SELECT xmlrox.load('shelf', 'text', '<a/>', '{"strip": true}');
SELECT xmlrox.load('shelf', 'text', '<a/>', '{"strip_whitespace": "yes"}');
SELECT xmlrox.load('shelf', 'text', '<a/>', '{"on_error": "ignore"}');
SELECT xmlrox.load('shelf', 'text', '<a/>', '{"dtd": {"a": 1}}');
SELECT xmlrox.load_object('shelf', 'text', 1);
BEGIN READ ONLY;
SELECT xmlrox.load('shelf', 'text', '<a/>');
ROLLBACK;
SELECT content FROM shelf.documents WHERE uri = 'text';

-- The longest uri fits the index even when it can't be compressed.
SELECT xmlrox.load('shelf', left(string_agg(md5(i::text), ''), 1900), '<a/>')
FROM generate_series(1, 60) i;

-- Everything follows a rename and a rewrite of the tables.
CREATE TEMP TABLE kept AS SELECT node FROM xmlrox.xpath('shelf', '/t');
ALTER SCHEMA shelf RENAME TO "The ""Shelf""; --";
VACUUM FULL "The ""Shelf""; --".segments, "The ""Shelf""; --".uris, "The ""Shelf""; --".node_blocks;
SELECT xmlrox.load('The "Shelf"; --', $$it's "%s"; --$$, '<q/>');
SELECT uri, content FROM "The ""Shelf""; --".documents WHERE uri LIKE 'it%';
SELECT uri, kind, name FROM "The ""Shelf""; --".nodes WHERE uri LIKE 'it%';
SELECT xmlrox.value(node, '.') FROM kept;
SELECT xmlrox.verify('The "Shelf"; --');
ALTER SCHEMA "The ""Shelf""; --" RENAME TO shelf;
SELECT xmlrox.create_collection($$%I'"$$), xmlrox.load($$%I'"$$, 'a', '<a/>');
SELECT xmlrox.drop_collection($$%I'"$$);

-- A drop takes nothing of the user's with it.
CREATE TABLE shelf.notes (note text);
SELECT xmlrox.drop_collection('shelf');
DROP TABLE shelf.notes;
CREATE VIEW shelf_uris AS SELECT uri FROM shelf.documents;
SELECT xmlrox.drop_collection('shelf');
DROP VIEW shelf_uris;
SELECT xmlrox.drop_collection('public');

-- Nor a schema that only looks like a collection.
CREATE SCHEMA sales;
CREATE TABLE sales.segments (name text);
CREATE VIEW sales.documents AS SELECT 1;
SELECT xmlrox.drop_collection('sales');
SELECT count(*) FROM xmlrox.collections WHERE name = 'sales';
DROP TABLE sales.segments;
CREATE TABLE sales.segments (LIKE shelf.segments);
SELECT xmlrox.drop_collection('sales');
CREATE OR REPLACE VIEW sales.documents AS SELECT 1 WHERE xmlrox.check_documents_view('shelf.segments');
SELECT xmlrox.drop_collection('sales');
DROP VIEW sales.documents;
DROP TABLE sales.segments;
DROP SCHEMA sales;

-- A check is made even when nobody reads its result.
SELECT count(*) FROM (SELECT xmlrox.verify('nowhere')) unread;

-- Nothing stays open once a statement has ended.
DO $$
BEGIN
  PERFORM xmlrox.load('shelf', 'last', '<a/>');
  PERFORM content FROM shelf.documents;
  PERFORM xmlrox.drop_collection('shelf');
END $$;
SELECT to_regnamespace('shelf');
SELECT xmlrox.drop_collection('shelf');
