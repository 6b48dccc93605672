\echo Use "CREATE EXTENSION xmlrox" to load this file. \quit

-- Collections carry their own privileges, so anyone may call the functions.
GRANT USAGE ON SCHEMA xmlrox TO PUBLIC;

-- The type xmlrox.node. Its text and binary forms name the collection, so they are only stable.
CREATE TYPE xmlrox.node;

CREATE FUNCTION xmlrox.node_in(cstring) RETURNS xmlrox.node
  AS 'MODULE_PATHNAME', 'xmlrox_node_in' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION xmlrox.node_out(xmlrox.node) RETURNS cstring
  AS 'MODULE_PATHNAME', 'xmlrox_node_out' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION xmlrox.node_recv(internal) RETURNS xmlrox.node
  AS 'MODULE_PATHNAME', 'xmlrox_node_recv' LANGUAGE C STABLE STRICT PARALLEL SAFE;
CREATE FUNCTION xmlrox.node_send(xmlrox.node) RETURNS bytea
  AS 'MODULE_PATHNAME', 'xmlrox_node_send' LANGUAGE C STABLE STRICT PARALLEL SAFE;

CREATE TYPE xmlrox.node (
  INPUT = xmlrox.node_in, OUTPUT = xmlrox.node_out,
  RECEIVE = xmlrox.node_recv, SEND = xmlrox.node_send,
  INTERNALLENGTH = 24, ALIGNMENT = double
);

COMMENT ON TYPE xmlrox.node IS 'a stored node: collection:document:pre:post:level';
COMMENT ON FUNCTION xmlrox.node_in IS 'text input of xmlrox.node';
COMMENT ON FUNCTION xmlrox.node_out IS 'text output of xmlrox.node';
COMMENT ON FUNCTION xmlrox.node_recv IS 'binary input of xmlrox.node';
COMMENT ON FUNCTION xmlrox.node_send IS 'binary output of xmlrox.node';

CREATE FUNCTION xmlrox.node_eq(xmlrox.node, xmlrox.node) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_node_eq' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.node_eq IS 'the same node';
CREATE FUNCTION xmlrox.node_ne(xmlrox.node, xmlrox.node) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_node_ne' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.node_ne IS 'different nodes';
CREATE FUNCTION xmlrox.node_lt(xmlrox.node, xmlrox.node) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_node_lt' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.node_lt IS 'before in document order';
CREATE FUNCTION xmlrox.node_le(xmlrox.node, xmlrox.node) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_node_le' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.node_le IS 'not after in document order';
CREATE FUNCTION xmlrox.node_gt(xmlrox.node, xmlrox.node) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_node_gt' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.node_gt IS 'after in document order';
CREATE FUNCTION xmlrox.node_ge(xmlrox.node, xmlrox.node) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_node_ge' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.node_ge IS 'not before in document order';
CREATE FUNCTION xmlrox.node_cmp(xmlrox.node, xmlrox.node) RETURNS integer
  AS 'MODULE_PATHNAME', 'xmlrox_node_cmp' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.node_cmp IS 'compares in document order';
CREATE FUNCTION xmlrox.node_hash(xmlrox.node) RETURNS integer
  AS 'MODULE_PATHNAME', 'xmlrox_node_hash' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.node_hash IS 'hashes a node';
CREATE FUNCTION xmlrox.node_hash_extended(xmlrox.node, bigint) RETURNS bigint
  AS 'MODULE_PATHNAME', 'xmlrox_node_hash_extended' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.node_hash_extended IS 'hashes a node with a seed';

