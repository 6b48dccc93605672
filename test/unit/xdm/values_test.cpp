// The containers and numbers of the data model, against simple models of them.
#include <gtest/gtest.h>

#include <map>
#include <random>
#include <vector>

#include "xdm/array.hpp"
#include "xdm/date_time.hpp"
#include "xdm/decimal.hpp"
#include "xdm/map.hpp"
#include "xdm/text.hpp"
#include "xdm/unicode.hpp"

namespace xmlrox {
namespace {

TEST(FindBytes, FindsTheFirstPlaceAtEveryLength) {
  for (std::size_t length = 0; length < 80; ++length) {
    for (const std::size_t width : {2, 3, 16, 17, 32, 33}) {
      const std::string part = std::string(width - 1, 'a') + 'b';
      for (std::size_t place = 0; place <= length; ++place) {
        std::string text(length, place % 2 == 0 ? 'a' : 'b');
        text.replace(place, width, part).append(part).resize(length);
        EXPECT_EQ(find_bytes(text, part), text.find(part)) << text << " " << part;
      }
    }
  }
}

using Integers = std::vector<std::int64_t>;

Integers integers_of(const Sequence& sequence) {
  Integers integers;
  for (const Item& item : sequence) {
    integers.push_back(item.integer());
  }
  return integers;
}

TEST(Item, KeepsStringsOfEverySizeThroughCopiesAndLabels) {
  static_assert(sizeof(Item) == 16 && sizeof(Node) == 16 && sizeof(Sequence) == 24);
  for (std::string text; text.size() < 40; text += static_cast<char>(0xFF - text.size())) {
    const Item item = Item::from_string(text).relabelled(AtomicType::HexBinary);
    EXPECT_EQ(item.string(), text);
    EXPECT_EQ(item.type(), AtomicType::HexBinary);
    EXPECT_TRUE(item.is_atomic());
  }
}

TEST(Sequence, VersionsThatShareItemsStayApart) {
  std::mt19937 random(1);
  std::vector<std::pair<Sequence, Integers>> versions = {{}, {Sequence::range(1, 3), {1, 2, 3}}};
  for (std::int64_t step = 0; step < 3000; ++step) {
    auto [sequence, model] = versions[random() % versions.size()];
    const auto& [other, other_model] = versions[random() % versions.size()];
    if (step % 4 == 0 || model.size() > 50) {
      const auto offset = static_cast<std::ptrdiff_t>(random() % (model.size() + 1));
      const auto count = static_cast<std::size_t>(random() % 9);
      sequence = sequence.slice(static_cast<std::size_t>(offset), count);
      model.erase(model.begin(), model.begin() + offset);
      model.resize(std::min(count, model.size()));
    } else if (step % 4 == 1) {
      sequence.append(other);
      model.insert(model.end(), other_model.begin(), other_model.end());
    } else {
      sequence.push_back(Item::from_integer(step));
      model.push_back(step);
    }
    versions.emplace_back(sequence, model);
  }
  for (const auto& [sequence, model] : versions) {
    ASSERT_EQ(integers_of(sequence), model);
    ASSERT_EQ(integers_of(Sequence(Sequence(sequence).take_items())), model);
  }
}

TEST(Sequence, GrowsInPlaceWhileAnOlderVersionIsHeld) {
  Sequence sequence;
  std::size_t moves = 0;
  for (std::int64_t value = 0; value < 10'000; ++value) {
    const Sequence older = sequence;
    sequence.push_back(Item::from_integer(value));
    moves += &sequence.front() == &older.front() ? 0 : 1;
  }
  EXPECT_LT(moves, 20U);
}

TEST(Map, VersionsAgreeWithAModel) {
  std::mt19937 random(2);
  // These keys are all the same as doubles, so their hashes collide.
  const Decimal huge = Decimal::exactly(1e30);
  const auto key_of = [&](std::int64_t number) {
    return number < 8 ? Item::from_decimal(huge + Decimal(number)) : Item::from_integer(number);
  };
  std::vector<std::pair<Ref<Map>, std::map<std::int64_t, std::int64_t>>> versions(1);
  versions[0].first = make_ref<Map>();
  for (std::int64_t step = 0; step < 600; ++step) {
    auto [map, model] = versions.back();
    map = map->copy();
    const auto key = static_cast<std::int64_t>(random() % 100);
    if (step % 3 == 0) {
      map->remove(key_of(key));
      model.erase(key);
    } else {
      ASSERT_EQ(map->put(key_of(key), Item::from_integer(step)), !model.contains(key));
      model[key] = step;
    }
    versions.emplace_back(map, model);
  }
  for (const auto& [map, model] : versions) {
    ASSERT_EQ(map->entries().size(), model.size());
    for (std::int64_t key = 0; key < 100; ++key) {
      const Sequence* value = map->find(key_of(key));
      ASSERT_EQ(value == nullptr ? -1 : value->front().integer(),
                model.contains(key) ? model.at(key) : -1);
    }
  }
}

TEST(Array, VersionsAgreeWithAModel) {
  std::mt19937 random(3);
  std::vector<std::pair<Ref<Array>, Integers>> versions = {{make_ref<Array>(), {}}};
  for (std::int64_t step = 0; step < 700; ++step) {
    auto [array, model] = versions.back();
    array = array->copy();
    if (step % 50 == 49) {
      array = array->slice(1, model.size() - 3);
      model = Integers(model.begin() + 1, model.end() - 2);
    } else if (step % 5 == 4) {
      const std::size_t index = random() % model.size();
      array->set(index, Item::from_integer(step));
      model[index] = step;
    } else {
      array->push_back(Item::from_integer(step));
      model.push_back(step);
    }
    versions.emplace_back(array, model);
  }
  for (const auto& [array, model] : versions) {
    Integers members;
    for (std::size_t index = 0; index < array->size(); ++index) {
      members.push_back((*array)[index].front().integer());
    }
    ASSERT_EQ(members, model);
  }
}

TEST(Shared, FreesDeepNestingWithoutRecursion) {
  const auto innermost = make_ref<Array>();
  Item nest = Item::from_function(innermost);
  for (int depth = 0; depth < 200'000; ++depth) {
    const auto outer = make_ref<Array>();
    outer->push_back(std::move(nest));
    nest = Item::from_function(outer);
  }
  EXPECT_FALSE(innermost->is_unique());
  nest = Item();
  EXPECT_TRUE(innermost->is_unique());
}

TEST(Decimal, SmallAndBigFormsAgree) {
  std::mt19937_64 random(4);
  const auto any = [&random] {
    const auto unscaled = static_cast<std::int64_t>(random()) >> (random() % 64);
    return Decimal::scaled(unscaled == 0 ? 1 : unscaled, static_cast<std::uint32_t>(random() % 19));
  };
  // Scaling by this moves any value into the big form.
  const Decimal shift = Decimal::shortest(1e40);
  for (int round = 0; round < 300; ++round) {
    const Decimal a = any();
    const Decimal b = any();
    SCOPED_TRACE(a.to_string() + " and " + b.to_string());
    EXPECT_EQ(((a + b) * shift).to_string(), (a * shift + b * shift).to_string());
    EXPECT_EQ((a * b * shift).to_string(), (a * (b * shift)).to_string());
    EXPECT_EQ(a.divide_whole(b).to_string(), (a * shift).divide_whole(b * shift).to_string());
    EXPECT_EQ((a / b).to_string(), (a * shift / (b * shift)).to_string());
    EXPECT_EQ(a.compare(b) < 0, (a * shift).compare(b * shift) < 0);
    EXPECT_EQ((a.rounded(Rounding::HalfEven, 2) * shift).to_string(),
              (a * shift).rounded(Rounding::HalfEven, -38).to_string());
    EXPECT_EQ(Decimal::parse(a.to_string()).value_or(Decimal()).compare(a), 0);
    EXPECT_EQ(a.to_double(), std::stod(a.to_string()));
  }
}

TEST(Calendar, CountsEveryDayOnce) {
  EXPECT_EQ(days_from_civil(2000, 3, 1), 11'017);
  for (const std::int32_t first_year : {-999'999'999, -402, -5, 1896, 1996, 999'999'990}) {
    std::int64_t days = days_from_civil(first_year, 1, 1);
    for (std::int32_t year = first_year; year < first_year + 9; ++year) {
      for (int month = 1; month <= 12; ++month) {
        for (int day = 1; day <= days_in_month(year, month); ++day, ++days) {
          const DateTime date = from_instant(Nanos{days} * kSecondsPerDay * kNanosPerSecond, {});
          ASSERT_EQ(std::tuple(date.year, date.month, date.day), std::tuple(year, month, day));
        }
      }
    }
  }
}

TEST(Text, FindsBadUtf8AtEveryPlace) {
  for (std::size_t place = 0; place < 40; ++place) {
    const std::string before(place, 'a');
    EXPECT_TRUE(is_valid_utf8(before + "\xF0\x9F\x98\x80 and then sixteen more"));
    for (const char* bad : {"\x80", "\xC3", "\xC0\xAF", "\xED\xA0\x80", "\xF4\x90\x80\x80"}) {
      EXPECT_FALSE(is_valid_utf8(before + bad));
      EXPECT_FALSE(is_valid_utf8(before + bad + " and then sixteen more"));
    }
  }
}

TEST(Text, CountsAndSkipsCharactersOfEveryWidth) {
  std::string text;
  std::vector<std::size_t> offsets = {0};
  for (const char32_t codepoint : std::u32string_view(U"a\u00e9\u20ac\U0001F600\U0001F600bc\u07ff"
                                                      U"\u0800\uFFFD\U0010FFFF\x7f\u0080")) {
    std::size_t position = text.size();
    append_codepoint(codepoint, text);
    EXPECT_EQ(next_codepoint(text, position), codepoint);
    EXPECT_EQ(count_codepoints(text), offsets.size());
    offsets.push_back(position);
  }
  for (std::size_t count = 0; count < offsets.size(); ++count) {
    EXPECT_EQ(skip_codepoints(text, count), offsets[count]);
  }
}

}  // namespace
}  // namespace xmlrox
