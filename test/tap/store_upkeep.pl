# A statement's share of merging and purging is bounded, and a background worker does the rest.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;

my $node = start_node('upkeep', conf => "autovacuum = off\nmax_worker_processes = 4");
$node->safe_psql(
	'postgres', q{
	CREATE ROLE keeper NOLOGIN;
	GRANT CREATE ON DATABASE postgres TO keeper;
	ALTER DATABASE postgres SET default_transaction_isolation = serializable;
	SET ROLE keeper;
	SELECT xmlrox.create_collection('c')});

sub sql { return $node->safe_psql('postgres', $_[0]) }
sub totals { return sql("SELECT $_[0] FROM xmlrox.collections WHERE name = 'c'") }

sub wait_for_workers
{
	$node->poll_query_until('postgres', "SELECT ($_[0]) AND NOT EXISTS (SELECT FROM pg_stat_activity"
		  . " WHERE backend_type = 'xmlrox upkeep') FROM xmlrox.collections WHERE name = 'c'");
}
my $alone = 'SET xmlrox.background_upkeep = off;';

sql($alone . join '', map { insert_orders('c', $_ * 2500 + 1, ($_ + 1) * 2500) } 0 .. 15);
is(totals('segments'), 16, 'no statement merges large segments');
sql($alone . insert_orders('c', 0, 0));
my $contents = fingerprint($node, 'c');
sql(join '', map { insert_orders('c', 0, 0) } 1 .. 48);
ok(wait_for_workers('segments < 12'), 'a worker does, as an owner that cannot log in');
is(fingerprint($node, 'c'), $contents, 'and the documents are the same');

sql("$alone DELETE FROM c.documents WHERE id % 2 = 0");
cmp_ok(totals('deleted_documents'), '>', 19_000, 'no statement purges a large segment');
sql("BEGIN; DELETE FROM c.documents WHERE id % 4 = 1; ROLLBACK");
sql("DELETE FROM c.documents WHERE id % 4 = 1");
ok(wait_for_workers('deleted_documents < 100'), 'a worker does');
is(sql(q{SELECT xmlrox.verify('c'), count(*) FROM xmlrox.xpath('c', '/order')}),
	'|' . totals('documents'), 'and keeps the live ones');

# Each of these meets the worker that the DELETE starts, or comes before it.
is( sql(q{SET default_transaction_isolation = 'read committed';
		DELETE FROM c.documents WHERE id % 8 = 3;
		SELECT xmlrox.compact('c');
		SELECT deleted_documents FROM xmlrox.collections}),
	"\n0", 'compact leaves nothing to a worker');
my ($session) = start_session($node);
is( messages_of(
		$session, q{DELETE FROM c.documents;
		BEGIN; LOCK c.uris; SELECT pg_sleep(0.2); SELECT xmlrox.drop_collection('c'); COMMIT;}),
	'', 'a worker gives way to DDL');
sql("SELECT xmlrox.create_collection('c');" . insert_orders('c', 1, 20_000));
is( messages_of(
		$session, q{DELETE FROM c.documents WHERE id % 2 = 0;
		BEGIN; LOCK c.collection_settings; SELECT pg_sleep(0.2); SELECT xmlrox.drop_collection('c'); COMMIT;}),
	'', 'also to DDL that begins with the settings');
$session->quit;

sql("SELECT xmlrox.create_collection('c');" . insert_orders('c', 1, 1000));
my ($holder) = start_session($node);
$holder->query('BEGIN; SELECT count(*) FROM c.documents');
my $list = q{SELECT md5(string_agg(value, ',' ORDER BY value)) FROM xmlrox.xpath('c', '/order/@id')};
my $orders = sql($list);
sql(join '', map { insert_orders('c', $_ % 1000 + 1, $_ % 1000 + 1) } 1 .. 3000);
my $rows_read = sql(
	qq{BEGIN; $list \\g /dev/null
	   SELECT pg_stat_get_xact_tuples_returned('c.segments_pkey'::regclass); COMMIT});
cmp_ok($rows_read, '<', 300, 'a reader passes over the segments that an old snapshot holds');
is(sql("SELECT xmlrox.verify('c'); $list"), "\n$orders", 'and misses no live one');
is($holder->query($list), $orders, 'nor does the holder');
$holder->quit;

is(sql(q{SELECT count(*) FROM pg_locks WHERE locktype = 'advisory'}), 0, 'no worker has left a lock');
unlike(slurp_file($node->logfile), qr/ERROR|FATAL|WARNING/, 'no worker has failed');
done_testing();
