# What release 1.0 stored opens in three ways: with this library alone, after ALTER EXTENSION UPDATE,
# and from a dump. With XMLROX_FILES/xmlrox-1.0.so, that library writes the databases that stay in
# place. Without it they are restored from its dump, and this one builds their indexes.
use strict;
use warnings;

use FindBin;
use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;

my $node = start_node('upgrade');
my $released_library = "$ENV{XMLROX_FILES}/xmlrox-1.0.so";

sub saved { return join '', map { slurp_file("$FindBin::RealBin/release_1_0/$_") } @_; }

sub use_library
{
	my ($library) = @_;
	$node->safe_psql('released',
		"UPDATE pg_proc SET probin = '$library' WHERE pronamespace = 'xmlrox'::regnamespace AND probin IS NOT NULL");
	return;
}

sub check_answers
{
	my ($database, $name) = @_;
	is($node->safe_psql($database, saved('queries.sql')) . "\n", saved('answers.txt'), "$name: the collection");
	is( $node->safe_psql($database, saved('objects_queries.sql')) . "\n",
		saved('objects_answers.txt'),
		"$name: nodes, indexes and views");
	return;
}

# Leaves the answers as they were.
sub check_writes
{
	my ($database, $name) = @_;
	is( $node->safe_psql(
			$database, q{
			INSERT INTO notes.documents VALUES ('n2', '<lost/>'), ('new', '<note/>') ON CONFLICT DO NOTHING RETURNING uri;
			UPDATE notes.documents SET content = '<note><to>x</to></note>' WHERE uri = 'new';
			SELECT xmlrox.load('format1', 'new', '<part><name>y</name></part>');
			INSERT INTO sorted SELECT node FROM xmlrox.xpath('format1', '//name[. = "y" and not(../mass)]');
			INSERT INTO hashed SELECT node FROM sorted EXCEPT TABLE hashed;
			INSERT INTO orders (id, body) VALUES (99, '<order by="new"/>') RETURNING customer;
			SET enable_seqscan = off;
			DELETE FROM orders WHERE xmlrox.exists(body, '/order[@by = "new"]') RETURNING id;
			DELETE FROM hashed WHERE node = (SELECT node FROM xmlrox.xpath('format1', '/part[not(mass)]/name'))
			RETURNING xmlrox.value(node, '.');
			DELETE FROM sorted WHERE node NOT IN (TABLE hashed);
			DELETE FROM notes.documents WHERE uri = 'new' RETURNING content;
			DELETE FROM format1.documents WHERE uri = 'new';
			SELECT xmlrox.compact('format1'), xmlrox.compact('notes');
			SELECT sum(segments), sum(deleted_documents) FROM xmlrox.collections}),
		"new\n1\nnew\n99\ny\n<note><to>x</to></note>\n|\n2|0",
		"$name: writes and compaction");
	check_answers($database, "$name, compacted");
	return;
}

# The index of 1.0 has no keys for ranges of text, and the row that is added here has.
sub check_ranges
{
	my ($database, $name) = @_;
	is( $node->safe_psql(
			$database, q{
			BEGIN;
			INSERT INTO orders (id, body) VALUES (99, '<order by="c6x"/>');
			SET enable_seqscan = off;
			SELECT sum(id) FROM orders WHERE xmlrox.exists(body, '/order[@by ge "c6"]');
			SELECT sum(id) FROM orders WHERE xmlrox.value(body, '/order/@by') LIKE 'c6%';
			SELECT sum(id) FROM orders, xmlrox.rows(body, '/order', '{}') r ("By" text) WHERE "By" IN ('c6', 'c6x');
			SELECT uri FROM notes.documents WHERE xmlrox.value(content, '//to') = 'c';
			ROLLBACK}),
		"199\n199\n199\nn3",
		"$name: ranges and filters");
	return;
}

sub check_database
{
	my ($database, $name) = @_;
	check_ranges($database, $name);
	check_answers($database, $name);
	check_writes($database, $name);
	return;
}

sub check_upgraded
{
	my ($database, $name) = @_;
	is( $node->safe_psql(
			$database, q{
			SELECT xmlrox.collection_version(name), xmlrox.upgrade(name) FROM xmlrox.collections;
			SELECT xmlrox.collection_version(name) FROM xmlrox.collections}),
		"1|\n1|\n2\n2",
		"$name: the collections go from version 1 to 2");
	is( $node->safe_psql(
			$database, q{
			BEGIN;
			SELECT count(*) FROM notes.documents \gset
			SELECT xmlrox.load('notes', 'newer', '<note/>');
			SELECT DISTINCT format FROM notes.segments ORDER BY 1;
			SELECT xmlrox.verify('notes'), count(*) - :count FROM xmlrox.xpath('notes', '/*');
			SELECT xmlrox.compact(name), xmlrox.verify(name) FROM xmlrox.collections \g /dev/null
			SELECT format FROM notes.segments UNION SELECT format FROM format1.segments;
			ROLLBACK}),
		"1\n1\n2\n|1\n2",
		"$name: both formats are read side by side, until compact rewrites the old one");
	is( $node->safe_psql(
			$database, q{
			BEGIN;
			SELECT xmlrox.configure(name, '{"text_index": {}}'), xmlrox.verify(name) FROM xmlrox.collections \g /dev/null
			SELECT format FROM notes.segments UNION SELECT format FROM format1.segments;
			SELECT snippet FROM xmlrox.search('notes', '/note[@n = 3]/to', 'C');
			ROLLBACK}),
		"2\n<b>c</b>",
		"$name: a text index rewrites the old format");
	check_database($database, "$name and upgrade");
	return;
}

