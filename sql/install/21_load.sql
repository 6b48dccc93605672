
-- Loading. None of these is strict: a null is an error, not a load that silently does nothing.

CREATE FUNCTION xmlrox.load(collection text, uri text, content text, options jsonb DEFAULT '{}')
  RETURNS bigint AS 'MODULE_PATHNAME', 'xmlrox_load_text' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlrox.load(text, text, text, jsonb) IS
  'stores one document given as text, replacing any of the same uri';

CREATE FUNCTION xmlrox.load(collection text, uri text, content xml, options jsonb DEFAULT '{}')
  RETURNS bigint AS 'MODULE_PATHNAME', 'xmlrox_load_text' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlrox.load(text, text, xml, jsonb) IS
  'stores one document given as xml, replacing any of the same uri';

CREATE FUNCTION xmlrox.load(collection text, uri text, content bytea, options jsonb DEFAULT '{}')
  RETURNS bigint AS 'MODULE_PATHNAME', 'xmlrox_load_bytes' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlrox.load(text, text, bytea, jsonb) IS
  'stores one document given as the bytes of a file, replacing any of the same uri';

CREATE FUNCTION xmlrox.load_file(collection text, path text, options jsonb DEFAULT '{}')
  RETURNS bigint AS 'MODULE_PATHNAME', 'xmlrox_load_file' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlrox.load_file(text, text, jsonb) IS
  'stores a file on the server, or every XML file under a folder; needs pg_read_server_files';

CREATE FUNCTION xmlrox.load_object(collection text, uri text, object oid, options jsonb DEFAULT '{}')
  RETURNS bigint AS 'MODULE_PATHNAME', 'xmlrox_load_object' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlrox.load_object(text, text, oid, jsonb) IS
  'stores the document in a large object, replacing any of the same uri';
