// xmlrox.load, load_file and load_object.
#include "pg/store/arguments.hpp"
#include "pg/store/load_options.hpp"
#include "pg/store/load_progress.hpp"
#include "pg/store/load_sources.hpp"
#include "pg/store/loader.hpp"

namespace xmlrox::pg {
namespace {

class DiscardedNodes final : public NodeSink {
 public:
  void start_document(std::string_view /*uri*/) override {}
  void end_document() override {}
  void start_element(const NameView& /*name*/) override {}
  void end_element() override {}
  void declare_namespace(std::string_view /*prefix*/, std::string_view /*uri*/) override {}
  void attribute(const NameView& /*name*/, std::string_view /*value*/) override {}
  void text(std::string_view /*piece*/) override {}
  void comment(std::string_view /*value*/) override {}
  void processing_instruction(std::string_view /*target*/, std::string_view /*value*/) override {}
};

// Each byte read counts as `weight` bytes of progress.
class ReportedBytes final : public ByteSource {
 public:
  ReportedBytes(const LoadSource& source, LoadProgress& progress, int weight)
      : bytes_(source.open()), progress_(progress), weight_(weight) {}

  std::size_t read(char* buffer, std::size_t capacity) override {
    const std::size_t count = bytes_->read(buffer, capacity);
    progress_.add_bytes(static_cast<std::int64_t>(count) * weight_);
    return count;
  }

 private:
  std::unique_ptr<ByteSource> bytes_;
  LoadProgress& progress_;
  int weight_;
};

bool is_fault_of_document(const Error& error) {
  return error.kind == ErrorKind::InvalidDocument || error.kind == ErrorKind::LimitExceeded ||
         error.kind == ErrorKind::Unsupported || error.kind == ErrorKind::Io;
}

// A builder can't take back half a document, so one that may be skipped gets a trial run first.
bool passes_trial(const LoadSource& source, const ParseOptions& options, LoadProgress& progress) {
  std::optional<Error> fault;
  try {
    check_uri(source.uri);
    ReportedBytes bytes(source, progress, 0);
    DiscardedNodes nowhere;
    parse_xml(bytes, source.uri, options, nowhere);
    return true;
  } catch (const Error& error) {
    if (!is_fault_of_document(error)) {
      throw;
    }
    fault = error;
  }
  report(WARNING, sqlstate_of(*fault), "skipped: " + message_of(*fault), fault->hint);
  progress.add_bytes(source.bytes);
  return false;
}

Datum load_sources(Loader& loader, std::span<const LoadSource> sources,
                   const LoadOptions& options) {
  std::int64_t total_bytes = 0;
  for (const LoadSource& source : sources) {
    total_bytes += source.bytes;
  }
  LoadProgress progress(loader.documents_view(), total_bytes);
  std::int64_t stored = 0;
  for (const LoadSource& source : sources) {
    if (options.skips_errors && !passes_trial(source, options.parse, progress)) {
      continue;
    }
    int weight = 1;
    const auto parse = [&](std::string_view uri, NodeSink& sink) {
      ReportedBytes bytes(source, progress, std::exchange(weight, 0));
      parse_xml(bytes, uri, options.parse, sink);
    };
    if (loader.add(source.uri, parse)) {
      progress.add_document();
      ++stored;
    }
  }
  loader.finish();
  return Int64GetDatum(stored);
}

// For the loaders whose arguments are collection, uri, something to read, and options.
template <typename MakeSource>
Datum load_one_document(FunctionCallInfo fcinfo, const char* third_argument,
                        MakeSource make_source) {
  refuse_null_arguments(fcinfo, {"collection", "uri", third_argument, "options"});
  LoadOptions options = read_load_options(PG_GETARG_DATUM(3));
  Loader loader(named_collection(fcinfo, Access::Write));
  const LoadSource source =
      make_source(std::string(utf8_of(PG_GETARG_DATUM(1))), PG_GETARG_DATUM(2), options.parse);
  return load_sources(loader, {&source, 1}, options);
}

}  // namespace

XMLROX_FUNCTION(xmlrox_load_text) {
  return load_one_document(fcinfo, "content",
                           [](std::string uri, Datum text, ParseOptions& options) {
                             return source_in_memory(std::move(uri), document_text(text, options));
                           });
}

XMLROX_FUNCTION(xmlrox_load_bytes) {
  return load_one_document(fcinfo, "content", [](std::string uri, Datum bytes, ParseOptions&) {
    return source_in_memory(std::move(uri), bytes_of(bytes));
  });
}

XMLROX_FUNCTION(xmlrox_load_object) {
  return load_one_document(fcinfo, "object", [](std::string uri, Datum object, ParseOptions&) {
    return source_in_large_object(std::move(uri), DatumGetObjectId(object));
  });
}

XMLROX_FUNCTION(xmlrox_load_file) {
  refuse_null_arguments(fcinfo, {"collection", "path", "options"});
  const LoadOptions options = read_load_options(PG_GETARG_DATUM(2));
  Loader loader(named_collection(fcinfo, Access::Write));
  return load_sources(loader, sources_in_files(std::string(bytes_of(PG_GETARG_DATUM(1)))), options);
}

}  // namespace xmlrox::pg
