// The rows that xmlrox.load_resources inserts.
#include "input/decoding.hpp"
#include "pg/load/load_sources.hpp"
#include "pg/options.hpp"
#include "pg/result_rows.hpp"
#include "pg/store/arguments.hpp"
#include "xdm/resources.hpp"

namespace xmlrox::pg {
namespace {

struct ResourceOptions {
  std::vector<std::string> include = {"[!.]*"};
  std::optional<std::string> encoding;
  std::string prefix;
};

ResourceOptions read_resource_options(Datum json) {
  ResourceOptions options;
  for_each_option(json, "resource", [&](const Option& option) {
    if (option.name == "include") {
      options.include = option.strings();
    } else if (option.name == "encoding") {
      options.encoding = option.string();
    } else if (option.name == "prefix") {
      options.prefix = option.string();
    } else {
      option.refuse_name("include, encoding and prefix");
    }
  });
  return options;
}

// Sets of schemas often come with a manual or a spreadsheet.
bool is_binary(std::string_view head, const std::optional<std::string>& forced_encoding) {
  const std::string encoding = find_encoding(head, forced_encoding, false).name;
  const bool may_be_wide =
      forced_encoding || encoding.starts_with("UTF-16") || encoding.starts_with("UTF-32");
  return head.starts_with("%PDF-") || (!may_be_wide && head.find('\0') != std::string_view::npos);
}

template <typename ListFiles>
Datum resource_rows(FunctionCallInfo fcinfo, const char* first_argument, ListFiles list_files) {
  refuse_null_arguments(fcinfo, {first_argument, "options"});
  const ResourceOptions options = read_resource_options(PG_GETARG_DATUM(1));
  FileChoice choice(options.include);
  ResultRows rows(fcinfo);
  for (InputFile& file : list_files(bytes_of(PG_GETARG_DATUM(0)), choice)) {
    Unpacker source(std::move(file.uri), std::move(file.open), choice);
    try {
      while (std::optional<ByteStream> bytes = source.next_file()) {
        if (is_binary(bytes->unread, options.encoding)) {
          choice.pass_over(source.uri());
          continue;
        }
        const std::string uri = options.prefix + source.uri();
        if (uri.empty()) {
          fail(ErrorKind::InvalidArgument, "bytes that are no archive give their resource no uri",
               R"(Name it with the option "prefix".)");
        }
        check_uri(uri);
        const std::string text = decode_resource(std::move(*bytes), options.encoding);
        if (text.find('\0') != std::string::npos) {
          choice.pass_over(source.uri());
          continue;
        }
        rows.add([&] {
          return std::array{NullableDatum{make_text(uri), false},
                            NullableDatum{make_text(text), false}};
        });
      }
    } catch (Error& error) {
      error.uri = source.uri();
      throw;
    }
  }
  if (const std::int64_t count = choice.passed_over(); count > 0) {
    report(NOTICE, ERRCODE_SUCCESSFUL_COMPLETION,
           "passed over " +
               (count == 1 ? "1 file that is" : std::to_string(count) + " files that are") +
               " no text or not included" + (count == 1 ? ": \"" : ", such as \"") +
               choice.first_passed_over() + '"');
  }
  return 0;
}

}  // namespace

XMLROX_FUNCTION(xmlrox_resource_files) {
  return resource_rows(fcinfo, "path", [](std::string_view path, FileChoice& choice) {
    return sources_in_files(std::string(path), choice);
  });
}

XMLROX_FUNCTION(xmlrox_resource_bytes) {
  return resource_rows(fcinfo, "bytes", [](std::string_view bytes, FileChoice& /*choice*/) {
    return std::vector{source_in_memory("", bytes)};
  });
}

}  // namespace xmlrox::pg
