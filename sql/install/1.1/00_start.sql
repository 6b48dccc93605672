\echo Use "ALTER EXTENSION xmlrox UPDATE" to load this file. \quit
