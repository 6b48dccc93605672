# A query can be cancelled at any moment, and neither that nor an error leaves anything behind.
use strict;
use warnings;

use List::Util 'max';
use StoreTest;
use Test::More;

my $node = start_node('cancel', conf => "work_mem = '256kB'\njit = off\nmax_parallel_workers_per_gather = 0");
$node->safe_psql('postgres', "SELECT xmlrox.create_collection('c');" . insert_orders('c', 1, 20000) . q{
	CREATE TABLE kept AS SELECT node, value FROM xmlrox.xpath('c', '//@id');
	CREATE TABLE large AS SELECT xmlelement(name r, xmlagg(content)) AS body FROM c.documents;
	ANALYZE;});

# Each runs for seconds at least, in another part of the code.
my $often = 'generate_series(1, 5000) i';
my $prices = q{xmlrox.xpath('c', '//price') a
	JOIN xmlrox.xpath('c', '//price') b USING (value) JOIN xmlrox.xpath('c', '//price') d USING (value)};
my %queries = (
	'rows of a scan' => "SELECT (SELECT max(xml::text) FROM xmlrox.xpath('c', '/order' || left('', i))) FROM $often",
	'counts' => "SELECT (SELECT count(*) FROM xmlrox.xpath('c', '//*[contains(., ' || i || ')]')) FROM $often",
	'the plain evaluator' => "SET LOCAL xmlrox.optimizer = off;
		SELECT value FROM large, xmlrox.xpath(body, '//note[. = following::note]')",
	'the function scan' => "SELECT (SELECT count(t) FROM xmlrox.xpath('c', '//*' || left('', i)) t) FROM $often",
	'the nodes view' => "SELECT (SELECT count(*) FROM c.nodes WHERE level < i) FROM $often",
	'typed rows' => "SELECT (SELECT sum(p) FROM xmlrox.rows('c', '/order' || left('', i), '{price}') AS t(p numeric)) FROM $often",
	'a value for each row' => "SELECT count(xmlrox.value(node, '../note' || left('', i))) FROM kept, $often",
	'probes' => "SELECT (SELECT count(*) FROM xmlrox.xpath('c', '//\@id') p WHERE p.value = (k.value::integer + i)::text) FROM kept k, $often",
	'a large xml value' => "SELECT xmlrox.exists(body, '//order[\@id = ' || i || ']') FROM large, $often",
	'a large join' => "SELECT count(d.node) FROM $prices",
	'a join that returns nothing' => "SELECT count(*) FROM $prices WHERE a.node < d.node AND d.node < a.node",
	'a FLWOR' => q{SELECT xml FROM xmlrox.xquery('c', 'for $i in 1 to 5000, $o in /order order by $o/note return <o>{$o}</o>')},
	'a loop inside try' => q{SELECT value FROM xmlrox.xquery('try { count((1 to 10000000000)[. mod 7 = 9]) } catch * { 0 }')},
	'a search under a collation' => q{SELECT value FROM xmlrox.xquery('let $k := string-join((1 to 5000) ! "a")
		return contains(string-join((1 to 4000) ! $k), $k || "b", "http://www.w3.org/2013/collation/UCA?strength=identical")')},
	'recursion' => q{SELECT value FROM xmlrox.xquery('declare function local:f($n) {
		if ($n < 2) then $n else local:f($n - 1) + local:f($n - 2) }; local:f(60)')});

my ($session, $pid) = start_session($node);

# The delay is counted in the backend's processor time, which a busy machine does not inflate.
sub cancel_after
{
	my ($query, $timeout) = @_;
	my $start = cpu_milliseconds($pid);
	my $messages = messages_of($session,
		"BEGIN; SAVEPOINT s; SET LOCAL statement_timeout = $timeout; $query;\nROLLBACK TO s; COMMIT;");
	$messages =~ s/.*ERROR:  canceling statement due to statement timeout(\nCONTEXT.*)?\s*/cancelled/;
	return ($messages, cpu_milliseconds($pid) - $start - $timeout);
}

cancel_after($queries{$_}, 50) for sort keys %queries;
my $files = open_files($pid);
my $memory = backend_status($pid, 'RssAnon');

srand 1;
for my $name (sort keys %queries)
{
	my @runs = map { [ cancel_after($queries{$name}, 20 + int rand $_) ] } 10, 60, 250;
	is_deeply([ map { $_->[0] } @runs ], [ ('cancelled') x 3 ], "$name: cancelled, with no warning of a leak");
	cmp_ok(max(map { $_->[1] } @runs), '<', 100, "$name: within 100 ms");
}
is(open_files($pid), $files, 'no file stays open');
cmp_ok(backend_status($pid, 'RssAnon') - $memory, '<', 32768, 'the backend does not grow');

$session->query_safe(q{SELECT value FROM xmlrox.xquery('c',
	'count(for $i in 1 to 20, $o in /order order by $o/note return <o>{$o}</o>)')});
cmp_ok(backend_status($pid, 'RssAnon') - $memory, '<', 32768, 'a large query gives its memory back');
cancel_after($queries{'a FLWOR'}, 1000);
cmp_ok(backend_status($pid, 'RssAnon') - $memory, '<', 32768, 'and so does a cancelled one');
$session->quit;

# Small leaks show only over many statements.
my $statements = q{
	DO $$ BEGIN
	  FOR i IN 1..400 LOOP
	    PERFORM FROM xmlrox.xpath('c', '/order[@id = ' || i || ']') o, xmlrox.xpath(o.node, 'price') p LIMIT 1;
	    BEGIN
	      PERFORM t.n FROM xmlrox.rows('c', '/order[@id = 1]', '{note}') AS t(n integer);
	    EXCEPTION WHEN invalid_text_representation THEN
	    END;
	    BEGIN
	      PERFORM value FROM xmlrox.xquery('c', 'xs:integer(doc("order1")/*/@id) idiv 0');
	    EXCEPTION WHEN division_by_zero THEN
	    END;
	  END LOOP;
	END $$};
($session, $pid) = start_session($node);
$session->query_safe($statements);
$memory = backend_status($pid, 'RssAnon');
$session->query_safe($statements);
cmp_ok(backend_status($pid, 'RssAnon') - $memory, '<', 256, 'errors and early stops leak no memory');
is($session->query("SELECT count(*) FROM pg_backend_memory_contexts WHERE name = 'xmlrox lease'"),
	0, 'and no context');
$session->quit;

done_testing();
