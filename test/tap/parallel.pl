# A parallel scan that is cancelled, or loses a worker, leaves no process and no file behind.
use strict;
use warnings;

use FindBin;
use lib "$FindBin::RealBin/lib";
use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;

my $node = start_node('parallel', conf => "xmlrox.parallel_strategy = data\nwork_mem = 64kB");
$node->safe_psql('postgres', "SELECT xmlrox.create_collection('shop');" . insert_orders('shop', 1, 600));
my ($session, $pid) = start_session($node);
my $workers = "FROM pg_stat_activity WHERE leader_pid = $pid";

# Each order yields a large row at once, but one that takes for ever: the rest pile up in files.
my $stuck = q{
	SELECT sum(length(value)::float8) FROM xmlrox.xquery('shop', 'for $o in /order return
	  if ($o/@id = 1) then some $i in 1 to 1000000000000 satisfies $i < 0
	  else string-join((1 to 100) ! $o/note)');};

for my $case ([ 'a cancel', "pg_cancel_backend($pid)", qr/canceling statement/, 'on' ],
	[ 'the end of a worker', "pg_terminate_backend(pid) $workers", qr/terminating .* administrator command/, 'off' ])
{
	my ($name, $action, $error, $leader_works) = @$case;
	$session->query("SET parallel_leader_participation = $leader_works");
	$session->query_until(qr/started/, "\\echo started\n$stuck\n");
	ok( $node->poll_query_until(
			'postgres', q{SELECT count(*) > 0 FROM pg_ls_dir('base/pgsql_tmp', true, false) folder,
			                pg_ls_dir('base/pgsql_tmp/' || folder, true, false)}),
		"before $name, later batches wait in files");
	$node->safe_psql('postgres', "SELECT $action");
	like(messages_of($session, 'SELECT 1'), $error, "$name ends the query");
	ok($node->poll_query_until('postgres', "SELECT count(*) = 0 $workers"), "$name leaves no worker");
	ok($node->poll_query_until('postgres', 'SELECT count(*) = 0 FROM pg_ls_dir(\'base/pgsql_tmp\')'),
		"$name leaves no file");
	is($session->query(q{SELECT count(*) FROM xmlrox.xpath('shop', '/order[price = 5]')}),
		7, "after $name, the session goes on");
}
$session->quit;

unlike(slurp_file($node->logfile), qr/leak|was not closed|terminated by signal/, 'the log is clean');
done_testing();
