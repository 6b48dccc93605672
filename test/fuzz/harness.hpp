#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/query.hpp"

namespace xmlrox::fuzz {

// Documents in the vocabulary of support/random_xml.hpp.
std::vector<std::string> sample_documents();

// False when `work` ends in an Error, or takes too much time or memory. A loop that cannot be
// cancelled is left to the fuzzer's timeout.
bool completes(const std::function<void()>& work);

struct Outcome {
  // To give up for lack of time, memory or stack says nothing of what is right.
  enum class Kind : std::uint8_t { Answer, Error, GaveUp };

  bool is_answer() const { return kind == Kind::Answer; }

  Kind kind;
  std::string text;
};

// An answer has the value, address and serialization of every row.
Outcome read_rows(Language language, std::string_view query, const Source& source,
                  const Settings& settings = {});

void require(bool condition, std::string_view fault);

}  // namespace xmlrox::fuzz
