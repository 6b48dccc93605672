# Concurrent updates of one document wait, and then run on the new version, as those of a row do.

setup
{
  SELECT xmlrox.create_collection('c');
  SELECT xmlrox.load('c', 'a', '<v>0</v>'), xmlrox.load('c', 'b', '<v>0</v>');
  SELECT xmlrox.load('c', 'large', '<r><n>0</n>' || repeat('<i>text</i>', 20000) || '</r>');
}
teardown { SELECT xmlrox.verify('c'), xmlrox.drop_collection('c'); }

session first
setup         { BEGIN; }
step add      { SELECT xmlrox.update('c', 'for $v in doc("a")/v | //n return replace value of node $v with $v + 1'); }
step delete   { DELETE FROM c.documents WHERE uri = 'a'; }
step rename   { UPDATE c.documents SET uri = 'moved' WHERE uri = 'a'; }
step compact  { SELECT xmlrox.compact('c'); }
step commit   { COMMIT; }
step rollback { ROLLBACK; }

session second
step strict   { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT count(*) FROM c.documents; }
step add_all  { SELECT xmlrox.update('c', 'for $v in /v | //n return replace value of node $v with $v + 10'); }
step if_zero  { SELECT xmlrox.update('c', 'for $v in /v[. = 0] return replace value of node $v with 100'); }
step other    { SELECT xmlrox.update('c', 'replace value of node doc("b")/v with 5'); }
step put      { SELECT xmlrox.update('c', 'put(parse-xml("<v>" || doc("a")/v * 2 || "</v>"), "a")'); }
step sql      { UPDATE c.documents SET content = xmlrox.modify(content, 'replace value of node /v with /v + 10')
                WHERE uri IN ('a', 'b') RETURNING uri, content; }
step sql_zero { UPDATE c.documents d SET content = xmlelement(name v, n) FROM (VALUES (100)) AS given(n)
                WHERE xmlrox.exists(content, '/v[. = 0]') RETURNING uri, content; }
step end      { COMMIT; }
step show     { SELECT uri, value FROM xmlrox.xpath('c', '/v | //n') ORDER BY uri; }

permutation add add_all commit show
permutation add add_all rollback show
permutation add if_zero commit show
permutation add other show commit show
permutation add put commit show
permutation delete add_all commit show
permutation rename add_all commit show
permutation compact add_all commit show
permutation strict add commit show add_all end
permutation strict compact commit add_all end show
permutation add sql commit show
permutation add sql_zero commit show
permutation delete sql commit show
permutation rename sql commit show
permutation strict add sql commit end
