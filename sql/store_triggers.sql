-- The user's triggers fire for every way of writing, and see what the statement has stored.
\set SHOW_CONTEXT never
\pset tuples_only on
\pset format unaligned
SELECT xmlrox.create_collection('post');

-- Each trigger says what the view and a query find.
CREATE FUNCTION post_tell() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE NOTICE '%', format('%s %s %s(%s) on %s: [%s] [%s]', TG_NAME, TG_WHEN, TG_OP,
    concat_ws('>', to_jsonb(OLD) ->> 'uri', to_jsonb(NEW) ->> 'uri'), TG_TABLE_NAME,
    (SELECT string_agg(content::text, '' ORDER BY uri) FROM post.documents),
    (SELECT string_agg(xml::text, '' ORDER BY uri) FROM xmlrox.xpath('post', '/*')));
  RETURN coalesce(NEW, OLD);
END $$;

-- Statement triggers on the view. Their names come before ours.
CREATE TRIGGER a BEFORE INSERT OR UPDATE OR DELETE ON post.documents EXECUTE FUNCTION post_tell();
CREATE TRIGGER b AFTER INSERT OR UPDATE OR DELETE ON post.documents EXECUTE FUNCTION post_tell();
INSERT INTO post.documents VALUES ('a', '<a/>');
COPY post.documents (uri, content) FROM stdin;
b	<b/>
\.
UPDATE post.documents SET content = '<a2/>' WHERE uri = 'a';
DELETE FROM post.documents WHERE uri = 'b';
DELETE FROM post.documents WHERE uri = 'none';
SELECT xmlrox.load('post', 'a', '<a3/>');
SELECT xmlrox.load('post', 'b', '<b2/>'::bytea);
SELECT lo_from_bytea(0, '<b3/>') AS object \gset
SELECT xmlrox.load_object('post', 'b', :object), lo_unlink(:object);
SELECT current_setting('data_directory') || '/post.xml' AS file \gset
COPY (SELECT '<f/>') TO :'file';
SELECT xmlrox.load_file('post', :'file');
INSERT INTO post.documents VALUES ('b', '<b4/>') ON CONFLICT (uri) DO UPDATE SET content = excluded.content;
SELECT xmlrox.compact('post');
DELETE FROM post.uris;
DROP TRIGGER a ON post.documents;
DROP TRIGGER b ON post.documents;

-- One that raises an error stops the write.
CREATE FUNCTION post_refuse() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RAISE 'closed'; END$$;
SELECT xmlrox.load('post', 'kept', '<kept/>');
CREATE TRIGGER closed BEFORE INSERT OR DELETE ON post.documents EXECUTE FUNCTION post_refuse();
SELECT xmlrox.load('post', 'a', '<a/>');
DELETE FROM post.documents;
DROP TRIGGER closed ON post.documents;
DELETE FROM post.documents RETURNING uri;

-- Row triggers on the view take their turns with store_document, by name.
CREATE FUNCTION post_screen() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  NEW.uri := lower(NEW.uri);
  IF NEW.uri = 'wrap' THEN
    NEW.content := xmlelement(name w, NEW.content);
  ELSIF NEW.uri = 'void' THEN
    NEW.content := NULL;
  END IF;
  RETURN CASE WHEN NEW.uri <> 'skip' THEN NEW END;
END $$;
CREATE TRIGGER screen INSTEAD OF INSERT OR UPDATE ON post.documents FOR EACH ROW EXECUTE FUNCTION post_screen();
CREATE TRIGGER tell INSTEAD OF INSERT OR UPDATE ON post.documents FOR EACH ROW EXECUTE FUNCTION post_tell();
INSERT INTO post.documents VALUES ('A', '<a/>'), ('skip', '<s/>'), ('b', '<b/>');
UPDATE post.documents SET content = xmlelement(name u, content);
SELECT xmlrox.load('post', 'skip', '<s/>');
SELECT xmlrox.load('post', 'void', '<v/>');
SELECT xmlrox.load('post', 'wrap', '<x> <y/> </x>', '{"strip_whitespace": true}');
SELECT xmlrox.load('post', 'IDS', '<!DOCTYPE r [<!ATTLIST r k ID #IMPLIED>]><r k="x"/>');
SELECT uri FROM xmlrox.xpath('post', 'id("x")');
INSERT INTO post.documents VALUES ('a', '<a/>') ON CONFLICT (uri) DO UPDATE SET content = excluded.content;
DROP TRIGGER screen ON post.documents;

