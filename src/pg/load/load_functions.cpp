// xmlrox.load, load_file and load_object.
#include "pg/load/load_sources.hpp"
#include "pg/load/loader.hpp"
#include "pg/store/arguments.hpp"

namespace xmlrox::pg {
namespace {

// For the loaders whose arguments are collection, uri, something to read, and options.
template <typename MakeSource>
Datum load_one_source(FunctionCallInfo fcinfo, const char* third_argument, MakeSource make_source) {
  refuse_null_arguments(fcinfo, {"collection", "uri", third_argument, "options"});
  LoadOptions options = read_load_options(PG_GETARG_DATUM(3));
  const Oid collection = named_collection(fcinfo, Access::Write);
  std::string uri(utf8_of(PG_GETARG_DATUM(1)));
  if (uri.empty()) {
    check_uri(uri);
  }
  InputFile source = make_source(std::move(uri), PG_GETARG_DATUM(2), options.read.parse);
  return Int64GetDatum(Loader(collection, options).load({std::move(source)}));
}

}  // namespace

XMLROX_FUNCTION(xmlrox_load_text) {
  return load_one_source(fcinfo, "content", [](std::string uri, Datum text, ParseOptions& options) {
    return source_in_memory(std::move(uri), document_text(text, options));
  });
}

XMLROX_FUNCTION(xmlrox_load_bytes) {
  return load_one_source(fcinfo, "content", [](std::string uri, Datum bytes, ParseOptions&) {
    return source_in_memory(std::move(uri), bytes_of(bytes));
  });
}

XMLROX_FUNCTION(xmlrox_load_object) {
  return load_one_source(fcinfo, "object", [](std::string uri, Datum object, ParseOptions&) {
    return source_in_large_object(std::move(uri), DatumGetObjectId(object));
  });
}

XMLROX_FUNCTION(xmlrox_load_file) {
  refuse_null_arguments(fcinfo, {"collection", "path", "options"});
  const LoadOptions options = read_load_options(PG_GETARG_DATUM(2));
  Loader loader(named_collection(fcinfo, Access::Write), options);
  const std::string path(bytes_of(PG_GETARG_DATUM(1)));
  return Int64GetDatum(loader.load(sources_in_files(path, loader.choice())));
}

}  // namespace xmlrox::pg
