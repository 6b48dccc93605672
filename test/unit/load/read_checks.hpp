#pragma once

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "support/reading.hpp"

namespace xmlrox {

using Lines = std::vector<std::string>;

inline Lines rows_of(std::string_view bytes, const ReadOptions& options = {}) {
  return test::read_documents(bytes, options).rows;
}

inline testing::AssertionResult ends_with_error(const Lines& rows, std::string_view part) {
  const std::string last = rows.empty() ? "no row" : rows.back().substr(0, 300);
  return last.find("! ") != std::string::npos && last.find(part) != std::string::npos
             ? testing::AssertionSuccess()
             : testing::AssertionFailure() << last;
}

inline ReadOptions skipping_errors(ReadOptions options = {}) {
  options.skips_errors = true;
  return options;
}

inline std::string times(std::string_view text, std::size_t count) {
  std::string all;
  while (count-- > 0) {
    all += text;
  }
  return all;
}

}  // namespace xmlrox
