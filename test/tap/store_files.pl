# Files and folders on the server, progress reports, and databases that are not in UTF-8.
use strict;
use warnings;

use Digest::MD5 'md5_hex';
use File::Path 'make_path';
use IO::Compress::Bzip2 'bzip2';
use IO::Compress::Gzip 'gzip';
use IO::Compress::Zip 'zip';
use POSIX 'mkfifo';
use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;

my $node = start_node('files');
my $folder = PostgreSQL::Test::Utils::tempdir();
make_path("$folder/in/deep/er", "$folder/empty");
append_to_file("$folder/in/a.xml", '<a/>');
append_to_file("$folder/in/deep/er/B.XML", "\xFF\xFE<\0b\0/\0>\0");
append_to_file("$folder/in/caf\xE9.xml", '<d/>');
append_to_file("$folder/in/readme.txt", 'not XML');
gzip(\'<c/>', "$folder/in/deep/c.xml.gz") or die;
symlink("$folder/in", "$folder/in/deep/loop") or die;
mkfifo("$folder/in/pipe.xml", 0600) or die;

sub output_of
{
	my ($sql, $database) = @_;
	my (undef, $stdout, $stderr) = $node->psql($database // 'postgres', $sql);
	return join "\n", grep { $_ ne '' } $stdout, $stderr;
}
my $list = q{SELECT string_agg(uri || content::text, ' ' ORDER BY id) FROM c.documents};
my $loaded = 'a.xml<a/> caf%E9.xml<d/> deep/c.xml.gz<c/> deep/er/B.XML<b/>';

$node->safe_psql('postgres', "SELECT xmlrox.create_collection('c')");
like(output_of("SELECT xmlrox.load_file('c', '$folder/in/'); $list"),
	qr/^4\n\Q$loaded\E\n.*NOTICE:  passed over 3 files, such as "deep.loop"/,
	'a folder gives its XML files, in order of uri');
like(output_of("SELECT xmlrox.load_file('c', '$folder/empty')"),
	qr/^0\n.*WARNING:  there is no file under/s, 'an empty folder warns');
like(output_of("SELECT xmlrox.load_file('c', '$folder/absent.xml')"),
	qr/absent.xml": No such file.*lo_import/s, 'a missing file');
like(output_of("SELECT xmlrox.load_file('c', '$folder/in/pipe.xml')"),
	qr/neither a regular file nor a folder/, 'a pipe is refused, not waited for');

append_to_file("$folder/in/bad.xml", "<ok>\n<open></ok>");
append_to_file("$folder/in/z.xml", '<z/>');
symlink("$folder/absent.xml", "$folder/in/dangling.xml") or die;
like(output_of("SELECT xmlrox.load_file('c', '$folder/in')"),
	qr/ERROR: .*"bad.xml", line 2, column \d+/, 'a bad file stops the load');
is(output_of($list), $loaded, 'and nothing is stored');
my $skipping = output_of(qq{SELECT xmlrox.load_file('c', '$folder/in', '{"on_error": "skip"}')});
like($skipping, qr/^5\n.*skipped: .*bad.xml.*\n.*skipped: .*dangling.xml.*\n.*passed over/,
	'each bad file warns once');
is(output_of($list), "$loaded z.xml<z/>", 'and the others are stored');

is( output_of(
		qq{\\lo_import $folder/in/deep/c.xml.gz
		   SELECT xmlrox.load_object('c', 'sent', :LASTOID);
		   CREATE ROLE loader IN ROLE pg_read_server_files, pg_write_all_data;
		   SET ROLE loader;
		   SELECT xmlrox.load_file('c', '$folder/in/deep/er/B.XML');
		   RESET ROLE;
		   $list WHERE uri IN ('sent', 'B.XML')}),
	"1\n1\nsent<c/> B.XML<b/>",
	'a file from the client, and one by a role that may read files');

make_path("$folder/packed");
zip([ "$folder/in/a.xml", "$folder/in/readme.txt" ], "$folder/packed/one.zip",
	FilterName => sub { s{.*/}{gr\xC3\xB6\xC3\x9Fe/} }) or die;
bzip2(\'<osm/>', "$folder/packed/map.osm.bz2") or die;
like(
	output_of(
		qq{SELECT uri, content FROM xmlrox.read_file('$folder/packed', '{"include": ["*.zip", "*.bz2", "*.xml"]}')}),
	qr{^map.osm.bz2\|<osm/>\none.zip/gr\xC3\xB6\xC3\x9Fe/a.xml\|<a/>\n.*passed over 1 file},
	'a folder of containers');
zip(\'<a/>', "$folder/flagged.zip", Name => "\xE5\x90\x8D.xml", Efs => 1) or die;
is(output_of("SELECT uri FROM xmlrox.read_file('$folder/flagged.zip')"),
	"flagged.zip/\xE5\x90\x8D.xml", 'a name in UTF-8, whatever the locale');

# A feed of 120 MB in a zip, by a backend that may hold 32 MB and write no temporary file.
my $feed = IO::Compress::Zip->new("$folder/feed.zip", Name => 'feed.xml', Level => 1) or die;
$feed->print('<feed>');
$feed->print(qq{<r id="$_">R&D } . md5_hex($_) x 120 . '</r>') for 1 .. 30_000;
$feed->print('</feed>');
$feed->close;
my ($reader, $pid) = start_session($node);
my $records = qq{'$folder/feed.zip', '{"split": "/feed/r", "key": "\@id", "repair": true}'};
messages_of($reader, "SET xmlrox.max_query_memory = '32MB'; SET temp_file_limit = 0; SET client_min_messages = warning");
is($reader->query("SELECT count(*), max(uri::int) FROM xmlrox.read_file($records)"),
	'30000|30000', 'records stream in constant memory');
my $files_before = open_files($pid);
is($reader->query("SELECT uri FROM xmlrox.read_file($records) LIMIT 1"), '1', 'and can be left');
like(messages_of($reader, "SELECT 1 / (uri::int - 5000) FROM xmlrox.read_file($records)"),
	qr/division by zero/, 'or fail');
is(open_files($pid), $files_before, 'with no file left open');
$reader->quit;

append_to_file("$folder/secret.txt", 'secret');
append_to_file("$folder/secret.dtd", '<!ENTITY e "secret">');
my $include = qq{<r><include xmlns="http://www.w3.org/2001/XInclude" href="$folder/secret.txt" parse="text"/></r>};
my %outside = (
	'an external entity' => [ qq{<!DOCTYPE r [<!ENTITY e SYSTEM "$folder/secret.txt">]><r>&e;</r>}, qr/ERROR: .*external/ ],
	'an external DTD' => [ qq{<!DOCTYPE r SYSTEM "$folder/secret.dtd"><r>&e;</r>}, qr/ERROR: .*"&e;".*dtd option/s ],
	'XInclude' => [ $include, qr/^1\n\Q$include\E$/ ]);
for my $name (sort keys %outside)
{
	my ($document, $outcome) = @{ $outside{$name} };
	like(output_of("SELECT xmlrox.load('c', 'outside', '$document'); SELECT content FROM c.documents WHERE uri = 'outside'"),
		$outcome, "$name reads no file");
}

# The load waits at its end for the other writer of its uri, so its progress can be read at leisure.
my $orders = write_orders_file(500);
my $size = -s $orders;
my ($blocker, $loader) = map { $node->background_psql('postgres') } 1, 2;
$blocker->query_safe("BEGIN; SELECT xmlrox.load('c', 'orders.xml', '<o/>')");
$loader->query_until(qr/started/, "\\echo started\nSELECT xmlrox.load_file('c', '$orders');\n");
ok( $node->poll_query_until(
		'postgres',
		'SELECT relid::regclass, bytes_processed, bytes_total, tuples_processed FROM pg_stat_progress_copy',
		"c.documents|$size|$size|1"),
	'a load shows in pg_stat_progress_copy');
$blocker->query_safe('ROLLBACK');
like($loader->query_safe('SELECT count(*) FROM pg_stat_progress_copy'), qr/^0$/m, 'until it ends');
$_->quit for $blocker, $loader;

my ($e_acute, $euro) = ("\xC3\xA9", "\xE2\x82\xAC");
append_to_file("$folder/wide.xml", qq{<caf$e_acute price="5 $euro">$euro</caf$e_acute>});
my %expected = (
	LATIN1 => qq{<caf$e_acute price="5 &#x20AC;">&#x20AC;</caf$e_acute>},
	SQL_ASCII => qq{<caf$e_acute price="5 $euro">$euro</caf$e_acute>});
for my $encoding (sort keys %expected)
{
	my $database = lc $encoding;
	$node->safe_psql('postgres', "CREATE DATABASE $database ENCODING '$encoding' TEMPLATE template0");
	is( output_of(
			qq{SET client_encoding = 'UTF8';
			   CREATE EXTENSION xmlrox;
			   SELECT xmlrox.create_collection('$e_acute') \\gset
			   SELECT xmlrox.load_file('$e_acute', '$folder/wide.xml') \\gset
			   SELECT xmlrox.load('$e_acute', 'text$e_acute', '<t>$e_acute</t>') \\gset
			   INSERT INTO "$e_acute".documents VALUES ('row$e_acute', '<r>$e_acute</r>');
			   UPDATE "$e_acute".documents SET uri = 'moved' WHERE uri = 'wide.xml';
			   SELECT xmlrox.compact('$e_acute'), xmlrox.verify('$e_acute') \\gset
			   SELECT content FROM "$e_acute".documents WHERE uri = 'moved';
			   SELECT uri FROM xmlrox.xpath('$e_acute', '/*[. = "$e_acute"]');
			   SELECT value FROM xmlrox.xpath('$e_acute', '/*') WHERE uri = 'row$e_acute';
			   SELECT min(path) FROM xmlrox.paths('$e_acute');
			   DELETE FROM "$e_acute".documents WHERE uri = 'moved';
			   SELECT xmlrox.load('$e_acute', 'j', '<$e_acute zz="$e_acute" $e_acute="1"/>') \\gset
			   SELECT count(*) FROM xmlrox.create_tables('$e_acute', 't$e_acute') \\gset
			   SELECT zz, $e_acute FROM t$e_acute.$e_acute;
			   SELECT xmlrox.as_jsonb(content) #>> '{$e_acute, \@zz}' FROM "$e_acute".documents WHERE uri = 'j'},
			$database),
		"$expected{$encoding}\ntext$e_acute\nrow$e_acute\n$e_acute\n/caf$e_acute\n$e_acute|1\n$e_acute",
		"a database in $encoding");
}
is( output_of(
		qq{SELECT xmlrox.load('$e_acute', 'l', E'<?xml version="1.0" encoding="latin1"?><l>\\351</l>');
		   SELECT content FROM "$e_acute".documents WHERE uri = 'l'}, 'sql_ascii'),
	"1\n<l>$e_acute</l>",
	'text in SQL_ASCII is decoded by its label');

done_testing();
