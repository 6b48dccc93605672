-- The path_ops index: which calls use it, and that they give the rows they give without it.
SET max_parallel_workers_per_gather = 0;
SET jit = off;

CREATE FUNCTION make_order(id integer) RETURNS xml LANGUAGE sql IMMUTABLE
RETURN xmlparse(DOCUMENT format(
  '<order id="o%s" xmlns:v="urn:v"><status>%s</status><total>%s.5</total>'
  '<line><sku>s%s</sku><price>%s</price></line><line><sku>s0</sku><price>%s</price></line>%s</order>',
  id, CASE WHEN id % 7 = 0 THEN 'open' ELSE 'shipped' END, id, id % 1000 + 1, id % 500, id % 500 + 500,
  CASE WHEN id % 1000 = 1 THEN '<v:gift/>' END));
CREATE TABLE orders (id integer PRIMARY KEY, body xml) WITH (autovacuum_enabled = off);
INSERT INTO orders SELECT id, make_order(id) FROM generate_series(1, 3000) id;
INSERT INTO orders VALUES (0, NULL);
CREATE INDEX orders_paths ON orders USING gin (body xmlrox.path_ops);
ANALYZE orders;
SELECT amvalidate(oid) FROM pg_opclass WHERE opcname = 'path_ops';

CREATE FUNCTION plan_of(query text, is_run boolean DEFAULT true, OUT plan jsonb) LANGUAGE plpgsql
AS $$ BEGIN EXECUTE format('EXPLAIN (ANALYZE %s, FORMAT JSON) %s', is_run::text, query) INTO plan; END $$;

-- What a query returns, the indexes that it reads and the rows that they offer.
CREATE FUNCTION try(query text, OUT answer text, OUT indexes text, OUT offered numeric)
LANGUAGE plpgsql AS $$
DECLARE
  plain text;
  collect text := format('SELECT string_agg(t::text, %L ORDER BY t::text) FROM (%s) t', ' ', query);
BEGIN
  SELECT string_agg(DISTINCT scan ->> 'Index Name', ' '), round(sum((scan -> 'Actual Rows')::numeric))
  INTO indexes, offered
  FROM jsonb_path_query(plan_of(query), 'strict $.** ? (exists (@."Index Name"))') scan;
  EXECUTE collect INTO answer;
  SET LOCAL enable_bitmapscan = off;
  EXECUTE collect INTO plain;
  SET LOCAL enable_bitmapscan = on;
  ASSERT answer IS NOT DISTINCT FROM plain, format('without the index: %s', plain);
END $$;
CREATE FUNCTION try_where(condition text, source text DEFAULT 'orders',
                          OUT rows text, OUT indexes text, OUT offered numeric)
LANGUAGE sql RETURN try(format('SELECT count(*) FROM %s WHERE %s', source, condition));

EXPLAIN (COSTS OFF) SELECT id FROM orders WHERE xmlrox.exists(body, '//line[price < 1]');
SELECT path, t.* FROM unnest(ARRAY[
  '/order[@id = "o77"]', '//line[price < 1]', '//line[price > 498 and price < 501]',
  '//total > 10 and //total < 13', '//v:gift', '//*:gift', '//*[. = "s7"]', '//sku[text() = "s7"]',
  '/order[status = "open" and (total < 20 or line[sku = "s8"]/price = 7)]',
  '/order[total < 9 and not(status = "open")]', '//line[sku = "s0" and price = 3]',
  '/order/line', '/order[status = "shipped"]', 'not(//status)']) path,
try_where(format('xmlrox.exists(body, %L, %L)', path, '{"v": "urn:v"}')) t;

-- A range that outgrows work_mem is kept as whole pages.
CREATE TABLE wide WITH (fillfactor = 10) AS SELECT body FROM orders, generate_series(1, 3);
CREATE INDEX ON wide USING gin (body xmlrox.path_ops);
ANALYZE wide;
SET work_mem = 64;
SET enable_seqscan = off;
SELECT count(*) FROM wide WHERE xmlrox.exists(body, '/order[total > 3 and status = "open"]');
SELECT count(*) FROM wide, xmlrox.xpath(body, '/order[total > 1700]');
SELECT plan @? '$.** ? (@."Lossy Heap Blocks" > 0)' AS is_lossy
FROM plan_of($$SELECT FROM wide, xmlrox.xpath(body, '/order[total > 1700]')$$) plan;
RESET enable_seqscan;
RESET work_mem;
DROP TABLE wide;

