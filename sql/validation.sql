-- validate, is_valid, require_valid, configure, and DTDs among the resources.
\set SHOW_CONTEXT never
\pset format unaligned
\pset tuples_only on
\pset null (null)

SELECT xmlrox.create_collection('r'), xmlrox.create_collection('c');
INSERT INTO r.resources VALUES
('v 1 (new)/order.xsd', $$<?xml version="1.0" encoding="UTF-16"?>
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:o" xmlns:o="urn:o" elementFormDefault="qualified">
  <xs:import namespace="http://www.w3.org/XML/1998/namespace" schemaLocation="http://www.w3.org/2001/xml.xsd"/>
  <xs:include schemaLocation="../common/line.xsd"/>
  <xs:element name="order"><xs:complexType>
    <xs:sequence><xs:element name="line" type="o:line" maxOccurs="unbounded"/></xs:sequence>
    <xs:attribute ref="xml:lang"/><xs:attribute name="by" fixed="é&amp;#38;"/>
  </xs:complexType></xs:element></xs:schema>$$),
('common/line.xsd', $$<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:complexType name="line"><xs:simpleContent>
  <xs:extension base="xs:int"><xs:attribute name="key" type="key"/></xs:extension></xs:simpleContent></xs:complexType>
  <xs:simpleType name="key"><xs:restriction base="xs:ID"/></xs:simpleType></xs:schema>$$),
