-- The extension as a whole: what it installs, and what dropping it does.
CREATE DATABASE xmlrox_extension;
\set home :DBNAME
\connect xmlrox_extension

-- It goes into a database that is in use, and only its operators are outside its schema.
CREATE EXTENSION xml2;
CREATE TABLE documents (uri text, content xml);
INSERT INTO documents VALUES ('mine', '<a>1</a>');
CREATE EXTENSION xmlrox;
SELECT object.type, object.identity
FROM pg_depend, pg_identify_object(classid, objid, 0) object
WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'xmlrox') AND deptype = 'e'
  AND object.schema <> 'xmlrox'
ORDER BY object.identity COLLATE "C";

SELECT xmlrox.create_collection('kept');
INSERT INTO kept.documents (uri, content) SELECT uri, content FROM documents;
CREATE TABLE bookmarks AS SELECT node FROM xmlrox.xpath('kept', '/a');

DROP EXTENSION xmlrox;
SELECT value FROM xmlrox.xpath('kept', '/a');

DROP TABLE bookmarks;
SELECT xmlrox.drop_collection('kept');
DROP EXTENSION xmlrox;
SELECT * FROM documents;

CREATE EXTENSION xmlrox;
SELECT xmlrox.value(content, '/a') FROM documents;

\connect :home
DROP DATABASE xmlrox_extension WITH (FORCE);
