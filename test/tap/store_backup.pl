# Dumps and restores, of today's collections and of those that format version 1 wrote.
use strict;
use warnings;

use FindBin;
use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;

my $node = start_node('backup');
my $folder = PostgreSQL::Test::Utils::tempdir();
$node->safe_psql(
	'postgres', qq{
	CREATE ROLE keeper LOGIN;
	GRANT CREATE ON DATABASE postgres TO keeper;
	SELECT xmlrox.create_collection('other');
	SET ROLE keeper;
	SELECT xmlrox.create_collection('c');
	@{[ insert_orders('c', 1, 1000) ]}
	SELECT xmlrox.load('c', 'order7', '<replaced/>');
	DELETE FROM c.documents WHERE uri = 'order8';
	CREATE TABLE c.bookmarks AS SELECT node FROM xmlrox.xpath('c', '//order[\@id = 500]/price');});
my $original = fingerprint($node, 'c');

sub run_client
{
	my ($program, @arguments) = @_;
	$node->command_ok([ $program, @arguments ], "$program @arguments[0 .. 1]");
	return;
}

sub check_restored
{
	my ($database, $name) = @_;
	is(fingerprint($node, 'c', $database), $original, "$name restores the collection");
	is( $node->safe_psql(
			$database, q{
			SET ROLE keeper;
			SELECT xmlrox.load('c', 'new', '<new/>');
			DELETE FROM c.documents WHERE uri = 'order9';
			SELECT xmlrox.compact('c'), xmlrox.verify('c'), count(*) FROM c.documents;
			SELECT xmlrox.value(node, '.') FROM c.bookmarks}),
		"1\n||999\n15",
		'which takes writes, and whose saved nodes are valid');
	return;
}

$node->safe_psql('postgres', "CREATE DATABASE $_") for qw(plain parallel one format1);

run_client('pg_dump', '--format=plain', "--file=$folder/plain.sql", 'postgres');
run_client('psql', '--no-psqlrc', '--set=ON_ERROR_STOP=1', "--file=$folder/plain.sql", 'plain');
check_restored('plain', 'a plain dump');

run_client('pg_dump', '--format=directory', '--jobs=2', "--file=$folder/parallel", 'postgres');
run_client('pg_restore', '--jobs=2', '--exit-on-error', '--dbname=parallel', "$folder/parallel");
check_restored('parallel', 'a parallel dump');

$node->safe_psql('one', 'CREATE EXTENSION xmlrox; GRANT CREATE ON DATABASE one TO keeper');
run_client('pg_dump', '--schema=c', '--username=keeper', '--format=custom', "--file=$folder/one", 'postgres');
run_client('pg_restore', '--username=keeper', '--exit-on-error', '--dbname=one', "$folder/one");
check_restored('one', "its owner's dump of one schema");

$node->safe_psql('postgres', 'VACUUM FULL; REINDEX SCHEMA CONCURRENTLY c; ALTER SCHEMA c RENAME TO renamed');
is(fingerprint($node, 'renamed'), $original, 'VACUUM FULL, REINDEX and a rename change nothing');

# The answers were saved by the release that wrote the dump.
$node->safe_psql('format1', "CREATE EXTENSION xmlrox;\n" . slurp_file("$FindBin::RealBin/format1/dump.sql"));
my $queries = slurp_file("$FindBin::RealBin/format1/queries.sql");
my $answers = slurp_file("$FindBin::RealBin/format1/answers.txt");
is($node->safe_psql('format1', $queries) . "\n", $answers, 'a version 1 collection still answers');
$node->safe_psql('format1', "SELECT xmlrox.compact('format1')");
is($node->safe_psql('format1', $queries) . "\n", $answers, 'and again after compaction');

done_testing();
