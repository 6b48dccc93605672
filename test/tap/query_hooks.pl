# The planner hooks work from a connection's first query, and disturb nobody else.
use strict;
use warnings;

use StoreTest;
use Test::More;

my $node = start_node('hooks');
$node->safe_psql(
	'postgres', q{
	SELECT xmlrox.create_collection('c');
	SELECT xmlrox.load('c', 'd', '<r><a>1</a><a>2</a><b>2</b></r>');
	CREATE TABLE t AS SELECT i, i % 10 AS k, i::text AS s FROM generate_series(1, 1000) i;
	CREATE INDEX ON t (i);
	ANALYZE t;});

my $join = q{SELECT count(*) FROM xmlrox.xpath('c', '//a') a JOIN xmlrox.xpath('c', '//b') b USING (value)};
my %first_queries = (
	q{SELECT value FROM xmlrox.xpath('c', '//a')} => 'Scan',
	q{SELECT value FROM xmlrox.xpath('<a/>'::xml, '//a')} => 'Scan',
	q{SELECT value FROM xmlrox.xquery('1')} => 'Scan',
	q{SELECT a FROM xmlrox.rows('c', '/r', '{a}') AS t(a text)} => 'Scan',
	q{SELECT count(*) FROM c.nodes} => 'Scan',
	$join => 'Join');
for my $query (sort keys %first_queries)
{
	like($node->safe_psql('postgres', "EXPLAIN $query"),
		qr/^Custom Scan \(XmlRox$first_queries{$query}\)/, "as a first query: $query");
}
unlike($node->safe_psql('postgres', "SET xmlrox.optimizer = off; EXPLAIN $join"),
	qr/XmlRoxJoin/, 'a setting made before the library is loaded holds');

my $chain = 'SELECT count(*) FROM t t0'
  . join('', map { ", t t$_" } 1 .. 13) . ' WHERE '
  . join(' AND ', map { "t$_.i = t@{[ $_ - 1 ]}.k" } 1 .. 13);
my $plans = join '', map { "EXPLAIN (VERBOSE) $_;\n" } $chain,
  'SELECT k, count(*) FROM t GROUP BY k',
  'SELECT * FROM t a LEFT JOIN t b ON a.i = b.k JOIN t c ON c.s = a.s WHERE a.k IN (SELECT i FROM t)',
  'SELECT count(*) FROM t, generate_series(1, i) g, unnest(ARRAY[g, 2]) u WHERE u = k';
is($node->safe_psql('postgres', "LOAD 'xmlrox'; $plans"),
	$node->safe_psql('postgres', $plans),
	'other queries get the same plans and costs, also from the genetic optimizer');

my $witness = compile_library('planner_witness');
my $mixed = "$join JOIN t ON t.s = a.value";
for my $case ([ 'before', "LOAD '$witness'", 2 ], [ 'after', "LOAD 'xmlrox'; LOAD '$witness'", 3 ])
{
	my ($when, $loads, $relations) = @$case;
	my (undef, $output, $notices) = $node->psql('postgres', "$loads; EXPLAIN $mixed; $mixed");
	like($output, qr/XmlRoxJoin.*^1\z/ms, "the join is taken over with an extension loaded $when");
	is(join(', ', $notices =~ /NOTICE:  (.*)/g),
		join(', ', ("relation a, relation b, relation t, join of $relations, aggregate") x 2),
		'whose hooks all run');
}

done_testing();
