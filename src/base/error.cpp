#include "base/error.hpp"

namespace xmlrox {

void fail(ErrorKind kind, std::string_view message, std::string_view hint) {
  Error error(kind, std::string(message));
  error.hint = hint;
  throw std::move(error);
}

void fail_query(std::string_view code, std::string_view message, QueryPlace place) {
  Error error(ErrorKind::Query, std::string(message));
  error.code = code;
  error.locate(std::move(place));
  throw std::move(error);
}

void fail_corrupt(const char* what) {
  fail(ErrorKind::Corrupt, std::string("stored XML is corrupt: ") + what);
}

}  // namespace xmlrox
