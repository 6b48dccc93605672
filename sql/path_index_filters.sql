-- SQL's own filters reach the index of an xml or xmlrox.doc column, and those of a collection.
\set SHOW_CONTEXT never
CREATE SCHEMA filters;
SET search_path = filters;
SET max_parallel_workers_per_gather = 0;
SET jit = off;

CREATE TABLE plain AS SELECT id, format(
  '<order id="o%s" on="%s"><total>%s.25</total><line><sku>s%s</sku><Unit-Price>%s</Unit-Price></line><line><sku>s0</sku></line></order>',
  id, to_char(date '2020-01-01' + id, 'YYYY-MM-DD'), id, id % 1000 + 1, id)::xml AS body FROM generate_series(1, 3000) id;
-- Other spellings of the same values.
INSERT INTO plain VALUES (-1, '<order id="o7 " on=" 2020-01-08-05:00"><total> +7.250</total></order>'),
                         (-2, '<order on="Jan 8, 2020"><total>725e-2</total></order>');
CREATE TABLE as_xml AS TABLE plain;
CREATE TABLE as_doc AS SELECT id, body::xmlrox.doc FROM plain;
CREATE INDEX ON as_xml USING gin (body xmlrox.path_ops);
CREATE INDEX ON as_doc USING gin (body);
SELECT xmlrox.create_collection('filtered');
INSERT INTO filtered.documents SELECT id::text, body FROM plain;
CREATE VIEW as_documents AS SELECT uri::int AS id, content AS body FROM filtered.documents;
ANALYZE plain, as_xml, as_doc, filtered.uris;

CREATE FUNCTION answer(query text, OUT ids text) LANGUAGE plpgsql AS $$
BEGIN EXECUTE format('SELECT string_agg(id::text, '' '' ORDER BY id) FROM (%s) q', query) INTO ids; END $$;
CREATE FUNCTION plan_of(query text, OUT plan jsonb) LANGUAGE plpgsql AS $$
BEGIN EXECUTE 'EXPLAIN (ANALYZE, FORMAT JSON) ' || query INTO plan; END $$;
-- The rows that indexes offer, or "wrong".
CREATE FUNCTION offered(rest text, source text) RETURNS text LANGUAGE sql AS $$
SELECT CASE WHEN answer(format('SELECT id FROM %s t %s', source, rest)) IS DISTINCT FROM answer('SELECT id FROM plain t ' || rest)
            THEN 'wrong' ELSE coalesce(round(sum((scan -> 'Actual Rows')::numeric))::text, 'all') END
FROM jsonb_path_query(plan_of(format('SELECT id FROM %s t %s', source, rest)), 'strict $.** ? (exists (@."Index Cond"))') scan $$;

\x on
SELECT rest, left(answer('SELECT id FROM plain t ' || rest), 40) AS ids,
       concat_ws(' ', offered(rest, 'as_xml'), offered(rest, 'as_doc'), offered(rest, 'as_documents')) AS offered
