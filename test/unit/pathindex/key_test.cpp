#include "pathindex/key.hpp"

#include <gtest/gtest.h>

#include <limits>

#include "pathindex/document_keys.hpp"
#include "pathindex/number_reading.hpp"
#include "searches.hpp"

namespace xmlrox::pathindex {
namespace {

std::string spell_keys(std::string_view xml, bool is_database_utf8 = true) {
  std::string text;
  for (const Key key : document_keys(xml, {}, is_database_utf8)) {
    for (const unsigned char byte : key_bytes(key)) {
      text += {"0123456789abcdef"[byte >> 4], "0123456789abcdef"[byte & 15]};
    }
    text += '\n';
  }
  return text;
}

const std::string kUnindexedKey = "20000000000000000000000000000000\n";
const std::string kCoreDiffersKey = "21000000000000000000000000000000\n";

// Indexes on disk hold these. A change of any needs a new kKeyFormat.
TEST(PathIndexKeys, KeepTheirStoredForm) {
  EXPECT_EQ(
      spell_keys("<a xmlns:p='urn:p' p:x='u'>1<b y='2'><b y='-3e0'><c>4</c><c>5</c></b></b></a>"),
      "22701a31000000000000000000000000\n"
      "227f5575000000000000000000000000\n"
      "227f5da9000000000000000000000000\n"
      "228f41d5000000000000000027000000\n"
      "22f11442000000000000000000000000\n"
      "23701a310000000000701a3100000000\n"
      "23701a3100000000007f557500000000\n"
      "237f5575000000000000000000000000\n"
      "237f5da90000000000701a3100000000\n"
      "238f41d500000000007f557527000000\n"
      "23f114420000000000701a3100000000\n"
      "240de0f3cef1e769228f41d5274b0000\n"
      "24f2929644f8e15df3f1144200bcbc4b\n"
      "250000000000000002701a31004b0000\n"
      "250000000000000002701a3100bc4b00\n"
      "2500000000000000037f557500000000\n"
      "267f5575000000000000000000000000\n"
      "27701a310000000000000000004b0000\n"
      "27701a31000000000000000000bc4b00\n"
      "277f5575000000000000000000000000\n"
      "29f114423ff7ffffffffffff80bcbc4b\n"
      "29f11442c00000000000000000bc4b00\n"
      "2a7f5da9c01000000000000000bcbc4b\n"
      "2a7f5da9c01400000000000000bcbc4b\n"
      "2b701a31c0000000000000000000000b\n"
      "2b701a31c0000000000000000000003c\n"
      "2b7f5575c00000000000000000000000\n"
      "2b8f41d51d400000000000000000000b\n"
      "2c7f5da98d000000000000000000003c\n"
      "2c7f5da98d400000000000000000003c\n"
      "2cf114428b4cd94c000000000000003c\n"
      "2cf114428c800000000000000000003c\n");
}

// What release 1.0 stored for that document.
TEST(PathIndexKeys, OfTheFirstFormatStillFindTheirDocument) {
  std::vector<Key> keys;
  for (const std::string_view hex :
       {"12701a31000000000000000000000000", "127f5575000000000000000000000000",
        "127f5da9000000000000000000000000", "128f41d5000000000000000027000000",
        "12f11442000000000000000000000000", "13701a310000000000701a3100000000",
        "13701a3100000000007f557500000000", "137f5575000000000000000000000000",
        "137f5da90000000000701a3100000000", "138f41d500000000007f557527000000",
        "13f114420000000000701a3100000000", "140de0f3cef1e769228f41d5274b0000",
        "14f2929644f8e15df3f1144200bcbc4b", "150000000000000002701a31004b0000",
        "150000000000000002701a3100bc4b00", "1500000000000000037f557500000000",
        "167f5575000000000000000000000000", "17701a310000000000000000004b0000",
        "17701a31000000000000000000bc4b00", "177f5575000000000000000000000000",
        "19f114423ff7ffffffffffff80bcbc4b", "19f11442c00000000000000000bc4b00",
        "1a7f5da9c01000000000000000bcbc4b", "1a7f5da9c01400000000000000bcbc4b"}) {
    keys.push_back(Key{std::stoull(std::string(hex.substr(0, 16)), nullptr, 16)} << 64 |
                   std::stoull(std::string(hex.substr(16)), nullptr, 16));
  }
  const auto admits = [&](const std::string& path) {
    return test::search_for(Asker::Exists, path).admits_keys(keys);
  };
  for (const char* path :
       {"/a[@p:x = 'u']", "//b[c > 4]", "/a[@p:x ge 't']", "//c[starts-with(., '5')]"}) {
    EXPECT_TRUE(admits(path)) << path;
  }
  for (const char* path : {"/a[@p:x = 'v']", "//b[c > 5]", "/a[d ge 't']"}) {
    EXPECT_FALSE(admits(path)) << path;
  }
}

TEST(PathIndexKeys, SortAsTheirBytesAndNumbersDo) {
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  KeyBytes previous{};
  for (const double number :
       {-kInfinity, -1e300, -2.0, -1e-300, 0.0, 1e-300, 1.0, 1.5, kInfinity}) {
    const Key key = make_key({KeyKind::SoleNumber, 7, number_code(number), 9});
    EXPECT_LT(previous, key_bytes(key)) << number;
    previous = key_bytes(key);
    EXPECT_TRUE(read_key(previous.data()) == key);
    EXPECT_EQ(fields_of(key).value, number_code(number));
  }
  EXPECT_EQ(number_code(-0.0), number_code(0.0));
}

TEST(PathIndexKeys, MarkWhatCannotBeIndexed) {
  EXPECT_EQ(spell_keys("<a><p:b/></a>"), kUnindexedKey);
  EXPECT_EQ(spell_keys("<!DOCTYPE a [<!ENTITY e SYSTEM 'e.txt'>]><a>&e;</a>"), kUnindexedKey);
  EXPECT_EQ(spell_keys(""), "");
}

TEST(PathIndexKeys, MarkWhatPostgresMaySeeOtherwise) {
  const auto is_marked = [](std::string_view xml, bool is_database_utf8) {
    return spell_keys(xml, is_database_utf8).starts_with(kCoreDiffersKey);
  };
  EXPECT_TRUE(is_marked("<!DOCTYPE a [<!ENTITY e 'u'>]><a/>", true));
  EXPECT_TRUE(is_marked("<!DOCTYPE a [<!ATTLIST a x CDATA 'u'>]><a/>", true));
  EXPECT_TRUE(is_marked("\uFEFF<?xml version='1.0' encoding='ISO-8859-1'?><a/>", true));
  EXPECT_TRUE(is_marked("<a>\u00e9</a>", false));
  EXPECT_TRUE(is_marked("<?xml version='1.0' encoding='UTF-7'?><a/>", false));
  EXPECT_FALSE(is_marked("<!DOCTYPE a SYSTEM 'a.dtd'><a>\u00e9</a>", true));
  EXPECT_FALSE(is_marked("\uFEFF<?xml version='1.0' encoding='UTF-8'?><a/>", true));
  EXPECT_FALSE(is_marked("<?xml version='1.0' encoding='ISO-8859-1'?><a/>", false));
}

TEST(PathIndexNumbers, AllowForBothReadings) {
  const auto expect = [](std::string_view text, Precision precision, double value = 0) {
    EXPECT_EQ(read_number(text).precision, precision) << text;
    EXPECT_DOUBLE_EQ(read_number(text).value, value) << text;
  };
  for (const char* text : {"", " ", ".", "-.", "e1", "+1", "1 2", "1-2", "2020-01-01", "0x1"}) {
    expect(text, Precision::NotANumber);
  }
  expect(" -2.50\n", Precision::Exact, -2.5);
  expect("123456789012345", Precision::Exact, 123456789012345);
  expect("1234567890123456", Precision::Rough, 1234567890123456);
  expect("-", Precision::Rough);
  expect("2e", Precision::Rough, 2);
  expect("1.5E-003", Precision::Rough, 0.0015);
  expect("1e300", Precision::Unknown);
  expect(std::string(41, '1'), Precision::Unknown);
}

}  // namespace
}  // namespace xmlrox::pathindex
