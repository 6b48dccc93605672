#include "pg/store/load_options.hpp"

#include "pg/guard.hpp"
#include "pg/text.hpp"

extern "C" {
#include "mb/pg_wchar.h"
#include "utils/jsonb.h"
}

namespace xmlrox::pg {
namespace {

[[noreturn]] void refuse_load_option(std::string_view name, std::string_view expected) {
  fail(ErrorKind::InvalidArgument,
       "load option \"" + std::string(name) + "\" must be " + std::string(expected));
}

std::string text_of_option(const JsonbValue& value) {
  return std::string(
      to_utf8({value.val.string.val, static_cast<std::size_t>(value.val.string.len)}));
}

std::string string_option(std::string_view name, const JsonbValue& value) {
  if (value.type != jbvString) {
    refuse_load_option(name, "a string");
  }
  return text_of_option(value);
}

void set_load_option(LoadOptions& options, const std::string& name, const JsonbValue& value) {
  if (name == "encoding") {
    options.parse.encoding = string_option(name, value);
  } else if (name == "dtd") {
    options.parse.dtd = string_option(name, value);
  } else if (name == "strip_whitespace") {
    if (value.type != jbvBool) {
      refuse_load_option(name, "true or false");
    }
    options.parse.strip_whitespace = value.val.boolean;
  } else if (name == "on_error") {
    const std::string choice = string_option(name, value);
    if (choice != "stop" && choice != "skip") {
      refuse_load_option(name, R"("stop" or "skip")");
    }
    options.skips_errors = choice == "skip";
  } else {
    fail(ErrorKind::InvalidArgument, "unknown load option \"" + name + "\"",
         "The options are encoding, dtd, strip_whitespace and on_error.");
  }
}

}  // namespace

LoadOptions read_load_options(Datum options) {
  Jsonb* object = call_pg([&] { return DatumGetJsonbP(options); });
  if (!JB_ROOT_IS_OBJECT(object)) {
    fail(ErrorKind::InvalidArgument, "load options must be a JSON object");
  }
  LoadOptions result;
  JsonbIterator* members = call_pg([&] { return JsonbIteratorInit(&object->root); });
  JsonbValue item;
  const auto advance = [&] {
    return call_pg([&] { return JsonbIteratorNext(&members, &item, /*skipNested=*/true); });
  };
  advance();
  while (advance() == WJB_KEY) {
    const std::string name = text_of_option(item);
    advance();
    set_load_option(result, name, item);
  }
  return result;
}

std::string_view document_text(Datum value, ParseOptions& options) {
  if (GetDatabaseEncoding() == PG_SQL_ASCII) {  // where text is bytes that nobody has decoded
    return bytes_of(value);
  }
  options.encoding = "UTF-8";
  return utf8_of(value);
}

void parse_content(Datum content, std::string_view uri, NodeSink& sink) {
  ParseOptions options;
  const std::string_view text = document_text(content, options);
  parse_xml(text, uri, options, sink);
}

}  // namespace xmlrox::pg
