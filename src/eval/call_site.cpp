#include "eval/call_site.hpp"

#include "eval/function_items.hpp"
#include "eval/loaded_module.hpp"
#include "xdm/uri.hpp"

namespace xmlrox {

std::size_t CallSite::context_position() {
  evaluator_.context_item(focus_);
  return focus_.position;
}

std::size_t CallSite::context_size() {
  evaluator_.context_item(focus_);
  return focus_.size;
}

const DecimalFormat* CallSite::decimal_format(const QName* name) {
  static const DecimalFormat standard;
  const auto& formats = prolog().decimal_formats;
  if (const auto found = formats.find(name != nullptr ? expanded_name(*name) : "");
      found != formats.end()) {
    return &found->second;
  }
  return name == nullptr ? &standard : nullptr;
}

DateTime CallSite::current_date_time() {
  const Environment& environment = evaluator_.environment();
  return from_instant(Nanos{environment.now_microseconds} * 1000, environment.timezone_minutes);
}

std::optional<Node> CallSite::document(std::string_view uri) {
  Catalog* catalog = evaluator_.environment().catalog;
  return catalog != nullptr ? catalog->document(uri, evaluator_.source()) : std::nullopt;
}

std::optional<Sequence> CallSite::collection(std::optional<std::string_view> uri) {
  if (!uri && evaluator_.source() != nullptr) {
    return evaluator_.source_documents();
  }
  Catalog* catalog = evaluator_.environment().catalog;
  return catalog != nullptr ? catalog->collection(uri.value_or("")) : std::nullopt;
}

std::optional<std::string> CallSite::resource_text(std::string_view uri) {
  Catalog* catalog = evaluator_.environment().catalog;
  const std::shared_ptr<Resources> resources = catalog != nullptr ? catalog->resources() : nullptr;
  if (resources == nullptr) {
    return std::nullopt;
  }
  const Prolog& own = prolog();
  const std::string name = own.base_uri.empty() || is_absolute_uri(uri)
                               ? std::string(uri)
                               : resolve_uri(uri, own.base_uri);
  std::optional<Resource> found = own.resource ? resources->find_beside(*own.resource, name)
                                               : resources->find_in(catalog->source_name(), name);
  found = found ? found : resources->find(name);
  return found ? std::optional(resources->read(*found)) : std::nullopt;
}

Item CallSite::load_module(const ModuleRequest& request) {
  return load_library(evaluator_, prolog(), request);
}

Item CallSite::lookup_function(const QName& name, std::size_t arity) {
  return find_named_function(evaluator_, name, arity, expr_, focus_);
}

void CallSite::trace(std::string_view message) {
  if (const auto& listener = evaluator_.environment().trace) {
    listener(message);
  }
}

}  // namespace xmlrox
