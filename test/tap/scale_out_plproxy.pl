# The PL/Proxy recipe of docs/scale-out.md, on a coordinator and two shards.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;

my ($share) = run_command([ 'pg_config', '--sharedir' ]);
plan skip_all => 'PL/Proxy is not installed'
  unless -f "$share/extension/plproxy.control";

my $coordinator = start_node('coordinator');
my @shards = map { start_node("shard$_") } 0 .. 1;
my ($first, $second) = map { $_->connstr } @shards;

$coordinator->safe_psql(
	'postgres', qq{
	CREATE EXTENSION plproxy;
	CREATE SERVER shards FOREIGN DATA WRAPPER plproxy OPTIONS (
	  p0 '$first dbname=postgres', p1 '$second dbname=postgres');
	CREATE USER MAPPING FOR CURRENT_USER SERVER shards;} . <<'SQL');
CREATE SCHEMA sharded;

CREATE FUNCTION sharded.create_collection(collection text) RETURNS SETOF text
LANGUAGE plproxy AS $$
  CLUSTER 'shards'; RUN ON ALL;
  SELECT xmlrox.create_collection(collection)::text;
$$;

CREATE FUNCTION sharded.load(collection text, uri text, content text) RETURNS bigint
LANGUAGE plproxy AS $$
  CLUSTER 'shards'; RUN ON hashtext(uri); TARGET xmlrox.load;
$$;

CREATE FUNCTION sharded.xpath(collection text, path text,
                              namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}')
RETURNS TABLE (uri text, value text, xml xml) LANGUAGE plproxy AS $$
  CLUSTER 'shards'; RUN ON ALL;
  SELECT uri, value, xml FROM xmlrox.xpath(collection, path, namespaces, variables);
$$;
SQL

# The coordinator keeps a whole copy to compare with.
for my $schema ('sharded', 'xmlrox')
{
	$coordinator->safe_psql(
		'postgres', qq{
		SELECT $schema.create_collection('shop');
		SELECT $schema.load('shop', 'order' || i, format(
		  '<order id="%s" after="%s"><price>%s</price><n:note xmlns:n="urn:n">a &amp; b</n:note></order>',
		  i, i - 1, i % 7))
		FROM generate_series(1, 60) i;
		SELECT $schema.load('shop', 'order5', '<order id="5"><price>99</price></order>')});
}

my @uris = map { [ split /\n/, $_->safe_psql('postgres', 'SELECT uri FROM shop.documents') ] } @shards;
cmp_ok(scalar @$_, '>', 15, 'a shard has its share') for @uris;
is_deeply([ sort map { @$_ } @uris ], [ sort map { "order$_" } 1 .. 60 ],
	'each document is on one shard, and a new version replaces it there');

for my $query (
	q{SELECT uri, value, xml::text FROM %1$s.xpath('shop', '/order[price > 4]')},
	q{SELECT uri, value, xml::text FROM %1$s.xpath('shop', '//m:note[../price = $p]',
	                                               '{"m": "urn:n"}', '{"p": 3}')},
	q{SELECT value, count(*), 0 FROM %1$s.xpath('shop', '//price') GROUP BY value},
	q{SELECT a.uri, b.uri, value
	  FROM %1$s.xpath('shop', '//@id') a JOIN %1$s.xpath('shop', '//@after') b USING (value)})
{
	my ($sharded, $whole) =
	  map { $coordinator->safe_psql('postgres', sprintf($query, $_) . ' ORDER BY 1, 2, 3') }
	  ('sharded', 'xmlrox');
	like($whole, qr/\n/, 'there are several rows');
	is($sharded, $whole, 'they are those of one server');
}

my ($session) = start_session($coordinator);
like(messages_of($session, q{SELECT * FROM sharded.xpath('shop', '//price[')}),
	qr/XPST0003/, "a shard's error reaches the client");

my $count = q{SELECT count(*) FROM sharded.xpath('shop', '/order')};
is($session->query($count), 60, 'the connections to the shards are open');
$shards[1]->stop;
for my $state ('a broken', 'no')
{
	is($session->query($count), '', "with $state connection to a shard there is no answer");
	like($session->{stderr}, qr/ERROR: /, 'but an error');
	$session->{stderr} = '';
}
$shards[1]->start;
is($session->query($count), 60, 'the shard is used again once it is back');
$session->quit;

done_testing();
