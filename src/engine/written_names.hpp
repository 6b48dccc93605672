// The names in a query's text, from its syntax tree. Both functions throw its errors.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "storage/node.hpp"
#include "syntax/compile.hpp"

namespace xmlrox {

// Every variable that it refers to, declared or not, as CompileOptions::variables names them.
std::vector<std::string> written_variables(std::string_view text, const CompileOptions& options);

struct UnprefixedNameTest {
  std::uint32_t offset;  // of the name
  NodeKind kind;
  std::string uri;  // the default namespace where it stands
  std::string local;
};

struct WrittenNameTests {
  std::string text;                       // with its line ends normalized
  std::vector<UnprefixedNameTest> tests;  // by offset
};

WrittenNameTests unprefixed_name_tests(std::string_view text, const CompileOptions& options);

}  // namespace xmlrox
