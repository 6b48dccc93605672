-- Library modules, and the functions that read resources. The language is tested by the W3C's suites.
\set SHOW_CONTEXT never
\pset format unaligned
\pset tuples_only on
\pset null (null)

SELECT xmlrox.create_collection('lib'), xmlrox.create_collection('shop');
INSERT INTO shop.documents SELECT n, format('<order id="o%s"><line price="%s"/></order>', n, n)::xml FROM generate_series(1, 5) n;
INSERT INTO lib.resources VALUES
('shop/orders.xqm', $$module namespace o = "urn:orders";
import module namespace t = "urn:tax" at "../tax.xqm";
declare variable $o:currency external := "EUR";
declare %private function o:net($order) { sum($order/line/@price) };
declare function o:gross($order) { o:net($order) * $t:rate };
declare function o:find($all, $id) { $all/order[@id = $id] };
declare function o:fail() {
  1 div 0 };
declare updating function o:close($order) { insert node <closed/> into $order };$$),
('tax.xqm', $$module namespace t = "urn:tax";
import module namespace o = "urn:orders" at "shop/orders.xqm";
declare variable $t:rate := json-doc("rates.json")?($o:currency);$$),
('rates.json', '{"EUR": 2, "NOK": 3}'),
('words.txt', E'one\r\ntwo\n'),
('broken.xqm', E'module namespace b = "urn:b";\n\ndeclare function b:f() { 1 + };');
\set import '''import module namespace o = "urn:orders" at "lib/shop/orders.xqm"; '''

SELECT value FROM xmlrox.xquery('shop', :import || 'o:gross(o:find(/, "o4"))');
SELECT value FROM xmlrox.xquery('shop', :import || 'o:gross(o:find(/, "o4"))', variables => '{"o:currency": "NOK"}');
SELECT * FROM xmlrox.rows('shop', '/order[@id = "o2"]', ARRAY[:import || 'o:gross(.)']) t(gross int);
SELECT xmlrox.value(node, :import || 'o:gross(.)') FROM xmlrox.xpath('shop', '/order[@id = "o3"]');
SELECT xmlrox.update('shop', :import || 'o:close(o:find(/, "o1"))'), xmlrox.modify(xml '<a/>', :import || 'o:close(/a)');
SELECT value FROM xmlrox.xquery($$let $m := load-xquery-module("urn:orders", map {"location-hints": "lib/shop/orders.xqm",
  "variables": map {QName("urn:orders", "currency"): "NOK"}}) return $m?functions(QName("urn:orders", "gross"))?1(<o><line price="7"/></o>)$$);
SELECT value FROM xmlrox.xquery($$unparsed-text-lines("lib/words.txt"), unparsed-text-available("/etc/hostname")$$);
SELECT value FROM xmlrox.xquery('lib', 'json-doc("rates.json")?NOK');

-- A library's function has the plan of one in the query.
EXPLAIN (COSTS OFF) SELECT value FROM xmlrox.xquery('shop', :import || 'o:find(/, "o4")');

-- Errors name the module and its line.
SELECT value FROM xmlrox.xquery(:import || 'o:fail()');
SELECT value FROM xmlrox.xquery(:import || 'try { o:fail() } catch * { $err:module, $err:line-number }');
SELECT value FROM xmlrox.xquery('import module "urn:b" at "lib/broken.xqm"; 1');
SELECT value FROM xmlrox.xquery(:import || 'o:net(1)');
SELECT value FROM xmlrox.xquery(:import || '$Q{urn:tax}rate');
SELECT value FROM xmlrox.xquery('import module "urn:b" at "http://example.org/b.xqm"; 1');
SELECT value FROM xmlrox.xquery('import module "urn:b" at "lib/tax.xqm"; 1');
SELECT value FROM xmlrox.xquery('import module "urn:b"; 1');
SELECT value FROM xmlrox.xquery('unparsed-text("file:///etc/hostname")');
SELECT xmlrox.value(xml '<a/>', :import || '1');

-- Prepared statements and functions see a change, and a loss of the privilege.
INSERT INTO lib.resources VALUES ('v.xqm', 'module namespace v = "urn:v"; declare function v:v($n) { $n/order/@id };');
SET plan_cache_mode = force_generic_plan;
PREPARE called AS SELECT uri, value FROM xmlrox.xquery('shop', 'import module namespace v = "urn:v" at "lib/v.xqm"; v:v(doc("2"))');
CREATE FUNCTION called() RETURNS text LANGUAGE plpgsql AS $$
BEGIN RETURN xmlrox.value('shop', 'import module namespace v = "urn:v" at "lib/v.xqm"; v:v(doc("2"))'); END $$;
SET client_min_messages = error;
BEGIN;
EXECUTE called;
SELECT called();
UPDATE lib.resources SET content = 'module namespace v = "urn:v"; declare function v:v($n) { "new" };' WHERE uri = 'v.xqm';
EXECUTE called;
SELECT called();
COMMIT;
CREATE ROLE regress_reader;
GRANT USAGE ON SCHEMA shop, lib TO regress_reader;
GRANT SELECT ON shop.documents TO regress_reader;
SET ROLE regress_reader;
EXECUTE called;
RESET ROLE;
DROP OWNED BY regress_reader;
DROP ROLE regress_reader;
DROP FUNCTION called;
SELECT xmlrox.drop_collection('lib'), xmlrox.drop_collection('shop');
