#pragma once

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace xmlrox {

// The namespace declarations in force in the output so far.
class WrittenNamespaces {
 public:
  bool has(std::string_view prefix, std::string_view uri) const {
    if (bindings_.empty()) {
      return uri.empty() || prefix == "xml";
    }
    const auto found = bindings_.find(prefix);
    return found == bindings_.end() ? uri.empty() || prefix == "xml" : found->second == uri;
  }

  // False when the declaration need not be written, or cannot be in XML 1.0.
  bool declare(std::string_view prefix, std::string_view uri, std::size_t depth) {
    if (has(prefix, uri) || (uri.empty() && !prefix.empty())) {
      return false;
    }
    std::string& bound = bindings_[std::string(prefix)];
    shadowed_.push_back({depth, &bound, bound});
    bound = uri;
    return true;
  }

  // Ends the declarations of the element at `depth`.
  void leave(std::size_t depth) {
    while (!shadowed_.empty() && shadowed_.back().depth == depth) {
      *shadowed_.back().binding = std::move(shadowed_.back().uri);
      shadowed_.pop_back();
    }
  }

 private:
  struct Shadowed {
    std::size_t depth;
    std::string* binding;
    std::string uri;
  };

  std::map<std::string, std::string, std::less<>> bindings_;
  std::vector<Shadowed> shadowed_;
};

}  // namespace xmlrox
