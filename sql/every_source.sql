-- Every call gives the same answer on every kind of source, small or large.
SELECT xmlrox.create_collection('std');
INSERT INTO std.resources VALUES
  ('rules.sch', '<schema xmlns="http://purl.oclc.org/dsdl/schematron"><ns prefix="o" uri="urn:o"/>
     <pattern><rule context="o:line"><assert id="cheap" test="@price != 7">No.</assert></rule></pattern></schema>'),
  ('total.xqm', 'module namespace t = "urn:t"; declare function t:total($lines) { sum($lines/@price) };');

CREATE TABLE calls (name text, call text);
INSERT INTO calls VALUES
  ('xpath', $$SELECT value || xml::text FROM xmlrox.xpath(SOURCE, '//line[@price > 7]/name', NS)$$),
  ('xquery', $$SELECT xml::text FROM xmlrox.xquery(SOURCE,
     'for $l in //line group by $p := $l/@price order by $p return <n>{$p, count($l)}</n>', NS)$$),
  ('value', $$SELECT xmlrox.value(SOURCE, '//line[@price = $p]/name', NS, '{"p": 3}')$$),
  ('value_as', $$SELECT xmlrox.value_as(SOURCE, '/order/@placed', NULL::date, NS)::text$$),
  ('exists', $$SELECT xmlrox.exists(SOURCE, '//line[@price = 8]', NS)::text$$),
  ('rows', $$SELECT r::text FROM xmlrox.rows(SOURCE, '//line', namespaces => NS) r (price int, name text)$$),
  ('try_rows', $$SELECT r::text FROM xmlrox.try_rows(SOURCE, '//line', namespaces => NS) r (price int, name int)$$),
  ('nodes', $$SELECT n::text FROM xmlrox.nodes(SOURCE, '//line[last()]', NS) n$$),
  ('contains text', $$SELECT value || xmlrox.value(SOURCE, 'count(//name[contains(., "ärt 2")])', NS)
     FROM xmlrox.xpath(SOURCE, '//line[. contains text "parts 3 green" using stemming]/@price', NS)$$),
  ('score', $$SELECT value FROM xmlrox.xquery(SOURCE, 'for $n score $s in //name[. contains text "4"] return $s', NS)$$),
  ('copy', $$SELECT xml::text FROM xmlrox.xquery(SOURCE, '(//line)[2] transform with { delete node name }', NS)$$),
  ('import', $$SELECT value FROM xmlrox.xquery(SOURCE,
     'import module namespace t = "urn:t" at "std/total.xqm"; t:total(//line)', NS)$$),
  ('validate', $$SELECT location || rule FROM xmlrox.validate(SOURCE, 'std/rules.sch')$$),
  ('is_valid', $$SELECT xmlrox.is_valid(SOURCE, 'std/rules.sch')::text$$),
  ('canonical', $$SELECT xmlrox.canonical(VALUE)$$),
  ('as_jsonb', $$SELECT xmlrox.as_jsonb(VALUE)::text$$),
  ('plain_text', $$SELECT xmlrox.plain_text(VALUE)$$);

CREATE TABLE held (lines int, collection text, node xmlrox.node, value xml, doc xmlrox.doc);
INSERT INTO held (lines, collection, value)
SELECT lines, kind || lines, ('<order xmlns="urn:o" placed="2024-03-05">' || (
  SELECT string_agg(format('<line price="%s"><name>Pärt <i>%1$s</i></name><tone>green</tone></line>', n % 10), '')
  FROM generate_series(1, lines) n) || '</order>')::xml
FROM unnest(ARRAY[9, 3000]) lines, unnest(ARRAY['plain', 'indexed']) kind;
SELECT count(*) FROM held, xmlrox.create_collection(collection);
SELECT count(*) FROM held, xmlrox.configure(collection, '{"text_index": {}}') WHERE collection LIKE 'indexed%';
SELECT sum(xmlrox.load(collection, 'o.xml', value)) FROM held;
UPDATE held SET doc = value, node = (SELECT node FROM xmlrox.xpath(collection, '/'));

CREATE FUNCTION answer(call text, source text, held held) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  answer text;
BEGIN
  -- The calls that convert one node take no collection.
  call := replace(call, 'VALUE', replace(source, 'collection', 'node'));
  call := replace(replace(call, 'SOURCE', source), 'NS', $ns$'{"": "urn:o"}'$ns$);
  EXECUTE format('SELECT string_agg(a, '' '') FROM (%s) t (a)', call) INTO answer USING held;
  RETURN answer;
END $$;

SET client_min_messages = error;
SELECT name, count(answer) AS answers, count(DISTINCT (lines, answer)) AS different,
       left(min(answer) FILTER (WHERE lines = 9), 70) AS of_nine_lines
FROM calls, held, unnest(ARRAY['($1).collection', '($1).node', '($1).value', '($1).doc']) source,
  answer(call, source, held)
GROUP BY name ORDER BY name;
RESET client_min_messages;

-- So does an update, which keeps the text index and the schema.
\set change '''delete nodes //*:line[@price = 7], replace value of node (//*:tone)[1] with "teal"'''
SELECT sum(xmlrox.update(collection, :change)) FROM held;
SELECT count(*) FROM held, xmlrox.configure(collection, '{"schema": "std/rules.sch"}');
SELECT collection, xmlrox.verify(collection), xmlrox.modify(doc, :change) = xml::xmlrox.doc AS as_doc,
       xmlrox.modify(held.value, :change)::xmlrox.doc = xml::xmlrox.doc AS as_xml,
       (SELECT snippet FROM xmlrox.search(collection, '//*:line', 'teal'))
FROM held, xmlrox.xpath(collection, '/') ORDER BY 1;
SELECT xmlrox.update('indexed3000', 'replace value of node (//@price)[1] with 7');

SELECT count(*) FROM held, xmlrox.drop_collection(collection);
SELECT xmlrox.drop_collection('std');
DROP FUNCTION answer;
DROP TABLE calls, held;
