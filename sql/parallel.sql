-- Parallel scans: their plans, and their rows and order under each strategy and size of team.
\pset format unaligned
\pset tuples_only on
SET jit = off;
SET xmlrox.parallel_cores = 4;
SELECT xmlrox.create_collection('big'), xmlrox.create_collection('lots');
SELECT xmlrox.load('big', 'big.xml', xmlelement(name site, xmlagg(
  xmlelement(name person, xmlattributes(i AS id),
    xmlforest('n' || i % 50 AS name, nullif(i % 7, 0) AS age, nullif(i % 11, 3) AS city),
    (SELECT xmlagg(xmlelement(name bid, j * i % 13)) FROM generate_series(1, i % 4) j)) ORDER BY i)))
FROM generate_series(1, 1500) i;
INSERT INTO lots.documents (uri, content)
SELECT 'd' || i, xmlelement(name lot, xmlforest(i % 50 AS price, nullif(i % 3, 0) AS bid)) FROM generate_series(1, 400) i;
SELECT xmlrox.load('lots', 'late', '<lot><price>7</price><bid>9</bid></lot>');
DELETE FROM lots.documents WHERE uri LIKE 'd_7';

CREATE FUNCTION pg_temp.plan(query text, options text DEFAULT 'COSTS OFF') RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
  line text;
BEGIN
  FOR line IN EXECUTE format('EXPLAIN (%s) %s', options, query) LOOP
    IF line ~ '^\S|^ *(->|Workers Planned|Partitioning|Output)' THEN
      RETURN NEXT line;
    END IF;
  END LOOP;
END $$;

-- Short queries stay serial, until workers cost nothing.
SELECT pg_temp.plan($$SELECT value FROM xmlrox.xpath('big', '//person[contains(., "7") and city]/name')$$);
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SELECT pg_temp.plan($$SELECT xml FROM xmlrox.xpath('big', '//person[contains(., "7") and city]')$$) LIMIT 1;
SET max_parallel_workers_per_gather = 0;
SELECT pg_temp.plan($$SELECT xml FROM xmlrox.xpath('big', '//person[contains(., "7") and city]')$$);
RESET max_parallel_workers_per_gather;
SET xmlrox.parallel_cores = 1;
SELECT pg_temp.plan($$SELECT xml FROM xmlrox.xpath('big', '//person[contains(., "7") and city]')$$);
SET xmlrox.parallel_cores = 4;
SELECT pg_temp.plan($$SELECT xml FROM xmlrox.xpath('big', '//person[contains(., "7") and city]') LIMIT 1$$);
SELECT pg_temp.plan($$SELECT count(*) FROM xmlrox.xpath('big', '//*')$$);

SET xmlrox.parallel_strategy = data;
SELECT pg_temp.plan($$SELECT value FROM xmlrox.xpath('big', '//person[age and city]/name') ORDER BY node$$);
SELECT pg_temp.plan($$SELECT count(*) FROM xmlrox.xpath('big', '//person[age > 2]')$$);
SELECT pg_temp.plan($$SELECT value FROM xmlrox.xpath('lots', 'count(//bid)')$$);
SELECT pg_temp.plan($$SELECT xml FROM xmlrox.xquery('big', 'for $p in //person return <p>{$p/@id}</p>')$$);
SELECT pg_temp.plan($$SELECT xml FROM xmlrox.xquery('big', '<all n="1">{for $p in //person return <p>{$p/@id}</p>}</all>')$$);
SELECT pg_temp.plan($$SELECT a.node FROM xmlrox.xpath('big', '//bid') a JOIN xmlrox.xpath('lots', '//price') b USING (value)$$);

-- The workers compute the select list, but nothing volatile, and nothing when a condition leaves no row.
SELECT line FROM pg_temp.plan($$SELECT md5(value), random() FROM xmlrox.xpath('big', '//name')$$, 'VERBOSE, COSTS OFF') line;
SELECT 1 / (value::integer - 1) FROM xmlrox.xpath('big', '//person/@id') WHERE (SELECT false);

