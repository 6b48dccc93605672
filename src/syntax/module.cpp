#include "syntax/module.hpp"

#include <algorithm>

#include "xdm/text.hpp"

namespace xmlrox {

bool Prolog::imports_namespace(std::string_view uri) const {
  return std::ranges::find(imports, uri, &Import::target_namespace) != imports.end();
}

QueryPlace Module::position_of(std::uint32_t offset) const {
  const Prolog& prolog = prolog_at(offset);
  const std::string_view before = std::string_view(text).substr(0, offset).substr(prolog.offset);
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  return {{static_cast<std::uint32_t>(std::ranges::count(before, '\n') + 1),
           static_cast<std::uint32_t>(count_codepoints(line) + 1)},
          prolog.resource ? prolog.resource->name() : ""};
}

const Prolog& Module::find_prolog(std::uint32_t offset) const {
  return *std::prev(std::ranges::upper_bound(prologs, offset, {}, &Prolog::offset));
}

bool Module::is_visible(std::uint32_t declaration, bool is_private, std::uint32_t use) const {
  const Prolog& owner = prolog_at(declaration);
  const Prolog& user = prolog_at(use);
  return &owner == &user || (!is_private && user.imports_namespace(owner.target_namespace));
}

const Function* Module::find_function(const QName& name, std::size_t arity,
                                      std::uint32_t use) const {
  const auto found = functions.find({expanded_name(name), arity});
  return found != functions.end() && is_visible(found->second.offset, found->second.is_private, use)
             ? &found->second
             : nullptr;
}

bool Module::has_prolog_of_focus() const {
  return context_item || std::ranges::any_of(globals, [](const Global& global) {
           return global.initializer.expr != nullptr && global.initializer.expr->facts.uses_focus();
         });
}

}  // namespace xmlrox
