
-- The type xmlrox.doc. docs/internals/storage-format.md describes its stored form.

CREATE TYPE xmlrox.doc;

CREATE FUNCTION xmlrox.doc_in(cstring) RETURNS xmlrox.doc
  AS 'MODULE_PATHNAME', 'xmlrox_doc_in' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.doc_in IS 'text input of xmlrox.doc';
CREATE FUNCTION xmlrox.doc_out(xmlrox.doc) RETURNS cstring
  AS 'MODULE_PATHNAME', 'xmlrox_doc_out' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.doc_out IS 'text output of xmlrox.doc';
CREATE FUNCTION xmlrox.doc_recv(internal) RETURNS xmlrox.doc
  AS 'MODULE_PATHNAME', 'xmlrox_doc_recv' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.doc_recv IS 'binary input of xmlrox.doc';
CREATE FUNCTION xmlrox.doc_send(xmlrox.doc) RETURNS bytea
  AS 'MODULE_PATHNAME', 'xmlrox_doc_send' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.doc_send IS 'binary output of xmlrox.doc';
CREATE FUNCTION xmlrox.doc_analyze(internal) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_doc_analyze' LANGUAGE C STRICT;
COMMENT ON FUNCTION xmlrox.doc_analyze IS 'statistics of an xmlrox.doc column';

CREATE TYPE xmlrox.doc (
  INPUT = xmlrox.doc_in, OUTPUT = xmlrox.doc_out,
  RECEIVE = xmlrox.doc_recv, SEND = xmlrox.doc_send, ANALYZE = xmlrox.doc_analyze,
  INTERNALLENGTH = VARIABLE, STORAGE = extended
);
COMMENT ON TYPE xmlrox.doc IS 'an XML document, fragment or element, stored ready to query';

CREATE FUNCTION xmlrox.to_doc(xml) RETURNS xmlrox.doc
  AS 'MODULE_PATHNAME', 'xmlrox_text_to_doc' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.to_doc(xml) IS 'the cast from xml';
CREATE FUNCTION xmlrox.to_doc(text) RETURNS xmlrox.doc
  AS 'MODULE_PATHNAME', 'xmlrox_text_to_doc' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.to_doc(text) IS 'the cast from text';
CREATE FUNCTION xmlrox.doc_to_xml(xmlrox.doc) RETURNS xml
  AS 'MODULE_PATHNAME', 'xmlrox_doc_to_xml' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.doc_to_xml IS 'the cast to xml';
CREATE FUNCTION xmlrox.doc_to_text(xmlrox.doc) RETURNS text
  AS 'MODULE_PATHNAME', 'xmlrox_doc_to_text' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.doc_to_text IS 'the cast to text';

CREATE CAST (xml AS xmlrox.doc) WITH FUNCTION xmlrox.to_doc(xml) AS ASSIGNMENT;
CREATE CAST (text AS xmlrox.doc) WITH FUNCTION xmlrox.to_doc(text) AS ASSIGNMENT;
CREATE CAST (varchar AS xmlrox.doc) WITH FUNCTION xmlrox.to_doc(text) AS ASSIGNMENT;
CREATE CAST (xmlrox.doc AS xml) WITH FUNCTION xmlrox.doc_to_xml(xmlrox.doc) AS IMPLICIT;
CREATE CAST (xmlrox.doc AS text) WITH FUNCTION xmlrox.doc_to_text(xmlrox.doc) AS ASSIGNMENT;
CREATE CAST (xmlrox.doc AS varchar) WITH FUNCTION xmlrox.doc_to_text(xmlrox.doc) AS ASSIGNMENT;

CREATE FUNCTION xmlrox.doc_eq(xmlrox.doc, xmlrox.doc) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_doc_eq' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION xmlrox.doc_eq IS 'the same Canonical XML';
CREATE FUNCTION xmlrox.doc_ne(xmlrox.doc, xmlrox.doc) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_doc_ne' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION xmlrox.doc_ne IS 'different Canonical XML';
CREATE FUNCTION xmlrox.doc_lt(xmlrox.doc, xmlrox.doc) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_doc_lt' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION xmlrox.doc_lt IS 'before, as Canonical XML';
CREATE FUNCTION xmlrox.doc_le(xmlrox.doc, xmlrox.doc) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_doc_le' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION xmlrox.doc_le IS 'not after, as Canonical XML';
CREATE FUNCTION xmlrox.doc_gt(xmlrox.doc, xmlrox.doc) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_doc_gt' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION xmlrox.doc_gt IS 'after, as Canonical XML';
CREATE FUNCTION xmlrox.doc_ge(xmlrox.doc, xmlrox.doc) RETURNS boolean
  AS 'MODULE_PATHNAME', 'xmlrox_doc_ge' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION xmlrox.doc_ge IS 'not before, as Canonical XML';