('order.rng', $$<element name="order" ns="urn:o" xmlns="http://relaxng.org/ns/structure/1.0"><oneOrMore><externalRef href="common/line.rng"/></oneOrMore></element>$$),
('common/line.rng', $$<element name="line" xmlns="http://relaxng.org/ns/structure/1.0" datatypeLibrary="http://www.w3.org/2001/XMLSchema-datatypes"><data type="int"/></element>$$),
('dtds/note.dtd', $$<!-- notes --><!ENTITY % kind "memo"><!ENTITY % chars SYSTEM "chars.ent">%chars;
  <!ELEMENT note (to+)><!ELEMENT to (#PCDATA)><!ATTLIST note id ID #IMPLIED>
  <!ENTITY % default '"%kind;"'><!ATTLIST to as CDATA %default;><!ENTITY boss SYSTEM "boss.xml">$$),
('dtds/chars.ent', '<!ENTITY dash "&#x2014;"><!ENTITY both "&dash;&amp;">'),
('dtds/boss.xml', '<?xml encoding="ISO-8859-1"?><to>Zoë</to>');
\set xsd '''r/v 1 (new)/order.xsd'''

-- XML Schema. An import by URL is the resource of that name.
SELECT xmlrox.is_valid(xml '<a/>', :xsd);
INSERT INTO r.resources VALUES ('http://www.w3.org/2001/xml.xsd',
  '<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="http://www.w3.org/XML/1998/namespace"><attribute name="lang" type="language"/></schema>');
CREATE TABLE given (n int, body xml);
INSERT INTO given VALUES
  (1, '<order xmlns="urn:o" xml:lang="en" by="é&amp;#38;"><line key="a">1</line><line key="b">2<!-- c -->3</line></order>'),
  (2, '<p:order xmlns:p="urn:o" xml:lang="?"><p:line>1</p:line><p:line>x</p:line><line/></p:order>'),
  (3, '<order xmlns="urn:o"><line key="a">1</line><line key=" a">2</line></order>'),
  (4, '<order xmlns="urn:o"/>');
SELECT n, v.*, xmlrox.value(body, 'name(' || location || ')') FROM given, xmlrox.validate(body, :xsd) v;
SELECT n, location, message FROM given, xmlrox.validate(body, 'r/order.rng') WHERE n IN (2, 4);
SELECT location, message FROM xmlrox.validate(xml '<note id="1"><to/><cc/></note>', 'r/dtds/note.dtd');
SELECT xmlrox.is_valid(xml '<note id="a"><to/></note>', 'r/dtds/note.dtd'), xmlrox.is_valid(NULL::xml, :xsd);
SELECT message FROM unnest(ARRAY[xml '<a/><b/>', 'text', '']) x, xmlrox.validate(x, :xsd);

-- Every kind of source agrees.
INSERT INTO c.documents SELECT n, body FROM given;
SELECT uri, xmlrox.is_valid(content, :xsd), xmlrox.is_valid(content::xmlrox.doc, :xsd), xmlrox.is_valid(node, :xsd),
       (SELECT count(*) FROM xmlrox.validate('c', :xsd) v WHERE v.uri = d.uri)
FROM c.documents d JOIN xmlrox.xpath('c', '/') USING (uri) ORDER BY uri;
SELECT xmlrox.is_valid('c', :xsd);
SELECT location FROM xmlrox.nodes(xml '<feed xmlns:p="urn:o"><p:order><p:line/></p:order><p:order/></feed>', '/feed/*') n,
  xmlrox.validate(n, :xsd);
SELECT xmlrox.is_valid(node, :xsd) FROM xmlrox.xpath('c', '//@key') LIMIT 1;
SELECT count(*), max(message) FILTER (WHERE message ~ 'more') FROM xmlrox.validate(
  ('<order xmlns="urn:o">' || repeat('<line/>', 20000) || '</order>')::xml, :xsd);

-- What is no schema.
INSERT INTO r.resources VALUES ('plain.txt', 'words'), ('other.xml', '<a xmlns="urn:a"/>'),
  ('bad.xsd', E'<schema xmlns="http://www.w3.org/2001/XMLSchema">\n<element name="a" type="nothing"/></schema>'),
  ('file.xsd', '<schema xmlns="http://www.w3.org/2001/XMLSchema"><include schemaLocation="file:///no/such.xsd"/></schema>');
SELECT xmlrox.is_valid(xml '<a/>', 'r/missing.xsd');
SELECT xmlrox.is_valid(xml '<a/>', 'r/plain.txt');
SELECT xmlrox.is_valid(xml '<a/>', 'r/other.xml');
SELECT xmlrox.is_valid(xml '<a/>', 'r/bad.xsd');
SELECT xmlrox.is_valid(xml '<a/>', 'r/file.xsd');
SELECT xmlrox.is_valid(xml '<a/>', 'r/order.rng#phase');

-- Schematron. The language is tested in test/unit/schema.
INSERT INTO r.resources VALUES ('order.sch', $$<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
  <ns prefix="o" uri="urn:o"/><phase id="soft"><active pattern="style"/></phase>
  <pattern><rule context="o:line"><assert id="small" flag="fatal" test="xs:int(.) lt 100"><value-of select="."/> is too much</assert></rule></pattern>
  <pattern id="style"><rule context="o:order"><report role="warning" test="not(@by)">Who orders?</report></rule></pattern></schema>$$);
\set big '''<order xmlns="urn:o"><line>1</line><line>500</line></order>'''
SELECT * FROM xmlrox.validate(xml :big, 'r/order.sch');
SELECT xmlrox.is_valid(xml :big, 'r/order.sch'), xmlrox.is_valid(xml :big, 'r/order.sch#soft');
SELECT uri, rule, severity, message FROM xmlrox.validate('c', 'r/order.sch') WHERE severity <> 'warning';

-- A change is seen at once, and so is its undoing.
PREPARE checked AS SELECT xmlrox.is_valid(xml :big, 'r/order.sch');
BEGIN;
UPDATE r.resources SET content = replace(content, '100', '1000') WHERE uri = 'order.sch';
EXECUTE checked;
ROLLBACK;
EXECUTE checked;

-- A table.
CREATE TABLE orders (id int PRIMARY KEY, body xmlrox.doc, note text);
INSERT INTO orders VALUES (0, '<before/>');
CREATE TRIGGER valid BEFORE INSERT OR UPDATE ON orders
  FOR EACH ROW EXECUTE FUNCTION xmlrox.require_valid('body', :xsd, 'r/order.sch');
INSERT INTO orders SELECT n, body FROM given WHERE n = 1;
INSERT INTO orders VALUES (5, NULL);
INSERT INTO orders SELECT n, body FROM given WHERE n = 4;
\echo :LAST_ERROR_SQLSTATE
UPDATE orders SET body = xmlrox.modify(body, 'replace value of node /*/*[1] with 100') WHERE id = 1;
UPDATE orders SET note = 'an unchanged value is not checked' RETURNING id;
CREATE TRIGGER a_wrong AFTER UPDATE ON orders FOR EACH ROW EXECUTE FUNCTION xmlrox.require_valid('id', :xsd);
UPDATE orders SET note = '';
CREATE OR REPLACE TRIGGER a_wrong AFTER UPDATE ON orders FOR EACH ROW EXECUTE FUNCTION xmlrox.require_valid('gone', :xsd);
UPDATE orders SET note = '';
CREATE OR REPLACE TRIGGER a_wrong AFTER UPDATE ON orders EXECUTE FUNCTION xmlrox.require_valid('body', :xsd);
UPDATE orders SET note = '';
DROP TRIGGER a_wrong ON orders;

-- A collection, by every way of writing.
SELECT xmlrox.configure('c', jsonb_build_object('schema', :xsd));
SELECT xmlrox.configure('c', '{"schema": "r/missing"}');
SELECT xmlrox.configure('c', '{"schema": 1}');
SELECT xmlrox.configure('c', '{"schemas": null}');
DELETE FROM c.documents WHERE uri <> '1';
SELECT xmlrox.configure('c', jsonb_build_object('schema', ARRAY[:xsd, 'r/order.sch']));
TABLE c.collection_settings;
\set VERBOSITY terse
SELECT xmlrox.load('c', 'x', xml '<Invoice><Banana/></Invoice>');
INSERT INTO c.documents VALUES ('x', :big);
INSERT INTO c.documents VALUES ('x', :big) ON CONFLICT DO NOTHING;
INSERT INTO c.documents VALUES ('1', :big) ON CONFLICT (uri) DO UPDATE SET content = excluded.content;
COPY c.documents (uri, content) FROM stdin;
x	<x/>
\.
UPDATE c.documents SET content = :big;
SELECT xmlrox.update('c', 'delete nodes /*/*');
SELECT xmlrox.update('c', 'put(<x/>, "x")');
SELECT xmlrox.load('c', 'large', '<order xmlns="urn:o">' || repeat('<line>1</line>', 20000) || '</order>');
SELECT xmlrox.update('c', 'replace value of node doc("large")/*/*[12345] with "x"');
SELECT xmlrox.load('c', 'feed', '<f xmlns="urn:o"><order><line>1</line></order><order/><order><line>3</line></order><order>'
  || repeat('<line>1</line>', 20000), '{"split": "/*/*", "on_error": "skip"}');
\set VERBOSITY default
SELECT string_agg(uri, ' ' ORDER BY uri), xmlrox.verify('c'), xmlrox.is_valid('c', :xsd) FROM c.documents;

-- Privileges: reading needs one, and being checked needs none.
CREATE ROLE regress_writer;
GRANT USAGE ON SCHEMA c TO regress_writer;
GRANT ALL ON c.documents, orders TO regress_writer;
SET ROLE regress_writer;
SELECT xmlrox.load('c', 'w', xml '<order xmlns="urn:o"><line>1</line></order>');
INSERT INTO orders VALUES (6, '<order xmlns="urn:o"><line>1</line></order>') RETURNING id;
SELECT xmlrox.configure('c', '{"schema": null}');
EXECUTE checked;
RESET ROLE;
GRANT USAGE ON SCHEMA r TO regress_writer;
SET ROLE regress_writer;
EXECUTE checked;
RESET ROLE;
GRANT SELECT ON r.resources TO regress_writer;
SET ROLE regress_writer;
EXECUTE checked;
SELECT xmlrox.load_resources('r', 'schemas');
RESET ROLE;
SELECT xmlrox.load_resources('r', 'the of'::bytea);
SELECT xmlrox.load_resources('r', 'the of'::bytea, '{"prefix": "stop.txt"}');
DELETE FROM r.resources WHERE uri = 'stop.txt' RETURNING content;
ALTER TABLE r.resources ENABLE ROW LEVEL SECURITY;
SET ROLE regress_writer;
EXECUTE checked;
RESET ROLE;
DROP OWNED BY regress_writer;
DROP ROLE regress_writer;
SELECT xmlrox.configure('c', '{"schema": null}'), xmlrox.load('c', 'x', xml '<x/>');

-- A DOCTYPE finds its DTD and its entities.
SELECT xmlrox.load('r', 'a', text '<!DOCTYPE note SYSTEM "http://example.org/v2/note.dtd"><note id=" n "><to>&both;</to>&boss;</note>'),
       xmlrox.load('r', 'b', text '<!DOCTYPE note SYSTEM "C:\note.dtd" [<!ENTITY % kind "bill"><!ENTITY dash "-">]><note><to>&both;</to></note>'),
       xmlrox.load('r', 'c', text '<!DOCTYPE n [<!ENTITY % c SYSTEM "chars.ent">%c;<!ENTITY dash "late"><!ENTITY b SYSTEM "dtds/boss.xml">]><n a="&dash;">&b;</n>'),
       xmlrox.load('r', 'd', text '<!DOCTYPE note SYSTEM "note.dtd"><note>&both;&nbsp;R&D</note>', '{"repair": true}');
INSERT INTO r.documents VALUES ('e', '<!DOCTYPE note SYSTEM "note.dtd"><note>&dash;</note>');
SELECT uri, content FROM r.documents ORDER BY uri;
SELECT uri FROM xmlrox.xpath('r', 'id("n")');
SELECT content FROM xmlrox.read('<!DOCTYPE to SYSTEM "note.dtd"><to>&dash;</to>', '{"resources": "r"}');
SELECT xmlrox.load('c', 'a', text '<!DOCTYPE note SYSTEM "note.dtd"><note>&dash;</note>');
INSERT INTO r.resources VALUES ('more/note.dtd', '<!ENTITY dash "more">'), ('loop.ent', '&loop;&loop;');
SELECT xmlrox.load('r', 'f', text '<!DOCTYPE note SYSTEM "note.dtd"><note>&dash;</note>');
SELECT content FROM xmlrox.read('<!DOCTYPE n SYSTEM "../more/note.dtd"><n>&dash;</n>', '{"resources": "r"}');
\set VERBOSITY sqlstate
SELECT xmlrox.load('r', 'f', text '<!DOCTYPE n [<!ENTITY loop SYSTEM "loop.ent">]><n>&loop;</n>');
\set VERBOSITY default

ALTER TABLE r.resources ALTER content TYPE varchar;
EXECUTE checked;
DROP TABLE given, orders;
SELECT xmlrox.drop_collection('r'), xmlrox.drop_collection('c');
