# The postgres_fdw recipe of docs/scale-out.md, on a coordinator and two shards.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;

my $coordinator = start_node('coordinator');
my @shards = map {
	start_node("shard$_",
		conf => "session_preload_libraries = auto_explain\nauto_explain.log_min_duration = 0")
} 0 .. 1;

$coordinator->safe_psql('postgres',
	'CREATE EXTENSION postgres_fdw; CREATE TABLE orders (id bigint, body xml) PARTITION BY HASH (id)');
for my $n (0 .. $#shards)
{
	my ($host, $port) = ($shards[$n]->host, $shards[$n]->port);
	$shards[$n]->safe_psql(
		'postgres', q{
		CREATE TABLE orders (id bigint PRIMARY KEY, body xml);
		CREATE INDEX order_paths ON orders USING gin (body xmlrox.path_ops)});
	$coordinator->safe_psql(
		'postgres', qq{
		CREATE SERVER shard$n FOREIGN DATA WRAPPER postgres_fdw OPTIONS (
		  host '$host', port '$port', dbname 'postgres',
		  extensions 'xmlrox', async_capable 'true', batch_size '100',
		  options '-c cursor_tuple_fraction=1');
		CREATE USER MAPPING FOR CURRENT_USER SERVER shard$n;
		CREATE FOREIGN TABLE orders$n PARTITION OF orders FOR VALUES WITH (MODULUS 2, REMAINDER $n)
		  SERVER shard$n OPTIONS (table_name 'orders')});
}
$coordinator->safe_psql(
	'postgres', q{
	CREATE TABLE whole AS
	SELECT id, xmlelement(NAME "order", xmlforest(id % 250 AS price, 'c' || id % 9 AS city)) AS body
	FROM generate_series(1, 2000) id;
	INSERT INTO orders TABLE whole});
$_->safe_psql('postgres', 'VACUUM ANALYZE') for @shards;

my $ids = q{SELECT string_agg(id::text, ',' ORDER BY id) FROM %s WHERE %s};
my $cheap = q{xmlrox.exists(body, '/order[price < 1]')};
for my $condition ($cheap,
	q{xmlrox.exists(body, '/order[price = $p and city = "c4"]', variables => '{"p": [4, 5]}')})
{
	my $plan = $coordinator->safe_psql('postgres',
		"EXPLAIN (VERBOSE, COSTS OFF) SELECT id FROM orders WHERE $condition");
	is(scalar(() = $plan =~ /Async Foreign Scan/g), 2, 'both scans are asynchronous');
	is(scalar(() = $plan =~ /Remote SQL: SELECT id FROM .* WHERE \(xmlrox\."exists"\(/g),
		2, 'the condition is shipped, and the documents stay');

	my @offsets = map { -s $_->logfile } @shards;
	my $expected = $coordinator->safe_psql('postgres', sprintf($ids, 'whole', $condition));
	like($expected, qr/,/, 'several rows match');
	is($coordinator->safe_psql('postgres', sprintf($ids, 'orders', $condition)),
		$expected, 'the rows are those of one server');
	like(slurp_file($shards[$_]->logfile, $offsets[$_]), qr/Bitmap Index Scan on order_paths/,
		"shard $_ uses its index")
	  for 0 .. $#shards;
}

is( $coordinator->safe_psql(
		'postgres', q{
		SET plan_cache_mode = force_generic_plan;
		PREPARE find(jsonb) AS
		  SELECT count(*) FROM orders WHERE xmlrox.exists(body, '/order[price = $p]', variables => $1);
		EXPLAIN VERBOSE EXECUTE find('{"p": 7}');
		EXECUTE find('{"p": 7}')}) =~ /Remote SQL: .*"exists".*\$1::jsonb.*\n8$/s,
	1,
	'a parameter is shipped too');

like(
	$coordinator->safe_psql(
		'postgres', "EXPLAIN VERBOSE SELECT id FROM orders WHERE xpath_exists('//city', body) AND $cheap"),
	qr/Filter: xpath_exists.*\n *Remote SQL: SELECT id, body FROM .* WHERE \(xmlrox\."exists"/,
	'xpath_exists stays on the coordinator, and sees only what the shards have let through');

for my $n (0 .. $#shards)
{
	$shards[$n]->safe_psql(
		'postgres', q{
		CREATE TABLE docs AS SELECT id, body::xmlrox.doc FROM orders;
		CREATE INDEX doc_paths ON docs USING gin (body);
		ANALYZE docs});
}
$coordinator->safe_psql(
	'postgres', q{
	CREATE TABLE docs (id bigint, body xmlrox.doc) PARTITION BY HASH (id);
	SELECT format('CREATE FOREIGN TABLE docs%s PARTITION OF docs FOR VALUES WITH (MODULUS 2, REMAINDER %1$s)
	               SERVER shard%1$s OPTIONS (table_name ''docs'')', n) FROM generate_series(0, 1) n \gexec
	INSERT INTO docs SELECT id + 2000, body FROM whole WHERE id <= 10;
	UPDATE docs SET body = xmlrox.modify(body, 'replace value of node //price with 1') WHERE id > 2000;
	CREATE TABLE all_docs AS TABLE docs});
is($coordinator->safe_psql('postgres', q{SELECT count(*), count(DISTINCT body) FROM all_docs WHERE id > 2000}),
	'10|9', 'values of xmlrox.doc are written and changed across shards');

my $price = q{xmlrox.value_as(body, '/order/price', NULL::int)};
my %shipped = (
	"SELECT id FROM %s WHERE $cheap ORDER BY id" => qr/SELECT id FROM .*WHERE \(xmlrox\."exists"/,
	"SELECT id FROM %s WHERE $price = 7 ORDER BY id" => qr/SELECT id FROM .*WHERE \(\(xmlrox\.value_as/,
	"SELECT sum(pieces), sum(total) FROM (SELECT count(*) AS pieces, sum($price) AS total FROM %s WHERE $cheap GROUP BY id) t"
	  => qr/SELECT count\(\*\), sum\(xmlrox\.value_as.*WHERE \(xmlrox\."exists".*GROUP BY/);
for my $query (sort keys %shipped)
{
	my $plan = $coordinator->safe_psql('postgres',
		'SET enable_partitionwise_aggregate = on; EXPLAIN VERBOSE ' . sprintf($query, 'docs'));
	is(scalar(() = $plan =~ /Remote SQL: $shipped{$query}/g), 2, 'the shards do the work') or diag $plan;
	is( $coordinator->safe_psql('postgres', 'SET enable_partitionwise_aggregate = on;' . sprintf($query, 'docs')),
		$coordinator->safe_psql('postgres', sprintf($query, 'all_docs')),
		'and give the answer of one server');
}

my $by_city = qq{SELECT xmlrox.value(body, '/order/city') AS city, count(*) AS n, sum($price) AS total FROM %s GROUP BY 1};
my $of_shards = 'SELECT city, sum(n), sum(total) FROM (('
  . join(') UNION ALL (', map { sprintf($by_city, "docs$_") } 0 .. $#shards) . ')) t GROUP BY 1 ORDER BY 1';
my $plan = $coordinator->safe_psql('postgres', "EXPLAIN VERBOSE $of_shards");
is(scalar(() = $plan =~ /Remote SQL: SELECT xmlrox\.value\(.*sum\(xmlrox\.value_as.*GROUP BY/g), 2, 'each shard groups by a value') or diag $plan;
is($coordinator->safe_psql('postgres', $of_shards),
	$coordinator->safe_psql('postgres', sprintf($by_city, 'all_docs') . ' ORDER BY 1'), 'and the sums add up');

# Each shard's scan waits at a gate. Scans that took turns would never both be waiting.
my @gates;
for my $n (0 .. $#shards)
{
	$shards[$n]->safe_psql('postgres',
		'CREATE VIEW gated AS SELECT * FROM orders WHERE (SELECT pg_advisory_xact_lock_shared(1)::text) = \'\'');
	$coordinator->safe_psql('postgres', "ALTER FOREIGN TABLE orders$n OPTIONS (SET table_name 'gated')");
	my ($gate) = start_session($shards[$n]);
	$gate->query('SELECT pg_advisory_lock(1)');
	push @gates, $gate;
}
my ($reader) = start_session($coordinator);
$reader->query_until(qr/sent/, "\\echo sent\nSELECT count(*) FROM orders WHERE $cheap;\n");
ok($_->poll_query_until('postgres', "SELECT count(*) = 1 FROM pg_locks WHERE NOT granted"),
	$_->name . ' is scanning while the other has not finished')
  for @shards;
$_->quit for @gates;
is($reader->query('SELECT 0'), "8\n0", 'and then the answer comes');

$shards[1]->stop;
is($reader->query("SELECT count(*) FROM orders WHERE $cheap"), '', 'a shard that is down leaves no answer');
like($reader->{stderr}, qr/ERROR: .*could not connect to server "shard1"/, 'but an error');
$reader->quit;

done_testing();
