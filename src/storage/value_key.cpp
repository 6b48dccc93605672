#include "storage/value_key.hpp"

#include <xxhash.h>

namespace xmlrox {

std::uint32_t string_key(std::string_view value) {
  const auto hash = static_cast<std::uint32_t>(XXH3_64bits(value.data(), value.size()));
  return hash == kNotLeafKey ? 1 : hash;
}

}  // namespace xmlrox
