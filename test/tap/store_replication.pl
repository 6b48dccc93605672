# A hot standby and a logical subscriber answer as the primary does.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use StoreTest;
use Test::More;

my $primary = start_node('primary', allows_streaming => 'logical', conf => 'shared_buffers = 16MB');
$primary->safe_psql('postgres', "SELECT xmlrox.create_collection('c');" . in_format_1('c', insert_orders('c', 1, 1000)));

$primary->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'base', has_streaming => 1);
$standby->start;

my $subscriber = start_node('subscriber', conf => 'wal_retrieve_retry_interval = 100ms');
$primary->safe_psql('postgres', 'CREATE PUBLICATION orders FOR TABLES IN SCHEMA c');
$subscriber->safe_psql(
	'postgres', qq{
	SELECT xmlrox.create_collection('c');
	CREATE SUBSCRIPTION orders CONNECTION '@{[ $primary->connstr ]} dbname=postgres' PUBLICATION orders});
$subscriber->wait_for_subscription_sync($primary, 'orders');

sub check_replicas
{
	my ($name) = @_;
	$primary->wait_for_catchup($_) for $standby, 'orders';
	my $expected = fingerprint($primary, 'c');
	is(fingerprint($standby, 'c'), $expected, "the standby has $name");
	is(fingerprint($subscriber, 'c'), $expected, "the subscriber has $name");
	return;
}

check_replicas('the first copy');
$primary->safe_psql(
	'postgres', qq{
	@{[ insert_orders('c', 901, 2000) ]}
	SELECT xmlrox.load('c', 'small' || i % 30, '<s/>') FROM generate_series(1, 50) i;
	UPDATE c.documents SET uri = 'moved' WHERE uri = 'order5';
	DELETE FROM c.documents WHERE uri LIKE 'order_7'});
check_replicas('loads, merges, updates and deletes');
$primary->safe_psql(
	'postgres', qq{
	SELECT xmlrox.load_file('c', '@{[ write_orders_file(20000) ]}');
	SELECT xmlrox.update('c', 'for \$p in //order[\@id = 7]/price return replace value of node \$p with 5')});
check_replicas('a revision');
$primary->safe_psql('postgres', "SELECT xmlrox.compact('c')");
check_replicas('a compaction');
$primary->safe_psql('postgres', configure_fully('c') . insert_orders('c', 2001, 3000));
check_replicas('a schema and a text index');

$primary->safe_psql(
	'postgres', qq{
	SELECT 'TRUNCATE ' || string_agg(oid::regclass::text, ', ') FROM pg_class
	WHERE relnamespace = 'c'::regnamespace AND relkind = 'r' AND relname !~ 'resources|settings' \\gexec
	@{[ insert_orders('c', 1, 200) ]}});
check_replicas('a truncation');

my $load = "SELECT xmlrox.load('c', 'own', '<own/>')";
like(($standby->psql('postgres', $load))[2], qr/read-only transaction/, 'the standby refuses a load');
$subscriber->safe_psql('postgres', 'DROP SUBSCRIPTION orders');
like(($subscriber->psql('postgres', $load))[2],
	qr/behind its contents.*advance_sequences/s, 'a former subscriber says what it needs');
is( $subscriber->safe_psql(
		'postgres', qq{
		SELECT xmlrox.advance_sequences('c') \\gset
		$load;
		SELECT (SELECT xmlrox.verify('c')), uri FROM c.documents ORDER BY id DESC LIMIT 1}),
	"1\n|own",
	'and then takes writes');
like(($subscriber->psql('postgres', "SELECT xmlrox.load('c', 'r', '<refused/>')"))[2],
	qr/not valid against "c.rules.sch"/, 'under the schema of its publisher');

done_testing();
