SET client_encoding = 'UTF8';
SELECT 'verified', xmlrox.verify('format1');
SELECT count(*), sum(nodes), md5(string_agg(uri || content::text, '' ORDER BY id)) FROM format1.documents;
SELECT content FROM format1.documents WHERE uri = 'kinds';
SELECT uri, node, value FROM xmlrox.xpath('format1', '/part[@id = "p42"]/mass');
SELECT uri FROM xmlrox.xpath('format1', '/part[mass < -17.5]');
SELECT uri FROM xmlrox.xpath('format1', '/part[name = "' || repeat('h', 300) || '"]');
SELECT count(*) FROM xmlrox.xpath('format1', '//name[. = "bb"]');
SELECT path, nodes, documents, minimum, maximum FROM xmlrox.paths('format1');