-- In pg_catalog, so that a.node = b.node needs no search_path. Only this type matches them.
CREATE OPERATOR pg_catalog.= (
  FUNCTION = xmlrox.node_eq, LEFTARG = xmlrox.node, RIGHTARG = xmlrox.node,
  COMMUTATOR = OPERATOR(pg_catalog.=), NEGATOR = OPERATOR(pg_catalog.<>),
  RESTRICT = eqsel, JOIN = eqjoinsel, HASHES, MERGES
);
CREATE OPERATOR pg_catalog.<> (
  FUNCTION = xmlrox.node_ne, LEFTARG = xmlrox.node, RIGHTARG = xmlrox.node,
  COMMUTATOR = OPERATOR(pg_catalog.<>), NEGATOR = OPERATOR(pg_catalog.=),
  RESTRICT = neqsel, JOIN = neqjoinsel
);
CREATE OPERATOR pg_catalog.< (
  FUNCTION = xmlrox.node_lt, LEFTARG = xmlrox.node, RIGHTARG = xmlrox.node,
  COMMUTATOR = OPERATOR(pg_catalog.>), NEGATOR = OPERATOR(pg_catalog.>=),
  RESTRICT = scalarltsel, JOIN = scalarltjoinsel
);
CREATE OPERATOR pg_catalog.<= (
  FUNCTION = xmlrox.node_le, LEFTARG = xmlrox.node, RIGHTARG = xmlrox.node,
  COMMUTATOR = OPERATOR(pg_catalog.>=), NEGATOR = OPERATOR(pg_catalog.>),
  RESTRICT = scalarlesel, JOIN = scalarlejoinsel
);
CREATE OPERATOR pg_catalog.> (
  FUNCTION = xmlrox.node_gt, LEFTARG = xmlrox.node, RIGHTARG = xmlrox.node,
  COMMUTATOR = OPERATOR(pg_catalog.<), NEGATOR = OPERATOR(pg_catalog.<=),
  RESTRICT = scalargtsel, JOIN = scalargtjoinsel
);
CREATE OPERATOR pg_catalog.>= (
  FUNCTION = xmlrox.node_ge, LEFTARG = xmlrox.node, RIGHTARG = xmlrox.node,
  COMMUTATOR = OPERATOR(pg_catalog.<=), NEGATOR = OPERATOR(pg_catalog.<),
  RESTRICT = scalargesel, JOIN = scalargejoinsel
);

CREATE OPERATOR CLASS xmlrox.node_ops DEFAULT FOR TYPE xmlrox.node USING btree AS
  OPERATOR 1 <, OPERATOR 2 <=, OPERATOR 3 =, OPERATOR 4 >=, OPERATOR 5 >,
  FUNCTION 1 xmlrox.node_cmp(xmlrox.node, xmlrox.node),
  FUNCTION 4 pg_catalog.btequalimage(oid);

CREATE OPERATOR CLASS xmlrox.node_ops DEFAULT FOR TYPE xmlrox.node USING hash AS
  OPERATOR 1 =,
  FUNCTION 1 xmlrox.node_hash(xmlrox.node),
  FUNCTION 2 xmlrox.node_hash_extended(xmlrox.node, bigint);

CREATE FUNCTION xmlrox.is_ancestor(ancestor xmlrox.node, descendant xmlrox.node) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_is_ancestor' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.is_ancestor IS 'whether the first node is on the ancestor axis of the second';
CREATE FUNCTION xmlrox.is_parent(parent xmlrox.node, child xmlrox.node) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_is_parent' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.is_parent IS 'whether the first node is the parent of the second';

-- Queries. A string literal as the source resolves to text, which names a collection.

CREATE FUNCTION xmlrox.planner_support(internal) RETURNS internal
  AS 'MODULE_PATHNAME', 'xmlrox_planner_support' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.planner_support IS 'row estimates for the query functions';

