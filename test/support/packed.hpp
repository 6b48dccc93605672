#pragma once

#include <string>
#include <string_view>

#include "shred/packer.hpp"
#include "shred/xml_value.hpp"

namespace xmlrox::test {

inline std::string pack(std::string_view xml) {
  Packer packer;
  parse_xml_value(xml, packer);
  return packer.finish();
}

}  // namespace xmlrox::test
