\i sql/include/shop.sql
-- Filters and count(*) are pushed down where that keeps the answer.
SELECT pg_temp.show($$SELECT value FROM xmlrox.xpath('shop', '//name') WHERE uri = 'items.xml'$$);
SELECT pg_temp.show($$SELECT uri FROM xmlrox.xpath('shop', '//name') WHERE 'Cy' = value AND uri LIKE 'p%'$$);
SELECT pg_temp.show($$SELECT value FROM xmlrox.xpath('shop', '//name') WHERE uri = 'absent.xml'$$);
SELECT pg_temp.show($$SELECT count(*) FROM xmlrox.xpath('shop', 'count(//name)') WHERE uri = 'items.xml'$$);
SELECT pg_temp.show($$SELECT value FROM xmlrox.xquery('shop', '(//name)[1]') WHERE uri = 'items.xml'$$);
SELECT pg_temp.show($$SELECT value FROM xmlrox.xquery('1 to 3') WHERE value = '2'$$);
SELECT pg_temp.show($$SELECT value FROM xmlrox.xpath('shop', '//name') WHERE value = uri$$);
SELECT pg_temp.show($$SELECT count(*), count(*) + 1 FROM xmlrox.xpath('shop', '//line') HAVING count(*) > 2$$);
SELECT pg_temp.show($$SELECT count(*) FROM xmlrox.xpath('shop', '//line') HAVING count(*) > 3$$);
SELECT pg_temp.show($$SELECT count(*) FROM xmlrox.xpath('shop', '//name') WHERE value > 'C'$$);
SELECT pg_temp.show($$SELECT count(*) FILTER (WHERE value = 'Cy'), count(*) FROM xmlrox.xpath('shop', '//name')$$);
SELECT pg_temp.show($$SELECT count(uri) FROM xmlrox.xpath('shop', '1')$$);
SELECT pg_temp.show($$SELECT count(*) FROM xmlrox.xpath('shop', '//name') WHERE now() < '2000-01-01'$$) OFFSET 5;
SELECT count(*) FROM xmlrox.xpath('shop', '//name') GROUP BY uri ORDER BY uri;
SELECT count(*), sum(count(*)) OVER (), generate_series(1, 2) FROM xmlrox.xpath('shop', '//name');

-- Lists of values and of uris. Rows stay in document order, and come once each.
SELECT pg_temp.show($$SELECT uri FROM xmlrox.xpath('shop', '//name') WHERE value IN ('Pen', 'Cy', NULL, 'Cy')$$);
SELECT pg_temp.show($$SELECT count(*) FROM xmlrox.xpath('shop', '//name') WHERE uri IN ('items.xml', 'absent.xml', 'people.xml')$$);
SELECT value FROM xmlrox.xpath('shop', '//name') WHERE uri = ANY ('{{items.xml,people.xml},{items.xml,orders.xml}}'::varchar[]);
SELECT count(*) FROM xmlrox.xpath('shop', '1') WHERE uri IN ('items.xml', 'people.xml');
SELECT id FROM unnest('{"{}","{NULL}",NULL,"{p3,p1}"}'::text[]) ids,
  LATERAL (SELECT value AS id FROM xmlrox.xpath('shop', '//@id') WHERE value = ANY (ids::text[]) OFFSET 0) found;
SELECT pg_temp.show($$SELECT value FROM xmlrox.xpath('shop', '//name') WHERE value = ALL ('{Cy,Pen}')$$);
SELECT pg_temp.show($$SELECT uri FROM shop.nodes WHERE uri IN ('items.xml', 'orders.xml') AND level = 1$$);
SELECT pg_temp.show($$SELECT uri, name FROM shop.nodes
  WHERE uri IN ('items.xml', 'orders.xml') AND value IN ('i1', 'Ann') AND name IN ('id', 'item', 'name')$$);

-- The nodes view.
SELECT pg_temp.show($$SELECT pre, post, level, kind, namespace, name, value FROM shop.nodes WHERE uri = 'items.xml'$$);
SELECT pg_temp.show($$SELECT uri, kind FROM shop.nodes WHERE name = 'name' AND value = 'Cy'$$);
SELECT pg_temp.show($$SELECT kind FROM shop.nodes WHERE name = 'sort'$$);
SELECT pg_temp.show($$SELECT count(*) FROM shop.nodes WHERE name = ''$$);
SELECT pg_temp.show($$SELECT name FROM shop.nodes WHERE node = 'shop:1:3:0:3'$$);
SELECT count(*) FROM shop.nodes WHERE node = 'shop:1:3:0:3' AND uri = 'items.xml';
SELECT count(*) FROM shop.nodes WHERE node = 'shop:1:3:1:3';

-- A column that is not used is not computed, and one that is only returned waits for the filter.
SELECT xml FROM xmlrox.xquery('[1, 2]');
SELECT pg_temp.show($$SELECT id FROM xmlrox.rows('shop', '//person', '{@id,name}') AS t(id text, bad integer)$$);
SELECT * FROM xmlrox.rows('<r><e ok="y">1</e><e>x</e></r>'::xml, '//e', '{.,@ok}') AS t(n integer, ok text) WHERE ok = 'y';

