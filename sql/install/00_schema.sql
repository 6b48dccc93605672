\echo Use "CREATE EXTENSION xmlrox" to load this file. \quit

-- Collections carry their own privileges, so anyone may call the functions.
GRANT USAGE ON SCHEMA xmlrox TO PUBLIC;
