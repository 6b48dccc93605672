// Which of the query functions a call is, and where its arguments stand.
#pragma once

#include <cstdint>

#include "pg/postgres.hpp"
#include "syntax/compile.hpp"

namespace xmlrox::pg {

// `value` and `exists` take the arguments of `xpath`.
enum class CallKind : std::uint8_t { XPath, XQuery, Rows, Nodes };

enum class SourceKind : std::uint8_t { None, CollectionName, CollectionId, Node, Xml };

// The arguments are [source], text, [columns], namespaces, variables; `nodes` has a source alone.
struct Signature {
  CallKind kind;
  SourceKind source;

  Language language() const {
    return kind == CallKind::XQuery ? Language::XQuery : Language::XPath1;
  }
  bool reads_collection() const {
    return source == SourceKind::CollectionName || source == SourceKind::CollectionId;
  }

  int text_position() const { return source == SourceKind::None ? 0 : 1; }
  int columns_position() const { return text_position() + 1; }
  int namespaces_position() const { return text_position() + (kind == CallKind::Rows ? 2 : 1); }
  int variables_position() const { return namespaces_position() + 1; }
  int argument_count() const { return kind == CallKind::Nodes ? 1 : variables_position() + 1; }
};

// Tells the overloads of a function apart. May raise a server error.
Signature signature_of(CallKind kind, Oid function);

}  // namespace xmlrox::pg
