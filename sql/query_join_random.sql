-- Seeded random joins must give the rows that the server gets from the plain functions.
\pset format unaligned
\pset tuples_only on
SET client_min_messages = warning;
SET jit = off;
CREATE SCHEMA plain;
SELECT setseed(0.42);

CREATE FUNCTION plain.pick(VARIADIC choices text[]) RETURNS text LANGUAGE sql
  AS 'SELECT choices[1 + floor(random() * cardinality(choices))]';
CREATE FUNCTION plain.word() RETURNS text LANGUAGE sql
  AS $$SELECT plain.pick('1', '2', '3', '1.0', 'x', 'y', '12', '', 'a value too long to travel with its list')$$;
CREATE FUNCTION plain.element(depth integer) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  name text := plain.pick('a', 'b', 'c');
  body text := '';
BEGIN
  FOR i IN 1..CASE WHEN depth > 0 THEN floor(random() * 2) + depth ELSE 0 END LOOP
    body := body || plain.element(depth - 1) || plain.pick('', '', '', plain.word());
  END LOOP;
  RETURN format('<%s%s>%s</%1$s>', name, plain.pick('', format(' k="%s"', plain.word())),
                coalesce(nullif(body, ''), plain.word()));
END $$;

-- `few` has a segment for each document. `many` has one with lists, and a deleted document.
SELECT xmlrox.create_collection('few'), xmlrox.create_collection('many');
SELECT sum(xmlrox.load('few', 'd' || i, plain.element(2))) FROM generate_series(1, 3) i;
INSERT INTO many.documents (uri, content)
SELECT 'd' || i, format('<r>%s%s</r>', plain.element(2), repeat('<z/>', 600))::xml FROM generate_series(1, 4) i;
DELETE FROM many.documents WHERE uri = 'd2';
CREATE TABLE plain.t AS SELECT uri, node, nullif(value, 'x') AS value FROM few.nodes WHERE pre % 5 = 1;
ANALYZE plain.t;

-- The planner sees through none of these.
CREATE TABLE plain.few_nodes AS SELECT * FROM few.nodes;
CREATE TABLE plain.many_nodes AS SELECT * FROM many.nodes;
CREATE FUNCTION plain.xpath(text, text) RETURNS TABLE (uri text, node xmlrox.node, value text, xml xml)
  LANGUAGE sql AS 'SELECT xmlrox.xpath($1, $2)';
CREATE FUNCTION plain.xpath(xmlrox.node, text) RETURNS TABLE (uri text, node xmlrox.node, value text, xml xml)
  LANGUAGE sql AS 'SELECT xmlrox.xpath($1, $2)';

CREATE FUNCTION plain.relation(collection text, context text) RETURNS text LANGUAGE sql AS $$
  SELECT CASE
    WHEN context IS NOT NULL THEN format('xmlrox.xpath(%s.node, %L)', context, plain.pick('a', '@k', './/b',
      '..', 'ancestor::*', '.', 'text()', 'following-sibling::a', 'c[@k]', '*[1]', 'a | b', '/*/a', 'preceding::c', 'name()'))
    WHEN random() < 0.1 THEN 'plain.t'
    WHEN random() < 0.1 THEN 'few.nodes'
    WHEN random() < 0.1 THEN format('(SELECT * FROM %s.nodes WHERE name = %L)', collection, plain.pick('a', 'k'))
    ELSE format('xmlrox.xpath(%L, %L)', collection, plain.pick('//a', '//b', '//c', '//@k', '//text()', '//a/b', '/',
      '//*[@k]', '//a[not(b)]', '//b | //@k', '//c[. = 1]', '//a//c', '//b[last()]', '//c/..', 'string(//a)'))
  END $$;
CREATE FUNCTION plain.condition(one text, other text) RETURNS text LANGUAGE sql AS $$
  SELECT format(plain.pick('%s.value = %s.value', '%2$s.value = %1$s.value', '%s.value = %s.value', '%s.node = %s.node',
    'xmlrox.is_ancestor(%s.node, %s.node)', 'xmlrox.is_ancestor(%2$s.node, %1$s.node)',
    'xmlrox.is_parent(%s.node, %s.node)', 'xmlrox.is_parent(%2$s.node, %1$s.node)'), one, other) $$;
CREATE FUNCTION plain.filter(one text, other text) RETURNS text LANGUAGE sql AS $$
  SELECT plain.pick(format('%s.value = %L', one, plain.word()), format('%s.uri = %L', one, plain.pick('d1', 'd2', 'd3')),
    format('%s.value IN (%L, %L)', one, plain.word(), plain.word()), one || '.uri IN (''d1'', ''d2'', ''d4'')',
    one || '.value LIKE ''%1%''', format('xmlrox.exists(%s.node, ''@k | ../b'')', one),
    one || '.value < ''3''', format('%s.uri = %s.uri', one, other), format('%s.node <> %s.node', one, other),
    format('%s.value = lower(%s.value)', one, other), plain.condition(one, other)) $$;

CREATE FUNCTION plain.random_query() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  home text := plain.pick('few', 'many');
  aliases text[] := '{m1}';
  joins text := plain.relation(home, NULL) || ' m1';
  conditions text := 'true';
  alias text;
  earlier text;
  relation text;
  link text;
