# A connection remembers a collection's tables and where its blocks lie. Changes by others reach it.

setup
{
  CREATE ROLE regress_store_reader IN ROLE pg_read_all_data;
  SELECT xmlrox.create_collection('c');
  SELECT xmlrox.load('c', 'gone', '<v>gone</v>'), xmlrox.load('c', 'kept', '<v>kept</v>');
  DELETE FROM c.documents WHERE uri = 'gone';
  SELECT xmlrox.compact('c');
}
teardown
{
  SELECT xmlrox.drop_collection(name) FROM xmlrox.collections WHERE name IN ('c', 'renamed');
  DROP ROLE regress_store_reader;
}

session reader
setup        { SET ROLE regress_store_reader; }
step begin   { BEGIN; }
step read    { SELECT value FROM xmlrox.xpath('c', '/v'); }
step renamed { SELECT value FROM xmlrox.xquery('renamed', 'collection("renamed")/v'); }
step commit  { COMMIT; }
teardown     { RESET ROLE; }

session owner
step rewrite { VACUUM FULL c.node_blocks, c.text_blocks; }
step move    { UPDATE c.text_blocks SET data = data; }
step secure  { ALTER TABLE c.value_blocks ENABLE ROW LEVEL SECURITY; }
step rename  { ALTER SCHEMA c RENAME TO renamed; }
step drop    { SELECT xmlrox.drop_collection('c'); }

permutation read read rewrite read move read
permutation read begin read secure read commit
permutation read rename read renamed
permutation read begin read drop read commit read
