# Values of xmlrox.doc come through dumps, binary COPY, logical replication, postgres_fdw, a driver
# and another encoding as they were.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;

my $source = start_node('source', allows_streaming => 'logical');
my $target = start_node('target', conf => 'wal_retrieve_retry_interval = 100ms');
my $folder = PostgreSQL::Test::Utils::tempdir();

my $table = 'CREATE TABLE t (id int, body xmlrox.doc); CREATE INDEX ON t USING gin (body);';
$source->safe_psql('postgres', $table . <<'SQL');
INSERT INTO t VALUES (1, E'<a xmlns="urn:a" b="&#9;&#10;\\">\u00e9\u4e00&#13;\n\\.\n<!--c--></a>'), (2, 'text <b/>'), (3, ''),
  (4, NULL), (5, (repeat('<d>', 1000) || repeat('</d>', 1000))::xmlrox.doc);
INSERT INTO t SELECT 6, xmlrox.nodes(xml '<s xmlns:p="urn:p"><box p:n="1"/></s>', '//box');
INSERT INTO t SELECT 7, '<r>' || string_agg(format('<i>%s</i>', md5(n::text)), '') || '</r>' FROM generate_series(1, 5000) n;
INSERT INTO t SELECT n, format('<o n="%s"/>', n) FROM generate_series(8, 2000) n;
ANALYZE t;
SQL

# The context item tells an element from a document.
my $summary = q{SELECT count(*), md5(string_agg(concat(id, xmlrox.canonical(body), xmlrox.value(body, 'name()')), '' ORDER BY id)) FROM };
my $expected = $source->safe_psql('postgres', "$summary t");
like($expected, qr/^2000\|/, 'the rows are stored');

$target->safe_psql('postgres', 'CREATE DATABASE restored');
$source->command_ok([ 'pg_dump', "--file=$folder/dump.sql", 'postgres' ], 'they are dumped');
$target->safe_psql('restored', slurp_file("$folder/dump.sql"));
is($target->safe_psql('restored', "$summary t"), $expected, 'and restored');

$source->safe_psql('postgres', "\\copy t TO '$folder/t.bin' (FORMAT binary)");
is($target->safe_psql('restored', "TRUNCATE t;\n\\copy t FROM '$folder/t.bin' (FORMAT binary)\n$summary t"),
	$expected, 'binary COPY keeps them');
like(slurp_file("$folder/t.bin"), qr/<o n="2000"\/>/, 'as XML');

$target->safe_psql(
	'restored', qq{
	CREATE EXTENSION postgres_fdw;
	CREATE SERVER source FOREIGN DATA WRAPPER postgres_fdw
	  OPTIONS (host '@{[ $source->host ]}', port '@{[ $source->port ]}', dbname 'postgres', extensions 'xmlrox');
	CREATE USER MAPPING FOR CURRENT_USER SERVER source;
	CREATE FOREIGN TABLE far (id int, body xmlrox.doc) SERVER source OPTIONS (table_name 't')});
is($target->safe_psql('restored', "$summary far"), $expected, 'a foreign table reads them');
for my $condition (q{xmlrox.exists(body, '/o[@n = 9]')}, q{xmlrox.value_as(body, '/o/@n', NULL::int) = 9},
	q{body = '<o n="9"></o>'})
{
	like($target->safe_psql('restored', "EXPLAIN VERBOSE SELECT id FROM far WHERE $condition; SELECT id FROM far WHERE $condition"),
		qr/Remote SQL: SELECT id FROM public\.t WHERE .*\n9$/s, "it ships $condition");
}

# Without a key, the subscriber finds a row by comparing documents.
$source->safe_psql('postgres', 'ALTER TABLE t REPLICA IDENTITY FULL; CREATE PUBLICATION docs FOR TABLE t');
$target->safe_psql('postgres',
	"$table CREATE SUBSCRIPTION docs CONNECTION '@{[ $source->connstr ]} dbname=postgres' PUBLICATION docs");
$target->wait_for_subscription_sync($source, 'docs');
for my $is_binary (qw(false true))
{
	$target->safe_psql('postgres', "ALTER SUBSCRIPTION docs SET (binary = $is_binary)");
	$source->safe_psql('postgres', 'UPDATE t SET id = -id WHERE abs(id) < 9; DELETE FROM t WHERE id = (SELECT max(id) FROM t)');
	$source->wait_for_catchup('docs');
	is($target->safe_psql('postgres', "$summary t"), $source->safe_psql('postgres', "$summary t"),
		"a subscriber follows with binary = $is_binary");
}

my $python = $ENV{SYSTEM_PYTHON} // '/usr/bin/python3';
my ($printed, $complaint) = run_command([ $python, '-c', <<'PYTHON', $source->connstr('postgres') ]);
import sys, psycopg2
cursor = psycopg2.connect(sys.argv[1], client_encoding="UTF8").cursor()
cursor.execute("INSERT INTO t VALUES (%s, %s) RETURNING body, xmlrox.value_as(body, %s, NULL::date)",
               (0, "<n on='2024-03-07Z'>\u00e9</n>", "//@on"))
print(ascii(cursor.fetchone()))
PYTHON
is($printed . $complaint, q{('<n on="2024-03-07Z">\xe9</n>', datetime.date(2024, 3, 7))}, 'a driver writes and reads strings');

$source->safe_psql('postgres', 'CREATE DATABASE latin ENCODING LATIN1 TEMPLATE template0');
my (undef, $out, $messages) = $source->psql('latin', <<'SQL', on_error_stop => 0);
CREATE EXTENSION xmlrox;
SELECT E'<a>\xe9&#x4e00;</a>'::xmlrox.doc::text = E'<a>\xe9&#x4E00;</a>';
SELECT '<!DOCTYPE a [<!ENTITY e "<!--&#x4e00;-->">]><a>&e;</a>'::xmlrox.doc IS NULL;
SQL
is($out, 't', 'a character that the encoding lacks is written as a reference');
like($messages, qr/has no equivalent in encoding "LATIN1"/, 'and where none can stand, the value is refused');

done_testing();