FROM (VALUES
  ($$WHERE xmlrox.value(body, '/order/@id') = 'o7'$$),
  ($$WHERE 'o7' = xmlrox.value(body, '/order/@id') OR xmlrox.exists(body, '/order[total = 9.25]')$$),
  ($$WHERE xmlrox.value(body, '/order/@id') IN ('o7', 'o8', NULL)$$),
  ($$WHERE xmlrox.value(body, '/order/@id') LIKE 'o77%7'$$),
  ($$WHERE xmlrox.value(body, '/order/@id') COLLATE "C" BETWEEN 'o998' AND 'o999'$$),
  ($$WHERE xmlrox.value(body, '/order/total')::numeric = 7.25$$),
  ($$WHERE xmlrox.value_as(body, '/order/@id', NULL::char(9)) = 'o7'$$),
  ($$WHERE xmlrox.value_as(body, '/order/total', NULL::numeric(9, 0)) = 7$$),
  ($$WHERE xmlrox.value_as(body, '/order/total', NULL::real) BETWEEN 7 AND 9$$),
  ($$WHERE xmlrox.value_as(body, '/order/@on', NULL::date) IN ('2020-01-08', '2021-01-01')$$),
  ($$WHERE xmlrox.value_as(body, '/order/@on', NULL::date) >= '2020-01-08' AND xmlrox.value_as(body, '/order/@on', NULL::date) < '2020-01-10'$$),
  ($$WHERE xmlrox.value_as(body, '/order/@on', NULL::timestamptz) <= '2020-01-02 12:00Z'$$),
  ($$WHERE xmlrox.value(body, '//line[Unit-Price = 5]') IS NOT NULL$$),
  ($$WHERE id > 0 AND xmlrox.exists(body, '/order[@on >= xs:date("2028-03-18")]')$$),
  ($$WHERE xmlrox.exists(body, '/order[starts-with(@id, "o299")]')$$),
  ($$WHERE xpath_exists('/order[@id = "o7"]', body)$$),
  ($$, XMLTABLE('/order[@id = "o7"]' PASSING body COLUMNS total text)$$),
  ($$, xmlrox.rows(body, '//line', '{sku, Unit-Price}') r (sku text, price int) WHERE sku = 's8' AND price > 1000$$),
  ($$, xmlrox.rows(body, '//line') r (unit_price int) WHERE unit_price BETWEEN 7 AND 8$$),
  ($$, xmlrox.xpath(body, '//sku') x WHERE x.value = 's8'$$),
  ($$, xmlrox.nodes(body, '//line[sku = "s8"]')$$),
  ($$, xmlrox.xquery(body, 'for $l in //line where $l/sku eq "s8" return <l/>')$$),
  ($$WHERE EXISTS (SELECT FROM xmlrox.xpath(body, '//line[sku = "s8"]'))$$),
  ($$WHERE EXISTS (SELECT FROM xmlrox.rows(body, '//line') r (sku text) WHERE sku = 's8')$$),
  ($$WHERE 's8' IN (SELECT value FROM xmlrox.xpath(body, '//sku'))$$),
  ($$WHERE xmlrox.value_as(body, '/order[total < 3]/total', NULL::float) < 'NaN' AND id > 0$$),
  -- From these nothing follows.
  ($$WHERE xmlrox.value(body, '/order/@id') IS NULL$$),
  ($$WHERE xmlrox.value(body, 'string(/order/@id)') = ''$$),
  ($$WHERE xmlrox.value(body, '/order/@id') = 'o7' OR id = 9$$),
  ($$WHERE xmlrox.value_as(body, '/order/total', NULL::numeric)::int = 7$$),
  ($$WHERE NOT EXISTS (SELECT FROM xmlrox.xpath(body, '//line'))$$),
  ($$WHERE EXISTS (SELECT count(*) FROM xmlrox.xpath(body, '//none')) AND id < 0$$),
  ($$LEFT JOIN xmlrox.rows(body, '//line') r (sku text) ON sku = 's8' WHERE id < 0$$)
) AS filters (rest);
\x off

CREATE VIEW lines AS SELECT id, r.* FROM as_doc, xmlrox.rows(body, '//line') r (sku text, unit_price int);
SET plan_cache_mode = force_generic_plan;
PREPARE by_sku(text) AS SELECT * FROM lines WHERE sku = $1 ORDER BY id;
EXPLAIN (COSTS OFF) EXECUTE by_sku('s8');
EXECUTE by_sku('s8');
EXECUTE by_sku(NULL);
PREPARE by_id(text) AS SELECT uri FROM filtered.documents WHERE xmlrox.value(content, '/order/@id') = $1;
EXPLAIN (COSTS OFF) EXECUTE by_id('o7');
EXECUTE by_id('o7');
RESET plan_cache_mode;
DELETE FROM filtered.documents WHERE xmlrox.value(content, '/order/@id') = 'o3000' RETURNING uri;