CREATE FUNCTION xmlrox.xpath(
  source text, path text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS TABLE (uri text, node xmlrox.node, value text, xml xml)
  AS 'MODULE_PATHNAME', 'xmlrox_xpath' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100
  ROWS 1000 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.xpath(text, text, jsonb, jsonb)
  IS 'the items of an XPath 1.0 expression on each document of a collection';

CREATE FUNCTION xmlrox.xpath(
  source xmlrox.node, path text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS TABLE (uri text, node xmlrox.node, value text, xml xml)
  AS 'MODULE_PATHNAME', 'xmlrox_xpath' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100
  ROWS 5 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.xpath(xmlrox.node, text, jsonb, jsonb)
  IS 'the items of an XPath 1.0 expression on a stored node';

CREATE FUNCTION xmlrox.xpath(
  source xml, path text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS TABLE (uri text, node xmlrox.node, value text, xml xml)
  AS 'MODULE_PATHNAME', 'xmlrox_xpath' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100
  ROWS 5 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.xpath(xml, text, jsonb, jsonb)
  IS 'the items of an XPath 1.0 expression on an xml value';

-- An XQuery can read collections and the clock, whatever its source.
CREATE FUNCTION xmlrox.xquery(
  source text, query text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS TABLE (uri text, node xmlrox.node, value text, xml xml)
  AS 'MODULE_PATHNAME', 'xmlrox_xquery' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100
  ROWS 1000 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.xquery(text, text, jsonb, jsonb)
  IS 'the items of an XQuery 3.1 query on a collection';

CREATE FUNCTION xmlrox.xquery(
  source xmlrox.node, query text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS TABLE (uri text, node xmlrox.node, value text, xml xml)
  AS 'MODULE_PATHNAME', 'xmlrox_xquery' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100
  ROWS 5 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.xquery(xmlrox.node, text, jsonb, jsonb)
  IS 'the items of an XQuery 3.1 query on a stored node';

CREATE FUNCTION xmlrox.xquery(
  source xml, query text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS TABLE (uri text, node xmlrox.node, value text, xml xml)
  AS 'MODULE_PATHNAME', 'xmlrox_xquery' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100
  ROWS 5 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.xquery(xml, text, jsonb, jsonb)
  IS 'the items of an XQuery 3.1 query on an xml value';

CREATE FUNCTION xmlrox.xquery(
  query text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS TABLE (uri text, node xmlrox.node, value text, xml xml)
  AS 'MODULE_PATHNAME', 'xmlrox_xquery' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100
  ROWS 100 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.xquery(text, jsonb, jsonb)
  IS 'the items of an XQuery 3.1 query without a source';

CREATE FUNCTION xmlrox.value(
  source text, path text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS text
  AS 'MODULE_PATHNAME', 'xmlrox_value' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.value(text, text, jsonb, jsonb)
  IS 'the string value of the first item of an XPath 1.0 expression on a collection';

CREATE FUNCTION xmlrox.value(
  source xmlrox.node, path text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS text
  AS 'MODULE_PATHNAME', 'xmlrox_value' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.value(xmlrox.node, text, jsonb, jsonb)
  IS 'the string value of the first item of an XPath 1.0 expression on a stored node';

CREATE FUNCTION xmlrox.value(
  source xml, path text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS text
  AS 'MODULE_PATHNAME', 'xmlrox_value' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.value(xml, text, jsonb, jsonb)
  IS 'the string value of the first item of an XPath 1.0 expression on an xml value';

CREATE FUNCTION xmlrox.exists(
  source text, path text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_exists' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.exists(text, text, jsonb, jsonb)
  IS 'whether an XPath 1.0 expression is true for any document of a collection';

CREATE FUNCTION xmlrox.exists(
  source xmlrox.node, path text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_exists' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.exists(xmlrox.node, text, jsonb, jsonb)
  IS 'whether an XPath 1.0 expression is true for a stored node';

CREATE FUNCTION xmlrox.exists(
  source xml, path text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_exists' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.exists(xml, text, jsonb, jsonb)
  IS 'whether an XPath 1.0 expression is true for an xml value';

-- Never immutable: the input functions of the columns can depend on settings.
CREATE FUNCTION xmlrox.rows(
  source text, path text, columns text[],
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS SETOF record
  AS 'MODULE_PATHNAME', 'xmlrox_rows' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100
  ROWS 1000 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.rows(text, text, text[], jsonb, jsonb)
  IS 'a typed row for each node that a path selects in a collection';

CREATE FUNCTION xmlrox.rows(
  source xmlrox.node, path text, columns text[],
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS SETOF record
  AS 'MODULE_PATHNAME', 'xmlrox_rows' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100
  ROWS 5 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.rows(xmlrox.node, text, text[], jsonb, jsonb)
  IS 'a typed row for each node that a path selects in a stored node';

CREATE FUNCTION xmlrox.rows(
  source xml, path text, columns text[],
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS SETOF record
  AS 'MODULE_PATHNAME', 'xmlrox_rows' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100
  ROWS 5 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.rows(xml, text, text[], jsonb, jsonb)
  IS 'a typed row for each node that a path selects in an xml value';

CREATE FUNCTION xmlrox.nodes(segments regclass)
RETURNS TABLE (
  uri text, node xmlrox.node, pre bigint, post bigint, level integer,
  kind text, namespace text, name text, value text
) AS 'MODULE_PATHNAME', 'xmlrox_nodes' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100
  ROWS 100000 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.nodes
  IS 'the rows of the nodes view of the collection that has this segments table';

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

-- Inspecting and maintaining a collection.

CREATE FUNCTION xmlrox.paths(collection text)
  RETURNS TABLE (path text, nodes bigint, documents bigint, leaves bigint, numbers bigint,
                 minimum double precision, maximum double precision, distinct_values bigint,
                 frequent_values text[], frequent_nodes bigint[], frequent_documents bigint[],
                 histogram double precision[])
  AS 'MODULE_PATHNAME', 'xmlrox_paths' LANGUAGE c STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.paths(text) IS
  'each distinct path of a collection, with its counts and the statistics of its values';

CREATE FUNCTION xmlrox.compact(collection text) RETURNS void
  AS 'MODULE_PATHNAME', 'xmlrox_compact' LANGUAGE c VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlrox.compact(text) IS
  'merges segments and drops deleted documents from them, blocking neither readers nor writers';

CREATE FUNCTION xmlrox.verify(collection text) RETURNS void
  AS 'MODULE_PATHNAME', 'xmlrox_verify' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.verify(text) IS
  'checks the blocks, lists, indexes and tables of a collection; an error at the first fault';

CREATE FUNCTION xmlrox.advance_sequences(collection text) RETURNS void
  LANGUAGE plpgsql VOLATILE PARALLEL UNSAFE SET search_path = pg_catalog, pg_temp
AS $function$
DECLARE
  schema regnamespace := xmlrox.collection_schema(collection);
BEGIN
  EXECUTE format('LOCK TABLE %s.segments IN SHARE ROW EXCLUSIVE MODE', schema);
  EXECUTE format($$
    SELECT setval(%2$L, greatest(max(segment), nextval(%2$L))),
           setval(%3$L, greatest(max(last_document), nextval(%3$L)))
    FROM %1$s.segments
  $$, schema, schema || '.segment_numbers', schema || '.document_ids');
END
$function$;
COMMENT ON FUNCTION xmlrox.advance_sequences(text) IS
  'makes a collection that logical replication has filled ready for writes of its own';

-- The GIN operator class for xml columns. docs/indexing.md describes it.

CREATE TYPE xmlrox.path_question AS (
  asker text, path text, namespaces jsonb, variables jsonb, core_namespaces text[]);
COMMENT ON TYPE xmlrox.path_question IS 'internal: the arguments of a call that an index serves';

CREATE FUNCTION xmlrox.may_match(xml, xmlrox.path_question) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_may_match' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.may_match IS 'internal: the function of operator @?';

CREATE FUNCTION xmlrox.may_match_selectivity(internal, oid, internal, integer) RETURNS float8
  AS 'MODULE_PATHNAME', 'xmlrox_may_match_selectivity' LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.may_match_selectivity IS 'internal: the estimator of operator @?';

CREATE OPERATOR xmlrox.@? (
  LEFTARG = xml, RIGHTARG = xmlrox.path_question, FUNCTION = xmlrox.may_match,
  RESTRICT = xmlrox.may_match_selectivity, JOIN = contjoinsel);
COMMENT ON OPERATOR xmlrox.@? (xml, xmlrox.path_question)
  IS 'internal: false when the index keys of a value show that a call finds nothing in it';

CREATE FUNCTION xmlrox.path_ops_value_keys(xml, internal, internal) RETURNS internal
  AS 'MODULE_PATHNAME', 'xmlrox_path_ops_value_keys' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.path_ops_value_keys IS 'internal: GIN''s extractValue';

CREATE FUNCTION xmlrox.path_ops_query_keys(
    xml, internal, smallint, internal, internal, internal, internal) RETURNS internal
  AS 'MODULE_PATHNAME', 'xmlrox_path_ops_query_keys' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.path_ops_query_keys IS 'internal: GIN''s extractQuery';

CREATE FUNCTION xmlrox.path_ops_compare_partial(uuid, uuid, smallint, internal) RETURNS integer
  AS 'MODULE_PATHNAME', 'xmlrox_path_ops_compare_partial' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.path_ops_compare_partial IS 'internal: GIN''s comparePartial';

CREATE FUNCTION xmlrox.path_ops_consistent(
    internal, smallint, xml, integer, internal, internal, internal) RETURNS "char"
  AS 'MODULE_PATHNAME', 'xmlrox_path_ops_consistent' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.path_ops_consistent IS 'internal: GIN''s triConsistent';

CREATE FUNCTION xmlrox.path_ops_options(internal) RETURNS void
  AS 'MODULE_PATHNAME', 'xmlrox_path_ops_options' LANGUAGE C IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.path_ops_options IS 'internal: declares the patterns option';

-- A key is sixteen bytes that sort as bytes, which is what a uuid is.
CREATE OPERATOR CLASS xmlrox.path_ops FOR TYPE xml USING gin AS
  OPERATOR 1 xmlrox.@? (xml, xmlrox.path_question),
  FUNCTION 1 pg_catalog.uuid_cmp(uuid, uuid),
  FUNCTION 2 xmlrox.path_ops_value_keys(xml, internal, internal),
  FUNCTION 3 xmlrox.path_ops_query_keys(
    xml, internal, smallint, internal, internal, internal, internal),
  FUNCTION 5 xmlrox.path_ops_compare_partial(uuid, uuid, smallint, internal),
  FUNCTION 6 xmlrox.path_ops_consistent(
    internal, smallint, xml, integer, internal, internal, internal),
  FUNCTION 7 xmlrox.path_ops_options(internal),
  STORAGE uuid;
COMMENT ON OPERATOR CLASS xmlrox.path_ops USING gin IS 'the paths and path values of xml values';

CREATE FUNCTION xmlrox.exists_support(internal) RETURNS internal
  AS 'MODULE_PATHNAME', 'xmlrox_exists_support' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.exists_support
  IS 'internal: index conditions and estimates for tests of xml values';

ALTER FUNCTION xmlrox.exists(xml, text, jsonb, jsonb) SUPPORT xmlrox.exists_support;

-- PostgreSQL's own functions again, with a support function and a fair cost. They take the place of
-- the originals while the planner considers an indexed table.
CREATE FUNCTION xmlrox.core_exists(text, xml) RETURNS boolean
  AS 'xmlexists' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE COST 300
  SUPPORT xmlrox.exists_support;
COMMENT ON FUNCTION xmlrox.core_exists(text, xml) IS 'internal: XMLEXISTS, for the planner';

CREATE FUNCTION xmlrox.core_exists(text, xml, text[]) RETURNS boolean
  AS 'xpath_exists' LANGUAGE internal IMMUTABLE STRICT PARALLEL SAFE COST 300
  SUPPORT xmlrox.exists_support;
COMMENT ON FUNCTION xmlrox.core_exists(text, xml, text[])
  IS 'internal: xpath_exists, for the planner';
