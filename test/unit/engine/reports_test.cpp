// Cases from users' reports about other XML databases, one JSON object a line.
#include <gtest/gtest.h>

#include "base/error.hpp"
#include "engine/query.hpp"
#include "eval/functions/json_reader.hpp"
#include "support/files.hpp"
#include "support/test_collection.hpp"
#include "xdm/cast.hpp"
#include "xdm/scan.hpp"

namespace xmlrox {
namespace {

struct Report {
  std::map<std::string, std::string> fields;
  std::map<std::string, std::string> namespaces;
  std::vector<std::string> expected;
};

Report read_report(std::string_view line) {
  Report report;
  JsonReader reader(line, false, {});
  for (reader.value(); reader.has_member(JsonKind::Object);) {
    const std::string key = reader.key();
    const JsonValue value = reader.value();
    report.fields[key] = value.text;
    while (value.kind == JsonKind::Array && reader.has_member(value.kind)) {
      report.expected.push_back(reader.value().text);
    }
    while (value.kind == JsonKind::Object && reader.has_member(value.kind)) {
      const std::string prefix = reader.key();
      report.namespaces[prefix] = reader.value().text;
    }
  }
  return report;
}

std::vector<std::string> run_report(Report& report) {
  const Item bytes = cast_text(report.fields["xml_hex"], AtomicType::HexBinary);
  const auto collection = test::make_collection(
      {report.fields["xml"] + std::string(bytes.string())}, test::tiny_layout());
  CompileOptions options;
  options.language = report.fields["lang"] == "xquery" ? Language::XQuery : Language::XPath1;
  options.namespaces = report.namespaces;
  const auto query = Query::compile(report.fields["query"], options);
  Source source;
  source.collection = collection.get();
  const Environment environment;
  std::vector<std::string> values;
  for (const auto rows = query->run(source, environment, {}); rows->next();) {
    values.emplace_back(rows->value());
  }
  return values;
}

TEST(Reports, EachGivesItsAnswer) {
  const std::optional<std::string> path = test::outside_data("XMLROX_REPORTS");
  if (!path) {
    GTEST_SKIP() << "the reported cases are absent";
  }
  const std::string text = test::read_file(*path);
  ASSERT_FALSE(text.empty());
  for (std::string_view rest = text; !rest.empty();) {
    Report report = read_report(take_until(rest, '\n'));
    SCOPED_TRACE(report.fields["id"]);
    const std::string& expected_error = report.fields["expect_error"];
    try {
      EXPECT_EQ(run_report(report), report.expected);
      EXPECT_EQ(expected_error, "");
    } catch (const Error& error) {
      EXPECT_TRUE(!expected_error.empty() &&
                  error.message.find(expected_error) != std::string::npos)
          << error.message;
    }
  }
}

}  // namespace
}  // namespace xmlrox
