
-- Collections and their versions. docs/internals/storage-format.md describes the tables.

CREATE FUNCTION xmlrox.unassigned_id_support(internal) RETURNS internal
  AS 'MODULE_PATHNAME', 'xmlrox_unassigned_id_support' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.unassigned_id_support(internal) IS
  'internal: lets ON CONFLICT name the uri of a documents view';

CREATE FUNCTION xmlrox.unassigned_id() RETURNS bigint
  AS 'MODULE_PATHNAME', 'xmlrox_unassigned_id' LANGUAGE c STABLE PARALLEL SAFE
  SUPPORT xmlrox.unassigned_id_support;
COMMENT ON FUNCTION xmlrox.unassigned_id() IS
  'internal: the default of id in a documents view; refuses an INSERT whose triggers are off';

CREATE FUNCTION xmlrox.begin_delete() RETURNS trigger
  AS 'MODULE_PATHNAME', 'xmlrox_begin_delete' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlrox.begin_delete() IS
  'internal: fires the BEFORE DELETE triggers of a documents view';

CREATE FUNCTION xmlrox.protect_storage() RETURNS trigger
  AS 'MODULE_PATHNAME', 'xmlrox_protect_storage' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlrox.protect_storage() IS
  'internal: refuses a statement that changes one table of a collection without the others';

CREATE FUNCTION xmlrox.collection_version(collection text) RETURNS integer
  AS 'MODULE_PATHNAME', 'xmlrox_collection_version' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.collection_version(text) IS
  'the version of a collection''s tables, views and triggers; upgrade raises it';

-- The version is the argument of the trigger finish_documents, so every kind of dump keeps it.
CREATE FUNCTION xmlrox.upgrade(collection text) RETURNS void
  LANGUAGE plpgsql VOLATILE PARALLEL UNSAFE SET search_path = pg_catalog, pg_temp
AS $function$
DECLARE
  schema regnamespace := xmlrox.collection_schema(collection);
  storage text;
BEGIN
  IF xmlrox.collection_version(collection) >= 2 THEN
    RETURN;
  END IF;
  -- The view comes first, as in the locks of readers and writers.
  EXECUTE format($$
    ALTER VIEW %1$s.documents ALTER id SET DEFAULT xmlrox.unassigned_id();
    CREATE OR REPLACE TRIGGER finish_documents AFTER INSERT OR UPDATE ON %1$s.documents
      FOR EACH STATEMENT EXECUTE FUNCTION xmlrox.finish_documents('2');
    CREATE OR REPLACE TRIGGER begin_delete BEFORE DELETE ON %1$s.uris
      FOR EACH STATEMENT EXECUTE FUNCTION xmlrox.begin_delete();
  $$, schema);
  EXECUTE format($$
    CREATE TABLE %1$s.resources (uri text COLLATE "C" PRIMARY KEY, content text NOT NULL) USING heap;
    CREATE TABLE %1$s.collection_settings (name text COLLATE "C" PRIMARY KEY, value jsonb NOT NULL) USING heap;
    ALTER TABLE %1$s.resources OWNER TO %2$s;
    ALTER TABLE %1$s.collection_settings OWNER TO %2$s;
  $$, schema, (SELECT relowner::regrole FROM pg_class WHERE relnamespace = schema AND relname = 'documents'));
  -- A DELETE from uris is one from the view. An UPDATE of blocks can store them anew.
  FOREACH storage IN ARRAY '{segments, uris, tombstones, summary_blocks, node_blocks, text_blocks,
                             list_blocks, value_blocks}'::text[]
  LOOP
    EXECUTE format($$
      CREATE OR REPLACE TRIGGER protect_storage AFTER TRUNCATE OR %3$s ON %1$s.%2$I
        FOR EACH STATEMENT EXECUTE FUNCTION xmlrox.protect_storage();
      ALTER TABLE %1$s.%2$I ENABLE ALWAYS TRIGGER protect_storage;
    $$, schema, storage, CASE storage WHEN 'uris' THEN 'UPDATE'
                                      WHEN 'tombstones' THEN 'UPDATE OR DELETE' ELSE 'DELETE' END);
  END LOOP;
END
$function$;
COMMENT ON FUNCTION xmlrox.upgrade(text) IS
  'gives a collection of an earlier release what this one adds; rewrites no document';

CREATE FUNCTION xmlrox.is_collection(name text) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_is_collection' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.is_collection(text) IS 'internal: whether a schema is a collection';

-- Makes version 1 and upgrades it, so that new and old collections can't come to differ.
CREATE FUNCTION xmlrox.create_storage(collection text) RETURNS void
  LANGUAGE plpgsql VOLATILE PARALLEL UNSAFE SET search_path = pg_catalog, pg_temp
AS $function$
DECLARE
  blocks text;
BEGIN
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
  PERFORM xmlrox.upgrade(collection);
END
$function$;
COMMENT ON FUNCTION xmlrox.create_storage(text) IS 'internal: the statements of create_collection';