-- An aggregate is partial only when no order of the rows could change it.
SELECT pg_temp.plan($$SELECT sum(value::integer) FROM xmlrox.xpath('big', '//bid')$$);
SELECT pg_temp.plan($$SELECT sum(value::float8) FROM xmlrox.xpath('big', '//bid')$$);

-- These cannot be divided.
CREATE DOMAIN checked AS integer CHECK (VALUE > 0);
SELECT pg_temp.plan($$SELECT * FROM xmlrox.rows('big', '//person', '{@id}') AS t(id checked)$$);
DROP DOMAIN checked;
SELECT pg_temp.plan($$SELECT * FROM xmlrox.xpath('big', '//name') WITH ORDINALITY$$);
SELECT pg_temp.plan($$SELECT * FROM xmlrox.xquery('big', 'for $p in //person return trace($p)')$$);

SET xmlrox.parallel_strategy = query;
SELECT pg_temp.plan($$SELECT value FROM xmlrox.xpath('big', '//age | //person/city')$$);
SET xmlrox.parallel_strategy = hybrid;
SELECT pg_temp.plan($$SELECT value FROM xmlrox.xpath('big', '//person[age or city]/name')$$, 'COSTS OFF');
RESET xmlrox.parallel_strategy;

-- The rows in the order that they come, from a query that the server may run in parallel.
CREATE FUNCTION pg_temp.outcome(query text, settings text[], OUT digest text, OUT is_parallel boolean)
LANGUAGE plpgsql AS $$
BEGIN
  PERFORM set_config(split_part(s, '=', 1), split_part(s, '=', 2), true) FROM unnest(settings) s;
  is_parallel := EXISTS (SELECT FROM pg_temp.plan(query) line WHERE line ~ 'Parallel Custom Scan');
  EXECUTE format('SELECT md5(array_agg(q::text)::text) FROM (%s OFFSET 0) q', query) INTO STRICT digest;
END $$ SET xmlrox.parallel_strategy = none SET max_parallel_workers_per_gather = 2 SET max_parallel_workers = 8
  SET parallel_leader_participation = on SET work_mem = '4MB';

CREATE TEMP TABLE queries AS SELECT query, (pg_temp.outcome(query, '{xmlrox.parallel_strategy=none}')).digest FROM (VALUES
  ($$SELECT * FROM xmlrox.xpath('big', '//person[age and city]/bid[last()]')$$),
  ($$SELECT uri, xmlrox.value(node, '..') || value FROM xmlrox.xpath('lots', '//price[. > 40] | //bid/..') WHERE value <> '42'$$),
  ($$SELECT count(*) FROM xmlrox.xpath('big', '//person[age = 3 or bid > 11]') HAVING 1 / count(*) = 0$$),
  ($$SELECT value, count(*) FROM xmlrox.xpath('big', '//person[age or city]/name') GROUP BY 1 ORDER BY 1$$),
  ($$SELECT * FROM xmlrox.rows('big', '//person[bid and age]', '{@id,bid}') AS t(id integer, bids numeric[])$$),
  ($$SELECT value FROM xmlrox.xpath('lots', 'sum(//price)')$$),
  ($$SELECT value FROM xmlrox.xquery('big', 'avg(//person[age and city]/bid)')$$),
  ($$SELECT xml FROM xmlrox.xquery('big', 'for $p at $i in //person where $p/age = 1 return <p n="{$i}">{$p/bid}</p>')$$),
  ($$SELECT xml FROM xmlrox.xquery('big', 'let $n := 2 return <all n="{$n}">x<in>{1, for $p in //person return <p xmlns="urn:p">{$p/*:bid}</p>, 2}</in></all>')$$),
  ($$SELECT xml FROM xmlrox.xquery('big', '<all xmlns:a="urn:a">{for $p in //person return <a:p>{$p/bid}</a:p>}</all>')$$),
  ($$SELECT value FROM xmlrox.xquery('big', '<all>{for $p in //person return <p>{$p/bid}</p>}</all>')$$),
  ($$SELECT count(*) FROM xmlrox.xpath('big', '//bid') a JOIN xmlrox.xpath('lots', '//price') b USING (value)$$),
  ($$SELECT p.node, b.value FROM xmlrox.xpath('big', '//person[age = 2]') p, xmlrox.xpath(p.node, 'bid') b ORDER BY b.node$$)
) v(query);

