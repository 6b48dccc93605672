-- as_jsonb, and jsonb columns. test/tables checks its strings and shapes at large.
\pset format unaligned
\pset tuples_only on
\pset null (null)
SELECT xmlrox.create_collection('docs');
CREATE TABLE samples (n serial, body xml);
INSERT INTO samples (body) VALUES
  ('<a id="1"><b>x</b>z<b>y</b></a>'),
  (E'<!--c--><a>\n <n>007</n> <t>true</t> <e/> <s> </s> <c>x<!--c-->y</c>\n</a>'),
  ('<a><p><b>1</b><b>2</b></p><q><b>3</b></q></a>'),
  ('<a><p>1</p><p cur="EUR">2</p><q><p>3</p></q></a>'),
  ('<rss xmlns:atom="urn:a" xmlns:dc="urn:d" xml:lang="en"><link>1</link><atom:link href="2"/><dc:creator>3</dc:creator></rss>'),
  ('<a xmlns:i="http://www.w3.org/2001/XMLSchema-instance"><b i:nil="true"/><c i:nil="true" k="1"/><d i:nil="false"/></a>'),
  ('<a><b xmlns="urn:1">1</b><b xmlns="urn:2">2</b></a>'),
  ('<a>"\&#10;é</a>');
SELECT xmlrox.as_jsonb(body) FROM samples ORDER BY n;

-- Each kind of source gives the same.
CREATE FUNCTION pg_temp.as_stored(body xml) RETURNS jsonb LANGUAGE sql AS $$
  SELECT xmlrox.load('docs', 'only', body);
  SELECT xmlrox.as_jsonb(node) FROM xmlrox.xpath('docs', '/') $$;
SELECT count(*) FROM samples
WHERE xmlrox.as_jsonb(body) = xmlrox.as_jsonb(body::xmlrox.doc) AND xmlrox.as_jsonb(body) = pg_temp.as_stored(body);
SELECT xmlrox.as_jsonb(body) FROM unnest(ARRAY[xml 'text', '<a/>and<a/>', '']) body;

SELECT xmlrox.as_jsonb(xml '<a><b>1</b><c>2</c></a>', options)
FROM unnest(ARRAY[jsonb '{"arrays": ["b"]}', '{}', '{"arrays": "c", "objects": ["b", "c"]}']) options;
SELECT xmlrox.as_jsonb(xml '<a/>', '{"arrays": ["/a/b"]}');
SELECT xmlrox.as_jsonb(xml '<a/>', '{"array": []}');

-- All rows of a collection have one shape, which deleted documents have no part in.
DELETE FROM docs.documents;
INSERT INTO docs.documents VALUES
  ('1', '<o><l>a</l><p>1</p></o>'), ('2', '<o><l>b</l><l>c</l><p>2</p></o>'), ('3', '<o><p cur="EUR">3</p></o>');
SELECT xmlrox.as_jsonb(node) FROM xmlrox.xpath('docs', '/o');
SELECT xmlrox.as_jsonb(node) FROM xmlrox.xpath('docs', '//p | //@cur | //l[. = "a"]/text()');
SELECT * FROM xmlrox.rows('docs', '/o', ARRAY['@none', '.']) AS t(none jsonb, whole jsonb);
DELETE FROM docs.documents WHERE uri > '1';
SELECT xmlrox.as_jsonb(node) FROM xmlrox.xpath('docs', '/o');

-- So have the rows of one value. In a column, a leaf that holds JSON is read as that.
SELECT j FROM unnest(ARRAY[xml '<f><r><t>1</t></r><r><t>2</t><t>3</t></r></f>', '<f><r><t>4</t></r></f>']) body,
  xmlrox.rows(body::xmlrox.doc, '//r', ARRAY['.']) AS t(j jsonb);
SELECT * FROM xmlrox.rows(xml '<f><a>{"k": 1}</a><a u="m">-1.5e3</a><a>007</a><a k="v"/><a/></f>', '//a', ARRAY['.'])
  AS t(j jsonb);
\set VERBOSITY sqlstate
SELECT xmlrox.value_as(xml '<a>{broken</a>', '/a', NULL::jsonb);
SELECT xmlrox.value_as(xml '<a><b><c>1</c></b></a>', '/a/b', NULL::jsonb);

DROP TABLE samples;
SELECT xmlrox.drop_collection('docs');
