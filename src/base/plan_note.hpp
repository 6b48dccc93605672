#pragma once

#include <cstdint>
#include <string>
#include <utility>
#include <variant>
#include <vector>

namespace xmlrox {

// A piece of EXPLAIN output that does not know the output format.
struct PlanNote {
  using Variant = std::variant<std::string, std::int64_t, double>;

  // In libstdc++ 12, a variant whose copy of a string runs out of memory destroys what it never
  // made. So the string is copied first, and then moved.
  struct Value : Variant {
    using Variant::Variant;
    Value(const Value& other) : Variant(copy_of(other)) {}
    Value(Value&&) = default;
    Value& operator=(const Value& other) { return *this = Value(other); }
    Value& operator=(Value&&) = default;
    ~Value() = default;

    static Variant copy_of(const Variant& value) {
      const auto* text = std::get_if<std::string>(&value);
      return text != nullptr ? Variant(std::string(*text)) : value;
    }
  };

  std::string kind;                                  // "Graph", "Vertex", "Join", ...
  std::string text;                                  // one line that says which
  std::vector<std::pair<std::string, Value>> facts;  // {"Rows", 12}; a double is in milliseconds
  std::vector<PlanNote> children;
};

}  // namespace xmlrox
