# Seeded SQL filters on values in odd spellings keep the same rows with an index as without, for every
# kind of source. XMLROX_FIRST_SEED and XMLROX_SEEDS choose the seeds.
use strict;
use warnings;

use StoreTest;
use Test::More;

my $node = start_node('main', conf => "jit = off\nautovacuum = off\ntimezone = 'Pacific/Kiritimati'");

sub pick { return $_[ int rand @_ ]; }
sub chance { return rand(100) < $_[0]; }

# For each element: texts that all its types take, those types, and SQL's operands.
my %fields = (
	i => [ [ 0 .. 9, '+3', '03', '-0', 16777217 ], [qw(int bigint real numeric)], [ 0 .. 9, 2.5, 16777216, '3::real' ] ],
	n => [
		[ 0 .. 4, qw(.5 0.50 2.449 2.45 2.55 25e-1 0.1 0.10000000149 -1.5 NaN INF -Infinity 9007199254740993) ],
		[ qw(numeric real float8) ],
		[ 0 .. 4, qw(0.5 2.5 0.1 0.1::real 0.1::float8 'NaN'::numeric 9007199254740992) ]
	],
	r => [ [qw(2.449 2.45 2.5 2.549 2.55 14 15 24.9)], [ 'numeric(9, 1)', 'numeric(9, -1)' ], [qw(2.4 2.5 2.6 10 20)] ],
	d => [
		[   map({ "2024-03-0$_" } 1 .. 9), '2024-03-02-12:00', '2024-03-02+14:00', '2024-03-01T24:00:00',
			'2024-03-04T23:59:59.9999999-12:00', '20240303', 'Mar 3 2024', '2024-3-3', '2024-03-03 BC', '-0044-03-15',
			'12024-03-03', 'infinity'
		],
		[qw(date timestamp timestamptz)],
		[ map({ "date '2024-03-0$_'" } 1 .. 9), "timestamp '2024-03-03 12:00'", "timestamptz '2024-03-05 00:00Z'", "date 'infinity'" ]
	],
	s => [
		[ qw(a ab b B 3 03 2.5 2024-03-03 abcdefghijklm abcdefghijkln a%b), 'a ', "\xc3\xa9" ],
		[ 'text', 'varchar', 'varchar(13)', 'char(13)' ],
		[ map { "'$_'" } '', qw(a ab b 3 2.5 2024-03-03 abcdefghijklm a% a\%b _b abcdefghijkl%), 'a ', "\xc3\xa9" ]
	]);

sub field
{
	my ($name) = @_;
	my $text = chance(5) ? '' : pick(@{ $fields{$name}[0] });
	$text = pick(" $text", "$text\n") if $name ne 's' && chance(10);
	$text = "<b>$text</b>" if chance(5);
	return chance(80) ? "<$name>$text</$name>" : '';
}

sub fields { return join '', map { field($_) } sort keys %fields; }

sub comparison
{
	my ($value, $name) = @_;
	my @operands = map { pick(@{ $fields{$name}[2] }) } 1 .. 2;
	return "$value " . pick('LIKE', '^@') . " $operands[0]" if $name eq 's' && chance(25);
	return pick(
		"$value = $operands[0]", "$value IN ($operands[0], $operands[1])", "$operands[0] > $value",
		"$value >= $operands[0]", "$value BETWEEN $operands[0] AND $operands[1]");
}

# With %1$s for the table, and the same for a collection's own rows.
sub queries
{
	my $name = pick(sort keys %fields);
	my $type = pick(@{ $fields{$name}[1] });
	my $paths = chance(50) ? '' : ", '{$name}'";
	my $test = comparison($name, $name) =~ s/%/%%/gr;
	my $scalar = comparison("xmlrox.value_as(body, '//$name', NULL::$type)", $name) =~ s/%/%%/gr;
	return (
		pick("SELECT id FROM %1\$s WHERE $scalar",
			"SELECT id, $name FROM %1\$s, xmlrox.rows(body, '/o/l'$paths) r ($name $type) WHERE $test"),
		"SELECT $name FROM xmlrox.rows('c', '/o/l'$paths) %1\$s r ($name $type) WHERE $test");
}

$node->safe_psql('postgres', <<'SQL');
CREATE FUNCTION ask(query text, source text, OUT answer text, OUT is_served boolean)
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
  plan json;
BEGIN
  PERFORM set_config('xmlrox.optimizer', CASE WHEN source IN ('plain', '') THEN 'off' ELSE 'rox' END, true);
  query := format(query, source);
  EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
  is_served := plan::text ~ 'Index Cond|Pushed Down';
  EXECUTE format('SELECT string_agg(r::text, '' '' ORDER BY r::text) FROM (%s) r', query) INTO answer;
END $$;
SELECT xmlrox.create_collection('c');
CREATE VIEW as_documents AS SELECT uri::int AS id, content AS body FROM c.documents;
SQL

sub check
{
	my ($name, $queries, $expected, $source) = @_;
	my ($differing, $served) = split /\|/, $node->safe_psql(
		'postgres', qq{
		SELECT string_agg(query, E'\\n') FILTER (WHERE got.answer IS DISTINCT FROM expected.answer),
		       count(*) FILTER (WHERE got.is_served AND got.answer IS NOT NULL)
		FROM unnest(ARRAY[@{[ join ',', map { "\$q\$$_\$q\$" } @$queries ]}]) query,
		     ask(query, '$expected') expected, ask(query, '$source') got});
	is($differing, '', "$name: the same rows");
	cmp_ok($served, '>=', 30, 'of which an index found many');
	return;
}

my $first_seed = $ENV{XMLROX_FIRST_SEED} // 1;
for my $seed ($first_seed .. $first_seed + ($ENV{XMLROX_SEEDS} // 1) - 1)
{
	srand $seed;
	my $rows = join ',', map { "($_, '<o><l>@{[ fields() ]}</l><l>@{[ fields() ]}</l></o>')" } 1 .. 60;
	$node->safe_psql(
		'postgres', qq{
		DROP TABLE IF EXISTS plain, as_xml, as_doc;
		CREATE TABLE plain (id integer, body xml);
		INSERT INTO plain VALUES $rows;
		INSERT INTO plain SELECT id, '<o/>' FROM generate_series(61, 130) id;
		CREATE TABLE as_xml AS TABLE plain;
		CREATE TABLE as_doc AS SELECT id, body::xmlrox.doc FROM plain;
		CREATE INDEX ON as_xml USING gin (body xmlrox.path_ops);
		CREATE INDEX ON as_doc USING gin (body);
		DELETE FROM c.documents;
		INSERT INTO c.documents SELECT id::text, body FROM plain});
	my @pairs = map { [ queries() ] } 1 .. 150;
	check("seed $seed, $_", [ map { $_->[0] } @pairs ], 'plain', $_) for qw(as_xml as_doc as_documents);
	check("seed $seed, rows of a collection", [ map { $_->[1] } @pairs ], '', 'AS');
}

done_testing();
