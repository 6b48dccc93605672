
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
