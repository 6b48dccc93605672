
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
