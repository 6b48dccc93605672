# xmlrox.max_query_memory bounds each statement or cursor, and counts nothing else.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;

my $node = start_node('memory', conf => "xmlrox.max_query_memory = '16MB'\nmax_parallel_workers_per_gather = 0");
my ($session, $pid) = start_session($node);
my $over_limit = qr/ERROR:  the query needs more memory than xmlrox.max_query_memory/;

# A scan that holds about that many megabytes for as long as it has rows to return.
sub holding
{
	return qq{xmlrox.xquery('let \$k := string-join((1 to 1000) ! "x")
		return reverse((1 to $_[0]000) ! (. || \$k))')};
}

sub fails { return like(messages_of($session, "BEGIN; $_[0];\nROLLBACK"), $over_limit, $_[1]) }
sub passes { return is(messages_of($session, "BEGIN; $_[0];\nROLLBACK"), '', $_[1]) }

passes('SELECT max(length(value)) FROM ' . holding(10), 'a query within the limit');
fails('SELECT max(length(value)) FROM ' . holding(20), 'one beyond it');
fails('SELECT count(t) FROM ' . holding(20) . ' t', 'as a function scan');
fails(q{SELECT xmlrox.exists(('<r>' || repeat('<a/>', 2000000) || '</r>')::xml, '//b')}, 'an xml value');

# Each branch is left after its first row, and keeps what it holds.
my $branch = '(SELECT length(value) FROM ' . holding(6) . ' LIMIT 1)';
my $cursor = 'DECLARE k CURSOR FOR ' . join(' UNION ALL ', ($branch) x 3);
passes("$cursor; FETCH k; FETCH k", 'a cursor within the limit');
fails("$cursor; FETCH k; FETCH k; FETCH k", 'passes it by growing at each FETCH');
passes(join(';', map { "DECLARE k$_ CURSOR FOR SELECT length(value) FROM " . holding(10) . "; FETCH k$_" } 1 .. 3)
	  . '; SELECT max(length(value)) FROM ' . holding(10) . '; FETCH k1',
	'open cursors count against no other query');
passes(
	'DO $$ DECLARE k CURSOR FOR SELECT value FROM ' . holding(10) . '; v text;
	 BEGIN OPEN k; FETCH k INTO v; PERFORM max(length(value)) FROM ' . holding(10) . '; END $$',
	'even within one statement');
passes(q{SELECT count(xmlrox.value(xmlelement(name a, i), '/a')), length(string_agg(repeat('x', 1000), ''))
	FROM generate_series(1, 50000) i}, "nor does the server's own memory");

passes(q{SELECT count(xmlrox.value(xmlelement(name a, xmlattributes(i AS k), repeat('x', 500)), '/a[@k = ' || i || ']'))
	FROM generate_series(1, 50000) i}, 'many rows, each with a query of its own');
passes(q{SELECT max(length(xml::text)) FROM generate_series(1, 40000) i,
	xmlrox.xquery('<a>{(1 to 100) ! $i}</a>', variables => jsonb_build_object('i', i))}, 'many rescans');

$session->query_safe(q{SELECT xmlrox.create_collection('c');} . insert_orders('c', 1, 2000));
passes(
	q{DO $$ BEGIN
	  FOR i IN 1..4000 LOOP
	    PERFORM value FROM xmlrox.xquery('c', 'for $o in /order[@id = ' || i || '] return <o>{$o/*}</o>');
	    BEGIN
	      PERFORM value FROM xmlrox.xquery('let $s := string-join((1 to 1000) ! "0123456789") return error((), "", $s)');
	    EXCEPTION WHEN raise_exception THEN
	    END;
	  END LOOP;
	END $$}, 'many queries and errors in one statement');

# Long names make the summaries large: together they are 24 MB.
$session->query_safe(q{SET xmlrox.max_query_memory = '1GB';
	SELECT xmlrox.create_collection('wide');
	SELECT xmlrox.load('wide', 'd', '<r>' || string_agg('<' || repeat('n', 8000) || i || '/>', '') || '</r>')
	FROM generate_series(1, 3000) i;
	RESET xmlrox.max_query_memory});
$session->quit;
($session, $pid) = start_session($node);
passes(q{SELECT xmlrox.value('wide', 'count(/r/*)')}, 'a query that fills a cache');
passes('SELECT max(length(value)) FROM ' . holding(10), 'and one after it');

fails(q{SELECT xmlrox.load('c', 'text', '<a>' || repeat('x', 20000000) || '</a>')}, 'a load');
fails(q{SELECT xmlrox.load('c', 'dtd', '<!DOCTYPE a [<!ELEMENT a (b' || repeat(',b', 500000) || ')>]><a/>')},
	'what libxml2 holds in a load');
is($session->query_safe(q{SELECT xpath('count(//b)', ('<a>' || repeat('<b/>', 500000) || '</a>')::xml)}),
	'{500000}', "but not what it holds for the server");
fails(q{SELECT xmlrox.load('wide', 'e', '<e/>'); SELECT xmlrox.compact('wide')}, 'a merge');

# As a value of 1 GB is under the default of 2 GB, whatever size its first piece has.
$session->query_safe(q{SET xmlrox.max_query_memory = '64MB'});
for my $first (1, 300, 3000, 5000)
{
	passes(qq{SELECT xmlrox.load('c', 'large', '<r a="' || repeat('x', $first) || '">' || repeat('<t>' || repeat('x', 1017) || '</t>', 32700) || '</r>');
		SELECT octet_length(content::text) FROM c.documents WHERE uri = 'large'},
		"content of half the limit, starting with $first bytes");
}
$session->quit;

# Another extension must find none of our C++ symbols, and we must use none of its.
my ($library) = $node->safe_psql('postgres', "LOAD 'xmlrox'; SELECT pg_read_file('/proc/self/maps')") =~ m{(/\S*/xmlrox\.so)};
my ($symbols) = run_command([ 'nm', '--dynamic', $library ]);
like($symbols, qr/ T _PG_init$/m, 'the library has symbols');
is_deeply([ $symbols =~ /^.* (?:_Z(?:n[wa]|d[la]|N?K?St).*|__cxa_throw)\b.*$/mg ], [], 'and shares no C++ runtime');

done_testing();
