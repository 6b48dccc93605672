# What the TAP tests share.
package StoreTest;

use strict;
use warnings;

use Exporter 'import';
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;

our @EXPORT = qw(start_node start_session messages_of insert_orders in_format_1 configure_fully fingerprint
  write_orders_file backend_status cpu_milliseconds open_files compile_library);

# Takes the options of `init`, and `conf`.
sub start_node
{
	my ($name, %options) = @_;
	my $conf = delete $options{conf} // '';
	my $node = PostgreSQL::Test::Cluster->new($name);
	$node->init(%options, extra => [ '--encoding=UTF8', '--no-locale', @{ $options{extra} // [] } ]);
	$node->append_conf('postgresql.conf', "log_statement = none\n$conf");
	$node->start;
	$node->safe_psql('postgres', 'CREATE EXTENSION xmlrox');
	return $node;
}

# A psql that outlives errors, and the process id of its backend.
sub start_session
{
	my ($node) = @_;
	my $session = $node->background_psql('postgres', on_error_stop => 0);
	$session->set_query_timer_restart;
	return ($session, $session->query('SELECT pg_backend_pid()'));
}

# Runs statements, and returns the server's messages.
sub messages_of
{
	my ($session, $sql) = @_;
	$session->query($sql);
	my $messages = $session->{stderr};
	$session->{stderr} = '';
	return $messages;
}

# A statement that stores the orders with these numbers.
sub insert_orders
{
	my ($collection, $first, $last) = @_;
	return qq{
		INSERT INTO $collection.documents
		SELECT 'order' || i, xmlelement(name "order", xmlattributes(i AS id),
		                                xmlforest(i % 97 AS price, md5(i::text) AS note))
		FROM generate_series($first, $last) i;};
}

# Runs writes as on a collection that 1.0 made, and then upgrades it, so that it mixes the formats.
sub in_format_1
{
	my ($collection, $writes) = @_;
	return qq{
		CREATE OR REPLACE TRIGGER finish_documents AFTER INSERT OR UPDATE ON $collection.documents
		  FOR EACH STATEMENT EXECUTE FUNCTION xmlrox.finish_documents();
		DROP TABLE $collection.resources, $collection.collection_settings;
		$writes;
		SELECT xmlrox.upgrade('$collection');};
}

# Statements that give a collection a resource, a schema that refuses <refused/>, and a text index.
sub configure_fully
{
	my ($collection) = @_;
	return qq{
		INSERT INTO $collection.resources VALUES ('rules.sch',
		  '<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern>
		     <rule context="/refused"><report test="true()">Refused.</report></rule></pattern></schema>');
		SELECT xmlrox.configure('$collection', '{"schema": "$collection/rules.sch", "text_index": {}}');};
}

# Verifies a collection, and sums it up as its views, its indexes and its other tables show it.
sub fingerprint
{
	my ($node, $collection, $database) = @_;
	return $node->safe_psql(
		$database // 'postgres', qq{
		SELECT xmlrox.verify('$collection'), count(*),
		       md5(string_agg(uri || content::text, '' ORDER BY id)),
		       (SELECT count(*) FROM xmlrox.xpath('$collection', '//order[price = 5]')),
		       (SELECT sum(rank::numeric) FROM xmlrox.search('$collection', '//order', '5')),
		       (SELECT string_agg(s::text, '' ORDER BY name) FROM $collection.collection_settings s),
		       (SELECT md5(string_agg(r::text, '' ORDER BY uri)) FROM $collection.resources r)
		FROM $collection.documents});
}

sub write_orders_file
{
	my ($count) = @_;
	my $path = PostgreSQL::Test::Utils::tempdir() . '/orders.xml';
	my $orders = join '',
	  map { qq{<order id="$_"><price>@{[ $_ % 97 ]}</price><note>} . "note $_ " x 20 . '</note></order>' }
	  1 .. $count;
	append_to_file($path, "<orders>$orders</orders>");
	return $path;
}

# Builds lib/<name>.c against the server's headers, and returns the path of the library.
sub compile_library
{
	my ($name) = @_;
	my $folder = PostgreSQL::Test::Utils::tempdir();
	append_to_file("$folder/xlocale.h", '');    # for a server that was built with an old glibc
	my ($headers) = run_command([ 'pg_config', '--includedir-server' ]);
	system_or_bail('cc', '-shared', '-fPIC', '-D_GNU_SOURCE', "-I$headers", '-idirafter', $folder,
		'-o', "$folder/$name.so", "tap/lib/$name.c");
	return "$folder/$name.so";
}

# A number from /proc/<pid>/status, such as RssAnon in kB.
sub backend_status
{
	my ($pid, $field) = @_;
	slurp_file("/proc/$pid/status") =~ /^$field:\s*(\d+)/m or die "no $field for process $pid";
	return $1;
}

sub cpu_milliseconds
{
	my ($pid) = @_;
	return (split ' ', slurp_file("/proc/$pid/schedstat"))[0] / 1e6;
}

# The number of a backend's open files, other than tables and WAL.
sub open_files
{
	my ($pid) = @_;
	return scalar grep { readlink($_) !~ m{/(base|global)/[\d/]|/pg_wal/} } glob "/proc/$pid/fd/*";
}

1;
