-- plain_text, the text index and search.
\set VERBOSITY terse
SELECT xmlrox.create_collection('papers'), xmlrox.create_collection('unindexed');
SELECT xmlrox.load('papers', 'a.xml', '<sec><title>Methods</title><p>Mice drink H<sub>2</sub>O &amp; milk.</p></sec>');

-- Every kind of source has the same words.
CREATE TABLE sources AS
SELECT node, xml AS value, xml::xmlrox.doc AS doc FROM xmlrox.xpath('papers', '/');
SELECT xmlrox.plain_text(node), xmlrox.plain_text(node) = ALL (ARRAY[xmlrox.plain_text(value), xmlrox.plain_text(doc)])
FROM sources;
SELECT words, xmlrox.exists('papers', path), xmlrox.exists(node, path), xmlrox.exists(value, path), xmlrox.exists(doc, path)
FROM sources, unnest(ARRAY['methods mice', 'drink h2o', 'methodsmice']) AS words,
  format('//sec[. contains text %L]', words) AS path;
CREATE INDEX ON sources USING gin (to_tsvector('english', xmlrox.plain_text(doc)));
CREATE INDEX ON sources USING gin (doc);
SET enable_seqscan = off;
SELECT count(*) FROM sources WHERE to_tsvector('english', xmlrox.plain_text(doc)) @@ 'method';
SELECT count(*) FROM sources WHERE xmlrox.exists(doc, '/sec[nothing contains text "a" or p contains text "milk"]');
RESET enable_seqscan;
DROP TABLE sources;

-- Stop words are PostgreSQL's, or a resource.
INSERT INTO papers.resources VALUES ('stop.txt', 'eat');
SELECT xmlrox.exists('papers', '. contains text "mice the h2o" using stop words default') AS own,
       xmlrox.exists('papers', '. contains text "mice eat h2o" using stop words at "papers/stop.txt"') AS listed;
UPDATE papers.resources SET content = 'other';
SELECT xmlrox.exists('papers', '. contains text "mice eat h2o" using stop words at "papers/stop.txt"') AS listed;
SELECT xmlrox.exists(xml '<a/>', '. contains text "a" using stop words at "papers/stop.txt"');

-- The setting.
SELECT xmlrox.configure('papers', '{"text_index": true}');
SELECT xmlrox.configure('papers', '{"text_index": {"language": "english"}}');
SELECT xmlrox.configure('papers', '{"text_index": {"stemming": true}}');
TABLE papers.collection_settings;

-- The same documents, with an index and without.
CREATE FUNCTION prose(seed int, words int) RETURNS text LANGUAGE sql IMMUTABLE AS $$
  SELECT string_agg((ARRAY['cat ', 'cats ', 'dog', ' bird. ', '<i>fish</i>', 'Zürich ', 'the ', 'of ',
                           'w' || abs(hashint4(seed + n)) % 3000 || ' '])[1 + abs(hashint4(seed * 131 + n)) % 9], '' ORDER BY n)
  FROM generate_series(1, words) AS n $$;
CREATE FUNCTION paper(seed int, sections int) RETURNS xml LANGUAGE sql IMMUTABLE AS $$
  SELECT ('<paper>' || string_agg(format('<sec n="%s"><title>%s</title><p>%s</p></sec>', n,
    prose(seed * 10000 + n, 2), prose(-seed * 10000 - n, 12)), '' ORDER BY n) || '</paper>')::xml
  FROM generate_series(1, sections) AS n $$;
CREATE PROCEDURE in_both(statement text) LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE replace(statement, 'COLLECTION', 'papers');
  EXECUTE replace(statement, 'COLLECTION', 'unindexed');
END $$;
CREATE VIEW differences AS
SELECT count(*) FILTER (WHERE indexed IS DISTINCT FROM scanned) AS differ, count(scanned) AS answered,
       xmlrox.verify('papers')::text
FROM (SELECT (SELECT array_agg(uri || value ORDER BY uri, value) FROM xmlrox.xpath('papers', path)) AS indexed,
             (SELECT array_agg(uri || value ORDER BY uri, value) FROM xmlrox.xpath('unindexed', path)) AS scanned
      FROM unnest(ARRAY['//sec[. contains text "cat of"]/@n', '//p[. contains text "w12.*" using wildcards]',
                        '//sec[title contains text "cats" using stemming ftand ftnot "zurich"]/@n',
                        '//i[. contains text "fish" entire content]/../../@n', '//sec[contains(., "dogw1")]/@n',
                        '//p[. contains text "zebra"]']) AS path
      UNION ALL
      SELECT (SELECT array_agg(uri || rank || snippet ORDER BY uri, rank, snippet) FROM xmlrox.search('papers', '//p', words)),
             (SELECT array_agg(uri || rank || snippet ORDER BY uri, rank, snippet) FROM xmlrox.search('unindexed', '//p', words))
      FROM unnest(ARRAY['"dogfish cat" -bird', 'w17 or zebras']) AS words) AS answers;