BEGIN
  FOR i IN 2..2 + floor(random() * 3) LOOP
    alias := 'm' || i;
    earlier := plain.pick(VARIADIC aliases);
    IF random() < 0.3 THEN
      relation := plain.relation(home, earlier);
      link := 'true';
    ELSE
      relation := plain.relation(plain.pick(home, home, home, 'few'), NULL);
      link := plain.condition(earlier, alias);
    END IF;
    IF random() < 0.25 THEN
      link := link || ' AND ' || plain.filter(alias, plain.pick(VARIADIC aliases));
    END IF;
    IF random() < 0.1 THEN
      conditions := format('%s AND %s (SELECT FROM %s %s WHERE %s)', conditions,
                           plain.pick('EXISTS', 'NOT EXISTS'), relation, alias, link);
    ELSIF random() < 0.1 AND link NOT LIKE 'true%' THEN
      joins := format('%s %s (%s %s CROSS JOIN %s n%4$s) ON %6$s', joins, plain.pick('JOIN', 'LEFT JOIN', 'RIGHT JOIN'),
                      relation, alias, plain.relation(home, alias), link);
      aliases := aliases || alias || ('n' || alias);
    ELSE
      joins := format('%s %s %s %s ON %s', joins, CASE WHEN random() < 0.85 THEN 'JOIN' ELSE 'LEFT JOIN' END,
                      relation, alias, link);
      aliases := aliases || alias;
    END IF;
  END LOOP;
  IF random() < 0.4 THEN
    conditions := conditions || ' AND ' || plain.filter(plain.pick(VARIADIC aliases), plain.pick(VARIADIC aliases));
  END IF;
  RETURN format('SELECT %s FROM %s WHERE %s', plain.pick('count(*)::numeric', format('sum(hashtext(ROW(%s)::text))',
    (SELECT string_agg(a || plain.pick('.node', '.node', '.value', '.uri'), ', ') FROM unnest(aliases) a))), joins, conditions);
END $$;

CREATE FUNCTION plain.answer(query text, settings text[], OUT answer numeric, OUT plan text) LANGUAGE plpgsql AS $$
BEGIN
  PERFORM set_config(split_part(s, '=', 1), split_part(s, '=', 2), true) FROM unnest(settings) s;
  EXECUTE query INTO answer;
  EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
END $$ SET xmlrox.optimizer = rox SET xmlrox.post_optimization = none SET xmlrox.join_mode = hybrid SET xmlrox.sample_size = 100
  SET xmlrox.debug_always_sample = off SET join_collapse_limit = 8 SET enable_hashjoin = on SET enable_mergejoin = on SET cpu_operator_cost = 0.0025
  SET xmlrox.parallel_strategy = auto SET max_parallel_workers = 8;

-- A dear operator makes the planner drive scans by parameter.
\getenv rounds XMLROX_RANDOM_JOINS
\if :{?rounds} \else \set rounds 300 \endif
CREATE TABLE plain.results AS
SELECT query, settings, found.answer, found.plan, (plain.answer(
    regexp_replace(replace(query, 'xmlrox.xpath', 'plain.xpath'), '(few|many)\.nodes', 'plain.\1_nodes', 'g'),
    '{xmlrox.optimizer=off}')).answer AS expected
FROM (SELECT plain.random_query() AS query, ARRAY[
        'xmlrox.optimizer=' || plain.pick('rox', plain.pick(VARIADIC optimizers)),
        'xmlrox.post_optimization=' || plain.pick('none', 'a', 'b', 'c', 'd'),
        'xmlrox.debug_always_sample=' || plain.pick('on', 'on', 'off'),
        'xmlrox.join_mode=' || plain.pick('hybrid', 'history', 'lookahead', 'scan', 'probe'),
        'xmlrox.sample_size=' || plain.pick('1', '3', '100'), 'join_collapse_limit=' || plain.pick('8', '8', '1')]
        || string_to_array(plain.pick('', 'enable_hashjoin=off,enable_mergejoin=off,cpu_operator_cost=10'), ',')
        || string_to_array(plain.pick('', '', 'xmlrox.parallel_strategy=data,max_parallel_workers=' || plain.pick('0', '0', '8')), ',') AS settings
      FROM generate_series(1, :rounds),
        (SELECT enumvals AS optimizers FROM pg_settings WHERE name = 'xmlrox.optimizer') known) q,
  plain.answer(query, settings) found;
SELECT query, settings, answer, expected FROM plain.results WHERE answer IS DISTINCT FROM expected LIMIT 5;

-- The queries are worth running.
SELECT avg((plan LIKE '%XmlRoxJoin%')::integer) > 0.4 AS taken_over,
  avg((plan LIKE '%XmlRoxJoin%' AND expected <> 0)::integer) > 0.15 AS with_rows,
  avg((plan ~ '"Pushed Down": \[[^]]*\.value = \w+\.value')::integer) > 0.01 AS driven,
  avg((plan LIKE '%Call Filter%' AND expected <> 0)::integer) > 0.01 AS filtered_early,
  avg((plan LIKE '%XmlRoxJoin%Partitioning%' AND expected <> 0)::integer) > 0.02 AS divided
FROM plain.results;
DROP SCHEMA plain CASCADE;
SELECT xmlrox.drop_collection('few'), xmlrox.drop_collection('many');