-- Variables, as constants, parameters and columns of another table.
SELECT * FROM try_where($$xmlrox.exists(body, '/order[@id = $id]', '{}', '{"id": ["o5", "o6"]}')$$);
SELECT * FROM try($$
  SELECT n, id FROM generate_series(4, 5) n
  JOIN orders ON xmlrox.exists(body, '/order[total = $t]', '{}', jsonb_build_object('t', n + 0.5))$$);
SET plan_cache_mode = force_generic_plan;
PREPARE find(text) AS SELECT count(*) FROM orders WHERE xmlrox.exists(body, $1);
EXPLAIN (COSTS OFF) EXECUTE find('//total = 7.5');
EXECUTE find('//total = 7.5');
EXECUTE find('not(//*:gift)');
EXECUTE find(NULL);
EXECUTE find('//total[');
RESET plan_cache_mode;
SELECT count(*) FROM orders WHERE xmlrox.exists(body, '//nothing[. = $unbound]');

-- PostgreSQL's own functions, in the first query of a connection.
\c
EXPLAIN (COSTS OFF) SELECT id FROM orders WHERE xpath_exists('/order[@id = "o77"]', body);
SET max_parallel_workers_per_gather = 0;
SET jit = off;
SELECT condition, t.* FROM unnest(ARRAY[
  $$XMLEXISTS('//line[price < 1]' PASSING BY REF body)$$,
  $$xpath_exists('//g:gift', body, '{{g, urn:other}, {g, urn:v}}')$$,
  $$xpath_exists('//total[. < 3]', body) OR id = 9$$,
  $$xpath_exists('//total[. < 3]', body) OR xmlrox.exists(body, '//total = 9.5')$$,
  $$xpath_exists('//status[. = "shipped"]', body) AND id = 9$$,
  $$xpath_exists('//total = -1', body)$$,
  $$xpath_exists('//total[. < 1e1]', body)$$,
  $$NOT xpath_exists('//total[. < 3]', body)$$]) condition,
try_where(condition) t;
SELECT * FROM try($$
  SELECT id FROM (VALUES ('//total[. = 4.5]'), ('//total[. = 5.5]')) rules (path)
  JOIN orders ON xpath_exists(path, body)$$);
SELECT count(*) FROM orders WHERE xpath_exists('//nothing', body, '{g, urn:v}');

-- The clauses of a filter keep their order, so one can still guard another.
SET enable_bitmapscan = off;
SELECT id FROM orders
WHERE xpath_exists('//total[. = 2.5]', body) AND 1 / (id - 1) = 1;
RESET enable_bitmapscan;

-- Lateral calls.
EXPLAIN (COSTS OFF)
SELECT id, sku FROM orders, XMLTABLE('//line[price = 3]' PASSING body COLUMNS sku text);
SELECT source, t.* FROM unnest(ARRAY[
  $$, XMLTABLE('//line[price = 3]' PASSING body COLUMNS sku text)$$,
  $$, XMLTABLE(XMLNAMESPACES('urn:v' AS g), '//g:gift' PASSING body COLUMNS n FOR ORDINALITY)$$,
  $$, xmlrox.xpath(body, '//line[price = $p]/sku', variables => '{"p": 3}')$$,
  $$, xmlrox.rows(body, '//line[price = 3]', '{sku}') AS t(sku text)$$,
  $$, xmlrox.xpath(body, '//price = 3')$$,
  $$, xmlrox.xpath(body, '//line')$$,
  $$, ROWS FROM (xmlrox.xpath(body, '//line[price = 3]'), generate_series(1, 1))$$,
  $$LEFT JOIN xmlrox.xpath(body, '//line[price = 3]') ON true$$,
  $$LEFT JOIN XMLTABLE('//line[price = 3]' PASSING body COLUMNS sku text) ON true$$,
  $$, (xmlrox.xpath(body, '//line[price = 3]') x RIGHT JOIN (VALUES (1), (2)) v ON true)$$,
  $$WHERE NOT EXISTS (SELECT FROM xmlrox.xpath(body, '//line[price = 3]'))$$]) source,