CREATE FUNCTION method_for(path text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
  line text;
BEGIN
  FOR line IN EXECUTE format('EXPLAIN ANALYZE SELECT count(*) FROM xmlrox.xpath(''papers'', %L)', path) LOOP
    RETURN QUERY SELECT (regexp_matches(line, 'Read: \w+  \(Method: ([a-z ]+)'))[1];
  END LOOP;
END $$;
\set rare '''//p[. contains text "w17"]'''

DELETE FROM papers.documents;
CALL in_both($$INSERT INTO COLLECTION.documents SELECT n || '.xml', paper(n, 20) FROM generate_series(1, 100) AS n$$);
SELECT xmlrox.compact('papers');
SELECT bytes AS plain_bytes FROM xmlrox.collections WHERE name = 'papers' \gset
SELECT method_for(:rare);
BEGIN;
SELECT xmlrox.configure('papers', '{"text_index": {}}');
SELECT method_for(:rare);
ROLLBACK;
SELECT method_for(:rare);
SELECT xmlrox.configure('papers', '{"text_index": {"language": "de"}}');
SELECT xmlrox.configure('papers', '{"text_index": null}');
SELECT bytes = :plain_bytes AS is_as_before FROM xmlrox.collections WHERE name = 'papers';
SELECT xmlrox.configure('papers', '{"text_index": {"language": "en-GB"}}');
TABLE differences;
EXPLAIN (COSTS OFF) SELECT value FROM xmlrox.xpath('papers',
  '//sec[p contains text "cat" ftand "dog"][ends-with(title, "bird")][. contains text "a" without content title]');

-- Every way of writing keeps it.
CALL in_both($$DELETE FROM COLLECTION.documents WHERE uri LIKE '%3.xml'$$);
CALL in_both($$UPDATE COLLECTION.documents SET content = paper(500, 400) WHERE uri = '7.xml'$$);
CALL in_both($$SELECT xmlrox.load('COLLECTION', n || '.xml', paper(n, 8)::text) FROM generate_series(101, 200) AS n$$);
CALL in_both($$SELECT xmlrox.load('COLLECTION', 'large.xml', paper(900, 3000)::text)$$);
TABLE differences;
CALL in_both($$SELECT xmlrox.update('COLLECTION', 'replace value of node doc("large.xml")//sec[5]/@n with "five"')$$);
CALL in_both($$SELECT xmlrox.update('COLLECTION', 'replace value of node (doc("large.xml")//p/text())[9] with " zebra "')$$);
CALL in_both($$SELECT xmlrox.update('COLLECTION', 'delete node //sec[title contains text "dogfish"]')$$);
TABLE differences;
CALL in_both($$SELECT xmlrox.compact('COLLECTION')$$);
TABLE differences;
SELECT method_for(:rare);

-- Search.
SELECT uri, round(rank::numeric, 2) AS rank, snippet FROM xmlrox.search('papers', '//p', 'the ZEBRAS');
SELECT count(*) > 0 AS stop_words_alone FROM xmlrox.search('papers', '//title', 'the of');
SELECT count(*) FROM unnest(ARRAY['', '"', '-', 'or or', '& | ! ( :*', '''; DROP TABLE x; --', NULL]) AS words,
  xmlrox.search('papers', '//title', words);
SELECT count(*) FROM xmlrox.search('papers', '//sec[@n = $n]/p', 'cat or cats or dog or the or of', variables => '{"n": "five"}');
SELECT * FROM xmlrox.search('papers', 'count(//p)', 'cat');
SELECT * FROM xmlrox.search('papers', '//p', repeat('cat ', 1001));
SELECT * FROM xmlrox.search('nothing', '//p', 'cat');

-- Only the rows that are read get a snippet.
BEGIN;
SET LOCAL track_functions = 'all';
SELECT count(snippet) FROM (SELECT * FROM xmlrox.search('papers', '//p', 'cat') LIMIT 3) AS best;
SELECT count(snippet) FROM (SELECT * FROM xmlrox.search('papers', '//p', 'cat') ORDER BY rank DESC, uri LIMIT 4) AS best;
SELECT count(*) > 1000 AS are_many FROM xmlrox.search('papers', '//p', 'cat');
SELECT calls FROM pg_stat_xact_user_functions WHERE funcname = 'snippet';
DECLARE hits CURSOR FOR SELECT snippet LIKE '%<b>%' AS is_marked FROM xmlrox.search('papers', '//p', 'cat');
FETCH 1 FROM hits;
DELETE FROM papers.documents WHERE uri <> 'large.xml';
MOVE 100 IN hits;
FETCH 1 FROM hits;
ROLLBACK;

CREATE ROLE regress_reader;
GRANT USAGE ON SCHEMA papers TO regress_reader;
SET ROLE regress_reader;
SELECT count(*) FROM xmlrox.search('papers', '//p', 'zebra');
RESET ROLE;
GRANT SELECT ON papers.documents TO regress_reader;
SET ROLE regress_reader;
SELECT count(snippet) FROM xmlrox.search('papers', '//p', 'zebra');
SELECT xmlrox.configure('papers', '{"text_index": null}');
RESET ROLE;

DROP VIEW differences;
DROP ROUTINE in_both, method_for, paper, prose;
SELECT xmlrox.drop_collection('papers'), xmlrox.drop_collection('unindexed');
DROP ROLE regress_reader;
