# Seeded documents and paths give the same rows from an indexed table as from a copy with no index.
# XMLROX_FIRST_SEED and XMLROX_SEEDS choose the seeds.
use strict;
use warnings;

use StoreTest;
use Test::More;

my $node = start_node('main', conf => "jit = off\nautovacuum = off");

sub pick { return $_[ int rand @_ ]; }
sub chance { return rand(100) < $_[0]; }

sub number { return pick(0 .. 4, 10, '1.0', '.3', '0.30000000000000004', '9007199254740993'); }

sub value
{
	return chance(55) ? number() : pick('', ' ', 'u', 'u', 'v', 'uv', ' 2 ', '1e1', '-', "\xc3\xa9", 'w' x 3000);
}

sub content
{
	my ($has_dtd) = @_;
	return value() if chance(80);
	return pick('<![CDATA[' . value() . ']]>', '<!--1-->', '&#49;', '&#233;', $has_dtd ? '&e;' : '&amp;');
}

sub element
{
	my ($depth, $has_dtd) = @_;
	my $name = pick(qw(a a a b b c p:a));
	my $attributes = join '', map { chance(30) ? qq{ $_="@{[ value() ]}"} : () } qw(x y);
	my $is_leaf = $depth == 3 || ($depth > 0 && chance(60));
	my $inside = join '',
	  map { $is_leaf || chance(15) ? content($has_dtd) : element($depth + 1, $has_dtd) }
	  0 .. ($is_leaf && chance(75) ? 0 : rand 3);
	return "<$name" . ($depth == 0 ? ' xmlns:p="urn:p"' : '') . "$attributes>$inside</$name>";
}

sub document
{
	return chance(92) ? element(0, 0) : '<!DOCTYPE a [<!ENTITY e "1"><!ATTLIST b x CDATA "2">]>' . element(0, 1);
}

sub bound
{
	return $_[0] . pick(' = ', ' = ', ' = ', ' < ', ' >= ', ' != ') . (chance(60) ? number() : '"' . value() . '"');
}

sub condition
{
	my $operand = pick(qw(. . a a b * @x @x @* text() a/b .//b a/text() ../@y p:a));
	return pick($operand, bound($operand), bound($operand), bound($operand) . ' and ' . bound($operand))
	  if chance(70);
	return bound($operand) . pick(' and (', ' or (', ' and not(') . condition() . ')';
}

sub path
{
	my $path = pick(qw(/ // // /*/ /a//)) . pick(qw(a a b b c * p:a)) . '[' . condition() . ']';
	return $path . pick('', '', '', '/b', '//@x', '/..', ' = 1', ' | //c/c');
}

my @queries = (
	q{SELECT id FROM %1$s WHERE xmlrox.exists(body, %2$L, '{"p": "urn:p"}')},
	q{SELECT id, value FROM %1$s, xmlrox.xpath(body, %2$L, '{"p": "urn:p"}')},
	q{SELECT id FROM %1$s WHERE id > 0 AND xpath_exists(%2$L, body, '{{p, urn:p}}')},
	q{SELECT id, n FROM %1$s, XMLTABLE(XMLNAMESPACES('urn:p' AS p), %2$L PASSING body
	                                   COLUMNS n FOR ORDINALITY)});

# Content, which only xmlrox's functions take, has ids below zero.
sub fill_tables
{
	my @documents = map { "($_, XMLPARSE(DOCUMENT '@{[ document() ]}'))" } 1 .. 60;
	my @contents = map { "(-$_, '@{[ content(0) . element(0, 0) . element(0, 0) ]}')" } 1 .. 6;
	$node->safe_psql(
		'postgres', qq{
		DROP TABLE IF EXISTS plain, indexed, limited;
		CREATE TABLE plain (id integer, body xml);
		INSERT INTO plain VALUES (61, NULL), @{[ join ',', @documents, @contents ]};
		CREATE TABLE indexed AS SELECT * FROM plain WHERE id % 2 = 0;
		CREATE INDEX ON indexed USING gin (body xmlrox.path_ops);
		INSERT INTO indexed SELECT * FROM plain WHERE id % 2 <> 0;
		CREATE TABLE limited AS TABLE plain;
		CREATE INDEX ON limited USING gin (body xmlrox.path_ops (patterns = '//b | /a//\@x | /*/a'))});
}

$node->safe_psql('postgres', <<'SQL');
CREATE FUNCTION ask(query text, source text, path text, OUT answer text, OUT uses_index boolean)
LANGUAGE plpgsql SET enable_seqscan = off AS $$
DECLARE
  plan json;
BEGIN
  source := CASE WHEN query LIKE '%XMLTABLE%' THEN format('(SELECT * FROM %s WHERE id > 0) t', source)
                 ELSE source END;
  query := format(query, source, path);
  EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
  uses_index := plan::text LIKE '%Bitmap Index Scan%';
  EXECUTE format('SELECT string_agg(r::text, '' '' ORDER BY r::text) FROM (%s) r', query) INTO answer;
END $$;
SQL

my $first_seed = $ENV{XMLROX_FIRST_SEED} // 1;
for my $seed ($first_seed .. $first_seed + ($ENV{XMLROX_SEEDS} // 1) - 1)
{
	srand $seed;
	fill_tables();
	my $paths = join ',', map { "('@{[ path() ]}')" } 1 .. 60;
	for my $query (@queries)
	{
		my ($differing, $served) = split /\|/, $node->safe_psql(
			'postgres', qq{
			SET client_min_messages = warning;
			SELECT replace(string_agg(source || ': ' || path, E'\\n')
			                 FILTER (WHERE got.answer IS DISTINCT FROM expected.answer), '|', 'or'),
			       count(*) FILTER (WHERE got.uses_index AND got.answer IS NOT NULL)
			FROM (VALUES $paths) paths (path), ask(\$q\$$query\$q\$, 'plain', path) expected,
			     LATERAL (SELECT source, ask.* FROM unnest('{indexed, limited}'::text[]) source,
			                                        ask(\$q\$$query\$q\$, source, path)) got});
		is($differing, '', "seed $seed: the same rows from $query");
		cmp_ok($served, '>=', 20, 'of which the index found many');
	}
}

# PostgreSQL's own functions read the bytes of a LATIN1 database as UTF-8.
$node->safe_psql('postgres', "CREATE DATABASE latin ENCODING LATIN1 TEMPLATE template0");
is( $node->safe_psql(
		'latin', q{
		CREATE EXTENSION xmlrox;
		CREATE TABLE t (id serial, body xml);
		INSERT INTO t (body) VALUES (E'<a>\xe9</a>'), (E'<a>\xc3\xa9</a>'), ('<a>&#233;</a>'), ('<a>e</a>');
		CREATE INDEX ON t USING gin (body xmlrox.path_ops);
		SET enable_seqscan = off;
		SELECT array_agg(id) FROM t WHERE xmlrox.exists(body, E'/a[. = "\xe9"]');
		SELECT array_agg(id) FROM t WHERE id > 1 AND xpath_exists(E'/a[. = "\xc3\xa9"]', body)}),
	"{1,3}\n{2,3}",
	'each function keeps its own reading of another encoding');

done_testing();
