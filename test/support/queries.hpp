// Queries through the engine's front door, with their answers as text.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

#include "engine/query.hpp"

namespace xmlrox::test {

// The string values of the items joined by "|", or "error " and the W3C code or else the message.
std::string answer(Language language, std::string_view query, const Source& source = {},
                   const Settings& settings = {});

// One of the compile-time optimizers with one of the post-optimizations: all in 35 turns.
Settings compile_time_settings(std::size_t turn);

// A node of a tree in memory: the document that `xml` spells.
Source parsed_source(std::string_view xml);

struct QueryCase {
  std::string_view query;
  std::string_view expected;
};

// Expects `answer` of each XQuery.
void expect_answers(std::initializer_list<QueryCase> cases, const Source& source = {});

}  // namespace xmlrox::test
