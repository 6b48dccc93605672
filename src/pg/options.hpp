// The `options` argument of a function, which is a jsonb object.
#pragma once

#include <functional>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "pg/json_reader.hpp"

namespace xmlrox::pg {

// Each way to read its value fails, and names the option, if the value is of another kind.
struct Option {
  std::string_view family;  // as in `unknown load option`
  std::string name;
  JsonbValue value;

  bool boolean() const;
  std::string string() const;
  std::vector<std::string> strings() const;  // one, or an array
  std::size_t choice(std::initializer_list<std::string_view> choices) const;

  [[noreturn]] void refuse_value(std::string_view expected) const;
  [[noreturn]] void refuse_name(std::string_view known) const;
};

void for_each_option(Datum options, std::string_view family,
                     const std::function<void(const Option&)>& visit);

}  // namespace xmlrox::pg
