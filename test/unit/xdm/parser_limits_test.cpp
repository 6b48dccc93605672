#include "xdm/parser_limits.hpp"

#include <gtest/gtest.h>

namespace xmlrox {
namespace {

std::string nested(std::size_t levels, std::string_view innermost) {
  std::string xml;
  for (std::size_t i = 0; i < levels; ++i) {
    xml += "<a>";
  }
  xml += innermost;
  for (std::size_t i = 0; i < levels; ++i) {
    xml += "</a>";
  }
  return xml;
}

TEST(ParserLimits, CountsOpenElementsOnly) {
  EXPECT_EQ(parser_limit_passed_by(nested(254, "<b/><b></b><!--<c><c>--><?p <c><c>?><b/>")),
            ParserLimit::None);
  EXPECT_EQ(parser_limit_passed_by(nested(255, "<b/>")), ParserLimit::Depth);
}

TEST(ParserLimits, TellsNamesFromValues) {
  const std::string longest(kServerXmlNameBytes, 'n');
  EXPECT_EQ(parser_limit_passed_by("<" + longest + " a=\"x" + longest + "\"/>"), ParserLimit::None);
  EXPECT_EQ(parser_limit_passed_by("<a b=\"\" n" + longest + "=\"\"/>"), ParserLimit::NameLength);
}

TEST(ParserLimits, TellsPlainTextFromOtherLongValues) {
  const std::string longest(kServerXmlValueBytes, 'x');
  EXPECT_EQ(parser_limit_passed_by(nested(1, longest)), ParserLimit::None);
  EXPECT_EQ(parser_limit_passed_by(nested(1, longest + "x")), ParserLimit::PlainText);
  EXPECT_EQ(parser_limit_passed_by(nested(1, longest + "&amp;")), ParserLimit::ValueLength);
  EXPECT_EQ(parser_limit_passed_by("<a b=\"x" + longest + "\"/>"), ParserLimit::ValueLength);
}

}  // namespace
}  // namespace xmlrox
