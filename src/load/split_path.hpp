#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "storage/node.hpp"

namespace xmlrox {

// The `split` option: paths of names, joined by `|`, which are matched as the elements go by.
// A name without a prefix matches in any namespace, and a prefix as the document writes it.
class SplitPath {
 public:
  // A bit for each step that the children of a node may take.
  using Steps = std::uint64_t;

  explicit SplitPath(std::string_view text);

  Steps first_steps() const { return first_steps_; }

  // Nothing if the element is a match.
  std::optional<Steps> steps_below(Steps possible, const NameView& element) const;

 private:
  struct Step {
    bool is_at_any_depth = false;
    bool is_last = false;
    std::optional<std::string> uri;
    std::optional<std::string> prefix;
    std::optional<std::string> local;
  };

  bool read_step(std::string_view& text);

  std::vector<Step> steps_;
  Steps first_steps_ = 0;
};

}  // namespace xmlrox