-- Order is known, and LIMIT stops the query.
SELECT pg_temp.plan($$SELECT value FROM xmlrox.xpath('shop', '//name') ORDER BY node LIMIT 2$$);
SELECT value FROM xmlrox.xpath('shop', '//name') ORDER BY node LIMIT 2;
SELECT pg_temp.show($$SELECT n, value FROM xmlrox.xpath('shop', '//name') WITH ORDINALITY AS t(uri, node, value, xml, n) WHERE value = 'Cy' ORDER BY n$$);
SELECT value FROM xmlrox.xquery('1 to 1000000000000') LIMIT 2;

-- Parameters, LATERAL arguments and rescans.
SET plan_cache_mode = force_generic_plan;
PREPARE lookup(text, text, text) AS SELECT uri FROM xmlrox.xpath($1, $2) WHERE value = $3;
SELECT pg_temp.plan($$EXECUTE lookup('shop', '//name', 'Cy')$$);
EXECUTE lookup('shop', '//name', 'Cy');
EXECUTE lookup('shop', '//@by', 'p1');
EXECUTE lookup('shop', '//name', NULL);
EXECUTE lookup('shop', NULL, 'Cy');
RESET plan_cache_mode;
SELECT pg_temp.show($$SELECT name, (SELECT count(*) FROM xmlrox.xpath('shop', '//' || name)) FROM unnest('{line,tag,NULL}'::text[]) name$$);
SELECT pg_temp.show($$SELECT id, value FROM unnest('{p1,p3,p2}'::text[]) id
  LEFT JOIN xmlrox.xpath('shop', '//person[@id = $id]/tag', variables => jsonb_build_object('id', id)) ON true$$);
SELECT pg_temp.show($$SELECT * FROM (SELECT value FROM xmlrox.xpath('shop', '//name')
  UNION ALL SELECT value FROM xmlrox.xpath('shop', '//tag')) u WHERE value = 'b'$$);
WITH RECURSIVE up(node, depth) AS (
  SELECT node, 0 FROM xmlrox.xpath('shop', '//line[@price = 9]')
  UNION ALL SELECT p.node, depth + 1 FROM up, xmlrox.xpath(up.node, '..') p)
SELECT depth, xmlrox.value(node, 'name()') FROM up;

-- A cursor keeps its snapshot, and can scroll.
BEGIN;
DECLARE names SCROLL CURSOR WITH HOLD FOR SELECT value FROM xmlrox.xpath('shop', '//name');
FETCH 2 FROM names;
SAVEPOINT before_delete;
DELETE FROM shop.documents WHERE uri = 'items.xml';
FETCH 2 FROM names;
ROLLBACK TO before_delete;
FETCH BACKWARD 1 FROM names;
COMMIT;
FETCH ALL FROM names;
CLOSE names;

-- The function stays for whole rows, row marks, several functions and volatile arguments.
CREATE TABLE ages (id text PRIMARY KEY, age integer);
INSERT INTO ages SELECT value FROM xmlrox.xpath('shop', '//person/@id');
SELECT pg_temp.show($$SELECT t FROM xmlrox.xpath('shop', '//age') t$$);
SELECT pg_temp.show($$SELECT value FROM xmlrox.xpath('shop', '//age' || left('', random()::integer))$$);
SELECT pg_temp.show($$SELECT value, n FROM ROWS FROM (xmlrox.xpath('shop', '//age'), generate_series(1, 3)) t(uri, node, value, xml, n)$$);
UPDATE ages SET age = t.age FROM xmlrox.rows('shop', '//person', '{@id,age}') AS t(id text, age integer) WHERE t.id = ages.id;
SELECT * FROM ages ORDER BY id;
DROP TABLE ages;

-- Estimates come from the path summary.
SELECT path, pg_temp.plan_json(format('SELECT * FROM xmlrox.xpath(''shop'', %L)', path)) -> 'Plan Rows'
FROM unnest(ARRAY['//name', '/orders/order/@id']) path;
SELECT (pg_temp.plan_json('SELECT * FROM shop.nodes') -> 'Plan Rows')::bigint = (SELECT count(*) FROM shop.nodes);

-- EXPLAIN in JSON has the engine's steps, with times only under TIMING.
SELECT plan -> 'Custom Plan Provider', plan -> 'Calls', plan -> 'Pushed Down', plan -> 'Steps' -> 0 ? 'Kind'
FROM pg_temp.plan_json($$SELECT count(*) FROM xmlrox.xpath('shop', '//person[age]/name') WHERE uri = 'people.xml'$$, 'VERBOSE') plan;
SELECT timing, jsonb_path_exists(pg_temp.plan_json($$SELECT value FROM xmlrox.xpath('shop', '//person[age]/name')$$,
  'ANALYZE, TIMING ' || timing) -> 'Steps', 'strict $.** ? (@.type() == "number" && @.floor() != @)')
FROM unnest('{on,off}'::text[]) timing;

-- A parallel worker can run the scan.
SELECT set_config(name, 'on', false) FROM pg_settings WHERE name IN ('force_parallel_mode', 'debug_parallel_query');
EXPLAIN (COSTS OFF) SELECT count(*) FROM shop.nodes;
SELECT value, xmlrox.value(node, '../@id') FROM xmlrox.xpath('shop', '//name') WHERE value = 'Cy';
SELECT set_config(name, 'off', false) FROM pg_settings WHERE name IN ('force_parallel_mode', 'debug_parallel_query');
SELECT xmlrox.drop_collection('shop');
