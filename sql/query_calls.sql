\i sql/include/shop.sql
-- xpath over each kind of source. A literal names a collection.
SELECT * FROM xmlrox.xpath('shop', '//name | //comment() | //processing-instruction() | //@price');
SELECT * FROM xmlrox.xpath('shop', 'count(//name)');
SELECT n.* FROM xmlrox.xpath('shop', '//person[1]') p, xmlrox.xpath(p.node, 'tag | ../person[3]') n;
SELECT * FROM xmlrox.xpath('<a x="1&lt;2"><b>&amp;</b></a>'::xml, '//b/text() | //@x | /a');
SELECT * FROM xmlrox.xpath('one<b/>two<b>2</b>'::xml, '/node()');
SELECT * FROM xmlrox.xpath(''::xml, 'count(/node())');
SELECT * FROM xmlrox.xpath('<?xml version="1.0" encoding="UTF-16"?><a>é</a>'::xml, '/a');
SELECT value, xml FROM xmlrox.xpath('<a/>'::xml, '1000000 * 1000000 * 1000000 * 1000');
SELECT xmlrox.xpath('shop', '//item/@id');
SELECT count(*) FROM xmlrox.xpath(NULL, '/');

-- A large value runs on a segment in memory, and its nodes are no more stored than a small one's.
CREATE TABLE big AS SELECT xmlelement(name r, xmlagg(xmlelement(name e, xmlattributes(i AS id), i % 7))) AS doc
FROM generate_series(1, 6000) i;
SELECT length(doc::text) > 65536, xmlrox.value(doc, 'count(//e[. = 3])'), xmlrox.exists(doc, '//e[@id = 6001]') FROM big;
SELECT x.* FROM big, xmlrox.xpath(doc, '//e[@id > 5998]') x;
SELECT x.* FROM big, xmlrox.xquery(doc, '(//e[@id = 7], doc("shop/items.xml")//name)') x;
DROP TABLE big;

-- value and exists.
SELECT xmlrox.value('shop', '//name'), xmlrox.value('shop', '//nothing'), xmlrox.value('<a/>'::xml, '/a');
SELECT xmlrox.value(node, 'name'), xmlrox.value(node, 'age'), xmlrox.exists(node, 'tag = "a"')
FROM xmlrox.xpath('shop', '//person');
SELECT path, xmlrox.exists('shop', path)
FROM unnest(ARRAY['//item', '//nothing', 'count(//order) = 4', 'count(//order) = 5', '""', '0']) path;

-- Namespaces and variables, which may change from row to row.
SELECT xmlrox.value('<a xmlns="urn:a"><b xmlns="urn:b">1</b><b>2</b></a>'::xml, path, namespaces)
FROM (VALUES ('/a/b', '{"": "urn:a"}'::jsonb), ('/a/p:b', '{"": "urn:a", "p": "urn:b"}'),
  ('/a/p:b', '{"": "urn:a", "p": "urn:a"}'), ('/*:a/*:b', '{}')) AS t(path, namespaces);
SELECT variables, xmlrox.value('shop', '//person[age > $v or name = $v]/@id', variables => variables)
FROM unnest(ARRAY['{"v": 40}', '{"v": 1e1}', '{"v": "Cy"}', '{"v": ["x", "Cy"], "w": 1}', '{"v": null}']::jsonb[]) variables;
SELECT value FROM xmlrox.xquery(
  query => '$i instance of xs:integer, $d + 0.2, $b, count($s), count($n), $big + 1',
  variables => '{"i": 1, "d": 0.1, "b": true, "s": [1, "a", null], "n": null, "big": 99999999999999999999}');
SELECT pg_temp.error_of(format('SELECT xmlrox.value(''shop'', ''1'', %L, %L)', namespaces, variables))
FROM (VALUES ('[]', '{}'), ('{"p": 1}', '{}'), ('{"a b": "u"}', '{}'), ('{}', '1'),
  ('{}', '{"v": "\u0001"}')) AS t(namespaces, variables);

-- xquery.
SELECT * FROM xmlrox.xquery('shop', 'count(//name), //item[1], <n>{//person[2]/name/text()}</n>');
SELECT xml FROM xmlrox.xquery('shop', 'for $p in //person return <p>{$p/@id}{count(//order[@by = $p/@id])}</p>');
SELECT uri, value FROM xmlrox.xquery('shop', 'doc("items.xml")//name, doc("shop/people.xml")//age');
SELECT q.uri, q.value FROM xmlrox.xpath('shop', '//order[1]') o,
  xmlrox.xquery(o.node, 'let $by := @by return doc("people.xml")//person[@id = $by]/name') q;
SELECT value FROM xmlrox.xquery('count(collection("shop")), trace(1, "seen")');
BEGIN;
SET LOCAL TimeZone = 'Asia/Kolkata';
SELECT value::timestamptz = now() FROM xmlrox.xquery('current-dateTime()');
SELECT value FROM xmlrox.xquery('implicit-timezone()');
COMMIT;