-- An INSTEAD OF DELETE trigger has to do the deleting, or say that it has not.
CREATE OR REPLACE TRIGGER tell INSTEAD OF DELETE ON post.documents FOR EACH ROW EXECUTE FUNCTION post_tell();
DELETE FROM post.documents WHERE uri = 'a';
CREATE FUNCTION post_spare() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  DELETE FROM post.uris WHERE uri = OLD.uri AND uri <> 'a';
  RETURN CASE WHEN FOUND THEN OLD END;
END $$;
CREATE OR REPLACE TRIGGER tell INSTEAD OF DELETE ON post.documents FOR EACH ROW EXECUTE FUNCTION post_spare();
CREATE TRIGGER once AFTER DELETE ON post.documents EXECUTE FUNCTION post_tell();
DELETE FROM post.documents WHERE uri = 'a' RETURNING uri;
DELETE FROM post.documents RETURNING uri;
DROP TRIGGER tell ON post.documents;
DROP TRIGGER once ON post.documents;

-- AFTER triggers on uris tell a new document from a replaced one.
CREATE TRIGGER a AFTER INSERT OR UPDATE OF id OR DELETE ON post.uris FOR EACH ROW EXECUTE FUNCTION post_tell();
INSERT INTO post.documents VALUES ('a', '<a/>'), ('b', '<b/>');
INSERT INTO post.documents VALUES ('b', '<lost/>'), ('c', '<c/>') ON CONFLICT DO NOTHING;
SELECT xmlrox.load('post', 'c', '<c2/>');
UPDATE post.documents SET uri = 'd' WHERE uri = 'c';
DELETE FROM post.documents WHERE uri <> 'a';
DROP TRIGGER a ON post.uris;

-- So do the triggers of other tables that the same statement writes.
CREATE TABLE post_log (uri text);
CREATE TRIGGER a AFTER INSERT ON post_log FOR EACH ROW EXECUTE FUNCTION post_tell();
WITH new AS (INSERT INTO post.documents VALUES ('b', '<b/>'), ('c', '<c/>') RETURNING uri)
INSERT INTO post_log TABLE new LIMIT 1;
WITH gone AS (DELETE FROM post.documents RETURNING uri) INSERT INTO post_log TABLE gone LIMIT 1;
DROP TABLE post_log;

-- A derived table, by a foreign key and transition tables, over more than one segment.
CREATE TABLE post_totals (
  uri text COLLATE "C" PRIMARY KEY REFERENCES post.uris ON UPDATE CASCADE ON DELETE CASCADE, total int);
CREATE FUNCTION post_derive() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO post_totals SELECT uri, xmlrox.value(content, '/n')::int
  FROM stored JOIN post.documents USING (uri)
  ON CONFLICT (uri) DO UPDATE SET total = excluded.total;
  RETURN NULL;
END $$;
CREATE TRIGGER added AFTER INSERT ON post.uris REFERENCING NEW TABLE AS stored EXECUTE FUNCTION post_derive();
CREATE TRIGGER changed AFTER UPDATE ON post.uris REFERENCING NEW TABLE AS stored EXECUTE FUNCTION post_derive();
INSERT INTO post.documents SELECT i, '<n>1</n>' FROM generate_series(1, 66000) i ON CONFLICT DO NOTHING;
SELECT xmlrox.load('post', '1', '<n>1000000</n>');
UPDATE post.documents SET uri = 'two' WHERE uri = '2';
DELETE FROM post.documents WHERE uri LIKE '_____';
SELECT count(*), sum(total), max(uri) FROM post_totals;
INSERT INTO post_totals VALUES ('none', 0);
DROP TABLE post_totals;
DROP TRIGGER added ON post.uris;
DROP TRIGGER changed ON post.uris;
DELETE FROM post.documents;

-- A trigger may write to the collection itself, and may wait for the commit.
CREATE FUNCTION post_copy() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO post.documents SELECT 'copy', content FROM post.documents WHERE uri = NEW.uri;
  PERFORM xmlrox.compact('post');
  RETURN NULL;
END $$;
CREATE TRIGGER copy AFTER INSERT ON post.uris FOR EACH ROW WHEN (NEW.uri <> 'copy') EXECUTE FUNCTION post_copy();
CREATE CONSTRAINT TRIGGER late AFTER UPDATE ON post.uris INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION post_tell();
BEGIN;
INSERT INTO post.documents VALUES ('a', '<a/>'), ('b', '<b/>');
SELECT xmlrox.load('post', 'c', '<c/>');
COMMIT;

SELECT xmlrox.verify('post');
SELECT xmlrox.drop_collection('post');
DROP FUNCTION post_tell, post_refuse, post_screen, post_spare, post_derive, post_copy;
