-- A collection is a schema of ordinary tables. This one gets docs/demo/library.xml.
CREATE EXTENSION xmlrox;
SELECT xmlrox.create_collection('library');
\set content `cat docs/demo/library.xml`
SELECT xmlrox.load('library', 'library.xml', :'content'::xml);

-- XPath gives a row for each node.
SELECT value FROM xmlrox.xpath('library', '//book[price < 25 and @year > 2000]/title');

-- The path runs as structural joins in a custom scan.
EXPLAIN (ANALYZE, COSTS OFF, TIMING OFF, SUMMARY OFF)
SELECT value FROM xmlrox.xpath('library', '//book[price < 25 and @year > 2000]/title');

-- A typed row for each match.
SELECT *
FROM xmlrox.rows('library', '//book', ARRAY['title', '@year', 'price'])
  AS book(title text, year integer, price numeric)
ORDER BY price DESC LIMIT 3;

-- Which members wrote a book? Joined calls become one join graph, ordered while it runs.
SELECT DISTINCT author.value
FROM xmlrox.xpath('library', '//book/author') author
JOIN xmlrox.xpath('library', '//member/name') member ON member.value = author.value
ORDER BY 1;

EXPLAIN (ANALYZE, COSTS OFF, TIMING OFF, SUMMARY OFF)
SELECT author.value
FROM xmlrox.xpath('library', '//book/author') author
JOIN xmlrox.xpath('library', '//member/name') member ON member.value = author.value;

-- XQuery, with a variable bound from SQL.
SELECT xml FROM xmlrox.xquery('library',
  'for $loan in //loan[@days > $limit], $book in //book
   where $book/@id = $loan/@book
   return <overdue member="{$loan/../name}">{$book/title/text()}</overdue>',
  variables => '{"limit": 30}');

-- The same nodes as a pre/post table.
SELECT pre, post, level, kind, name FROM library.nodes WHERE name = 'book' ORDER BY pre;

-- From a zip, with a faulty file in it, to tables. docs/files-to-tables.md explains the steps.
SELECT xmlrox.create_collection('feed');
\lo_import docs/demo/export.zip
SELECT xmlrox.load_object('feed', 'export.zip', :LASTOID, '{"repair": true, "split": "//Purchase"}');
SELECT * FROM xmlrox.create_tables('feed', 'shop');
SELECT no, placed, customer_name, sum(quantity * unit_price) AS total
FROM shop.purchase JOIN shop.line ON line._parent = purchase._id GROUP BY 1, 2, 3 ORDER BY 1;
