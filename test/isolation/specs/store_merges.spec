# Merges and compaction block nobody, fail nobody, and change what no snapshot sees.

setup
{
  SELECT xmlrox.create_collection('c');
  SELECT xmlrox.load('c', uri, '<v/>') FROM unnest(ARRAY['a', 'b', 'c']) AS uri;
  CREATE VIEW seen AS
    SELECT count(*), string_agg(uri, '') FILTER (WHERE uri ~ '^.$') AS letters,
           xmlrox.verify('c')::text
    FROM xmlrox.xpath('c', '/v');
}
teardown
{
  DROP VIEW seen;
  SELECT xmlrox.drop_collection('c');
}

session one
setup          { BEGIN; }
step rr1       { SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; }
step ser1      { SET TRANSACTION ISOLATION LEVEL SERIALIZABLE; }
step query1    { SELECT count(*) FROM xmlrox.xpath('c', '/v'); }
step read1     { TABLE seen; }
step load_x1   { SELECT xmlrox.load('c', 'x', '<v/>'); }
step merge1    { SELECT sum(xmlrox.load('c', 'one' || i, '<v/>')) FROM generate_series(1, 20) i; }
step pass1     { SELECT sum(xmlrox.load('c', 'one' || i, '<v/>')) FROM generate_series(1, 4) i; }
step delete_a1 { DELETE FROM c.documents WHERE uri = 'a'; }
step compact1  { SELECT xmlrox.compact('c'); }
step commit1   { COMMIT; }
step rollback1 { ROLLBACK; }

session two
setup          { BEGIN; }
step rr2       { SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; }
step ser2      { SET TRANSACTION ISOLATION LEVEL SERIALIZABLE; }
step query2    { SELECT count(*) FROM xmlrox.xpath('c', '/v'); }
step read2     { TABLE seen; }
step load_y2   { SELECT xmlrox.load('c', 'y', '<v/>'); }
step load_z2   { SELECT xmlrox.load('c', 'z', '<v/>'); }
step merge2    { SELECT sum(xmlrox.load('c', 'two' || i, '<v/>')) FROM generate_series(1, 20) i; }
step delete_b2 { DELETE FROM c.documents WHERE uri = 'b'; }
step compact2  { SELECT xmlrox.compact('c'); }
step commit2   { COMMIT; }
step sizes2    { SELECT documents FROM c.segments ORDER BY 1; }
step vacuum2   { VACUUM c.segments, c.tombstones, c.uris, c.summary_blocks, c.node_blocks, c.text_blocks; }

# A snapshot holds.
permutation rr1 read1 delete_b2 load_y2 compact2 read1 commit2 vacuum2 read1 commit1 read2

# A delete that the compaction does not see applies to the new segment.
permutation compact1 delete_b2 commit2 read1 commit1 read2
permutation delete_a1 compact2 commit2 read1 commit1 read2
permutation rr1 read1 compact2 commit2 delete_a1 read1 commit1 read2

# Compaction under an old snapshot neither shows it new documents nor hides its old ones.
permutation rr1 read1 delete_b2 load_y2 commit2 compact1 read1 commit1 read2
permutation rr1 read1 delete_b2 compact2 commit2 compact1 read1 commit1 read2

# Two that want the same segments.
permutation compact1 compact2 rollback1 commit2 read2
permutation merge1 merge2 commit1 commit2 read2
permutation rr1 rr2 load_x1 merge2 commit2 merge1 read1 commit1 read2
permutation ser1 ser2 merge1 merge2 commit1 commit2 read2

# A merge falls to the writer that passes its number, and not also to those that overlap with it.
permutation load_y2 pass1 load_z2 commit1 commit2 sizes2

# Write skew is detected, for loads and for deletes, whoever goes first.
permutation ser1 ser2 query1 query2 load_x1 load_y2 commit1 commit2
permutation ser1 ser2 query1 query2 delete_a1 delete_b2 commit1 commit2
permutation ser1 ser2 load_x1 delete_b2 query1 query2 commit1 commit2
