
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
