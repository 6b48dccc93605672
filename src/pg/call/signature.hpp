// Which of the query functions a call is, and where its arguments stand.
#pragma once

#include <cstdint>

#include "base/enums.hpp"
#include "pg/postgres.hpp"
#include "syntax/compile.hpp"

namespace xmlrox::pg {

// `Nodes` is the function behind a collection's view, and `Subtrees` is nodes(source, path).
enum class CallKind : std::uint8_t {
  XPath,
  XQuery,
  Rows,
  TryRows,
  Nodes,
  Subtrees,
  Value,
  ValueAs,
  Exists,
  Modify,
  Update
};

enum class SourceKind : std::uint8_t { None, CollectionName, CollectionId, Node, Xml, Doc };

// The arguments are [source], text, [columns or type], namespaces, variables; `Nodes` has a source
// alone.
struct Signature {
  CallKind kind;
  SourceKind source;

  bool updates() const { return is_any_of(kind, CallKind::Modify, CallKind::Update); }
  bool takes_xquery() const { return kind == CallKind::XQuery || updates(); }

  // That in which its text is tried first.
  Language language() const { return takes_xquery() ? Language::XQuery : Language::XPath1; }
  CompileOptions compile_options() const {
    CompileOptions options;
    options.language = language();
    options.is_path = !takes_xquery();
    options.may_update = updates();
    return options;
  }

  bool reads_collection() const {
    return is_any_of(source, SourceKind::CollectionName, SourceKind::CollectionId);
  }
  bool reads_value() const { return is_any_of(source, SourceKind::Xml, SourceKind::Doc); }
  bool is_table() const { return is_any_of(kind, CallKind::Rows, CallKind::TryRows); }
  bool is_scalar() const {
    return is_any_of(kind, CallKind::Value, CallKind::ValueAs, CallKind::Exists, CallKind::Modify);
  }
  bool is_immutable() const { return reads_value() && !takes_xquery() && !is_table(); }

  int text_position() const { return source == SourceKind::None ? 0 : 1; }
  int columns_position() const { return text_position() + 1; }
  int namespaces_position() const {
    return text_position() + (is_table() || kind == CallKind::ValueAs ? 2 : 1);
  }
  int variables_position() const { return namespaces_position() + 1; }
  int argument_count() const { return kind == CallKind::Nodes ? 1 : variables_position() + 1; }
};

// Of a function's first argument. These may raise a server error.
SourceKind source_kind_of(Oid function);

// Tells the overloads of a function apart.
Signature signature_of(CallKind kind, Oid function);

}  // namespace xmlrox::pg
