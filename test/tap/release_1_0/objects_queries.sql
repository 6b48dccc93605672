SET client_encoding = 'UTF8';
SELECT * FROM on_collection ORDER BY node;
SELECT * FROM on_nodes ORDER BY value;
SELECT * FROM on_values ORDER BY id;
SELECT * FROM on_upkeep ORDER BY path;
SELECT * FROM on_writes;
SELECT customer, count(*) FILTER (WHERE is_large) FROM orders WHERE id <= 40 GROUP BY 1 ORDER BY 1;
SELECT xmlrox.node_hash(':7:2:3:2'), xmlrox.node_hash_extended(':7:2:3:2', 5);
-- Each of these goes through an index that 1.0 has built.
SET enable_seqscan = off;
SELECT count(*) FILTER (WHERE EXISTS (SELECT FROM sorted WHERE node = x.node OFFSET 0)),
       count(*) FILTER (WHERE EXISTS (SELECT FROM hashed WHERE node = x.node OFFSET 0))
FROM xmlrox.xpath('format1', '//name') x;
SELECT id FROM orders WHERE xmlrox.exists(body, '/order[@by = "c3"]/line[@price < 20]') ORDER BY id;
SELECT id FROM orders WHERE xpath_exists('//line[. = "é17"]', body);
SELECT id FROM orders WHERE xmlrox.value(body, '//line') = 'é18';
