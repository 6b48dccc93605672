#pragma once

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>

#include "shred/symbol_encoder.hpp"
#include "storage/summary.hpp"

namespace xmlrox {

// Codes a segment's longer values. The first few blocks of them stay as they are, and train the
// first symbol table. Another is trained when the text has changed its kind.
class TextCompressor {
 public:
  explicit TextCompressor(Summary& summary) : summary_(summary) {}

  // Gives `put` the pieces of what is to be stored.
  template <typename Put>
  void compress(std::string_view value, Put put) {
    if (value.size() < kShortestCodedValue || summary_.format < 2) {
      put(value);
      return;
    }
    const std::string_view start = value.substr(0, SymbolEncoder::kLongestText);
    const std::string_view codes = encode_start(start);
    if (codes.empty()) {
      put(value);
      return;
    }
    const auto mark = static_cast<char>(kFirstTableMark + summary_.symbol_tables.size() - 1);
    put({&mark, 1});
    put(codes);
    for (std::size_t at = start.size(); at < value.size(); at += start.size()) {
      put(encoder_->encode(value.substr(at, start.size())));
    }
  }

 private:
  // Shorter ones are the keys and numbers that queries read most, and have little to lose.
  static constexpr std::size_t kShortestCodedValue = 24;

  // Empty if the codes would not pay.
  std::string_view encode_start(std::string_view start);
  void end_period();

  Summary& summary_;
  std::unique_ptr<SymbolEncoder> encoder_;
  double promised_share_ = 0;  // of its own sample's bytes that the table leaves

  // A period has `stride_` times as much text as the sample that is drawn from it.
  std::size_t stride_ = 1;
  std::string sample_;
  std::size_t period_bytes_ = 0;
  std::size_t period_codes_ = 0;
};

}  // namespace xmlrox
