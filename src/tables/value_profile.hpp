#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace xmlrox {

// In order of preference.
enum class CellType : std::uint8_t {
  Boolean,
  Integer,
  Bigint,
  Numeric,
  Date,
  Timestamp,
  TimestampUtc,
  Time,
  Uuid,
  Text,
  Document,
};

std::string_view sql_name(CellType type);

// What all the values of a path have in common.
class ValueProfile {
 public:
  void add(std::string_view value);

  // One that gives back each value that is not blank with nothing lost: no zero, sign or offset.
  CellType type() const;

  std::int64_t values() const { return values_; }
  std::int64_t blanks() const { return blanks_; }
  std::size_t shortest() const { return shortest_; }  // in characters
  std::size_t longest() const { return longest_; }
  const std::string& example() const {
    return example_;
  }  // the start of the first that is not blank

 private:
  std::int64_t values_ = 0;
  std::int64_t blanks_ = 0;
  std::size_t shortest_ = SIZE_MAX;
  std::size_t longest_ = 0;
  unsigned types_ = ~0U;  // a bit for each that holds them all
  std::string example_;
};

}  // namespace xmlrox
