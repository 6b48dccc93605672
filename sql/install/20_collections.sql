
-- Collections: making, dropping and listing them. docs/storage-format.md describes the tables.

CREATE FUNCTION xmlrox.document_content(collection regclass, id bigint) RETURNS xml
  AS 'MODULE_PATHNAME', 'xmlrox_document_content' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 1000;
COMMENT ON FUNCTION xmlrox.document_content(regclass, bigint) IS
  'internal: the content column of a documents view';

CREATE FUNCTION xmlrox.check_documents_view(collection regclass) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_check_documents_view' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.check_documents_view(regclass) IS
  'internal: refuses a documents view whose tables are altered or have row security';

CREATE FUNCTION xmlrox.store_document() RETURNS trigger
  AS 'MODULE_PATHNAME', 'xmlrox_store_document' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlrox.store_document() IS
  'internal: takes one row that is inserted into a documents view, or updated in it';

CREATE FUNCTION xmlrox.finish_documents() RETURNS trigger
  AS 'MODULE_PATHNAME', 'xmlrox_finish_documents' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlrox.finish_documents() IS
  'internal: completes an INSERT, COPY or UPDATE on a documents view';

CREATE FUNCTION xmlrox.bury_documents() RETURNS trigger
  AS 'MODULE_PATHNAME', 'xmlrox_bury_documents' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlrox.bury_documents() IS 'internal: completes a DELETE on a documents view';

CREATE FUNCTION xmlrox.create_collection(collection text) RETURNS void
  LANGUAGE plpgsql VOLATILE PARALLEL UNSAFE SET search_path = pg_catalog, pg_temp
AS $function$
DECLARE
  blocks text;
BEGIN
  IF collection IS NULL OR collection = '' OR collection::name::text <> collection THEN
    RAISE invalid_name USING MESSAGE = format('a collection name must have 1 to %s bytes',
                                              current_setting('max_identifier_length'));
  END IF;
  EXECUTE format($$
    CREATE SCHEMA %1$I;
    CREATE TABLE %1$I.segments (
      segment bigint PRIMARY KEY,
      format integer NOT NULL,
      nodes bigint NOT NULL,
      documents bigint NOT NULL,
      first_document bigint NOT NULL,
      last_document bigint NOT NULL,
      bytes bigint NOT NULL,
      summary_bytes bigint NOT NULL,
      summary_hash bigint NOT NULL) USING heap;
    CREATE TABLE %1$I.uris (
      uri text COLLATE "C" PRIMARY KEY,
      id bigint NOT NULL,
      nodes bigint NOT NULL) USING heap;
    CREATE TABLE %1$I.tombstones (id bigint PRIMARY KEY, nodes bigint NOT NULL) USING heap;
    CREATE SEQUENCE %1$I.segment_numbers OWNED BY %1$I.segments.segment;
    CREATE SEQUENCE %1$I.document_ids OWNED BY %1$I.uris.id;
  $$, collection);
  FOREACH blocks IN ARRAY
    '{summary_blocks, node_blocks, text_blocks, list_blocks, value_blocks}'::text[]
  LOOP
    EXECUTE format($$
      CREATE TABLE %1$I.%2$I (
        segment bigint,
        first bigint,
        stream integer,
        data bytea NOT NULL,
        PRIMARY KEY (segment, stream, first)) USING heap;
      ALTER TABLE %1$I.%2$I ALTER data SET STORAGE PLAIN, ALTER data SET STATISTICS 0;
    $$, collection, blocks);
  END LOOP;
  EXECUTE format($$
    CREATE VIEW %1$I.documents AS
      SELECT uri, xmlrox.document_content(%2$L::regclass, id) AS content, nodes, id
      FROM ONLY %1$I.uris
      WHERE xmlrox.check_documents_view(%2$L::regclass);
    CREATE VIEW %1$I.nodes AS SELECT * FROM xmlrox.nodes(%2$L::regclass);
    CREATE TRIGGER store_document INSTEAD OF INSERT OR UPDATE ON %1$I.documents
      FOR EACH ROW EXECUTE FUNCTION xmlrox.store_document();
    CREATE TRIGGER finish_documents AFTER INSERT OR UPDATE ON %1$I.documents
      FOR EACH STATEMENT EXECUTE FUNCTION xmlrox.finish_documents();
    CREATE TRIGGER bury_documents AFTER DELETE ON %1$I.uris REFERENCING OLD TABLE AS deleted
      FOR EACH STATEMENT EXECUTE FUNCTION xmlrox.bury_documents();
    ALTER TABLE %1$I.uris ENABLE ALWAYS TRIGGER bury_documents;
  $$, collection, format('%I.segments', collection));
END
$function$;
COMMENT ON FUNCTION xmlrox.create_collection(text) IS
  'makes an empty collection: a schema of that name, owned by the caller';

CREATE FUNCTION xmlrox.collection_schema(collection text) RETURNS regnamespace
  AS 'MODULE_PATHNAME', 'xmlrox_collection_schema' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.collection_schema(text) IS
  'internal: the schema of a collection; an error if there is no such collection';

-- Without CASCADE, so that any object of the user's in or upon the schema stops the drop.
CREATE FUNCTION xmlrox.drop_collection(collection text) RETURNS void
  LANGUAGE plpgsql VOLATILE PARALLEL UNSAFE
  SET search_path = pg_catalog, pg_temp SET client_min_messages = warning
AS $function$
BEGIN
  EXECUTE format($$
    DROP VIEW IF EXISTS %1$s.nodes, %1$s.documents;
    DROP TABLE IF EXISTS %1$s.segments, %1$s.uris, %1$s.tombstones, %1$s.summary_blocks,
      %1$s.node_blocks, %1$s.text_blocks, %1$s.list_blocks, %1$s.value_blocks;
    DROP SCHEMA %1$s;
  $$, xmlrox.collection_schema(collection));
END
$function$;
COMMENT ON FUNCTION xmlrox.drop_collection(text) IS
  'drops a collection, unless another object is in its schema or depends on it';

CREATE FUNCTION xmlrox.may_read(collection regclass) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_may_read' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.may_read(regclass) IS
  'internal: whether this is the segments table of a collection that the current user may read';

CREATE FUNCTION xmlrox.collection_totals(
    collection regclass, OUT documents bigint, OUT nodes bigint, OUT bytes bigint,
    OUT segments bigint, OUT deleted_documents bigint)
  AS 'MODULE_PATHNAME', 'xmlrox_collection_totals' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.collection_totals(regclass) IS
  'internal: the numbers in a row of xmlrox.collections';

-- OFFSET 0 keeps the planner from counting a collection before it is known to be one.
CREATE VIEW xmlrox.collections AS
  SELECT schema.nspname::text COLLATE "default" AS name, totals.*
  FROM (SELECT oid, relnamespace FROM pg_catalog.pg_class
        WHERE relname = 'segments' AND xmlrox.may_read(oid::regclass) OFFSET 0) AS anchor
  JOIN pg_catalog.pg_namespace AS schema ON schema.oid = anchor.relnamespace
  CROSS JOIN xmlrox.collection_totals(anchor.oid::regclass) AS totals;
COMMENT ON VIEW xmlrox.collections IS 'the collections that the current user may read';
GRANT SELECT ON xmlrox.collections TO PUBLIC;
