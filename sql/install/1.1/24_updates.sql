
-- The XQuery Update Facility.

CREATE FUNCTION xmlrox.modify(
  value xml, query text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS xml
  AS 'MODULE_PATHNAME', 'xmlrox_modify' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.modify(xml, text, jsonb, jsonb)
  IS 'an xml value with the updates of a query applied';

CREATE FUNCTION xmlrox.modify(
  value xmlrox.doc, query text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS xmlrox.doc
  AS 'MODULE_PATHNAME', 'xmlrox_modify' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 50;
COMMENT ON FUNCTION xmlrox.modify(xmlrox.doc, text, jsonb, jsonb)
  IS 'an xmlrox.doc with the updates of a query applied';

-- Not strict: a null is an error, not an update that silently does nothing.
CREATE FUNCTION xmlrox.update(
  collection text, query text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS bigint
  AS 'MODULE_PATHNAME', 'xmlrox_update' LANGUAGE C VOLATILE PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlrox.update(text, text, jsonb, jsonb)
  IS 'runs an updating query on a collection, and returns the number of documents changed';

CREATE FUNCTION xmlrox.node_exists(node xmlrox.node) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_node_exists' LANGUAGE C STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.node_exists(xmlrox.node)
  IS 'whether a saved node is still there: its document is neither changed nor deleted';
