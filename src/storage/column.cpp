#include "storage/column.hpp"

#include <algorithm>
#include <array>

#include "base/loop.hpp"

#ifdef __x86_64__
#include <immintrin.h>
#endif

namespace xmlrox {
namespace {

#ifdef __x86_64__
// With the shift of up to 7, a wider number would not fit a 32-bit lane.
constexpr std::uint32_t kWidestVectorLane = 25;

// Eight numbers take exactly `width` bytes: one shuffle spreads them over the lanes.
[[gnu::target("avx2")]] void unpack_groups(const char* bits, std::size_t groups,
                                           std::uint32_t width, std::uint32_t base,
                                           std::uint32_t* out) {
  const std::uint32_t upper_half = 4 * width / 8;
  std::array<std::uint32_t, 8> byte_picks{};
  std::array<std::uint32_t, 8> bit_shifts{};
  for (std::uint32_t lane = 0; lane < 8; ++lane) {
    const std::uint32_t byte = lane * width / 8 - (lane < 4 ? 0 : upper_half);
    byte_picks[lane] = byte * 0x01010101U + 0x03020100U;
    bit_shifts[lane] = lane * width % 8;
  }
  const __m256i picks = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(byte_picks.data()));
  const __m256i shifts = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(bit_shifts.data()));
  const __m256i mask = _mm256_set1_epi32(static_cast<int>((1U << width) - 1));
  const __m256i bases = _mm256_set1_epi32(static_cast<int>(base));
  for (; groups > 0; --groups, bits += width, out += 8) {
    __m256i lanes = _mm256_loadu2_m128i(reinterpret_cast<const __m128i*>(bits + upper_half),
                                        reinterpret_cast<const __m128i*>(bits));
    lanes = _mm256_and_si256(_mm256_srlv_epi32(_mm256_shuffle_epi8(lanes, picks), shifts), mask);
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(out), _mm256_add_epi32(lanes, bases));
  }
}
#endif

}  // namespace

PackedColumn::PackedColumn(ByteReader& reader, std::size_t size)
    : size_(static_cast<std::uint32_t>(size)),
      base_(reader.fixed<std::uint32_t>()),
      width_(reader.fixed<std::uint8_t>()) {
  expect_intact(width_ <= 32, "a column is too wide");
  mask_ = static_cast<std::uint32_t>((std::uint64_t{1} << width_) - 1);
  bits_ = reader.take((size * width_ + 7) / 8).data();
  expect_intact(reader.rest().size() >= kBlockPadding, "a block is cut short");
}

void PackedColumn::unpack(std::size_t begin, std::size_t end, std::uint32_t* out) const {
  if (width_ == 0) {
    std::fill_n(out, end - begin, base_);
    return;
  }
#ifdef __x86_64__
  // The vector loads reach 16 bytes past their start, which is more than the padding.
  const std::size_t margin = 16 * 8 / width_;
  if (end - begin >= 32 && size_ > margin && width_ <= kWidestVectorLane &&
      __builtin_cpu_supports("avx2")) {
    for (; begin % 8 != 0; ++begin) {
      *out++ = (*this)[begin];
    }
    const std::size_t groups = (std::max(begin, std::min(end, size_ - margin)) - begin) / 8;
    unpack_groups(bits_ + begin * width_ / 8, groups, width_, base_, out);
    begin += 8 * groups;
    out += 8 * groups;
  }
#endif
  const PackedColumn column = *this;  // a local copy cannot alias `out`
  for (; begin < end; ++begin) {
    *out++ = column[begin];
  }
}

std::size_t PackedColumn::lower_bound(std::size_t begin, std::uint32_t value) const {
  return gallop(begin, size_, [&](std::size_t i) { return (*this)[i] < value; });
}

void put_column(std::string& out, std::span<const std::uint32_t> values) {
  std::uint32_t least = values.empty() ? 0 : values[0];
  std::uint32_t greatest = least;
  for (const std::uint32_t value : values) {
    least = std::min(least, value);
    greatest = std::max(greatest, value);
  }
  const auto width = static_cast<std::uint8_t>(std::bit_width(greatest - least));
  put_fixed(out, least);
  put_fixed(out, width);

  const std::size_t start = out.size();
  const std::size_t bytes = (values.size() * width + 7) / 8;
  out.resize(start + bytes + sizeof(std::uint64_t));
  char* next = out.data() + start;
  std::uint64_t waiting = 0;
  unsigned waiting_bits = 0;
  for (const std::uint32_t value : values) {
    waiting |= std::uint64_t{value - least} << waiting_bits;
    waiting_bits += width;
    std::memcpy(next, &waiting, sizeof waiting);
    next += waiting_bits / 8;
    waiting >>= waiting_bits & ~7U;
    waiting_bits %= 8;
  }
  out.resize(start + bytes);
}

}  // namespace xmlrox
