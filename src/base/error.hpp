#pragma once

#include <cstdint>
#include <exception>
#include <functional>
#include <string>
#include <string_view>

namespace xmlrox {

// What went wrong, in terms that the host maps to a SQLSTATE.
enum class ErrorKind : std::uint8_t {
  Query,            // has a W3C code, which says more
  InvalidDocument,  // ill-formed or undecodable XML
  SchemaViolation,
  InvalidSchema,
  MissingResource,
  InvalidArgument,
  LimitExceeded,
  OutOfMemory,
  Corrupt,  // stored bytes that no release wrote
  Unsupported,
  Io,
};

// One-based; zero when unknown.
struct TextPosition {
  std::uint32_t line = 0;
  std::uint32_t column = 0;
};

struct QueryPlace {
  TextPosition position;
  std::string module = {};  // empty in the query's own text
};

// Every failure that the core reports. Host errors (cancel, privileges) travel through the core
// as other exception types, so core code catches nothing wider than this.
class Error : public std::exception {
 public:
  Error(ErrorKind error_kind, std::string text) : kind(error_kind), message(std::move(text)) {}

  const char* what() const noexcept override { return message.c_str(); }

  void locate(QueryPlace place) {
    position = place.position;
    module = std::move(place.module);
  }

  ErrorKind kind;
  std::string message;  // the cause alone, without code or position
  std::string code;     // W3C code such as XPST0003, or empty
  std::string hint;
  std::string uri;     // the document that `position` is in; empty for a position in the query
  std::string module;  // or the library module
  TextPosition position;
  std::string detail;

  // Of a failed cast: the text as the message quotes it, until its node has been looked for. That
  // node's place takes long to find, so the host asks for it, while the node's tree is still there.
  std::string refused_text;
  std::function<std::string()> place_of_refused_text;
};

[[noreturn]] void fail(ErrorKind kind, std::string_view message, std::string_view hint = {});
[[noreturn]] void fail_query(std::string_view code, std::string_view message,
                             QueryPlace place = {});
[[noreturn]] void fail_corrupt(const char* what);

// Guards a read of stored bytes, which the owner of a collection can set to anything.
inline void expect_intact(bool condition, const char* what) {
  if (!condition) [[unlikely]] {
    fail_corrupt(what);
  }
}

}  // namespace xmlrox
