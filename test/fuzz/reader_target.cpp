#include "fuzz/harness.hpp"
#include "fuzz/targets.hpp"
#include "support/reading.hpp"

namespace xmlrox::fuzz {
namespace {

bool is_document_row(const std::string& row) {
  return row.starts_with("f: ") || (row.starts_with("f#") && row[row.find_first_of(":!")] == ':');
}

// Nothing if it takes too much time or memory.
std::optional<test::ReadResult> try_reading(std::string_view bytes, const ReadOptions& options,
                                            bool pauses = false) {
  test::ReadResult result;
  const bool is_done = completes([&] { result = test::read_documents(bytes, options, pauses); });
  return is_done ? std::optional(std::move(result)) : std::nullopt;
}

// After a pause, an error may come with other words.
std::vector<std::string> documents_and_faults(std::vector<std::string> rows) {
  for (std::string& row : rows) {
    row = is_document_row(row) ? row : "a fault";
  }
  return rows;
}

}  // namespace

void run_reader(std::string_view bytes) {
  ReadOptions options;
  options.skips_errors = true;
  const auto plain = try_reading(bytes, options);
  options.repair = true;
  const auto mended = try_reading(bytes, options);
  if (!plain || !mended) {
    return;
  }
  if (plain->rows.size() == 1 && is_document_row(plain->rows.front())) {
    require(mended->rows == plain->rows, "repair changed a sound document");
  }
  for (const std::string& row : mended->rows) {
    if (is_document_row(row)) {
      const std::string xml = row.substr(row.find(':') + 2);
      const auto again = try_reading(xml, {});
      require(!again || again->rows == std::vector{"f: " + xml}, "repair gave " + xml);
    }
  }
  options.split = "/*/*/* | //b";
  options.key = bytes.size() % 2 == 0 ? std::nullopt : std::optional("concat('f#', count(*))");
  const auto whole = try_reading(bytes, options);
  const auto paused = try_reading(bytes, options, true);
  require(
      !whole || !paused || documents_and_faults(whole->rows) == documents_and_faults(paused->rows),
      "a pause changed the records");
}

std::vector<std::string> reader_seeds() {
  std::vector<std::string> seeds = sample_documents();
  std::string records;
  for (int i = 0; i < 40; ++i) {
    records += "<b>&e;</b>\r\n";
  }
  seeds.insert(
      seeds.end(),
      {"log\n<?xml version='1.0'?><a p:k='&'>&nbsp;&#xD83D;&#xDE00;\x01\xE9<![CDATA[&]]></a>\x1A",
       "<!DOCTYPE a [<!ENTITY e '<b/>'><!ATTLIST a k CDATA 'v' <!ELEMENT a ANY>]><a>&e;</a>",
       "<?xml version='1.0' encoding='gb2312'?><a>\x81\x40</a><?xml "
       "version='1.0'?><b/><!--c--><b/>",
       "<!DOCTYPE a [<!ENTITY e 'x'>]><a xmlns='u'>" + records + "</a>",
       test::archived("zip", {{"a.xml", "<a/>"}, {"b.xml.gz", test::compressed("gzip", "<b/>")}}),
       test::compressed("xz", test::archived("ustar", {{"a.xml", "<a><b/></a>"}})),
       test::compressed("bzip2", "<a/>"), test::compressed("zstd", "<a/>")});
  return seeds;
}

}  // namespace xmlrox::fuzz
