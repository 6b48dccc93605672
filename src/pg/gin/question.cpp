#include "pg/gin/question.hpp"

#include "pathindex/document_keys.hpp"
#include "pg/call/json_arguments.hpp"
#include "pg/call/query_cache.hpp"
#include "pg/call/traps.hpp"
#include "pg/doc/doc_value.hpp"
#include "pg/guard.hpp"
#include "pg/text.hpp"

extern "C" {
#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "executor/executor.h"
#include "mb/pg_wchar.h"
#include "utils/array.h"
}

namespace xmlrox::pg {
namespace {

using pathindex::Asker;
using pathindex::PathQuestion;

std::optional<Datum> question_field(Datum question, QuestionField field) {
  bool is_null = true;
  const Datum value = call_pg([&] {
    HeapTupleHeader row = DatumGetHeapTupleHeader(question);
    const auto number = static_cast<AttrNumber>(static_cast<int>(field) + 1);
    // The type of version 1.0 has fewer.
    return number <= static_cast<int>(HeapTupleHeaderGetNatts(row))
               ? GetAttributeByNum(row, number, &is_null)
               : 0;
  });
  return is_null ? std::nullopt : std::optional(value);
}

Asker asker_named(std::string_view name) {
  for (const Asker asker : {Asker::Exists, Asker::Items, Asker::Core}) {
    if (name == asker_name(asker, Language::XPath1)) {
      return asker;
    }
  }
  fail(ErrorKind::InvalidArgument, "there is no such asker");
}

// libxml2 takes the database's bytes for UTF-8, whatever they are.
std::string as_core_reads(Datum text) {
  const std::string_view bytes = bytes_of(text);
  if (GetDatabaseEncoding() != PG_UTF8 &&
      std::ranges::any_of(bytes, [](char byte) { return IS_HIGHBIT_SET(byte); })) {
    fail(ErrorKind::Unsupported, "the text is not ASCII");
  }
  return std::string(bytes);
}

// Pairs of a prefix and a namespace, in which the last pair for a prefix counts.
decltype(PathQuestion::namespaces) read_core_namespaces(Datum array) {
  Datum* texts = nullptr;
  bool* nulls = nullptr;
  int count = 0;
  const bool has_pairs = call_pg([&] {
    ArrayType* pairs = DatumGetArrayTypeP(array);
    deconstruct_array(pairs, TEXTOID, -1, false, TYPALIGN_INT, &texts, &nulls, &count);
    return count == 0 || (ARR_NDIM(pairs) == 2 && ARR_DIMS(pairs)[1] == 2);
  });
  if (!has_pairs || std::count(nulls, nulls + count, true) > 0) {
    fail(ErrorKind::InvalidArgument, "the namespaces are not pairs of strings");
  }
  decltype(PathQuestion::namespaces) namespaces;
  for (int index = 0; index < count; index += 2) {
    namespaces[as_core_reads(texts[index])] = as_core_reads(texts[index + 1]);
  }
  if (namespaces.contains("") || namespaces.contains("xml")) {
    fail(ErrorKind::Unsupported, "libxml2 does not bind this prefix");
  }
  return namespaces;
}

}  // namespace

std::optional<PathQuestion> read_question(Datum value) {
  const auto name = question_field(value, QuestionField::Asker);
  const auto path = question_field(value, QuestionField::Path);
  if (!name || !path) {
    return std::nullopt;
  }
  const bool is_xquery = bytes_of(*name) == asker_name(Asker::Items, Language::XQuery);
  const Asker asker = is_xquery ? Asker::Items : asker_named(bytes_of(*name));
  if (asker == Asker::Core) {
    const auto namespaces = question_field(value, QuestionField::CoreNamespaces);
    if (!namespaces) {
      return std::nullopt;
    }
    return {{asker, as_core_reads(*path), read_core_namespaces(*namespaces), {}}};
  }
  const auto namespaces = question_field(value, QuestionField::Namespaces);
  const auto variables = question_field(value, QuestionField::Variables);
  if (!namespaces || !variables) {
    return std::nullopt;
  }
  const auto comparisons = question_field(value, QuestionField::Comparisons);
  return {{asker, std::string(utf8_of(*path)), read_namespaces(*namespaces),
           read_variables(*variables), is_xquery ? Language::XQuery : Language::XPath1,
           pathindex::decode_filters(comparisons ? bytes_of(*comparisons) : "")}};
}

const char* asker_name(Asker asker, Language language) {
  if (language == Language::XQuery) {
    return "xquery";
  }
  return asker == Asker::Exists ? "exists" : asker == Asker::Items ? "items" : "core";
}

std::optional<pathindex::Search> search_of(Datum question, const pathindex::Patterns& patterns,
                                           pathindex::Indexed type) {
  try {
    const std::optional<PathQuestion> asked = read_question(question);
    return asked ? std::optional(pathindex::Search(*asked, patterns, type)) : std::nullopt;
  } catch (const Error&) {
    return pathindex::Search();
  }
}

void warn_of_traps_in(Datum question) {
  try {
    const std::optional<PathQuestion> asked = read_question(question);
    if (!asked || asked->asker == Asker::Core || asked->language != Language::XPath1 ||
        asked->path.find_first_of("<>") == std::string::npos) {
      return;
    }
    Environment environment;
    environment.variables = asked->variables;
    warn_of_ordered_text(*compiled_query(asked->path, asked->compile_options()), environment);
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the call reports it
  }
}

std::vector<pathindex::Key> keys_of(Datum value, const pathindex::Patterns& patterns,
                                    pathindex::Indexed type) {
  const bool is_utf8 = GetDatabaseEncoding() == PG_UTF8;
  const Detoasted plain(value);
  if (type == pathindex::Indexed::Doc) {
    return pathindex::document_keys(PackedTree(plain.bytes()), patterns, is_utf8);
  }
  return pathindex::document_keys(database_holds_utf8() ? plain.bytes() : to_utf8(plain.bytes()),
                                  patterns, is_utf8);
}

pathindex::Indexed indexed_type(Oid type) {
  return type == XMLOID ? pathindex::Indexed::Xml : pathindex::Indexed::Doc;
}

pathindex::Patterns patterns_of(const bytea* options) {
  const int offset =
      options == nullptr ? 0 : reinterpret_cast<const PathOpsOptions*>(options)->patterns_offset;
  return offset == 0
             ? pathindex::Patterns()
             : pathindex::Patterns(to_utf8(reinterpret_cast<const char*>(options) + offset));
}

}  // namespace xmlrox::pg
