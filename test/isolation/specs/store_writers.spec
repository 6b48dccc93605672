# Two writers: they wait for each other only over the same uri, and end as rows of a table would.

setup
{
  SELECT xmlrox.create_collection('c');
  INSERT INTO c.documents VALUES ('a', '<v>0</v>'), ('b', '<v>0</v>');
}
teardown { SELECT xmlrox.drop_collection('c'); }

session one
setup           { BEGIN; }
step rr1        { SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; }
step ser1       { SET TRANSACTION ISOLATION LEVEL SERIALIZABLE; }
step load_a1    { SELECT xmlrox.load('c', 'a', '<v>1</v>'); }
step load_n1    { SELECT xmlrox.load('c', 'n', '<v>1</v>'); }
step update_a1  { UPDATE c.documents SET content = '<v>1</v>' WHERE uri = 'a'; }
step delete_a1  { DELETE FROM c.documents WHERE uri = 'a'; }
step skip_m1    { INSERT INTO c.documents VALUES ('m', '<v>1</v>') ON CONFLICT DO NOTHING RETURNING uri; }
step commit1    { COMMIT; }
step rollback1  { ROLLBACK; }

session two
setup           { BEGIN; }
step rr2        { SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; }
step ser2       { SET TRANSACTION ISOLATION LEVEL SERIALIZABLE; }
step load_a2    { SELECT xmlrox.load('c', 'a', '<v>2</v>'); }
step load_n2    { SELECT xmlrox.load('c', 'n', '<v>2</v>'); }
step load_m2    { SELECT xmlrox.load('c', 'm', '<v>2</v>'); }
step update_a2  { UPDATE c.documents SET content = xmlelement(name w, content) WHERE uri = 'a'; }
step update_b2  { UPDATE c.documents SET content = '<v>2</v>' WHERE uri = 'b'; }
step lock_a2    { SELECT content FROM c.documents WHERE uri = 'a' FOR UPDATE; }
step delete_a2  { DELETE FROM c.documents WHERE uri = 'a' RETURNING content; }
step skip_n2    { INSERT INTO c.documents VALUES ('m', '<v>2</v>'), ('n', '<v>2</v>') ON CONFLICT DO NOTHING RETURNING uri; }
step upsert_a2
{
  INSERT INTO c.documents AS old VALUES ('a', '<v>2</v>') ON CONFLICT (uri)
  DO UPDATE SET content = xmlelement(name w, old.content, excluded.content);
}
step commit2    { COMMIT; }
step show
{
  SELECT string_agg(uri || xml::text, ' ' ORDER BY uri) AS documents, xmlrox.verify('c')
  FROM xmlrox.xpath('c', '/*');
}

# Different uris, at each level.
permutation load_n1 load_m2 update_a1 update_b2 commit1 commit2 show
permutation rr1 rr2 load_n1 load_m2 delete_a1 update_b2 commit1 commit2 show
permutation ser1 ser2 load_n1 load_m2 commit1 commit2 show
permutation ser1 ser2 update_a1 update_b2 commit1 commit2 show

# The same uri, under READ COMMITTED.
permutation load_n1 load_n2 commit1 commit2 show
permutation load_n1 load_n2 rollback1 commit2 show
permutation load_a1 load_a2 commit1 commit2 show
permutation delete_a1 load_a2 commit1 commit2 show
permutation load_a1 delete_a2 commit1 commit2 show
permutation delete_a1 delete_a2 commit1 commit2 show
permutation delete_a1 update_a2 commit1 commit2 show
permutation update_a1 update_a2 commit1 commit2 show
permutation update_a1 update_a2 rollback1 commit2 show
permutation update_a1 lock_a2 commit1 update_a2 commit2 show

# The same uri, under one snapshot.
permutation rr2 load_n1 load_n2 commit1 commit2 show
permutation rr2 load_a1 load_a2 commit1 commit2 show
permutation rr2 delete_a1 load_a2 commit1 commit2 show
permutation ser2 delete_a1 update_a2 commit1 commit2 show
permutation ser2 load_a1 load_a2 rollback1 commit2 show

# ON CONFLICT waits for the other writer, and goes by its outcome.
permutation load_n1 skip_n2 commit1 commit2 show
permutation load_n1 skip_n2 rollback1 commit2 show
permutation skip_n2 skip_m1 commit2 commit1 show
permutation rr2 load_n1 skip_n2 commit1 commit2 show
permutation update_a1 upsert_a2 commit1 commit2 show
permutation delete_a1 upsert_a2 commit1 commit2 show
permutation rr2 update_a1 upsert_a2 commit1 commit2 show