try(format('SELECT count(*) FROM orders %s', source)) t;

-- Estimates follow the data.
CREATE FUNCTION estimate(query text) RETURNS numeric LANGUAGE sql
RETURN (plan_of(query, false) #> '{0, Plan, Plan Rows}')::numeric;
SELECT path, actual,
       estimate(format('SELECT FROM orders WHERE xmlrox.exists(body, %L)', path))
         BETWEEN actual * 0.6 AND actual * 1.4 AS own,
       estimate(format('SELECT FROM orders WHERE xpath_exists(%L, body)', path))
         BETWEEN actual * 0.6 AND actual * 1.4 AS core
FROM unnest(ARRAY['/order[@id = "o77"]', '//line[price = 3]', '//status[. = "open"]',
                  '//total[. > 1500]', '/order[total > 1500][@id]', '//line']) path,
LATERAL (SELECT count(*) FROM orders WHERE xpath_exists(path, body)) exact (actual);

-- Values that are awkward to index, in the pending list and then in the tree.
CREATE TABLE awkward (id serial, body xml);
CREATE INDEX ON awkward USING gin (body xmlrox.path_ops);
INSERT INTO awkward (body) VALUES
  ('<a>u<b>v</b>w</a>'), ('<a>u<![CDATA[vw]]></a>'), ('<a>u<!-- -->vw</a>'),
  (XMLPARSE(DOCUMENT '<!DOCTYPE a [<!ENTITY e "vw"><!ATTLIST a x CDATA "1">]><a>u&e;</a>')),
  ('<a>uv</a>'), ('<a>1e3</a>'), ('<a>1<b>0</b>00</a>'), (NULL),
  (xmlelement(NAME a, repeat('long ', 50000)));
SET enable_seqscan = off;
CREATE VIEW awkward_results AS
SELECT path, (try(format('SELECT id FROM awkward WHERE xmlrox.exists(body, %L)', path))).answer,
       (try(format('SELECT id FROM awkward WHERE xpath_exists(%L, body)', path))).answer AS core
FROM unnest(ARRAY['/a[. = "uvw"]', '/a[text() = "u"]', '/a[text() = "uvw"]', '/a[@x = 1]',
                  '/a[. = 1000]']) path;
TABLE awkward_results;
SELECT gin_clean_pending_list('awkward_body_idx') > 0;
TABLE awkward_results;
SELECT id FROM awkward
WHERE xmlrox.exists(body, '/a = $v', '{}', jsonb_build_object('v', repeat('long ', 50000)));
INSERT INTO awkward (body) VALUES ('uvw'), ('<b/>u<a>uvw</a>'), ('');
SELECT * FROM try($$SELECT id FROM awkward WHERE xmlrox.exists(body, '/a[. = "uvw"]')$$);
SELECT * FROM try($$SELECT id FROM awkward WHERE xmlrox.exists(body, '//text()[. = "uvw"]')$$);

-- A value that xmlrox cannot read can be stored, and every search offers it.
INSERT INTO awkward (body)
VALUES (XMLPARSE(DOCUMENT '<!DOCTYPE a [<!ENTITY e SYSTEM "none.txt">]><a>far&e;</a>'));
SELECT id FROM awkward WHERE xpath_exists('/a[. = "far"]', body);
SELECT id FROM awkward WHERE xmlrox.exists(body, '/a[. = "far"]');
RESET enable_seqscan;

-- Patterns.
DROP INDEX orders_paths;
CREATE INDEX CONCURRENTLY prices ON orders
USING gin (body xmlrox.path_ops (patterns = '//price | /order/status'));
CREATE INDEX ids ON orders USING gin (body xmlrox.path_ops (patterns = '/order/@id'));
SELECT path, t.* FROM unnest(ARRAY[
  '/order/line[price = 3]', '/order[status = "lost"]', '//order[status = "lost"]',
  '//line[price = 3 and sku = "s4"]', '//line[price = 3 or sku = "s4"]',
  '/order[@id = "o7" and status = "open"]']) path,
try_where(format('xmlrox.exists(body, %L)', path)) t;
SELECT pg_get_indexdef('prices'::regclass);
CREATE INDEX ON orders USING gin (body xmlrox.path_ops (patterns = '//line[price]'));
CREATE INDEX ON orders USING gin (body xmlrox.path_ops (patterns = '//line/'));
DROP INDEX prices, ids;

-- Partial indexes, expressions and several columns.
CREATE INDEX early ON orders USING gin (body xmlrox.path_ops) WHERE id < 2000;
SELECT * FROM try_where($$xpath_exists('//line[price = 3]', body) AND id < 1900$$);
SELECT * FROM try_where($$xpath_exists('//line[price = 3]', body)$$);
EXPLAIN (COSTS OFF) SELECT id FROM orders, XMLTABLE('//line[price = 3]' PASSING body COLUMNS sku text);
DROP INDEX early;
CREATE TABLE texts AS SELECT id, body::text, ARRAY[id % 2] AS tags FROM orders;
CREATE INDEX ON texts USING gin (tags, (XMLPARSE(DOCUMENT body)) xmlrox.path_ops);
ANALYZE texts;
SELECT * FROM try_where($$xpath_exists('//line[price = 3]', XMLPARSE(DOCUMENT body))$$, 'texts');

-- Partitions, one with its columns in another order, in the first query of a connection.
CREATE TABLE parts (id integer, body xml) PARTITION BY RANGE (id);
CREATE TABLE low PARTITION OF parts FOR VALUES FROM (0) TO (1500);
CREATE TABLE high (body xml, id integer);
ALTER TABLE parts ATTACH PARTITION high DEFAULT;
INSERT INTO parts TABLE orders;
CREATE INDEX ON parts USING gin (body xmlrox.path_ops);
ANALYZE parts;
\c
EXPLAIN (COSTS OFF)
SELECT id, sku FROM parts, XMLTABLE('//line[price = 3]' PASSING body COLUMNS sku text);
SET max_parallel_workers_per_gather = 0;
SET jit = off;
SELECT * FROM try_where($$xpath_exists('//line[price = 3]', body)$$, 'parts');
SELECT * FROM try_where('true', $$parts, xmlrox.xpath(body, '//line[price = 3]')$$);

-- Changes reach the index.
UPDATE parts SET body = make_order(3) WHERE xpath_exists('//total[. = 2000.5]', body);
DELETE FROM parts WHERE xmlrox.exists(body, '//total = 503.5');
SELECT answer, indexes
FROM try($$SELECT id FROM parts WHERE xmlrox.exists(body, '//line[price = 3]')$$);

-- Row security: the index serves, but no call sees a hidden row, and no estimate counts one.
CREATE INDEX orders_paths ON orders USING gin (body xmlrox.path_ops);
INSERT INTO orders VALUES (3001, '<secret:a/>');
CREATE ROLE regress_path_reader;
GRANT SELECT ON orders, parts TO regress_path_reader;
ALTER TABLE orders ENABLE ROW LEVEL SECURITY;
ALTER TABLE parts ENABLE ROW LEVEL SECURITY;
CREATE POLICY early ON orders USING (id + 0 < 1000);
CREATE POLICY early ON parts USING (id + 0 < 1000);
SET ROLE regress_path_reader;
SELECT * FROM try_where($$xmlrox.exists(body, '//line[price = 3]')$$);
SELECT * FROM try_where($$xpath_exists('//line[price = 3]', body)$$);
SELECT * FROM try_where('true', $$parts, xmlrox.xpath(body, '//line[price = 3]')$$);
SELECT source, count(DISTINCT estimate(format('SELECT FROM %s WHERE xpath_exists(%L, body)',
                                              source, path))) AS estimates
FROM unnest('{orders, parts}'::text[]) source,
     unnest(ARRAY['//total[. > 1000]', '//total[. > 9000]']) path
GROUP BY source ORDER BY source;
RESET ROLE;

DROP VIEW awkward_results;
DROP TABLE orders, awkward, texts, parts;
DROP FUNCTION make_order, try_where, try, estimate, plan_of;
DROP ROLE regress_path_reader;
