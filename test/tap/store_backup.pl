# Dumps and restores of collections, and of the nodes that are saved from them.
use strict;
use warnings;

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
	@{[ configure_fully('c') ]}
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
	like(($node->psql($database, "SELECT xmlrox.load('c', 'r', '<refused/>')"))[2],
		qr/not valid against "c.rules.sch"/, 'and whose schema holds');
	return;
}

$node->safe_psql('postgres', "CREATE DATABASE $_") for qw(plain parallel one);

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

# Saved nodes, wherever they are kept. The schema "a" is restored before the collections.
$node->safe_psql('postgres', 'CREATE DATABASE nodes');
$node->safe_psql(
	'nodes', qq{
	CREATE EXTENSION xmlrox;
	SELECT xmlrox.create_collection(name), xmlrox.load(name, 'only', '<only/>')
	FROM unnest(ARRAY['gone', 'gone too', 'z']) name;
	@{[ insert_orders('z', 1, 100) ]}
	CREATE SCHEMA a;
	CREATE TABLE a.hashed (node xmlrox.node PRIMARY KEY) PARTITION BY HASH (node);
	SELECT format('CREATE TABLE a.hashed%s PARTITION OF a.hashed FOR VALUES WITH (MODULUS 4, REMAINDER %1\$s)', i)
	FROM generate_series(0, 3) i \\gexec
	INSERT INTO a.hashed SELECT node FROM z.nodes
	UNION ALL SELECT node FROM gone.nodes UNION ALL SELECT node FROM "gone too".nodes;
	CREATE TABLE a.pointers (node xmlrox.node REFERENCES a.hashed);
	INSERT INTO a.pointers TABLE a.hashed;
	SELECT xmlrox.drop_collection('gone'), xmlrox.drop_collection('gone too');
	CREATE VIEW a.literal AS SELECT xmlrox.value('z:1:1:0:1'::xmlrox.node, 'name()');
	CREATE MATERIALIZED VIEW a.listed AS SELECT cardinality('{z:1:1:0:1,NULL}'::xmlrox.node[]);
	CREATE TABLE a.defaulted (id int, node xmlrox.node DEFAULT 'z:1:1:0:1');
	CREATE TABLE a.checked (node xmlrox.node CHECK (node <> 'z:1:0:1:0'));
	CREATE TABLE a.copied (LIKE a.defaulted INCLUDING ALL);
	CREATE FUNCTION a.is_first(node xmlrox.node = 'z:1:1:0:1') RETURNS boolean RETURN node = 'z:1:1:0:1';});
my $saved_nodes = q{
	INSERT INTO a.defaulted (id) VALUES (1) RETURNING xmlrox.value(node, 'name()');
	SELECT count(*), count(DISTINCT node::text), md5(string_agg(node::text, ' ' ORDER BY node::text)),
	       count(*) FILTER (WHERE node IN (SELECT node FROM z.nodes)),
	       (TABLE a.literal), (TABLE a.listed), a.is_first()
	FROM a.pointers JOIN a.hashed USING (node)};
my $expected = $node->safe_psql('nodes', $saved_nodes);
like($expected, qr/^only\n706\|706\|\w+\|702\|only\|2\|t$/, 'nodes are saved in many places');
for my $copy ('nodes', 'nodes2')
{
	$node->safe_psql('postgres', "CREATE DATABASE ${copy}2");
	run_client('pg_dump', '--format=custom', "--file=$folder/$copy", $copy);
	run_client('pg_restore', '--exit-on-error', "--dbname=${copy}2", "$folder/$copy");
	is($node->safe_psql("${copy}2", $saved_nodes), $expected, "and survive the dump of $copy");
}

done_testing();
