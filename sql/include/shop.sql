\set ECHO none
-- A small collection and the helpers that the query tests share. `\i` it, and drop `shop` at the end.
\pset format unaligned
\pset null (null)
\o /dev/null
SELECT xmlrox.create_collection('shop');
INSERT INTO shop.documents (uri, content) VALUES
  ('people.xml', '<people>'
    '<person id="p1"><name>Ann</name><age>31</age><tag>a</tag><tag>b</tag></person>'
    '<person id="p2"><name>Bob &amp; Co</name><age>45</age><tag>b</tag></person>'
    '<person id="p3"><name>Cy</name></person></people>'::xml),
  ('orders.xml', '<orders><!--open-->'
    '<order id="o1" by="p1"><line item="i1" price="2.50"/><line item="i2" price="10"/></order>'
    '<order id="o2" by="p1"><line item="i2" price="9"/></order>'
    '<order id="o3" by="p2"/><order id="o4" by="p9"/></orders>'::xml);
SELECT xmlrox.load('shop', 'items.xml',
  '<items><?sort name?><item id="i1"><name>Pen</name></item><item id="i2"><name>Cy</name></item></items>');
\o

-- The lines of a plan that the server and the scan write, without the engine's own.
CREATE FUNCTION pg_temp.plan(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
  line text;
BEGIN
  FOR line IN EXECUTE 'EXPLAIN (COSTS OFF) ' || query LOOP
    IF line ~ '^\S|^ *(->|(Call|Pushed Down|[A-Za-z -]*(Cond|Filter)):)' AND line !~ 'Filter: [^ ]*\[' THEN
      RETURN NEXT line;
    END IF;
  END LOOP;
END $$;

-- The plan, then the rows in sorted order.
CREATE FUNCTION pg_temp.show(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
  found_row record;
  found_rows text[] := '{}';
BEGIN
  RETURN QUERY SELECT pg_temp.plan(query);
  FOR found_row IN EXECUTE query LOOP
    found_rows := found_rows || found_row::text;
  END LOOP;
  RETURN QUERY SELECT '= ' || r FROM unnest(found_rows) r ORDER BY r COLLATE "C";
END $$;

CREATE FUNCTION pg_temp.plan_json(query text, options text DEFAULT 'COSTS ON') RETURNS jsonb
LANGUAGE plpgsql AS $$
DECLARE
  plan jsonb;
BEGIN
  EXECUTE format('EXPLAIN (FORMAT JSON, %s) %s', options, query) INTO plan;
  RETURN plan -> 0 -> 'Plan';
END $$;

CREATE FUNCTION pg_temp.error_of(query text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE query;
  RETURN 'no error';
EXCEPTION WHEN OTHERS THEN
  RETURN SQLSTATE || ' ' || SQLERRM;
END $$;
\pset tuples_only on
\set ECHO all
