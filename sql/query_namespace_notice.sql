\i sql/include/shop.sql
SELECT xmlrox.load('shop', 'feed.xml', '<feed xmlns="urn:atom" xmlns:x="urn:x">'
  '<entry x:rank="1"><title>entry</title><x:extra/></entry></feed>');

-- Each route says why it found nothing, once.
SELECT value FROM xmlrox.xpath('shop', '//entry[title = "entry"]');
SELECT count(*) FROM xmlrox.xpath('shop', '/feed/entry');
SELECT xmlrox.xpath('shop', '//entry/extra');
SELECT xmlrox.value('shop', '//*:entry/@rank');
SELECT xmlrox.value('shop', '/feed', '{"": "urn:misspelt"}');
SELECT xmlrox.exists(format('<a xmlns="urn:%s"/>', i)::xml, '/child::a') FROM generate_series(1, 3) i;
SELECT xml FROM xmlrox.xquery('shop', 'for $entry in //entry return <entry>{$entry/title}</entry>');
SELECT t.value FROM xmlrox.xpath('shop', '//*:entry') e, xmlrox.xpath(e.node, 'title') t;
SELECT a.value FROM xmlrox.xpath('shop', '//title') a JOIN xmlrox.xpath('shop', '//*:entry') b USING (value);
SELECT * FROM xmlrox.rows('shop', '//*:entry', '{title,extra,nothing}') AS t(title text, extra text[], nothing text);

-- None when the namespace is not the only cause, or something is found.
SELECT value FROM xmlrox.xpath('shop', '//entry[title = "other"]');
SELECT value FROM xmlrox.xpath('shop', '//entry') WHERE value = 'other';
SELECT value FROM xmlrox.xpath('shop', '//entry') WHERE uri = 'items.xml';
SELECT value FROM xmlrox.xpath('shop', '//nothing');
SELECT value FROM xmlrox.xpath('shop', '//entry | //item[1]');
SELECT value FROM xmlrox.xpath('shop', '//title', '{"": "urn:atom"}');
SELECT xmlrox.drop_collection('shop');
