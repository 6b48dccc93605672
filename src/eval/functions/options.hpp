#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "eval/functions/definition.hpp"

namespace xmlrox {

// The map of options that a function takes as its second argument, if it is there.
class OptionsArgument {
 public:
  explicit OptionsArgument(Arguments arguments);

  // Converted to `type`, which is spelled as in a Definition.
  std::optional<Sequence> find(std::string_view name, std::string_view type) const;

  bool flag(std::string_view name) const;

 private:
  const Map* map_;
};

}  // namespace xmlrox
