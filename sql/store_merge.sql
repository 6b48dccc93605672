-- Merging, purging and compaction change where documents are, and nothing else.
\set SHOW_CONTEXT never
SELECT xmlrox.create_collection('pile');
CREATE TABLE pile_model (uri text PRIMARY KEY, content text, turn serial);
CREATE FUNCTION pile_put(key int, version int) RETURNS void LANGUAGE sql AS $$
  DELETE FROM pile_model WHERE uri = key::text;
  INSERT INTO pile_model VALUES (key, format('<d k="%s"><v>%s</v></d>', key, version));
  SELECT xmlrox.load('pile', uri, content) FROM pile_model WHERE uri = key::text $$;
CREATE VIEW pile_state AS
  SELECT documents, segments <= 16 AS few_segments,
         array(SELECT uri || xml::text FROM xmlrox.xpath('pile', '/*')) =
           array(SELECT uri || content FROM pile_model ORDER BY turn) AS as_modelled,
         xmlrox.verify('pile')::text
  FROM xmlrox.collections WHERE name = 'pile';

SELECT pile_put(0, 0);
CREATE TEMP TABLE pile_nodes AS SELECT node FROM xmlrox.xpath('pile', '//v | //@k');
SELECT count(pile_put(i, 1) IS NULL) FROM generate_series(1, 1500) i;
TABLE pile_state;
SELECT count(pile_put(1 + i * 7 % 300, i) IS NULL) FROM generate_series(1, 1000) i;
TABLE pile_state;

-- Merges still happen when every other segment number is rolled back.
DO $$
BEGIN
  FOR i IN 1..400 LOOP
    BEGIN
      PERFORM pile_put(2000 + i, i);
      PERFORM 1 / (last_value % 2) FROM pile.segment_numbers;
    EXCEPTION WHEN division_by_zero THEN
    END;
  END LOOP;
END $$;
SELECT few_segments, as_modelled, documents > 1600 AS grew FROM pile_state;

SELECT xmlrox.compact('pile');
SELECT segments, deleted_documents FROM xmlrox.collections WHERE name = 'pile';
SELECT as_modelled FROM pile_state;
SELECT xmlrox.value(node, 'name()') AS name, xmlrox.value(node, '.') AS value FROM pile_nodes;

-- With nothing to gain, compaction rewrites nothing.
SELECT segment AS compacted FROM pile.segments \gset
SELECT xmlrox.compact('pile');
SELECT segment = :compacted AS same_segment FROM pile.segments;

-- A delete that leaves a segment largely dead rewrites it.
DELETE FROM pile.documents WHERE uri::int > 99;
DELETE FROM pile_model WHERE uri::int > 99;
SELECT documents, deleted_documents FROM xmlrox.collections WHERE name = 'pile';
TABLE pile_state;

-- So replacing a large document frees the old one at once.
SELECT count(xmlrox.load('pile', 'large', '<l>' || repeat('<i/>', 20000) || '</l>'))
FROM generate_series(1, 3);
SELECT count(*) FROM pile.segments WHERE nodes > 20000;

DELETE FROM pile.documents;
SELECT xmlrox.compact('pile');
SELECT (SELECT count(*) FROM pile.segments) AS segments,
       (SELECT count(*) FROM pile.tombstones) AS tombstones,
       (SELECT count(*) FROM pile.node_blocks) AS blocks;

-- Deleted documents are left out whether their tombstones are read by the index or all at once,
-- and whatever the order of deletion.
SELECT count(xmlrox.load('pile', 'gap' || i, '<gap/>')) FROM generate_series(1, 3) i;
INSERT INTO pile.documents SELECT i, xmlelement(name d, i) FROM generate_series(1, 3000) i;
DELETE FROM pile.documents WHERE uri = 'gap2' OR uri LIKE '%00';
SELECT xmlrox.compact('pile');
DELETE FROM pile.documents WHERE uri LIKE '2%7' OR uri IN ('gap1', '2999');
DELETE FROM pile.documents WHERE uri LIKE '1%7' OR uri IN ('1', '2');
SELECT deleted_documents,
       array(SELECT uri FROM xmlrox.xpath('pile', '/*')) =
         array(SELECT uri FROM pile.documents WHERE content IS NOT NULL ORDER BY id) AS agree
FROM xmlrox.collections WHERE name = 'pile';
DELETE FROM pile.documents;
SELECT xmlrox.compact('pile');

-- Paths are summed over segments and prefixes, without deleted documents.
INSERT INTO pile.documents VALUES
  ('1', '<r><p id="1">5</p><p id="x">7.5</p><!--c--></r>'),
  ('2', '<r><p>-100</p><gone/></r>');
INSERT INTO pile.documents VALUES
  ('3', '<r xmlns:a="urn:n" xmlns:b="urn:n"><p>2</p><a:q/><b:q/><?go now?>tail</r>');
DELETE FROM pile.documents WHERE uri = '2';
SELECT deleted_documents FROM xmlrox.collections WHERE name = 'pile';
SELECT path, nodes, documents, leaves, numbers, minimum, maximum FROM xmlrox.paths('pile');

DROP VIEW pile_state;
DROP FUNCTION pile_put;
DROP TABLE pile_model;
SELECT xmlrox.drop_collection('pile');
