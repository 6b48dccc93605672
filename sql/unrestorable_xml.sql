-- XML that the server's own input refuses can be read, but gets into no xml column.
\set SHOW_CONTEXT never
\pset tuples_only on
\pset format unaligned
SELECT xmlrox.create_collection('vast');
SELECT count(xmlrox.load('vast', uri, content)) FROM (VALUES
  ('deep enough', repeat('<a>', 254) || '<b/><!-- <c> <c> --><?p <c>?><b></b>' || repeat('</a>', 254)),
  ('too deep', repeat('<a>', 256) || '<b/>' || repeat('</a>', 256)),
  ('wide', '<a>' || repeat('<b c="&gt;"/>', 1000) || '</a>'),
  ('long attribute', '<a b="&amp;' || repeat('x', 10000100) || '"/>'),
  ('long comment', '<a><!--' || repeat('x', 10000100) || '--></a>'),
  ('long text', '<a>' || repeat('é', 5000100) || '</a>'),
  ('long plain text', '<a>' || repeat('x', 20000000) || '</a>')) AS given (uri, content);
CREATE TABLE vast_saved (body xml, note text);

CREATE FUNCTION vast_succeeds(statement text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE statement;
  RETURN true;
EXCEPTION WHEN program_limit_exceeded OR invalid_xml_content THEN
  RETURN false;
END $$;

-- A document can be saved exactly when the server reads it back.
\set ECHO none
SELECT format($$SELECT %1$L, vast_succeeds(%2$L) = vast_succeeds(%3$L)$$, uri,
  format('INSERT INTO vast_saved SELECT content FROM vast.documents WHERE uri = %L', uri),
  format('SELECT content::text::xml IS NULL FROM vast.documents WHERE uri = %L', uri))
FROM vast.documents ORDER BY id \gexec
\set ECHO all
TRUNCATE vast_saved;

CREATE VIEW vast_deep AS SELECT content FROM vast.documents WHERE uri = 'too deep';
CREATE TABLE vast_copy AS TABLE vast_deep;
\set VERBOSITY sqlstate
CREATE MATERIALIZED VIEW vast_copy AS SELECT ARRAY[vast_deep] FROM vast_deep;
INSERT INTO vast_saved SELECT xml FROM xmlrox.xpath('vast', '/a[a]');
INSERT INTO vast_saved SELECT * FROM xmlrox.rows('vast', '/a[a]', ARRAY['.']) AS t (body xml);
INSERT INTO vast_saved SELECT xml FROM xmlrox.xquery('element {string-join((1 to 50001) ! "n")} {}');
-- Only an older libxml2 reads 256 levels.
INSERT INTO vast_saved SELECT xml FROM xmlrox.xpath('vast', '/a/a');
DO $$ DECLARE body xml := (TABLE vast_deep); BEGIN INSERT INTO vast_saved VALUES (body); END $$;
\set VERBOSITY default

-- As text, or in a collection, it is safe.
INSERT INTO vast_saved (note) SELECT content::text FROM vast_deep;
UPDATE vast_saved SET body = '<a/>';
UPDATE vast_saved SET note = note || (SELECT content::text FROM vast_deep) RETURNING length(note);
INSERT INTO vast.documents SELECT 'copy', content FROM vast_deep RETURNING nodes;

DROP VIEW vast_deep;
DROP TABLE vast_saved;
DROP FUNCTION vast_succeeds;
SELECT xmlrox.drop_collection('vast');
