# A crash, a full disk or a cancel loses nothing that was committed and keeps nothing that was not.
use strict;
use warnings;

use List::Util 'max';
use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;

my $node = start_node(
	'failures',
	extra => ['--wal-segsize=1'],
	conf => "restart_after_crash = on\nautovacuum = off\nshared_buffers = 16MB\nmax_wal_size = 1GB");
my $orders = write_orders_file(20000);
$node->safe_psql('postgres',
		"SELECT xmlrox.create_collection('c');"
	  . in_format_1('c', insert_orders('c', 1, 4000))
	  . insert_orders('c', 4001, 8000));

my %operations = (
	load => "SELECT xmlrox.load_file('c', '$orders');",
	insert => insert_orders('c', 6001, 14000),
	delete => "DELETE FROM c.documents WHERE id % 3 > 0;",
	merge => "SELECT count(xmlrox.load('c', 'small' || i, '<s/>')) FROM generate_series(1, 1500) i;",
	update => q{SELECT xmlrox.update('c', 'for $p in //price return insert node <old/> after $p');},
	revision => q{SELECT xmlrox.update('c', 'for $p in /orders/order[@id = $id]/price return replace value of node $p with 5',
	                                   variables => jsonb_build_object('id', i)) FROM generate_series(1, 9) i;},
	compact => "SELECT xmlrox.compact('c');");

for my $name (sort keys %operations)
{
	$node->safe_psql('postgres', "SELECT xmlrox.load('c', 'committed', '<before>$name</before>')");
	$node->safe_psql('postgres', $operations{load}) if $name eq 'revision';
	my $before = fingerprint($node, 'c');
	my ($watcher) = start_session($node);
	my ($session, $pid) = start_session($node);
	my $start = $watcher->query('SELECT pg_current_wal_insert_lsn()');
	$session->query_until(qr/started/, "BEGIN;\n\\echo started\n$operations{$name}\n");

	# The commit flushes the first part of the operation, so that recovery has it to replay.
	$watcher->query_safe(
		qq{SET statement_timeout = '${PostgreSQL::Test::Utils::timeout_default}s';
		   DO \$\$ BEGIN
		     WHILE pg_current_wal_insert_lsn() - '$start' < 100000 LOOP PERFORM pg_sleep(0.001); END LOOP;
		     PERFORM pg_logical_emit_message(true, 'flush', '');
		   END \$\$});
	my $log_offset = -s $node->logfile;
	kill 'KILL', $pid;
	$node->wait_for_log(qr/ready to accept connections/, $log_offset);
	$_->{run}->kill_kill for $session, $watcher;
	is(fingerprint($node, 'c'), $before, "kill -9 during $name");
}

my $before = fingerprint($node, 'c');

# A limit on the size of files stands in for the full disk. WAL segments stay below it.
for my $name ('load', 'compact')
{
	$node->safe_psql('postgres', 'VACUUM FULL c.text_blocks; CHECKPOINT');
	$node->safe_psql('postgres', insert_orders('c', 20001, 50000)) if $name eq 'compact';
	$before = fingerprint($node, 'c');
	my ($session, $pid) = start_session($node);
	system_or_bail('prlimit', "--pid=$pid", '--fsize=' . (3 << 19) . ':');
	like(messages_of($session, $operations{$name}), qr/could not (extend|write)/, "$name fills the disk");
	is(fingerprint($node, 'c'), $before, 'and changes nothing');
	system_or_bail('prlimit', "--pid=$pid", '--fsize=unlimited:');
	is(messages_of($session, "BEGIN; $operations{$name} ROLLBACK;"), '', 'and works once there is room');
	$session->quit;
}
$node->safe_psql('postgres', "DELETE FROM c.documents WHERE substr(uri, 6) ~ '^\\d{5}\$'");
$before = fingerprint($node, 'c');

$operations{read} = 'SELECT count(content) FROM c.documents;';
$operations{verify} = "SELECT xmlrox.verify('c');";
my ($session, $pid) = start_session($node);
# The JIT's library would load once the tables have grown enough, and look like a leak.
$session->query_safe("SET maintenance_work_mem = '1MB'; SET jit = off");

my %milliseconds;
for my $name (sort keys %operations)
{
	my $start = cpu_milliseconds($pid);
	$session->query_safe("BEGIN; $operations{$name} ROLLBACK;");
	$milliseconds{$name} = cpu_milliseconds($pid) - $start;
}
my $files = open_files($pid);

# The delay is counted in the backend's processor time, which a busy machine does not inflate.
srand 1;
my ($cancels, $worst_delay, $memory, @surprises) = (0, 0);
my @turns = (sort keys %operations) x 9;
while (my ($turn, $name) = each @turns)
{
	# The first cancels fill the pool of buffers that a backend keeps.
	$memory = backend_status($pid, 'RssAnon') if $turn == @turns / 3;
	my $timeout = 1 + int rand $milliseconds{$name};
	my $start = cpu_milliseconds($pid);
	my $messages = messages_of($session,
		"BEGIN; SAVEPOINT s; SET LOCAL statement_timeout = $timeout; $operations{$name}\n"
		  . 'ROLLBACK TO s; COMMIT;');
	$worst_delay = max($worst_delay, cpu_milliseconds($pid) - $start - $timeout);
	$cancels += $messages =~ s/.*ERROR:  canceling statement due to statement timeout(\nCONTEXT.*)?\s*//;
	push @surprises, $messages if $messages ne '';
}
note "$cancels cancels, the slowest answered after $worst_delay ms";
cmp_ok($cancels, '>=', 20, 'most operations are cancelled');
cmp_ok($worst_delay, '<', 100, 'each at once');
is_deeply(\@surprises, [], 'with no warning of a leaked pin or relation');
is(open_files($pid), $files, 'no file stays open');
is($session->query("SELECT count(*) FROM pg_backend_memory_contexts WHERE name LIKE 'xmlrox lease'"),
	0, 'no memory context stays');
cmp_ok(backend_status($pid, 'RssAnon') - $memory, '<', 8192, 'the backend does not grow');
$session->quit;
is(fingerprint($node, 'c'), $before, 'and the collection is as it was');

done_testing();
