-- LIMIT and cursors stop a call early, in FROM and in the select list.
\i sql/include/shop.sql
\set SHOW_CONTEXT never
SELECT xmlrox.create_collection('many');
INSERT INTO many.documents (uri, content)
SELECT i, format('<o id="%s"><l>%s</l></o>', i, repeat(md5(i::text), 20))::xml FROM generate_series(1, 5000) i;

-- A scan is told when its first rows matter.
SELECT format(shape, 'call'), array_agg(pg_temp.plan_json(format(shape, call), 'VERBOSE') @? '$.**."Fast Start"')
FROM unnest(ARRAY['SELECT * FROM %s LIMIT 1', 'DECLARE c CURSOR FOR SELECT * FROM %s',
    'SELECT EXISTS (SELECT FROM %s)', 'SELECT * FROM (SELECT * FROM %s OFFSET 0) s LIMIT 1',
    'SELECT * FROM %s', 'SELECT * FROM %s ORDER BY value LIMIT 1', 'SELECT max(value) FROM %s LIMIT 1'])
    WITH ORDINALITY shapes (shape, position),
  unnest(ARRAY[$$xmlrox.xpath('many', '//l')$$, $$xmlrox.xquery('many', '//l')$$,
    $$xmlrox.rows('many', '//l', '{.}') AS r(value text)$$]) call
GROUP BY shape, position ORDER BY position;

-- In the select list, one row reads a small part of the pages that all rows do.
CREATE FUNCTION pg_temp.pages(query text) RETURNS int LANGUAGE sql AS $$
  SELECT (plan ->> 'Shared Hit Blocks')::int + (plan ->> 'Shared Read Blocks')::int
  FROM pg_temp.plan_json(query, 'ANALYZE, BUFFERS') plan $$;
SELECT call, pg_temp.pages('SELECT ' || call) > 5 * pg_temp.pages('SELECT ' || call || ' LIMIT 1') AS stops
FROM unnest(ARRAY[$$xmlrox.xpath('many', '//l')$$, $$xmlrox.xquery('many', '//l')$$]) call;

-- A rescan starts again, and calls side by side keep in step.
SELECT path, ARRAY(SELECT (xmlrox.xpath('shop', path)).value LIMIT 2)
FROM unnest('{//name,//nothing,//age,//order/@id,NULL}'::text[]) path;
SELECT (xmlrox.xpath('shop', '//age')).value, (xmlrox.xquery('1 to 3')).value;
SELECT (xmlrox.xpath(format('<a><b>%s</b><b/></a>', i)::xml, '//b')).xml FROM generate_series(1, 2) i;

-- A cursor goes on under its own snapshot, past a failed subtransaction and a commit.
BEGIN;
DECLARE ids CURSOR WITH HOLD FOR SELECT (xmlrox.xpath('many', '/o/@id')).value;
FETCH 1 FROM ids;
SAVEPOINT before;
FETCH 1 FROM ids;
SELECT 1 / 0;
ROLLBACK TO before;
DELETE FROM many.documents WHERE uri = '4000';
MOVE 3997 FROM ids;
FETCH 1 FROM ids;
COMMIT;
FETCH 1 FROM ids;
CLOSE ids;

-- Neither an early end nor an error leaves a table open.
BEGIN;
SELECT (xmlrox.xpath('many', '/o/@id')).value LIMIT 1;
SELECT pg_temp.error_of($$SELECT 1 / ((xmlrox.xpath('many', '/o/@id')).value::int - 3)$$);
SELECT pg_temp.error_of($$SELECT xmlrox.xquery('many', '/o[xs:integer(l) = 1]')$$);
DECLARE unfinished CURSOR FOR SELECT (xmlrox.xquery('many', '/o/@id')).value;
FETCH 1 FROM unfinished;
CLOSE unfinished;
SELECT xmlrox.drop_collection(name) FROM unnest('{many,shop}'::text[]) name;
COMMIT;
