-- xmlrox.modify and xmlrox.update. The language is tested by the W3C's suite and in test/unit/update.
\set SHOW_CONTEXT never
\pset format unaligned
\pset tuples_only on
\pset null (null)

-- Values: both types agree, and what is not touched stays.
CREATE TEMP TABLE given AS SELECT xml $$<?p i?><s:stock xmlns:s="urn:s" xmlns:unused="urn:u">
  <!-- kept --> <item sku="a"><qty>1</qty></item><item sku="b"><qty>2</qty></item></s:stock>$$ AS body;
SELECT xmlrox.modify(body, q, '{"t": "urn:s"}', v), xmlrox.modify(body::xmlrox.doc, q, '{"t": "urn:s"}', v)::text
       = xmlrox.modify(body, q, '{"t": "urn:s"}', v)::text
FROM given, (VALUES
  ('replace value of node //item[@sku = $sku]/qty with $qty', jsonb '{"sku": "b", "qty": "<9/>"}'),
  ('insert node parse-xml-fragment($x) as first into /t:stock', '{"x": "<new/>text"}'),
  ('for $i in //item return (rename node $i as "t:part", delete node $i/@sku)', '{}')) AS u(q, v);
SELECT pg_typeof(xmlrox.modify(body, '()')), pg_typeof(xmlrox.modify(body::xmlrox.doc, '()')),
       xmlrox.modify(NULL::xml, 'delete node //a') FROM given;
SELECT xmlrox.modify(xml $$<a  b='1'><![CDATA[as written]]></a>$$, 'delete node //nothing');
SELECT m, xmlrox.value(m, 'id("y")') FROM xmlrox.modify(
  xml '<?xml version="1.0" standalone="yes"?><!--c--><!DOCTYPE r [<!ATTLIST e k ID #IMPLIED>]><r><e k="x">v</e></r>',
  'replace value of node //@k with " y "') m;
SELECT xmlrox.modify(xml '<!DOCTYPE r><r/>', 'insert node <s/> after /r');
SELECT xmlrox.modify(xmlrox.doc '<a/>', 'insert nodes ("text", <b/>) after /a');
SELECT m, xmlrox.value(m, 'name(.)') FROM xmlrox.nodes(xml '<r xmlns:p="u"><p:a>1</p:a></r>', '/r/*') n,
  xmlrox.modify(n, 'replace value of node . with . + 1') m;
SELECT xmlrox.modify(n, 'insert node <x/> into /') FROM xmlrox.nodes(xml '<r><a/></r>', '/r/a') n;
SELECT xmlrox.modify(n, 'delete node .') FROM xmlrox.nodes(xml '<r><a/></r>', '/r/a') n;
SELECT xmlrox.value(xmlrox.modify(('<r>' || repeat('<a>1</a>', 200000) || '</r>')::xml::xmlrox.doc,
                                  'replace value of node /r/a[last()] with 2'), 'sum(//a)');

-- Each wrong call names the right one.
SELECT xmlrox.modify(xml '<a/>', 'copy $c := . modify () return $c');
SELECT xmlrox.modify(xml '<a/>', 'put(., "x")');
SELECT xmlrox.modify(xml '<a/>', 'insert node 1 into <b/>');
SELECT xmlrox.modify(xml '<r><a/><a/></r>', 'rename node //a as "b"');
SELECT xmlrox.modify(xml '<r/>', 'rename node //a as "b"');
SELECT xmlrox.modify(xml '<r xmlns="urn:d"/>', 'rename node /r as "s"', '{"": "*"}');
SELECT value FROM xmlrox.xquery(xml '<a/>', 'delete node /a');
SELECT xmlrox.exists(xml '<a/>', 'delete node /a');
SELECT xmlrox.value(xml '<a>1</a>', '/a transform with {replace value of node . with 2}');

-- Collections.
SELECT xmlrox.create_collection('c'), xmlrox.create_collection('other');
SELECT xmlrox.load('c', 'a', '<stock><item sku="a"><qty>1</qty></item><item sku="b"><qty>2</qty></item></stock>'),
       xmlrox.load('c', 'b', '<!DOCTYPE stock [<!ATTLIST item sku ID #IMPLIED>]><stock><item sku="z"><qty>5</qty></item></stock>'),
       xmlrox.load('other', 'o', '<o/>');
