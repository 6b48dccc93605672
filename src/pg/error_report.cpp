// How an error of the core reads in SQL.
#include "pg/guard.hpp"

namespace xmlrox::pg {
namespace {

struct CodeState {
  std::string_view prefix;
  int sqlstate;
};

// The first match wins.
constexpr auto kCodeStates = std::to_array<CodeState>({
    {"XPST0008", ERRCODE_UNDEFINED_PARAMETER},
    {"XPST0017", ERRCODE_UNDEFINED_FUNCTION},
    {"XPST0051", ERRCODE_UNDEFINED_OBJECT},
    {"XPST0081", ERRCODE_UNDEFINED_OBJECT},
    {"XQST0059", ERRCODE_UNDEFINED_OBJECT},
    {"FOQM0002", ERRCODE_UNDEFINED_OBJECT},
    {"FOUT1170", ERRCODE_UNDEFINED_OBJECT},
    {"XPST", ERRCODE_SYNTAX_ERROR},
    {"XQST", ERRCODE_SYNTAX_ERROR},
    {"XUST", ERRCODE_SYNTAX_ERROR},
    {"XUTY", ERRCODE_DATATYPE_MISMATCH},
    {"XUDY0027", ERRCODE_NO_DATA_FOUND},
    {"XUDY0015", ERRCODE_CARDINALITY_VIOLATION},
    {"XUDY0016", ERRCODE_CARDINALITY_VIOLATION},
    {"XUDY0017", ERRCODE_CARDINALITY_VIOLATION},
    {"XUDY0031", ERRCODE_CARDINALITY_VIOLATION},
    {"XPTY", ERRCODE_DATATYPE_MISMATCH},
    {"XQTY", ERRCODE_DATATYPE_MISMATCH},
    {"FOTY", ERRCODE_DATATYPE_MISMATCH},
    {"XPDY0050", ERRCODE_DATATYPE_MISMATCH},
    {"XPDY0130", ERRCODE_PROGRAM_LIMIT_EXCEEDED},
    {"FOAR0001", ERRCODE_DIVISION_BY_ZERO},
    {"FOAR0002", ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE},
    {"FOCA0001", ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE},
    {"FOCA0003", ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE},
    {"FOAY", ERRCODE_ARRAY_SUBSCRIPT_ERROR},
    {"FODC0002", ERRCODE_UNDEFINED_OBJECT},
    {"FODC0006", ERRCODE_INVALID_XML_DOCUMENT},
    {"FODT", ERRCODE_DATETIME_VALUE_OUT_OF_RANGE},
    {"FOER", ERRCODE_RAISE_EXCEPTION},
    {"FOJS0001", ERRCODE_INVALID_JSON_TEXT},
    {"FORG0001", ERRCODE_INVALID_TEXT_REPRESENTATION},
    {"FORG0003", ERRCODE_CARDINALITY_VIOLATION},
    {"FORG0004", ERRCODE_CARDINALITY_VIOLATION},
    {"FORG0005", ERRCODE_CARDINALITY_VIOLATION},
    {"FORX", ERRCODE_INVALID_REGULAR_EXPRESSION},
});

int sqlstate_of_code(std::string_view code) {
  const auto* match = std::ranges::find_if(
      kCodeStates, [&](const CodeState& entry) { return code.starts_with(entry.prefix); });
  return match == kCodeStates.end() ? ERRCODE_DATA_EXCEPTION : match->sqlstate;
}

}  // namespace

int sqlstate_of(const Error& error) {
  switch (error.kind) {
    case ErrorKind::Query:
      return sqlstate_of_code(error.code);
    case ErrorKind::InvalidDocument:
      return ERRCODE_INVALID_XML_DOCUMENT;
    case ErrorKind::SchemaViolation:
      return ERRCODE_CHECK_VIOLATION;
    case ErrorKind::InvalidSchema:
      return ERRCODE_INVALID_OBJECT_DEFINITION;
    case ErrorKind::MissingResource:
      return ERRCODE_UNDEFINED_OBJECT;
    case ErrorKind::InvalidArgument:
      return ERRCODE_INVALID_PARAMETER_VALUE;
    case ErrorKind::LimitExceeded:
      return ERRCODE_PROGRAM_LIMIT_EXCEEDED;
    case ErrorKind::OutOfMemory:
      return ERRCODE_OUT_OF_MEMORY;
    case ErrorKind::Corrupt:
      return ERRCODE_DATA_CORRUPTED;
    case ErrorKind::Unsupported:
      return ERRCODE_FEATURE_NOT_SUPPORTED;
    case ErrorKind::Io:
      return ERRCODE_IO_ERROR;
  }
  return ERRCODE_INTERNAL_ERROR;
}

std::string message_of(const Error& error) {
  std::string message = error.code.empty() ? error.message : error.code + ": " + error.message;
  std::string place = error.uri.empty() ? "" : "document \"" + error.uri + "\"";
  if (!error.module.empty()) {
    place = "module \"" + error.module + "\"";
  }
  if (error.position.line != 0) {
    place += (place.empty() ? "line " : ", line ") + std::to_string(error.position.line) +
             ", column " + std::to_string(error.position.column);
  }
  return place.empty() ? message : message + " (" + place + ")";
}

void name_refused_node(Error& error) {
  if (const auto place = std::exchange(error.place_of_refused_text, nullptr)) {
    error.detail = "The value is that of " + place() + ".";
  }
}

}  // namespace xmlrox::pg