-- The warning comes though the index finds no row to make the call on.
SELECT count(*) FROM as_doc WHERE xmlrox.exists(body, '/order[@on >= "2028-03-18"]');

-- A collection's scan takes them as predicates.
EXPLAIN (COSTS OFF) SELECT * FROM xmlrox.rows('filtered', '/order') r (id text, "on" date) WHERE "on" = date '2020-01-08';
CREATE FUNCTION read_from_collection(query text, OUT ids text, OUT agrees boolean, OUT removed numeric) LANGUAGE plpgsql AS $$
BEGIN
  ids := answer(query);
  removed := round(jsonb_path_query_first(plan_of(query), '$.**."Rows Removed by Filter"')::numeric);
  SET LOCAL xmlrox.optimizer = off;
  agrees := ids IS NOT DISTINCT FROM answer(query);
  SET LOCAL xmlrox.optimizer = DEFAULT;
END $$;
SELECT (read_from_collection(query)).* FROM (VALUES
  ($$SELECT id FROM xmlrox.rows('filtered', '/order', '{@id, total}') r (id text, total numeric) WHERE total = 7.25$$),
  ($$SELECT id FROM xmlrox.rows('filtered', '/order') r (id text, "on" date) WHERE "on" BETWEEN '2020-01-08' AND '2020-01-09'$$),
  ($$SELECT id FROM xmlrox.rows('filtered', '//line', '{../@id, sku}') r (id text, sku text) WHERE sku IN ('s8', 'none')$$),
  ($$SELECT unit_price AS id FROM xmlrox.rows('filtered', '//line[1]') r (unit_price int) WHERE unit_price > 2997$$),
  ($$SELECT value AS id FROM xmlrox.xpath('filtered', '//@id') WHERE value LIKE 'o77_'$$),
  ($$SELECT uri AS id FROM xmlrox.xpath('filtered', '/order') WHERE xmlrox.value(node, 'line/sku') = 's8'$$),
  ($$SELECT value AS id FROM xmlrox.xquery('filtered', 'declare variable $x := 1; //total') WHERE value::float < 2$$),
  ($$SELECT n AS id FROM xmlrox.rows('filtered', '//line', '{position(), sku}') r (n int, sku text) WHERE sku = 's8'$$)
) AS queries (query);

-- Under row security the index still serves, by an operator that tells nothing of the rows.
CREATE ROLE regress_filter_user;
GRANT USAGE ON SCHEMA filters TO regress_filter_user;
GRANT SELECT ON as_doc, as_xml, plain TO regress_filter_user;
INSERT INTO as_doc VALUES (-3, '<order id="o7"><total>secret</total></order>');
ALTER TABLE as_doc ENABLE ROW LEVEL SECURITY;
ALTER TABLE as_xml ENABLE ROW LEVEL SECURITY;
CREATE POLICY seen ON as_doc USING (id > -3);
CREATE POLICY seen ON as_xml USING (id > -3);
SET ROLE regress_filter_user;
SELECT offered(rest, 'as_xml') AS xml, offered(rest, 'as_doc') AS doc FROM (VALUES
  ($$WHERE xmlrox.exists(body, '/order[@id = "o7"][xs:double(total) > 0]')$$),
  ($$WHERE xmlrox.value_as(body, '/order/total', NULL::numeric) = 7.25$$),
  ($$, xmlrox.rows(body, '/order') r (total numeric) WHERE total = 7.25$$)) AS filters (rest);
SELECT count(*) FROM as_doc
WHERE body OPERATOR(xmlrox.@?) ROW('exists', '/a[', '[]', '{}', NULL, '\xff')::xmlrox.path_question;
RESET ROLE;
SELECT xmlrox.comparisons('.', '=', 1, NULL::date);
SELECT xmlrox.comparisons(VARIADIC ARRAY[1]);

SET client_min_messages = warning;
DROP SCHEMA filters CASCADE;
SELECT xmlrox.drop_collection('filtered');
DROP ROLE regress_filter_user;
