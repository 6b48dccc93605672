-- A database that is updated from 1.0 has the same extension as a new one, and all that 1.0 had.
\set SHOW_CONTEXT never
\pset tuples_only on
\pset format unaligned
CREATE DATABASE xmlrox_upgrade;
\set home :DBNAME
\connect xmlrox_upgrade

-- A line for each fact about the extension's members, and about the collection "c".
CREATE FUNCTION catalog() RETURNS TABLE (object text, fact text, detail text) LANGUAGE sql AS $$
WITH members AS (
  SELECT classid, objid FROM pg_depend JOIN pg_extension ON refobjid = pg_extension.oid
  WHERE deptype = 'e' AND extname = 'xmlrox'
  UNION ALL SELECT tableoid, oid FROM pg_class WHERE relnamespace = to_regnamespace('c')
)
SELECT pg_describe_object(classid, objid, 0), facts.* FROM members, LATERAL (
  SELECT 'comment', (SELECT description FROM pg_description WHERE (classoid, objoid) = (classid, objid))
  UNION ALL SELECT 'interface', pg_get_function_arguments(oid) || coalesce(pg_get_function_result(oid), '')
    FROM pg_proc WHERE (tableoid, oid) = (classid, objid)
  UNION ALL SELECT 'definition', concat(pg_get_functiondef(oid), proacl)
    FROM pg_proc WHERE (tableoid, oid) = (classid, objid)
  UNION ALL SELECT 'interface', concat_ws(' ', oprcode, oprcom::regoperator, oprnegate::regoperator, oprcanhash)
    FROM pg_operator WHERE (tableoid, oid) = (classid, objid)
  UNION ALL SELECT 'interface', concat_ws(' ', castfunc::regprocedure, castcontext)
    FROM pg_cast WHERE (tableoid, oid) = (classid, objid)
  UNION ALL SELECT 'interface', attname || ' ' || atttypid::regtype FROM pg_type JOIN pg_attribute ON attrelid = typrelid
    WHERE (pg_type.tableoid, pg_type.oid) = (classid, objid) AND attnum > 0
  UNION ALL SELECT 'interface', concat_ws(' ', typlen, typalign, typinput, typoutput, typreceive, typsend)
    FROM pg_type WHERE (tableoid, oid) = (classid, objid)
  UNION ALL SELECT 'definition', opcdefault::text FROM pg_opclass WHERE (tableoid, oid) = (classid, objid)
  UNION ALL SELECT 'interface', concat_ws(' ', amprocnum, amproc) FROM pg_amproc
    WHERE ('pg_opfamily'::regclass, amprocfamily) = (classid, objid)
  UNION ALL SELECT 'interface', concat_ws(' ', amopstrategy, amopopr::regoperator) FROM pg_amop
    WHERE ('pg_opfamily'::regclass, amopfamily) = (classid, objid)
  UNION ALL SELECT 'interface', string_agg(attname || ' ' || atttypid::regtype, ', ' ORDER BY attnum)
    FROM pg_attribute WHERE ('pg_class'::regclass, attrelid) = (classid, objid) AND attnum > 0
  UNION ALL SELECT 'definition', concat(pg_get_viewdef(oid), relacl)
    FROM pg_class WHERE (tableoid, oid) = (classid, objid)
  UNION ALL SELECT 'definition', pg_get_expr(adbin, adrelid)
    FROM pg_attrdef WHERE ('pg_class'::regclass, adrelid) = (classid, objid)
  UNION ALL SELECT 'definition', concat(pg_get_triggerdef(oid), tgenabled)
    FROM pg_trigger WHERE ('pg_class'::regclass, tgrelid) = (classid, objid)
) AS facts (fact, detail) WHERE detail IS NOT NULL $$;

CREATE EXTENSION xmlrox VERSION '1.0';
SELECT xmlrox.create_collection('c');
CREATE TABLE released AS SELECT * FROM catalog();

-- What needs the later collection says how to get it.
CREATE TRIGGER mine BEFORE DELETE ON c.documents EXECUTE FUNCTION tsvector_update_trigger();
DELETE FROM c.documents;
DROP TRIGGER mine ON c.documents;

ALTER EXTENSION xmlrox UPDATE;
SELECT extversion, xmlrox.collection_version('c') FROM pg_extension WHERE extname = 'xmlrox';
CREATE ROLE regress_upgrade_user;
GRANT ALL ON SCHEMA c TO regress_upgrade_user;
GRANT ALL ON ALL TABLES IN SCHEMA c TO regress_upgrade_user;
SET ROLE regress_upgrade_user;
SELECT xmlrox.upgrade('c');
RESET ROLE;
SELECT xmlrox.upgrade('c'), xmlrox.upgrade('c');
SELECT xmlrox.collection_version('c');
SELECT xmlrox.upgrade('public');
SELECT xmlrox.upgrade(NULL);
GRANT ALL ON c.resources, c.collection_settings TO regress_upgrade_user;
CREATE TABLE updated AS SELECT * FROM catalog();

SELECT xmlrox.drop_collection('c');
DROP EXTENSION xmlrox;
CREATE EXTENSION xmlrox;
SELECT xmlrox.create_collection('c');
GRANT ALL ON ALL TABLES IN SCHEMA c TO regress_upgrade_user;
CREATE TABLE fresh AS SELECT * FROM catalog();

-- psql can describe every member.
SELECT pg_describe_object(classid, objid, 0) FROM pg_depend JOIN pg_extension ON refobjid = pg_extension.oid
WHERE deptype = 'e' AND extname = 'xmlrox' AND obj_description(objid, classid::regclass::text) IS NULL
  AND (classid <> 'pg_type'::regclass OR objid IN (SELECT oid FROM pg_type WHERE typrelid = 0 AND typelem = 0));

(TABLE fresh EXCEPT ALL TABLE updated) UNION ALL (TABLE updated EXCEPT ALL TABLE fresh);

-- No function, argument, column or operator of 1.0 is gone or changed. One argument has a new default.
SELECT * FROM released WHERE fact = 'interface'
EXCEPT ALL SELECT object, fact, replace(detail, $$columns text[] DEFAULT '{}'::text[]$$, 'columns text[]') FROM fresh;

-- The members that 1.1 adds or defines otherwise.
SELECT DISTINCT object COLLATE "C" FROM (TABLE fresh EXCEPT TABLE released) AS changed
WHERE object LIKE '% xmlrox.%' AND object NOT LIKE '%[]' ORDER BY 1;

\connect :home
DROP DATABASE xmlrox_upgrade WITH (FORCE);
DROP ROLE regress_upgrade_user;
