# A name means what a table's would while schemas are renamed, dropped and made again.

setup
{
  SELECT xmlrox.create_collection('live'), xmlrox.create_collection('next');
  SELECT xmlrox.load('live', 'a', '<v>old</v>'), xmlrox.load('next', 'a', '<v>new</v>');
  CREATE TABLE numbers AS SELECT i FROM generate_series(1, 2000) i;
  CREATE TABLE saved AS SELECT node FROM xmlrox.xpath('live', '/v');
  CREATE FUNCTION pass_gate() RETURNS text LANGUAGE sql STABLE PARALLEL SAFE
    AS $$SELECT pg_advisory_xact_lock_shared(1)::text$$;
}
teardown
{
  SELECT xmlrox.drop_collection(name) FROM xmlrox.collections WHERE name IN ('live', 'next', 'retired');
  DROP TABLE numbers, saved;
  DROP FUNCTION pass_gate;
}

session user
step begin    { BEGIN; }
step load     { SELECT xmlrox.load('live', 'b', '<v>loaded</v>'); }
step scan     { SELECT value FROM xmlrox.xpath('live', '/v'); }
step call     { SELECT xmlrox.value('live', '/v'), xmlrox.exists('live', '/v'); }
step by_node
{
  DO $$ BEGIN PERFORM xmlrox.value(node, '.') FROM saved;
  EXCEPTION WHEN undefined_object THEN RAISE NOTICE '%', regexp_replace(SQLERRM, '@\d+', ''); END $$;
}
step commit   { COMMIT; }
step twice    { SELECT xmlrox.value('live', '/v'), pass_gate(), xmlrox.value('live', '/v'); }
step repeatable { BEGIN ISOLATION LEVEL REPEATABLE READ; }
# The leader has read the collection before the gate, and the workers start after it.
step workers
{
  SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0;
  SET parallel_leader_participation = off;
  SELECT DISTINCT xmlrox.value('live', '/v') AS in_workers, leader
  FROM numbers, (SELECT (SELECT xmlrox.value('live', '/v') || pass_gate())) AS first (leader)
  WHERE leader <> xmlrox.value('live', '/v') || i;
}
step show
{
  SELECT name, string_agg(value, ' ') FROM xmlrox.collections, xmlrox.xpath(name, '/v')
  WHERE name IN ('live', 'retired') GROUP BY name ORDER BY name;
}

session owner
step close    { BEGIN; SELECT pg_advisory_xact_lock(1); }
step hold     { BEGIN; LOCK live.documents; }
step swap     { ALTER SCHEMA live RENAME TO retired; ALTER SCHEMA next RENAME TO live; }
step remake
{
  BEGIN;
  SELECT xmlrox.drop_collection('live'), xmlrox.create_collection('live'),
         xmlrox.load('live', 'a', '<v>remade</v>');
}
step drop     { BEGIN; SELECT xmlrox.drop_collection('live'); }
step done     { COMMIT; }

permutation load begin swap load commit show
permutation begin load swap load scan commit show
permutation hold load swap done show
permutation hold scan swap done
permutation remake scan done
permutation remake call done
permutation remake load done show
permutation remake by_node done
permutation drop scan done
permutation begin scan drop load commit done
permutation close twice swap done
permutation close workers swap done
permutation repeatable close workers swap done commit
