-- path_details, infer_tables and create_tables. test/tables checks their cells at large.
\set SHOW_CONTEXT never
\pset format unaligned
\pset null (null)
SELECT xmlrox.create_collection('it''s');
SELECT * FROM xmlrox.create_tables('it''s', 'nothing');
INSERT INTO "it's".documents VALUES
  ('a', '<Order xmlns="urn:o:1" no="007"><ShipTo><City>Wien</City></ShipTo><Note>a <b>b</b></Note>
         <Lines><Line sku="x"><Qty>2</Qty><Price>1.50</Price></Line><Line sku="y"><Qty/></Line></Lines></Order>'),
  ('b', '<Order xmlns="urn:o:2" no="8" placed="2024-03-01"><Lines><Line sku="z"><Qty>1</Qty></Line></Lines></Order>'),
  ('gone', '<Order xmlns="urn:o:2" placed="soon"/>');
DELETE FROM "it's".documents WHERE uri = 'gone';

SELECT * FROM xmlrox.path_details('it''s') WHERE path ~ 'o:1';
SELECT * FROM xmlrox.infer_tables('it''s');
SELECT name, parent FROM xmlrox.infer_tables('it''s', '{"merge_versions": false}');
SELECT * FROM xmlrox.create_tables('it''s', 'My "shop"');
TABLE "My ""shop"""."order";
TABLE "My ""shop""".line;
SELECT pg_get_constraintdef(oid) FROM pg_constraint
WHERE conrelid = '"My ""shop""".line'::regclass AND contype IN ('p', 'f') ORDER BY 1;
SELECT col_description('"My ""shop""".line'::regclass, 4);

-- No table is replaced, and a call that fails leaves nothing.
CREATE SCHEMA taken;
CREATE TABLE taken.line (mine integer);
SELECT * FROM xmlrox.create_tables('it''s', 'taken');
SELECT relname FROM pg_class WHERE relnamespace = 'taken'::regnamespace;
SELECT * FROM xmlrox.create_tables('it''s', repeat('x', 64));
SELECT * FROM xmlrox.create_tables('it''s', NULL);
SELECT * FROM xmlrox.create_tables('absent', 'taken');
SELECT * FROM xmlrox.create_tables('it''s', 'taken', '{"view": true}');

-- Views follow the collection, and their keys join.
SELECT * FROM xmlrox.create_tables('it''s', 'live', '{"views": true}');
DELETE FROM "it's".documents WHERE uri = 'a';
SELECT uri, sku FROM live."order" JOIN live.line ON line._parent = "order"._id;
SELECT * FROM xmlrox.create_tables('it''s', 'pg_temp');
DROP TABLE pg_temp."order";

-- It sees a load of the same statement, and an index takes no table's name.
SELECT xmlrox.create_collection('both'), xmlrox.load('both', 'a', '<a><a_pkey/><a_pkey/></a>'),
       (SELECT array_agg(t) FROM xmlrox.create_tables('both', 'taken') t);

-- It needs the rights that its statements need.
CREATE ROLE regress_designer;
SET ROLE regress_designer;
SELECT * FROM xmlrox.infer_tables('both');
RESET ROLE;
GRANT USAGE ON SCHEMA "both" TO regress_designer;
GRANT SELECT ON "both".documents TO regress_designer;
SET ROLE regress_designer;
SELECT * FROM xmlrox.create_tables('both', 'live');
RESET ROLE;
GRANT ALL ON SCHEMA live TO regress_designer;
SET ROLE regress_designer;
SELECT * FROM xmlrox.create_tables('both', 'live');
RESET ROLE;

SET client_min_messages = warning;
DROP OWNED BY regress_designer;
DROP ROLE regress_designer;
DROP SCHEMA live, taken, nothing CASCADE;

-- The tables outlive the collection.
SELECT xmlrox.drop_collection('it''s'), xmlrox.drop_collection('both');
SELECT note FROM "My ""shop"""."order";
DROP SCHEMA "My ""shop""" CASCADE;
