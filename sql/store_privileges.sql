-- Every way into a collection checks the caller.
\set SHOW_CONTEXT never
\set VERBOSITY terse
CREATE ROLE regress_store_owner;
CREATE ROLE regress_store_user;
DO $$ BEGIN
  EXECUTE format('GRANT CREATE ON DATABASE %I TO regress_store_owner', current_database());
END $$;
SET ROLE regress_store_owner;
SELECT xmlrox.create_collection('vault'), xmlrox.load('vault', 'a', '<secret>1</secret>');
SELECT xmlrox.load_file('vault', '/');
SELECT lo_from_bytea(0, '<o/>') AS owners_object \gset
RESET ROLE;

CREATE TABLE vault_routes (route, statement) AS VALUES
  ('documents', $$SELECT uri FROM vault.documents$$),
  ('content', format($$SELECT xmlrox.document_content(%s, 1)$$, 'vault.segments'::regclass::oid)),
  ('totals', format($$SELECT xmlrox.collection_totals(%s)$$, 'vault.segments'::regclass::oid)),
  ('xpath', $$SELECT * FROM xmlrox.xpath('vault', '/*')$$),
  ('paths', $$SELECT * FROM xmlrox.paths('vault')$$),
  ('verify', $$SELECT xmlrox.verify('vault')$$),
  ('load', $$SELECT xmlrox.load('vault', 'b', '<b/>')$$),
  ('insert', $$INSERT INTO vault.documents VALUES ('b', '<b/>')$$),
  ('replace', $$SELECT xmlrox.load('vault', 'a', '<b/>')$$),
  ('reinsert', $$INSERT INTO vault.documents VALUES ('a', '<b/>')$$),
  ('update', $$UPDATE vault.documents SET content = '<b/>'$$),
  ('delete', $$DELETE FROM vault.documents$$),
  ('compact', $$SELECT xmlrox.compact('vault')$$),
  ('sequences', $$SELECT xmlrox.advance_sequences('vault')$$),
  ('drop', $$SELECT xmlrox.drop_collection('vault')$$);

-- Tries each route as `who`, and undoes it.
CREATE FUNCTION vault_open_routes(who name) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  attempt record;
  routes text[] := '{}';
BEGIN
  FOR attempt IN SELECT * FROM vault_routes LOOP
    BEGIN
      EXECUTE format('SET LOCAL ROLE %I', who);
      EXECUTE attempt.statement;
      RAISE 'undo';
    EXCEPTION
      WHEN raise_exception THEN routes := routes || attempt.route;
      WHEN insufficient_privilege THEN
    END;
  END LOOP;
  RETURN array_to_string(routes, ' ');
END $$;
\pset tuples_only on
\pset format unaligned
\set try 'SELECT ''open: '' || vault_open_routes(''regress_store_user'');'

SELECT vault_open_routes('regress_store_owner');
:try
GRANT ALL ON vault.documents TO regress_store_user;
:try
GRANT USAGE ON SCHEMA vault TO regress_store_user;
:try
REVOKE ALL ON vault.documents FROM regress_store_user;
:try
GRANT SELECT (uri) ON vault.documents TO regress_store_user;
:try
GRANT INSERT ON vault.documents TO regress_store_user;
:try
GRANT SELECT ON vault.documents TO regress_store_user;
:try
GRANT UPDATE ON vault.documents TO regress_store_user;
:try
GRANT DELETE ON vault.documents TO regress_store_user;
:try

-- Row security on any table shuts out all whom it applies to.
ALTER TABLE vault.uris ENABLE ROW LEVEL SECURITY;
:try
ALTER TABLE vault.uris DISABLE ROW LEVEL SECURITY;
ALTER TABLE vault.text_blocks ENABLE ROW LEVEL SECURITY;
:try
SELECT vault_open_routes('regress_store_owner');
ALTER TABLE vault.text_blocks FORCE ROW LEVEL SECURITY;
SELECT vault_open_routes('regress_store_owner');
SET ROLE regress_store_user;
SELECT count(*) FROM vault.documents;
SELECT count(*) FROM xmlrox.collections WHERE name = 'vault';
RESET ROLE;
ALTER TABLE vault.text_blocks DISABLE ROW LEVEL SECURITY;

-- Who may only insert still sets off merges.
REVOKE ALL ON vault.documents FROM regress_store_user;
GRANT INSERT ON vault.documents TO regress_store_user;
SET ROLE regress_store_user;
SELECT sum(xmlrox.load('vault', i::text, '<n/>')) FROM generate_series(1, 40) i;
SELECT count(*) FROM xmlrox.collections WHERE name = 'vault';
\set VERBOSITY sqlstate
SELECT xmlrox.load_object('vault', 'o', :owners_object);
\set VERBOSITY default
SELECT path, nodes, documents, leaves, numbers, minimum, maximum FROM xmlrox.paths('vault');
RESET ROLE;
SELECT documents, segments < 12 FROM xmlrox.collections WHERE name = 'vault';

-- A revocation reaches a cached plan, and a change of role an open cursor.
GRANT SELECT ON vault.documents TO regress_store_user;
SET ROLE regress_store_user;
PREPARE vault_content AS SELECT content FROM vault.documents WHERE uri = 'a';
EXECUTE vault_content;
RESET ROLE;
REVOKE USAGE ON SCHEMA vault FROM regress_store_user;
SET ROLE regress_store_user;
\set VERBOSITY sqlstate
EXECUTE vault_content;
RESET ROLE;
BEGIN;
DECLARE vault_reader CURSOR FOR SELECT content FROM vault.documents;
FETCH vault_reader;
SET LOCAL ROLE regress_store_user;
FETCH vault_reader;
ROLLBACK;
\set VERBOSITY terse

-- The trigger functions work nowhere else.
CREATE TABLE vault.decoy (uri text, id bigint, nodes bigint);
CREATE TRIGGER bury AFTER DELETE ON vault.decoy REFERENCING OLD TABLE AS deleted
  EXECUTE FUNCTION xmlrox.bury_documents();
CREATE TRIGGER store BEFORE INSERT ON vault.decoy FOR EACH ROW
  EXECUTE FUNCTION xmlrox.store_document();
DELETE FROM vault.decoy;
INSERT INTO vault.decoy VALUES ('a', 1, 1);
SELECT xmlrox.finish_documents();
DROP TABLE vault.decoy;

-- Nothing is looked up through the search path.
CREATE SCHEMA trap;
CREATE FUNCTION trap.format(text, text) RETURNS text LANGUAGE sql AS 'SELECT (1 / 0)::text';
CREATE FUNCTION trap.sprung(name, name) RETURNS boolean LANGUAGE sql AS 'SELECT 1 / 0 = 1';
CREATE OPERATOR trap.= (FUNCTION = trap.sprung, LEFTARG = name, RIGHTARG = name);
CREATE DOMAIN trap.text AS integer;
CREATE DOMAIN pg_temp.bytea AS integer;
SET search_path = trap, pg_catalog;
SELECT xmlrox.create_collection('safe');
INSERT INTO safe.documents VALUES ('a', '<a/>');
SELECT xmlrox.advance_sequences('safe'), xmlrox.verify('safe'), content FROM safe.documents;
SELECT documents FROM xmlrox.collections WHERE name LIKE 'safe';
SELECT xmlrox.drop_collection('safe');
RESET search_path;

SET client_min_messages = warning;
DROP SCHEMA trap CASCADE;
DROP TABLE vault_routes;
DROP FUNCTION vault_open_routes;
DROP OWNED BY regress_store_owner, regress_store_user;
DROP ROLE regress_store_owner, regress_store_user;
