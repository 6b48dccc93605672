-- MERGE, which takes a view from PostgreSQL 17 on. The second expected file is for 15 and 16.
\set SHOW_CONTEXT never
\set VERBOSITY terse
\pset tuples_only on
\pset format unaligned
SELECT xmlrox.create_collection('pool');
INSERT INTO pool.documents VALUES ('a', '<a/>'), ('b', '<b/>');
CREATE VIEW pool_state AS
  SELECT string_agg(uri || '=' || xml::text, ' ' ORDER BY uri), xmlrox.verify('pool')::text
  FROM xmlrox.xpath('pool', '/*');

MERGE INTO pool.documents d USING (VALUES ('a', xml '<new/>'), ('c', '<c/>')) s (uri, content) ON d.uri = s.uri
WHEN MATCHED THEN UPDATE SET content = xmlelement(name w, d.content, s.content)
WHEN NOT MATCHED THEN INSERT (uri, content) VALUES (s.uri, s.content);
TABLE pool_state;

MERGE INTO pool.documents d USING (VALUES ('b')) s (uri) ON d.uri = s.uri WHEN MATCHED THEN DELETE;
TABLE pool_state;

-- As on a table, no row is written twice, and an INSERT replaces nothing.
MERGE INTO pool.documents d USING (VALUES ('a'), ('a')) s (uri) ON d.uri = s.uri
WHEN MATCHED THEN UPDATE SET content = '<lost/>';
MERGE INTO pool.documents d USING (VALUES ('a')) s (uri) ON false
WHEN NOT MATCHED THEN INSERT (uri, content) VALUES (s.uri, '<lost/>');

SET session_replication_role = replica;
MERGE INTO pool.documents d USING (VALUES ('a')) s (uri) ON d.uri = s.uri
WHEN MATCHED THEN UPDATE SET content = '<lost/>';
RESET session_replication_role;

-- On every version the table of uris takes a MERGE that deletes, and no other.
MERGE INTO pool.uris u USING (VALUES ('c')) s (uri) ON u.uri = s.uri WHEN MATCHED THEN DELETE;
MERGE INTO pool.uris u USING (VALUES ('a')) s (uri) ON u.uri = s.uri WHEN MATCHED THEN UPDATE SET uri = 'z';
TABLE pool_state;

DROP VIEW pool_state;
SELECT xmlrox.drop_collection('pool');
