-- Statistics, the estimates that the planner makes of them, and the compile-time optimizers.
\i sql/include/shop.sql
\pset tuples_only on
SELECT xmlrox.create_collection('sales');
INSERT INTO sales.documents
SELECT i, xmlelement(name sale, xmlattributes('s' || i AS id),
                     xmlforest(CASE WHEN i % 10 = 0 THEN 'open' ELSE 'done' END AS status,
                               'c' || i % 50 AS customer, i AS total,
                               CASE WHEN i % 100 = 0 THEN 'yes' END AS gift))
FROM generate_series(1, 1000) i;

-- Of a stored segment, and of small ones, which store none.
SELECT path, distinct_values, frequent_values[:2], frequent_nodes[:2], frequent_documents[:2],
       cardinality(histogram), histogram[17] BETWEEN 400 AND 600
FROM xmlrox.paths('sales') WHERE path !~ 'text';
SELECT path, distinct_values, frequent_values, frequent_nodes, frequent_documents, histogram
FROM xmlrox.paths('shop') WHERE path ~ '(tag|@price)$';

CREATE FUNCTION pg_temp.guess(query text, OUT estimated int, OUT actual int) LANGUAGE sql AS $$
  SELECT (plan -> 'Plan Rows')::int, (plan -> 'Actual Rows')::numeric::int
  FROM pg_temp.plan_json(query, 'ANALYZE') plan $$;
CREATE TABLE customers AS SELECT 'c' || i AS id FROM generate_series(1, 5) i;
ANALYZE customers;
SELECT name, guess.* FROM (VALUES
  ('value', $$SELECT FROM xmlrox.xpath('sales', '/sale[status = "open"]')$$),
  ('range', $$SELECT FROM xmlrox.xpath('sales', '/sale[total > 200 and total <= 230]')$$),
  ('variable', $$SELECT FROM xmlrox.xpath('sales', '//status[. = $s]', variables => '{"s": "done"}')$$),
  ('no source', $$SELECT FROM xmlrox.xquery(query => 'for $s in collection("sales")/sale[gift] return ($s, 1)')$$),
  ('SQL filter', $$SELECT FROM xmlrox.xpath('sales', '//status') WHERE value = 'done'$$),
  ('SQL uri', $$SELECT FROM xmlrox.xpath('sales', '//total | //status') WHERE uri = '7'$$),
  ('SQL groups', $$SELECT value FROM xmlrox.xpath('sales', '//customer') GROUP BY value$$),
  ('table', $$SELECT FROM xmlrox.xpath('sales', '//customer') JOIN customers ON id = value$$),
  ('lateral', $$SELECT FROM xmlrox.xpath('sales', '/sale') s, xmlrox.xpath(s.node, 'gift')$$),
  ('skewed join', $$SELECT FROM xmlrox.xpath('sales', '//status') a JOIN xmlrox.xpath('sales', '//status') b USING (value)$$),
  ('structural join', $$SELECT FROM xmlrox.xpath('sales', '/sale[gift]') a
     JOIN xmlrox.xpath('sales', '//total') b ON xmlrox.is_parent(a.node, b.node)$$)
) AS cases (name, query), pg_temp.guess(query);

-- A few rows drive look-ups, and many are joined with a scan.
SELECT pg_temp.plan($$SELECT FROM xmlrox.xpath('sales', '//@id') s JOIN (SELECT * FROM customers LIMIT 1) c ON id = value$$);
SELECT pg_temp.plan($$SELECT FROM xmlrox.xpath('sales', '/sale[gift]/@id') s JOIN generate_series(1, 5000) i ON 's' || i = value$$);

-- The order shows without running, for a path and for a join.
SET xmlrox.optimizer = exhaustive;
EXPLAIN (COSTS OFF) SELECT FROM xmlrox.xpath('sales', '/sale[status = "open"][gift]/total');
SET xmlrox.optimizer = es_start;
SET xmlrox.post_optimization = d;
EXPLAIN (COSTS OFF) SELECT FROM xmlrox.xpath('sales', '/sale[gift]/customer') a
JOIN xmlrox.xpath('sales', '//customer') b USING (value);
CREATE FUNCTION pg_temp.orders(query text, options text DEFAULT 'COSTS OFF') RETURNS SETOF text
LANGUAGE plpgsql AS $$
DECLARE
  line text;
BEGIN
  FOR line IN EXECUTE format('EXPLAIN (%s) %s', options, query) LOOP
    RETURN QUERY SELECT trim(line) WHERE line ~ 'Order:';
  END LOOP;
END $$;
SELECT pg_temp.orders($$SELECT FROM xmlrox.xpath('sales', '/sale[total = string-length("abc")]')$$);
SELECT pg_temp.orders($$SELECT FROM xmlrox.xpath('sales', '/sale' || repeat('[gift]', 8))$$, 'ANALYZE, TIMING OFF');

-- Statistics tell of the data, so they need the privilege to read it.
CREATE ROLE regress_guesser;
SET ROLE regress_guesser;
SELECT pg_temp.plan_json($$SELECT FROM xmlrox.xpath('sales', '//gift')$$) -> 'Plan Rows'
     = pg_temp.plan_json($$SELECT FROM xmlrox.xpath('sales', '//total')$$) -> 'Plan Rows';
SELECT pg_temp.orders($$SELECT FROM xmlrox.xpath('sales', '/sale[gift]')$$);
RESET ROLE;
DROP ROLE regress_guesser;

-- Estimates follow a delete at once, and the values after compaction.
DELETE FROM sales.documents WHERE uri::int % 10 = 1;
SELECT * FROM pg_temp.guess($$SELECT FROM xmlrox.xpath('sales', '//status')$$);
DELETE FROM sales.documents WHERE uri::int % 10 = 0;
SELECT xmlrox.compact('sales');
SELECT * FROM pg_temp.guess($$SELECT FROM xmlrox.xpath('sales', '//status[. = "open"]')$$);

DROP TABLE customers;
SELECT xmlrox.drop_collection('sales'), xmlrox.drop_collection('shop');
