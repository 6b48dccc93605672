# Queries, filters and results in databases that are not in UTF-8.
use strict;
use warnings;

use StoreTest;
use Test::More;

my $node = start_node('encodings');

for my $encoding ('LATIN1', 'SQL_ASCII')
{
	$node->safe_psql('postgres', "CREATE DATABASE \"$encoding\" ENCODING '$encoding' TEMPLATE template0");
	my $answer_of = sub {
		my (undef, $output, $messages) = $node->psql($encoding, "SET client_encoding = 'UTF8'; $_[0]");
		return $output . $messages;
	};
	$answer_of->(q{
		CREATE EXTENSION xmlrox;
		SELECT xmlrox.create_collection('café');
		SELECT xmlrox.load('café', 'menü', '<r><é k="à">ÿ</é><é k="z">a</é><euro>&#x20AC;</euro></r>')});

	is($answer_of->(q{SELECT * FROM xmlrox.xpath('café', '//é[@k = $clé]', variables => '{"clé": "à"}')}),
		'menü|café:1:2:2:2|ÿ|<é k="à">ÿ</é>', "$encoding: names, variables and every column");
	is($answer_of->(q{SELECT count(*) FROM xmlrox.xpath('café', '//é') WHERE value IN ('ÿ', 'a', 'é') AND uri = 'menü'}),
		2, 'filters');
	is( $answer_of->(q{SELECT n.value FROM xmlrox.xpath('café', '//é') "à" JOIN café.nodes n USING (node)
			WHERE n.name = 'é' AND "à".value > 'b'}),
		'ÿ', 'a join');
	is($answer_of->(q{SELECT * FROM xmlrox.rows('café', '/r', '{é,é/@k}') AS t(a varchar(2), b text[])}),
		'ÿ|{à,z}', 'typed rows');
	like($answer_of->(q{EXPLAIN ANALYZE SELECT FROM xmlrox.xpath('café', '//é')}), qr/returns é/, 'a plan');
	like($answer_of->(q{SELECT xmlrox.value('café', '$é')}), qr/variable \$é is not declared/, 'an error');

	my $euro = 'codepoints-to-string(8364)';
	is( $answer_of->(qq{SELECT value FROM xmlrox.xquery('café', 'doc-available("menü"), doc-available($euro),
			doc-available($euro || "/menü"), doc-available("café/" || $euro),
			try { collection($euro) } catch err:FODC0002 { "none" }, try { doc($euro) } catch err:FODC0002 { "none" }')}),
		"true\nfalse\nfalse\nfalse\nnone\nnone", 'a name that the encoding may lack names nothing');

	my $has_euro = $encoding eq 'SQL_ASCII';
	is($answer_of->(q{SELECT xml FROM xmlrox.xpath('café', '//euro')}),
		$has_euro ? '<euro>€</euro>' : '<euro>&#x20AC;</euro>', 'xml holds any character');
	like($answer_of->(q{SELECT value FROM xmlrox.xpath('café', '//euro')}),
		$has_euro ? qr/^€$/ : qr/has no equivalent in encoding "LATIN1"/, 'a value is never garbled');
}

done_testing();