$node->safe_psql('postgres', "CREATE DATABASE $_") for qw(released restored again);
$node->safe_psql('released', "CREATE EXTENSION xmlrox VERSION '1.0'");
if (-f $released_library)
{
	use_library($released_library);
	$node->safe_psql('released', saved('contents.sql', 'objects.sql') =~ s/^CREATE EXTENSION.*//mr);
	check_answers('released', 'release 1.0 itself');
}
else
{
	$node->safe_psql('released', saved('dump.sql', 'objects_dump.sql'));
}

# No dump of 1.0 could restore these two.
$node->safe_psql(
	'released', q{
	CREATE SCHEMA a;
	CREATE VIEW a.literal AS SELECT xmlrox.value('format1:1:1:8:1'::xmlrox.node, '@id');
	CREATE TABLE a.halves (node xmlrox.node) PARTITION BY HASH (node);
	CREATE TABLE a.half0 PARTITION OF a.halves FOR VALUES WITH (MODULUS 2, REMAINDER 0);
	CREATE TABLE a.half1 PARTITION OF a.halves FOR VALUES WITH (MODULUS 2, REMAINDER 1);
	INSERT INTO a.halves TABLE sorted});
use_library('$libdir/xmlrox');
my $in_halves = q{SELECT (TABLE a.literal), count(*) FROM sorted s
	WHERE EXISTS (SELECT FROM a.halves h WHERE h.node = s.node OFFSET 0)};

$node->safe_psql('postgres', 'CREATE DATABASE updated TEMPLATE released');
check_database('released', 'the library alone');
is($node->safe_psql('released', $in_halves), 'p1|63', 'the library alone: hash partitions');

my ($status, undef, $messages) = $node->psql('updated', 'ALTER EXTENSION xmlrox UPDATE');
is($status, 0, 'the extension is updated');
like($messages, qr/table a\.halves is partitioned by a hash.*--load-via-partition-root/s, 'with a warning');
is($node->safe_psql('updated', $in_halves), 'p1|63', 'after the update: hash partitions');
check_database('updated', 'after the update');
is( $node->safe_psql(
		'updated', q{
		BEGIN;
		CREATE TABLE docs AS SELECT id, body FROM orders;
		ALTER TABLE docs ALTER body TYPE xmlrox.doc;
		CREATE INDEX ON docs USING gin (body);
		SET enable_seqscan = off;
		SELECT id FROM docs WHERE xmlrox.value_as(body, '//@price', NULL::numeric) = 4.5;
		SELECT "to" FROM xmlrox.try_rows('notes', '/note') r (n int, "to" text) WHERE n = 3;
		SELECT xmlrox.canonical(part) FROM xmlrox.nodes('notes', '/note[@n = 3]/to') part;
		SELECT xmlrox.as_jsonb(node) #>> '{note, to}' FROM xmlrox.xpath('notes', '/note[@n = 3]');
		SELECT name FROM xmlrox.create_tables('notes', 'from_notes') WHERE name = 'note';
		SELECT xmlrox.load('notes', 'f', '<f><r/><r/></f>', '{"split": "//r", "on_conflict": "skip"}');
		SELECT xmlrox.update('notes', 'replace value of node /note[@n = 3]/to with "d"');
		SELECT xmlrox.value('notes', '/note[@n = 3]/to'), xmlrox.verify('notes');
		SELECT snippet FROM xmlrox.search('notes', '/note[@n = 3]/to', 'd');
		ROLLBACK}),
	"3\nc\n<to>c</to>\nc\nnote\n2\n1\nd|\n<b>d</b>",
	'after the update: the new type and calls read what 1.0 stored');
check_upgraded('updated', 'after the update');

my $dump = PostgreSQL::Test::Utils::tempdir() . '/updated.sql';
$node->command_ok([ 'pg_dump', '--load-via-partition-root', "--file=$dump", 'updated' ], 'it is dumped');
$node->safe_psql('again', slurp_file($dump));
check_database('again', 'from a dump of 1.1');
is($node->safe_psql('again', "$in_halves; SELECT xmlrox.collection_version('notes')"),
	"p1|63\n2", 'from a dump of 1.1: hash partitions, a node literal and the version');

$node->safe_psql('restored', 'CREATE EXTENSION xmlrox;' . saved('dump.sql', 'objects_dump.sql'));
check_database('restored', 'from a dump of 1.0');
check_upgraded('restored', 'from a dump of 1.0');

done_testing();
