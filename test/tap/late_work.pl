# Work that the server asks for at an unusual moment: a plan to log as its cursor ends, and loading
# the library in the middle of a parallel query.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;

my $node = start_node('late');
$node->safe_psql('postgres', q{SELECT xmlrox.create_collection('c'); CREATE TABLE done (n integer);} . insert_orders('c', 1, 50));

my @queries = (
	q{SELECT value FROM xmlrox.xpath('c', '//order[note]/price')},
	q{SELECT value FROM xmlrox.xpath('c', '//price') a JOIN xmlrox.xpath('c', '//@id') b USING (value)},
	q{SELECT value FROM xmlrox.xquery('c', 'for $o in /order, $p in //price where $o/@id = $p return $p')},
	q{SELECT p FROM xmlrox.rows('c', '/order', '{price}') AS t(p integer)});
my $write = 'INSERT INTO done VALUES (1);';
my %endings = (
	'a commit' => 'COMMIT;',
	'CLOSE' => 'CLOSE k; COMMIT;',
	'the release of a savepoint' => 'SAVEPOINT s; CLOSE k; RELEASE s; COMMIT;',
	'a rollback' => "ROLLBACK; $write",
	'an error' => "DO 'BEGIN RAISE ''meant''; END'; ROLLBACK; $write");

for my $ending (sort keys %endings)
{
	my ($script, $transactions) = ('', 0);
	for my $optimizer ('rox', 'exhaustive')
	{
		for my $analyze ('off', 'on')
		{
			$script .= "SET xmlrox.optimizer = $optimizer; SET auto_explain.log_analyze = $analyze;\n";
			for my $query (@queries)
			{
				for my $use ([ '', '' ], [ '', 'MOVE k;' ], [ '', 'MOVE ALL k;' ], [ 'WITH HOLD', '' ])
				{
					$script .= "BEGIN; $write DECLARE k CURSOR $use->[0] FOR $query; $use->[1] $endings{$ending} CLOSE ALL;\n";
					$transactions++;
				}
			}
		}
	}
	my $log_offset = -s $node->logfile;
	my (undef, $count, $messages) = $node->psql(
		'postgres',
		"TRUNCATE done; LOAD 'auto_explain'; SET auto_explain.log_min_duration = 0;\n$script SELECT count(*) FROM done",
		on_error_stop => 0);
	is_deeply([ grep { /ERROR|WARNING/ && !/meant/ } split /\n/, $messages ], [], "auto_explain at $ending raises nothing");
	is($count, $transactions, 'and loses no write');
	like(slurp_file($node->logfile, $log_offset), qr/Call: xpath/, 'and logs the plan') if $endings{$ending} =~ /COMMIT/;
}

# The planner does not look into the function, so its first call loads the library.
$node->safe_psql(
	'postgres', q{
	CREATE TABLE one AS SELECT '<a>1</a>'::xml AS body;
	CREATE FUNCTION loaded_late(body xml) RETURNS text LANGUAGE plpgsql PARALLEL SAFE AS $$ BEGIN
	  RETURN concat_ws(' ', xmlrox.value(body, '/a'), current_setting('xmlrox.optimizer'),
	                   current_setting('xmlrox.parallel_cores'), current_setting('xmlrox.max_query_memory'));
	END $$});
my $force_parallel = $node->safe_psql('postgres',
	"SELECT name FROM pg_settings WHERE name IN ('force_parallel_mode', 'debug_parallel_query')");
for my $workers (1, 0)
{
	my (undef, $answer, $messages) = $node->psql(
		'postgres', qq{
		SET xmlrox.optimizer = as_written; SET xmlrox.parallel_cores = 3; SET xmlrox.max_query_memory = '20MB';
		SET $force_parallel = on;
		SET max_parallel_workers = $workers;
		SELECT loaded_late(body) FROM one});
	is($answer . $messages, '1 as_written 3 20MB', "a parallel query with $workers workers keeps the settings, with no warning");
}

done_testing();
