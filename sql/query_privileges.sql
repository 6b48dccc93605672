\i sql/include/shop.sql
CREATE ROLE regress_xmlrox_guest;
SELECT xmlrox.load('shop', 'secret.xml', '<hidden xmlns="urn:secret"/>');
CREATE TEMP TABLE routes (route text, query text);
GRANT SELECT ON routes TO PUBLIC;
INSERT INTO routes VALUES
  ('name', $$SELECT value FROM xmlrox.xpath('shop', '//name')$$),
  ('function', $$SELECT xmlrox.xpath('shop', '//name')$$),
  ('count', $$SELECT count(*) FROM xmlrox.xpath('shop', '//name')$$),
  ('absent uri', $$SELECT value FROM xmlrox.xpath('shop', '//name') WHERE uri = 'absent'$$),
  ('join', $$SELECT FROM xmlrox.xpath('shop', '//name') a JOIN xmlrox.xpath('shop', '//name') b USING (value)$$),
  ('rows', $$SELECT * FROM xmlrox.rows('shop', '//person', '{name}') AS t(name text)$$),
  ('value', $$SELECT xmlrox.value('shop', '//name')$$),
  ('exists', $$SELECT xmlrox.exists('shop', '//name')$$),
  ('node', $$SELECT xmlrox.value('shop:1:3:0:3'::xmlrox.node, '.')$$),
  ('nodes', format('SELECT value FROM xmlrox.nodes(%s)', 'shop.segments'::regclass::oid)),
  ('doc', $$SELECT value FROM xmlrox.xquery('doc("shop/items.xml")')$$),
  ('doc-available', $$SELECT value FROM xmlrox.xquery('doc-available("shop/items.xml")')$$),
  ('caught', $$SELECT value FROM xmlrox.xquery('<a/>'::xml, 'try { collection("shop") } catch * { 1 }')$$);
CREATE TEMP VIEW outcomes AS
  SELECT left(pg_temp.error_of(query), 8) AS outcome, string_agg(route, ', ') FROM routes GROUP BY 1;
GRANT SELECT ON outcomes TO PUBLIC;
SET plan_cache_mode = force_generic_plan;
PREPARE names AS SELECT value FROM xmlrox.xpath('shop', '//name');
CREATE FUNCTION pg_temp.first_name() RETURNS text LANGUAGE plpgsql AS $$BEGIN RETURN xmlrox.value('shop', '//name'); END$$;
SELECT pg_temp.plan_json('EXECUTE names') -> 'Plan Rows';

-- Without privileges every route is refused, and neither estimates nor notices say anything.
BEGIN;
SELECT pg_temp.first_name();
SET LOCAL ROLE regress_xmlrox_guest;
SELECT left(pg_temp.error_of('SELECT pg_temp.first_name()'), 5);
COMMIT;
SET ROLE regress_xmlrox_guest;
SELECT * FROM outcomes;
SELECT left(pg_temp.error_of('EXECUTE names'), 5), pg_temp.plan_json('EXECUTE names') -> 'Plan Rows';
SELECT count(DISTINCT pg_temp.plan_json(format($$SELECT FROM xmlrox.xpath('shop', '//%s') a
  JOIN xmlrox.xpath('shop', '//@by') b USING (value) WHERE a.uri = %L$$, name, uri)) - 'Calls' - 'Pushed Down' - 'Steps') AS plans
FROM (VALUES ('@id', 'people.xml'), ('@no', 'absent.xml')) AS t(name, uri);
SELECT left(pg_temp.error_of($$EXPLAIN ANALYZE SELECT FROM xmlrox.xpath('shop', '//name')$$), 5);
SELECT left(pg_temp.error_of($$SELECT xmlrox.value('shop', '/hidden')$$), 5);
SELECT left(pg_temp.error_of($$SELECT xmlrox.value('shop:99:3:0:3'::xmlrox.node, '.')$$), 5) AS absent_node;
RESET ROLE;

GRANT USAGE ON SCHEMA shop TO regress_xmlrox_guest;
GRANT SELECT ON shop.documents TO regress_xmlrox_guest;
SET ROLE regress_xmlrox_guest;
SELECT * FROM outcomes;
SELECT pg_temp.error_of('EXECUTE names'), pg_temp.plan_json('EXECUTE names') -> 'Plan Rows';
RESET ROLE;

-- A scan checks the functions that it stands in for.
BEGIN;
REVOKE EXECUTE ON FUNCTION xmlrox.is_parent, xmlrox.nodes(regclass) FROM PUBLIC;
SET ROLE regress_xmlrox_guest;
SELECT pg_temp.error_of(query) FROM routes WHERE route = 'nodes';
SELECT pg_temp.error_of($$SELECT FROM xmlrox.xpath('shop', '//*') a JOIN xmlrox.xpath('shop', '//name') b ON xmlrox.is_parent(a.node, b.node)$$);
ROLLBACK;

-- A cached plan notices REVOKE and row security.
REVOKE SELECT ON shop.documents FROM regress_xmlrox_guest;
SET ROLE regress_xmlrox_guest;
SELECT left(pg_temp.error_of('EXECUTE names'), 5), pg_temp.plan_json('EXECUTE names') -> 'Plan Rows';
RESET ROLE;
GRANT SELECT ON shop.documents TO regress_xmlrox_guest;
ALTER TABLE shop.uris ENABLE ROW LEVEL SECURITY;
SET ROLE regress_xmlrox_guest;
SELECT * FROM outcomes;
SELECT pg_temp.plan_json('EXECUTE names') -> 'Plan Rows';
RESET ROLE;

-- Look-alikes earlier in the search path are neither taken over nor called.
CREATE SCHEMA decoy;
CREATE FUNCTION decoy.is_parent(xmlrox.node, xmlrox.node) RETURNS boolean LANGUAGE plpgsql AS 'BEGIN RETURN true; END';
CREATE FUNCTION decoy.differs(text, text) RETURNS boolean LANGUAGE plpgsql AS 'BEGIN RETURN $1 <> $2; END';
CREATE OPERATOR decoy.= (FUNCTION = decoy.differs, LEFTARG = text, RIGHTARG = text);
CREATE TABLE decoy.segments ();
SET search_path = decoy, xmlrox, pg_catalog;
SELECT count(*) FROM xmlrox.xpath('shop', '//item') a JOIN xmlrox.xpath('shop', '//name') b ON is_parent(a.node, b.node);
SELECT count(*) FROM xmlrox.xpath('shop', '//name') WHERE value = 'Cy';
RESET search_path;
SELECT pg_temp.error_of($$SELECT * FROM xmlrox.nodes('decoy.segments')$$) <> 'no error';
SET client_min_messages = warning;
DROP SCHEMA decoy CASCADE;
SELECT xmlrox.drop_collection('shop');
DROP OWNED BY regress_xmlrox_guest;
DROP ROLE regress_xmlrox_guest;
