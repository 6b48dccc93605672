
-- For \dx+, \do+, \dC+ and \dAc+.

COMMENT ON OPERATOR = (xmlrox.node, xmlrox.node) IS 'equal, by document order';
COMMENT ON OPERATOR <> (xmlrox.node, xmlrox.node) IS 'not equal, by document order';
COMMENT ON OPERATOR < (xmlrox.node, xmlrox.node) IS 'less, by document order';
COMMENT ON OPERATOR <= (xmlrox.node, xmlrox.node) IS 'less or equal, by document order';
COMMENT ON OPERATOR > (xmlrox.node, xmlrox.node) IS 'greater, by document order';
COMMENT ON OPERATOR >= (xmlrox.node, xmlrox.node) IS 'greater or equal, by document order';
COMMENT ON OPERATOR = (xmlrox.doc, xmlrox.doc) IS 'equal, by Canonical XML';
COMMENT ON OPERATOR <> (xmlrox.doc, xmlrox.doc) IS 'not equal, by Canonical XML';
COMMENT ON OPERATOR < (xmlrox.doc, xmlrox.doc) IS 'less, by Canonical XML';
COMMENT ON OPERATOR <= (xmlrox.doc, xmlrox.doc) IS 'less or equal, by Canonical XML';
COMMENT ON OPERATOR > (xmlrox.doc, xmlrox.doc) IS 'greater, by Canonical XML';
COMMENT ON OPERATOR >= (xmlrox.doc, xmlrox.doc) IS 'greater or equal, by Canonical XML';

COMMENT ON OPERATOR FAMILY xmlrox.node_ops USING btree IS 'nodes in document order';
COMMENT ON OPERATOR CLASS xmlrox.node_ops USING btree IS 'nodes in document order';
COMMENT ON OPERATOR FAMILY xmlrox.node_ops USING hash IS 'nodes as release 1.0 hashed them';
COMMENT ON OPERATOR CLASS xmlrox.node_ops USING hash IS 'nodes as release 1.0 hashed them';
COMMENT ON OPERATOR FAMILY xmlrox.node_address_ops USING hash IS 'nodes, alike in every database';
COMMENT ON OPERATOR CLASS xmlrox.node_address_ops USING hash IS 'nodes, alike in every database';
COMMENT ON OPERATOR FAMILY xmlrox.doc_ops USING btree IS 'values by their Canonical XML';
COMMENT ON OPERATOR CLASS xmlrox.doc_ops USING btree IS 'values by their Canonical XML';
COMMENT ON OPERATOR FAMILY xmlrox.doc_ops USING hash IS 'values by their Canonical XML';
COMMENT ON OPERATOR CLASS xmlrox.doc_ops USING hash IS 'values by their Canonical XML';
COMMENT ON OPERATOR FAMILY xmlrox.doc_ops USING gin IS 'the paths and values in an xmlrox.doc';
COMMENT ON OPERATOR FAMILY xmlrox.path_ops USING gin IS 'the paths and values in an xml value';

COMMENT ON CAST (xml AS xmlrox.doc) IS 'parses';
COMMENT ON CAST (xmlrox.doc AS xml) IS 'serializes';
COMMENT ON CAST (text AS xmlrox.doc) IS 'parses';
COMMENT ON CAST (xmlrox.doc AS text) IS 'serializes';
COMMENT ON CAST (varchar AS xmlrox.doc) IS 'parses';
COMMENT ON CAST (xmlrox.doc AS varchar) IS 'serializes';
