#include <gtest/gtest.h>

#include "base/number.hpp"
#include "base/radix_sort.hpp"
#include "storage/column.hpp"
#include "storage/value_key.hpp"
#include "support/random_xml.hpp"

namespace xmlrox {
namespace {

TEST(PackedColumn, KeepsNumbersOfEveryWidth) {
  test::Random random(1);
  for (int width = 0; width <= 32; ++width) {
    std::vector<std::uint32_t> values(1 + random.below(200));
    for (std::uint32_t& value : values) {
      value = UINT32_MAX - static_cast<std::uint32_t>(random.below(std::size_t{1} << width));
    }
    std::ranges::sort(values);
    std::string bytes;
    put_column(bytes, values);
    EXPECT_EQ(bytes.size(), column_bytes(values.size(), values.back() - values.front()));
    bytes.append(kBlockPadding, '\0');
    ByteReader reader(bytes);
    const PackedColumn column(reader, values.size());
    for (std::size_t begin = 0; begin < values.size(); begin += 7) {
      std::vector<std::uint32_t> unpacked(values.size() - begin);
      column.unpack(begin, values.size(), unpacked.data());
      ASSERT_TRUE(std::ranges::equal(unpacked, std::span(values).subspan(begin))) << width;
      ASSERT_EQ(column[begin], values[begin]);
      ASSERT_EQ(column.lower_bound(0, values[begin]),
                std::ranges::lower_bound(values, values[begin]) - values.begin());
    }
  }
}

TEST(ValueKey, NumberKeysGrowWithTheNumber) {
  const std::vector<double> numbers = {-HUGE_VAL, -1e300, -2,  -1.1, -1,    -1e-300, 0,
                                       1e-300,    0.1,    1.0, 1.1,  1e300, HUGE_VAL};
  for (std::size_t i = 1; i < numbers.size(); ++i) {
    EXPECT_LT(number_key(numbers[i - 1]), number_key(numbers[i])) << numbers[i];
  }
  EXPECT_EQ(number_key(-0.0), number_key(0.0));
  EXPECT_TRUE(is_exact_number_key(number_key(1048575)));
  EXPECT_FALSE(is_exact_number_key(number_key(0.1)));
}

TEST(Number, ShortTextsReadAsTheCLibraryReadsThem) {
  test::Random random(3);
  for (int i = 0; i < 20000; ++i) {
    std::string text;
    for (std::size_t size = 1 + random.below(9); size > 0; --size) {
      text += random.chance(85) ? std::to_string(random.below(10))
                                : random.pick({".", ".", ".", "/", ":", "x", "\xB5", "\xFF"});
    }
    const bool is_number = text.find_first_not_of("0123456789.") == std::string::npos &&
                           std::ranges::count(text, '.') <= 1 && text != ".";
    const double number = parse_xpath_number(text);
    ASSERT_TRUE(is_number ? number == std::strtod(text.c_str(), nullptr) : std::isnan(number))
        << text;
  }
}

TEST(RadixSort, IsStable) {
  test::Random random(2);
  for (const std::size_t size : {0UL, 100UL, 5000UL}) {
    std::vector<std::array<std::uint32_t, 2>> items;
    for (std::uint32_t i = 0; i < size; ++i) {
      items.push_back({static_cast<std::uint32_t>(random.below(300) * 14316557), i});
    }
    radix_sort(std::span(items), [](const auto& item) { return item[0]; });
    EXPECT_TRUE(std::ranges::is_sorted(items));
  }
}

}  // namespace
}  // namespace xmlrox
