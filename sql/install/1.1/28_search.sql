
-- Full-text search.

CREATE FUNCTION xmlrox.plain_text(source xmlrox.node) RETURNS text
  AS 'MODULE_PATHNAME', 'xmlrox_plain_text' LANGUAGE c STABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.plain_text(xmlrox.node) IS 'the text of a stored node, as people read it';
CREATE FUNCTION xmlrox.plain_text(source xml) RETURNS text
  AS 'MODULE_PATHNAME', 'xmlrox_plain_text' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.plain_text(xml) IS 'the text of an xml value, as people read it';
CREATE FUNCTION xmlrox.plain_text(source xmlrox.doc) RETURNS text
  AS 'MODULE_PATHNAME', 'xmlrox_plain_text' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE COST 100;
COMMENT ON FUNCTION xmlrox.plain_text(xmlrox.doc) IS 'the text of an xmlrox.doc, as people read it';

CREATE FUNCTION xmlrox.reindex_text(collection text) RETURNS void
  AS 'MODULE_PATHNAME', 'xmlrox_reindex_text' LANGUAGE c VOLATILE STRICT PARALLEL UNSAFE;
COMMENT ON FUNCTION xmlrox.reindex_text(text) IS
  'internal: builds or drops the text index of a collection, as its setting says';

CREATE FUNCTION xmlrox.ranked(collection text, path text, namespaces jsonb, variables jsonb, words text)
  RETURNS TABLE (uri text, node xmlrox.node, rank double precision, language text)
  AS 'MODULE_PATHNAME', 'xmlrox_ranked' LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 100 ROWS 100;
COMMENT ON FUNCTION xmlrox.ranked(text, text, jsonb, jsonb, text) IS 'internal: the rows of search';

CREATE FUNCTION xmlrox.snippet(node xmlrox.node, words text, language text) RETURNS text
  AS 'MODULE_PATHNAME', 'xmlrox_snippet' LANGUAGE c STABLE STRICT PARALLEL RESTRICTED COST 1000;
COMMENT ON FUNCTION xmlrox.snippet(xmlrox.node, text, text) IS 'internal: the snippet of a row of search';

-- PostgreSQL inlines it, so only the rows that are read get sorted and get a snippet.
CREATE FUNCTION xmlrox.search(
  collection text, path text, words text,
  namespaces jsonb DEFAULT '{}', variables jsonb DEFAULT '{}'
) RETURNS TABLE (uri text, node xmlrox.node, rank double precision, snippet text)
  LANGUAGE sql STABLE PARALLEL RESTRICTED ROWS 100
BEGIN ATOMIC
  SELECT (hit).uri, (hit).node, (hit).rank, xmlrox.snippet((hit).node, words, (hit).language)
  FROM (SELECT xmlrox.ranked(collection, path, namespaces, variables, words) AS hit) AS hits;
END;
COMMENT ON FUNCTION xmlrox.search(text, text, text, jsonb, jsonb) IS
  'the matches of a path that hold some words, best first';
