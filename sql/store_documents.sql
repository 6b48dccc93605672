-- Writing through the documents view.
\set SHOW_CONTEXT never
SELECT xmlrox.create_collection('box');
CREATE VIEW box_state AS
  SELECT (SELECT string_agg(uri || '=' || content::text, ' ' ORDER BY id) FROM box.documents) AS documents,
         (SELECT string_agg(uri || '=' || xml::text, ' ') FROM xmlrox.xpath('box', '/*')) AS queried,
         xmlrox.verify('box')::text;

-- One statement makes one segment, and the last of equal uris wins.
INSERT INTO box.documents VALUES ('a', '<a/>'), ('b', '<b>1</b>'), ('a', '<a>2</a>') RETURNING *;
COPY box.documents (uri, content) FROM stdin;
c	<c/>
b	<b>3</b>
\.
SELECT documents, segments, deleted_documents FROM xmlrox.collections WHERE name = 'box';
TABLE box_state;

EXPLAIN (COSTS OFF, VERBOSE) SELECT nodes FROM box.documents WHERE uri = 'a';
EXPLAIN (COSTS OFF) DELETE FROM box.documents WHERE uri = 'a';

UPDATE box.documents SET content = xmlelement(name w, content) WHERE uri = 'a' RETURNING *;
UPDATE box.documents SET uri = 'd' WHERE uri = 'c';
UPDATE box.documents SET content = '<once/>' FROM generate_series(1, 3) WHERE uri = 'b' RETURNING uri;
TABLE box_state;
WITH moved AS (DELETE FROM box.documents WHERE uri = 'b' RETURNING uri, content)
INSERT INTO box.documents SELECT uri, xmlelement(name m, content) FROM moved;
DELETE FROM box.documents WHERE uri = 'a' RETURNING uri, content;
TABLE box_state;

-- An error in any row stores none.
UPDATE box.documents SET uri = 'b' WHERE uri = 'd';
UPDATE box.documents SET content = NULL;
INSERT INTO box.documents VALUES ('e', '<e/>'), (NULL, '<f/>');
INSERT INTO box.documents VALUES ('e', '<e/>'), ('f', '<f/><g/>');
INSERT INTO box.documents SELECT i, xmlelement(name n, 1 / (500 - i)) FROM generate_series(1, 999) i;
TABLE box_state;

BEGIN;
INSERT INTO box.documents VALUES ('kept', '<k/>');
SAVEPOINT attempt;
DELETE FROM box.documents;
INSERT INTO box.documents VALUES ('undone', '<u/>');
SELECT xmlrox.compact('box');
INSERT INTO box.documents VALUES ('e', '<e/>'), ('f', 'text');
ROLLBACK TO attempt;
INSERT INTO box.documents VALUES ('later', '<l/>');
COMMIT;
TABLE box_state;

-- Statements inside a statement, some of them rolled back.
DELETE FROM box.documents;
CREATE FUNCTION box_nested(i int) RETURNS xml LANGUAGE plpgsql AS $$
BEGIN
  BEGIN
    INSERT INTO box.documents VALUES ('tried' || i, '<t/>');
    PERFORM 1 / (i % 2);
  EXCEPTION WHEN division_by_zero THEN
  END;
  IF i = 3 THEN
    INSERT INTO box.documents VALUES ('outer1', '<inner/>');
    PERFORM xmlrox.compact('box');
  END IF;
  RETURN xmlelement(name o, (SELECT count(content) FROM box.documents));
END $$;
INSERT INTO box.documents SELECT 'outer' || i, box_nested(i) FROM generate_series(1, 4) i;
TABLE box_state;

CREATE FUNCTION box_undermine(uri_to_delete text) RETURNS xml LANGUAGE sql AS $$
  DELETE FROM box.documents WHERE uri = uri_to_delete;
  SELECT '<u/>'::xml $$;
UPDATE box.documents SET content = box_undermine(CASE uri WHEN 'tried3' THEN 'tried1' END)
WHERE uri LIKE 'tried%';

-- A cursor keeps its snapshot and its pins across savepoints, deletes and compaction.
BEGIN;
DECLARE reader CURSOR FOR SELECT uri, content FROM box.documents WHERE uri LIKE 'outer%';
SAVEPOINT first_fetch;
FETCH reader;
ROLLBACK TO first_fetch;
DELETE FROM box.documents;
SELECT xmlrox.compact('box');
FETCH reader;
SAVEPOINT failure;
SELECT 1 / 0;
ROLLBACK TO failure;
FETCH reader;
COMMIT;

-- A statement larger than a segment reads its own collection as it was at its start.
SET xmlrox.background_upkeep = off;
INSERT INTO box.documents SELECT i, xmlelement(name n, format('<e%s/>', i)::xml) FROM generate_series(1, 9000) i;
SELECT documents, nodes, segments FROM xmlrox.collections WHERE name = 'box';
UPDATE box.documents SET content = xmlelement(name w, content);
SELECT documents, nodes, segments, deleted_documents FROM xmlrox.collections WHERE name = 'box';
SELECT count(*) FROM xmlrox.xpath('box', '/w/n');

DROP VIEW box_state;
DROP FUNCTION box_nested, box_undermine;
SELECT xmlrox.drop_collection('box');
