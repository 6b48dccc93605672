# The validator process, resources from files, and what a dump and another connection see.
use strict;
use warnings;

use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;
use Time::HiRes qw(usleep);

my $node = start_node('validation');
my $xs = 'xmlns:xs="http://www.w3.org/2001/XMLSchema"';

my $folder = PostgreSQL::Test::Utils::tempdir();
mkdir "$folder/set";
my $named = qq{<xs:schema $xs><xs:element name="caf\xE9" type="xs:int"/></xs:schema>};
append_to_file("$folder/set/latin.xsd", qq{<?xml version="1.0" encoding="ISO-8859-1"?>$named});
append_to_file("$folder/set/wide.xsd", "\xFF\xFE" . join('', map { "$_\0" } split //, $named));
append_to_file("$folder/set/manual.pdf", "%PDF-1.4\n\xFF");
system_or_bail('tar', '-czf', "$folder/set.tgz", '-C', $folder, 'set');
append_to_file("$folder/words.txt", "na\xEFve");

my ($session, $pid) = start_session($node);
$session->query("SELECT xmlrox.create_collection('r'), xmlrox.create_collection('c')");
like(messages_of($session, "SELECT xmlrox.load_resources('r', '$folder/$_')"), qr/passed over 1 file.*manual\.pdf/, "$_ loads")
  for qw(set set.tgz);
like(messages_of($session, "SELECT xmlrox.load_resources('r', '$folder/words.txt')"),
	qr/not UTF-8.*words\.txt.*option encoding/s, 'undecodable bytes are refused');
is( $node->safe_psql(
		'postgres', qq{
		SELECT xmlrox.load_resources('r', '$folder/words.txt', '{"encoding": "latin1", "prefix": "en/"}');
		SELECT uri, CASE WHEN uri ~ 'xsd' THEN xmlrox.is_valid(format('<caf%s>1</caf%1\$s>', chr(233))::xml, 'r/' || uri)
		            ELSE content = 'na' || chr(239) || 've' END FROM r.resources ORDER BY uri}),
	"1\nen/words.txt|t\nlatin.xsd|t\nset.tgz/set/latin.xsd|t\nset.tgz/set/wide.xsd|t\nwide.xsd|t",
	'each is decoded');

sub put_schema
{
	my ($uri, $content) = @_;
	$node->safe_psql('postgres', qq{INSERT INTO r.resources VALUES ('$uri', '<xs:schema $xs>$content</xs:schema>')
		ON CONFLICT (uri) DO UPDATE SET content = excluded.content});
	return;
}

sub validators { return split ' ', slurp_file("/proc/$pid/task/$pid/children"); }

put_schema('a.xsd', '<xs:element name="a" type="xs:int"/>');
$session->query("PREPARE checked AS SELECT xmlrox.is_valid(xml '<a>x</a>', 'r/a.xsd')");
is($session->query('EXECUTE checked'), 'f', 'a prepared statement');
put_schema('a.xsd', '<xs:element name="a" type="xs:token"/>');
is($session->query('EXECUTE checked'), 't', "sees another connection's change");

my ($validator) = validators();
opendir my $descriptors, "/proc/$validator/fd" or die $!;
is(scalar(grep { /^\d/ } readdir $descriptors), 1, 'the validator holds its socket alone');
kill 'KILL', $validator;
usleep(10_000) until slurp_file("/proc/$validator/stat") =~ /\) Z /;
is($session->query('EXECUTE checked'), 't', 'one that has died is replaced');

# Whether a content model is deterministic takes libxml2 cubic time to tell.
put_schema('slow.xsd', '<xs:element name="a"><xs:complexType><xs:sequence>'
	  . join('', map { qq{<xs:element name="e$_" minOccurs="0"/>} } 1 .. 3000)
	  . '</xs:sequence></xs:complexType></xs:element>');
my $slow = "SELECT xmlrox.is_valid(xml '<a/>', 'r/slow.xsd')";
like(messages_of($session, "SET statement_timeout = '200ms'; $slow; RESET statement_timeout"),
	qr/statement timeout/, 'compiling can be cancelled');
is(scalar(my @left = validators()), 0, 'which ends the validator');
like(messages_of($session, $slow), qr/more than (5 seconds|512 MB) to compile/, 'and has a limit');

put_schema('pattern.xsd', '<xs:element name="r"><xs:complexType><xs:sequence><xs:element name="a" maxOccurs="unbounded">'
	  . '<xs:simpleType><xs:restriction base="xs:string"><xs:pattern value="((a|aa){1,3}|a){1,9}(a|b){20}c"/>'
	  . '</xs:restriction></xs:simpleType></xs:element></xs:sequence></xs:complexType></xs:element>');
like( messages_of(
		$session, q{SET statement_timeout = '500ms';
		SELECT count(*) FROM xmlrox.validate(('<r>' || repeat('<a>' || repeat('a', 50) || '</a>', 9000) || '</r>')::xml, 'r/pattern.xsd');
		RESET statement_timeout}),
	qr/statement timeout/, 'so can validating');

$node->safe_psql('postgres', q{INSERT INTO r.resources VALUES ('any.dtd', '<!ELEMENT a ANY>')});
put_schema('list.xsd', '<xs:element name="a"/>');
my $large = q{('<a>' || repeat('<a/>', 500000) || '</a>')::xml::xmlrox.doc};
$session->query("CREATE TABLE large AS SELECT $large AS body; SET xmlrox.max_query_memory = '32MB'");
like(messages_of($session, "SELECT xmlrox.is_valid(body, 'r/any.dtd') FROM large"),
	qr/max_query_memory/, 'a tree counts against the limit on memory');
is($session->query("SELECT xmlrox.is_valid(body, 'r/list.xsd') FROM large"), 't', 'XML Schema needs none');

put_schema('deep.xsd', '<xs:element name="a"><xs:simpleType><xs:restriction base="xs:string"><xs:pattern value="'
	  . '(' x 100_000 . ')' x 100_000 . '"/></xs:restriction></xs:simpleType></xs:element>');
like(messages_of($session, "SELECT xmlrox.is_valid(xml '<a/>', 'r/deep.xsd')"),
	qr/no usable schema|libxml2 failed/, 'what libxml2 cannot take is an error');
is($session->query("SELECT pg_backend_pid(), xpath('/a/text()', '<a>1</a>')"), "$pid|{1}", 'and the connection goes on');
($validator) = ($session->query('EXECUTE checked') && validators());
$session->quit;
for (my $waits = 0; -e "/proc/$validator/fd/0" && $waits < 3000; ++$waits) { usleep(10_000); }
ok(!-e "/proc/$validator/fd/0", 'the validator ends with its connection');

# The rows of the table come before those of the resources.
$node->safe_psql(
	'postgres', q{
	CREATE SCHEMA a;
	CREATE TABLE a.t (body xml);
	CREATE TRIGGER valid AFTER INSERT ON a.t FOR EACH ROW EXECUTE FUNCTION xmlrox.require_valid('body', 'r/a.xsd');
	INSERT INTO a.t VALUES ('<a/>');
	SELECT xmlrox.configure('c', '{"schema": "r/a.xsd"}'), xmlrox.load('c', 'a', xml '<a/>');
	DROP TABLE large;
	CREATE DATABASE restored});
$node->command_ok([ 'pg_dump', "--file=$folder/dump.sql", 'postgres' ], 'a dump');
$node->safe_psql('restored', slurp_file("$folder/dump.sql"));
for my $write ("INSERT INTO a.t VALUES ('<b/>')", "SELECT xmlrox.load('c', 'b', xml '<b/>')")
{
	like(($node->psql('restored', $write))[2], qr/not valid against "r\/a.xsd"/, "after its restore: $write");
}

my ($old) = start_session($node);
$old->query("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1");
$node->safe_psql('postgres', q{SELECT xmlrox.configure('r', '{"schema": "r/a.xsd"}')});
like(messages_of($old, "SELECT xmlrox.load('r', 'b', xml '<b/>'); ROLLBACK"), qr/not valid/, 'a schema binds older snapshots too');
$old->quit;

done_testing();
