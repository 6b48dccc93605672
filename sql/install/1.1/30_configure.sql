
-- The settings of a collection.

CREATE FUNCTION xmlrox.configure(collection text, options jsonb) RETURNS void
  LANGUAGE plpgsql VOLATILE PARALLEL UNSAFE SET search_path = pg_catalog, pg_temp
AS $function$
DECLARE
  schema regnamespace := xmlrox.upgraded_schema(collection);
  option record;
BEGIN
  IF NOT pg_has_role((SELECT relowner FROM pg_class WHERE relnamespace = schema AND relname = 'documents'),
                     'USAGE') THEN
    RAISE insufficient_privilege USING MESSAGE = format('must be owner of collection "%s"', collection);
  END IF;
  IF jsonb_typeof(options) IS DISTINCT FROM 'object' THEN
    RAISE invalid_parameter_value USING MESSAGE = 'options must be a JSON object';
  END IF;
  -- Writers read the settings under their lock, so none is at work with the old ones.
  EXECUTE format('LOCK TABLE %s.documents IN SHARE ROW EXCLUSIVE MODE', schema);
  FOR option IN SELECT * FROM jsonb_each(options) LOOP
    IF option.key NOT IN ('schema', 'text_index') THEN
      RAISE invalid_parameter_value USING HINT = 'The options are schema and text_index.',
        MESSAGE = format('unknown collection option "%s"', option.key);
    END IF;
    EXECUTE format('DELETE FROM %s.collection_settings WHERE name = $1', schema) USING option.key;
    IF option.value <> 'null' THEN
      EXECUTE format('INSERT INTO %s.collection_settings (name, value) VALUES ($1, $2)', schema)
        USING option.key, option.value;
    END IF;
    IF option.key = 'text_index' THEN
      PERFORM xmlrox.reindex_text(collection);
    ELSIF option.value <> 'null' THEN
      PERFORM xmlrox.check_documents(collection);
    END IF;
  END LOOP;
END
$function$;
COMMENT ON FUNCTION xmlrox.configure(text, jsonb) IS
  'sets the schemas that the documents of a collection must be valid against, or its text index';
