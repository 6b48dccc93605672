\i sql/include/shop.sql
-- Quantities and prices are unrelated, and each takes 100 values.
INSERT INTO shop.documents (uri, content)
SELECT 'sale' || i, xmlelement(name sale, xmlattributes('s' || i AS id),
  xmlforest(i % 100 AS quantity, i / 7 % 100 AS price, 'buyer ' || i % 2000 AS buyer, md5(i::text) AS note))
FROM generate_series(1, 14000) i;
SET max_parallel_workers_per_gather = 0;

CREATE FUNCTION pg_temp.steps(query text, options text DEFAULT 'ANALYZE') RETURNS SETOF jsonb LANGUAGE sql AS $$
  SELECT jsonb_path_query(pg_temp.plan_json(query, options), 'strict $.** ? (exists (@.Kind))') - 'Steps' $$;
CREATE FUNCTION pg_temp.explained(options text, query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
  line text;
BEGIN
  FOR line IN EXECUTE format('EXPLAIN (%s) %s', options, query) LOOP
    RETURN NEXT line;
  END LOOP;
END $$;
\set path 'SELECT value FROM xmlrox.xpath(''shop'', ''//sale[quantity < 50 and price = 3]/buyer'')'
\set join 'SELECT a.value FROM xmlrox.xpath(''shop'', ''//sale[price = 3]/buyer'') a JOIN xmlrox.xpath(''shop'', ''//sale[quantity < 50]/buyer'') b USING (value)'

-- Without ANALYZE: the graph, with a comparison on each vertex that has one.
SELECT step ->> 'Kind', step ->> 'Text' FROM pg_temp.steps(:'join', 'COSTS OFF') step;

-- With it: every join has its counts, in each format.
SELECT count(*) > 1, bool_and(step ?& '{Method,Input Rows,Rows,Probes,Skipped,Blocks,Time}'),
  bool_or(step ? 'Estimated Rows'), sum((step -> 'Blocks')::bigint) > 0
FROM pg_temp.steps(:'path') step WHERE step ->> 'Kind' = 'Join';
SELECT count(*) > 1, bool_and(line ~ '  \(Method: [a-z ]+, Input Rows: \d+, (Estimated Rows: \d+, )?Rows: \d+, Probes: \d+, Skipped: \d+, Blocks: \d+\)$')
FROM pg_temp.explained('ANALYZE, TIMING OFF', :'path') line WHERE line ~ '^ *Join: ';
SELECT xmlrox.exists(plan::xml, '//*:Step[*:Kind = "Join"]/*:Input-Rows')
FROM pg_temp.explained('ANALYZE, FORMAT XML', :'path') plan;
SELECT plan ~ 'Kind: "Join"' FROM pg_temp.explained('ANALYZE, FORMAT YAML', :'path') plan;

-- The order follows the data, unless it is to be as written.
CREATE TEMP VIEW first_steps AS
  SELECT quantity, price, (SELECT step ->> 'Text' FROM pg_temp.steps(format(
    $$SELECT value FROM xmlrox.xpath('shop', '//sale[quantity < %s and price < %s]/note')$$, quantity, price)) step
    WHERE step ->> 'Kind' = 'Join' LIMIT 1)
  FROM (VALUES (1, 90), (90, 1)) AS t(quantity, price);
SELECT * FROM first_steps;
SET xmlrox.optimizer = as_written;
SELECT count(DISTINCT first_step) FROM first_steps AS t(quantity, price, first_step);
RESET xmlrox.optimizer;

-- Sampling shows its chains, and its time beside that of execution.
SET xmlrox.debug_always_sample = on;
\set fork 'SELECT b.value FROM xmlrox.xpath(''shop'', ''//sale[price = 3]'') s, xmlrox.xpath(s.node, ''buyer'') b, xmlrox.xpath(s.node, ''note'') n'
SELECT bool_or(step ->> 'Verdict' = 'runs first'), bool_or(step ->> 'Verdict' = 'waits'),
  bool_and(step ? 'Estimated Rows') FILTER (WHERE step ->> 'Kind' = 'Chain'),
  bool_or((step -> 'Sampling Time')::numeric > 0 AND (step -> 'Execution Time')::numeric > 0)
FROM pg_temp.steps(:'fork') step;
SELECT ARRAY(SELECT pg_temp.steps(:'join', 'ANALYZE, TIMING OFF')) = ARRAY(SELECT pg_temp.steps(:'join', 'ANALYZE, TIMING OFF')) AS repeats;
RESET xmlrox.debug_always_sample;

-- LIMIT and EXISTS read little, and a count nothing.
CREATE FUNCTION pg_temp.rows_read(query text) RETURNS numeric LANGUAGE sql AS $$
  SELECT sum((step -> 'Rows')::bigint) FROM pg_temp.steps(query) step WHERE step ? 'Blocks' $$;
\set notes 'SELECT value FROM xmlrox.xpath(''shop'', ''//sale[price > 1]/note'')'
SELECT pg_temp.rows_read(:'notes' || ' LIMIT 1') * 5 < pg_temp.rows_read(:'notes'),
  pg_temp.rows_read('SELECT EXISTS (' || :'notes' || ')') * 5 < pg_temp.rows_read(:'notes');
SELECT pg_temp.steps($$SELECT count(*) FROM xmlrox.xpath('shop', '//sale/note')$$);

-- Filters and parameters reach the value index. The counts of all loops add up.
CREATE TEMP TABLE wanted AS SELECT 's' || i AS id FROM generate_series(1, 3) i;
ANALYZE wanted;
SELECT step ->> 'Method', step -> 'Rows' FROM unnest(ARRAY[
    $$SELECT uri FROM xmlrox.xpath('shop', '//sale/@id') WHERE value IN ('s5', 's6')$$,
    $$SELECT s.uri FROM wanted w JOIN xmlrox.xpath('shop', '//sale/@id') s ON s.value = w.id$$,
    $$SELECT uri FROM shop.nodes WHERE name = 'buyer' AND value = 'buyer 7'$$]) query,
  pg_temp.steps(query) step WHERE step ->> 'Kind' = 'Read';

-- A call's filter sees nodes, and the join's filter rows.
SELECT trim(line) FROM pg_temp.explained('ANALYZE, TIMING OFF, COSTS OFF', $$SELECT count(*)
  FROM xmlrox.xpath('shop', '//buyer') a JOIN xmlrox.xpath('shop', '//buyer') b USING (value)
  WHERE a.value LIKE '%1999' AND a.node < b.node$$) line WHERE line ~ 'Check|Filter';

-- Names show as the query wrote them, and a rule can be turned off.
\set spelled 'SELECT value FROM xmlrox.xquery(''shop'', ''for $s in //p:sale where $s/@id eq "s5" return $s'', ''{"p": "urn:p"}'')'
SELECT trim(line) FROM pg_temp.explained('COSTS OFF', :'spelled') line OFFSET 2;
SET xmlrox.debug_disabled_rules = 'where_to_predicate, general_comparison';
SELECT trim(line) FROM pg_temp.explained('COSTS OFF', :'spelled') line OFFSET 2;
SET xmlrox.debug_disabled_rules = 'no_such_rule';
RESET xmlrox.debug_disabled_rules;

-- A short path from a node is walked; the plain evaluator says that it is.
CREATE TEMP TABLE kept AS SELECT node FROM xmlrox.xpath('shop', '//person');
SELECT step ->> 'Kind' FROM pg_temp.steps($$SELECT value FROM kept, xmlrox.xpath(node, 'name')$$) step;
SET xmlrox.optimizer = off;
SELECT step ->> 'Kind' FROM pg_temp.steps(:'path') step;
SELECT xmlrox.drop_collection('shop');
