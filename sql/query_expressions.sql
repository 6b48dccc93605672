-- XQuery in every call, value_as, nodes, any namespace, maps as variables, and the warnings.
\set SHOW_CONTEXT never
\pset null (null)
CREATE SCHEMA expressions;
SET search_path = expressions;
SET TimeZone = 'Asia/Tokyo';
SET DateStyle = ISO;

CREATE TABLE ship AS SELECT xml, xml::xmlrox.doc AS doc FROM (VALUES (xml
  '<ship xmlns="urn:s" xmlns:p="urn:p" on="2024-03-05"><box p:id="1" kg="10"><part>a</part><part>b</part></box><box p:id="2" kg="9"><part>c</part></box></ship>')) v (xml);
SELECT xmlrox.create_collection('ships');
INSERT INTO ships.documents SELECT 's.xml', xml FROM ship;

-- One line for each different answer from the four kinds of source.
CREATE FUNCTION from_each(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
  source text;
  answer text;
  answers text[];
BEGIN
  FOREACH source IN ARRAY ARRAY[quote_literal('ships'), 'root.node', 'ship.xml', 'ship.doc'] LOOP
    EXECUTE format($q$SELECT string_agg(t::text, ' ') FROM ship, xmlrox.xpath('ships', '/') root, LATERAL (%s) t$q$,
                   replace(replace(query, 'SOURCE', source), 'ANY_NS', $q$namespaces => '{"": "*"}'$q$)) INTO answer;
    answers := answers || answer;
  END LOOP;
  RETURN QUERY SELECT DISTINCT unnest(answers);
END $$;
SELECT from_each(query) FROM (VALUES
  ($$SELECT xmlrox.exists(SOURCE, '/ship[@on >= xs:date("2024-03-01")]', ANY_NS)$$),
  ($$SELECT xmlrox.value(SOURCE, '//Q{urn:s}box[@kg eq "9"]/*:part')$$),
  ($$SELECT xmlrox.value(SOURCE, 'declare default element namespace "urn:s"; string-join(//part, "+")')$$),
  ($$SELECT value, xml FROM xmlrox.xpath(SOURCE, 'for $b in //box order by xs:int($b/@kg) return <b>{data($b/@id)}</b>', ANY_NS)$$),
  -- XPath 1.0 takes the first node, and orders numbers.
  ($$SELECT xmlrox.value(SOURCE, 'concat(//part, //box[@kg > "9"]/@id, 1 div 0)', ANY_NS)$$),
  ($$SELECT xmlrox.value_as(SOURCE, '/ship/@on', NULL::date, ANY_NS) + 1, xmlrox.value_as(SOURCE, '//@kg', NULL::numeric(4, 1))$$),
  ($$SELECT xmlrox.value_as(SOURCE, '//part', NULL::text[], ANY_NS), xmlrox.value_as(SOURCE, '//none', NULL::int)$$),
  ($$SELECT xmlrox.value(box, '@id', ANY_NS), xmlrox.value(part, '.'), xmlrox.exists(part, '..')
     FROM xmlrox.nodes(SOURCE, '/ship/box', ANY_NS) box, xmlrox.nodes(box, 'part', ANY_NS) part$$),
  ($$SELECT xmlrox.nodes(SOURCE, '//box[2]/part, //@kg, <new/>, "a<"', ANY_NS)::text$$),
  ($$SELECT * FROM xmlrox.rows(SOURCE, '//box', '{@id, "part => count()", position(), last()}', ANY_NS) r (id int, parts int, n int, "all" int)$$),
  ($$SELECT * FROM xmlrox.rows(SOURCE, '//box', ANY_NS) r (id int, kg float, part text[], none date)$$),
  ($$SELECT xmlrox.value(SOURCE, '//box[@kg = $o?weights?2]/part || $o?unit?name || count($list)', ANY_NS,
       variables => '{"o": {"weights": [10, 9], "unit": {"name": "kg"}}, "list": [{}, [1, 2], null]}')$$)
) AS queries (query);

SELECT xmlrox.value(doc, '$o', variables => '{"o": {}}') FROM ship;
SELECT xmlrox.value(doc, '//a[') FROM ship;
SELECT xmlrox.value(doc, 'upper-cas("a")') FROM ship;

-- An immutable call has no clock and no collections, and its time zone is UTC.
SELECT xmlrox.value(doc, 'current-date()') FROM ship;
SELECT xmlrox.exists(xml, 'doc("ships/s.xml")') FROM ship;
SELECT xmlrox.value(doc, 'implicit-timezone()') AS immutable, xmlrox.value('ships', 'implicit-timezone()') AS stable,
       r.* FROM ship, xmlrox.rows(doc, '/*', '{count(doc(\"ships/s.xml\")//*)}') r (elements int);
SET DateStyle = 'ISO, YMD';
SELECT xmlrox.value_as(xmlrox.doc '<t>2024-03-05T10:00:00</t>', '/t', NULL::timestamptz),
       xmlrox.value_as(xmlrox.doc '<t>5 Mar 24</t>', '/t', NULL::date);
SELECT xmlrox.value_as(xmlrox.doc '<t>01/02/2024</t>', '/t', NULL::date);
SELECT xmlrox.value_as(xmlrox.doc '<t>Today</t>', '/t', NULL::date);
SELECT xmlrox.value_as(xmlrox.doc '<t>1</t>', '/t', NULL::money);
SELECT xmlrox.value_as(xmlrox.doc '<t><u>1</u><u>x</u></t>', '//u[2]', NULL::int);
SELECT xmlrox.value_as(NULL::xmlrox.doc, '/t', NULL::int), current_setting('TimeZone');

-- A cast that fails names its node.
SELECT value FROM xmlrox.xquery('ships', 'for $p in //*:part return xs:integer($p)');
SELECT xmlrox.exists(doc, '//*:box[@kg = xs:date("2024-01-01")]') FROM ship;

-- A path that reads other documents has their uris.
SELECT xmlrox.load('ships', 't.xml', '<t d="2024-03-05"/>');
SELECT uri, value FROM xmlrox.xpath('ships', '/t/doc("s.xml")//@kg') WHERE uri = 's.xml';

-- The warnings come once for a statement.
SELECT xmlrox.exists(content, '/t[@d >= "2024-03-01"]') FROM ships.documents;
SELECT count(*) FROM xmlrox.xpath('ships', '/t[@d < $day]', variables => '{"day": "2024-03-09"}');
SELECT xmlrox.exists('ships', '/t[@d ge "2024-03-01"]'), xmlrox.exists('ships', '//*[@kg >= "10"]');
SELECT p.value FROM ship, xmlrox.xpath(xml, '//*:box') b, xmlrox.xpath(b.node, '*:part') p;
SELECT xmlrox.value(b.node, '@kg') FROM ship, xmlrox.xquery(doc, '//*:box') b;
SELECT node FROM ship, xmlrox.xpath(doc, '/*');
SELECT xmlrox.value('<order><secret>' || repeat('x', 500) || '</secret></order>', '/order');
SELECT xmlrox.value('ships', 'count(//*)');
SELECT xmlrox.value('ships', '//@d'), xmlrox.value('ships', 'count(collection("ships")//*)');
DELETE FROM ships.documents WHERE uri = 't.xml';
SELECT xmlrox.value('ships', 'count(//*)');

SET client_min_messages = warning;
DROP SCHEMA expressions CASCADE;
SELECT xmlrox.drop_collection('ships');
