-- From files to rows, and from documents to tables or JSON.

CREATE FUNCTION xmlrox.read_rows(bytes bytea, options jsonb)
  RETURNS TABLE (uri text, content xmlrox.doc, error text)
  AS 'MODULE_PATHNAME', 'xmlrox_read_bytes' LANGUAGE c STABLE PARALLEL SAFE COST 1000 ROWS 10;
COMMENT ON FUNCTION xmlrox.read_rows(bytea, jsonb) IS 'internal: the rows of read';

CREATE FUNCTION xmlrox.read_file_rows(path text, options jsonb)
  RETURNS TABLE (uri text, content xmlrox.doc, error text)
  AS 'MODULE_PATHNAME', 'xmlrox_read_file' LANGUAGE c STABLE PARALLEL RESTRICTED COST 1000;
COMMENT ON FUNCTION xmlrox.read_file_rows(text, jsonb) IS 'internal: the rows of read_file';

-- A function in FROM runs to its end before its first row is read. The planner replaces these two
-- with their bodies, where the call stands in a select list and streams.
CREATE FUNCTION xmlrox.read(bytes bytea, options jsonb DEFAULT '{}')
  RETURNS TABLE (uri text, content xmlrox.doc, error text) LANGUAGE sql STABLE PARALLEL SAFE
  AS 'SELECT (r).uri, (r).content, (r).error FROM (SELECT xmlrox.read_rows($1, $2) AS r) AS s';
COMMENT ON FUNCTION xmlrox.read(bytea, jsonb) IS 'the documents in the bytes of a file, as rows';

CREATE FUNCTION xmlrox.read_file(path text, options jsonb DEFAULT '{}')
  RETURNS TABLE (uri text, content xmlrox.doc, error text) LANGUAGE sql STABLE PARALLEL RESTRICTED
  AS 'SELECT (r).uri, (r).content, (r).error FROM (SELECT xmlrox.read_file_rows($1, $2) AS r) AS s';
COMMENT ON FUNCTION xmlrox.read_file(text, jsonb) IS
  'the documents in a file or folder on the server, as rows; needs pg_read_server_files';

CREATE FUNCTION xmlrox.path_details(collection text)
  RETURNS TABLE (path text, nodes bigint, documents bigint, min_per_parent bigint,
                 max_per_parent bigint, type text, min_length bigint, max_length bigint,
                 blanks bigint, example text)
  AS 'MODULE_PATHNAME', 'xmlrox_path_details' LANGUAGE c STABLE STRICT PARALLEL SAFE
  COST 10000 ROWS 100;
COMMENT ON FUNCTION xmlrox.path_details(text) IS
  'the counts, type and lengths of each element and attribute path; reads every document';

CREATE FUNCTION xmlrox.node_id(node xmlrox.node) RETURNS bigint
  AS 'MODULE_PATHNAME', 'xmlrox_node_id' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.node_id(xmlrox.node) IS
  'a number for a node that is unique in its collection, and ascends in document order';

CREATE FUNCTION xmlrox.infer_tables(collection text, options jsonb DEFAULT '{}')
  RETURNS TABLE (name text, parent text, query text)
  AS 'MODULE_PATHNAME', 'xmlrox_infer_tables' LANGUAGE c STABLE STRICT PARALLEL SAFE
  COST 10000 ROWS 10;
COMMENT ON FUNCTION xmlrox.infer_tables(text, jsonb) IS
  'a table for each element that repeats in a collection, and the SELECT that fills it';

CREATE FUNCTION xmlrox.create_tables(collection text, schema text, options jsonb DEFAULT '{}')
  RETURNS TABLE (name text, parent text, rows bigint)
  AS 'MODULE_PATHNAME', 'xmlrox_create_tables' LANGUAGE c VOLATILE PARALLEL UNSAFE ROWS 10
  SET search_path = pg_catalog, pg_temp;
COMMENT ON FUNCTION xmlrox.create_tables(text, text, jsonb) IS
  'creates and fills the tables of infer_tables, or views, in a schema';

CREATE FUNCTION xmlrox.as_jsonb(source xmlrox.node, options jsonb DEFAULT '{}') RETURNS jsonb
  AS 'MODULE_PATHNAME', 'xmlrox_as_jsonb' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.as_jsonb(xmlrox.node, jsonb) IS
  'a stored node as JSON, in one shape for its whole collection';

CREATE FUNCTION xmlrox.as_jsonb(source xml, options jsonb DEFAULT '{}') RETURNS jsonb
  AS 'MODULE_PATHNAME', 'xmlrox_as_jsonb' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.as_jsonb(xml, jsonb) IS 'an xml value as JSON';

CREATE FUNCTION xmlrox.as_jsonb(source xmlrox.doc, options jsonb DEFAULT '{}') RETURNS jsonb
  AS 'MODULE_PATHNAME', 'xmlrox_as_jsonb' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.as_jsonb(xmlrox.doc, jsonb) IS 'an xmlrox.doc as JSON';