-- These two raise each error anew, since its context would quote their statements.
CREATE FUNCTION xmlrox.create_collection(collection text, if_not_exists boolean) RETURNS void
  LANGUAGE plpgsql VOLATILE PARALLEL UNSAFE SET search_path = pg_catalog, pg_temp
AS $function$
BEGIN
  IF collection IS NULL OR collection = '' OR collection::name::text <> collection THEN
    RAISE invalid_name USING MESSAGE = format('a collection name must have 1 to %s bytes',
                                              current_setting('max_identifier_length'));
  END IF;
  IF NOT xmlrox.is_collection(collection) THEN
    BEGIN
      PERFORM xmlrox.create_storage(collection);
      RETURN;
    EXCEPTION
      WHEN duplicate_schema OR unique_violation THEN  -- perhaps of another transaction
        IF NOT xmlrox.is_collection(collection) THEN
          RAISE duplicate_schema USING HINT = 'A collection is a schema of its own.',
            MESSAGE = format('schema "%s" already exists, and is not a collection', collection);
        END IF;
      WHEN OTHERS THEN
        RAISE USING ERRCODE = SQLSTATE,
          MESSAGE = format('cannot create collection "%s": %s', collection, SQLERRM);
    END;
  END IF;
  IF if_not_exists THEN
    RAISE NOTICE 'collection "%" already exists, skipping', collection;
  ELSE
    RAISE duplicate_schema USING MESSAGE = format('collection "%s" already exists', collection),
      HINT = 'To keep it and go on, add if_not_exists => true.';
  END IF;
END
$function$;
COMMENT ON FUNCTION xmlrox.create_collection(text, boolean) IS
  'makes an empty collection; with if_not_exists, one of that name is kept';

CREATE OR REPLACE FUNCTION xmlrox.create_collection(collection text) RETURNS void
  LANGUAGE sql VOLATILE PARALLEL UNSAFE AS 'SELECT xmlrox.create_collection($1, false)';

-- Without CASCADE, so that any object of the user's in or upon the schema stops the drop.
CREATE FUNCTION xmlrox.drop_collection(collection text, if_exists boolean) RETURNS void
  LANGUAGE plpgsql VOLATILE PARALLEL UNSAFE SET search_path = pg_catalog, pg_temp
AS $function$
DECLARE
  schema regnamespace;
  dependents text;
BEGIN
  BEGIN
    schema := xmlrox.collection_schema(collection);
  EXCEPTION WHEN undefined_object THEN
    IF if_exists THEN
      RAISE NOTICE 'collection "%" does not exist, skipping', collection;
      RETURN;
    END IF;
    RAISE undefined_object USING MESSAGE = SQLERRM;
  END;
  DECLARE
    messages text := current_setting('client_min_messages');
    -- In version 1, tables named resources and collection_settings are the user's.
    is_upgraded boolean := EXISTS (
      SELECT FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid
      WHERE c.relnamespace = schema AND tgfoid = 'xmlrox.protect_storage'::regproc);
  BEGIN
    SET LOCAL client_min_messages = warning;
    -- In the order in which readers and writers lock them, or those at work would deadlock.
    EXECUTE format($$
      DROP VIEW IF EXISTS %1$s.nodes, %1$s.documents;
      DROP TABLE IF EXISTS %1$s.segments, %1$s.uris, %1$s.tombstones, %1$s.summary_blocks,
        %1$s.node_blocks, %1$s.text_blocks, %1$s.list_blocks, %1$s.value_blocks;
    $$, schema);
    IF is_upgraded THEN
      EXECUTE format('DROP TABLE IF EXISTS %1$s.resources, %1$s.collection_settings', schema);
    END IF;
    EXECUTE format('DROP SCHEMA %s', schema);
    PERFORM set_config('client_min_messages', messages, true);
  EXCEPTION
    WHEN dependent_objects_still_exist THEN
      GET STACKED DIAGNOSTICS dependents = PG_EXCEPTION_DETAIL;
      RAISE dependent_objects_still_exist USING DETAIL = dependents,
        MESSAGE = format('cannot drop collection "%s" because other objects depend on it', collection),
        HINT = format('Drop them first, or drop all with DROP SCHEMA %s CASCADE.', schema);
    WHEN OTHERS THEN
      RAISE USING ERRCODE = SQLSTATE,
        MESSAGE = format('cannot drop collection "%s": %s', collection, SQLERRM);
  END;
END
$function$;
COMMENT ON FUNCTION xmlrox.drop_collection(text, boolean) IS
  'drops a collection; with if_exists, a missing one is no error';

CREATE OR REPLACE FUNCTION xmlrox.drop_collection(collection text) RETURNS void
  LANGUAGE sql VOLATILE PARALLEL UNSAFE AS 'SELECT xmlrox.drop_collection($1, false)';

-- The planner drops an unused call of a stable function, and with it the check.
ALTER FUNCTION xmlrox.verify(text) VOLATILE;
