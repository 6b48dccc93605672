-- rows and try_rows: conversions, columns by name, numbering, and what an error says.
\set SHOW_CONTEXT never
\pset null (null)
CREATE SCHEMA typed_rows;
SET search_path = typed_rows;
SET TimeZone = 'UTC';
SET DateStyle = ISO;
SET IntervalStyle = postgres;
CREATE TYPE mood AS ENUM ('fine');
CREATE DOMAIN positive AS int CHECK (VALUE > 0);
CREATE DOMAIN required AS date NOT NULL;

CREATE FUNCTION convert(type text, content text, path text DEFAULT '.', attributes text DEFAULT '', OUT result text)
LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('SELECT quote_literal(v) FROM xmlrox.rows($1, ''/v'', ARRAY[$2]) AS r (v %s)', type) INTO result
  USING format('<v xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" %s>%s</v>', attributes, content)::xmlrox.doc, path;
END $$;
SELECT type, content, convert(type, content) FROM (VALUES
  ('date', '2024-03-07-05:00'), ('date', ' 2024-03-07Z '), ('date', '-0043-03-15'), ('date', 'March 7, 2024'),
  ('date', '2024-03-07T23:00:00-05:00'), ('timestamptz', '2024-03-07-05:00'), ('timestamp', '2024-03-07+01:00'),
  ('timestamptz', '2024-03-07T24:00:00+01:00'), ('timestamp', '0000-01-01T10:00:00.5'), ('time', '10:00:00Z'),
  ('interval', '-P1D'), ('interval', '-P1Y2M10DT2H30M1.25S'), ('interval', 'PT36H'),
  ('float8', '-INF'), ('numeric', 'INF'), ('numeric(3, 1)', '+1.25'), ('boolean', ' 1 '), ('boolean', 'false'),
  ('smallint', ' +7 '), ('bigint', '-9223372036854775808'), ('uuid', ' a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11 '),
  ('mood', ' fine '), ('positive', '3'), ('int', ''), ('date', '  '), ('positive', ''), ('text', ''), ('text', ' a '),
  ('varchar(3)', ' '), ('jsonb', '{"a": 1}')) AS cases (type, content);
SELECT type, path, convert(type, content, path, attributes) FROM (VALUES
  ('text', '', '.', 'xsi:nil="true"'), ('int', '', '.', 'xsi:nil="1"'), ('text', '', '.', 'xsi:nil="false"'),
  ('text', '', '.', 'nil="true"'), ('text[]', '<i/><i xsi:nil="true"/>', 'i', ''), ('int[]', '<i/><i> 2</i>', 'i', ''),
  ('bytea', 'aGk=', 'xs:base64Binary(.)', ''), ('bytea', '6869', 'xs:hexBinary(.)', ''),
  ('bigint', '<i>600000</i><i>400000</i>', 'sum(i ! number())', ''),
  ('jsonb', '<i>1</i>', 'map {"i": array {i ! xs:int(.)}}', ''),
  ('xmlrox.doc', '<i>1</i>x<i>2</i>', 'i/text()', '')) AS cases (type, content, path, attributes);
-- A numeric has the bytes that the server's own input gives it.
SELECT count(*), count(*) FILTER (WHERE record_image_ne(ROW(v), ROW(text::numeric))) AS differing
FROM unnest('{"", -}'::text[]) sign, unnest('{"", 0, 7, 0010, 9999, 10000, 100000000, 999999999999999}'::text[]) whole,
     unnest('{.0, .5, .50, .0001, .00001, .12340000, .00000000000009, ., ""}'::text[]) fraction,
     concat(sign, CASE WHEN whole || fraction IN ('', '.') THEN '1' END, whole, fraction) text,
     xmlrox.value_as(xmlelement(NAME v, text), '/v', NULL::numeric) v;
SELECT convert('numeric', '1.2.3');
SELECT convert('required', '');
SELECT convert('positive', '0');
SELECT convert('smallint', '70000');
SELECT convert('date', '2024-02-30', 'string(.)');

SELECT xmlrox.create_collection('lists');
SELECT xmlrox.load('lists', 'a.xml', '<l xmlns:p="urn:p"><i ID="1"><p:Unit-Price>2.5</p:Unit-Price><tag>x</tag><tag>y</tag></i>'
                                     '<i ID="2"><unit_price>n/a</unit_price><on>soon</on></i></l>');
SELECT xmlrox.load('lists', 'b.xml', '<l><i ID="3" on="2024-01-01"><on>2024-01-02</on></i></l>');
SELECT xmlrox.load('lists', 'c.xml', '<l>' || string_agg(format('<i ID="%s"/>', n), '') || '</l>') FROM generate_series(4, 103) n;

SELECT * FROM xmlrox.rows('lists', '//i[@ID < 4]') AS r (id int, unitprice text, "UNIT_PRICE" text, tag text[], none int);
SELECT * FROM xmlrox.rows('lists', '//i') AS r (tag text);
SELECT * FROM xmlrox.rows('lists', '//i') AS r ("on" text[]);
SELECT xmlrox.value(part, 'name()') FROM xmlrox.rows('lists', '//i[@ID = 2]', '{on}') AS r (part xmlrox.doc);

-- The rows of each document are numbered before SQL filters them.
SELECT * FROM xmlrox.rows('lists', '//i', '{document-uri(/), @ID, position(), last()}') AS r (uri text, id int, n int, "of" int)
WHERE id IN (1, 2, 3, 50);
SELECT * FROM xmlrox.rows('lists', '//i[@ID < 6] ! <j>{@ID}</j>', '{@ID, position(), last()}') AS r (id int, n int, "of" int);
SET max_parallel_workers_per_gather = 2;
SET xmlrox.parallel_strategy = data;
SELECT sum(n) FROM xmlrox.rows('lists', '//i', '{position()}') AS r (n int);
RESET xmlrox.parallel_strategy;

SELECT * FROM xmlrox.rows('lists', '//i') AS r (id int, unit_price numeric);
SELECT * FROM xmlrox.rows('lists', '//i', '{xs:date(on)}') AS r (day date);
SELECT * FROM xmlrox.rows('lists', '//i', '{1 idiv (@ID - 2)}') AS r (n int);

-- One warning for each call, however often it runs and whichever way.
SELECT * FROM xmlrox.try_rows('lists', '//i[@ID < 4]', '{@ID - 1, unit_price, on, xs:date(on)}') AS r (n positive, price numeric, day date, cast_day date);
SELECT sum(n) FROM generate_series(1, 4) g, xmlrox.try_rows(xmlelement(NAME v, chr(46 + g)), '/v', '{.}') AS r (n int);
SELECT to_jsonb(r) FROM generate_series(1, 3) g, xmlrox.try_rows(xmlelement(NAME v, chr(46 + g)), '/v', '{.}') AS r (n positive);
SELECT * FROM xmlrox.try_rows('lists', '//i[@ID = 2]') AS r ("on" required);
SELECT * FROM xmlrox.try_rows('lists', '//i[@ID = 1]') AS r (id int, tag int[]);
SELECT count(id) FROM xmlrox.try_rows('lists', '//i') AS r (id positive);

SET client_min_messages = warning;
DROP SCHEMA typed_rows CASCADE;
SELECT xmlrox.drop_collection('lists');
