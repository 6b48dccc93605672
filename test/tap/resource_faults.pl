# When the disk under a spill fills up or fails, or memory runs out, the server stays up.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;

my $faults = compile_library('faults');
my $node = do {
	local $ENV{LD_PRELOAD} = join ' ', $ENV{LD_PRELOAD} // (), $faults;
	start_node('faults', conf => "work_mem = '64kB'\nmaintenance_work_mem = '1MB'\nmax_parallel_workers_per_gather = 0");
};
my $file = PostgreSQL::Test::Utils::tempdir() . '/many.xml';
append_to_file($file, '<r>' . join('', map { "<a>$_</a>" } 1 .. 300_000) . '</r>');
$node->safe_psql(
	'postgres', qq{
	CREATE FUNCTION inject(fault integer, chance integer) RETURNS void LANGUAGE c AS '$faults';
	SELECT xmlrox.create_collection('c'), xmlrox.create_collection('target');
	SELECT xmlrox.load_file('c', '$file');});

# As in faults.c.
my ($none, $no_room, $unwritable, $unreadable, $no_memory) = 0 .. 4;

my %spills = (
	'a join' => q{SELECT count(*) FROM xmlrox.xpath('c', '//a') x JOIN xmlrox.xpath('c', '//a') y USING (value)},
	'a load' => "SET max_parallel_maintenance_workers = 0; SELECT xmlrox.load_file('target', '$file')",
	'a load with a worker' => "SET xmlrox.parallel_cores = 2; SELECT xmlrox.load_file('target', '$file')");
my ($bystander) = start_session($node);

for my $name (sort keys %spills)
{
	my $sql = $spills{$name};
	my ($session, $pid) = start_session($node);
	my $answer = $session->query_safe($sql);
	my $end = $name =~ /worker/ ? qr/ERROR:  the worker .* has ended/ : qr/FATAL:  could not read from a temporary file/;
	for my $chance (1, 2, 3)
	{
		like(messages_of($session, "SELECT inject($no_room, $chance); $sql"),
			qr/ERROR:  could not reserve a temporary file: No space left/, "$name: no room for file $chance");
		like(messages_of($session, "SELECT inject($unwritable, $chance); $sql"),
			qr/ERROR:  could not write to a temporary file/, "$name: no room for a page of file $chance");
		like(($node->psql('postgres', "SELECT inject($unreadable, $chance); $sql"))[2],
			$end, "$name: a page of file $chance is lost");
	}
	$session->query_safe("SELECT inject($none, 0)");
	like(messages_of($session, "SET temp_file_limit = '1MB'; $sql"), qr/exceeds "?temp_file_limit/, "$name: temp_file_limit");
	is($session->query_safe("SET temp_file_limit = '100MB'; $sql"), $answer, "$name: works again");
	unlike(slurp_file("/proc/$pid/maps"), qr/pgsql_tmp/, 'and no file stays mapped');
	$session->quit;
}
is($node->safe_psql('postgres', "SELECT xmlrox.verify('target'), xmlrox.value('target', 'count(//a)')"),
	'|300000', 'the failed loads left nothing');

# The error quotes the value, so each copy of it is a large allocation. One of them is ours.
my $refused = q{SELECT (SELECT count(t) FROM xmlrox.rows(('<a>' || repeat('x', 1500000) || '</a>')::xml, '/a', '{.}') AS t(d date))};
my ($session) = start_session($node);
my @messages = map { substr messages_of($session, "SELECT inject($no_memory, $_); $refused"), 0, 300 } 1 .. 25;
like($messages[0], qr/ERROR:  out of memory/, 'memory runs out');
like($messages[-1], qr/ERROR:  invalid input syntax for type date/, 'at each large allocation in turn');
is_deeply([ grep { /xmlrox errors/ } @messages ], [], 'the failure to copy an error is caught as well');
$session->query_safe("SELECT inject($none, 0)");
$session->quit;

is($bystander->query_safe('SELECT 1'), 1, 'no other connection was ended');
$bystander->quit;

done_testing();
