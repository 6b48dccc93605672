
-- Queries: every call for every kind of source.

CREATE FUNCTION xmlrox.value_support(internal) RETURNS internal
  AS 'MODULE_PATHNAME', 'xmlrox_value_support' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.value_support
  IS 'internal: prepares a call of value or value_as for planning';

CREATE FUNCTION xmlrox.xpath(
  source xmlrox.doc, path text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS TABLE (uri text, node xmlrox.node, value text, xml xml)
  AS 'MODULE_PATHNAME', 'xmlrox_xpath' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  COST 20 ROWS 5 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.xpath(xmlrox.doc, text, jsonb, jsonb)
  IS 'the items of a path on an xmlrox.doc';

CREATE FUNCTION xmlrox.xquery(
  source xmlrox.doc, query text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS TABLE (uri text, node xmlrox.node, value text, xml xml)
  AS 'MODULE_PATHNAME', 'xmlrox_xquery' LANGUAGE C STABLE STRICT PARALLEL SAFE
  COST 20 ROWS 5 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.xquery(xmlrox.doc, text, jsonb, jsonb)
  IS 'the items of an XQuery 3.1 query on an xmlrox.doc';

CREATE FUNCTION xmlrox.value(
  source xmlrox.doc, path text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS text
  AS 'MODULE_PATHNAME', 'xmlrox_value' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  COST 20 SUPPORT xmlrox.value_support;
COMMENT ON FUNCTION xmlrox.value(xmlrox.doc, text, jsonb, jsonb)
  IS 'the string value of the first item of a path on an xmlrox.doc';

ALTER FUNCTION xmlrox.value(xml, text, jsonb, jsonb) SUPPORT xmlrox.value_support;

CREATE FUNCTION xmlrox.exists(
  source xmlrox.doc, path text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_exists' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  COST 20 SUPPORT xmlrox.exists_support;
COMMENT ON FUNCTION xmlrox.exists(xmlrox.doc, text, jsonb, jsonb)
  IS 'whether a path is true for an xmlrox.doc';

COMMENT ON FUNCTION xmlrox.xpath(text, text, jsonb, jsonb)
  IS 'the items of a path on each document of a collection';
COMMENT ON FUNCTION xmlrox.xpath(xmlrox.node, text, jsonb, jsonb)
  IS 'the items of a path on a stored node';
COMMENT ON FUNCTION xmlrox.xpath(xml, text, jsonb, jsonb)
  IS 'the items of a path on an xml value';
COMMENT ON FUNCTION xmlrox.value(text, text, jsonb, jsonb)
  IS 'the string value of the first item of a path on a collection';
COMMENT ON FUNCTION xmlrox.value(xmlrox.node, text, jsonb, jsonb)
  IS 'the string value of the first item of a path on a stored node';
COMMENT ON FUNCTION xmlrox.value(xml, text, jsonb, jsonb)
  IS 'the string value of the first item of a path on an xml value';
COMMENT ON FUNCTION xmlrox.exists(text, text, jsonb, jsonb)
  IS 'whether a path is true for any document of a collection';
COMMENT ON FUNCTION xmlrox.exists(xmlrox.node, text, jsonb, jsonb)
  IS 'whether a path is true for a stored node';
COMMENT ON FUNCTION xmlrox.exists(xml, text, jsonb, jsonb)
  IS 'whether a path is true for an xml value';

-- Not strict: the type comes as a null.
CREATE FUNCTION xmlrox.value_as(
  source text, path text, type anyelement,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS anyelement
  AS 'MODULE_PATHNAME', 'xmlrox_value_as' LANGUAGE C STABLE PARALLEL SAFE
  COST 100 SUPPORT xmlrox.value_support;
COMMENT ON FUNCTION xmlrox.value_as(text, text, anyelement, jsonb, jsonb)
  IS 'the first item of a path on a collection, as the type of the third argument';

CREATE FUNCTION xmlrox.value_as(
  source xmlrox.node, path text, type anyelement,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS anyelement
  AS 'MODULE_PATHNAME', 'xmlrox_value_as' LANGUAGE C STABLE PARALLEL SAFE
  COST 100 SUPPORT xmlrox.value_support;
COMMENT ON FUNCTION xmlrox.value_as(xmlrox.node, text, anyelement, jsonb, jsonb)
  IS 'the first item of a path on a stored node, as the type of the third argument';

CREATE FUNCTION xmlrox.value_as(
  source xml, path text, type anyelement,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS anyelement
  AS 'MODULE_PATHNAME', 'xmlrox_value_as' LANGUAGE C IMMUTABLE PARALLEL SAFE
  COST 100 SUPPORT xmlrox.value_support;
COMMENT ON FUNCTION xmlrox.value_as(xml, text, anyelement, jsonb, jsonb)
  IS 'the first item of a path on an xml value, as the type of the third argument';

CREATE FUNCTION xmlrox.value_as(
  source xmlrox.doc, path text, type anyelement,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS anyelement
  AS 'MODULE_PATHNAME', 'xmlrox_value_as' LANGUAGE C IMMUTABLE PARALLEL SAFE
  COST 20 SUPPORT xmlrox.value_support;
COMMENT ON FUNCTION xmlrox.value_as(xmlrox.doc, text, anyelement, jsonb, jsonb)
  IS 'the first item of a path on an xmlrox.doc, as the type of the third argument';

CREATE FUNCTION xmlrox.nodes(
  source text, path text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS SETOF xmlrox.doc
  AS 'MODULE_PATHNAME', 'xmlrox_subtrees' LANGUAGE C STABLE STRICT PARALLEL SAFE
  COST 100 ROWS 1000 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.nodes(text, text, jsonb, jsonb)
  IS 'each item of a path on a collection, as a value of its own';

CREATE FUNCTION xmlrox.nodes(
  source xmlrox.node, path text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS SETOF xmlrox.doc
  AS 'MODULE_PATHNAME', 'xmlrox_subtrees' LANGUAGE C STABLE STRICT PARALLEL SAFE
  COST 100 ROWS 5 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.nodes(xmlrox.node, text, jsonb, jsonb)
  IS 'each item of a path on a stored node, as a value of its own';

CREATE FUNCTION xmlrox.nodes(
  source xml, path text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS SETOF xmlrox.doc
  AS 'MODULE_PATHNAME', 'xmlrox_subtrees' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  COST 100 ROWS 5 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.nodes(xml, text, jsonb, jsonb)
  IS 'each item of a path on an xml value, as a value of its own';

CREATE FUNCTION xmlrox.nodes(
  source xmlrox.doc, path text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS SETOF xmlrox.doc
  AS 'MODULE_PATHNAME', 'xmlrox_subtrees' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE
  COST 20 ROWS 5 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.nodes(xmlrox.doc, text, jsonb, jsonb)
  IS 'each item of a path on an xmlrox.doc, as a value of its own';

-- Without paths, the columns go by their names.
CREATE OR REPLACE FUNCTION xmlrox.rows(
  source text, path text, columns text[] DEFAULT '{}',
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS SETOF record
  AS 'MODULE_PATHNAME', 'xmlrox_rows' LANGUAGE C STABLE STRICT PARALLEL SAFE
  COST 100 ROWS 1000 SUPPORT xmlrox.planner_support;

CREATE OR REPLACE FUNCTION xmlrox.rows(
  source xmlrox.node, path text, columns text[] DEFAULT '{}',
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS SETOF record
  AS 'MODULE_PATHNAME', 'xmlrox_rows' LANGUAGE C STABLE STRICT PARALLEL SAFE
  COST 100 ROWS 5 SUPPORT xmlrox.planner_support;

CREATE OR REPLACE FUNCTION xmlrox.rows(
  source xml, path text, columns text[] DEFAULT '{}',
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS SETOF record
  AS 'MODULE_PATHNAME', 'xmlrox_rows' LANGUAGE C STABLE STRICT PARALLEL SAFE
  COST 100 ROWS 5 SUPPORT xmlrox.planner_support;

CREATE FUNCTION xmlrox.rows(
  source xmlrox.doc, path text, columns text[] DEFAULT '{}',
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS SETOF record
  AS 'MODULE_PATHNAME', 'xmlrox_rows' LANGUAGE C STABLE STRICT PARALLEL SAFE
  COST 20 ROWS 5 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.rows(xmlrox.doc, text, text[], jsonb, jsonb)
  IS 'a typed row for each node that a path selects in an xmlrox.doc';

-- A type of the user's refuses a value in a subtransaction, which parallel mode forbids.
CREATE FUNCTION xmlrox.try_rows(
  source text, path text, columns text[] DEFAULT '{}',
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS SETOF record
  AS 'MODULE_PATHNAME', 'xmlrox_try_rows' LANGUAGE C STABLE STRICT PARALLEL UNSAFE
  COST 100 ROWS 1000 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.try_rows(text, text, text[], jsonb, jsonb)
  IS 'rows of a collection, with NULL for a value that its type refuses';

CREATE FUNCTION xmlrox.try_rows(
  source xmlrox.node, path text, columns text[] DEFAULT '{}',
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS SETOF record
  AS 'MODULE_PATHNAME', 'xmlrox_try_rows' LANGUAGE C STABLE STRICT PARALLEL UNSAFE
  COST 100 ROWS 5 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.try_rows(xmlrox.node, text, text[], jsonb, jsonb)
  IS 'rows of a stored node, with NULL for a value that its type refuses';

CREATE FUNCTION xmlrox.try_rows(
  source xml, path text, columns text[] DEFAULT '{}',
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS SETOF record
  AS 'MODULE_PATHNAME', 'xmlrox_try_rows' LANGUAGE C STABLE STRICT PARALLEL UNSAFE
  COST 100 ROWS 5 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.try_rows(xml, text, text[], jsonb, jsonb)
  IS 'rows of an xml value, with NULL for a value that its type refuses';

CREATE FUNCTION xmlrox.try_rows(
  source xmlrox.doc, path text, columns text[] DEFAULT '{}',
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS SETOF record
  AS 'MODULE_PATHNAME', 'xmlrox_try_rows' LANGUAGE C STABLE STRICT PARALLEL UNSAFE
  COST 20 ROWS 5 SUPPORT xmlrox.planner_support;
COMMENT ON FUNCTION xmlrox.try_rows(xmlrox.doc, text, text[], jsonb, jsonb)
  IS 'rows of an xmlrox.doc, with NULL for a value that its type refuses';

CREATE FUNCTION xmlrox.canonical(source xmlrox.node) RETURNS text
  AS 'MODULE_PATHNAME', 'xmlrox_canonical' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.canonical(xmlrox.node) IS 'the Canonical XML of a stored node';
CREATE FUNCTION xmlrox.canonical(source xml) RETURNS text
  AS 'MODULE_PATHNAME', 'xmlrox_canonical' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.canonical(xml) IS 'the Canonical XML of an xml value';
CREATE FUNCTION xmlrox.canonical(source xmlrox.doc) RETURNS text
  AS 'MODULE_PATHNAME', 'xmlrox_canonical' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.canonical(xmlrox.doc) IS 'the Canonical XML of an xmlrox.doc';
