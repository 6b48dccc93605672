-- Collations that hold different bytes equal, which need a server built with ICU.
\set SHOW_CONTEXT never
\pset tuples_only on
\pset format unaligned
CREATE COLLATION folded (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
SELECT xmlrox.create_collection('cased');
INSERT INTO cased.documents VALUES ('a', '<loud>CY</loud>'), ('b', '<r><name>Cy</name><name>cy</name><name>Di</name></r>');

-- They make neither an edge nor a filter.
SELECT count(*) FROM xmlrox.xpath('cased', '//name') WHERE value = 'CY' COLLATE folded;
SELECT count(*) FROM xmlrox.xpath('cased', '//name') a JOIN xmlrox.xpath('cased', '/loud') b ON a.value = b.value COLLATE folded;

-- A unique index of the user's holds.
CREATE UNIQUE INDEX one_spelling ON cased.uris (uri COLLATE folded);
SELECT xmlrox.load('cased', 'B', '<x/>');
INSERT INTO cased.documents SELECT chr(i), xml '<n/>' FROM generate_series(99, 122) i
UNION ALL SELECT 'b', '<replaced/>';
SELECT content FROM cased.documents WHERE uri = 'b';

SELECT xmlrox.drop_collection('cased');
DROP COLLATION folded;