CREATE VIEW stock AS SELECT uri, id, content::text FROM c.documents ORDER BY uri;
CREATE TEMP TABLE saved AS SELECT uri, node FROM xmlrox.xpath('c', '/stock/item[1]');
SELECT xmlrox.update('c', $$replace value of node //item[@sku = 'b']/qty with 9$$);
SELECT xmlrox.update('c', 'for $q in //qty return replace value of node $q with max(($q, 1))');
SELECT xmlrox.update('c', 'delete nodes //nothing');
TABLE stock;
SELECT uri, xmlrox.node_exists(node) FROM saved ORDER BY uri;
SELECT xmlrox.value(node, '@sku') FROM saved WHERE uri = 'a';
SELECT xmlrox.update('c', $$let $q := doc('b')//qty return replace value of node $q with $q + 1$$)
FROM generate_series(1, 3);
SELECT xmlrox.value('c', 'id("z")/qty');
SELECT xmlrox.update('c', $$insert node collection('other')/o into doc('a')/stock, put(doc('a'), 'copy'),
                            put(<new n="{$n}"/>, 'b')$$, variables => '{"n": 1}');
TABLE stock;

-- A call that fails changes nothing.
SELECT xmlrox.update('c', $$delete node doc('a')//item, delete node doc('copy')/stock$$);
SELECT xmlrox.update('c', $$delete node doc('a')$$);
SELECT xmlrox.update('c', $$delete node collection('other')/o$$);
SELECT xmlrox.update('c', $$for $n in (1, 2) return rename node doc('b')/new as 'n' || $n$$);
SELECT xmlrox.update('c', 'put(<a/>, "x"), put(<b/>, "x")');
SELECT xmlrox.update('c', 'put(<a/>, "")');
SELECT xmlrox.update('c', NULL);
SELECT xmlrox.update('missing', '()');
BEGIN READ ONLY;
SELECT xmlrox.update('c', 'delete node //item');
ROLLBACK;
SELECT count(*), xmlrox.verify('c') FROM xmlrox.xpath('c', '//item');

-- Privileges.
CREATE ROLE regress_updater;
GRANT USAGE ON SCHEMA c TO regress_updater;
GRANT SELECT ON c.documents TO regress_updater;
SET ROLE regress_updater;
SELECT xmlrox.update('c', 'delete node //nothing');
RESET ROLE;
GRANT UPDATE ON c.documents TO regress_updater;
SET ROLE regress_updater;
SELECT xmlrox.update('c', 'delete node //o');
SELECT xmlrox.update('c', 'put(<a/>, "x")');
RESET ROLE;
REVOKE SELECT ON c.documents FROM regress_updater;
SET ROLE regress_updater;
SELECT xmlrox.update('c', 'delete node //item');
RESET ROLE;
DROP OWNED BY regress_updater;
DROP ROLE regress_updater;

-- Triggers fire as for UPDATE ... SET content.
CREATE FUNCTION tell() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE NOTICE '%', concat_ws(' ', TG_NAME, TG_OP, OLD.uri, NEW.id > OLD.id);
  RETURN NEW;
END $$;
CREATE FUNCTION vet() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE NOTICE 'from % to %', OLD.content, NEW.content;
  IF OLD.uri = 'b' THEN NEW.content := xmlrox.modify(NEW.content, 'insert node <vetted/> into /*'); END IF;
  RETURN CASE WHEN OLD.uri <> 'copy' THEN NEW END;
END $$;
CREATE TRIGGER before_all BEFORE UPDATE OR INSERT ON c.documents FOR EACH STATEMENT EXECUTE FUNCTION tell();
CREATE TRIGGER after_all AFTER UPDATE OF content ON c.documents FOR EACH STATEMENT EXECUTE FUNCTION tell();
CREATE TRIGGER after_rename AFTER UPDATE OF uri ON c.documents FOR EACH STATEMENT EXECUTE FUNCTION tell();
CREATE TRIGGER after_row AFTER UPDATE OR INSERT ON c.uris FOR EACH ROW EXECUTE FUNCTION tell();
SELECT xmlrox.update('c', 'delete node //item, put(<p/>, "put")');
CREATE TRIGGER a_vet INSTEAD OF UPDATE ON c.documents FOR EACH ROW EXECUTE FUNCTION vet();
CREATE TRIGGER z_stored INSTEAD OF UPDATE ON c.documents FOR EACH ROW EXECUTE FUNCTION tell();
SELECT xmlrox.update('c', 'for $r in /(stock | new) return insert node attribute seen {} into $r');
SELECT uri, content FROM stock;
DROP VIEW stock;
DROP FUNCTION tell, vet CASCADE;

-- Values of a large document change in place, and old snapshots go on seeing the old ones.
SELECT xmlrox.load('other', 'large', '<r>' || string_agg(format('<i id="%s"><qty>%s</qty><note>%s</note></i>',
         n, n % 100, md5(n::text)), '') || '</r>') FROM generate_series(1, 50000) n;
CREATE VIEW layout AS SELECT segments, deleted_documents FROM xmlrox.collections WHERE name = 'other';
TABLE layout;
BEGIN;
DECLARE earlier CURSOR FOR SELECT value FROM xmlrox.xpath('other', '//i[@id = 777]/qty');
SET LOCAL client_min_messages = debug1;
SELECT xmlrox.update('other', 'for $q in //i[@id = 777]/qty return replace value of node $q with $q + 1000')
FROM generate_series(1, 2);
RESET client_min_messages;
SAVEPOINT kept;
SELECT xmlrox.update('other', 'replace value of node //i[@id = 777]/@id with "gone"');
ROLLBACK TO kept;
FETCH earlier;
COMMIT;
SELECT value FROM xmlrox.xpath('other', '//i[qty > 2000]/@id');
SELECT maximum FROM xmlrox.paths('other') WHERE path = '/r/i/qty';
SELECT xmlrox.verify('other'), * FROM layout;
-- Unused text stays bounded: in time the document is stored anew.
SET xmlrox.background_upkeep = off;
SELECT sum(xmlrox.update('other', 'replace value of node //i[@id = 30000]/note with $n',
                         variables => jsonb_build_object('n', n))) FROM generate_series(1, 60) n;
SELECT deleted_documents FROM layout;
SELECT xmlrox.update('other', 'for $i in //i[qty = 5] return (delete node $i/note, insert node <five/> into $i)');
SELECT xmlrox.verify('other'), value FROM xmlrox.xquery('other', 'count(//note), count(//five), string(//i[@id = 30000]/note)');
-- Compaction drops a value that was replaced in place, even from a segment that it would leave alone.
SELECT xmlrox.compact('other'), xmlrox.update('other', 'replace value of node //i[@id = 9]/qty with "secret"'),
       xmlrox.update('other', 'replace value of node //i[@id = 9]/qty with 9');
CREATE VIEW secrets AS SELECT count(*) FROM other.text_blocks WHERE position('secret' IN data) > 0;
TABLE secrets;
SELECT xmlrox.compact('other');
TABLE secrets;
DROP VIEW layout, secrets;
SELECT xmlrox.drop_collection('c'), xmlrox.drop_collection('other');
