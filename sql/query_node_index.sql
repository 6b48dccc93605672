-- Joins on is_parent and is_ancestor that no graph runs, against PostgreSQL's own nested loop.
\i sql/include/shop.sql

-- The plans.
SELECT pg_temp.show($$SELECT xmlrox.value(o.node, '@id'), l.value FROM xmlrox.xpath('shop', '//order') o
  LEFT JOIN xmlrox.xpath('shop', '//@price') l ON xmlrox.is_ancestor(o.node, l.node) AND l.value <> '9'$$);
SELECT pg_temp.show($$SELECT n.value FROM xmlrox.xpath('shop', '//name') n
  WHERE NOT EXISTS (SELECT FROM xmlrox.xquery('shop', '//person') p WHERE xmlrox.is_parent(p.node, n.node))$$);
SELECT pg_temp.show($$SELECT p.value, (SELECT count(*) FROM xmlrox.xpath('shop', '//tag') t
  WHERE t.uri LIKE 'p%' AND xmlrox.is_parent(p.node, t.node) AND t.value <> p.value)
  FROM xmlrox.xpath('shop', '//person') p$$);
-- PostgreSQL has no nested loop for this.
SELECT pg_temp.error_of($$SELECT FROM xmlrox.xpath('shop', '//order') o
  FULL JOIN xmlrox.xpath('shop', '//line') l ON xmlrox.is_parent(o.node, l.node)$$);

-- Saved nodes: repeated, null, of another collection, of a deleted document, of a dropped
-- collection, and forged so that they overlap without nesting.
SELECT xmlrox.create_collection(name) FROM unnest('{deep,gone}'::text[]) name;
INSERT INTO deep.documents (uri, content)
SELECT i, (repeat('<a n="1"><b/>', i) || repeat('<c>x</c></a>', i))::xml FROM generate_series(1, 4) i;
INSERT INTO gone.documents SELECT uri, content FROM deep.documents WHERE uri = '2';
CREATE TABLE saved (id serial, node xmlrox.node, value text);
INSERT INTO saved (node, value)
SELECT node, value FROM unnest('{deep,shop,gone}'::text[]) name, xmlrox.xpath(name, '/ | //* | //@n')
UNION ALL SELECT node, 'again' FROM xmlrox.xpath('deep', '//a')
UNION ALL SELECT NULL, 'none' FROM generate_series(1, 2)
UNION ALL SELECT format('deep:%s:%s:%s:%s', id, 3 + i * 7 % 11, 12 + i * 5 % 13, 1 + i % 3)::xmlrox.node, 'forged'
  FROM deep.documents, generate_series(1, 20) i WHERE uri = '4';
DELETE FROM deep.documents WHERE uri = '3';
SELECT xmlrox.drop_collection('gone');
ANALYZE saved;

CREATE FUNCTION pg_temp.answer(query text, takeover boolean) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE
  found_rows text[];
BEGIN
  PERFORM set_config('xmlrox.enable_join_takeover', takeover::text, true);
  IF takeover <> EXISTS (SELECT FROM pg_temp.plan(query) line WHERE line ~ 'XmlRoxNodeIndex') THEN
    RAISE 'wrong plan: %', query;
  END IF;
  EXECUTE format('SELECT array_agg(q::text ORDER BY q::text COLLATE "C") FROM (%s) q', query) INTO found_rows;
  RETURN found_rows;
END $$;

CREATE TEMP TABLE sources (source text);
INSERT INTO sources VALUES
  ($$xmlrox.xpath('deep', '(//a | //c)[position() > 0]')$$),
  ($$xmlrox.xquery('deep', 'reverse((//*, 1, collection("shop")//person, <made/>))')$$),
  ($$(SELECT * FROM xmlrox.rows('deep', '//*', '{a, .}') AS r(node xmlrox.node, value text))$$),
  ('saved');
CREATE TEMP TABLE shapes (name text, shape text);
INSERT INTO shapes VALUES
  ('left', 'SELECT x.node a, y.node b, y.value FROM %s x LEFT JOIN %s y ON %s'),
  ('right', 'SELECT x.node a, y.node b FROM %s x RIGHT JOIN %s y ON %s AND x.value <> y.value'),
  ('is null', 'SELECT x.node FROM %s x LEFT JOIN %s y ON %s WHERE y.node IS NULL'),
  ('exists', 'SELECT x.node FROM %s x WHERE EXISTS (SELECT FROM %s y WHERE %s AND y.value <> x.value)'),
  ('not exists', 'SELECT x.node FROM %s x WHERE NOT EXISTS (SELECT FROM %s y WHERE %s)'),
  ('placeholder', 'SELECT x.node, y.mark FROM %s x LEFT JOIN (SELECT node, 1 AS mark FROM %s z) y ON %s'),
  ('inner', 'SELECT x.node a, y.node b FROM %s x JOIN %s y ON %s'),
  ('subquery', 'SELECT x.node, (SELECT count(y.value) FROM %2$s y WHERE %3$s AND y.value <> x.value) FROM %1$s x');
