#pragma once

#include <cstddef>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace xmlrox {

// The declarations that `repair` has added, and that are in scope.
class UndeclaredPrefixes {
 public:
  static std::string namespace_for(std::string_view prefix);

  // The namespace that it gives to a prefix, and whether the element at `depth` must declare it.
  std::pair<std::string_view, bool> bind(std::string_view prefix, std::size_t depth);

  void end_element(std::size_t depth) {
    for (; !scopes_.empty() && scopes_.back().depth == depth; scopes_.pop_back()) {
      namespaces_.erase(scopes_.back().binding);
    }
  }

  std::size_t size() const { return scopes_.size(); }

 private:
  using Namespaces = std::map<std::string, std::string, std::less<>>;

  struct Scope {
    std::size_t depth;
    Namespaces::iterator binding;
  };

  Namespaces namespaces_;
  std::vector<Scope> scopes_;
};

}  // namespace xmlrox
