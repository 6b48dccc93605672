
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