-- No worker to be had, one, three, and two under a leader that only gathers.
SELECT strategy, team, count(*) FILTER (WHERE is_parallel) AS parallel,
  string_agg(query, E'\n') FILTER (WHERE found.digest IS DISTINCT FROM queries.digest) AS wrong
FROM queries, unnest('{data,query,hybrid}'::text[]) strategy,
  unnest('{max_parallel_workers=0, max_parallel_workers_per_gather=1, max_parallel_workers_per_gather=3,
           parallel_leader_participation=off}'::text[]) team,
  pg_temp.outcome(query, ARRAY['xmlrox.parallel_strategy=' || strategy, team]) found
GROUP BY 1, 2 ORDER BY 1, 2;

-- Rows past the memory budget wait in files.
SELECT (pg_temp.outcome(query, '{xmlrox.parallel_strategy=none}')).digest = found.digest, is_parallel
FROM (VALUES ($$SELECT value FROM xmlrox.xquery('big', 'for $p in //person return string-join((1 to 300) ! $p/@id)')$$)) v(query),
  pg_temp.outcome(query, '{xmlrox.parallel_strategy=data, work_mem=64kB, parallel_leader_participation=off}') found;

SET xmlrox.parallel_strategy = data;

-- A reader that stops early, one that starts again, a cursor, and a null argument.
SELECT value FROM xmlrox.xpath('big', '//person[age > 5]/@id') LIMIT 3;
SET enable_material = off;
SELECT pg_temp.plan($$SELECT i, n FROM generate_series(1, 3) i LEFT JOIN
  (SELECT string_agg(value, '') n FROM (SELECT value FROM xmlrox.xpath('big', '//person[age > 5]/@id') LIMIT 4) s) t ON true$$);
SELECT i, n FROM generate_series(1, 3) i LEFT JOIN
  (SELECT string_agg(value, '') n FROM (SELECT value FROM xmlrox.xpath('big', '//person[age > 5]/@id') LIMIT 4) s) t ON true;
RESET enable_material;
BEGIN;
DECLARE people CURSOR FOR SELECT value FROM xmlrox.xpath('big', '//person[age > 5]/@id');
FETCH 2 FROM people;
COMMIT;
SET plan_cache_mode = force_generic_plan;
PREPARE older(jsonb) AS SELECT count(*) FROM xmlrox.xpath('big', '//person[age > $age]', variables => $1);
SELECT pg_temp.plan('EXECUTE older(NULL)') LIMIT 1;
EXECUTE older('{"age": 5}');
EXECUTE older(NULL);

-- A plan outlives the shape of its collection, and workers see the transaction's own documents.
PREPARE bids AS SELECT value FROM xmlrox.xpath('big', 'count(//bid[. > 3])');
EXECUTE bids;
BEGIN;
SELECT xmlrox.load('big', 'more.xml', '<bid>4</bid>');
EXECUTE bids;
ROLLBACK;

-- An error in any process ends the query.
\set VERBOSITY terse
SELECT count(value) FROM xmlrox.xquery('big', 'for $p in //person return 1 idiv (xs:integer($p/@id) - 1400)');

-- Only what reads may run in a worker, and all of that may.
SELECT proname, provolatile, proparallel FROM pg_proc
WHERE pronamespace = 'xmlrox'::regnamespace AND (provolatile = 'v') <> (proparallel = 'u')
  AND proname NOT IN ('verify', 'try_rows') ORDER BY 1;
SELECT xmlrox.drop_collection('big'), xmlrox.drop_collection('lots');