CREATE FUNCTION xmlrox.doc_cmp(xmlrox.doc, xmlrox.doc) RETURNS integer
  AS 'MODULE_PATHNAME', 'xmlrox_doc_cmp' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION xmlrox.doc_cmp IS 'compares the bytes of Canonical XML';
CREATE FUNCTION xmlrox.doc_hash(xmlrox.doc) RETURNS integer
  AS 'MODULE_PATHNAME', 'xmlrox_doc_hash' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION xmlrox.doc_hash IS 'hashes Canonical XML';
CREATE FUNCTION xmlrox.doc_hash_extended(xmlrox.doc, bigint) RETURNS bigint
  AS 'MODULE_PATHNAME', 'xmlrox_doc_hash_extended' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE COST 20;
COMMENT ON FUNCTION xmlrox.doc_hash_extended IS 'hashes Canonical XML with a seed';

-- In pg_catalog, as those of xmlrox.node are.
CREATE OPERATOR pg_catalog.= (
  FUNCTION = xmlrox.doc_eq, LEFTARG = xmlrox.doc, RIGHTARG = xmlrox.doc,
  COMMUTATOR = OPERATOR(pg_catalog.=), NEGATOR = OPERATOR(pg_catalog.<>),
  RESTRICT = eqsel, JOIN = eqjoinsel, HASHES, MERGES
);
CREATE OPERATOR pg_catalog.<> (
  FUNCTION = xmlrox.doc_ne, LEFTARG = xmlrox.doc, RIGHTARG = xmlrox.doc,
  COMMUTATOR = OPERATOR(pg_catalog.<>), NEGATOR = OPERATOR(pg_catalog.=),
  RESTRICT = neqsel, JOIN = neqjoinsel
);
CREATE OPERATOR pg_catalog.< (
  FUNCTION = xmlrox.doc_lt, LEFTARG = xmlrox.doc, RIGHTARG = xmlrox.doc,
  COMMUTATOR = OPERATOR(pg_catalog.>), NEGATOR = OPERATOR(pg_catalog.>=),
  RESTRICT = scalarltsel, JOIN = scalarltjoinsel
);
CREATE OPERATOR pg_catalog.<= (
  FUNCTION = xmlrox.doc_le, LEFTARG = xmlrox.doc, RIGHTARG = xmlrox.doc,
  COMMUTATOR = OPERATOR(pg_catalog.>=), NEGATOR = OPERATOR(pg_catalog.>),
  RESTRICT = scalarlesel, JOIN = scalarlejoinsel
);
CREATE OPERATOR pg_catalog.> (
  FUNCTION = xmlrox.doc_gt, LEFTARG = xmlrox.doc, RIGHTARG = xmlrox.doc,
  COMMUTATOR = OPERATOR(pg_catalog.<), NEGATOR = OPERATOR(pg_catalog.<=),
  RESTRICT = scalargtsel, JOIN = scalargtjoinsel
);
CREATE OPERATOR pg_catalog.>= (
  FUNCTION = xmlrox.doc_ge, LEFTARG = xmlrox.doc, RIGHTARG = xmlrox.doc,
  COMMUTATOR = OPERATOR(pg_catalog.<=), NEGATOR = OPERATOR(pg_catalog.<),
  RESTRICT = scalargesel, JOIN = scalargejoinsel
);

CREATE OPERATOR CLASS xmlrox.doc_ops DEFAULT FOR TYPE xmlrox.doc USING btree AS
  OPERATOR 1 <, OPERATOR 2 <=, OPERATOR 3 =, OPERATOR 4 >=, OPERATOR 5 >,
  FUNCTION 1 xmlrox.doc_cmp(xmlrox.doc, xmlrox.doc);

CREATE OPERATOR CLASS xmlrox.doc_ops DEFAULT FOR TYPE xmlrox.doc USING hash AS
  OPERATOR 1 =,
  FUNCTION 1 xmlrox.doc_hash(xmlrox.doc),
  FUNCTION 2 xmlrox.doc_hash_extended(xmlrox.doc, bigint);
