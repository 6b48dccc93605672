# Documents at the limits load and come back; those past them are refused. Both under a cap on the
# backend's memory. `make scale` sets FULL_SIZE, which adds the cases that take minutes.
use strict;
use warnings;

use Digest::MD5;
use IO::Compress::Gzip;
use PostgreSQL::Test::Utils;
use StoreTest;
use Test::More;

my $full_size = $ENV{FULL_SIZE};
my $megabyte = 1 << 20;
my $node = start_node('limits', conf => "max_wal_size = 1GB\nshared_buffers = 64MB");
my $path = PostgreSQL::Test::Utils::tempdir() . '/document.xml';

# Each part is a string, or a string and how often it is repeated.
sub write_document
{
	my ($file, @parts) = @_;
	for my $part (map { ref $_ ? $_ : [ $_, 1 ] } @parts)
	{
		print $file $part->[0] for 1 .. $part->[1];
	}
	close $file or die;
	return;
}

sub plain_file { open(my $file, '>', $path) or die; return $file }
sub gzip_file { return IO::Compress::Gzip->new($path) }

# Into an empty collection. Returns the messages, and the backend's processor time.
sub load_within
{
	my ($megabytes) = @_;
	$node->safe_psql('postgres', "DROP SCHEMA IF EXISTS c CASCADE; SELECT xmlrox.create_collection('c')");
	my ($session, $pid) = start_session($node);
	system_or_bail('prlimit', "--pid=$pid", '--data=' . $megabytes * $megabyte);
	my $messages = messages_of($session, "SET client_min_messages = warning; SELECT xmlrox.load_file('c', '$path')");
	my $milliseconds = cpu_milliseconds($pid);
	$session->quit;
	return ($messages, $milliseconds);
}

sub answer_of { return $node->safe_psql('postgres', "SELECT xmlrox.value('c', '$_[0]')") }

# Compaction copies it too, since it gets a neighbour that is deleted.
sub check_loads
{
	my ($name, $megabytes, $query, $answer) = @_;
	my ($messages, $milliseconds) = load_within($megabytes);
	is($messages, '', "$name loads within $megabytes MB");
	is(answer_of($query), $answer, 'and answers');
	open(my $file, '<', $path) or die;
	is( $node->safe_psql('postgres', "SELECT xmlrox.verify('c'), md5(content::text) FROM c.documents"),
		'|' . Digest::MD5->new->addfile($file)->hexdigest,
		'and comes back');
	return $milliseconds;
}

sub check_refused
{
	my ($name, $megabytes, $cause) = @_;
	like((load_within($megabytes))[0], $cause, "$name is refused within $megabytes MB");
	return;
}

# The limit is lower with libxml2 2.13 or later.
write_document(plain_file(), [ '<d>', 10_001 ], [ '</d>', 10_001 ]);
check_refused('a depth of 10,001', 128, qr/limit of (10000 levels.*column 3000|2048 levels.*column 614)\d/);
my ($depth) = (load_within(128))[0] =~ /limit of (\d+)/;
write_document(plain_file(), [ '<d>', $depth ], 'deep', [ '</d>', $depth ]);
check_loads("a depth of $depth", 128, 'count(//d[not(d)]/ancestor::d)', $depth - 1);

# Each makes that many distinct things, and gives a query with its answer.
my %distinct = (
	names => sub {
		write_document(plain_file(), '<r>', (map { "<n$_>$_</n$_>" } 1 .. $_[0]), '</r>');
		return ("/r/n$_[0]", $_[0]);
	},
	namespaces => sub {
		write_document(plain_file(), '<r>', (map { qq{<n xmlns="urn:$_"/>} } 1 .. $_[0]), '</r>');
		return ('namespace-uri(/r/*[last()])', "urn:$_[0]");
	},
	paths => sub {
		my $row = join '', map { "<c$_/>" } 1 .. 100;
		write_document(plain_file(), '<r>', (map { "<p$_>$row</p$_>" } 1 .. $_[0] / 100), '</r>');
		return ('count(//c7)', $_[0] / 100);
	});
for my $kind (sort keys %distinct)
{
	my @counts = $full_size ? (100_000, 400_000) : 10_000;
	my @times = map { int check_loads("$_ $kind", 128 + $_ / 500, $distinct{$kind}->($_)) } @counts;
	diag "@counts $kind load in @times ms" if $full_size;
}

my $entities = join '', map { qq{<!ENTITY e$_ "} . "&e@{[ $_ - 1 ]};" x 10 . '">' } 1 .. 12;
write_document(plain_file(), qq{<!DOCTYPE r [<!ENTITY e0 "ha">$entities]><r>&e12;</r>});
check_refused('entity expansion', 128, qr/entity expansion.*20 times/);

for my $filler ('x', '<e/>', ' ')
{
	next unless $full_size || $filler eq 'x';
	write_document(gzip_file(), '<r>', [ $filler x ($megabyte / length $filler), 100 ], '</r>');
	check_refused("a gzip bomb of '$filler'", 256, qr/compressed data expands more than 200 times/);
}

my $text = 'sixteen letters ' x ($megabyte / 16);
my $text_megabytes = $full_size ? 256 : 8;
write_document(plain_file(), '<r><t>', [ $text, $text_megabytes ], '</t><after>end</after></r>');
check_loads("a text node of $text_megabytes MB", 1024, 'string-length(/r/t)', $text_megabytes * $megabyte);

if ($full_size)
{
	write_document(plain_file(), '<r>', [ $text, 256 ], '!</r>');
	check_refused('a longer text node', 1024, qr/limit of 256 MB in one text node/);

	write_document(plain_file(), '<r>', [ "<t>$text</t>", 4200 ], "<after>@{[ 'end' x 20 ]}</after></r>");
	is((load_within(256))[0], '', 'a document of over 4 GB loads within 256 MB');
	is(answer_of('/r/after'), 'end' x 20, 'and answers from its end');
	like(($node->psql('postgres', 'SELECT content FROM c.documents'))[2],
		qr/ERROR: .*(1 GB|max_query_memory)/, 'but is too long for one value');
}

done_testing();