SELECT name, count(*) AS queries, sum(cardinality(plain)) AS rows,
  count(*) FILTER (WHERE indexed IS DISTINCT FROM plain) AS wrong
FROM (SELECT name, pg_temp.answer(query, true) AS indexed, pg_temp.answer(query, false) AS plain
  FROM shapes, sources x, sources y, unnest('{is_parent,is_ancestor}'::text[]) test,
    unnest('{"x.node, y.node","y.node, x.node"}'::text[]) arguments,
    format(shape, x.source, y.source, format('xmlrox.%s(%s)', test, arguments)) query
  WHERE (name, y.source) <> ('subquery', 'saved') OFFSET 0) answers
GROUP BY name ORDER BY name;

-- A join on either side, an expression as an argument, and an input that changes with a parameter.
SELECT cardinality(plain) AS rows, pg_temp.answer(query, true) = plain AS same FROM unnest(ARRAY[
  $$SELECT a.id, b.id, c.id FROM saved a LEFT JOIN (saved b LEFT JOIN saved c ON xmlrox.is_parent(b.node, c.node))
    ON xmlrox.is_parent(a.node, coalesce(c.node, b.node))$$,
  $$SELECT a.id, b.id, c.id FROM saved a LEFT JOIN saved b ON xmlrox.is_parent(a.node, b.node)
    LEFT JOIN saved c ON xmlrox.is_ancestor(c.node, b.node)$$,
  $$SELECT a.id, b.id FROM saved a LEFT JOIN saved b ON xmlrox.is_ancestor(a.node, b.node)
    WHERE xmlrox.is_parent(a.node, coalesce(b.node, a.node))$$,
  $$SELECT s.id, c.node FROM saved s LEFT JOIN (xmlrox.xpath('deep', '//a') a
    JOIN xmlrox.xpath('deep', '//c') c ON xmlrox.is_ancestor(a.node, c.node)) ON xmlrox.is_parent(s.node, a.node)$$,
  $$SELECT path, (SELECT count(y.node) FROM saved x LEFT JOIN xmlrox.xpath('deep', path) y
    ON xmlrox.is_parent(x.node, y.node)) FROM unnest('{//a,//nothing,//@n,//*}'::text[]) path$$,
  $$SELECT i, (SELECT count(y.node) FROM saved x LEFT JOIN saved y
    ON xmlrox.is_parent(x.node, y.node) WHERE x.id % 4 = i) FROM generate_series(0, 4) i$$,
  $$SELECT x.id, y.node FROM saved x, LATERAL (SELECT node FROM xmlrox.xpath('deep', '//*') z
    WHERE xmlrox.is_ancestor(x.node, z.node) ORDER BY node DESC LIMIT 2) y$$
]) query, pg_temp.answer(query, false) plain;

-- Row marks pass through the index.
SELECT pg_temp.plan($$UPDATE saved s SET value = 'leaf'
  WHERE NOT EXISTS (SELECT FROM saved t WHERE xmlrox.is_parent(s.node, t.node))$$);
WITH leaves AS (UPDATE saved s SET value = 'leaf'
  WHERE NOT EXISTS (SELECT FROM saved t WHERE xmlrox.is_parent(s.node, t.node)) RETURNING id)
SELECT count(*) > 0 AND count(*) = (SELECT count(*) FROM saved s
  WHERE NOT EXISTS (SELECT FROM saved t WHERE xmlrox.is_parent(s.node, t.node) IS TRUE)) FROM leaves;

-- The input is read once, also when it goes to temporary files, and one scan stops at its first match.
SELECT xmlrox.load('deep', 'wide', ('<r>' || repeat('<o><l>some text</l></o>', 30000) || '</r>')::xml);
SET work_mem = '64kB';
SELECT count(*), count(l.node), min(l.value) FROM xmlrox.xpath('deep', '//r/o | /r') o
LEFT JOIN xmlrox.xpath('deep', '//l') l ON xmlrox.is_parent(o.node, l.node);
RESET work_mem;
SELECT (input ->> 'Actual Rows')::numeric::int AS rows, input -> 'Actual Loops' AS loops
FROM unnest('{//o,/r}'::text[]) path, jsonb_path_query(pg_temp.plan_json(format($$
  SELECT FROM xmlrox.xpath('deep', %L) o
  WHERE EXISTS (SELECT FROM xmlrox.xpath('deep', '//l') l WHERE xmlrox.is_ancestor(o.node, l.node))$$, path),
  'ANALYZE'), '$.Plans[1].Plans[0]') input;
SET xmlrox.max_query_memory = '16MB';
SET work_mem = '1GB';
SELECT pg_temp.error_of($$SELECT count(*) FROM saved s LEFT JOIN (SELECT node FROM saved, generate_series(1, 5000) OFFSET 0) t
  ON xmlrox.is_parent(s.node, t.node)$$);
RESET xmlrox.max_query_memory;
RESET work_mem;

DROP TABLE saved;
SELECT xmlrox.drop_collection(name) FROM unnest('{deep,shop}'::text[]) name;
