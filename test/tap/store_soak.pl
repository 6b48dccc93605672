# Readers, searches, writers, merges and compaction at once, at each isolation level and while
# backends are killed. Every write goes to a plain table too, and every reader checks that the two agree.
use strict;
use warnings;

use IPC::Run;
use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;

my $seconds = $ENV{SOAK_SECONDS} // 2;
my $kills = $ENV{SOAK_KILLS} // 2;
my $node = start_node('soak', conf => "restart_after_crash = on\nautovacuum_naptime = 1s\nlog_min_error_statement = panic");
$node->safe_psql(
	'postgres', q{
	SELECT xmlrox.create_collection('c');
	CREATE TABLE model (key int PRIMARY KEY, version bigint);
	INSERT INTO model SELECT generate_series(1, 300);
	CREATE FUNCTION document(version bigint) RETURNS xml
	  RETURN xmlelement(name d, xmlforest(version AS v, repeat('x', 1 + (version % 500)::int) AS t),
	                    repeat('<w>some words</w>', 4)::xml);
	CREATE VIEW differences AS
	  SELECT * FROM (SELECT key::text AS uri, version::text FROM model WHERE version IS NOT NULL) m
	  FULL JOIN xmlrox.xpath('c', '/d/v') USING (uri) WHERE version IS DISTINCT FROM value;
	SELECT xmlrox.create_collection('contended'), xmlrox.create_collection('counters');
	SELECT xmlrox.load('counters', 'small', '<r><n>0</n><m>0</m><k>0</k></r>');
	SELECT xmlrox.load('counters', 'large', '<r><n>0</n>' || repeat('<i>text</i>', 30000) || '</r>');
	CREATE TABLE counted (by_sql boolean DEFAULT false)});

$node->safe_psql(
	'postgres',
	in_format_1(
		'c', q{UPDATE model SET version = key;
		INSERT INTO c.documents SELECT key, document(version) FROM model}));

$node->safe_psql('postgres', q{INSERT INTO c.collection_settings VALUES ('text_index', '{}')});

my $change = q{
	\set key random(1, 295)
	\set version random(1, 1000000000)
	BEGIN;};
my %scripts = (
	'load@20' => qq{$change
		UPDATE model SET version = :version WHERE key = :key;
		SELECT xmlrox.load('c', :key::text, document(:version));
		COMMIT;},
	'insert@5' => qq{$change
		SELECT FROM model WHERE key BETWEEN :key AND :key + 5 ORDER BY key FOR UPDATE;
		UPDATE model SET version = :version WHERE key BETWEEN :key AND :key + 5;
		INSERT INTO c.documents SELECT generate_series(:key, :key + 5), document(:version);
		COMMIT;},
	'update@5' => qq{$change
		SELECT FROM model WHERE key = :key FOR UPDATE;
		UPDATE model SET version = :version WHERE key = :key AND version IS NOT NULL;
		UPDATE c.documents SET content = document(:version) WHERE uri = :key::text;
		COMMIT;},
	'increment@5' => qq{$change
		UPDATE model SET version = version + 1 WHERE key = :key;
		SELECT xmlrox.update('c', 'for \$d in collection()[document-uri(.) = \$uri]/d return (
		  replace value of node \$d/v with xs:integer(\$d/v) + 1,
		  replace value of node \$d/t with string-join((0 to (xs:integer(\$d/v) + 1) mod 500) ! "x"))',
		  variables => jsonb_build_object('uri', :key::text));
		COMMIT;},
	'count@5' => q{
		BEGIN;
		SELECT xmlrox.update('counters', 'for $n in //n return replace value of node $n with $n + 1');
		UPDATE counters.documents SET content = xmlrox.modify(content, 'replace value of node //m with //m + 1')
		WHERE uri = 'small';
		INSERT INTO counted DEFAULT VALUES;
		COMMIT;},
	'count_by_sql@3' => q{
		BEGIN;
		UPDATE counters.documents SET content = xmlrox.modify(content, 'replace value of node //k with //k + 1')
		WHERE uri = 'small';
		INSERT INTO counted VALUES (true);
		COMMIT;},
	'delete@8' => qq{$change
		UPDATE model SET version = NULL WHERE key = :key;
		DELETE FROM c.documents WHERE uri = :key::text;
		COMMIT;},
	'abandon@3' => qq{$change
		SELECT xmlrox.load('c', 'abandoned' || :client_id, document(:version));
		ROLLBACK;},
	'contend@10' => q{
		\set key random(1, 3)
		SELECT xmlrox.load('contended', :key::text, '<c/>');
		DELETE FROM contended.documents WHERE uri = (:key % 3 + 1)::text RETURNING content;},
	'compact@1' => q{SELECT xmlrox.compact('c'), xmlrox.compact('counters');},
	'verify@1' => q{SELECT xmlrox.verify('c'), xmlrox.verify('contended');},
	'configure@1' => q{
		\set is_german random(0, 1)
		SELECT xmlrox.configure('c', jsonb_build_object('text_index',
		  jsonb_build_object('language', CASE :is_german WHEN 1 THEN 'de' ELSE 'en' END)));},
	'search@5' => q{
		\set key random(1, 300)
		SELECT 1 / (count(snippet) = 1)::int FROM model
		LEFT JOIN xmlrox.search('c', '/d', version || ' words') ON uri = key::text
		WHERE key = :key AND version IS NOT NULL GROUP BY key;},
	'read@5' => q{SELECT 1 / (count(*) = 0)::int FROM differences;});

