
-- The GIN operator class for xmlrox.doc, and what brings SQL's filters to an index.

ALTER TYPE xmlrox.path_question ADD ATTRIBUTE comparisons bytea;

-- Only stable, so that EXPLAIN shows its arguments and not its result.
CREATE FUNCTION xmlrox.comparisons(VARIADIC "any") RETURNS bytea
  AS 'MODULE_PATHNAME', 'xmlrox_comparisons' LANGUAGE C STABLE PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.comparisons
  IS 'internal: comparisons in SQL, as filters on the texts of nodes';

CREATE FUNCTION xmlrox.candidate_uris(collection regclass, question xmlrox.path_question)
  RETURNS text[] AS 'MODULE_PATHNAME', 'xmlrox_candidate_uris'
  LANGUAGE C STABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.candidate_uris
  IS 'internal: the documents in which a call may find something';

-- It reports nothing about either argument, so the index may serve it under row security.
ALTER FUNCTION xmlrox.may_match(xml, xmlrox.path_question) LEAKPROOF;

CREATE FUNCTION xmlrox.may_match(xmlrox.doc, xmlrox.path_question) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_doc_may_match'
  LANGUAGE C IMMUTABLE STRICT LEAKPROOF PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.may_match(xmlrox.doc, xmlrox.path_question)
  IS 'internal: the function of operator @?';

CREATE OPERATOR xmlrox.@? (
  LEFTARG = xmlrox.doc, RIGHTARG = xmlrox.path_question, FUNCTION = xmlrox.may_match,
  RESTRICT = xmlrox.may_match_selectivity, JOIN = contjoinsel);
COMMENT ON OPERATOR xmlrox.@? (xmlrox.doc, xmlrox.path_question)
  IS 'internal: false when the index keys of a value show that a call finds nothing in it';

CREATE FUNCTION xmlrox.doc_ops_value_keys(xmlrox.doc, internal, internal) RETURNS internal
  AS 'MODULE_PATHNAME', 'xmlrox_doc_ops_value_keys' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.doc_ops_value_keys IS 'internal: GIN''s extractValue';

CREATE FUNCTION xmlrox.doc_ops_query_keys(
    xmlrox.doc, internal, smallint, internal, internal, internal, internal) RETURNS internal
  AS 'MODULE_PATHNAME', 'xmlrox_doc_ops_query_keys' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.doc_ops_query_keys IS 'internal: GIN''s extractQuery';

CREATE FUNCTION xmlrox.doc_ops_consistent(
    internal, smallint, xmlrox.doc, integer, internal, internal, internal) RETURNS "char"
  AS 'MODULE_PATHNAME', 'xmlrox_path_ops_consistent' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.doc_ops_consistent IS 'internal: GIN''s triConsistent';

CREATE OPERATOR CLASS xmlrox.doc_ops DEFAULT FOR TYPE xmlrox.doc USING gin AS
  OPERATOR 1 xmlrox.@? (xmlrox.doc, xmlrox.path_question),
  FUNCTION 1 pg_catalog.uuid_cmp(uuid, uuid),
  FUNCTION 2 xmlrox.doc_ops_value_keys(xmlrox.doc, internal, internal),
  FUNCTION 3 xmlrox.doc_ops_query_keys(
    xmlrox.doc, internal, smallint, internal, internal, internal, internal),
  FUNCTION 5 xmlrox.path_ops_compare_partial(uuid, uuid, smallint, internal),
  FUNCTION 6 xmlrox.doc_ops_consistent(
    internal, smallint, xmlrox.doc, integer, internal, internal, internal),
  FUNCTION 7 xmlrox.path_ops_options(internal),
  STORAGE uuid;
COMMENT ON OPERATOR CLASS xmlrox.doc_ops USING gin IS 'the paths and path values of xmlrox.doc values';
