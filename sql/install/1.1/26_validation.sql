
-- Resources, and validation against them.

CREATE FUNCTION xmlrox.resource_files(path text, options jsonb)
  RETURNS TABLE (uri text, content text)
  AS 'MODULE_PATHNAME', 'xmlrox_resource_files' LANGUAGE c STABLE PARALLEL RESTRICTED;
COMMENT ON FUNCTION xmlrox.resource_files(text, jsonb) IS 'internal: the rows of load_resources';

CREATE FUNCTION xmlrox.resource_files(bytes bytea, options jsonb)
  RETURNS TABLE (uri text, content text)
  AS 'MODULE_PATHNAME', 'xmlrox_resource_bytes' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.resource_files(bytea, jsonb) IS 'internal: the rows of load_resources';

CREATE FUNCTION xmlrox.upgraded_schema(collection text) RETURNS regnamespace
  LANGUAGE plpgsql STABLE PARALLEL SAFE SET search_path = pg_catalog, pg_temp
AS $function$
DECLARE
  schema regnamespace := xmlrox.collection_schema(collection);
BEGIN
  IF xmlrox.collection_version(collection) < 2 THEN
    RAISE object_not_in_prerequisite_state USING
      MESSAGE = format('collection "%s" has version 1, which has no resources or settings', collection),
      HINT = format('Run SELECT xmlrox.upgrade(%L).', collection);
  END IF;
  RETURN schema;
END
$function$;
COMMENT ON FUNCTION xmlrox.upgraded_schema(text) IS
  'internal: the schema of a collection that has resources and settings';

-- A row that is as its file stays, so that nothing is compiled again.
CREATE FUNCTION xmlrox.store_resources(collection text, source anyelement, options jsonb)
  RETURNS bigint LANGUAGE plpgsql VOLATILE PARALLEL UNSAFE SET search_path = pg_catalog, pg_temp
AS $function$
DECLARE
  files bigint;
BEGIN
  EXECUTE format($$WITH file AS (SELECT * FROM xmlrox.resource_files($1, $2)),
    stored AS (INSERT INTO %s.resources AS old (uri, content) TABLE file ON CONFLICT (uri)
               DO UPDATE SET content = excluded.content WHERE old.content <> excluded.content)
    SELECT count(*) FROM file$$, xmlrox.upgraded_schema(collection)) INTO files USING source, options;
  RETURN files;
END
$function$;
COMMENT ON FUNCTION xmlrox.store_resources(text, anyelement, jsonb) IS 'internal: load_resources';

CREATE FUNCTION xmlrox.load_resources(collection text, path text, options jsonb DEFAULT '{}')
  RETURNS bigint LANGUAGE sql VOLATILE PARALLEL UNSAFE
  RETURN xmlrox.store_resources(collection, path, options);
COMMENT ON FUNCTION xmlrox.load_resources(text, text, jsonb) IS
  'stores the text files of a folder or an archive on the server as resources';

CREATE FUNCTION xmlrox.load_resources(collection text, bytes bytea, options jsonb DEFAULT '{}')
  RETURNS bigint LANGUAGE sql VOLATILE PARALLEL UNSAFE
  RETURN xmlrox.store_resources(collection, bytes, options);
COMMENT ON FUNCTION xmlrox.load_resources(text, bytea, jsonb) IS
  'stores the text files in the bytes of an archive as resources';

CREATE FUNCTION xmlrox.validate(source text, schema text)
  RETURNS TABLE (uri text, location text, rule text, severity text, message text)
  AS 'MODULE_PATHNAME', 'xmlrox_validate' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 10000 ROWS 1;
COMMENT ON FUNCTION xmlrox.validate(text, text) IS
  'what a schema finds wrong with the documents of a collection';

CREATE FUNCTION xmlrox.validate(source xmlrox.node, schema text)
  RETURNS TABLE (uri text, location text, rule text, severity text, message text)
  AS 'MODULE_PATHNAME', 'xmlrox_validate' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 10000 ROWS 1;
COMMENT ON FUNCTION xmlrox.validate(xmlrox.node, text) IS
  'what a schema finds wrong with a stored document or element';

CREATE FUNCTION xmlrox.validate(source xml, schema text)
  RETURNS TABLE (uri text, location text, rule text, severity text, message text)
  AS 'MODULE_PATHNAME', 'xmlrox_validate' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 10000 ROWS 1;
COMMENT ON FUNCTION xmlrox.validate(xml, text) IS
  'what a schema finds wrong with an xml value';

CREATE FUNCTION xmlrox.validate(source xmlrox.doc, schema text)
  RETURNS TABLE (uri text, location text, rule text, severity text, message text)
  AS 'MODULE_PATHNAME', 'xmlrox_validate' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 10000 ROWS 1;
COMMENT ON FUNCTION xmlrox.validate(xmlrox.doc, text) IS
  'what a schema finds wrong with an xmlrox.doc';

CREATE FUNCTION xmlrox.is_valid(source text, schema text)
  RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_is_valid' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION xmlrox.is_valid(text, text) IS
  'whether a schema finds no error in the documents of a collection';

CREATE FUNCTION xmlrox.is_valid(source xmlrox.node, schema text)
  RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_is_valid' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION xmlrox.is_valid(xmlrox.node, text) IS
  'whether a schema finds no error in a stored document or element';

CREATE FUNCTION xmlrox.is_valid(source xml, schema text)
  RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_is_valid' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION xmlrox.is_valid(xml, text) IS
  'whether a schema finds no error in an xml value';

CREATE FUNCTION xmlrox.is_valid(source xmlrox.doc, schema text)
  RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_is_valid' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION xmlrox.is_valid(xmlrox.doc, text) IS
  'whether a schema finds no error in an xmlrox.doc';

CREATE FUNCTION xmlrox.require_valid() RETURNS trigger
  AS 'MODULE_PATHNAME', 'xmlrox_require_valid' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlrox.require_valid() IS
  'a row trigger (column, schema, ...) that refuses an invalid value';

CREATE FUNCTION xmlrox.check_documents(collection text) RETURNS void
  AS 'MODULE_PATHNAME', 'xmlrox_check_documents' LANGUAGE c VOLATILE STRICT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlrox.check_documents(text) IS
  'internal: refuses a collection with a document that its schemas refuse';