my $folder = PostgreSQL::Test::Utils::tempdir();
append_to_file("$folder/" . s/@.*//r, $scripts{$_}) for keys %scripts;

my @pgbench = ('pgbench', '--no-vacuum', '--client=6', map { "--file=$folder/$_" } sort keys %scripts);

sub check_contents
{
	my ($when) = @_;
	is( $node->safe_psql(
			'postgres', q{
			SELECT xmlrox.verify('c'), xmlrox.verify('contended'), (SELECT count(*) FROM differences),
			       array(SELECT uri || content::text FROM c.documents ORDER BY uri::int) =
			       array(SELECT key || document(version)::text FROM model WHERE version > 0 ORDER BY key)}),
		'||0|t',
		"the contents $when");
	is( $node->safe_psql(
			'postgres', q{SELECT xmlrox.verify('counters'), string_agg(value, ' ')
			              FROM xmlrox.xquery('counters', 'data((//n, //m, //k))')}),
		$node->safe_psql(
			'postgres', q{SELECT format('|%s %1$s %1$s %s', count(*) FILTER (WHERE NOT by_sql),
			                            count(*) FILTER (WHERE by_sql)) FROM counted}),
		"no increment is lost $when");
	return;
}

for my $level ('read committed', 'repeatable read', 'serializable')
{
	local $ENV{PGOPTIONS} = '-c default_transaction_isolation=' . $level =~ s/ /\\ /r;
	my $failures = $level eq 'read committed' ? qr/failed transactions: 0 / : qr/deadlock failures: 0 /;
	$node->command_checks_all(
		[ @pgbench, "--time=$seconds", '--failures-detailed', 'postgres' ],
		0,
		[ qr/actually processed: [1-9]/, qr/\A(?:(?!SQL script).)*$failures/s ],
		[qr/^$/],
		$level);
	check_contents("after $level");
}

for my $kill (1 .. $kills)
{
	my $clients = IPC::Run::start([ @pgbench, '--time=60', $node->connstr('postgres') . ' application_name=pgbench' ], '&>', \my $output);
	$node->poll_query_until('postgres',
		q{SELECT count(*) = 6 FROM pg_stat_activity WHERE application_name = 'pgbench' AND query <> ''})
	  or die "pgbench has not started: $output";
	my $victim = $node->safe_psql('postgres',
		q{SELECT pg_sleep(random() / 2); SELECT pid FROM pg_stat_activity
		  WHERE application_name = 'pgbench' ORDER BY state = 'active' DESC, random() LIMIT 1});
	my $log_offset = -s $node->logfile;
	kill 'KILL', 0 + $victim or die "there is no process $victim";
	$node->wait_for_log(qr/ready to accept connections/, $log_offset);
	$clients->finish;
	check_contents("after kill $kill");
}


done_testing();
