# A large write assembles its segments in a worker. It stores the same, and fails as cleanly.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;
use Time::HiRes 'usleep';

my $node = start_node('assembly', conf => "autovacuum = off\nxmlrox.parallel_cores = 2");
my ($session, $backend) = start_session($node);
my $file = write_orders_file(40_000);
my $folder = PostgreSQL::Test::Utils::tempdir();
append_to_file("$folder/$_.xml", slurp_file($file)) for 1, 3;
append_to_file("$folder/2.xml", substr(slurp_file($file), 0, 2_000_000));

sub sql { return $node->safe_psql('postgres', $_[0]) }

sub workers
{
	my ($server) = slurp_file($node->data_dir . '/postmaster.pid') =~ /^(\d+)/;
	return grep { eval { slurp_file("/proc/$_/cmdline") =~ /xmlrox assembly/ } }
	  split ' ', slurp_file("/proc/$server/task/$server/children");
}

sub wait_until
{
	my ($condition) = @_;
	for (1 .. 100 * $PostgreSQL::Test::Utils::timeout_default)
	{
		return 1 if $condition->();
		usleep(10_000);
	}
	return 0;
}

# Whether a worker was used, and a digest of all that was stored in a new collection.
sub outcome
{
	my ($settings, $write) = @_;
	sql("SET client_min_messages = warning; SELECT xmlrox.drop_collection('c', true), xmlrox.create_collection('c')");
	my $messages = messages_of($session, "SET client_min_messages = debug1; $settings; $write; RESET ALL;");
	my $blocks = join ' UNION ALL ', map { "TABLE c.${_}_blocks" } qw(summary node text list value);
	return ($messages =~ /assembling segments in a worker/ ? 'worker' : 'alone',
		sql("SELECT xmlrox.verify('c'), count(*) > 0, md5(string_agg(md5(b::text), '' ORDER BY b::text)) FROM ($blocks) b"));
}

my $load = "SELECT xmlrox.load_file('c', '$file')";
my %writes = (
	'one document' => $load,
	'a sort that spills' => "SET maintenance_work_mem = '1MB'; $load",
	'a split feed' => qq{SELECT xmlrox.load_file('c', '$file', '{"split": "/orders/order", "key": "\@id"}')},
	'a folder with a bad file' => qq{SELECT xmlrox.load_file('c', '$folder', '{"on_error": "skip"}')},
	'an INSERT' => insert_orders('c', 1, 40_000),);
for my $name (sort keys %writes)
{
	my ($how, $alone) = outcome('SET max_parallel_maintenance_workers = 0', $writes{$name});
	is($how, 'alone', "$name: the setting forbids a worker");
	is_deeply([ outcome('', $writes{$name}) ], [ 'worker', $alone ], "$name: a worker stores the same");
}
is((outcome('', insert_orders('c', 1, 1000)))[0], 'alone', 'a small write starts none');

outcome('', $load);
my $stalled = "BEGIN; INSERT INTO c.documents SELECT i, CASE WHEN i < 3 THEN pg_read_file('$file')"
  . " ELSE '<a/>' || pg_advisory_xact_lock(1) END::xml FROM generate_series(1, 3) i; COMMIT;\n";
my ($holder) = start_session($node);

# Leaves a write waiting in the middle of a segment, and returns its worker.
sub stall_write
{
	$holder->query('SELECT pg_advisory_lock(1)');
	$session->query_until(qr/started/, "\\echo started\n$stalled");
	$node->poll_query_until('postgres', 'SELECT count(*) = 1 FROM pg_locks WHERE NOT granted');
	wait_until(sub { workers() == 1 });
	return (workers())[0];
}

sub messages_after_stall
{
	$holder->query('SELECT pg_advisory_unlock(1)');
	return messages_of($session, 'SELECT 1');
}

kill 'TERM', stall_write();
ok(wait_until(sub { !workers() }), 'a worker can be terminated');
like(messages_after_stall(), qr/the worker that assembles the documents has ended/, 'which fails its write');

stall_write();
my (undef, undef, $messages) = $node->psql(
	'postgres', "SET client_min_messages = debug1; SET max_parallel_workers = 1;
	SELECT xmlrox.create_collection('d'); SELECT xmlrox.load_file('d', '$file')");
unlike($messages, qr/in a worker|ERROR/, 'with no worker to spare, a load works alone');
is(sql(q{SELECT count(*) FROM xmlrox.xpath('d', '//order')}), 40_000, 'and stores everything');
sql("SELECT pg_cancel_backend($backend)");
ok(wait_until(sub { !workers() }), 'a canceled write ends its worker');
like(messages_after_stall(), qr/canceling statement/, 'and says so');

like(
	messages_of($session, "SET maintenance_work_mem = '1MB'; SET temp_file_limit = '64kB'; $load; RESET ALL;"),
	qr/temporary file size exceeds \W?temp_file_limit/,
	"the session's limits hold in the worker, whose error is the load's");
is( messages_of(
		$session, qq{DO \$\$ BEGIN
		  FOR i IN 1 .. 5 LOOP
		    BEGIN PERFORM xmlrox.load_file('c', '$folder');
		    EXCEPTION WHEN invalid_xml_document THEN NULL; END;
		  END LOOP; END \$\$}),
	'', 'failed loads can be caught');
ok(wait_until(sub { !workers() }), 'and leave no worker');
my @queues = grep { /^(\w+)-(\w+) rw-s/ && hex(substr($2, -8)) - hex(substr($1, -8)) == (6 << 20) + 4096 } split /\n/, slurp_file("/proc/$backend/maps");
is(scalar @queues, 0, 'nor its queues');
is(sql(q{SELECT count(*) FROM c.documents}), 1, 'no failed write has stored anything');

$_->quit for $session, $holder;
unlike(slurp_file($node->logfile), qr/was terminated by signal|leak/, 'nothing has crashed');
done_testing();