-- rows.
CREATE DOMAIN required AS integer NOT NULL;
SELECT * FROM xmlrox.rows('shop', '//person', ARRAY['@id', 'age', 'age > $min', 'tag', 'tag', 'tag', 'name'],
  variables => '{"min": 40}') AS t(id char(3), age numeric(5, 1), old boolean, first text, tags text[], x xml, n xmlrox.node);
SELECT t.* FROM xmlrox.xpath('shop', '//order') o,
  ROWS FROM (xmlrox.rows(o.node, 'line', '{../@id,@price}') AS (id text, price numeric), generate_series(1, 1)) t
WHERE t.id IS NOT NULL;
SELECT d - '2020-01-01', n FROM xmlrox.rows('<r><e d="2020-02-29"/></r>'::xml, '//e', '{@d,.}') AS t(d date, n xmlrox.node);
SELECT pg_temp.error_of(format('SELECT * FROM xmlrox.rows(''shop'', %L, %L) AS t(%s)', path, columns, list))
FROM (VALUES ('//person', '{name,age}', 'a text'), ('//person', '{NULL}', 'a text'),
  ('//person', '{name,a[}', 'a text, b text'), ('//person', '{name}', 'a integer'),
  ('//person', '{age}', 'a required'), ('1', '{.}', 'a text')) AS t(path, columns, list);
SELECT * FROM xmlrox.rows('shop', '//item', '{@id,name}') AS t(id text, name integer);
SELECT * FROM xmlrox.rows('<a>x</a>'::xml, '/a', '{.}') AS t(a integer[]);
SELECT * FROM xmlrox.rows('<r><n>-0</n><n>007</n><n> +5 </n><n>1<b>2</b></n><n>-2147483648</n></r>'::xml,
  '/r/n', '{.,.,b,b}') AS t(a integer, b bigint, c integer, d integer[]);
SELECT * FROM xmlrox.rows('<n>2147483648</n>'::xml, '/n', '{.}') AS t(a bigint);
SELECT n, pg_temp.error_of(format('SELECT * FROM xmlrox.rows(%L::xml, ''/n'', ''{.}'') AS t(a integer)', '<n>' || n || '</n>'))
FROM unnest(ARRAY['2147483648', '', '-', '1.0', '1 2']) n;
SELECT xmlrox.rows('shop', '/', '{.}');
DROP DOMAIN required;

-- Errors have an SQLSTATE, the W3C code and a position.
SELECT pg_temp.error_of(format('SELECT * FROM xmlrox.xpath(%L, %L)', source, path))
FROM (VALUES ('shop', '//a['), ('shop', E'//a\n  [$v]'), ('shop', 'nothing()'), ('shop', '//p:a'),
  ('shop', '1/a'), ('SHOP', '/'), ('public', '/')) AS t(source, path);
SELECT split_part(pg_temp.error_of(format('SELECT * FROM xmlrox.xquery(%L)', query)), ':', 1)
FROM unnest(ARRAY['1 idiv 0', 'xs:integer("a")', '1 + "a"', 'doc("absent.xml")', 'error()',
  'matches("a", "(")', 'exactly-one(())', '.']) query;
SELECT count(*) FROM xmlrox.xpath('shop', '//a[') WHERE false;

-- A call site sees each new snapshot, and holds nothing that blocks a DROP.
DO $$
BEGIN
  PERFORM xmlrox.create_collection('brief');
  FOR i IN 1..3 LOOP
    BEGIN
      PERFORM xmlrox.load('brief', 'a', format('<a>%s</a>', i));
      RAISE NOTICE 'stored %', xmlrox.value('brief', '/a');
      PERFORM 1 / (i - 2);
    EXCEPTION WHEN division_by_zero THEN
    END;
    RAISE NOTICE 'kept %', xmlrox.value('brief', '/a');
  END LOOP;
  PERFORM xmlrox.drop_collection('brief');
END $$;

-- More queries than the cache holds.
SELECT sum(xmlrox.value('<a/>'::xml, (i % 300) || ' + 1')::integer) FROM generate_series(0, 899) i;

-- Labels: only XPath on an xml value is immutable, and everything has a comment.
SELECT oid::regprocedure FROM pg_proc
WHERE pronamespace = 'xmlrox'::regnamespace AND proname IN ('xpath', 'xquery', 'value', 'exists', 'rows', 'nodes')
  AND (provolatile <> 's' OR proparallel <> 's') ORDER BY oid::regprocedure::text COLLATE "C";
SELECT oid::regprocedure FROM pg_proc
WHERE pronamespace = 'xmlrox'::regnamespace AND obj_description(oid, 'pg_proc') IS NULL;
SELECT xmlrox.drop_collection('shop');
