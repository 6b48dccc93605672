# A row that changed while an UPDATE waited is checked again through the node index, with its new node.
setup
{
  SELECT xmlrox.create_collection('tree');
  INSERT INTO tree.documents (uri, content) VALUES ('a', '<r><a><x/></a><b><x/></b><c><x/></c><leaf/></r>');
  CREATE TABLE marks AS SELECT row_number() OVER (ORDER BY node) AS id, node, false AS has_child
  FROM xmlrox.xpath('tree', '/r/*');
}

teardown
{
  DROP TABLE marks;
  SELECT xmlrox.drop_collection('tree');
}

session mover
step move
{
  BEGIN;
  UPDATE marks SET node = (SELECT node FROM marks WHERE id = 4) WHERE id = 2;
  UPDATE marks SET node = node WHERE id IN (1, 3);
}
step commit { COMMIT; }

session marker
step mark
{
  UPDATE marks m SET has_child = true
  WHERE EXISTS (SELECT FROM xmlrox.xpath('tree', '//x') x WHERE xmlrox.is_parent(m.node, x.node));
}
step show { SELECT id, has_child FROM marks ORDER BY id; }

permutation move mark commit show
