# Building a text index waits for writers, lets readers go on, and is invisible to older snapshots.
setup
{
  SELECT xmlrox.create_collection('c');
  CREATE FUNCTION prose(word text) RETURNS text
    RETURN '<r>' || repeat('<p>many common words</p>', 2000) || '<p>' || word || '</p></r>';
  SELECT xmlrox.load('c', 'a', prose('zebra'));
}
teardown { SELECT xmlrox.drop_collection('c'); DROP FUNCTION prose; }

session owner
step begin_build { BEGIN; SELECT xmlrox.configure('c', jsonb_build_object('text_index', jsonb_build_object())); }
step commit_build { COMMIT; }
step drop_index { SELECT xmlrox.configure('c', jsonb_build_object('text_index', NULL)); }
step verify { SELECT xmlrox.verify('c'), count(DISTINCT segment) AS indexed FROM c.value_blocks WHERE stream = 2147483646; }

session writer
step begin_write { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM c.documents; }
step write { SELECT xmlrox.load('c', 'b', prose('zebras')); }
step commit_write { COMMIT; }

session reader
step begin_read { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step search { SELECT uri, snippet FROM xmlrox.search('c', '//p', 'zebra'); }
step commit_read { COMMIT; }

permutation begin_write write begin_build search commit_write commit_build search verify
permutation begin_write begin_build write commit_build commit_write search verify
permutation begin_build commit_build begin_read search drop_index write search commit_read search verify
