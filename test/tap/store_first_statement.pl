# Each statement here is the first of its connection, so nothing has loaded the library before it.
use strict;
use warnings;

use StoreTest;
use Test::More;

my $node = start_node('first');
$node->safe_psql(
	'postgres', q{
	SELECT xmlrox.create_collection('c'), xmlrox.load('c', 'a', '<kept/>');
	CREATE TABLE seen (found bigint);
	CREATE FUNCTION look() RETURNS trigger LANGUAGE plpgsql AS
	$$BEGIN INSERT INTO seen SELECT count(*) FROM xmlrox.xpath('c', '/*'); RETURN NULL; END$$;
	CREATE TRIGGER a AFTER INSERT OR DELETE ON c.documents EXECUTE FUNCTION look()});

my @writes = (
	[ "INSERT INTO c.documents VALUES ('a', '<lost/>', NULL, NULL) ON CONFLICT DO NOTHING", 1 ],
	[ "INSERT INTO c.documents VALUES ('a', '<lost/>'), ('b', '<b/>') ON CONFLICT (uri) DO NOTHING", 2 ],
	[   "WITH w AS (INSERT INTO c.documents VALUES ('a', '<lost/>', NULL, NULL), ('c', '<c/>', NULL, NULL)
		 ON CONFLICT DO NOTHING) SELECT", 3
	],
	[ "COPY c.documents FROM stdin;\nd\t<d/>\t\\N\t\\N\n\\.\n", 4 ],
	[ "WITH w AS (DELETE FROM c.uris WHERE uri = 'd') SELECT", 3 ]);
for my $write (@writes)
{
	my ($statement, $count) = @$write;
	$node->safe_psql('postgres', $statement);
	is($node->safe_psql('postgres', "DELETE FROM seen RETURNING found, xmlrox.value('c', 'name(*)')"),
		"$count|kept", $statement =~ s/\s+/ /gr);
}

for my $statement (
	"INSERT INTO c.documents VALUES ('x', '<x/>')",
	"COPY c.documents (uri, content) FROM stdin;\nx\t<x/>\n\\.\n",
	"UPDATE c.documents SET content = '<x/>'")
{
	like(($node->psql('postgres', "SET session_replication_role = replica; $statement"))[2],
		qr/session_replication_role is replica.*xmlrox\.load/s, 'as a replica: ' . $statement =~ s/\s+/ /gr);
}

$node->safe_psql('postgres', 'ALTER TABLE c.uris ENABLE TRIGGER ALL');
$node->safe_psql('postgres', "SET session_replication_role = replica; DELETE FROM c.documents WHERE uri = 'b'");
is($node->safe_psql('postgres', "SELECT count(*), xmlrox.verify('c') FROM xmlrox.xpath('c', '/*')"),
	'2|', 'as a replica, a DELETE is complete');

done_testing();
