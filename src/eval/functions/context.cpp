// Functions that read the context, or would reach outside it, and fn:error and fn:trace.
#include <array>

#include "eval/functions/arguments.hpp"
#include "eval/update/pending_update.hpp"
#include "xdm/atomize.hpp"
#include "xdm/text.hpp"
#include "xdm/uri.hpp"

namespace xmlrox {
namespace {

Sequence fn_position(CallContext& context, Arguments /*arguments*/) {
  return Item::from_size(context.context_position());
}

Sequence fn_last(CallContext& context, Arguments /*arguments*/) {
  return Item::from_size(context.context_size());
}

Sequence fn_default_collation(CallContext& context, Arguments /*arguments*/) {
  return Item::from_string(context.default_collation_uri());
}

Sequence fn_default_language(CallContext& /*context*/, Arguments /*arguments*/) {
  return Item::from_string("en", AtomicType::Language);
}

Sequence fn_static_base_uri(CallContext& context, Arguments /*arguments*/) {
  const std::string_view uri = context.static_base_uri();
  return uri.empty() ? Sequence() : Item::from_string(uri, AtomicType::AnyUri);
}

// A stored document's uri is any text, so a uri is judged only once it has found nothing.
[[noreturn]] void fail_not_found(std::string_view uri, const char* what, const char* invalid_code) {
  fail_query(is_uri_reference(uri) ? "FODC0002" : invalid_code,
             std::string("there is no ") + what + ' ' + quoted_excerpt(uri));
}

Sequence fn_doc(CallContext& context, Arguments arguments) {
  if (arguments[0].empty()) {
    return {};
  }
  std::optional<Node> document = context.document(arguments[0].front().string());
  if (!document) {
    fail_not_found(arguments[0].front().string(), "document", "FODC0005");
  }
  return std::move(*document);
}

// A uri is any text, unless it must be resolved. Nothing is serialized, so no parameter counts.
Sequence fn_put(CallContext& context, Arguments arguments) {
  const std::string_view uri = arguments[1].front().string();
  const std::string_view base = context.static_base_uri();
  if (!has_children(arguments[0].front().node_kind())) {
    fail_query("FOUP0001",
               "put() stores a document or an element, not " + describe_type(arguments[0]));
  }
  if (uri.empty() || (!base.empty() && (!is_uri_reference(uri) ||
                                        uri.find_first_of("<>\\") != std::string_view::npos))) {
    fail_query("FOUP0002", quoted_excerpt(uri) + " is not a valid uri");
  }
  return make_put(arguments[0].front(), base.empty() ? std::string(uri) : resolve_uri(uri, base));
}

Sequence fn_doc_available(CallContext& context, Arguments arguments) {
  return Item::from_boolean(!arguments[0].empty() &&
                            context.document(arguments[0].front().string()));
}

Sequence fn_collection(CallContext& context, Arguments arguments) {
  const bool is_default = arguments.empty() || arguments[0].empty();
  std::optional<Sequence> items =
      context.collection(is_default ? std::nullopt : std::optional(arguments[0].front().string()));
  if (!items && is_default) {
    fail_query("FODC0002", "there is no default collection");
  }
  if (!items) {
    fail_not_found(arguments[0].front().string(), "collection", "FODC0004");
  }
  return std::move(*items);
}

Sequence fn_uri_collection(CallContext& context, Arguments arguments) {
  Sequence uris;
  for (const Item& item : fn_collection(context, arguments)) {
    if (item.is_node()) {
      uris.push_back(Item::from_string(item.tree().document_uri(item.pre()), AtomicType::AnyUri));
    }
  }
  return uris;
}

// A query sees no environment variables.
Sequence fn_environment(CallContext& /*context*/, Arguments /*arguments*/) {
  return {};
}

Sequence fn_transform(CallContext& /*context*/, Arguments /*arguments*/) {
  fail_query("FOXT0004", "XSLT is not supported");
}

Sequence fn_error(CallContext& /*context*/, Arguments arguments) {
  QName name = arguments.empty() || arguments[0].empty()
                   ? QName{std::string(ns::kErrors), "FOER0000", "err"}
                   : arguments[0].front().qname();
  std::string description(arguments.size() > 1 ? arguments[1].front().string()
                                               : "fn:error was called");
  throw RaisedError(std::move(name), std::move(description),
                    arguments.size() > 2 ? arguments[2] : Sequence());
}

Sequence fn_trace(CallContext& context, Arguments arguments) {
  constexpr std::size_t kShownItems = 20;
  std::string shown;
  for (const Item& item : arguments[0].slice(0, kShownItems)) {
    shown.append(shown.empty() ? "" : ", ");
    shown.append(item.is_function() ? describe_type(item) : quoted_excerpt(string_value(item)));
  }
  shown.append(arguments[0].size() > kShownItems ? ", ..." : "");
  const std::string label(arguments.size() > 1 ? arguments[1].front().string() : "trace");
  context.trace(label + ": (" + shown + ')');
  return std::move(arguments[0]);
}

constexpr auto kContextFunctions = std::to_array<Definition>({
    {"fn:position() integer", fn_position, kUsesPosition},
    {"fn:last() integer", fn_last, kUsesSize},
    {"fn:default-collation() string", fn_default_collation},
    {"fn:default-language() language", fn_default_language},
    {"fn:static-base-uri() anyURI?", fn_static_base_uri},
    {"fn:put(node(), string) item()*", fn_put, kUpdates | kHasEffect},
    {"fn:put(node(), string, element()?) item()*", fn_put, kUpdates | kHasEffect},
    {"fn:doc(string?) document-node()?", fn_doc, kReadsCollections},
    {"fn:doc-available(string?) boolean", fn_doc_available, kReadsCollections},
    {"fn:collection() item()*", fn_collection, kReadsCollections},
    {"fn:collection(string?) item()*", fn_collection, kReadsCollections},
    {"fn:uri-collection() anyURI*", fn_uri_collection, kReadsCollections},
    {"fn:uri-collection(string?) anyURI*", fn_uri_collection, kReadsCollections},
    {"fn:environment-variable(string) string?", fn_environment},
    {"fn:available-environment-variables() string*", fn_environment},
    {"fn:transform(map(*)) map(*)", fn_transform},
    {"fn:error() item()*", fn_error, kHasEffect},
    {"fn:error(QName?) item()*", fn_error, kHasEffect},
    {"fn:error(QName?, string) item()*", fn_error, kHasEffect},
    {"fn:error(QName?, string, item()*) item()*", fn_error, kHasEffect},
    {"fn:trace(item()*) item()*", fn_trace, kHasEffect},
    {"fn:trace(item()*, string) item()*", fn_trace, kHasEffect},
});

}  // namespace

Definitions context_functions() {
  return kContextFunctions;
}

}  // namespace xmlrox
