
-- These read nothing and can't fail, so an index may serve them under row security.
ALTER FUNCTION xmlrox.node_eq LEAKPROOF;
ALTER FUNCTION xmlrox.node_ne LEAKPROOF;
ALTER FUNCTION xmlrox.node_lt LEAKPROOF;
ALTER FUNCTION xmlrox.node_le LEAKPROOF;
ALTER FUNCTION xmlrox.node_gt LEAKPROOF;
ALTER FUNCTION xmlrox.node_ge LEAKPROOF;
ALTER FUNCTION xmlrox.node_cmp LEAKPROOF;
ALTER FUNCTION xmlrox.is_ancestor LEAKPROOF;
ALTER FUNCTION xmlrox.is_parent LEAKPROOF;

CREATE FUNCTION xmlrox.structural_support(internal) RETURNS internal
  AS 'MODULE_PATHNAME', 'xmlrox_structural_support' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.structural_support IS 'row estimates for is_ancestor and is_parent';
ALTER FUNCTION xmlrox.is_ancestor SUPPORT xmlrox.structural_support;
ALTER FUNCTION xmlrox.is_parent SUPPORT xmlrox.structural_support;

-- The hash of node_ops takes in the collection's OID, which a restore changes. It stays for the
-- indexes and partitions that were built with it, and this one becomes the default.
CREATE FUNCTION xmlrox.node_address_hash(xmlrox.node) RETURNS integer
  AS 'MODULE_PATHNAME', 'xmlrox_node_address_hash' LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.node_address_hash IS 'hashes a node, alike in every database';
CREATE FUNCTION xmlrox.node_address_hash_extended(xmlrox.node, bigint) RETURNS bigint
  AS 'MODULE_PATHNAME', 'xmlrox_node_address_hash_extended'
  LANGUAGE C IMMUTABLE STRICT PARALLEL SAFE;
COMMENT ON FUNCTION xmlrox.node_address_hash_extended
  IS 'hashes a node with a seed, alike in every database';

UPDATE pg_catalog.pg_opclass SET opcdefault = false
WHERE opcintype = 'xmlrox.node'::regtype AND opcname = 'node_ops'
  AND opcmethod = (SELECT oid FROM pg_catalog.pg_am WHERE amname = 'hash');

CREATE OPERATOR CLASS xmlrox.node_address_ops DEFAULT FOR TYPE xmlrox.node USING hash AS
  OPERATOR 1 =,
  FUNCTION 1 xmlrox.node_address_hash(xmlrox.node),
  FUNCTION 2 xmlrox.node_address_hash_extended(xmlrox.node, bigint);

DO $$
DECLARE
  partitioned regclass;
BEGIN
  FOR partitioned IN
    SELECT partrelid FROM pg_catalog.pg_partitioned_table
    WHERE partstrat = 'h' AND EXISTS (
      SELECT FROM pg_catalog.pg_opclass
      WHERE oid = ANY (partclass) AND opcintype = 'xmlrox.node'::regtype)
  LOOP
    RAISE WARNING 'table % is partitioned by a hash of nodes that changes in a restore', partitioned
      USING HINT = 'Copy its rows into a table that is partitioned anew, or dump it with '
                   'pg_dump --load-via-partition-root.';
  END LOOP;
END $$;

-- Objects with a node literal depend on its collection. Those that 1.0 made must learn so.
CREATE FUNCTION xmlrox.link_node_literals() RETURNS void
  AS 'MODULE_PATHNAME', 'xmlrox_link_node_literals' LANGUAGE C;
SELECT xmlrox.link_node_literals();
DROP FUNCTION xmlrox.link_node_literals();
