# pg_upgrade to the PostgreSQL that is installed in NEW_SERVER, with xmlrox built for it.
use strict;
use warnings;

use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;

my $old = start_node('old');
$old->safe_psql(
	'postgres', qq{
	SELECT xmlrox.create_collection('mixed'), xmlrox.create_collection('c');
	@{[ in_format_1('mixed', insert_orders('mixed', 1, 1000)), insert_orders('mixed', 1001, 2000) ]}
	@{[ insert_orders('c', 1, 2000), configure_fully('c') ]}
	SELECT xmlrox.load('c', 'accents', '<r>' || repeat('<p>plain words</p>', 2000) || '<p>naïve 音乐</p></r>');
	CREATE TABLE saved (node xmlrox.node) PARTITION BY HASH (node);
	CREATE TABLE saved0 PARTITION OF saved FOR VALUES WITH (MODULUS 2, REMAINDER 0);
	CREATE TABLE saved1 PARTITION OF saved FOR VALUES WITH (MODULUS 2, REMAINDER 1);
	INSERT INTO saved SELECT node FROM xmlrox.xpath('c', '//order[price = 5]');
	CREATE VIEW literal AS SELECT xmlrox.value('c:1:1:5:1'::xmlrox.node, '\@id');
	CREATE TABLE docs AS SELECT content AS value, content::xmlrox.doc AS doc FROM mixed.documents;
	CREATE UNIQUE INDEX ON docs (doc);
	CREATE INDEX ON docs USING gin (doc);
	CREATE INDEX ON docs USING gin (value xmlrox.path_ops)});

sub state_of
{
	my ($node) = @_;
	return join "\n", fingerprint($node, 'mixed'), fingerprint($node, 'c'), $node->safe_psql(
		'postgres', q{
		SET enable_seqscan = off;
		SELECT (TABLE literal), (SELECT sum(xmlrox.value_as(node, '@id', NULL::int)) FROM saved),
		       (SELECT count(*) FROM docs WHERE xmlrox.exists(doc, '/order[price = 5]')),
		       (SELECT count(*) FROM docs WHERE xpath_exists('/order[price = 5]', value)),
		       (SELECT snippet FROM xmlrox.search('c', '//p', 'NAIVE 音乐'))});
}
my $expected = state_of($old);
like($expected, qr{\n1\|\d+\|21\|21\|<b>naïve</b> <b>音乐</b>$}, 'the old server answers');
$old->stop;

my $new = PostgreSQL::Test::Cluster->new('new', install_path => $ENV{NEW_SERVER});
{
	delete local $ENV{TEMP_CONFIG};
	$new->init(extra => [ '--encoding=UTF8', '--no-locale', '--no-data-checksums' ]);
}
chdir PostgreSQL::Test::Utils::tempdir() or die $!;
command_ok(
	[
		"$ENV{NEW_SERVER}/bin/pg_upgrade", '--no-sync', '--old-bindir', $old->config_data('--bindir'),
		'--old-datadir', $old->data_dir, '--new-datadir', $new->data_dir, '--socketdir', $new->host,
		'--old-port', $old->port, '--new-port', $new->port
	],
	'pg_upgrade');
chdir '/' or die $!;
$new->start;
is(state_of($new), $expected, 'the new one answers alike');
$new->safe_psql('postgres', q{SELECT xmlrox.compact(name) FROM xmlrox.collections});
is(state_of($new), $expected, 'also after compact');
like(($new->psql('postgres', "SELECT xmlrox.load('c', 'new', '<new/>'), xmlrox.load('c', 'r', '<refused/>')"))[2],
	qr/not valid against "c.rules.sch"/, 'and its schema holds');

done_testing();
