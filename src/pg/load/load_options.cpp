#include "pg/load/load_options.hpp"

#include "pg/options.hpp"
#include "pg/schema/stored_resources.hpp"
#include "pg/store/stored_collection.hpp"
#include "pg/text.hpp"

extern "C" {
#include "mb/pg_wchar.h"
}

namespace xmlrox::pg {
namespace {

std::vector<std::string> glob_patterns(const Option& option) {
  constexpr std::size_t kLongestPattern = 1000;
  std::vector<std::string> patterns = option.strings();
  if (patterns.empty() || std::ranges::any_of(patterns, [](const std::string& pattern) {
        return pattern.empty() || pattern.size() > kLongestPattern;
      })) {
    option.refuse_value("one or more patterns of 1 to " + std::to_string(kLongestPattern) +
                        " bytes, such as \"*.osm\"");
  }
  return patterns;
}

void set_load_option(LoadOptions& options, const Option& option) {
  ReadOptions& read = options.read;
  if (option.name == "encoding") {
    read.parse.encoding = option.string();
  } else if (option.name == "dtd") {
    read.parse.dtd = option.string();
  } else if (option.name == "resources") {
    require_collection(option.string(), Access::Read);
    read.parse.dtd_source = dtds_in(option.string());
  } else if (option.name == "strip_whitespace") {
    read.parse.strip_whitespace = option.boolean();
  } else if (option.name == "on_error") {
    read.skips_errors = option.choice({"stop", "skip"}) == 1;
  } else if (option.name == "split") {
    read.split = option.string();
  } else if (option.name == "key") {
    read.key = option.string();
  } else if (option.name == "include") {
    read.include = glob_patterns(option);
  } else if (option.name == "repair") {
    read.repair = option.boolean();
  } else if (option.name == "on_conflict") {
    options.on_conflict = static_cast<OnConflict>(option.choice({"replace", "skip", "error"}));
  } else {
    option.refuse_name(
        "include, split, key, repair, encoding, dtd, resources, strip_whitespace, on_error and "
        "on_conflict");
  }
}

}  // namespace

LoadOptions read_load_options(Datum options) {
  LoadOptions result;
  result.read.parse.allow_more_documents = true;
  for_each_option(options, "load", [&](const Option& option) { set_load_option(result, option); });
  if (result.read.key && !result.read.split) {
    fail(ErrorKind::InvalidArgument, R"(load option "key" needs the option "split")",
         R"(To name whole documents by a key, add "split": "/*".)");
  }
  return result;
}

std::string_view document_text(Datum value, ParseOptions& options) {
  options.allow_more_documents = false;
  if (GetDatabaseEncoding() == PG_SQL_ASCII) {  // where text is bytes that nobody has decoded
    return bytes_of(value);
  }
  options.encoding = "UTF-8";
  return utf8_of(value);
}

void parse_content(Datum content, std::string_view uri, std::string collection, NodeSink& sink) {
  ParseOptions options;
  options.dtd_source = dtds_in(std::move(collection));
  const std::string_view text = document_text(content, options);
  parse_xml(text, uri, options, sink);
}

}  // namespace xmlrox::pg
