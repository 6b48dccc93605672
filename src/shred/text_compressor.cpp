#include "shred/text_compressor.hpp"

#include <algorithm>

namespace xmlrox {
namespace {

constexpr std::size_t kBlocksInSample = 4;
constexpr std::size_t kLongestSampledValue = 512;

}  // namespace

std::string_view TextCompressor::encode_start(std::string_view start) {
  if (sample_.size() >= kBlocksInSample * summary_.block_bytes) {
    end_period();
  }
  if (sample_.size() <= period_bytes_ / stride_ || !encoder_) {
    sample_.append(start.substr(0, encoder_ ? kLongestSampledValue : start.size())).push_back('\0');
  }
  if (!encoder_) {
    return {};
  }
  const std::string_view codes = encoder_->encode(start);
  period_bytes_ += start.size();
  period_codes_ += codes.size();
  return codes.size() < start.size() - start.size() / 8 ? codes : std::string_view();
}

// Periods double with each table, which bounds their number and the time to train them.
void TextCompressor::end_period() {
  constexpr double kToleratedLoss = 1.12;
  constexpr std::size_t kFirstStride = 16;
  const bool has_decayed = static_cast<double>(period_codes_) >
                           kToleratedLoss * promised_share_ * static_cast<double>(period_bytes_);
  if (!encoder_ || (has_decayed && summary_.symbol_tables.size() < kMostSymbolTables)) {
    const std::size_t bytes = sample_.size();
    const std::string_view sample(sample_.append(SymbolEncoder::kPadding, '\0').data(), bytes);
    encoder_ = std::make_unique<SymbolEncoder>(sample);
    summary_.symbol_tables.push_back(encoder_->table());
    std::size_t codes = 0;
    for (std::size_t at = 0; at < bytes;) {
      const std::string_view value = sample.substr(at, sample.find('\0', at) - at);
      codes += encoder_->encode(value).size();
      at += value.size() + 1;
    }
    promised_share_ = static_cast<double>(codes) / static_cast<double>(bytes);
    stride_ = std::max(kFirstStride, 2 * stride_);
  }
  sample_.clear();
  period_bytes_ = period_codes_ = 0;
}

}  // namespace xmlrox
