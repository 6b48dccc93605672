#include "syntax/module.hpp"

#include <algorithm>

#include "xdm/text.hpp"

namespace xmlrox {

TextPosition Module::position_of(std::uint32_t offset) const {
  const std::string_view before = std::string_view(text).substr(0, offset);
  const std::string_view line = before.substr(before.rfind('\n') + 1);
  return {static_cast<std::uint32_t>(std::ranges::count(before, '\n') + 1),
          static_cast<std::uint32_t>(count_codepoints(line) + 1)};
}

const Function* Module::find_function(const QName& name, std::size_t arity) const {
  const auto found = functions.find({expanded_name(name), arity});
  return found == functions.end() ? nullptr : &found->second;
}

bool Module::has_prolog_of_focus() const {
  return context_item || std::ranges::any_of(globals, [](const Global& global) {
           return global.initializer.expr != nullptr && global.initializer.expr->facts.uses_focus();
         });
}

}  // namespace xmlrox
